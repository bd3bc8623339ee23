!> One process: an epidemic and the engine that drives it. It is made once and serves run after run.
!>
!> Under `auto` it moves between the fixed clock and a list. The process is memoryless, so a change between
!> two legs is exact. It adds up the work that the other engine would have saved, and changes once that would pay
!> for the change. Work is counted, never timed, so a seed always gives the same run.
module hypersis_process
  use hypersis_engine, only: engine_t, event_work
  use hypersis_engines, only: can_run, check_algorithm, lists, new_engine
  use hypersis_epidemic, only: epidemic_t, add_node, create_epidemic, is_beyond, is_extinct, log_infection, note_leg
  use hypersis_epidemic, only: note_infected, note_outlook, pass_time, set_state
  use hypersis_graph, only: graph_t, n_incidences
  use hypersis_initial, only: initial_t, begin_epidemic
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: model_t, bounds, infection_log
  use hypersis_random, only: one_of
  use hypersis_schedule, only: moment_t, moment_at
  use hypersis_status, only: status_t, fail, failed, status_bad_argument, status_needs_index
  implicit none (type, external)
  private
  public :: process_t, create_process, start_run, launch, disengage, revive, resume, advance_leg, event_counts, needs_index

  integer, parameter, public :: n_event_counts = 6

  type :: process_t
    type(epidemic_t) :: epidemic
    type(model_t) :: model
    class(engine_t), allocatable :: clock
    class(engine_t), allocatable :: list       !! this and the clock are prepared when first wanted
    logical :: clock_prepared = .false., list_prepared = .false.
    logical :: indexed = .true.                !! whether the hypergraph is known to have had `index_nodes`
    logical :: on_clock = .false.
    logical :: engaged = .false.               !! whether an engine has taken over the epidemic
    real(dp) :: regret = 0                     !! the work that the other engine would have saved of late
    real(dp) :: list_work = 0                  !! the recent work of the list,
    real(dp) :: list_events = 0                !! and the real events that it bought
    integer(lk) :: clock_events = 0, switches_to_clock = 0, switches_to_list = 0
  end type process_t

contains

  subroutine create_process(process, graph, model, algorithm, status, logged, bounded)
    type(process_t), intent(out) :: process
    type(graph_t), intent(in), target :: graph  !! must outlive the process
    type(model_t), intent(in) :: model
    character(len=*), intent(in) :: algorithm
    type(status_t), intent(inout) :: status
    logical, intent(in), optional :: logged     !! whether every infection is written down
    logical, intent(in), optional :: bounded    !! whether runs will stop at the epidemic's `low` and `high`

    class(engine_t), allocatable :: candidate
    integer :: needs, k

    if (failed(status)) return
    needs = model%needs
    if (present(logged)) needs = needs + merge(infection_log, 0, logged)
    if (present(bounded)) needs = needs + merge(bounds, 0, bounded)
    call check_algorithm(algorithm, needs, status)
    call create_epidemic(process%epidemic, graph%n_nodes, model, iand(needs, infection_log) > 0, status)
    if (failed(status)) return
    process%model = model
    if (algorithm == "uniformized" .or. (algorithm == "auto" .and. can_run("uniformized", needs))) then
      call new_engine("uniformized", needs, process%clock)
      call attach(process%clock)
    else if (algorithm /= "auto") then
      call new_engine(algorithm, needs, process%list)
      call attach(process%list)
    end if
    do k = 1, merge(size(lists), 0, algorithm == "auto")
      if (.not. can_run(lists(k), needs)) cycle
      call new_engine(lists(k), needs, candidate)
      call attach(candidate)
      if (allocated(process%list)) then
        if (candidate%work_per_event >= process%list%work_per_event) cycle
      end if
      call move_alloc(candidate, process%list)
    end do
    if (.not. (allocated(process%clock) .or. allocated(process%list))) then
      call fail(status, status_bad_argument, "no engine can run this model exactly")
    end if

  contains

    subroutine attach(engine)
      class(engine_t), intent(inout) :: engine

      engine%graph => graph
      engine%model = model
      engine%algorithm = trim(algorithm)
      engine%logged = allocated(process%epidemic%log)
      engine%bounded = iand(needs, bounds) > 0
      call engine%make_plan()
    end subroutine attach

  end subroutine create_process

  pure logical function needs_index(process)
    type(process_t), intent(in) :: process

    needs_index = allocated(process%list)
    if (needs_index) needs_index = process%list%reads_index
  end function needs_index

  !> Starts run number `run` of a seed. It comes out the same whatever the process did before.
  subroutine start_run(process, initial, seed, run, status)
    type(process_t), intent(inout) :: process
    type(initial_t), intent(in) :: initial
    integer(lk), intent(in) :: seed, run
    type(status_t), intent(inout) :: status

    integer(ik) :: k

    call disengage(process)
    associate (epidemic => process%epidemic)
      call begin_epidemic(epidemic, initial, seed, run)
      do k = 1, merge(epidemic%n_infected + epidemic%n_others, 0_ik, allocated(epidemic%log) .or. epidemic%n_compartments > 2)
        associate (node => epidemic%infected(k), compartment => int(epidemic%state(epidemic%infected(k)), ik))
          if (epidemic%is_infected(compartment) > 0) call note_infected(epidemic, node)
          if (btest(process%model%seeds, compartment)) call log_infection(epidemic, node, -compartment, 0_ik, 0_ik)
        end associate
      end do
    end associate
    call launch(process, status)
  end subroutine start_run

  !> Hands a new state to the engine that should suit it. None may be engaged.
  subroutine launch(process, status)
    type(process_t), intent(inout) :: process
    type(status_t), intent(inout) :: status

    real(dp) :: turnover

    associate (epidemic => process%epidemic)
      call note_outlook(epidemic, process%model)
      process%on_clock = allocated(process%clock)
      if (process%on_clock .and. allocated(process%list)) then
        process%list_events = 1
        process%list_work = process%list%work_per_event
        turnover = 2*process%model%alpha*merge(epidemic%n_infected, process%clock%graph%n_nodes, epidemic%can_die)
        process%on_clock = process%clock%expected_work(epidemic, 1.0_dp, turnover) < turnover*process%list_work
      end if
    end associate
    call engage(process, status)
  end subroutine launch

  !> Lets an extinct run go on: by undoing its last event, or by infecting a random node.
  subroutine revive(process, undo)
    type(process_t), intent(inout) :: process
    logical, intent(in) :: undo

    integer(ik) :: node
    integer(i1) :: compartment

    associate (epidemic => process%epidemic)
      node = epidemic%last_cured
      if (.not. undo) node = one_of(epidemic%rng, ubound(epidemic%state, dim=1, kind=ik))
      compartment = merge(epidemic%last_left, 1_i1, undo)
      epidemic%frozen = .false.
      if (.not. process%engaged) then
        if (epidemic%state(node) /= 0) call set_state(epidemic, node, compartment)
        call add_node(epidemic, node, compartment)
        if (epidemic%n_infected > 0) call note_infected(epidemic, node)
      else if (process%on_clock) then
        call process%clock%admit(epidemic, node, compartment)
      else
        call process%list%admit(epidemic, node, compartment)
      end if
      call log_infection(epidemic, node, -int(compartment, ik), 0_ik, 0_ik)
    end associate
  end subroutine revive

  !> Tells the engine that an extinct epidemic has been given a whole new state.
  subroutine resume(process)
    type(process_t), intent(inout) :: process

    process%epidemic%frozen = .false.
    if (process%epidemic%n_infected == 0) call note_outlook(process%epidemic, process%model)
    if (.not. process%engaged) return
    if (process%on_clock) then
      call process%clock%take_over(process%epidemic)
    else
      call process%list%take_over(process%epidemic)
    end if
  end subroutine resume

  !> Runs one leg towards `t_end`, or all the way if nothing more can happen.
  !> The run must not be extinct, unless it has more than two compartments.
  subroutine advance_leg(process, t_end, status)
    type(process_t), intent(inout) :: process
    real(dp), intent(in) :: t_end
    type(status_t), intent(inout) :: status

    real(dp) :: time, work
    integer(lk) :: real_events, phantom_events
    logical :: due, was_extinct

    if (process%epidemic%frozen) then
      call pass_time(process%epidemic, t_end)
      process%epidemic%work = process%epidemic%work + event_work
      return
    end if
    if (.not. process%engaged) call engage(process, status)
    if (.not. process%engaged) call fail(status, status_needs_index, "the engine needs the index of the nodes")
    if (failed(status)) return
    associate (epidemic => process%epidemic)
      was_extinct = is_extinct(epidemic)
      time = epidemic%time
      work = epidemic%work
      real_events = epidemic%real_events
      phantom_events = epidemic%phantom_events
      if (process%on_clock) then
        call run_leg(process%clock)
        process%clock_events = process%clock_events + (epidemic%real_events - real_events) &
                               + (epidemic%phantom_events - phantom_events)
      else
        call run_leg(process%list)
      end if
      if (allocated(process%clock) .and. allocated(process%list)) then
        call reconsider(process, epidemic%time - time, real(epidemic%real_events - real_events, dp), &
                        epidemic%work - work, is_extinct(epidemic) .and. .not. was_extinct, status)
      end if
    end associate

  contains

    subroutine run_leg(engine)
      class(engine_t), intent(inout) :: engine

      type(moment_t) :: moment

      moment = moment_at(process%model%schedule, time)
      if (allocated(process%model%schedule%steps) .and. engine%step /= moment%step) then
        engine%step = moment%step
        call engine%retune(status)
        if (failed(status)) return
      end if
      call engine%advance(process%epidemic, min(t_end, max(moment%until, engine%steady_until)))
      call note_leg(process%epidemic, real_events, work, n_incidences(engine%graph), due)
      if (due) process%epidemic%frozen = engine%is_frozen(process%epidemic)
    end subroutine run_leg

  end subroutine advance_leg

  !> Over all runs: real events, phantom events, those of both on the fixed clock, the changes to it and from it,
  !> and the events on the roster.
  pure function event_counts(process) result(counts)
    type(process_t), intent(in) :: process
    integer(lk) :: counts(n_event_counts)

    counts = [process%epidemic%real_events, process%epidemic%phantom_events, process%clock_events, &
              process%switches_to_clock, process%switches_to_list, 0_lk]
    if (.not. needs_index(process)) counts(6) = counts(1) + counts(2) - counts(3)
  end function event_counts

  subroutine reconsider(process, duration, real_events, work, died, status)
    type(process_t), intent(inout) :: process
    real(dp), intent(in) :: duration, real_events, work  !! of the last leg
    logical, intent(in) :: died  !! in that leg, so that the run may well end or restart
    type(status_t), intent(inout) :: status

    real(dp), parameter :: memory = 0.95_dp
    real(dp) :: other_work, per_event

    if (.not. process%on_clock) then
      process%list_work = memory*process%list_work + work
      process%list_events = memory*process%list_events + real_events
    end if
    per_event = process%list_work/max(process%list_events, 1.0_dp)
    if (process%on_clock) then
      other_work = event_work + real_events*per_event
    else
      other_work = event_work + process%clock%expected_work(process%epidemic, duration, real_events)
    end if
    process%regret = max(0.0_dp, process%regret + work - other_work)
    if (died .or. is_beyond(process%epidemic)) return
    if (process%regret <= process%clock%graph%n_nodes + process%epidemic%n_infected*per_event/2) return

    call disengage(process)
    process%on_clock = .not. process%on_clock
    if (process%on_clock) then
      process%switches_to_clock = process%switches_to_clock + 1
    else
      process%switches_to_list = process%switches_to_list + 1
    end if
    call engage(process, status)
  end subroutine reconsider

  subroutine engage(process, status)
    type(process_t), intent(inout) :: process
    type(status_t), intent(inout) :: status

    if (process%on_clock) then
      if (.not. process%clock_prepared) call process%clock%prepare(status)
      if (failed(status)) return
      process%clock_prepared = .true.
      call process%clock%take_over(process%epidemic)
    else
      if (needs_index(process) .and. .not. process%indexed) return  ! the next leg will ask for it
      if (.not. process%list_prepared) call process%list%prepare(status)
      if (failed(status)) return
      process%list_prepared = .true.
      call process%list%take_over(process%epidemic)
    end if
    process%engaged = .true.
    process%regret = 0
  end subroutine engage

  subroutine disengage(process)
    type(process_t), intent(inout) :: process

    if (.not. process%engaged) return
    if (process%on_clock) then
      call process%clock%release(process%epidemic)
    else
      call process%list%release(process%epidemic)
    end if
    process%engaged = .false.
  end subroutine disengage

end module hypersis_process
