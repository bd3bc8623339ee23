!> NB-OGA and NB-IOGA. The candidates are the quiescent nodes: susceptible nodes that may lie in an active hyperedge.
!> Each is charged the sum of beta over all its hyperedges.
!>
!> A hyperedge that turns active is armed: its susceptible members are listed, and so is any that recovers later.
!> A node leaves the list when it is infected, or when an attempt finds none of its hyperedges armed. A small
!> hyperedge is disarmed as soon as it turns inactive. A large one stays armed until it has caused as many phantom
!> events as it has members, so that hovering at the threshold does not cost a pass over them at each crossing.
module hypersis_node_based
  use hypersis_engine, only: trial_work, visit_work
  use hypersis_epidemic, only: epidemic_t
  use hypersis_graph, only: row_of
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_list_engine, only: list_engine_t, prepare_counts, uncount
  use hypersis_random, only: uniform
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_weighted_set, only: charge_of, choose, clear, create_set, insert, remove
  implicit none (type, external)
  private
  public :: node_based_t

  integer(ik), parameter :: largest_small = 8

  type, extends(list_engine_t) :: node_based_t
    integer(ik) :: n_small = 0  !! the hyperedges after these are large
    integer(ik), allocatable :: phantoms_left(:)  !! of each large hyperedge: phantom events until it is disarmed
  contains
    procedure :: prepare
    procedure :: release
    procedure :: attempt
    procedure :: update
  end type node_based_t

contains

  subroutine prepare(self, status)
    class(node_based_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    real(dp), allocatable :: weights(:)
    integer(lk) :: k
    integer(ik) :: c
    integer :: stat

    call prepare_counts(self, status)
    associate (graph => self%graph)
      self%n_small = graph%edges_before(count(graph%sizes <= largest_small) + 1)
      allocate (weights(graph%n_nodes), source=0.0_dp, stat=stat)
      if (stat == 0) allocate (self%phantoms_left(self%n_small + 1:graph%n_edges), source=0_ik, stat=stat)
      call check_allocation(stat, "the engine", status)
      if (failed(status)) return
      do c = 1, graph%n_classes
        if (self%theta(c) >= graph%sizes(c)) cycle
        do k = graph%rows(c), graph%rows(c + 1) - 1
          weights(graph%members(k)) = weights(graph%members(k)) + self%model%beta(c)
        end do
      end do
      call create_set(self%candidates, 1_ik, graph%n_nodes, weights, merge(0.0_dp, huge(1.0_dp), self%improved), status)
    end associate
  end subroutine prepare

  subroutine release(self, epidemic)
    class(node_based_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    call uncount(self, epidemic)
    call clear(self%candidates)
    self%phantoms_left = 0
  end subroutine release

  subroutine attempt(self, epidemic, draw, node)
    class(node_based_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: draw
    integer(ik), intent(out) :: node

    real(dp) :: rate
    integer(lk) :: trials, k, first, last
    integer(ik) :: edge, c
    logical :: armed

    call choose(self%candidates, draw, epidemic%rng, node, trials)
    first = self%graph%last_incident(node - 1) + 1
    last = self%graph%last_incident(node)
    epidemic%work = epidemic%work + trial_work*real(trials, dp) + visit_work*real(last - first + 1, dp)

    rate = 0
    armed = .false.
    do k = first, last
      edge = self%graph%incident(k)
      c = self%graph%class_of(edge)
      rate = rate + self%model%beta(c)*merge(1, 0, self%counts(edge) >= self%theta(c))
      if (edge <= self%n_small) cycle
      if (self%counts(edge) < self%theta(c) .and. self%phantoms_left(edge) > 0) then
        self%phantoms_left(edge) = self%phantoms_left(edge) - 1
        armed = .true.
      end if
    end do
    if (uniform(epidemic%rng)*charge_of(self%candidates, node) < rate) return
    if (rate <= 0 .and. .not. armed) call remove(self%candidates, node, node)
    node = 0
  end subroutine attempt

  subroutine update(self, epidemic, node)
    class(node_based_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: node

    integer(lk) :: k, first, last
    integer(ik) :: edge, c
    logical :: armed

    first = self%graph%last_incident(node - 1) + 1
    last = self%graph%last_incident(node)
    epidemic%work = epidemic%work + visit_work*real(last - first + 1, dp)

    if (epidemic%state(node) == 0) then
      armed = .false.
      do k = first, last
        edge = self%graph%incident(k)
        self%counts(edge) = self%counts(edge) - 1
        if (self%counts(edge) >= self%theta(self%graph%class_of(edge))) armed = .true.
        if (edge > self%n_small) armed = armed .or. self%phantoms_left(edge) > 0
      end do
      if (armed) call insert(self%candidates, node, node)
      return
    end if

    if (self%candidates%slot(node) /= 0) call remove(self%candidates, node, node)
    do k = first, last
      edge = self%graph%incident(k)
      c = self%graph%class_of(edge)
      self%counts(edge) = self%counts(edge) + 1
      if (self%counts(edge) /= self%theta(c)) cycle
      armed = .false.
      if (edge > self%n_small) then
        armed = self%phantoms_left(edge) > 0
        self%phantoms_left(edge) = self%graph%sizes(c)
      end if
      if (.not. armed) call list_members(self, epidemic, edge, c)
    end do
  end subroutine update

  subroutine list_members(self, epidemic, edge, size_class)
    type(node_based_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: edge, size_class

    integer(lk) :: row, k
    integer(ik) :: member

    row = row_of(self%graph, edge, size_class)
    do k = row, row + self%graph%sizes(size_class) - 1
      member = self%graph%members(k)
      if (epidemic%state(member) + self%candidates%slot(member) == 0) call insert(self%candidates, member, member)
    end do
    epidemic%work = epidemic%work + visit_work*self%graph%sizes(size_class)
  end subroutine list_members

end module hypersis_node_based
