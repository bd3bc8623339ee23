!> Clocks for the infected nodes alone, for when they are few.
!>
!> The words of this folder:
!>   try      an infected node's attempt to make one of its hyperedges infect. If it fails, it is a phantom event.
!>   clock    a source of tries for one node and one hyperedge. All have the same rate, so a higher rate takes several.
!>   chunk    some clocks of one node. The first also holds its recovery, and only a hub has *further* ones.
!>   roster   the list of the infected nodes' chunks, one in each *slot*
!>   narrow   a hyperedge of up to `widest` nodes, which is read with no branch. The others are *wide*.
!>   counted  a hyperedge too large to try, which keeps a count instead; see `hypersis_counted`
!>
!> Every slot ticks at one rate: that of a recovery plus that of a full chunk. So a tick needs no search. A link's clock
!> holds the node at its other end, and any other the number of its hyperedge.
module hypersis_roster
  use hypersis_counted, only: counted_t, create_counted, update_counts
  use hypersis_engine, only: engine_t, leg_work, most_cached
  use hypersis_epidemic, only: epidemic_t, list_infected, pass_time
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: bounds, continuous_time, rate_tables
  use hypersis_roster_plan, only: roster_plan_t, slot_t, assign_clocks, first_chunk, further_chunk, plan_roster, tick_work
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_tally, only: tally_moves
  use hypersis_tries, only: hand_t, add_chunks, deal, play, prefetch
  implicit none (type, external)
  private
  public :: roster_t

  real(dp), parameter :: hand_work = 30

  type, extends(engine_t) :: roster_t
    type(roster_plan_t) :: plan
    integer(ik) :: length = 0
    type(slot_t), allocatable :: slots(:)  !! from 0. That of a further chunk may outlast its node's infection.
    integer(i1), allocatable :: listed(:)  !! whether each further chunk has a slot, by its start
    integer(lk) :: ticks_since_list = 0    !! ticks since the epidemic's list was last written
    type(counted_t) :: counted
    type(hand_t) :: hand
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
    abilities = continuous_time + rate_tables + bounds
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

    integer :: stat

    call assign_clocks(self%plan, self%graph, self%model, status)
    if (failed(status)) return
    call create_counted(self%counted, self%plan, self%graph, status)
    allocate (self%slots(0:self%plan%last_slot), stat=stat)
    if (stat == 0) allocate (self%listed(0:self%plan%last_listed), source=0_i1, stat=stat)
    call check_allocation(stat, "the engine", status)
  end subroutine prepare

  subroutine take_over(self, epidemic)
    class(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    do k = 0, self%length - 1
      associate (slot => self%slots(k))
        if (slot%kind == further_chunk) self%listed(shiftr(slot%start, self%plan%chunk_bits)) = 0
        if (slot%kind > further_chunk) self%counted%edges(slot%kind)%n_listed = 0
      end associate
    end do
    call list_infected(epidemic)
    self%length = 0
    do k = 1, epidemic%n_infected
      call add_chunks(self%plan, self%plan%last, epidemic%infected(k), self%slots, self%length, self%listed)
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

    self%hand%size = 0
    self%hand%played = 0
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
    do k = 0, self%length - 1
      epidemic%infected(found + 1) = self%slots(k)%owner
      found = found + merge(1_ik, 0_ik, self%slots(k)%kind == first_chunk)
    end do
    epidemic%listed = .true.
    self%ticks_since_list = 0
  end subroutine write_list

  subroutine advance(self, epidemic, t_end)
    class(roster_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    real(dp) :: leg_end, passed
    integer(ik) :: before, low
    integer :: n

    if (self%plan%slot_rate <= 0) call pass_time(epidemic, t_end)
    leg_end = epidemic%work + leg_work
    low = max(epidemic%low, 0_ik)
    associate (plan => self%plan, hand => self%hand, members => self%graph%members)
      do while (epidemic%work < leg_end .and. epidemic%time < t_end .and. epidemic%n_infected > low .and. &
                epidemic%n_infected < epidemic%high)
        if (hand%played == hand%size) then
          call deal(hand, plan, epidemic%rng, self%length)
          if (self%graph%n_nodes > most_cached .and. hand%spare > 0) then
            call prefetch(plan, members, self%counted, self%slots, self%length, epidemic%state, hand)
          end if
        end if
        n = hand%played
        before = epidemic%n_infected
        passed = t_end - epidemic%time
        hand%work = hand_work
        call play(plan, members, plan%clocks, plan%last, self%counted%incidence%packed, self%counted, hand, self%slots, &
                  self%length, self%listed, epidemic%state, epidemic%n_infected, low, epidemic%high, passed)
        n = hand%played - n
        if (passed >= t_end - epidemic%time) then
          n = n - 1
          epidemic%time = t_end
        else
          epidemic%time = min(epidemic%time + passed, t_end)
        end if
        if (epidemic%tally%on) call tally_moves(epidemic%tally, before, hand%moves(:hand%n_moves), hand%times, passed)
        if (epidemic%n_infected == 0) epidemic%last_cured = -hand%moves(hand%n_moves)
        epidemic%listed = epidemic%listed .and. hand%n_moves == 0
        epidemic%real_events = epidemic%real_events + hand%n_moves
        epidemic%phantom_events = epidemic%phantom_events + n - hand%n_moves
        epidemic%work = epidemic%work + hand%work + tick_work*n
        self%ticks_since_list = self%ticks_since_list + n
      end do
    end associate
    ! Whoever stopped the run here may want the list, and would otherwise look through all the nodes.
    if (epidemic%time >= t_end .and. 4*self%ticks_since_list + 16 >= self%length) call write_list(self, epidemic)
  end subroutine advance

end module hypersis_roster
