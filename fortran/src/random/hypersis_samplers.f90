!> Exact draws from the distributions that the engines need. As with `uniform`, use one in a statement.
module hypersis_samplers
  use hypersis_kinds, only: lk, dp
  use hypersis_random, only: rng_t, fill_bits, lanes, uniform
  implicit none (type, external)
  private
  public :: exponential, fill_exponentials, normal, poisson, erlang, gamma_variate, order_statistic

contains

  !> With mean 1.
  real(dp) function exponential(rng)
    type(rng_t), intent(inout) :: rng

    real(dp) :: waits(size(rng%waits))

    if (rng%waits_left == 0) then
      call fill_exponentials(rng, waits)
      rng%waits = waits
      rng%waits_left = size(waits)
    end if
    exponential = rng%waits(rng%waits_left)
    rng%waits_left = rng%waits_left - 1
  end function exponential

  !> The ziggurat of Marsaglia and Tsang (2000): 256 layers of equal area cover the density. A point in one of them is
  !> nearly always left of the end of the next, and so under the curve.
  subroutine fill_exponentials(rng, waits)
    type(rng_t), intent(inout) :: rng
    real(dp), intent(out), contiguous :: waits(:)  !! a multiple of `lanes`, and at most 256

    real(dp), parameter :: tail = 7.697117470131049_dp, area = (tail + 1)*exp(-tail)
    integer(lk) :: bits(256), k, layer

    if (rng%layers(0) <= 0) then
      rng%layers(:1) = [tail + 1, tail]
      do k = 2, 255
        rng%layers(k) = -log(exp(-rng%layers(k - 1)) + area/rng%layers(k - 1))
      end do
    end if
    call fill_bits(rng%state, size(waits)/lanes, bits)
    do k = 1, size(waits)
      layer = iand(bits(k), 255_lk)
      waits(k) = real(shiftr(bits(k), 11), dp)*2.0_dp**(-53)*rng%layers(layer)
      if (waits(k) >= rng%layers(layer + 1)) waits(k) = settled(waits(k), layer)
    end do

  contains

    !> A point above the curve gives way to a plain draw.
    real(dp) function settled(x, layer)
      real(dp), value :: x
      integer(lk), value :: layer

      settled = x
      if (layer > 0) then
        associate (bottom => exp(-rng%layers(layer)))
          if (bottom + uniform(rng)*area/rng%layers(layer) < exp(-x)) return
        end associate
      end if
      settled = merge(tail, 0.0_dp, layer == 0) - log(1 - uniform(rng))
    end function settled

  end subroutine fill_exponentials

  !> Small means count arrivals. Large ones use the transformed rejection with squeeze of Hoermann (1993),
  !> whose constants these are.
  integer(lk) function poisson(rng, mean) result(k)
    type(rng_t), intent(inout) :: rng
    real(dp), intent(in) :: mean

    real(dp) :: a, b, u, v, edge, candidate, survivor

    if (mean < 10) then
      k = 0
      survivor = exp(mean)*uniform(rng)
      do while (survivor >= 1)
        k = k + 1
        survivor = survivor*uniform(rng)
      end do
      return
    end if

    b = 0.931_dp + 2.53_dp*sqrt(mean)
    a = -0.059_dp + 0.02483_dp*b
    do
      u = uniform(rng) - 0.5_dp
      v = 1 - uniform(rng)
      edge = 0.5_dp - abs(u)
      if (edge < 0.013_dp .and. v > edge) cycle
      candidate = (2*a/edge + b)*u + mean + 0.43_dp
      if (candidate < 0 .or. candidate > 2.0_dp**62) cycle
      k = int(candidate, lk)
      if (edge >= 0.07_dp .and. v <= 0.9277_dp - 3.6224_dp/(b - 2)) return
      v = v*(1.1239_dp + 1.1328_dp/(b - 3.4_dp))/(a/edge**2 + b)
      if (log(v) <= real(k, dp)*log(mean) - mean - log_gamma(real(k + 1, dp))) return
    end do
  end function poisson

  !> The k-th smallest of n uniform numbers, which is Beta(k, n - k + 1).
  real(dp) function order_statistic(rng, k, n)
    type(rng_t), intent(inout) :: rng
    integer(lk), intent(in) :: k, n

    real(dp) :: before, after

    before = erlang(rng, k)
    after = erlang(rng, n - k + 1)
    order_statistic = before/(before + after)
  end function order_statistic

  real(dp) function normal(rng)
    type(rng_t), intent(inout) :: rng

    real(dp), parameter :: pi = acos(-1.0_dp)

    normal = sqrt(2*exponential(rng))
    normal = normal*cos(2*pi*uniform(rng))
  end function normal

  !> The sum of `stages` exponentials.
  real(dp) function erlang(rng, stages)
    type(rng_t), intent(inout) :: rng
    integer(lk), intent(in) :: stages

    erlang = gamma_variate(rng, real(stages, dp))
  end function erlang

  !> With scale 1: from a sum of exponentials if the shape is small and whole, or else by the method of
  !> Marsaglia and Tsang (2000).
  real(dp) function gamma_variate(rng, shape) result(x)
    type(rng_t), intent(inout) :: rng
    real(dp), intent(in) :: shape

    real(dp) :: d, z, cube
    integer :: k

    if (shape <= 8 .and. shape <= aint(shape)) then
      x = 0
      do k = 1, int(shape)
        x = x + exponential(rng)
      end do
      return
    end if
    d = shape + merge(1, 0, shape < 1) - 1/3.0_dp
    do
      z = normal(rng)
      cube = (1 + z/sqrt(9*d))**3
      if (cube <= 0) cycle
      if (-exponential(rng) < z**2/2 + d*(1 - cube + log(cube))) exit
    end do
    x = d*cube
    if (shape < 1) x = x*exp(-exponential(rng)/shape)
  end function gamma_variate

end module hypersis_samplers
