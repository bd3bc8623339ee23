!> What every engine does: take over an epidemic, advance it by one leg, and let go of it.
module hypersis_engine
  use hypersis_epidemic, only: epidemic_t
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: dp
  use hypersis_model, only: sis_t
  use hypersis_status, only: status_t
  implicit none (type, external)
  private
  public :: engine_t

  !> The work of an event, of a visit to a hyperedge or a member, and of a trial in a choice by rejection.
  real(dp), parameter, public :: event_work = 100, visit_work = 25, trial_work = 15
  real(dp), parameter, public :: leg_work = 50000

  type, abstract :: engine_t
    type(graph_t), pointer :: graph => null()
    type(sis_t) :: model
  contains
    !> Allocates, once `graph` and `model` are set. Nothing is allocated after it.
    procedure(prepare_interface), deferred :: prepare
    !> Builds the engine's bookkeeping for the nodes now infected. It must be new, released or extinct.
    procedure(handover_interface), deferred :: take_over
    !> Empties the bookkeeping, so that no trace of this run reaches the next. The epidemic stays as it is.
    procedure(handover_interface), deferred :: release
    !> Runs a leg: until `t_end`, until extinction, or for a bounded amount of work, whichever is first.
    !> Legs depend on the run alone, so pausing between two of them cannot change it.
    procedure(advance_interface), deferred :: advance
  end type engine_t

  abstract interface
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

end module hypersis_engine
