!> Which clock ticks. Clocks come in banks of equal rate, and tick whatever the state. So ticks can be drawn in
!> batches, in a loop with no branch.
!>
!> One 64-bit word makes a tick. Its top bits choose a column of an alias table over the banks. The side of that
!> column's cut on which it falls chooses a segment, and its distance from the cut chooses the clock.
module hypersis_tick_sampler
  use hypersis_alias, only: split_columns
  use hypersis_graph, only: overhang
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, fill_bits, lanes
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: bank_t, tick_sampler_t, create_sampler, draw_ticks, draw_rows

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
    real(dp) :: scale = 0   !! clocks for each step away from the cut
    integer(lk) :: base = 0, stride = 0  !! the address of clock i, from 1, is `base + i*stride`
    integer(ik) :: tag = 0
    integer(ik) :: lone = 0  !! -1 where the stride is 0, and otherwise 0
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
                      bank%first - bank%stride, bank%stride, bank%tag, merge(-1_ik, 0_ik, bank%stride == 0))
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

    integer(lk) :: k, s, clock

    call fill_bits(rng%state, (n + lanes - 1)/lanes, address)
    !GCC$ novector
    do k = 1, n
      call decode(sampler%cuts, sampler%segments, sampler%low_bits, address(k), s, clock)
      tag(k) = sampler%segments(s)%tag
      address(k) = sampler%segments(s)%base + clock*sampler%segments(s)%stride
    end do
  end subroutine draw_ticks

  !> Also reads the members at each address. A bank with no stride must point at zeros, and gives its clock's number for all.
  subroutine draw_rows(sampler, rng, members, wide, n, tag, clock, nodes)
    type(tick_sampler_t), intent(in) :: sampler
    type(rng_t), intent(inout) :: rng
    integer(ik), intent(in) :: members(1 - overhang:*)
    logical, value :: wide  !! whether more than four are wanted
    integer, value :: n
    integer(ik), intent(out) :: tag(batch), nodes(0:overhang - 1, batch)
    integer(lk), intent(out) :: clock(batch)  !! within its bank, from 1

    call fill_bits(rng%state, (n + lanes - 1)/lanes, clock)
    call read_rows(sampler%cuts, sampler%segments, sampler%low_bits, members, wide, int(n, lk), tag, clock, nodes)
  end subroutine draw_rows

  pure subroutine read_rows(cuts, segments, low_bits, members, wide, n, tag, word, nodes)
    integer(lk), intent(in) :: cuts(0:*)
    type(segment_t), intent(in) :: segments(0:*)
    integer, value :: low_bits
    integer(ik), intent(in) :: members(1 - overhang:*)
    logical, value :: wide
    integer(lk), value :: n
    integer(ik), intent(out) :: tag(batch), nodes(0:overhang - 1, batch)
    integer(lk), intent(inout) :: word(batch)  !! random bits in, the clock out

    integer(lk) :: k, s, clock, rows(batch)
    integer(ik) :: lone(batch)

    !GCC$ novector
    do k = 1, n
      call decode(cuts, segments, low_bits, word(k), s, clock)
      word(k) = clock
      tag(k) = segments(s)%tag
      rows(k) = segments(s)%base + clock*segments(s)%stride
      lone(k) = int(iand(clock, int(segments(s)%lone, lk)), ik)
    end do
    !GCC$ novector
    do k = 1, n
      nodes(:3, k) = members(rows(k):rows(k) + 3) + lone(k)
      if (wide) nodes(4:, k) = members(rows(k) + 4:rows(k) + 7) + lone(k)
    end do
  end subroutine read_rows

  pure subroutine decode(cuts, segments, low_bits, word, s, clock)
    integer(lk), intent(in) :: cuts(0:*)
    type(segment_t), intent(in) :: segments(0:*)
    integer, value :: low_bits
    integer(lk), value :: word
    integer(lk), intent(out) :: s, clock

    s = shiftr(word, iand(low_bits, 63))
    word = word - cuts(s)
    s = 2*s + shiftr(word, 63)
    clock = int(real(word, dp)*segments(s)%scale, lk) + 1
  end subroutine decode

end module hypersis_tick_sampler
