!> The books of the general engine: who is where, and so the total rate of each hyperedge and each node.
!>
!> A change reaches them in batches, with a loop for each array, so that the cache misses overlap.
module hypersis_books
  use hypersis_bins, only: bins_t, batch, create_bins, empty, set_rates
  use hypersis_engine, only: engine_t, visit_work
  use hypersis_epidemic, only: epidemic_t, note_infected
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_members, only: members_t, place_t, change_state, count_in, create_members, lay_out, move_member, tidy
  use hypersis_rate_rows, only: rate_rows_t, create_rate_rows
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  use hypersis_targets, only: targets_t, calm, classify, fill_targets, full, open
  use hypersis_transition, only: by_hyperedge, by_neighbours, is_possible
  implicit none (type, external)
  private
  public :: books_t, build, note_state, note_move, edge_rate, node_rate, sum_of_factors

  !> Up to this size, a hyperedge adds up its members' factors. A larger one charges the greatest, and thins.
  integer(ik), parameter, public :: largest_summed = 64

  type :: node_t
    integer(ik) :: slot = 0                  !! in the epidemic's list
    integer(ik) :: degree = 0, exposure = 0  !! for rates by neighbours: the others in its hyperedges, and the infected ones
    logical :: reached = .false.
  end type node_t

  type, abstract, extends(engine_t) :: books_t
    type(bins_t) :: bins                       !! the hyperedges, and then the nodes
    type(members_t) :: members
    type(targets_t) :: targets
    type(rate_rows_t), allocatable :: rows(:)  !! of each transition
    integer, allocatable :: of_edges(:), of_nodes(:)  !! the transitions that hyperedges are charged for, and nodes
    type(node_t), allocatable :: nodes(:)
    integer(i1), allocatable :: state(:)       !! as far as the books know
    integer(ik), allocatable :: reached(:)     !! the nodes that have been outside compartment 0 in this run
    integer(ik), allocatable :: n_of_size(:)   !! the hyperedges of each size, if they change
    integer(ik) :: n_reached = 0
    logical :: adaptive = .false., by_neighbours = .false.
    logical :: restless = .false.              !! whether nodes move, or anything can happen with all in compartment 0
    logical :: stale = .true.                  !! whether all must be built afresh
  contains
    procedure :: prepare
    procedure :: release
  end type books_t

contains

  subroutine prepare(self, status)
    class(books_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(ik) :: n_targets
    integer :: stat, t

    associate (graph => self%graph, model => self%model, transitions => self%model%transitions)
      if (graph%last_incident(graph%n_nodes) + graph%n_nodes >= huge(1_ik)) then
        call fail(status, status_bad_argument, "rate-classes takes fewer than 2^31 nodes and incidences in all")
        return
      end if
      self%adaptive = model%max_size > 0
      self%by_neighbours = any(transitions%kind == by_neighbours)
      self%restless = self%adaptive .or. any(is_possible(transitions, 1_lk))
      self%of_edges = pack([(t, t=1, size(transitions))], transitions%kind == by_hyperedge .and. transitions%possible(2))
      self%of_nodes = pack([(t, t=1, size(transitions))], transitions%kind /= by_hyperedge .and. transitions%possible(2))
      n_targets = merge(graph%n_edges, 0_ik, self%adaptive)
      call create_bins(self%bins, graph%n_edges + graph%n_nodes, model%alpha, status)
      call create_members(self%members, graph, model%n_compartments, model%max_size, status)
      allocate (self%nodes(graph%n_nodes), self%state(graph%n_nodes), self%reached(graph%n_nodes), &
                self%n_of_size(model%max_size), self%targets%edges(n_targets), self%targets%place(n_targets), &
                self%rows(size(transitions)), stat=stat)
      call check_allocation(stat, "the engine", status)
      do t = 1, size(transitions)
        if (.not. failed(status)) call create_rate_rows(self%rows(t), transitions(t), status)
      end do
    end associate
  end subroutine prepare

  !> The original hypergraph, with every node in compartment 0.
  subroutine build(self)
    class(books_t), intent(inout) :: self

    integer(ik) :: items(batch), edge, before, n, j

    self%state = 0
    self%nodes = node_t()
    self%n_of_size = 0
    self%members%memberships%group = self%graph%incident
    call lay_out(self%members, self%graph, self%state)
    call fill_targets(self%targets)
    do edge = 1, self%graph%n_edges
      n = self%members%groups(edge)%size
      if (self%adaptive) self%n_of_size(n) = self%n_of_size(n) + 1
      if (self%by_neighbours) call tell_members(self, [edge], 0_ik, n - 1_ik, 0_ik, .false.)
    end do
    do before = 0, max(self%graph%n_edges, self%graph%n_nodes) - 1, batch
      items = [(before + min(j, huge(j) - before), j=1, batch)]
      call refresh_edges(self, items(:min(batch, self%graph%n_edges - before)))
      call refresh_nodes(self, items(:min(batch, self%graph%n_nodes - before)))
    end do
    self%stale = .false.
  end subroutine build

  !> Unless the model is restless, this costs only what the run touched.
  subroutine release(self, epidemic)
    class(books_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(lk) :: k
    integer(ik) :: j, node, edge

    call empty(self%bins)
    self%stale = self%restless
    epidemic%work = epidemic%work + visit_work*self%n_reached
    if (self%stale) self%n_reached = 0
    if (self%n_reached > self%graph%n_nodes/8) then  ! a sweep is then cheaper than the cache misses
      self%state = 0
      self%nodes%exposure = 0
      self%nodes%reached = .false.
      do edge = 1, self%graph%n_edges
        call tidy(self%members, edge)
      end do
    else
      do j = 1, self%n_reached
        node = self%reached(j)
        self%state(node) = 0
        self%nodes(node) = node_t(degree=self%nodes(node)%degree)
        do k = self%graph%last_incident(node - 1) + 1, self%graph%last_incident(node)
          edge = self%graph%incident(k)
          associate (group => self%members%groups(edge))
            if (.not. group%touched) cycle
            if (self%by_neighbours) self%nodes(self%members%places(group%before + 1:group%before + group%size)%node)%exposure = 0
          end associate
          call tidy(self%members, edge)
        end do
      end do
    end if
    self%n_reached = 0
  end subroutine release

  !> Catches up with the epidemic's state of a node. It changes no compartment.
  pure subroutine note_state(self, epidemic, node)
    class(books_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node

    integer(ik) :: edges(batch), k, n, change
    integer(i1) :: old, new

    old = self%state(node)
    new = epidemic%state(node)
    self%state(node) = new
    change = epidemic%is_infected(new) - epidemic%is_infected(old)
    associate (me => self%nodes(node))
      if (.not. me%reached) then
        self%n_reached = self%n_reached + 1
        self%reached(self%n_reached) = node
      end if
      me%reached = .true.
    end associate
    if (change > 0) call note_infected(epidemic, node)
    associate (first => self%graph%last_incident(node - 1) + 1, last => self%graph%last_incident(node))
      do k = int(first, ik), int(last, ik), batch
        n = min(batch, int(last, ik) - k + 1_ik)
        edges(:n) = self%members%memberships(k:k + n - 1)%group
        call change_state(self%members, k, k + n - 1_ik, old, new)
        call refresh_edges(self, edges(:n))
        if (self%by_neighbours .and. change /= 0) call tell_members(self, edges(:n), node, 0_ik, change, .true.)
      end do
      epidemic%work = epidemic%work + visit_work*real(last - first + 1 + self%nodes(node)%degree, dp)
    end associate
    call refresh_nodes(self, [node])
  end subroutine note_state

  !> Takes a member to another hyperedge.
  subroutine note_move(self, epidemic, member, target)
    class(books_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    type(place_t), value :: member
    integer(ik), value :: target

    integer(ik) :: source

    source = self%members%memberships(member%membership)%group
    call account_for(source, -1_ik)
    call move_member(self%members, self%graph, member, target, self%state)
    call account_for(target, 1_ik)
    call refresh_edges(self, [source, target])
    call refresh_nodes(self, [member%node])
    epidemic%work = epidemic%work + visit_work*(2 + 2*self%nodes(member%node)%degree)

  contains

    !> The node is about to leave this hyperedge, or has just joined it.
    subroutine account_for(edge, change)
      integer(ik), value :: edge, change

      associate (n => self%members%groups(edge)%size, own => epidemic%is_infected(self%state(member%node)), &
                 me => self%nodes(member%node))
        self%n_of_size(n) = self%n_of_size(n) + change
        self%n_of_size(n - 1) = self%n_of_size(n - 1) - change
        if (.not. self%by_neighbours) return
        me%degree = me%degree + change*(n - 1_ik)
        me%exposure = me%exposure + change*(count_in(self%members, edge, self%model%infected) - own)
        call tell_members(self, [edge], member%node, change, change*own, .true.)
      end associate
    end subroutine account_for

  end subroutine note_move

  !> Changes the degree and the exposure of all members but one. They are listed first, so that the cache misses overlap.
  pure subroutine tell_members(self, edges, except, degree, exposure, refresh)
    class(books_t), intent(inout) :: self
    integer(ik), intent(in) :: edges(:)
    integer(ik), value :: except, degree, exposure
    logical, value :: refresh

    integer(lk) :: places(batch), k
    integer :: j, n

    n = 0
    do j = 1, size(edges)
      associate (group => self%members%groups(edges(j)))
        do k = group%before + 1, group%before + group%size
          if (n == batch) then
            call tell(self, places)
            n = 0
          end if
          n = n + 1
          places(n) = k
        end do
      end associate
    end do
    call tell(self, places(:n))

  contains

    pure subroutine tell(self, places)
      class(books_t), intent(inout) :: self
      integer(lk), intent(in) :: places(:)

      integer(ik) :: nodes(batch), j, n

      do j = 1, size(places, kind=ik)
        nodes(j) = self%members%places(places(j))%node
      end do
      n = 0
      do j = 1, size(places, kind=ik)
        nodes(n + 1) = nodes(j)
        n = n + merge(1_ik, 0_ik, nodes(j) /= except)
      end do
      do j = 1, n
        self%nodes(nodes(j))%degree = self%nodes(nodes(j))%degree + degree
        self%nodes(nodes(j))%exposure = self%nodes(nodes(j))%exposure + exposure
      end do
      if (refresh) call refresh_nodes(self, nodes(:n))
    end subroutine tell

  end subroutine tell_members

  pure subroutine refresh_edges(self, edges)
    class(books_t), intent(inout) :: self
    integer(ik), intent(in), contiguous :: edges(:)  !! at most a batch

    real(dp) :: totals(batch)
    integer(ik) :: kinds(batch)
    integer :: j, k

    totals(:size(edges)) = 0
    do k = 1, size(self%of_edges)
      call add_edge_rates(self, edges, self%of_edges(k), totals)
    end do
    if (size(self%of_edges) > 0) call set_rates(self%bins, 0_ik, edges, totals)
    if (.not. self%adaptive) return
    do j = 1, size(edges)
      associate (is_calm => count_in(self%members, edges(j), self%model%infected) < self%model%scale, &
                 is_full => self%members%groups(edges(j))%size == self%model%max_size)
        kinds(j) = max(merge(calm, open, is_calm), merge(full, calm, is_full))
      end associate
    end do
    call classify(self%targets, edges, kinds)
  end subroutine refresh_edges

  pure subroutine refresh_nodes(self, nodes)
    class(books_t), intent(inout) :: self
    integer(ik), intent(in), contiguous :: nodes(:)  !! at most a batch

    real(dp) :: totals(batch)
    integer :: j, k

    totals(:size(nodes)) = 0
    do k = 1, size(self%of_nodes)
      do j = 1, size(nodes)
        totals(j) = totals(j) + node_rate(self, nodes(j), self%of_nodes(k))
      end do
    end do
    call set_rates(self%bins, self%graph%n_edges, nodes, totals)
  end subroutine refresh_nodes

  !> At which a hyperedge tries a transition on any of its members.
  pure real(dp) function edge_rate(self, edge, t) result(rate)
    class(books_t), intent(in) :: self
    integer(ik), value :: edge
    integer, value :: t

    real(dp) :: total(1)

    total = 0
    call add_edge_rates(self, [edge], t, total)
    rate = total(1)
  end function edge_rate

  !> Without factors, no branch depends on a hyperedge. One with nobody to move reads some rate, and takes it 0 times.
  pure subroutine add_edge_rates(self, edges, t, totals)
    class(books_t), intent(in) :: self
    integer(ik), intent(in), contiguous :: edges(:)
    integer, value :: t
    real(dp), intent(inout) :: totals(size(edges))

    real(dp) :: rate, movable
    integer(lk) :: by
    integer(ik) :: faced, counted
    integer :: j

    associate (each => self%model%transitions(t), rows => self%rows(t), held => self%members%held)
      do j = 1, size(edges)
        faced = max(self%members%groups(edges(j))%size - 1_ik, 0_ik)
        counted = -int(ibits(each%by, each%source, 1), ik)
        by = each%by
        do while (by /= 0)
          counted = counted + held(trailz(by), edges(j))
          by = iand(by, by - 1)
        end do
        rate = rows%rates(rows%start(faced) + max(0_ik, min(counted, faced)))
        movable = held(each%source, edges(j))*rows%top_factor
        if (allocated(each%factors)) then
          if (faced < largest_summed .and. rate*movable > 0) movable = sum_of_factors(self, edges(j), t)
        end if
        rate = rate*movable
        if (each%weighted) rate = rate*self%model%weights(edges(j))
        totals(j) = totals(j) + rate
      end do
    end associate
  end subroutine add_edge_rates

  !> Of the members that a transition can move.
  pure real(dp) function sum_of_factors(self, edge, t) result(total)
    class(books_t), intent(in) :: self
    integer(ik), value :: edge
    integer, value :: t

    integer(lk) :: k

    total = 0
    associate (each => self%model%transitions(t), group => self%members%groups(edge))
      do k = group%before + 1, group%before + group%size
        associate (node => self%members%places(k)%node)
          if (self%state(node) == each%source) total = total + each%factors(node)
        end associate
      end do
    end associate
  end function sum_of_factors

  pure real(dp) function node_rate(self, node, t) result(rate)
    class(books_t), intent(in) :: self
    integer(ik), value :: node
    integer, value :: t

    associate (each => self%model%transitions(t), rows => self%rows(t))
      rate = each%rate
      if (each%kind == by_neighbours) rate = rows%rates(rows%start(self%nodes(node)%degree) + self%nodes(node)%exposure)
      if (allocated(each%factors)) rate = rate*each%factors(node)
      rate = rate*(1 - min(abs(self%state(node) - each%source), 1_ik))  ! 0 outside the source, with no branch
    end associate
  end function node_rate

end module hypersis_books
