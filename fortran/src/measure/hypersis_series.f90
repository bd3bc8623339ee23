!> The state of many runs on a grid of times. The work can be paused, so that a caller stays responsive.
module hypersis_series
  use hypersis_epidemic, only: epidemic_t, initial_t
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
  subroutine record_series(process, initial, seed, first_run, times, budget, cursor, n_infected, extinction, states, status)
    type(process_t), intent(inout) :: process
    type(initial_t), intent(in) :: initial
    integer(lk), intent(in) :: seed, first_run
    real(dp), intent(in) :: times(:)                !! rising, and not negative
    real(dp), intent(in) :: budget                  !! return after about this much work
    type(cursor_t), intent(inout) :: cursor
    integer(ik), intent(inout) :: n_infected(:, :)  !! by time and run
    real(dp), intent(inout) :: extinction(:)        !! the time at which each run died out, or `not_extinct`
    integer(i1), intent(inout) :: states(:, :, :)   !! by byte, time and run, a bit for each node; or with no bytes
    type(status_t), intent(inout) :: status

    real(dp) :: spent, before
    integer(ik) :: run

    spent = 0
    associate (epidemic => process%epidemic, next => cursor%next_time)
      do while (cursor%runs_done < size(extinction) .and. spent < budget .and. .not. failed(status))
        run = cursor%runs_done + 1
        before = epidemic%work
        if (next == 0) then
          call start_run(process, initial, seed, first_run + cursor%runs_done, status)
          before = 0
          next = 1
        else if (epidemic%n_infected == 0 .and. initial%reactivate) then
          call revive(process)
        else if (epidemic%n_infected > 0 .and. epidemic%time < times(next)) then
          call advance_leg(process, times(next), status)
        else
          n_infected(next, run) = epidemic%n_infected
          if (size(states, 1) > 0) call pack_states(epidemic, states(:, next, run))
          spent = spent + 5*(1 + size(states, 1))
          next = next + 1
          if (next > size(times)) then
            extinction(run) = merge(epidemic%time, not_extinct, epidemic%n_infected == 0)
            cursor = cursor_t(runs_done=run)
          end if
        end if
        spent = spent + epidemic%work - before
      end do
    end associate
  end subroutine record_series

  !> Node v is bit mod(v - 1, 8) of byte (v - 1)/8 + 1.
  pure subroutine pack_states(epidemic, bytes)
    type(epidemic_t), intent(in) :: epidemic
    integer(i1), intent(out) :: bytes(0:)

    integer(ik) :: k

    bytes = 0
    if (epidemic%n_infected == 0) return
    do k = 0, ubound(epidemic%state, dim=1, kind=ik) - 1
      bytes(shiftr(k, 3)) = ior(bytes(shiftr(k, 3)), shiftl(epidemic%state(k + 1), iand(k, 7_ik)))
    end do
  end subroutine pack_states

end module hypersis_series
