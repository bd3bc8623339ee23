!> What a reader makes of a file: hyperedges not yet cleaned, their labels, and what it chose on the way.
!>
!> A reader gives either whole hyperedges in turn (`add_member`, `end_edge`), or memberships in any order
!> (`add_membership`). It ends with `finish_dataset`.
module hypersis_dataset
  use hypersis_faces, only: add_faces
  use hypersis_groups, only: groups_t
  use hypersis_growth, only: file_content, reserve
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_labels, only: labels_t, intern_integer, put_declared_first, start_labels
  use hypersis_read_options, only: format_length, stamp_columns
  use hypersis_status, only: status_t, status_bad_file, check_allocation, decimal, fail, failed
  use hypersis_text, only: lf, fail_at, line_of
  implicit none (type, external)
  private
  public :: dataset_t, start_dataset, add_member, add_integer, number_integers, end_edge, add_membership, finish_dataset
  public :: add_note, set_weight, set_stamp, close_faces

  integer, parameter, public :: notes_length = 1500

  !> A column of a table whose rows are contacts.
  type :: stamps_t
    type(labels_t) :: labels
    integer(ik), allocatable :: numbers(:)  !! of each row's label; not allocated if there is no such column
  end type stamps_t

  type :: dataset_t
    type(groups_t) :: groups
    type(labels_t) :: nodes
    type(labels_t) :: edges                    !! none if the file gives its hyperedges no ids
    real(dp), allocatable :: weights(:)        !! if the file has any: of the first hyperedges; any others weigh 1
    type(stamps_t) :: stamps(len(stamp_columns))
    logical :: has_times = .false.             !! whether a table has a column of times, kept or not
    character(len=format_length) :: format = ""  !! after a failure, the format that the content looks like
    logical :: typed_labels = .false.          !! if not, one label that is a string makes strings of all
    character(len=1) :: delimiter = achar(0)   !! of a table; a space stands for any run of blanks
    character(len=notes_length) :: notes = ""  !! warnings for the user, each ended by a line feed
    integer(lk), private :: n_members = 0
    integer, private :: n_waiting = 0          !! the last members are integers that have no number yet
    integer(lk), private :: waiting(128)
    integer(ik), allocatable, private :: owners(:)  !! the hyperedge of each membership
  end type dataset_t

contains

  pure subroutine start_dataset(dataset, n_bytes, status)
    type(dataset_t), intent(out) :: dataset
    integer(lk), intent(in) :: n_bytes  !! of the file
    type(status_t), intent(inout) :: status

    integer :: stat

    ! Room for a typical list of integers. What stays unused is never touched.
    allocate (dataset%groups%offsets(0:n_bytes/12 + 1), dataset%groups%members(n_bytes/4 + 1), dataset%owners(256), stat=stat)
    call check_allocation(stat, file_content, status)
    if (stat == 0) dataset%groups%offsets(0) = 0
    call start_labels(dataset%nodes, n_bytes/2 + 1000, status)
    call start_labels(dataset%edges, n_bytes/2 + 1000, status)
  end subroutine start_dataset

  pure subroutine add_member(dataset, node, status)
    type(dataset_t), intent(inout) :: dataset
    integer(ik), intent(in) :: node
    type(status_t), intent(inout) :: status

    if (dataset%n_members == size(dataset%groups%members, kind=lk)) then
      call reserve(dataset%groups%members, dataset%n_members + 1, status)
      if (failed(status)) return
    end if
    dataset%n_members = dataset%n_members + 1
    dataset%groups%members(dataset%n_members) = node
  end subroutine add_member

  !> Adds a member whose label is an integer from 0. `number_integers` must follow before any other use of the nodes.
  pure subroutine add_integer(dataset, value, status)
    type(dataset_t), intent(inout) :: dataset
    integer(lk), intent(in) :: value
    type(status_t), intent(inout) :: status

    call add_member(dataset, 0_ik, status)
    dataset%n_waiting = dataset%n_waiting + 1
    dataset%waiting(dataset%n_waiting) = value
    if (dataset%n_waiting == size(dataset%waiting)) call number_integers(dataset, status)
  end subroutine add_integer

  !> Looks up the waiting labels together, so that their cache misses overlap.
  pure subroutine number_integers(dataset, status)
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    integer(lk) :: before, top
    integer :: k, n

    n = dataset%n_waiting
    dataset%n_waiting = 0
    if (n == 0 .or. failed(status)) return
    before = dataset%n_members - n
    top = ubound(dataset%nodes%by_value, 1, lk)
    associate (members => dataset%groups%members, values => dataset%waiting)
      do k = 1, n
        members(before + k) = dataset%nodes%by_value(min(values(k), top))
      end do
      do k = 1, n
        if (members(before + k) == 0 .or. values(k) > top) then
          call intern_integer(dataset%nodes, values(k), members(before + k), status)
        end if
      end do
    end associate
  end subroutine number_integers

  pure subroutine end_edge(dataset, status)
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    associate (groups => dataset%groups)
      if (groups%n_edges == huge(0_ik) - 1) then
        call fail(status, status_bad_file, "the file has more hyperedges than 32 bits can number")
        return
      else if (groups%n_edges == ubound(groups%offsets, 1, lk)) then
        call reserve(groups%offsets, groups%n_edges + 1_lk, status)
        if (failed(status)) return
      end if
      groups%n_edges = groups%n_edges + 1
      groups%offsets(groups%n_edges) = dataset%n_members
    end associate
  end subroutine end_edge

  pure subroutine add_membership(dataset, node, edge, status)
    type(dataset_t), intent(inout) :: dataset
    integer(ik), intent(in) :: node, edge  !! numbers among `dataset%nodes` and `dataset%edges`
    type(status_t), intent(inout) :: status

    call add_member(dataset, node, status)
    if (dataset%n_members > size(dataset%owners, kind=lk)) call reserve(dataset%owners, dataset%n_members, status)
    if (.not. failed(status)) dataset%owners(dataset%n_members) = edge
  end subroutine add_membership

  pure subroutine finish_dataset(dataset, status)
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    if (failed(status)) return
    dataset%groups%n_nodes = dataset%nodes%count
    call put_declared_first(dataset%nodes, dataset%groups%members(:dataset%n_members), status)
    if (dataset%groups%n_edges > 0) return
    call put_declared_first(dataset%edges, dataset%owners(:dataset%n_members), status)
    call group_memberships(dataset%groups, dataset%edges%count, dataset%owners(:dataset%n_members), status)
    deallocate (dataset%owners)
  end subroutine finish_dataset

  !> A counting sort, which keeps the order of the members of each hyperedge.
  pure subroutine group_memberships(groups, n_edges, owners, status)
    type(groups_t), intent(inout) :: groups
    integer(ik), intent(in) :: n_edges, owners(:)
    type(status_t), intent(inout) :: status

    integer(lk), allocatable :: offsets(:)
    integer(ik), allocatable :: members(:)
    integer(lk) :: k
    integer :: stat

    allocate (offsets(0:n_edges + 1), members(size(owners, kind=lk)), stat=stat)
    call check_allocation(stat, file_content, status)
    if (stat /= 0) return
    ! offsets(e) first counts hyperedge e - 1, then marks where e starts, and at last where it ends.
    offsets = 0
    do k = 1, size(owners, kind=lk)
      offsets(owners(k) + 1) = offsets(owners(k) + 1) + 1
    end do
    do k = 2, n_edges
      offsets(k) = offsets(k) + offsets(k - 1)
    end do
    do k = 1, size(owners, kind=lk)
      offsets(owners(k)) = offsets(owners(k)) + 1
      members(offsets(owners(k))) = groups%members(k)
    end do
    groups%n_edges = n_edges
    call move_alloc(offsets, groups%offsets)
    call move_alloc(members, groups%members)
  end subroutine group_memberships

  pure subroutine set_weight(weights, place, weight, status)
    real(dp), allocatable, intent(inout) :: weights(:)  !! grows as needed, with ones
    integer(ik), intent(in) :: place
    real(dp), intent(in) :: weight
    type(status_t), intent(inout) :: status

    real(dp), allocatable :: larger(:)
    integer :: stat

    if (.not. allocated(weights)) allocate (weights(0))
    if (place > size(weights)) then
      allocate (larger(2_lk*place), source=1.0_dp, stat=stat)
      call check_allocation(stat, file_content, status)
      if (stat /= 0) return
      larger(:size(weights)) = weights
      call move_alloc(larger, weights)
    end if
    weights(place) = weight
  end subroutine set_weight

  pure subroutine set_stamp(stamps, row, number, status)
    type(stamps_t), intent(inout) :: stamps
    integer(ik), intent(in) :: row, number
    type(status_t), intent(inout) :: status

    if (row > size(stamps%numbers)) call reserve(stamps%numbers, int(row, lk), status)
    if (.not. failed(status)) stamps%numbers(row) = number
  end subroutine set_stamp

  !> Adds the faces that a simplicial complex implies. They have no ids.
  pure subroutine close_faces(dataset, text, at, status)
    type(dataset_t), intent(inout) :: dataset
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at  !! where the file says that it holds a simplicial complex
    type(status_t), intent(inout) :: status

    type(status_t) :: closing

    if (failed(status)) return
    call add_faces(dataset%groups, closing)
    if (failed(closing)) call fail_at(text, at, trim(closing%message)//" Remove this entry to read only those listed.", status)
  end subroutine close_faces

  pure subroutine add_note(dataset, text, at, note)
    type(dataset_t), intent(inout) :: dataset
    character(len=*), intent(in) :: text, note
    integer(lk), intent(in) :: at  !! the place in the text that the note is about

    dataset%notes(len_trim(dataset%notes) + 1:) = "line "//decimal(line_of(text, at))//": "//note//lf
  end subroutine add_note

end module hypersis_dataset
