!> The inner loops of the fixed clock, which bound the speed of most simulations.
!>
!> Ticks are applied in *stretches*, by a loop with no branch that changes only the states. Whether a tick of a large
!> hyperedge acts is judged beforehand, and the counts follow afterwards. If that shows a tick to be misjudged, or one
!> reaches a bound, those after it are undone. Where such ticks are rare there are no counts, and each begins a stretch.
!>
!> Ticks are picked out in sets, not lists. A list needs stores at addresses that depend on loads, and each of those,
!> on many virtual machines, holds up every later load.
module hypersis_ticks
  use hypersis_incidence, only: incidence_t, blank, field_bits
  use hypersis_clock_plan, only: clock_plan_t, large_t, chance_bits
  use hypersis_tick_sampler, only: batch, largest_set
  use hypersis_graph, only: overhang
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_random, only: rng_t, fill_bits, lanes
  use hypersis_row_sampler, only: draw_rows
  use hypersis_tally, only: tally_t, tally_steps
  implicit none (type, external)
  private
  public :: ticks_t, draw_batch, apply, tally_ticks

  type :: ticks_t
    integer(ik) :: nodes(0:overhang - 1, batch)
    integer(lk) :: row(batch)            !! where its nodes stand in `members`,
    integer(ik) :: added(batch)          !! and what is added to them
    integer(ik) :: tag(batch + largest_set)
    integer(ik) :: entry(batch)          !! the table, and then the entry that was applied
    integer(ik) :: place(batch)          !! where the hyperedge stands in `counts`
    integer(ik) :: chances(batch)        !! with a table of rates: where its chances start,
    integer(lk) :: draw(batch)           !! and random bits to hold against them
    integer(lk) :: likely(batch)         !! for `hypersis_prefetch`
    integer :: n
  end type ticks_t

contains

  subroutine draw_batch(plan, rng, n, ticks)
    type(clock_plan_t), intent(in) :: plan
    type(rng_t), intent(inout) :: rng
    integer, value :: n
    type(ticks_t), intent(inout) :: ticks

    ticks%n = n
    call draw_rows(plan%sampler, rng, n, ticks%tag, ticks%row, ticks%added)
    if (plan%tabled) call fill_bits(rng%state, (n + lanes - 1)/lanes, ticks%draw)
  end subroutine draw_batch

  !> Stops after a tick that takes `n_infected` to `low` or to `high`, and leaves in `ticks%n` how many it applied.
  pure subroutine apply(plan, members, incidence, ticks, state, counts, n_infected, low, high, changes)
    type(clock_plan_t), intent(in) :: plan
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    type(incidence_t), intent(in) :: incidence
    type(ticks_t), intent(inout) :: ticks
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(inout), contiguous :: counts(0:)
    integer(ik), intent(inout) :: n_infected
    integer(ik), value :: low, high
    integer(lk), intent(inout) :: changes

    integer(lk) :: first, last, kept, span, total, large, notable, k, moved
    logical :: counting

    counting = plan%counts_per_node > 0
    span = merge(largest_set, batch, plan%large_rate > 0 .or. counting)
    kept = 0
    large = 0
    do while (kept < ticks%n .and. n_infected > low .and. n_infected < high)
      first = kept + 1
      last = min(kept + span, int(ticks%n, lk))
      ticks%entry(first:last) = iand(ticks%tag(first:last), maskr(plan%tag_bits))
      if (plan%large_rate > 0) large = iand(above(ticks%tag(first:), maskr(plan%tag_bits)), maskr(last + 1 - first, lk))
      if (counting) then
        call judge(plan%large, plan%tag_bits, plan%tabled, plan%chances, counts, first, last, ticks, large)
      else if (large /= 0) then
        if (btest(large, 0)) call judge_by_states(plan, members, state, counts, first, ticks)
        last = min(last, first + trailz(shiftr(large, 1)))
      end if
      call run(plan%width, counting, plan%after, plan%change, plan%notable, first, last, ticks, state, total, notable)

      kept = last
      moved = shiftr(total - step_of(total), 32)
      if (n_infected - (moved - step_of(total))/2 <= low .or. n_infected + (moved + step_of(total))/2 >= high) then
        moved = n_infected
        do kept = first, last - 1
          moved = moved + step_of(plan%change(ticks%entry(kept)))
          if (moved == low .or. moved == high) exit
        end do
      end if
      if (counting) then
        notable = iand(shiftr(notable, 63 - (last - first)), maskr(kept + 1 - first, lk))
        call follow(plan%tabled, plan%member, plan%change, plan%chances, incidence%packed, incidence%lists, ticks, large, &
                    notable, first, kept, counts)
        span = min(2*(kept - first) + 8, int(largest_set, lk))
      end if
      do k = last, kept + 1, -1
        associate (node => ticks%nodes(plan%member(ticks%entry(k)), k), change => plan%change(ticks%entry(k)))
          state(node) = int(state(node) - step_of(change), i1)
          total = total - change
        end associate
      end do
      n_infected = n_infected + int(step_of(total), ik)
      changes = changes + shiftr(total - step_of(total), 32)
    end do
    ticks%n = int(kept)
  end subroutine apply

  !> Whether each tick in a set would act now.
  pure subroutine judge(banks, tag_bits, tabled, chances, counts, first, last, ticks, large)
    type(large_t), intent(in), contiguous :: banks(0:)
    integer, value :: tag_bits
    logical, value :: tabled
    integer(lk), intent(in), contiguous :: chances(0:)
    integer(ik), intent(in), contiguous :: counts(0:)
    integer(lk), value :: first, last
    type(ticks_t), intent(inout) :: ticks
    integer(lk), value :: large

    integer(lk) :: k

    ticks%place(first:last) = 0
    if (tabled) ticks%chances(first:last) = 0
    do while (large /= 0)
      k = first + trailz(large)
      large = iand(large, large - 1)
      associate (bank => banks(shiftr(ticks%tag(k), iand(tag_bits, 31))))
        ticks%place(k) = int(real(ticks%row(k), dp)*bank%slope + bank%intercept, ik)
        if (tabled) ticks%chances(k) = bank%chances
      end associate
      ticks%entry(k) = ticks%entry(k) + rejected(tabled, chances, counts, ticks, k)
    end do
  end subroutine judge

  pure subroutine judge_by_states(plan, members, state, counts, k, ticks)
    type(clock_plan_t), intent(in) :: plan
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    integer(i1), intent(in), contiguous :: state(0:)
    integer(ik), intent(inout), contiguous :: counts(0:)  !! only the first is used
    integer(lk), value :: k
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: row, j

    associate (bank => plan%large(shiftr(ticks%tag(k), plan%tag_bits)))
      row = ticks%row(k) - mod(ticks%row(k) - bank%first, int(bank%size, lk))
      counts(0) = bank%least_count
      do j = row, row + bank%size - 1
        counts(0) = counts(0) + state(members(j))
      end do
      ticks%place(k) = 0
      ticks%chances(k) = bank%chances
    end associate
    ticks%entry(k) = ticks%entry(k) + rejected(plan%tabled, plan%chances, counts, ticks, k)
  end subroutine judge_by_states

  !> The set of the values that are above a limit, found in vectors.
  pure integer(lk) function above(values, limit) result(set)
    integer(ik), intent(in) :: values(0:27, 2)
    integer(ik), value :: limit

    integer :: j
    integer(ik), parameter :: bits(0:27) = [(ibset(0_ik, j), j=0, 27)]

    set = iany(iand(bits, shifta(limit - values(:, 2), 31)))
    set = shiftl(set, 28) + iany(iand(bits, shifta(limit - values(:, 1), 31)))
  end function above

  !> 1 if a tick of a large hyperedge does not act, and otherwise 0.
  pure integer(ik) function rejected(tabled, chances, counts, ticks, k)
    logical, value :: tabled
    integer(lk), intent(in), contiguous :: chances(0:)
    integer(ik), intent(in), contiguous :: counts(0:)
    type(ticks_t), intent(in) :: ticks
    integer(lk), value :: k

    associate (infected => counts(ticks%place(k)))
      if (tabled) then
        rejected = 1 - int(shiftr(shiftr(ticks%draw(k), 64 - chance_bits) - chances(ticks%chances(k) + infected), 63), ik)
      else
        rejected = shiftr(infected, 31)
      end if
    end associate
  end function rejected

  !> Every state that was read is written back, so that no address waits for a state. The first goes last, since the
  !> surplus may repeat it. The arrays come as arguments of their own so that the compiler knows that they do not overlap.
  pure subroutine run(width, counting, after, change, is_notable, first, last, ticks, state, total, notable)
    integer, value :: width
    logical, value :: counting
    integer(lk), intent(in), contiguous :: change(0:), is_notable(0:)
    integer(i1), intent(in) :: after(0:overhang - 1, 0:size(change) - 1)
    integer(lk), value :: first, last
    type(ticks_t), intent(inout) :: ticks
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(lk), intent(out) :: total    !! of the changes
    integer(lk), intent(out) :: notable  !! a set, with the last tick in the highest bit

    integer(lk) :: k, entry

    total = 0
    notable = 0
    !GCC$ unroll 2
    do k = first, last
      associate (nodes => ticks%nodes(:, k))
        entry = state(nodes(1)) + 2_lk*state(nodes(2))
        if (width > 2) entry = entry + 4_lk*state(nodes(3))
        if (width > 3) entry = entry + 8_lk*state(nodes(4))
        if (width > 4) entry = entry + 16*(state(nodes(5)) + 2_lk*state(nodes(6)) + 4*(state(nodes(7)) + 2_lk*state(nodes(8))))
        entry = 2*entry + ticks%entry(k)
        if (width > 4) state(nodes(8:5:-1)) = after(7:4:-1, entry)
        if (width > 3) state(nodes(4)) = after(3, entry)
        if (width > 2) state(nodes(3)) = after(2, entry)
        state(nodes(2)) = after(1, entry)
        state(nodes(1)) = after(0, entry)
      end associate
      ticks%entry(k) = int(entry, ik)
      total = total + change(entry)
      if (counting) notable = ior(shiftr(notable, 1), is_notable(entry))
    end do
  end subroutine run

  !> Changes the counts in order, and leaves `kept` before the first tick that was misjudged.
  pure subroutine follow(tabled, member, change, chances, packed, lists, ticks, large, notable, first, kept, counts)
    logical, value :: tabled
    integer(i1), intent(in), contiguous :: member(0:)
    integer(lk), intent(in), contiguous :: change(0:), chances(0:), packed(0:)
    integer(ik), intent(in), contiguous :: lists(:)
    type(ticks_t), intent(in) :: ticks
    integer(lk), value :: large, notable, first
    integer(lk), intent(inout) :: kept
    integer(ik), intent(inout), contiguous :: counts(0:)

    integer(lk) :: words(0:largest_set - 1), left, j, k, word
    integer(ik) :: step

    left = iand(notable, large)
    do while (notable /= 0)
      j = trailz(notable)
      notable = iand(notable, notable - 1)
      associate (entry => ticks%entry(first + j))
        words(j) = packed(iand(int(ticks%nodes(member(entry), first + j), lk), -iand(change(entry), 1_lk)))
      end associate
      left = ior(left, shiftl(merge(1_lk, 0_lk, words(j) /= blank), j))
    end do
    do while (left /= 0)
      j = trailz(left)
      left = iand(left, left - 1)
      k = first + j
      if (rejected(tabled, chances, counts, ticks, k) /= iand(ticks%entry(k), 1_ik)) then
        kept = k - 1
        return
      end if
      step = int(step_of(change(ticks%entry(k))), ik)
      word = words(j)
      if (word > 0) then
        counts(ibits(word, 0, field_bits)) = counts(ibits(word, 0, field_bits)) + step
        counts(ibits(word, field_bits, field_bits)) = counts(ibits(word, field_bits, field_bits)) + step
        counts(shiftr(word, 2*field_bits)) = counts(shiftr(word, 2*field_bits)) + step
      else
        do k = 1 - word, lists(-word) - word
          counts(lists(k)) = counts(lists(k)) + step
        end do
      end if
    end do
  end subroutine follow

  !> Of one change, or of a sum of them: the infections less the recoveries.
  pure integer(lk) function step_of(change)
    integer(lk), value :: change

    step_of = shifta(shiftl(change, 32), 32)
  end function step_of

  !> Counts a gap of time before each of the ticks that were applied.
  pure subroutine tally_ticks(plan, ticks, n_infected, gap, tally)
    type(clock_plan_t), intent(in) :: plan
    type(ticks_t), intent(in) :: ticks
    integer(ik), value :: n_infected  !! before the first
    real(dp), value :: gap
    type(tally_t), intent(inout) :: tally

    integer(ik) :: nodes(batch), steps(batch)
    integer :: k

    do k = 1, merge(ticks%n, 0, tally%by_node)
      nodes(k) = ticks%nodes(plan%member(ticks%entry(k)), k)
    end do
    do k = 1, ticks%n
      steps(k) = int(step_of(plan%change(ticks%entry(k))), ik)
    end do
    call tally_steps(tally, n_infected, nodes(:ticks%n), steps(:ticks%n), gap)
  end subroutine tally_ticks

end module hypersis_ticks
