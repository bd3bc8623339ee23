!> The names that people give to columns, and the roles that follow from them.
module hypersis_column_names
  use hypersis_growth, only: file_content
  use hypersis_kinds, only: lk
  use hypersis_read_options, only: edge_column, ignored_column, node_column, time_column, weight_column, count_of, without, &
                                   duration_column, end_column
  use hypersis_rows, only: row_t, is_empty
  use hypersis_status, only: status_t, check_allocation
  use hypersis_text, only: is_digit
  implicit none (type, external)
  private
  public :: meanings_of, names_columns, names_any, names_roles, roles_of, name_intervals

  !> A name means one of the roles, or one of these.
  character(len=*), parameter, public :: unknown_name = "?"
  character(len=*), parameter :: no_name = "_", id_name = "i"

  character(len=*), parameter :: node_names = " node vertex vertice member source target from to src dst tgt fromnode " &
    //"tonode sourcenode targetnode sender receiver recipient person individual participant agent actor author user name " &
    //"student gene ego alter col column u v i j x "
  character(len=*), parameter :: edge_names = " edge hyperedge hedge group simplex simplice clique set team event " &
    //"meeting committee community paper "
  character(len=*), parameter :: time_names = " t time timestamp date datetime ts contacttime unixtime "
  character(len=*), parameter :: weight_names = " weight w "
  character(len=*), parameter :: other_names = " count size order type label role value duration index "

  integer(lk), parameter :: enough = 64  !! cells to judge a row by, since a hyperedge may have millions

contains

  !> The meaning of each cell of a row, if it were a header.
  pure subroutine meanings_of(text, rows, own, meanings, status)
    character(len=*), intent(in) :: text
    type(row_t), intent(in) :: rows(:)
    integer, intent(in) :: own  !! which of the rows
    character(len=:), allocatable, intent(out) :: meanings
    type(status_t), intent(inout) :: status

    character(len=1) :: meaning
    logical :: weak, weak_nearby
    integer(lk) :: k
    integer :: stat, other

    allocate (character(len=rows(own)%n_cells) :: meanings, stat=stat)
    call check_allocation(stat, file_content, status)
    if (stat /= 0) return
    ! "node1" and "u" are labels if a neighbouring row has their like, or if no row follows.
    weak_nearby = .false.
    meaning = unknown_name
    do other = max(own - 1, 1), min(own + 1, size(rows))
      if (other == own) cycle
      if (rows(other)%n_cells == 0) weak_nearby = .true.
      do k = 1, min(rows(other)%n_cells, enough)
        call look_up(text(rows(other)%cells(k)%first:rows(other)%cells(k)%last), meaning, weak)
        weak_nearby = weak_nearby .or. weak
      end do
    end do
    do k = 1, rows(own)%n_cells
      if (k <= enough .or. verify(meanings(:min(k - 1, enough)), unknown_name) > 0) then
        call look_up(text(rows(own)%cells(k)%first:rows(own)%cells(k)%last), meaning, weak)
      end if
      meanings(k:k) = merge(unknown_name, meaning, weak .and. weak_nearby)
      if (is_empty(rows(own)%cells(k))) meanings(k:k) = no_name
    end do
  end subroutine meanings_of

  !> Adds the meanings that only a table of contacts has: elsewhere "start" and "end" may be the two nodes of a link.
  pure subroutine name_intervals(text, row, meanings)
    character(len=*), intent(in) :: text
    type(row_t), intent(in) :: row
    character(len=row%n_cells), intent(inout) :: meanings

    character(len=*), parameter :: starts = " start begin onset starttime begintime startdate tstart timestart ", &
                                   ends = " end stop terminus endtime stoptime enddate tend timeend "
    character(len=:), allocatable :: word
    integer(lk) :: k, at

    do k = 1, min(row%n_cells, enough)
      word = " "
      do at = row%cells(k)%first, min(row%cells(k)%last, row%cells(k)%first + 32)
        if (scan(text(at:at), " _-.") == 0) word = word//achar(ior(iand(ichar(text(at:at)), 127), 32))
      end do
      if (index(starts, word//" ") > 0) meanings(k:k) = time_column
      if (index(ends, word//" ") > 0) meanings(k:k) = end_column
      if (word == " duration") meanings(k:k) = duration_column
    end do
  end subroutine name_intervals

  !> Case, punctuation, a plural, and an ending such as "id" or "2" play no part.
  pure subroutine look_up(name, meaning, weak)
    character(len=*), intent(in) :: name
    character(len=1), intent(out) :: meaning
    logical, intent(out) :: weak  !! whether it is a single letter, or a known name with a number or letter after it

    character(len=*), parameter :: endings(*) = [character(len=5) :: "", "s", "id", "ids", "name", "label", "index", "a", "b", "c"]
    character(len=32) :: word
    integer :: k, length, stem
    logical :: numbered

    meaning = unknown_name
    weak = .false.
    if (len(name, lk) > len(word)) return
    length = 0
    numbered = .false.
    do k = 1, len(name)
      if (scan(name(k:k), " _-.") > 0) cycle
      if (is_digit(name(k:k))) then
        numbered = .true.
      else if (numbered) then
        return
      else
        length = length + 1
        word(length:length) = name(k:k)
        if (lge(name(k:k), "A") .and. lle(name(k:k), "Z")) word(length:length) = achar(iachar(name(k:k)) + 32)
      end if
    end do
    if (length == 0) return
    weak = length == 1
    do k = 1, size(endings)
      stem = length - len_trim(endings(k))
      if (k > 1 .and. stem < 4) cycle
      if (word(stem + 1:length) /= endings(k)) cycle
      if (index(node_names, " "//word(:stem)//" ") > 0) meaning = node_column
      if (index(edge_names, " "//word(:stem)//" ") > 0) meaning = edge_column
      if (index(time_names, " "//word(:stem)//" ") > 0) meaning = time_column
      if (index(weight_names, " "//word(:stem)//" ") > 0) meaning = weight_column
      if (index(other_names, " "//word(:stem)//" ") > 0) meaning = ignored_column
      if (word(:stem) == "id") meaning = merge(node_column, id_name, numbered)
      if (meaning == unknown_name) cycle
      weak = weak .or. numbered .or. k > findloc(endings, "index", 1)
      return
    end do
  end subroutine look_up

  !> Whether the names alone show a row to be a header.
  pure logical function names_columns(meanings, n_below)
    character(len=*), intent(in) :: meanings
    integer(lk), intent(in) :: n_below  !! the cells of the next row

    if (index(meanings, unknown_name) == 0) then
      names_columns = scan(meanings, node_column//edge_column) > 0
    else
      names_columns = suffice(meanings) .and. n_below == len(meanings, lk)
    end if
  end function names_columns

  !> Whether any cell of a row is plainly the name of a node or hyperedge column.
  pure logical function names_any(text, row)
    character(len=*), intent(in) :: text
    type(row_t), intent(in) :: row

    character(len=1) :: meaning
    logical :: weak
    integer(lk) :: k

    names_any = .false.
    do k = 1, min(row%n_cells, enough)
      call look_up(text(row%cells(k)%first:row%cells(k)%last), meaning, weak)
      names_any = names_any .or. (.not. weak .and. scan(meaning, node_column//edge_column) > 0)
    end do
  end function names_any

  !> Whether a row of names gives the columns below it the roles of links or memberships.
  pure logical function names_roles(text, row)
    character(len=*), intent(in) :: text
    type(row_t), intent(in) :: row

    character(len=:), allocatable :: meanings
    type(status_t) :: status

    call meanings_of(text, [row], 1, meanings, status)
    names_roles = allocated(meanings)
    if (names_roles) names_roles = suffice(meanings) .and. count_of(edge_column, meanings) <= 1
  end function names_roles

  !> Whether the known names are enough to make hyperedges.
  pure logical function suffice(meanings)
    character(len=*), intent(in) :: meanings

    suffice = count_of(node_column, meanings) + min(count_of(edge_column, meanings), 1_lk) >= 2
  end function suffice

  pure function roles_of(meanings) result(roles)
    character(len=*), intent(in) :: meanings
    character(len=len(meanings)) :: roles

    character(len=1) :: unknown_role, id_role
    integer :: k

    unknown_role = merge(ignored_column, node_column, suffice(meanings))
    if (index(meanings, edge_column) > 0) then
      id_role = unknown_role
    else
      id_role = edge_column
    end if
    roles = meanings
    do k = 1, len(roles)
      if (meanings(k:k) == unknown_name) roles(k:k) = unknown_role
      if (meanings(k:k) == id_name) roles(k:k) = id_role
      if (meanings(k:k) == no_name) roles(k:k) = ignored_column
    end do
    k = index(roles, weight_column)
    roles(k + 1:) = without(roles(k + 1:), weight_column)
  end function roles_of

end module hypersis_column_names
