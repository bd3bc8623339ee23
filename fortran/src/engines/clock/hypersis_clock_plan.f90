!> The clocks of a model, and what a tick of each does, as tables.
!>
!> A node has a recovery clock. The events that a small hyperedge can cause are laid end to end on a line, each as long
!> as its rate, once for each number infected. Each stretch between two of all those ends is a clock. The states of the
!> members form a bit pattern, and a table gives the clock's effect for every pattern. Under the critical-mass rule this
!> makes w = size - theta clocks of rate beta, the j-th of which infects the j-th susceptible member.
!>
!> A large hyperedge has a clock for each member, at the greatest rate of its size, and a count of its infected members.
!> A tick acts if the count has reached the threshold or, with a table of rates, in proportion to the present rate.
module hypersis_clock_plan
  use hypersis_incidence, only: n_fields
  use hypersis_row_sampler, only: row_sampler_t, bank_of_nodes, create_row_sampler
  use hypersis_tick_sampler, only: bank_t
  use hypersis_graph, only: graph_t, overhang
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: model_t, rates_by_others
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: clock_plan_t, large_t, create_plan, expected_work

  !> The work of a tick, of each state that it reads, and more for a large hyperedge, with counts and without. Then that of a
  !> change where there are counts: of any, of one to a node that has some, and to one whose packed word is too small.
  real(dp), parameter :: tick_work = 2, state_work = 0.55_dp, judge_work = 3.5_dp, scan_work = 25
  real(dp), parameter :: follow_work = 3.5_dp, count_work = 3, overflow_work = 12

  !> A tick of a large hyperedge acts if a random number of this many bits falls below its chance.
  integer, parameter, public :: chance_bits = 62
  !> Adding one of these to a counter counts a change above bit 32, and moves the number infected below it.
  integer(lk), parameter :: infection = 2_lk**32 + 1, recovery = 2_lk**32 - 1

  !> The count of a clock's hyperedge has the place `int(row*slope + intercept)`.
  type :: large_t
    real(dp) :: slope = 0, intercept = 0
    integer(lk) :: first = 0
    integer(ik) :: chances = 0      !! where its own start
    integer(ik) :: size = 0
    integer(ik) :: least_count = 0  !! with nobody infected
  end type large_t

  !> An entry of a table is twice the pattern, plus 1 if the tick is of a large hyperedge and does not act.
  type :: clock_plan_t
    type(row_sampler_t) :: sampler
    integer :: width = 2                      !! the states in a pattern
    integer(ik) :: first_large = 0            !! the first size class that is large
    integer(ik) :: n_small = 0                !! the hyperedges before it
    integer :: tag_bits = 0                   !! a tag holds its table in this many bits, and above them its place in `large`
    real(dp) :: counts_per_node = 0           !! 0 if the members of large hyperedges are read instead
    real(dp) :: large_rate = 0                !! of all the clocks of large hyperedges,
    real(dp) :: scan_rate = 0                 !! and at which those would read states
    logical :: tabled = .false.               !! whether the large hyperedges have chances, and not thresholds
    integer(lk), allocatable :: chances(:)    !! by bank and number infected; 0 is for all other ticks
    type(large_t), allocatable :: large(:)    !! by bank; 0 is for all other ticks
    integer(ik), allocatable :: wanted(:, :)  !! for each table, from 0: -1 for the nodes that it looks at, and otherwise 0
    integer(i1), allocatable :: member(:)     !! for each entry: which of the nodes read changes, from 0,
    integer(lk), allocatable :: change(:)     !! how: `infection`, `recovery` or 0,
    integer(i1), allocatable :: after(:, :)   !! the states that it leaves,
    integer(lk), allocatable :: notable(:)    !! and the highest bit if it changes a node, or would if it acted
  end type clock_plan_t

contains

  pure subroutine create_plan(plan, graph, model, most_infected, status)
    type(clock_plan_t), intent(out) :: plan
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    integer(ik), intent(in) :: most_infected  !! while the plan is used; the rates of greater counts are left out
    type(status_t), intent(inout) :: status

    type(bank_t), allocatable :: banks(:)
    real(dp), allocatable :: rates(:, :)
    integer(ik) :: c, n, n_entries, table, n_large, row, n_small_banks
    integer :: stat

    call choose_width(plan, graph, model)
    plan%n_small = graph%edges_before(plan%first_large)
    plan%tabled = model%tabled .and. plan%first_large <= graph%n_classes
    n_entries = shiftl(2_ik, plan%width)
    associate (small => graph%sizes(:min(plan%first_large - 1, count(graph%sizes <= plan%width))))
      n_small_banks = sum(small*merge(small + 1_ik, 1_ik, model%tabled))
    end associate
    table = (2 + n_small_banks)*n_entries
    plan%tag_bits = 32 - leadz(table)
    n_large = 2*(graph%n_classes + 1_ik - plan%first_large)
    if (n_large >= shiftl(1_ik, 31 - plan%tag_bits)) then
      call fail(status, status_bad_argument, "there are too many different sizes for the fixed clock; use rate-classes")
      return
    end if
    row = merge(2*sum(graph%sizes(plan%first_large:) + 1_ik), 0_ik, plan%tabled)
    allocate (banks(1 + n_small_banks + n_large), plan%large(0:n_large), plan%member(0:table - 1), plan%change(0:table - 1), &
              plan%chances(0:row), plan%wanted(0:overhang - 1, 0:1 + n_small_banks), plan%after(0:overhang - 1, 0:table - 1), &
              plan%notable(0:table - 1), stat=stat)
    call check_allocation(stat, "the fixed clock", status)
    if (failed(status)) return

    ! The first two tables act on the first node read: they cure it, and infect it.
    plan%member(:2*n_entries - 1) = 0
    plan%change(:2*n_entries - 1) = 0
    plan%change(2:n_entries - 1:4) = recovery
    plan%change(n_entries:2*n_entries - 1:4) = infection
    plan%wanted = 0
    plan%wanted(0, :) = -1
    plan%chances(0) = huge(1_lk)
    table = 2*n_entries
    row = 1
    n_large = 0
    n = 1
    banks(n) = bank_of_nodes(model%alpha, graph%n_nodes, tag=0_ik)
    do c = 1, graph%n_classes
      rates = rates_by_others(model, graph, c)
      if (c >= plan%first_large) then
        rates(min(most_infected, size(rates, 1, ik)) + 2:, :) = 0
        call add_large(plan, graph, model, c, [rates(:, 1), 0.0_dp], n_entries, banks, n, n_large, row)
        call add_large(plan, graph, model, c, [0.0_dp, rates(:, 2)], 0_ik, banks, n, n_large, row)
      else if (any(rates > 0)) then
        call add_small(plan, graph, c, rates, banks, n, table)
      end if
    end do
    call create_row_sampler(plan%sampler, banks(:n), status)
    plan%large_rate = sum(banks(:n)%rate*real(banks(:n)%n_clocks, dp), banks(:n)%tag > maskr(plan%tag_bits))
    call work_out_effects(plan, table)
  end subroutine create_plan

  pure subroutine work_out_effects(plan, n_entries)
    type(clock_plan_t), intent(inout) :: plan
    integer(ik), intent(in) :: n_entries

    integer(ik) :: entry, states, j

    do entry = 0, n_entries - 1
      states = ieor(ibits(entry, 1, plan%width), merge(ibset(0_ik, plan%member(entry)), 0_ik, plan%change(entry) /= 0))
      plan%after(:, entry) = [(int(ibits(states, j, 1), i1), j=0, overhang - 1)]
      plan%notable(entry) = merge(ibset(0_lk, 63), 0_lk, plan%change(ibclr(entry, 0)) /= 0)
    end do
  end subroutine work_out_effects

  pure subroutine add_large(plan, graph, model, c, rates, table, banks, n_banks, n_large, row)
    type(clock_plan_t), intent(inout) :: plan
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    integer(ik), intent(in) :: c, table
    real(dp), intent(in) :: rates(0:)  !! by the number infected
    type(bank_t), intent(inout) :: banks(:)
    integer(ik), intent(inout) :: n_banks, n_large, row

    if (all(rates <= 0)) return
    n_banks = n_banks + 1
    n_large = n_large + 1
    banks(n_banks) = bank_t(maxval(rates), graph%rows(c + 1) - graph%rows(c), graph%rows(c), &
                            tag=table + shiftl(n_large, plan%tag_bits))
    ! The half keeps every row well clear of a whole number.
    plan%large(n_large) = large_t(1.0_dp/graph%sizes(c), graph%edges_before(c) - plan%n_small + n_fields + 1 &
                                  + (0.5_dp - real(graph%rows(c), dp))/graph%sizes(c), graph%rows(c), row, graph%sizes(c))
    if (.not. plan%tabled) plan%large(n_large)%least_count = -model%theta(c)
    if (.not. plan%tabled) return
    plan%chances(row:row + graph%sizes(c)) = nint(rates/maxval(rates)*2.0_dp**chance_bits, lk)
    row = row + graph%sizes(c) + 1_ik
  end subroutine add_large

  pure subroutine add_small(plan, graph, c, rates, banks, n_banks, table)
    type(clock_plan_t), intent(inout) :: plan
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: c
    real(dp), intent(in) :: rates(:, :)
    type(bank_t), intent(inout) :: banks(:)
    integer(ik), intent(inout) :: n_banks, table

    real(dp) :: ends(size(rates, 1), 0:size(rates, 1)), start, finish
    integer(ik) :: n, pattern, states, j

    n = graph%sizes(c)
    ends = event_ends(rates)
    start = 0
    do while (any(ends > start))
      finish = minval(ends, ends > start)
      n_banks = n_banks + 1
      banks(n_banks) = bank_t(finish - start, graph%edges_before(c + 1) - graph%edges_before(c), graph%rows(c), n, table)
      plan%wanted(:n - 1, shiftr(table, plan%width + 1)) = -1
      do pattern = 0, maskr(plan%width)
        states = ibits(pattern, 0, n)
        j = count(ends(:, popcnt(states)) < finish, kind=ik) + 1_ik
        plan%member(table:table + 1) = 0
        plan%change(table:table + 1) = 0
        if (j <= n - popcnt(states)) then
          plan%member(table) = nth_bit(not(states), j)
          plan%change(table) = infection
        else if (j <= n) then
          plan%member(table) = nth_bit(states, j - n + popcnt(states))
          plan%change(table) = recovery
        end if
        table = table + 2_ik
      end do
      start = finish
    end do
  end subroutine add_small

  !> By member and number infected, from 0: where that member's event ends. The susceptible members come first.
  pure function event_ends(rates) result(ends)
    real(dp), intent(in) :: rates(:, :)
    real(dp) :: ends(size(rates, 1), 0:size(rates, 1))

    integer :: n, i, j

    n = size(rates, 1)
    do i = 0, n
      do j = 1, n
        ends(j, i) = min(j, n - i)*rates(min(i + 1, n), 1) + max(j - n + i, 0)*rates(max(i, 1), 2)
      end do
    end do
  end function event_ends

  !> The place, from 0, of the n-th lowest bit that is set.
  pure integer(i1) function nth_bit(bits, n)
    integer(ik), value :: bits, n

    integer :: k

    do k = 1, n - 1
      bits = ibclr(bits, trailz(bits))
    end do
    nth_bit = int(trailz(bits), i1)
  end function nth_bit

  !> A wider pattern slows every tick. A narrower one leaves more large hyperedges, to count or to read.
  !> This takes the cheapest, for a prevalence of about a half.
  pure subroutine choose_width(plan, graph, model)
    type(clock_plan_t), intent(inout) :: plan
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model

    integer, parameter :: widths(*) = [2, 3, 4, overhang]
    type(clock_plan_t) :: trial
    real(dp), allocatable :: rates(:, :), if_large(:), if_small(:)  ! the rate of all clocks of a size class
    real(dp) :: least, work
    integer(ik) :: c, n
    integer :: k, counted

    n = graph%n_classes
    allocate (if_large(n), if_small(n), source=0.0_dp)
    do c = 1, n
      rates = rates_by_others(model, graph, c)
      if_large(c) = sum(maxval(rates, dim=1))*real(graph%rows(c + 1) - graph%rows(c), dp)
      if (graph%sizes(c) <= overhang) if_small(c) = maxval(event_ends(rates))*(graph%edges_before(c + 1) - graph%edges_before(c))
    end do
    least = huge(least)
    do k = 1, size(widths)
      trial%width = widths(k)
      trial%first_large = min(n + 1_ik, minval([(c, c=1, n)], if_large > 0 .and. graph%sizes > widths(k)))
      trial%sampler%rate = model%alpha*graph%n_nodes + sum(merge(if_large, if_small, graph%sizes > widths(k)))
      trial%large_rate = sum(if_large, graph%sizes > widths(k))
      trial%scan_rate = sum(if_large*graph%sizes, graph%sizes > widths(k))
      do counted = 0, 1
        trial%counts_per_node = counted*real(graph%rows(n + 1) - graph%rows(trial%first_large), dp)/graph%n_nodes
        work = expected_work(trial, 1.0_dp, model%alpha*graph%n_nodes)
        if (work >= least) cycle
        least = work
        plan = trial
      end do
    end do
  end subroutine choose_width

  !> The work that the clock does in a time with this many real events in it.
  pure real(dp) function expected_work(plan, duration, real_events)
    type(clock_plan_t), intent(in) :: plan
    real(dp), intent(in) :: duration, real_events

    expected_work = (tick_work + state_work*plan%width)*plan%sampler%rate*duration
    associate (counts => plan%counts_per_node)
      if (counts > 0) then
        expected_work = expected_work + judge_work*plan%large_rate*duration &
                        + real_events*(follow_work + count_work*counts/(counts + 0.5_dp) &
                                       + overflow_work*counts**3/(counts**3 + 40) + counts/2)
      else
        expected_work = expected_work + (scan_work*plan%large_rate + state_work*plan%scan_rate)*duration
      end if
    end associate
  end function expected_work

end module hypersis_clock_plan
