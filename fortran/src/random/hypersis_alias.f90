!> Walker's alias table: equal columns, each split between at most two outcomes.
module hypersis_alias
  use hypersis_kinds, only: ik, dp
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: split_columns

contains

  !> Column c gives the part `share(c)` of itself to outcome c, and the rest to outcome `alias(c)`.
  !> There may be more columns than outcomes. An outcome of weight 0 gets nothing.
  pure subroutine split_columns(weights, share, alias, status)
    real(dp), intent(in) :: weights(:)  !! not all 0
    real(dp), intent(out) :: share(:)
    integer(ik), intent(out) :: alias(:)
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: stack(:)  ! short columns from the bottom up, tall ones from the top down
    integer(ik) :: n, column, n_short, tall
    integer :: stat

    n = size(share, kind=ik)
    allocate (stack(n), stat=stat)
    call check_allocation(stat, "an alias table", status)
    if (failed(status)) return
    share = 0
    share(:size(weights)) = weights/sum(weights)*n
    alias = maxloc(weights, dim=1, kind=ik)  ! takes the rounding error of columns that are never topped up

    n_short = 0
    tall = n + 1
    do column = 1, n
      if (share(column) < 1) then
        n_short = n_short + 1
        stack(n_short) = column
      else
        tall = tall - 1
        stack(tall) = column
      end if
    end do
    do while (n_short > 0 .and. tall <= n)
      column = stack(tall)
      alias(stack(n_short)) = column
      share(column) = (share(column) + share(stack(n_short))) - 1
      if (share(column) < 1) then
        stack(n_short) = column
        tall = tall + 1
      else
        n_short = n_short - 1
      end if
    end do
    share = min(share, 1.0_dp)
  end subroutine split_columns

end module hypersis_alias
