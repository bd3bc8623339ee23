!> The walks of `lifetime`, as Python sees them.
module py_walkers
  use hypersis_kinds, only: i1, ik, lk, dp
  implicit none (type, external)
  private
  public :: seed_walks, new_walk, free_walk, continue_walk, get_state

contains

  subroutine seed_walks(process_handle, initial_handle, seed, run)
    use hypersis_initial, only: begin_epidemic
    use hypersis_process, only: process_t, disengage
    use py_support, only: initial_at, process_at
    integer(lk), intent(in) :: process_handle, initial_handle, seed, run

    type(process_t), pointer :: process

    process => process_at(process_handle)
    call disengage(process)
    call begin_epidemic(process%epidemic, initial_at(initial_handle), seed, run)
  end subroutine seed_walks

  subroutine new_walk(rungs, log_units, n, home, n_roots, n_trips, crowd, chained, worth, earlier_handle, way, handle)
    use, intrinsic :: iso_c_binding, only: c_f_pointer, c_loc
    use hypersis_walkers, only: walk_t, begin_walk
    use py_support, only: address_of, handle_of
    integer(ik), intent(in) :: n, rungs(n), home, n_trips
    real(dp), intent(in) :: log_units(n), crowd, worth(2)
    integer(lk), intent(in) :: n_roots
    logical, intent(in) :: chained
    integer(lk), intent(in) :: earlier_handle  !! the roots come from those of that walk that ended
    integer(ik), intent(in) :: way             !! in this way; with 0, from the initial state
    integer(lk), intent(out) :: handle

    type(walk_t), pointer :: walk, earlier

    allocate (walk)
    call begin_walk(walk, rungs, log_units, home, n_roots, n_trips, crowd, chained, worth)
    if (way > 0) then
      call c_f_pointer(address_of(earlier_handle), earlier)
      walk%origins = earlier%kept(:, way)
    end if
    handle = handle_of(c_loc(walk))
  end subroutine new_walk

  subroutine free_walk(handle)
    use, intrinsic :: iso_c_binding, only: c_f_pointer
    use hypersis_walkers, only: walk_t
    use py_support, only: address_of
    integer(lk), intent(in) :: handle

    type(walk_t), pointer :: walk

    call c_f_pointer(address_of(handle), walk)
    deallocate (walk)
  end subroutine free_walk

  subroutine continue_walk(handle, process_handle, initial_handle, budget, n, stage, n_begun, tally, ended, work, code, message)
    !f2py threadsafe
    use, intrinsic :: iso_c_binding, only: c_f_pointer
    use hypersis_process, only: process_t
    use hypersis_status, only: status_t
    use hypersis_walkers, only: walk_t, go_on
    use py_support, only: address_of, initial_at, process_at, report
    integer(lk), intent(in) :: handle, process_handle, initial_handle
    real(dp), intent(in) :: budget
    integer(ik), intent(in) :: n
    integer(ik), intent(out) :: stage
    integer(lk), intent(out) :: n_begun
    real(dp), intent(out) :: tally(4, n), ended(3), work
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(walk_t), pointer :: walk
    type(process_t), pointer :: process
    type(status_t) :: status

    call c_f_pointer(address_of(handle), walk)
    process => process_at(process_handle)
    call go_on(walk, process, initial_at(initial_handle), budget, status)
    stage = walk%stage
    n_begun = walk%n_begun
    tally = walk%tally
    ended = walk%ended
    work = process%epidemic%work
    call report(status, code, message)
  end subroutine continue_walk

  subroutine get_state(process_handle, n, state)
    use hypersis_process, only: process_t
    use py_support, only: process_at
    integer(lk), intent(in) :: process_handle
    integer(ik), intent(in) :: n
    integer(i1), intent(out) :: state(n)

    type(process_t), pointer :: process

    process => process_at(process_handle)
    state = process%epidemic%state(1:)
  end subroutine get_state

end module py_walkers
