!> The generator against known answers, and each sampler against its law, within 4.5 standard errors.
program test_random
  use checks, only: check, finish
  use hypersis_alias, only: split_columns
  use hypersis_tick_sampler, only: bank_t, tick_sampler_t, batch, create_sampler, draw_ticks
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, fill_bits, lanes, one_of, seed_stream, splitmix
  use hypersis_row_sampler, only: row_sampler_t, bank_of_nodes, create_row_sampler, draw_rows
  use hypersis_samplers, only: exponential, order_statistic, poisson
  use hypersis_status, only: status_t
  implicit none (type, external)

  integer, parameter :: draws = 1024*batch
  type(rng_t) :: rng

  call known_answers()
  call seed_stream(rng, 1_lk, 0_lk)
  call poisson_law(0.3_dp)
  call poisson_law(9.9_dp)
  call poisson_law(10.0_dp)
  call poisson_law(47.5_dp)
  call poisson_law(8192.0_dp)
  call order_statistic_law(1_lk, 1_lk)
  call order_statistic_law(2_lk, 7_lk)
  call order_statistic_law(40_lk, 41_lk)
  call exponential_law()
  call rows_tick_at_their_rates()
  call even_among_billions()
  call alias_keeps_the_weights()
  call finish()

contains

  subroutine known_answers()
    integer(lk) :: bits(lanes, 1000), k

    call check(all([(splitmix(1234567_lk, k), k=1, 5)] == [6457827717110365317_lk, 3203168211198807973_lk, &
               -8629252141511181193_lk, 4593380528125082431_lk, -2037821214251327795_lk]), "splitmix64")
    rng%state = spread([1, 2, 3, 4], 1, lanes)
    call fill_bits(rng%state, 6, bits)
    call check(all(bits(:, :6) == spread([41943041_lk, 58720359_lk, 3588806011781223_lk, 3591011842654386_lk, &
               -9218127359498767411_lk, -8473074601504656454_lk], 1, lanes)), "xoshiro256++ from the state 1 2 3 4")
    call seed_stream(rng, 42_lk, 7_lk)
    call fill_bits(rng%state, 1000, bits)
    call check(bits(8, 1000) == -5454779240435427920_lk, "a seeded stream, as unbounded integers give it")
  end subroutine known_answers

  logical function plausible(hits, chance)
    integer, intent(in) :: hits
    real(dp), intent(in) :: chance

    plausible = abs(hits - draws*chance) <= 4.5_dp*sqrt(draws*chance*(1 - chance))
  end function plausible

  subroutine poisson_law(mean)
    real(dp), intent(in) :: mean

    integer, allocatable :: hits(:)
    real(dp) :: chance
    integer(lk) :: k
    integer :: draw
    logical :: holds

    allocate (hits(0:10000), source=0)
    do draw = 1, draws
      k = poisson(rng, mean)
      hits(k) = hits(k) + 1
    end do
    chance = 0
    holds = .true.
    do k = 0, 10000
      chance = chance + exp(max(real(k, dp)*log(mean) - mean - log_gamma(real(k + 1, dp)), -300.0_dp))
      if (chance > 1e-3_dp .and. chance < 1 - 1e-3_dp) holds = holds .and. plausible(sum(hits(:k)), chance)
    end do
    call check(holds, "Poisson draws have the Poisson distribution function")
  end subroutine poisson_law

  !> The k-th smallest is below x if at least k of the n are.
  subroutine order_statistic_law(k, n)
    integer(lk), intent(in) :: k, n

    real(dp), allocatable :: sample(:)
    real(dp) :: x, chance
    integer :: draw, j

    allocate (sample(draws))
    do draw = 1, draws
      sample(draw) = order_statistic(rng, k, n)
    end do
    x = 0.95_dp*real(k, dp)/real(n + 1, dp)
    chance = sum([(gamma(real(n + 1, dp))/gamma(j + 1.0_dp)/gamma(real(n - j + 1, dp))*x**j*(1 - x)**(n - j), &
                   j=int(k), int(n))])
    call check(plausible(count(sample < x), chance), "order statistics have the Beta law")
  end subroutine order_statistic_law

  !> The points lie in the top layer of the ziggurat, in its middle, and in its tail.
  subroutine exponential_law()
    real(dp), parameter :: points(*) = [0.01_dp, 0.03_dp, 0.06_dp, 0.5_dp, 1.0_dp, 3.0_dp, 6.0_dp, 7.3_dp, 7.7_dp, 9.0_dp]
    integer, parameter :: n = 16*draws
    integer :: hits(size(points)), draw
    real(dp) :: x

    hits = 0
    do draw = 1, n
      x = exponential(rng)
      where (x > points) hits = hits + 1
    end do
    associate (chances => exp(-points))
      call check(all(abs(hits - n*chances) <= 4.5_dp*sqrt(n*chances*(1 - chances))), "waits have the exponential law")
    end associate
  end subroutine exponential_law

  !> There are more banks than can be main ones, and the last has rows beyond 32 bits.
  subroutine rows_tick_at_their_rates()
    type(row_sampler_t) :: sampler
    type(bank_t) :: banks(11)
    type(status_t) :: status
    integer(lk) :: rows(batch)
    integer(ik) :: tags(batch), added(batch), b
    integer :: hits(0:2, size(banks)), draw, k

    banks = [bank_of_nodes(1.0_dp, 3_ik, 1_ik), (bank_t(0.6_dp**b, 3, 100*b, b, b), b=2, 10), bank_t(0.7_dp, 3, 2_lk**33, 5, 11)]
    call create_row_sampler(sampler, banks, status)
    hits = 0
    do draw = batch, draws, batch
      call draw_rows(sampler, rng, batch, tags, rows, added)
      do k = 1, batch
        associate (hit => hits((rows(k) - added(k) - banks(tags(k))%first)/banks(tags(k))%stride, tags(k)))
          hit = hit + 1
        end associate
      end do
    end do
    call check(all([((plausible(hits(k, b), banks(b)%rate/sampler%rate), k=0, 2), b=1, 11)]), "each clock ticks at its rate")
  end subroutine rows_tick_at_their_rates

  !> From 32 random bits, one residue modulo 3 of a choice among 3 * 2**29 would come up a quarter of the time.
  subroutine even_among_billions()
    integer(ik), parameter :: n = 3*2**29
    type(tick_sampler_t) :: sampler
    type(status_t) :: status
    integer(ik), allocatable :: chosen(:)
    integer(lk), allocatable :: ticked(:)
    integer(ik) :: tag(batch)
    integer :: draw, residue

    call create_sampler(sampler, [bank_t(1.0_dp, n)], status)
    allocate (chosen(draws), ticked(draws))
    do draw = 1, draws
      chosen(draw) = one_of(rng, n)
    end do
    do draw = batch, draws, batch
      call draw_ticks(sampler, rng, batch, tag, ticked(draw - batch + 1:draw))
    end do
    do residue = 0, 2
      call check(plausible(count(mod(chosen, 3) == residue), 1/3.0_dp), "a choice among billions is even")
      call check(plausible(count(mod(ticked, 3_lk) == residue), 1/3.0_dp), "a tick among billions of clocks is even")
    end do
  end subroutine even_among_billions

  subroutine alias_keeps_the_weights()
    real(dp), parameter :: weights(*) = [3.0_dp, 0.0_dp, 1e-9_dp, 40.0_dp, 6.25_dp, 0.75_dp]
    real(dp) :: share(8), given
    integer(ik) :: alias(8), k
    type(status_t) :: status

    call split_columns(weights, share, alias, status)
    do k = 1, size(weights)
      given = (share(k) + sum(1 - share, mask=alias == k))/8
      call check(abs(given - weights(k)/sum(weights)) <= 1e-14_dp*given, "the alias table gives each outcome its weight")
    end do
  end subroutine alias_keeps_the_weights

end program test_random
