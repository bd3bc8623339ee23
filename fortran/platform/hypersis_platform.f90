!> Stands in for src/base/hypersis_platform.f90, which says what these do, and calls platform.c.
module hypersis_platform
  use, intrinsic :: iso_c_binding, only: c_bool, c_funptr, c_int, c_int32_t, c_int64_t, c_ptr
  use hypersis_kinds, only: ik, lk
  implicit none (type, external)
  private
  public :: prefer_huge_pages, hint, hint_all, fill_bits_fast, choose_clocks_fast
  public :: start_thread, join_thread, post, await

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

    pure subroutine hint(start) bind(c, name="hypersis_hint")
      import :: c_int32_t
      implicit none (type, external)
      integer(c_int32_t), intent(in) :: start
    end subroutine hint

    subroutine hint_all(start, n_bytes, places, n) bind(c, name="hypersis_hint_all")
      import :: c_int, c_int64_t, c_ptr
      implicit none (type, external)
      type(c_ptr), value :: start
      integer(c_int), value :: n_bytes, n
      integer(c_int64_t), intent(in) :: places(n)
    end subroutine hint_all

    integer(c_int) function choose_in_c(banks, n, words, tags, rows, added, others) bind(c, name="hypersis_choose_clocks")
      import :: c_int, c_int32_t, c_int64_t
      implicit none (type, external)
      integer(c_int32_t), intent(in) :: banks(40)
      integer(c_int), value :: n
      integer(c_int64_t), intent(in) :: words(256)
      integer(c_int32_t), intent(inout) :: tags(256), added(256)
      integer(c_int64_t), intent(inout) :: rows(256), others(5)
    end function choose_in_c

    logical(c_bool) function start_thread(work, argument, thread) bind(c, name="hypersis_start_thread")
      import :: c_bool, c_funptr, c_ptr
      implicit none (type, external)
      type(c_funptr), value :: work
      type(c_ptr), value :: argument
      type(c_ptr), intent(inout) :: thread
    end function start_thread

    subroutine join_thread(thread) bind(c, name="hypersis_join_thread")
      import :: c_ptr
      implicit none (type, external)
      type(c_ptr), intent(inout) :: thread
    end subroutine join_thread

    subroutine post(counter, number) bind(c, name="hypersis_post")
      import :: c_int64_t
      implicit none (type, external)
      integer(c_int64_t), intent(inout) :: counter
      integer(c_int64_t), value :: number
    end subroutine post

    integer(c_int64_t) function await(counter, least) bind(c, name="hypersis_await")
      import :: c_int64_t
      implicit none (type, external)
      integer(c_int64_t), intent(inout) :: counter
      integer(c_int64_t), value :: least
    end function await
  end interface

contains

  subroutine fill_bits_fast(state, rounds, bits, done)
    integer, value :: rounds
    integer(lk), intent(inout) :: state(32), bits(8*rounds)
    logical, intent(out) :: done

    call fill_bits_in_c(state, int(rounds, c_int), bits)
    done = .true.
  end subroutine fill_bits_fast

  subroutine choose_clocks_fast(banks, n, words, tags, rows, added, others, done)
    integer(ik), intent(in) :: banks(40)
    integer, value :: n
    integer(lk), intent(in) :: words(256)
    integer(ik), intent(inout) :: tags(256), added(256)
    integer(lk), intent(inout) :: rows(256), others(5)
    logical, intent(out) :: done

    done = choose_in_c(banks, int(n, c_int), words, tags, rows, added, others) /= 0
  end subroutine choose_clocks_fast

end module hypersis_platform
