!> The state of one run, which every engine reads and writes, and which passes from one engine to the next.
module hypersis_epidemic
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_random, only: rng_t, one_of, seed_stream
  use hypersis_samplers, only: exponential
  use hypersis_status, only: status_t, check_allocation, fail, status_bad_argument
  use hypersis_tally, only: tally_t, dwell
  implicit none (type, external)
  private
  public :: epidemic_t, initial_t, create_epidemic, check_initial, begin_epidemic, infect_initial
  public :: list_infected, cure_all, add_infected, infect_at_random, cure_listed
  public :: pass_time, wait_for_event, count_change, log_infection, note_leg

  !> Who is infected at time 0.
  type :: initial_t
    integer(ik) :: n_random = 0           !! this many nodes, drawn anew for each run,
    integer(ik), allocatable :: nodes(:)  !! or these, if allocated
    integer(ik), allocatable :: immune(:) !! these start immune, if allocated
    logical :: reactivate = .false.       !! whether one random node is infected whenever all have recovered
  end type initial_t

  type :: infection_t
    real(dp) :: time
    integer(ik) :: node, edge  !! the hyperedge is 0 where none was the cause
    integer(lk) :: run
  end type infection_t

  !> Once the log holds this many, it must be emptied. It has room beyond for one more leg, or the start of a run.
  integer(ik), parameter, public :: full_log = 2**16

  type :: epidemic_t
    real(dp) :: time = 0
    integer(ik) :: n_infected = 0
    integer(i1), allocatable :: state(:)     !! 1 if infected; node 0 is a dummy that never is
    integer(ik), allocatable :: infected(:)  !! the infected nodes, in no order, while `listed` is true
    logical :: listed = .true.
    integer(ik) :: last_cured = 0            !! once extinct, the node that was infected last
    logical :: can_die = .true.              !! false where nodes are also infected with nobody infected
    integer(lk) :: run = 0
    integer(ik) :: n_logged = 0
    type(infection_t), allocatable :: log(:) !! allocated if infections are logged
    type(tally_t) :: tally
    type(rng_t) :: rng
    integer(lk) :: real_events = 0           !! infections and recoveries
    integer(lk) :: phantom_events = 0        !! events in which only time advanced
    real(dp) :: work = 0                     !! counted in steps, each weighed by its rough cost in nanoseconds
    real(dp) :: idle_work = 0                !! since the last real event, or the last look at whether one is possible
    logical :: frozen = .false.              !! whether it is known that none is
  end type epidemic_t

contains

  pure subroutine create_epidemic(epidemic, n_nodes, logged, status)
    type(epidemic_t), intent(out), target :: epidemic
    integer(ik), intent(in) :: n_nodes
    logical, intent(in) :: logged
    type(status_t), intent(inout) :: status

    integer :: stat

    allocate (epidemic%state(0:n_nodes), stat=stat)
    ! One spare place, because `list_infected` writes before it knows whether to count.
    if (stat == 0) allocate (epidemic%infected(n_nodes + 1), stat=stat)
    if (stat == 0 .and. logged) allocate (epidemic%log(2*full_log + n_nodes), stat=stat)
    call check_allocation(stat, "the states of the nodes", status)
    if (stat /= 0) return
    call prefer_huge_pages(c_loc(epidemic%state), int(n_nodes, lk))
    epidemic%state = 0
  end subroutine create_epidemic

  pure subroutine check_initial(initial, n_nodes, status)
    type(initial_t), intent(in) :: initial
    integer(ik), intent(in) :: n_nodes
    type(status_t), intent(inout) :: status

    if (allocated(initial%immune)) then
      if (any(initial%immune < 1 .or. initial%immune > n_nodes)) then
        call fail(status, status_bad_argument, "an initially immune node is not in the hypergraph")
      end if
    end if
    if (allocated(initial%nodes)) then
      if (any(initial%nodes < 1 .or. initial%nodes > n_nodes)) then
        call fail(status, status_bad_argument, "an initially infected node is not in the hypergraph")
      end if
    else if (initial%n_random < 0 .or. initial%n_random > n_nodes) then
      call fail(status, status_bad_argument, "the number initially infected must be from 0 to the number of nodes")
    end if
  end subroutine check_initial

  !> The state and the stream at time 0 of run number `run` of a seed.
  subroutine begin_epidemic(epidemic, initial, seed, run)
    type(epidemic_t), intent(inout) :: epidemic
    type(initial_t), intent(in) :: initial  !! must have passed `check_initial`
    integer(lk), intent(in) :: seed, run

    call seed_stream(epidemic%rng, seed, run)
    epidemic%run = run
    epidemic%time = 0
    epidemic%work = 1000
    epidemic%idle_work = 0
    epidemic%frozen = .false.
    call infect_initial(epidemic, initial)
  end subroutine begin_epidemic

  subroutine infect_initial(epidemic, initial)
    type(epidemic_t), intent(inout) :: epidemic
    type(initial_t), intent(in) :: initial

    integer(ik) :: k

    call cure_all(epidemic)
    if (allocated(initial%nodes)) then
      do k = 1, size(initial%nodes, kind=ik)
        call add_infected(epidemic, initial%nodes(k))
      end do
    else
      call infect_at_random(epidemic, initial%n_random)
    end if
    epidemic%work = epidemic%work + 15*real(epidemic%n_infected, dp)
  end subroutine infect_initial

  !> Brings `infected` up to date. The fixed clock does not maintain it.
  pure subroutine list_infected(epidemic)
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: node, found

    if (epidemic%listed) return
    node = 0
    found = 0
    do while (found < epidemic%n_infected)
      node = node + 1
      epidemic%infected(found + 1) = node
      found = found + epidemic%state(node)
    end do
    epidemic%work = epidemic%work + node
    epidemic%listed = .true.
  end subroutine list_infected

  pure subroutine cure_all(epidemic)
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    if (epidemic%listed) then
      do k = 1, epidemic%n_infected
        epidemic%state(epidemic%infected(k)) = 0
      end do
    else if (epidemic%n_infected > 0) then
      epidemic%state = 0
    end if
    epidemic%n_infected = 0
    epidemic%listed = .true.
  end subroutine cure_all

  !> Marks and lists a node, unless it is infected already. No engine is told.
  pure subroutine add_infected(epidemic, node)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: node

    if (epidemic%state(node) /= 0) return
    epidemic%state(node) = 1
    epidemic%n_infected = epidemic%n_infected + 1
    epidemic%infected(epidemic%n_infected) = node
  end subroutine add_infected

  !> Cures the node at a place in the list. No engine is told.
  pure subroutine cure_listed(epidemic, place, node)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: place
    integer(ik), intent(out) :: node

    node = epidemic%infected(place)
    epidemic%infected(place) = epidemic%infected(epidemic%n_infected)
    epidemic%n_infected = epidemic%n_infected - 1
    epidemic%state(node) = 0
    epidemic%last_cured = node
  end subroutine cure_listed

  !> Counts the infection or recovery that a node has just had.
  pure subroutine count_change(epidemic, node)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node

    epidemic%real_events = epidemic%real_events + 1
    associate (tally => epidemic%tally)
      if (tally%by_node) tally%activity(node) = tally%activity(node) + (1 - 2*epidemic%state(node))*tally%time
    end associate
  end subroutine count_change

  pure subroutine log_infection(epidemic, node, edge)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node, edge

    if (.not. allocated(epidemic%log)) return
    epidemic%n_logged = epidemic%n_logged + 1
    epidemic%log(epidemic%n_logged) = infection_t(epidemic%time, node, edge, epidemic%run)
  end subroutine log_infection

  !> Phantom events go on where nothing else can. So once legs without a real event have cost a few times as much as a
  !> look at every hyperedge, one is `due`. It must draw nothing and count no work, so that it changes no other run.
  pure subroutine note_leg(epidemic, real_events, work, n_incidences, due)
    type(epidemic_t), intent(inout) :: epidemic
    integer(lk), intent(in) :: real_events  !! the epidemic's count before the leg,
    real(dp), intent(in) :: work            !! and its work
    integer(lk), intent(in) :: n_incidences
    logical, intent(out) :: due

    epidemic%idle_work = merge(epidemic%idle_work + (epidemic%work - work), 0.0_dp, epidemic%real_events == real_events)
    due = epidemic%idle_work > 20*real(n_incidences + size(epidemic%state), dp)
    if (due) epidemic%idle_work = 0
  end subroutine note_leg

  pure subroutine pass_time(epidemic, until)
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: until

    if (epidemic%tally%on) call dwell(epidemic%tally, epidemic%n_infected, until - epidemic%time)
    epidemic%time = until
  end subroutine pass_time

  !> Moves on to the next event or to `t_end`, whichever is first. Waits are memoryless, so one may be drawn afresh.
  subroutine wait_for_event(epidemic, rate, t_end, happens)
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: rate, t_end
    logical, intent(out) :: happens

    real(dp) :: wait

    wait = exponential(epidemic%rng)
    happens = wait < (t_end - epidemic%time)*rate
    if (happens) t_end = min(epidemic%time + wait/rate, t_end)
    call pass_time(epidemic, t_end)
  end subroutine wait_for_event

  !> Infects a uniform choice of `wanted` nodes in a healthy population, by Floyd's algorithm.
  subroutine infect_at_random(epidemic, wanted)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: wanted

    integer(ik) :: n_nodes, top, node

    n_nodes = ubound(epidemic%state, dim=1, kind=ik)
    do top = n_nodes - wanted + 1, n_nodes
      node = top
      if (wanted < n_nodes) node = one_of(epidemic%rng, top)
      call add_infected(epidemic, merge(top, node, epidemic%state(node) /= 0))
    end do
  end subroutine infect_at_random

end module hypersis_epidemic
