!> Finds out that no hyperedge can move anybody, so that the ticks until the next move may be skipped. That is a *lull*.
!>
!> A hyperedge that was idle stays so until a member moves. So only those of *suspects*, which have moved, need a look.
!> Looks follow long rows of ticks in vain, and cost less than those did.
module hypersis_watch
  use hypersis_epidemic, only: epidemic_t
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_model, only: model_t
  use hypersis_spreads, only: spread_t, is_idle
  use hypersis_status, only: status_t, check_allocation
  implicit none (type, external)
  private
  public :: watch_t, create_watch, reset_watch, suspect, suspect_all, note_ticks, look, is_lull

  integer(lk), parameter :: least_patience = 256, visits_per_tick = 8, most_visits = 10000

  type :: watch_t
    integer(ik), allocatable :: suspects(:)
    integer(ik) :: n_suspects = 0
    integer(ik) :: n_edges = 0, n_unseen = 0  !! the hyperedges up to the second need a look too
    integer(lk) :: patience = 0               !! the ticks in vain before the next look
  end type watch_t

contains

  pure subroutine create_watch(self, graph, status)
    type(watch_t), intent(out) :: self
    type(graph_t), intent(in) :: graph
    type(status_t), intent(inout) :: status

    integer :: stat

    self%n_edges = graph%n_edges
    allocate (self%suspects(graph%n_nodes/8 + 2), stat=stat)
    call check_allocation(stat, "the engine", status)
  end subroutine create_watch

  pure subroutine reset_watch(self)
    type(watch_t), intent(inout) :: self

    self%n_suspects = 0
    self%n_unseen = 0
    self%patience = least_patience
  end subroutine reset_watch

  pure subroutine suspect(self, node)
    type(watch_t), intent(inout) :: self
    integer(ik), value :: node

    if (self%n_suspects == size(self%suspects)) call suspect_all(self)
    self%n_suspects = self%n_suspects + 1_ik
    self%suspects(self%n_suspects) = node
  end subroutine suspect

  pure subroutine suspect_all(self)
    type(watch_t), intent(inout) :: self

    self%n_suspects = 0
    self%n_unseen = self%n_edges
  end subroutine suspect_all

  pure logical function is_lull(self)
    type(watch_t), intent(in) :: self

    is_lull = self%n_suspects == 0 .and. self%n_unseen == 0
  end function is_lull

  pure subroutine note_ticks(self, n_in_vain, then_real)
    type(watch_t), intent(inout) :: self
    integer(lk), value :: n_in_vain
    logical, value :: then_real

    self%patience = max(self%patience - n_in_vain, merge(least_patience, 0_lk, then_real))
  end subroutine note_ticks

  !> Clears suspects and hyperedges, up to the first that is not idle, or for a bounded time.
  pure subroutine look(self, spreads, graph, model, epidemic)
    type(watch_t), intent(inout) :: self
    type(spread_t), intent(in) :: spreads(:)
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    type(epidemic_t), intent(inout) :: epidemic

    integer(lk) :: visits, k

    visits = 0
    clearing: do while (visits < most_visits .and. .not. is_lull(self))
      if (self%n_suspects > 0) then
        associate (node => self%suspects(self%n_suspects))
          do k = graph%last_incident(node - 1) + 1, graph%last_incident(node)
            visits = visits + graph%sizes(graph%class_of(graph%incident(k)))
            if (can_act(graph%incident(k))) exit clearing
          end do
        end associate
        self%n_suspects = self%n_suspects - 1_ik
      else
        visits = visits + graph%sizes(graph%class_of(self%n_unseen))
        if (can_act(self%n_unseen)) exit clearing
        self%n_unseen = self%n_unseen - 1_ik
      end if
    end do clearing
    self%patience = least_patience + visits/visits_per_tick
    epidemic%work = epidemic%work + 5*real(visits, dp)

  contains

    !> The steps of a periodic schedule all come again, and a lull must outlast them.
    pure logical function can_act(edge)
      integer(ik), intent(in) :: edge

      can_act = .not. is_idle(spreads, graph, model, epidemic%state, edge, in_any_step=model%schedule%period > 0)
    end function can_act

  end subroutine look

end module hypersis_watch
