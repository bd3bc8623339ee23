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
  public :: history_t, create_history, remember, postpone, recall, typical_size, stored_words

  integer(ik), parameter :: least_kept = 32

  type :: node_set_t
    integer(ik) :: size = 0
    integer(ik), allocatable :: words(:)  !! the nodes; or bits, if there are fewer words than nodes in the set
  end type node_set_t

  type :: state_t
    real(dp) :: time = 0
    type(node_set_t) :: infected = node_set_t(), immune = node_set_t()
  end type state_t

  type :: history_t
    type(state_t), allocatable :: queue(:)  !! a ring, from 0
    integer(ik) :: oldest = 0, length = 0
    integer(lk) :: restarts = 0
    real(dp) :: least_interval = 0
    real(dp) :: interval = 0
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

  pure subroutine remember(history, epidemic, immune, status)
    type(history_t), intent(inout) :: history
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: immune(:)
    type(status_t), intent(inout) :: status

    real(dp) :: span
    integer(ik) :: capacity

    capacity = size(history%queue, kind=ik)
    span = epidemic%time/max(2.0_dp, sqrt(real(history%restarts, dp))/4)
    do while (history%length > 0)
      if (history%length < capacity) then
        if (history%length < least_kept .or. history%queue(history%oldest)%time >= epidemic%time - span) exit
      end if
      history%queue(history%oldest) = state_t()
      history%oldest = mod(history%oldest + 1_ik, capacity)
      history%length = history%length - 1
    end do
    call list_infected(epidemic)
    associate (state => history%queue(mod(history%oldest + history%length, capacity)), n_nodes => size(epidemic%state) - 1)
      state%time = epidemic%time
      call compress(epidemic%infected(:epidemic%n_infected), n_nodes, state%infected, status)
      call compress(immune, n_nodes, state%immune, status)
    end associate
    epidemic%work = epidemic%work + 100 + epidemic%n_infected + size(immune)
    history%length = history%length + 1
    ! At least one new state for each restart, on average.
    history%interval = max(history%least_interval, min(span/capacity, epidemic%time/real(history%restarts + 1, dp)))
    call postpone(history, epidemic%time)
  end subroutine remember

  pure subroutine postpone(history, now)
    type(history_t), intent(inout) :: history
    real(dp), intent(in) :: now

    history%due = now + history%interval
  end subroutine postpone

  !> The geometric mean of the numbers infected in the store, which a transient sways little.
  pure integer(ik) function typical_size(history)
    type(history_t), intent(in) :: history

    typical_size = ceiling(exp(sum(log(real(max(history%queue%infected%size, 1_ik), dp)))/max(history%length, 1_ik)), ik)
  end function typical_size

  pure subroutine compress(nodes, n_nodes, set, status)
    integer(ik), intent(in) :: nodes(:), n_nodes
    type(node_set_t), intent(out) :: set
    type(status_t), intent(inout) :: status

    integer :: k, stat

    set%size = size(nodes, kind=ik)
    if (set%size == 0) return
    allocate (set%words(0:min(set%size - 1, n_nodes/32)), source=0_ik, stat=stat)
    call check_allocation(stat, "the stored states", status)
    if (failed(status)) return
    if (size(set%words) == set%size) then
      set%words(:) = nodes
    else
      do k = 1, set%size
        set%words(shiftr(nodes(k), 5)) = ibset(set%words(shiftr(nodes(k), 5)), iand(nodes(k), 31))
      end do
    end if
  end subroutine compress

  pure subroutine expand(set, nodes)
    type(node_set_t), intent(in) :: set
    integer(ik), intent(inout) :: nodes(:)

    integer(ik) :: k, word, found

    if (set%size == 0) return
    if (size(set%words) == set%size) then
      nodes(:set%size) = set%words
      return
    end if
    found = 0
    do k = 0, size(set%words, kind=ik) - 1
      word = set%words(k)
      do while (word /= 0)
        found = found + 1
        nodes(found) = 32_ik*k + trailz(word)
        word = ibclr(word, trailz(word))
      end do
    end do
  end subroutine expand

  !> Puts an extinct epidemic into a random stored state.
  subroutine recall(history, epidemic, immune)
    type(history_t), intent(inout) :: history
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), allocatable, intent(out) :: immune(:)

    integer(ik) :: k

    call cure_all(epidemic)
    history%restarts = history%restarts + 1
    k = one_of(epidemic%rng, history%length)
    associate (state => history%queue(mod(history%oldest + k - 1_ik, size(history%queue, kind=ik))))
      call expand(state%infected, epidemic%infected)
      do k = 1, state%infected%size
        call add_infected(epidemic, (epidemic%infected(k)))
      end do
      allocate (immune(state%immune%size))
      call expand(state%immune, immune)
    end associate
  end subroutine recall

  !> The size of the stored sets of infected nodes, in words of four bytes.
  pure integer(lk) function stored_words(history)
    type(history_t), intent(in) :: history

    integer(ik) :: k

    stored_words = 0
    do k = 0, size(history%queue, kind=ik) - 1
      associate (set => history%queue(k)%infected)
        if (allocated(set%words)) stored_words = stored_words + size(set%words)
      end associate
    end do
  end function stored_words

end module hypersis_history
