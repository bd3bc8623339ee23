!> Processes and their time series, as Python sees them. Node numbers count from 1.
module py_process
  use hypersis_kinds, only: i1, ik, lk, dp
  implicit none (type, external)
  private
  public :: new_process, allow_index, allow_helper, free_process, get_event_counts, continue_series, empty_log

contains

  subroutine new_process(graph_handle, model_handle, weights, n_weights, algorithm, logged, bounded, handle, urgent, code, message)
    !f2py threadsafe
    use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc
    use hypersis_graph, only: graph_t
    use hypersis_model, only: model_t
    use hypersis_process, only: process_t, create_process, needs_index
    use hypersis_status, only: status_t, failed
    use py_support, only: address_of, handle_of, model_at, report
    integer(lk), intent(in) :: graph_handle, model_handle
    integer(ik), intent(in) :: n_weights
    real(dp), intent(in) :: weights(n_weights)  !! which the model keeps
    character(len=*), intent(in) :: algorithm
    logical, intent(in) :: logged, bounded
    integer(lk), intent(out) :: handle
    logical, intent(out) :: urgent              !! whether `allow_index` must come before the first run
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(graph_t), pointer :: graph
    type(model_t), pointer :: model
    type(process_t), pointer :: process
    type(status_t) :: status

    call c_f_pointer(address_of(graph_handle), graph)
    model => model_at(model_handle)
    model%weights = weights
    allocate (process)
    call create_process(process, graph, model, algorithm, status, logged, bounded)
    handle = handle_of(c_loc(process))
    process%indexed = .false.
    urgent = needs_index(process) .and. .not. allocated(process%clock)
    if (failed(status)) deallocate (process)
    call report(status, code, message)
  end subroutine new_process

  !> Call it once the hypergraph has been indexed.
  subroutine allow_index(handle)
    use hypersis_process, only: process_t
    use py_support, only: process_at
    integer(lk), intent(in) :: handle

    type(process_t), pointer :: process

    process => process_at(handle)
    process%indexed = .true.
  end subroutine allow_index

  subroutine allow_helper(handle, allowed)
    use hypersis_process, only: process_t
    use py_support, only: process_at
    integer(lk), intent(in) :: handle
    logical, intent(in) :: allowed

    type(process_t), pointer :: process

    process => process_at(handle)
    if (allocated(process%clock)) process%clock%helped = allowed
  end subroutine allow_helper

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
    integer(lk), intent(out) :: counts(6)

    counts = event_counts(process_at(handle))
  end subroutine get_event_counts

  subroutine continue_series(handle, initial_handle, to_the_end, seed, first_run, times, n_times, budget, &
                             position, n_infected, extinction, n_runs, states, n_bytes, census, n_counts, memberships, &
                             n_memberships, n_kept, time, n_logged, code, message)
    !f2py threadsafe
    use hypersis_process, only: process_t
    use hypersis_series, only: cursor_t, record_series
    use hypersis_status, only: status_t
    use py_support, only: initial_at, process_at, report
    integer(lk), intent(in) :: handle, seed, first_run
    integer(lk), intent(in) :: initial_handle
    integer(ik), intent(in) :: n_times, n_runs, n_bytes, n_counts, n_memberships, n_kept
    logical, intent(in) :: to_the_end
    real(dp), intent(in) :: times(n_times), budget
    integer(ik), intent(inout) :: position(2)  !! the cursor; zeros at first
    integer(ik), intent(inout) :: n_infected(n_times, n_runs)
    real(dp), intent(inout) :: extinction(n_runs)
    integer(i1), intent(inout) :: states(n_bytes, n_times, n_runs)
    integer(ik), intent(inout) :: census(n_counts, n_times + 1, n_runs), memberships(n_memberships, n_kept)
    real(dp), intent(out) :: time              !! that the current run has reached
    integer(ik), intent(out) :: n_logged, code
    character(len=600), intent(out) :: message

    type(process_t), pointer :: process
    type(cursor_t) :: cursor
    type(status_t) :: status

    process => process_at(handle)
    cursor = cursor_t(position(1), position(2))
    call record_series(process, initial_at(initial_handle), seed, first_run, times, budget, cursor, n_infected, extinction, &
                       states, status, census, memberships, to_the_end)
    n_logged = process%epidemic%n_logged
    position = [cursor%runs_done, cursor%next_time]
    time = merge(process%epidemic%time, 0.0_dp, cursor%next_time > 0)
    call report(status, code, message)
  end subroutine continue_series

  !> Eight words for each: the run, the time, the node from 0, the hyperedge, the transition, and the source from 0.
  subroutine empty_log(handle, n_logged, words)
    use hypersis_process, only: process_t
    use py_support, only: process_at
    integer(lk), intent(in) :: handle
    integer(ik), intent(in) :: n_logged
    integer(ik), intent(out) :: words(8, n_logged)

    type(process_t), pointer :: process
    integer(ik) :: k

    process => process_at(handle)
    do k = 1, n_logged
      associate (each => process%epidemic%log(k))
        words(1:2, k) = transfer(each%run, 0_ik, 2)
        words(3:4, k) = transfer(each%time, 0_ik, 2)
        words(5:, k) = [each%node - 1_ik, each%edge, each%transition, each%source - 1_ik]
      end associate
    end do
    process%epidemic%n_logged = 0
  end subroutine empty_log

end module py_process
