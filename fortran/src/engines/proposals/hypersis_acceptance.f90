!> The inner loop that accepts or rejects proposals in turn. A table of bounds passes over the phantoms with one branch.
module hypersis_acceptance
  use hypersis_clock_table, only: tag_t
  use hypersis_epidemic, only: epidemic_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_proposals, only: proposals_t, look_up
  use hypersis_proposer, only: proposer_t, drop_slot, move_node
  use hypersis_tally, only: tally_steps
  use hypersis_tick_log, only: write_down
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: apply

contains

  !> Applies a batch in order, up to a tick that ends the window.
  subroutine apply(self, epidemic, n, done, n_slots, gap, watchful, stopped)
    class(proposer_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer, intent(inout) :: n     !! on return, how many were applied
    integer(lk), value :: done      !! in this window, before these
    integer(ik), value :: n_slots
    real(dp), value :: gap
    logical, value :: watchful
    logical, intent(inout) :: stopped

    integer(ik) :: steps(batch), seen, before, node
    integer(i1) :: old, new
    integer :: k, t

    before = epidemic%n_infected
    if (epidemic%tally%on) steps(:n) = 0
    k = 0
    associate (ticks => self%ticks, table => self%table)
      do while (.not. stopped)
        k = k + 1
        call next_hopeful(table%tags, table%bounds, table%counted, table%width, table%sent, epidemic%state, self%counts, &
                          self%slots, self%acting, ticks, n, k, seen)
        if (k > n) exit
        if (table%sent) then
          if (self%slots(ticks%slot(k)) /= ticks%chunk(k)) then
            call look_up(table, self%graph%members, self%slots, k, k, ticks)
            k = k - 1
            cycle
          else if (.not. btest(self%acting, epidemic%state(ticks%holder(k)))) then
            call drop_slot(self, ticks%slot(k))
            cycle
          end if
        end if
        node = ticks%target(k)
        old = epidemic%state(node)
        associate (lane => table%lanes(table%tags(ticks%tag(k))%lane))
          t = lane%first(old)
          if (.not. lane%sole(old)) t = chosen(self, t, k, seen)
        end associate
        if (t == 0) cycle
        new = int(self%model%transitions(t)%target, i1)
        if (self%logged) call write_down(self, epidemic, t, k, done + k)
        call move_node(self, epidemic, node, new)
        epidemic%real_events = epidemic%real_events + 1
        steps(k) = epidemic%is_infected(new) - epidemic%is_infected(old)
        if (node == ticks%holder(k) .and. .not. btest(self%acting, new)) call drop_slot(self, ticks%slot(k))
        if (self%length <= n_slots .and. (epidemic%n_infected > 0 .or. .not. watchful)) cycle
        stopped = .true.
        epidemic%last_cured = node
        epidemic%last_left = old
        n = k
      end do
      if (epidemic%tally%on) call tally_steps(epidemic%tally, before, ticks%target(:n), steps(:n), gap)
    end associate
  end subroutine apply

  !> Which of the transitions from t on a tick's mark falls in, by their true rates; 0 if none.
  pure integer function chosen(self, first, k, seen) result(t)
    class(proposer_t), intent(in) :: self
    integer, value :: first, k
    integer(ik), value :: seen

    real(dp) :: mark, rate
    integer(ik) :: others

    t = first
    if (t == 0) return
    associate (tag => self%table%tags(self%ticks%tag(k)))
      others = 1
      if (tag%slope > 0) others = seen + tag%unseen - self%table%counted(tag%counted + self%model%transitions(t)%source + 1)
      mark = self%ticks%mark(k)*merge(others, 1_ik, self%table%sent)
      do while (t > 0)
        associate (each => self%model%transitions(t), rows => self%rows(t))
          rate = each%rate
          if (tag%lane > 0) rate = rows%rates(rows%start(tag%size - 1) + others)
          if (allocated(each%factors)) rate = rate*each%factors(self%ticks%target(k))
        end associate
        mark = mark - rate
        if (mark < 0) return
        t = self%table%next(t)
      end do
    end associate
  end function chosen

  !> Passes over the ticks from k on that are surely phantoms. It stops too at one whose slot has changed or is of no use.
  pure subroutine next_hopeful(tags, bounds, counted, width, sent, state, counts, slots, acting, ticks, n, k, seen)
    type(tag_t), intent(in), contiguous :: tags(0:)
    real(dp), intent(in), contiguous :: bounds(0:)
    integer(i1), intent(in), contiguous :: counted(0:), state(0:)
    integer, value :: width, n
    logical, value :: sent
    integer(ik), intent(in), contiguous :: counts(0:), slots(0:)
    integer(lk), value :: acting
    type(proposals_t), intent(in) :: ticks
    integer, intent(inout) :: k
    integer(ik), intent(out) :: seen  !! the count that was read for it

    integer(lk) :: j, count, entry, holder, stride, lane

    stride = tags(1)%bounds
    count = 0
    do j = k, n
      associate (tag => tags(ticks%tag(j)), nodes => ticks%nodes(:, j))
        lane = tag%counted
        count = counts(ticks%place(j))
        if (width > 0) count = count + counted(lane + state(nodes(1))) + counted(lane + state(nodes(2)))
        if (width > 2) count = count + counted(lane + state(nodes(3))) + counted(lane + state(nodes(4)))
        if (width > 4) count = count + counted(lane + state(nodes(5))) + counted(lane + state(nodes(6))) &
                               + counted(lane + state(nodes(7))) + counted(lane + state(nodes(8)))
        entry = tag%bounds + count*stride + state(ticks%target(j))
        if (sent) then
          if (slots(ticks%slot(j)) /= ticks%chunk(j)) exit
          holder = iand(int(state(ticks%holder(j)), lk), 63_lk)
          if (iand(shiftr(acting, holder), 1_lk) < min(ticks%chunk(j), 1_ik)) exit
          entry = iand(entry, -iand(shiftr(tag%holders, holder), 1_lk))
        end if
        if (ticks%mark(j) < bounds(entry)) exit
      end associate
    end do
    k = int(j)
    seen = int(count, ik)
  end subroutine next_hopeful

end module hypersis_acceptance
