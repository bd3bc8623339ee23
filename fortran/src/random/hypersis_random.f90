!> Random numbers: xoshiro256++ (Blackman and Vigna, 2021) in independent lanes, seeded by splitmix64.
!>
!> Both are defined on unsigned words, and overflow of a signed integer is undefined in Fortran. The
!> wrapping sum and product below never overflow, so every compiler gives the same stream.
module hypersis_random
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_platform, only: fill_bits_fast
  implicit none (type, external)
  private
  public :: rng_t, seed_stream, fill_bits, share_of, uniform, one_of, splitmix

  integer, parameter, public :: lanes = 8
  integer, parameter :: stock_size = 16*lanes

  !> Whether the compiler has integers that hold the product of two words, and their kind.
  logical, parameter :: has_wide = selected_int_kind(38) > 0
  integer, parameter :: wide = merge(selected_int_kind(38), lk, has_wide)

  integer(lk), parameter :: sign_bit = ibset(0_lk, 63)
  integer(lk), parameter :: golden = ior(sign_bit, int(z"1E3779B97F4A7C15", lk))
  integer(lk), parameter :: first_multiplier = ior(sign_bit, int(z"3F58476D1CE4E5B9", lk))
  integer(lk), parameter :: second_multiplier = ior(sign_bit, int(z"14D049BB133111EB", lk))

  type :: rng_t
    integer(lk) :: state(lanes, 4) = 0
    integer(lk) :: stock(stock_size) = 0  !! drawn ahead for `uniform`
    integer :: left = 0                   !! how much of the stock is unused
    real(dp) :: waits(4*lanes) = 0        !! the same for `exponential`,
    integer :: waits_left = 0
    real(dp) :: layers(0:256) = 0         !! and the widths of its ziggurat, once worked out
    logical :: keyed = .false.
    integer(lk) :: seed = 0, keys(lanes, 4) = 0  !! the last seed, and the outputs of its own splitmix64
  end type rng_t

contains

  !> Starts stream number `stream` of a seed. Word k of the state is output `stream` of the splitmix64
  !> generator that is seeded with output k of the seed's own, so two streams of a seed differ in every word.
  pure subroutine seed_stream(rng, seed, stream)
    type(rng_t), intent(inout) :: rng
    integer(lk), intent(in) :: seed, stream

    integer(lk) :: step
    integer :: lane, word

    if (.not. rng%keyed .or. rng%seed /= seed) then
      do word = 1, 4
        rng%keys(:, word) = [(splitmix(seed, int(4*(lane - 1) + word, lk)), lane=1, lanes)]
      end do
      rng%keyed = .true.
      rng%seed = seed
    end if
    step = multiply(stream, golden)
    do word = 1, 4
      !GCC$ novector
      do lane = 1, lanes
        rng%state(lane, word) = mix(add(rng%keys(lane, word), step))
      end do
    end do
    rng%left = 0
    rng%waits_left = 0
  end subroutine seed_stream

  !> Draws `rounds` words from each lane.
  subroutine fill_bits(state, rounds, bits)
    integer(lk), intent(inout) :: state(lanes, 4)
    integer, intent(in) :: rounds
    integer(lk), intent(inout) :: bits(lanes, rounds)

    integer(lk) :: a, b, c, d, total
    integer :: round, lane, first_turn, second_turn
    integer, volatile :: hidden
    logical :: done

    call fill_bits_fast(state, rounds, bits, done)
    if (done) return
    ! gfortran 12 makes a rotation of two constant shifts, and then cannot put the lanes in vectors.
    hidden = 23
    first_turn = iand(hidden, 63)
    second_turn = iand(hidden + 22, 63)
    do round = 1, rounds
      !GCC$ unroll 1
      do lane = 1, lanes
        a = state(lane, 1)
        b = state(lane, 2)
        c = ieor(state(lane, 3), a)
        d = state(lane, 4)
        total = add(a, d)
        bits(lane, round) = add(ior(shiftl(total, first_turn), shiftr(total, 41)), a)
        d = ieor(d, b)
        state(lane, 1) = ieor(a, d)
        state(lane, 2) = ieor(b, c)
        state(lane, 3) = ieor(c, shiftl(b, 17))
        state(lane, 4) = ior(shiftl(d, second_turn), shiftr(d, 19))
      end do
    end do
  end subroutine fill_bits

  !> Uniform on [0, 1). The top 52 bits become those of a number from 1 to 2, which can be done in vectors.
  pure subroutine share_of(bits, shares)
    integer(lk), intent(in), contiguous :: bits(:)
    real(dp), intent(out), contiguous :: shares(:)

    integer :: k

    do k = 1, size(bits)
      shares(k) = transfer(ior(shiftr(bits(k), 12), transfer(1.0_dp, 1_lk)), 1.0_dp) - 1
    end do
  end subroutine share_of

  !> Uniform on [0, 1), with 53 bits. It changes `rng`, so use it at most once in a statement, and never
  !> where the compiler may skip it, as in an operand of `.and.`.
  real(dp) function uniform(rng)
    type(rng_t), intent(inout) :: rng

    if (rng%left == 0) then
      call fill_bits(rng%state, stock_size/lanes, rng%stock)
      rng%left = stock_size
    end if
    uniform = real(shiftr(rng%stock(rng%left), 11), dp)*2.0_dp**(-53)
    rng%left = rng%left - 1
  end function uniform

  !> Uniform on 1..n. All 53 bits count, so two chances differ by at most n / 2**53 of themselves.
  integer(ik) function one_of(rng, n)
    type(rng_t), intent(inout) :: rng
    integer(ik), intent(in) :: n

    one_of = 1 + int(uniform(rng)*n, ik)
  end function one_of

  !> Output number `position` of the splitmix64 generator with this seed.
  pure integer(lk) function splitmix(seed, position)
    integer(lk), intent(in) :: seed, position

    splitmix = mix(add(seed, multiply(position, golden)))
  end function splitmix

  pure integer(lk) function mix(word) result(z)
    integer(lk), value :: word

    z = multiply(ieor(word, shiftr(word, 30)), first_multiplier)
    z = multiply(ieor(z, shiftr(z, 27)), second_multiplier)
    z = ieor(z, shiftr(z, 31))
  end function mix

  !> a + b modulo 2**64. Terms of opposite signs cannot overflow, and flipping a sign bit adds 2**63.
  elemental integer(lk) function add(a, b)
    integer(lk), intent(in) :: a, b

    integer(lk) :: flip

    flip = iand(not(ieor(a, b)), sign_bit)
    add = ieor(ieor(a, flip) + b, flip)
  end function add

  !> a * b modulo 2**64: the lower half of a wide product, which compiles to one instruction, or else in limbs of 22 bits.
  pure integer(lk) function multiply(a, b)
    integer(lk), intent(in) :: a, b

    integer, parameter :: half = bit_size(1_wide)/2
    integer(lk) :: x(3), y(3)

    if (has_wide) then
      multiply = int(shifta(shiftl(int(a, wide)*int(b, wide), half), half), lk)
      return
    end if
    x = [ibits(a, 0, 22), ibits(a, 22, 22), shiftr(a, 44)]
    y = [ibits(b, 0, 22), ibits(b, 22, 22), shiftr(b, 44)]
    multiply = add(add(x(1)*y(1), shiftl(x(1)*y(2) + x(2)*y(1), 22)), shiftl(x(1)*y(3) + x(2)*y(2) + x(3)*y(1), 44))
  end function multiply

end module hypersis_random
