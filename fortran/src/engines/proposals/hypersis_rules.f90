!> What a tick does, as tables. Each node that it reads adds a *term*, by its seat and its compartment. With the count
!> of a large hyperedge, their sum is the number of an *outcome*, which has a chance.
!>
!> For a ranked tag the sum is a pattern of the members' codes. For any other it is the target's code, plus a row if the
!> holder can send, plus a *unit* for each member that counts.
module hypersis_rules
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_lanes, only: lane_t, rank_patterns, source_rates
  use hypersis_model, only: model_t, most_compartments
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_tags, only: layout_t, tag_t, acting_compartments, width
  implicit none (type, external)
  private
  public :: rules_t, terms_t, outcome_t, fill_rules

  !> The seats of the roster. The last is no term, but a mask: whether the holder's slot is of no more use.
  integer, parameter, public :: member_seat = 1, target_seat = 2, holder_seat = 3, idle_seat = 4

  type :: terms_t
    integer(ik) :: of(0:most_compartments - 1, width) = 0  !! on the fixed clock, the seats are the members' positions
  end type terms_t

  !> Outcome 0 does nothing.
  type :: outcome_t
    integer(i1) :: shift(width) = 0  !! to the compartment of each member; on the roster, the first is for the target
    integer(i1) :: seat = 1, old = 0, new = 0  !! of the one that moves
    integer(i1) :: watched = 0       !! a mask: whether it hangs on the count of a large hyperedge
  end type outcome_t

  type :: rules_t
    type(terms_t), allocatable :: terms(:)     !! by tag
    type(outcome_t), allocatable :: outcomes(:)
    integer(lk), allocatable :: chances(:)     !! a tick is accepted if 63 random bits fall below its own
    integer(ik), allocatable :: units(:)       !! by lane
    integer(ik), allocatable :: counted(:, :)  !! by compartment, for each lane that has counts: its unit, or 0
  end type rules_t

contains

  pure subroutine fill_rules(self, layout, model, proposed, status)
    type(rules_t), intent(out) :: self
    type(layout_t), intent(in) :: layout
    type(model_t), intent(in) :: model
    real(dp), intent(in) :: proposed(0:)  !! by tag: the rate of a proposal, before weights and factors; no less than `top`
    type(status_t), intent(inout) :: status

    integer(ik) :: starts(size(layout%tags))
    integer :: stat, t

    self%units = layout%lanes%n_codes*merge(2_ik, 1_ik, layout%on_roster)
    starts(1) = 1
    do t = 1, size(starts) - 1
      associate (tag => layout%tags(t))
        starts(t + 1) = starts(t) + self%units(tag%lane)*(tag%size + 1_ik)
        if (tag%ranked) starts(t + 1) = starts(t) + self%units(tag%lane)**tag%size
      end associate
    end do
    allocate (self%terms(0:size(starts) - 1), self%outcomes(0:starts(size(starts))), &
              self%counted(0:most_compartments - 1, size(layout%counting)), stat=stat)
    if (stat == 0) allocate (self%chances(0:starts(size(starts))), source=0_lk, stat=stat)
    call check_allocation(stat, "the clocks", status)
    if (failed(status)) return
    do t = 1, size(layout%counting)
      self%counted(:, t) = self%units(layout%counting(t))*ones(layout%lanes(layout%counting(t))%by)
    end do
    associate (acting => acting_compartments(layout))
      if (layout%on_roster) self%terms(0)%of(:, idle_seat) = ones(acting) - 1_ik
      do t = 1, size(starts) - 1
        associate (tag => layout%tags(t), lane => layout%lanes(layout%tags(t)%lane), terms => self%terms(t)%of)
          if (tag%ranked) then
            call rule_by_rank(self, model, lane, tag, starts(t), proposed(t), terms)
          else
            call rule_by_count(self, model, lane, tag, layout%on_roster, starts(t), proposed(t), terms)
          end if
          if (layout%on_roster .and. tag%least == 0) terms(:, idle_seat) = ones(merge(lane%sources, acting, lane%list > 0)) - 1_ik
        end associate
      end do
    end associate
  end subroutine fill_rules

  !> By compartment: 1 for those of a set, and otherwise 0.
  pure function ones(set)
    integer(lk), intent(in) :: set
    integer(ik) :: ones(most_compartments)

    integer :: c

    ones = [(int(ibits(set, c, 1), ik), c=0, most_compartments - 1)]
  end function ones

  pure subroutine rule_by_rank(self, model, lane, tag, start, proposed, terms)
    type(rules_t), intent(inout) :: self
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    type(tag_t), intent(in) :: tag
    integer(ik), intent(in) :: start
    real(dp), intent(in) :: proposed
    integer(ik), intent(inout) :: terms(:, :)

    real(dp), allocatable :: rates(:, :)
    integer(ik), allocatable :: positions(:, :)
    integer(ik) :: pattern, j

    do j = 1, tag%size
      terms(:, j) = lane%code*lane%n_codes**(j - 1) + merge(start, 0_ik, j == 1)
    end do
    call rank_patterns(model, lane, tag%size, rates, positions)
    do pattern = 0, ubound(rates, dim=1, kind=ik)
      j = positions(pattern, tag%position)
      self%outcomes(start + pattern) = move_of(model, lane, mod(pattern/lane%n_codes**j, lane%n_codes), j + 1_ik, 0_ik)
      self%chances(start + pattern) = as_chance(rates(pattern, tag%position)/proposed)
    end do
  end subroutine rule_by_rank

  pure subroutine rule_by_count(self, model, lane, tag, on_roster, start, proposed, terms)
    type(rules_t), intent(inout) :: self
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    type(tag_t), intent(in) :: tag
    logical, intent(in) :: on_roster
    integer(ik), intent(in) :: start
    real(dp), intent(in) :: proposed
    integer(ik), intent(inout) :: terms(:, :)

    integer(ik) :: counted(most_compartments), unit, live, code, seat, j

    unit = self%units(tag%lane)
    counted = unit*ones(lane%by)
    live = start + unit - lane%n_codes  ! on the roster, the row before is for a holder that cannot send
    seat = tag%position + 1_ik
    if (on_roster) then
      if (tag%wanted(1) /= 0) terms(:, member_seat) = counted
      terms(:, target_seat) = lane%code + live + unit*tag%least - count(tag%wanted == 0, kind=ik)*terms(1, member_seat)
      if (tag%sent /= 0) terms(:, holder_seat) = lane%n_codes*(ones(lane%by) - 1_ik)
      if (tag%direct /= 0) terms(:, target_seat:holder_seat) = terms(:, target_seat:holder_seat) + spread(counted, 2, 2)
    else
      do j = 1, width
        terms(:, j) = iand(counted, tag%wanted(j))
      end do
      terms(:, seat) = terms(:, seat) + lane%code + live
    end if
    do code = 0, lane%n_codes - 1
      associate (last => live + code + unit*tag%size)
        self%outcomes(live + code:last:unit) = move_of(model, lane, code, seat, tag%large)
        self%chances(live + code:last:unit) = &
          as_chance(source_rates(model, lane, lane%compartment(code), tag%size, tag%sent /= 0)/proposed)
      end associate
    end do
  end subroutine rule_by_count

  pure type(outcome_t) function move_of(model, lane, code, seat, watched) result(outcome)
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    integer(ik), intent(in) :: code, seat, watched

    outcome = outcome_t()
    if (lane%transition(lane%compartment(code)) == 0) return
    associate (each => model%transitions(lane%transition(lane%compartment(code))))
      outcome = outcome_t(seat=int(seat, i1), old=int(each%source, i1), new=int(each%target, i1), watched=int(watched, i1))
      outcome%shift(seat) = int(each%target - each%source, i1)
    end associate
  end function move_of

  elemental integer(lk) function as_chance(share)
    real(dp), intent(in) :: share

    as_chance = huge(1_lk)
    if (share < 1) as_chance = int(share*2.0_dp**63, lk)
  end function as_chance

end module hypersis_rules
