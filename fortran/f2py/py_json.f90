!> The parts of a JSON text, as Python sees them.
module py_json
  use, intrinsic :: iso_c_binding, only: c_f_pointer
  use hypersis_json_outline, only: find_values
  use hypersis_kinds, only: ik, lk
  use hypersis_status, only: status_t
  use py_support, only: address_of, report
  implicit none (type, external)
  private
  public :: find_two_values

contains

  subroutine find_two_values(address, n_bytes, one, other, spans, code, message)
    !f2py threadsafe
    integer(lk), intent(in) :: address, n_bytes  !! of the text, which f2py would copy and cut at 2 GB
    character(len=*), intent(in) :: one, other   !! keys of the outermost object
    integer(lk), intent(out) :: spans(2, 2)      !! a column for each: the start and stop of a Python slice
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    character(len=n_bytes), pointer :: text
    character(len=32) :: keys(2)
    type(status_t) :: status

    keys(1) = one  ! gfortran overruns an array constructor of these
    keys(2) = other
    call c_f_pointer(address_of(address), text)
    call find_values(text, keys, spans, status)
    call report(status, code, message)
  end subroutine find_two_values

end module py_json
