!> The log of an engine that never draws the times of its ticks. They are drawn afterwards, for the infections alone,
!> and from a stream of the log's own.
module hypersis_tick_log
  use hypersis_epidemic, only: epidemic_t, log_infection
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_proposals, only: undo
  use hypersis_proposer, only: proposer_t
  use hypersis_random, only: one_of
  use hypersis_tags, only: edge_of
  use hypersis_samplers, only: erlang
  implicit none (type, external)
  private
  public :: write_down, time_the_log

contains

  !> Goes through the moves again, since whoever sent one is a uniform choice among the members that counted then.
  !> A tick's rank in the window stands in for its time.
  subroutine write_down(self, epidemic, done)
    class(proposer_t), intent(in) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(lk), value :: done  !! the ticks of the window before this batch

    integer(ik) :: i, k, t, edge, source

    associate (moves => self%moves, ticks => self%ticks)
      call undo(moves, 0_ik, epidemic%state)
      do i = 1, moves%n
        k = moves%tick(i)
        associate (tag => self%layout%tags(ticks%tag(k)), node => moves%node(i))
          t = self%layout%lanes(tag%lane)%transition(moves%old(i))
          if (self%model%transitions(t)%logged .and. moves%new(i) /= moves%old(i)) then
            edge = 0
            source = 0
            if (tag%size > 0) then
              edge = edge_of(tag, ticks%item(k))
              source = ticks%holder(k)
              if (source == 0) source = any_source(self%graph, epidemic, int(tag%first, ik) + edge*tag%size, tag%size, node, &
                                                   self%model%transitions(t)%by)
              edge = edge + self%graph%edges_before(tag%size_class) + 1_ik
            end if
            call log_infection(epidemic, node, t, edge, source)
            epidemic%log(epidemic%n_logged)%time = real(done + k, dp)
          end if
          epidemic%state(node) = int(moves%new(i), i1)
        end associate
      end do
    end associate
  end subroutine write_down

  !> A uniform choice among the other members that count; 0 if there is none. Some tries come before a full look.
  integer(ik) function any_source(graph, epidemic, row, n, node, by) result(source)
    type(graph_t), intent(in) :: graph
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: row, n, node
    integer(lk), value :: by

    integer(ik) :: k, found, counting(17)

    found = 0
    do k = row, row + merge(n, 0_ik, n <= 16) - 1_ik
      counting(found + 1) = graph%members(k)
      associate (counts => shiftr(by, iand(int(epidemic%state(graph%members(k))), 63)))
        found = found + int(iand(counts, min(abs(graph%members(k) - int(node, lk)), 1_lk)), ik)
      end associate
    end do
    source = 0
    if (found > 0) source = counting(one_of(epidemic%log_rng, found))
    if (n <= 16) return
    k = 0
    do
      source = graph%members(row - 1 + one_of(epidemic%log_rng, n))
      if (source /= node .and. btest(by, epidemic%state(source))) return
      k = k + 1
      if (k /= n) cycle
      source = 0
      associate (members => graph%members(row:row + n - 1))
        if (.not. any(btest(by, epidemic%state(members)) .and. members /= node)) return
      end associate
    end do
  end function any_source

  !> The ticks of a window are sorted uniform numbers, which are sums of exponential gaps over their total.
  subroutine time_the_log(epidemic, first, last_rank, window_end)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: first
    integer(lk), value :: last_rank  !! that of the window's end
    real(dp), value :: window_end

    real(dp) :: total
    integer(lk) :: rank
    integer(ik) :: k

    total = 0
    rank = 0
    do k = first, epidemic%n_logged
      total = total + erlang(epidemic%log_rng, int(epidemic%log(k)%time, lk) - rank)
      rank = int(epidemic%log(k)%time, lk)
      epidemic%log(k)%time = total
    end do
    if (last_rank > rank) total = total + erlang(epidemic%log_rng, last_rank - rank)
    associate (times => epidemic%log(first:epidemic%n_logged)%time)
      times = min(epidemic%time + (window_end - epidemic%time)*(times/max(total, tiny(total))), window_end)
    end associate
  end subroutine time_the_log

end module hypersis_tick_log
