!> A verdict in words, with the options that settle it.
module hypersis_doubts
  use hypersis_profile, only: profile_t
  use hypersis_read_options, only: and_so_on, as_option, edge_column, ignored_column, node_column, time_column, &
                                   weight_column, are_contacts, count_of, without
  use hypersis_status, only: decimal
  use hypersis_verdict, only: verdict_t, clock, dates, few_values, fractions, ids, keywords, nodes, numbers, strangers
  use hypersis_values, only: word
  implicit none (type, external)
  private
  public :: find_roles, explain, is_of_records

  character(len=*), parameter, public :: otherwise = ' If each line is a hyperedge as it stands, pass format="edgelist".'

  character(len=*), parameter :: reasons(clock:strangers) = [character(len=64) :: &
    "looks like the time in a list of contacts (t i j)", "holds dates or times", "holds fractions, unlike the others", &
    "holds numbers, unlike the others", "does not vary as the others do, and may be a weight or a class", &
    "has a few words that the others lack", "holds attributes or lists", "has a different label in every row", &
    "holds words, unlike the others", "has few labels that the others have"]

contains

  !> The first column that can be a time, or a weight, is taken for one.
  pure subroutine find_roles(profile, verdict, given, roles)
    type(profile_t), intent(in) :: profile
    type(verdict_t), intent(in) :: verdict
    character(len=*), intent(in) :: given  !! by a header: the profile is of the columns that it gives to nodes
    character(len=:), allocatable, intent(out) :: roles

    character(len=:), allocatable :: found
    integer :: c

    roles = repeat(ignored_column, profile%n)
    do c = 1, profile%n
      select case (verdict%holds(c))
      case (nodes)
        roles(c:c) = node_column
      case (clock, dates)
        if (index(roles, time_column) == 0 .or. all(verdict%holds(max(c - 1, 1):c) == dates)) roles(c:c) = time_column
      case (fractions, numbers, few_values)
        if (index(roles//given, weight_column) == 0 .and. profile%columns(c)%negatives == 0) roles(c:c) = weight_column
        if (verdict%holds(c) == numbers .and. profile%columns(c)%least < 0) roles(c:c) = ignored_column
      case (strangers)
        if (index(roles//given, weight_column) == 0 .and. profile%columns(c)%negatives + profile%columns(c)%zeros == 0 .and. &
            profile%columns(c)%kind /= word) roles(c:c) = weight_column
      case (ids)
        roles(c:c) = edge_column
      case default
      end select
    end do
    if (profile%ragged) then
      roles = roles(:2)//and_so_on//roles(3:)
      if (roles(4:4) == node_column) roles = roles(:3)
      if (roles(1:1) == node_column) roles = roles(2:)
      roles = given(:index(given, node_column) - 1)//roles//given(index(given, node_column, back=.true.) + 1:)
    else if (count_of(node_column, given) >= profile%n) then
      found = roles
      roles = without(given, node_column)
      do c = 1, profile%n
        roles(place_of(given, c):place_of(given, c)) = found(c:c)
      end do
    end if
  end subroutine find_roles

  !> In the file, of a column of the profile.
  pure integer function place_of(given, column) result(place)
    character(len=*), intent(in) :: given
    integer, intent(in) :: column

    integer :: k

    place = column
    if (count_of(node_column, given) < column) return
    place = 0
    do k = 1, column
      place = place + index(given(place + 1:), node_column)
    end do
  end function place_of

  !> Whether each row starts with a word that says what it is, as in "NODE a" and "EDGE a b".
  pure logical function is_of_records(profile, verdict)
    type(profile_t), intent(in) :: profile
    type(verdict_t), intent(in) :: verdict

    associate (first => profile%columns(1), last => profile%columns(3))
      is_of_records = profile%ragged .and. first%kind == word .and. first%distinct > 1 .and. first%distinct <= 4 .and. &
                      2*first%distinct < profile%n_rows .and. first%elsewhere == 0 .and. &
                      (verdict%holds(1) == keywords .or. last%distinct <= first%distinct .and. sum(last%clashes) == 0 .and. &
                       profile%shortest > 2)
    end associate
  end function is_of_records

  pure subroutine explain(profile, verdict, given, roles, before, message)
    type(profile_t), intent(in) :: profile
    type(verdict_t), intent(in) :: verdict
    character(len=*), intent(in) :: given, roles, before  !! the last is what the options must start with
    character(len=:), allocatable, intent(out) :: message

    character(len=:), allocatable :: untimed
    integer :: c, n_told

    message = ""
    n_told = 0
    do c = 1, profile%n
      if (verdict%holds(c) == nodes .or. n_told == 2) cycle
      message = message//repeat(", and ", n_told)//trim(name_of(c))//" "//trim(reasons(verdict%holds(c)))
      n_told = n_told + 1
    end do
    if (verdict%two_mode) then
      if (n_told > 0) message = ", "//message
      if (profile%columns(verdict%pair(1))%shared(verdict%pair(2)) == 0) message = " that share no label"//message
      message = "columns "//decimal(place_of(given, verdict%pair(1)))//" and "//decimal(place_of(given, verdict%pair(2))) &
                //" look like two different sets"//message
    end if
    message = message//"."
    untimed = without(roles, time_column)
    if (verdict%two_mode) then
      message = message//" If the rows are memberships, pass "//before//as_option(grouped(2))//", or "//before &
                //as_option(grouped(1))//" if the groups come first."
      if (n_told > 0) message = message//" If they are links, pass "//before//as_option(untimed)//"."
    else if (are_contacts(roles)) then
      if (roles(:3) == "tnn" .and. index(roles, weight_column) == 0) then
        message = message//" For the groups that meet, pass "//before//'format="contacts".'
      else
        message = message//" For the groups that meet at each time, pass "//before//as_option(roles)//"."
      end if
      message = message//" To read each row as a link, pass "//before//as_option(untimed)//"."
    else
      message = message//" To read only the other columns as members, pass "//before//as_option(untimed)//"."
    end if
    if (index(roles, weight_column) > 0 .and. any(profile%columns%zeros > 0 .and. verdict%holds /= nodes)) then
      message = message//" A weight of 0 leaves its row out: if it should not, write None for the weight."
    end if
    message = message//otherwise

  contains

    pure function name_of(column) result(name)
      integer, intent(in) :: column
      character(len=16) :: name

      name = "column "//decimal(place_of(given, column))
      if (place_of(given, column) == 1) name = "the first column"
      if (column == profile%n .and. (place_of(given, column) >= len(given) .or. profile%ragged)) name = "the last column"
    end function name_of

    pure function grouped(side) result(each)
      integer, intent(in) :: side
      character(len=len(roles)) :: each

      each = untimed
      each(place_of(given, verdict%pair(side)):place_of(given, verdict%pair(side))) = edge_column
    end function grouped

  end subroutine explain

end module hypersis_doubts
