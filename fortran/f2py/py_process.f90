!> Processes and their time series, as Python sees them. Node numbers count from 1.
module py_process
  use hypersis_kinds, only: i1, ik, lk, dp
  implicit none (type, external)
  private
  public :: new_process, free_process, get_event_counts, continue_series

contains

  subroutine new_process(graph_handle, alpha, beta, n_beta, theta, n_theta, algorithm, handle, code, message)
    !f2py threadsafe
    use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc
    use hypersis_graph, only: graph_t
    use hypersis_model, only: sis_t
    use hypersis_process, only: process_t, create_process
    use hypersis_status, only: status_t, failed
    use py_support, only: address_of, handle_of, report
    integer(lk), intent(in) :: graph_handle
    integer(ik), intent(in) :: n_beta, n_theta  !! equal, but f2py cannot check an array against a length of 0
    real(dp), intent(in) :: alpha, beta(n_beta)
    integer(ik), intent(in) :: theta(n_theta)
    character(len=*), intent(in) :: algorithm
    integer(lk), intent(out) :: handle
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(graph_t), pointer :: graph
    type(process_t), pointer :: process
    type(sis_t) :: model
    type(status_t) :: status

    call c_f_pointer(address_of(graph_handle), graph)
    model%alpha = alpha
    model%beta = beta
    model%theta = theta
    allocate (process)
    call create_process(process, graph, model, algorithm, status)
    handle = handle_of(c_loc(process))
    if (failed(status)) deallocate (process)
    call report(status, code, message)
  end subroutine new_process

  subroutine free_process(handle)
    use hypersis_process, only: process_t
    use py_support, only: process_at
    integer(lk), intent(in) :: handle

    type(process_t), pointer :: process

    process => process_at(handle)
    deallocate (process)
  end subroutine free_process

  subroutine get_event_counts(handle, counts)
    use hypersis_process, only: event_counts
    use py_support, only: process_at
    integer(lk), intent(in) :: handle
    integer(lk), intent(out) :: counts(5)

    counts = event_counts(process_at(handle))
  end subroutine get_event_counts

  subroutine continue_series(handle, n_random, nodes, n_given, reactivate, seed, first_run, times, n_times, budget, position, &
                             n_infected, extinction, n_runs, states, n_bytes, time, code, message)
    !f2py threadsafe
    use hypersis_epidemic, only: initial_t
    use hypersis_process, only: process_t
    use hypersis_series, only: cursor_t, record_series
    use hypersis_status, only: status_t
    use py_support, only: initial_from, process_at, report
    integer(lk), intent(in) :: handle, seed, first_run
    integer(ik), intent(in) :: n_random, n_given, n_times, n_runs, n_bytes
    integer(ik), intent(in) :: nodes(n_given)
    logical, intent(in) :: reactivate
    real(dp), intent(in) :: times(n_times), budget
    integer(ik), intent(inout) :: position(2)  !! the cursor; zeros at first
    integer(ik), intent(inout) :: n_infected(n_times, n_runs)
    real(dp), intent(inout) :: extinction(n_runs)
    integer(i1), intent(inout) :: states(n_bytes, n_times, n_runs)
    real(dp), intent(out) :: time              !! that the current run has reached
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(process_t), pointer :: process
    type(initial_t) :: initial
    type(cursor_t) :: cursor
    type(status_t) :: status

    process => process_at(handle)
    call initial_from(n_random, nodes, process%epidemic, initial, status)
    initial%reactivate = reactivate
    cursor = cursor_t(position(1), position(2))
    call record_series(process, initial, seed, first_run, times, budget, cursor, n_infected, extinction, states, status)
    position = [cursor%runs_done, cursor%next_time]
    time = merge(process%epidemic%time, 0.0_dp, cursor%next_time > 0)
    call report(status, code, message)
  end subroutine continue_series

end module py_process
