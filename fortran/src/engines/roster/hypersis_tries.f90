!> The inner loop of the roster, which plays a *hand* of ticks whose random numbers were drawn together.
module hypersis_tries
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_counted, only: counted_t, update_counts, tick_counted
  use hypersis_incidence, only: blank
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_platform, only: hint, hint_all
  use hypersis_random, only: rng_t, fill_bits, lanes, share_of
  use hypersis_roster_plan, only: roster_plan_t, slot_t, first_chunk, further_chunk, count_work, scan_work, wide_work, widest
  use hypersis_samplers, only: fill_exponentials
  implicit none (type, external)
  private
  public :: hand_t, deal, prefetch, play, add_chunks

  integer, parameter, public :: fullest = 16*lanes
  real(dp), parameter :: least_draw = 1e-100_dp  !! no scale could stop a draw of 0

  type :: hand_t
    integer :: size = 0, played = 0
    !> Ticks fall on the slots from 0 to `ior(length - 1, spare)`. So on a long roster, each one's slot can be foreseen.
    integer(ik) :: spare = 0
    real(dp) :: waits(fullest)       !! for one slot
    real(dp) :: shares(fullest, 2)   !! these choose the slot, and the clock in it,
    integer(ik) :: clocks(fullest)   !! which is this one, from 0
    integer :: n_moves = 0
    integer(ik) :: moves(fullest)  !! the nodes that were infected, and minus those that recovered,
    real(dp) :: times(fullest)     !! and when, since play began
    real(dp) :: work = 0           !! beyond that of the ticks
  end type hand_t

contains

  !> The first hands of a run are small, since many runs end at once.
  subroutine deal(hand, plan, rng, length)
    type(hand_t), intent(inout) :: hand
    type(roster_plan_t), intent(in) :: plan
    type(rng_t), intent(inout) :: rng
    integer(ik), value :: length

    integer(lk) :: bits(2*fullest)

    hand%size = min(max(2*hand%size, lanes), fullest)
    hand%played = 0
    hand%spare = maskr(max(26 - leadz(length), 0), ik)
    associate (n => hand%size)
      call fill_exponentials(rng, hand%waits(:n))
      call fill_bits(rng%state, 2*n/lanes, bits)
      call share_of(bits(:n), hand%shares(:n, 1))
      call share_of(bits(n + 1:2*n), hand%shares(:n, 2))
      hand%waits(:n) = hand%waits(:n)*(1/plan%slot_rate)
      hand%clocks(:n) = int(min(hand%shares(:n, 2)*plan%slot_size, real(plan%further_size, dp)), ik)
    end associate
  end subroutine deal

  !> Asks the cache for what a new hand will most likely read, a step of all its ticks at a time.
  subroutine prefetch(plan, members, counted, slots, length, state, hand)
    type(roster_plan_t), intent(in), target :: plan
    integer(ik), intent(in), target, contiguous :: members(-7:)
    type(counted_t), intent(in), target :: counted
    type(slot_t), intent(in), target, contiguous :: slots(0:)
    integer(ik), value :: length
    integer(i1), intent(in), target, contiguous :: state(0:)
    type(hand_t), intent(in) :: hand

    integer(lk) :: places(fullest), rows(fullest), nodes(fullest, 3)
    integer(ik) :: c
    integer :: k, n

    n = hand%size
    places(:n) = min(int(hand%shares(:n, 1)*(ior(length - 1, hand%spare) + 1), ik), length - 1)
    call hint_all(c_loc(slots), storage_size(slots(0))/8, places, n)
    do k = 1, n
      associate (slot => slots(places(k)))
        nodes(k, 1) = slot%owner
        places(k) = iand(slot%start + hand%clocks(k), shifta(hand%clocks(k) - slot%n_clocks, 31))
      end associate
    end do
    call hint_all(c_loc(plan%clocks), 4, places, n)
    call hint_all(c_loc(state), 1, nodes, n)
    do k = 1, n
      associate (edge => plan%clocks(places(k)))
        c = narrow_class(plan, edge)
        rows(k) = plan%origins(c) + int(edge, lk)*plan%sizes(c)
        nodes(k, 2) = max(-edge, 0_ik)
      end associate
    end do
    call hint_all(c_loc(members(0)), 4, rows, n)
    call hint_all(c_loc(plan%last(0)), 4, nodes(:, 2), n)
    do k = 1, merge(2, 0, size(counted%incidence%packed) > 1)
      call hint_all(c_loc(counted%incidence%packed), 8, nodes(:, k), n)
    end do
    do k = 1, n
      nodes(k, 2:) = max(int(members(rows(k):rows(k) + 1), lk), nodes(k, 2))
    end do
    call hint_all(c_loc(state), 1, nodes(:, 2), n)
    call hint_all(c_loc(state), 1, nodes(:, 3), n)
  end subroutine prefetch

  !> Until the hand or the time is used up, or `n_infected` comes to a bound. The arrays come as arguments of their own so
  !> that the compiler knows that they do not overlap.
  pure subroutine play(plan, members, clocks, last, packed, counted, hand, slots, length, listed, state, n_infected, low, &
                       high, time)
    type(roster_plan_t), intent(in) :: plan
    integer(ik), intent(in), contiguous :: members(-7:), clocks(0:), last(-1:)
    integer(lk), intent(in), contiguous :: packed(0:)
    type(counted_t), intent(inout) :: counted
    type(hand_t), intent(inout) :: hand
    type(slot_t), intent(inout), contiguous :: slots(0:)
    integer(ik), intent(inout) :: length, n_infected
    integer(i1), intent(inout), contiguous :: listed(0:), state(0:)
    integer(ik), value :: low, high
    real(dp), intent(inout) :: time  !! that is allowed, and on return that which has passed

    real(dp) :: passed, draw, n_slots
    integer(lk) :: k, slot
    integer(ik) :: clock, node, step

    passed = 0
    hand%n_moves = 0
    do k = hand%played + 1, hand%size
      n_slots = ior(length - 1, hand%spare) + 1
      passed = passed + hand%waits(k)/n_slots
      if (passed >= time) exit
      slot = int(hand%shares(k, 1)*n_slots, lk)
      if (slot >= length) cycle
      clock = hand%clocks(k)
      node = 0
      step = 1
      associate (this => slots(slot))
        if (clock < this%n_clocks) then
          draw = hand%shares(k, 2)*plan%slot_size - clock
          if (state(this%owner) == 0) then
            step = 0
          else if (clocks(this%start + clock) < 0) then
            node = -clocks(this%start + clock)
            if (state(node) /= 0 .or. draw >= plan%link_chance) cycle
          else
            call try(plan, members, clocks(this%start + clock), draw + least_draw, state, n_infected, node, hand%work)
          end if
        else if (this%kind == first_chunk) then
          if (clock < plan%chunk_size) cycle
          node = this%owner
          step = -1
        else if (this%kind == further_chunk) then
          step = state(this%owner)
        else
          call tick_counted(counted, plan, members, this%kind, hand%shares(k, 2) + least_draw, state, node, step)
        end if
        if (step <= 0) then
          if (step == 0 .and. this%kind == further_chunk) listed(shiftr(this%start, plan%chunk_bits)) = 0
          length = length - 1
          this = slots(length)
        end if
      end associate
      if (node == 0) cycle

      if (step > 0) call add_chunks(plan, last, node, slots, length, listed)
      state(node) = int(state(node) + step, i1)
      n_infected = n_infected + step
      hand%n_moves = hand%n_moves + 1
      hand%moves(hand%n_moves) = node*step
      hand%times(hand%n_moves) = passed
      if (size(packed) > 1) then
        if (packed(node) /= blank) then
          call update_counts(counted, plan, node, step, slots, length)
          hand%work = hand%work + count_work
        end if
      end if
      if (n_infected == low .or. n_infected == high) exit
    end do
    hand%played = int(min(k, int(hand%size, lk)))
    time = min(passed, time)
  end subroutine play

  !> The size class of a hyperedge of 3 or 4 nodes, or else 0.
  pure integer(ik) function narrow_class(plan, edge) result(c)
    type(roster_plan_t), intent(in) :: plan
    integer(ik), value :: edge

    c = shiftr(-edge, 31) + shiftr(plan%borders(1) - edge, 31) + shiftr(plan%borders(2) - edge, 31)
    c = iand(c, not(shifta(plan%borders(3) - edge, 31)))
  end function narrow_class

  pure subroutine try(plan, members, edge, draw, state, n_infected, target, work)
    type(roster_plan_t), intent(in) :: plan
    integer(ik), intent(in) :: members(-7:plan%n_members)
    integer(ik), value :: edge, n_infected
    real(dp), value :: draw
    integer(i1), intent(in) :: state(0:plan%n_nodes)
    integer(ik), intent(out) :: target  !! the node to infect, or 0
    real(dp), intent(inout) :: work

    integer(lk) :: row, k
    integer(ik) :: i, rank, c, split

    target = 0
    if (edge <= plan%borders(3)) then
      c = narrow_class(plan, edge)
      row = plan%origins(c) + int(edge, lk)*plan%sizes(c)
      i = 16*c + state(members(row)) + 2*state(members(row + 1)) + 4*(state(members(row + 2)) + 2*state(members(row + 3)))
      rank = plan%nth_susceptible(int(min(draw*plan%narrow_scales(i), real(widest - 1, dp)), ik), i)
      if (rank < widest) target = members(row + rank)
      work = work + wide_work/2
      return
    end if
    c = plan%class_near(shiftr(edge - plan%borders(3), plan%class_bits))
    do while (plan%classes(c)%last_edge < edge)
      c = c + 1
    end do
    associate (class => plan%classes(c))
      row = class%origin + int(edge, lk)*class%size
      if (n_infected < class%least) return
      ! Most tries end here, where the members not yet read could no longer make up the number.
      split = min(class%size, class%size - class%least + 2 + class%size/8)
      i = n_infected_in(members(row:row + split - 1), state)
      work = work + wide_work + scan_work*split
      if (i + class%size - split < class%least) return
      i = i + n_infected_in(members(row + split:row + class%size - 1), state)
      work = work + scan_work*(class%size - split)
      if (draw*plan%scales(class%row + i) >= class%size - i) return
      rank = int(draw*plan%scales(class%row + i), ik)
      do k = row, row + class%size - 1
        target = members(k)
        rank = rank - 1 + state(target)
        if (rank < 0) exit
      end do
    end associate
  end subroutine try

  pure integer(ik) function n_infected_in(nodes, state) result(n)
    integer(ik), intent(in), contiguous :: nodes(:)
    integer(i1), intent(in), contiguous :: state(0:)

    integer :: k

    n = 0
    !GCC$ novector
    do k = 1, size(nodes)
      n = n + state(nodes(k))
    end do
  end function n_infected_in

  !> Of a node that has been infected. Its further chunks may have their slots still, from an earlier infection.
  pure subroutine add_chunks(plan, last, node, slots, length, listed)
    type(roster_plan_t), intent(in) :: plan
    integer(ik), intent(in) :: last(-1:plan%n_nodes)
    integer(ik), value :: node
    type(slot_t), intent(inout) :: slots(0:plan%last_slot)
    integer(ik), intent(inout) :: length
    integer(i1), intent(inout) :: listed(0:plan%last_listed)

    integer(ik) :: start

    slots(length) = slot_t(node, last(node - 1) + 1_ik, min(last(node) - last(node - 1), plan%chunk_size), first_chunk)
    length = length + 1
    call hint(plan%clocks(last(node - 1) + 1))
    start = last(node - 1) + 1_ik + plan%chunk_size
    do while (start <= last(node))
      if (listed(shiftr(start, plan%chunk_bits)) == 0) then
        listed(shiftr(start, plan%chunk_bits)) = 1
        slots(length) = slot_t(node, start, min(last(node) + 1_ik - start, plan%further_size), further_chunk)
        length = length + 1
        call hint(plan%clocks(start))
      end if
      start = start + plan%further_size
    end do
  end subroutine add_chunks

end module hypersis_tries
