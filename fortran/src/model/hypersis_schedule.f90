!> The *steps* of a model that changes with time. Each has its own rates, for the rows of one table.
module hypersis_schedule
  use hypersis_kinds, only: ik, dp
  use hypersis_transition, only: transition_t
  implicit none (type, external)
  private
  public :: schedule_t, step_t, moment_t, moment_at, go_to_next, unevenness

  real(dp), parameter, public :: never = huge(1.0_dp)

  type :: step_t
    real(dp) :: start = 0
    type(transition_t), allocatable :: transitions(:)  !! without their factors, which all steps share
  end type step_t

  type :: schedule_t
    type(step_t), allocatable :: steps(:)  !! if there is a schedule. The first starts at 0.
    real(dp) :: period = 0                 !! 0 if the last step lasts for ever
  end type schedule_t

  type :: moment_t
    integer(ik) :: step = 1
    real(dp) :: periods = 0    !! that have passed
    real(dp) :: until = never  !! the end of the step
  end type moment_t

contains

  !> A step holds from its start until just before its end.
  pure type(moment_t) function moment_at(schedule, time) result(moment)
    type(schedule_t), intent(in) :: schedule
    real(dp), intent(in) :: time

    integer(ik) :: high, middle, k

    moment = moment_t()
    if (.not. allocated(schedule%steps)) return
    if (schedule%period > 0) moment%periods = aint(time/schedule%period)
    high = size(schedule%steps, kind=ik)
    do while (moment%step < high)
      middle = (moment%step + high + 1_ik)/2_ik
      if (moment%periods*schedule%period + schedule%steps(middle)%start <= time) then
        moment%step = middle
      else
        high = middle - 1_ik
      end if
    end do
    call find_end(schedule, moment)
    do k = 1, size(schedule%steps, kind=ik)  ! for rounding
      if (moment%until > time) return
      call go_to_next(schedule, moment)
    end do
    moment%until = max(moment%until, nearest(time, 1.0_dp))
  end function moment_at

  pure subroutine go_to_next(schedule, moment)
    type(schedule_t), intent(in) :: schedule
    type(moment_t), intent(inout) :: moment

    moment%step = moment%step + 1_ik
    if (moment%step > size(schedule%steps)) moment = moment_t(1, moment%periods + 1)
    call find_end(schedule, moment)
  end subroutine go_to_next

  pure subroutine find_end(schedule, moment)
    type(schedule_t), intent(in) :: schedule
    type(moment_t), intent(inout) :: moment

    if (moment%step < size(schedule%steps)) then
      moment%until = moment%periods*schedule%period + schedule%steps(moment%step + 1)%start
    else
      moment%until = merge((moment%periods + 1)*schedule%period, never, schedule%period > 0)
    end if
  end subroutine find_end

  !> How many times too fast the clocks would tick at their greatest rates, which `greatest` has: on average, or in a
  !> last step that never ends.
  pure real(dp) function unevenness(schedule, greatest)
    type(schedule_t), intent(in) :: schedule
    type(transition_t), intent(in) :: greatest(:)

    real(dp), allocatable :: speeds(:), ends(:)
    real(dp) :: usual
    integer :: k, n

    n = size(schedule%steps)
    allocate (speeds(n), ends(n))
    do k = 1, n
      speeds(k) = speed(schedule%steps(k)%transitions)
    end do
    ends(:) = [schedule%steps(2:)%start, max(schedule%period, schedule%steps(n)%start)]
    usual = sum(speeds*(ends - schedule%steps%start))/max(ends(n), tiny(usual))
    if (schedule%period <= 0) usual = min(usual, speeds(n))
    unevenness = speed(greatest)/max(usual, 1e-200_dp)

  contains

    pure real(dp) function speed(rows)
      type(transition_t), intent(in) :: rows(:)

      integer, parameter :: usual_degree = 10
      integer :: t

      speed = 0
      do t = 1, size(rows)
        speed = speed + rows(t)%rate + usual_degree*maxval([0.0_dp, rows(t)%rates])
      end do
    end function speed

  end function unevenness

end module hypersis_schedule
