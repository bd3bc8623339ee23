!> Items by time, of which the earliest is at hand: a heap with four children to a parent.
module hypersis_calendar
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_schedule, only: never
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: calendar_t, create_calendar, clear, add, drop_first, keep_due

  !> Both arrays count from 0. The four times after the last are `never`, so the first can always be read.
  type :: calendar_t
    integer(lk) :: n = 0
    real(dp), allocatable :: times(:)
    integer(ik), allocatable :: items(:)
  end type calendar_t

contains

  !> Room that is never used is never touched.
  pure subroutine create_calendar(self, room, status)
    type(calendar_t), intent(out) :: self
    integer(lk), intent(in) :: room
    type(status_t), intent(inout) :: status

    integer :: stat

    allocate (self%times(0:room + 4), self%items(0:room + 4), stat=stat)
    call check_allocation(stat, "the calendar", status)
    if (.not. failed(status)) call clear(self)
  end subroutine create_calendar

  pure subroutine clear(self)
    type(calendar_t), intent(inout) :: self

    self%n = 0
    self%times(:3) = never
  end subroutine clear

  pure subroutine add(self, time, item)
    type(calendar_t), intent(inout) :: self
    real(dp), value :: time
    integer(ik), value :: item

    integer(lk) :: place, parent

    place = self%n
    self%n = self%n + 1
    self%times(self%n + 3) = never
    do while (place > 0)
      parent = shiftr(place - 1, 2)
      if (self%times(parent) <= time) exit
      self%times(place) = self%times(parent)
      self%items(place) = self%items(parent)
      place = parent
    end do
    self%times(place) = time
    self%items(place) = item
  end subroutine add

  pure subroutine drop_first(self)
    type(calendar_t), intent(inout) :: self

    real(dp) :: time
    integer(lk) :: place, child, left, right

    self%n = self%n - 1
    time = self%times(self%n)
    self%times(self%n) = never
    if (self%n == 0) return
    place = 0
    do while (4*place + 1 < self%n)
      left = 4*place + 1 + merge(1, 0, self%times(4*place + 2) < self%times(4*place + 1))
      right = 4*place + 3 + merge(1, 0, self%times(4*place + 4) < self%times(4*place + 3))
      child = left + (right - left)*merge(1, 0, self%times(right) < self%times(left))
      if (self%times(child) >= time) exit
      self%times(place) = self%times(child)
      self%items(place) = self%items(child)
      place = child
    end do
    self%times(place) = time
    self%items(place) = self%items(self%n)
  end subroutine drop_first

  !> Leaves one entry for each item that has one at its time in `due`.
  pure subroutine keep_due(self, due)
    type(calendar_t), intent(inout) :: self
    real(dp), intent(inout) :: due(:)  !! above 0; as it was, on return

    integer(lk) :: k, n

    n = 0
    do k = 0, self%n - 1
      if (abs(due(self%items(k)) - self%times(k)) > 0) cycle
      due(self%items(k)) = -self%times(k)
      self%items(n) = self%items(k)
      n = n + 1
    end do
    call clear(self)
    do k = 0, n - 1
      due(self%items(k)) = -due(self%items(k))
      call add(self, due(self%items(k)), self%items(k))
    end do
  end subroutine keep_due

end module hypersis_calendar
