!> Headers that show only once the rows below them are known.
module hypersis_hidden_header
  use hypersis_column_names, only: meanings_of, names_any, names_columns, roles_of, unknown_name
  use hypersis_dataset, only: dataset_t
  use hypersis_header, only: layout_t, refuse_title
  use hypersis_kinds, only: lk
  use hypersis_labels, only: is_known, string_label
  use hypersis_read_options, only: are_usable, node_column
  use hypersis_rows, only: dialect_t, row_t, is_empty, next_row
  use hypersis_status, only: status_t, failed
  use hypersis_text, only: is_number, next_line
  implicit none (type, external)
  private
  public :: header_recurs, is_unique_row, refuse_lone_title, read_commented_header

contains

  !> Whether a word in the rows that were skipped on a guess is also a label.
  pure logical function header_recurs(text, start, dialect, layout, dataset)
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
  pure subroutine refuse_lone_title(text, dialect, layout, dataset, status)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    type(layout_t), intent(in) :: layout
    type(dataset_t), intent(in) :: dataset
    type(status_t), intent(inout) :: status

    type(row_t) :: first, second, third
    integer(lk) :: at, k
    logical :: phrase, gap

    at = layout%start
    call next_row(text, dialect, at, first, status)
    call next_row(text, dialect, at, second, status)
    call next_row(text, dialect, at, third, status)
    if (second%n_cells == 0 .or. dataset%groups%n_edges < 2) return
    if (all([(is_number(text(first%cells(k)%first:first%cells(k)%last)) .or. is_empty(first%cells(k)), k=1, first%n_cells)])) return
    associate (offsets => dataset%groups%offsets(1:dataset%groups%n_edges), members => dataset%groups%members)
      if (minval(members(offsets(1) + 1:offsets(size(offsets)))) <= maxval(members(:offsets(1)))) return
      phrase = first%n_filled == 1 .and. index(text(first%cells(1)%first:first%cells(1)%last), " ") > 0
      if (phrase) phrase = all(offsets(2:) - offsets(:size(offsets) - 1) > 1)
      gap = second%after_gap .and. third%n_cells > 0 .and. .not. third%after_gap
    end associate
    if (phrase .or. gap .or. names_any(text, first)) then
      call refuse_title(text, first%start, "looks like a title or header, and shares no label with the other lines", status)
    end if
  end subroutine refuse_lone_title

  !> Whether the first row has only words that come nowhere else, though labels often recur.
  pure logical function is_unique_row(dataset)
    type(dataset_t), intent(in) :: dataset

    associate (n => dataset%groups%offsets(1), members => dataset%groups%members(:dataset%groups%offsets(dataset%groups%n_edges)))
      is_unique_row = size(members, kind=lk) > 2_lk*dataset%nodes%count .and. dataset%groups%n_edges > 10
      if (is_unique_row) is_unique_row = all(dataset%nodes%items(members(:n))%kind == string_label) .and. &
                                         minval(members(n + 1:)) > maxval(members(:n)) .and. &
                                         scan(dataset%nodes%pool(:sum(dataset%nodes%items(members(:n))%length)), "0123456789") == 0
    end associate
  end function is_unique_row

  !> NumPy writes a header as a comment, such as "# edge node". There are no roles unless the line above the first
  !> row names columns other than nodes.
  pure subroutine read_commented_header(text, start, first_row, dialect, width, odd, roles)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start, first_row, width
    type(dialect_t), intent(in) :: dialect
    logical, intent(in) :: odd  !! whether the columns are not all alike; if they are, every name must be known
    character(len=:), allocatable, intent(out) :: roles

    type(row_t) :: rows(1)
    type(status_t) :: status
    character(len=:), allocatable :: meanings
    integer(lk) :: line, at

    roles = ""
    line = start
    do while (next_line(text, line) < first_row)
      line = next_line(text, line)
    end do
    if (line == first_row .or. scan(text(line:line), "#%") == 0 .or. width < 2) return
    at = line + 1
    call next_row(text(:first_row - 1), dialect, at, rows(1), status)
    if (rows(1)%n_cells /= width) return
    call meanings_of(text, rows, 1, meanings, status)
    if (failed(status)) return
    if (index(meanings, unknown_name) > 0 .and. .not. odd .or. .not. names_columns(meanings, width)) return
    if (verify(roles_of(meanings), node_column) > 0 .and. are_usable(roles_of(meanings))) roles = roles_of(meanings)
  end subroutine read_commented_header

end module hypersis_hidden_header
