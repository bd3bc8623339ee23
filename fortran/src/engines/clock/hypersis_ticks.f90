!> The inner loops of the fixed clock: fetch the nodes of a batch of ticks, and apply them in order.
!> These loops bound the speed of most simulations, and their cost is their number of instructions.
module hypersis_ticks
  use hypersis_incidence, only: cards_t, change_margins, field_bits
  use hypersis_clock_plan, only: clock_plan_t, large_t, luck_bits
  use hypersis_tick_sampler, only: batch
  use hypersis_graph, only: overhang
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_tally, only: tally_t, tally_steps
  implicit none (type, external)
  private
  public :: ticks_t, fetch, warm, apply, tally_ticks

  type :: ticks_t
    integer(lk) :: address(batch)
    integer(ik) :: entry(batch)                !! the tag; then the table; at last the entry that was applied
    integer(ik) :: margin(batch)               !! where the hyperedge stands in `margins`
    integer(ik) :: row(batch)                  !! with a table of rates: where its odds start,
    integer(lk) :: luck(batch)                 !! and random bits to hold against them
    integer(ik) :: nodes(0:overhang - 1, batch)
    integer(lk) :: sink                        !! keeps the reads of `warm` from being optimized away
  end type ticks_t

contains

  pure subroutine fetch(plan, members, margins, n, ticks)
    type(clock_plan_t), intent(in) :: plan
    integer(ik), intent(in), contiguous :: members(1 - overhang:), margins(0:)
    integer, value :: n
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: k, row

    if (plan%counts_per_node > 0) call read_margins(plan%large, plan%tag_bits, plan%tabled, plan%odds, margins, int(n, lk), ticks)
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

  !> Settles ahead of time whether each tick acts. `apply` checks that, and is seldom surprised.
  pure subroutine read_margins(large, tag_bits, tabled, odds, margins, n, ticks)
    type(large_t), intent(in), contiguous :: large(0:)
    integer, value :: tag_bits
    logical, value :: tabled
    integer(lk), intent(in), contiguous :: odds(0:)
    integer(ik), intent(in), contiguous :: margins(0:)
    integer(lk), value :: n
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: k
    integer(ik) :: mask

    mask = maskr(tag_bits)
    !GCC$ novector
    do k = 1, n
      associate (sized => large(shiftr(ticks%entry(k), iand(tag_bits, 31))))
        ticks%margin(k) = int(real(ticks%address(k), dp)*sized%slope + sized%intercept, ik)
        if (tabled) ticks%row(k) = sized%row
      end associate
      ticks%entry(k) = iand(ticks%entry(k), mask) + idles(tabled, odds, margins, ticks, k)
    end do
  end subroutine read_margins

  !> 1 if a tick of a large hyperedge does not act, and otherwise 0.
  pure integer(ik) function idles(tabled, odds, margins, ticks, k)
    logical, value :: tabled
    integer(lk), intent(in), contiguous :: odds(0:)
    integer(ik), intent(in), contiguous :: margins(0:)
    type(ticks_t), intent(in) :: ticks
    integer(lk), value :: k

    if (tabled) then
      idles = 1 - int(shiftr(shiftr(ticks%luck(k), 64 - luck_bits) - odds(ticks%row(k) + margins(ticks%margin(k))), 63), ik)
    else
      idles = shiftr(margins(ticks%margin(k)), 31)
    end if
  end function idles

  !> Puts the dummy in place of the nodes that were read past a tick's own, whose states would only cost cache misses.
  pure subroutine blank_surplus(width, wanted, n, ticks)
    integer, value :: width, n
    integer(ik), intent(in), contiguous :: wanted(0:, 0:)
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: k, table

    do k = 1, n
      table = shiftr(ticks%entry(k), iand(width + 1, 31))
      ticks%nodes(0:3, k) = iand(ticks%nodes(0:3, k), wanted(0:3, table))
      if (width > 4) ticks%nodes(4:, k) = iand(ticks%nodes(4:, k), wanted(4:7, table))
    end do
  end subroutine blank_surplus

  !> Brings into the cache what `apply` will most likely read, in loops whose misses overlap. It changes nothing.
  pure subroutine warm(plan, cards, state, margins, n, ticks)
    type(clock_plan_t), intent(in) :: plan
    type(cards_t), intent(in) :: cards
    integer(i1), intent(in), contiguous :: state(0:)
    integer(ik), intent(in), contiguous :: margins(0:)
    integer, value :: n
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: found(batch + 1), lists(batch + 1), entries(batch), k, n_found, n_lists, card, total

    call blank_surplus(plan%width, plan%wanted, n, ticks)
    n_found = 0
    do k = 1, n
      entries(k) = 2*pattern(plan%width, state, ticks%nodes(:, k)) + ticks%entry(k)
    end do
    do k = 1, n
      found(n_found + 1) = ticks%nodes(plan%member(entries(k)), k)
      n_found = n_found + iand(plan%change(entries(k)), 1_lk)
    end do
    !GCC$ novector
    do k = 1, n_found
      found(k) = cards%card(found(k))
    end do
    total = 0
    n_lists = 0
    do k = 1, n_found
      card = max(found(k), 0_lk)
      total = total + margins(ibits(card, field_bits, field_bits)) + margins(shiftr(card, 2*field_bits))
      lists(n_lists + 1) = -found(k)
      n_lists = n_lists + shiftr(found(k), 63)
    end do
    do k = 1, n_lists
      total = total + cards%lists(lists(k))
    end do
    ticks%sink = total
  end subroutine warm

  !> Applies up to `n` ticks, and stops after one that ends the epidemic.
  pure subroutine apply(plan, cards, ticks, n, state, margins, n_infected, changes)
    type(clock_plan_t), intent(in) :: plan
    type(cards_t), intent(in) :: cards
    type(ticks_t), intent(inout) :: ticks
    integer, intent(inout) :: n  !! on return, how many were applied
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(inout), contiguous :: margins(0:)
    integer(ik), intent(inout) :: n_infected
    integer(lk), intent(inout) :: changes

    integer(lk) :: tally, k
    integer(ik) :: node
    logical :: foreseen

    tally = n_infected
    if (plan%counts_per_node <= 0) then
      call run_small(plan%width, plan%member, plan%change, ticks, n, state, tally)
    else
      k = 1
      do
        call run_counting(plan%width, plan%tabled, plan%member, plan%change, plan%odds, cards%card, ticks, k, n, state, &
                          margins, tally, foreseen)
        if (k > n) exit
        if (.not. foreseen) then
          ticks%entry(k) = ieor(ticks%entry(k), 1_ik)
          cycle
        end if
        node = ticks%nodes(plan%member(ticks%entry(k)), k)
        call change_margins(cards, node, 2_ik*state(node) - 1_ik, margins)
        if (ibits(tally, 0, 32) == 0) n = int(k)
        k = k + 1
      end do
    end if
    n_infected = int(ibits(tally, 0, 32), ik)
    changes = changes + shiftr(tally, 32)
  end subroutine apply

  !> The arrays come as arguments of their own so that the compiler knows that they do not overlap.
  pure subroutine run_small(width, member, change, ticks, n, state, tally)
    integer, value :: width
    integer(i1), intent(in), contiguous :: member(0:)
    integer(lk), intent(in), contiguous :: change(0:)
    type(ticks_t), intent(inout) :: ticks
    integer, intent(inout) :: n
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(lk), intent(inout) :: tally  !! the number infected, plus 2**32 for each change

    integer(lk) :: k, last, entry, node, total

    total = tally
    last = n
    do k = 1, last
      entry = 2*pattern(width, state, ticks%nodes(:, k)) + ticks%entry(k)
      ticks%entry(k) = int(entry, ik)
      node = ticks%nodes(member(entry), k)
      total = total + change(entry)
      state(node) = int(state(node) + step_of(change(entry)), i1)
      if (ibits(total, 0, 32) == 0) then
        n = int(k)
        exit
      end if
    end do
    tally = total
  end subroutine run_small

  !> From `first` on. It stops at a tick that was wrongly foreseen, before applying it. It also stops at one that
  !> ended the epidemic or changed a node with a negative card, and leaves the counts of that one to the caller.
  pure subroutine run_counting(width, tabled, member, change, odds, cards, ticks, first, n, state, margins, tally, foreseen)
    integer, value :: width
    logical, value :: tabled
    integer(i1), intent(in), contiguous :: member(0:)
    integer(lk), intent(in), contiguous :: change(0:), odds(0:), cards(0:)
    type(ticks_t), intent(inout) :: ticks
    integer(lk), intent(inout) :: first
    integer, value :: n
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(inout), contiguous :: margins(0:)
    integer(lk), intent(inout) :: tally
    logical, intent(out) :: foreseen

    integer(lk) :: k, last, entry, node, step, card, total

    total = tally
    last = n
    foreseen = .true.
    do k = first, last
      if (idles(tabled, odds, margins, ticks, k) /= iand(ticks%entry(k), 1_ik)) then
        foreseen = .false.
        exit
      end if
      entry = 2*pattern(width, state, ticks%nodes(:, k)) + ticks%entry(k)
      ticks%entry(k) = int(entry, ik)
      node = ticks%nodes(member(entry), k)
      total = total + change(entry)
      step = step_of(change(entry))
      state(node) = int(state(node) + step, i1)
      card = cards(iand(node, -iand(step, 1_lk)))
      if (card < 0 .or. ibits(total, 0, 32) == 0) exit
      margins(ibits(card, 0, field_bits)) = margins(ibits(card, 0, field_bits)) + int(step, ik)
      margins(ibits(card, field_bits, field_bits)) = margins(ibits(card, field_bits, field_bits)) + int(step, ik)
      margins(shiftr(card, 2*field_bits)) = margins(shiftr(card, 2*field_bits)) + int(step, ik)
    end do
    first = k
    tally = total
  end subroutine run_counting

  pure integer(lk) function pattern(width, state, nodes)
    integer, value :: width
    integer(i1), intent(in), contiguous :: state(0:)
    integer(ik), intent(in) :: nodes(0:overhang - 1)

    pattern = state(nodes(0)) + 2_lk*state(nodes(1))
    if (width > 2) then
      pattern = pattern + 4*(state(nodes(2)) + 2_lk*state(nodes(3)))
      if (width > 4) pattern = pattern + 16*(state(nodes(4)) + 2_lk*state(nodes(5)) + 4*(state(nodes(6)) + 2_lk*state(nodes(7))))
    end if
  end function pattern

  !> 1 for an infection, -1 for a recovery, and otherwise 0.
  pure integer(lk) function step_of(change)
    integer(lk), value :: change

    step_of = shifta(shiftl(change, 32), 32)
  end function step_of

  !> Counts a gap of time before each of the ticks that were applied.
  pure subroutine tally_ticks(plan, ticks, n, n_infected, gap, tally)
    type(clock_plan_t), intent(in) :: plan
    type(ticks_t), intent(in) :: ticks
    integer, value :: n
    integer(ik), value :: n_infected  !! before the first
    real(dp), value :: gap
    type(tally_t), intent(inout) :: tally

    integer(ik) :: nodes(batch), steps(batch)
    integer :: k

    do k = 1, merge(n, 0, tally%by_node)
      nodes(k) = ticks%nodes(plan%member(ticks%entry(k)), k)
    end do
    do k = 1, n
      steps(k) = int(step_of(plan%change(ticks%entry(k))), ik)
    end do
    call tally_steps(tally, n_infected, nodes(:n), steps(:n), gap)
  end subroutine tally_ticks

end module hypersis_ticks
