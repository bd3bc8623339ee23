!> Which clock ticks. Clocks come in banks of equal rate, and tick whatever the state. So ticks can be drawn in
!> batches, in a loop with no branch.
!>
!> One 64-bit word makes a tick. Its top bits choose a column of an alias table over the banks. The others choose one
!> of the column's two segments and, by where they fall in it, the clock.
module hypersis_dial
  use hypersis_alias, only: split_columns
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, fill_bits, lanes
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: dial_t, create_dial, draw_ticks

  integer, parameter, public :: batch = 32*lanes

  type :: dial_t
    real(dp) :: rate = 0  !! of all clocks together
    integer :: low_bits = 0
    ! Two segments for each column, from 0.
    integer(lk), allocatable :: start(:)  !! the least value of the low bits that falls in the segment
    real(dp), allocatable :: scale(:)     !! clocks for each step of the low bits
    integer(ik), allocatable :: bank(:)
  end type dial_t

contains

  pure subroutine create_dial(dial, rates, n_clocks, status)
    type(dial_t), intent(out) :: dial
    real(dp), intent(in) :: rates(:)        !! of one clock of each bank
    integer(lk), intent(in) :: n_clocks(:)  !! in each bank
    type(status_t), intent(inout) :: status

    real(dp), allocatable :: share(:)
    integer(ik), allocatable :: alias(:)
    integer(lk) :: bounds(0:2)
    integer(ik) :: n_columns, column, half, s
    integer :: column_bits, stat

    column_bits = max(2, 32 - leadz(size(rates, kind=ik) - 1_ik))
    n_columns = shiftl(1_ik, column_bits)
    dial%low_bits = 64 - column_bits
    allocate (share(n_columns), alias(n_columns), dial%start(0:2*n_columns - 1), dial%scale(0:2*n_columns - 1), &
              dial%bank(0:2*n_columns - 1), stat=stat)
    call check_allocation(stat, "the fixed clock", status)
    dial%rate = sum(rates*real(n_clocks, dp))
    if (failed(status) .or. dial%rate <= 0) return
    call split_columns(rates*real(n_clocks, dp), share, alias, status)
    if (failed(status)) return

    do column = 1, n_columns
      bounds = int([0.0_dp, share(column), 1.0_dp]*2.0_dp**dial%low_bits, lk)
      do half = 0, 1
        s = 2*(column - 1) + half
        dial%start(s) = bounds(half)
        dial%bank(s) = merge(column, alias(column), half == 0)
        dial%scale(s) = 0
        if (bounds(half + 1) == bounds(half)) cycle
        ! A hair short, so that rounding cannot carry a position past the last clock.
        dial%scale(s) = real(n_clocks(dial%bank(s)), dp)/real(bounds(half + 1) - bounds(half), dp)*(1 - 4*epsilon(1.0_dp))
      end do
    end do
  end subroutine create_dial

  subroutine draw_ticks(dial, rng, n, bank, clock)
    type(dial_t), intent(in) :: dial
    type(rng_t), intent(inout) :: rng
    integer, intent(in) :: n                  !! at most `batch`
    integer(ik), intent(out) :: bank(batch)
    integer(lk), intent(out) :: clock(batch)  !! within its bank, from 0

    integer(lk) :: low_mask, low, s
    integer :: k, shift

    call fill_bits(rng%state, (n + lanes - 1)/lanes, clock)
    low_mask = maskr(dial%low_bits, lk)
    shift = iand(dial%low_bits - 1, 63)
    do k = 1, n
      low = iand(clock(k), low_mask)
      s = ior(shiftr(clock(k), shift), 1_lk)
      s = s + shifta(low - dial%start(s), 63)
      bank(k) = dial%bank(s)
      clock(k) = int(real(low - dial%start(s), dp)*dial%scale(s), lk)
    end do
  end subroutine draw_ticks

end module hypersis_dial
