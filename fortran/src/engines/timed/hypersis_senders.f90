!> The clocks of one contagion in small hyperedges. Each member in `by` *sends* its share of the rate to the others.
!>
!> Ticks are drawn a batch ahead, so that their cache misses overlap. Meanwhile the bins stay as they were: a sender that
!> has stopped ticks in vain, and those that have begun are *fresh*, and tick from a short list.
module hypersis_senders
  use hypersis_bins, only: bins_t, add_up, batch, create_bins, draw, empty, set_rates
  use hypersis_graph, only: graph_t, n_incidences, row_of
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_random, only: rng_t, one_of, uniform
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: senders_t, sent_t, create_senders, clear_senders, note_sender, next_sent

  type :: sent_t
    integer(ik) :: sender = 0, target = 0  !! the second is 0 for a tick in vain
    integer(ik) :: edge = 0, size_class = 0
  end type sent_t

  type :: senders_t
    integer(lk) :: by = 0
    real(dp), allocatable :: rates(:)  !! by node, of all that it sends,
    real(dp), allocatable :: sums(:)   !! and by incidence, of what it sends through that one and those before, unless all are alike
    type(bins_t) :: bins
    real(dp) :: in_bins = 0, total = 0
    integer :: n_moved = 0, n_fresh = 0, n_drawn = 0
    integer(ik) :: moved(batch) = 0    !! into `by` or out of it, since the bins were set
    integer(ik) :: fresh(batch) = 0
    real(dp) :: fresh_sums(batch) = 0
    type(sent_t) :: drawn(batch) = sent_t()
  end type senders_t

contains

  pure subroutine create_senders(self, graph, by, rates, weights, status)
    type(senders_t), intent(out) :: self
    type(graph_t), intent(in) :: graph
    integer(lk), intent(in) :: by
    real(dp), intent(in) :: rates(:)    !! of a sender, by size class
    real(dp), intent(in) :: weights(:)  !! by hyperedge, or none
    type(status_t), intent(inout) :: status

    integer(lk) :: k
    integer(ik) :: node
    integer :: stat

    self%by = by
    allocate (self%rates(graph%n_nodes), self%sums(merge(0_lk, n_incidences(graph), size(rates) < 2 .and. size(weights) == 0)), &
              stat=stat)
    call check_allocation(stat, "the engine", status)
    if (.not. failed(status)) call create_bins(self%bins, graph%n_nodes, 0.0_dp, status)
    if (failed(status)) return
    if (size(self%sums) == 0) then
      self%rates = sum(rates)*real(graph%last_incident(1:) - graph%last_incident(:graph%n_nodes - 1), dp)
      return
    end if
    do k = 1, n_incidences(graph)
      self%sums(k) = rates(graph%class_of(graph%incident(k)))
      if (size(weights) > 0) self%sums(k) = self%sums(k)*weights(graph%incident(k))
    end do
    do node = 1, graph%n_nodes
      self%rates(node) = 0
      do k = graph%last_incident(node - 1) + 1, graph%last_incident(node)
        self%rates(node) = self%rates(node) + self%sums(k)
        self%sums(k) = self%rates(node)
      end do
    end do
  end subroutine create_senders

  pure subroutine clear_senders(self)
    type(senders_t), intent(inout) :: self

    call empty(self%bins)
    self%n_moved = 0
    self%n_fresh = 0
    self%n_drawn = 0
    self%in_bins = 0
    self%total = 0
  end subroutine clear_senders

  !> After a node has moved into `by`, or out of it.
  pure subroutine note_sender(self, state, node)
    type(senders_t), intent(inout) :: self
    integer(i1), intent(in), contiguous :: state(0:)
    integer(ik), value :: node

    if (btest(self%by, state(node))) then
      if (count(self%moved(:self%n_moved) == node) > 0) return  ! it has a clock still
      self%n_fresh = self%n_fresh + 1
      self%fresh(self%n_fresh) = node
      self%fresh_sums(self%n_fresh) = self%rates(node) + merge(self%fresh_sums(max(self%n_fresh - 1, 1)), 0.0_dp, self%n_fresh > 1)
      self%total = self%in_bins + self%fresh_sums(self%n_fresh)
    end if
    self%n_moved = self%n_moved + 1
    self%moved(self%n_moved) = node
    if (self%n_moved == batch) call renew(self, state)
  end subroutine note_sender

  pure subroutine renew(self, state)
    type(senders_t), intent(inout) :: self
    integer(i1), intent(in), contiguous :: state(0:)

    real(dp) :: rates(batch)
    integer :: j

    do j = 1, self%n_moved
      rates(j) = self%rates(self%moved(j))*real(ibits(self%by, state(self%moved(j)), 1), dp)
    end do
    call set_rates(self%bins, 0_ik, self%moved(:self%n_moved), rates)
    call add_up(self%bins, self%in_bins)
    self%total = self%in_bins
    self%n_moved = 0
    self%n_fresh = 0
    self%n_drawn = 0
  end subroutine renew

  subroutine next_sent(self, graph, state, mark, rng, sent)
    type(senders_t), intent(inout) :: self
    type(graph_t), intent(in) :: graph
    integer(i1), intent(in), contiguous :: state(0:)
    real(dp), value :: mark  !! uniform below the total
    type(rng_t), intent(inout) :: rng
    type(sent_t), intent(out) :: sent

    type(sent_t) :: one(1)
    real(dp) :: marks(batch), charge
    integer :: j

    if (mark >= self%in_bins) then
      j = count(self%fresh_sums(:self%n_fresh) <= mark - self%in_bins) + 1
      if (j > self%n_fresh) return  ! by rounding
      one(1)%sender = self%fresh(j)
      marks(1) = self%rates(one(1)%sender)*uniform(rng)
      call aim(self, graph, rng, marks, one)
      sent = one(1)
    else
      if (self%n_drawn == 0) then
        self%n_drawn = min(sum(self%bins%length(self%bins%lowest:self%bins%highest)), batch/2)
        do j = 1, self%n_drawn
          call draw(self%bins, self%in_bins*uniform(rng), rng, self%drawn(j)%sender, charge)
          marks(j) = charge*uniform(rng)
        end do
        call aim(self, graph, rng, marks, self%drawn(:self%n_drawn))
      end if
      sent = self%drawn(self%n_drawn)
      self%n_drawn = self%n_drawn - 1
    end if
    if (.not. btest(self%by, state(sent%sender))) sent%target = 0
    if (self%n_drawn == 0 .and. self%n_moved > 0) call renew(self, state)
  end subroutine next_sent

  !> Finds the hyperedge and the target of each. A mark beyond its sender's rate is in vain.
  subroutine aim(self, graph, rng, marks, ticks)
    type(senders_t), intent(in) :: self
    type(graph_t), intent(in) :: graph
    type(rng_t), intent(inout) :: rng
    real(dp), intent(in) :: marks(:)
    type(sent_t), intent(inout) :: ticks(:)

    integer(lk) :: low(batch), high(batch), k(batch)
    real(dp) :: rates(batch), sums(2, batch)
    integer :: j

    do j = 1, size(ticks)
      low(j) = graph%last_incident(ticks(j)%sender - 1) + 1
      high(j) = graph%last_incident(ticks(j)%sender)
      rates(j) = self%rates(ticks(j)%sender)
    end do
    do j = 1, size(ticks)  ! a guess, which is right if all its hyperedges are alike
      k(j) = min(low(j) + int(marks(j)/rates(j)*real(high(j) - low(j) + 1, dp), lk), high(j))
      sums(:, j) = [0.0_dp, huge(1.0_dp)]
      if (size(self%sums) > 0) sums(:, j) = self%sums([max(k(j) - 1, 1_lk), k(j)])
      ticks(j)%edge = graph%incident(k(j))
    end do
    do j = 1, size(ticks)
      associate (edge => ticks(j)%edge, c => ticks(j)%size_class, mark => marks(j))
        if ((sums(2, j) <= mark .and. k(j) < high(j)) .or. (k(j) > low(j) .and. sums(1, j) > mark)) then
          do while (low(j) < high(j))
            k(j) = (low(j) + high(j))/2
            if (self%sums(k(j)) <= mark) low(j) = k(j) + 1
            if (self%sums(k(j)) > mark) high(j) = k(j)
          end do
          edge = graph%incident(low(j))
        end if
        c = 1
        do while (edge > graph%edges_before(c + 1))
          c = c + 1_ik
        end do
        low(j) = row_of(graph, edge, c)
        high(j) = low(j) + graph%sizes(c) - 1
        k(j) = low(j) + one_of(rng, graph%sizes(c) - 1_ik) - 1
      end associate
    end do
    do j = 1, size(ticks)
      associate (member => graph%members(k(j)), last => graph%members(high(j)))
        ticks(j)%target = (member + (last - member)*merge(1_ik, 0_ik, member == ticks(j)%sender)) &
                          *merge(1_ik, 0_ik, marks(j) < rates(j))
      end associate
    end do
  end subroutine aim

end module hypersis_senders
