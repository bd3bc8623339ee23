!> Hyperedges in the order that they were given: what readers and generators produce.
module hypersis_groups
  use hypersis_kinds, only: ik, lk
  implicit none (type, external)
  private
  public :: groups_t

  !> Hyperedge e has the members `members(offsets(e - 1) + 1:offsets(e))`.
  type :: groups_t
    integer(ik) :: n_nodes = 0
    integer(ik) :: n_edges = 0
    integer(lk), allocatable :: offsets(:)  !! from 0 to at least n_edges; offsets(0) = 0
    integer(ik), allocatable :: members(:)  !! node numbers from 1; may be longer than offsets(n_edges)
  end type groups_t

end module hypersis_groups
