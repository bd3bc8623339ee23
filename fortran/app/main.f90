!> The standalone program. It takes the flags of hyperSIS, and writes its files.
program main
  use app_files, only: outputs_t, standard_output
  use app_flags, only: flags_t, parse_flags
  use app_input, only: get_hypergraph
  use app_messages, only: quit, tell
  use app_reports, only: moments_t, add_runs, node_numbers, write_edges, write_results, write_states
  use hypersis, only: ik, lk, dp, hypergraph_t, series_t, sis_t, status_t, failed, nearest_count, simulate, sis_linear
  use hypersis_status, only: decimal
  implicit none (type, external)

  character(len=*), parameter :: ends(*) = [character(len=17) :: "_results.dat", "_states_nodes.dat", "_states_edges.dat"]
  type(flags_t) :: flags
  type(hypergraph_t) :: graph
  type(outputs_t) :: outputs
  character(len=:), allocatable :: prefix, algorithm, level
  real(dp), allocatable :: times(:)
  real(dp) :: beta1, b, theta0, fraction
  integer(lk) :: seed
  integer(ik) :: runs, n_initial
  integer :: edges_file
  logical :: verbose, simulating, reactivate, export, remove

  call read_flags()
  call get_hypergraph(flags, seed, graph)
  call say(decimal(graph%n_nodes)//" nodes and "//decimal(graph%n_edges)//" hyperedges; "//decimal(graph%cleaning%singletons) &
           //" singletons dropped, "//decimal(graph%cleaning%duplicates)//" duplicates kept")
  if (flags%given("write-edges")) then
    edges_file = outputs%add(flags%text("write-edges"), .false.)
    call write_edges(outputs, edges_file, graph, node_numbers(graph))
  end if
  if (simulating) call run_all()
  if (flags%given("write-edges")) call outputs%commit([edges_file])
  if (outputs%any_failed) stop 1, quiet=.true.
  if (simulating .and. remove .and. .not. export) call remove_states()
  if (simulating) call say(decimal(runs)//" runs are in "//prefix//trim(ends(1)))
  stop 0, quiet=.true.

contains

  !> All are checked before any work.
  subroutine read_flags()
    call parse_flags(flags)
    simulating = flags%given("beta1")
    if (.not. (simulating .or. flags%given("write-edges"))) call quit("--beta1 is required", usage=.true.)
    if (simulating) beta1 = flags%number("beta1", low=0.0_dp)
    b = flags%number("par-b")
    theta0 = flags%number("par-theta", low=0.0_dp)
    fraction = flags%number("initial-fraction", 0.0_dp, 1.0_dp)
    n_initial = flags%whole("initial-number", 0)
    runs = flags%whole("n-samples", 1)
    seed = ibclr(flags%long("seed"), 63)
    reactivate = flags%truth("use-qs")
    export = flags%truth("export-states")
    remove = flags%truth("remove-files")
    prefix = flags%text("output")
    level = flags%word("sampler", "rejection_maxheap, btree")
    level = flags%word("verbose-level", "error, warning, info, debug")
    verbose = flags%truth("verbose")
    verbose = verbose .and. (level == "info" .or. level == "debug")
    algorithm = flags%word("algorithm", "auto, uniformized, roster, outward, hb-oga, hb-ioga, nb-oga, nb-ioga, " &
                           //"rate-classes, timed, hb_oga, nb_oga")
    if (algorithm(3:3) == "_") algorithm = algorithm(:2)//"-ioga"
    if (flags%given("write-edges") .and. flags%given("edges-file")) then
      if (flags%text("write-edges") == flags%text("edges-file")) call quit("--write-edges would overwrite the input", usage=.true.)
    end if
    call make_times(flags%word("time-scale", "powerlaw, uniform") == "uniform")
  end subroutine read_flags

  subroutine make_times(uniform)
    logical, intent(in) :: uniform

    real(dp) :: t_max
    integer :: k

    if (uniform) then
      times = [(real(k, dp), k=1, ceiling(flags%number("tmax", 0.0_dp, 1e8_dp)) - 1)]
    else
      t_max = flags%number("tmax", 0.0_dp, 1e18_dp)
      times = [1.05_dp]
      do while (times(size(times)) < t_max)
        times = [times, 1.05_dp*times(size(times))]
      end do
      times = times(:size(times) - 1)
    end if
    if (size(times) == 0) call quit("--tmax must be above the first output time, 1 or 1.05", usage=.true.)
  end subroutine make_times

  !> In parts, so that memory does not grow with the number of runs.
  subroutine run_all()
    type(moments_t), allocatable :: moments(:)
    integer(ik), allocatable :: nodes(:)
    type(series_t) :: series
    type(sis_t) :: model
    type(status_t) :: status
    integer(lk) :: first, step
    integer :: files(3), k
    logical :: done

    do k = 1, merge(3, 1, export)
      files(k) = outputs%add(prefix//trim(ends(k)), append=k > 1 .and. .not. remove)
    end do
    if (n_initial == 0) n_initial = nearest_count(fraction, graph%n_nodes)
    model = sis_linear(graph, beta1, b, theta0)
    if (export) nodes = node_numbers(graph)
    allocate (moments(size(times)))
    step = max(1_lk, 2_lk**26/(size(times, kind=lk)*(4 + merge(graph%n_nodes/8, 0, export))))
    do first = 0, runs - 1, step
      call simulate(graph, model, times, int(min(step, runs - first), ik), seed, series, status, n_initial=n_initial, &
                    algorithm=algorithm, reactivate=reactivate, record_states=export, first_run=first)
      if (failed(status)) call outputs%abandon(status%message)
      do k = 1, size(times)
        call add_runs(moments(k), series%n_infected(k, :))
      end do
      if (export) call write_states(outputs, files(2), files(3), graph, model, nodes, times, series)
    end do
    ! The states go first: if they have filled the disk, giving them up makes room for the results.
    if (export) call outputs%commit(files(2:))
    call write_results(outputs, files(1), times, moments, graph%n_nodes)
    call outputs%commit(files(:1), done)
    if (done) return
    call write_results(outputs, standard_output, times, moments, graph%n_nodes)
    call tell("the results are on standard output instead")
  end subroutine run_all

  subroutine remove_states()
    integer :: k, unit, iostat

    do k = 2, 3
      open (newunit=unit, file=prefix//ends(k), status="old", action="write", iostat=iostat)
      if (iostat /= 0) cycle
      close (unit, status="delete", iostat=iostat)
      if (iostat /= 0) call quit(prefix//ends(k)//": cannot be removed")
    end do
  end subroutine remove_states

  subroutine say(message)
    character(len=*), intent(in) :: message

    if (verbose) call outputs%put(standard_output, message//new_line("a"))
  end subroutine say

end program main
