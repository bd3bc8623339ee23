!> Which clock ticks. Clocks come in banks of equal rate, and tick whatever the state. So ticks can be drawn in
!> batches, in a loop with no branch.
!>
!> One 64-bit word makes a tick. Its top bits choose a column of an alias table over the banks. The others choose one
!> of the column's two segments and, by where they fall in it, the clock.
module hypersis_tick_sampler
  use hypersis_alias, only: split_columns
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, fill_bits, lanes
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: bank_t, tick_sampler_t, create_sampler, draw_ticks

  integer, parameter, public :: batch = 32*lanes

  !> A tick reports the bank's tag, and its clock's address: `first + i*stride`, with i from 0.
  type :: bank_t
    real(dp) :: rate = 0  !! of one clock
    integer(lk) :: n_clocks = 0
    integer(lk) :: first = 0
    integer(ik) :: stride = 1
    integer(ik) :: tag = 0
  end type bank_t

  type :: segment_t
    integer(lk) :: start = 0  !! the least value of the low bits that falls in it
    real(dp) :: scale = 0     !! clocks for each step of the low bits
    integer(lk) :: first = 0
    integer(ik) :: stride = 0
    integer(ik) :: tag = 0
  end type segment_t

  type :: tick_sampler_t
    real(dp) :: rate = 0  !! of all clocks together
    integer :: low_bits = 0
    type(segment_t), allocatable :: segments(:)  !! two for each column, from 0
  end type tick_sampler_t

contains

  pure subroutine create_sampler(sampler, banks, status)
    type(tick_sampler_t), intent(out) :: sampler
    type(bank_t), intent(in) :: banks(:)
    type(status_t), intent(inout) :: status

    real(dp), allocatable :: weights(:), share(:)
    integer(ik), allocatable :: alias(:)
    integer(lk) :: bounds(0:2)
    integer(ik) :: n_columns, column, half
    integer :: column_bits, stat

    column_bits = max(2, 32 - leadz(size(banks, kind=ik) - 1_ik))
    n_columns = shiftl(1_ik, column_bits)
    sampler%low_bits = 64 - column_bits
    allocate (weights(size(banks)), share(n_columns), alias(n_columns), sampler%segments(0:2*n_columns - 1), stat=stat)
    call check_allocation(stat, "the fixed clock", status)
    if (failed(status)) return
    weights = banks%rate*real(banks%n_clocks, dp)
    sampler%rate = sum(weights)
    if (sampler%rate <= 0) return
    call split_columns(weights, share, alias, status)
    if (failed(status)) return

    do column = 1, n_columns
      bounds = int([0.0_dp, share(column), 1.0_dp]*2.0_dp**sampler%low_bits, lk)
      do half = 0, 1
        associate (segment => sampler%segments(2*(column - 1) + half), length => bounds(half + 1) - bounds(half))
          segment%start = bounds(half)
          if (length == 0) cycle
          associate (bank => banks(merge(column, alias(column), half == 0)))
            ! A hair short, so that rounding cannot carry a position past the last clock.
            segment = segment_t(bounds(half), real(bank%n_clocks, dp)/real(length, dp)*(1 - 4*epsilon(1.0_dp)), &
                                bank%first, bank%stride, bank%tag)
          end associate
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

    call fill_bits(rng%state, (n + lanes - 1)/lanes, address)
    call decode(sampler%segments, sampler%low_bits, int(n, lk), tag, address)
  end subroutine draw_ticks

  pure subroutine decode(segments, low_bits, n, tag, word)
    type(segment_t), intent(in), contiguous :: segments(0:)
    integer, value :: low_bits
    integer(lk), value :: n
    integer(ik), intent(out) :: tag(batch)
    integer(lk), intent(inout) :: word(batch)  !! random bits in, the address out

    integer(lk) :: low_mask, low, s, k
    integer :: shift

    low_mask = maskr(low_bits, lk)
    shift = iand(low_bits - 1, 63)
    !GCC$ novector
    do k = 1, n
      low = iand(word(k), low_mask)
      s = ior(shiftr(word(k), shift), 1_lk)
      s = s + shifta(low - segments(s)%start, 63)
      tag(k) = segments(s)%tag
      word(k) = segments(s)%first + segments(s)%stride*int(real(low - segments(s)%start, dp)*segments(s)%scale, lk)
    end do
  end subroutine decode

end module hypersis_tick_sampler
