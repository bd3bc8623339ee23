!> The configuration model, as Python sees it.
module py_generate
  use hypersis_configuration, only: configuration_model
  use hypersis_groups, only: groups_t
  use hypersis_kinds, only: ik, lk
  use hypersis_status, only: status_t, failed
  use py_support, only: report
  implicit none (type, external)
  private
  public :: configure

contains

  subroutine configure(degrees, n_nodes, sizes, n_edges, n_members, seed, allow_duplicates, members, code, message)
    !f2py threadsafe
    integer(ik), intent(in) :: n_nodes, n_edges
    integer(ik), intent(in) :: degrees(n_nodes), sizes(n_edges)
    integer(lk), intent(in) :: n_members, seed
    logical, intent(in) :: allow_duplicates
    integer(ik), intent(out) :: members(n_members)  !! counted from 0
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(groups_t) :: groups
    type(status_t) :: status

    call configuration_model(degrees, sizes, seed, groups, status, allow_duplicates)
    if (.not. failed(status)) members = groups%members - 1
    call report(status, code, message)
  end subroutine configure

end module py_generate
