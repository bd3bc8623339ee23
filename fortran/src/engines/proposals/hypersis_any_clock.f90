!> The event loop of `hypersis_proposer`, as the fixed clock and as the roster.
!>
!> Time passes in *windows*, in each of which the rate of ticking is constant, so their number is one Poisson draw. A
!> window ends early if the roster outgrows its slots, or when a change leaves nobody infected. Those are stopping times.
module hypersis_any_clock
  use hypersis_acceptance, only: apply
  use hypersis_clock_table, only: plan_table
  use hypersis_engine, only: leg_work
  use hypersis_epidemic, only: epidemic_t, is_extinct, note_outlook, pass_time
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_lanes, only: own_rates
  use hypersis_model, only: discrete_time, neighbour_rates, rewiring, sparks
  use hypersis_proposals, only: draw_proposals
  use hypersis_proposer, only: proposer_t, move_node
  use hypersis_samplers, only: order_statistic, poisson
  use hypersis_tally, only: dwell
  use hypersis_tick_log, only: time_the_log
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: any_clock_t, any_roster_t

  !> The work of a tick, of one more for the roster, of a real event, and of a window.
  real(dp), parameter :: tick_work = 9, slot_work = 8, change_work = 20, window_work = 200
  real(dp), parameter :: most_ticks = 4096  !! in a window, on average

  type, extends(proposer_t) :: any_clock_t
  contains
    procedure, nopass :: abilities
    procedure :: make_plan
    procedure :: expected_work
    procedure :: admit
    procedure :: advance
  end type any_clock_t

  type, extends(any_clock_t) :: any_roster_t
  contains
    procedure, nopass :: abilities => abilities_of_roster
    procedure :: make_plan => plan_roster
  end type any_roster_t

contains

  pure integer function abilities()
    abilities = not(discrete_time + rewiring + neighbour_rates)
  end function abilities

  !> A contagion that needs nobody has nobody to send it.
  pure integer function abilities_of_roster()
    abilities_of_roster = abilities() - sparks
  end function abilities_of_roster

  pure subroutine make_plan(self)
    class(any_clock_t), intent(inout) :: self

    call plan_table(self%table, self%graph, self%model, sent=.false.)
    if (.not. self%table%fits) self%table%planned_rate = 1e150_dp
  end subroutine make_plan

  !> A node ticks for as long as it can act, and that stay makes two real events.
  pure subroutine plan_roster(self)
    class(any_roster_t), intent(inout) :: self

    real(dp) :: stay
    integer(ik) :: c

    call plan_table(self%table, self%graph, self%model, sent=.true.)
    self%reads_index = .false.
    stay = 0
    do c = 0, self%model%n_compartments - 1
      if (.not. btest(ior(self%table%lanes(0)%sources, iany(self%table%lanes%by)), c)) cycle
      associate (rates => own_rates(self%model, self%table%lanes(0), self%table%next, c))
        stay = stay + sum(1/max(rates, 1e-30_dp))/size(rates)
      end associate
    end do
    self%work_per_event = change_work + (tick_work + slot_work)*0.65_dp*stay*self%table%planned_rate/self%graph%n_nodes
    if (.not. self%table%fits) self%work_per_event = huge(stay)
  end subroutine plan_roster

  pure real(dp) function expected_work(self, duration, real_events)
    class(any_clock_t), intent(in) :: self
    real(dp), intent(in) :: duration, real_events

    expected_work = tick_work*self%table%planned_rate*duration + change_work*real_events
  end function expected_work

  subroutine admit(self, epidemic, node, compartment)
    class(any_clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: compartment

    epidemic%listed = .false.
    call move_node(self, epidemic, node, compartment)
    if (epidemic%n_infected == 0) call note_outlook(epidemic, self%model)
  end subroutine admit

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
    integer(ik) :: n_slots, n_logged
    integer :: n

    n_slots = self%length + self%length/16 + 2
    rate = merge(self%table%quantum*n_slots*self%table%chunk_size, self%table%sampler%rate, self%table%sent)
    wanted = merge(min(most_ticks, self%length/2 + 10.0_dp), most_ticks, self%table%sent)
    stopped = .false.
    epidemic%work = epidemic%work + window_work
    epidemic%frozen = merge(self%length == 0 .or. self%table%n_clocks <= 0, rate <= 0, self%table%sent)
    if (epidemic%frozen) then
      call pass_time(epidemic, t_end)
      return
    end if
    window_end = t_end
    if (rate*(t_end - epidemic%time) > wanted) window_end = min(epidemic%time + wanted/rate, t_end)
    duration = window_end - epidemic%time
    n_ticks = poisson(epidemic%rng, rate*duration)
    gap = duration/real(n_ticks + 1, dp)  ! all that a time average needs of the ticks' times
    n_logged = epidemic%n_logged
    events = epidemic%real_events
    done = 0
    do while (done < n_ticks .and. .not. stopped)
      n = int(min(n_ticks - done, int(batch, lk)))
      call draw_proposals(self%table, self%graph%members, self%slots, n_slots, n, epidemic%rng, self%ticks)
      call apply(self, epidemic, n, done, n_slots, gap, watchful, stopped)
      done = done + n
    end do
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
    epidemic%work = epidemic%work + (tick_work + merge(slot_work, 0.0_dp, self%table%sent))*real(done, dp) &
                    + change_work*real(events, dp)
  end subroutine run_window

end module hypersis_any_clock
