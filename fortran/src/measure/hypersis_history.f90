!> The earlier states of a run, to one of which it jumps on extinction (after de Oliveira and Dickman).
!>
!> States are stored at times that do not depend on the present state, in a queue. It spans a share of the run so far:
!> the span grows without bound, so the bias of a short memory fades, and the share falls as restarts mount up, so the
!> initial condition is forgotten. A state is a list of nodes, or a bit for each node where that is shorter.
module hypersis_history
  use hypersis_epidemic, only: epidemic_t, add_infected, cure_all, list_infected
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: one_of
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: history_t, create_history, remember, recall, stored_words

  integer(ik), parameter :: least_kept = 32

  type :: state_t
    real(dp) :: time = 0
    logical :: packed = .false.
    integer(ik) :: length = 0
    integer(ik), allocatable :: words(:)
  end type state_t

  type :: history_t
    type(state_t), allocatable :: queue(:)  !! a ring, from 0
    integer(ik) :: oldest = 0, length = 0
    integer(lk) :: restarts = 0
    real(dp) :: least_interval = 0
    real(dp) :: due = 0                     !! when to store the next state
  end type history_t

contains

  pure subroutine create_history(history, capacity, least_interval, status)
    type(history_t), intent(out) :: history
    integer(ik), intent(in) :: capacity
    real(dp), intent(in) :: least_interval  !! states closer in time than this are too alike to be worth storing
    type(status_t), intent(inout) :: status

    integer :: stat

    history%least_interval = least_interval
    allocate (history%queue(0:capacity - 1), stat=stat)
    call check_allocation(stat, "the stored states", status)
  end subroutine create_history

  pure subroutine remember(history, epidemic, status)
    type(history_t), intent(inout) :: history
    type(epidemic_t), intent(inout) :: epidemic
    type(status_t), intent(inout) :: status

    real(dp) :: span
    integer(ik) :: capacity

    capacity = size(history%queue, kind=ik)
    span = epidemic%time/max(2.0_dp, sqrt(real(history%restarts, dp))/4)
    do while (history%length > 0)
      if (history%length < capacity) then
        if (history%length < least_kept .or. history%queue(history%oldest)%time >= epidemic%time - span) exit
      end if
      deallocate (history%queue(history%oldest)%words)
      history%oldest = mod(history%oldest + 1_ik, capacity)
      history%length = history%length - 1
    end do
    call copy_state(epidemic, history%queue(mod(history%oldest + history%length, capacity)), status)
    history%length = history%length + 1
    ! At least one new state for each restart, on average.
    history%due = epidemic%time + max(history%least_interval, min(span/capacity, epidemic%time/real(history%restarts + 1, dp)))
  end subroutine remember

  pure subroutine copy_state(epidemic, state, status)
    type(epidemic_t), intent(inout) :: epidemic
    type(state_t), intent(out) :: state
    type(status_t), intent(inout) :: status

    integer(ik) :: n_nodes, node
    integer :: stat

    n_nodes = ubound(epidemic%state, dim=1, kind=ik)
    state%time = epidemic%time
    state%packed = epidemic%n_infected > n_nodes/32 + 1
    state%length = min(epidemic%n_infected, n_nodes/32 + 1_ik)
    allocate (state%words(state%length), source=0_ik, stat=stat)
    call check_allocation(stat, "the stored states", status)
    if (failed(status)) return
    if (state%packed) then
      do node = 1, n_nodes
        associate (word => state%words(shiftr(node, 5) + 1))
          word = ior(word, shiftl(int(epidemic%state(node), ik), iand(node, 31_ik)))
        end associate
      end do
    else
      call list_infected(epidemic)
      state%words(:) = epidemic%infected(:state%length)
    end if
    epidemic%work = epidemic%work + 100 + merge(n_nodes, state%length, state%packed)
  end subroutine copy_state

  !> Puts an extinct epidemic into a random stored state.
  subroutine recall(history, epidemic)
    type(history_t), intent(inout) :: history
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k, word

    call cure_all(epidemic)
    history%restarts = history%restarts + 1
    k = one_of(epidemic%rng, history%length)
    associate (state => history%queue(mod(history%oldest + k - 1_ik, size(history%queue, kind=ik))))
      do k = 1, state%length
        word = state%words(k)
        if (.not. state%packed) call add_infected(epidemic, word)
        do while (state%packed .and. word /= 0)
          call add_infected(epidemic, 32_ik*(k - 1_ik) + trailz(word))
          word = ibclr(word, trailz(word))
        end do
      end do
    end associate
  end subroutine recall

  !> The size of the store, in words of four bytes.
  pure integer(lk) function stored_words(history)
    type(history_t), intent(in) :: history

    integer(ik) :: k

    stored_words = 0
    do k = 0, size(history%queue, kind=ik) - 1
      if (allocated(history%queue(k)%words)) stored_words = stored_words + size(history%queue(k)%words)
    end do
  end function stored_words

end module hypersis_history
