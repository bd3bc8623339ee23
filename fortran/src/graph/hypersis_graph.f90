!> The hypergraph as the engines read it: hyperedges grouped into classes of one size, and each node's hyperedges.
module hypersis_graph
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_rising, only: all_rise, sort_each
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: graph_t, contact_t, build_graph, lay_out_graph, is_sound, sizes_present, add_contacts, index_nodes, n_incidences, row_of

  !> The fixed clock reads this many members of any hyperedge whatever its size, so `members` has zeros at both ends.
  integer, parameter, public :: overhang = 8

  character(len=*), parameter :: bad_size = "a hyperedge has fewer than two members, or more than there are nodes"

  !> A hyperedge acts from `start` until just before `until`.
  type :: contact_t
    real(dp) :: start, until
    integer(ik) :: edge, size_class
  end type contact_t

  !> Hyperedges are numbered by rising size, and within a size in the order given.
  type :: graph_t
    integer(ik) :: n_nodes = 0
    integer(ik) :: n_edges = 0
    integer(ik) :: n_classes = 0
    integer(ik), allocatable :: sizes(:)          !! of each class, rising
    integer(ik), allocatable :: edges_before(:)   !! how many hyperedges the earlier classes have; one extra entry
    integer(lk), allocatable :: rows(:)           !! where each class starts in `members`; one extra entry
    integer(ik), allocatable :: members(:)        !! rising within each hyperedge
    logical :: indexed = .false.                  !! whether it has the three below
    integer(ik), allocatable :: class_of(:)       !! of each hyperedge
    integer(lk), allocatable :: last_incident(:)  !! from 0: where each node's hyperedges end in `incident`
    integer(ik), allocatable :: incident(:)       !! rising for each node
    type(contact_t), allocatable :: contacts(:)   !! by their starts; without them, every hyperedge always acts
    real(dp) :: period = 0                        !! after which they recur, if above 0
  end type graph_t

contains

  !> The arrays are laid out as in `groups_t`, and must have been cleaned.
  subroutine build_graph(graph, n_nodes, offsets, members, status, first_node, indexed)
    type(graph_t), intent(out), target :: graph
    integer(ik), intent(in) :: n_nodes
    integer(lk), intent(in), contiguous :: offsets(0:)  !! one more than there are hyperedges
    integer(ik), intent(in), contiguous :: members(:)
    type(status_t), intent(inout) :: status
    integer(ik), intent(in), optional :: first_node     !! the number of the first node in `members`; 1 if absent
    logical, intent(in), optional :: indexed            !! false to leave `index_nodes` for later

    integer(ik), allocatable :: of_size(:), sizes(:)
    integer(lk), allocatable :: before(:)  ! by size: the place before that of the next hyperedge
    integer(ik) :: n_edges, edge, c, shift, largest
    integer(lk) :: width, k
    integer :: stat

    shift = 0
    if (present(first_node)) shift = 1 - first_node
    n_edges = size(offsets, kind=ik) - 1
    call check_input(largest)
    if (failed(status)) return

    allocate (of_size(largest), source=0_ik, stat=stat)
    if (stat == 0) allocate (before(largest), stat=stat)
    call check_allocation(stat, "the hypergraph", status)
    if (failed(status)) return
    do edge = 1, n_edges
      width = offsets(edge) - offsets(edge - 1)
      of_size(width) = of_size(width) + 1
    end do
    sizes = sizes_present(of_size)
    call lay_out_graph(graph, n_nodes, sizes, of_size(sizes), status)
    if (failed(status)) return

    before(sizes) = graph%rows(:graph%n_classes) - 1
    do edge = 1, n_edges
      width = offsets(edge) - offsets(edge - 1)
      !GCC$ novector
      do k = 1, width
        graph%members(before(width) + k) = members(offsets(edge - 1) + k) + shift
      end do
      before(width) = before(width) + width
    end do
    do c = 1, graph%n_classes
      call sort_each(sizes(c), of_size(sizes(c)), graph%members(graph%rows(c):graph%rows(c + 1) - 1))
    end do
    if (.not. is_sound(graph)) call fail(status, status_bad_argument, "a hyperedge names a node twice; clean the hypergraph first")
    if (present(indexed)) then
      if (.not. indexed) return
    end if
    call index_nodes(graph, status)

  contains

    subroutine check_input(widest)
      integer(ik), intent(out) :: widest

      integer(ik) :: e

      widest = 0
      if (n_nodes < 1) call fail(status, status_bad_argument, "the hypergraph has no nodes")
      if (offsets(0) /= 0 .or. offsets(n_edges) > size(members, kind=lk)) then
        call fail(status, status_bad_argument, "the offsets of the hyperedges do not fit their members")
      end if
      do e = 1, n_edges
        if (offsets(e) - offsets(e - 1) < 2 .or. offsets(e) - offsets(e - 1) > n_nodes) then
          call fail(status, status_bad_argument, bad_size)
          return
        end if
        widest = max(widest, int(offsets(e) - offsets(e - 1), ik))
      end do
      if (failed(status)) return
      if (count(members(:offsets(n_edges)) < 1 - shift .or. members(:offsets(n_edges)) > n_nodes - shift, kind=lk) > 0) then
        call fail(status, status_bad_argument, "a member of a hyperedge is not one of the nodes")
      end if
    end subroutine check_input

  end subroutine build_graph

  pure function sizes_present(of_size) result(sizes)
    integer(ik), intent(in) :: of_size(:)  !! how many hyperedges have each size
    integer(ik) :: sizes(count(of_size > 0))

    integer(ik) :: c, k

    c = 0
    do k = 1, size(of_size, kind=ik)
      if (of_size(k) == 0) cycle
      c = c + 1
      sizes(c) = k
    end do
  end function sizes_present

  !> All but the members themselves, which the caller writes in place. No engine may see them unless they are sound.
  subroutine lay_out_graph(graph, n_nodes, sizes, counts, status)
    type(graph_t), intent(out), target :: graph
    integer(ik), intent(in) :: n_nodes, sizes(:), counts(:)  !! of each class
    type(status_t), intent(inout) :: status

    integer(ik) :: n, c
    integer :: stat

    n = size(sizes, kind=ik)
    if (any(sizes < 2 .or. sizes > n_nodes)) call fail(status, status_bad_argument, bad_size)
    if (any(sizes(2:) <= sizes(:n - 1)) .or. any(counts < 1) .or. sum(int(counts, lk)) >= huge(n)) then
      call fail(status, status_bad_argument, "the sizes must rise, with at least one hyperedge of each, and fewer than 2^31 in all")
    end if
    allocate (graph%sizes(n), graph%edges_before(n + 1), graph%rows(n + 1), stat=stat)
    call check_allocation(stat, "the hypergraph", status)
    if (failed(status)) return
    graph%n_nodes = n_nodes
    graph%n_edges = sum(counts)
    graph%n_classes = n
    graph%sizes(:) = sizes
    graph%edges_before(1) = 0
    graph%rows(1) = 1
    do c = 1, n
      graph%edges_before(c + 1) = graph%edges_before(c) + counts(c)
      graph%rows(c + 1) = graph%rows(c) + int(counts(c), lk)*sizes(c)
    end do

    allocate (graph%members(1 - overhang:n_incidences(graph) + overhang), stat=stat)
    call check_allocation(stat, "the hypergraph", status)
    if (failed(status)) return
    call prefer_huge_pages(c_loc(graph%members), 4*n_incidences(graph))
    graph%members(:0) = 0
    graph%members(n_incidences(graph) + 1:) = 0
  end subroutine lay_out_graph

  !> Whether the members of every hyperedge are nodes, and rise.
  pure logical function is_sound(graph)
    type(graph_t), intent(in) :: graph

    integer(ik) :: c

    is_sound = .true.
    do c = 1, graph%n_classes
      is_sound = all_rise(graph%sizes(c), graph%edges_before(c + 1) - graph%edges_before(c), &
                          graph%members(graph%rows(c):graph%rows(c + 1) - 1), graph%n_nodes)
      if (.not. is_sound) return
    end do
  end function is_sound

  !> `positions` has that of each hyperedge among those given, from 0, and `edges` refers to them.
  pure subroutine add_contacts(graph, starts, ends, edges, positions, period, status)
    type(graph_t), intent(inout), target :: graph
    real(dp), intent(in) :: starts(:), ends(:), period
    integer(ik), intent(in) :: edges(:), positions(:)
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: numbers(:, :)
    integer(ik) :: c, k
    integer :: stat

    allocate (graph%contacts(size(edges)), numbers(2, 0:graph%n_edges - 1), stat=stat)
    call check_allocation(stat, "the contacts", status)
    if (failed(status)) return
    if (size(edges) > 0) call prefer_huge_pages(c_loc(graph%contacts), storage_size(graph%contacts, lk)/8*size(edges))
    do c = 1, graph%n_classes
      do k = graph%edges_before(c) + 1_ik, graph%edges_before(c + 1)
        numbers(:, positions(k)) = [k, c]
      end do
    end do
    do k = 1, size(edges, kind=ik)
      graph%contacts(k) = contact_t(starts(k), ends(k), numbers(1, edges(k)), numbers(2, edges(k)))
    end do
    graph%period = period
  end subroutine add_contacts

  pure integer(lk) function n_incidences(graph)
    type(graph_t), intent(in) :: graph

    n_incidences = graph%rows(graph%n_classes + 1) - 1
  end function n_incidences

  !> Where the first member of a hyperedge stands in `members`.
  pure integer(lk) function row_of(graph, edge, size_class)
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: edge, size_class

    row_of = graph%rows(size_class) + int(edge - graph%edges_before(size_class) - 1, lk)*graph%sizes(size_class)
  end function row_of

  !> Adds `class_of` and each node's hyperedges, unless they are there. The fixed clock and the roster do without.
  pure subroutine index_nodes(graph, status)
    type(graph_t), intent(inout), target :: graph
    type(status_t), intent(inout) :: status

    integer(lk) :: k, start, degree
    integer(ik) :: node, edge, j
    integer :: stat

    if (graph%indexed .or. failed(status)) return
    stat = 0
    if (.not. allocated(graph%incident)) allocate (graph%incident(n_incidences(graph)), stat=stat)
    if (stat == 0 .and. .not. allocated(graph%class_of)) allocate (graph%class_of(graph%n_edges), stat=stat)
    if (stat == 0) allocate (graph%last_incident(0:graph%n_nodes), stat=stat)
    call check_allocation(stat, "the hypergraph", status)
    if (failed(status)) return
    call prefer_huge_pages(c_loc(graph%last_incident), 8_lk*graph%n_nodes)
    if (graph%n_edges > 0) call prefer_huge_pages(c_loc(graph%incident), 4*n_incidences(graph))
    if (graph%n_edges > 0) call prefer_huge_pages(c_loc(graph%class_of), 4_lk*graph%n_edges)
    graph%indexed = .true.

    do j = 1, graph%n_classes
      graph%class_of(graph%edges_before(j) + 1:graph%edges_before(j + 1)) = j
    end do
    graph%last_incident = 0
    do k = 1, size(graph%incident, kind=lk)
      graph%last_incident(graph%members(k)) = graph%last_incident(graph%members(k)) + 1
    end do
    start = 0
    do node = 1, graph%n_nodes
      degree = graph%last_incident(node)
      graph%last_incident(node) = start
      start = start + degree
    end do
    k = 0
    do edge = 1, graph%n_edges
      do j = 1, graph%sizes(graph%class_of(edge))
        k = k + 1
        node = graph%members(k)
        graph%last_incident(node) = graph%last_incident(node) + 1
        graph%incident(graph%last_incident(node)) = edge
      end do
    end do
  end subroutine index_nodes

end module hypersis_graph
