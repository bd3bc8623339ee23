!> Stands in for src/base/hypersis_platform.f90, which says what these do, and calls platform.c.
module hypersis_platform
  use, intrinsic :: iso_c_binding, only: c_int, c_int64_t, c_ptr
  use hypersis_kinds, only: lk
  implicit none (type, external)
  private
  public :: prefer_huge_pages, fill_bits_fast

  interface
    pure subroutine prefer_huge_pages(start, n_bytes) bind(c, name="hypersis_prefer_huge_pages")
      import :: c_int64_t, c_ptr
      implicit none (type, external)
      type(c_ptr), value :: start
      integer(c_int64_t), value :: n_bytes
    end subroutine prefer_huge_pages

    subroutine fill_bits_in_c(state, rounds, bits) bind(c, name="hypersis_fill_bits")
      import :: c_int, c_int64_t
      implicit none (type, external)
      integer(c_int), value :: rounds
      integer(c_int64_t), intent(inout) :: state(32), bits(8*rounds)
    end subroutine fill_bits_in_c
  end interface

contains

  subroutine fill_bits_fast(state, rounds, bits, done)
    integer, value :: rounds
    integer(lk), intent(inout) :: state(32), bits(8*rounds)
    logical, intent(out) :: done

    call fill_bits_in_c(state, int(rounds, c_int), bits)
    done = .true.
  end subroutine fill_bits_fast

end module hypersis_platform
