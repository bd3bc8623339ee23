!> A batch of ticks, and the inner loops that accept or reject them in turn. Their cost is their number of instructions.
!>
!> They have no branch, and where they write does not depend on what they read. They change nothing but the states, so
!> the counts of large hyperedges that they read may be out of date. Whoever calls them must check those, and can `undo`.
module hypersis_proposals
  use hypersis_kinds, only: i1, ik, lk
  use hypersis_rules, only: outcome_t, rules_t, terms_t, holder_seat, idle_seat, member_seat, target_seat
  use hypersis_tags, only: layout_t, width
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: proposals_t, moves_t, apply, find_moves, gather, is_misjudged, undo

  type :: proposals_t
    integer(lk) :: bits(4*batch)      !! random: a word for the acceptance of each, and then those that draw them
    integer(ik) :: nodes(width, batch), tag(batch), item(batch)
    integer(ik) :: place(batch) = 0   !! of the hyperedge's count; 0 if it has none
    ! On the roster:
    integer(ik) :: target(batch), holder(batch) = 0  !! the second is 0 if a hyperedge holds the clock
    integer(ik) :: chunk(batch) = 1   !! 0 if the slot was empty
    ! Once applied:
    integer(ik) :: outcome(batch), seen(batch) = 0  !! the second is the count that was read
    integer(ik) :: noted(batch) = 0   !! a mask: it was accepted, or with another count might have been
    integer(ik) :: idle(batch) = 0    !! a mask: its slot seemed of no more use
  end type proposals_t

  !> Changes of compartment, in order, among them some that change nothing.
  type :: moves_t
    integer(ik) :: n = 0
    integer(ik) :: tick(batch), node(batch), old(batch), new(batch)
    integer(ik) :: place(batch) = 0, seen(batch) = 0  !! the count that it rests on, and its value then
  end type moves_t

contains

  !> From `first` to `last`, or to just before a tick of an empty slot.
  pure subroutine apply(layout, rules, state, counts, first, last, ticks)
    type(layout_t), intent(in) :: layout
    type(rules_t), intent(in) :: rules
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(in), contiguous :: counts(0:)
    integer, value :: first
    integer, intent(inout) :: last
    type(proposals_t), intent(inout) :: ticks

    if (layout%on_roster) then
      call run_roster(rules%terms, rules%outcomes, rules%chances, layout%reads_members, size(counts) > 1, state, counts, first, &
                      last, ticks)
    else
      call run_clock(rules%terms, rules%outcomes, rules%chances, size(counts) > 1, state, counts, first, last, ticks)
    end if
  end subroutine apply

  !> The arrays come as arguments of their own so that the compiler knows that they do not overlap. Which member moves
  !> is known late, so all are written to: many processors hold up every read until they know where earlier writes go.
  pure subroutine run_clock(terms, outcomes, chances, counting, state, counts, first, last, ticks)
    type(terms_t), intent(in), contiguous :: terms(0:)
    type(outcome_t), intent(in), contiguous :: outcomes(0:)
    integer(lk), intent(in), contiguous :: chances(0:)
    logical, value :: counting
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(in), contiguous :: counts(0:)
    integer, value :: first, last
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: k, nodes(width), accepted, taken
    integer(ik) :: outcome
    integer(i1) :: new(width)
    integer :: j

    do k = first, last
      nodes = ticks%nodes(:, k)
      outcome = 0
      if (counting) outcome = counts(ticks%place(k))
      if (counting) ticks%seen(k) = outcome
      do j = 1, width
        outcome = outcome + terms(ticks%tag(k))%of(state(nodes(j)), j)
      end do
      accepted = accepts(ticks%bits(k), chances(outcome))
      ticks%outcome(k) = outcome
      ticks%noted(k) = ior(int(accepted, ik), merge(int(outcomes(outcome)%watched, ik), 0_ik, counting))
      taken = iand(int(outcome, lk), accepted)
      do j = 1, width
        new(j) = state(nodes(j)) + outcomes(taken)%shift(j)
      end do
      do j = width, 1, -1  ! the first node may have later seats too
        state(nodes(j)) = new(j)
      end do
    end do
  end subroutine run_clock

  pure subroutine run_roster(terms, outcomes, chances, reads_members, counting, state, counts, first, last, ticks)
    type(terms_t), intent(in), contiguous :: terms(0:)
    type(outcome_t), intent(in), contiguous :: outcomes(0:)
    integer(lk), intent(in), contiguous :: chances(0:)
    logical, value :: reads_members, counting
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(in), contiguous :: counts(0:)
    integer, value :: first
    integer, intent(inout) :: last
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: k, node, holder, accepted
    integer(ik) :: outcome, seen
    integer :: j

    do k = first, last
      if (ticks%chunk(k) == 0) exit
      associate (tag => (ticks%tag(k)))
        node = ticks%target(k)
        holder = ticks%holder(k)
        seen = 0
        if (counting) seen = counts(ticks%place(k))
        if (counting) ticks%seen(k) = seen
        outcome = seen + terms(tag)%of(state(node), target_seat) + terms(tag)%of(state(holder), holder_seat)
        if (reads_members) then
          do j = 1, width
            outcome = outcome + terms(tag)%of(state(ticks%nodes(j, k)), member_seat)
          end do
        end if
        accepted = accepts(ticks%bits(k), chances(outcome))
        ticks%outcome(k) = outcome
        ticks%noted(k) = ior(int(accepted, ik), merge(int(outcomes(outcome)%watched, ik), 0_ik, counting))
        state(node) = state(node) + iand(outcomes(outcome)%shift(1), int(accepted, i1))
        ticks%idle(k) = ior(terms(tag)%of(state(holder), idle_seat), shifta(seen, 31))
      end associate
    end do
    last = int(k - 1)
  end subroutine run_roster

  !> As a mask.
  pure integer(lk) function accepts(bits, chance)
    integer(lk), value :: bits, chance

    accepts = shifta(shiftr(bits, 1) - chance, 63)
  end function accepts

  !> Whether tick k would have gone the other way with the count as it really was.
  pure logical function is_misjudged(rules, ticks, k, count)
    type(rules_t), intent(in) :: rules
    type(proposals_t), intent(in) :: ticks
    integer(ik), value :: k, count

    is_misjudged = accepts(ticks%bits(k), rules%chances(ticks%outcome(k))) &
                   /= accepts(ticks%bits(k), rules%chances(ticks%outcome(k) - ticks%seen(k) + count))
  end function is_misjudged

  !> The places from `first` to `last` whose masks are set. They are first packed into words, which is done in vectors.
  pure subroutine gather(masks, first, last, places, n)
    integer(ik), intent(in) :: masks(32, 0:batch/32 - 1)
    integer, value :: first, last
    integer(ik), intent(inout) :: places(batch)
    integer(ik), intent(out) :: n

    integer :: j
    integer(ik), parameter :: bits(32) = [(ibset(0_ik, j), j=0, 31)]
    integer(lk) :: found, word, start

    found = 0
    do start = shiftr(first - 1, 6)*64, last - 1, 64
      word = ior(packed(masks(:, start/32)), shiftl(packed(masks(:, start/32 + 1)), 32))
      word = iand(iand(word, not(maskr(max(first - 1 - start, 0_lk), lk))), maskr(min(last - start, 64_lk), lk))
      do while (word /= 0)
        found = found + 1
        places(found) = int(start + 1 + trailz(word), ik)
        word = ibclr(word, trailz(word))
      end do
    end do
    n = int(found, ik)

  contains

    pure integer(lk) function packed(some)
      integer(ik), intent(in) :: some(32)

      packed = ibits(int(iany(iand(some, bits)), lk), 0, 32)
    end function packed

  end subroutine gather

  pure subroutine find_moves(layout, rules, ticks, first, last, moves)
    type(layout_t), intent(in) :: layout
    type(rules_t), intent(in) :: rules
    type(proposals_t), intent(in) :: ticks
    integer, value :: first, last
    type(moves_t), intent(inout) :: moves

    call gather(ticks%noted, first, last, moves%tick, moves%n)
    call describe(rules%outcomes, rules%chances, layout%on_roster, size(layout%counting) > 0, ticks, moves)
  end subroutine find_moves

  pure subroutine describe(outcomes, chances, on_roster, counting, ticks, moves)
    type(outcome_t), intent(in), contiguous :: outcomes(0:)
    integer(lk), intent(in), contiguous :: chances(0:)
    logical, value :: on_roster, counting
    type(proposals_t), intent(in) :: ticks
    type(moves_t), intent(inout) :: moves

    integer(lk) :: i, k

    !GCC$ novector
    do i = 1, moves%n
      k = moves%tick(i)
      associate (outcome => outcomes(ticks%outcome(k)))
        moves%node(i) = merge(ticks%target(k), ticks%nodes(outcome%seat, k), on_roster)
        moves%old(i) = outcome%old
        moves%new(i) = outcome%new
      end associate
      if (.not. counting) cycle
      moves%new(i) = merge_bits(moves%new(i), moves%old(i), int(accepts(ticks%bits(k), chances(ticks%outcome(k))), ik))
      moves%place(i) = ticks%place(k)
      moves%seen(i) = ticks%seen(k)
    end do
  end subroutine describe

  !> Puts the states back as they were after the first `kept` moves.
  pure subroutine undo(moves, kept, state)
    type(moves_t), intent(in) :: moves
    integer(ik), value :: kept
    integer(i1), intent(inout), contiguous :: state(0:)

    integer(ik) :: i

    do i = moves%n, kept + 1, -1
      state(moves%node(i)) = int(moves%old(i), i1)
    end do
  end subroutine undo

end module hypersis_proposals
