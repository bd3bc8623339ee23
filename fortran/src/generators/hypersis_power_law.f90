!> Degrees and sizes with power-law distributions and equal sums, for the configuration model.
module hypersis_power_law
  use hypersis_growth, only: reserve
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, one_of, seed_stream, uniform
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: power_law_sequences

contains

  subroutine power_law_sequences(n_nodes, degree_exponent, degree_range, order_exponent, order_range, seed, degrees, sizes, status)
    integer(ik), intent(in) :: n_nodes
    real(dp), intent(in) :: degree_exponent, order_exponent
    integer(ik), intent(in) :: degree_range(2), order_range(2)  !! the least and the greatest
    integer(lk), intent(in) :: seed
    integer(ik), allocatable, intent(out) :: degrees(:), sizes(:)
    type(status_t), intent(inout) :: status

    real(dp), allocatable :: degree_sums(:), order_sums(:)
    type(rng_t) :: rng
    integer(lk) :: gap
    integer(ik) :: n_edges, k, place, value
    integer :: stat

    if (n_nodes < 2 .or. order_range(2) >= n_nodes) then
      call fail(status, status_bad_argument, "there must be at least 2 nodes, and more than the greatest order")
    end if
    call tabulate(degree_exponent, degree_range, "degree", degree_sums, status)
    call tabulate(order_exponent, order_range, "order", order_sums, status)
    allocate (degrees(n_nodes), sizes(16), stat=stat)
    call check_allocation(stat, "the degrees", status)
    if (failed(status)) return

    call seed_stream(rng, seed, -2_lk)
    do k = 1, n_nodes
      degrees(k) = degree_range(1) + draw(degree_sums, rng)
    end do
    gap = sum(int(degrees, lk))
    if (gap >= huge(1_ik)) call fail(status, status_bad_argument, "the configuration model is limited to 2^31 memberships")
    n_edges = 0
    do while (gap > 0)
      call reserve(sizes, n_edges + 1_lk, status)
      if (failed(status)) return
      n_edges = n_edges + 1
      sizes(n_edges) = order_range(1) + 1 + draw(order_sums, rng)
      gap = gap - sizes(n_edges)
    end do
    sizes = sizes(:n_edges)

    ! A degree or a size is drawn again whenever that narrows the gap.
    do k = 1, 1000000
      if (gap == 0) return
      if (mod(k, 2) == 0) then
        place = one_of(rng, n_nodes)
        value = degree_range(1) + draw(degree_sums, rng)
        if (abs(gap + value - degrees(place)) >= abs(gap)) cycle
        gap = gap + value - degrees(place)
        degrees(place) = value
      else
        place = one_of(rng, n_edges)
        value = order_range(1) + 1 + draw(order_sums, rng)
        if (abs(gap - value + sizes(place)) >= abs(gap)) cycle
        gap = gap - value + sizes(place)
        sizes(place) = value
      end if
    end do
    call fail(status, status_bad_argument, "the degrees and the sizes could not be given equal sums. " &
              //"Widen their ranges, or change the number of nodes.")
  end subroutine power_law_sequences

  pure subroutine tabulate(exponent, range, name, sums, status)
    real(dp), intent(in) :: exponent
    integer(ik), intent(in) :: range(2)
    character(len=*), intent(in) :: name
    real(dp), allocatable, intent(out) :: sums(:)  !! of the weights so far
    type(status_t), intent(inout) :: status

    integer(ik) :: k
    integer :: stat

    if (.not. exponent >= 0) call fail(status, status_bad_argument, "the "//name//" exponent must not be negative")
    if (range(1) < 1 .or. range(2) < range(1)) then
      call fail(status, status_bad_argument, "the least "//name//" must be from 1 to the greatest")
    end if
    if (failed(status)) return
    allocate (sums(range(2) - range(1) + 1), stat=stat)
    call check_allocation(stat, "the distribution", status)
    if (failed(status)) return
    sums(1) = 1
    do k = 2, size(sums, kind=ik)
      sums(k) = sums(k - 1) + (real(range(1) + k - 1, dp)/range(1))**(-exponent)
    end do
  end subroutine tabulate

  !> A place in the table, from 0. The search is linear, so it costs no more than the stubs that it yields.
  integer(ik) function draw(sums, rng)
    real(dp), intent(in) :: sums(:)
    type(rng_t), intent(inout) :: rng

    real(dp) :: mark

    mark = uniform(rng)*sums(size(sums))
    do draw = 0, size(sums, kind=ik) - 2
      if (mark < sums(draw + 1)) exit
    end do
  end function draw

end module hypersis_power_law
