!> The clocks of the critical-mass model, and what a tick of each does, as tables.
!>
!> A node has a recovery clock. A small hyperedge has w = size - theta infection clocks of rate beta, since it holds at
!> most w susceptibles while active, and its j-th clock infects its j-th susceptible member. The states of its members
!> form a bit pattern, and a table gives the effect of the tick for every pattern.
!> A large hyperedge has a clock for each member, and a count that tells whether it is active.
module hypersis_clock_plan
  use hypersis_dial, only: dial_t, create_dial
  use hypersis_graph, only: graph_t, overhang
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: sis_t, transmits
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: clock_plan_t, bank_t, create_plan, expected_work

  !> The work of a tick, of reading one more state in it, of its reading a count, and of changing one count.
  real(dp), parameter :: tick_work = 6, state_work = 0.7_dp, reading_work = 3, count_work = 15

  !> Clock i of a bank reads the states of `members(row + i*stride:)`, and the count `first_count + i/size`.
  type :: bank_t
    integer(lk) :: row = 0
    integer(ik) :: stride = 0
    integer(ik) :: recovery = 0     !! all bits set if the first node to read is node i + 1 instead
    integer(ik) :: table = 0        !! where its patterns start in `member` and `change`
    integer(ik) :: first_count = 0
    real(dp) :: per_size = 0        !! 1/size for a large hyperedge, and otherwise 0
  end type bank_t

  type :: clock_plan_t
    type(dial_t) :: dial
    type(bank_t), allocatable :: banks(:)
    integer :: width = 2                   !! the states in a pattern
    integer(ik) :: first_large = 0         !! the first size class that keeps counts
    real(dp) :: counts_per_node = 0
    integer(i1), allocatable :: member(:)  !! for each pattern: which of the nodes read changes, from 0,
    integer(i1), allocatable :: change(:)  !! and by how much
  end type clock_plan_t

contains

  pure subroutine create_plan(plan, graph, model, status)
    type(clock_plan_t), intent(out) :: plan
    type(graph_t), intent(in) :: graph
    type(sis_t), intent(in) :: model
    type(status_t), intent(inout) :: status

    integer, parameter :: most_small_banks = overhang*(overhang - 1)/2
    type(bank_t), allocatable :: banks(:)
    real(dp), allocatable :: rates(:)
    integer(lk), allocatable :: n_clocks(:)
    integer(ik) :: c, n, j, n_patterns, pattern, table
    integer :: stat

    call choose_width(plan, graph, model)
    n_patterns = shiftl(1_ik, plan%width)
    n = 1 + most_small_banks + graph%n_classes
    allocate (banks(n), rates(n), n_clocks(n), stat=stat)
    if (stat == 0) allocate (plan%member(0:(3 + most_small_banks)*n_patterns - 1), &
                             plan%change(0:(3 + most_small_banks)*n_patterns - 1), source=0_i1, stat=stat)
    call check_allocation(stat, "the fixed clock", status)
    if (failed(status)) return

    ! The first three tables act on the first node read: recovery, and a large hyperedge inactive, then active.
    plan%change(1:n_patterns - 1:2) = -1
    plan%change(2*n_patterns:3*n_patterns - 1:2) = 1
    table = 3*n_patterns
    n = 1
    banks(n) = bank_t(row=graph%rows(graph%n_classes + 1), recovery=not(0_ik))
    rates(n) = model%alpha
    n_clocks(n) = graph%n_nodes
    do c = 1, graph%n_classes
      if (.not. transmits(model, graph, c)) cycle
      if (c >= plan%first_large) then
        n = n + 1
        banks(n) = bank_t(row=graph%rows(c), stride=1, table=n_patterns, per_size=1.0_dp/graph%sizes(c), &
                          first_count=graph%edges_before(c) - graph%edges_before(plan%first_large) + 1)
        rates(n) = model%beta(c)
        n_clocks(n) = graph%rows(c + 1) - graph%rows(c)
        cycle
      end if
      do j = 1, graph%sizes(c) - model%theta(c)
        n = n + 1
        banks(n) = bank_t(row=graph%rows(c), stride=graph%sizes(c), table=table)
        rates(n) = model%beta(c)
        n_clocks(n) = graph%edges_before(c + 1) - graph%edges_before(c)
        do pattern = 0, n_patterns - 1
          call effect(ibits(pattern, 0, graph%sizes(c)), graph%sizes(c), model%theta(c), j, &
                      plan%member(table + pattern), plan%change(table + pattern))
        end do
        table = table + n_patterns
      end do
    end do
    call move_alloc(banks, plan%banks)
    call create_dial(plan%dial, rates(:n), n_clocks(:n), status)
  end subroutine create_plan

  !> Of the j-th clock of a small hyperedge, whose infected members are the set bits of `pattern`.
  pure subroutine effect(pattern, n_members, theta, j, member, change)
    integer(ik), intent(in) :: pattern, n_members, theta, j
    integer(i1), intent(out) :: member, change

    integer(ik) :: filled, k

    member = 0
    change = 0
    if (popcnt(pattern) < theta .or. n_members - popcnt(pattern) < j) return
    filled = pattern
    do k = 1, j - 1
      filled = ior(filled, filled + 1_ik)
    end do
    member = int(trailz(not(filled)), i1)
    change = 1
  end subroutine effect

  !> A wider pattern slows every tick. A narrower one leaves more clocks, and more counts to change.
  !> This takes the cheapest, for a prevalence of about a half.
  pure subroutine choose_width(plan, graph, model)
    type(clock_plan_t), intent(inout) :: plan
    type(graph_t), intent(in) :: graph
    type(sis_t), intent(in) :: model

    integer, parameter :: widths(*) = [2, 3, 4, 6, overhang]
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
