!> Which clock ticks. Clocks come in banks of equal rate, and tick whatever the state. So ticks can be drawn in
!> batches, in a loop with no branch.
!>
!> One 64-bit word makes a tick. Its top bits choose a column of an alias table over the banks. The side of that
!> column's cut on which it falls chooses a segment, and its distance from the cut chooses the clock.
module hypersis_tick_sampler
  use hypersis_alias, only: split_columns
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, fill_bits, lanes
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: bank_t, tick_sampler_t, create_sampler, draw_ticks, decode_some

  integer, parameter, public :: batch = 32*lanes
  !> A *set* of ticks is the low bits of a word, so many of them that it stays positive.
  integer, parameter, public :: largest_set = 7*lanes

  !> A tick reports the bank's tag, and its clock's address: `first + i*stride`, with i from 0.
  type :: bank_t
    real(dp) :: rate = 0  !! of one clock
    integer(lk) :: n_clocks = 0
    integer(lk) :: first = 0
    integer(ik) :: stride = 1
    integer(ik) :: tag = 0
  end type bank_t

  type :: segment_t
    real(dp) :: scale = 0   !! clocks for each step away from the cut
    integer(lk) :: first = 0, stride = 0, tag = 0
  end type segment_t

  type :: tick_sampler_t
    real(dp) :: rate = 0  !! of all clocks together
    integer :: low_bits = 0
    integer(lk), allocatable :: cuts(:)          !! of the columns, from 0
    type(segment_t), allocatable :: segments(:)  !! two for each, of which the first is from the cut upwards
  end type tick_sampler_t

contains

  pure subroutine create_sampler(sampler, banks, status)
    type(tick_sampler_t), intent(out) :: sampler
    type(bank_t), intent(in) :: banks(:)
    type(status_t), intent(inout) :: status

    real(dp), allocatable :: weights(:), share(:)
    integer(ik), allocatable :: alias(:)
    integer(lk) :: lengths(0:1)
    integer(ik) :: n_columns, column, half
    integer :: column_bits, stat

    column_bits = max(2, 32 - leadz(size(banks, kind=ik) - 1_ik))
    n_columns = shiftl(1_ik, column_bits)
    sampler%low_bits = 64 - column_bits
    allocate (weights(size(banks)), share(n_columns), alias(n_columns), sampler%cuts(0:n_columns - 1), &
              sampler%segments(0:2*n_columns - 1), stat=stat)
    call check_allocation(stat, "the fixed clock", status)
    if (failed(status)) return
    weights = banks%rate*real(banks%n_clocks, dp)
    sampler%rate = sum(weights)
    if (sampler%rate <= 0) return
    call split_columns(weights, share, alias, status)
    if (failed(status)) return

    do column = 1, n_columns
      lengths(1) = min(int(share(column)*2.0_dp**sampler%low_bits, lk), maskr(sampler%low_bits, lk))
      lengths(0) = shiftl(1_lk, sampler%low_bits) - lengths(1)
      sampler%cuts(column - 1) = ior(shiftl(column - 1_lk, sampler%low_bits), lengths(1))
      do half = 0, merge(1, 0, lengths(1) > 0)
        associate (bank => banks(merge(column, alias(column), half == 1 .or. share(column) >= 1)))
          ! A hair short, so that rounding cannot carry a position past the last clock.
          sampler%segments(2*(column - 1) + half) = &
            segment_t((1 - 2*half)*real(bank%n_clocks, dp)/real(lengths(half), dp)*(1 - 4*epsilon(1.0_dp)), &
                      bank%first, bank%stride, bank%tag)
        end associate
      end do
    end do
  end subroutine create_sampler

  subroutine draw_ticks(sampler, rng, n, tag, address)
    type(tick_sampler_t), intent(in) :: sampler
    type(rng_t), intent(inout) :: rng
    integer, intent(in) :: n  !! at most `batch`
    integer(ik), intent(out) :: tag(batch)
    integer(lk), intent(out) :: address(batch)

    integer(lk) :: k

    call fill_bits(rng%state, (n + lanes - 1)/lanes, address)
    !GCC$ novector
    do k = 1, n
      call decode(sampler%cuts, sampler%segments, sampler%low_bits, (address(k)), tag(k), address(k))
    end do
  end subroutine draw_ticks

  !> The ticks whose bits are set, from what is `unused` of their words. An address under `least` is raised to it.
  pure subroutine decode_some(sampler, set, words, unused, least, tag, address, raised)
    type(tick_sampler_t), intent(in) :: sampler
    integer(lk), value :: set, least
    integer(lk), intent(in), contiguous :: words(0:)
    integer, value :: unused
    integer(ik), intent(inout), contiguous :: tag(0:), raised(0:)
    integer(lk), intent(inout), contiguous :: address(0:)

    integer(lk) :: k, found

    do while (set /= 0)
      k = trailz(set)
      set = iand(set, set - 1)
      call decode(sampler%cuts, sampler%segments, sampler%low_bits, shiftl(words(k), iand(64 - unused, 63)), tag(k), found)
      address(k) = max(found, least)
      raised(k) = int(address(k) - found, ik)
    end do
  end subroutine decode_some

  pure subroutine decode(cuts, segments, low_bits, word, tag, address)
    integer(lk), intent(in), contiguous :: cuts(0:)
    type(segment_t), intent(in), contiguous :: segments(0:)
    integer, value :: low_bits
    integer(lk), value :: word
    integer(ik), intent(out) :: tag
    integer(lk), intent(out) :: address

    integer(lk) :: s

    s = shiftr(word, iand(low_bits, 63))
    word = word - cuts(s)
    s = 2*s + shiftr(word, 63)
    tag = int(segments(s)%tag, ik)
    address = segments(s)%first + segments(s)%stride*int(real(word, dp)*segments(s)%scale, lk)
  end subroutine decode

end module hypersis_tick_sampler
