!> The readers, as Python sees them: parse a text, copy the arrays out, and free the result.
module py_read
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc
  use hypersis_cliques, only: find_cliques
  use hypersis_dataset, only: dataset_t
  use hypersis_faces, only: add_faces
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_labels, only: labels_t, integer_label
  use hypersis_read, only: read_text
  use hypersis_read_options, only: read_options_t
  use hypersis_status, only: status_t, failed, check_allocation
  use hypersis_values, only: get_number
  use py_support, only: address_of, handle_of, report
  implicit none (type, external)
  private
  public :: new_dataset, new_closure, new_cliques, copy_weights, copy_edges, copy_stamps, count_labels, copy_labels, &
            copy_numbers, free_dataset

contains

  subroutine new_dataset(address, n_bytes, format, delimiter, comment, comment_length, columns, header, skip_lines, &
                         merge_directed, skip_labels, skip_length, padding, with_times, handle, sizes, found_format, &
                         found_delimiter, typed, has_times, notes, code, message)
    !f2py threadsafe
    integer(lk), intent(in) :: address, n_bytes  !! of the text, which f2py would copy and cut at 2 GB
    character(len=*), intent(in) :: format, comment, columns, skip_labels, padding
    integer(ik), intent(in) :: delimiter, header
    integer(ik), intent(in) :: comment_length, skip_length  !! -1 for the usual marks, and for no labels at all
    integer(lk), intent(in) :: skip_lines
    logical, intent(in) :: merge_directed, with_times
    integer(lk), intent(out) :: handle
    integer(lk), intent(out) :: sizes(3)  !! hyperedges, members, weights
    character(len=16), intent(out) :: found_format
    integer(ik), intent(out) :: found_delimiter
    logical, intent(out) :: typed, has_times
    character(len=1500), intent(out) :: notes
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    character(len=n_bytes), pointer :: text
    type(dataset_t), pointer :: dataset
    type(read_options_t) :: options
    type(status_t) :: status

    options = read_options_t(format=format, delimiter=achar(delimiter), header=header, skip_lines=skip_lines, &
                             merge_directed=merge_directed, with_contacts=.true., with_times=with_times)
    if (comment_length >= 0) options%comment = comment(:comment_length)
    if (columns /= "") options%columns = columns
    if (skip_length >= 0) options%skip_labels = skip_labels(:skip_length)
    if (padding /= "") options%padding = padding
    call c_f_pointer(address_of(address), text)
    allocate (dataset)
    call read_text(text, options, dataset, status)
    handle = handle_of(c_loc(dataset))
    found_format = dataset%format
    found_delimiter = iachar(dataset%delimiter)
    typed = dataset%typed_labels
    has_times = dataset%has_times
    notes = dataset%notes
    sizes = 0
    if (failed(status)) then
      deallocate (dataset)
    else
      sizes = [int(dataset%groups%n_edges, lk), dataset%groups%offsets(dataset%groups%n_edges), 0_lk]
      if (allocated(dataset%weights)) sizes(3) = min(size(dataset%weights, kind=lk), sizes(1))
    end if
    call report(status, code, message)
  end subroutine new_dataset

  !> A dataset that has only hyperedges: these, followed by their missing faces.
  subroutine new_closure(offsets, n_offsets, members, n_members, handle, sizes, code, message)
    !f2py threadsafe
    integer(ik), intent(in) :: n_offsets
    integer(lk), intent(in) :: n_members
    integer(lk), intent(in) :: offsets(n_offsets)
    integer(ik), intent(in) :: members(n_members)  !! counted from 0
    integer(lk), intent(out) :: handle, sizes(2)
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(dataset_t), pointer :: dataset
    type(status_t) :: status
    integer :: stat

    allocate (dataset)
    handle = handle_of(c_loc(dataset))
    sizes = 0
    associate (groups => dataset%groups)
      allocate (groups%offsets(0:n_offsets - 1), groups%members(n_members), stat=stat)
      call check_allocation(stat, "the simplicial closure", status)
      if (.not. failed(status)) then
        groups%n_edges = n_offsets - 1
        groups%offsets(:) = offsets
        groups%members(:) = members + 1
        call add_faces(groups, status)
        sizes = [int(groups%n_edges, lk), groups%offsets(groups%n_edges)]
      end if
    end associate
    if (failed(status)) deallocate (dataset)
    call report(status, code, message)
  end subroutine new_closure

  !> A dataset that has only hyperedges: the maximal cliques of each moment.
  subroutine new_cliques(n_nodes, links, n_links, bounds, n_bounds, handle, sizes, counts, code, message)
    !f2py threadsafe
    integer(ik), intent(in) :: n_nodes
    integer(lk), intent(in) :: n_links, n_bounds
    integer(ik), intent(in) :: links(2, n_links)
    integer(lk), intent(in) :: bounds(n_bounds)
    integer(lk), intent(out) :: handle, sizes(2)
    integer(ik), intent(out) :: counts(n_bounds - 1)
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(dataset_t), pointer :: dataset
    type(status_t) :: status

    allocate (dataset)
    handle = handle_of(c_loc(dataset))
    sizes = 0
    call find_cliques(n_nodes, links, bounds, dataset, counts, status)
    if (failed(status)) then
      deallocate (dataset)
    else
      sizes = [int(dataset%groups%n_edges, lk), dataset%groups%offsets(dataset%groups%n_edges)]
    end if
    call report(status, code, message)
  end subroutine new_cliques

  subroutine copy_stamps(handle, column, n_rows, numbers)
    integer(lk), intent(in) :: handle, n_rows
    integer(ik), intent(in) :: column            !! among `stamp_columns`
    integer(ik), intent(out) :: numbers(n_rows)  !! counted from 0

    type(dataset_t), pointer :: dataset

    call c_f_pointer(address_of(handle), dataset)
    numbers = dataset%stamps(column)%numbers(:n_rows) - 1
  end subroutine copy_stamps

  subroutine copy_weights(handle, n_weights, weights)
    integer(lk), intent(in) :: handle, n_weights
    real(dp), intent(out) :: weights(n_weights)

    type(dataset_t), pointer :: dataset

    call c_f_pointer(address_of(handle), dataset)
    weights = dataset%weights(:n_weights)
  end subroutine copy_weights

  subroutine copy_edges(handle, n_edges, n_members, offsets, members)
    !f2py threadsafe
    integer(lk), intent(in) :: handle, n_edges, n_members
    integer(lk), intent(out) :: offsets(n_edges + 1)
    integer(ik), intent(out) :: members(n_members)  !! counted from 0

    type(dataset_t), pointer :: dataset

    call c_f_pointer(address_of(handle), dataset)
    offsets = dataset%groups%offsets(:n_edges)
    members = dataset%groups%members(:n_members) - 1
  end subroutine copy_edges

  function labels_of(handle, which) result(labels)
    integer(lk), intent(in) :: handle
    integer(ik), intent(in) :: which  !! -1 for the nodes, 0 for the hyperedges, or a column of stamps
    type(labels_t), pointer :: labels

    type(dataset_t), pointer :: dataset

    call c_f_pointer(address_of(handle), dataset)
    labels => dataset%nodes
    if (which == 0) labels => dataset%edges
    if (which > 0) labels => dataset%stamps(which)%labels
  end function labels_of

  subroutine count_labels(handle, which, n_labels, n_bytes)
    integer(lk), intent(in) :: handle
    integer(ik), intent(in) :: which
    integer(lk), intent(out) :: n_labels, n_bytes

    type(labels_t), pointer :: labels

    labels => labels_of(handle, which)
    n_labels = labels%count
    n_bytes = labels%pool_used
  end subroutine count_labels

  !> Millions of fractions would take Python a string each.
  subroutine copy_numbers(handle, which, n_labels, numbers, are_numbers)
    !f2py threadsafe
    integer(lk), intent(in) :: handle, n_labels
    integer(ik), intent(in) :: which
    real(dp), intent(out) :: numbers(n_labels)
    logical, intent(out) :: are_numbers

    type(labels_t), pointer :: labels
    integer(lk) :: k

    labels => labels_of(handle, which)
    are_numbers = .true.
    do k = 1, n_labels
      associate (item => labels%items(k))
        numbers(k) = real(item%value, dp)
        if (item%kind == integer_label) cycle
        call get_number(labels%pool(item%value + 1:item%value + item%length), numbers(k), are_numbers)
        if (.not. are_numbers) return
      end associate
    end do
  end subroutine copy_numbers

  subroutine copy_labels(handle, which, n_labels, n_bytes, kinds, values, bytes, n_used)
    !f2py threadsafe
    integer(lk), intent(in) :: handle, n_labels, n_bytes
    integer(ik), intent(in) :: which
    integer(i1), intent(out) :: kinds(n_labels)
    integer(lk), intent(out) :: values(n_labels)  !! of the integers
    integer(i1), intent(out) :: bytes(n_bytes + n_labels)  !! the other labels, each ended by 255, which UTF-8 lacks
    integer(lk), intent(out) :: n_used

    type(labels_t), pointer :: labels
    integer(lk) :: number, k

    labels => labels_of(handle, which)
    n_used = 0
    do number = 1, n_labels
      associate (item => labels%items(number))
        kinds(number) = item%kind
        values(number) = item%value
        if (item%kind == integer_label) cycle
        do k = 1, item%length
          bytes(n_used + k) = transfer(labels%pool(item%value + k:item%value + k), 0_i1)
        end do
        n_used = n_used + item%length + 1
        bytes(n_used) = -1
      end associate
    end do
  end subroutine copy_labels

  subroutine free_dataset(handle)
    integer(lk), intent(in) :: handle

    type(dataset_t), pointer :: dataset

    call c_f_pointer(address_of(handle), dataset)
    deallocate (dataset)
  end subroutine free_dataset

end module py_read
