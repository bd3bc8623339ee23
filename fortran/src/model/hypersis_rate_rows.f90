!> The steps of a transition, spread out so that one look finds a rate.
module hypersis_rate_rows
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_transition, only: transition_t, rates_by_count
  implicit none (type, external)
  private
  public :: rate_rows_t, create_rate_rows

  type :: rate_rows_t
    integer(lk), allocatable :: start(:)  !! by the number faced, from 0: where its rates begin, at the count 0
    real(dp), allocatable :: rates(:)
    real(dp) :: top_factor = 1            !! the greatest of any node
  end type rate_rows_t

contains

  pure subroutine create_rate_rows(rows, transition, status)
    type(rate_rows_t), intent(out) :: rows
    type(transition_t), intent(in) :: transition
    type(status_t), intent(inout) :: status

    integer(lk) :: length
    integer :: k, stat

    if (allocated(transition%factors)) rows%top_factor = maxval(transition%factors)
    associate (faced => transition%faced)
      allocate (rows%start(0:max(0_ik, maxval(faced))), rows%rates(sum(faced + 1_lk, transition%counts == 0)), stat=stat)
      call check_allocation(stat, "the table of rates", status)
      if (failed(status)) return
      length = 0
      do k = 1, size(faced)
        if (transition%counts(k) > 0) cycle
        rows%start(faced(k)) = length + 1
        rows%rates(length + 1:length + faced(k) + 1) = rates_by_count(transition, faced(k))
        length = length + faced(k) + 1
      end do
    end associate
  end subroutine create_rate_rows

end module hypersis_rate_rows
