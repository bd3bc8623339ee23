!> Time averages of one run over a window, block by block, with a rule for what follows extinction.
!> The work can be paused, so that a caller stays responsive.
!>
!> A store of states can lose the region of a hypergraph in which the contagion lasts longest, and never find it again.
!> So in the first quarter of the relaxation, some restarts are from the initial state. Such a *scout* is stored only once
!> it has shrunk to the usual size of the stored states, or it would swamp them with its transient.
module hypersis_window
  use hypersis_census, only: immune_nodes
  use hypersis_epidemic, only: epidemic_t, initial_t, infect_initial, list_infected, pass_time
  use hypersis_history, only: history_t, create_history, postpone, recall, remember, typical_size
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_process, only: process_t, advance_leg, is_extinct, resume, revive, start_run
  use hypersis_status, only: status_t, fail, failed, status_bad_argument
  use hypersis_tally, only: clear_tally
  implicit none (type, external)
  private
  public :: window_t, open_window, continue_window

  !> On extinction: stay so, jump to a stored state, infect a random node, or undo the last recovery.
  integer(ik), parameter, public :: absorbing = 0, from_history = 1, reactivation = 2, reflecting = 3
  !> The sums of a block: its length, the integrals of the number infected and of its square, the time spent with
  !> one node infected, and the restarts.
  integer, parameter, public :: n_block_sums = 5

  integer, parameter :: most_scouts = 64

  type :: window_t
    integer(ik) :: method = absorbing
    real(dp) :: start = 0, length = 1
    integer(ik) :: block = 0  !! the one being filled; 0 during the relaxation
    real(dp) :: restarts = 0, alone = 0
    type(history_t) :: history
    type(initial_t) :: initial
    real(dp) :: scout_due = 0
    integer(ik) :: scout_limit = huge(1_ik)  !! while a scout is out, larger states are not stored
  end type window_t

contains

  subroutine open_window(window, process, initial, seed, run, method, start, length, by_node, n_states, least_interval, status)
    type(window_t), intent(out) :: window
    type(process_t), intent(inout) :: process
    type(initial_t), intent(in) :: initial
    integer(lk), intent(in) :: seed, run
    integer(ik), intent(in) :: method
    real(dp), intent(in) :: start, length
    logical, intent(in) :: by_node
    integer(ik), intent(in) :: n_states      !! the most that `from_history` stores,
    real(dp), intent(in) :: least_interval   !! and no closer in time than this
    type(status_t), intent(inout) :: status

    window%method = method
    window%start = start
    window%initial = initial
    window%length = length
    call clear_tally(process%epidemic%tally, ubound(process%epidemic%state, dim=1, kind=ik), by_node, status)
    if (method == from_history) call create_history(window%history, n_states, least_interval, status)
    if (method /= from_history) window%history%due = huge(start)
    if (.not. failed(status)) call start_run(process, initial, seed, run, status)
    if (method /= absorbing .and. is_extinct(process)) then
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
        block_end = window%start + window%length*window%block/size(blocks, 2)
        if (is_extinct(process) .and. window%method /= absorbing) then
          call restart(window, process)
        else if (epidemic%time >= block_end) then
          if (window%block > 0) then
            blocks(:, window%block) = [tally%time - sum(blocks(1, :window%block - 1)), tally%area, tally%square, &
                                       tally%spent(1) - window%alone, window%restarts]
          end if
          window%alone = tally%spent(1)
          window%restarts = 0
          tally%area = 0
          tally%square = 0
          window%block = window%block + 1
          tally%on = window%block <= size(blocks, 2)
          if (.not. tally%on) call credit_infected(epidemic, tally%time)
        else if (epidemic%time >= window%history%due) then
          if (epidemic%n_infected <= window%scout_limit .or. epidemic%time >= window%start) then
            call remember(window%history, epidemic, immune_nodes(process), status)
          else
            call postpone(window%history, epidemic%time)
          end if
        else if (is_extinct(process)) then
          call pass_time(epidemic, block_end)
        else
          call advance_leg(process, min(block_end, window%history%due), status)
        end if
      end do
    end associate
  end subroutine continue_window

  subroutine restart(window, process)
    type(window_t), intent(inout) :: window
    type(process_t), intent(inout) :: process

    integer(ik), allocatable :: immune(:)

    select case (window%method)
    case (from_history)
      window%scout_limit = huge(1_ik)
      if (process%epidemic%time >= window%scout_due .and. process%epidemic%time < window%start/4) then
        window%scout_due = process%epidemic%time + window%start/(4*most_scouts)
        window%scout_limit = typical_size(window%history)
        call infect_initial(process%epidemic, window%initial)
        allocate (immune(0))
      else
        call recall(window%history, process%epidemic, immune)
      end if
      call resume(process, immune)
    case (reflecting)
      call revive(process, (process%epidemic%last_cured))
    case default
      call revive(process)
    end select
    window%restarts = window%restarts + 1
    call credit_infected(process%epidemic, -process%epidemic%tally%time)
  end subroutine restart

  pure subroutine credit_infected(epidemic, time)
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: time

    integer(ik) :: k

    if (.not. epidemic%tally%by_node) return
    call list_infected(epidemic)
    do k = 1, epidemic%n_infected
      epidemic%tally%activity(epidemic%infected(k)) = epidemic%tally%activity(epidemic%infected(k)) + time
    end do
  end subroutine credit_infected

end module hypersis_window
