!> How the library reports failure: a named code and a message. It never stops and never prints.
module hypersis_status
  use hypersis_kinds, only: ik, lk
  implicit none (type, external)
  private
  public :: status_t, failed, fail, check_allocation, decimal

  integer(ik), parameter, public :: status_ok = 0
  integer(ik), parameter, public :: status_bad_argument = 1
  integer(ik), parameter, public :: status_bad_file = 2
  integer(ik), parameter, public :: status_out_of_memory = 3
  integer(ik), parameter, public :: status_needs_index = 4  !! nothing is lost: call `index_nodes`, and go on
  integer(ik), parameter, public :: status_called_off = 5   !! through a `progress_t`

  integer, parameter, public :: message_length = 600

  type :: status_t
    integer(ik) :: code = status_ok
    character(len=message_length) :: message = ""
  end type status_t

  !> An integer as text. The length is computed, not deferred: gfortran keeps a deferred result
  !> length in static storage, which threads would share.
  interface decimal
    module procedure decimal_short, decimal_long
  end interface decimal

contains

  pure logical function failed(status)
    type(status_t), intent(in) :: status

    failed = status%code /= status_ok
  end function failed

  !> Records a failure. The first one stands, since later ones are its consequences.
  pure subroutine fail(status, code, message)
    type(status_t), intent(inout) :: status
    integer(ik), intent(in) :: code
    character(len=*), intent(in) :: message

    if (failed(status)) return
    status%code = code
    status%message = message
  end subroutine fail

  pure subroutine check_allocation(stat, what, status)
    integer, intent(in) :: stat           !! from an allocate statement
    character(len=*), intent(in) :: what  !! completes "not enough memory for"
    type(status_t), intent(inout) :: status

    if (stat /= 0) call fail(status, status_out_of_memory, "not enough memory for "//what)
  end subroutine check_allocation

  pure integer function width(number)
    integer(lk), intent(in) :: number

    integer(lk) :: rest

    width = merge(2, 1, number < 0)
    rest = number/10
    do while (rest /= 0)
      width = width + 1
      rest = rest/10
    end do
  end function width

  pure function decimal_long(number) result(text)
    integer(lk), intent(in) :: number
    character(len=width(number)) :: text

    write (text, "(i0)") number
  end function decimal_long

  pure function decimal_short(number) result(text)
    integer(ik), intent(in) :: number
    character(len=width(int(number, lk))) :: text

    write (text, "(i0)") number
  end function decimal_short

end module hypersis_status
