!> What a user can tell the readers. Whatever is left at its default is found from the content.
module hypersis_read_options
  use hypersis_kinds, only: ik, lk
  use hypersis_status, only: status_t, status_bad_argument, fail
  implicit none (type, external)
  private
  public :: read_options_t, check_options, describes_table, count_of, are_usable, are_contacts, as_option, without

  integer, parameter, public :: format_length = 16
  integer(ik), parameter, public :: header_detect = -1, header_absent = 0, header_present = 1

  !> The roles of columns.
  character(len=*), parameter, public :: node_column = "n", edge_column = "e", ignored_column = "-", weight_column = "w", &
                                         time_column = "t", list_column = "m", end_column = "z", duration_column = "d"
  !> Those that a row keeps beside its members, where it is one contact.
  character(len=*), parameter, public :: stamp_columns = time_column//end_column//duration_column//edge_column
  !> In place of a role: the one before it serves any number of columns.
  character(len=*), parameter, public :: and_so_on = "*"

  type :: read_options_t
    character(len=format_length) :: format = ""  !! "edgelist", "bipartite", "incidence", "contacts", "hif" or "xgi"
    character(len=1) :: delimiter = achar(0)  !! a space stands for any run of blanks
    character(len=:), allocatable :: comment  !! what starts a comment; empty if nothing does
    character(len=:), allocatable :: columns  !! the role of each
    integer(ik) :: header = header_detect
    integer(lk) :: skip_lines = 0
    logical :: merge_directed = .false.  !! whether to read a directed hypergraph, joining heads and tails
    character(len=:), allocatable :: skip_labels  !! a line for each; the rows that name one are left out
    character(len=:), allocatable :: padding      !! a cell that holds just this is empty
    logical :: with_contacts = .false.            !! whether the caller can make hyperedges of a list of contacts
    logical :: with_times = .false.               !! whether the caller wants each row of a table with its times
  end type read_options_t

contains

  pure logical function describes_table(options)
    type(read_options_t), intent(in) :: options

    describes_table = options%delimiter /= achar(0) .or. allocated(options%comment) .or. allocated(options%columns) &
                      .or. options%header /= header_detect .or. options%skip_lines > 0 .or. allocated(options%padding) &
                      .or. allocated(options%skip_labels)
  end function describes_table

  pure subroutine check_options(options, status)
    type(read_options_t), intent(in) :: options
    type(status_t), intent(inout) :: status

    select case (options%format)
    case ("", "edgelist", "bipartite", "incidence", "contacts")
    case ("hif", "xgi")
      if (describes_table(options)) then
        call fail(status, status_bad_argument, "delimiter, columns and the other options for tables do not apply to JSON")
      end if
    case default
      call fail(status, status_bad_argument, "format must be edgelist, bipartite, incidence, hif or xgi")
    end select
    if (.not. allocated(options%columns)) return
    associate (roles => options%columns, n_edges => count_of(edge_column, options%columns))
      if (options%format == "incidence") then
        if (roles /= "ne" .and. roles /= "en") call refuse('the columns of a table of zeros and ones are ["node", "edge"] or ' &
                                                           //"the reverse, for what its rows and its columns are", status)
      else if (.not. are_usable(roles)) then
        call refuse('columns needs "node" and one "edge", or "node" twice or more, or "members"; one "weight" at most; and ... ' &
                    //'only once, after "node" or None. One "end" or "duration" may go with a "time"', status)
      else if (options%format == "bipartite" .and. n_edges == 0) then
        call refuse('the columns of a bipartite list must include "edge"', status)
      else if (options%format == "edgelist" .and. n_edges == 1) then
        call refuse('columns that include "edge" make a bipartite list, not an edge list', status)
      else if (options%format == "contacts" .and. .not. are_contacts(roles)) then
        call refuse('the columns of a list of contacts are "time" and "node" twice', status)
      end if
    end associate

  contains

    pure subroutine refuse(reason, outcome)
      character(len=*), intent(in) :: reason
      type(status_t), intent(inout) :: outcome

      call fail(outcome, status_bad_argument, reason)
    end subroutine refuse

  end subroutine check_options

  pure logical function are_usable(roles)
    character(len=*), intent(in) :: roles

    associate (n_members => count_of(node_column, roles) + 2*count_of(list_column, roles) + 2*index(roles, node_column//and_so_on))
      are_usable = n_members + count_of(edge_column, roles) >= 2 .and. count_of(edge_column, roles) <= 1 .and. &
                   count_of(weight_column, roles) <= 1 .and. count_of(list_column, roles) + count_of(and_so_on, roles) <= 1 .and. &
                   count_of(end_column, roles) + count_of(duration_column, roles) <= min(index(roles, time_column), 1)
    end associate
    if (index(roles, and_so_on) > 0) are_usable = are_usable .and. &
                                                  index(roles, node_column//and_so_on) + index(roles, ignored_column//and_so_on) > 0
  end function are_usable

  pure logical function are_contacts(roles)
    character(len=*), intent(in) :: roles

    are_contacts = index(roles, time_column) > 0 .and. count_of(node_column, roles) == 2 .and. &
                   scan(roles, edge_column//list_column//end_column//duration_column) + index(roles, node_column//and_so_on) == 0
  end function are_contacts

  !> With the columns of one role ignored.
  pure function without(roles, role)
    character(len=*), intent(in) :: roles
    character(len=1), intent(in) :: role
    character(len=len(roles)) :: without

    integer :: k

    do k = 1, len(roles)
      without(k:k) = merge(ignored_column, roles(k:k), roles(k:k) == role)
    end do
  end function without

  pure function padded_option(roles) result(option)
    character(len=*), intent(in) :: roles
    character(len=400) :: option

    character(len=*), parameter :: letters = node_column//edge_column//weight_column//time_column//list_column//and_so_on &
                                   //end_column//duration_column
    character(len=*), parameter :: names(0:*) = [character(len=10) :: "None", '"node"', '"edge"', '"weight"', '"time"', &
                                                 '"members"', "...", '"end"', '"duration"']
    integer :: k, last

    last = verify(roles, ignored_column, back=.true.)
    option = "columns=["
    do k = 1, min(merge(last + 1, len(roles), len(roles) > last + 3 .and. index(roles, and_so_on) == 0), 32)
      option = trim(option)//repeat(", ", min(k - 1, 1))//names(index(letters, roles(k:k)))
    end do
    option = trim(option)//repeat(", ...", merge(1, 0, k <= len(roles)))//"]"
  end function padded_option

  !> As a user of Python writes it.
  pure function as_option(roles) result(option)
    character(len=*), intent(in) :: roles
    character(len=len_trim(padded_option(roles))) :: option

    option = padded_option(roles)
  end function as_option

  pure integer(lk) function count_of(role, columns)
    character(len=1), intent(in) :: role
    character(len=*), intent(in) :: columns

    integer(lk) :: k

    count_of = 0
    do k = 1, len(columns, lk)
      if (columns(k:k) == role) count_of = count_of + 1
    end do
  end function count_of

end module hypersis_read_options
