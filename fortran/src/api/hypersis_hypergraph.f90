!> A cleaned hypergraph for Fortran callers: its hyperedges as given, and the form that the engines read.
module hypersis_hypergraph
  use hypersis_cleaning, only: cleaning_t, clean
  use hypersis_configuration, only: configuration_model
  use hypersis_graph, only: graph_t, build_graph
  use hypersis_groups, only: groups_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_sis, only: sis_t
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: hypergraph_t, make_hypergraph, configuration_hypergraph, finish_hypergraph, drop_isolated, sis_linear

  !> To be read, not changed.
  type, extends(groups_t) :: hypergraph_t
    integer(lk), allocatable :: labels(:)  !! of the nodes, if they come from a file in which all are integers
    type(cleaning_t) :: cleaning
    type(graph_t) :: core                  !! `core%sizes` lists the sizes present, in the order of a model's rows
  end type hypergraph_t

contains

  !> The first `sizes(1)` members form the first hyperedge, and so on. Nodes count from 1.
  subroutine make_hypergraph(n_nodes, sizes, members, graph, status)
    integer(ik), intent(in) :: n_nodes, sizes(:), members(:)
    type(hypergraph_t), intent(out) :: graph
    type(status_t), intent(inout) :: status

    integer(ik) :: edge
    integer :: stat

    if (any(sizes < 0) .or. sum(int(sizes, lk)) /= size(members, kind=lk)) then
      call fail(status, status_bad_argument, "the sizes do not add up to the number of members")
    end if
    if (any(members < 1 .or. members > n_nodes)) call fail(status, status_bad_argument, "a member is not one of the nodes")
    allocate (graph%offsets(0:size(sizes)), graph%members(size(members, kind=lk)), stat=stat)
    call check_allocation(stat, "the hypergraph", status)
    if (failed(status)) return
    graph%n_nodes = n_nodes
    graph%n_edges = size(sizes, kind=ik)
    graph%members(:) = members
    graph%offsets(0) = 0
    do edge = 1, graph%n_edges
      graph%offsets(edge) = graph%offsets(edge - 1) + sizes(edge)
    end do
    call finish_hypergraph(graph, status)
  end subroutine make_hypergraph

  !> The bipartite configuration model. It equals that of Python for the same seed.
  subroutine configuration_hypergraph(degrees, sizes, seed, graph, status)
    integer(ik), intent(in) :: degrees(:), sizes(:)
    integer(lk), intent(in) :: seed
    type(hypergraph_t), intent(out) :: graph
    type(status_t), intent(inout) :: status

    if (.not. failed(status)) call configuration_model(degrees, sizes, seed, graph%groups_t, status)
    call finish_hypergraph(graph, status)
  end subroutine configuration_hypergraph

  subroutine finish_hypergraph(graph, status)
    type(hypergraph_t), intent(inout) :: graph
    type(status_t), intent(inout) :: status

    integer(i1), allocatable :: kept(:)
    integer :: stat

    allocate (kept(graph%n_edges), stat=stat)
    call check_allocation(stat, "the hypergraph", status)
    if (failed(status)) return
    call clean(graph%n_nodes, graph%n_edges, graph%offsets, graph%members, .false., kept, graph%cleaning, status)
    if (.not. failed(status)) call build_graph(graph%core, graph%n_nodes, graph%offsets(:graph%n_edges), graph%members, status)
  end subroutine finish_hypergraph

  !> Leaves out the nodes that are in no hyperedge. The others keep their order.
  subroutine drop_isolated(graph, status)
    type(hypergraph_t), intent(inout) :: graph
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: number(:)
    integer(ik) :: node, n_kept
    integer(lk) :: k
    integer :: stat

    allocate (number(graph%n_nodes), stat=stat)
    call check_allocation(stat, "the hypergraph", status)
    if (graph%n_edges == 0) call fail(status, status_bad_argument, "the hypergraph has no hyperedge of two or more nodes")
    if (failed(status)) return
    n_kept = 0
    do node = 1, graph%n_nodes
      if (graph%core%last_incident(node) == graph%core%last_incident(node - 1)) cycle
      n_kept = n_kept + 1
      number(node) = n_kept
      if (allocated(graph%labels)) graph%labels(n_kept) = graph%labels(node)
    end do
    if (n_kept == graph%n_nodes) return
    graph%n_nodes = n_kept
    if (allocated(graph%labels)) graph%labels = graph%labels(:n_kept)
    do k = 1, graph%offsets(graph%n_edges)
      graph%members(k) = number(graph%members(k))
    end do
    call build_graph(graph%core, graph%n_nodes, graph%offsets(:graph%n_edges), graph%members, status)
  end subroutine drop_isolated

  !> beta(m) = beta1 (1 + b (m - 1)) and theta(m) = ceil(1 + theta0 (m - 1)), at the orders of a hypergraph.
  !> `simulate` refuses the model if that gives a negative rate, or if theta0 is negative.
  pure type(sis_t) function sis_linear(graph, beta1, b, theta0) result(model)
    type(hypergraph_t), intent(in) :: graph
    real(dp), intent(in) :: beta1, b, theta0

    if (.not. allocated(graph%core%sizes)) return
    allocate (model%beta, source=beta1*(1 + (b*(graph%core%sizes - 2))))
    allocate (model%theta, source=0*graph%core%sizes)
    ! 0.55 * 100 is a hair above 55 in floating point, and must not round up to 56.
    if (theta0 >= 0) model%theta = 1 + ceiling(min((theta0*(graph%core%sizes - 2))*(1 - 1e-14_dp), 2.0_dp**31 - 2), ik)
  end function sis_linear

end module hypersis_hypergraph
