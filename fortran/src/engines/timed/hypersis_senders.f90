!> The clocks of one contagion in small hyperedges. Each member in `by` *sends* its share of the rate to the others.
!>
!> Ticks are drawn a batch ahead, so that their cache misses overlap. Meanwhile the bins stay as they were: a sender that
!> has stopped ticks in vain, and those that have begun are *fresh*, and tick from a short list.
module hypersis_senders
  use hypersis_bins, only: bins_t, add_up, batch, create_bins, draw, empty, set_rates
  use hypersis_graph, only: graph_t, n_incidences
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
    integer(ik) :: moved(batch) = 0    !! into `by` or out of it, since the bins were set; then zeros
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

    integer :: stat

    self%by = by
    allocate (self%rates(graph%n_nodes), self%sums(merge(0_lk, n_incidences(graph), size(rates) < 2 .and. size(weights) == 0)), &
              stat=stat)
    call check_allocation(stat, "the engine", status)
    if (failed(status)) return
    if (size(self%sums) == 0) then
      self%rates = sum(rates)*real(graph%last_incident(1:) - graph%last_incident(:graph%n_nodes - 1), dp)
    else
      call add_up_incidences(self, graph, rates, weights)
    end if
    call create_bins(self%bins, graph%n_nodes, maxval(self%rates), status)
  end subroutine create_senders

  pure subroutine add_up_incidences(self, graph, rates, weights)
    type(senders_t), intent(inout) :: self
    type(graph_t), intent(in) :: graph
    real(dp), intent(in) :: rates(:), weights(:)

    integer(lk) :: k
    integer(ik) :: node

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
  end subroutine add_up_incidences

  pure subroutine clear_senders(self)
    type(senders_t), intent(inout) :: self

    call empty(self%bins)
    self%moved = 0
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
      if (count(self%moved == node) > 0) return  ! it has a clock still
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
    self%moved = 0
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
        self%n_drawn = min(sum(self%bins%length(self%bins%lowest:self%bins%highest)), batch)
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
    real(dp) :: rates(batch)
    integer(ik) :: edges(batch), targets(batch), lasts(batch), c
    integer :: j, n

    n = size(ticks)
    do j = 1, n
      low(j) = graph%last_incident(ticks(j)%sender - 1) + 1
      high(j) = graph%last_incident(ticks(j)%sender)
      rates(j) = self%rates(ticks(j)%sender)
    end do
    do j = 1, n  ! a guess, which is right if all its hyperedges are alike
      k(j) = min(low(j) + int(marks(j)/rates(j)*real(high(j) - low(j) + 1, dp), lk), high(j))
    end do
    if (size(self%sums) > 0) call correct(self%sums, marks, low, high, k(:n))
    edges(:n) = graph%incident(k(:n))
    do j = 1, n
      c = 1
      do while (edges(j) > graph%edges_before(c + 1))
        c = c + 1_ik
      end do
      ticks(j)%edge = edges(j)
      ticks(j)%size_class = c
      high(j) = graph%rows(c) + int(edges(j) - graph%edges_before(c), lk)*graph%sizes(c) - 1
      k(j) = high(j) - 1
      if (graph%sizes(c) > 2) k(j) = high(j) - one_of(rng, graph%sizes(c) - 1_ik)
    end do
    targets(:n) = graph%members(k(:n))
    lasts(:n) = graph%members(high(:n))
    do j = 1, n  ! the last member stands in for the sender
      ticks(j)%target = (targets(j) + (lasts(j) - targets(j))*merge(1_ik, 0_ik, targets(j) == ticks(j)%sender)) &
                        *merge(1_ik, 0_ik, marks(j) < rates(j))
    end do
  end subroutine aim

  !> Moves each guess to the first incidence from `low` to `high` whose sum is above the mark, or to the last.
  pure subroutine correct(sums, marks, low, high, k)
    real(dp), intent(in), contiguous :: sums(:)
    real(dp), intent(in) :: marks(:)
    integer(lk), intent(inout) :: low(:), high(:), k(:)

    real(dp) :: before(batch), after(batch)
    integer :: j

    do j = 1, size(k)
      before(j) = sums(max(k(j) - 1, 1_lk))
      after(j) = sums(k(j))
    end do
    do j = 1, size(k)
      if ((after(j) > marks(j) .or. k(j) == high(j)) .and. (k(j) == low(j) .or. before(j) <= marks(j))) cycle
      do while (low(j) < high(j))
        k(j) = (low(j) + high(j))/2
        if (sums(k(j)) <= marks(j)) low(j) = k(j) + 1
        if (sums(k(j)) > marks(j)) high(j) = k(j)
      end do
      k(j) = low(j)
    end do
  end subroutine correct

end module hypersis_senders
