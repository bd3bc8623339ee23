!> Attempts sent out from the infected nodes, for when they are few. Small hyperedges then need no counts and no
!> list, so an event does not visit them all. Larger ones stay on the list of HB-IOGA.
!>
!> An infected node tries each of its small hyperedges at rate beta w / theta, where w = size - theta. An active one
!> with i infected and s susceptible members is thus tried at rate i beta w / theta, and should infect at rate beta s.
!> So a try succeeds with probability s theta / (i w), which is at most 1.
module hypersis_outward
  use hypersis_edge_based, only: edge_based_t
  use hypersis_engine, only: event_work, trial_work, visit_work
  use hypersis_epidemic, only: epidemic_t
  use hypersis_graph, only: graph_t, n_incidences, row_of
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_model, only: model_t, transmits
  use hypersis_random, only: one_of, uniform
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_weighted_set, only: weighted_set_t, charge_of, choose, clear, create_set, insert, remove
  implicit none (type, external)
  private
  public :: outward_t

  integer(ik), parameter :: largest_small = 8

  type, extends(edge_based_t) :: outward_t
    type(weighted_set_t) :: senders              !! the infected nodes that have a small hyperedge
    real(dp), allocatable :: tries(:)            !! the total rate of each node's tries, were it infected
    real(dp) :: weight(0:largest_small) = 0      !! the rate of one try, by size class
  contains
    procedure :: make_plan
    procedure :: prepare
    procedure :: release
    procedure :: charge
    procedure :: attempt
    procedure :: update
  end type outward_t

contains

  pure real(dp) function try_rate(model, graph, c)
    type(model_t), intent(in) :: model
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: c

    try_rate = 0
    if (transmits(model, graph, c)) try_rate = model%beta(c)*(graph%sizes(c) - model%theta(c))/model%theta(c)
  end function try_rate

  !> Settles which size classes are tried from the nodes, and guesses the work of a real event.
  pure subroutine make_plan(self)
    class(outward_t), intent(inout) :: self

    real(dp) :: work, degree
    integer(ik) :: c

    associate (graph => self%graph, work_per_event => self%work_per_event)
      work = event_work + visit_work*real(n_incidences(graph), dp)/graph%n_nodes
      work_per_event = work
      do c = 1, count(graph%sizes <= largest_small, kind=ik)
        ! One infection makes two real events, and lasts 1/alpha.
        degree = real(graph%rows(c + 1) - graph%rows(c), dp)/graph%n_nodes
        work = work + degree*(event_work*try_rate(self%model, graph, c)/max(2*self%model%alpha, 1e-150_dp) - visit_work)
        if (self%algorithm == "auto" .and. work >= work_per_event) cycle  ! by name, it takes every small size
        work_per_event = work
        self%n_uncounted_classes = c
      end do
    end associate
  end subroutine make_plan

  subroutine prepare(self, status)
    class(outward_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(lk) :: k
    integer(ik) :: c
    integer :: stat

    call self%edge_based_t%prepare(status)
    associate (graph => self%graph)
      allocate (self%tries(graph%n_nodes), source=0.0_dp, stat=stat)
      call check_allocation(stat, "the engine", status)
      if (failed(status)) return
      do c = 1, self%n_uncounted_classes
        self%weight(c) = try_rate(self%model, graph, c)
        do k = graph%rows(c), graph%rows(c + 1) - 1
          self%tries(graph%members(k)) = self%tries(graph%members(k)) + self%weight(c)
        end do
      end do
      call create_set(self%senders, 1_ik, graph%n_nodes, self%tries, 0.0_dp, status)
    end associate
  end subroutine prepare

  subroutine release(self, epidemic)
    class(outward_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    call self%edge_based_t%release(epidemic)
    call clear(self%senders)
  end subroutine release

  pure real(dp) function charge(self)
    class(outward_t), intent(in) :: self

    charge = self%candidates%total + self%senders%total
  end function charge

  subroutine attempt(self, epidemic, draw, node)
    class(outward_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: draw
    integer(ik), intent(out) :: node

    real(dp) :: listed, bound
    integer(lk) :: trials, first, row, k
    integer(ik) :: susceptible(largest_small), sender, degree, edge, c, j, n, s

    listed = self%candidates%total
    if (draw < listed) then
      call self%edge_based_t%attempt(epidemic, draw, node)
      return
    end if

    call choose(self%senders, draw - listed, epidemic%rng, sender, trials)
    associate (graph => self%graph)
      first = graph%last_incident(sender - 1)
      degree = int(graph%last_incident(sender) - first, ik)
      bound = min(maxval(self%weight), self%tries(sender))
      do
        trials = trials + 1
        edge = graph%incident(first + one_of(epidemic%rng, degree))
        c = 1
        do j = 1, self%n_uncounted_classes
          c = c + merge(1_ik, 0_ik, edge > graph%edges_before(j + 1))
        end do
        if (uniform(epidemic%rng)*bound < self%weight(c)) exit  ! a listed hyperedge has weight 0
      end do
      epidemic%work = epidemic%work + trial_work*real(trials, dp)

      n = graph%sizes(c)
      row = row_of(graph, edge, c)
      s = 0
      do k = row, row + n - 1
        susceptible(s + 1) = graph%members(k)
        s = s + 1 - epidemic%state(graph%members(k))
      end do
    end associate

    node = 0
    if (n - s < self%theta(c)) return
    bound = charge_of(self%senders, sender)*((n - s)*(n - self%theta(c)))
    if (uniform(epidemic%rng)*bound < self%tries(sender)*(s*self%theta(c))) node = susceptible(one_of(epidemic%rng, s))
  end subroutine attempt

  subroutine update(self, epidemic, node)
    class(outward_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: node

    if (size(self%counts) > 0) call self%edge_based_t%update(epidemic, node)
    if (self%senders%kinds(node)%bin == 0) return
    if (epidemic%state(node) == 0) then
      call remove(self%senders, node, node)
    else
      call insert(self%senders, node, node)
    end if
  end subroutine update

end module hypersis_outward
