!> What every engine does: say what it can run and at what cost, take over an epidemic, advance it by one
!> leg, and let go of it.
module hypersis_engine
  use hypersis_epidemic, only: epidemic_t, add_infected, cure_all, population_of
  use hypersis_graph, only: graph_t, n_incidences
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: model_t
  use hypersis_status, only: status_t, fail, status_bad_argument
  use hypersis_transition, only: transition_t, by_hyperedge, rates_by_count
  implicit none (type, external)
  private
  public :: engine_t

  !> The work of an event, of a visit to a hyperedge or a member, and of a trial in a choice by rejection.
  real(dp), parameter, public :: event_work = 100, visit_work = 25, trial_work = 15
  real(dp), parameter, public :: leg_work = 50000
  !> Up to this many nodes, what an engine reads is mostly in the cache. Beyond, it pays to fetch ahead.
  integer, parameter, public :: most_cached = 250000

  type, abstract :: engine_t
    type(graph_t), pointer :: graph => null()
    type(model_t) :: model
    character(len=:), allocatable :: algorithm  !! that was asked for
    logical :: logged = .false.                 !! whether every infection is written down
    logical :: bounded = .false.                !! whether runs stop at the epidemic's `low` and `high`
    logical :: helped = .false.                 !! whether it may use a second thread, which must change no result
    real(dp) :: work_per_event = 0              !! a guess, for each real event
    logical :: reads_index = .true.             !! from the nodes to their hyperedges
    integer(ik) :: step = 0                     !! of the schedule, whose rates it has
    real(dp) :: steady_until = 0                !! no change of step matters to it before this time
  contains
    !> The needs of `hypersis_model` that it meets exactly.
    procedure(abilities_interface), deferred, nopass :: abilities
    procedure :: make_plan
    procedure :: expected_work
    !> Allocates, once `graph` and `model` are set. Nothing is allocated after it.
    procedure(prepare_interface), deferred :: prepare
    !> Builds the engine's bookkeeping for the nodes now infected. It must be new, released or extinct.
    procedure(handover_interface), deferred :: take_over
    !> Empties the bookkeeping, so that no trace of this run reaches the next. The epidemic stays as it is.
    procedure(handover_interface), deferred :: release
    !> Runs a leg: until `t_end`, until extinction, or for a bounded amount of work, whichever is first.
    !> Legs depend on the run alone, so pausing between two of them cannot change it.
    procedure(advance_interface), deferred :: advance
    procedure :: retune
    procedure :: admit
    procedure :: is_frozen
  end type engine_t

  abstract interface
    pure integer function abilities_interface()
      implicit none (type, external)
    end function abilities_interface

    subroutine prepare_interface(self, status)
      import :: engine_t, status_t
      implicit none (type, external)
      class(engine_t), intent(inout) :: self
      type(status_t), intent(inout) :: status
    end subroutine prepare_interface

    subroutine handover_interface(self, epidemic)
      import :: engine_t, epidemic_t
      implicit none (type, external)
      class(engine_t), intent(inout) :: self
      type(epidemic_t), intent(inout) :: epidemic
    end subroutine handover_interface

    subroutine advance_interface(self, epidemic, t_end)
      import :: engine_t, epidemic_t, dp
      implicit none (type, external)
      class(engine_t), intent(inout) :: self
      type(epidemic_t), intent(inout) :: epidemic  !! that has not died out
      real(dp), intent(in) :: t_end
    end subroutine advance_interface
  end interface

contains

  !> Settles the last two fields, from the others. Unless it knows better, an event visits its node's hyperedges.
  pure subroutine make_plan(self)
    class(engine_t), intent(inout) :: self

    self%work_per_event = 2*(event_work + visit_work*real(n_incidences(self%graph), dp)/self%graph%n_nodes)
  end subroutine make_plan

  !> Takes the rates of its `step`, at a cost that does not grow with the hypergraph.
  subroutine retune(self, status)
    class(engine_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    call fail(status, status_bad_argument, "algorithm '"//self%algorithm//"' cannot follow a schedule")
  end subroutine retune

  !> Puts one node of an extinct epidemic into a compartment. With two compartments, that is the infected one.
  subroutine admit(self, epidemic, node, compartment)
    class(engine_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: compartment

    call cure_all(epidemic)
    if (compartment == 1) call add_infected(epidemic, node)
    call self%take_over(epidemic)
  end subroutine admit

  !> The work that it would do in a time with this many real events in it.
  pure real(dp) function expected_work(self, epidemic, duration, real_events)
    class(engine_t), intent(in) :: self
    type(epidemic_t), intent(in) :: epidemic
    real(dp), intent(in) :: duration, real_events

    expected_work = self%work_per_event*real_events + 0*(duration + epidemic%time)
  end function expected_work

  !> Whether no real event can ever happen. An engine whose state is more than the compartments must answer for itself.
  pure logical function is_frozen(self, epidemic)
    class(engine_t), intent(in) :: self
    type(epidemic_t), intent(in) :: epidemic

    integer :: t

    is_frozen = .false.
    associate (transitions => self%model%transitions)
      do t = 1, size(transitions)
        if (transitions(t)%rate <= 0 .or. population_of(epidemic, transitions(t)%source) == 0) cycle
        if (.not. allocated(transitions(t)%factors)) return
        if (any(epidemic%state(1:) == transitions(t)%source .and. transitions(t)%factors > 0)) return
      end do
      do t = 1, size(transitions)
        if (transitions(t)%kind /= by_hyperedge .or. population_of(epidemic, transitions(t)%source) == 0) cycle
        if (can_spread(transitions(t))) return
      end do
    end associate
    is_frozen = .true.

  contains

    pure logical function can_spread(each)
      type(transition_t), intent(in) :: each

      integer(lk) :: row, k
      integer(ik) :: c, edge, counted
      logical :: has_target

      can_spread = .true.
      do c = 1, self%graph%n_classes
        associate (graph => self%graph, n => self%graph%sizes(c), rates => rates_by_count(each, self%graph%sizes(c) - 1_ik))
          do edge = graph%edges_before(c) + 1, graph%edges_before(c + 1)
            row = graph%rows(c) + int(edge - graph%edges_before(c) - 1, lk)*n
            counted = -int(ibits(each%by, each%source, 1), ik)
            has_target = .false.
            do k = row, row + n - 1
              counted = counted + int(ibits(each%by, epidemic%state(graph%members(k)), 1), ik)
              if (epidemic%state(graph%members(k)) /= each%source .or. has_target) cycle
              has_target = .true.
              if (allocated(each%factors)) has_target = each%factors(graph%members(k)) > 0
            end do
            if (has_target .and. each%weighted) has_target = self%model%weights(edge) > 0
            if (.not. has_target) cycle
            if (rates(counted + 1) > 0) return
          end do
        end associate
      end do
      can_spread = .false.
    end function can_spread

  end function is_frozen

end module hypersis_engine
