!> What every engine does: take over an epidemic, advance it by one leg, and let go of it.
module hypersis_engine
  use hypersis_epidemic, only: epidemic_t
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_model, only: sis_t, transmits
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
    procedure :: is_frozen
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

contains

  !> Whether no real event can ever happen. An engine whose state is more than who is infected must answer for itself.
  pure logical function is_frozen(self, epidemic)
    class(engine_t), intent(in) :: self
    type(epidemic_t), intent(in) :: epidemic

    integer(lk) :: row, k
    integer(ik) :: c, i

    is_frozen = .false.
    if (self%model%alpha > 0 .and. epidemic%n_infected > 0) return
    do c = 1, self%graph%n_classes
      associate (graph => self%graph, n => self%graph%sizes(c), table => self%model%more%table)
        do row = graph%rows(c), graph%rows(c + 1) - 1, n
          i = 0
          do k = row, row + n - 1
            i = i + epidemic%state(graph%members(k))
          end do
          if (self%model%more%tabled) then
            if (i < n .and. table%infection(table%row(n - 1) + min(i, n - 1_ik)) > 0) return
            if (i > 0 .and. table%recovery(table%row(n - 1) + max(i - 1_ik, 0_ik)) > 0) return
          else if (i < n .and. i >= self%model%theta(c) .and. transmits(self%model, graph, c)) then
            return
          end if
        end do
      end associate
    end do
    is_frozen = .true.
  end function is_frozen

end module hypersis_engine
