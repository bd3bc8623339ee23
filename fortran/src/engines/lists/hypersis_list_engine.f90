!> The event loop that the hyperedge-based and node-based algorithms share (Maia, Cota, Moreno and Ferreira,
!> arXiv:2509.20174). Each keeps a set of candidates whose charges bound the true infection rates from above.
!> An attempt that fails is a phantom event, in which only time advances.
!>
!> The words of this folder:
!>   candidate  a hyperedge or a node that is on the list, from which the next attempt is drawn
!>   charge     the rate of a candidate's attempts
!>   try        an attempt that an infected node sends to one of its hyperedges; see `hypersis_outward`
module hypersis_list_engine
  use hypersis_engine, only: engine_t, event_work, leg_work
  use hypersis_epidemic, only: epidemic_t, add_infected, count_change, cure_all, cure_listed, list_infected, wait_for_event
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_model, only: continuous_time, transmits
  use hypersis_random, only: one_of, uniform
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_weighted_set, only: weighted_set_t
  implicit none (type, external)
  private
  public :: list_engine_t, prepare_counts, uncount

  type, abstract, extends(engine_t) :: list_engine_t
    logical :: improved = .true.           !! whether the list is split into classes of similar weight
    integer(ik) :: n_uncounted_classes = 0 !! the hyperedges of the first few size classes may do without counts
    integer(ik) :: n_uncounted = 0
    type(weighted_set_t) :: candidates
    integer(ik), allocatable :: counts(:)  !! the infected members of each hyperedge
    integer(ik), allocatable :: theta(:)   !! of each size class; out of reach where the class never transmits
  contains
    procedure, nopass :: abilities
    procedure :: make_plan
    procedure :: take_over
    procedure :: advance
    procedure :: charge
    procedure(attempt_interface), deferred :: attempt
    !> Updates `counts` and `candidates` for a node whose state has just changed.
    procedure(update_interface), deferred :: update
  end type list_engine_t

  abstract interface
    subroutine attempt_interface(self, epidemic, draw, node)
      import :: list_engine_t, epidemic_t, ik, dp
      implicit none (type, external)
      class(list_engine_t), intent(inout) :: self
      type(epidemic_t), intent(inout) :: epidemic
      real(dp), intent(in) :: draw      !! uniform below the total charge
      integer(ik), intent(out) :: node  !! the susceptible node to infect, or 0 for a phantom event
    end subroutine attempt_interface

    subroutine update_interface(self, epidemic, node)
      import :: list_engine_t, epidemic_t, ik
      implicit none (type, external)
      class(list_engine_t), intent(inout) :: self
      type(epidemic_t), intent(inout) :: epidemic
      integer(ik), intent(in) :: node
    end subroutine update_interface
  end interface

contains

  pure integer function abilities()
    abilities = continuous_time
  end function abilities

  pure subroutine make_plan(self)
    class(list_engine_t), intent(inout) :: self

    self%improved = index(self%algorithm, "-oga") == 0
  end subroutine make_plan

  subroutine prepare_counts(self, status)
    class(list_engine_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(ik) :: c
    integer :: stat

    self%n_uncounted = self%graph%edges_before(self%n_uncounted_classes + 1)
    allocate (self%counts(self%n_uncounted + 1:self%graph%n_edges), self%theta(self%graph%n_classes), source=0_ik, stat=stat)
    call check_allocation(stat, "the counts of infected members", status)
    if (failed(status)) return
    do c = 1, self%graph%n_classes
      self%theta(c) = merge(self%model%theta(c), huge(1_ik), transmits(self%model, self%graph, c))
    end do
  end subroutine prepare_counts

  !> Replays the infections one by one, so that the set-up needs no code of its own.
  subroutine take_over(self, epidemic)
    class(list_engine_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k, n_infected, node

    call list_infected(epidemic)
    n_infected = epidemic%n_infected
    call cure_all(epidemic)
    do k = 1, n_infected
      node = epidemic%infected(k)
      call add_infected(epidemic, node)
      call self%update(epidemic, node)
    end do
  end subroutine take_over

  !> Zeroes `counts`, at a cost that follows the number infected while that is small.
  subroutine uncount(self, epidemic)
    class(list_engine_t), intent(inout) :: self
    type(epidemic_t), intent(in) :: epidemic

    integer(lk) :: j
    integer(ik) :: k, node

    if (epidemic%n_infected > self%graph%n_nodes/32) then
      self%counts = 0
      return
    end if
    do k = 1, epidemic%n_infected
      node = epidemic%infected(k)
      do j = self%graph%last_incident(node - 1) + 1, self%graph%last_incident(node)
        if (self%graph%incident(j) > self%n_uncounted) self%counts(self%graph%incident(j)) = 0
      end do
    end do
  end subroutine uncount

  !> The rate of attempts.
  pure real(dp) function charge(self)
    class(list_engine_t), intent(in) :: self

    charge = self%candidates%total
  end function charge

  subroutine advance(self, epidemic, t_end)
    class(list_engine_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    real(dp) :: leg_end, attempts, total, draw
    integer(ik) :: node, place
    logical :: happens

    leg_end = epidemic%work + leg_work
    do while (epidemic%work < leg_end .and. epidemic%n_infected > 0)
      epidemic%work = epidemic%work + event_work
      attempts = self%charge()
      total = attempts + self%model%alpha*epidemic%n_infected
      call wait_for_event(epidemic, total, t_end, happens)
      if (.not. happens) return

      draw = uniform(epidemic%rng)*total
      if (draw < attempts) then
        call self%attempt(epidemic, draw, node)
        if (node == 0) then
          epidemic%phantom_events = epidemic%phantom_events + 1
          cycle
        end if
        call add_infected(epidemic, node)
      else
        place = one_of(epidemic%rng, epidemic%n_infected)
        call cure_listed(epidemic, place, node)
      end if
      call count_change(epidemic, node)
      call self%update(epidemic, node)
    end do
  end subroutine advance

end module hypersis_list_engine
