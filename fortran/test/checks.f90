!> Assertions for the test programs. Each program ends with `call finish()`.
module checks
  use, intrinsic :: iso_fortran_env, only: output_unit
  implicit none (type, external)
  private
  public :: check, finish

  integer :: n_passed = 0, n_failed = 0

contains

  subroutine check(holds, fact)
    logical, intent(in) :: holds
    character(len=*), intent(in) :: fact

    if (holds) then
      n_passed = n_passed + 1
    else
      n_failed = n_failed + 1
      write (output_unit, "(2a)") "FAILED: ", fact
    end if
  end subroutine check

  subroutine finish()
    write (output_unit, "(i0, a, i0, a)") n_passed, " passed, ", n_failed, " failed"
    if (n_failed > 0 .or. n_passed == 0) error stop 1
  end subroutine finish

end module checks
