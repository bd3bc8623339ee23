!> How another thread follows a long call, and calls it off. Where nothing is shared, nothing is done.
module hypersis_progress
  use hypersis_kinds, only: lk, dp
  use hypersis_status, only: status_t, fail, status_called_off
  implicit none (type, external)
  private
  public :: progress_t, begin_stage, note_progress

  integer(lk), parameter, public :: stretch = 2_lk**16  !! steps of a loop between two notes

  type :: progress_t
    real(dp), pointer :: shared(:) => null()  !! the share that is done; and above 0 to call the work off
    real(dp) :: from = 0, until = 0           !! the shares at the two ends of this stage
  end type progress_t

contains

  pure subroutine begin_stage(progress, from, until)
    type(progress_t), intent(inout) :: progress
    real(dp), intent(in) :: from, until

    progress%from = from
    progress%until = until
  end subroutine begin_stage

  subroutine note_progress(progress, done, total, status)
    type(progress_t), intent(in) :: progress
    integer(lk), intent(in) :: done, total  !! of this stage
    type(status_t), intent(inout) :: status

    real(dp), pointer, volatile :: shared(:)

    if (.not. associated(progress%shared)) return
    shared => progress%shared
    shared(1) = progress%from + (progress%until - progress%from)*real(done, dp)/real(max(total, 1_lk), dp)
    if (shared(2) > 0) call fail(status, status_called_off, "the work was called off")
  end subroutine note_progress

end module hypersis_progress
