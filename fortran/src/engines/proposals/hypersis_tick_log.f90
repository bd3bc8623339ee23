!> The log of an engine that never draws the times of its ticks. They are drawn afterwards, from a stream of the log's own.
module hypersis_tick_log
  use hypersis_epidemic, only: epidemic_t, infection_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_proposals, only: undo
  use hypersis_proposer, only: proposer_t
  use hypersis_random, only: fill_bits, lanes, one_of, share_of, uniform
  use hypersis_tags, only: edge_of, width
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: write_down, time_the_log, large_source

contains

  !> Goes through the moves again, since whoever sent one is a uniform choice among the members that counted then.
  !> A tick's rank in the window stands in for its time.
  subroutine write_down(self, epidemic, done)
    class(proposer_t), intent(in) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(lk), value :: done  !! the ticks of the window before this batch

    integer(ik) :: i, k, edge, source
    integer(lk) :: row

    associate (moves => self%moves, ticks => self%ticks)
      call undo(moves, 0_ik, epidemic%state)
      do i = 1, moves%n
        k = moves%tick(i)
        associate (tag => self%layout%tags(ticks%tag(k)), lane => self%layout%lanes(self%layout%tags(ticks%tag(k))%lane))
          if (btest(lane%logged, moves%old(i)) .and. moves%new(i) /= moves%old(i)) then
            edge = 0
            source = 0
            if (tag%size > 0) then
              edge = edge_of(tag, ticks%item(k))
              row = tag%first + int(edge, lk)*tag%size
              edge = edge + self%graph%edges_before(tag%size_class) + 1_ik
              source = ticks%holder(k)
              if (source == 0 .and. tag%large == 0) then
                source = small_source(epidemic, ticks%nodes(:, k), tag%wanted, moves%node(i), lane%by)
              else if (source == 0) then
                source = large_source(epidemic, self%graph%members(row:row + tag%size - 1), moves%node(i), lane%by)
              end if
            end if
            epidemic%n_logged = epidemic%n_logged + 1
            epidemic%log(epidemic%n_logged) = infection_t(real(done + k, dp), moves%node(i), lane%transition(moves%old(i)), edge, &
                                                          source, epidemic%run)
          end if
        end associate
        epidemic%state(moves%node(i)) = int(moves%new(i), i1)
      end do
    end associate
  end subroutine write_down

  !> A uniform choice among the other members that count; 0 if there is none.
  integer(ik) function small_source(epidemic, members, wanted, node, by) result(source)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: members(width), wanted(width)
    integer(ik), value :: node
    integer(lk), value :: by

    integer(ik) :: counts(width), left
    integer :: j

    do j = 1, width
      counts(j) = iand(int(iand(shiftr(by, iand(int(epidemic%state(members(j))), 63)), 1_lk), ik), wanted(j))
      counts(j) = iand(counts(j), shifta(-ieor(members(j), node), 31))
    end do
    left = int(uniform(epidemic%log_rng)*sum(counts), ik)
    source = 0
    do j = 1, width
      source = source + members(j)*iand(counts(j), shiftr(iand(left - 1_ik, not(left)), 31))  ! where `left` is 0
      left = left - counts(j)
    end do
  end function small_source

  !> Some tries come before a full look.
  integer(ik) function large_source(epidemic, members, node, by) result(source)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: members(:)
    integer(ik), value :: node
    integer(lk), value :: by

    integer(lk) :: tries

    do tries = 1, huge(tries) - 1
      source = members(one_of(epidemic%log_rng, size(members, kind=ik)))
      if (source /= node .and. btest(by, epidemic%state(source))) return
      if (tries /= size(members)) cycle
      source = 0
      if (.not. any(btest(by, epidemic%state(members)) .and. members /= node)) return
    end do
  end function large_source

  !> The ticks of a window are sorted uniform numbers, which are sums of exponential gaps over their total. Such a sum is
  !> minus the logarithm of a product of uniform numbers. That of a batch has a chance of 1e-80 to underflow.
  subroutine time_the_log(epidemic, first, last_rank, window_end)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: first
    integer(lk), value :: last_rank  !! that of the window's end
    real(dp), value :: window_end

    real(dp) :: products(0:batch), total
    integer(lk) :: bits(batch), done, n, k
    integer(ik) :: next

    total = 0
    next = first
    products(0) = 1
    do done = 0, last_rank - 1, batch
      n = min(last_rank - done, int(batch, lk))
      call fill_bits(epidemic%log_rng%state, int((n + lanes - 1)/lanes), bits)
      call share_of(bits(:n), products(1:n))
      do k = 1, n
        products(k) = products(k - 1)*(1 - products(k))
      end do
      do while (next <= epidemic%n_logged)
        k = int(epidemic%log(next)%time, lk) - done
        if (k > n) exit
        epidemic%log(next)%time = total - log(products(k))
        next = next + 1
      end do
      total = total - log(products(n))
    end do
    associate (times => epidemic%log(first:epidemic%n_logged)%time)
      times = min(epidemic%time + (window_end - epidemic%time)/max(total, epsilon(total))*times, window_end)
    end associate
  end subroutine time_the_log

end module hypersis_tick_log
