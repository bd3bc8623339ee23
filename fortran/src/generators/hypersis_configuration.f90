!> The bipartite configuration model: a random hypergraph with exactly the given degrees and sizes, no node twice in
!> a hyperedge, and no two equal hyperedges.
!>
!> Every such hypergraph comes from equally many matchings of stubs, so a uniform matching with no defect is an exactly
!> uniform sample. Small cases are dealt until that happens. Otherwise the defects are repaired by swaps, and further
!> random swaps mix: they are symmetric, so the uniform law is their stationary one.
module hypersis_configuration
  use hypersis_groups, only: groups_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_matching, only: matching_t, create_matching, deal, deal_greedily, has_twin, is_repeated, try_swap
  use hypersis_random, only: rng_t, one_of, seed_stream, uniform
  use hypersis_status, only: status_t, check_allocation, decimal, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: configuration_model

  integer(lk), parameter :: small_effort = 200000  !! stubs to deal, or swaps to try, however small the hypergraph

  !> Slots that may stand for a defect. Every defect has one.
  type :: suspects_t
    integer(ik) :: count = 0
    integer(ik), allocatable :: slots(:)
    logical, allocatable :: listed(:)
  end type suspects_t

contains

  subroutine configuration_model(degrees, sizes, seed, groups, status, allow_duplicates, deal_once)
    integer(ik), intent(in) :: degrees(:), sizes(:)
    integer(lk), intent(in) :: seed
    type(groups_t), intent(out) :: groups
    type(status_t), intent(inout) :: status
    logical, intent(in), optional :: allow_duplicates  !! whether hyperedges may be equal
    logical, intent(in), optional :: deal_once         !! treat a small case as a large one, to test the swaps

    type(matching_t) :: matching
    type(suspects_t) :: suspects
    type(rng_t) :: rng
    integer(lk) :: n_stubs, n_deals, k, n_repairs
    integer(ik) :: a, b
    integer :: stat
    logical :: twins_allowed, swapped

    twins_allowed = .false.
    if (present(allow_duplicates)) twins_allowed = allow_duplicates
    call check_sequences(degrees, sizes, twins_allowed, status)
    if (failed(status)) return
    n_stubs = sum(sizes)
    call seed_stream(rng, seed, -1_lk)  ! no run has this stream, so one seed can serve both
    call create_matching(matching, degrees, sizes, twins_allowed, rng, status)
    allocate (suspects%slots(n_stubs), suspects%listed(n_stubs), groups%offsets(0:size(sizes)), groups%members(n_stubs), stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (failed(status)) return

    n_deals = 1 + small_effort/(n_stubs + size(degrees))
    if (present(deal_once)) n_deals = merge(1_lk, n_deals, deal_once)
    do k = 1, n_deals
      call deal(matching, rng)
      call find_defects(matching, suspects)
      if (suspects%count == 0) exit
    end do
    if (suspects%count > 0) then
      n_repairs = suspects%count
      call repair(matching, suspects, rng)
      if (suspects%count > 0) then  ! the sequences are tight; this start is far from random, and needs more mixing
        n_repairs = n_stubs
        call deal_greedily(matching, status)
        call find_defects(matching, suspects)
        call repair(matching, suspects, rng)
      end if
      if (suspects%count > 0) then
        call fail(status, status_bad_argument, "found no hypergraph with these degrees and sizes that has no two equal " &
                  //"hyperedges. There is probably none: lower the highest degrees, or add nodes.")
      end if
      if (failed(status)) return
      do k = 1, max(n_stubs/2 + 30*n_repairs, min(100*n_stubs, small_effort))
        a = int(1 + mod(2*k + 2*k/n_stubs, n_stubs), ik)  ! in turn, which spares cache misses
        b = one_of(rng, int(n_stubs, ik))
        call try_swap(matching, a, b, .true., 0, swapped)
      end do
    end if

    groups%n_nodes = size(degrees, kind=ik)
    groups%n_edges = size(sizes, kind=ik)
    groups%offsets(0) = 0
    groups%offsets(1:) = matching%edges%before + matching%edges%size
    groups%members(:) = matching%slots%node
  end subroutine configuration_model

  !> Refuses what is provably impossible. With no equal hyperedges allowed, no quick test can catch every such case.
  subroutine check_sequences(degrees, sizes, twins_allowed, status)
    integer(ik), intent(in) :: degrees(:), sizes(:)
    logical, intent(in) :: twins_allowed
    type(status_t), intent(inout) :: status

    integer(lk), allocatable :: of_size(:), of_degree(:)
    integer(lk) :: n_used, k, wanted, room, n_larger, s, degree
    real(dp) :: subsets, most_degree
    integer :: stat

    if (size(degrees) == 0) call refuse("there are no nodes")
    if (any(degrees < 0)) call refuse("a degree is negative")
    if (any(sizes < 2)) call refuse("a hyperedge needs at least 2 nodes")
    wanted = sum(int(sizes, lk))
    room = sum(int(degrees, lk))
    if (wanted /= room) call refuse("the degrees add up to "//decimal(room)//", and the sizes to "//decimal(wanted))
    if (wanted > huge(1_ik) - 1) call fail(status, status_bad_argument, "the configuration model is limited to 2^31 memberships")
    if (failed(status) .or. wanted == 0) return
    n_used = count(degrees > 0)
    if (maxval(sizes) > n_used) then
      call refuse("a hyperedge of size "//decimal(maxval(sizes))//" needs more than the "//decimal(n_used)//" nodes with a degree")
    else if (maxval(degrees) > size(sizes)) then
      call refuse("a node of degree "//decimal(maxval(degrees))//" needs more hyperedges than there are")
    end if
    if (failed(status)) return
    allocate (of_size(maxval(sizes)), of_degree(0:size(sizes)), source=0_lk, stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (failed(status)) return
    do k = 1, size(sizes, kind=lk)
      of_size(sizes(k)) = of_size(sizes(k)) + 1
    end do
    do k = 1, size(degrees, kind=lk)
      of_degree(degrees(k)) = of_degree(degrees(k)) + 1
    end do

    ! Gale and Ryser: the k nodes of highest degree can fill at most min(k, size) slots of each hyperedge.
    degree = size(sizes)
    n_larger = size(sizes)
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

  pure subroutine find_defects(matching, suspects)
    type(matching_t), intent(in) :: matching
    type(suspects_t), intent(inout) :: suspects

    integer(ik) :: k

    suspects%count = 0
    suspects%listed = .false.
    do k = 1, size(matching%slots, kind=ik)
      if (is_repeated(matching, k)) call suspect(suspects, k)
    end do
    do k = 1, size(matching%edges, kind=ik)
      if (has_twin(matching, k)) call suspect(suspects, matching%edges(k)%before + 1_ik)
    end do
  end subroutine find_defects

  pure subroutine suspect(suspects, slot)
    type(suspects_t), intent(inout) :: suspects
    integer(ik), intent(in) :: slot

    if (suspects%listed(slot)) return
    suspects%listed(slot) = .true.
    suspects%count = suspects%count + 1
    suspects%slots(suspects%count) = slot
  end subroutine suspect

  !> Swaps at the defects. Those that only move a defect count too, and rarely one that adds a defect, to leave a dead end.
  subroutine repair(matching, suspects, rng)
    type(matching_t), intent(inout) :: matching
    type(suspects_t), intent(inout) :: suspects
    type(rng_t), intent(inout) :: rng

    integer(lk) :: try
    integer(ik) :: n_slots, place, a, b
    logical :: swapped, uphill

    n_slots = size(matching%slots, kind=ik)
    do try = 1, 10*small_effort + 40_lk*n_slots
      if (suspects%count == 0) return
      place = one_of(rng, suspects%count)
      a = suspects%slots(place)
      if (.not. is_repeated(matching, a)) then
        if (.not. has_twin(matching, matching%slots(a)%edge)) then
          suspects%listed(a) = .false.
          suspects%slots(place) = suspects%slots(suspects%count)
          suspects%count = suspects%count - 1
          cycle
        end if
        associate (edge => matching%edges(matching%slots(a)%edge))
          a = edge%before + one_of(rng, edge%size)
        end associate
      end if
      b = one_of(rng, n_slots)
      uphill = uniform(rng)*n_slots < 0.02_dp
      call try_swap(matching, a, b, .false., merge(1, 0, uphill), swapped)
      if (.not. swapped) cycle
      call suspect(suspects, a)
      call suspect(suspects, b)
    end do
  end subroutine repair

end module hypersis_configuration
