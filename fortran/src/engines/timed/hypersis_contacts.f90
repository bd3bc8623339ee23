!> The ticks of `hypersis_timed` on a hypergraph whose hyperedges act only during their contacts.
!>
!> A contact ticks at a constant rate, whatever the state, and its *mass* is the ticks to expect of it. The masses lie end to
!> end in the order of the starts. One Poisson process along them finds the contacts that tick at all, and the first tick of
!> each, which then draws its next. So a run costs its ticks, and never looks at most contacts.
!>
!> A contact that would tick often, and can do nothing until a member moves, *rests* in a list of its hyperedge.
module hypersis_contacts
  use hypersis_calendar, only: calendar_t, add, clear, create_calendar, drop_first
  use hypersis_epidemic, only: epidemic_t, pass_time
  use hypersis_graph, only: contact_t, row_of
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_random, only: lanes, one_of, uniform
  use hypersis_samplers, only: exponential, fill_exponentials
  use hypersis_schedule, only: moment_t, moment_at, never
  use hypersis_spreads, only: count_in, factor_of, is_idle
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_tick_log, only: large_source
  use hypersis_timed, only: timed_t, most_ticks, move, timed_abilities
  implicit none (type, external)
  private
  public :: contacts_t

  integer, parameter :: batch = 4*lanes
  integer(ik), parameter :: unused = -1
  integer(ik), parameter :: stride = 16  !! the contacts in a part of the guide, on average
  !> A contact of this mass is certain to tick, but for a chance below rounding. More would cost the others their digits.
  real(dp), parameter :: certain = 40

  !> A contact with a first tick.
  type :: found_t
    real(dp) :: start = never, time = never
    integer(ik) :: contact = 0
  end type found_t

  type, extends(timed_t) :: contacts_t
    real(dp), allocatable :: tops(:, :)      !! by contagion and size class: the greatest rate of a member, but for the weight
    logical, allocatable :: lone(:, :)       !! whether only the one member outside `by` can be moved, so one clock will do
    real(dp), allocatable :: rates(:, :)     !! of ticking, by size class: without the weight, and for each unit of it
    real(dp), allocatable :: masses(:)       !! of the contacts up to each, from 0
    integer(ik), allocatable :: guide(:)     !! for each of equal parts of the whole mass, the contact in which it begins
    real(dp) :: parts_per_mass = 0

    real(dp) :: mass = 0, periods = 0        !! how far the search has come
    type(found_t) :: found(batch) = found_t()
    integer(ik) :: sink = 0                  !! keeps the reads that fetch the members from being optimized away
    integer :: next = 1, n_found = 0
    type(calendar_t) :: ticks                !! of contacts, which are negative where `go_on_slowly` drew the time

    integer(ik), allocatable :: resting(:)   !! by hyperedge, the first contact in its list; 0 for none, or `unused` in this run
    integer(ik), allocatable :: used(:)      !! the other hyperedges
    integer(ik), allocatable :: next_resting(:)  !! by contact
    real(dp), allocatable :: rest_ends(:)    !! by contact: its end in the period in which it rests; negative if in no list
    integer(ik) :: n_resting = 0, n_used = 0
  contains
    procedure, nopass :: abilities => timed_abilities
    procedure :: prepare_ticks
    procedure :: reset_ticks
    procedure :: follow
    procedure :: tick
    procedure, non_overridable :: slowing
  end type contacts_t

contains

  subroutine prepare_ticks(self, status)
    class(contacts_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(ik) :: s, c, k, part
    integer :: stat

    associate (graph => self%graph, n => size(self%graph%contacts, kind=ik), n_spreads => size(self%spreads, kind=ik))
      allocate (self%tops(n_spreads, graph%n_classes), self%lone(n_spreads, graph%n_classes), self%rates(2, graph%n_classes))
      do c = 1, graph%n_classes
        do s = 1, n_spreads
          associate (spread => self%spreads(s), low => self%spreads(s)%first(c), high => self%spreads(s)%first(c + 1) - 1)
            self%tops(s, c) = maxval(spread%most(low:high))*spread%top_factor
            self%lone(s, c) = spread%own == 0 .and. all(spread%most(low:high - 1) <= 0)
          end associate
        end do
        associate (whole => self%tops(:, c)*merge(1_ik, graph%sizes(c), self%lone(:, c)))
          self%rates(:, c) = [sum(whole, .not. self%spreads%weighted), sum(whole, self%spreads%weighted)]
        end associate
      end do
      allocate (self%masses(0:n), self%guide(0:n/stride + 2), stat=stat)
      call check_allocation(stat, "the contacts", status)
      if (.not. failed(status)) call create_calendar(self%ticks, 2_lk*n + 2, status)
      if (failed(status)) return
      self%masses(0) = 0
      do k = 1, n
        associate (each => graph%contacts(k))
          self%masses(k) = self%masses(k - 1) + min(rate_of(self, each)*min(each%until - each%start, 1e100_dp), certain)
        end associate
      end do
      ! Only a contact of great mass can rest.
      associate (may_rest => any(self%masses(1:) - self%masses(:n - 1) > certain/2))
        allocate (self%resting(merge(graph%n_edges, 0_ik, may_rest)), source=unused, stat=stat)
        if (stat == 0) allocate (self%rest_ends(merge(n, 0_ik, may_rest)), source=-1.0_dp, stat=stat)
      end associate
      if (stat == 0) allocate (self%used(size(self%resting)), self%next_resting(size(self%rest_ends)), stat=stat)
      call check_allocation(stat, "the contacts", status)
      if (failed(status)) return
      if (self%masses(n) < 1e-200_dp) self%masses = 0
      if (self%masses(n) <= 0) return
      self%parts_per_mass = (n/stride + 1)/self%masses(n)
      part = 0
      do k = 1, n
        do while (part <= min(int(self%masses(k)*self%parts_per_mass, ik), n/stride + 1_ik))
          self%guide(part) = k
          part = part + 1_ik
        end do
      end do
      self%guide(part:) = n
    end associate
  end subroutine prepare_ticks

  pure real(dp) function rate_of(self, contact) result(rate)
    class(contacts_t), intent(in) :: self
    type(contact_t), intent(in) :: contact

    rate = self%rates(1, contact%size_class)
    if (self%rates(2, contact%size_class) > 0) rate = rate + self%rates(2, contact%size_class)*self%model%weights(contact%edge)
  end function rate_of

  subroutine reset_ticks(self, epidemic, starting)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    logical, intent(in) :: starting

    real(dp) :: until
    integer(ik) :: k, contact

    self%mass = 0
    self%periods = 0
    do k = 1, self%n_used
      do while (self%resting(self%used(k)) > 0)
        call end_rest(self, self%used(k), contact, until)
      end do
      self%resting(self%used(k)) = unused
    end do
    self%n_used = 0
    call clear(self%ticks)
    if (starting) call search(self, epidemic)
  end subroutine reset_ticks

  !> Finds some more contacts that tick; if there are none, one that never starts. Each kind of cache miss has its own loop.
  subroutine search(self, epidemic)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    real(dp) :: places(batch), periods(batch), part
    type(contact_t) :: seen(batch)
    integer(lk) :: rows(batch)
    integer(ik) :: contacts(batch)
    integer :: j, n

    self%next = 1
    self%n_found = 0
    associate (masses => self%masses, whole => self%masses(ubound(self%masses, dim=1)), period => self%graph%period)
      n = 0
      if (whole > 0 .and. (self%mass < whole .or. period > 0)) then
        call fill_exponentials(epidemic%rng, places)
        do j = 1, batch
          self%mass = self%mass + places(j)
          if (self%mass >= whole) then
            if (period <= 0) exit
            self%periods = self%periods + anint((self%mass - mod(self%mass, whole))/whole)
            self%mass = mod(self%mass, whole)
          end if
          n = j
          places(j) = self%mass
          periods(j) = self%periods
          part = self%mass*self%parts_per_mass
          associate (first => self%guide(int(part, ik)), last => self%guide(int(part, ik) + 1))
            contacts(j) = first + int((part - aint(part))*(last - first) + 0.5_dp, ik)
          end associate
        end do
      end if
      do j = 1, n  ! where the masses are alike, the guess is out by one at most
        contacts(j) = contacts(j) + merge(1_ik, 0_ik, masses(contacts(j)) <= places(j)) &
                      - merge(1_ik, 0_ik, masses(contacts(j) - 1) > places(j))
      end do
      do j = 1, n
        do while (masses(contacts(j)) <= places(j))
          contacts(j) = contacts(j) + 1_ik
        end do
        do while (masses(contacts(j) - 1) > places(j))
          contacts(j) = contacts(j) - 1_ik
        end do
      end do
      do j = 1, n
        seen(j) = self%graph%contacts(contacts(j))
      end do
      do j = 1, n
        if (contacts(j) == contacts(max(j - 1, 1)) .and. j > 1 .and. periods(j) <= periods(max(j - 1, 1))) cycle
        self%n_found = self%n_found + 1
        associate (start => periods(j)*period + seen(j)%start, rate => rate_of(self, seen(j)))
          self%found(self%n_found) = found_t(start, start + (places(j) - masses(contacts(j) - 1))/rate, contacts(j))
        end associate
      end do
      do j = 1, n
        rows(j) = row_of(self%graph, seen(j)%edge, seen(j)%size_class)
      end do
      self%sink = iparity(self%graph%members(rows(:n)))
      if (n == batch) self%mass = masses(contacts(n))
      if (n == 0) self%found(1) = found_t()
    end associate
  end subroutine search

  subroutine tick(self, epidemic, limit, ticked, over)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: limit
    logical, intent(out) :: ticked, over

    real(dp) :: share, time
    integer(lk) :: events
    integer(ik) :: contact
    integer :: k

    if (self%skipped > 0) call skip_periods(self, epidemic)
    events = epidemic%real_events
    do k = 1, most_ticks
      do while (self%found(self%next)%start < self%ticks%times(0))
        call add(self%ticks, self%found(self%next)%time, self%found(self%next)%contact)
        self%next = self%next + 1
        if (self%next > self%n_found) call search(self, epidemic)
      end do
      time = self%ticks%times(0)
      over = self%ticks%n == 0
      ticked = time < limit
      call pass_time(epidemic, max(min(time, limit), epidemic%time))
      if (.not. ticked) return
      contact = abs(self%ticks%items(0))
      share = 1
      if (self%ticks%items(0) < 0) share = self%slowing()
      call drop_first(self%ticks)
      epidemic%phantom_events = epidemic%phantom_events + 1
      ! A hair early, for times so late that all ticks round to one.
      if (time >= self%skipped*(1 - 4*epsilon(time))) call propose(self, epidemic, self%graph%contacts(contact), share)
      call go_on(self, epidemic, contact, end_of(self%graph%contacts(contact), self%graph%period, time))
      if (epidemic%real_events > events) return
    end do
  end subroutine tick

  !> In the period in which it ticks at this time.
  pure real(dp) function end_of(contact, period, time)
    type(contact_t), intent(in) :: contact
    real(dp), intent(in) :: period, time

    real(dp) :: periods

    end_of = contact%until
    if (period <= 0) return
    periods = anint((time - (contact%start + contact%until)/2)/period)
    ! The start of a contact that fills its period is as near to the middle of the one before.
    if (time >= (periods + 1)*period + contact%start) periods = periods + 1
    end_of = periods*period + contact%until
  end function end_of

  !> After a lull, the search need not go through the periods whose contacts have all ended.
  subroutine skip_periods(self, epidemic)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    real(dp) :: periods

    if (self%graph%period <= 0 .or. self%n_found == 0) return
    periods = aint(self%skipped/self%graph%period)
    if (periods <= self%periods) return
    self%periods = periods
    self%mass = 0
    call search(self, epidemic)
  end subroutine skip_periods

  !> Draws the next tick of a contact, if it comes before the end.
  subroutine go_on(self, epidemic, contact, until)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: contact
    real(dp), value :: until

    real(dp) :: rate, mass, wait, time

    rate = rate_of(self, self%graph%contacts(contact))
    mass = rate*min(until - epidemic%time, 1e100_dp)
    if (mass > certain .and. size(self%resting) > 0) then
      if (is_idle(self%spreads, self%graph, self%model, epidemic%state, self%graph%contacts(contact)%edge, in_any_step=.true.)) then
        call rest(self, contact, until)
        return
      end if
      if (self%slowing() < 1) then
        call go_on_slowly(self, epidemic, contact, until, rate)
        return
      end if
    end if
    wait = exponential(epidemic%rng)
    if (wait >= mass) return
    time = epidemic%time + wait/rate
    if (time < until) call add(self%ticks, time, contact)
  end subroutine go_on

  !> The greatest share of its greatest rates that any contagion has in this step.
  pure real(dp) function slowing(self)
    class(contacts_t), intent(in) :: self

    slowing = maxval(self%spreads%share)
  end function slowing

  !> Until the step ends it ticks only as fast as the step needs, so that a burst elsewhere costs nothing here.
  subroutine go_on_slowly(self, epidemic, contact, until, rate)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: contact
    real(dp), value :: until, rate

    type(moment_t) :: moment
    real(dp) :: time

    moment = moment_at(self%model%schedule, epidemic%time)
    time = epidemic%time + exponential(epidemic%rng)/max(rate*self%slowing(), 1e-300_dp)
    if (time < min(until, moment%until, 1e200_dp)) then
      call add(self%ticks, time, -contact)
    else if (moment%until < until) then
      time = moment%until + exponential(epidemic%rng)/rate
      if (time < until) call add(self%ticks, time, contact)
    end if
  end subroutine go_on_slowly

  subroutine propose(self, epidemic, contact, share)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    type(contact_t), intent(in) :: contact
    real(dp), value :: share  !! of its full rate, at which it ticked

    real(dp) :: mark, part
    integer(lk) :: row
    integer(ik) :: s, j, node, source

    associate (c => contact%size_class, n => self%graph%sizes(contact%size_class))
      s = 1
      if (size(self%spreads) > 1) mark = rate_of(self, contact)*uniform(epidemic%rng)
      do while (s < size(self%spreads))
        part = self%tops(s, c)*merge(1_ik, n, self%lone(s, c))
        if (self%spreads(s)%weighted) part = part*self%model%weights(contact%edge)
        if (mark < part) exit
        mark = mark - part
        s = s + 1_ik
      end do
      row = row_of(self%graph, contact%edge, c)
      associate (spread => self%spreads(s), members => self%graph%members(row:row + n - 1))
        node = members(1)
        if (self%lone(s, c)) then
          do j = 2, n
            node = merge(members(j), node, btest(spread%by, epidemic%state(node)))
          end do
        else
          node = members(one_of(epidemic%rng, n))
        end if
        if (epidemic%state(node) /= spread%source) return
        part = spread%now(spread%first(c) + count_in(epidemic%state, members, spread%by) - spread%own)
        epidemic%work = epidemic%work + n
        if (part <= 0) return
        if (uniform(epidemic%rng)*self%tops(s, c)*share >= part*factor_of(spread, self%model, node)) return
        source = 0
        if (self%logged) source = large_source(epidemic, members, node, spread%by)
        epidemic%phantom_events = epidemic%phantom_events - 1
        call move(self, epidemic, node, spread%row, contact%edge, source)
      end associate
    end associate
  end subroutine propose

  pure subroutine rest(self, contact, until)
    class(contacts_t), intent(inout) :: self
    integer(ik), value :: contact
    real(dp), value :: until

    associate (edge => self%graph%contacts(contact)%edge)
      if (self%resting(edge) == unused) then
        self%n_used = self%n_used + 1_ik
        self%used(self%n_used) = edge
        self%resting(edge) = 0
      end if
      if (self%rest_ends(contact) < 0) then  ! else it is there still, from an earlier period
        self%next_resting(contact) = self%resting(edge)
        self%resting(edge) = contact
        self%n_resting = self%n_resting + 1_ik
      end if
      self%rest_ends(contact) = until
    end associate
  end subroutine rest

  !> Takes a contact off the list of a hyperedge, which must have one.
  pure subroutine end_rest(self, edge, contact, until)
    class(contacts_t), intent(inout) :: self
    integer(ik), value :: edge
    integer(ik), intent(out) :: contact
    real(dp), intent(out) :: until

    contact = self%resting(edge)
    until = self%rest_ends(contact)
    self%resting(edge) = self%next_resting(contact)
    self%rest_ends(contact) = -1
    self%n_resting = self%n_resting - 1_ik
  end subroutine end_rest

  !> Wakes the resting contacts of a node, and forgets those of them that have ended.
  subroutine follow(self, epidemic, node, old, new)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: old, new

    real(dp) :: time, until
    integer(lk) :: k
    integer(ik) :: contact

    if (self%n_resting == 0 .or. old == new) return
    associate (graph => self%graph)
      do k = graph%last_incident(node - 1) + 1, graph%last_incident(node)
        do while (self%resting(graph%incident(k)) > 0)
          call end_rest(self, graph%incident(k), contact, until)
          if (until <= epidemic%time) cycle
          time = epidemic%time + exponential(epidemic%rng)/rate_of(self, graph%contacts(contact))
          if (time < until) call add(self%ticks, time, contact)
        end do
      end do
      epidemic%work = epidemic%work + 2*real(graph%last_incident(node) - graph%last_incident(node - 1), dp)
    end associate
  end subroutine follow

end module hypersis_contacts
