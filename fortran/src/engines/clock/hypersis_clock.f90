!> The fixed clock (uniformization). The total rate of the clocks is constant, so the number of ticks in a window of
!> time is one Poisson draw. A recovery tick makes its node susceptible, and an infection tick infects its node if
!> the hyperedge is active.
!>
!> A small hyperedge is judged by adding the states of its members. Only larger ones keep a count.
module hypersis_clock
  use hypersis_dial, only: dial_t, ticks_t, batch, create_dial, draw_ticks
  use hypersis_engine, only: engine_t
  use hypersis_epidemic, only: epidemic_t, list_infected
  use hypersis_graph, only: graph_t, overhang
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: transmits
  use hypersis_samplers, only: order_statistic, poisson
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: clock_t, expected_work

  real(dp), parameter :: leg_ticks = 8192
  !> The work of a leg, of a tick apart from its sum, of one term of the sum, and of changing one count.
  real(dp), parameter :: leg_work = 60, tick_work = 3.5_dp, term_work = 0.3_dp, count_work = 8

  !> A count is scaled past any sum of states, and a node's own infection past any count. So one comparison
  !> with a threshold decides every kind of tick, with no branch.
  integer, parameter :: count_shift = 4, own_shift = 40
  integer(lk), parameter :: never = shiftl(1_lk, own_shift + 1)

  type :: rule_t
    integer(lk) :: threshold = never
    integer(ik) :: keep(3:overhang) = 0  !! all bits set for the members to add; the others turn into the dummy node
    integer(ik) :: counted = 0           !! all bits set if the class keeps counts
    integer(ik) :: first_count = 0       !! of the class, in `counts`
  end type rule_t

  type, extends(engine_t) :: clock_t
    type(dial_t) :: dial
    type(rule_t), allocatable :: rules(:)     !! for recovery (0) and each size class
    integer :: width = 2                      !! hyperedges up to this size are summed
    integer(ik) :: n_summed = 0               !! the hyperedges after these keep counts
    real(dp) :: counts_per_node = 0
    integer(ik), allocatable :: counts(:)     !! of infected members; entry 0 stays 0
    integer(i1), allocatable :: in_counted(:) !! 1 for the members of hyperedges that keep counts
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

    real(dp), allocatable :: rates(:)
    integer(ik) :: c, first_counted
    integer(lk) :: k
    integer :: j, stat

    associate (graph => self%graph, model => self%model)
      allocate (rates(graph%n_classes), self%rules(0:graph%n_classes), stat=stat)
      call check_allocation(stat, "the fixed clock", status)
      if (failed(status)) return
      do c = 1, graph%n_classes
        rates(c) = merge(model%beta(c), 0.0_dp, transmits(model, graph, c))
      end do
      call create_dial(self%dial, graph, model%alpha, rates, status)
      if (failed(status)) return

      call choose_width(self, rates, first_counted)
      self%n_summed = graph%edges_before(first_counted)
      do c = 1, graph%n_classes
        self%rules(c)%threshold = model%theta(c)
        if (c < first_counted) then
          self%rules(c)%keep = [(merge(not(0_ik), 0_ik, j <= graph%sizes(c)), j=3, overhang)]
        else
          self%rules(c)%threshold = shiftl(self%rules(c)%threshold, count_shift)
          self%rules(c)%counted = not(0_ik)
          self%rules(c)%first_count = graph%edges_before(c) - self%n_summed + 1
        end if
      end do

      allocate (self%counts(0:graph%n_edges - self%n_summed), source=0_ik, stat=stat)
      if (stat == 0) allocate (self%in_counted(merge(graph%n_nodes, 0_ik, size(self%counts) > 1)), source=0_i1, stat=stat)
      call check_allocation(stat, "the fixed clock", status)
      if (failed(status)) return
      do k = graph%rows(first_counted), graph%rows(graph%n_classes + 1) - 1
        self%in_counted(graph%members(k)) = 1
      end do
    end associate
  end subroutine prepare

  !> A wider sum slows every tick, and a narrower one leaves more counts to change. This takes the cheapest,
  !> for a prevalence of about a half.
  subroutine choose_width(self, rates, first_counted)
    type(clock_t), intent(inout) :: self
    real(dp), intent(in) :: rates(:)
    integer(ik), intent(out) :: first_counted  !! the first size class that keeps counts

    integer, parameter :: widths(*) = [2, 3, 4, 6, overhang]
    real(dp) :: least, work, per_node
    integer(ik) :: c, n
    integer :: k

    n = self%graph%n_classes
    least = huge(least)
    first_counted = n + 1
    do k = 1, size(widths)
      c = count(self%graph%sizes <= widths(k), kind=ik) + 1
      if (all(rates(c:) <= 0)) c = n + 1
      per_node = real(self%graph%rows(n + 1) - self%graph%rows(c), dp)/self%graph%n_nodes
      work = self%dial%rate*term_work*(widths(k) + merge(2, 0, c <= n)) &
             + self%model%alpha*self%graph%n_nodes*per_node*count_work
      if (work >= least) cycle
      least = work
      self%width = widths(k)
      self%counts_per_node = per_node
      first_counted = c
    end do
  end subroutine choose_width

  !> The work that the clock does in a leg of this duration, with this many real events in it.
  pure real(dp) function expected_work(clock, duration, real_events)
    type(clock_t), intent(in) :: clock
    real(dp), intent(in) :: duration, real_events

    expected_work = leg_work + clock%dial%rate*duration*(tick_work + term_work*clock%width) &
                    + real_events*clock%counts_per_node*count_work
  end function expected_work

  subroutine take_over(self, epidemic)
    class(clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    if (size(self%counts) == 1) return
    call list_infected(epidemic)
    do k = 1, epidemic%n_infected
      if (self%in_counted(epidemic%infected(k)) == 0) cycle
      call change_counts(self%graph, self%n_summed, epidemic%infected(k), 1_ik, self%counts)
    end do
    epidemic%work = epidemic%work + epidemic%n_infected*self%counts_per_node*count_work
  end subroutine take_over

  subroutine release(self, epidemic)
    class(clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    if (epidemic%n_infected > 0) self%counts = 0
  end subroutine release

  subroutine advance(self, epidemic, t_end)
    class(clock_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    type(ticks_t) :: ticks
    real(dp) :: leg_end, duration
    integer(lk) :: n_ticks, done, changes
    integer :: n

    leg_end = t_end
    if (self%dial%rate*(t_end - epidemic%time) > leg_ticks) leg_end = min(epidemic%time + leg_ticks/self%dial%rate, t_end)
    duration = leg_end - epidemic%time
    n_ticks = poisson(epidemic%rng, self%dial%rate*duration)

    done = 0
    changes = 0
    do while (done < n_ticks .and. epidemic%n_infected > 0)
      n = int(min(n_ticks - done, int(batch, lk)))
      call draw_ticks(self%dial, self%graph, epidemic%rng, n, ticks)
      call apply(self, self%rules, self%graph%members, ticks, n, epidemic%state, self%counts, epidemic%n_infected, changes)
      done = done + n
    end do

    if (epidemic%n_infected == 0) then
      duration = duration*order_statistic(epidemic%rng, done, n_ticks)
      leg_end = min(epidemic%time + duration, leg_end)
    end if
    epidemic%time = leg_end
    epidemic%listed = epidemic%listed .and. changes == 0
    epidemic%real_events = epidemic%real_events + changes
    epidemic%phantom_events = epidemic%phantom_events + done - changes
    epidemic%work = epidemic%work + expected_work(self, duration, real(changes, dp))
  end subroutine advance

  !> The arrays come as arguments of their own so that the compiler knows that they do not overlap.
  subroutine apply(clock, rules, members, ticks, n, state, counts, n_infected, changes)
    type(clock_t), intent(in) :: clock
    type(rule_t), intent(in), contiguous :: rules(0:)
    integer(ik), intent(in), contiguous :: members(:)
    type(ticks_t), intent(in) :: ticks
    integer, intent(inout) :: n  !! the ticks to apply; on return, fewer if the last infected node recovered
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(inout), contiguous :: counts(0:)
    integer(ik), intent(inout) :: n_infected
    integer(lk), intent(inout) :: changes

    integer(lk) :: row, pressure, old, new, infected, changed
    integer(ik) :: node
    integer :: k, width
    logical :: counting

    width = clock%width
    counting = size(counts) > 1
    infected = n_infected
    changed = 0
    do k = 1, n
      associate (rule => rules(ticks%size_class(k)))
        node = ticks%node(k)
        row = ticks%row(k)
        old = state(node)
        pressure = shiftl(old, own_shift) + state(members(row)) + state(members(row + 1))
        if (width > 2) then
          pressure = pressure + state(iand(members(row + 2), rule%keep(3)))
          if (width > 3) then
            pressure = pressure + state(iand(members(row + 3), rule%keep(4)))
            if (width > 4) then
              pressure = pressure + state(iand(members(row + 4), rule%keep(5))) + state(iand(members(row + 5), rule%keep(6)))
              if (width > 6) then
                pressure = pressure + state(iand(members(row + 6), rule%keep(7))) &
                           + state(iand(members(row + 7), rule%keep(8)))
              end if
            end if
          end if
        end if
        if (counting) then
          pressure = pressure + shiftl(int(counts(iand(ticks%rank(k), rule%counted) + rule%first_count), lk), count_shift)
        end if
        new = merge(1, 0, pressure >= rule%threshold)
      end associate
      state(node) = int(new, i1)
      infected = infected + new - old
      changed = changed + ieor(new, old)
      if (counting) then
        if (iand(ieor(new, old), int(clock%in_counted(node), lk)) /= 0) then
          call change_counts(clock%graph, clock%n_summed, node, int(new - old, ik), counts)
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

  !> A node's hyperedges rise in size, so those with counts come last.
  pure subroutine change_counts(graph, n_summed, node, change, counts)
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: n_summed, node, change
    integer(ik), intent(inout), contiguous :: counts(0:)

    integer(lk) :: k
    integer(ik) :: place

    do k = graph%last_incident(node), graph%last_incident(node - 1) + 1, -1
      place = graph%incident(k) - n_summed
      if (place < 1) exit
      counts(place) = counts(place) + change
    end do
  end subroutine change_counts

end module hypersis_clock
