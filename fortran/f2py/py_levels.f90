!> Coupled sweeps and critical seeds, as Python sees them.
module py_levels
  use hypersis_kinds, only: ik, lk, dp
  implicit none (type, external)
  private
  public :: new_levels, free_levels, begin_levels, proceed_levels, seed_levels, run_levels

contains

  subroutine new_levels(graph_handle, n_levels, shape_of, theta, mark, rate, n_rises, size_class, profile, weighted, n_shapes, &
                        profiles, n_factors, n_profiles, weights, n_weights, handle, code, message)
    !f2py threadsafe
    use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc
    use hypersis_graph, only: graph_t
    use hypersis_level_window, only: level_window_t
    use hypersis_levels, only: rise_t, create_levels
    use hypersis_status, only: status_t, failed
    use hypersis_uneven, only: shape_t
    use py_support, only: address_of, handle_of, report
    integer(lk), intent(in) :: graph_handle
    integer(ik), intent(in) :: n_levels, n_rises, n_shapes, n_factors, n_profiles, n_weights
    integer(ik), intent(in) :: shape_of(n_rises), theta(n_rises), mark(n_rises)
    integer(ik), intent(in) :: size_class(n_shapes), profile(n_shapes), weighted(n_shapes)
    real(dp), intent(in) :: rate(n_rises), profiles(n_factors, n_profiles), weights(n_weights)
    integer(lk), intent(out) :: handle
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(graph_t), pointer :: graph
    type(level_window_t), pointer :: window
    type(status_t) :: status
    integer(ik) :: k

    call c_f_pointer(address_of(graph_handle), graph)
    allocate (window)
    call create_levels(window%levels, graph, n_levels, [(rise_t(shape_of(k), theta(k), mark(k), rate(k)), k=1, n_rises)], &
                       [(shape_t(size_class(k), profile(k), weighted(k) /= 0), k=1, n_shapes)], profiles, weights, status)
    handle = handle_of(c_loc(window))
    if (failed(status)) deallocate (window)
    call report(status, code, message)
  end subroutine new_levels

  subroutine free_levels(handle)
    use hypersis_level_window, only: level_window_t
    use py_support, only: levels_at
    integer(lk), intent(in) :: handle

    type(level_window_t), pointer :: window

    window => levels_at(handle)
    deallocate (window)
  end subroutine free_levels

  subroutine begin_levels(handle, initial_handle, seed, run, start, length, looks_per_block)
    !f2py threadsafe
    use hypersis_level_window, only: level_window_t, open_level_window
    use py_support, only: initial_at, levels_at
    integer(lk), intent(in) :: handle, seed, run, looks_per_block
    integer(lk), intent(in) :: initial_handle
    real(dp), intent(in) :: start, length

    type(level_window_t), pointer :: window

    window => levels_at(handle)
    window%levels%epidemic%real_events = 0
    window%levels%epidemic%phantom_events = 0
    call open_level_window(window, initial_at(initial_handle), seed, run, start, length, looks_per_block)
  end subroutine begin_levels

  subroutine proceed_levels(handle, budget, blocks, n_blocks, n_levels, time, finished, alive, events)
    !f2py threadsafe
    use hypersis_level_window, only: level_window_t, continue_level_window
    use py_support, only: levels_at
    integer(lk), intent(in) :: handle
    integer(ik), intent(in) :: n_blocks, n_levels
    real(dp), intent(in) :: budget
    real(dp), intent(inout) :: blocks(2, n_blocks, n_levels)
    real(dp), intent(out) :: time
    logical, intent(out) :: finished
    integer(ik), intent(out) :: alive
    integer(lk), intent(out) :: events(2)  !! real and phantom

    type(level_window_t), pointer :: window

    window => levels_at(handle)
    call continue_level_window(window, budget, blocks, alive, finished)
    time = window%levels%epidemic%time
    events = [window%levels%epidemic%real_events, window%levels%epidemic%phantom_events]
  end subroutine proceed_levels

  subroutine seed_levels(handle, nodes, n_nodes, sizes, n_levels)
    !f2py threadsafe
    use hypersis_level_window, only: level_window_t
    use hypersis_levels, only: seed => seed_levels
    use py_support, only: levels_at
    integer(lk), intent(in) :: handle
    integer(ik), intent(in) :: n_nodes, n_levels, nodes(n_nodes), sizes(n_levels)

    type(level_window_t), pointer :: window

    window => levels_at(handle)
    call seed(window%levels, nodes, sizes)
  end subroutine seed_levels

  !> Towards `t_end`, for about so much work. The ticks are the same whatever the seeds, and wherever it pauses.
  subroutine run_levels(handle, t_end, budget, n_levels, time, n_infected)
    !f2py threadsafe
    use hypersis_level_window, only: level_window_t
    use hypersis_levels, only: advance_levels
    use py_support, only: levels_at
    integer(lk), intent(in) :: handle
    real(dp), intent(in) :: t_end, budget
    integer(ik), intent(in) :: n_levels
    real(dp), intent(out) :: time
    integer(ik), intent(out) :: n_infected(n_levels)

    type(level_window_t), pointer :: window
    real(dp) :: enough
    integer(ik) :: k

    window => levels_at(handle)
    enough = window%levels%epidemic%work + budget
    do while (window%levels%epidemic%time < t_end .and. window%levels%epidemic%work < enough)
      call advance_levels(window%levels, t_end)
    end do
    time = window%levels%epidemic%time
    n_infected = [(sum(window%levels%population(:k)), k=1, n_levels)]
  end subroutine run_levels

end module py_levels
