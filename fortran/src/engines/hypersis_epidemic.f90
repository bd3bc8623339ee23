!> The state of one run, which every engine reads and writes, and which passes from one engine to the next.
module hypersis_epidemic
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_random, only: rng_t, one_of, seed_stream
  use hypersis_status, only: status_t, check_allocation, fail, status_bad_argument
  use hypersis_tally, only: tally_t
  implicit none (type, external)
  private
  public :: epidemic_t, initial_t, create_epidemic, check_initial, begin_epidemic
  public :: list_infected, cure_all, add_infected, infect_at_random

  !> Who is infected at time 0.
  type :: initial_t
    integer(ik) :: n_random = 0           !! this many nodes, drawn anew for each run,
    integer(ik), allocatable :: nodes(:)  !! or these, if allocated
    logical :: reactivate = .false.       !! whether one random node is infected whenever all have recovered
  end type initial_t

  type :: epidemic_t
    real(dp) :: time = 0
    integer(ik) :: n_infected = 0
    integer(i1), allocatable :: state(:)     !! 1 if infected; node 0 is a dummy that never is
    integer(ik), allocatable :: infected(:)  !! the infected nodes, in no order, while `listed` is true
    logical :: listed = .true.
    integer(ik) :: last_cured = 0            !! once extinct, the node that was infected last
    type(tally_t) :: tally
    type(rng_t) :: rng
    integer(lk) :: real_events = 0           !! infections and recoveries
    integer(lk) :: phantom_events = 0        !! events in which only time advanced
    real(dp) :: work = 0                     !! counted in steps, each weighed by its rough cost in nanoseconds
  end type epidemic_t

contains

  pure subroutine create_epidemic(epidemic, n_nodes, status)
    type(epidemic_t), intent(out) :: epidemic
    integer(ik), intent(in) :: n_nodes
    type(status_t), intent(inout) :: status

    integer :: stat

    allocate (epidemic%state(0:n_nodes), source=0_i1, stat=stat)
    ! One spare place, because `list_infected` writes before it knows whether to count.
    if (stat == 0) allocate (epidemic%infected(n_nodes + 1), stat=stat)
    call check_allocation(stat, "the states of the nodes", status)
  end subroutine create_epidemic

  pure subroutine check_initial(initial, n_nodes, status)
    type(initial_t), intent(in) :: initial
    integer(ik), intent(in) :: n_nodes
    type(status_t), intent(inout) :: status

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

    integer(ik) :: k

    call cure_all(epidemic)
    call seed_stream(epidemic%rng, seed, run)
    if (allocated(initial%nodes)) then
      do k = 1, size(initial%nodes, kind=ik)
        call add_infected(epidemic, initial%nodes(k))
      end do
    else
      call infect_at_random(epidemic, initial%n_random)
    end if
    epidemic%time = 0
    epidemic%work = 1000 + 15*real(epidemic%n_infected, dp)
  end subroutine begin_epidemic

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
