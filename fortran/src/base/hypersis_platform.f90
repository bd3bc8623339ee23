!> What standard Fortran cannot ask of the machine. This plain version asks for nothing, and changes no result.
!> Where it can, the meson build puts platform/hypersis_platform.f90 in its place.
module hypersis_platform
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_funptr, c_ptr
  use hypersis_kinds, only: i1, ik, lk
  implicit none (type, external)
  private
  public :: prefer_huge_pages, hint, hint_all, fill_bits_fast, choose_clocks_fast
  public :: start_thread, join_thread, post, await

contains

  !> For a large array that is read at random, and has not been written yet.
  pure subroutine prefer_huge_pages(start, n_bytes)
    type(c_ptr), value :: start
    integer(lk), value :: n_bytes

    associate (unused => start, also_unused => n_bytes)
    end associate
  end subroutine prefer_huge_pages

  !> That some entries from this one on will soon be read.
  pure subroutine hint(start)
    integer(ik), intent(in) :: start

    associate (unused => start)
    end associate
  end subroutine hint

  !> That these places, from 0, of an array will soon be read. The nearest thing to a hint is a short loop that reads them.
  subroutine hint_all(start, n_bytes, places, n)
    type(c_ptr), value :: start
    integer, value :: n_bytes, n  !! the first, of an entry
    integer(lk), intent(in) :: places(n)

    integer(i1), pointer, contiguous :: bytes(:)
    integer(i1), volatile :: seen
    integer :: k

    call c_f_pointer(start, bytes, [2_lk**60])
    do k = 1, n
      seen = bytes(1 + n_bytes*max(places(k), 0_lk))
    end do
  end subroutine hint_all

  !> `fill_bits`, in the widest vectors that the processor has.
  subroutine fill_bits_fast(state, rounds, bits, done)
    integer, value :: rounds
    integer(lk), intent(inout) :: state(32), bits(8*rounds)
    logical, intent(out) :: done

    associate (unused => state, also_unused => bits)
      done = .false.
    end associate
  end subroutine fill_bits_fast

  !> `choose_clocks` of `hypersis_row_sampler`, likewise.
  subroutine choose_clocks_fast(banks, n, words, tags, rows, added, others, done)
    integer(ik), intent(in) :: banks(40)
    integer, value :: n
    integer(lk), intent(in) :: words(256)
    integer(ik), intent(inout) :: tags(256), added(256)
    integer(lk), intent(inout) :: rows(256), others(5)
    logical, intent(out) :: done

    associate (unused => [size(banks), n, size(words), size(tags), size(added), size(rows), size(others)])
      done = .false.
    end associate
  end subroutine choose_clocks_fast

  !> Whether `work(argument)` has begun on another thread. If not, the three below are never called.
  logical function start_thread(work, argument, thread)
    type(c_funptr), value :: work
    type(c_ptr), value :: argument
    type(c_ptr), intent(inout) :: thread

    associate (unused => work, also_unused => argument, nor_this => thread)
      start_thread = .false.
    end associate
  end function start_thread

  subroutine join_thread(thread)
    type(c_ptr), intent(inout) :: thread

    associate (unused => thread)
    end associate
  end subroutine join_thread

  !> A thread that sees the number also sees all that was written before it.
  subroutine post(counter, number)
    integer(lk), intent(inout) :: counter
    integer(lk), value :: number

    counter = number
  end subroutine post

  !> The counter, once it is at least so much.
  integer(lk) function await(counter, least)
    integer(lk), intent(inout) :: counter
    integer(lk), value :: least

    await = max(counter, least)
  end function await

end module hypersis_platform
