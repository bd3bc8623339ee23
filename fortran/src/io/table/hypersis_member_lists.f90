!> Cells that list several members, such as "Ana; Bo" or "['Ana', 'Bo']".
module hypersis_member_lists
  use hypersis_kinds, only: ik, lk
  use hypersis_labels, only: labels_t, intern_token, start_labels
  use hypersis_rows, only: cell_t, dialect_t, row_t, next_row
  use hypersis_status, only: status_t, failed
  use hypersis_values, only: bracketed, fractional, kind_of
  implicit none (type, external)
  private
  public :: separator_of, next_member, find_list_column

  character(len=*), parameter :: separators = ";|, "  !! the first of these that a column has is the one
  integer, parameter :: n_sampled = 1000, most_columns = 64

contains

  !> A blank counts only in brackets, or between numbers, since names have blanks. achar(0) if the column has none.
  pure character(len=1) function separator_of(text, start, dialect, column) result(separator)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start, column
    type(dialect_t), intent(in) :: dialect

    type(row_t) :: row
    type(status_t) :: status
    integer(lk) :: at
    integer :: best, k, n_rows

    at = start
    best = len(separators) + 1
    n_rows = 0
    do while (n_rows < n_sampled .or. best > 2)
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) exit
      n_rows = n_rows + 1
      if (row%n_cells < column) cycle
      associate (cell => text(row%cells(column)%first:row%cells(column)%last))
        if (kind_of(cell) == bracketed .and. index(cell, ",", kind=lk) > 0) then
          best = index(separators, ",")  ! as a program prints a list, whatever is within its quotes
          exit
        end if
        do k = 1, best - 1
          if (separators(k:k) == " " .and. kind_of(cell) /= bracketed .and. verify(cell, "0123456789 ", kind=lk) > 0) cycle
          if (index(cell, separators(k:k), kind=lk) > 0) best = min(best, k)
        end do
      end associate
    end do
    separator = achar(0)
    if (best <= len(separators)) separator = separators(best:best)
  end function separator_of

  !> Takes the first member off a list, without blanks and quotes. The list is empty once there are no more.
  pure subroutine next_member(text, separator, list, member)
    character(len=*), intent(in) :: text
    character(len=1), intent(in) :: separator
    type(cell_t), intent(inout) :: list  !! whose value is -1 before the first
    type(cell_t), intent(out) :: member

    integer(lk) :: after, closing, n

    if (list%value == -1 .and. kind_of(text(list%first:list%last)) == bracketed) then
      list%first = list%first + 1
      list%last = list%last - 1
    end if
    list%value = -2
    list%first = list%first + max(verify(text(list%first:list%last), " ", kind=lk) - 1, 0_lk)
    member = cell_t(list%first, list%last, -1, list%quote)
    after = list%first
    closing = 0
    if (list%first < list%last .and. scan(text(list%first:list%first), "'""") > 0) then
      n = merge(2, 1, text(list%first:list%first) == list%quote)  ! the cell's own quote is doubled
      closing = index(text(list%first + n:list%last), text(list%first:list%first + n - 1), kind=lk)
      if (closing > 0) then
        member = cell_t(list%first + n, list%first + n + closing - 2, -1, list%quote)
        after = member%last + n + 1
      end if
    end if
    associate (gap => index(text(after:list%last), separator, kind=lk))
      after = merge(after + gap - 1, list%last + 1, gap > 0)
    end associate
    if (closing == 0) member%last = list%first + len_trim(text(list%first:after - 1), kind=lk) - 1
    list%first = after + 1
  end subroutine next_member

  !> The one column whose cells are lists of members that recur, or 0. In names such as "Doe, J" the parts recur less
  !> than the whole does.
  pure subroutine find_list_column(text, start, dialect, found, width, first_differs)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    integer(lk), intent(out) :: found, width
    logical, intent(out) :: first_differs  !! whether no two rows start alike

    type(row_t) :: row
    type(labels_t) :: firsts, parts, wholes
    type(cell_t) :: list, member
    type(status_t) :: status
    integer(lk) :: n_lists(most_columns), at, k, n_rows, n_parts, n, fewest, most
    integer(ik) :: number
    character(len=1) :: separator
    logical :: quoted

    quoted = .false.
    found = 0
    width = 0
    first_differs = .false.
    n_lists = 0
    at = start
    do n_rows = 0, n_sampled - 1
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) exit
      if (n_rows == 0) width = row%n_cells
      if (row%n_cells /= width .or. width > most_columns) return
      quoted = quoted .or. row%cells(1)%quote /= " "
      do k = 1, width
        associate (cell => text(row%cells(k)%first:row%cells(k)%last))
          if (row%cells(k)%value >= 0 .or. scan(cell, separators, kind=lk) == 0 .or. kind_of(cell) == fractional) cycle
          if (index(cell, ":", kind=lk) > 0 .and. kind_of(cell) == bracketed) cycle
          if (scan(cell, ";|", kind=lk) > 0 .or. kind_of(cell) == bracketed .or. verify(cell, "0123456789, ", kind=lk) == 0) then
            n_lists(k) = n_lists(k) + 3
          else if (index(cell, ",", kind=lk) > 0) then
            n_lists(k) = n_lists(k) + merge(3, 1, index(cell, ",", kind=lk) /= index(cell, ",", back=.true., kind=lk))
          end if
        end associate
      end do
    end do
    if (n_rows < 2 .or. count(n_lists > n_rows) /= 1 .or. width == 1 .and. .not. quoted) return
    found = maxloc(n_lists, dim=1, kind=lk)

    separator = separator_of(text(:at - 1), start, dialect, found)
    call start_labels(firsts, 0_lk, status)
    call start_labels(parts, 0_lk, status)
    call start_labels(wholes, 0_lk, status)
    at = start
    n_parts = 0
    fewest = huge(fewest)
    most = 0
    do k = 1, merge(0_lk, n_rows, failed(status))
      call next_row(text, dialect, at, row, status)
      list = row%cells(found)
      call intern_token(firsts, text(row%cells(1)%first:row%cells(1)%last), number, status)
      n = wholes%count
      call intern_token(wholes, text(list%first:list%last), number, status)
      if (number <= n) cycle
      list%value = -1
      n = 0
      do while (list%first <= list%last)
        call next_member(text, separator, list, member)
        call intern_token(parts, text(member%first:member%last), number, status)
        n = n + 1
      end do
      n_parts = n_parts + n
      fewest = min(fewest, n)
      most = max(most, n)
    end do
    first_differs = firsts%count == n_rows .and. found > 1
    if (parts%count == n_parts .or. 2*wholes%count <= n_rows .and. .not. first_differs) found = 0
    if (fewest == most .and. .not. first_differs .and. width > 1) found = 0
  end subroutine find_list_column

end module hypersis_member_lists
