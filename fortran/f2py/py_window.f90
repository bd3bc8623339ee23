!> Time averages of a process, as Python sees them.
module py_window
  use hypersis_kinds, only: i1, ik, lk, dp
  implicit none (type, external)
  private
  public :: new_window, free_window, begin, proceed, lengthen, get_tally

contains

  subroutine new_window(handle)
    use, intrinsic :: iso_c_binding, only: c_loc
    use hypersis_window, only: window_t
    use py_support, only: handle_of
    integer(lk), intent(out) :: handle

    type(window_t), pointer :: window

    allocate (window)
    handle = handle_of(c_loc(window))
  end subroutine new_window

  subroutine free_window(handle)
    use hypersis_window, only: window_t
    use py_support, only: window_at
    integer(lk), intent(in) :: handle

    type(window_t), pointer :: window

    window => window_at(handle)
    deallocate (window)
  end subroutine free_window

  subroutine begin(handle, process_handle, initial_handle, seed, run, method, start, length, by_number, by_node, n_states, &
                   interval, code, message)
    !f2py threadsafe
    use hypersis_process, only: process_t
    use hypersis_status, only: status_t
    use hypersis_window, only: window_t, open_window
    use py_support, only: initial_at, process_at, report, window_at
    integer(lk), intent(in) :: handle, process_handle, seed, run
    integer(lk), intent(in) :: initial_handle
    integer(ik), intent(in) :: method, n_states
    real(dp), intent(in) :: start, length, interval
    logical, intent(in) :: by_number, by_node
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(window_t), pointer :: window
    type(process_t), pointer :: process
    type(status_t) :: status

    window => window_at(handle)
    process => process_at(process_handle)
    call open_window(window, process, initial_at(initial_handle), seed, run, method, start, length, by_node, n_states, &
                     interval, status, by_number)
    call report(status, code, message)
  end subroutine begin

  subroutine proceed(handle, process_handle, budget, blocks, n_sums, n_blocks, share, finished, code, message)
    !f2py threadsafe
    use hypersis_process, only: process_t
    use hypersis_status, only: status_t
    use hypersis_window, only: window_t, continue_window
    use py_support, only: process_at, report, window_at
    integer(lk), intent(in) :: handle, process_handle
    integer(ik), intent(in) :: n_sums, n_blocks
    real(dp), intent(in) :: budget
    real(dp), intent(inout) :: blocks(n_sums, n_blocks)
    real(dp), intent(out) :: share
    logical, intent(out) :: finished
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(window_t), pointer :: window
    type(process_t), pointer :: process
    type(status_t) :: status

    window => window_at(handle)
    process => process_at(process_handle)
    call continue_window(window, process, budget, blocks, status)
    share = process%epidemic%time/(window%search%start + window%search%length)
    finished = window%block > n_blocks
    call report(status, code, message)
  end subroutine proceed

  subroutine lengthen(handle, process_handle, granted, code, message)
    use hypersis_process, only: process_t
    use hypersis_status, only: status_t
    use hypersis_window, only: window_t, lengthen_window
    use py_support, only: process_at, report, window_at
    integer(lk), intent(in) :: handle, process_handle
    logical, intent(out) :: granted
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(window_t), pointer :: window
    type(process_t), pointer :: process
    type(status_t) :: status

    window => window_at(handle)
    process => process_at(process_handle)
    call lengthen_window(window, process%epidemic, granted, status)
    call report(status, code, message)
  end subroutine lengthen

  !> Of the window that has just closed: the time at each number infected, from 0, each node's time infected and its
  !> last compartment (both from a dummy), and a census. Each is cut to the length asked for.
  subroutine get_tally(process_handle, n_numbers, n_counted, n_states, n_counts, spent, activity, state, census, alive, infected)
    use hypersis_census, only: take_census
    use hypersis_epidemic, only: is_extinct
    use hypersis_process, only: process_t
    use py_support, only: process_at
    integer(lk), intent(in) :: process_handle
    integer(ik), intent(in) :: n_numbers, n_counted, n_states, n_counts
    integer(ik), intent(out) :: census(n_counts)
    real(dp), intent(out) :: spent(n_numbers), activity(n_counted)
    integer(i1), intent(out) :: state(n_states)
    logical, intent(out) :: alive  !! whether it is not extinct
    integer(ik), intent(out) :: infected

    type(process_t), pointer :: process

    process => process_at(process_handle)
    spent = process%epidemic%tally%spent(:n_numbers - 1)
    activity = process%epidemic%tally%activity(:n_counted - 1)
    state = process%epidemic%state(:n_states - 1)
    infected = process%epidemic%n_infected
    alive = .not. is_extinct(process%epidemic)
    call take_census(process, census)
  end subroutine get_tally

end module py_window
