!> Tables of transitions and initial states, as Python sees them. Nodes count from 1, and compartments from 0.
!> An array that may be empty has a length of its own, since f2py cannot check one against 0.
module py_model
  use hypersis_kinds, only: i1, ik, lk, dp
  implicit none (type, external)
  private
  public :: new_model, set_transition, finish_model, free_model, ask_engines, new_initial, free_initial

contains

  subroutine new_model(n_transitions, n_compartments, infected, seeds, in_steps, max_size, scale, accuracy, temporal, starts, &
                       n_steps, period, handle)
    use, intrinsic :: iso_c_binding, only: c_loc
    use hypersis_model, only: model_t
    use py_support, only: handle_of
    integer(ik), intent(in) :: n_transitions, n_compartments, max_size, scale, n_steps
    integer(lk), intent(in) :: infected, seeds
    logical, intent(in) :: in_steps, temporal
    real(dp), intent(in) :: accuracy, starts(n_steps), period
    integer(lk), intent(out) :: handle

    type(model_t), pointer :: model
    integer(ik) :: k

    allocate (model, source=model_t(n_compartments, infected, seeds, in_steps=in_steps, max_size=max_size, scale=scale, &
                                    accuracy=accuracy, temporal=temporal))
    allocate (model%transitions(n_transitions))
    if (n_steps > 0) allocate (model%schedule%steps(n_steps))
    do k = 1, n_steps
      model%schedule%steps(k)%start = starts(k)
      allocate (model%schedule%steps(k)%transitions(n_transitions))
    end do
    model%schedule%period = period
    handle = handle_of(c_loc(model))
  end subroutine new_model

  !> Of a step of the schedule; or with 0, of the table itself.
  subroutine set_transition(handle, step, number, source, destination, kind, rate, by, weighted, logged, law, parameters, &
                            faced, n_faced, counts, n_counts, rates, n_rates, factors, n_factors)
    use hypersis_durations, only: duration_t
    use hypersis_model, only: model_t
    use hypersis_transition, only: transition_t
    use py_support, only: model_at
    integer(lk), intent(in) :: handle, by
    integer(ik), intent(in) :: step, number, source, destination, kind, law, n_faced, n_counts, n_rates, n_factors
    integer(ik), intent(in) :: faced(n_faced), counts(n_counts)
    real(dp), intent(in) :: rate, parameters(3), rates(n_rates), factors(n_factors)
    logical, intent(in) :: weighted, logged

    type(model_t), pointer :: model
    type(transition_t) :: row

    model => model_at(handle)
    row = transition_t(source, destination, kind, rate, by, faced, counts, rates, weighted, logged=logged, &
                       duration=duration_t(law, parameters(1), parameters(2), parameters(3)))
    if (n_factors > 0) row%factors = factors
    if (step == 0) model%transitions(number) = row
    if (step > 0) model%schedule%steps(step)%transitions(number) = row
  end subroutine set_transition

  subroutine finish_model(handle, sizes, n_sizes)
    use hypersis_model, only: model_t, complete_model
    use py_support, only: model_at
    integer(lk), intent(in) :: handle
    integer(ik), intent(in) :: n_sizes, sizes(n_sizes)

    type(model_t), pointer :: model

    model => model_at(handle)
    call complete_model(model, sizes)
  end subroutine finish_model

  subroutine free_model(handle)
    use hypersis_model, only: model_t
    use py_support, only: model_at
    integer(lk), intent(in) :: handle

    type(model_t), pointer :: model

    model => model_at(handle)
    deallocate (model)
  end subroutine free_model

  !> Fails if the algorithm cannot run the model.
  subroutine ask_engines(handle, algorithm, logged, usual, couples, code, message)
    use hypersis_engines, only: can_run, check_algorithm, lists
    use hypersis_levels, only: abilities_of_levels
    use hypersis_model, only: model_t, infection_log
    use hypersis_status, only: status_t
    use py_support, only: model_at, report
    integer(lk), intent(in) :: handle
    character(len=*), intent(in) :: algorithm
    logical, intent(in) :: logged
    character(len=13), intent(out) :: usual  !! the list that `auto` takes, unless the roster is cheaper; blank if none can
    logical, intent(out) :: couples          !! whether it can be a level of a coupled run
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(model_t), pointer :: model
    type(status_t) :: status
    integer :: needs, k

    model => model_at(handle)
    needs = model%needs + merge(infection_log, 0, logged)
    usual = ""
    do k = size(lists), 1, -1
      if (can_run(lists(k), needs)) usual = lists(k)
    end do
    couples = iand(needs, not(abilities_of_levels)) == 0
    call check_algorithm(algorithm, needs, status)
    call report(status, code, message)
  end subroutine ask_engines

  subroutine new_initial(drawn, n_drawn, nodes, n_named, compartments, n_placed, n_nodes, reactivate, handle, code, message)
    !f2py threadsafe
    use, intrinsic :: iso_c_binding, only: c_loc
    use hypersis_initial, only: initial_t, create_initial
    use hypersis_status, only: status_t, failed
    use py_support, only: handle_of, report
    integer(ik), intent(in) :: n_drawn, n_named, n_placed, n_nodes, drawn(n_drawn), nodes(n_named)
    integer(i1), intent(in) :: compartments(n_placed)
    logical, intent(in) :: reactivate
    integer(lk), intent(out) :: handle
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(initial_t), pointer :: initial
    type(status_t) :: status

    allocate (initial)
    call create_initial(initial, drawn, nodes, compartments, n_nodes, status)
    initial%reactivate = reactivate
    handle = handle_of(c_loc(initial))
    if (failed(status)) deallocate (initial)
    call report(status, code, message)
  end subroutine new_initial

  subroutine free_initial(handle)
    use hypersis_initial, only: initial_t
    use py_support, only: initial_at
    integer(lk), intent(in) :: handle

    type(initial_t), pointer :: initial

    initial => initial_at(handle)
    deallocate (initial)
  end subroutine free_initial

end module py_model
