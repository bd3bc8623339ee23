!> What standard Fortran cannot ask of the machine. This plain version asks for nothing, and changes no result.
!> Where it can, the meson build puts platform/hypersis_platform.f90 in its place.
module hypersis_platform
  use, intrinsic :: iso_c_binding, only: c_ptr
  use hypersis_kinds, only: lk
  implicit none (type, external)
  private
  public :: prefer_huge_pages, fill_bits_fast

contains

  !> For a large array that is read at random, and has not been written yet.
  pure subroutine prefer_huge_pages(start, n_bytes)
    type(c_ptr), value :: start
    integer(lk), value :: n_bytes

    associate (unused => start, also_unused => n_bytes)
    end associate
  end subroutine prefer_huge_pages

  !> `fill_bits`, in the widest vectors that the processor has.
  subroutine fill_bits_fast(state, rounds, bits, done)
    integer, value :: rounds
    integer(lk), intent(inout) :: state(32), bits(8*rounds)
    logical, intent(out) :: done

    associate (unused => state, also_unused => bits)
      done = .false.
    end associate
  end subroutine fill_bits_fast

end module hypersis_platform
