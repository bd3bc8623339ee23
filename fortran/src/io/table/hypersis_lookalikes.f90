!> Content that would pass as an edge list, and give a wrong hypergraph. It is refused unless the user names the format.
!> The dataset's format then tells a caller with other readers which one to try.
module hypersis_lookalikes
  use hypersis_column_names, only: meanings_of, names_columns, roles_of, unknown_name
  use hypersis_dataset, only: dataset_t, add_note
  use hypersis_growth, only: file_content
  use hypersis_kinds, only: ik, lk
  use hypersis_labels, only: integer_label, is_known, string_label
  use hypersis_read_options, only: node_column
  use hypersis_rows, only: dialect_t, row_t, next_row, sample_lines, starts_comment
  use hypersis_status, only: status_t, check_allocation, decimal, failed
  use hypersis_text, only: tab, fail_at, is_number, line_end, line_text, next_line, quoted, stands_at
  implicit none (type, external)
  private
  public :: refuse_by_shape, note_missing_marks

  character(len=*), parameter :: otherwise = ' If each line is a hyperedge as it stands, pass format="edgelist".'
  character(len=*), parameter :: missing(*) = [character(len=4) :: "NA", "N/A", "n/a", "NaN", "nan", "None", "null", "NULL"]

contains

  !> Formats that show only in the table as a whole, once it is read as an edge list.
  pure subroutine refuse_by_shape(text, start, dialect, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start  !! of the data
    type(dialect_t), intent(in) :: dialect
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    integer(lk) :: width, at
    logical :: timed

    at = row_start(text, start, dialect, 1_ik)
    associate (offsets => dataset%groups%offsets, n_rows => dataset%groups%n_edges)
      width = offsets(1)  ! of every row, or else 0
      if (offsets(n_rows) /= width*n_rows) width = 0
      if (width > 0) then
        if (any(offsets(1:n_rows) - offsets(0:n_rows - 1) /= width)) width = 0
      end if
    end associate

    if (width == 1) then
      call fail_at(text, at, "this and every other line holds a single label. If "//line_text(text, at) &
                   //" is several, pass the delimiter= between them."//otherwise, status)
    else if (is_hmetis(dataset)) then
      dataset%format = "hmetis"
      call fail_at(text, at, line_text(text, at)//" counts the hyperedges and nodes below it, as the first line of an " &
                   //'hMETIS file does. If it is one, pass format="hmetis".'//otherwise, status)
    else if (width >= 3 .and. width <= 5) then
      call holds_times(dataset, width, 1_lk, timed, status)
      if (timed) dataset%format = "contacts"
      if (timed) call fail_at(text, at, "the first column looks like the time in a list of contacts (t i j). For the groups " &
                              //'that meet, pass format="contacts". To read each ' &
                              //'contact as a link, pass columns=[None, "node", "node"'//repeat(", None", width - 3)//"]." &
                              //otherwise, status)
      call holds_times(dataset, width, width, timed, status)
      if (timed) call fail_at(text, at, "the last column looks like a time or a weight. To leave it out, pass columns=[" &
                              //repeat('"node", ', width - 1)//"None]."//otherwise, status)
    end if
    if (width > 1) call refuse_commented_header(text, start, at, dialect, width, status)
    if (.not. failed(status)) call check_odd_labels(text, start, dialect, width, dataset, status)
  end subroutine refuse_by_shape

  pure integer(lk) function row_start(text, start, dialect, number)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    integer(ik), intent(in) :: number

    type(row_t) :: row
    type(status_t) :: status
    integer(lk) :: at
    integer(ik) :: k

    at = start
    do k = 1, number
      call next_row(text, dialect, at, row, status)
    end do
    row_start = row%start
  end function row_start

  !> The integer of a membership, or -1 for any other label.
  pure integer(lk) function value_of(dataset, membership)
    type(dataset_t), intent(in) :: dataset
    integer(lk), intent(in) :: membership

    associate (label => dataset%nodes%items(dataset%groups%members(membership)))
      value_of = merge(label%value, -1_lk, label%kind == integer_label)
    end associate
  end function value_of

  !> The first row is "hyperedges nodes [fmt]", and the rest agrees with it.
  pure logical function is_hmetis(dataset)
    type(dataset_t), intent(in) :: dataset

    integer(lk) :: n_edges, n_nodes, fmt, edge, k

    is_hmetis = .false.
    associate (offsets => dataset%groups%offsets)
      if (offsets(1) /= 2 .and. offsets(1) /= 3) return
      n_edges = value_of(dataset, 1_lk)
      n_nodes = value_of(dataset, 2_lk)
      fmt = 0
      if (offsets(1) == 3) fmt = value_of(dataset, 3_lk)
      if (n_edges < 1 .or. n_nodes < 1 .or. all(fmt /= [0, 1, 10, 11])) return
      if (dataset%groups%n_edges /= 1 + n_edges + merge(n_nodes, 0_lk, fmt >= 10)) return
      do edge = 2, n_edges + 1
        do k = offsets(edge - 1) + 1 + mod(fmt, 10_lk), offsets(edge)
          if (value_of(dataset, k) < 1 .or. value_of(dataset, k) > n_nodes) return
        end do
      end do
    end associate
    is_hmetis = .true.
  end function is_hmetis

  !> Whether the first or last column holds times. Being sorted is no proof, since edge lists often are. But the
  !> first members of hyperedges are nodes like the others, of like size and met in the other columns too.
  pure subroutine holds_times(dataset, width, column, timed, status)
    type(dataset_t), intent(in) :: dataset
    integer(lk), intent(in) :: width, column
    logical, intent(out) :: timed
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: columns_of(:)  ! a bit for each column that a label is met in
    integer(lk) :: base, k, time, earliest, latest, step, largest, n_times, n_shared, n_rows, others
    logical :: sorted, repeats_time, repeats_node, pairs_mix, apart
    integer :: stat

    timed = .false.
    allocate (columns_of(dataset%nodes%count), source=0_ik, stat=stat)
    call check_allocation(stat, file_content, status)
    if (stat /= 0) return
    n_rows = dataset%groups%n_edges
    others = merge(2, 1, column == 1)  ! the first of the two columns that would hold the nodes
    sorted = .true.
    repeats_time = .false.
    repeats_node = .false.
    earliest = huge(earliest)
    latest = 0
    largest = 0
    step = 0
    do base = 0, width*(n_rows - 1), width
      time = value_of(dataset, base + column)
      if (time < 0) return
      sorted = sorted .and. time >= latest
      if (base > 0 .and. sorted) step = gcd(step, time - latest)
      earliest = min(earliest, time)
      latest = max(latest, time)
      largest = max(largest, value_of(dataset, base + others), value_of(dataset, base + others + 1))
      if (.not. sorted .and. earliest/10 < largest) return
      associate (row => dataset%groups%members(base + 1:base + width))
        repeats_time = repeats_time .or. any(row(others:others + 1) == row(column))
        repeats_node = repeats_node .or. row(others) == row(others + 1)
        do k = 1, width
          columns_of(row(k)) = ibset(columns_of(row(k)), k)
        end do
      end associate
    end do
    n_times = count(btest(columns_of, column))
    n_shared = count(btest(columns_of, column) .and. popcnt(columns_of) > 1)
    pairs_mix = any(btest(columns_of, others) .and. btest(columns_of, others + 1))
    apart = 2*n_shared < n_times

    if (largest == 0 .and. value_of(dataset, others) < 0) then  ! numbers beside names
      timed = n_shared == 0 .and. n_rows > 1
    else if (column > 1 .or. .not. sorted) then
      timed = apart .and. n_times >= 3 .and. latest/10 >= largest
    else
      ! The times outgrow the nodes; or a clock ticks in round steps; or a few values, never nodes, each head several
      ! rows; or a row has its first value twice, which no hyperedge would.
      timed = (apart .and. n_rows > 1 .and. latest/10 >= largest) &
              .or. (apart .and. n_rows > 2 .and. n_times > 1 .and. latest/2 > largest) &
              .or. (apart .and. step >= 10 .and. mod(earliest, max(step, 1_lk)) == 0 .and. (pairs_mix .or. n_times < n_rows)) &
              .or. (n_shared == 0 .and. n_times >= 5 .and. 2*n_times <= n_rows .and. pairs_mix) &
              .or. (n_rows >= 5 .and. repeats_time .and. .not. repeats_node)
    end if
  end subroutine holds_times

  pure integer(lk) function gcd(a, b)
    integer(lk), intent(in) :: a, b

    integer(lk) :: rest, next

    gcd = a
    next = b
    do while (next /= 0)
      rest = mod(gcd, next)
      gcd = next
      next = rest
    end do
  end function gcd

  !> NumPy writes a header as a comment, such as "# edge node".
  pure subroutine refuse_commented_header(text, start, first_row, dialect, width, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start, first_row, width
    type(dialect_t), intent(in) :: dialect
    type(status_t), intent(inout) :: status

    type(row_t) :: rows(1)
    type(status_t) :: unreadable
    character(len=:), allocatable :: meanings
    integer(lk) :: line, at

    line = start
    do while (next_line(text, line) < first_row)
      line = next_line(text, line)
    end do
    if (line == first_row .or. scan(text(line:line), "#%") == 0) return
    at = line + 1
    call next_row(text(:first_row - 1), dialect, at, rows(1), unreadable)
    if (rows(1)%n_cells /= width) return
    call meanings_of(text, rows, 1, meanings, status)
    if (failed(status)) return
    if (index(meanings, unknown_name) > 0 .or. .not. names_columns(meanings, width)) return
    if (verify(roles_of(meanings), node_column) == 0) return
    call fail_at(text, line, "the comment "//line_text(text, line)//" names columns that are not all nodes. Pass their " &
                 //'roles, such as columns=["edge", "node"] or ["node", "node", None].'//otherwise, status)
  end subroutine refuse_commented_header

  !> Weights, marks of missing values and stray words, all of which would become nodes.
  pure subroutine check_odd_labels(text, start, dialect, width, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start, width
    type(dialect_t), intent(in) :: dialect
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    character(len=:), allocatable :: string_text, fraction_text
    integer(ik) :: node, n_strings, n_fractions, string, fraction
    integer(lk) :: last
    logical :: ends_rows

    n_strings = 0
    n_fractions = 0
    string = 0
    fraction = 0
    string_text = ""
    fraction_text = ""
    last = dataset%groups%offsets(dataset%groups%n_edges)
    do node = 1, dataset%nodes%count
      if (dataset%nodes%items(node)%kind /= string_label) cycle
      n_strings = n_strings + 1
      associate (item => dataset%nodes%items(node), members => dataset%groups%members)
        associate (label => dataset%nodes%pool(item%value + 1:item%value + item%length))
          if (n_strings == 1) then
            string = node
            string_text = quoted(label)
          end if
          if (is_number(label)) then
            if (scan(label, ".-+", back=.true.) <= 1 .and. label(1:1) /= ".") cycle
            n_fractions = n_fractions + 1
            if (n_fractions > 1) cycle
            fraction = node
            fraction_text = quoted(label)
          else if (width >= 3 .and. item%length <= len(missing)) then
            if (all(label /= missing)) cycle
            if (any(members(1:last:width) == node) .or. any(members(2:last:width) == node)) cycle
            call fail_at(text, place(node), quoted(label)//" seems to pad the short rows, and would become a node. " &
                         //"Save the file with those cells empty."//otherwise, status)
          end if
        end associate
      end associate
    end do

    if (n_fractions > 0 .and. n_fractions < dataset%nodes%count) then
      ends_rows = dataset%groups%members(dataset%groups%offsets(1)) == fraction
      if (n_fractions == n_strings .or. (ends_rows .and. dataset%groups%offsets(1) >= 3)) then
        call fail_at(text, place(fraction), fraction_text//" is written as a fraction, unlike other labels. If it is " &
                     //'a weight or time, leave its column out, as columns=["node", "node", None] does.'//otherwise, status)
      end if
    end if
    if (n_strings > 0 .and. n_strings <= dataset%nodes%count/10) then
      call add_note(dataset, text, place(string), string_text//" is not a plain integer, so all labels are strings, though " &
                    //decimal(dataset%nodes%count - n_strings)//' are integers. If that is meant, pass format="edgelist".')
    end if

  contains

    !> The start of the first row that has this node.
    pure integer(lk) function place(node)
      integer(ik), intent(in) :: node

      associate (groups => dataset%groups)
        place = findloc(groups%members(:last), node, 1, kind=lk)
        place = row_start(text, start, dialect, count(groups%offsets(0:groups%n_edges) < place, kind=ik))
      end associate
    end function place

  end subroutine check_odd_labels

  !> A bare NA is a label in some files and a gap in others, where it would gather strangers into one hyperedge.
  pure subroutine note_missing_marks(text, start, dialect, dataset)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    type(dataset_t), intent(inout) :: dataset

    type(row_t) :: row
    type(status_t) :: status
    logical :: met(size(missing))
    integer(lk) :: at, k

    met = [(is_known(dataset%nodes, trim(missing(k))) .or. is_known(dataset%edges, trim(missing(k))), k=1, size(missing))]
    at = start
    do while (any(met))
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) return
      do k = 1, row%n_cells
        associate (label => text(row%cells(k)%first:row%cells(k)%last))
          if (row%cells(k)%quote /= " " .or. .not. any(met .and. missing == label)) cycle
          call add_note(dataset, text, row%start, quoted(label)//" is read as a label. If it marks a missing value, " &
                        //"leave such cells empty; if not, put it in quotes.")
          return
        end associate
      end do
    end do
  end subroutine note_missing_marks

end module hypersis_lookalikes
