!> The event loop of `hypersis_proposer`, as the fixed clock and as the roster.
!>
!> Time passes in *windows*, in each of which the rate of ticking is constant, so their number is one Poisson draw. A
!> window ends early if the roster outgrows its slots, when a change leaves nobody infected, or at a bound. Those are
!> stopping times.
!>
!> Ticks are applied in *stretches*, and their moves followed afterwards. Whatever came after a wrong count or the end
!> of the window is undone. So the run is the same as if the ticks were taken one at a time.
module hypersis_any_clock
  use hypersis_banks, only: draw_from_banks, plan_banks
  use hypersis_chunks, only: plan_chunks
  use hypersis_engine, only: leg_work
  use hypersis_epidemic, only: epidemic_t, is_beyond, is_extinct, note_moves, note_outlook, pass_time, ticks_at_once
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: discrete_time, neighbour_rates, rewiring, scheduled, sparks, timing
  use hypersis_proposals, only: apply, find_moves, undo
  use hypersis_proposer, only: proposer_t, follow
  use hypersis_tags, only: plan_layout
  use hypersis_samplers, only: order_statistic, poisson
  use hypersis_slots, only: draw_from_slots, drop_idle, look_up, open_window
  use hypersis_tally, only: dwell, tally_steps
  use hypersis_tick_log, only: time_the_log, write_down
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: any_clock_t, any_roster_t

  !> The work of a tick of the fixed clock and of the roster, of reading members on the roster, of a real event, and of
  !> a window.
  real(dp), parameter :: tick_work = 7, slot_work = 10, member_work = 4, change_work = 8, window_work = 200
  !> The ticks in a window, on average: on the fixed clock, and the least and most on the roster.
  real(dp), parameter :: clock_window = 4096, least_window = 6, most_window = 0.85_dp*batch

  type, extends(proposer_t) :: any_clock_t
  contains
    procedure, nopass :: abilities
    procedure :: make_plan
    procedure :: expected_work
    procedure :: advance
  end type any_clock_t

  type, extends(any_clock_t) :: any_roster_t
  contains
    procedure, nopass :: abilities => abilities_of_roster
    procedure :: make_plan => plan_roster
  end type any_roster_t

contains

  pure integer function abilities()
    abilities = not(discrete_time + rewiring + neighbour_rates + timing - scheduled)
  end function abilities

  !> A contagion that needs nobody has nobody to send it.
  pure integer function abilities_of_roster()
    abilities_of_roster = abilities() - sparks
  end function abilities_of_roster

  pure subroutine make_plan(self)
    class(any_clock_t), intent(inout) :: self

    call plan_layout(self%layout, self%graph, self%model, .false., self%logged)
    call plan_banks(self%banks, self%layout, self%graph, self%model)
  end subroutine make_plan

  !> A node's chunks, and its share of the hyperedges', tick for as long as it can act. That stay makes two real events.
  pure subroutine plan_roster(self)
    class(any_roster_t), intent(inout) :: self

    real(dp), allocatable :: rates(:)
    real(dp) :: stay
    integer(ik) :: c
    integer :: t

    call plan_layout(self%layout, self%graph, self%model, .true., self%logged)
    call plan_chunks(self%chunks, self%layout, self%graph, self%model)
    self%reads_index = .false.
    stay = 0
    associate (lanes => self%layout%lanes)
      do c = 0, self%model%n_compartments - 1
        if (.not. any(btest(merge(lanes%sources, lanes%by, lanes%own), c) .and. lanes%list == 0)) cycle
        allocate (rates(merge(self%graph%n_nodes, 1_ik, any(lanes%own .and. lanes%factors > 0))), source=0.0_dp)
        do t = 1, size(self%model%transitions)
          associate (each => self%model%transitions(t))
            if (each%source /= c .or. each%rate <= 0 .or. .not. each%possible(2)) cycle
            if (allocated(each%factors)) rates = rates + each%rate*each%factors
            if (.not. allocated(each%factors)) rates = rates + each%rate
          end associate
        end do
        stay = stay + sum(1/max(rates, 1e-30_dp))/size(rates)
        deallocate (rates)
      end do
    end associate
    self%work_per_event = change_work + work_of_tick(self)*(0.5_dp + 0.65_dp*stay*(self%chunks%node_rate + self%chunks%edge_rate))
    if (.not. self%chunks%fits) self%work_per_event = huge(stay)
  end subroutine plan_roster

  pure real(dp) function work_of_tick(self)
    class(any_clock_t), intent(in) :: self

    work_of_tick = merge(slot_work + merge(member_work, 0.0_dp, self%layout%reads_members), tick_work, self%layout%on_roster)
  end function work_of_tick

  pure real(dp) function expected_work(self, epidemic, duration, real_events)
    class(any_clock_t), intent(in) :: self
    type(epidemic_t), intent(in) :: epidemic
    real(dp), intent(in) :: duration, real_events

    expected_work = tick_work*self%banks%rate*duration + change_work*real_events + 0*epidemic%time
  end function expected_work

  subroutine advance(self, epidemic, t_end)
    class(any_clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    real(dp) :: leg_end
    logical :: was_extinct, changed

    leg_end = epidemic%work + leg_work
    was_extinct = is_extinct(epidemic)
    epidemic%listed = .false.
    changed = epidemic%time <= 0
    do
      if (epidemic%n_infected == 0 .and. changed .and. .not. was_extinct) then
        call note_outlook(epidemic, self%model)
        if (.not. epidemic%can_die) epidemic%can_die = self%is_frozen(epidemic)
      end if
      if ((is_extinct(epidemic) .neqv. was_extinct) .or. epidemic%work >= leg_end .or. epidemic%time >= t_end) return
      if (is_beyond(epidemic)) return
      call run_window(self, epidemic, t_end, .not. was_extinct, changed)
    end do
  end subroutine advance

  subroutine run_window(self, epidemic, t_end, watchful, stopped)
    class(any_clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end
    logical, intent(in) :: watchful  !! whether to stop when a change leaves nobody infected
    logical, intent(out) :: stopped

    real(dp) :: rate, wanted, window_end, duration, gap
    integer(lk) :: n_ticks, done, events
    integer(ik) :: n_logged
    integer :: n

    rate = self%banks%rate
    if (self%layout%on_roster) call open_window(self%slots, rate)
    wanted = merge(max(self%window, least_window), clock_window, self%layout%on_roster)
    stopped = .false.
    epidemic%work = epidemic%work + window_work
    epidemic%frozen = rate <= 0
    if (epidemic%frozen) then
      call pass_time(epidemic, t_end)
      return
    end if
    window_end = t_end
    duration = t_end - epidemic%time
    if (rate*duration > wanted) then
      duration = wanted/rate  ! it must have its ticks even if it is too short to change the time
      window_end = min(epidemic%time + duration, t_end)
    end if
    n_ticks = poisson(epidemic%rng, rate*duration)
    gap = duration/real(n_ticks + 1, dp)  ! all that a time average needs of the ticks' times
    n_logged = epidemic%n_logged
    events = epidemic%real_events
    done = 0
    do while (done < n_ticks .and. .not. stopped)
      n = int(min(n_ticks - done, int(ticks_at_once(epidemic, batch), lk)))
      if (self%layout%on_roster) then
        call draw_from_slots(self%slots, self%chunks, self%layout, self%graph%members, n, epidemic%rng, self%ticks)
      else
        call draw_from_banks(self%banks, self%layout, self%graph%members, n, epidemic%rng, self%ticks)
      end if
      call run_batch(self, epidemic, n, done, gap, watchful, stopped)
      if (self%layout%on_roster) call drop_idle(self%slots, self%ticks, n, epidemic%state, self%counts)
      done = done + n
    end do
    self%window = merge(0.5_dp*(wanted + real(done, dp)), min(1.15_dp*wanted, most_window), stopped)
    if (stopped) then
      duration = duration*order_statistic(epidemic%rng, done, n_ticks)
      window_end = min(epidemic%time + duration, window_end)
    else if (epidemic%tally%on) then
      call dwell(epidemic%tally, epidemic%n_infected, gap)
    end if
    if (epidemic%n_logged > n_logged) call time_the_log(epidemic, n_logged + 1_ik, done + merge(0, 1, stopped), window_end)
    epidemic%time = window_end
    events = epidemic%real_events - events
    epidemic%phantom_events = epidemic%phantom_events + done - events
    epidemic%work = epidemic%work + work_of_tick(self)*real(done, dp) + change_work*real(events, dp)
  end subroutine run_window

  subroutine run_batch(self, epidemic, n, done, gap, watchful, stopped)
    class(any_clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer, intent(inout) :: n  !! on return, how many ticks were taken
    integer(lk), value :: done   !! in this window, before these
    real(dp), value :: gap
    logical, value :: watchful
    logical, intent(inout) :: stopped

    integer(ik) :: nodes(batch), steps(batch), before, kept, i
    integer :: first, last

    before = epidemic%n_infected
    if (epidemic%tally%on) steps(:n) = 0
    if (epidemic%tally%by_node) nodes(:n) = 0
    last = 0
    associate (ticks => self%ticks, moves => self%moves)
      do while (last < n .and. .not. stopped)
        first = last + 1
        if (ticks%chunk(first) == 0) then
          last = first
          if (self%slots%chunks(self%slots%slot(first)) == 0) cycle
          call look_up(self%slots, self%chunks, self%layout, self%graph%members, first, first, ticks)
        end if
        last = min(n, first + self%reach - 1)
        call apply(self%layout, self%rules, epidemic%state, self%counts, first, last, ticks)
        call find_moves(self%layout, self%rules, ticks, first, last, moves)
        if (moves%n == 0) cycle
        call follow(self, epidemic, .true., watchful, kept, stopped)
        call undo(moves, kept, epidemic%state)
        if (stopped) then
          last = moves%tick(kept)
          epidemic%last_cured = moves%node(kept)
          epidemic%last_left = int(moves%old(kept), i1)
        else if (kept < moves%n) then
          last = moves%tick(kept + 1) - 1
          self%reach = max(self%reach/2, 8)
        else
          self%reach = min(self%reach + self%reach/8, batch)
        end if
        moves%n = kept
        if (self%logged) call write_down(self, epidemic, done)
        epidemic%real_events = epidemic%real_events + count(moves%new(:kept) /= moves%old(:kept))
        call note_moves(epidemic, moves%node(:kept), moves%old(:kept), moves%new(:kept))
        do i = 1, merge(kept, 0_ik, epidemic%tally%on)
          nodes(moves%tick(i)) = moves%node(i)
          steps(moves%tick(i)) = epidemic%is_infected(moves%new(i)) - epidemic%is_infected(moves%old(i))
        end do
      end do
      n = last
      if (epidemic%tally%on) call tally_steps(epidemic%tally, before, nodes(:n), steps(:n), gap)
    end associate
  end subroutine run_batch

end module hypersis_any_clock
