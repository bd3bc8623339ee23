!> The configuration model is uniform over a case small enough to enumerate, by dealing and by swaps alike.
program test_configuration
  use checks, only: check, finish
  use hypersis_configuration, only: configuration_model
  use hypersis_groups, only: groups_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_status, only: status_t, failed
  implicit none (type, external)

  integer(ik), parameter :: degrees(*) = [3, 3, 2, 1, 1], sizes(*) = [2, 2, 3, 3]
  integer, parameter :: samples = 6000

  call is_uniform(.false.)
  call is_uniform(.true.)
  call finish()

contains

  !> A hypergraph is coded by the bit sets of its hyperedges, the smaller first within each size.
  pure integer function code_of(sets)
    integer, intent(in) :: sets(4)

    code_of = minval(sets(:2)) + 32*(maxval(sets(:2)) + 32*(minval(sets(3:)) + 32*maxval(sets(3:))))
  end function code_of

  subroutine is_uniform(deal_once)
    logical, intent(in) :: deal_once

    integer, allocatable :: hits(:)
    logical, allocatable :: valid(:)
    type(groups_t) :: groups
    type(status_t) :: status
    integer :: code, sets(4), e, v, sample
    real(dp) :: expected, chi_squared

    allocate (hits(0:2**20 - 1), source=0)
    allocate (valid(0:2**20 - 1), source=.false.)
    do code = 0, 2**20 - 1
      sets = [(ibits(code, 5*e, 5), e=0, 3)]
      if (any(popcnt(sets) /= sizes) .or. sets(1) >= sets(2) .or. sets(3) >= sets(4)) cycle
      valid(code) = all([(count(btest(sets, v)), v=0, 4)] == degrees)
    end do
    do sample = 1, samples
      call configuration_model(degrees, sizes, int(sample, lk), groups, status, deal_once=deal_once)
      code = code_of([(iany(shiftl(1, groups%members(groups%offsets(e - 1) + 1:groups%offsets(e)) - 1)), e=1, 4)])
      hits(code) = hits(code) + 1
    end do
    call check(.not. failed(status) .and. sum(hits, mask=valid) == samples, "every sample meets the sequences")
    expected = real(samples, dp)/count(valid)
    chi_squared = sum((hits - expected)**2, mask=valid)/expected
    call check(count(valid) > 10 .and. chi_squared < count(valid) + 4.5_dp*sqrt(2.0_dp*count(valid)), &
               "chi squared is within 4.5 standard deviations of its mean")
  end subroutine is_uniform

end program test_configuration
