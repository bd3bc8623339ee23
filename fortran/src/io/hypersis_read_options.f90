!> What a user can tell the readers. Whatever is left at its default is found from the content.
module hypersis_read_options
  use hypersis_kinds, only: ik, lk
  use hypersis_status, only: status_t, status_bad_argument, fail
  implicit none (type, external)
  private
  public :: read_options_t, check_options, describes_table, count_of

  integer, parameter, public :: format_length = 16
  integer(ik), parameter, public :: header_detect = -1, header_absent = 0, header_present = 1

  !> The roles of columns.
  character(len=*), parameter, public :: node_column = "n", edge_column = "e", ignored_column = "-"

  type :: read_options_t
    character(len=format_length) :: format = ""  !! "edgelist", "bipartite", "hif" or "xgi"
    character(len=1) :: delimiter = achar(0)  !! a space stands for any run of blanks
    character(len=:), allocatable :: comment  !! what starts a comment; empty if nothing does
    character(len=:), allocatable :: columns  !! the role of each
    integer(ik) :: header = header_detect
    integer(lk) :: skip_lines = 0
    logical :: merge_directed = .false.  !! whether to read a directed hypergraph, joining heads and tails
  end type read_options_t

contains

  pure logical function describes_table(options)
    type(read_options_t), intent(in) :: options

    describes_table = options%delimiter /= achar(0) .or. allocated(options%comment) .or. allocated(options%columns) &
                      .or. options%header /= header_detect .or. options%skip_lines > 0
  end function describes_table

  pure subroutine check_options(options, status)
    type(read_options_t), intent(in) :: options
    type(status_t), intent(inout) :: status

    select case (options%format)
    case ("", "edgelist", "bipartite")
    case ("hif", "xgi")
      if (describes_table(options)) then
        call fail(status, status_bad_argument, "delimiter, comment, columns, header and skip_lines do not apply to JSON")
      end if
    case default
      call fail(status, status_bad_argument, "format must be edgelist, bipartite, hif or xgi")
    end select
    if (.not. allocated(options%columns)) return
    associate (n_nodes => count_of(node_column, options%columns), n_edges => count_of(edge_column, options%columns))
      if (n_edges > 1 .or. n_nodes + n_edges < 2) then
        call fail(status, status_bad_argument, 'columns needs "node" and one "edge", or else "node" twice or more')
      else if (options%format == "bipartite" .and. n_edges == 0) then
        call fail(status, status_bad_argument, 'the columns of a bipartite list must include "edge"')
      else if (options%format == "edgelist" .and. n_edges == 1) then
        call fail(status, status_bad_argument, 'columns that include "edge" make a bipartite list, not an edge list')
      end if
    end associate
  end subroutine check_options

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
