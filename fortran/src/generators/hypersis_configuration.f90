!> The bipartite configuration model: a random hypergraph with exactly the given degrees and sizes, no node twice in
!> a hyperedge, and no two equal hyperedges.
!>
!> Every such hypergraph comes from equally many matchings of stubs, so a uniform matching with no defect is an exactly
!> uniform sample. Small cases are dealt until that happens. Otherwise the defects are repaired by swaps, and further
!> random swaps mix: they are symmetric, so the uniform law is their stationary one.
module hypersis_configuration
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_dealing, only: batch, deal_greedily, draw_shares, lay_stubs, shuffle
  use hypersis_feasibility, only: check_sequences
  use hypersis_graph, only: sizes_present
  use hypersis_groups, only: groups_t
  use hypersis_growth, only: reserve
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_matching, only: matching_t, spot_t, create_matching, find_defects, has_twin, is_repeated, spot_at
  use hypersis_matching, only: try_swap, try_swaps
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_progress, only: progress_t, begin_stage, note_progress, stretch
  use hypersis_random, only: rng_t, one_of, seed_stream, uniform
  use hypersis_rising, only: sort_each
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: configuration_model, match_by_size

  integer(lk), parameter :: small_effort = 200000  !! stubs to deal, or swaps to try, however small the hypergraph

  !> Slots that may stand for a defect. Every defect has one.
  type :: suspects_t
    integer(ik) :: count = 0
    integer(ik), allocatable :: slots(:)
    integer(ik), allocatable :: listed(:)  !! a bit for each slot
  end type suspects_t

contains

  !> Hyperedge e gets `sizes(e)` members.
  subroutine configuration_model(degrees, sizes, seed, groups, status, allow_duplicates, deal_once, progress)
    integer(ik), intent(in) :: degrees(:), sizes(:)
    integer(lk), intent(in) :: seed
    type(groups_t), intent(out) :: groups
    type(status_t), intent(inout) :: status
    logical, intent(in), optional :: allow_duplicates, deal_once  !! as in `match_by_size`
    type(progress_t), intent(in), optional :: progress

    integer(ik), allocatable :: of_size(:), distinct(:), before(:)
    integer(ik), allocatable, target :: by_size(:)
    integer(ik) :: edge, c, top
    integer :: stat

    if (any(sizes < 2 .or. sizes > size(degrees)) .or. sum(int(sizes, lk)) >= huge(top)) then  ! for the reason
      call check_sequences(degrees, sizes, spread(1_ik, 1, size(sizes)), .true., status)
    end if
    if (failed(status)) return
    allocate (of_size(max(maxval(sizes), 0)), before(max(maxval(sizes), 0)), source=0_ik, stat=stat)
    if (stat == 0) allocate (by_size(sum(sizes)), stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (failed(status)) return
    if (size(by_size) > 0) call prefer_huge_pages(c_loc(by_size), 4*size(by_size, kind=lk))
    do edge = 1, size(sizes, kind=ik)
      of_size(sizes(edge)) = of_size(sizes(edge)) + 1
    end do
    distinct = sizes_present(of_size)
    call match_by_size(degrees, distinct, of_size(distinct), seed, by_size, status, allow_duplicates, deal_once, progress)
    if (failed(status)) return

    allocate (groups%offsets(0:size(sizes)), groups%members(size(by_size)), stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (failed(status)) return
    top = 0
    do c = 1, size(distinct, kind=ik)
      before(distinct(c)) = top
      top = top + distinct(c)*of_size(distinct(c))
    end do
    groups%n_nodes = size(degrees, kind=ik)
    groups%n_edges = size(sizes, kind=ik)
    groups%offsets(0) = 0
    do edge = 1, groups%n_edges
      top = before(sizes(edge))
      before(sizes(edge)) = top + sizes(edge)
      groups%offsets(edge) = groups%offsets(edge - 1) + sizes(edge)
      groups%members(groups%offsets(edge - 1) + 1:groups%offsets(edge)) = by_size(top + 1:top + sizes(edge))
    end do
  end subroutine configuration_model

  !> The hyperedges come as in `graph_t`: by rising size, each with rising members.
  subroutine match_by_size(degrees, sizes, counts, seed, members, status, allow_duplicates, deal_once, progress)
    integer(ik), intent(in) :: degrees(:)
    integer(ik), intent(in) :: sizes(:), counts(:)              !! each size, rising, and how many hyperedges have it
    integer(lk), intent(in) :: seed
    integer(ik), intent(out), contiguous, target :: members(:)  !! as many as those hyperedges have
    type(status_t), intent(inout) :: status
    logical, intent(in), optional :: allow_duplicates           !! whether hyperedges may be equal
    logical, intent(in), optional :: deal_once                  !! treat a small case as a large one, to test the swaps
    type(progress_t), intent(in), optional :: progress

    type(matching_t) :: matching
    type(suspects_t) :: suspects
    type(progress_t) :: stage
    type(rng_t) :: rng
    integer(lk) :: n_stubs, n_deals, k, n_mixing
    logical :: twins_allowed

    twins_allowed = .false.
    if (present(allow_duplicates)) twins_allowed = allow_duplicates
    if (present(progress)) stage = progress
    call check_sequences(degrees, sizes, counts, twins_allowed, status)
    n_stubs = size(members, kind=lk)
    if (failed(status) .or. n_stubs == 0) return
    call seed_stream(rng, seed, -1_lk)  ! no run has this stream, so one seed can serve both
    call create_matching(matching, sizes, counts, members, twins_allowed, rng, status)
    if (failed(status)) return

    allocate (suspects%slots(16))
    call begin_stage(stage, 0.0_dp, 0.03_dp)
    call lay_stubs(degrees, members, stage, status)
    n_deals = 1 + small_effort/(n_stubs + size(degrees))
    if (present(deal_once)) n_deals = merge(1_lk, n_deals, deal_once)
    do k = 1, n_deals
      call begin_stage(stage, 0.03_dp, 0.12_dp)
      call shuffle(members, rng, stage, status)
      call begin_stage(stage, 0.12_dp, 0.27_dp)
      call find_defects(matching, suspects%slots, suspects%count, stage, status)
      if (suspects%count == 0) exit
    end do
    if (suspects%count > 0) then
      n_mixing = 60_lk*suspects%count
      call begin_stage(stage, 0.27_dp, 0.27_dp)
      call repair(matching, suspects, rng, stage, status)
      if (suspects%count > 0 .and. .not. failed(status)) then
        n_mixing = 30*n_stubs  ! the sequences are tight, and this start is far from random
        call deal_greedily(degrees, sizes, counts, members, status)
        call find_defects(matching, suspects%slots, suspects%count, stage, status)
        call repair(matching, suspects, rng, stage, status)
      end if
      if (suspects%count > 0) then
        call fail(status, status_bad_argument, "found no hypergraph with these degrees and sizes that has no two equal " &
                  //"hyperedges. There is probably none: lower the highest degrees, or add nodes.")
      end if
      call begin_stage(stage, 0.27_dp, 0.98_dp)
      call mix(matching, max(n_stubs/2 + n_mixing, min(100*n_stubs, small_effort)), rng, stage, status)
    end if
    call begin_stage(stage, 0.98_dp, 1.0_dp)
    call sort_members(sizes, counts, members, stage, status)
  end subroutine match_by_size

  !> Swaps at the defects. Those that only move a defect count too, and rarely one that adds a defect, to leave a dead end.
  subroutine repair(matching, suspects, rng, progress, status)
    type(matching_t), intent(inout) :: matching
    type(suspects_t), intent(inout) :: suspects
    type(rng_t), intent(inout) :: rng
    type(progress_t), intent(in) :: progress
    type(status_t), intent(inout) :: status

    type(spot_t) :: a, b
    integer(lk) :: try
    integer(ik) :: n_slots, place
    integer :: stat
    logical :: swapped, uphill

    n_slots = size(matching%members, kind=ik)
    stat = 0
    if (.not. allocated(suspects%listed)) allocate (suspects%listed(0:n_slots/32), stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (failed(status)) return
    suspects%listed(:) = 0
    do place = 1, suspects%count
      call flip_listed(suspects%slots(place))
    end do
    do try = 1, 10*small_effort + 40_lk*n_slots
      if (mod(try, stretch) == 0) call note_progress(progress, 0_lk, 1_lk, status)
      if (suspects%count == 0 .or. failed(status)) return
      place = one_of(rng, suspects%count)
      a = spot_at(matching, suspects%slots(place))
      if (.not. is_repeated(matching, a)) then
        if (.not. has_twin(matching, a)) then
          call flip_listed(a%slot)
          suspects%slots(place) = suspects%slots(suspects%count)
          suspects%count = suspects%count - 1
          cycle
        end if
        a%slot = a%before + one_of(rng, a%size)
      end if
      place = one_of(rng, n_slots)
      b = spot_at(matching, place)
      uphill = uniform(rng)*n_slots < 0.02_dp
      call try_swap(matching, a, b, .false., merge(1, 0, uphill), swapped)
      if (.not. swapped) cycle
      call suspect(a%slot)
      call suspect(b%slot)
    end do

  contains

    subroutine flip_listed(slot)
      integer(ik), intent(in) :: slot

      suspects%listed(slot/32) = ieor(suspects%listed(slot/32), ibset(0_ik, mod(slot, 32_ik)))
    end subroutine flip_listed

    subroutine suspect(slot)
      integer(ik), intent(in) :: slot

      if (btest(suspects%listed(slot/32), mod(slot, 32_ik))) return
      call reserve(suspects%slots, suspects%count + 1_lk, status)
      if (failed(status)) return
      call flip_listed(slot)
      suspects%count = suspects%count + 1
      suspects%slots(suspects%count) = slot
    end subroutine suspect

  end subroutine repair

  !> Each try is between a random slot and one that is taken in turn, the odd ones before the even, which spares cache
  !> misses. The turns of a batch lie far apart, so that they seldom share a hyperedge.
  subroutine mix(matching, n_tries, rng, progress, status)
    type(matching_t), intent(inout) :: matching
    integer(lk), intent(in) :: n_tries  !! at least
    type(rng_t), intent(inout) :: rng
    type(progress_t), intent(in) :: progress
    type(status_t), intent(inout) :: status

    real(dp) :: shares(batch)
    integer(lk) :: n_rounds, round, turn
    integer(ik) :: slots(2, batch), n_slots
    integer :: j

    n_slots = size(matching%members, kind=ik)
    n_rounds = (n_tries + batch - 1)/batch
    do j = 1, batch
      turn = mod((j - 1)*n_rounds, int(n_slots, lk))
      slots(1, j) = int(merge(2*turn + 1, 2*(turn - (n_slots + 1)/2) + 2, 2*turn < n_slots), ik)
    end do
    do round = 1, n_rounds
      call note_progress(progress, round, n_rounds, status)
      if (failed(status)) return
      call draw_shares(rng, shares)
      slots(2, :) = 1 + int(shares*n_slots, ik)
      call try_swaps(matching, slots)
      where (slots(1, :) > n_slots - 2) slots(1, :) = mod(slots(1, :), 2_ik) - 1_ik
      slots(1, :) = slots(1, :) + 2_ik
    end do
  end subroutine mix

  subroutine sort_members(sizes, counts, members, progress, status)
    integer(ik), intent(in) :: sizes(:), counts(:)
    integer(ik), intent(inout), contiguous :: members(:)
    type(progress_t), intent(in) :: progress
    type(status_t), intent(inout) :: status

    integer(lk) :: top, left, n
    integer :: c

    top = 0
    do c = 1, size(sizes)
      left = counts(c)
      do while (left > 0)
        call note_progress(progress, top, size(members, kind=lk), status)
        if (failed(status)) return
        n = min(left, 1 + stretch/sizes(c))
        call sort_each(sizes(c), int(n, ik), members(top + 1:top + n*sizes(c)))
        top = top + n*sizes(c)
        left = left - n
      end do
    end do
  end subroutine sort_members

end module hypersis_configuration
