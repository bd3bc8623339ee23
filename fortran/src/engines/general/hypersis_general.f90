!> The engine for every process in continuous time: any table of rates, weights, healing, node-based rates, immunity
!> and rewiring.
!>
!> Each hyperedge and each node has the total rate of its events, in classes by powers of two. One is drawn in
!> proportion to its charge. A mark below that charge then picks one of its events, or else a phantom.
module hypersis_general
  use hypersis_bins, only: bins_t, add_up, create_bins, draw, empty, set_rate
  use hypersis_engine, only: engine_t, event_work, leg_work, visit_work
  use hypersis_epidemic, only: epidemic_t, add_infected, count_change, cure_listed, list_infected, log_infection, wait_for_event
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: tabulate
  use hypersis_random, only: uniform
  use hypersis_seating, only: seating_t, change_phase, create_seating, move_member, pick, seat_all, tidy
  use hypersis_seating, only: immune, infected, susceptible
  use hypersis_status, only: status_t, check_allocation, fail, status_bad_argument
  use hypersis_targets, only: targets_t, calm, classify, draw_target, fill_targets, full, open
  implicit none (type, external)
  private
  public :: general_t, set_phase

  type :: node_t
    integer(ik) :: slot = 0                  !! in the list of the infected
    integer(ik) :: degree = 0, exposure = 0  !! for node-based rates: the others in its hyperedges, and the infected ones
    logical :: reached = .false.
  end type node_t

  type, extends(engine_t) :: general_t
    type(bins_t) :: bins                      !! the hyperedges, and then the nodes
    type(seating_t) :: seating
    type(targets_t) :: targets
    type(node_t), allocatable :: nodes(:)
    integer(i1), allocatable :: phase(:)
    integer(ik), allocatable :: reached(:)    !! the nodes that have been other than susceptible in this run
    integer(ik), allocatable :: n_of_size(:)  !! the hyperedges of each size, if they change
    integer(ik) :: n_reached = 0, n_immune = 0
    logical :: adaptive = .false.
    logical :: stale = .true.                 !! whether all must be built afresh
  contains
    procedure :: prepare
    procedure :: take_over
    procedure :: release
    procedure :: advance
    procedure :: is_frozen
  end type general_t

contains

  subroutine prepare(self, status)
    class(general_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(ik) :: n_targets
    integer :: stat

    associate (graph => self%graph, max_size => self%model%more%rewiring%max_size)
      if (graph%last_incident(graph%n_nodes) + graph%n_nodes >= huge(1_ik)) then
        call fail(status, status_bad_argument, "rate-classes takes fewer than 2^31 nodes and incidences in all")
        return
      end if
      call tabulate(self%model, graph, status)
      self%adaptive = max_size > 0
      n_targets = merge(graph%n_edges, 0_ik, self%adaptive)
      call create_bins(self%bins, graph%n_edges + graph%n_nodes, self%model%alpha, status)
      call create_seating(self%seating, graph, max_size, status)
      allocate (self%nodes(graph%n_nodes), self%phase(graph%n_nodes), self%reached(graph%n_nodes), self%n_of_size(max_size), &
                self%targets%edges(n_targets), self%targets%place(n_targets), stat=stat)
    end associate
    call check_allocation(stat, "the engine", status)
  end subroutine prepare

  !> The original hypergraph, with every node susceptible.
  subroutine build(self)
    type(general_t), intent(inout) :: self

    integer(ik) :: edge, node

    self%phase = susceptible
    self%nodes = node_t()
    self%n_of_size = 0
    self%seating%memberships%group = self%graph%incident
    call seat_all(self%seating, self%graph, self%phase)
    call fill_targets(self%targets)
    do edge = 1, self%graph%n_edges
      associate (n => self%seating%groups(edge)%size)
        if (self%adaptive) self%n_of_size(n) = self%n_of_size(n) + 1
        if (self%model%more%by_node) call tell_members(self, edge, 0_ik, n - 1_ik, 0_ik, .false.)
      end associate
      call refresh_edge(self, edge)
    end do
    do node = 1, self%graph%n_nodes
      call set_rate(self%bins, self%graph%n_edges + node, node_rate(self, node))
    end do
    self%stale = .false.
  end subroutine build

  subroutine take_over(self, epidemic)
    class(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k, node

    if (self%stale) then
      call build(self)
      ! The first build of a run that needs no other is not counted, or the run would depend on those before it.
      if (self%adaptive .or. .not. epidemic%can_die) epidemic%work = epidemic%work + visit_work*size(self%seating%memberships)
    end if
    call list_infected(epidemic)
    do k = 1, epidemic%n_infected
      node = epidemic%infected(k)
      self%nodes(node)%slot = k
      call set_phase(self, epidemic, node, infected)
      call log_infection(epidemic, node, 0_ik)
    end do
  end subroutine take_over

  !> Where the healthy state has no rates and nobody moves, this costs only what the run touched.
  subroutine release(self, epidemic)
    class(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(lk) :: k
    integer(ik) :: j, node, edge

    call empty(self%bins)
    self%stale = self%adaptive .or. .not. epidemic%can_die
    do j = 1, merge(0_ik, self%n_reached, self%stale)
      node = self%reached(j)
      self%phase(node) = susceptible
      self%nodes(node)%reached = .false.
      do k = self%graph%last_incident(node - 1) + 1, self%graph%last_incident(node)
        edge = self%graph%incident(k)
        associate (group => self%seating%groups(edge))
          if (.not. group%touched) cycle
          if (self%model%more%by_node) then
            self%nodes(self%seating%seats(group%before + 1:group%before + group%size)%node)%exposure = 0
          end if
        end associate
        call tidy(self%seating, edge)
      end do
    end do
    epidemic%work = epidemic%work + visit_work*self%n_reached
    self%n_reached = 0
    self%n_immune = 0
  end subroutine release

  !> It may start with nobody infected, and ends at an extinction even if immunity is left to wane.
  subroutine advance(self, epidemic, t_end)
    class(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    real(dp) :: leg_end, total, mark, charge, rates(4)
    integer(ik) :: item, node, membership, event
    logical :: happens

    leg_end = epidemic%work + leg_work
    do while (epidemic%work < leg_end)
      epidemic%work = epidemic%work + event_work
      call add_up(self%bins, total)
      call wait_for_event(epidemic, total, t_end, happens)
      if (.not. happens) return
      mark = uniform(epidemic%rng)*total
      call draw(self%bins, mark, epidemic%rng, item, charge)
      mark = uniform(epidemic%rng)*charge

      if (item > self%graph%n_edges) then
        node = item - self%graph%n_edges
        item = 0
        happens = mark < node_rate(self, node)
      else
        rates = edge_rates(self, item)
        event = 1 + count(mark >= [rates(1), sum(rates(:2)), sum(rates(:3)), sum(rates)], kind=ik)
        happens = event <= 4
        if (happens) then
          call pick(self%seating, item, merge(susceptible, infected, btest(event, 0)), self%phase, epidemic%rng, node, membership)
          if (event > 2) then
            call rewire(self, epidemic, node, membership)
            cycle
          end if
        end if
      end if
      if (happens) then
        call step_on(self, epidemic, node, item)
        if (epidemic%n_infected == 0 .and. epidemic%last_cured == node .and. epidemic%can_die) return
      else
        epidemic%phantom_events = epidemic%phantom_events + 1
      end if
    end do
  end subroutine advance

  !> A wish to move comes to nothing if the node is already in every hyperedge that it could draw.
  pure logical function is_frozen(self, epidemic)
    class(general_t), intent(in) :: self
    type(epidemic_t), intent(in) :: epidemic

    real(dp) :: rates(4)
    integer(lk) :: k
    integer(ik) :: node, edge, n_targets, n_joined
    logical :: leaves

    is_frozen = .false.
    if (self%model%alpha > 0 .and. epidemic%n_infected > 0) return
    n_targets = self%targets%last(merge(open, calm, self%model%more%rewiring%accuracy < 1))
    do node = 1, self%graph%n_nodes
      if (node_rate(self, node) > 0) return
      if (self%phase(node) == immune) cycle
      leaves = .false.
      n_joined = 0
      do k = self%graph%last_incident(node - 1) + 1, self%graph%last_incident(node)
        edge = self%seating%memberships(k)%group
        rates = edge_rates(self, edge)
        if (any(rates(:2) > 0)) return
        leaves = leaves .or. rates(3 + epidemic%state(node)) > 0
        if (self%adaptive) n_joined = n_joined + merge(1_ik, 0_ik, self%targets%place(edge) <= n_targets)
      end do
      if (leaves .and. n_joined < n_targets) return
    end do
    is_frozen = .true.
  end function is_frozen

  !> Takes a node to its next phase.
  subroutine step_on(self, epidemic, node, edge)
    type(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node, edge  !! 0 if no hyperedge is the cause

    integer(ik) :: cured

    select case (self%phase(node))
    case (susceptible)
      call add_infected(epidemic, node)
      self%nodes(node)%slot = epidemic%n_infected
      call count_change(epidemic, node)
      call log_infection(epidemic, node, edge)
      call set_phase(self, epidemic, node, infected)
    case (infected)
      self%nodes(epidemic%infected(epidemic%n_infected))%slot = self%nodes(node)%slot
      call cure_listed(epidemic, self%nodes(node)%slot, cured)
      call count_change(epidemic, node)
      call set_phase(self, epidemic, node, merge(immune, susceptible, self%model%more%immunity))
    case default
      epidemic%real_events = epidemic%real_events + 1
      call set_phase(self, epidemic, node, susceptible)
    end select
  end subroutine step_on

  !> Brings the engine's books up to date. Of the epidemic, only the work changes.
  pure subroutine set_phase(self, epidemic, node, new)
    type(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: new

    integer(ik) :: k, edge, change
    integer(i1) :: old

    old = self%phase(node)
    self%phase(node) = new
    self%n_immune = self%n_immune + merge(1_ik, 0_ik, new == immune) - merge(1_ik, 0_ik, old == immune)
    change = merge(1_ik, 0_ik, new == infected) - merge(1_ik, 0_ik, old == infected)
    if (.not. self%nodes(node)%reached) then
      self%nodes(node)%reached = .true.
      self%n_reached = self%n_reached + 1
      self%reached(self%n_reached) = node
    end if
    associate (first => self%graph%last_incident(node - 1) + 1, last => self%graph%last_incident(node))
      do k = int(first, ik), int(last, ik)
        edge = self%seating%memberships(k)%group
        call change_phase(self%seating, k, old, new)
        call refresh_edge(self, edge)
        if (self%model%more%by_node .and. change /= 0) call tell_members(self, edge, node, 0_ik, change, .true.)
      end do
      epidemic%work = epidemic%work + visit_work*real(last - first + 1 + self%nodes(node)%degree, dp)
    end associate
    call set_rate(self%bins, self%graph%n_edges + node, node_rate(self, node))
  end subroutine set_phase

  subroutine rewire(self, epidemic, node, membership)
    type(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node, membership

    integer(ik) :: source, target

    target = merge(calm, open, uniform(epidemic%rng) < self%model%more%rewiring%accuracy)
    target = draw_target(self%targets, target, epidemic%rng)
    associate (mine => self%seating%memberships(self%graph%last_incident(node - 1) + 1:self%graph%last_incident(node)))
      if (target == 0 .or. any(mine%group == target)) then
        epidemic%phantom_events = epidemic%phantom_events + 1
        return
      end if
    end associate
    source = self%seating%memberships(membership)%group
    call account_for(source, -1_ik)
    call move_member(self%seating, self%graph, node, membership, target, self%phase)
    call account_for(target, 1_ik)
    call refresh_edge(self, source)
    call refresh_edge(self, target)
    call set_rate(self%bins, self%graph%n_edges + node, node_rate(self, node))
    epidemic%real_events = epidemic%real_events + 1
    epidemic%work = epidemic%work + visit_work*(2 + 2*self%nodes(node)%degree)

  contains

    !> The node is about to leave this hyperedge, or has just joined it.
    subroutine account_for(edge, change)
      integer(ik), value :: edge, change

      associate (group => self%seating%groups(edge), own => int(epidemic%state(node), ik), me => self%nodes(node))
        self%n_of_size(group%size) = self%n_of_size(group%size) + change
        self%n_of_size(group%size - 1) = self%n_of_size(group%size - 1) - change
        if (.not. self%model%more%by_node) return
        me%degree = me%degree + change*(group%size - 1_ik)
        me%exposure = me%exposure + change*(group%n_infected - own)
        call tell_members(self, edge, node, change, change*own, .true.)
      end associate
    end subroutine account_for

  end subroutine rewire

  !> Changes the degree and the exposure of all members but one.
  pure subroutine tell_members(self, edge, except, degree, exposure, refresh)
    type(general_t), intent(inout) :: self
    integer(ik), value :: edge, except, degree, exposure
    logical, value :: refresh

    integer(ik) :: place, node

    do place = 1, self%seating%groups(edge)%size
      node = self%seating%seats(self%seating%groups(edge)%before + place)%node
      if (node == except) cycle
      self%nodes(node)%degree = self%nodes(node)%degree + degree
      self%nodes(node)%exposure = self%nodes(node)%exposure + exposure
      if (refresh) call set_rate(self%bins, self%graph%n_edges + node, node_rate(self, node))
    end do
  end subroutine tell_members

  pure subroutine refresh_edge(self, edge)
    type(general_t), intent(inout) :: self
    integer(ik), value :: edge

    call set_rate(self%bins, edge, sum(edge_rates(self, edge)))
    if (.not. self%adaptive) return
    associate (group => self%seating%groups(edge), moves => self%model%more%rewiring)
      call classify(self%targets, edge, &
                    merge(full, merge(calm, open, group%n_infected < moves%scale), group%size == moves%max_size))
    end associate
  end subroutine refresh_edge

  !> Of an infection, a cure, a susceptible member's leaving, and an infected member's.
  pure function edge_rates(self, edge) result(rates)
    type(general_t), intent(in) :: self
    integer(ik), value :: edge
    real(dp) :: rates(4)

    integer(ik) :: s, i

    associate (group => self%seating%groups(edge), more => self%model%more)
      i = group%n_infected
      s = group%size - i - group%n_immune
      rates = 0
      if (.not. more%by_node) then
        associate (row => more%table%row(group%size - 1))
          rates(1) = s*more%table%infection(row + min(i, group%size - 1_ik))
          rates(2) = i*more%table%recovery(row + max(i - 1_ik, 0_ik))
        end associate
        if (allocated(more%weights)) rates(:2) = rates(:2)*more%weights(edge)
      end if
      rates(3) = merge(s, 0_ik, i >= more%rewiring%scale)*more%rewiring%rate
      rates(4) = merge(i, 0_ik, i > more%rewiring%scale)*more%rewiring%infected_rate
    end associate
  end function edge_rates

  !> At which a node takes its next phase, other than through a hyperedge's own rates.
  pure real(dp) function node_rate(self, node) result(rate)
    type(general_t), intent(in) :: self
    integer(ik), value :: node

    associate (more => self%model%more, phase => self%phase(node))
      rate = merge(self%model%alpha, merge(more%waning, 0.0_dp, phase == immune), phase == infected)
      if (phase == immune .or. .not. more%by_node) return
      associate (place => more%table%row(self%nodes(node)%degree) + self%nodes(node)%exposure)
        rate = rate + merge(more%table%recovery(place), more%table%infection(place), phase == infected)
      end associate
    end associate
  end function node_rate

end module hypersis_general
