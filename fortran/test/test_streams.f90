!> Prints a fingerprint of what one seed gives with each engine and generator, for tools/check_arm.sh to compare between
!> machines. Here it checks only that each fingerprint stands for a lively run, and that a second thread changes none.
program test_streams
  use checks, only: check, finish
  use hypersis, only: hypergraph_t, configuration_hypergraph, power_law_sequences, sis_linear
  use hypersis_durations, only: duration_t, draw_duration, fixed_law, uniform_law
  use hypersis_epidemic, only: epidemic_t
  use hypersis_graph, only: add_contacts
  use hypersis_initial, only: initial_t, begin_epidemic
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_level_window, only: level_window_t, continue_level_window, open_level_window
  use hypersis_levels, only: rise_t, create_levels
  use hypersis_model, only: model_t, complete_model
  use hypersis_process, only: process_t, create_process
  use hypersis_random, only: rng_t, seed_stream
  use hypersis_samplers, only: poisson
  use hypersis_schedule, only: schedule_t, step_t
  use hypersis_series, only: cursor_t, record_series
  use hypersis_sis, only: model_of
  use hypersis_status, only: status_t, failed
  use hypersis_transition, only: transition_t, by_hyperedge, by_neighbours, elsewhere, on_its_own
  use hypersis_uneven, only: shape_t
  use hypersis_walkers, only: walk_t, begin_walk, go_on
  use hypersis_window, only: window_t, continue_window, open_window, n_block_sums, absorbing, reflecting
  implicit none (type, external)

  character(len=*), parameter :: for_tables(*) = [character(len=12) :: "auto", "uniformized", "roster", "rate-classes", "timed"]
  character(len=*), parameter :: for_sis(*) = [character(len=12) :: for_tables, "outward", "hb-oga", "hb-ioga", "nb-oga", "nb-ioga"]
  type(hypergraph_t), target :: graph
  type(process_t) :: process
  type(model_t) :: model
  type(status_t) :: status
  integer(lk) :: last(2), alone(2)
  integer(ik) :: k

  call draw()
  call generate("small", 2000_ik)
  model = model_of(sis_linear(graph, 0.3_dp, 0.5_dp, 0.3_dp), graph%core, status)
  do k = 1, size(for_sis)
    call run("SIS", for_sis(k))
  end do
  call walk()
  model = model_of(sis_linear(graph, 0.02_dp, 0.5_dp, 0.3_dp), graph%core, status)  ! which dies out
  do k = absorbing, reflecting
    call average(k)
  end do
  call couple("even", 0_ik)
  call couple("uneven", 1_ik)

  call set_sirs(by_hyperedge)
  model%transitions(1)%weighted = .true.
  model%transitions(1)%logged = .true.
  model%transitions(1)%factors = [(0.7_dp*mod(k, 3), k=1, graph%n_nodes)]
  model%weights = [(0.3_dp*mod(k, 7), k=1, graph%n_edges)]
  do k = 1, size(for_tables)
    call run("SIRS with weights and a log", for_tables(k))
  end do
  call set_sirs(by_neighbours)
  call run("SIRS by neighbours", "auto")
  call set_sirs(by_hyperedge)
  model%transitions = [model%transitions, arrow(0, elsewhere, by_hyperedge, 0.4_dp)]
  model%max_size = 200
  model%accuracy = 0.8_dp
  call run("SIRS with rewiring", "auto")
  do k = 2, 3
    call set_sirs(by_hyperedge)
    if (k == 2) model = model_t(transitions=[arrow(0, 1, by_hyperedge, 0.1_dp), arrow(1, 0, on_its_own, 0.3_dp)])
    model%transitions(1)%rates = min(model%transitions(1)%rates, 0.1_dp)
    model%in_steps = .true.
    call run(trim(merge("SIS ", "SIRS", k == 2))//" in steps", "auto")
  end do
  do k = fixed_law, uniform_law
    call set_sirs(by_hyperedge)
    model%transitions(2)%duration = duration_t(k, 0.7_dp, 0.3_dp, 1.1_dp)
    call run("SIRS with the law "//achar(iachar("0") + k), "auto")
  end do
  call set_sirs(by_hyperedge)
  model%schedule = schedule_t([step_t(0.0_dp, model%transitions), step_t(0.7_dp, model%transitions)], 1.3_dp)
  model%schedule%steps(2)%transitions(1)%rates = 0.4_dp*model%transitions(1)%rates
  call run("SIRS with a schedule", "uniformized")
  call run("SIRS with a schedule", "timed")
  call set_sirs(by_hyperedge)
  model%temporal = .true.
  associate (n => graph%n_edges)
    call add_contacts(graph%core, [(k*1.0_dp/n, k=1, n)], [(k*1.0_dp/n + 0.9_dp, k=1, n)], [(k - 1, k=1, n)], [(k - 1, k=1, n)], &
                      2.0_dp, status)
  end associate
  call run("SIRS on contacts", "auto")

  call generate("large", 260000_ik)  ! enough for the engines to fetch ahead
  model = model_of(sis_linear(graph, 0.3_dp, 0.5_dp, 0.3_dp), graph%core, status)
  call run("large SIS", "roster", until=0.2_dp)
  call run("large SIS", "uniformized", until=0.2_dp)
  alone = last
  call run("large SIS with a second thread", "uniformized", until=0.2_dp, helped=.true.)
  call check(all(last == alone), "a second thread changes nothing")
  call finish()

contains

  !> These pass through the system's exp, log, cos and log_gamma.
  subroutine draw()
    type(rng_t) :: rng
    integer(ik) :: counts(8000), law, i
    real(dp) :: times(size(counts))

    call seed_stream(rng, 7_lk, 0_lk)
    do law = fixed_law, uniform_law
      do i = 1, size(counts)
        counts(i) = int(poisson(rng, 0.01_dp*i), ik)
        times(i) = draw_duration(duration_t(law, 0.7_dp, 0.3_dp, 1.1_dp), rng)
      end do
      call show("draws of the law "//achar(iachar("0") + law), counts, times)
    end do
  end subroutine draw

  subroutine generate(name, n_nodes)
    character(len=*), intent(in) :: name
    integer(ik), intent(in) :: n_nodes

    integer(ik), allocatable :: degrees(:), sizes(:)

    call power_law_sequences(n_nodes, 2.7_dp, [2, 60], 2.4_dp, [1, 100], 1_lk, degrees, sizes, status)
    call configuration_hypergraph(degrees, sizes, 2_lk, graph, status)
    call show(name//" hypergraph", [degrees, sizes, graph%members], [real(dp) ::])
  end subroutine generate

  subroutine set_sirs(kind)
    integer(ik), intent(in) :: kind

    model = model_t(3, transitions=[arrow(0, 1, kind, 0.2_dp), arrow(1, 2, on_its_own, 0.9_dp), arrow(2, 0, on_its_own, 0.7_dp)])
  end subroutine set_sirs

  !> A contagion has no rate at the count 0, this one at 1, and more from 2 on.
  type(transition_t) function arrow(source, target, kind, rate)
    integer(ik), intent(in) :: source, target, kind
    real(dp), intent(in) :: rate

    integer(ik) :: faced, most

    most = merge(-1, 2000, kind == on_its_own)
    arrow = transition_t(source, target, kind, merge(rate, 0.0_dp, most < 0), 2_lk, [([faced, faced, faced], faced=0, most)], &
                         [([0, 1, 2], faced=0, most)], [([0.0_dp, rate, 1.7_dp*rate], faced=0, most)])
  end function arrow

  subroutine run(name, algorithm, until, helped)
    character(len=*), intent(in) :: name, algorithm
    real(dp), intent(in), optional :: until
    logical, intent(in), optional :: helped

    type(model_t) :: completed
    type(cursor_t) :: cursor
    integer(ik) :: n_infected(2, 1)
    integer(i1) :: states(0, 2, 1)
    real(dp) :: extinction(1), t_end
    real(dp), allocatable :: times(:)

    t_end = 20
    if (present(until)) t_end = until
    completed = model
    if (completed%needs == 0) call complete_model(completed, graph%core%sizes)
    call create_process(process, graph%core, completed, trim(algorithm), status, logged=any(model%transitions%logged))
    if (present(helped)) process%clock%helped = helped
    allocate (times(0))
    do while (cursor%runs_done == 0 .and. .not. failed(status))
      call record_series(process, initial_t([graph%n_nodes/2]), 7_lk, 0_lk, [t_end/3, t_end], huge(1.0_dp), cursor, n_infected, &
                         extinction, states, status)
      if (allocated(process%epidemic%log)) times = [times, process%epidemic%log(:process%epidemic%n_logged)%time]
      process%epidemic%n_logged = 0
    end do
    call show_run(name//", "//trim(algorithm), process%epidemic, n_infected(:, 1), [extinction, times])
  end subroutine run

  subroutine average(method)
    integer(ik), intent(in) :: method

    type(window_t) :: window
    real(dp) :: blocks(n_block_sums, 4)

    blocks = 0
    call create_process(process, graph%core, model, "auto", status)
    call open_window(window, process, initial_t([1500]), 7_lk, 0_lk, method, 1.0_dp, 200.0_dp, .true., 50_ik, 0.25_dp, status)
    call continue_window(window, process, huge(1.0_dp), blocks, status)
    call show_run("average by the method "//achar(iachar("0") + method), process%epidemic, [integer(ik) ::], [blocks])
  end subroutine average

  subroutine walk()
    type(walk_t) :: copies

    call create_process(process, graph%core, model, "auto", status, bounded=.true.)
    call begin_epidemic(process%epidemic, initial_t([20]), 7_lk, 0_lk)
    call begin_walk(copies, [5, 10, 20, 40, 80], [-0.9_dp, -0.6_dp, 0.0_dp, 0.3_dp, 0.4_dp], 3_ik, 200_lk, 1_ik, 100.0_dp, &
                    .false., [0.0_dp, 0.0_dp])
    call go_on(copies, process, initial_t([20]), 1e9_dp, status)
    call show_run("weighted copies", process%epidemic, [integer(ik) ::], [copies%tally, copies%ended])
  end subroutine walk

  subroutine couple(name, profile)
    character(len=*), intent(in) :: name
    integer(ik), intent(in) :: profile

    type(level_window_t) :: coupled
    real(dp) :: means(2, 4, 2)
    integer(ik) :: alive, c
    logical :: finished

    associate (n => graph%core%n_classes)
      call create_levels(coupled%levels, graph%core, 2_ik, [rise_t(n + 1, 0, 2, 1.0_dp), (rise_t(c, 1, 1, 0.3_dp), &
                         rise_t(c, 1, 2, 0.1_dp), c=1, n)], [(shape_t(c, profile, profile > 0), c=1, n), shape_t(0, profile)], &
                         reshape([(0.6_dp + 0.3_dp*mod(c, 4), c=1, graph%n_nodes)], [graph%n_nodes, 1]), &
                         [(0.3_dp*mod(c, 7), c=1, graph%n_edges)], status)
    end associate
    call open_level_window(coupled, initial_t([500]), 7_lk, 0_lk, 1.0_dp, 10.0_dp, 20_lk)
    means = 0
    call continue_level_window(coupled, huge(1.0_dp), means, alive, finished)
    call show_run(name//" levels", coupled%levels%epidemic, int(coupled%levels%level, ik), [means])
  end subroutine couple

  subroutine show_run(name, epidemic, counts, reals)
    character(len=*), intent(in) :: name
    type(epidemic_t), intent(in) :: epidemic
    integer(ik), intent(in) :: counts(:)
    real(dp), intent(in) :: reals(:)

    if (failed(status)) error stop name//": "//trim(status%message)
    call check(epidemic%real_events > 1000, name//" has many events")
    call show(name, [counts, int(epidemic%state, ik), int([epidemic%real_events, epidemic%phantom_events], ik)], &
              [reals, epidemic%time, epidemic%work])
  end subroutine show_run

  !> The whole numbers and the reals have a fingerprint each, which tells another run from another rounding.
  subroutine show(name, whole, reals)
    character(len=*), intent(in) :: name
    integer(ik), intent(in) :: whole(:)
    real(dp), intent(in) :: reals(:)

    last = [fingerprint(whole), fingerprint(transfer(reals, [0_ik]))]
    print "(2(z8.8, 1x), a)", last, name
  end subroutine show

  pure integer(lk) function fingerprint(words)
    integer(ik), intent(in) :: words(:)

    integer :: i

    fingerprint = 0
    do i = 1, size(words)
      fingerprint = modulo(fingerprint*1000003_lk + words(i), 4294967291_lk)
    end do
  end function fingerprint

end program test_streams
