!> Where the data of a table starts, below any titles and header, and what its columns mean.
module hypersis_header
  use hypersis_column_names, only: unknown_name, meanings_of, name_intervals, names_columns, roles_of
  use hypersis_dataset, only: dataset_t, add_note
  use hypersis_kinds, only: lk
  use hypersis_pandas_marks, only: pandas_t, find_pandas
  use hypersis_read_options, only: read_options_t, edge_column, header_absent, header_present, ignored_column, node_column, &
                                   time_column, weight_column, are_contacts, as_option, count_of, without, duration_column, &
                                   end_column, list_column
  use hypersis_rows, only: dialect_t, row_t, is_empty, next_row
  use hypersis_status, only: status_t, decimal, failed
  use hypersis_text, only: fail_at, is_number, line_end, line_of, line_text, quoted
  implicit none (type, external)
  private
  public :: layout_t, find_layout, refuse_title, refuse_unclear

  type :: layout_t
    integer(lk) :: start = 1                !! of the data
    integer(lk) :: header_at = 0            !! of the last row above the data, if it was detected and not declared
    logical :: named = .false.              !! whether that row was known by its names, and not just by its look
    character(len=:), allocatable :: roles  !! of each column; empty if all cells are members, however many
    integer(lk) :: title_at = 0             !! of the last row that may or may not be a header: options must skip it
    logical :: floats = .false.             !! whether 3.0 stands for 3
    logical :: doubted = .false.            !! whether a note says that some of its members may be none
    logical :: unclear = .false.            !! whether that row names some columns that are no nodes, and not which are
    logical :: assumed = .false.            !! whether unknown names were taken for those of members
    logical :: has_times = .false.          !! whether a column seems to hold times, be it among the roles or not
  end type layout_t

  integer, parameter :: most_above = 6  !! rows of titles and header
  integer, parameter :: n_sampled = 100

contains

  subroutine find_layout(text, start, dialect, options, layout, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    type(read_options_t), intent(in) :: options
    type(layout_t), intent(out) :: layout
    type(dataset_t), intent(inout) :: dataset  !! for notes
    type(status_t), intent(inout) :: status

    type(row_t) :: rows(most_above + 1)
    type(pandas_t) :: pandas
    character(len=:), allocatable :: meanings
    integer(lk) :: at, n_numbers(n_sampled), n_filled(n_sampled)
    logical :: digits(n_sampled), timed(n_sampled)
    integer :: n_rows, header, k

    layout%start = start
    layout%roles = ""
    if (options%format == "bipartite") layout%roles = node_column//edge_column
    if (allocated(options%columns)) layout%roles = options%columns
    pandas = find_pandas(text, start, dialect)
    layout%floats = pandas%floats
    if (options%header == header_absent) return

    call sample(text, start, dialect, rows, n_numbers, n_filled, digits, timed, n_rows)
    if (n_rows == 0) return
    if (pandas%counts_columns .and. options%header /= header_present) then
      if (pandas%floats .or. pandas%unlike) then
        layout%start = line_end(text, rows(1)%start)
        return
      else if ((pandas%padded .or. pandas%leaps) .and. options%format == "") then
        layout%title_at = rows(1)%start
        call add_note(dataset, text, rows(1)%start, line_text(text, rows(1)%start)//" is read as a hyperedge, but is also " &
                      //"the header that pandas writes. Pass skip_lines="//decimal(line_of(text, rows(1)%start)) &
                      //" if it is that, and header=False if it is data.")
      end if
    else if (pandas%floats .and. .not. pandas%headed .and. options%format == "" .and. .not. allocated(options%columns)) then
      call add_note(dataset, text, rows(1)%start, "labels such as 3.0 were read as integers, since pandas writes them so in " &
                    //'a column with gaps. Pass format="edgelist" to confirm that, or columns= if they are weights.')
    end if
    header = 0
    do k = 1, min(n_rows, most_above)
      if ((options%format == "contacts" .or. options%with_times) .and. .not. digits(k)) then
        call meanings_of(text, rows(k:k), 1, meanings, status)  ! no contact, whatever the labels below it
      else
        call meanings_of(text, rows, k, meanings, status)
      end if
      if (failed(status)) return
      if (options%with_times) call name_intervals(text, rows(k), meanings)
      layout%named = options%header == header_present .or. heads_index(text, rows(k), rows(k + 1))
      if (n_numbers(k) == 0 .and. n_filled(k) > 1) then
        layout%named = layout%named .or. names_columns(meanings, rows(k + 1)%n_cells)
        if (options%with_times .and. index(meanings, time_column) > 0) layout%named = .true.
      end if
      if (layout%named) header = k
      if (layout%named .or. n_numbers(k) == n_filled(k)) exit
    end do

    if (header > 1) then
      ! Among words, only its single cell or a gap sets a title apart from a hyperedge.
      if (n_filled(header - 1) > 1 .and. .not. rows(header)%after_gap .and. any(n_numbers(header + 1:n_rows) == 0)) then
        call refuse_title(text, rows(header - 1)%start, "stands above what looks like a header", status)
      end if
      call add_note(dataset, text, rows(1)%start, line_text(text, rows(1)%start)//" was skipped as a title. " &
                    //"Pass skip_lines="//decimal(line_of(text, rows(header)%start) - 1)//" to say so.")
    else if (header == 0) then
      header = words_above_numbers(n_numbers(:n_rows))
      ! So do words above codes, such as g1 or C0017636.
      if (n_rows > 4 .and. .not. digits(1) .and. all(digits(2:n_rows) .and. n_filled(2:n_rows) == n_filled(1))) header = 1
      ! And whatever stands above the first time in a list of contacts.
      k = findloc(timed(:n_rows), .true., 1) - 1
      if (options%format == "contacts" .and. k > 0 .and. k <= most_above) then
        if (all(timed(k + 1:n_rows)) .and. all(n_numbers(:k) < 2)) header = k
      end if
      if (header > 0) then
        call meanings_of(text, rows, header, meanings, status)
      else
        k = findloc(n_numbers(:n_rows) < n_filled(:n_rows), .true., 1, back=.true.)
        if (k > 0 .and. k <= most_above .and. n_rows >= 4*k .and. all(n_numbers(:k) < n_filled(:k))) then
          call refuse_title(text, rows(k)%start, "has words, and the lines below have only numbers", status)
        end if
        return
      end if
    end if
    if (failed(status)) return

    at = rows(header)%start
    layout%start = line_end(text, at)
    if (options%header /= header_present) layout%header_at = at
    pandas = find_pandas(text, layout%start, dialect)
    if (pandas%counts_columns .and. pandas%floats) layout%start = line_end(text, rows(header + 1)%start)  ! below a title
    layout%floats = layout%floats .or. pandas%floats
    if (.not. layout%named) then
      layout%title_at = at
      call pass_unknown_header(text, rows(header), rows(header + 1), meanings, options%format, layout, dataset, status)
    else if (.not. allocated(options%columns)) then
      call assign_roles(text, rows(header), meanings, options, layout, dataset, status)
      associate (next => rows(header + 1))  ! R's write.table has no name, and no gap, above its row numbers
        if (next%n_cells /= rows(header)%n_cells + 1 .or. layout%roles == "") return
        if (text(next%cells(1)%first:next%cells(1)%last) == "1" .and. next%cells(1)%quote /= " ") then
          layout%roles = ignored_column//layout%roles
        end if
      end associate
    end if
  end subroutine find_layout

  !> Keeps the first rows, and counts the cells of some more. A fault in them is left for the reader to meet.
  pure subroutine sample(text, start, dialect, rows, n_numbers, n_filled, digits, timed, n_rows)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    type(row_t), intent(inout) :: rows(:)
    integer(lk), intent(out) :: n_numbers(:), n_filled(:)
    logical, intent(out) :: digits(:)  !! whether the row has any
    logical, intent(out) :: timed(:)   !! whether it starts with a number
    integer, intent(out) :: n_rows

    type(row_t) :: row
    type(status_t) :: status
    integer(lk) :: at, k

    at = start
    n_rows = 0
    do while (n_rows < size(n_numbers))
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) exit
      n_rows = n_rows + 1
      if (n_rows <= size(rows)) rows(n_rows) = row
      n_filled(n_rows) = row%n_filled
      digits(n_rows) = scan(text(row%cells(1)%first:row%cells(row%n_cells)%last), "0123456789", kind=lk) > 0
      n_numbers(n_rows) = 0
      timed(n_rows) = .false.
      do k = 1, row%n_cells
        if (row%cells(k)%value < 0) then
          if (.not. is_number(text(row%cells(k)%first:row%cells(k)%last))) cycle
        end if
        n_numbers(n_rows) = n_numbers(n_rows) + 1
        if (k == 1) timed(n_rows) = .true.
      end do
    end do
  end subroutine sample

  !> pandas and R save row numbers in a first column that has no name.
  pure logical function heads_index(text, row, next)
    character(len=*), intent(in) :: text
    type(row_t), intent(in) :: row, next

    heads_index = .false.
    if (next%n_cells /= row%n_cells .or. row%n_filled /= row%n_cells - 1 .or. row%n_filled < 2) return
    heads_index = is_empty(row%cells(1)) .and. any(text(next%cells(1)%first:next%cells(1)%last) == ["0", "1"])
  end function heads_index

  !> How many rows with no number stand above at least twice as many that each have one; else 0.
  pure integer function words_above_numbers(n_numbers) result(n_above)
    integer(lk), intent(in) :: n_numbers(:)

    n_above = max(findloc(n_numbers > 0, .true., 1) - 1, 0)
    if (n_above > most_above .or. size(n_numbers) < 3*n_above .or. any(n_numbers(n_above + 1:) == 0)) n_above = 0
  end function words_above_numbers

  pure subroutine pass_unknown_header(text, row, next, meanings, format, layout, dataset, status)
    character(len=*), intent(in) :: text, meanings, format
    type(row_t), intent(in) :: row, next
    type(layout_t), intent(inout) :: layout
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    character(len=:), allocatable :: note

    note = line_text(text, row%start)//" was skipped as a title or header. Pass header=False if it is data."
    if (layout%roles == "" .and. format /= "contacts" .and. row%n_cells == next%n_cells .and. row%n_filled > 1) then
      layout%unclear = scan(meanings, edge_column//ignored_column//time_column//weight_column) > 0
      if (layout%unclear .and. format /= "") then
        call refuse_unclear(text, row%start, status)
      else if (row%n_cells == 2) then
        note = note//' The rows are read as links. If they are memberships, pass columns=["node", "edge"] or the reverse.'
      end if
    end if
    call add_note(dataset, text, row%start, note)
  end subroutine pass_unknown_header

  pure subroutine assign_roles(text, row, meanings, options, layout, dataset, status)
    character(len=*), intent(in) :: text, meanings
    type(row_t), intent(in) :: row
    type(read_options_t), intent(in) :: options
    type(layout_t), intent(inout) :: layout
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    character(len=:), allocatable :: roles, header
    integer(lk) :: n_nodes, n_edges, k

    if (row%n_filled == 1) return
    roles = meanings
    call name_intervals(text, row, roles)
    layout%has_times = index(roles, time_column) > 0 .and. scan(roles, node_column//edge_column) > 0
    roles = roles_of(meanings)
    n_nodes = count_of(node_column, roles)
    n_edges = count_of(edge_column, roles)
    header = "the header "//line_text(text, row%start)
    if (options%with_times .and. index(roles, time_column) > 0 .and. n_nodes == 1 .and. n_edges == 0) then
      k = index(roles, node_column)
      roles(k:k) = list_column
    else if (options%with_times .and. (count_of(end_column, roles) + count_of(duration_column, roles) > 1 .or. &
                                       index(roles, time_column, back=.true.) > index(roles, time_column) + 1)) then
      call fail_at(text, row%start, header//" has several columns of times. Pass the role of each column, such as " &
                   //'columns=["time", "end", "node", "node", None].', status)
    else if (options%with_times .and. options%format == "contacts" .and. scan(roles, end_column//duration_column) > 0) then
      call fail_at(text, row%start, header//" marks intervals, which are read as they stand and form no cliques. Leave out " &
                   //'format="contacts" and window=.', status)
    else if (options%format == "bipartite" .and. n_edges == 0 .and. n_nodes == 2) then
      k = index(roles, node_column, back=.true.)
      roles(k:k) = edge_column
    else if (options%format == "edgelist" .and. n_edges == 1 .and. n_nodes > 1) then
      k = index(roles, edge_column)
      roles(k:k) = ignored_column
    else if (options%format == "edgelist" .and. n_edges == 1) then
      call fail_at(text, row%start, header//' marks a bipartite list. Leave out format="edgelist", or pass ' &
                   //'columns=["node", "node"] to read the rows as links.', status)
    else if (n_edges > 1 .or. n_nodes + n_edges < 2 .or. (options%format == "bipartite" .and. n_edges == 0)) then
      call fail_at(text, row%start, header//" does not tell the nodes from the hyperedges. Pass the role of each column, " &
                   //'such as columns=["node", "edge", None], or header=False if the line is data.', status)
    else if (options%format == "" .and. are_contacts(roles) .and. .not. options%with_times) then
      call add_note(dataset, text, row%start, header//" marks a list of contacts, so hyperedges are the maximal cliques at " &
                    //'each time. Pass format="contacts" to confirm that, or format="edgelist" to read each contact as a link.')
    else if (options%format == "contacts" .and. .not. are_contacts(roles)) then
      return  ! the columns must tell
    else if (options%format /= "contacts" .and. .not. options%with_times) then
      roles = without(roles, time_column)
    end if
    ! Rows may be longer than a header whose names are unknown, since it may be a title.
    if (verify(meanings, unknown_name) > 0 .or. options%format == "bipartite") layout%roles = roles
    k = index(meanings, unknown_name, kind=lk)
    if (k > 0) layout%assumed = roles(k:k) == node_column
    if (layout%assumed .and. (n_edges == 1 .and. n_nodes > 1 .or. options%with_times .and. n_nodes > 2) .and. &
        options%format == "") then
      call add_note(dataset, text, row%start, "the column "//quoted(text(row%cells(k)%first:row%cells(k)%last))//" was taken " &
                    //"for members, as was any other with an unknown name. Pass "//as_option(roles)//" to confirm that.")
    end if
    k = index(roles, weight_column, kind=lk)
    if (k > 0) then
      if (row%cells(k)%last == row%cells(k)%first) call add_note(dataset, text, row%start, "the column 'w' was read as " &
                                                                 //"weights. Pass "//as_option(roles)//" to confirm that.")
    end if
    if (are_contacts(roles) .and. (options%format == "contacts" .or. .not. options%with_times)) return
    do k = 1, row%n_cells
      if (roles(k:k) /= ignored_column .or. is_empty(row%cells(k))) cycle
      call add_note(dataset, text, row%start, "the column "//quoted(text(row%cells(k)%first:row%cells(k)%last)) &
                    //" is ignored, as is any other that names no node or hyperedge. Pass columns= to choose.")
      exit
    end do
  end subroutine assign_roles

  pure subroutine refuse_unclear(text, at, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at
    type(status_t), intent(inout) :: status

    call fail_at(text, at, line_text(text, at)//" looks like a header, but its names do not tell which columns hold nodes. " &
                 //'Pass their roles, such as columns=["node", "edge"] or ["node", "node", None]. If it is a title, pass ' &
                 //"skip_lines="//decimal(line_of(text, at))//".", status)
  end subroutine refuse_unclear

  pure subroutine refuse_title(text, at, reason, status)
    character(len=*), intent(in) :: text, reason
    integer(lk), intent(in) :: at
    type(status_t), intent(inout) :: status

    call fail_at(text, at, line_text(text, at)//" "//reason//". Pass skip_lines="//decimal(line_of(text, at)) &
                 //" if it is a title or header, and header=False if it is data.", status)
  end subroutine refuse_title

end module hypersis_header
