!> Hypergraphs, as Python sees them. Node numbers count from 1.
module py_graph
  use hypersis_kinds, only: i1, ik, lk
  implicit none (type, external)
  private
  public :: clean_edges

contains

  subroutine clean_edges(n_nodes, offsets, n_offsets, members, n_members, drop_duplicates, kept, counts, code, message)
    !f2py threadsafe
    use hypersis_cleaning, only: cleaning_t, clean
    use hypersis_status, only: status_t
    use py_support, only: report
    integer(ik), intent(in) :: n_nodes, n_offsets
    integer(lk), intent(in) :: n_members
    integer(lk), intent(inout) :: offsets(n_offsets)
    integer(ik), intent(inout) :: members(n_members)
    logical, intent(in) :: drop_duplicates
    integer(i1), intent(out) :: kept(n_offsets - 1)
    integer(ik), intent(out) :: counts(4)  !! repeated, singletons, empty, duplicates
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(cleaning_t) :: found
    type(status_t) :: status
    integer(ik) :: n_edges

    n_edges = n_offsets - 1
    call clean(n_nodes, n_edges, offsets, members, drop_duplicates, kept, found, status)
    counts = [found%repeated, found%singletons, found%empty, found%duplicates]
    call report(status, code, message)
  end subroutine clean_edges

end module py_graph
