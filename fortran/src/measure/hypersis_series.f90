!> The state of many runs on a grid of times. The work can be paused, so that a caller stays responsive.
module hypersis_series
  use hypersis_census, only: get_memberships, take_census
  use hypersis_epidemic, only: epidemic_t, full_log, is_extinct
  use hypersis_initial, only: initial_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_process, only: process_t, advance_leg, revive, start_run
  use hypersis_status, only: status_t, failed
  implicit none (type, external)
  private
  public :: cursor_t, record_series

  real(dp), parameter, public :: not_extinct = -1

  !> How far the recording has come.
  type :: cursor_t
    integer(ik) :: runs_done = 0
    integer(ik) :: next_time = 0  !! the next output of the current run; 0 before it starts
  end type cursor_t

contains

  !> Call again, with the same arguments, until `cursor%runs_done` is the number of runs.
  subroutine record_series(process, initial, seed, first_run, times, budget, cursor, n_infected, extinction, states, status, &
                           census, memberships, to_the_end)
    type(process_t), intent(inout) :: process
    type(initial_t), intent(in) :: initial
    integer(lk), intent(in) :: seed, first_run
    real(dp), intent(in) :: times(:)                !! rising, and not negative
    real(dp), intent(in) :: budget                  !! return after about this much work, or when the log is full
    type(cursor_t), intent(inout) :: cursor
    integer(ik), intent(inout) :: n_infected(:, :)  !! by time and run
    real(dp), intent(inout) :: extinction(:)        !! the time at which each run died out, or `not_extinct`
    integer(i1), intent(inout) :: states(:, :, :)   !! by byte, time and run, as from `pack_states`; or with no bytes
    type(status_t), intent(inout) :: status
    !> By count, time and run, as from `take_census`. One more time follows, for the end of the run.
    integer(ik), intent(inout), optional :: census(:, :, :)
    integer(ik), intent(inout), optional :: memberships(:, :)  !! at the last time, for as many runs as it has columns
    logical, intent(in), optional :: to_the_end                !! go on after the last time, until the run is extinct or frozen

    real(dp), parameter :: never = 1e190_dp
    real(dp) :: spent, before, due
    integer(ik) :: run
    logical :: goes_on  !! after an extinction

    if (failed(status)) return
    spent = 0
    associate (epidemic => process%epidemic, next => cursor%next_time)
      do while (cursor%runs_done < size(extinction) .and. spent < budget .and. epidemic%n_logged < full_log)
        run = cursor%runs_done + 1
        before = epidemic%work
        due = times(min(max(next, 1), size(times)))
        if (next > size(times) .and. present(to_the_end)) due = merge(never, due, to_the_end)
        goes_on = epidemic%n_compartments > 2 .and. .not. epidemic%frozen .and. next <= size(times)
        if (next == 0) then
          call start_run(process, initial, seed, first_run + cursor%runs_done, status)
          extinction(run) = not_extinct
          before = 0
          next = 1
        else if (is_extinct(epidemic) .and. initial%reactivate) then
          call revive(process, undo=.false.)
        else if (is_extinct(epidemic) .and. extinction(run) < 0) then
          extinction(run) = epidemic%time
        else if (epidemic%time < due .and. (.not. is_extinct(epidemic) .or. goes_on)) then
          call advance_leg(process, due, status)
        else
          if (present(census)) call take_census(process, census(:, next, run))
          if (next > size(times)) then
            cursor = cursor_t(runs_done=run)
            cycle
          end if
          n_infected(next, run) = epidemic%n_infected
          if (size(states, 1) > 0) call pack_states(epidemic, states(:, next, run))
          if (present(memberships) .and. next == size(times)) then
            if (run <= size(memberships, 2)) call get_memberships(process, memberships(:, run))
          end if
          spent = spent + 5*(1 + size(states, 1))
          next = next + 1
        end if
        if (failed(status)) return
        spent = spent + epidemic%work - before
      end do
    end associate
  end subroutine record_series

  !> A plane for each bit of a compartment's number, lowest first. Node v is bit mod(v - 1, 8) of byte (v - 1)/8 of each.
  pure subroutine pack_states(epidemic, bytes)
    type(epidemic_t), intent(in) :: epidemic
    integer(i1), intent(out) :: bytes(0:)

    integer(lk) :: start
    integer(ik) :: k, n_nodes
    integer :: plane

    bytes = 0
    if (epidemic%n_infected + epidemic%n_others == 0) return
    n_nodes = ubound(epidemic%state, dim=1, kind=ik)
    do plane = 0, bit_size(k) - 1 - leadz(epidemic%n_compartments - 1_ik)
      start = plane*((n_nodes + 7_lk)/8)
      do k = 0, n_nodes - 1
        associate (byte => bytes(start + shiftr(k, 3)))
          byte = ior(byte, shiftl(ibits(epidemic%state(k + 1), plane, 1), iand(k, 7_ik)))
        end associate
      end do
    end do
  end subroutine pack_states

end module hypersis_series
