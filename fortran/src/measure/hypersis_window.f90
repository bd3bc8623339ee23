!> Time averages of one run over a window, block by block, with a rule for what follows extinction.
!> The work can be paused, so that a caller stays responsive.
module hypersis_window
  use hypersis_epidemic, only: epidemic_t, is_extinct, list_infected, pass_time
  use hypersis_history, only: history_t, begin_life, found_history, recall, remember
  use hypersis_initial, only: initial_t, infect_initial
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_process, only: process_t, advance_leg, resume, revive, start_run
  use hypersis_search, only: search_t, begin_search, end_life, generosity, is_surprise, try_longer
  use hypersis_status, only: status_t, fail, failed, status_bad_argument
  use hypersis_tally, only: clear_tally, clear_totals
  implicit none (type, external)
  private
  public :: window_t, open_window, continue_window, lengthen_window

  !> On extinction: stay so, jump to a stored state, infect a random node, or undo the last recovery.
  integer(ik), parameter, public :: absorbing = 0, from_history = 1, reactivation = 2, reflecting = 3
  !> The sums of a block: its length, the integrals of the number infected and of its square, the time spent with
  !> one node infected, and the restarts, by the place of the last recovery: its node's number modulo `n_places`.
  integer, parameter :: n_places = 7
  integer, parameter, public :: n_block_sums = 4 + n_places

  type :: window_t
    integer(ik) :: method = absorbing
    type(search_t) :: search  !! has the start and the length of the window
    integer(ik) :: block = 0  !! the one being filled; 0 during the relaxation
    real(dp) :: restarts(0:n_places - 1) = 0, alone = 0
    real(dp) :: counted = 0   !! the length of the blocks that have closed
    type(history_t) :: history
    type(initial_t) :: initial  !! only for `from_history`
  end type window_t

contains

  subroutine open_window(window, process, initial, seed, run, method, start, length, by_node, n_states, interval, status, by_number)
    type(window_t), intent(out) :: window
    type(process_t), intent(inout) :: process
    type(initial_t), intent(in) :: initial
    integer(lk), intent(in) :: seed, run
    integer(ik), intent(in) :: method
    real(dp), intent(in) :: start, length
    logical, intent(in) :: by_node
    integer(ik), intent(in) :: n_states      !! the most that `from_history` stores,
    real(dp), intent(in) :: interval         !! and the time between the first of them
    type(status_t), intent(inout) :: status
    logical, intent(in), optional :: by_number  !! false if nobody will read the time at each number infected above 1

    logical :: brief

    window%method = method
    if (method == from_history) window%initial = initial
    window%search = search_t(start, length, start, length)
    brief = .false.
    if (present(by_number)) brief = .not. (by_number .or. by_node)
    associate (tally => process%epidemic%tally)
      if (brief .and. allocated(tally%spent) .and. .not. tally%by_node) then
        call clear_totals(tally)  ! so that a small outbreak costs what it touches
      else
        call clear_tally(tally, ubound(process%epidemic%state, dim=1, kind=ik), by_node, status)
      end if
    end associate
    if (.not. failed(status)) call start_run(process, initial, seed, run, status)
    if (method == from_history) call found(window, process%epidemic, interval, n_states/2, status)
    if (method /= absorbing .and. is_extinct(process%epidemic)) then
      call fail(status, status_bad_argument, "a quasistationary run needs at least one infected node to start from")
    end if
  end subroutine open_window

  !> Call again until `window%block` is past the last. The run's tally then holds the sums over the whole window.
  subroutine continue_window(window, process, budget, blocks, status)
    type(window_t), intent(inout) :: window
    type(process_t), intent(inout) :: process
    real(dp), intent(in) :: budget           !! return after about this much work
    real(dp), intent(inout) :: blocks(:, :)  !! by sum and block
    type(status_t), intent(inout) :: status

    real(dp) :: enough, block_end

    associate (epidemic => process%epidemic, tally => process%epidemic%tally)
      enough = epidemic%work + budget
      do while (window%block <= size(blocks, 2) .and. epidemic%work < enough .and. .not. failed(status))
        block_end = window%search%start + window%search%length*window%block/size(blocks, 2)
        if (is_extinct(process%epidemic) .and. window%method /= absorbing) then
          call restart(window, process, status)
        else if (epidemic%time >= block_end) then
          if (window%block > 0) then
            blocks(:, window%block) = [tally%time - window%counted, tally%area, tally%square, &
                                       tally%spent(1) - window%alone, window%restarts]
            window%counted = window%counted + blocks(1, window%block)
          else
            window%counted = 0
          end if
          window%alone = tally%spent(1)
          window%restarts = 0
          tally%area = 0
          tally%square = 0
          window%block = window%block + 1
          tally%on = window%block <= size(blocks, 2)
          if (.not. tally%on) call credit_infected(epidemic, tally%time)
        else if (is_surprise(window%search, window%history, epidemic%time)) then
          call found(window, epidemic, window%history%interval, window%history%capacity, status)
        else if (epidemic%time >= window%history%due) then
          call remember(window%history, epidemic, status)
          if (epidemic%frozen) window%history%due = huge(1.0_dp)  ! it will never restart
        else if (is_extinct(epidemic)) then  ! what the others still do changes none of the sums
          call pass_time(epidemic, block_end)
        else
          call advance_leg(process, min(block_end, window%history%due), status)
        end if
      end do
    end associate
  end subroutine continue_window

  !> Counts a window that has closed as relaxation, and opens a longer one, if the run is cheap.
  pure subroutine lengthen_window(window, epidemic, granted, status)
    type(window_t), intent(inout) :: window
    type(epidemic_t), intent(inout) :: epidemic
    logical, intent(out) :: granted
    type(status_t), intent(inout) :: status

    call try_longer(window%search, epidemic, granted)
    if (granted) call start_again(window, epidemic, status)
  end subroutine lengthen_window

  subroutine restart(window, process, status)
    type(window_t), intent(inout) :: window
    type(process_t), intent(inout) :: process
    type(status_t), intent(inout) :: status

    associate (restarts => window%restarts(modulo(process%epidemic%last_cured, n_places)))
      restarts = restarts + process%epidemic%tally%weight
    end associate
    select case (window%method)
    case (from_history)
      call end_life(window%search, window%history, process%epidemic)
      if (window%search%on) call start_again(window, process%epidemic, status)
      call begin_life(window%history, process%epidemic, window%search%on, status)
      if (failed(status)) return
      if (window%search%scouting) then
        call infect_initial(process%epidemic, window%initial)
      else
        call recall(window%history, process%epidemic)
      end if
      process%epidemic%tally%weight = window%history%weight
      call resume(process)
    case default
      call revive(process, undo=window%method == reflecting)
    end select
    call credit_infected(process%epidemic, -process%epidemic%tally%time)
  end subroutine restart

  !> Makes this life the first, and searches anew.
  pure subroutine found(window, epidemic, interval, capacity, status)
    type(window_t), intent(inout) :: window
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: interval
    integer(ik), value :: capacity
    type(status_t), intent(inout) :: status

    call found_history(window%history, epidemic%time, interval, capacity, max(0.1_dp, generosity(epidemic)), status)
    call begin_search(window%search, epidemic)
    call start_again(window, epidemic, status)
  end subroutine found

  !> Goes back to the relaxation, if the window has opened.
  pure subroutine start_again(window, epidemic, status)
    type(window_t), intent(inout) :: window
    type(epidemic_t), intent(inout) :: epidemic
    type(status_t), intent(inout) :: status

    if (window%block > 0) call clear_tally(epidemic%tally, size(epidemic%state, kind=ik) - 1, (epidemic%tally%by_node), status)
    epidemic%tally%weight = window%history%weight
    window%block = 0
  end subroutine start_again

  pure subroutine credit_infected(epidemic, time)
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: time

    integer(ik) :: k

    if (.not. epidemic%tally%by_node) return
    call list_infected(epidemic)
    do k = 1, epidemic%n_infected + epidemic%n_others
      associate (node => epidemic%infected(k))
        epidemic%tally%activity(node) = epidemic%tally%activity(node) + time*epidemic%is_infected(epidemic%state(node))
      end associate
    end do
  end subroutine credit_infected

end module hypersis_window
