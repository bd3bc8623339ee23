!> Splits text into rows of cells, passing over comments and empty rows.
module hypersis_rows
  use hypersis_growth, only: file_content
  use hypersis_kinds, only: lk
  use hypersis_labels, only: safe_digits
  use hypersis_status, only: status_t, check_allocation, decimal, failed
  use hypersis_text, only: byte_order_mark, cr, lf, tab, byte, fail_at, is_digit, line_end, line_text, next_line, stands_at
  implicit none (type, external)
  private
  public :: dialect_t, cell_t, row_t, next_row, add_room, detect_delimiter, starts_comment, is_empty

  type :: dialect_t
    character(len=1) :: delimiter = " "       !! a space stands for any run of blanks
    character(len=:), allocatable :: comment  !! if not allocated, the usual marks
    logical :: guessed = .false.              !! whether nothing named the delimiter
  end type dialect_t

  type :: cell_t
    integer(lk) :: first, last  !! without blanks around it, or quotes
    integer(lk) :: value        !! of a bare plain integer from 0 up; -1 for anything else
    character(len=1) :: quote   !! that enclosed it, and is doubled within it; a space if none did
  end type cell_t

  type :: row_t
    integer(lk) :: start = 0
    integer(lk) :: n_cells = 0       !! 0 at the end of the text, and after a failure
    integer(lk) :: n_filled = 0      !! cells that are not empty
    logical :: after_gap = .false.   !! whether the line before it is empty or a comment
    type(cell_t), allocatable :: cells(:)
  end type row_t

  integer, parameter, public :: sample_lines = 1000  !! how far the detection of a dialect or format looks

contains

  pure subroutine next_row(text, dialect, at, row, status)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    integer(lk), intent(inout) :: at  !! the start of a line
    type(row_t), intent(inout) :: row
    type(status_t), intent(inout) :: status

    type(cell_t) :: cell
    character(len=1) :: c, delimiter
    integer(lk) :: p, first, value, digit, n_cells, n_filled, room

    row%n_cells = 0
    row%n_filled = 0
    row%after_gap = .false.
    room = 0
    if (allocated(row%cells)) room = size(row%cells, kind=lk)
    delimiter = dialect%delimiter
    do while (at <= len(text, lk))
      row%start = at
      p = at
      n_cells = 0
      n_filled = 0
      do
        if (n_cells == room) then
          call add_room(row, status)
          if (failed(status)) return
          room = size(row%cells, kind=lk)
        end if
        ! Most cells of most files are a few digits and nothing else.
        first = p
        value = 0
        do while (p <= min(len(text, lk), first + safe_digits - 1))
          digit = ichar(text(p:p), lk) - ichar("0", lk)
          if (digit < 0 .or. digit > 9) exit
          value = 10*value + digit
          p = p + 1
        end do
        c = byte_at(text, p)
        if (p > first .and. (c == delimiter .or. c == lf .or. c == cr) &
            .and. (byte_at(text, first) /= "0" .or. p == first + 1)) then
          n_cells = n_cells + 1
          n_filled = n_filled + 1
          row%cells(n_cells) = cell_t(first, p - 1, value, " ")
        else
          call scan_cell(text, dialect, first, row%cells(:n_cells), cell, status)
          if (failed(status)) return
          p = first
          c = byte_at(text, p)
          if (.not. is_empty(cell)) n_filled = n_filled + 1
          if (.not. is_empty(cell) .or. ichar(delimiter) /= ichar(" ") .or. ichar(cell%quote) /= ichar(" ")) then
            n_cells = n_cells + 1
            row%cells(n_cells) = cell
          end if
        end if
        if (c == lf .or. c == cr) exit
        if (c == delimiter) p = p + 1
      end do
      at = p + merge(2, 1, c == cr .and. byte_at(text, p + 1) == lf)
      if (n_filled > 0) then
        row%n_cells = n_cells
        row%n_filled = n_filled
        return
      end if
      row%after_gap = .true.
    end do
  end subroutine next_row

  pure logical function is_empty(cell)
    type(cell_t), intent(in) :: cell

    is_empty = cell%last < cell%first
  end function is_empty

  !> The text reads as if a line feed followed it.
  pure character(len=1) function byte_at(text, at)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at

    byte_at = lf
    if (at <= len(text, lk)) byte_at = text(at:at)
  end function byte_at

  pure subroutine add_room(row, status)
    type(row_t), intent(inout) :: row
    type(status_t), intent(inout) :: status

    type(cell_t), allocatable :: cells(:)
    integer(lk) :: room
    integer :: stat

    room = 0
    if (allocated(row%cells)) room = size(row%cells, kind=lk)
    allocate (cells(max(64_lk, 2*room)), stat=stat)
    call check_allocation(stat, file_content, status)
    if (stat /= 0) return
    if (room > 0) cells(:room) = row%cells
    call move_alloc(cells, row%cells)
  end subroutine add_room

  !> Reads any cell, and moves to the delimiter or line end after it.
  pure subroutine scan_cell(text, dialect, at, before, cell, status)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    integer(lk), intent(inout) :: at
    type(cell_t), intent(in) :: before(:)  !! the earlier cells of the row
    type(cell_t), intent(out) :: cell
    type(status_t), intent(inout) :: status

    character(len=1) :: c
    logical :: own_comment

    at = after_blanks(text, at, dialect%delimiter)
    cell = cell_t(at, at - 1, -1, " ")
    c = byte_at(text, at)
    if (size(before) == 0) then
      if (starts_comment(text, at, dialect)) at = line_end(text, at)
    end if
    if (c == '"' .or. c == "'") then
      call scan_quoted(text, dialect, at, cell, status)
      if (cell%quote /= " " .or. failed(status)) return
    end if

    own_comment = allocated(dialect%comment)
    do while (at <= len(text, lk))
      c = text(at:at)
      if (c == dialect%delimiter .or. c == lf .or. c == cr) exit
      if (own_comment) then
        if (starts_comment(text, at, dialect)) then
          at = line_end(text, at)
          exit
        end if
      end if
      if (iand(ichar(c), 255) <= iachar("#") .or. iand(ichar(c), 255) >= 194) then
        if (blank_width(text, at) > 0) then
          if (dialect%delimiter == " ") exit
          at = at + blank_width(text, at)
          cycle
        else if (c == "#" .and. .not. own_comment) then
          call meet_hash(text, at, before, cell, status)
          if (byte_at(text, at) /= "#" .or. failed(status)) exit
        else if (byte(c) < 32) then
          call fail_at(text, at, "byte "//decimal(byte(c))//" is no character of a text file. " &
                       //"The file is binary or damaged, or in another encoding.", status)
          exit
        else if (stands_at(text, at, char(194)//char(133)) .or. stands_at(text, at, char(226)//char(128)//char(168))) then
          call fail_at(text, at, "a label holds a Unicode line separator. End the lines with LF, CR LF or CR.", status)
          exit
        end if
      end if
      cell%last = at
      at = at + 1
    end do
  end subroutine scan_cell

  !> A "#" within a row starts a comment if it stands alone or follows numbers. Inside a label it is part of it.
  pure subroutine meet_hash(text, at, before, cell, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(inout) :: at  !! moves to the end of the line if it is a comment
    type(cell_t), intent(in) :: before(:), cell
    type(status_t), intent(inout) :: status

    logical :: after_blank, after_numbers, before_blank
    integer(lk) :: width, k

    after_blank = .false.
    do width = 1, min(3_lk, at - 1)
      if (blank_width(text, at - width) == width) after_blank = .true.
    end do
    before_blank = blank_width(text, at + 1) > 0 .or. scan(byte_at(text, at + 1), "#"//lf//cr) > 0
    after_numbers = after_blank
    if (after_numbers) after_numbers = verify(text(cell%first:cell%last), "0123456789", kind=lk) == 0
    do k = size(before, kind=lk), 1, -1  ! backwards, so that a long row is searched only once
      if (.not. after_numbers) exit
      after_numbers = before(k)%value >= 0
    end do
    if (after_numbers .or. (before_blank .and. (after_blank .or. is_empty(cell)))) then
      at = line_end(text, at)
    else if (is_empty(cell)) then
      call fail_at(text, at, line_text(text, at)//" may be a comment or a label. " &
                   //'Pass comment="#" if it is a comment, and comment="" if labels start with #.', status)
    end if
  end subroutine meet_hash

  !> A single quote that encloses no whole cell is an apostrophe: then nothing changes.
  pure subroutine scan_quoted(text, dialect, at, cell, status)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    integer(lk), intent(inout) :: at
    type(cell_t), intent(inout) :: cell
    type(status_t), intent(inout) :: status

    character(len=1) :: quote, c
    integer(lk) :: last, p
    logical :: whole

    quote = text(at:at)
    last = at
    do
      c = byte_at(text, last + 1)
      if (iand(ichar(c), 224) == 0 .and. c /= tab) exit
      if (c == quote) then
        if (byte_at(text, last + 2) /= quote) exit
        last = last + 1
      end if
      last = last + 1
    end do
    whole = c == quote
    if (whole) then
      p = after_blanks(text, last + 2, dialect%delimiter)
      if (starts_comment(text, p, dialect) .and. (dialect%delimiter /= " " .or. p == last + 2)) p = line_end(text, p)
      c = byte_at(text, p)
      whole = c == dialect%delimiter .or. c == lf .or. c == cr .or. (dialect%delimiter == " " .and. p > last + 2)
    end if
    if (whole) then
      cell = cell_t(at + 1, last, -1, quote)
      at = merge(last + 2, p, dialect%delimiter == " " .and. c /= lf .and. c /= cr)
    else if (quote == '"') then
      call fail_at(text, at, "the quotes in "//line_text(text, at)//" do not enclose a whole label. " &
                   //"Close them on the same line, write a quote within a label twice, or pass the right delimiter=.", status)
    end if
  end subroutine scan_quoted

  !> The bytes of the blank at this place, or 0. Besides spaces and tabs there are those that text picks up
  !> unseen: page breaks, the end mark of DOS, spaces that do not break or have no width, and stray byte-order marks.
  pure integer function blank_width(text, at)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at

    select case (iand(ichar(byte_at(text, at)), 255))
    case (9, 11, 12, 26, 32)
      blank_width = 1
    case (194)
      blank_width = merge(2, 0, byte_at(text, at + 1) == char(160))
    case (226)
      blank_width = merge(3, 0, byte_at(text, at + 1) == char(128) .and. &
                          any(byte(byte_at(text, at + 2)) == [130, 131, 137, 139, 142, 143, 175]))
    case (227)
      blank_width = merge(3, 0, stands_at(text, at + 1, char(128)//char(128)))
    case (239)
      blank_width = merge(3, 0, stands_at(text, at, byte_order_mark))
    case default
      blank_width = 0
    end select
  end function blank_width

  pure integer(lk) function after_blanks(text, at, delimiter)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at
    character(len=1), intent(in) :: delimiter  !! a tab is no blank if it is this

    after_blanks = at
    do while (blank_width(text, after_blanks) > 0)
      if (delimiter == tab .and. text(after_blanks:after_blanks) == tab) exit
      after_blanks = after_blanks + blank_width(text, after_blanks)
    end do
  end function after_blanks

  !> Whether a line that starts here is a comment.
  pure logical function starts_comment(text, at, dialect)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at
    type(dialect_t), intent(in) :: dialect

    character(len=*), parameter :: sheet_errors(*) = [character(len=7) :: "#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"]
    integer :: k

    if (allocated(dialect%comment)) then
      starts_comment = len(dialect%comment) > 0 .and. stands_at(text, at, dialect%comment)
    else
      select case (byte_at(text, at))
      case ("#")
        starts_comment = .not. any([(stands_at(text, at, trim(sheet_errors(k))), k=1, size(sheet_errors))])
      case ("%")
        starts_comment = .true.
      case ("/", "`")  ! the second is the fence of a block that was copied from Markdown
        starts_comment = stands_at(text, at, "//") .or. stands_at(text, at, "```")
      case default
        starts_comment = .false.
      end select
    end if
  end function starts_comment

  !> The delimiter that most lines have outside quotes. In a tie the one rarer in labels wins, but for one comma
  !> before a list with semicolons.
  pure character(len=1) function detect_delimiter(text, dialect)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect

    character(len=*), parameter :: candidates = tab//";, "
    integer :: votes(len(candidates)), n_lines, k
    logical :: seen(len(candidates)), in_quotes, tab_pending, space_pending
    character(len=1) :: c
    integer(lk) :: start, at
    logical :: lists

    lists = .true.
    votes = 0
    n_lines = 0
    start = 1
    do while (start <= len(text, lk) .and. n_lines < sample_lines)
      start = after_blanks(text, start, " ")
      seen = .false.
      in_quotes = .false.
      tab_pending = .false.
      space_pending = .false.
      do at = start, line_end(text, start) - 1
        c = text(at:at)
        if (c == '"') in_quotes = .not. in_quotes
        if (in_quotes .and. c /= '"') cycle
        if (at == start .or. allocated(dialect%comment) .or. (c == "#" .and. .not. is_digit(byte_at(text, at + 1)) &
                                                               .and. (tab_pending .or. space_pending))) then
          if (starts_comment(text, at, dialect)) exit
        end if
        ! Blanks count only between two labels, and not beside a comma or semicolon.
        if (c == tab .or. c == " ") then
          if (scan(text(at - 1:at - 1), ",;") > 0) cycle
          tab_pending = tab_pending .or. c == tab
          space_pending = space_pending .or. c == " "
        else
          seen = seen .or. [tab_pending .and. c /= "," .and. c /= ";", c == ";", c == ",", space_pending]
          tab_pending = .false.
          space_pending = .false.
        end if
      end do
      associate (line => text(start:at - 1), comma => index(text(start:at - 1), ",", kind=lk))
        if (seen(2)) lists = lists .and. comma > 1 .and. comma == index(line, ",", back=.true., kind=lk) .and. &
                             comma < index(line, ";", kind=lk) .and. byte_at(line, comma + 1) /= " "
      end associate
      seen(4) = seen(4) .and. .not. any(seen(:3))
      where (seen) votes = votes + 1
      if (any(seen)) n_lines = n_lines + 1
      start = next_line(text, start)
    end do
    k = merge(maxloc(votes, 1), len(candidates), n_lines > 0)
    if (k == 2 .and. votes(3) == votes(2) .and. lists .and. n_lines > 1) k = 3
    detect_delimiter = candidates(k:k)
  end function detect_delimiter

end module hypersis_rows
