!> A Fenwick tree over the members of one hyperedge: which of them is the k-th susceptible, in logarithmic time.
!> It counts the infected, so that zeros stand for a healthy hyperedge.
module hypersis_rank_tree
  use hypersis_kinds, only: ik, lk
  implicit none (type, external)
  private
  public :: record_change, kth_susceptible

contains

  pure subroutine record_change(tree, members, node, change)
    integer(ik), intent(inout), contiguous :: tree(:)
    integer(ik), intent(in), contiguous :: members(:)  !! rising
    integer(ik), intent(in) :: node                    !! one of them
    integer(ik), intent(in) :: change                  !! 1 for an infection, -1 for a recovery

    integer(lk) :: place, high, middle

    place = 1
    high = size(members)
    do while (place < high)
      middle = (place + high)/2
      if (members(middle) < node) then
        place = middle + 1
      else
        high = middle
      end if
    end do
    do while (place <= size(tree))
      tree(place) = tree(place) + change
      place = place + iand(place, -place)
    end do
  end subroutine record_change

  !> Its place among the members.
  pure integer(ik) function kth_susceptible(tree, k) result(place)
    integer(ik), intent(in), contiguous :: tree(:)
    integer(ik), intent(in) :: k

    integer(ik) :: step, wanted

    place = 0
    wanted = k
    step = shiftl(1_ik, 31 - leadz(size(tree, kind=ik)))
    do while (step > 0)
      if (step <= size(tree) - place) then
        if (step - tree(place + step) < wanted) then
          wanted = wanted - (step - tree(place + step))
          place = place + step
        end if
      end if
      step = step/2
    end do
    place = place + 1
  end function kth_susceptible

end module hypersis_rank_tree
