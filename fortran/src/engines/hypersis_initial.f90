!> Who is in which compartment at time 0. All others are in compartment 0.
module hypersis_initial
  use hypersis_epidemic, only: epidemic_t, add_node, cure_all, forget_infections, set_state
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_random, only: one_of, seed_stream
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: initial_t, create_initial, begin_epidemic, infect_initial

  type :: initial_t
    integer(ik), allocatable :: drawn(:)         !! by compartment from 1: so many random nodes, anew for each run
    integer(ik), allocatable :: nodes(:)         !! these are named, if allocated,
    integer(i1), allocatable :: compartments(:)  !! and start here
    integer(ik), allocatable :: free(:)          !! the nodes that may be drawn; all, if not allocated
    logical :: reactivate = .false.              !! whether one random node is infected at every extinction
  end type initial_t

contains

  pure subroutine create_initial(initial, drawn, nodes, compartments, n_nodes, status)
    type(initial_t), intent(out) :: initial
    integer(ik), intent(in) :: drawn(:), nodes(:), n_nodes
    integer(i1), intent(in) :: compartments(:)
    type(status_t), intent(inout) :: status

    logical, allocatable :: named(:)
    integer(ik) :: node, n_free
    integer :: k, stat

    if (any(nodes < 1 .or. nodes > n_nodes)) then
      call fail(status, status_bad_argument, "an initially infected node is not in the hypergraph")
    else if (any(drawn < 0) .or. (any(drawn > 0) .and. sum(int(drawn, lk)) + size(nodes) > n_nodes)) then
      call fail(status, status_bad_argument, "the number initially infected must be from 0 to the number of nodes")
    end if
    if (failed(status)) return
    initial%drawn = drawn
    allocate (initial%nodes, source=nodes, stat=stat)
    if (stat == 0) allocate (initial%compartments, source=compartments, stat=stat)
    if (stat == 0 .and. size(nodes) > 0 .and. any(drawn > 0)) allocate (named(n_nodes), source=.false., stat=stat)
    if (stat == 0 .and. allocated(named)) then
      do k = 1, size(nodes)
        named(nodes(k)) = .true.
      end do
      allocate (initial%free(count(.not. named)), stat=stat)
    end if
    call check_allocation(stat, "the initial state", status)
    n_free = 0
    do node = 1, merge(n_nodes, 0_ik, allocated(initial%free))
      if (named(node)) cycle
      n_free = n_free + 1
      initial%free(n_free) = node
    end do
  end subroutine create_initial

  !> The state and the stream at time 0 of run number `run` of a seed.
  subroutine begin_epidemic(epidemic, initial, seed, run)
    type(epidemic_t), intent(inout) :: epidemic
    type(initial_t), intent(in) :: initial
    integer(lk), intent(in) :: seed, run

    call seed_stream(epidemic%rng, seed, run)
    if (allocated(epidemic%log)) call seed_stream(epidemic%log_rng, seed, not(run))
    epidemic%run = run
    epidemic%time = 0
    epidemic%work = 1000
    epidemic%idle_work = 0
    epidemic%frozen = .false.
    call forget_infections(epidemic)
    call infect_initial(epidemic, initial)
  end subroutine begin_epidemic

  subroutine infect_initial(epidemic, initial)
    type(epidemic_t), intent(inout) :: epidemic
    type(initial_t), intent(in) :: initial

    integer(ik) :: k

    call cure_all(epidemic)
    call draw_nodes(epidemic, initial)
    if (allocated(initial%nodes)) then
      do k = 1, size(initial%nodes, kind=ik)
        call add_node(epidemic, initial%nodes(k), initial%compartments(k))
      end do
    end if
    epidemic%work = epidemic%work + 15*real(epidemic%n_infected + epidemic%n_others, dp)
  end subroutine infect_initial

  !> Floyd's algorithm puts a uniform choice into compartment 1. A partial shuffle then deals out the others' shares.
  subroutine draw_nodes(epidemic, initial)
    type(epidemic_t), intent(inout) :: epidemic
    type(initial_t), intent(in) :: initial

    integer(ik) :: n_free, left, top, place, node, c, k

    n_free = ubound(epidemic%state, dim=1, kind=ik)
    if (allocated(initial%free)) n_free = size(initial%free, kind=ik)
    left = sum(initial%drawn)
    do top = n_free - left + 1, n_free
      node = free(top)
      if (left < n_free) node = free(one_of(epidemic%rng, top))
      call add_node(epidemic, merge(free(top), node, epidemic%state(node) /= 0), 1_i1)
    end do
    do c = 2, size(initial%drawn, kind=ik)
      do k = 1, initial%drawn(c)
        place = one_of(epidemic%rng, left)
        node = epidemic%infected(place)
        epidemic%infected(place) = epidemic%infected(left)
        epidemic%infected(left) = node
        left = left - 1
        call set_state(epidemic, node, int(c, i1))
      end do
    end do

  contains

    pure integer(ik) function free(place)
      integer(ik), intent(in) :: place

      free = place
      if (allocated(initial%free)) free = initial%free(place)
    end function free

  end subroutine draw_nodes

end module hypersis_initial
