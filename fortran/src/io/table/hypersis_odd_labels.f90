!> Single labels that would become nodes and seldom are: counts at the top, padding, markers, and stray words.
module hypersis_odd_labels
  use hypersis_dataset, only: dataset_t, add_note
  use hypersis_doubts, only: otherwise
  use hypersis_kinds, only: ik, lk
  use hypersis_labels, only: labels_t, is_known, string_label
  use hypersis_profile, only: profile_t, text_of, value_of
  use hypersis_rows, only: dialect_t, row_t, next_row
  use hypersis_status, only: status_t, decimal, failed
  use hypersis_text, only: fail_at, line_of, line_text, quoted
  use hypersis_values, only: fractional, is_missing, kind_of, missing_marks
  implicit none (type, external)
  private
  public :: check_first_row, check_padding, check_strays, note_markers

contains

  !> The start of the first row that has a label, or of the first row if `label` is empty.
  pure integer(lk) function row_with(text, start, dialect, label) result(found)
    character(len=*), intent(in) :: text, label
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect

    type(row_t) :: row
    type(status_t) :: status
    integer(lk) :: at, k

    at = start
    found = start
    do
      call next_row(text, dialect, at, row, status)
      do k = 1, row%n_cells
        if (len(label) > 0 .and. (text(row%cells(k)%first:row%cells(k)%last) /= label)) cycle
        found = row%start
        return
      end do
      if (row%n_cells == 0) return
    end do
  end function row_with

  !> It may count what follows: "hyperedges nodes [fmt]" in hMETIS, and "nodes links" in many graph files.
  pure subroutine check_first_row(text, at, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at  !! of that row
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    integer(lk) :: fmt

    associate (offsets => dataset%groups%offsets, n_rows => dataset%groups%n_edges)
      if (offsets(1) /= 2 .and. offsets(1) /= 3) return
      associate (first => value_of(dataset, 1_lk), second => value_of(dataset, 2_lk), last => value_of(dataset, offsets(1)))
        if (first < 1 .or. second < 1) return
        fmt = merge(last, 0_lk, offsets(1) == 3)
        if (any(fmt == [0, 1, 10, 11]) .and. n_rows - 1 - merge(second, 0_lk, fmt >= 10) == first) then
          if (is_within(1_lk, second, first, mod(fmt, 10_lk))) then
            dataset%format = "hmetis"
            call fail_at(text, at, line_text(text, at)//" counts the hyperedges and nodes below it, as the first line of an " &
                         //'hMETIS file does. If it is one, pass format="hmetis".'//otherwise, status)
            return
          end if
        end if
        if (last /= n_rows - 1 .or. n_rows < 6 .or. dataset%nodes%count <= first/2) return
        if (is_within(0_lk, max(first, merge(second, 0_lk, offsets(1) == 3)), last, 0_lk)) then
          call add_note(dataset, text, at, line_text(text, at)//" is read as a hyperedge, but also counts the nodes and rows " &
                        //"below it. If that is what it is for, pass skip_lines="//decimal(line_of(text, at))//"."//otherwise)
        end if
      end associate
    end associate

  contains

    !> Whether the next rows have only integers in a range, but for some cells at the start of each.
    pure logical function is_within(low, high, n_rows, skipped)
      integer(lk), intent(in) :: low, high, n_rows, skipped

      integer(lk) :: row, k

      is_within = .false.
      do row = 2, n_rows + 1
        do k = dataset%groups%offsets(row - 1) + 1 + skipped, dataset%groups%offsets(row)
          if (value_of(dataset, k) < low .or. value_of(dataset, k) > high) return
        end do
      end do
      is_within = .true.
    end function is_within

  end subroutine check_first_row

  !> Padding ends rows that have two members or more, and stands where other rows have nodes. A 0 or -1 that recurs
  !> within rows and is no padding belongs to a matrix.
  pure subroutine check_padding(text, start, dialect, width, profile, dataset, found, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start, width
    type(dialect_t), intent(in) :: dialect
    type(profile_t), intent(in) :: profile
    type(dataset_t), intent(inout) :: dataset
    logical, intent(out) :: found
    type(status_t), intent(inout) :: status

    character(len=:), allocatable :: label, mark
    integer(lk) :: base, n_padded, n_twice, n_misplaced, n
    integer(ik) :: pad

    found = .false.
    if (width < 3) return
    pad = profile%columns(profile%n)%commonest
    label = text_of(dataset, pad)
    if (.not. (is_missing(label) .or. label == "-1" .or. label(1:1) == "0" .and. verify(label, "0.e+") == 0)) return
    mark = repeat('"', merge(1, 0, dataset%nodes%items(pad)%kind == string_label))
    n_padded = 0
    n_twice = 0
    n_misplaced = 0
    do base = 0, width*(profile%n_rows - 1), width
      associate (row => dataset%groups%members(base + 1:base + width))
        n = count(row == pad, kind=lk)
        if (n > 0) n_padded = n_padded + 1
        if (n > 1) n_twice = n_twice + 1
        if (n > width - 2 .or. any(row(width - n + 1:) /= pad)) n_misplaced = n_misplaced + 1
      end associate
    end do
    associate (last => profile%columns(profile%n), first => profile%columns(1))
      if (n_misplaced > 0 .and. 2*n_twice > profile%n_rows .and. n_twice > 2 .and. .not. is_missing(label)) then
        call fail_at(text, row_with(text, start, dialect, label), "most rows have "//quoted(label)//" more than once, like a " &
                     //"matrix of counts or weights. A table of memberships has only 0 and 1."//otherwise, status)
      else if (n_misplaced == 0 .and. is_missing(label)) then
        call fail_at(text, row_with(text, start, dialect, label), quoted(label)//" seems to pad the short rows, and would " &
                     //'become a node. If it does, pass padding="'//label//'".'//otherwise, status)
      else if (n_misplaced == 0 .and. (n_twice > 0 .or. last%distinct > 3 .and. sum(last%clashes) == 0 .and. 5*n_padded > &
                                       profile%n_rows .and. n_padded > 2 .and. (label == "-1" .or. .not. profile%in_order) .and. &
                                       3*last%distinct > min(first%distinct, profile%n_rows - n_padded))) then
        call add_note(dataset, text, row_with(text, start, dialect, label), quoted(label)//" is read as a node, but seems to " &
                      //"pad the short rows. If it does, pass padding="//mark//label//mark//"."//otherwise)
        found = .true.
      end if
    end associate
    found = found .or. failed(status)
  end subroutine check_padding

  !> A fraction or a few words among integers.
  pure subroutine check_strays(text, start, dialect, bare, dataset, status)
    character(len=*), intent(in) :: text
    logical, intent(in) :: bare  !! whether nothing says which columns hold nodes
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    character(len=:), allocatable :: label
    integer(ik) :: first, n_strings, node

    associate (items => dataset%nodes%items(:dataset%nodes%count))
      n_strings = count(items%kind == string_label, kind=ik)
      if (n_strings == 0 .or. n_strings == size(items)) return
      first = 1
      do while (items(first)%kind /= string_label)
        first = first + 1_ik
      end do
      label = text_of(dataset, first)
      do node = first, size(items, kind=ik)
        if (items(node)%kind /= string_label) cycle
        if (kind_of(text_of(dataset, node)) /= fractional) exit
      end do
      if (node > size(items) .and. bare) then
        call fail_at(text, row_with(text, start, dialect, label), quoted(label)//" is written as a fraction, unlike other " &
                     //"labels. If it is a weight or a time, give its column that role in columns=."//otherwise, status)
      else if (n_strings <= size(items)/10) then
        call add_note(dataset, text, row_with(text, start, dialect, label), quoted(label)//" is not a plain integer, so all " &
                      //"labels are strings, though "//decimal(size(items) - n_strings)//" are integers. If that is meant, " &
                      //'pass format="edgelist".')
      end if
    end associate
  end subroutine check_strays

  !> A bare NA, or a lone -1, is a label in some files and a gap in others, where it would join strangers.
  pure subroutine note_markers(text, start, dialect, with_numbers, dataset)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    logical, intent(in) :: with_numbers
    type(dataset_t), intent(inout) :: dataset

    character(len=:), allocatable :: listed
    type(row_t) :: row
    type(status_t) :: status
    logical :: met(size(missing_marks))
    integer(lk), parameter :: usual(*) = [-1, -9, -99, -999, -9999]
    integer(lk) :: negative(4), at, k
    integer :: n

    if (with_numbers .and. dataset%nodes%count > 3) then
      n = 0
      call find_negatives(dataset%nodes, negative, n)
      if (n == 0 .and. dataset%format /= "contacts") call find_negatives(dataset%edges, negative, n)
      listed = ""
      do k = 1, n
        listed = listed//", "//decimal(negative(k))
      end do
      if (n < size(negative) .and. any([(any(negative(:n) == usual(k)), k=1, size(usual))])) then
        call add_note(dataset, text, row_with(text, start, dialect, decimal(negative(1))), "the only negative labels are " &
                      //listed(3:)//", which often mark a missing value. If they do, pass skip_labels=["//listed(3:) &
                      //"] to leave out their rows; if not, skip_labels=[].")
      end if
    end if

    met = [(is_known(dataset%nodes, trim(missing_marks(k))) .or. is_known(dataset%edges, trim(missing_marks(k))), &
            k=1, size(missing_marks))]
    at = start
    do while (any(met))
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) return
      do k = 1, row%n_cells
        associate (label => text(row%cells(k)%first:row%cells(k)%last))
          if (row%cells(k)%quote /= " " .or. .not. any(met .and. missing_marks == label)) cycle
          call add_note(dataset, text, row%start, quoted(label)//" is read as a label. If it marks a missing value, " &
                        //'pass padding="'//label//'" to read such cells as empty; if not, put it in quotes.')
          return
        end associate
      end do
    end do
  end subroutine note_markers

  !> As many as fit.
  pure subroutine find_negatives(labels, found, n)
    type(labels_t), intent(in) :: labels
    integer(lk), intent(inout) :: found(:)
    integer, intent(inout) :: n

    integer(ik) :: k

    do k = 1, labels%count
      if (labels%items(k)%value >= 0 .or. n == size(found)) cycle
      n = n + 1
      found(n) = labels%items(k)%value
    end do
  end subroutine find_negatives

end module hypersis_odd_labels
