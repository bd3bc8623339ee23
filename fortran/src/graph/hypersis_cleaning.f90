!> The cleaning rules: a repeated member counts once, hyperedges of fewer than two nodes go, and equal
!> hyperedges are counted and, on request, dropped. What stays keeps its order.
module hypersis_cleaning
  use hypersis_kinds, only: i1, ik, lk
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: cleaning_t, clean

  type :: cleaning_t
    integer(ik) :: repeated = 0    !! hyperedges that named a member more than once
    integer(ik) :: singletons = 0
    integer(ik) :: empty = 0
    integer(ik) :: duplicates = 0  !! hyperedges of two or more nodes equal to an earlier one
  end type cleaning_t

  integer(lk), parameter :: low_31 = 2_lk**31 - 1

contains

  !> Cleans in place. The arrays are laid out as in `groups_t`.
  subroutine clean(n_nodes, n_edges, offsets, members, drop_duplicates, kept, report, status)
    integer(ik), intent(in) :: n_nodes
    integer(ik), intent(inout) :: n_edges
    integer(lk), intent(inout), contiguous :: offsets(0:)
    integer(ik), intent(inout), contiguous :: members(:)
    logical, intent(in) :: drop_duplicates
    integer(i1), intent(out), contiguous :: kept(:)  !! for each hyperedge as given, 1 if it stays
    type(cleaning_t), intent(out) :: report
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: seen_in(:)   ! the last hyperedge that named each node
    integer(ik), allocatable :: table(:, :)  ! open addressing: the hash and number of each distinct hyperedge
    integer(lk) :: capacity, first, last, top, k, hash, slot
    integer(ik) :: edge, n_kept, node
    integer :: stat

    capacity = 16
    do while (capacity < n_edges + n_edges/2_lk)
      capacity = 2*capacity
    end do
    allocate (seen_in(n_nodes), table(2, 0:capacity - 1), source=0_ik, stat=stat)
    call check_allocation(stat, "cleaning the hypergraph", status)
    if (failed(status)) return

    n_kept = 0
    last = 0
    do edge = 1, n_edges
      first = last + 1
      last = offsets(edge)
      top = offsets(n_kept)
      hash = 0
      do k = first, last
        node = members(k)
        if (seen_in(node) == edge) cycle
        seen_in(node) = edge
        top = top + 1
        members(top) = node
        hash = hash + scramble(node)  ! a sum, so that the order of the members plays no part
      end do
      if (top - offsets(n_kept) <= last - first) report%repeated = report%repeated + 1

      kept(edge) = 0
      if (top == offsets(n_kept)) then
        report%empty = report%empty + 1
        cycle
      else if (top == offsets(n_kept) + 1) then
        report%singletons = report%singletons + 1
        cycle
      end if

      hash = iand(hash, low_31)
      slot = iand(hash, capacity - 1)
      do while (table(2, slot) /= 0)
        if (table(1, slot) == hash) then
          if (equals_current(table(2, slot))) exit
        end if
        slot = iand(slot + 1, capacity - 1)
      end do
      if (table(2, slot) == 0) then
        table(:, slot) = [int(hash, ik), n_kept + 1_ik]
      else
        report%duplicates = report%duplicates + 1
        if (drop_duplicates) cycle
      end if
      kept(edge) = 1
      n_kept = n_kept + 1
      offsets(n_kept) = top
    end do
    n_edges = n_kept

  contains

    pure logical function equals_current(other)
      integer(ik), intent(in) :: other

      integer(lk) :: j

      equals_current = .false.
      if (offsets(other) - offsets(other - 1) /= top - offsets(n_kept)) return
      do j = offsets(other - 1) + 1, offsets(other)
        if (seen_in(members(j)) /= edge) return
      end do
      equals_current = .true.
    end function equals_current

  end subroutine clean

  !> A 31-bit hash of a node number. No product exceeds 62 bits.
  pure integer(lk) function scramble(node)
    integer(ik), intent(in) :: node

    scramble = node*1540483477_lk
    scramble = iand(ieor(scramble, shiftr(scramble, 29)), low_31)*2032597691_lk
    scramble = iand(ieor(scramble, shiftr(scramble, 31)), low_31)
  end function scramble

end module hypersis_cleaning
