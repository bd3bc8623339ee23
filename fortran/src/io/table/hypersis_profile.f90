!> The columns of a table that was read as an edge list: what each holds, and what it has in common with the others.
!>
!> Where rows differ in length, or are long, there are three: the first cells, the last ones, and all between.
module hypersis_profile
  use, intrinsic :: iso_fortran_env, only: int16
  use hypersis_dataset, only: dataset_t
  use hypersis_growth, only: file_content
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_labels, only: integer_label, label_t
  use hypersis_status, only: status_t, check_allocation, decimal, failed
  use hypersis_values, only: fractional, kind_of, n_kinds, natural, signed
  implicit none (type, external)
  private
  public :: profile_t, column_t, make_profile, common_width, value_of, text_of

  integer, parameter, public :: most_columns = 12, mixed = 0
  integer(lk), parameter :: most_sampled = 4000  !! rows, spread over the table

  type :: column_t
    integer :: kind = mixed                  !! of nine cells in ten; any fraction among numbers makes it `fractional`
    integer(lk) :: distinct = 0
    integer(lk) :: shared(most_columns) = 0  !! of those, how many each column has too,
    integer(lk) :: elsewhere = 0             !! and any other
    integer(lk) :: sampled = 0               !! cells, on which the rest is based
    real(dp) :: variety = 0                  !! one over the chance that two cells are equal
    integer(ik) :: commonest = 0             !! label
    integer(lk) :: clashes(most_columns) = 0 !! rows in which each other column has the same label, as no hyperedge would
    integer(lk) :: zeros = 0, negatives = 0
    ! If all are integers from 0; otherwise `least` is negative.
    integer(lk) :: least = huge(1_lk), greatest = 0
    logical :: sorted = .true.
    integer(lk) :: step = 0                  !! if sorted, the greatest that divides all differences
  end type column_t

  type :: profile_t
    integer(lk) :: n_rows = 0
    integer :: n = 0                         !! columns
    logical :: ragged = .false.
    logical :: in_order = .true.             !! whether each row rises, or each falls, as sorted members do
    integer(lk) :: shortest = huge(1_lk)     !! row
    type(column_t) :: columns(most_columns)
  end type profile_t

contains

  !> Of every row, or else 0.
  pure integer(lk) function common_width(dataset) result(width)
    type(dataset_t), intent(in) :: dataset

    associate (offsets => dataset%groups%offsets, n_rows => dataset%groups%n_edges)
      width = offsets(min(n_rows, 1_ik))
      if (offsets(n_rows) /= width*n_rows) width = 0
      if (width == 0) return
      if (any(offsets(1:n_rows) - offsets(0:n_rows - 1) /= width)) width = 0
    end associate
  end function common_width

  !> The integer of a membership, or -1 for any other label.
  pure integer(lk) function value_of(dataset, membership)
    type(dataset_t), intent(in) :: dataset
    integer(lk), intent(in) :: membership

    associate (label => dataset%nodes%items(dataset%groups%members(membership)))
      value_of = merge(label%value, -1_lk, label%kind == integer_label)
    end associate
  end function value_of

  pure integer(lk) function length_of(dataset, node)
    type(dataset_t), intent(in) :: dataset
    integer(ik), intent(in) :: node

    associate (label => dataset%nodes%items(node))
      length_of = label%length
      if (label%kind == integer_label) length_of = len(decimal(label%value))
    end associate
  end function length_of

  pure function text_of(dataset, node) result(text)
    type(dataset_t), intent(in) :: dataset
    integer(ik), intent(in) :: node
    character(len=length_of(dataset, node)) :: text

    associate (label => dataset%nodes%items(node))
      if (label%kind == integer_label) text = decimal(label%value)
      if (label%kind /= integer_label) text = dataset%nodes%pool(label%value + 1:label%value + label%length)
    end associate
  end function text_of

  pure subroutine make_profile(profile, dataset, status)
    type(profile_t), intent(out) :: profile
    type(dataset_t), intent(in) :: dataset
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: counts(:)
    integer(lk) :: width
    integer :: c, stat

    profile%n_rows = dataset%groups%n_edges
    width = common_width(dataset)
    profile%ragged = width == 0 .or. width > most_columns
    profile%n = merge(3, int(min(width, int(most_columns, lk))), profile%ragged)
    allocate (counts(dataset%nodes%count), source=0_ik, stat=stat)
    call check_allocation(stat, file_content, status)
    if (failed(status)) return
    do c = 1, profile%n
      call sample_column(profile, dataset, c, counts)
      call follow_column(profile, dataset, c)
    end do
    call compare_in_rows(profile, dataset)
    call count_shared(profile, dataset, status)
  end subroutine make_profile

  !> The memberships of a row that fall in a column; at most the first thousand.
  pure subroutine find_cells(profile, dataset, row, c, first, last)
    type(profile_t), intent(in) :: profile
    type(dataset_t), intent(in) :: dataset
    integer(lk), intent(in) :: row
    integer, intent(in) :: c
    integer(lk), intent(out) :: first, last

    associate (before => dataset%groups%offsets(row - 1), end => dataset%groups%offsets(row))
      first = before + c
      last = min(first, end)
      if (.not. profile%ragged .or. c == 1) return
      if (c == 3) first = max(end, before + 2)
      last = merge(end, min(end - 1, first + 999), c == 3)
    end associate
  end subroutine find_cells

  pure integer(lk) function stride(profile)
    type(profile_t), intent(in) :: profile

    stride = ior(profile%n_rows/most_sampled, 1_lk)
  end function stride

  pure subroutine sample_column(profile, dataset, c, counts)
    type(profile_t), intent(inout) :: profile
    type(dataset_t), intent(in) :: dataset
    integer, intent(in) :: c
    integer(ik), intent(inout) :: counts(:)  !! by label; 0 before and after

    integer(lk) :: kinds(n_kinds), pairs, row, first, last, k
    integer(ik) :: node, most
    integer :: pass

    kinds = 0
    pairs = 0
    most = 0
    associate (column => profile%columns(c))
      do pass = 1, 2  ! to count, and to clear
        do row = 1, profile%n_rows, stride(profile)
          call find_cells(profile, dataset, row, c, first, last)
          do k = first, last
            node = dataset%groups%members(k)
            counts(node) = merge(counts(node) + 1_ik, 0_ik, pass == 1)
            if (pass == 2) cycle
            pairs = pairs + counts(node) - 1
            if (counts(node) > most) column%commonest = node
            most = max(most, counts(node))
            call note_value(dataset%nodes%items(node), column, kinds)
          end do
        end do
      end do
      column%sampled = sum(kinds)
      column%variety = 0.5_dp*column%sampled*(column%sampled - 1)/max(real(pairs, dp), 0.5_dp)
      if (10*maxval(kinds) >= 9*column%sampled) column%kind = maxloc(kinds, dim=1)
      if (10*sum(kinds(:fractional)) >= 9*column%sampled .and. 10*kinds(signed) > column%sampled) column%kind = signed
      if (10*sum(kinds(:fractional)) >= 9*column%sampled .and. kinds(fractional) > 0) column%kind = fractional
    end associate

  contains

    pure subroutine note_value(label, column, kinds)
      type(label_t), intent(in) :: label
      type(column_t), intent(inout) :: column
      integer(lk), intent(inout) :: kinds(n_kinds)

      integer :: kind

      if (label%kind == integer_label) then
        kind = merge(natural, signed, label%value >= 0)
        if (label%value == 0) column%zeros = column%zeros + 1
        if (label%value < 0) column%negatives = column%negatives + 1
      else
        associate (text => dataset%nodes%pool(label%value + 1:label%value + label%length))
          kind = kind_of(text)
          if (kind == fractional .and. verify(text, "0.,eE+", kind=lk) == 0) column%zeros = column%zeros + 1
          if (kind <= fractional .and. text(1:1) == "-") column%negatives = column%negatives + 1
        end associate
      end if
      kinds(kind) = kinds(kind) + 1
    end subroutine note_value

  end subroutine sample_column

  !> Down the rows, for as long as it is sorted.
  pure subroutine follow_column(profile, dataset, c)
    type(profile_t), intent(inout) :: profile
    type(dataset_t), intent(in) :: dataset
    integer, intent(in) :: c

    integer(lk) :: row, first, last, previous, value, rest, next

    previous = 0
    associate (column => profile%columns(c))
      do row = 1, profile%n_rows
        call find_cells(profile, dataset, row, c, first, last)
        if (last < first) cycle
        value = value_of(dataset, first)
        column%sorted = value >= previous
        if (.not. column%sorted) return
        next = merge(value - previous, 0_lk, row > 1 .and. column%step /= 1)
        do while (next /= 0)  ! Euclid's algorithm
          rest = mod(column%step, next)
          column%step = next
          next = rest
        end do
        previous = value
      end do
    end associate
  end subroutine follow_column

  pure subroutine compare_in_rows(profile, dataset)
    type(profile_t), intent(inout) :: profile
    type(dataset_t), intent(in) :: dataset

    integer(lk) :: first(most_columns), last(most_columns), row, k
    integer :: c, other
    logical :: orders(4)

    orders = .true.
    associate (members => dataset%groups%members, offsets => dataset%groups%offsets)
      do row = 1, profile%n_rows, stride(profile)
        profile%shortest = min(profile%shortest, offsets(row) - offsets(row - 1))
        do k = offsets(row - 1) + 2, merge(offsets(row), 0_lk, any(orders))
          orders = orders .and. [rises(members(k - 1), members(k)), rises(members(k), members(k - 1))]
        end do
        do c = 1, profile%n
          call find_cells(profile, dataset, row, c, first(c), last(c))
          do other = 1, merge(c - 1, 0, last(c) >= first(c))
            if (last(other) < first(other)) cycle
            if (all(members(first(c):last(c)) /= members(first(other))) .and. &
                all(members(first(other):last(other)) /= members(first(c)))) cycle
            profile%columns(c)%clashes(other) = profile%columns(c)%clashes(other) + 1
            profile%columns(other)%clashes(c) = profile%columns(c)%clashes(other)
          end do
        end do
      end do
    end associate
    profile%in_order = any(orders)

  contains

    !> As text, and as numbers would.
    pure function rises(one, other)
      integer(ik), intent(in) :: one, other
      logical :: rises(2)

      associate (a => dataset%nodes%items(one), b => dataset%nodes%items(other), pool => dataset%nodes%pool)
        rises = a%kind == b%kind .and. a%value < b%value
        if (a%kind /= b%kind .or. a%kind == integer_label) return
        rises = llt(pool(a%value + 1:a%value + a%length), pool(b%value + 1:b%value + b%length))
        if (a%length /= b%length) rises(2) = a%length < b%length
      end associate
    end function rises

  end subroutine compare_in_rows

  !> From every cell, since a sample of a sparse hypergraph has few labels twice.
  pure subroutine count_shared(profile, dataset, status)
    type(profile_t), intent(inout) :: profile
    type(dataset_t), intent(in) :: dataset
    type(status_t), intent(inout) :: status

    integer(int16), allocatable :: marks(:)  ! by label: a bit for each column that has it
    integer(lk), allocatable :: n_with(:), least(:), greatest(:)  ! by set of columns
    integer(lk) :: row, k
    integer :: set, c, other, stat

    allocate (marks(dataset%nodes%count), source=0_int16, stat=stat)
    call check_allocation(stat, file_content, status)
    if (failed(status)) return
    associate (members => dataset%groups%members, offsets => dataset%groups%offsets)
      if (profile%ragged) then
        do row = 1, profile%n_rows
          do k = offsets(row - 1) + 1, offsets(row)
            marks(members(k)) = ibset(marks(members(k)), merge(0, merge(2, 1, k == offsets(row)), k == offsets(row - 1) + 1))
          end do
        end do
      else
        do c = 1, profile%n
          do k = c, offsets(profile%n_rows), profile%n
            marks(members(k)) = ibset(marks(members(k)), c - 1)
          end do
        end do
      end if
    end associate
    allocate (n_with(0:2**profile%n - 1), greatest(0:2**profile%n - 1), source=0_lk)
    allocate (least(0:2**profile%n - 1), source=huge(1_lk))
    do k = 1, size(marks, kind=lk)
      associate (value => merge(dataset%nodes%items(k)%value, -1_lk, dataset%nodes%items(k)%kind == integer_label))
        n_with(marks(k)) = n_with(marks(k)) + 1
        least(marks(k)) = min(least(marks(k)), value)
        greatest(marks(k)) = max(greatest(marks(k)), value)
      end associate
    end do
    do set = 1, ubound(n_with, dim=1)
      do c = 1, merge(profile%n, 0, n_with(set) > 0)
        if (.not. btest(set, c - 1)) cycle
        associate (column => profile%columns(c))
          column%distinct = column%distinct + n_with(set)
          column%least = min(column%least, least(set))
          column%greatest = max(column%greatest, greatest(set))
          if (popcnt(set) > 1) column%elsewhere = column%elsewhere + n_with(set)
          where (btest(set, [(other, other=0, most_columns - 1)])) column%shared = column%shared + n_with(set)
        end associate
      end do
    end do
  end subroutine count_shared

end module hypersis_profile
