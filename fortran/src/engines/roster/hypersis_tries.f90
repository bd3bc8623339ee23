!> The inner loops of the roster: decode a batch of ticks, look up what each one reads, and apply them in order.
module hypersis_tries
  use hypersis_incidence, only: blank
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_roster_plan, only: roster_plan_t, n_further, scan_work, count_work, wide_work, widest
  use hypersis_counted, only: counted_t, update_counts, tick_counted
  implicit none (type, external)
  private
  public :: tries_t, decode, look_up, run, try, add_further_chunks

  integer, parameter, public :: batch = 128
  real(dp), parameter, public :: least_draw = 1e-100_dp  !! no scale could stop a draw of 0
  real(dp), parameter :: unit = 2.0_dp**(-53)

  type :: tries_t
    integer(lk) :: bits(3*batch)
    real(dp) :: survival(batch)              !! exp(-rate * the time to each tick)
    real(dp) :: draw(batch)
    integer(ik) :: slot(batch), chunk(batch), owner(batch), edge(batch)
    integer(ik) :: clock(batch)              !! within the chunk, from 0; past a first chunk's end for a recovery
    integer(ik) :: cures(batch)              !! 1 for a recovery on a first chunk
    integer(ik) :: kind(batch)               !! the size class of a narrow hyperedge, or else 0
    integer(ik) :: members(0:widest, batch)
    integer(ik) :: node(batch), step(batch)  !! what changed, and how
  end type tries_t

contains

  pure subroutine decode(n, n_slots, slot_rate, further_size, tries)
    integer, value :: n
    integer(ik), value :: n_slots, further_size
    real(dp), value :: slot_rate  !! in clocks
    type(tries_t), intent(inout) :: tries

    real(dp) :: survival, place
    integer :: k

    survival = 1
    !GCC$ novector
    do k = 1, n
      survival = survival*(real(shiftr(tries%bits(3*k), 11) + 1, dp)*unit)
      tries%survival(k) = survival
      tries%slot(k) = 1 + int(real(shiftr(tries%bits(3*k - 1), 11), dp)*(unit*n_slots), ik)
      place = min(real(shiftr(tries%bits(3*k - 2), 11), dp)*(unit*slot_rate), real(further_size, dp))
      tries%clock(k) = int(place, ik)
      tries%draw(k) = (place - tries%clock(k)) + least_draw
    end do
  end subroutine decode

  pure subroutine look_up(plan, members, slots, first, last, tries)
    type(roster_plan_t), intent(in) :: plan
    integer(ik), intent(in), contiguous :: members(-7:), slots(0:)
    integer, value :: first, last
    type(tries_t), intent(inout) :: tries

    call find_clocks(lbound(plan%owner, dim=1), plan%chunk_size, plan%further_size, plan%owner, plan%skipped, plan%last, &
                     slots, first, last, tries)
    call find_members(plan, plan%clocks, members, first, last, tries)
  end subroutine look_up

  pure subroutine find_clocks(n_nodes, chunk_size, further_size, owners, skipped, ends, slots, first, last, tries)
    integer(ik), value :: n_nodes, chunk_size, further_size
    integer(ik), intent(in), contiguous :: owners(n_nodes:), skipped(n_nodes:), ends(-1:), slots(0:)
    integer, value :: first, last
    type(tries_t), intent(inout) :: tries

    integer(ik) :: chunk, owner, clock, is_try
    integer :: k

    !GCC$ novector
    do k = first, last
      chunk = slots(tries%slot(k))
      owner = min(chunk, owners(max(chunk, n_nodes)))
      clock = ends(owner - 1) + skipped(max(chunk, n_nodes)) + tries%clock(k)
      is_try = shifta(tries%clock(k) - chunk_size - iand(further_size - chunk_size, shifta(n_nodes - chunk, 31)), 31)
      tries%chunk(k) = chunk
      tries%edge(k) = iand(clock + 1, iand(is_try, shifta(clock - ends(owner), 31)))
      tries%cures(k) = shiftr(iand(not(is_try), iand(-chunk, chunk - n_nodes - 1)), 31)
      ! An empty slot changes some node by 0. Were that always the dummy, every later look at it would have to wait.
      tries%owner(k) = owner + iand(min(tries%slot(k), n_nodes), shifta(chunk - 1, 31))
    end do
  end subroutine find_clocks

  pure subroutine find_members(plan, clocks, members, first, last, tries)
    type(roster_plan_t), intent(in) :: plan
    integer(ik), intent(in), contiguous :: clocks(0:), members(-7:)
    integer, value :: first, last
    type(tries_t), intent(inout) :: tries

    integer(lk) :: row
    integer(ik) :: edge, c
    integer :: k

    !GCC$ novector
    do k = first, last
      tries%edge(k) = clocks(tries%edge(k))
    end do
    !GCC$ novector
    do k = first, last
      edge = tries%edge(k)
      c = shiftr(-edge, 31) + shiftr(plan%borders(1) - edge, 31) + shiftr(plan%borders(2) - edge, 31)
      c = iand(c, not(shifta(plan%borders(3) - edge, 31)))
      tries%kind(k) = c
      row = plan%origins(c) + int(edge, lk)*plan%sizes(c)
      tries%members(:widest - 1, k) = members(row:row + widest - 1)
    end do
  end subroutine find_members

  !> The arrays come as arguments of their own so that the compiler knows that they do not overlap.
  pure subroutine run(plan, members, n_nodes, further, counted, tries, n_slots, n, slots, length, listed, state, n_infected, &
                      scanned)
    type(roster_plan_t), intent(in) :: plan
    integer(ik), value :: n_nodes, n_slots
    integer(ik), intent(in), contiguous :: members(-7:), further(0:)
    type(counted_t), intent(inout) :: counted
    type(tries_t), intent(inout) :: tries
    integer, intent(inout) :: n
    integer(ik), intent(inout), contiguous :: slots(0:)
    integer(ik), intent(inout) :: length, n_infected
    integer(i1), intent(inout), contiguous :: listed(n_nodes:), state(0:)
    integer(lk), intent(inout) :: scanned

    integer(ik) :: chunk, owner, pattern, target, hit, alive, drop, node, step, last, counting
    integer :: k

    counting = merge(-1_ik, 0_ik, size(counted%incidence%packed) > 1)
    do k = 1, n
      if (slots(tries%slot(k)) /= tries%chunk(k)) call look_up(plan, members, slots, k, k, tries)
      chunk = tries%chunk(k)
      owner = tries%owner(k)
      alive = state(owner)
      if (chunk > plan%last_chunk) then
        call tick_counted(counted, plan, members, chunk, real(shiftr(tries%bits(3*k - 2), 11), dp)*unit + least_draw, state, &
                          target, alive)
      else if (tries%edge(k) > plan%borders(3)) then
        target = 0
        if (alive > 0) call try(plan, members, tries%edge(k), tries%draw(k), state, n_infected, target, scanned)
      else
        pattern = 16*tries%kind(k) + state(tries%members(0, k)) + 2*state(tries%members(1, k)) &
                  + 4*(state(tries%members(2, k)) + 2*state(tries%members(3, k)))
        target = int(min(tries%draw(k)*plan%narrow_scales(pattern), real(widest - 1, dp)), ik)
        target = iand(tries%members(plan%nth_susceptible(target, pattern), k), -alive)
      end if
      hit = shiftr(-target, 31)
      step = hit - tries%cures(k)
      node = target + iand(owner, hit - 1)
      state(node) = int(state(node) + step, i1)
      n_infected = n_infected + step
      tries%node(k) = node
      tries%step(k) = step

      ! A slot goes if its node has just recovered, or is a further chunk of one that did so earlier.
      drop = tries%cures(k) + iand(shiftr(n_nodes - chunk, 31), 1 - alive)
      listed(max(chunk, n_nodes)) = int(1 - drop, i1)
      last = slots(length)
      slots(tries%slot(k)) = chunk + iand(last - chunk, -drop)
      slots(length + 1 - drop) = target
      length = length + hit - drop
      if (further(target) > 0) call add_further_chunks(plan, target, slots, length, listed)
      if (counted%incidence%packed(iand(node, iand(counting, -iand(step, 1_ik)))) /= blank) then
        call update_counts(counted, plan, node, step, slots, length)
        scanned = scanned + int(count_work/scan_work, lk)
      end if
      if (n_infected == 0 .or. length > n_slots) then
        n = k
        exit
      end if
    end do
  end subroutine run

  pure subroutine try(plan, members, edge, draw, state, n_infected, target, scanned)
    type(roster_plan_t), intent(in) :: plan
    integer(ik), intent(in), contiguous :: members(-7:)
    integer(ik), value :: edge, n_infected
    real(dp), value :: draw
    integer(i1), intent(in), contiguous :: state(0:)
    integer(ik), intent(out) :: target
    integer(lk), intent(inout) :: scanned

    integer(lk) :: row, k
    integer(ik) :: i, rank, size_class, split

    size_class = plan%class_near(shiftr(max(edge - plan%borders(3), 0_ik), plan%class_bits))
    do while (plan%classes(size_class)%last_edge < edge)
      size_class = size_class + 1
    end do
    associate (class => plan%classes(size_class))
      row = class%origin + int(edge, lk)*class%size
      target = 0
      scanned = scanned + int(wide_work/scan_work, lk)
      if (n_infected < class%least) return
      ! Most tries end here, where the members not yet read could no longer make up the number.
      split = min(class%size, class%size - class%least + 2 + class%size/8)
      i = n_infected_in(members(row:row + split - 1), state)
      scanned = scanned + split
      if (i + class%size - split < class%least) return
      i = i + n_infected_in(members(row + split:row + class%size - 1), state)
      scanned = scanned + class%size - split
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

  pure subroutine add_further_chunks(plan, node, slots, length, listed)
    type(roster_plan_t), intent(in) :: plan
    integer(ik), value :: node
    integer(ik), intent(inout), contiguous :: slots(0:)
    integer(ik), intent(inout) :: length
    integer(i1), intent(inout), contiguous :: listed(lbound(plan%owner, dim=1):)

    integer(ik) :: chunk

    if (plan%further(node) == 0) return
    do chunk = plan%further(node), plan%further(node) - 1 + n_further(plan, plan%last(node) - plan%last(node - 1))
      slots(length + 1) = iand(chunk, listed(chunk) - 1_ik)
      length = length + 1 - listed(chunk)
      listed(chunk) = 1
    end do
  end subroutine add_further_chunks

end module hypersis_tries
