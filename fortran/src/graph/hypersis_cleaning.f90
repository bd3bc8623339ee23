!> The cleaning rules: a repeated member counts once, hyperedges of fewer than two nodes go, and equal
!> hyperedges are counted and, on request, dropped or merged. What stays keeps its order.
module hypersis_cleaning
  use hypersis_kinds, only: dp, i1, ik, lk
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
  integer(lk), parameter :: few = 8  !! so many members are compared with each other, which needs no memory by node

contains

  !> Cleans in place. The arrays are laid out as in `groups_t`.
  subroutine clean(n_nodes, n_edges, offsets, members, drop_duplicates, kept, report, status, weights)
    integer(ik), intent(in) :: n_nodes
    integer(ik), intent(inout) :: n_edges
    integer(lk), intent(inout), contiguous :: offsets(0:)
    integer(ik), intent(inout), contiguous :: members(:)
    logical, intent(in) :: drop_duplicates
    integer(i1), intent(out), contiguous :: kept(:)  !! for each hyperedge as given, 1 if it stays
    type(cleaning_t), intent(out) :: report
    type(status_t), intent(inout) :: status
    real(dp), intent(inout), optional :: weights(:)  !! as given; the first of equal hyperedges gains those of the others

    integer(i1), allocatable :: marked(:)  ! by node; all zeros between uses
    integer(lk) :: first, last, top
    integer(ik) :: edge, n_kept
    integer :: stat

    allocate (marked(n_nodes), source=0_i1, stat=stat)
    call check_allocation(stat, "cleaning the hypergraph", status)
    if (failed(status)) return

    last = 0
    do edge = 1, n_edges
      first = last + 1
      last = offsets(edge)
      call keep_distinct(members, first, last, offsets(edge - 1), marked, top)
      offsets(edge) = top
      top = top - offsets(edge - 1)
      if (top <= last - first) report%repeated = report%repeated + 1
      if (top == 1) report%singletons = report%singletons + 1
      if (top == 0) report%empty = report%empty + 1
      kept(edge) = merge(1_i1, 0_i1, top > 1)
    end do
    call find_duplicates(offsets(:n_edges), members, drop_duplicates, marked, kept, report%duplicates, status, weights)
    if (failed(status) .or. all(kept(:n_edges) == 1)) return

    n_kept = 0
    last = 0
    do edge = 1, n_edges
      first = last + 1
      last = offsets(edge)
      if (kept(edge) == 0) cycle
      n_kept = n_kept + 1
      offsets(n_kept) = offsets(n_kept - 1) + last - first + 1
      do top = 0, last - first
        members(offsets(n_kept - 1) + 1 + top) = members(first + top)
      end do
    end do
    n_edges = n_kept
  end subroutine clean

  !> Moves the distinct ones of `members(first:last)` to the places after `before`, up to `top`.
  pure subroutine keep_distinct(members, first, last, before, marked, top)
    integer(ik), intent(inout), contiguous :: members(:)
    integer(lk), intent(in) :: first, last, before
    integer(i1), intent(inout), contiguous :: marked(:)
    integer(lk), intent(out) :: top

    integer(lk) :: k

    top = before
    do k = first, last
      if (last - first < few) then
        if (any(members(before + 1:top) == members(k))) cycle
      else
        if (marked(members(k)) /= 0) cycle
        marked(members(k)) = 1
      end if
      top = top + 1
      members(top) = members(k)
    end do
    if (last - first >= few) call mark(members(before + 1:top), 0_i1, marked)
  end subroutine keep_distinct

  pure subroutine mark(nodes, value, marked)
    integer(ik), intent(in) :: nodes(:)
    integer(i1), intent(in) :: value
    integer(i1), intent(inout), contiguous :: marked(:)

    integer(lk) :: k

    do k = 1, size(nodes, kind=lk)
      marked(nodes(k)) = value
    end do
  end subroutine mark

  !> A hash table with open addressing. The first probes of a block are made together, so that their cache misses overlap.
  pure subroutine find_duplicates(offsets, members, drop, marked, kept, n_duplicates, status, weights)
    integer(lk), intent(in), contiguous :: offsets(0:)
    integer(ik), intent(in), contiguous :: members(:)
    logical, intent(in) :: drop
    integer(i1), intent(inout), contiguous :: marked(:), kept(:)
    integer(ik), intent(inout) :: n_duplicates
    type(status_t), intent(inout) :: status
    real(dp), intent(inout), optional :: weights(:)

    integer(ik), parameter :: block_size = 64
    integer(ik), allocatable :: table(:, :)  ! the hash and number of each distinct hyperedge
    integer(ik) :: hashes(block_size), found(block_size), n_edges, before, n, j, edge, other
    integer(lk) :: mask, slot
    integer :: stat
    logical :: equal

    n_edges = ubound(offsets, 1, ik)
    mask = maskr(64 - leadz(n_edges + n_edges/2_lk + 1), lk)
    allocate (table(2, 0:mask), source=0_ik, stat=stat)
    call check_allocation(stat, "cleaning the hypergraph", status)
    if (failed(status)) return
    do before = 0, n_edges - 1, block_size
      n = min(block_size, n_edges - before)
      do j = 1, n  ! a sum, so that the order of the members plays no part
        hashes(j) = int(iand(sum(scramble(members(offsets(before + j - 1) + 1:offsets(before + j)))), low_31), ik)
      end do
      found(:n) = table(2, iand(int(hashes(:n), lk), mask))
      do j = 1, n
        edge = before + j
        if (kept(edge) == 0) cycle
        slot = iand(int(hashes(j), lk), mask)
        other = max(found(j), table(2, slot))
        equal = .false.
        do while (other /= 0)
          if (table(1, slot) == hashes(j)) then
            associate (these => members(offsets(edge - 1) + 1:offsets(edge)), &
                       those => members(offsets(other - 1) + 1:offsets(other)))
              call mark(these, 1_i1, marked)
              equal = size(these) == size(those) .and. all(marked(those) == 1)
              call mark(these, 0_i1, marked)
            end associate
            if (equal) exit
          end if
          slot = iand(slot + 1, mask)
          other = table(2, slot)
        end do
        if (equal) then
          n_duplicates = n_duplicates + 1
          if (drop) kept(edge) = 0
          if (present(weights)) weights(other) = weights(other) + weights(edge)
        else
          table(1, slot) = hashes(j)
          table(2, slot) = edge
        end if
      end do
    end do
  end subroutine find_duplicates

  !> A 31-bit hash of a node number. No product exceeds 62 bits.
  elemental integer(lk) function scramble(node)
    integer(ik), intent(in) :: node

    scramble = node*1540483477_lk
    scramble = iand(ieor(scramble, shiftr(scramble, 29)), low_31)*2032597691_lk
    scramble = iand(ieor(scramble, shiftr(scramble, 31)), low_31)
  end function scramble

end module hypersis_cleaning
