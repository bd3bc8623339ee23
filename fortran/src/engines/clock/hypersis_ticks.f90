!> The inner loops of the fixed clock: fetch the nodes of a batch of ticks, and apply them in order.
!> These loops bound the speed of most simulations, and their cost is their number of instructions.
module hypersis_ticks
  use hypersis_incidence, only: incidence_t, change_counts, field_bits
  use hypersis_clock_plan, only: clock_plan_t, large_t, chance_bits
  use hypersis_tick_sampler, only: batch
  use hypersis_graph, only: overhang
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_tally, only: tally_t, tally_steps
  implicit none (type, external)
  private
  public :: ticks_t, fetch, prefetch, apply, tally_ticks

  type :: ticks_t
    integer(lk) :: address(batch)
    integer(ik) :: entry(batch)  !! the tag; then the table; at last the entry that was applied
    integer(ik) :: place(batch)  !! where the hyperedge stands in `counts`
    integer(ik) :: row(batch)    !! with a table of rates: where its chances start,
    integer(lk) :: draw(batch)   !! and random bits to hold against them
    integer(ik) :: nodes(0:overhang - 1, batch)
    integer(lk) :: sink          !! keeps the reads of `prefetch` from being optimized away
  end type ticks_t

contains

  pure subroutine fetch(plan, members, counts, n, ticks)
    type(clock_plan_t), intent(in) :: plan
    integer(ik), intent(in), contiguous :: members(1 - overhang:), counts(0:)
    integer, value :: n
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: k, row

    if (plan%counts_per_node > 0) call read_counts(plan%large, plan%tag_bits, plan%tabled, plan%chances, counts, int(n, lk), ticks)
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
  pure subroutine read_counts(large, tag_bits, tabled, chances, counts, n, ticks)
    type(large_t), intent(in), contiguous :: large(0:)
    integer, value :: tag_bits
    logical, value :: tabled
    integer(lk), intent(in), contiguous :: chances(0:)
    integer(ik), intent(in), contiguous :: counts(0:)
    integer(lk), value :: n
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: k
    integer(ik) :: mask

    mask = maskr(tag_bits)
    !GCC$ novector
    do k = 1, n
      associate (sized => large(shiftr(ticks%entry(k), iand(tag_bits, 31))))
        ticks%place(k) = int(real(ticks%address(k), dp)*sized%slope + sized%intercept, ik)
        if (tabled) ticks%row(k) = sized%row
      end associate
      ticks%entry(k) = iand(ticks%entry(k), mask) + rejected(tabled, chances, counts, ticks, k)
    end do
  end subroutine read_counts

  !> 1 if a tick of a large hyperedge does not act, and otherwise 0.
  pure integer(ik) function rejected(tabled, chances, counts, ticks, k)
    logical, value :: tabled
    integer(lk), intent(in), contiguous :: chances(0:)
    integer(ik), intent(in), contiguous :: counts(0:)
    type(ticks_t), intent(in) :: ticks
    integer(lk), value :: k

    if (tabled) then
      rejected = 1 - int(shiftr(shiftr(ticks%draw(k), 64 - chance_bits) - chances(ticks%row(k) + counts(ticks%place(k))), 63), ik)
    else
      rejected = shiftr(counts(ticks%place(k)), 31)
    end if
  end function rejected

  !> Puts the dummy in place of the nodes that were read past a tick's own, whose states would only cost cache misses.
  pure subroutine mask_surplus(width, wanted, n, ticks)
    integer, value :: width, n
    integer(ik), intent(in), contiguous :: wanted(0:, 0:)
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: k, table

    do k = 1, n
      table = shiftr(ticks%entry(k), iand(width + 1, 31))
      ticks%nodes(0:3, k) = iand(ticks%nodes(0:3, k), wanted(0:3, table))
      if (width > 4) ticks%nodes(4:, k) = iand(ticks%nodes(4:, k), wanted(4:7, table))
    end do
  end subroutine mask_surplus

  !> Brings into the cache what `apply` will most likely read, in loops whose misses overlap. It changes nothing.
  pure subroutine prefetch(plan, incidence, state, counts, n, ticks)
    type(clock_plan_t), intent(in) :: plan
    type(incidence_t), intent(in) :: incidence
    integer(i1), intent(in), contiguous :: state(0:)
    integer(ik), intent(in), contiguous :: counts(0:)
    integer, value :: n
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: found(batch + 1), lists(batch + 1), entries(batch), k, n_found, n_lists, word, total

    call mask_surplus(plan%width, plan%wanted, n, ticks)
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
      found(k) = incidence%packed(found(k))
    end do
    total = 0
    n_lists = 0
    do k = 1, n_found
      word = max(found(k), 0_lk)
      total = total + counts(ibits(word, field_bits, field_bits)) + counts(shiftr(word, 2*field_bits))
      lists(n_lists + 1) = -found(k)
      n_lists = n_lists + shiftr(found(k), 63)
    end do
    do k = 1, n_lists
      total = total + incidence%lists(lists(k))
    end do
    ticks%sink = total
  end subroutine prefetch

  !> Applies up to `n` ticks, and stops after one that takes `n_infected` to 0 or to `top`.
  pure subroutine apply(plan, incidence, ticks, n, state, counts, n_infected, top, changes)
    type(clock_plan_t), intent(in) :: plan
    type(incidence_t), intent(in) :: incidence
    type(ticks_t), intent(inout) :: ticks
    integer, intent(inout) :: n  !! on return, how many were applied
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(inout), contiguous :: counts(0:)
    integer(ik), intent(inout) :: n_infected
    integer(lk), value :: top
    integer(lk), intent(inout) :: changes

    integer(lk) :: counter, k
    integer(ik) :: node
    logical :: predicted

    counter = n_infected
    if (plan%counts_per_node <= 0) then
      call run_small(plan%width, plan%member, plan%change, ticks, n, state, counter, top)
    else
      k = 1
      do
        call run_counting(plan%width, plan%tabled, plan%member, plan%change, plan%chances, incidence%packed, ticks, k, n, state, &
                          counts, counter, top, predicted)
        if (k > n) exit
        if (.not. predicted) then
          ticks%entry(k) = ieor(ticks%entry(k), 1_ik)
          cycle
        end if
        node = ticks%nodes(plan%member(ticks%entry(k)), k)
        call change_counts(incidence, node, 2_ik*state(node) - 1_ik, counts)
        if (is_out(counter, top)) n = int(k)
        k = k + 1
      end do
    end if
    n_infected = int(ibits(counter, 0, 32), ik)
    changes = changes + shiftr(counter, 32)
  end subroutine apply

  !> The arrays come as arguments of their own so that the compiler knows that they do not overlap.
  pure subroutine run_small(width, member, change, ticks, n, state, counter, top)
    integer, value :: width
    integer(i1), intent(in), contiguous :: member(0:)
    integer(lk), intent(in), contiguous :: change(0:)
    type(ticks_t), intent(inout) :: ticks
    integer, intent(inout) :: n
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(lk), intent(inout) :: counter  !! the number infected, plus 2**32 for each change
    integer(lk), value :: top

    integer(lk) :: k, last, entry, node, total

    total = counter
    last = n
    do k = 1, last
      entry = 2*pattern(width, state, ticks%nodes(:, k)) + ticks%entry(k)
      ticks%entry(k) = int(entry, ik)
      node = ticks%nodes(member(entry), k)
      total = total + change(entry)
      state(node) = int(state(node) + step_of(change(entry)), i1)
      if (is_out(total, top)) then
        n = int(k)
        exit
      end if
    end do
    counter = total
  end subroutine run_small

  !> From `first` on. It stops at a tick that was wrongly predicted, before applying it. It also stops at one that
  !> reached a bound or changed a node with a negative word, and leaves the counts of that one to the caller.
  pure subroutine run_counting(width, tabled, member, change, chances, packed, ticks, first, n, state, counts, counter, top, &
                               predicted)
    integer, value :: width
    logical, value :: tabled
    integer(i1), intent(in), contiguous :: member(0:)
    integer(lk), intent(in), contiguous :: change(0:), chances(0:), packed(0:)
    type(ticks_t), intent(inout) :: ticks
    integer(lk), intent(inout) :: first
    integer, value :: n
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(inout), contiguous :: counts(0:)
    integer(lk), intent(inout) :: counter
    integer(lk), value :: top
    logical, intent(out) :: predicted

    integer(lk) :: k, last, entry, node, step, word, total

    total = counter
    last = n
    predicted = .true.
    do k = first, last
      if (rejected(tabled, chances, counts, ticks, k) /= iand(ticks%entry(k), 1_ik)) then
        predicted = .false.
        exit
      end if
      entry = 2*pattern(width, state, ticks%nodes(:, k)) + ticks%entry(k)
      ticks%entry(k) = int(entry, ik)
      node = ticks%nodes(member(entry), k)
      total = total + change(entry)
      step = step_of(change(entry))
      state(node) = int(state(node) + step, i1)
      word = packed(iand(node, -iand(step, 1_lk)))
      if (word < 0 .or. is_out(total, top)) exit
      counts(ibits(word, 0, field_bits)) = counts(ibits(word, 0, field_bits)) + int(step, ik)
      counts(ibits(word, field_bits, field_bits)) = counts(ibits(word, field_bits, field_bits)) + int(step, ik)
      counts(shiftr(word, 2*field_bits)) = counts(shiftr(word, 2*field_bits)) + int(step, ik)
    end do
    first = k
    counter = total
  end subroutine run_counting

  !> With one comparison, since 0 wraps round.
  pure logical function is_out(counter, top)
    integer(lk), value :: counter, top

    is_out = ibits(counter - 1, 0, 32) >= top - 1
  end function is_out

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
