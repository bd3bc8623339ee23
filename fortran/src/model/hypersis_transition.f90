!> One row of a model's table: how the nodes of one compartment come to move to another.
!>
!> Compartments are numbered from 0, and a set of them is a word with a bit for each. A node *faces* the other members
!> of a hyperedge, or those of all its hyperedges together, and *counts* those of them that are in `by`.
module hypersis_transition
  use hypersis_durations, only: duration_t
  use hypersis_kinds, only: ik, lk, dp
  implicit none (type, external)
  private
  public :: transition_t, rates_by_count, note_when_possible, is_possible

  !> A node moves on its own, through each of its hyperedges, or at one rate for all its neighbours.
  integer(ik), parameter, public :: on_its_own = 0, by_hyperedge = 1, by_neighbours = 2
  integer(ik), parameter, public :: elsewhere = -1  !! the target of a node that leaves the hyperedge, and stays as it is

  type :: transition_t
    integer(ik) :: source = 0, target = 1, kind = on_its_own
    real(dp) :: rate = 0                 !! on its own
    integer(lk) :: by = 0
    !> Otherwise the rate is in steps: facing so many, it is this from that count on. They rise by `faced`, and then by
    !> `counts`, which begin at 0.
    integer(ik), allocatable :: faced(:), counts(:)
    real(dp), allocatable :: rates(:)
    logical :: weighted = .false.        !! whether the hyperedge's weight multiplies the rate,
    real(dp), allocatable :: factors(:)  !! as these do, by node, if allocated
    logical :: logged = .false.          !! whether it is an infection
    logical :: possible(3) = .false.     !! whether it can happen where nobody counts, where some do, and where all do
    type(duration_t) :: duration = duration_t()  !! on its own, in place of the rate, which then gives only its rough speed
  end type transition_t

contains

  pure function rates_by_count(self, faced) result(rates)
    type(transition_t), intent(in) :: self
    integer(ik), intent(in) :: faced
    real(dp), allocatable :: rates(:)  !! from the count 0

    integer :: low, high, k

    low = 1
    high = size(self%faced) + 1
    do while (low < high)
      k = (low + high)/2
      if (self%faced(k) < faced) low = k + 1
      if (self%faced(k) >= faced) high = k
    end do
    allocate (rates(faced + 1), source=0.0_dp)
    do k = low, size(self%faced)
      if (self%faced(k) /= faced) exit
      rates(self%counts(k) + 1:step_end(self, k) + 1) = self%rates(k)
    end do
  end function rates_by_count

  !> The last count of a step. It is before the first if the step is out of reach.
  pure integer(ik) function step_end(self, k)
    type(transition_t), intent(in) :: self
    integer, intent(in) :: k

    step_end = self%faced(k)
    if (k == size(self%faced)) return
    if (self%faced(k + 1) == self%faced(k)) step_end = min(step_end, self%counts(k + 1) - 1_ik)
  end function step_end

  pure subroutine note_when_possible(self)
    type(transition_t), intent(inout) :: self

    integer :: k

    self%possible = self%rate > 0
    do k = 1, size(self%faced)
      if (self%rates(k) <= 0 .or. self%counts(k) > self%faced(k)) cycle
      self%possible = self%possible .or. [self%counts(k) == 0, .true., step_end(self, k) == self%faced(k)]
    end do
    if (allocated(self%factors)) self%possible = self%possible .and. any(self%factors > 0)
  end subroutine note_when_possible

  !> Whether it can happen while these are the only compartments that have nodes.
  elemental logical function is_possible(self, occupied)
    type(transition_t), intent(in) :: self
    integer(lk), intent(in) :: occupied

    is_possible = btest(occupied, self%source) .and. &
                  self%possible(merge(1, merge(3, 2, iand(occupied, not(self%by)) == 0), iand(occupied, self%by) == 0))
  end function is_possible

end module hypersis_transition
