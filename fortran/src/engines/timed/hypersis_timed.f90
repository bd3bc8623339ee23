!> The engine whose events all have times, so that it can follow durations, schedules and contacts.
!>
!> When a node enters a compartment, its next transition on its own is drawn and put in a calendar. Contagions come from
!> *ticks*, which an extension draws at the greatest rates of all steps, and which are accepted with the ratio of the true
!> rate to that. The earlier of the next tick and the next entry goes first, and all entries of one time go together.
!> Ticks are skipped in a lull (see `hypersis_watch`), so a long stay costs no more than a short one.
module hypersis_timed
  use hypersis_calendar, only: calendar_t, add, clear, create_calendar, drop_first, keep_due
  use hypersis_durations, only: draw_duration, no_law
  use hypersis_engine, only: engine_t, leg_work
  use hypersis_epidemic, only: epidemic_t, is_extinct, log_infection, loosen_list, note_move, note_outlook, pass_time
  use hypersis_epidemic, only: tighten_list
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: bounds, discrete_time, neighbour_rates, rewiring
  use hypersis_samplers, only: exponential
  use hypersis_schedule, only: moment_t, schedule_t, go_to_next, moment_at, never
  use hypersis_spreads, only: spread_t, create_spread, retune_spread
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_transition, only: by_hyperedge, is_possible, on_its_own
  use hypersis_watch, only: watch_t, create_watch, is_lull, look, note_ticks, reset_watch, suspect, suspect_all
  implicit none (type, external)
  private
  public :: timed_t, timed_abilities, move

  real(dp), parameter, public :: timed_work = 50  !! of a tick or a move
  integer, parameter, public :: most_ticks = 32

  type, abstract, extends(engine_t) :: timed_t
    type(spread_t), allocatable :: spreads(:)
    integer(ik), allocatable :: exits(:), exits_before(:)  !! the rows that nodes follow on their own, by source
    real(dp), allocatable :: in_a_period(:)                !! by row, the integral of its rate
    type(calendar_t) :: calendar
    real(dp), allocatable :: due(:)          !! by node. An entry at any other time is void.
    integer(ik), allocatable :: due_row(:)
    type(watch_t) :: watch
    logical :: starts_idle = .false.         !! whether a hyperedge is idle with all its members in compartment 0
    real(dp) :: skipped = 0                  !! the end of the last lull, before which ticks are void
  contains
    procedure :: prepare
    procedure :: retune
    procedure :: take_over
    procedure :: release
    procedure :: admit
    procedure :: advance
    procedure(prepare_interface), deferred :: prepare_ticks
    !> At the start of a run, and with `starting` false at its end.
    procedure(reset_interface), deferred :: reset_ticks
    procedure(follow_interface), deferred :: follow
    !> Applies ticks up to the first that moves a node, and at most `most_ticks`. It has not `ticked` if the time came to
    !> `limit` first, and is then `over` if none can come before a move.
    procedure(tick_interface), deferred :: tick
  end type timed_t

  abstract interface
    subroutine prepare_interface(self, status)
      import :: timed_t, status_t
      implicit none (type, external)
      class(timed_t), intent(inout) :: self
      type(status_t), intent(inout) :: status
    end subroutine prepare_interface

    subroutine reset_interface(self, epidemic, starting)
      import :: timed_t, epidemic_t
      implicit none (type, external)
      class(timed_t), intent(inout) :: self
      type(epidemic_t), intent(inout) :: epidemic
      logical, intent(in) :: starting
    end subroutine reset_interface

    subroutine follow_interface(self, epidemic, node, old, new)
      import :: timed_t, epidemic_t, ik, i1
      implicit none (type, external)
      class(timed_t), intent(inout) :: self
      type(epidemic_t), intent(inout) :: epidemic
      integer(ik), value :: node
      integer(i1), value :: old, new
    end subroutine follow_interface

    subroutine tick_interface(self, epidemic, limit, ticked, over)
      import :: timed_t, epidemic_t, dp
      implicit none (type, external)
      class(timed_t), intent(inout) :: self
      type(epidemic_t), intent(inout) :: epidemic
      real(dp), value :: limit
      logical, intent(out) :: ticked, over
    end subroutine tick_interface
  end interface

contains

  pure integer function timed_abilities()
    timed_abilities = not(discrete_time + rewiring + neighbour_rates + bounds)
  end function timed_abilities

  subroutine prepare(self, status)
    class(timed_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: rows(:)
    integer(ik) :: t, c
    integer :: stat

    if (.not. allocated(self%model%weights)) allocate (self%model%weights(0))
    associate (table => self%model%transitions, graph => self%graph, schedule => self%model%schedule)
      allocate (self%exits(0), self%exits_before(0:self%model%n_compartments))
      rows = pack([(t, t=1, size(table, kind=ik))], [table%possible(2)])
      self%exits_before(0) = 0
      do c = 0, self%model%n_compartments - 1_ik
        self%exits = [self%exits, pack(rows, table(rows)%kind == on_its_own .and. table(rows)%source == c)]
        self%exits_before(c + 1) = size(self%exits, kind=ik)
      end do
      rows = pack(rows, table(rows)%kind == by_hyperedge)
      allocate (self%spreads(size(rows)))
      do t = 1, size(rows, kind=ik)
        call create_spread(self%spreads(t), self%model, rows(t), graph%sizes)
      end do
      self%starts_idle = .not. any(is_possible(table(rows), 1_lk))
      allocate (self%in_a_period(size(table)), source=0.0_dp)
      if (schedule%period > 0) call integrate(schedule, self%in_a_period)
      allocate (self%due(graph%n_nodes), self%due_row(graph%n_nodes), stat=stat)
      call check_allocation(stat, "the calendar", status)
      if (.not. failed(status)) call create_calendar(self%calendar, 2_lk*graph%n_nodes + 16, status)
      if (.not. failed(status)) call create_watch(self%watch, graph, status)
    end associate
    if (.not. failed(status)) call self%prepare_ticks(status)
  end subroutine prepare

  pure subroutine integrate(schedule, totals)
    type(schedule_t), intent(in) :: schedule
    real(dp), intent(inout) :: totals(:)

    real(dp) :: until
    integer :: k

    until = schedule%period
    do k = size(schedule%steps), 1, -1
      totals = totals + schedule%steps(k)%transitions%rate*(until - schedule%steps(k)%start)
      until = schedule%steps(k)%start
    end do
  end subroutine integrate

  subroutine retune(self, status)
    class(timed_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer :: k

    do k = 1, merge(0, size(self%spreads), failed(status))
      call retune_spread(self%spreads(k), self%model%schedule%steps(self%step)%transitions(self%spreads(k)%row), self%graph%sizes)
    end do
  end subroutine retune

  subroutine take_over(self, epidemic)
    class(timed_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    call loosen_list(epidemic)
    call clear(self%calendar)
    call reset_watch(self%watch)
    if (.not. self%starts_idle) call suspect_all(self%watch)
    self%skipped = 0
    self%steady_until = 0
    do k = 1, epidemic%n_marked
      call suspect(self%watch, epidemic%infected(k))
      call plan_exit(self, epidemic, epidemic%infected(k))
    end do
    do k = 1, merge(self%graph%n_nodes, 0_ik, self%exits_before(1) > 0)
      if (epidemic%state(k) == 0) call plan_exit(self, epidemic, k)
    end do
    epidemic%work = epidemic%work + timed_work*real(self%calendar%n, dp)
    call self%reset_ticks(epidemic, starting=.true.)
  end subroutine take_over

  subroutine release(self, epidemic)
    class(timed_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    call tighten_list(epidemic)
    call self%reset_ticks(epidemic, starting=.false.)
  end subroutine release

  subroutine admit(self, epidemic, node, compartment)
    class(timed_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: compartment

    call enter(self, epidemic, node, compartment)
  end subroutine admit

  subroutine advance(self, epidemic, t_end)
    class(timed_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    real(dp) :: leg_end, next
    integer(lk) :: events
    integer(ik) :: node
    logical :: was_extinct, ticked, over

    leg_end = epidemic%work + leg_work
    was_extinct = is_extinct(epidemic)
    events = merge(-1_lk, epidemic%real_events, epidemic%time <= 0)
    if (allocated(self%model%schedule%steps) .and. self%model%schedule%period <= 0) then
      if (self%model%schedule%steps(self%step)%start >= max(epidemic%time, tiny(next))) call suspect_all(self%watch)
    end if
    do
      next = self%calendar%times(0)
      if (next > epidemic%time) then
        if (epidemic%n_infected == 0 .and. epidemic%real_events /= events .and. .not. was_extinct) then
          call note_outlook(epidemic, self%model)
          if (.not. epidemic%can_die) epidemic%can_die = self%is_frozen(epidemic)
          events = epidemic%real_events
        end if
        if ((is_extinct(epidemic) .neqv. was_extinct) .or. epidemic%work >= leg_end .or. epidemic%time >= t_end) return
        call tick_or_skip(self, epidemic, min(next, t_end), ticked, over)
        if (ticked) cycle
        epidemic%frozen = over .and. self%calendar%n == 0
        if (over) self%steady_until = next
        if (next > t_end) return
      end if
      node = self%calendar%items(0)
      call drop_first(self%calendar)
      if (abs(self%due(node) - next) <= 0) call move(self, epidemic, node, self%due_row(node), 0_ik, 0_ik)
    end do
  end subroutine advance

  !> As `tick`, which it calls unless there is a lull.
  subroutine tick_or_skip(self, epidemic, limit, ticked, over)
    class(timed_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: limit
    logical, intent(out) :: ticked, over

    integer(lk) :: real_events, phantom_events

    epidemic%work = epidemic%work + timed_work
    if (is_lull(self%watch)) then
      ticked = .false.
      over = self%model%schedule%period > 0 .or. self%step == 0
      if (.not. over) over = self%step == size(self%model%schedule%steps)
      self%skipped = limit
      call pass_time(epidemic, limit)
    else
      real_events = epidemic%real_events
      phantom_events = epidemic%phantom_events
      call self%tick(epidemic, limit, ticked, over)
      epidemic%work = epidemic%work + timed_work*real(epidemic%phantom_events - phantom_events, dp)
      call note_ticks(self%watch, epidemic%phantom_events - phantom_events, epidemic%real_events > real_events)
      if (self%watch%patience == 0) call look(self%watch, self%spreads, self%graph, self%model, epidemic)
    end if
  end subroutine tick_or_skip

  !> A node follows a row, through this hyperedge and from this member, or with both 0.
  subroutine move(self, epidemic, node, row, edge, source)
    class(timed_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node, row, edge, source

    if (self%model%transitions(row)%logged) call log_infection(epidemic, node, row, edge, source)
    epidemic%real_events = epidemic%real_events + 1
    epidemic%work = epidemic%work + timed_work
    epidemic%last_cured = node
    epidemic%last_left = epidemic%state(node)
    associate (new => self%model%transitions(row)%target, tally => epidemic%tally, is_infected => epidemic%is_infected)
      if (tally%by_node) then
        tally%activity(node) = tally%activity(node) + (is_infected(epidemic%last_left) - is_infected(new))*tally%time
      end if
      call enter(self, epidemic, node, int(new, i1))
    end associate
  end subroutine move

  subroutine enter(self, epidemic, node, new)
    class(timed_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: new

    associate (old => (epidemic%state(node)))
      call note_move(epidemic, node, new)
      call suspect(self%watch, node)
      self%steady_until = 0
      call plan_exit(self, epidemic, node)
      call self%follow(epidemic, node, old, new)
    end associate
  end subroutine enter

  !> Of two that fall due together, the earlier row wins. None takes no time at all, so no loop can stop the clock.
  subroutine plan_exit(self, epidemic, node)
    class(timed_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node

    real(dp) :: time, earliest
    integer(ik) :: k

    earliest = never
    do k = self%exits_before(epidemic%state(node)) + 1_ik, self%exits_before(epidemic%state(node) + 1)
      time = time_of_exit(self, epidemic, node, self%exits(k))
      if (time >= earliest) cycle
      earliest = time
      self%due_row(node) = self%exits(k)
    end do
    if (earliest <= epidemic%time) earliest = nearest(epidemic%time, 1.0_dp)
    self%due(node) = earliest
    if (earliest >= never) return
    call add(self%calendar, earliest, node)
    if (self%calendar%n + 5 >= size(self%calendar%times, kind=lk)) call keep_due(self%calendar, self%due)
  end subroutine plan_exit

  !> A duration has the law of the step in which it starts. A rate is integrated over the steps, until it comes to an
  !> exponential number.
  real(dp) function time_of_exit(self, epidemic, node, row) result(time)
    class(timed_t), intent(in) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node, row

    type(moment_t) :: moment
    real(dp) :: left, periods

    time = epidemic%time
    associate (each => self%model%transitions(row), schedule => self%model%schedule)
      if (allocated(schedule%steps)) moment = moment_at(schedule, time)
      if (each%duration%law /= no_law) then
        if (allocated(schedule%steps)) then
          time = time + draw_duration(schedule%steps(moment%step)%transitions(row)%duration, epidemic%rng)
        else
          time = time + draw_duration(each%duration, epidemic%rng)
        end if
        return
      end if
      left = exponential(epidemic%rng)
      if (allocated(each%factors)) left = merge(left/max(each%factors(node), tiny(left)), never, each%factors(node) > 0)
      if (left >= never) then
        time = never
      else if (.not. allocated(schedule%steps)) then
        time = time + min(left, 1e150_dp)/each%rate
      else
        call walk(schedule)
      end if
    end associate

  contains

    subroutine walk(schedule)
      type(schedule_t), intent(in) :: schedule

      integer :: k

      periods = 0
      if (schedule%period > 0) then
        periods = aint(min(left, 1e50_dp)/max(self%in_a_period(row), 1e-150_dp))
        left = max(left - periods*self%in_a_period(row), 0.0_dp)
      end if
      do k = 0, size(schedule%steps)
        associate (rate => schedule%steps(moment%step)%transitions(row)%rate)
          if (rate > 0 .and. (moment%until >= never .or. left < rate*min(moment%until - time, 1e200_dp))) then
            time = time + min(left, 1e150_dp)/rate
            exit
          end if
          if (rate > 0) left = left - rate*(moment%until - time)
        end associate
        time = moment%until
        if (time >= never) return
        call go_to_next(schedule, moment)
      end do
      time = time + periods*schedule%period
    end subroutine walk

  end function time_of_exit

end module hypersis_timed
