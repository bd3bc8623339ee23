!> Hyperedges of one size, end to end, whose members are put in rising order or checked for it.
module hypersis_rising
  use hypersis_kinds, only: ik, lk
  implicit none (type, external)
  private
  public :: sort, sort_each, all_rise

contains

  !> The commonest sizes go through sorting networks, which have no branch to mispredict.
  pure subroutine sort_each(width, n_edges, members)
    integer(ik), intent(in) :: width, n_edges
    integer(ik), intent(inout) :: members(width, n_edges)

    integer(ik) :: edge

    do edge = 1, n_edges
      select case (width)
      case (2)
        call order(members(1, edge), members(2, edge))
      case (3)
        call order(members(1, edge), members(2, edge))
        call order(members(2, edge), members(3, edge))
        call order(members(1, edge), members(2, edge))
      case (4)
        call order(members(1, edge), members(2, edge))
        call order(members(3, edge), members(4, edge))
        call order(members(1, edge), members(3, edge))
        call order(members(2, edge), members(4, edge))
        call order(members(2, edge), members(3, edge))
      case default
        call sort(members(:, edge))
      end select
    end do
  end subroutine sort_each

  !> Whether the members of each hyperedge rise strictly, from at least 1 to at most `n_nodes`.
  pure logical function all_rise(width, n_edges, members, n_nodes)
    integer(ik), intent(in) :: width, n_edges, members(width, n_edges), n_nodes

    integer(lk) :: gaps  ! negative once any gap is
    integer(ik) :: edge, k

    gaps = 0
    do edge = 1, n_edges
      gaps = ior(gaps, ior(members(1, edge) - 1_lk, int(n_nodes, lk) - members(width, edge)))
      !GCC$ novector
      do k = 2, width
        gaps = ior(gaps, members(k, edge) - 1_lk - members(k - 1, edge))
      end do
    end do
    all_rise = gaps >= 0
  end function all_rise

  pure subroutine order(low, high)
    integer(ik), intent(inout) :: low, high

    integer(ik) :: least

    least = min(low, high)
    high = max(low, high)
    low = least
  end subroutine order

  !> Shell sort, with gaps that shrink by 2.2: in place, and plain insertion for the usual few members.
  pure subroutine sort(values)
    integer(ik), intent(inout), contiguous :: values(:)

    integer(ik) :: gap, i, j, moving

    gap = size(values, kind=ik)
    do while (gap > 1)
      gap = max(1_ik, gap/11*5)
      do i = gap + 1, size(values, kind=ik)
        moving = values(i)
        do j = i, gap + 1, -gap
          if (values(j - gap) <= moving) exit
          values(j) = values(j - gap)
        end do
        values(j) = moving
      end do
    end do
  end subroutine sort

end module hypersis_rising
