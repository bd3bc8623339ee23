!> Arrays and strings that grow by doubling, for input whose size is known only at its end.
module hypersis_growth
  use hypersis_kinds, only: ik, lk
  use hypersis_status, only: status_t, check_allocation
  implicit none (type, external)
  private
  public :: reserve

  character(len=*), parameter, public :: file_content = "the content of the file"

  !> Makes room up to the index `last`, keeping the content and the lower bound. New elements are undefined.
  interface reserve
    module procedure reserve_short, reserve_long, reserve_text
  end interface reserve

contains

  pure subroutine reserve_short(array, last, status)
    integer(ik), allocatable, intent(inout) :: array(:)
    integer(lk), intent(in) :: last
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: larger(:)
    integer :: stat

    if (last <= ubound(array, 1, lk)) return
    allocate (larger(lbound(array, 1):max(last, 2*size(array, kind=lk))), stat=stat)
    call check_allocation(stat, file_content, status)
    if (stat /= 0) return
    larger(:ubound(array, 1, lk)) = array
    call move_alloc(larger, array)
  end subroutine reserve_short

  pure subroutine reserve_long(array, last, status)
    integer(lk), allocatable, intent(inout) :: array(:)
    integer(lk), intent(in) :: last
    type(status_t), intent(inout) :: status

    integer(lk), allocatable :: larger(:)
    integer :: stat

    if (last <= ubound(array, 1, lk)) return
    allocate (larger(lbound(array, 1):max(last, 2*size(array, kind=lk))), stat=stat)
    call check_allocation(stat, file_content, status)
    if (stat /= 0) return
    larger(:ubound(array, 1, lk)) = array
    call move_alloc(larger, array)
  end subroutine reserve_long

  !> The text need not be allocated yet.
  pure subroutine reserve_text(text, last, status)
    character(len=:), allocatable, intent(inout) :: text
    integer(lk), intent(in) :: last
    type(status_t), intent(inout) :: status

    character(len=:), allocatable :: old
    integer(lk) :: length
    integer :: stat

    length = 0
    if (allocated(text)) length = len(text, lk)
    if (last <= length .and. length > 0) return
    old = ""  ! or gfortran warns that its length may be undefined
    if (length > 0) call move_alloc(text, old)
    allocate (character(len=max(last, 2*length, 256_lk)) :: text, stat=stat)
    call check_allocation(stat, file_content, status)
    if (length == 0) return
    if (stat == 0) then
      text(:length) = old
    else
      call move_alloc(old, text)
    end if
  end subroutine reserve_text

end module hypersis_growth
