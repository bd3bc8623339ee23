!> Tables of zeros and ones, or of ticks: a row for each node and a column for each hyperedge, with or without names.
module hypersis_incidence_table
  use hypersis_dataset, only: dataset_t, add_membership
  use hypersis_interning, only: intern_cell
  use hypersis_kinds, only: ik, lk
  use hypersis_labels, only: labels_t, intern_integer
  use hypersis_rows, only: cell_t, dialect_t, row_t, is_empty, next_row
  use hypersis_status, only: status_t, decimal, failed
  use hypersis_text, only: fail_at, quoted
  implicit none (type, external)
  private
  public :: grid_t, find_grid, read_grid

  integer, parameter :: n_sampled = 200, corner = 32

  type :: grid_t
    logical :: plausible = .false.  !! whether it cannot well be an edge list
    logical :: adjacency = .false.  !! whether rows and columns seem to be the same nodes
    integer(lk) :: start = 0        !! of the first row of ticks; 0 if the table has none
    integer(lk) :: width = 0        !! of a row, with its name
    integer(lk) :: named = 0        !! 1 if rows have names
    type(row_t) :: header           !! with no cells if columns have no names
  end type grid_t

contains

  !> 1 for a member, 0 for none, and -1 for what is no tick.
  pure integer function tick_of(text, cell) result(tick)
    character(len=*), intent(in) :: text
    type(cell_t), intent(in) :: cell

    character(len=*), parameter :: yes = " 1 true True TRUE x X yes Yes YES y Y T "//char(226)//char(156)//char(147)//" ", &
                                   no = " 0 false False FALSE no No NO n N F "

    tick = int(merge(cell%value, -1_lk, cell%value <= 1))
    if (cell%value >= 0 .or. cell%last - cell%first > 30) return
    associate (mark => text(cell%first:cell%last))
      if (is_empty(cell) .or. index(no, " "//mark//" ") > 0) tick = 0
      if (len(mark) == 0 .or. index(mark, " ") > 0) return
      if (index(yes, " "//mark//" ") > 0) tick = 1
      if (len(mark) < 2) return
      if (scan(mark(2:2), ".,") > 0 .and. verify(mark(3:), "0eE+") == 0) tick = index("01", mark(1:1)) - 1
    end associate
  end function tick_of

  !> By its first rows.
  pure subroutine find_grid(text, start, dialect, header, grid)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    logical, intent(in) :: header  !! whether there may be one
    type(grid_t), intent(out) :: grid

    type(row_t) :: row
    type(status_t) :: status
    integer(lk) :: at, k, n_rows, n_clean, n_alike, n_same_names, n_filled
    integer :: ticks(corner, corner), marks(corner)
    logical :: clean

    at = start
    n_rows = 0
    n_clean = 0
    n_alike = 0
    n_same_names = 0
    n_filled = 0
    ticks = 0
    do while (n_rows < n_sampled .and. n_rows - n_clean <= n_clean/2 + 2)
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) exit
      clean = row%n_cells > 1
      do k = 2, row%n_cells
        if (clean) clean = tick_of(text, row%cells(k)) >= 0
      end do
      ! The header is the first row with several cells, unless they are ticks. Any rows above it are titles.
      if (n_filled <= n_rows .and. grid%header%n_cells == 0 .and. header .and. row%n_filled > 1 .and. &
          (.not. clean .or. heads_two(row))) then
        grid = grid_t(header=row)
        n_rows = 0
        n_clean = 0
        cycle
      end if
      if (row%n_cells == 1 .and. n_rows == 0 .and. n_filled == 0 .and. at < start + 1000) cycle
      if (n_rows == 0) grid = grid_t(start=row%start, width=row%n_cells, header=grid%header)
      n_rows = n_rows + 1
      n_filled = n_filled + row%n_filled
      if (.not. clean .or. row%n_cells /= grid%width) cycle
      n_clean = n_clean + 1
      marks = [(merge(tick_of(text, row%cells(min(k, grid%width))), -1, k <= grid%width), k=1, corner)]
      if (marks(1) < 0) grid%named = 1
      if (row%n_filled > 1 .and. max(count(marks == 0), count(marks == 1)) > 1) n_alike = n_alike + 1
      if (n_rows <= corner) ticks(n_rows, :) = marks
      k = grid%header%n_cells - grid%width + 1 + n_rows
      if (k < 1 .or. k > grid%header%n_cells) cycle
      associate (own => row%cells(1), above => grid%header%cells(k))
        if (text(own%first:own%last) == text(above%first:above%last) .and. own%value < 0) n_same_names = n_same_names + 1
      end associate
    end do
    if (3*n_clean < 2*n_rows .or. n_clean < n_rows .and. grid%width < 4) grid%start = 0
    if (grid%start == 0) return
    if (grid%header%n_cells > 0) then
      if (grid%header%n_cells == grid%width - 1 .or. is_empty(grid%header%cells(1))) grid%named = 1
      if (grid%header%n_cells < grid%width - 1 .or. grid%header%n_cells > grid%width) grid%header%n_cells = 0
      if (grid%header%n_cells == 0 .and. n_rows < 6) return
    end if
    associate (n => grid%width - grid%named, side => int(min(n_rows, corner - 1_lk)))
      grid%plausible = n >= 2 .and. n_rows >= merge(2, 3, n > 2 .or. grid%header%n_cells > 0) .and. &
                       (4*n_alike > n_rows .or. grid%named > 0 .and. grid%header%n_cells > 0)
      if (n /= n_rows .and. (n < n_sampled .or. n_rows < n_sampled)) return
      associate (block => ticks(:side, 1 + grid%named:side + grid%named))
        grid%adjacency = n_same_names == n_rows .or. side > 2 .and. all([(block(k, k) == 0, k=1, side)]) .and. &
                         all(block == transpose(block)) .and. count(block > 0) >= min(side, 8)
      end associate
    end associate

  contains

    !> pandas names two columns 0 and 1, and leaves the corner empty.
    pure logical function heads_two(first)
      type(row_t), intent(in) :: first

      heads_two = first%n_cells == 3
      if (heads_two) heads_two = is_empty(first%cells(1)) .and. all(first%cells(2:3)%value == [0, 1])
    end function heads_two

  end subroutine find_grid

  pure subroutine read_grid(text, dialect, grid, transposed, dataset, status)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    type(grid_t), intent(in) :: grid
    logical, intent(in) :: transposed  !! whether the rows are the hyperedges
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    type(row_t) :: row
    integer(lk) :: at, k, last
    integer(ik) :: n_rows, column
    integer :: tick

    last = grid%width  ! but for a delimiter that ends every line
    if (grid%header%n_cells > 0) last = last - merge(1, 0, is_empty(grid%header%cells(grid%header%n_cells)))
    do k = 1, last - grid%named
      if (transposed) call name(dataset%nodes, grid%header, grid%header%n_cells - grid%width + grid%named + k, status)
      if (.not. transposed) call name(dataset%edges, grid%header, grid%header%n_cells - grid%width + grid%named + k, status)
    end do
    at = grid%start
    n_rows = 0
    do while (.not. failed(status))
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) exit
      if (row%n_cells /= grid%width) call fail_at(text, row%start, "expected "//decimal(grid%width)//" cells, as in the rows " &
                                                  //"of zeros and ones above, but found "//decimal(row%n_cells)//".", status)
      if (transposed) call name(dataset%edges, row, grid%named, status)
      if (.not. transposed) call name(dataset%nodes, row, grid%named, status)
      n_rows = n_rows + 1_ik
      do k = 1 + grid%named, merge(0_lk, grid%width, failed(status))
        tick = tick_of(text, row%cells(k))
        column = int(k - grid%named, ik)
        if (k > last .and. .not. is_empty(row%cells(k))) tick = -1
        if (tick < 0) call fail_at(text, row%start, "a table of memberships has only 0 and 1, not " &
                                   //quoted(text(row%cells(k)%first:row%cells(k)%last))//".", status)
        if (tick > 0) call add_membership(dataset, merge(column, n_rows, transposed), merge(n_rows, column, transposed), status)
      end do
    end do

  contains

    !> By a cell, or if there is none by its position from 0.
    pure subroutine name(labels, cells, place, outcome)
      type(labels_t), intent(inout) :: labels
      type(row_t), intent(in) :: cells
      integer(lk), intent(in) :: place
      type(status_t), intent(inout) :: outcome

      integer(ik) :: number, known

      known = labels%count
      if (place < 1 .or. cells%n_cells == 0) then
        call intern_integer(labels, int(known, lk), number, outcome)
        return
      end if
      associate (cell => cells%cells(place))
        call intern_cell(text, cell, labels, number, outcome)
        if (number <= known .or. is_empty(cell)) then
          call fail_at(text, cells%start, "each row and column of a table of zeros and ones needs a name of its own, but " &
                       //quoted(text(cell%first:cell%last))//" is none. If the rows are no such table, pass columns=.", outcome)
        end if
      end associate
    end subroutine name

  end subroutine read_grid

end module hypersis_incidence_table
