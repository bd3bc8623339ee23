!> HB-OGA and HB-IOGA. The candidates are the active hyperedges that have a susceptible member. Each is charged
!> beta w, where w = size - theta is the most susceptibles that it can hold while active.
module hypersis_edge_based
  use hypersis_engine, only: trial_work, visit_work
  use hypersis_epidemic, only: epidemic_t
  use hypersis_graph, only: row_of
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_list_engine, only: list_engine_t, prepare_counts, uncount
  use hypersis_random, only: one_of, uniform
  use hypersis_rank_tree, only: kth_susceptible, record_change
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_weighted_set, only: charge_of, choose, clear, create_set, insert, remove
  implicit none (type, external)
  private
  public :: edge_based_t

  !> Drawing members until one is susceptible takes size / w trials an attempt. Past this, a tree finds one.
  integer(lk), parameter :: most_trials = 16

  type, extends(list_engine_t) :: edge_based_t
    integer(lk), allocatable :: tree_row(:)  !! where each size class starts in `trees`; 0 if it has none
    integer(ik), allocatable :: trees(:)
  contains
    procedure :: prepare
    procedure :: release
    procedure :: attempt
    procedure :: update
  end type edge_based_t

contains

  subroutine prepare(self, status)
    class(edge_based_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    real(dp), allocatable :: weights(:)
    real(dp) :: shared_up_to
    integer(lk) :: n_places, room
    integer(ik) :: c, n
    integer :: stat

    call prepare_counts(self, status)
    n = self%graph%n_classes
    allocate (weights(n), self%tree_row(n), stat=stat)
    call check_allocation(stat, "the engine", status)
    if (failed(status)) return

    weights = 0
    self%tree_row = 0
    shared_up_to = 0
    n_places = 0
    associate (graph => self%graph)
      do c = self%n_uncounted_classes + 1, n
        room = graph%sizes(c) - self%theta(c)
        if (room < 1) cycle
        weights(c) = self%model%beta(c)*real(room, dp)
        ! A giant hyperedge in the one list of HB-OGA would make every choice cost in proportion to its size.
        if (.not. self%improved .and. int(graph%sizes(c), lk)**2 <= 16_lk*graph%n_nodes) then
          shared_up_to = max(shared_up_to, weights(c))
        end if
        if (graph%sizes(c) > most_trials*room) then
          self%tree_row(c) = n_places + 1
          n_places = n_places + graph%rows(c + 1) - graph%rows(c)
        end if
      end do
      allocate (self%trees(n_places), source=0_ik, stat=stat)
      call check_allocation(stat, "the engine", status)
      call create_set(self%candidates, self%n_uncounted + 1_ik, graph%n_edges, weights, shared_up_to, status, &
                      graph%edges_before(2:) - graph%edges_before(:n))
    end associate
  end subroutine prepare

  subroutine release(self, epidemic)
    class(edge_based_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    call uncount(self, epidemic)
    call clear(self%candidates)
    if (epidemic%n_infected > 0) self%trees = 0
  end subroutine release

  subroutine attempt(self, epidemic, draw, node)
    class(edge_based_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: draw
    integer(ik), intent(out) :: node

    integer(lk) :: trials, row, tree
    integer(ik) :: edge, c, n, susceptibles, rank

    call choose(self%candidates, draw, epidemic%rng, edge, trials, self%graph%class_of)
    c = self%graph%class_of(edge)
    n = self%graph%sizes(c)
    susceptibles = n - self%counts(edge)
    node = 0
    if (uniform(epidemic%rng)*charge_of(self%candidates, c) < self%model%beta(c)*susceptibles) then
      row = row_of(self%graph, edge, c)
      if (self%tree_row(c) > 0) then
        tree = self%tree_row(c) + row - self%graph%rows(c)
        rank = one_of(epidemic%rng, susceptibles)
        node = self%graph%members(row - 1 + kth_susceptible(self%trees(tree:tree + n - 1), rank))
      else
        do
          trials = trials + 1
          node = self%graph%members(row - 1 + one_of(epidemic%rng, n))
          if (epidemic%state(node) == 0) exit
        end do
      end if
    end if
    epidemic%work = epidemic%work + trial_work*real(trials, dp)
  end subroutine attempt

  subroutine update(self, epidemic, node)
    class(edge_based_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: node

    integer(lk) :: k, row, tree
    integer(ik) :: change, edge, c, n, higher

    change = 2*epidemic%state(node) - 1
    associate (graph => self%graph)
      do k = graph%last_incident(node), graph%last_incident(node - 1) + 1, -1
        edge = graph%incident(k)
        if (edge <= self%n_uncounted) exit
        c = graph%class_of(edge)
        n = graph%sizes(c)
        higher = self%counts(edge) + epidemic%state(node)  ! of the old count and the new
        self%counts(edge) = self%counts(edge) + change
        if (higher == self%theta(c) .or. (higher == n .and. self%theta(c) < n)) then
          if ((higher == n) .eqv. (change < 0)) then
            call insert(self%candidates, edge, c)
          else
            call remove(self%candidates, edge, c)
          end if
        end if
        if (self%tree_row(c) > 0) then
          row = row_of(graph, edge, c)
          tree = self%tree_row(c) + row - graph%rows(c)
          call record_change(self%trees(tree:tree + n - 1), graph%members(row:row + n - 1), node, change)
        end if
      end do
      epidemic%work = epidemic%work + visit_work*real(graph%last_incident(node) - k, dp)
    end associate
  end subroutine update

end module hypersis_edge_based
