!> Whether hyperedges make up a simplicial complex as they stand.
module hypersis_faces
  use hypersis_groups, only: groups_t
  use hypersis_kinds, only: ik, lk
  use hypersis_labels, only: labels_t, intern_string, start_labels
  use hypersis_status, only: status_t, failed
  use hypersis_text, only: fail_at
  implicit none (type, external)
  private
  public :: require_faces

  integer, parameter :: largest = 31  !! a simplex of more nodes has more faces than can be numbered
  integer, parameter :: node_bytes = storage_size(0_ik)/8

contains

  !> Fails unless every face of two or more nodes is listed. By induction, those one node smaller suffice.
  pure subroutine require_faces(text, at, groups, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at  !! where the file says that it holds a simplicial complex
    type(groups_t), intent(in) :: groups
    type(status_t), intent(inout) :: status

    character(len=*), parameter :: reason = "the file holds a simplicial complex, but does not list all its faces, " &
      //"and the reader does not add them. List them, or remove this entry to read only the hyperedges listed."
    type(labels_t) :: simplices  ! each as the bytes of its sorted nodes
    character(len=node_bytes*(largest + 1)) :: key
    integer(ik) :: edge, number, n_listed
    integer :: length, cut

    if (failed(status)) return
    call start_labels(simplices, 0_lk, status)
    do edge = 1, groups%n_edges
      if (failed(status)) return
      call key_of(groups%members(groups%offsets(edge - 1) + 1:groups%offsets(edge)), key, length)
      if (length == len(key)) call fail_at(text, at, reason, status)
      if (length >= 2*node_bytes) call intern_string(simplices, key(:length), number, status)
    end do
    n_listed = simplices%count
    do edge = 1, n_listed
      length = int(simplices%items(edge)%length)
      if (length == 2*node_bytes) cycle
      key = simplices%pool(simplices%items(edge)%value + 1:simplices%items(edge)%value + length)
      do cut = 0, length - node_bytes, node_bytes
        call intern_string(simplices, key(:cut)//key(cut + node_bytes + 1:length), number, status)
        if (number > n_listed) call fail_at(text, at, reason, status)
        if (failed(status)) return
      end do
    end do
  end subroutine require_faces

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
