!> The configuration model, as Python sees it. `shared` is that of a `progress_t`.
module py_generate
  use hypersis_configuration, only: configuration_model, match_by_size
  use hypersis_groups, only: groups_t
  use hypersis_kinds, only: dp, ik, lk
  use hypersis_progress, only: progress_t
  use hypersis_status, only: status_t, failed
  use py_support, only: report
  implicit none (type, external)
  private
  public :: configure, configure_by_size

contains

  subroutine configure(degrees, n_nodes, sizes, n_edges, n_members, seed, allow_duplicates, shared, members, code, message)
    !f2py threadsafe
    integer(ik), intent(in) :: n_nodes, n_edges
    integer(ik), intent(in) :: degrees(n_nodes), sizes(n_edges)
    integer(lk), intent(in) :: n_members, seed
    logical, intent(in) :: allow_duplicates
    real(dp), intent(inout), target :: shared(2)
    integer(ik), intent(out) :: members(n_members)  !! counted from 0
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(groups_t) :: groups
    type(status_t) :: status
    type(progress_t) :: progress

    progress%shared => shared
    call configuration_model(degrees, sizes, seed, groups, status, allow_duplicates, progress=progress)
    if (.not. failed(status)) members = groups%members - 1
    call report(status, code, message)
  end subroutine configure

  subroutine configure_by_size(degrees, n_nodes, sizes, n_sizes, counts, n_counts, seed, members, n_members, shared, code, message)
    !f2py threadsafe
    integer(ik), intent(in) :: n_nodes, n_sizes, n_counts
    integer(ik), intent(in) :: degrees(n_nodes), sizes(n_sizes), counts(n_counts)
    integer(lk), intent(in) :: n_members, seed
    integer(ik), intent(inout) :: members(n_members)  !! counted from 1
    real(dp), intent(inout), target :: shared(2)
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(status_t) :: status
    type(progress_t) :: progress

    progress%shared => shared
    call match_by_size(degrees, sizes, counts, seed, members, status, progress=progress)
    call report(status, code, message)
  end subroutine configure_by_size

end module py_generate
