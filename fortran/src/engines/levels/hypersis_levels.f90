!> Many ordered models in one run. Higher rates of infection, or lower ones of recovery, never help a node stay
!> healthy, so all the models can share one fixed clock. A node's state in all of them is then one number: the first
!> level at which it is infected, or one past the last.
!>
!> A *level* is one of the models, counted from the mildest. A *rise* is the step of one rate between two levels, and
!> has a bank of clocks (see `hypersis_clock`). An infection clock acts from the level of its rise upwards, and a
!> recovery clock from that level downwards. So every level sees precisely the rates of its own model.
!> Weights and rates by node make the clocks of a bank uneven (see `hypersis_uneven`), and change nothing else.
module hypersis_levels
  use hypersis_tick_sampler, only: bank_t, tick_sampler_t, batch, create_sampler, draw_ticks
  use hypersis_epidemic, only: epidemic_t, create_epidemic, note_leg
  use hypersis_graph, only: graph_t, n_incidences
  use hypersis_histograms, only: histograms_t, create_histograms, recount, reset_histograms
  use hypersis_initial, only: initial_t, begin_epidemic
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_level_ticks, only: action_t, action_of, apply_ticks
  use hypersis_model, only: model_t, continuous_time, edge_weights, node_factors, rate_tables
  use hypersis_samplers, only: poisson
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  use hypersis_uneven, only: shape_t, uneven_t, bank_of, can_tick, create_uneven, redirect
  implicit none (type, external)
  private
  public :: levels_t, rise_t, create_levels, start_levels, seed_levels, advance_levels

  integer, parameter, public :: abilities_of_levels = continuous_time + rate_tables + edge_weights + node_factors
  integer(ik), parameter, public :: most_levels = 126  !! a state is one byte
  real(dp), parameter :: leg_ticks = 8192, tick_work = 25

  type :: rise_t
    integer(ik) :: shape = 0       !! the number of its `shape_t`
    integer(ik) :: theta = 0       !! it acts at the levels that have this many members infected
    integer(ik) :: level = 0
    real(dp) :: rate = 0           !! of a clock whose factor is 1
  end type rise_t

  type :: levels_t
    type(graph_t), pointer :: graph => null()
    integer(ik) :: n_levels = 0
    type(rise_t), allocatable :: rises(:)
    type(action_t), allocatable :: actions(:)     !! by rise
    type(shape_t), allocatable :: shapes(:)
    integer(ik), allocatable :: shape_of(:)       !! each rise
    type(tick_sampler_t) :: sampler
    type(uneven_t) :: uneven
    type(epidemic_t) :: epidemic                  !! the initial state, the time, the stream and the counts of events
    integer(i1), allocatable :: level(:)          !! of each node, from 0
    integer(ik) :: population(most_levels + 1) = 0  !! the nodes at each level
    type(histograms_t) :: histograms
  end type levels_t

contains

  subroutine create_levels(self, graph, n_levels, rises, shapes, profiles, weights, status)
    type(levels_t), intent(out) :: self
    type(graph_t), intent(in), target :: graph  !! must outlive `self`
    integer(ik), intent(in) :: n_levels
    type(rise_t), intent(in) :: rises(:)
    type(shape_t), intent(in) :: shapes(:)
    real(dp), intent(in) :: profiles(:, :), weights(:)  !! as for `create_uneven`
    type(status_t), intent(inout) :: status

    type(bank_t), allocatable :: banks(:)
    integer(ik) :: k, c
    integer :: stat

    if (n_levels > most_levels .or. size(rises) == 0 .or. any(rises%level < 1 .or. rises%level > n_levels .or. &
        rises%shape < 1 .or. rises%shape > size(shapes) .or. .not. rises%rate >= 0) .or. &
        any(shapes%size_class < 0 .or. shapes%size_class > graph%n_classes)) then
      call fail(status, status_bad_argument, "the levels of a sweep do not fit the hypergraph")
      return
    end if
    self%graph => graph
    self%n_levels = n_levels
    allocate (self%rises, source=rises, stat=stat)
    if (stat == 0) allocate (self%shapes, source=shapes, stat=stat)
    if (stat == 0) allocate (self%shape_of(size(rises)), self%actions(size(rises)), stat=stat)
    if (stat == 0) allocate (banks(size(rises)), self%level(0:graph%n_nodes), stat=stat)
    call check_allocation(stat, "the levels of the sweep", status)
    if (.not. failed(status)) call create_histograms(self%histograms, graph, n_levels, status)
    if (.not. failed(status)) call create_uneven(self%uneven, graph, shapes, profiles, weights, status)
    if (failed(status)) return
    do k = 1, size(rises, kind=ik)
      c = shapes(rises(k)%shape)%size_class
      self%actions(k) = action_of(graph, c, rises(k)%theta, rises(k)%level)
      self%shape_of(k) = rises(k)%shape
      banks(k) = bank_of(graph, c, rises(k)%rate*self%uneven%means(rises(k)%shape), k)
      if (c == 0) cycle
      if (rises(k)%theta < 1 .or. rises(k)%theta >= graph%sizes(c)) then
        call fail(status, status_bad_argument, "a threshold of a sweep is out of its hyperedges' reach")
      end if
    end do
    call create_sampler(self%sampler, banks, status)
    call create_epidemic(self%epidemic, graph%n_nodes, model_t(), .false., status)
  end subroutine create_levels

  subroutine start_levels(self, initial, seed, run)
    type(levels_t), intent(inout) :: self
    type(initial_t), intent(in) :: initial
    integer(lk), intent(in) :: seed, run

    integer(ik) :: k

    call begin_epidemic(self%epidemic, initial, seed, run)
    associate (graph => self%graph, healthy => self%n_levels + 1_ik)
      self%level = int(healthy, i1)
      self%population = 0
      self%population(healthy) = graph%n_nodes
      call reset_histograms(self%histograms, graph)
    end associate
    do k = 1, self%epidemic%n_infected
      call move(self, self%epidemic%infected(k), 1_ik)
    end do
  end subroutine start_levels

  !> After a start with nobody infected. The models are then alike, and each level has more of the nodes for its seed.
  pure subroutine seed_levels(self, nodes, sizes)
    type(levels_t), intent(inout) :: self
    integer(ik), intent(in) :: nodes(:), sizes(:)  !! the second is by level, and rises to the number of nodes

    integer(ik) :: level, k

    level = 1
    do k = 1, size(nodes, kind=ik)
      do while (sizes(level) < k)
        level = level + 1_ik
      end do
      call move(self, nodes(k), level)
    end do
  end subroutine seed_levels

  !> Runs one leg towards `t_end`, or all the way if nothing more can happen.
  subroutine advance_levels(self, t_end)
    type(levels_t), intent(inout) :: self
    real(dp), intent(in) :: t_end

    integer(lk) :: address(batch), n_ticks, done, real_events
    integer(ik) :: tag(batch)
    real(dp) :: leg_end, work
    integer :: n
    logical :: due

    associate (epidemic => self%epidemic, rate => self%sampler%rate)
      real_events = epidemic%real_events
      work = epidemic%work
      leg_end = t_end
      n_ticks = 0
      if (self%population(self%n_levels + 1) < self%graph%n_nodes .and. .not. epidemic%frozen) then
        if (rate*(t_end - epidemic%time) > leg_ticks) leg_end = min(epidemic%time + leg_ticks/rate, t_end)
        n_ticks = poisson(epidemic%rng, rate*(leg_end - epidemic%time))
      end if
      do done = 0, n_ticks - 1, batch
        n = int(min(n_ticks - done, int(batch, lk)))
        call draw_ticks(self%sampler, epidemic%rng, n, tag, address)
        call redirect(self%uneven, epidemic%rng, n, self%shape_of, tag, address)
        call apply_ticks(self%actions, self%graph%members, n, tag, address, self%level, self%population, self%histograms, &
                         epidemic%real_events)
      end do
      epidemic%phantom_events = epidemic%phantom_events + n_ticks - (epidemic%real_events - real_events)
      epidemic%time = leg_end
      epidemic%work = epidemic%work + 200 + tick_work*real(n_ticks, dp)
      call note_leg(epidemic, real_events, work, n_incidences(self%graph), due)
      if (due .and. .not. epidemic%frozen) epidemic%frozen = is_frozen(self)
    end associate
  end subroutine advance_levels

  !> Whether no tick can move a node.
  pure logical function is_frozen(self)
    type(levels_t), intent(in) :: self

    integer(ik) :: shape

    is_frozen = .false.
    do shape = 1, size(self%shapes, kind=ik)
      if (self%shapes(shape)%size_class == 0) then
        if (can_cure(self, shape)) return
      else
        if (can_infect(self, shape)) return
      end if
    end do
    is_frozen = .true.
  end function is_frozen

  pure logical function can_cure(self, shape)
    type(levels_t), intent(in) :: self
    integer(ik), intent(in) :: shape

    integer(ik) :: node, top

    can_cure = .true.
    top = maxval(self%rises%level, self%rises%shape == shape .and. self%rises%rate > 0)
    do node = 1, self%graph%n_nodes
      if (self%level(node) <= top .and. can_tick(self%uneven, shape, -int(node, lk))) return
    end do
    can_cure = .false.
  end function can_cure

  !> If a tick can infect any member of a hyperedge, it can that of the highest level among those whose clocks tick.
  pure logical function can_infect(self, shape)
    type(levels_t), intent(in) :: self
    integer(ik), intent(in) :: shape

    integer(lk) :: row, k
    integer(ik) :: least_theta(0:most_levels + 1)  ! of the rises below each level
    integer(ik) :: top, n_below

    least_theta = huge(top)
    do k = 1, size(self%rises)
      associate (rise => self%rises(k))
        if (rise%shape == shape .and. rise%rate > 0) least_theta(rise%level + 1:) = min(least_theta(rise%level + 1:), rise%theta)
      end associate
    end do
    can_infect = .true.
    associate (graph => self%graph, c => self%shapes(shape)%size_class)
      do row = graph%rows(c), graph%rows(c + 1) - 1, graph%sizes(c)
        top = 0
        do k = row, row + graph%sizes(c) - 1
          if (can_tick(self%uneven, shape, k)) top = max(top, int(self%level(graph%members(k)), ik))
        end do
        n_below = 0
        do k = row, row + graph%sizes(c) - 1
          if (self%level(graph%members(k)) < top) n_below = n_below + 1
        end do
        if (n_below >= least_theta(top)) return
      end do
    end associate
    can_infect = .false.
  end function can_infect

  pure subroutine move(self, node, new)
    type(levels_t), intent(inout) :: self
    integer(ik), value :: node, new

    integer(ik) :: old

    old = self%level(node)
    self%level(node) = int(new, i1)
    self%population(old) = self%population(old) - 1
    self%population(new) = self%population(new) + 1
    if (self%histograms%counted(node) > 0) call recount(self%histograms, node, old, new)
  end subroutine move

end module hypersis_levels
