!> From a cell of a table to the number of its label: that of a node, a hyperedge, or a stamp (see `hypersis_cells`).
!> To *intern* a label is to look up its number, or to give it the next one if it is new.
module hypersis_interning
  use hypersis_dataset, only: dataset_t, set_stamp
  use hypersis_kinds, only: ik, lk
  use hypersis_labels, only: labels_t, intern_integer, intern_token, start_labels
  use hypersis_read_options, only: edge_column, stamp_columns
  use hypersis_rows, only: cell_t, dialect_t, row_t, is_empty
  use hypersis_status, only: status_t, status_ok
  use hypersis_text, only: tab, fail_at, is_number, line_end, quoted
  use hypersis_values, only: is_date, is_time_of_day
  implicit none (type, external)
  private
  public :: intern_cell, intern_lines, intern_node, keep_stamps, look_for

contains

  pure subroutine intern_lines(lines, labels, status)
    character(len=*), intent(in) :: lines
    type(labels_t), intent(out) :: labels
    type(status_t), intent(inout) :: status

    integer(lk) :: at
    integer(ik) :: number

    call start_labels(labels, 0_lk, status)
    at = 1
    do while (at <= len(lines, lk) .and. status%code == status_ok)
      call intern_token(labels, lines(at:line_end(lines, at) - 1), number, status)
      at = line_end(lines, at) + 1
    end do
  end subroutine intern_lines

  !> Whether any cell holds one of the first `n_wanted` labels. The others join them.
  pure subroutine look_for(text, cells, labels, n_wanted, found, status)
    character(len=*), intent(in) :: text
    type(cell_t), intent(in) :: cells(:)
    type(labels_t), intent(inout) :: labels
    integer(ik), intent(in) :: n_wanted
    logical, intent(out) :: found
    type(status_t), intent(inout) :: status

    integer(lk) :: k
    integer(ik) :: number

    found = .false.
    do k = 1, size(cells, kind=lk)
      if (is_empty(cells(k))) cycle
      call intern_cell(text, cells(k), labels, number, status)
      found = number <= n_wanted
      if (found) return
    end do
  end subroutine look_for

  pure subroutine keep_stamps(text, row, cells, edge, dataset, status)
    character(len=*), intent(in) :: text
    type(row_t), intent(in) :: row
    type(cell_t), intent(in) :: cells(:)
    integer(ik), intent(in) :: edge
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    integer(ik) :: number, n_known
    integer :: k

    do k = 1, size(cells)
      if (.not. allocated(dataset%stamps(k)%numbers)) cycle
      if (is_empty(cells(k))) then
        call fail_at(text, row%start, "a time is missing from this row.", status)
        return
      end if
      n_known = dataset%stamps(k)%labels%count
      call intern_cell(text, cells(k), dataset%stamps(k)%labels, number, status)
      if (number > n_known .and. stamp_columns(k:k) /= edge_column) call check_time(text, cells(k), status)
      call set_stamp(dataset%stamps(k), edge, number, status)
    end do
  end subroutine keep_stamps

  pure subroutine check_time(text, cell, status)
    character(len=*), intent(in) :: text
    type(cell_t), intent(in) :: cell
    type(status_t), intent(inout) :: status

    associate (time => text(cell%first:cell%last))
      if (is_number(time) .or. is_time_of_day(time) .or. is_date(time(:scan(time//",", ",;'"""//tab, kind=lk) - 1))) return
      call fail_at(text, cell%first, "expected a time, as a number or a date such as 2021-03-01, but found "//quoted(time)//".", &
                   status)
    end associate
  end subroutine check_time

  pure subroutine intern_node(text, dialect, cell, nodes, node, unsplit, status)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    type(cell_t), intent(in) :: cell
    type(labels_t), intent(inout) :: nodes
    integer(ik), intent(out) :: node
    type(cell_t), intent(inout) :: unsplit  !! becomes the cell, if that looks like several labels
    type(status_t), intent(inout) :: status

    integer(ik) :: n_known

    n_known = nodes%count
    call intern_cell(text, cell, nodes, node, status)
    if (node <= n_known .or. cell%value >= 0 .or. .not. dialect%guessed .or. cell%quote /= " ") return
    ! Numbers with a delimiter between them are no label. Nor is a word with a comma, where spaces split the line.
    associate (label => text(cell%first:cell%last))
      if (scan(label, " ,;"//tab, kind=lk) == 0) return
      if (dialect%delimiter == " " .or. verify(label, "0123456789. ,;"//tab, kind=lk) == 0) unsplit = cell
    end associate
  end subroutine intern_node

  pure subroutine intern_cell(text, cell, labels, number, status)
    character(len=*), intent(in) :: text
    type(cell_t), intent(in) :: cell
    type(labels_t), intent(inout) :: labels
    integer(ik), intent(out) :: number
    type(status_t), intent(inout) :: status

    character(len=:), allocatable :: label
    integer(lk) :: at, length

    if (cell%value >= 0) then
      call intern_integer(labels, cell%value, number, status)
    else if (ichar(cell%quote) == ichar(" ")) then
      call intern_token(labels, text(cell%first:cell%last), number, status)
    else
      label = text(cell%first:cell%last)
      length = 0
      at = cell%first
      do while (at <= cell%last)
        length = length + 1
        label(length:length) = text(at:at)
        at = at + merge(2, 1, text(at:at) == cell%quote)
      end do
      call intern_token(labels, label(:length), number, status)
    end if
  end subroutine intern_cell

end module hypersis_interning
