!> The clocks of the critical-mass model, and what a tick of each does, as tables.
!>
!> A node has a recovery clock. A small hyperedge has w = size - theta infection clocks of rate beta, since it holds at
!> most w susceptibles while active, and its j-th clock infects its j-th susceptible member. The states of its members
!> form a bit pattern, and a table gives the effect of the tick for every pattern.
!> A large hyperedge has a clock for each member, and a count that tells whether it is active.
module hypersis_clock_plan
  use hypersis_dial, only: bank_t, dial_t, create_dial
  use hypersis_graph, only: graph_t, overhang
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: sis_t, transmits
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: clock_plan_t, large_t, create_plan, expected_work

  !> The work of a tick, of reading one more state in it, of its reading a count, and of changing one count.
  real(dp), parameter :: tick_work = 6, state_work = 0.7_dp, reading_work = 3, count_work = 15

  !> A bank's tag holds where its table starts, in this many bits, and above them its place in `large`.
  integer, parameter, public :: tag_bits = 14
  !> Adding one of these to a tally counts a change above bit 32, and moves the number infected below it.
  integer(lk), parameter :: infection = 2_lk**32 + 1, recovery = 2_lk**32 - 1

  !> The large hyperedges are numbered from 1, and that of a clock is `int(address*slope + intercept)`.
  type :: large_t
    real(dp) :: slope = 0, intercept = 0
  end type large_t

  !> An entry of a table is twice the pattern, plus 1 if the tick is of a large hyperedge that is inactive.
  type :: clock_plan_t
    type(dial_t) :: dial
    integer :: width = 2                   !! the states in a pattern
    integer(ik) :: first_large = 0         !! the first size class that keeps counts
    integer(ik) :: n_small = 0             !! the hyperedges before it
    real(dp) :: counts_per_node = 0
    type(large_t), allocatable :: large(:) !! by size class; 0 is for all other ticks
    integer(i1), allocatable :: member(:)  !! for each entry: which of the nodes read changes, from 0,
    integer(lk), allocatable :: change(:)  !! and how: `infection`, `recovery` or 0
  end type clock_plan_t

contains

  pure subroutine create_plan(plan, graph, model, status)
    type(clock_plan_t), intent(out) :: plan
    type(graph_t), intent(in) :: graph
    type(sis_t), intent(in) :: model
    type(status_t), intent(inout) :: status

    integer, parameter :: most_small_banks = overhang*(overhang - 1)/2
    type(bank_t), allocatable :: banks(:)
    integer(ik) :: c, n, j, n_entries, pattern, table
    integer :: stat

    call choose_width(plan, graph, model)
    plan%n_small = graph%edges_before(plan%first_large)
    n_entries = shiftl(2_ik, plan%width)
    table = (2 + most_small_banks)*n_entries
    allocate (banks(1 + most_small_banks + graph%n_classes), plan%large(0:graph%n_classes), plan%member(0:table - 1), &
              plan%change(0:table - 1), stat=stat)
    call check_allocation(stat, "the fixed clock", status)
    if (failed(status)) return

    ! The first two tables act on the first node read: its recovery, and its infection by a large hyperedge.
    plan%member = 0
    plan%change = 0
    plan%change(2:n_entries - 1:4) = recovery
    plan%change(n_entries:2*n_entries - 1:4) = infection
    table = 2*n_entries
    n = 1
    banks(n) = bank_t(model%alpha, graph%n_nodes, first=-overhang - 1, stride=-1, tag=0)
    do c = 1, graph%n_classes
      if (.not. transmits(model, graph, c)) cycle
      if (c >= plan%first_large) then
        n = n + 1
        banks(n) = bank_t(model%beta(c), graph%rows(c + 1) - graph%rows(c), graph%rows(c), tag=n_entries + shiftl(c, tag_bits))
        ! The half keeps every address well clear of a whole number.
        plan%large(c) = large_t(1.0_dp/graph%sizes(c), &
                                graph%edges_before(c) - plan%n_small + 1 + (0.5_dp - real(graph%rows(c), dp))/graph%sizes(c))
        cycle
      end if
      do j = 1, graph%sizes(c) - model%theta(c)
        n = n + 1
        banks(n) = bank_t(model%beta(c), graph%edges_before(c + 1) - graph%edges_before(c), graph%rows(c), graph%sizes(c), table)
        do pattern = 0, n_entries/2 - 1
          call effect(ibits(pattern, 0, graph%sizes(c)), graph%sizes(c), model%theta(c), j, &
                      plan%member(table + 2*pattern), plan%change(table + 2*pattern))
        end do
        table = table + n_entries
      end do
    end do
    call create_dial(plan%dial, banks(:n), status)
  end subroutine create_plan

  !> Of the j-th clock of a small hyperedge, whose infected members are the set bits of `pattern`.
  pure subroutine effect(pattern, n_members, theta, j, member, change)
    integer(ik), intent(in) :: pattern, n_members, theta, j
    integer(i1), intent(out) :: member
    integer(lk), intent(out) :: change

    integer(ik) :: filled, k

    member = 0
    change = 0
    if (popcnt(pattern) < theta .or. n_members - popcnt(pattern) < j) return
    filled = pattern
    do k = 1, j - 1
      filled = ior(filled, filled + 1_ik)
    end do
    member = int(trailz(not(filled)), i1)
    change = infection
  end subroutine effect

  !> A wider pattern slows every tick. A narrower one leaves more clocks, and more counts to change.
  !> This takes the cheapest, for a prevalence of about a half.
  pure subroutine choose_width(plan, graph, model)
    type(clock_plan_t), intent(inout) :: plan
    type(graph_t), intent(in) :: graph
    type(sis_t), intent(in) :: model

    integer, parameter :: widths(*) = [2, 4, 6, overhang]
    type(clock_plan_t) :: trial
    real(dp) :: least, work, clocks
    integer(ik) :: c, n
    integer :: k

    n = graph%n_classes
    least = huge(least)
    do k = 1, size(widths)
      trial%width = widths(k)
      trial%first_large = n + 1
      trial%dial%rate = model%alpha*graph%n_nodes
      do c = n, 1, -1
        if (.not. transmits(model, graph, c)) cycle
        if (graph%sizes(c) > widths(k)) trial%first_large = c
        clocks = graph%sizes(c) - merge(0_ik, model%theta(c), graph%sizes(c) > widths(k))
        trial%dial%rate = trial%dial%rate + model%beta(c)*clocks*(graph%edges_before(c + 1) - graph%edges_before(c))
      end do
      trial%counts_per_node = real(graph%rows(n + 1) - graph%rows(trial%first_large), dp)/graph%n_nodes
      work = expected_work(trial, 1.0_dp, model%alpha*graph%n_nodes)
      if (work >= least) cycle
      least = work
      plan = trial
    end do
  end subroutine choose_width

  !> The work that the clock does in a time with this many real events in it.
  pure real(dp) function expected_work(plan, duration, real_events)
    type(clock_plan_t), intent(in) :: plan
    real(dp), intent(in) :: duration, real_events

    expected_work = tick_work + state_work*plan%width + merge(reading_work, 0.0_dp, plan%counts_per_node > 0)
    expected_work = expected_work*plan%dial%rate*duration + real_events*plan%counts_per_node*count_work
  end function expected_work

end module hypersis_clock_plan
