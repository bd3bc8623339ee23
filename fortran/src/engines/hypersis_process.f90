!> One SIS process: an epidemic and the engine that drives it. It is made once and serves run after run.
!>
!> Under `auto` it moves between the fixed clock and a list. The process is memoryless, so a change between
!> two legs is exact. It adds up the work that the other engine would have saved, and changes once that would pay
!> for the change. Work is counted, never timed, so a seed always gives the same run.
module hypersis_process
  use hypersis_clock, only: clock_t
  use hypersis_clock_plan, only: create_plan, expected_work
  use hypersis_edge_based, only: edge_based_t
  use hypersis_engine, only: engine_t, event_work, visit_work
  use hypersis_epidemic, only: epidemic_t, initial_t, add_infected, begin_epidemic, create_epidemic, cure_all, infect_at_random
  use hypersis_epidemic, only: note_leg, pass_time
  use hypersis_general, only: general_t, set_phase
  use hypersis_graph, only: graph_t, n_incidences
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_list_engine, only: list_engine_t
  use hypersis_model, only: sis_t, check_model, is_spontaneous, least_rate
  use hypersis_node_based, only: node_based_t
  use hypersis_outward, only: outward_t, plan_outward
  use hypersis_roster, only: roster_t
  use hypersis_roster_plan, only: roster_plan_t, plan_roster
  use hypersis_seating, only: immune
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument, status_needs_index
  use hypersis_stepper, only: stepper_t, rate_of
  implicit none (type, external)
  private
  public :: process_t, create_process, start_run, revive, resume, is_extinct, advance_leg, event_counts
  public :: needs_index

  integer, parameter, public :: n_event_counts = 6

  type :: process_t
    type(epidemic_t) :: epidemic
    type(clock_t), allocatable :: clock
    class(engine_t), allocatable :: list       !! this and the clock are prepared when first wanted
    logical :: list_prepared = .false.
    logical :: indexed = .true.                !! whether the hypergraph is known to have had `index_nodes`
    logical :: on_clock = .false.
    logical :: engaged = .false.               !! whether an engine has taken over the epidemic
    real(dp) :: regret = 0                     !! the work that the other engine would have saved of late
    real(dp) :: guessed_work = 0               !! of the list for a real event, until it has run
    real(dp) :: list_work = 0                  !! the recent work of the list,
    real(dp) :: list_events = 0                !! and the real events that it bought
    integer(lk) :: clock_events = 0, switches_to_clock = 0, switches_to_list = 0
  end type process_t

contains

  subroutine create_process(process, graph, model, algorithm, status)
    type(process_t), intent(out) :: process
    type(graph_t), intent(in), target :: graph  !! must outlive the process
    type(sis_t), intent(in) :: model
    character(len=*), intent(in) :: algorithm
    type(status_t), intent(inout) :: status

    logical :: on_any_list, on_the_clock, on_the_roster
    integer :: stat

    call check_model(model, graph, status)
    if (failed(status)) return
    associate (more => model%more)
      on_the_clock = .not. (more%by_node .or. allocated(more%weights) .or. more%immunity .or. more%rewiring%max_size > 0 &
                            .or. more%logged .or. more%in_steps)
      on_any_list = on_the_clock .and. .not. more%tabled
      on_the_roster = on_the_clock .and. .not. is_spontaneous(model)
      if (more%tabled) on_the_roster = on_the_roster .and. all(more%table%recovery <= 0)
    end associate
    stat = 0
    select case (algorithm)
    case ("auto")
      if (on_the_clock) allocate (process%clock, stat=stat)
      if (stat == 0 .and. model%more%in_steps) allocate (stepper_t :: process%list, stat=stat)
      if (on_the_roster) on_the_roster = roster_pays()
      if (stat == 0 .and. on_the_roster) allocate (roster_t :: process%list, stat=stat)
      if (stat == 0 .and. on_any_list .and. .not. allocated(process%list)) allocate (outward_t :: process%list, stat=stat)
      if (stat == 0 .and. .not. allocated(process%list)) allocate (general_t :: process%list, stat=stat)
    case ("rate-classes")
      if (.not. model%more%in_steps) allocate (general_t :: process%list, stat=stat)
    case ("uniformized")
      if (on_the_clock) allocate (process%clock, stat=stat)
    case ("roster")
      if (on_the_roster) allocate (roster_t :: process%list, stat=stat)
    case ("outward")
      if (on_any_list) allocate (outward_t :: process%list, stat=stat)
    case ("hb-oga", "hb-ioga")
      if (on_any_list) allocate (edge_based_t :: process%list, stat=stat)
    case ("nb-oga", "nb-ioga")
      if (on_any_list) allocate (node_based_t :: process%list, stat=stat)
    case default
      call fail(status, status_bad_argument, "unknown algorithm '"//trim(algorithm)// &
                "'; use auto, uniformized, roster, outward, hb-oga, hb-ioga, nb-oga, nb-ioga or rate-classes")
    end select
    call check_allocation(stat, "the engine", status)
    if (.not. (allocated(process%clock) .or. allocated(process%list))) then
      call fail(status, status_bad_argument, trim(algorithm)//" cannot run this model exactly; auto can")
    end if
    call create_epidemic(process%epidemic, graph%n_nodes, model%more%logged, status)
    if (failed(status)) return
    process%epidemic%can_die = .not. is_spontaneous(model)

    if (allocated(process%list)) then
      call attach(process%list)
      select type (list => process%list)
      class is (outward_t)
        if (model%more%in_steps) list%model = sis_t(rate_of(list%model%alpha), rate_of(model%beta), model%theta)
        call plan_outward(list, algorithm == "auto", process%guessed_work)
      type is (roster_t)
        call plan_roster(list%plan, graph, list%model)
        process%guessed_work = list%plan%work_per_event
      class is (list_engine_t)
        list%improved = algorithm(4:4) == "i"
      class default
        process%guessed_work = general_work()
      end select
    end if
    if (allocated(process%clock)) then
      call attach(process%clock)
      call create_plan(process%clock%plan, graph, process%clock%model, status)
    end if

  contains

    real(dp) function general_work()
      general_work = 2*(event_work + visit_work*real(n_incidences(graph), dp)/graph%n_nodes)
    end function general_work

    !> It does not where rates lie idle that are far above that of recovery.
    logical function roster_pays()
      type(roster_plan_t) :: plan
      type(outward_t) :: other
      real(dp) :: other_work

      call plan_roster(plan, graph, model)
      call attach(other)
      other_work = general_work()
      if (on_any_list) call plan_outward(other, .true., other_work)
      roster_pays = plan%work_per_event < other_work
    end function roster_pays

    subroutine attach(engine)
      class(engine_t), intent(inout) :: engine

      engine%graph => graph
      engine%model = model
      if (model%alpha < least_rate) engine%model%alpha = 0
    end subroutine attach

  end subroutine create_process

  !> Whether its list reads the index of the nodes, as all but the roster do.
  pure logical function needs_index(process)
    type(process_t), intent(in) :: process

    needs_index = allocated(process%list)
    if (.not. needs_index) return
    select type (list => process%list)
    type is (roster_t)
      needs_index = .false.
    end select
  end function needs_index

  !> Starts run number `run` of a seed. It comes out the same whatever the process did before.
  subroutine start_run(process, initial, seed, run, status)
    type(process_t), intent(inout) :: process
    type(initial_t), intent(in) :: initial  !! must have passed `check_initial`
    integer(lk), intent(in) :: seed, run
    type(status_t), intent(inout) :: status

    real(dp) :: turnover

    call disengage(process)
    associate (epidemic => process%epidemic)
      call begin_epidemic(epidemic, initial, seed, run)
      process%on_clock = allocated(process%clock)
      if (process%on_clock .and. allocated(process%list)) then
        process%list_events = 1
        process%list_work = process%guessed_work
        turnover = 2*process%clock%model%alpha*merge(epidemic%n_infected, process%clock%graph%n_nodes, epidemic%can_die)
        process%on_clock = expected_work(process%clock%plan, 1.0_dp, turnover) < turnover*process%list_work
      end if
    end associate
    call engage(process, status)
    if (allocated(initial%immune) .and. .not. failed(status)) call immunize(process, initial%immune)
  end subroutine start_run

  !> Lets an extinct run go on from this node, or from a random one.
  subroutine revive(process, node)
    type(process_t), intent(inout) :: process
    integer(ik), intent(in), optional :: node

    call cure_all(process%epidemic)
    if (present(node)) then
      call add_infected(process%epidemic, node)
    else
      call infect_at_random(process%epidemic, 1_ik)
    end if
    call resume(process)
  end subroutine revive

  !> Tells the engine that an extinct epidemic has been given infected nodes.
  subroutine resume(process, immune_nodes)
    type(process_t), intent(inout) :: process
    integer(ik), intent(in), optional :: immune_nodes(:)  !! these take the place of those that are immune

    process%epidemic%frozen = .false.
    if (.not. process%engaged) return
    if (process%on_clock) then
      call process%clock%take_over(process%epidemic)
    else
      if (present(immune_nodes) .and. process%list%model%more%immunity) call process%list%release(process%epidemic)
      call process%list%take_over(process%epidemic)
      if (present(immune_nodes)) call immunize(process, immune_nodes)
    end if
  end subroutine resume

  subroutine immunize(process, nodes)
    type(process_t), intent(inout) :: process
    integer(ik), intent(in) :: nodes(:)

    integer :: k

    do k = 1, size(nodes)
      select type (engine => process%list)
      type is (general_t)
        call set_phase(engine, process%epidemic, nodes(k), immune)
      end select
    end do
  end subroutine immunize

  pure logical function is_extinct(process)
    type(process_t), intent(in) :: process

    is_extinct = process%epidemic%n_infected == 0 .and. process%epidemic%can_die
  end function is_extinct

  !> Runs one leg towards `t_end`, or all the way if nothing more can happen.
  !> The run must not be extinct, unless immunity is left to wane.
  subroutine advance_leg(process, t_end, status)
    type(process_t), intent(inout) :: process
    real(dp), intent(in) :: t_end
    type(status_t), intent(inout) :: status

    real(dp) :: time, work
    integer(lk) :: real_events, phantom_events
    logical :: due

    if (process%epidemic%frozen) then
      call pass_time(process%epidemic, t_end)
      process%epidemic%work = process%epidemic%work + event_work
      return
    end if
    if (.not. process%engaged) call engage(process, status)
    if (.not. process%engaged) call fail(status, status_needs_index, "the engine needs the index of the nodes")
    if (failed(status)) return
    associate (epidemic => process%epidemic)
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
                        epidemic%work - work, status)
      end if
    end associate

  contains

    subroutine run_leg(engine)
      class(engine_t), intent(inout) :: engine

      call engine%advance(process%epidemic, t_end)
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

  subroutine reconsider(process, duration, real_events, work, status)
    type(process_t), intent(inout) :: process
    real(dp), intent(in) :: duration, real_events, work  !! of the last leg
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
      other_work = event_work + expected_work(process%clock%plan, duration, real_events)
    end if
    process%regret = max(0.0_dp, process%regret + work - other_work)
    if (is_extinct(process)) return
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
      if (.not. allocated(process%clock%counts)) call process%clock%prepare(status)
      if (failed(status)) return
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
