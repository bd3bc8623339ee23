!> The inner loops of the fixed clock: fetch the nodes of a batch of ticks, and apply them in order.
!> These loops bound the speed of most simulations, and their cost is their number of instructions.
module hypersis_ticks
  use hypersis_clock_plan, only: clock_plan_t, large_t, luck_bits
  use hypersis_dial, only: batch
  use hypersis_graph, only: graph_t, overhang
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_tally, only: tally_t, dwell
  implicit none (type, external)
  private
  public :: ticks_t, fetch, apply, tally_ticks, change_margins

  !> Places in `margins` that belong to no hyperedge. The first is read by ticks of small hyperedges, and the others
  !> take the changes of nodes that are in no large hyperedge, or in several.
  integer(ik), parameter, public :: small = 0, in_none = -1, in_several = -2

  type :: ticks_t
    integer(lk) :: address(batch)
    integer(ik) :: entry(batch)                !! the tag; then the table; at last the entry that was applied
    integer(ik) :: margin(batch)               !! where the hyperedge stands in `margins`
    integer(ik) :: row(batch)                  !! with a table of rates: where its odds start,
    integer(lk) :: luck(batch)                 !! and random bits to hold against them
    integer(ik) :: nodes(0:overhang - 1, batch)
  end type ticks_t

contains

  pure subroutine fetch(plan, members, n, ticks)
    type(clock_plan_t), intent(in) :: plan
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    integer, value :: n
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: k, row

    if (plan%counts_per_node > 0) call find_margins(plan%large, plan%tag_bits, int(n, lk), ticks)
    ! A recovery has minus its node for an address, and reads dummies.
    if (plan%width <= 4) then
      !GCC$ novector
      do k = 1, n
        row = max(ticks%address(k), -3_lk)
        ticks%nodes(0:3, k) = members(row:row + 3)
      end do
    else
      !GCC$ novector
      do k = 1, n
        row = max(ticks%address(k), -7_lk)
        ticks%nodes(:, k) = members(row:row + 7)
      end do
    end if
    !GCC$ novector
    do k = 1, n
      ticks%nodes(0, k) = int(max(int(ticks%nodes(0, k), lk), -overhang - ticks%address(k)), ik)
    end do
  end subroutine fetch

  pure subroutine find_margins(large, tag_bits, n, ticks)
    type(large_t), intent(in), contiguous :: large(0:)
    integer, value :: tag_bits
    integer(lk), value :: n
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: k
    integer(ik) :: mask

    mask = maskr(tag_bits)
    !GCC$ novector
    do k = 1, n
      associate (sized => large(shiftr(ticks%entry(k), iand(tag_bits, 31))))
        ticks%margin(k) = int(real(ticks%address(k), dp)*sized%slope + sized%intercept, ik)
        ticks%row(k) = sized%row
      end associate
      ticks%entry(k) = iand(ticks%entry(k), mask)
    end do
  end subroutine find_margins

  !> Applies up to `n` ticks, and stops after one that ends the epidemic.
  pure subroutine apply(plan, graph, margin_of, ticks, n, state, margins, n_infected, changes)
    type(clock_plan_t), intent(in) :: plan
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in), contiguous :: margin_of(:)
    type(ticks_t), intent(inout) :: ticks
    integer, intent(inout) :: n  !! on return, how many were applied
    integer(i1), intent(inout), contiguous :: state(:)
    integer(ik), intent(inout), contiguous :: margins(:)
    integer(ik), intent(inout) :: n_infected
    integer(lk), intent(inout) :: changes

    integer(lk) :: tally

    tally = n_infected
    call run(plan%width, plan%counts_per_node > 0, plan%tabled, plan%member, plan%change, plan%odds, graph, plan%n_small, &
             margin_of, ticks, n, state, margins, tally)
    n_infected = int(ibits(tally, 0, 32), ik)
    changes = changes + shiftr(tally, 32)
  end subroutine apply

  !> The arrays come as arguments of their own so that the compiler knows that they do not overlap.
  pure subroutine run(width, counting, tabled, member, change, odds, graph, n_small, margin_of, ticks, n, state, margins, tally)
    integer, value :: width
    logical, value :: counting, tabled
    integer(i1), intent(in), contiguous :: member(0:)
    integer(lk), intent(in), contiguous :: change(0:), odds(0:)
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: n_small
    integer(ik), intent(in), contiguous :: margin_of(0:)
    type(ticks_t), intent(inout) :: ticks
    integer, intent(inout) :: n
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(inout), contiguous :: margins(in_several:)
    integer(lk), intent(inout) :: tally  !! the number infected, plus 2**32 for each change

    integer(lk) :: k, last, entry, node, step, place, total

    total = tally
    last = n
    do k = 1, last
      entry = state(ticks%nodes(0, k)) + 2_lk*state(ticks%nodes(1, k))
      if (width > 2) then
        entry = entry + 4*(state(ticks%nodes(2, k)) + 2_lk*state(ticks%nodes(3, k)))
        if (width > 4) then
          entry = entry + 16*(state(ticks%nodes(4, k)) + 2_lk*state(ticks%nodes(5, k)))
          if (width > 6) entry = entry + 64*(state(ticks%nodes(6, k)) + 2_lk*state(ticks%nodes(7, k)))
        end if
      end if
      entry = 2*entry + ticks%entry(k)
      if (tabled) then
        entry = entry + 1 - shiftr(shiftr(ticks%luck(k), 64 - luck_bits) - odds(ticks%row(k) + margins(ticks%margin(k))), 63)
      else if (counting) then
        entry = entry + shiftr(margins(ticks%margin(k)), 31)
      end if
      ticks%entry(k) = int(entry, ik)
      node = ticks%nodes(member(entry), k)
      total = total + change(entry)
      step = shifta(shiftl(change(entry), 32), 32)
      state(node) = int(state(node) + step, i1)
      if (counting) then
        place = margin_of(node)
        margins(place) = margins(place) + int(step, ik)
        if (iand(place + 1, -change(entry)) < 0) call change_margins(graph, n_small, int(node, ik), int(step, ik), margins)
      end if
      if (ibits(total, 0, 32) == 0) then
        n = int(k)
        exit
      end if
    end do
    tally = total
  end subroutine run

  !> Counts a gap of time before each of the ticks that were applied.
  pure subroutine tally_ticks(plan, ticks, n, n_infected, gap, tally)
    type(clock_plan_t), intent(in) :: plan
    type(ticks_t), intent(in) :: ticks
    integer, value :: n
    integer(ik), value :: n_infected  !! before the first
    real(dp), value :: gap
    type(tally_t), intent(inout) :: tally

    integer(ik) :: visits(-batch:batch), node
    integer(lk) :: k, shift, lowest, highest

    if (tally%by_node) then
      do k = 1, n
        node = ticks%nodes(plan%member(ticks%entry(k)), k)
        shift = shifta(shiftl(plan%change(ticks%entry(k)), 32), 32)
        tally%activity(node) = tally%activity(node) - real(shift, dp)*(tally%time + real(k, dp)*gap)
      end do
    end if
    visits(-n:n) = 0
    shift = 0
    lowest = 0
    highest = 0
    do k = 1, n
      visits(shift) = visits(shift) + 1
      lowest = min(lowest, shift)
      highest = max(highest, shift)
      shift = shift + shifta(shiftl(plan%change(ticks%entry(k)), 32), 32)
    end do
    do k = lowest, highest
      call dwell(tally, n_infected + int(k, ik), visits(k)*gap)
    end do
  end subroutine tally_ticks

  !> A node's hyperedges rise in size, so the large ones come last.
  pure subroutine change_margins(graph, n_small, node, step, margins)
    type(graph_t), intent(in) :: graph
    integer(ik), value :: n_small, node, step
    integer(ik), intent(inout), contiguous :: margins(in_several:)

    integer(lk) :: k
    integer(ik) :: place

    do k = graph%last_incident(node), graph%last_incident(node - 1) + 1, -1
      place = graph%incident(k) - n_small
      if (place < 1) exit
      margins(place) = margins(place) + step
    end do
  end subroutine change_margins

end module hypersis_ticks
