!> The inner loops that turn random bits into proposals. Each kind of cache miss has a loop of its own, with no branch.
module hypersis_proposals
  use hypersis_clock_table, only: clock_table_t, entry_t, tag_t
  use hypersis_graph, only: overhang
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, fill_bits, lanes
  use hypersis_tick_sampler, only: batch, draw_ticks
  implicit none (type, external)
  private
  public :: proposals_t, draw_proposals, look_up

  type :: proposals_t
    integer(lk) :: address(batch)            !! of the clock
    integer(lk) :: bits(batch)               !! for the target and the acceptance
    real(dp) :: scale(batch) = 1             !! the span of a listed clock, with weights or factors
    integer(ik) :: slot(batch) = 0, chunk(batch) = 0, holder(batch) = 0
    integer(ik) :: clock(batch)              !! within the chunk, if there is one
    integer(ik) :: tag(batch), row(batch), target(batch)
    integer(ik) :: place(batch) = 0          !! of the hyperedge's count; 0 if it has none
    real(dp) :: mark(batch)                  !! uniform below the rate of proposing
    integer(ik) :: nodes(0:overhang - 1, batch)
  end type proposals_t

contains

  pure real(dp) function share(bits)
    integer(lk), value :: bits

    share = real(shiftr(bits, 11), dp)*2.0_dp**(-53)
  end function share

  subroutine draw_proposals(table, members, slots, n_slots, n, rng, ticks)
    type(clock_table_t), intent(in) :: table
    integer(ik), intent(in), contiguous :: members(1 - overhang:), slots(0:)
    integer(ik), value :: n_slots
    integer, value :: n
    type(rng_t), intent(inout) :: rng
    type(proposals_t), intent(inout) :: ticks

    real(dp) :: x
    integer(ik) :: listed
    integer :: k

    call fill_bits(rng%state, (n + lanes - 1)/lanes, ticks%bits)
    if (table%sent) then
      call fill_bits(rng%state, (n + lanes - 1)/lanes, ticks%address)
      do k = 1, n
        x = share(ticks%address(k))*n_slots
        ticks%slot(k) = int(x, ik)
        ticks%clock(k) = int((x - ticks%slot(k))*table%chunk_size, ik)
      end do
      call look_up(table, members, slots, 1, n, ticks)
      return
    end if
    call draw_ticks(table%sampler, rng, n, ticks%tag, ticks%address)
    ticks%row(:n) = int(ticks%address(:n), ik)
    if (allocated(table%spans)) then
      !GCC$ novector
      do k = 1, n
        listed = table%tags(ticks%tag(k))%listed
        ticks%scale(k) = table%spans(iand(ticks%row(k), listed))
        ticks%row(k) = merge_bits(table%entries(iand(ticks%row(k), listed))%row, ticks%row(k), listed)
      end do
    end if
    call read_members(table, table%tags, members, 1, n, ticks)
  end subroutine draw_proposals

  !> For the roster: works out all that does not depend on the states, from the slots as they now are.
  pure subroutine look_up(table, members, slots, first, last, ticks)
    type(clock_table_t), intent(in) :: table
    integer(ik), intent(in), contiguous :: members(1 - overhang:), slots(0:)
    integer, value :: first, last
    type(proposals_t), intent(inout) :: ticks

    type(entry_t) :: entry
    integer(ik) :: n_nodes, chunk
    integer :: k

    n_nodes = lbound(table%owner, dim=1, kind=ik)
    !GCC$ novector
    do k = first, last
      ticks%chunk(k) = slots(ticks%slot(k))
    end do
    !GCC$ novector
    do k = first, last
      chunk = ticks%chunk(k)
      entry = table%entries(chunk*table%chunk_size + ticks%clock(k))
      ticks%row(k) = entry%row
      ticks%tag(k) = entry%tag
      ticks%holder(k) = min(chunk, n_nodes) - n_nodes + table%owner(max(chunk, n_nodes))
    end do
    !GCC$ novector
    do k = first, merge(last, 0, allocated(table%spans))
      ticks%scale(k) = table%spans(ticks%chunk(k)*table%chunk_size + ticks%clock(k))
    end do
    if (table%width > 0) then
      call read_members(table, table%tags, members, first, last, ticks)
      return
    end if
    !GCC$ novector
    do k = first, last
      ticks%target(k) = -overhang - ticks%row(k)
      ticks%mark(k) = share(ticks%bits(k))*table%tags(ticks%tag(k))%span*ticks%scale(k)
    end do
  end subroutine look_up

  !> The members rise, so a holder is passed over by one comparison. A clock that knows its target reads dummies.
  pure subroutine read_members(table, tags, members, first, last, ticks)
    type(clock_table_t), intent(in) :: table
    type(tag_t), intent(in), contiguous :: tags(0:)
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    integer, value :: first, last
    type(proposals_t), intent(inout) :: ticks

    real(dp) :: x
    integer(lk) :: k, row, j

    !GCC$ novector
    do k = first, last
      row = max(int(ticks%row(k), lk), 1_lk - overhang)
      ticks%nodes(0:3, k) = members(row:row + 3)
      if (table%width > 4) ticks%nodes(4:, k) = members(row + 4:row + 7)
    end do
    !GCC$ novector
    do k = first, last
      associate (tag => tags(ticks%tag(k)))
        x = share(ticks%bits(k))*tag%choices
        j = int(x, lk)
        ticks%mark(k) = (x - real(j, dp))*tag%span*ticks%scale(k)
        j = j + max(int(ticks%row(k), lk), 1_lk - overhang)
        if (table%sent) j = j + 1 + shifta(members(j) - ticks%holder(k), 31)
        ticks%target(k) = max(members(j), -overhang - ticks%row(k))
        ticks%nodes(0:3, k) = iand(ticks%nodes(0:3, k), tag%wanted(0:3))
        if (table%width > 4) ticks%nodes(4:, k) = iand(ticks%nodes(4:, k), tag%wanted(4:))
      end associate
    end do
    if (table%n_large > 0) call place_counts(tags, first, last, ticks)
  end subroutine read_members

  pure subroutine place_counts(tags, first, last, ticks)
    type(tag_t), intent(in), contiguous :: tags(0:)
    integer, value :: first, last
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: k

    !GCC$ novector
    do k = first, last
      associate (tag => tags(ticks%tag(k)))
        ticks%place(k) = iand(int(ticks%row(k)*tag%slope + tag%intercept, ik) + tag%counts, tag%large)
      end associate
    end do
  end subroutine place_counts

end module hypersis_proposals
