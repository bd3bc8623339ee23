!> Simulation in one call, for Fortran callers. It gives the same runs as Python's `simulate`.
module hypersis_simulation
  use hypersis_hypergraph, only: hypergraph_t
  use hypersis_initial, only: initial_t, create_initial
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: model_t
  use hypersis_process, only: process_t, create_process
  use hypersis_series, only: cursor_t, record_series
  use hypersis_sis, only: sis_t, model_of
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: series_t, simulate, nearest_count, is_infected

  type :: series_t
    integer(ik), allocatable :: n_infected(:, :)          !! by time and run
    real(dp), allocatable :: prevalence(:)                !! the mean over the runs, by time
    real(dp), allocatable :: extinction_times(:)          !! by run; negative if it outlived the last time
    integer(i1), allocatable, private :: states(:, :, :)  !! see `is_infected`
  end type series_t

contains

  subroutine simulate(graph, model, times, runs, seed, series, status, &
                      n_initial, initial_nodes, algorithm, reactivate, record_states, first_run)
    type(hypergraph_t), intent(in), target :: graph
    type(sis_t), intent(in) :: model
    real(dp), intent(in) :: times(:)                         !! rising
    integer(ik), intent(in) :: runs
    integer(lk), intent(in) :: seed
    type(series_t), intent(out) :: series
    type(status_t), intent(inout) :: status                  !! nothing is done if it holds a failure already
    integer(ik), intent(in), optional :: n_initial           !! random nodes infected at time 0; all, if absent
    integer(ik), intent(in), optional :: initial_nodes(:)    !! in place of `n_initial`
    character(len=*), intent(in), optional :: algorithm      !! "auto", if absent
    logical, intent(in), optional :: reactivate              !! on extinction, infect one random node
    logical, intent(in), optional :: record_states
    integer(lk), intent(in), optional :: first_run           !! from 0, to make a long job in parts

    type(model_t) :: table
    type(process_t) :: process
    type(initial_t) :: initial
    type(cursor_t) :: cursor
    integer(lk) :: first
    integer :: n_bytes, stat, k

    if (failed(status)) return
    if (runs < 1 .or. size(times) < 1) call fail(status, status_bad_argument, "there must be at least one run and one time")
    if (.not. (all(times >= 0 .and. times <= huge(times)) .and. all(times(2:) > times(:size(times) - 1)))) then
      call fail(status, status_bad_argument, "the times must be finite, not negative, and strictly increasing")
    end if
    if (present(initial_nodes)) then
      call create_initial(initial, [0_ik], initial_nodes, spread(1_i1, 1, size(initial_nodes)), graph%n_nodes, status)
    else if (present(n_initial)) then
      call create_initial(initial, [n_initial], [integer(ik) ::], [integer(i1) ::], graph%n_nodes, status)
    else
      initial = initial_t([graph%n_nodes])
    end if
    if (present(reactivate)) initial%reactivate = reactivate
    table = model_of(model, graph%core, status)
    if (present(algorithm)) then
      call create_process(process, graph%core, table, algorithm, status)
    else
      call create_process(process, graph%core, table, "auto", status)
    end if
    n_bytes = 0
    if (present(record_states)) n_bytes = merge((graph%n_nodes - 1)/8 + 1, 0, record_states)
    first = 0
    if (present(first_run)) first = first_run
    if (failed(status)) return

    allocate (series%n_infected(size(times), runs), series%prevalence(size(times)), series%extinction_times(runs), &
              series%states(n_bytes, size(times), runs), stat=stat)
    call check_allocation(stat, "the output", status)
    if (failed(status)) return
    call record_series(process, initial, seed, first, times, huge(1.0_dp), cursor, series%n_infected, &
                       series%extinction_times, series%states, status)
    do k = 1, size(times)
      series%prevalence(k) = sum(real(series%n_infected(k, :), dp))/(real(runs, dp)*graph%n_nodes)
    end do
  end subroutine simulate

  !> The count for a fraction of the nodes: the nearest, and at least one if the fraction is positive.
  pure integer(ik) function nearest_count(fraction, n_nodes)
    real(dp), intent(in) :: fraction  !! from 0 to 1
    integer(ik), intent(in) :: n_nodes

    nearest_count = max(floor((fraction*n_nodes) + 0.5_dp, ik), merge(1_ik, 0_ik, fraction > 0))
  end function nearest_count

  !> Needs `record_states`.
  elemental logical function is_infected(series, node, time, run)
    type(series_t), intent(in) :: series
    integer(ik), intent(in) :: node, time, run  !! all from 1

    is_infected = btest(series%states((node - 1)/8 + 1, time, run), mod(node - 1, 8))
  end function is_infected

end module hypersis_simulation
