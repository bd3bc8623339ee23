!> A batch of ticks, and the inner loop that accepts or rejects them in turn.
!>
!> The loop has no branch, and where it writes does not depend on what it reads. It changes nothing but the states, so
!> the counts of large hyperedges that it reads may be out of date. Whoever calls it must check them, and can `undo`.
module hypersis_proposals
  use hypersis_graph, only: overhang
  use hypersis_kinds, only: i1, ik, lk
  use hypersis_rules, only: effect_t, rules_t, tag_t
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: proposals_t, moves_t, apply, find_moves, gather, is_misjudged, undo

  type :: proposals_t
    integer(lk) :: bits(4*batch)     !! random: a word for the acceptance of each, and then those that draw them
    integer(ik) :: nodes(0:overhang - 1, batch)
    integer(ik) :: tag(batch), item(batch), target(batch)
    integer(ik) :: place(batch) = 0  !! of the hyperedge's count; 0 if it has none
    integer(ik) :: holder(batch) = 0 !! on the roster: the node whose clock it is, if any
    integer(ik) :: chunk(batch) = 1  !! on the roster: 0 if the slot was empty
    integer(ik) :: old(batch), shift(batch), seen(batch) = 0  !! once applied: the target's compartment and change; the count
    integer(ik) :: noted(batch)      !! not 0 if it changed the target, or with another count might have
  end type proposals_t

  !> Changes of compartment, in order, among them some that change nothing.
  type :: moves_t
    integer(ik) :: n = 0
    integer(ik) :: tick(batch + 1), node(batch), old(batch), new(batch)
    integer(ik) :: place(batch) = 0, seen(batch) = 0  !! the count that it rests on, and its value then
  end type moves_t

contains

  !> From `first` to `last`, or to just before a tick of an empty slot.
  pure subroutine apply(rules, state, counts, first, last, ticks)
    type(rules_t), intent(in) :: rules
    integer(i1), intent(inout), contiguous :: state(0:)
    integer(ik), intent(in), contiguous :: counts(0:)
    integer, value :: first
    integer, intent(inout) :: last
    type(proposals_t), intent(inout) :: ticks

    call run(rules%tags, rules%effects, rules%chances, rules%width, rules%on_roster, rules%n_places > 0, state, counts, &
             first, last, ticks)
  end subroutine apply

  !> The arrays come as arguments of their own so that the compiler knows that they do not overlap.
  pure subroutine run(tags, effects, chances, width, on_roster, counting, state, counts, first, last, ticks)
    type(tag_t), intent(in) :: tags(0:*)
    type(effect_t), intent(in) :: effects(0:*)
    integer(lk), intent(in) :: chances(0:*)
    integer, value :: width, first
    logical, value :: on_roster, counting
    integer(i1), intent(inout) :: state(0:*)
    integer(ik), intent(in) :: counts(0:*)
    integer, intent(inout) :: last
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: k, node, old
    integer(ik) :: entry, possible, shift

    do k = first, last
      if (on_roster) then
        if (ticks%chunk(k) == 0) exit
      end if
      associate (tag => tags(ticks%tag(k)), effect => effects(tags(ticks%tag(k))%effect))
        node = ticks%target(k)
        old = state(node)
        entry = tag%chances + int(old, ik)
        if (width > 0) entry = entry + effect%counted(state(ticks%nodes(0, k))) + effect%counted(state(ticks%nodes(1, k)))
        if (width > 2) then
          entry = entry + effect%counted(state(ticks%nodes(2, k))) + effect%counted(state(ticks%nodes(3, k)))
          if (width > 4) entry = entry + effect%counted(state(ticks%nodes(4, k))) + effect%counted(state(ticks%nodes(5, k))) &
                                 + effect%counted(state(ticks%nodes(6, k))) + effect%counted(state(ticks%nodes(7, k)))
        end if
        possible = effect%shift(old)
        if (on_roster) possible = iand(possible, effect%sends(state(ticks%holder(k))))
        if (counting) then
          ticks%seen(k) = counts(ticks%place(k))
          entry = entry + ticks%seen(k)
        end if
        shift = iand(possible, accepts(ticks%bits(k), chances(entry)))
        ticks%old(k) = int(old, ik)
        ticks%noted(k) = shift
        if (counting) ticks%noted(k) = ior(shift, iand(possible, tag%large))
        ticks%shift(k) = shift
        state(node) = int(old + shift, i1)
      end associate
    end do
    last = int(k - 1)
  end subroutine run

  !> As a mask.
  pure integer(ik) function accepts(bits, chance)
    integer(lk), value :: bits, chance

    accepts = int(shifta(shiftr(bits, 1) - chance, 63), ik)
  end function accepts

  !> Whether a move from a large hyperedge would have gone the other way with the count as it really was.
  pure logical function is_misjudged(rules, ticks, moves, i, count)
    type(rules_t), intent(in) :: rules
    type(proposals_t), intent(in) :: ticks
    type(moves_t), intent(in) :: moves
    integer(ik), value :: i, count

    associate (tag => rules%tags(ticks%tag(moves%tick(i))))
      associate (entry => tag%chances + moves%old(i) + rules%width*rules%effects(tag%effect)%counted(0) + count)
        is_misjudged = accepts(ticks%bits(moves%tick(i)), rules%chances(entry)) /= 0 .neqv. moves%new(i) /= moves%old(i)
      end associate
    end associate
  end function is_misjudged

  !> The places from `first` to `last` whose flags are not 0.
  pure subroutine gather(flags, first, last, places, n)
    integer(ik), intent(in) :: flags(batch)
    integer, value :: first, last
    integer(ik), intent(inout) :: places(batch + 1)
    integer(ik), intent(out) :: n

    integer(lk) :: k, found, word, start

    found = 0
    do start = first, last, 64
      word = 0
      do k = min(start + 63, int(last, lk)), start, -1
        word = shiftl(word, 1) + merge(1_lk, 0_lk, flags(k) /= 0)
      end do
      do while (word /= 0)
        found = found + 1
        places(found) = int(start + trailz(word), ik)
        word = ibclr(word, trailz(word))
      end do
    end do
    n = int(found, ik)
  end subroutine gather

  pure subroutine find_moves(ticks, first, last, counting, moves)
    type(proposals_t), intent(in) :: ticks
    integer, value :: first, last
    logical, value :: counting
    type(moves_t), intent(inout) :: moves

    integer(lk) :: i, k

    call gather(ticks%noted, first, last, moves%tick, moves%n)
    !GCC$ novector
    do i = 1, moves%n
      k = moves%tick(i)
      moves%node(i) = ticks%target(k)
      moves%old(i) = ticks%old(k)
      moves%new(i) = ticks%old(k) + ticks%shift(k)
      if (.not. counting) cycle
      moves%place(i) = ticks%place(k)
      moves%seen(i) = ticks%seen(k)
    end do
  end subroutine find_moves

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
