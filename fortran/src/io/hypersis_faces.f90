!> The simplicial closure: every subset of two or more nodes of a hyperedge becomes a hyperedge too.
module hypersis_faces
  use hypersis_groups, only: groups_t
  use hypersis_growth, only: reserve
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_labels, only: labels_t, intern_string, start_labels
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: add_faces

  !> The faces of the maximal hyperedges may have this many members in all, which one hyperedge of 24 nodes exceeds.
  real(dp), parameter :: most_members = 2e8_dp
  integer, parameter :: largest = 23
  integer, parameter :: node_bytes = storage_size(0_ik)/8

contains

  !> Appends the faces that are missing. The hyperedges need not be clean, and stay as they are.
  pure subroutine add_faces(groups, status)
    type(groups_t), intent(inout) :: groups
    type(status_t), intent(inout) :: status

    character(len=*), parameter :: too_large = "the simplicial closure is too large: the faces of the maximal hyperedges " &
      //"have over 200 million members in all. A hyperedge of n nodes has 2^n - n - 1 faces."
    type(labels_t) :: simplices  ! each as the bytes of its sorted nodes
    character(len=node_bytes*(largest + 1)) :: key
    logical, allocatable :: maximal(:)
    integer(ik) :: edge, number, n_listed
    integer :: length, cut, stat

    call start_labels(simplices, 0_lk, status)
    do edge = 1, groups%n_edges
      if (failed(status)) return
      call key_of(groups%members(groups%offsets(edge - 1) + 1:groups%offsets(edge)), key, length)
      if (length == len(key)) call fail(status, status_bad_argument, too_large)
      if (length >= 2*node_bytes) call intern_string(simplices, key(:length), number, status)
    end do
    n_listed = simplices%count
    allocate (maximal(n_listed), source=.true., stat=stat)
    call check_allocation(stat, "the simplicial closure", status)

    ! Faces one node smaller join the end of the list, and get their turn.
    edge = 0
    do while (edge < simplices%count .and. .not. failed(status))
      edge = edge + 1
      length = int(simplices%items(edge)%length)
      key = simplices%pool(simplices%items(edge)%value + 1:simplices%items(edge)%value + length)
      if (edge > n_listed) call append(groups, key(:length), status)
      do cut = 0, merge(length - node_bytes, -1, length > 2*node_bytes), node_bytes
        call intern_string(simplices, key(:cut)//key(cut + node_bytes + 1:length), number, status)
        if (number >= 1 .and. number <= n_listed) maximal(number) = .false.
      end do
      if (edge /= n_listed) cycle
      if (sum(members_of_faces(simplices%items(:n_listed)%length/node_bytes), mask=maximal) > most_members) then
        call fail(status, status_bad_argument, too_large)
      end if
    end do
  end subroutine add_faces

  elemental real(dp) function members_of_faces(n_nodes)
    integer(lk), intent(in) :: n_nodes

    members_of_faces = real(n_nodes, dp)*(2.0_dp**(n_nodes - 1) - 1)
  end function members_of_faces

  pure subroutine append(groups, key, status)
    type(groups_t), intent(inout) :: groups
    character(len=*), intent(in) :: key
    type(status_t), intent(inout) :: status

    integer(lk) :: top, n

    top = groups%offsets(groups%n_edges)
    n = len(key)/node_bytes
    call reserve(groups%offsets, groups%n_edges + 1_lk, status)
    call reserve(groups%members, top + n, status)
    if (failed(status)) return
    groups%members(top + 1:top + n) = transfer(key, 0_ik, n)
    groups%n_edges = groups%n_edges + 1
    groups%offsets(groups%n_edges) = top + n
  end subroutine append

  !> The distinct members in order, as bytes, until the key is full.
  pure subroutine key_of(members, key, length)
    integer(ik), intent(in) :: members(:)
    character(len=node_bytes*(largest + 1)), intent(out) :: key
    integer, intent(out) :: length

    integer(ik) :: node

    length = 0
    node = 0
    do while (length < len(key))
      node = minval(members, mask=members > node)
      if (node == huge(node)) exit
      key(length + 1:length + node_bytes) = transfer(node, key(:node_bytes))
      length = length + node_bytes
    end do
  end subroutine key_of

end module hypersis_faces
