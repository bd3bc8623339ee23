!> What the bindings share, out of f2py's sight: handles, and failures as plain values.
!>
!> A handle is the address of an allocated object. Python owns it, and frees it exactly once.
module py_support
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_intptr_t, c_null_ptr, c_ptr
  use hypersis_initial, only: initial_t
  use hypersis_kinds, only: ik, lk
  use hypersis_level_window, only: level_window_t
  use hypersis_model, only: model_t
  use hypersis_process, only: process_t
  use hypersis_status, only: status_t, message_length
  use hypersis_window, only: window_t
  implicit none (type, external)
  private
  public :: handle_of, address_of, process_at, window_at, levels_at, model_at, initial_at, report

contains

  integer(lk) function handle_of(address)
    type(c_ptr), intent(in) :: address

    handle_of = int(transfer(address, 0_c_intptr_t), lk)
  end function handle_of

  type(c_ptr) function address_of(handle)
    integer(lk), intent(in) :: handle

    address_of = transfer(int(handle, c_intptr_t), c_null_ptr)
  end function address_of

  function process_at(handle) result(process)
    integer(lk), intent(in) :: handle
    type(process_t), pointer :: process

    call c_f_pointer(address_of(handle), process)
  end function process_at

  function window_at(handle) result(window)
    integer(lk), intent(in) :: handle
    type(window_t), pointer :: window

    call c_f_pointer(address_of(handle), window)
  end function window_at

  function levels_at(handle) result(window)
    integer(lk), intent(in) :: handle
    type(level_window_t), pointer :: window

    call c_f_pointer(address_of(handle), window)
  end function levels_at

  function model_at(handle) result(model)
    integer(lk), intent(in) :: handle
    type(model_t), pointer :: model

    call c_f_pointer(address_of(handle), model)
  end function model_at

  function initial_at(handle) result(initial)
    integer(lk), intent(in) :: handle
    type(initial_t), pointer :: initial

    call c_f_pointer(address_of(handle), initial)
  end function initial_at

  !> A binding that can fail has `code` and `message` as its last two results.
  subroutine report(status, code, message)
    type(status_t), intent(in) :: status
    integer(ik), intent(out) :: code
    character(len=message_length), intent(out) :: message

    code = status%code
    message = status%message
  end subroutine report

end module py_support
