!> Weighted copies of one process, which take turns on its engine: splitting with a weight window, depth first.
!>
!> The words of this module:
!>   rung     a number infected. A *step* goes from one until it meets either neighbour.
!>   trip     the steps from the rung called *home* back to it
!>   root     a walker that begins at home, with the weight 1
!>   weight   in units that each rung has for itself. A walker far above 1 is split, and one far below is dropped or
!>            raised to 1 by lot. That keeps every mean, whatever the units.
module hypersis_walkers
  use hypersis_epidemic, only: epidemic_t, is_beyond, is_extinct
  use hypersis_initial, only: initial_t, infect_initial
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_process, only: process_t, advance_leg, disengage, launch
  use hypersis_random, only: one_of, uniform
  use hypersis_snapshot, only: snapshot_t, restore_snapshot, take_snapshot
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: walk_t, begin_walk, go_on

  !> The ways to end: at the first rung, at the last, and at home after all the trips.
  integer(ik), parameter, public :: at_first = 1, at_last = 2, at_home = 3
  integer(ik), parameter, public :: under_way = 0, finished = 1, trapped = 2

  integer(ik), parameter :: n_kept = 8
  real(dp), parameter :: window = 1.6_dp, most_copies = 1e6_dp, never = 1e190_dp

  type :: walker_t
    integer(ik) :: rung = 0, trips = 0
    real(dp) :: weight = 0
  end type walker_t

  type :: waiting_t
    type(walker_t) :: walker = walker_t()
    integer(ik) :: copies = 0
    type(snapshot_t) :: state = snapshot_t()
  end type waiting_t

  type :: walk_t
    integer(ik), allocatable :: rungs(:)
    real(dp), allocatable :: log_units(:)
    integer(ik) :: home = 0, n_trips = 0
    integer(lk) :: n_roots = 0
    real(dp) :: crowd = 0  !! the weight that a rung may have had, for each root, before splitting there is curbed
    !> Whether each root begins where the one before came home. Then it is followed even after it has lost its weight, and
    !> the roots go on until the weights that left, times their `worth`, add up to 1.
    logical :: chained = .false.
    real(dp) :: worth(2) = 0
    type(snapshot_t), allocatable :: origins(:)  !! of the roots; without them, each draws the initial state

    integer(ik) :: stage = under_way
    integer(lk) :: n_begun = 0
    !> By rung: the weights of the steps towards the first and the last, their time, and their number.
    real(dp), allocatable :: tally(:, :)
    real(dp) :: ended(3) = 0              !! the weight, by way,
    type(snapshot_t) :: kept(n_kept, 3)   !! and a sample of those states

    type(walker_t) :: walker = walker_t()
    logical :: walking = .false., leads = .false.  !! the latter, for the root of a chain
    type(waiting_t), allocatable :: stack(:)
    integer(ik) :: depth = 0
  end type walk_t

contains

  subroutine begin_walk(self, rungs, log_units, home, n_roots, n_trips, crowd, chained, worth)
    type(walk_t), intent(out) :: self
    integer(ik), intent(in) :: rungs(:), home, n_trips
    real(dp), intent(in) :: log_units(:), crowd, worth(2)
    integer(lk), intent(in) :: n_roots
    logical, intent(in) :: chained

    self%rungs = rungs
    self%log_units = log_units
    self%home = home
    self%n_roots = n_roots
    self%n_trips = n_trips
    self%crowd = crowd
    self%chained = chained
    self%worth = worth
    allocate (self%tally(4, size(rungs)), source=0.0_dp)
    allocate (self%stack(16))
  end subroutine begin_walk

  !> For this much work, or until the `stage` changes. No other walk may use the process before that.
  subroutine go_on(self, process, initial, work, status)
    type(walk_t), intent(inout) :: self
    type(process_t), intent(inout) :: process
    type(initial_t), intent(in) :: initial
    real(dp), intent(in) :: work
    type(status_t), intent(inout) :: status

    real(dp) :: enough

    associate (epidemic => process%epidemic)
      enough = epidemic%work + work
      do while (self%stage == under_way .and. epidemic%work < enough .and. .not. failed(status))
        if (.not. self%walking) then
          call take_next(self, process, initial, status)
        else if (is_beyond(epidemic)) then
          call end_step(self, epidemic, status)
        else if (is_extinct(epidemic) .or. epidemic%frozen) then
          self%stage = trapped
        else
          call advance_leg(process, never, status)
        end if
      end do
    end associate
  end subroutine go_on

  subroutine take_next(self, process, initial, status)
    type(walk_t), intent(inout) :: self
    type(process_t), intent(inout) :: process
    type(initial_t), intent(in) :: initial
    type(status_t), intent(inout) :: status

    call disengage(process)
    self%leads = self%chained .and. self%depth == 0
    if (self%depth > 0) then
      associate (top => self%stack(self%depth))
        self%walker = top%walker
        call restore_snapshot(top%state, process%epidemic)
        top%copies = top%copies - 1
        if (top%copies == 0) self%depth = self%depth - 1
      end associate
    else if (self%n_begun >= self%n_roots .or. sum(self%ended(:2)*self%worth) >= 1) then
      self%stage = finished
      if (self%chained) self%kept(1, at_home) = self%origins(1)
      return
    else
      self%n_begun = self%n_begun + 1
      self%walker = walker_t(self%home, 0, 1)
      if (.not. allocated(self%origins)) then
        call infect_initial(process%epidemic, initial)
      else
        call restore_snapshot(self%origins(merge(1_ik, one_of(process%epidemic%rng, n_kept), self%chained)), process%epidemic)
      end if
    end if
    process%epidemic%work = process%epidemic%work + 300 + 4*real(process%epidemic%n_infected + process%epidemic%n_others, dp)
    process%epidemic%frozen = .false.
    self%walking = .true.
    call begin_step(self, process%epidemic)
    call launch(process, status)
  end subroutine take_next

  pure subroutine begin_step(self, epidemic)
    type(walk_t), intent(in) :: self
    type(epidemic_t), intent(inout) :: epidemic

    epidemic%time = 0
    epidemic%low = min(self%rungs(self%walker%rung - 1), self%rungs(self%walker%rung + 1))
    epidemic%high = max(self%rungs(self%walker%rung - 1), self%rungs(self%walker%rung + 1))
  end subroutine begin_step

  subroutine end_step(self, epidemic, status)
    type(walk_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    type(status_t), intent(inout) :: status

    integer(ik) :: way, next

    associate (walker => self%walker, rung => self%walker%rung, weight => self%walker%weight)
      way = merge(at_first, at_last, epidemic%n_infected == self%rungs(rung - 1))
      next = rung + merge(-1_ik, 1_ik, way == at_first)
      self%tally(way, rung) = self%tally(way, rung) + weight
      self%tally(3:, rung) = self%tally(3:, rung) + [weight*epidemic%time, ceiling(min(weight, 1.0_dp))*1.0_dp]
      weight = weight*exp(self%log_units(rung) - self%log_units(next))
      rung = next
      if (rung == self%home) walker%trips = walker%trips + 1
      self%walking = rung > 1 .and. rung < size(self%rungs) .and. walker%trips < self%n_trips
      if (self%walking) then
        call weigh(self, epidemic, status)
        call begin_step(self, epidemic)
      else if (rung /= self%home .or. .not. self%chained) then
        call keep(self, merge(at_home, way, rung == self%home), epidemic, status)
      else if (self%leads) then
        call take_snapshot(self%origins(1), 1.0_dp, epidemic, status)
      end if
    end associate
  end subroutine end_step

  subroutine weigh(self, epidemic, status)
    type(walk_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    type(status_t), intent(inout) :: status

    real(dp) :: aim
    integer(ik) :: copies

    associate (weight => self%walker%weight)
      aim = max(1.0_dp, sum(self%tally(:2, self%walker%rung))/(self%crowd*real(self%n_begun + 10, dp)))
      if (weight < 1/window) then
        weight = merge(1, 0, uniform(epidemic%rng) < weight)
        self%walking = weight > 0 .or. self%leads
      else if (weight > window*aim) then
        copies = nint(min(weight/aim, most_copies), ik)
        weight = weight/copies
        if (self%depth == size(self%stack)) call deepen(self, status)
        if (failed(status)) return
        self%depth = self%depth + 1
        self%stack(self%depth)%walker = self%walker
        self%stack(self%depth)%copies = copies - 1
        call take_snapshot(self%stack(self%depth)%state, 1.0_dp, epidemic, status)
      end if
    end associate
  end subroutine weigh

  !> Each place in the sample holds each walker with a chance in proportion to its weight.
  subroutine keep(self, way, epidemic, status)
    type(walk_t), intent(inout) :: self
    integer(ik), intent(in) :: way
    type(epidemic_t), intent(inout) :: epidemic
    type(status_t), intent(inout) :: status

    integer :: k

    self%ended(way) = self%ended(way) + self%walker%weight
    do k = 1, n_kept
      if (uniform(epidemic%rng)*self%ended(way) >= self%walker%weight) cycle
      call take_snapshot(self%kept(k, way), 1.0_dp, epidemic, status)
    end do
  end subroutine keep

  subroutine deepen(self, status)
    type(walk_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    type(waiting_t), allocatable :: deeper(:)
    integer :: stat

    allocate (deeper(2*self%depth), stat=stat)
    call check_allocation(stat, "the stored states", status)
    if (failed(status)) return
    deeper(:self%depth) = self%stack
    call move_alloc(deeper, self%stack)
  end subroutine deepen

end module hypersis_walkers
