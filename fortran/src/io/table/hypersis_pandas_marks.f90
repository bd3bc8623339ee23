!> What `DataFrame.to_csv` makes of rows of different lengths. It pads them with empty cells, writes the integers of a
!> padded column as 3.0, and names the columns 0, 1, 2.
module hypersis_pandas_marks
  use hypersis_kinds, only: lk
  use hypersis_rows, only: dialect_t, row_t, is_empty, next_row, sample_lines
  use hypersis_status, only: status_t, decimal
  use hypersis_text, only: is_number, is_plain_integer
  implicit none (type, external)
  private
  public :: pandas_t, find_pandas

  type :: pandas_t
    logical :: counts_columns = .false.  !! whether the first row is 0, 1, 2 and so on, over rows of its length
    logical :: headed = .false.          !! whether the first row has no number, or starts with an empty cell
    logical :: unlike = .false.          !! whether some column has no plain integer below it
    logical :: leaps = .false.           !! whether the second row starts with a large label, unlike a list in order
    logical :: padded = .false.          !! whether some row ends in an empty cell
    logical :: floats = .false.          !! whether the padded columns, and no others, have only such as 3.0
  end type pandas_t

contains

  pure type(pandas_t) function find_pandas(text, start, dialect) result(pandas)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect

    type(row_t) :: first, row
    type(status_t) :: status
    logical, allocatable :: gaps(:), integers(:), floats(:), others(:)  ! by column
    integer(lk) :: at, k, n_rows, width

    pandas = pandas_t()
    at = start
    call next_row(text, dialect, at, first, status)
    if (first%n_cells < 2 .or. first%n_cells > 100000) return
    associate (cells => first%cells(:first%n_filled))
      pandas%counts_columns = size(cells) > 1
      do k = 1, size(cells)
        if (pandas%counts_columns) pandas%counts_columns = text(cells(k)%first:cells(k)%last) == decimal(k - 1)
      end do
      pandas%headed = is_empty(cells(1)) .or. .not. any([(is_number(text(cells(k)%first:cells(k)%last)), k=1, size(cells))])
    end associate
    width = merge(first%n_filled, first%n_cells, pandas%counts_columns)
    allocate (gaps(width), integers(width), floats(width), others(width), source=.false.)
    if (.not. (pandas%counts_columns .or. pandas%headed)) at = start
    n_rows = 0
    do while (n_rows < sample_lines .or. any(floats .and. .not. gaps) .and. .not. any(others))
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) exit
      if (row%n_cells /= first%n_cells) pandas = pandas_t()
      if (row%n_cells /= first%n_cells) return
      n_rows = n_rows + 1
      if (n_rows == 1) pandas%leaps = row%cells(1)%value > 2*row%n_cells .and. dialect%delimiter == ","
      if (any(row%cells(width + 1:row%n_cells)%last >= row%cells(width + 1:row%n_cells)%first)) pandas%counts_columns = .false.
      do k = 1, width
        associate (cell => text(row%cells(k)%first:row%cells(k)%last), n => row%cells(k)%last - row%cells(k)%first + 1)
          if (n == 0) then
            gaps(k) = .true.
          else if (is_plain_integer(cell)) then
            integers(k) = .true.
          else if (is_plain_integer(cell(:n - 2)) .and. cell(max(n - 1, 1_lk):) == ".0") then
            floats(k) = .true.
          else
            others(k) = .true.
          end if
        end associate
      end do
    end do
    pandas%padded = gaps(size(gaps))
    pandas%unlike = n_rows > 1 .and. any((floats .or. others) .and. .not. integers)
    pandas%floats = pandas%padded .and. any(floats) .and. all(floats .eqv. gaps) .and. .not. any(others .or. floats .and. integers)
  end function find_pandas

end module hypersis_pandas_marks
