!> The hyperedges that a leaver may join. One array holds the calm ones, then the others with room, then the full ones.
module hypersis_targets
  use hypersis_bins, only: batch
  use hypersis_kinds, only: ik
  use hypersis_random, only: rng_t, one_of
  implicit none (type, external)
  private
  public :: targets_t, fill_targets, classify, draw_target

  integer(ik), parameter, public :: calm = 1, open = 2, full = 3

  type :: targets_t
    integer(ik) :: last(calm:open) = 0  !! where each kind ends
    integer(ik), allocatable :: edges(:), place(:)
  end type targets_t

contains

  !> All count as full.
  pure subroutine fill_targets(self)
    type(targets_t), intent(inout) :: self

    integer(ik) :: edge

    self%last = 0
    do edge = 1, size(self%edges, kind=ik)
      self%edges(edge) = edge
      self%place(edge) = edge
    end do
  end subroutine fill_targets

  pure subroutine classify(self, edges, now)
    type(targets_t), intent(inout) :: self
    integer(ik), intent(in) :: edges(:), now(size(edges))  !! distinct, and at most a batch

    integer(ik) :: was(batch), border
    integer :: j

    do j = 1, size(edges)
      was(j) = calm + count(self%place(edges(j)) > self%last, kind=ik)
    end do
    do j = 1, size(edges)
      if (was(j) == now(j)) cycle
      do border = was(j), now(j) - 1
        call swap(self, edges(j), self%last(border))
        self%last(border) = self%last(border) - 1
      end do
      do border = was(j) - 1, now(j), -1
        self%last(border) = self%last(border) + 1
        call swap(self, edges(j), self%last(border))
      end do
    end do
  end subroutine classify

  !> Uniform among those of this kind or an earlier one; 0 if there is none.
  integer(ik) function draw_target(self, up_to, rng) result(edge)
    type(targets_t), intent(in) :: self
    integer(ik), intent(in) :: up_to
    type(rng_t), intent(inout) :: rng

    edge = 0
    if (self%last(up_to) > 0) edge = self%edges(one_of(rng, self%last(up_to)))
  end function draw_target

  pure subroutine swap(self, edge, place)
    type(targets_t), intent(inout) :: self
    integer(ik), value :: edge, place

    self%edges(self%place(edge)) = self%edges(place)
    self%place(self%edges(place)) = self%place(edge)
    self%edges(place) = edge
    self%place(edge) = place
  end subroutine swap

end module hypersis_targets
