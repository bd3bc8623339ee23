!> The fixed clock (uniformization). The total rate of the clocks is constant, so the number of ticks in a window of
!> time is one Poisson draw. Ticks are drawn, fetched and applied in batches, each in a loop of its own, so that cache
!> misses overlap. Only a change in a large hyperedge takes a branch.
module hypersis_clock
  use hypersis_clock_plan, only: clock_plan_t, bank_t, create_plan, expected_work
  use hypersis_dial, only: batch, draw_ticks
  use hypersis_engine, only: engine_t
  use hypersis_epidemic, only: epidemic_t, list_infected
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_samplers, only: order_statistic, poisson
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: clock_t

  real(dp), parameter :: leg_ticks = 8192, leg_work = 150

  type :: ticks_t
    integer(lk) :: row(batch)    !! where the nodes to read stand in the hypergraph's members
    integer(ik) :: first(batch)  !! the first of them
    integer(ik) :: table(batch)
    integer(ik) :: count(batch)  !! where the hyperedge stands in `margins`; 0 unless it is large
  end type ticks_t

  type, extends(engine_t) :: clock_t
    type(clock_plan_t) :: plan
    integer(ik) :: n_small = 0               !! the hyperedges after these are large
    integer(ik), allocatable :: margins(:)   !! infected members minus theta, of each large hyperedge; entry 0 stays -1
    integer(ik), allocatable :: largest(:)   !! for each node: 0 if in no large hyperedge, its place if in one, else -1
  contains
    procedure :: prepare
    procedure :: take_over
    procedure :: release
    procedure :: advance
  end type clock_t

contains

  subroutine prepare(self, status)
    class(clock_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(lk) :: k
    integer(ik) :: edge, j, n_large
    integer :: stat

    call create_plan(self%plan, self%graph, self%model, status)
    if (failed(status)) return
    associate (graph => self%graph)
      self%n_small = graph%edges_before(self%plan%first_large)
      n_large = graph%n_edges - self%n_small
      allocate (self%margins(0:n_large), self%largest(0:merge(graph%n_nodes, 0_ik, n_large > 0)), source=0_ik, stat=stat)
      call check_allocation(stat, "the fixed clock", status)
      if (failed(status)) return
      call reset_margins(self)
      k = graph%rows(self%plan%first_large)
      do edge = 1, n_large
        do j = 1, graph%sizes(graph%class_of(self%n_small + edge))
          self%largest(graph%members(k)) = merge(edge, -1_ik, self%largest(graph%members(k)) == 0)
          k = k + 1
        end do
      end do
    end associate
  end subroutine prepare

  pure subroutine reset_margins(self)
    class(clock_t), intent(inout) :: self

    integer(ik) :: c

    self%margins(0) = -1
    associate (before => self%graph%edges_before)
      do c = self%plan%first_large, self%graph%n_classes
        self%margins(before(c) - self%n_small + 1:before(c + 1) - self%n_small) = -self%model%theta(c)
      end do
    end associate
  end subroutine reset_margins

  subroutine take_over(self, epidemic)
    class(clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    if (size(self%margins) == 1) return
    call list_infected(epidemic)
    do k = 1, epidemic%n_infected
      call change_margins(self%graph, self%n_small, epidemic%infected(k), 1_ik, self%margins)
    end do
    epidemic%work = epidemic%work + expected_work(self%plan, 0.0_dp, real(epidemic%n_infected, dp))
  end subroutine take_over

  subroutine release(self, epidemic)
    class(clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    if (epidemic%n_infected > 0) call reset_margins(self)
  end subroutine release

  subroutine advance(self, epidemic, t_end)
    class(clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    type(ticks_t) :: ticks
    real(dp) :: leg_end, duration
    integer(lk) :: clock(batch), n_ticks, done, changes
    integer(ik) :: bank(batch)
    integer :: n

    associate (plan => self%plan, rate => self%plan%dial%rate)
      leg_end = t_end
      if (rate*(t_end - epidemic%time) > leg_ticks) leg_end = min(epidemic%time + leg_ticks/rate, t_end)
      duration = leg_end - epidemic%time
      n_ticks = poisson(epidemic%rng, rate*duration)

      done = 0
      changes = 0
      do while (done < n_ticks .and. epidemic%n_infected > 0)
        n = int(min(n_ticks - done, int(batch, lk)))
        call draw_ticks(plan%dial, epidemic%rng, n, bank, clock)
        call fetch(plan%banks, self%graph%members, size(self%margins) > 1, n, bank, clock, ticks)
        call apply(self, self%graph%members, plan%member, plan%change, self%largest, ticks, n, &
                   epidemic%state, self%margins, epidemic%n_infected, changes)
        done = done + n
      end do
    end associate

    if (epidemic%n_infected == 0) then
      duration = duration*order_statistic(epidemic%rng, done, n_ticks)
      leg_end = min(epidemic%time + duration, leg_end)
    end if
    epidemic%time = leg_end
    epidemic%listed = epidemic%listed .and. changes == 0
    epidemic%real_events = epidemic%real_events + changes
    epidemic%phantom_events = epidemic%phantom_events + done - changes
    epidemic%work = epidemic%work + leg_work + expected_work(self%plan, duration, real(changes, dp))
  end subroutine advance

  pure subroutine fetch(banks, members, counting, n, bank, clock, ticks)
    type(bank_t), intent(in), contiguous :: banks(:)
    integer(ik), intent(in), contiguous :: members(:)
    logical, intent(in) :: counting
    integer, intent(in) :: n
    integer(ik), intent(in) :: bank(batch)
    integer(lk), intent(in) :: clock(batch)
    type(ticks_t), intent(out) :: ticks

    integer :: k

    do k = 1, n
      associate (b => banks(bank(k)))
        ticks%row(k) = b%row + clock(k)*b%stride
        ticks%first(k) = int(iand(clock(k) + 1, int(b%recovery, lk)), ik)
        ticks%table(k) = b%table
        if (counting) ticks%count(k) = b%first_count + int((real(clock(k), dp) + 0.5_dp)*b%per_size, ik)
      end associate
    end do
    do k = 1, n
      ticks%first(k) = ticks%first(k) + members(ticks%row(k))
    end do
  end subroutine fetch

  !> The arrays come as arguments of their own so that the compiler knows that they do not overlap.
  subroutine apply(self, members, member, change, largest, ticks, n, state, margins, n_infected, changes)
    type(clock_t), intent(in) :: self
    integer(ik), intent(in), contiguous :: members(:), largest(0:)
    integer(i1), intent(in), contiguous :: member(0:), change(0:)
    type(ticks_t), intent(in) :: ticks
    integer, intent(inout) :: n  !! the ticks to apply; on return, fewer if the last infected node recovered
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(inout), contiguous :: margins(0:)
    integer(ik), intent(inout) :: n_infected
    integer(lk), intent(inout) :: changes

    integer(lk) :: row, pattern, node, step, infected, changed, n_patterns, place
    integer :: k, width
    logical :: counting

    width = self%plan%width
    n_patterns = shiftl(1_lk, width)
    counting = size(margins) > 1
    infected = n_infected
    changed = 0
    do k = 1, n
      row = ticks%row(k)
      node = ticks%first(k)
      pattern = ticks%table(k) + state(node) + 2_lk*state(members(row + 1))
      if (width > 2) then
        pattern = pattern + 4_lk*state(members(row + 2))
        if (width > 3) then
          pattern = pattern + 8_lk*state(members(row + 3))
          if (width > 4) then
            pattern = pattern + 16_lk*(state(members(row + 4)) + 2_lk*state(members(row + 5)))
            if (width > 6) pattern = pattern + 64_lk*(state(members(row + 6)) + 2_lk*state(members(row + 7)))
          end if
        end if
      end if
      if (counting) pattern = pattern + iand(n_patterns, not(shifta(int(margins(ticks%count(k)), lk), 63)))
      node = node - members(row) + members(row + member(pattern))
      step = change(pattern)
      state(node) = int(state(node) + step, i1)
      infected = infected + step
      changed = changed + iand(step, 1_lk)
      if (counting) then
        place = step*step*largest(node)
        if (place > 0) then
          margins(place) = margins(place) + int(step, ik)
        else if (place < 0) then
          call change_margins(self%graph, self%n_small, int(node, ik), int(step, ik), margins)
        end if
      end if
      if (infected == 0) then
        n = k
        exit
      end if
    end do
    n_infected = int(infected, ik)
    changes = changes + changed
  end subroutine apply

  !> A node's hyperedges rise in size, so the large ones come last.
  pure subroutine change_margins(graph, n_small, node, step, margins)
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: n_small, node, step
    integer(ik), intent(inout), contiguous :: margins(0:)

    integer(lk) :: k
    integer(ik) :: place

    do k = graph%last_incident(node), graph%last_incident(node - 1) + 1, -1
      place = graph%incident(k) - n_small
      if (place < 1) exit
      margins(place) = margins(place) + step
    end do
  end subroutine change_margins

end module hypersis_clock
