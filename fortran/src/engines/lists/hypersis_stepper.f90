!> SIS and SIR in discrete time: at each whole time, all nodes change at once, reading only the state before.
!>
!> A clock of rate -log(1 - p) ticks at least once in a unit of time with probability p. So a step is one unit of the
!> outward engine's attempts at such rates, made on a frozen state. The nodes that they hit are infected afterwards.
!> No try depends on another, so they go in batches, with each kind of cache miss in a loop of its own.
!>
!> The lists take an immune node for a susceptible one, and a hit on it is a phantom. In the epidemic's list, the
!> infected stand before the immune. An SIR run is never revived, since it has no stationary state.
module hypersis_stepper
  use hypersis_engine, only: event_work, leg_work, trial_work, visit_work
  use hypersis_epidemic, only: epidemic_t, count_change, list_infected, note_infected, pass_time, set_state
  use hypersis_graph, only: row_of
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: model_t, discrete_time, least_rate, more_compartments, transmits
  use hypersis_outward, only: outward_t
  use hypersis_random, only: one_of, uniform
  use hypersis_rank_tree, only: kth_susceptible
  use hypersis_samplers, only: exponential, poisson
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_transition, only: by_hyperedge, on_its_own, rates_by_count
  use hypersis_weighted_set, only: charge_of, choose, create_set
  implicit none (type, external)
  private
  public :: stepper_t

  integer, parameter :: batch = 128
  real(dp), parameter :: try_work = 30
  integer(i1), parameter :: immune = 2

  !> A sender tries all its hyperedges at one rate, which covers the greatest `weight` among them.
  type, extends(outward_t) :: stepper_t
    real(dp), allocatable :: ceilings(:)  !! the greatest of `tries` in each bin of the senders
    logical, allocatable :: is_hit(:)
    integer(ik), allocatable :: hit(:)
    integer(ik) :: n_hit = 0
  contains
    procedure, nopass :: abilities
    procedure :: make_plan
    procedure :: prepare
    procedure :: take_over
    procedure :: advance
  end type stepper_t

contains

  pure integer function abilities()
    abilities = discrete_time + more_compartments
  end function abilities

  !> Settles which size classes are tried from the nodes. A table that is neither SIS nor SIR costs too much to be chosen.
  pure subroutine make_plan(self)
    class(stepper_t), intent(inout) :: self

    real(dp) :: steps, listed(self%graph%n_classes), tried(self%graph%n_classes), degree, work
    integer(ik) :: c
    logical :: fits

    self%work_per_event = huge(work)
    fits = self%model%n_compartments == 2
    if (.not. fits) call read_as_sir(self%model, self%graph%sizes, fits)
    if (.not. fits) return
    associate (graph => self%graph, model => self%model)
      steps = 0.5_dp/max(min(model%alpha, 1.0_dp), least_rate)  ! spent infected, for each real event
      do c = 1, graph%n_classes
        degree = real(graph%rows(c + 1) - graph%rows(c), dp)/graph%n_nodes
        tried(c) = degree*try_work*steps*try_rate(self, c)
        listed(c) = degree*(visit_work + merge(event_work*steps*model%beta(c), 0.0_dp, model%n_compartments > 2))
      end do
      do c = 0, count(graph%sizes <= ubound(self%weight, dim=1), kind=ik)
        work = event_work + sum(tried(:c)) + sum(listed(c + 1:))
        if (work >= self%work_per_event) cycle
        self%work_per_event = work
        self%n_uncounted_classes = c
      end do
    end associate
  end subroutine make_plan

  !> Finds beta and theta, which a model has of itself only with two compartments.
  pure subroutine read_as_sir(model, sizes, fits)
    type(model_t), intent(inout) :: model
    integer(ik), intent(in) :: sizes(:)
    logical, intent(out) :: fits

    integer :: c

    associate (rows => model%transitions)
      fits = size(rows) == 2 .and. model%infected == 2
      if (fits) fits = all(rows%source == [0, 1] .and. rows%target == [1, 2] .and. rows%kind == [by_hyperedge, on_its_own]) &
                       .and. rows(1)%by == 2
      do c = 1, merge(size(sizes), 0, fits)
        associate (rates => rates_by_count(rows(1), sizes(c) - 1_ik))
          model%beta(c) = rates(sizes(c))
          model%theta(c) = count(rates <= 0, kind=ik)
          fits = fits .and. rates(1) <= 0 .and. all(abs(rates(model%theta(c) + 1:) - model%beta(c)) <= 0)
        end associate
      end do
    end associate
  end subroutine read_as_sir

  pure real(dp) function try_rate(self, c)
    class(stepper_t), intent(in) :: self
    integer(ik), intent(in) :: c

    try_rate = 0
    associate (theta => self%model%theta(c))
      if (transmits(self%model, self%graph, c)) try_rate = self%model%beta(c)*(self%graph%sizes(c) - theta)/theta
    end associate
  end function try_rate

  subroutine prepare(self, status)
    class(stepper_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(lk) :: k
    integer(ik) :: c, node
    integer :: stat

    call self%edge_based_t%prepare(status)
    associate (graph => self%graph, n => self%graph%n_nodes)
      allocate (self%tries(n), source=0.0_dp, stat=stat)
      if (stat == 0) allocate (self%is_hit(n), source=.false., stat=stat)
      if (stat == 0) allocate (self%hit(n), stat=stat)
      call check_allocation(stat, "the engine", status)
      if (failed(status)) return
      do c = 1, self%n_uncounted_classes
        self%weight(c) = try_rate(self, c)
        do k = graph%rows(c), graph%rows(c + 1) - 1
          self%tries(graph%members(k)) = max(self%tries(graph%members(k)), self%weight(c))
        end do
      end do
      self%tries = self%tries*real(graph%last_incident(1:n) - graph%last_incident(:n - 1), dp)
      call create_set(self%senders, 1_ik, n, self%tries, 0.0_dp, status)
      if (failed(status)) return
      allocate (self%ceilings(0:size(self%senders%bins)), source=0.0_dp, stat=stat)
      call check_allocation(stat, "the engine", status)
      do node = 1, merge(n, 0_ik, stat == 0)
        associate (top => self%ceilings(self%senders%kinds(node)%bin))
          top = max(top, self%tries(node))
        end associate
      end do
    end associate
  end subroutine prepare

  subroutine take_over(self, epidemic)
    class(stepper_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k, found, node

    call list_infected(epidemic)
    found = 0
    do k = 1, epidemic%n_infected + epidemic%n_others
      node = epidemic%infected(k)
      if (epidemic%state(node) == immune) cycle
      found = found + 1
      epidemic%infected(k) = epidemic%infected(found)
      epidemic%infected(found) = node
      call note_infected(epidemic, node)
      call self%update(epidemic, node)
    end do
  end subroutine take_over

  subroutine advance(self, epidemic, t_end)
    class(stepper_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    real(dp) :: leg_end, next

    leg_end = epidemic%work + leg_work
    epidemic%frozen = epidemic%n_infected == 0
    do while (epidemic%work < leg_end .and. epidemic%n_infected > 0)
      next = aint(epidemic%time) + 1
      call pass_time(epidemic, min(next, t_end))
      if (next > t_end) return
      call step(self, epidemic)
    end do
  end subroutine advance

  subroutine step(self, epidemic)
    type(stepper_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    real(dp) :: skip
    integer(lk) :: n_attempts, n_tries, k
    integer(ik) :: n_cured, node, place, bin

    self%n_hit = 0
    n_attempts = 0
    if (self%candidates%total > 0) n_attempts = poisson(epidemic%rng, self%candidates%total)
    do k = 1, n_attempts
      call attempt_listed(self, epidemic)
    end do
    epidemic%work = epidemic%work + event_work*real(n_attempts + 1, dp)
    do bin = 1, size(self%senders%bins, kind=ik)
      if (self%senders%lists(bin)%length == 0) cycle
      n_tries = poisson(epidemic%rng, self%senders%lists(bin)%length*self%ceilings(bin))
      do k = n_tries, 1, -batch
        call send(self, epidemic, bin, int(min(k, int(batch, lk))))
      end do
      n_attempts = n_attempts + n_tries
      epidemic%work = epidemic%work + try_work*real(n_tries, dp)
    end do
    epidemic%phantom_events = epidemic%phantom_events + n_attempts - self%n_hit

    ! From the end of the infected, in geometric strides, so that a removal moves only a node that has had its turn.
    place = epidemic%n_infected + 1_ik
    n_cured = 0
    do while (self%model%alpha > 0)
      skip = exponential(epidemic%rng)/self%model%alpha
      if (skip >= place - 1) exit
      place = place - 1_ik - int(skip, ik)
      node = epidemic%infected(place)
      epidemic%infected(place) = epidemic%infected(epidemic%n_infected)
      epidemic%infected(epidemic%n_infected) = node
      call set_state(epidemic, node, 0_i1)
      call count_change(epidemic, node)
      call self%update(epidemic, node)
      if (epidemic%n_compartments > 2) call set_state(epidemic, node, immune)
      n_cured = n_cured + 1
    end do
    if (epidemic%n_infected + self%n_hit == 0) epidemic%last_cured = epidemic%infected(one_of(epidemic%rng, n_cured))

    do place = 1, self%n_hit
      node = self%hit(place)
      self%is_hit(node) = .false.
      call set_state(epidemic, node, 1_i1)
      epidemic%infected(epidemic%n_infected + epidemic%n_others) = epidemic%infected(epidemic%n_infected)
      epidemic%infected(epidemic%n_infected) = node
      call note_infected(epidemic, node)
      call self%update(epidemic, node)
      call count_change(epidemic, node)
    end do
    epidemic%work = epidemic%work + visit_work*real(n_cured + self%n_hit, dp)
  end subroutine step

  !> Tries from the senders of one bin. Each has a mark, uniform below the rate at which its sender tries its hyperedge.
  !> With i members infected, each of the others owns beta / i of that rate.
  subroutine send(self, epidemic, bin, n_tries)
    type(stepper_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: bin
    integer, value :: n_tries

    real(dp) :: marks(batch), picks(batch)
    integer(lk) :: places(batch), k
    integer(ik) :: items(batch), classes(batch), counts(batch), c, degree, rank
    integer :: j, n

    associate (graph => self%graph, list => self%senders%lists(bin), state => epidemic%state)
      do j = 1, n_tries
        places(j) = list%before + one_of(epidemic%rng, list%length)
        picks(j) = uniform(epidemic%rng)
        marks(j) = uniform(epidemic%rng)*self%ceilings(bin)
      end do
      do j = 1, n_tries
        associate (sender => self%senders%items(places(j)))
          degree = int(graph%last_incident(sender) - graph%last_incident(sender - 1), ik)
          places(j) = graph%last_incident(sender - 1) + 1 + int(picks(j)*degree, ik)
        end associate
        marks(j) = marks(j)/degree
      end do
      do j = 1, n_tries
        items(j) = graph%incident(places(j))
      end do
      do j = 1, n_tries
        classes(j) = 1_ik + count(items(j) > graph%edges_before(2:self%n_uncounted_classes + 1), kind=ik)
      end do
      n = 0
      do j = 1, n_tries
        c = classes(j)
        places(n + 1) = graph%rows(c) + int(items(j) - graph%edges_before(c) - 1, lk)*graph%sizes(c)
        classes(n + 1) = c
        marks(n + 1) = marks(j)
        n = n + merge(1, 0, marks(j) < self%weight(c))  ! a listed hyperedge has weight 0
      end do

      ! All read as many members as the widest has. `members` has an overhang for it.
      counts(:n) = 0
      do k = 0, graph%sizes(self%n_uncounted_classes) - 1
        do j = 1, n
          counts(j) = counts(j) + iand(int(state(graph%members(places(j) + k)), ik), merge(1_ik, 0_ik, k < graph%sizes(classes(j))))
        end do
      end do
      do j = 1, n
        c = classes(j)
        rank = int(marks(j)*counts(j)/self%model%beta(c), ik)
        if (min(counts(j) - self%theta(c), graph%sizes(c) - counts(j) - rank - 1) < 0) cycle
        k = places(j) - 1
        do while (rank >= 0)
          k = k + 1
          rank = rank - 1_ik + iand(int(state(graph%members(k)), ik), 1_ik)
        end do
        call note_hit(self, epidemic, graph%members(k))
      end do
    end associate
  end subroutine send

  !> An attempt of HB-IOGA, on any member that is not infected.
  subroutine attempt_listed(self, epidemic)
    type(stepper_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    real(dp) :: draw
    integer(lk) :: trials, row, tree
    integer(ik) :: edge, c, n, place

    draw = uniform(epidemic%rng)*self%candidates%total
    call choose(self%candidates, draw, epidemic%rng, edge, trials, self%graph%class_of)
    epidemic%work = epidemic%work + trial_work*real(trials, dp)
    c = self%graph%class_of(edge)
    n = self%graph%sizes(c)
    if (uniform(epidemic%rng)*charge_of(self%candidates, c) >= self%model%beta(c)*(n - self%counts(edge))) return
    row = row_of(self%graph, edge, c)
    if (self%tree_row(c) > 0) then
      tree = self%tree_row(c) + row - self%graph%rows(c)
      place = kth_susceptible(self%trees(tree:tree + n - 1), one_of(epidemic%rng, n - self%counts(edge)))
    else
      do
        place = one_of(epidemic%rng, n)
        if (epidemic%state(self%graph%members(row - 1 + place)) /= 1) exit
      end do
    end if
    call note_hit(self, epidemic, self%graph%members(row - 1 + place))
  end subroutine attempt_listed

  pure subroutine note_hit(self, epidemic, node)
    type(stepper_t), intent(inout) :: self
    type(epidemic_t), intent(in) :: epidemic
    integer(ik), value :: node

    if (epidemic%state(node) /= 0 .or. self%is_hit(node)) return
    self%is_hit(node) = .true.
    self%n_hit = self%n_hit + 1
    self%hit(self%n_hit) = node
  end subroutine note_hit

end module hypersis_stepper
