!> From the rows of a table to members, hyperedges and weights, by the roles of its columns.
!>
!> Where times are kept, each row is a hyperedge of its own, and its times and any id are its *stamps*.
module hypersis_cells
  use hypersis_dataset, only: dataset_t, add_integer, add_member, add_membership, add_note, end_edge, number_integers, set_weight
  use hypersis_header, only: layout_t
  use hypersis_interning, only: intern_cell, intern_lines, intern_node, keep_stamps, look_for
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_labels, only: labels_t, start_labels
  use hypersis_member_lists, only: next_member, separator_of
  use hypersis_read_options, only: read_options_t, and_so_on, edge_column, list_column, node_column, time_column, &
                                   weight_column, duration_column, end_column, stamp_columns, as_option, without
  use hypersis_rows, only: cell_t, dialect_t, row_t, add_room, is_empty, next_row
  use hypersis_status, only: status_t, status_ok, decimal
  use hypersis_text, only: fail_at
  use hypersis_values, only: get_number, is_date, is_missing, is_time_of_day
  implicit none (type, external)
  private
  public :: snags_t, read_rows

  !> What speaks against a guess, and stops the reading. Each is a cell, or an empty one.
  type :: snags_t
    type(cell_t) :: unsplit = cell_t(1, 0, -1, " ")    !! it looks like several labels
    type(cell_t) :: no_weight = cell_t(1, 0, -1, " ")  !! it is negative, or no number
  end type snags_t

contains

  pure subroutine read_rows(text, dialect, layout, options, dataset, snags, status)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    type(layout_t), intent(in) :: layout
    type(read_options_t), intent(in) :: options
    type(dataset_t), intent(inout) :: dataset
    type(snags_t), intent(out) :: snags
    type(status_t), intent(inout) :: status

    type(row_t) :: row
    integer(lk) :: at, k
    integer(ik) :: node

    if (layout%roles /= "" .or. layout%floats .or. allocated(options%padding) .or. allocated(options%skip_labels)) then
      call read_by_roles(text, dialect, layout, options, dataset, snags, status)
      return
    end if
    at = layout%start
    do while (status%code == status_ok)
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) exit
      do k = 1, row%n_cells
        if (row%cells(k)%value >= 0) then
          call add_integer(dataset, row%cells(k)%value, status)
        else if (.not. is_empty(row%cells(k))) then
          call number_integers(dataset, status)
          call intern_node(text, dialect, row%cells(k), dataset%nodes, node, snags%unsplit, status)
          if (.not. is_empty(snags%unsplit)) return
          call add_member(dataset, node, status)
        end if
      end do
      call end_edge(dataset, status)
    end do
    call number_integers(dataset, status)
  end subroutine read_rows

  pure subroutine read_by_roles(text, dialect, layout, options, dataset, snags, status)
    character(len=*), intent(in) :: text
    type(dialect_t), intent(in) :: dialect
    type(layout_t), intent(in) :: layout
    type(read_options_t), intent(in) :: options
    type(dataset_t), intent(inout) :: dataset
    type(snags_t), intent(inout) :: snags
    type(status_t), intent(inout) :: status

    character(len=:), allocatable :: roles
    character(len=1) :: separator
    type(row_t) :: row, members
    type(cell_t) :: stamps(len(stamp_columns)), group, weighing
    type(labels_t) :: skipped  ! those of the option first
    real(dp) :: weight
    integer(lk) :: at, k, first_zero, n_zeros, first_gap, first_uneven
    integer(ik) :: node, edge, n_known, n_skipped
    logical :: timed, stamped, has_id, grouped, weighted, stretched, usable, skip, gaps(2)

    allocate (roles, source=layout%roles)
    timed = dataset%format == "contacts"
    stamped = timed .or. options%with_times .and. index(roles, time_column) > 0
    has_id = index(roles, edge_column) > 0
    grouped = has_id .and. .not. stamped
    do k = 1, len(stamp_columns)
      if (.not. stamped .or. index(roles, stamp_columns(k:k)) == 0) cycle
      allocate (dataset%stamps(k)%numbers(64))
      call start_labels(dataset%stamps(k)%labels, len(text, lk)/2 + 1000, status)
    end do
    stretched = index(roles, and_so_on) > 0 .or. roles == ""
    weighted = index(roles, weight_column) > 0
    separator = achar(0)
    if (index(roles, list_column) > 0) separator = separator_of(text, layout%start, dialect, index(roles, list_column, kind=lk))
    if (allocated(options%skip_labels)) call intern_lines(options%skip_labels, skipped, status)
    n_skipped = skipped%count
    gaps = .false.
    n_zeros = 0
    first_zero = 0
    first_gap = 0
    first_uneven = 0
    at = layout%start
    do while (status%code == status_ok)
      call next_row(text, dialect, at, row, status)
      if (row%n_cells == 0) exit
      if (layout%floats .or. allocated(options%padding)) call mend_row(text, layout, options, row)
      if (stretched) call check_gaps(text, layout%roles, row, gaps, status)
      if (stretched) call stretch_roles(layout%roles, timed, row, roles)
      if (row%n_cells /= len(roles, lk)) call fit_row(text, roles, timed, row, status)
      if (status%code == status_ok) call sort_cells(text, roles, separator, timed, row, members, stamps, weighing, status)
      if (status%code /= status_ok) exit
      group = stamps(index(stamp_columns, edge_column))
      if (n_skipped > 0) then
        call look_for(text, [members%cells(:members%n_cells), pack([group], has_id)], skipped, n_skipped, skip, status)
        if (skip) cycle
      end if

      weight = merge(real(weighing%value, dp), 1.0_dp, weighted)
      if (weighing%value < 0 .and. weighted) then
        weight = 1
        usable = weighing%last < weighing%first
        if (.not. usable) usable = is_missing(text(weighing%first:weighing%last))
        if (usable .and. first_gap == 0 .and. weighted) first_gap = row%start
        if (.not. usable) call get_number(text(weighing%first:weighing%last), weight, usable)
        if (.not. usable .or. weight < 0) snags%no_weight = weighing
        if (.not. is_empty(snags%no_weight)) return
      end if
      edge = dataset%groups%n_edges + 1_ik
      n_known = dataset%edges%count
      if (weight <= 0) then
        n_zeros = n_zeros + 1
        if (n_zeros == 1) first_zero = row%start
        edge = 0
      else if (has_id .and. is_empty(group)) then
        edge = 0
      else if (grouped) then
        call intern_cell(text, group, dataset%edges, edge, status)
      else if (stamped) then
        call keep_stamps(text, row, stamps, edge, dataset, status)
      end if
      if (edge > 0 .and. weighing%last >= weighing%first) then
        if (edge <= n_known .and. grouped .and. allocated(dataset%weights) .and. first_uneven == 0) then
          if (edge > size(dataset%weights)) call set_weight(dataset%weights, edge, 1.0_dp, status)
          if (abs(dataset%weights(edge) - weight) > 0) first_uneven = row%start
        end if
        call set_weight(dataset%weights, edge, weight, status)
      end if

      do k = 1, members%n_cells
        if (members%cells(k)%value >= 0 .and. edge > 0 .and. .not. grouped) then
          call add_integer(dataset, members%cells(k)%value, status)
          cycle
        end if
        if (.not. grouped) call number_integers(dataset, status)
        call intern_node(text, dialect, members%cells(k), dataset%nodes, node, snags%unsplit, status)
        if (snags%unsplit%last > 0) return
        if (edge > 0 .and. grouped) call add_membership(dataset, node, edge, status)
        if (edge > 0 .and. .not. grouped) call add_member(dataset, node, status)
      end do
      if (edge > 0 .and. .not. grouped) call end_edge(dataset, status)
    end do
    call number_integers(dataset, status)
    if (n_zeros > 0) call add_note(dataset, text, first_zero, decimal(n_zeros)//" row"//repeat("s", merge(1, 0, n_zeros > 1)) &
                                   //" of weight 0 left out (nodes stay). To keep such rows, pass " &
                                   //as_option(without(layout%roles, weight_column))//".")
    if (first_gap > 0 .and. .not. (grouped .or. timed) .and. allocated(dataset%weights)) then
      call add_note(dataset, text, first_gap, "this row has no weight, and weighs 1, as does any other such.")
    end if
    if (first_uneven == 0) return
    deallocate (dataset%weights)
    call add_note(dataset, text, first_uneven, "the weights differ within a hyperedge, so they belong to its memberships, " &
                  //"which no model weighs. They are left out.")
  end subroutine read_by_roles

  !> Empties the padding, and reads 3.0 as 3. A number ahead of the members, such as the id 0, pads nothing.
  pure subroutine mend_row(text, layout, options, row)
    character(len=*), intent(in) :: text
    type(layout_t), intent(in) :: layout
    type(read_options_t), intent(in) :: options
    type(row_t), intent(inout) :: row

    integer(lk) :: k, first_member

    first_member = scan(layout%roles, node_column//list_column, kind=lk)
    do k = 1, row%n_cells
      associate (cell => row%cells(k))
        if (layout%floats .and. cell%last > cell%first + 1) then
          if (text(cell%last - 1:cell%last) == ".0" .and. verify(text(cell%first:cell%last - 2), "-0123456789", kind=lk) == 0) then
            cell%last = cell%last - 2
          end if
        end if
        if (.not. allocated(options%padding) .or. is_empty(cell) .or. k < first_member .and. cell%value >= 0) cycle
        if (text(cell%first:cell%last) /= options%padding) cycle
        cell = cell_t(cell%first, cell%first - 1, -1, " ")
        row%n_filled = row%n_filled - 1
      end associate
    end do
  end subroutine mend_row

  pure subroutine shed_empty_cells(row, n_fixed)
    type(row_t), intent(inout) :: row
    integer(lk), intent(in) :: n_fixed  !! the first cells, which stay in any case

    integer(lk) :: k, n

    if (row%n_filled == row%n_cells) return
    n = min(n_fixed, row%n_cells)
    do k = n + 1, row%n_cells
      if (is_empty(row%cells(k))) cycle
      n = n + 1
      row%cells(n) = row%cells(k)
    end do
    row%n_cells = n
  end subroutine shed_empty_cells

  !> A role after `and_so_on` goes to the last filled cell. That is wrong for a row that lacks it, in a table that keeps
  !> a column for it.
  pure subroutine check_gaps(text, roles, row, gaps, status)
    character(len=*), intent(in) :: text, roles
    type(row_t), intent(in) :: row
    logical, intent(inout) :: gaps(2)  !! whether any row so far has a gap before its last cell, and in it
    type(status_t), intent(inout) :: status

    if (row%n_filled == row%n_cells .or. index(roles, node_column//and_so_on) + 1 >= len(roles)) return
    if (index(roles, node_column//and_so_on) == 0) return
    if (is_empty(row%cells(row%n_cells))) then
      gaps(2) = .true.
    else if (row%n_cells >= len(roles)) then
      gaps(1) = gaps(1) .or. is_empty(row%cells(row%n_cells - len(roles) + index(roles, and_so_on)))
    end if
    if (all(gaps)) call fail_at(text, row%start, "some rows keep their last cell in a column of its own, and others leave it " &
                                //"empty. Give every column its role in columns=, with no ... among them.", status)
  end subroutine check_gaps

  !> The role before `and_so_on` serves any number of cells, so from there on empty ones mean nothing.
  pure subroutine stretch_roles(given, timed, row, roles)
    character(len=*), intent(in) :: given
    logical, intent(in) :: timed  !! a contact needs all its cells, so a gap among them only aligns the columns
    type(row_t), intent(inout) :: row
    character(len=:), allocatable, intent(inout) :: roles

    associate (at => index(given, and_so_on, kind=lk))
      call shed_empty_cells(row, merge(0_lk, max(at - 2, 0_lk), timed))
      if (at == 0) then
        roles = repeat(node_column, row%n_cells)
      else
        roles = given(:at - 2)//repeat(given(at - 1:at - 1), max(row%n_cells - len(given, lk) + 2, 0_lk))//given(at + 1:)
      end if
    end associate
  end subroutine stretch_roles

  !> Sheds the empty cells of a row that is too long, or fails. A short row may lack only what it can do without.
  pure subroutine fit_row(text, roles, timed, row, status)
    character(len=*), intent(in) :: text, roles
    logical, intent(in) :: timed
    type(row_t), intent(inout) :: row
    type(status_t), intent(inout) :: status

    integer(lk) :: n_roles, n_needed

    n_roles = len(roles, lk)
    n_needed = max(scan(roles, node_column//list_column, kind=lk), index(roles, edge_column, kind=lk))
    if (row%n_cells > n_roles) then
      if (all(row%cells(n_roles + 1:row%n_cells)%last < row%cells(n_roles + 1:row%n_cells)%first)) row%n_cells = n_roles
      if (row%n_cells > n_roles .and. row%n_filled == n_roles) call shed_empty_cells(row, 0_lk)
    end if
    if ((timed .or. row%n_cells >= n_needed) .and. row%n_cells <= n_roles) return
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

  pure subroutine sort_cells(text, roles, separator, timed, row, members, stamps, weighing, status)
    character(len=*), intent(in) :: text, roles
    character(len=1), intent(in) :: separator
    logical, intent(in) :: timed
    type(row_t), intent(in) :: row
    type(row_t), intent(inout) :: members
    type(cell_t), intent(out) :: stamps(len(stamp_columns)), weighing
    type(status_t), intent(inout) :: status

    type(cell_t) :: list, member
    integer(lk) :: k

    members%n_cells = 0
    weighing = cell_t(1, 0, -1, " ")
    stamps = weighing
    if (.not. allocated(members%cells)) call add_room(members, status)
    if (status%code /= status_ok) return
    do k = 1, row%n_cells
      associate (cell => row%cells(k))
        select case (iachar(roles(k:k)))
        case (iachar(node_column))
          call add(members, cell, status)
        case (iachar(list_column))
          list = cell_t(cell%first, cell%last, -1, cell%quote)
          do while (.not. is_empty(list))
            call next_member(text, separator, list, member)
            call add(members, member, status)
          end do
        case (iachar(weight_column))
          weighing = cell
        case (iachar(edge_column))
          stamps(index(stamp_columns, edge_column)) = cell
        case (iachar(time_column), iachar(end_column), iachar(duration_column))
          associate (stamp => stamps(index(stamp_columns, roles(k:k))))
            if (is_empty(stamp)) then
              stamp = cell
            else if (stamp%last >= row%cells(k - 1)%last) then  ! a date, and the time of day beside it
              if (is_date(text(stamp%first:stamp%last)) .and. is_time_of_day(text(cell%first:cell%last))) stamp%last = cell%last
            end if
          end associate
        case default
        end select
      end associate
    end do
    if (timed .and. (members%n_cells /= 2 .or. is_empty(stamps(1)))) then
      call fail_at(text, row%start, "expected a time and two nodes, but found "//decimal(row%n_filled)//" fields.", status)
    end if

  contains

    pure subroutine add(found, cell, outcome)
      type(row_t), intent(inout) :: found
      type(cell_t), intent(in) :: cell
      type(status_t), intent(inout) :: outcome

      if (cell%last < cell%first) return
      if (found%n_cells == size(found%cells, kind=lk)) call add_room(found, outcome)
      if (outcome%code /= status_ok) return
      found%n_cells = found%n_cells + 1
      found%cells(found%n_cells) = cell
    end subroutine add

  end subroutine sort_cells

end module hypersis_cells
