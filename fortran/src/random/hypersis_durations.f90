!> The laws of a time that need not be exponential: a location, plus a scale times a standard variable, as in SciPy.
module hypersis_durations
  use hypersis_kinds, only: ik, dp
  use hypersis_random, only: rng_t, uniform
  use hypersis_samplers, only: exponential, gamma_variate, normal
  implicit none (type, external)
  private
  public :: duration_t, draw_duration

  integer(ik), parameter, public :: no_law = 0, fixed_law = 1, gamma_law = 2, weibull_law = 3, lognormal_law = 4, uniform_law = 5

  type :: duration_t
    integer(ik) :: law = no_law
    real(dp) :: shape = 0, location = 0, scale = 0
  end type duration_t

contains

  real(dp) function draw_duration(self, rng) result(time)
    type(duration_t), intent(in) :: self
    type(rng_t), intent(inout) :: rng

    real(dp), parameter :: longest = 400  !! as a logarithm, so that nothing overflows

    select case (self%law)
    case (gamma_law)
      time = gamma_variate(rng, self%shape)
    case (weibull_law)
      time = exp(min(log(max(exponential(rng), tiny(time)))/self%shape, longest))
    case (lognormal_law)
      time = exp(min(self%shape*normal(rng), longest))
    case (uniform_law)
      time = uniform(rng)
    case default
      time = 0
    end select
    time = self%location + self%scale*time
  end function draw_duration

end module hypersis_durations
