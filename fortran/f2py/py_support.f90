!> What the bindings share, out of f2py's sight: handles, and failures as plain values.
!>
!> A handle is the address of an allocated object. Python owns it, and frees it exactly once.
module py_support
  use, intrinsic :: iso_c_binding, only: c_intptr_t, c_null_ptr, c_ptr
  use hypersis_kinds, only: ik, lk
  use hypersis_status, only: status_t
  implicit none (type, external)
  private
  public :: handle_of, address_of, report

contains

  integer(lk) function handle_of(address)
    type(c_ptr), intent(in) :: address

    handle_of = int(transfer(address, 0_c_intptr_t), lk)
  end function handle_of

  type(c_ptr) function address_of(handle)
    integer(lk), intent(in) :: handle

    address_of = transfer(int(handle, c_intptr_t), c_null_ptr)
  end function address_of

  !> A binding that can fail has `code` and `message` as its last two results.
  subroutine report(status, code, message)
    type(status_t), intent(in) :: status
    integer(ik), intent(out) :: code
    character(len=*), intent(out) :: message

    code = status%code
    message = status%message
  end subroutine report

end module py_support
