!> A fixed clock over the infected nodes alone, for when they are few.
!>
!> The words of this folder:
!>   try      an infected node's attempt to make one of its hyperedges infect. If it fails, it is a phantom event.
!>   clock    a source of tries for one node and one hyperedge. All have the same rate, so a higher rate takes several.
!>   chunk    some clocks of one node. The first also holds its recovery, and only a hub has *further* ones.
!>   roster   the list of the infected nodes' chunks, one in each *slot*, with a few empty slots after them
!>   narrow   a hyperedge of up to `widest` nodes, which is read with no branch. The others are *wide*.
!>   counted  a hyperedge too large to try, which keeps a count instead; see `hypersis_counted`
!>
!> Every slot ticks at one rate: that of a recovery plus that of a full chunk. So a batch of ticks can be drawn at once,
!> and looked up stage by stage, with the cache misses overlapping. A tick whose slot has changed by its turn is looked
!> up again, and a batch ends early if the roster outgrows its slots.
module hypersis_roster
  use hypersis_engine, only: engine_t, leg_work
  use hypersis_epidemic, only: epidemic_t, count_change, list_infected, wait_for_event
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: continuous_time, rate_tables
  use hypersis_random, only: fill_bits, lanes, one_of, uniform
  use hypersis_roster_plan, only: roster_plan_t, plan_roster, assign_clocks, scan_work, tick_work
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_tally, only: dwell, tally_steps
  use hypersis_tries, only: tries_t, add_further_chunks, batch, decode, least_draw, look_up, run, try
  use hypersis_counted, only: counted_t, create_counted, update_counts, tick_counted
  implicit none (type, external)
  private
  public :: roster_t

  integer, parameter :: least_batched = 16  !! slots
  real(dp), parameter :: batch_work = 70

  type, extends(engine_t) :: roster_t
    type(roster_plan_t) :: plan
    integer(ik) :: length = 0
    integer(ik), allocatable :: slots(:)   !! chunks, and 0 past `length`. That of a hub may outlast its infection.
    integer(i1), allocatable :: listed(:)  !! whether each further chunk has a slot
    integer(lk) :: ticks_since_list = 0    !! ticks since the epidemic's list was last written
    type(counted_t) :: counted
    type(tries_t) :: tries
  contains
    procedure, nopass :: abilities
    procedure :: make_plan
    procedure :: prepare
    procedure :: take_over
    procedure :: release
    procedure :: advance
  end type roster_t

contains

  pure integer function abilities()
    abilities = continuous_time + rate_tables
  end function abilities

  pure subroutine make_plan(self)
    class(roster_t), intent(inout) :: self

    call plan_roster(self%plan, self%graph, self%model)
    self%work_per_event = self%plan%work_per_event
    self%reads_index = .false.
  end subroutine make_plan

  subroutine prepare(self, status)
    class(roster_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(lk) :: n_slots
    integer :: stat

    call assign_clocks(self%plan, self%graph, self%model, status)
    if (failed(status)) return
    call create_counted(self%counted, self%plan, self%graph, status)
    associate (first => self%plan%first_counted, before => self%graph%edges_before)
      n_slots = sum(self%plan%classes(first:)%n_slots*int(before(first + 1:) - before(first:size(before) - 1), lk))
    end associate
    allocate (self%slots(0:self%plan%last_chunk + n_slots + batch), source=0_ik, stat=stat)
    if (stat == 0) allocate (self%listed(self%graph%n_nodes:ubound(self%plan%owner, dim=1)), source=0_i1, stat=stat)
    call check_allocation(stat, "the engine", status)
    self%tries%members = 0
  end subroutine prepare

  subroutine take_over(self, epidemic)
    class(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    do k = 1, self%length
      self%listed(max(self%slots(k), self%graph%n_nodes)) = 0
      self%counted%edges(max(self%slots(k) - self%plan%last_chunk, 1))%n_listed = 0
    end do
    self%slots(:self%length) = 0
    call list_infected(epidemic)
    self%length = epidemic%n_infected
    self%slots(1:self%length) = epidemic%infected(:self%length)
    do k = 1, epidemic%n_infected
      call add_further_chunks(self%plan, epidemic%infected(k), self%slots, self%length, self%listed)
      call update_counts(self%counted, self%plan, epidemic%infected(k), 1_ik, self%slots, self%length)
    end do
    self%ticks_since_list = 0
    epidemic%work = epidemic%work + 5*real(self%length, dp)
  end subroutine take_over

  !> The roster is emptied by the next `take_over`.
  subroutine release(self, epidemic)
    class(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    call write_list(self, epidemic)
    do k = 1, epidemic%n_infected
      call update_counts(self%counted, self%plan, epidemic%infected(k), -1_ik, self%slots, self%length)
    end do
  end subroutine release

  pure subroutine write_list(self, epidemic)
    type(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k, found

    if (epidemic%listed) return
    found = 0
    do k = 1, self%length
      epidemic%infected(found + 1) = self%slots(k)
      found = found + merge(1_ik, 0_ik, self%slots(k) <= self%graph%n_nodes)
    end do
    epidemic%listed = .true.
    self%ticks_since_list = 0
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
    if (epidemic%time >= t_end .and. 4*self%ticks_since_list + least_batched >= self%length) call write_list(self, epidemic)
  end subroutine advance

  !> On a short roster the ticks of a batch would keep changing each other's slots. This is the same, one at a time.
  subroutine one_tick(self, epidemic, t_end)
    type(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: t_end

    real(dp) :: slot_rate, draw, place
    integer(lk) :: scanned
    integer(ik) :: slot, chunk, owner, clock, node, target, alive
    logical :: happens

    associate (plan => self%plan, n_nodes => self%graph%n_nodes)
      slot_rate = self%model%alpha + plan%chunk_size*plan%clock_rate
      epidemic%work = epidemic%work + 2*tick_work
      call wait_for_event(epidemic, self%length*slot_rate, t_end, happens)
      if (.not. happens) return
      slot = one_of(epidemic%rng, self%length)
      draw = uniform(epidemic%rng)
      place = min(draw*(slot_rate/plan%clock_rate), real(plan%further_size, dp))
      chunk = self%slots(slot)
      owner = min(chunk, plan%owner(max(chunk, n_nodes)))
      clock = plan%last(owner - 1) + plan%skipped(max(chunk, n_nodes)) + int(place, ik) + 1_ik
      node = 0
      target = 0
      alive = epidemic%state(owner)
      if (chunk > plan%last_chunk) then
        call tick_counted(self%counted, plan, self%graph%members, chunk, draw + least_draw, epidemic%state, target, alive)
      end if
      if (alive == 0 .or. (place >= plan%chunk_size .and. chunk == owner)) then
        self%listed(max(chunk, n_nodes)) = 0
        self%slots(slot) = self%slots(self%length)
        self%slots(self%length) = 0
        self%length = self%length - 1
        if (chunk == owner) node = owner
        epidemic%last_cured = owner
      else if (place < plan%further_size .and. clock <= plan%last(owner)) then
        scanned = 0
        call try(plan, self%graph%members, plan%clocks(clock), place - int(place) + least_draw, epidemic%state, &
                 epidemic%n_infected, target, scanned)
        epidemic%work = epidemic%work + scan_work*real(scanned, dp)
      end if
      if (target > 0) then
        node = target
        self%slots(self%length + 1) = node
        self%length = self%length + 1
        call add_further_chunks(plan, node, self%slots, self%length, self%listed)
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
    call update_counts(self%counted, self%plan, node, 2_ik*epidemic%state(node) - 1_ik, self%slots, self%length)
  end subroutine one_tick

  subroutine one_batch(self, epidemic, t_end)
    type(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: t_end

    real(dp) :: rate, limit, until
    integer(ik) :: n_slots, before, changes
    integer :: n_drawn, n
    logical :: runs_out, cut_short

    associate (plan => self%plan, tries => self%tries)
      n_drawn = min(batch, int(2.5*sqrt(real(self%length))))
      n_slots = self%length + n_drawn/4
      rate = n_slots*(self%model%alpha + plan%chunk_size*plan%clock_rate)
      limit = 0
      if (rate*(t_end - epidemic%time) < 700) limit = exp(-rate*(t_end - epidemic%time))
      call fill_bits(epidemic%rng%state, (3*n_drawn + lanes - 1)/lanes, tries%bits)
      call decode(n_drawn, n_slots, plan%chunk_size + self%model%alpha/plan%clock_rate, plan%further_size, tries)
      n = n_drawn
      do while (n > 0)
        if (tries%survival(n) > limit) exit
        n = n - 1
      end do
      runs_out = n < n_drawn

      before = epidemic%n_infected
      call look_up(plan, self%graph%members, self%slots, 1, n, tries)
      call apply(self, epidemic, n_slots, n, changes)
      cut_short = epidemic%n_infected == 0 .or. self%length > n_slots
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
      self%ticks_since_list = self%ticks_since_list + n
      if (epidemic%n_infected == 0) epidemic%last_cured = tries%node(n)
    end associate
  end subroutine one_batch

  !> Up to `n` ticks. It stops after one that ends the epidemic, or that leaves the roster too long for its slots.
  subroutine apply(self, epidemic, n_slots, n, changes)
    type(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: n_slots
    integer, intent(inout) :: n
    integer(ik), intent(out) :: changes

    integer(lk) :: scanned

    scanned = 0
    call run(self%plan, self%graph%members, self%graph%n_nodes, self%plan%further, self%counted, self%tries, n_slots, n, &
             self%slots, self%length, self%listed, epidemic%state, epidemic%n_infected, scanned)
    changes = sum(abs(self%tries%step(:n)))
    epidemic%work = epidemic%work + scan_work*real(scanned, dp)
  end subroutine apply

end module hypersis_roster
