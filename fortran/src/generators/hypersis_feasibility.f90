!> Quick tests of whether any hypergraph has given degrees and sizes.
module hypersis_feasibility
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_status, only: status_t, check_allocation, decimal, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: check_sequences

contains

  !> Refuses what is provably impossible. With no equal hyperedges allowed, no quick test can catch every such case.
  subroutine check_sequences(degrees, sizes, counts, twins_allowed, status)
    integer(ik), intent(in) :: degrees(:)
    integer(ik), intent(in) :: sizes(:), counts(:)  !! each size, and how many hyperedges have it
    logical, intent(in) :: twins_allowed
    type(status_t), intent(inout) :: status

    integer(lk), allocatable :: of_size(:), of_degree(:)
    integer(lk) :: n_used, k, wanted, room, n_larger, s, degree
    real(dp) :: subsets, most_degree
    integer :: stat

    if (size(degrees) == 0) call refuse("there are no nodes")
    if (any(degrees < 0)) call refuse("a degree is negative")
    if (any(sizes < 2)) call refuse("a hyperedge needs at least 2 nodes")
    wanted = sum(int(sizes, lk)*counts)
    room = sum(int(degrees, lk))
    if (wanted /= room) call refuse("the degrees add up to "//decimal(room)//", and the sizes to "//decimal(wanted))
    if (wanted > huge(1_ik) - 1) call fail(status, status_bad_argument, "the configuration model is limited to 2^31 memberships")
    if (failed(status) .or. wanted == 0) return
    n_used = count(degrees > 0)
    if (maxval(sizes) > n_used) then
      call refuse("a hyperedge of size "//decimal(maxval(sizes))//" needs more than the "//decimal(n_used)//" nodes with a degree")
    else if (maxval(degrees) > sum(counts)) then
      call refuse("a node of degree "//decimal(maxval(degrees))//" needs more hyperedges than there are")
    end if
    if (failed(status)) return
    allocate (of_size(maxval(sizes)), of_degree(0:maxval(degrees)), source=0_lk, stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (failed(status)) return
    of_size(sizes) = counts
    do k = 1, size(degrees, kind=lk)
      of_degree(degrees(k)) = of_degree(degrees(k)) + 1
    end do

    ! Gale and Ryser: the k nodes of highest degree can fill at most min(k, size) slots of each hyperedge.
    degree = ubound(of_degree, 1)
    n_larger = sum(counts)
    wanted = 0
    room = 0
    do k = 1, size(of_size, kind=lk)
      do while (of_degree(degree) == 0)
        degree = degree - 1
      end do
      of_degree(degree) = of_degree(degree) - 1
      wanted = wanted + degree
      room = room + n_larger
      n_larger = n_larger - of_size(k)
      if (wanted <= room) cycle
      call refuse("the "//decimal(k)//" highest degrees cannot be met without a node twice in a hyperedge")
      return
    end do
    if (twins_allowed) return

    most_degree = 0
    do s = 2, size(of_size, kind=lk)
      if (of_size(s) == 0) cycle
      subsets = binomial(n_used, s)
      if (real(of_size(s), dp) > subsets) then
        call refuse(decimal(n_used)//" nodes do not form "//decimal(of_size(s))//" distinct hyperedges of size "//decimal(s))
      end if
      most_degree = most_degree + min(real(of_size(s), dp), binomial(n_used - 1, s - 1))
    end do
    if (maxval(degrees) > most_degree) call refuse("a degree of "//decimal(maxval(degrees))//" needs two equal hyperedges")

  contains

    subroutine refuse(reason)
      character(len=*), intent(in) :: reason

      call fail(status, status_bad_argument, "no hypergraph has these degrees and sizes: "//reason)
    end subroutine refuse

  end subroutine check_sequences

  !> Exact up to 2**31, and past that merely large.
  pure real(dp) function binomial(n, k)
    integer(lk), intent(in) :: n, k

    integer(lk) :: j

    binomial = 1
    do j = 1, min(k, n - k)
      binomial = anint(binomial*real(n - j + 1, dp)/real(j, dp))
      if (binomial > 2.0_dp**31) return
    end do
  end function binomial

end module hypersis_feasibility
