!> The ticks of `hypersis_timed` on a hypergraph that does not change. A run costs what it touches.
!>
!> Small hyperedges are left to `hypersis_senders`. A large one, or one that needs no sender, keeps a count and *holds* its
!> own clock.
module hypersis_static
  use hypersis_bins, only: bins_t, add_up, create_bins, draw, empty, set_rates
  use hypersis_epidemic, only: epidemic_t, wait_for_event
  use hypersis_graph, only: graph_t, n_incidences, row_of
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: contact_times
  use hypersis_random, only: one_of, uniform
  use hypersis_senders, only: senders_t, sent_t, clear_senders, create_senders, next_sent, note_sender
  use hypersis_spreads, only: count_in, factor_of
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_tick_log, only: large_source
  use hypersis_timed, only: timed_t, most_ticks, move, timed_abilities, timed_work
  implicit none (type, external)
  private
  public :: static_t

  integer(ik), parameter :: most_sent = 6  !! members

  type :: clocks_t
    type(senders_t) :: senders
    real(dp), allocatable :: shares(:)     !! by size class, the most that one sender gives one target
    integer(ik) :: n_sent = 0              !! the hyperedges before the held ones
    integer(ik), allocatable :: counts(:)  !! by held hyperedge, the members in `by`
    type(bins_t) :: bins                   !! of those,
    real(dp) :: held = 0                   !! and their total
  end type clocks_t

  type, extends(timed_t) :: static_t
    type(clocks_t), allocatable :: clocks(:)  !! by contagion
    logical :: in_use = .false.
  contains
    procedure, nopass :: abilities
    procedure :: make_plan
    procedure :: prepare_ticks
    procedure :: reset_ticks
    procedure :: follow
    procedure :: tick
  end type static_t

contains

  pure integer function abilities()
    abilities = timed_abilities() - contact_times
  end function abilities

  !> It is the last resort of `auto`.
  pure subroutine make_plan(self)
    class(static_t), intent(inout) :: self

    self%work_per_event = 20*timed_work*(1 + real(n_incidences(self%graph), dp)/self%graph%n_nodes)
  end subroutine make_plan

  subroutine prepare_ticks(self, status)
    class(static_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(ik) :: s, c, j
    integer :: stat

    allocate (self%clocks(size(self%spreads)))
    do s = 1, size(self%spreads, kind=ik)
      associate (graph => self%graph, spread => self%spreads(s), clocks => self%clocks(s))
        clocks%n_sent = graph%edges_before(count(graph%sizes <= most_sent) + 1)
        if (self%model%transitions(spread%row)%possible(1)) clocks%n_sent = 0
        allocate (clocks%shares(graph%n_classes), clocks%counts(clocks%n_sent + 1:graph%n_edges), stat=stat)
        call check_allocation(stat, "the engine", status)
        if (.not. failed(status)) call create_bins(clocks%bins, size(clocks%counts, kind=ik), 0.0_dp, status)
        if (failed(status)) return
        clocks%shares = 0
        do c = 1, graph%n_classes
          if (graph%edges_before(c) >= clocks%n_sent) exit
          clocks%shares(c) = maxval([(spread%most(spread%first(c) + j)/j, j=1, graph%sizes(c) - 1_ik)])*spread%top_factor
        end do
        call reset_counts(clocks, graph, spread%by)
        call create_senders(clocks%senders, graph, spread%by, clocks%shares*(graph%sizes - 1), &
                            self%model%weights(:merge(graph%n_edges, 0_ik, spread%weighted)), status)
      end associate
    end do
  end subroutine prepare_ticks

  !> As with every node in compartment 0.
  pure subroutine reset_counts(clocks, graph, by)
    type(clocks_t), intent(inout) :: clocks
    type(graph_t), intent(in) :: graph
    integer(lk), intent(in) :: by

    integer(ik) :: c

    do c = 1, graph%n_classes
      if (graph%edges_before(c) < clocks%n_sent) cycle
      clocks%counts(graph%edges_before(c) + 1:graph%edges_before(c + 1)) = merge(graph%sizes(c), 0_ik, btest(by, 0))
    end do
  end subroutine reset_counts

  !> Between runs, the counts are as with every node in compartment 0, and the bins are empty.
  subroutine reset_ticks(self, epidemic, starting)
    class(static_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    logical, intent(in) :: starting

    integer(ik) :: s, k

    do s = 1, size(self%spreads, kind=ik)
      associate (spread => self%spreads(s), clocks => self%clocks(s), by => self%spreads(s)%by, state => epidemic%state)
        ! After an extinction, only a contagion by compartments that are not infected can have clocks left.
        if (starting .and. self%in_use .and. iand(by, not(self%model%infected)) /= 0) then
          call reset_counts(clocks, self%graph, by)
          call empty(clocks%bins)
          call clear_senders(clocks%senders)
        end if
        do k = 1, epidemic%n_infected + epidemic%n_others
          associate (node => epidemic%infected(k), change => int(ibits(by, state(epidemic%infected(k)), 1) - ibits(by, 0, 1), ik))
            if (change /= 0) call change_counts(self, epidemic, s, node, merge(change, -change, starting))
            if (change > 0 .and. starting) call note_sender(clocks%senders, state, node)
          end associate
        end do
        if (.not. starting) then
          call empty(clocks%bins)
          call clear_senders(clocks%senders)
        else if (btest(by, 0) .or. self%model%transitions(spread%row)%possible(1)) then
          do k = 1, merge(self%graph%n_nodes, 0_ik, btest(by, 0))
            if (btest(by, state(k))) call note_sender(clocks%senders, state, k)
          end do
          do k = clocks%n_sent + 1_ik, self%graph%n_edges
            call hold(self, s, k)
          end do
          epidemic%work = epidemic%work + 10*real(self%graph%n_nodes + size(clocks%counts), dp)
        end if
      end associate
    end do
    self%in_use = starting
  end subroutine reset_ticks

  !> For all its members together, from these rates.
  pure real(dp) function held_by(self, s, edge, rates)
    class(static_t), intent(in) :: self
    integer(ik), value :: s, edge
    real(dp), intent(in) :: rates(:)

    associate (spread => self%spreads(s), c => self%graph%class_of(edge))
      associate (others => self%clocks(s)%counts(edge) - spread%own, n => self%graph%sizes(c))
        held_by = 0
        if (others >= 0 .and. others < n) held_by = n*rates(spread%first(c) + others)*spread%top_factor
        if (spread%weighted) held_by = held_by*self%model%weights(edge)
      end associate
    end associate
  end function held_by

  pure subroutine hold(self, s, edge)
    class(static_t), intent(inout) :: self
    integer(ik), value :: s, edge

    associate (rate => held_by(self, s, edge, self%spreads(s)%most), clocks => self%clocks(s))
      call set_rates(clocks%bins, -clocks%n_sent, [edge], [rate])
    end associate
  end subroutine hold

  subroutine follow(self, epidemic, node, old, new)
    class(static_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: old, new

    integer(ik) :: s, change

    do s = 1, size(self%spreads, kind=ik)
      change = int(ibits(self%spreads(s)%by, new, 1) - ibits(self%spreads(s)%by, old, 1), ik)
      if (change == 0) cycle
      call note_sender(self%clocks(s)%senders, epidemic%state, node)
      call change_counts(self, epidemic, s, node, change)
    end do
  end subroutine follow

  pure subroutine change_counts(self, epidemic, s, node, change)
    class(static_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: s, node, change

    integer(lk) :: k

    associate (clocks => self%clocks(s), graph => self%graph)
      if (size(clocks%counts) == 0) return
      do k = graph%last_incident(node), graph%last_incident(node - 1) + 1, -1
        if (graph%incident(k) <= clocks%n_sent) exit
        clocks%counts(graph%incident(k)) = clocks%counts(graph%incident(k)) + change
        call hold(self, s, graph%incident(k))
        epidemic%work = epidemic%work + timed_work/2
      end do
    end associate
  end subroutine change_counts

  subroutine tick(self, epidemic, limit, ticked, over)
    class(static_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: limit
    logical, intent(out) :: ticked, over

    real(dp) :: total
    integer(lk) :: events
    integer :: k, s

    events = epidemic%real_events
    do k = 1, most_ticks
      total = 0
      over = .true.
      do s = 1, size(self%spreads)
        associate (clocks => self%clocks(s))
          if (k == 1 .and. size(clocks%counts) > 0) call add_up(clocks%bins, clocks%held)
          over = over .and. clocks%senders%total + clocks%held <= 0
          total = total + (clocks%senders%total + clocks%held)*self%spreads(s)%share
        end associate
      end do
      call wait_for_event(epidemic, total, limit, ticked)
      if (.not. ticked) return
      epidemic%phantom_events = epidemic%phantom_events + 1
      call apply_tick(self, epidemic, total*uniform(epidemic%rng))
      if (epidemic%real_events > events) return
    end do
  end subroutine tick

  subroutine apply_tick(self, epidemic, mark)
    class(static_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: mark  !! uniform below the rate of all clocks

    type(sent_t) :: sent
    real(dp) :: charge
    integer(ik) :: s, item

    do s = 1, size(self%spreads, kind=ik)
      associate (clocks => self%clocks(s), share => self%spreads(s)%share)
        if (mark < clocks%senders%total*share) then
          call next_sent(clocks%senders, self%graph, epidemic%state, mark/share, epidemic%rng, sent)
          if (sent%target > 0) call send(self, epidemic, s, sent)
          return
        end if
        mark = mark - clocks%senders%total*share
        if (mark < clocks%held*share) then
          call draw(clocks%bins, mark/share, epidemic%rng, item, charge)
          call propose(self, epidemic, s, item + clocks%n_sent, charge*share*uniform(epidemic%rng))
          return
        end if
        mark = mark - clocks%held*share
      end associate
    end do
  end subroutine apply_tick

  subroutine send(self, epidemic, s, sent)
    class(static_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: s
    type(sent_t), intent(in) :: sent

    real(dp) :: mark
    integer(lk) :: row
    integer(ik) :: others

    associate (graph => self%graph, spread => self%spreads(s), c => sent%size_class)
      if (epidemic%state(sent%target) /= spread%source) return
      others = 1
      if (graph%sizes(c) > 2) then
        row = row_of(graph, sent%edge, c)
        others = count_in(epidemic%state, graph%members(row:row + graph%sizes(c) - 1), spread%by) - spread%own
      end if
      mark = uniform(epidemic%rng)*self%clocks(s)%shares(c)*spread%share*others
      if (mark >= spread%now(spread%first(c) + others)*factor_of(spread, self%model, sent%target)) return
      epidemic%phantom_events = epidemic%phantom_events - 1
      call move(self, epidemic, sent%target, spread%row, sent%edge, sent%sender)
    end associate
  end subroutine send

  subroutine propose(self, epidemic, s, edge, mark)
    class(static_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: s, edge
    real(dp), value :: mark  !! uniform below the rate at which it ticks

    integer(lk) :: row
    integer(ik) :: node, source

    associate (graph => self%graph, spread => self%spreads(s), n => self%graph%sizes(self%graph%class_of(edge)))
      row = row_of(graph, edge, graph%class_of(edge))
      node = graph%members(row + one_of(epidemic%rng, n) - 1)
      if (epidemic%state(node) /= spread%source) return
      if (mark >= held_by(self, s, edge, spread%now)*(factor_of(spread, self%model, node)/spread%top_factor)) return
      source = 0
      if (self%logged) source = large_source(epidemic, graph%members(row:row + n - 1), node, spread%by)
      epidemic%phantom_events = epidemic%phantom_events - 1
      call move(self, epidemic, node, spread%row, edge, source)
    end associate
  end subroutine propose

end module hypersis_static
