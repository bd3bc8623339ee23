!> Reads tables: edge lists, with a hyperedge a row, and bipartite lists, where a column names the hyperedge.
module hypersis_table
  use hypersis_column_names, only: names_any
  use hypersis_dataset, only: dataset_t, add_integer, add_member, add_membership, end_edge, finish_dataset, number_integers, &
                              start_dataset
  use hypersis_header, only: layout_t, find_layout, refuse_title
  use hypersis_kinds, only: ik, lk
  use hypersis_labels, only: labels_t, intern_integer, intern_token, is_known
  use hypersis_lookalikes, only: note_missing_marks, refuse_by_shape
  use hypersis_marks, only: refuse_by_marks
  use hypersis_read_options, only: read_options_t, edge_column, header_absent, header_detect, node_column
  use hypersis_rows, only: cell_t, dialect_t, row_t, detect_delimiter, is_empty, next_row
  use hypersis_status, only: status_t, status_ok, decimal, failed
  use hypersis_text, only: tab, fail_at, is_number, line_end, next_line, quoted, stands_at
  implicit none (type, external)
  private
  public :: read_table

contains

  recursive subroutine read_table(text, options, dataset, status)
    character(len=*), intent(in) :: text
    type(read_options_t), intent(in) :: options
    type(dataset_t), intent(out) :: dataset
    type(status_t), intent(inout) :: status

    type(read_options_t) :: revised
    type(dialect_t) :: dialect
    type(layout_t) :: layout
    type(cell_t) :: unsplit
    integer(lk) :: start
    logical :: guessing, guessed_delimiter

    call start_dataset(dataset, len(text, lk), status)
    call find_dialect(text, options, dialect, start, guessed_delimiter)
    guessing = options%format == "" .and. .not. allocated(options%columns)
    if (guessing) call refuse_by_marks(text, start, dialect, dataset, status)
    if (.not. failed(status)) call find_layout(text, start, dialect, options, layout, dataset, status)
    if (failed(status)) return
    dataset%delimiter = dialect%delimiter
    dataset%format = merge("bipartite", "edgelist ", index(layout%roles, edge_column) > 0)
    call read_rows(text, dialect, layout, guessed_delimiter, dataset, unsplit, status)
    if (failed(status)) return

    revised = options
    if (.not. is_empty(unsplit)) then
      associate (label => text(unsplit%first:unsplit%last))
        if (dialect%delimiter /= tab .or. scan(label, ",;") > 0) then
          call fail_at(text, unsplit%first, quoted(label)//" looks like several labels, but other lines are split at " &
                       //trim(name_of(dialect%delimiter))//". Use one delimiter throughout, or pass delimiter= to name it.", status)
          return
        end if
      end associate
      revised%delimiter = " "  ! numbers between tabs and spaces alike
      call read_table(text, revised, dataset, status)
      return
    else if (header_recurs(text, start, dialect, layout, dataset)) then
      if (layout%named) call refuse_title(text, layout%header_at, "seems to end a heading, but words of that heading " &
                                          //"are labels further down", status)
      revised%header = header_absent
      if (.not. layout%named) call read_table(text, revised, dataset, status)
      return
    end if

    if (dataset%nodes%count == 0) then
      call fail_at(text, len(text, lk), "the file ends before any hyperedge: it is empty, or has only comments and " &
                   //'headers. If labels start with # or %, pass comment="".', status)
    else if (layout%roles == "") then
      if (options%header == header_detect .and. layout%header_at == 0) call refuse_lone_title(text, start, dialect, dataset, status)
      if (guessing) call refuse_by_shape(text, layout%start, dialect, dataset, status)
    end if
    if (.not. failed(status)) call note_missing_marks(text, layout%start, dialect, dataset)
    call finish_dataset(dataset, status)
  end subroutine read_table

  pure subroutine find_dialect(text, options, dialect, start, guessed)
    character(len=*), intent(in) :: text
    type(read_options_t), intent(in) :: options
    type(dialect_t), intent(out) :: dialect
    integer(lk), intent(out) :: start  !! of the first line that counts
    logical, intent(out) :: guessed    !! whether nothing names the delimiter

    integer(lk) :: line

    start = 1
    do line = 1, options%skip_lines
      if (start > len(text, lk)) exit
      start = next_line(text, start)
    end do
    if (allocated(options%comment)) dialect%comment = options%comment
    dialect%delimiter = options%delimiter
    if (stands_at(text, start, "sep=") .and. line_end(text, start) == start + 5) then  ! a hint for Excel
      if (dialect%delimiter == achar(0)) dialect%delimiter = text(start + 4:start + 4)
      start = next_line(text, start)
    end if
    guessed = dialect%delimiter == achar(0)
    if (guessed) dialect%delimiter = detect_delimiter(text(start:), dialect)
  end subroutine find_dialect

  pure character(len=10) function name_of(delimiter)
    character(len=1), intent(in) :: delimiter

    character(len=*), parameter :: names(*) = [character(len=10) :: "spaces", "tabs", "commas", "semicolons"]

    name_of = names(index(" "//tab//",;", delimiter))
  end function name_of

  pure subroutine read_rows(text, dialect, layout, watchful, dataset, unsplit, status)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    type(layout_t), intent(in) :: layout
    logical, intent(in) :: watchful      !! whether to stop at a cell that speaks against the delimiter
    type(dataset_t), intent(inout) :: dataset
    type(cell_t), intent(out) :: unsplit  !! that cell, or an empty one
    type(status_t), intent(inout) :: status

    type(row_t) :: row
    integer(lk) :: at, k, edge_at, n_roles
    integer(ik) :: node, edge, n_known

    unsplit = cell_t(1, 0, -1, " ")
    n_roles = len(layout%roles, lk)
    edge_at = index(layout%roles, edge_column, kind=lk)
    at = layout%start
    do while (status%code == status_ok)
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) exit
      if (n_roles > 0 .and. row%n_cells /= n_roles) call fit_row(text, layout%roles, row, status)
      if (status%code /= status_ok) exit
      edge = 0
      if (edge_at > 0) then
        if (.not. is_empty(row%cells(edge_at))) call intern_cell(text, row%cells(edge_at), dataset%edges, edge, status)
      end if
      do k = 1, row%n_cells
        associate (cell => row%cells(k))
          if (n_roles > 0) then
            if (layout%roles(k:k) /= node_column) cycle
          end if
          if (cell%value >= 0 .and. edge_at == 0) then
            call add_integer(dataset, cell%value, status)
            cycle
          else if (cell%value >= 0) then
            call intern_integer(dataset%nodes, cell%value, node, status)
          else
            if (is_empty(cell)) cycle
            call number_integers(dataset, status)
            n_known = dataset%nodes%count
            call intern_cell(text, cell, dataset%nodes, node, status)
            if (watchful .and. node > n_known .and. cell%quote == " ") then
              if (holds_several(text(cell%first:cell%last), dialect%delimiter)) unsplit = cell
              if (.not. is_empty(unsplit)) return
            end if
          end if
        end associate
        if (edge_at == 0) then
          call add_member(dataset, node, status)
        else if (edge > 0) then
          call add_membership(dataset, node, edge, status)
        end if
      end do
      if (edge_at == 0) call end_edge(dataset, status)
    end do
    call number_integers(dataset, status)
  end subroutine read_rows

  !> Sheds the empty cells of a row that is too long, or fails. A short row may lack only what it can do without.
  pure subroutine fit_row(text, roles, row, status)
    character(len=*), intent(in) :: text, roles
    type(row_t), intent(inout) :: row
    type(status_t), intent(inout) :: status

    integer(lk) :: n_roles, n_needed

    n_roles = len(roles, lk)
    n_needed = max(index(roles, node_column, kind=lk), index(roles, edge_column, kind=lk))
    if (row%n_cells > n_roles) then
      if (all(row%cells(n_roles + 1:row%n_cells)%last < row%cells(n_roles + 1:row%n_cells)%first)) then
        row%n_cells = n_roles
      else if (row%n_filled == n_roles) then
        row%cells(:n_roles) = pack(row%cells(:row%n_cells), row%cells(:row%n_cells)%last >= row%cells(:row%n_cells)%first)
        row%n_cells = n_roles
      end if
    end if
    if (row%n_cells >= n_needed .and. row%n_cells <= n_roles) return
    if (n_roles == 2 .and. index(roles, edge_column) > 0) then
      call fail_at(text, row%start, "expected a node and a hyperedge but found "//decimal(row%n_filled)//" field" &
                   //repeat("s", merge(1, 0, row%n_filled > 1))//'. For one hyperedge a line, pass format="edgelist". ' &
                   //'To leave out a column, pass roles such as columns=["node", "edge", None].', status)
    else
      call fail_at(text, row%start, "expected "//decimal(n_roles)//" fields but found "//decimal(row%n_cells) &
                   //". Give every column a role in columns=, with None for those to leave out. For hyperedges " &
                   //"of any size, pass over the header with skip_lines=.", status)
    end if
  end subroutine fit_row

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

  !> Numbers with a delimiter between them are no label. Nor is a word with a comma, where spaces split the line.
  pure logical function holds_several(label, delimiter)
    character(len=*), intent(in) :: label
    character(len=1), intent(in) :: delimiter

    holds_several = scan(label, " ,;"//tab, kind=lk) > 0
    if (holds_several .and. delimiter /= " ") holds_several = verify(label, "0123456789. ,;"//tab, kind=lk) == 0
  end function holds_several

  !> Whether a word in the rows that were skipped on a guess is also a label.
  logical function header_recurs(text, start, dialect, layout, dataset)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    type(layout_t), intent(in) :: layout
    type(dataset_t), intent(in) :: dataset

    type(row_t) :: row
    type(status_t) :: status
    integer(lk) :: at, k

    header_recurs = .false.
    at = start
    do while (at <= layout%header_at)
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) exit
      do k = 1, row%n_cells
        associate (word => text(row%cells(k)%first:row%cells(k)%last))
          if (.not. is_number(word)) header_recurs = header_recurs .or. is_known(dataset%nodes, word)
        end associate
      end do
    end do
  end function header_recurs

  !> Among labels that are words, a title shows only by sharing none with the rest and by its place or its words.
  pure subroutine refuse_lone_title(text, start, dialect, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    type(dataset_t), intent(in) :: dataset
    type(status_t), intent(inout) :: status

    type(row_t) :: first, second, third
    integer(lk) :: at, k
    logical :: phrase, gap

    at = start
    call next_row(text, dialect, at, first, status)
    call next_row(text, dialect, at, second, status)
    call next_row(text, dialect, at, third, status)
    if (second%n_cells == 0) return
    associate (offsets => dataset%groups%offsets(1:dataset%groups%n_edges), members => dataset%groups%members)
      phrase = first%n_filled == 1 .and. index(text(first%cells(1)%first:first%cells(1)%last), " ") > 0
      if (phrase) phrase = all(offsets(2:) - offsets(:size(offsets) - 1) > 1)
      gap = second%after_gap .and. third%n_cells > 0 .and. .not. third%after_gap
      if (.not. (phrase .or. gap .or. names_any(text, first))) return
      if (all([(is_number(text(first%cells(k)%first:first%cells(k)%last)) .or. is_empty(first%cells(k)), &
                k=1, first%n_cells)])) return
      if (minval(members(offsets(1) + 1:offsets(size(offsets)))) <= maxval(members(:offsets(1)))) return
    end associate
    call refuse_title(text, first%start, "looks like a title or header, and shares no label with the other lines", status)
  end subroutine refuse_lone_title

end module hypersis_table
