!> The fixed clock (uniformization). The total rate of the clocks is constant, so the number of ticks in a window of
!> time is one Poisson draw. Ticks are drawn, fetched and applied in batches, each in a loop of its own, so that cache
!> misses overlap. See `hypersis_ticks`.
!>
!> The words of this folder:
!>   clock    a Poisson process of constant rate. Its events are *ticks*, and one that changes nothing is a phantom.
!>   bank     clocks of one rate and one effect. A tick gives the *tag* of its bank and the *address* of its clock.
!>   small    a hyperedge whose members' states are read at each tick, as the bits of a *pattern*
!>   large    a hyperedge that keeps a count of its infected members instead
module hypersis_clock
  use hypersis_incidence, only: incidence_t, change_counts, build_incidence, n_fields
  use hypersis_clock_plan, only: clock_plan_t, create_plan, expected_work
  use hypersis_row_sampler, only: read_rows
  use hypersis_tick_sampler, only: largest_set
  use hypersis_engine, only: engine_t, most_cached
  use hypersis_epidemic, only: epidemic_t, list_infected, ticks_at_once
  use hypersis_feed, only: feed_t, close_feed, open_feed, ring, take_turn
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_model, only: bounds, continuous_time, healing, infection_by_health, rate_tables, sparks
  use hypersis_prefetch, only: n_stages, prefetch
  use hypersis_samplers, only: order_statistic, poisson
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_tally, only: dwell
  use hypersis_ticks, only: ticks_t, apply, draw_batch, tally_ticks
  implicit none (type, external)
  private
  public :: clock_t

  real(dp), parameter :: near_leg = 2**13, far_leg = 2**18  !! ticks, on a small hypergraph and a large one
  real(dp), parameter :: leg_work = 150
  integer, parameter :: n_ceilings = 16

  type, extends(engine_t) :: clock_t
    !> The first is for any number infected. Where a run stops at a bound, a hyperedge that holds much of the hypergraph
    !> cannot reach its highest rates. So each of the others is for fewer, and differs in the rates of its large clocks.
    type(clock_plan_t), allocatable :: plans(:)
    type(status_t) :: planned              !! a failure of the plan matters only once it is wanted
    integer(ik), allocatable :: counts(:)  !! infected members, less theta if there is one, of each large hyperedge
    type(incidence_t) :: incidence
    type(feed_t) :: feed                   !! a small hypergraph uses only its one batch
  contains
    procedure, nopass :: abilities
    procedure :: make_plan
    procedure :: expected_work => work_of_clock
    procedure :: prepare
    procedure :: take_over
    procedure :: release
    procedure :: advance
  end type clock_t

contains

  pure integer function abilities()
    abilities = continuous_time + rate_tables + sparks + healing + infection_by_health + bounds
  end function abilities

  pure subroutine make_plan(self)
    class(clock_t), intent(inout) :: self

    integer :: k

    associate (n_nodes => self%graph%n_nodes)
      allocate (self%plans(0:merge(n_ceilings - 1, 0, self%bounded .and. any(self%graph%sizes > n_nodes/4))))
      do k = 0, ubound(self%plans, dim=1)
        call create_plan(self%plans(k), self%graph, self%model, n_nodes - k*(n_nodes/n_ceilings), self%planned)
      end do
    end associate
  end subroutine make_plan

  pure integer function plan_for(self, epidemic) result(k)
    class(clock_t), intent(in) :: self
    type(epidemic_t), intent(in) :: epidemic

    k = min(max(self%graph%n_nodes - epidemic%high, 0_ik)/max(self%graph%n_nodes/n_ceilings, 1_ik), ubound(self%plans, dim=1))
  end function plan_for

  pure real(dp) function work_of_clock(self, epidemic, duration, real_events)
    class(clock_t), intent(in) :: self
    type(epidemic_t), intent(in) :: epidemic
    real(dp), intent(in) :: duration, real_events

    work_of_clock = expected_work(self%plans(plan_for(self, epidemic)), duration, real_events)
  end function work_of_clock

  subroutine prepare(self, status)
    class(clock_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(ik) :: first
    integer :: stat, k

    if (failed(self%planned)) status = self%planned
    if (failed(status)) return
    first = merge(self%plans(0)%first_large, self%graph%n_classes + 1_ik, self%plans(0)%counts_per_node > 0)
    call build_incidence(self%incidence, self%graph, first, status)
    allocate (self%counts(-n_fields:self%graph%n_edges - self%graph%edges_before(first)), source=0_ik, stat=stat)
    if (stat == 0) allocate (self%feed%batches(0:merge(ring - 1, 0_lk, self%graph%n_nodes > most_cached)), stat=stat)
    call check_allocation(stat, "the fixed clock", status)
    if (failed(status)) return
    do k = 0, ubound(self%feed%batches, dim=1)
      self%feed%batches(k)%tag = 0
    end do
    call reset_counts(self)
  end subroutine prepare

  pure subroutine reset_counts(self)
    class(clock_t), intent(inout) :: self

    integer(ik) :: c

    if (self%plans(0)%counts_per_node <= 0) return
    associate (before => self%graph%edges_before)
      do c = self%plans(0)%first_large, self%graph%n_classes
        self%counts(before(c) - self%plans(0)%n_small + 1:before(c + 1) - self%plans(0)%n_small) = &
          merge(0_ik, -self%model%theta(c), self%plans(0)%tabled)
      end do
    end associate
  end subroutine reset_counts

  subroutine take_over(self, epidemic)
    class(clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    if (self%plans(0)%counts_per_node <= 0) return
    call list_infected(epidemic)
    do k = 1, epidemic%n_infected
      call change_counts(self%incidence, epidemic%infected(k), 1_ik, self%counts)
    end do
    epidemic%work = epidemic%work + expected_work(self%plans(0), 0.0_dp, real(epidemic%n_infected, dp))
  end subroutine take_over

  subroutine release(self, epidemic)
    class(clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    if (epidemic%n_infected > 0) call reset_counts(self)
    self%counts(:0) = 0
  end subroutine release

  subroutine advance(self, epidemic, t_end)
    class(clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    real(dp) :: leg_end, duration, gap
    integer(lk) :: n_ticks, done, changes
    integer(ik) :: low
    logical :: far

    far = size(self%feed%batches) > 1
    associate (plan => self%plans(plan_for(self, epidemic)), rate => self%plans(plan_for(self, epidemic))%sampler%rate)
      leg_end = t_end
      associate (most => merge(far_leg, near_leg, far))
        if (rate*(t_end - epidemic%time) > most) leg_end = min(epidemic%time + most/rate, t_end)
      end associate
      duration = leg_end - epidemic%time
      n_ticks = poisson(epidemic%rng, rate*duration)

      ! The times of the ticks are never drawn. A time average needs only the mean gap between them.
      gap = duration/real(n_ticks + 1, dp)
      low = max(epidemic%low, merge(0_ik, -1_ik, epidemic%can_die))
      done = 0
      changes = 0
      if (far) then
        call run_far(self%feed, plan, self%graph)
      else
        call run_near(self%feed%batches(0), plan)
      end if
    end associate

    if (epidemic%n_infected == low .or. epidemic%n_infected == epidemic%high) then
      duration = duration*order_statistic(epidemic%rng, done, n_ticks)
      leg_end = min(epidemic%time + duration, leg_end)
    else if (epidemic%tally%on) then
      call dwell(epidemic%tally, epidemic%n_infected, gap)
    end if
    epidemic%time = leg_end
    epidemic%listed = epidemic%listed .and. changes == 0
    epidemic%real_events = epidemic%real_events + changes
    epidemic%phantom_events = epidemic%phantom_events + done - changes
    epidemic%work = epidemic%work + leg_work + self%expected_work(epidemic, duration, real(changes, dp))

  contains

    logical function goes_on()
      goes_on = done < n_ticks .and. epidemic%n_infected > low .and. epidemic%n_infected < epidemic%high
    end function goes_on

    subroutine run_near(ticks, plan)
      type(ticks_t), intent(inout) :: ticks
      type(clock_plan_t), intent(in) :: plan

      do while (goes_on())
        call draw_batch(plan, epidemic%rng, int(min(n_ticks - done, int(ticks_at_once(epidemic, 4*largest_set), lk))), ticks)
        call read_rows(self%graph%members, plan%width > 4, ticks%n, ticks%row, ticks%added, ticks%nodes)
        call apply_batch(ticks, plan)
      end do
    end subroutine run_near

    subroutine run_far(feed, plan, graph)
      type(feed_t), intent(inout), target :: feed
      type(clock_plan_t), intent(in), target :: plan
      type(graph_t), intent(in), target :: graph

      integer(lk) :: turn
      integer :: stage

      call open_feed(feed, plan, graph, epidemic%rng, n_ticks, ticks_at_once(epidemic, largest_set), self%helped)
      turn = 0
      do while (goes_on())
        call take_turn(feed, turn)
        do stage = int(min(n_stages(plan) - 1_lk, turn)), 0, -1
          call prefetch(stage, plan, self%incidence, epidemic%state, self%counts, feed%batches(mod(turn - stage, ring)))
        end do
        if (turn >= n_stages(plan)) call apply_batch(feed%batches(mod(turn - n_stages(plan), ring)), plan)
        turn = turn + 1
      end do
      call close_feed(feed)
    end subroutine run_far

    subroutine apply_batch(ticks, plan)
      type(ticks_t), intent(inout) :: ticks
      type(clock_plan_t), intent(in) :: plan

      integer(ik) :: before

      before = epidemic%n_infected
      call apply(plan, self%graph%members, self%incidence, ticks, epidemic%state, self%counts, epidemic%n_infected, low, &
                 epidemic%high, changes)
      if (epidemic%tally%on) call tally_ticks(plan, ticks, before, gap, epidemic%tally)
      if (epidemic%n_infected == 0) epidemic%last_cured = ticks%nodes(plan%member(ticks%entry(ticks%n)), ticks%n)
      done = done + ticks%n
    end subroutine apply_batch

  end subroutine advance

end module hypersis_clock
