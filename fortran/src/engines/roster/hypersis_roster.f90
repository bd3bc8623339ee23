!> A fixed clock over the infected nodes alone, for when they are few.
!>
!> The roster lists their pages of tickets, and has a few empty lines after them. Every line ticks at one rate: that of
!> a recovery plus that of a full page. So a batch of ticks can be drawn at once, and looked up stage by stage, with the
!> cache misses overlapping. A tick whose line has changed by its turn is looked up again, and a batch ends early if the
!> roster outgrows its lines. Only the largest hyperedges keep counts; see `hypersis_counted`.
module hypersis_roster
  use hypersis_engine, only: engine_t, leg_work
  use hypersis_epidemic, only: epidemic_t, count_change, list_infected, wait_for_event
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_random, only: fill_bits, lanes, one_of, uniform
  use hypersis_roster_plan, only: roster_plan_t, issue_tickets, scan_work, tick_work
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_tally, only: dwell, tally_steps
  use hypersis_tries, only: tries_t, add_further_pages, batch, decode, least_mark, look_up, run, try
  use hypersis_counted, only: watch_t, create_watch, notify, tick_watched
  implicit none (type, external)
  private
  public :: roster_t

  integer, parameter :: least_batched = 16  !! lines
  real(dp), parameter :: batch_work = 70

  type, extends(engine_t) :: roster_t
    type(roster_plan_t) :: plan
    integer(ik) :: length = 0
    integer(ik), allocatable :: lines(:)    !! pages, and 0 past `length`. That of a hub may outlast its infection.
    integer(i1), allocatable :: listed(:)   !! whether each further page has a line
    integer(lk) :: credit = 0               !! ticks since the epidemic's list was last written
    type(watch_t) :: watch
    type(tries_t) :: tries
  contains
    procedure :: prepare
    procedure :: take_over
    procedure :: release
    procedure :: advance
  end type roster_t

contains

  subroutine prepare(self, status)
    class(roster_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(lk) :: n_lines
    integer :: stat

    call issue_tickets(self%plan, self%graph, self%model, status)
    if (failed(status)) return
    call create_watch(self%watch, self%plan, self%graph, status)
    associate (first => self%plan%first_watched, before => self%graph%edges_before)
      n_lines = sum(self%plan%classes(first:)%n_lines*int(before(first + 1:) - before(first:size(before) - 1), lk))
    end associate
    allocate (self%lines(0:self%plan%last_page + n_lines + batch), source=0_ik, stat=stat)
    if (stat == 0) allocate (self%listed(self%graph%n_nodes:ubound(self%plan%owner, dim=1)), source=0_i1, stat=stat)
    call check_allocation(stat, "the engine", status)
    self%tries%members = 0
  end subroutine prepare

  subroutine take_over(self, epidemic)
    class(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    do k = 1, self%length
      self%listed(max(self%lines(k), self%graph%n_nodes)) = 0
      self%watch%edges(max(self%lines(k) - self%plan%last_page, 1))%n_listed = 0
    end do
    self%lines(:self%length) = 0
    call list_infected(epidemic)
    self%length = epidemic%n_infected
    self%lines(1:self%length) = epidemic%infected(:self%length)
    do k = 1, epidemic%n_infected
      call add_further_pages(self%plan, epidemic%infected(k), self%lines, self%length, self%listed)
      call notify(self%watch, self%plan, epidemic%infected(k), 1_ik, self%lines, self%length)
    end do
    self%credit = 0
    epidemic%work = epidemic%work + 5*real(self%length, dp)
  end subroutine take_over

  !> The roster is emptied by the next `take_over`.
  subroutine release(self, epidemic)
    class(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    call write_list(self, epidemic)
    do k = 1, epidemic%n_infected
      call notify(self%watch, self%plan, epidemic%infected(k), -1_ik, self%lines, self%length)
    end do
  end subroutine release

  pure subroutine write_list(self, epidemic)
    type(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k, found

    if (epidemic%listed) return
    found = 0
    do k = 1, self%length
      epidemic%infected(found + 1) = self%lines(k)
      found = found + merge(1_ik, 0_ik, self%lines(k) <= self%graph%n_nodes)
    end do
    epidemic%listed = .true.
    self%credit = 0
  end subroutine write_list

  subroutine advance(self, epidemic, t_end)
    class(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    real(dp) :: leg_end

    leg_end = epidemic%work + leg_work
    do while (epidemic%work < leg_end .and. epidemic%n_infected > 0 .and. epidemic%time < t_end)
      if (self%length < least_batched) then
        call one_tick(self, epidemic, t_end)
      else
        call one_batch(self, epidemic, t_end)
      end if
    end do
    ! Whoever stopped the run here may want the list, and would otherwise look through all the nodes.
    if (epidemic%time >= t_end .and. 4*self%credit + least_batched >= self%length) call write_list(self, epidemic)
  end subroutine advance

  !> On a short roster the ticks of a batch would keep changing each other's lines. This is the same, one at a time.
  subroutine one_tick(self, epidemic, t_end)
    type(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: t_end

    real(dp) :: line_rate, mark, place
    integer(lk) :: scanned
    integer(ik) :: line, page, owner, ticket, node, target, alive
    logical :: happens

    associate (plan => self%plan, n_nodes => self%graph%n_nodes)
      line_rate = self%model%alpha + plan%page_size*plan%ticket_rate
      epidemic%work = epidemic%work + 2*tick_work
      call wait_for_event(epidemic, self%length*line_rate, t_end, happens)
      if (.not. happens) return
      line = one_of(epidemic%rng, self%length)
      mark = uniform(epidemic%rng)
      place = min(mark*(line_rate/plan%ticket_rate), real(plan%further_size, dp))
      page = self%lines(line)
      owner = min(page, plan%owner(max(page, n_nodes)))
      ticket = plan%last(owner - 1) + plan%skipped(max(page, n_nodes)) + int(place, ik) + 1_ik
      node = 0
      target = 0
      alive = epidemic%state(owner)
      if (page > plan%last_page) then
        call tick_watched(self%watch, plan, self%graph%members, page, mark + least_mark, epidemic%state, target, alive)
      end if
      if (alive == 0 .or. (place >= plan%page_size .and. page == owner)) then
        self%listed(max(page, n_nodes)) = 0
        self%lines(line) = self%lines(self%length)
        self%lines(self%length) = 0
        self%length = self%length - 1
        if (page == owner) node = owner
        epidemic%last_cured = owner
      else if (place < plan%further_size .and. ticket <= plan%last(owner)) then
        scanned = 0
        call try(plan, self%graph%members, plan%tickets(ticket), place - int(place) + least_mark, epidemic%state, &
                 epidemic%n_infected, target, scanned)
        epidemic%work = epidemic%work + scan_work*real(scanned, dp)
      end if
      if (target > 0) then
        node = target
        self%lines(self%length + 1) = node
        self%length = self%length + 1
        call add_further_pages(plan, node, self%lines, self%length, self%listed)
      end if
    end associate
    if (node == 0) then
      epidemic%phantom_events = epidemic%phantom_events + 1
      return
    end if
    epidemic%state(node) = 1_i1 - epidemic%state(node)
    epidemic%n_infected = epidemic%n_infected + 2_ik*epidemic%state(node) - 1_ik
    epidemic%listed = .false.
    call count_change(epidemic, node)
    call notify(self%watch, self%plan, node, 2_ik*epidemic%state(node) - 1_ik, self%lines, self%length)
  end subroutine one_tick

  subroutine one_batch(self, epidemic, t_end)
    type(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: t_end

    real(dp) :: rate, limit, until
    integer(ik) :: n_lines, before, changes
    integer :: n_drawn, n
    logical :: runs_out, cut_short

    associate (plan => self%plan, tries => self%tries)
      n_drawn = min(batch, int(2.5*sqrt(real(self%length))))
      n_lines = self%length + n_drawn/4
      rate = n_lines*(self%model%alpha + plan%page_size*plan%ticket_rate)
      limit = 0
      if (rate*(t_end - epidemic%time) < 700) limit = exp(-rate*(t_end - epidemic%time))
      call fill_bits(epidemic%rng%state, (3*n_drawn + lanes - 1)/lanes, tries%bits)
      call decode(n_drawn, n_lines, plan%page_size + self%model%alpha/plan%ticket_rate, plan%further_size, tries)
      n = n_drawn
      do while (n > 0)
        if (tries%survival(n) > limit) exit
        n = n - 1
      end do
      runs_out = n < n_drawn

      before = epidemic%n_infected
      call look_up(plan, self%graph%members, self%lines, 1, n, tries)
      call apply(self, epidemic, n_lines, n, changes)
      cut_short = epidemic%n_infected == 0 .or. self%length > n_lines
      runs_out = runs_out .and. .not. cut_short
      until = t_end
      if (.not. runs_out) until = min(epidemic%time - log(tries%survival(n))/rate, t_end)
      if (epidemic%tally%on) then
        associate (gap => (until - epidemic%time)/(n + merge(1, 0, runs_out)))
          call tally_steps(epidemic%tally, before, tries%node(:n), tries%step(:n), gap)
          if (runs_out) call dwell(epidemic%tally, epidemic%n_infected, gap)
        end associate
      end if
      epidemic%time = until
      epidemic%listed = epidemic%listed .and. changes == 0
      epidemic%real_events = epidemic%real_events + changes
      epidemic%phantom_events = epidemic%phantom_events + n - changes
      epidemic%work = epidemic%work + batch_work + tick_work*n
      self%credit = self%credit + n
      if (epidemic%n_infected == 0) epidemic%last_cured = tries%node(n)
    end associate
  end subroutine one_batch

  !> Up to `n` ticks. It stops after one that ends the epidemic, or that leaves the roster too long for its lines.
  subroutine apply(self, epidemic, n_lines, n, changes)
    type(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: n_lines
    integer, intent(inout) :: n
    integer(ik), intent(out) :: changes

    integer(lk) :: scanned

    scanned = 0
    call run(self%plan, self%graph%members, self%graph%n_nodes, self%plan%further, self%watch, self%tries, n_lines, n, &
             self%lines, self%length, self%listed, epidemic%state, epidemic%n_infected, scanned)
    changes = sum(abs(self%tries%step(:n)))
    epidemic%work = epidemic%work + scan_work*real(scanned, dp)
  end subroutine apply

end module hypersis_roster
