!> Exact draws from the distributions that the engines need. As with `uniform`, use one in a statement.
module hypersis_samplers
  use hypersis_kinds, only: lk, dp
  use hypersis_random, only: rng_t, uniform
  implicit none (type, external)
  private
  public :: exponential, normal, poisson, erlang, gamma_variate, order_statistic

contains

  !> With mean 1.
  real(dp) function exponential(rng)
    type(rng_t), intent(inout) :: rng

    exponential = -log(1 - uniform(rng))
  end function exponential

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

  !> With scale 1: from a product of uniform numbers if the shape is small and whole, or else by the method of
  !> Marsaglia and Tsang (2000).
  real(dp) function gamma_variate(rng, shape) result(x)
    type(rng_t), intent(inout) :: rng
    real(dp), intent(in) :: shape

    real(dp) :: d, z, cube
    integer :: k

    if (shape <= 16 .and. shape <= aint(shape)) then  ! so few that the product cannot underflow
      x = 1
      do k = 1, int(shape)
        x = x*(1 - uniform(rng))
      end do
      x = -log(x)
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
