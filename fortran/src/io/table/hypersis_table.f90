!> Reads tables: edge lists, bipartite lists, contacts and tables of ticks. Any table is a valid edge list, so unless
!> the user or a header says what it is, it is one only if its columns look like draws from one set of nodes.
module hypersis_table
  use hypersis_cells, only: snags_t, read_rows
  use hypersis_column_names, only: names_roles
  use hypersis_dataset, only: dataset_t, add_note, finish_dataset, start_dataset
  use hypersis_doubts, only: explain, find_roles, is_of_records, otherwise
  use hypersis_header, only: layout_t, find_layout, refuse_title, refuse_unclear
  use hypersis_hidden_header, only: header_recurs, is_unique_row, read_commented_header, refuse_lone_title
  use hypersis_incidence_table, only: grid_t, find_grid, read_grid
  use hypersis_kinds, only: lk
  use hypersis_marks, only: refuse_by_marks
  use hypersis_member_lists, only: find_list_column
  use hypersis_odd_labels, only: check_first_row, check_padding, check_strays, note_markers
  use hypersis_profile, only: profile_t, common_width, make_profile
  use hypersis_read_options, only: read_options_t, and_so_on, as_option, are_contacts, edge_column, header_absent, &
                                   header_detect, ignored_column, list_column, node_column, time_column, weight_column, without
  use hypersis_rows, only: dialect_t, row_t, detect_delimiter, is_empty, next_row
  use hypersis_status, only: status_t, decimal, failed
  use hypersis_text, only: tab, fail_at, line_end, line_of, line_text, next_line, quoted, stands_at
  use hypersis_verdict, only: verdict_t, dates, has_time_elsewhere, judge, nodes
  implicit none (type, external)
  private
  public :: read_table

  integer(lk), parameter :: sample_bytes = 2_lk**21  !! enough to find the time in a bare table that must have one

contains

  recursive subroutine read_table(text, options, dataset, status)
    character(len=*), intent(in) :: text
    type(read_options_t), intent(in) :: options
    type(dataset_t), intent(out) :: dataset
    type(status_t), intent(inout) :: status

    type(read_options_t) :: revised
    type(dialect_t) :: dialect
    type(layout_t) :: layout
    type(snags_t) :: snags
    integer(lk) :: start, last
    logical :: guessing

    call start_dataset(dataset, len(text, lk), status)
    call find_dialect(text, options, dialect, start)
    guessing = options%format == "" .and. .not. allocated(options%columns)
    if (guessing .or. options%format == "" .and. stands_at(text, start, "%%MatrixMarket")) then
      call refuse_by_marks(text, start, dialect, dataset, status)
    end if
    if (guessing .or. options%format == "incidence") call try_grid(text, start, dialect, options, dataset, status)
    if (failed(status) .or. dataset%format == "incidence") return
    call find_layout(text, start, dialect, options, layout, dataset, status)
    if (guessing .and. .not. failed(status)) then
      if (index(layout%roles, list_column) == 0) call look_for_lists(text, dialect, layout, dataset)
    end if
    if (failed(status)) return
    last = len(text, lk)
    if (guessing .and. options%with_times .and. layout%roles == "" .and. last > layout%start + sample_bytes) then
      last = line_end(text, layout%start + sample_bytes) - 1  ! `question` reads it all
    end if
    call fill(text(:last), dialect, layout, options, dataset, snags, status)
    if (failed(status)) return

    revised = options
    if (.not. is_empty(snags%unsplit)) then
      associate (label => text(snags%unsplit%first:snags%unsplit%last))
        if (dialect%delimiter /= tab .or. scan(label, ",;") > 0) then
          call fail_at(text, snags%unsplit%first, quoted(label)//" looks like several labels, but other lines are split at " &
                       //trim(name_of(dialect%delimiter))//". Use one delimiter throughout, or pass delimiter= to name it.", status)
          return
        end if
      end associate
      revised%delimiter = " "  ! numbers between tabs and spaces alike
      call read_table(text, revised, dataset, status)
      return
    else if (options%format /= "contacts" .and. header_recurs(text, start, dialect, layout, dataset)) then
      if (layout%named) call refuse_title(text, layout%header_at, "seems to end a heading, but words of that heading " &
                                          //"are labels further down", status)
      revised%header = header_absent
      if (.not. layout%named) call read_table(text, revised, dataset, status)
      return
    end if

    if (dataset%nodes%count == 0) then
      call fail_at(text, len(text, lk), "the file ends before any hyperedge: it is empty, or has only comments and " &
                   //'headers. If labels start with # or %, pass comment="".', status)
    else if (layout%roles == "" .and. options%header == header_detect .and. layout%header_at == 0) then
      call refuse_lone_title(text, dialect, layout, dataset, status)
    end if
    if (failed(status)) return
    if (dataset%format == "edgelist" .and. index(layout%roles, list_column) == 0 .and. options%format /= "edgelist" .and. &
        .not. allocated(options%columns) .and. .not. (options%with_times .and. layout%roles /= "" .and. options%format == "")) then
      call question(text, start, dialect, layout, options, dataset, status)
    end if
    dataset%has_times = layout%has_times .or. index(layout%roles, time_column) > 0
    if (dataset%format == "contacts" .and. .not. options%with_contacts) call fail_at(text, start, "a list of contacts", status)
    if (failed(status)) return
    call note_markers(text, layout%start, dialect, options%format /= "edgelist" .and. .not. (layout%doubted .or. &
                      allocated(options%skip_labels)), dataset)
    call finish_dataset(dataset, status)
  end subroutine read_table

  !> Reads the rows, afresh if they have been read before. The notes stay.
  pure recursive subroutine fill(text, dialect, layout, options, dataset, snags, status)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    type(layout_t), intent(inout) :: layout
    type(read_options_t), intent(in) :: options
    type(dataset_t), intent(inout) :: dataset
    type(snags_t), intent(out) :: snags
    type(status_t), intent(inout) :: status

    character(len=len(dataset%notes)) :: notes

    if (failed(status)) return
    notes = dataset%notes
    if (dataset%format /= "") call start_dataset(dataset, len(text, lk), status)
    if (failed(status)) return
    dataset%notes = notes
    dataset%delimiter = dialect%delimiter
    dataset%format = merge("bipartite", "edgelist ", index(layout%roles, edge_column) > 0)
    if (options%format /= "edgelist" .and. are_contacts(layout%roles)) dataset%format = "contacts"
    call read_rows(text, dialect, layout, options, dataset, snags, status)
    if (is_empty(snags%no_weight)) return
    associate (at => snags%no_weight%first, last => snags%no_weight%last)
      if (allocated(options%columns)) call fail_at(text, at, "expected a weight, a number from 0 with no mark between " &
                                                   //"thousands, but found "//quoted(text(at:last))//".", status)
      layout%roles = without(layout%roles, weight_column)
      call add_note(dataset, text, at, quoted(text(at:last))//" is no weight, so that column is ignored. Pass " &
                    //as_option(layout%roles)//" to say so.")
    end associate
    call fill(text, dialect, layout, options, dataset, snags, status)
  end subroutine fill

  !> Holds what was read as an edge list against its profile. It stays, with or without a doubt; or it is read again by
  !> other roles; or it is refused.
  pure subroutine question(text, start, dialect, layout, options, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    type(layout_t), intent(inout) :: layout
    type(read_options_t), intent(in) :: options
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    type(profile_t) :: profile
    type(verdict_t) :: verdict
    type(snags_t) :: snags
    type(row_t) :: first
    character(len=:), allocatable :: roles, likely, before, doubt
    integer(lk) :: at, width
    logical :: odd

    if (dataset%groups%n_edges == 0) return
    at = layout%start
    call next_row(text, dialect, at, first, status)
    at = first%start
    width = common_width(dataset)
    if (width == 1 .and. options%format == "") then
      call fail_at(text, at, "this and every other line holds a single label. If "//line_text(text, at) &
                   //" is several, pass the delimiter= between them."//otherwise, status)
      return
    end if
    call make_profile(profile, dataset, status)
    if (failed(status)) return
    if (width /= 1) verdict = judge(profile, layout%header_at > 0 .and. .not. layout%named)
    odd = verdict%two_mode .or. any(verdict%holds /= nodes)
    roles = ""
    if (layout%header_at == 0) call read_commented_header(text, start, at, dialect, width, odd, roles)
    before = ""
    if (odd .and. layout%header_at == 0 .and. is_unique_row(dataset)) then
      layout%title_at = at
      call add_note(dataset, text, at, line_text(text, at)//" shares no label with the other lines, so the next advice takes " &
                    //"it for a header.")
    end if
    if (layout%title_at > 0) before = "skip_lines="//decimal(line_of(text, layout%title_at))//", "
    call find_roles(profile, verdict, layout%roles, likely)
    call explain(profile, verdict, layout%roles, likely, before, doubt)
    layout%has_times = layout%has_times .or. index(likely, time_column) > 0

    if (options%format == "contacts" .or. options%with_times) then
      if (.not. are_contacts(roles)) then
        roles = time_column//node_column//node_column//ignored_column//and_so_on
        if (are_contacts(likely) .and. index(likely, roles(:3)) /= 1 .and. .not. profile%ragged) then
          if (has_time_elsewhere(profile, verdict)) then
            roles = likely
          else if (profile%n_rows >= 10) then
            call add_note(dataset, text, at, "the first three columns were read as a time and two nodes, but do not look it. " &
                          //"Pass "//before//as_option(roles)//" to confirm that, or "//before &
                          //as_option(without(likely, weight_column))//" for what they look like.")
          end if
        end if
        if (options%format == "" .and. index(roles, and_so_on) > 0) then
          call check_contacts(text, at, profile, verdict, dataset, status)
          roles = roles(:3)//repeat(ignored_column, max(width - 3, 0_lk))
        end if
      end if
      layout%roles = without(roles, weight_column)
      call fill(text, dialect, layout, options, dataset, snags, status)
      if (.not. is_empty(snags%unsplit)) then
        call fail_at(text, snags%unsplit%first, "a cell looks like several labels. Use one delimiter throughout, or pass " &
                     //"delimiter= to name it.", status)
      end if
      return
    end if
    if (layout%roles == "") call check_first_row(text, at, dataset, status)
    if (failed(status)) return
    if (roles == "" .and. .not. layout%unclear) call check_padding(text, at, dialect, width, profile, dataset, &
                                                                   layout%doubted, status)
    if (failed(status) .or. layout%doubted) return
    if (roles /= "") then
      call add_note(dataset, text, at, "the comment above names columns that are not all nodes, and was taken for the header. " &
                    //"Pass "//as_option(roles)//" to say so."//otherwise)
    else if (is_of_records(profile, verdict)) then
      call fail_at(text, at, "the rows look like records of several sorts, each with its keyword first. Keep only those " &
                   //'that are hyperedges, and leave the keyword out with columns=[None, "node", ...].'//otherwise, status)
    else if (.not. odd .and. layout%unclear) then
      call refuse_unclear(text, layout%header_at, status)
    else if (.not. odd) then
      call check_strays(text, at, dialect, layout%roles == "", dataset, status)
    else if (verdict%ticks .and. .not. verdict%two_mode .and. are_contacts(likely)) then
      roles = without(likely, weight_column)
      call add_note(dataset, text, at, "read as a list of contacts, so hyperedges are the maximal cliques at each time. Pass " &
                    //'format="contacts" to confirm that, or '//as_option(without(roles, time_column))//" for links.")
    else if (all(verdict%holds == nodes .or. verdict%holds == dates) .and. .not. verdict%two_mode) then
      roles = without(likely, time_column)
      call add_note(dataset, text, at, "the dates were left out, since "//doubt)
    else if (verdict%certain .or. layout%unclear) then
      if (are_contacts(likely)) dataset%format = "contacts"
      call fail_at(text, at, doubt, status)
    else
      call add_note(dataset, text, at, "read as an edge list, but "//doubt)
      layout%doubted = .not. verdict%two_mode
    end if
    if (roles == "") return
    layout%roles = roles
    call fill(text, dialect, layout, options, dataset, snags, status)
  end subroutine question

  !> A bare table that is to have times is taken for t i j only if it cannot well be anything else.
  pure subroutine check_contacts(text, at, profile, verdict, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at
    type(profile_t), intent(in) :: profile
    type(verdict_t), intent(in) :: verdict
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    if (profile%ragged .or. profile%n < 3 .or. any(verdict%holds(4:profile%n) == nodes)) then
      call fail_at(text, at, "the rows are not plainly a time and two nodes. Pass the role of each column, such as " &
                   //'columns=["time", "node", ...] or columns=["time", "end", "node", "node"]. If they start with a time and ' &
                   //'two nodes, and the rest is to be left out, pass format="contacts".', status)
    else if (profile%columns(3)%sorted .and. .not. profile%columns(1)%sorted) then
      call add_note(dataset, text, at, "the first column was taken for the time, though only the third rises. Pass " &
                    //'format="contacts" to confirm that, or columns=["node", "node", "time"].')
    end if
  end subroutine check_contacts

  pure subroutine try_grid(text, start, dialect, options, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    type(read_options_t), intent(in) :: options
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    type(grid_t) :: grid
    logical :: transposed

    if (failed(status)) return
    call find_grid(text, start, dialect, options%header /= header_absent, grid)
    if (options%format /= "" .and. grid%start == 0) then
      call fail_at(text, start, "expected a table of zeros and ones, with rows of one length, and perhaps a name for each " &
                   //"row and column.", status)
    else if (options%format == "") then
      if (grid%start == 0 .or. .not. grid%plausible) return
      if (grid%width <= 3 .and. grid%header%n_cells == grid%width) then
        if (names_roles(text, grid%header)) return
      end if
      if (grid%adjacency) call fail_at(text, grid%start, "the zeros and ones look like an adjacency matrix, whose rows and " &
                                       //"columns are the same nodes. Save its links as an edge list. If each column is a " &
                                       //'hyperedge, pass format="incidence".', status)
      call add_note(dataset, text, grid%start, "read as a table of memberships, whose rows were taken for the nodes. Pass " &
                    //'format="incidence" to confirm that, or format="incidence", columns=["edge", "node"] if the rows are ' &
                    //"the hyperedges.")
    end if
    if (failed(status)) return
    transposed = allocated(options%columns)
    if (transposed) transposed = options%columns(1:1) == edge_column
    dataset%format = "incidence"
    dataset%delimiter = dialect%delimiter
    call read_grid(text, dialect, grid, transposed, dataset, status)
    call finish_dataset(dataset, status)
  end subroutine try_grid

  !> A column of lists holds the members, unless a header gives them to other columns.
  pure subroutine look_for_lists(text, dialect, layout, dataset)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    type(layout_t), intent(inout) :: layout
    type(dataset_t), intent(inout) :: dataset

    character(len=:), allocatable :: roles
    integer(lk) :: found, width
    logical :: first_differs

    call find_list_column(text, layout%start, dialect, found, width, first_differs)
    if (found == 0) return
    roles = layout%roles
    if (roles == "") roles = repeat(ignored_column, width)
    if (layout%assumed) roles = without(roles, node_column)
    if (first_differs .and. index(roles, edge_column) == 0 .and. roles(1:1) == ignored_column) roles(1:1) = edge_column
    if (found > len(roles, lk)) return
    roles(found:found) = list_column
    if (index(roles, node_column) > 0) return
    if (index(layout%roles, edge_column) == 0 .or. layout%assumed .or. .not. first_differs) then
      call add_note(dataset, text, layout%start, "column "//decimal(found)//" was read as lists of members. " &
                    //"Pass "//as_option(roles)//" to confirm that."//otherwise)
    end if
    layout%roles = roles
  end subroutine look_for_lists

  pure subroutine find_dialect(text, options, dialect, start)
    character(len=*), intent(in) :: text
    type(read_options_t), intent(in) :: options
    type(dialect_t), intent(out) :: dialect
    integer(lk), intent(out) :: start  !! of the first line that counts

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
    dialect%guessed = dialect%delimiter == achar(0)
    if (dialect%guessed) dialect%delimiter = detect_delimiter(text(start:), dialect)
  end subroutine find_dialect

  pure character(len=10) function name_of(delimiter)
    character(len=1), intent(in) :: delimiter

    character(len=*), parameter :: names(*) = [character(len=10) :: "spaces", "tabs", "commas", "semicolons"]

    name_of = names(index(" "//tab//",;", delimiter))
  end function name_of

end module hypersis_table
