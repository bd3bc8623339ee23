!> The ticks of `hypersis_timed` on a hypergraph whose hyperedges act only during their contacts.
!>
!> A contact ticks at a constant rate, whatever the state, and its *mass* is the ticks to expect of it. The masses lie end to
!> end in the order of the starts. One Poisson process along them finds the contacts that tick at all, and the first tick of
!> each, which then draws its next. So a run costs its ticks, and never looks at most contacts.
module hypersis_contacts
  use hypersis_calendar, only: calendar_t, add, clear, create_calendar, drop_first
  use hypersis_epidemic, only: epidemic_t, pass_time
  use hypersis_graph, only: contact_t, row_of
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_random, only: fill_bits, lanes, one_of, share_of, uniform
  use hypersis_samplers, only: exponential
  use hypersis_schedule, only: never
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_tick_log, only: large_source
  use hypersis_timed, only: timed_t, count_in, move, timed_abilities
  implicit none (type, external)
  private
  public :: contacts_t

  integer, parameter :: batch = 4*lanes, most_resting = 256
  integer(ik), parameter :: stride = 16  !! the contacts in a part of the guide, on average
  !> A contact of this mass is certain to tick, but for a chance below rounding. More would cost the others their digits.
  real(dp), parameter :: certain = 40

  !> A contact with a first tick, or one that *rests*: it would tick often, and can do nothing until a member moves.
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
    type(calendar_t) :: ticks
    type(found_t) :: resting(most_resting) = found_t()  !! `time` is the contact's end
    integer :: n_resting = 0
    integer(lk) :: phantoms = 0              !! of the epidemic, at the start of the run
  contains
    procedure, nopass :: abilities => timed_abilities
    procedure :: prepare_ticks
    procedure :: reset_ticks
    procedure :: follow
    procedure :: tick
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
          associate (spread => self%spreads(s), rates => self%spreads(s)%most(self%first(c):self%first(c + 1) - 1))
            self%tops(s, c) = maxval(rates)*spread%top_factor
            self%lone(s, c) = spread%own == 0 .and. all(rates(:size(rates) - 1) <= 0)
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

    self%mass = 0
    self%periods = 0
    self%n_resting = 0
    self%phantoms = epidemic%phantom_events
    call clear(self%ticks)
    if (starting) call search(self, epidemic)
  end subroutine reset_ticks

  !> Finds some more contacts that tick; if there are none, one that never starts. Each kind of cache miss has its own loop.
  subroutine search(self, epidemic)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(lk) :: bits(batch)
    real(dp) :: places(batch), periods(batch), ends(batch), part
    type(contact_t) :: seen(batch)
    integer(ik) :: contacts(batch)
    integer :: j, n

    self%next = 1
    self%n_found = 0
    associate (masses => self%masses, whole => self%masses(ubound(self%masses, dim=1)), period => self%graph%period)
      n = 0
      if (whole > 0 .and. (self%mass < whole .or. period > 0)) then
        call fill_bits(epidemic%rng%state, batch/lanes, bits)
        call share_of(bits, places)
        do j = 1, batch
          self%mass = self%mass - log(1 - places(j))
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
      do j = 1, n
        ends(j) = masses(contacts(j))
        seen(j) = self%graph%contacts(contacts(j))
      end do
      do j = 1, n
        if (ends(j) <= places(j) .or. masses(contacts(j) - 1) > places(j)) then
          do while (masses(contacts(j)) <= places(j))
            contacts(j) = contacts(j) + 1_ik
          end do
          do while (masses(contacts(j) - 1) > places(j))
            contacts(j) = contacts(j) - 1_ik
          end do
          seen(j) = self%graph%contacts(contacts(j))
        end if
        if (contacts(j) == contacts(max(j - 1, 1)) .and. j > 1 .and. periods(j) <= periods(max(j - 1, 1))) cycle
        self%n_found = self%n_found + 1
        associate (start => periods(j)*period + seen(j)%start, rate => rate_of(self, seen(j)))
          self%found(self%n_found) = found_t(start, start + (places(j) - masses(contacts(j) - 1))/rate, contacts(j))
        end associate
      end do
      do j = 1, n
        self%sink = ieor(self%sink, self%graph%members(row_of(self%graph, seen(j)%edge, seen(j)%size_class)))
      end do
      if (n == batch) self%mass = masses(contacts(n))
      if (n == 0) self%found(1) = found_t()
    end associate
  end subroutine search

  subroutine tick(self, epidemic, limit, ticked, over)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: limit
    logical, intent(out) :: ticked, over

    integer(ik) :: contact

    do while (self%found(self%next)%start < self%ticks%times(0))
      call add(self%ticks, self%found(self%next)%time, self%found(self%next)%contact)
      self%next = self%next + 1
      if (self%next > self%n_found) call search(self, epidemic)
    end do
    over = self%ticks%n == 0
    ticked = self%ticks%times(0) < limit
    call pass_time(epidemic, max(min(self%ticks%times(0), limit), epidemic%time))
    if (.not. ticked) return
    contact = self%ticks%items(0)
    call drop_first(self%ticks)
    call propose(self, epidemic, self%graph%contacts(contact))
    associate (each => self%graph%contacts(contact), period => self%graph%period)
      if (period > 0) then
        call go_on(self, epidemic, contact, each%until + period*anint((epidemic%time - (each%start + each%until)/2)/period))
      else
        call go_on(self, epidemic, contact, each%until)
      end if
    end associate
  end subroutine tick

  !> Draws the next tick of a contact, if it comes before the end.
  subroutine go_on(self, epidemic, contact, until)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: contact
    real(dp), value :: until

    real(dp) :: rate, mass, wait

    rate = rate_of(self, self%graph%contacts(contact))
    mass = rate*min(until - epidemic%time, 1e100_dp)
    if (mass > certain) then
      ! Once in a while, so that a list that is rightly full costs little.
      if (self%n_resting == most_resting .and. mod(epidemic%phantom_events - self%phantoms, 64_lk) == 0) then
        call follow(self, epidemic, 0_ik, 0_i1, 0_i1)
      end if
      if (self%n_resting < most_resting .and. is_idle(self, epidemic, self%graph%contacts(contact))) then
        self%n_resting = self%n_resting + 1
        self%resting(self%n_resting) = found_t(epidemic%time, until, contact)
        return
      end if
    end if
    wait = uniform(epidemic%rng)
    if (wait >= mass) return  ! the logarithm would be greater still
    wait = -log(1 - wait)
    if (wait < mass) call add(self%ticks, epidemic%time + wait/rate, contact)
  end subroutine go_on

  subroutine propose(self, epidemic, contact)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    type(contact_t), intent(in) :: contact

    real(dp) :: mark, part
    integer(lk) :: row
    integer(ik) :: s, j, node, source

    epidemic%phantom_events = epidemic%phantom_events + 1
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
        part = spread%now(self%first(c) + count_in(epidemic%state, members, spread%by) - spread%own)
        epidemic%work = epidemic%work + n
        if (part <= 0) return
        if (uniform(epidemic%rng)*self%tops(s, c) >= part*self%factor_of(spread, node)) return
        source = 0
        if (self%logged) source = large_source(epidemic, members, node, spread%by)
        epidemic%phantom_events = epidemic%phantom_events - 1
        call move(self, epidemic, node, spread%row, contact%edge, source)
      end associate
    end associate
  end subroutine propose

  !> Whether it can move nobody, in any step.
  pure logical function is_idle(self, epidemic, contact)
    class(contacts_t), intent(in) :: self
    type(epidemic_t), intent(in) :: epidemic
    type(contact_t), intent(in) :: contact

    integer :: s

    is_idle = .false.
    associate (c => contact%size_class, row => row_of(self%graph, contact%edge, contact%size_class))
      associate (members => self%graph%members(row:row + self%graph%sizes(c) - 1))
        do s = 1, size(self%spreads)
          associate (spread => self%spreads(s))
            if (count_in(epidemic%state, members, ibset(0_lk, spread%source)) == 0) cycle
            if (spread%most(self%first(c) + count_in(epidemic%state, members, spread%by) - spread%own) > 0) return
          end associate
        end do
      end associate
    end associate
    is_idle = .true.
  end function is_idle

  !> Wakes the resting contacts of a node, and forgets those that have ended.
  subroutine follow(self, epidemic, node, old, new)
    class(contacts_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: old, new

    real(dp) :: time
    integer :: k

    do k = self%n_resting, 1, -1
      associate (until => (self%resting(k)%time), contact => self%graph%contacts(self%resting(k)%contact))
        if (until > epidemic%time) then
          if (old == new) cycle
          associate (row => row_of(self%graph, contact%edge, contact%size_class), n => self%graph%sizes(contact%size_class))
            if (all(self%graph%members(row:row + n - 1) /= node)) cycle
          end associate
          time = epidemic%time + exponential(epidemic%rng)/rate_of(self, contact)
          if (time < until) call add(self%ticks, time, self%resting(k)%contact)
        end if
      end associate
      self%resting(k) = self%resting(self%n_resting)
      self%n_resting = self%n_resting - 1
    end do
  end subroutine follow

end module hypersis_contacts
