!> The clocks of a model. Each is held by a hyperedge or, where proposals are sent, by one of its members.
!>
!> Hyperedges that are alike are a bank of the fixed clock as they lie. All other clocks are *listed* in one array, and
!> tick at one rate, the *quantum*. Whatever needs a rate gets enough of them to cover it, and a tick's acceptance
!> removes the excess. That serves sizes, weights and rates by node alike.
module hypersis_clock_table
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_graph, only: graph_t, overhang
  use hypersis_incidence, only: n_fields
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_lanes, only: lane_t, bound_rates, class_rate, edge_scales, find_lanes, own_rates
  use hypersis_model, only: model_t, most_compartments
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  use hypersis_tick_sampler, only: bank_t, tick_sampler_t, create_sampler
  implicit none (type, external)
  private
  public :: clock_table_t, entry_t, tag_t, plan_table, fill_table

  integer(lk), parameter :: most_bounds = 50000000

  type :: entry_t
    integer(ik) :: row  !! where the hyperedge starts in `members`; or the target, as -overhang - node
    integer(ik) :: tag
  end type entry_t

  !> What the clocks of one lane and size class share. Tag 0 does nothing, and tag 1 is for lane 0.
  type :: tag_t
    integer(ik) :: wanted(0:overhang - 1) = 0  !! -1 for each member whose state is read
    real(dp) :: choices = 1                    !! of a target
    real(dp) :: span = 1                       !! the rate at which each is proposed, unless `spans` has it
    real(dp) :: slope = 0, intercept = 0       !! the hyperedge is number `int(row*slope + intercept)`
    integer(lk) :: holders = 0                 !! the compartments in which a node's clocks are of use
    integer(ik) :: bounds = 0                  !! where its table starts, for the count that `counted` gives with no members
    integer(ik) :: counted = 0                 !! where its lane starts in `counted`,
    integer(ik) :: counts = 0                  !! and in the counts of the large hyperedges, less the small ones; see `large`
    integer(ik) :: large = 0                   !! -1 if it keeps counts
    integer(ik) :: listed = 0                  !! -1 if its clocks are
    integer(ik) :: lane = 0, size = 1
    integer(ik) :: unseen = 0                  !! the true count, less what is read
  end type tag_t

  type :: demand_t
    real(dp), allocatable :: rates(:)  !! one for each hyperedge or node, or one for all
    integer(lk) :: n_holders = 0       !! in all
  end type demand_t

  type :: clock_table_t
    logical :: sent = .false.
    type(lane_t), allocatable :: lanes(:)
    integer, allocatable :: next(:)
    real(dp) :: quantum = 1
    real(dp) :: n_clocks = 0                !! that are listed: a guess, until the table is filled
    real(dp) :: planned_rate = 0            !! of all clocks, by that guess
    type(tick_sampler_t) :: sampler         !! unless proposals are sent
    integer :: width = 0                    !! the states that a tick reads
    integer(ik) :: first_large = 1, n_large = 0  !! the first size class that keeps counts, and such hyperedges
    logical :: fits = .true.
    type(tag_t), allocatable :: tags(:)
    real(dp), allocatable :: bounds(:)      !! by count and compartment: no less than the rate of a target
    integer(i1), allocatable :: counted(:)  !! by compartment and lane: 1 if it is in `by`
    type(entry_t), allocatable :: entries(:)
    real(dp), allocatable :: spans(:)       !! of each entry, if there are weights or factors
    integer(ik) :: chunk_size = 1, n_chunks = 0
    integer(ik), allocatable :: further(:)  !! from 0: the last of each node's chunks after its first, which is its number
    integer(ik), allocatable :: owner(:)    !! of those chunks
  end type clock_table_t

contains

  !> Settles the quantum and the width, and counts the clocks roughly.
  pure subroutine plan_table(self, graph, model, sent)
    type(clock_table_t), intent(out) :: self
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    logical, intent(in) :: sent

    type(demand_t), allocatable :: demands(:)
    real(dp) :: share
    integer(ik) :: last
    integer :: k

    self%sent = sent
    call find_lanes(model, self%lanes, self%next)
    self%fits = graph%rows(graph%n_classes + 1) + graph%n_nodes < 2_lk**30 .and. &
                size(self%lanes)*sum(graph%sizes + 1_lk)*model%n_compartments < most_bounds
    if (.not. self%fits) return
    allocate (demands(tag_of(graph, ubound(self%lanes, dim=1), graph%n_classes)))
    last = 0  ! the last size class that has clocks
    do k = 1, size(demands)
      call find_demand(self, graph, model, k, demands(k))
      if (k > 1) last = max(last, merge(class_of(graph, k), 0_ik, any(demands(k)%rates > 0)))
      if (sent .or. self%lanes(lane_of(graph, k))%uneven) cycle
      self%planned_rate = self%planned_rate + demands(k)%rates(1)*real(demands(k)%n_holders, dp)
      demands(k)%rates = 0  ! it is a bank, and has no say in the quantum
    end do
    call choose_quantum(self, demands)
    self%planned_rate = self%planned_rate + self%n_clocks*self%quantum
    self%first_large = count(graph%sizes <= 4, kind=ik) + 1_ik
    share = real(graph%rows(count(graph%sizes <= overhang) + 1) - graph%rows(self%first_large), dp)/graph%n_nodes
    self%width = merge(overhang, 4, share > 1.5_dp .and. last >= self%first_large)
    self%first_large = count(graph%sizes <= self%width, kind=ik) + 1_ik
    if (last < self%first_large) self%first_large = graph%n_classes + 1_ik
    self%n_large = graph%n_edges - graph%edges_before(self%first_large)
    if (last > 0) then
      if (graph%sizes(last) == 2) self%width = 2
    end if
  end subroutine plan_table

  pure integer function tag_of(graph, lane, size_class)
    type(graph_t), intent(in) :: graph
    integer, intent(in) :: lane
    integer(ik), intent(in) :: size_class

    tag_of = max(1 + (lane - 1)*graph%n_classes + size_class, 1)
  end function tag_of

  pure integer function lane_of(graph, tag)
    type(graph_t), intent(in) :: graph
    integer, intent(in) :: tag

    lane_of = 0
    if (tag > 1) lane_of = (tag - 2)/graph%n_classes + 1
  end function lane_of

  pure integer(ik) function class_of(graph, tag)
    type(graph_t), intent(in) :: graph
    integer, intent(in) :: tag

    class_of = mod(tag - 2, graph%n_classes) + 1
  end function class_of

  !> The rate that each holder of a tag's clocks must cover, for all its targets together.
  pure subroutine find_demand(self, graph, model, tag, demand)
    type(clock_table_t), intent(in) :: self
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    integer, intent(in) :: tag
    type(demand_t), intent(out) :: demand

    integer(ik) :: c

    if (tag == 1) then
      allocate (demand%rates(merge(graph%n_nodes, 1_ik, self%lanes(0)%uneven)), source=0.0_dp)
      demand%n_holders = graph%n_nodes
      do c = 0, model%n_compartments - 1
        associate (rates => own_rates(model, self%lanes(0), self%next, c))
          if (size(rates) == 1) demand%rates = max(demand%rates, rates(1))
          if (size(rates) > 1) demand%rates = max(demand%rates, rates)
        end associate
      end do
      return
    end if
    c = class_of(graph, tag)
    associate (lane => self%lanes(lane_of(graph, tag)), n => graph%sizes(c))
      demand%rates = edge_scales(model, lane, self%next, graph, c)*class_rate(model, lane, self%next, n, self%sent) &
                     *merge(n - 1_ik, n, self%sent)
      demand%n_holders = (graph%rows(c + 1) - graph%rows(c))/merge(1_ik, n, self%sent)
    end associate
  end subroutine find_demand

  !> A small quantum wastes few ticks, and much memory. The best often divides one of the commonest rates.
  pure subroutine choose_quantum(self, demands)
    type(clock_table_t), intent(inout) :: self
    type(demand_t), intent(in) :: demands(:)

    integer, parameter :: most_sampled = 256
    real(dp) :: tried(12 + 3*min(size(demands), 5))
    real(dp) :: total, holders, clocks, cost, least
    integer :: k, j

    total = 0
    holders = 0
    do k = 1, size(demands)
      associate (each => real(demands(k)%n_holders, dp)/size(demands(k)%rates))
        total = total + each*sum(demands(k)%rates)
        holders = holders + each*count(demands(k)%rates > 0)
      end associate
    end do
    if (total <= 0) return
    tried = [(total/holders*2.0_dp**(k/4.0_dp), k=-7, 4), ((demands(k)%rates(1)/j, j=1, 3), k=1, min(size(demands), 5))]
    least = huge(least)
    do j = 1, size(tried)
      if (tried(j) < total/holders/4) cycle
      clocks = 0
      do k = 1, size(demands)
        associate (sample => demands(k)%rates(::size(demands(k)%rates)/most_sampled + 1))
          clocks = clocks + real(demands(k)%n_holders, dp)*sum(n_clocks(sample, tried(j)) - sample/tried(j))/size(sample)
        end associate
      end do
      clocks = clocks + total/tried(j)
      cost = clocks*tried(j)*(1 + 0.12_dp*clocks/holders)
      if (cost >= least) cycle
      least = cost
      self%quantum = tried(j)
      self%n_clocks = clocks
    end do
  end subroutine choose_quantum

  !> A rate that is a whole number of quanta but for rounding takes no more than that.
  elemental real(dp) function n_clocks(rate, quantum)
    real(dp), intent(in) :: rate, quantum

    n_clocks = aint(rate/quantum)
    if (rate/quantum*(1 - 4*epsilon(rate)) > n_clocks .or. (rate > 0 .and. n_clocks < 1)) n_clocks = n_clocks + 1
  end function n_clocks

  pure subroutine fill_table(self, graph, model, logged, status)
    type(clock_table_t), intent(inout), target :: self
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    logical, intent(in) :: logged  !! if not, the clock of a link need only know its far end
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: held(:)  ! the clocks of each node so far; all belong to node 0 unless they are sent
    type(bank_t), allocatable :: banks(:)
    integer(lk) :: length
    integer :: stat, tag

    if (.not. self%fits .or. self%n_clocks > 0.4_dp*huge(1_ik)) then
      call fail(status, status_bad_argument, "this model has too many clocks on this hypergraph; use rate-classes")
      return
    end if
    call make_tags(self, graph, model, self%sent .and. .not. logged, status)
    allocate (held(0:merge(graph%n_nodes, 0_ik, self%sent)), source=0_ik, stat=stat)
    call check_allocation(stat, "the clocks", status)
    if (failed(status)) return
    allocate (banks(ubound(self%tags, dim=1)))
    held(0) = 1  ! entry 0 is blank
    do tag = 1, size(banks)
      call add_clocks(self, graph, model, tag, held, banks(tag))
    end do
    length = held(0)
    self%n_clocks = real(sum(int(held, lk)) - 1, dp)
    if (.not. self%sent) call create_sampler(self%sampler, banks, status)
    if (self%sent) call cut_chunks(self, held(1:), length, status)
    if (failed(status)) return
    allocate (self%entries(0:length), stat=stat)
    if (stat == 0 .and. any(self%lanes%uneven)) allocate (self%spans(0:length), stat=stat)
    call check_allocation(stat, "the clocks", status)
    if (failed(status)) return
    call prefer_huge_pages(c_loc(self%entries), 8*length)
    self%entries = entry_t(-overhang, 0)
    if (allocated(self%spans)) call prefer_huge_pages(c_loc(self%spans), 8*length)
    if (allocated(self%spans)) self%spans = 1
    held = 0
    held(0) = 1
    do tag = 1, size(banks)
      call add_clocks(self, graph, model, tag, held, banks(tag))
    end do
  end subroutine fill_table

  pure subroutine make_tags(self, graph, model, direct_links, status)
    type(clock_table_t), intent(inout) :: self
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    logical, intent(in) :: direct_links
    type(status_t), intent(inout) :: status

    real(dp) :: top_factors(size(self%next))
    integer(ik) :: c, start, n_read
    integer :: stat, l, t

    top_factors = 1
    do t = 1, size(self%next)
      if (allocated(model%transitions(t)%factors)) top_factors(t) = maxval(model%transitions(t)%factors)
    end do
    associate (n_lanes => ubound(self%lanes, dim=1), k => model%n_compartments)
      self%counted = [((int(ibits(self%lanes(l)%by, c, 1), i1), c=0, most_compartments - 1), l=0, n_lanes)]
      allocate (self%tags(0:tag_of(graph, n_lanes, graph%n_classes)), stat=stat)
      if (stat == 0) allocate (self%bounds(0:k*(3 + n_lanes*sum(graph%sizes + 1_ik))), source=0.0_dp, stat=stat)
      call check_allocation(stat, "the clocks", status)
      if (failed(status)) return
      self%tags(1) = tag_t(holders=-1, bounds=k)
      call bound_rates(model, self%lanes(0), self%next, 1_ik, .false., top_factors, self%bounds(k:3*k - 1))
      start = 3*k
      if (self%width == 2 .and. direct_links) self%width = 0
      do l = 1, n_lanes
        do c = 1, graph%n_classes
          associate (tag => self%tags(tag_of(graph, l, c)), n => graph%sizes(c), by => self%lanes(l)%by)
            tag = tag_t(choices=merge(n - 1_ik, n, self%sent), holders=merge(by, -1_lk, self%sent), lane=l, size=n, &
                        counted=l*most_compartments, slope=1.0_dp/n)
            tag%intercept = graph%edges_before(c) + 1 + (0.5_dp - real(graph%rows(c), dp))/n  ! well clear of a whole number
            call bound_rates(model, self%lanes(l), self%next, n, self%sent, top_factors, self%bounds(start:start + k*(n + 1) - 1))
            n_read = merge(n, 0_ik, n <= self%width)
            if (c >= self%first_large) then
              tag%large = -1
              tag%counts = (l - 1)*(self%n_large + n_fields + 1_ik) + n_fields - graph%edges_before(self%first_large)
            else if (n == 2 .and. direct_links) then  ! the one other member is known to count
              n_read = 0
              tag%slope = 0
              tag%unseen = 1
              do t = 0, k - 1
                if (btest(by, t)) self%bounds(start + k + t) = self%bounds(start + 2*k + t)
              end do
            end if
            tag%wanted(:n_read - 1) = -1
            tag%unseen = tag%unseen - (self%width - n_read)*int(ibits(by, 0, 1), ik)  ! the dummy is in compartment 0
            tag%bounds = start + k*tag%unseen
            start = start + k*(n + 1_ik)
          end associate
        end do
      end do
    end associate
  end subroutine make_tags

  !> Counts the clocks of a tag and, once there is room for them, writes them down.
  pure subroutine add_clocks(self, graph, model, number, held, bank)
    type(clock_table_t), intent(inout) :: self
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    integer, intent(in) :: number
    integer(ik), intent(inout) :: held(0:)
    type(bank_t), intent(out) :: bank

    type(demand_t) :: demand
    real(dp) :: span
    integer(ik) :: item, n, row, j, edges_before, first_row, n_items

    call find_demand(self, graph, model, number, demand)
    if (all(demand%rates <= 0)) return
    n_items = graph%n_nodes
    edges_before = 0
    first_row = 0
    if (number > 1) then
      edges_before = graph%edges_before(class_of(graph, number))
      n_items = graph%edges_before(class_of(graph, number) + 1) - edges_before
      first_row = int(graph%rows(class_of(graph, number)), ik)
    end if
    n = 0
    span = 1
    associate (tag => self%tags(number), members => graph%members)
      if (.not. (self%sent .or. self%lanes(tag%lane)%uneven)) then
        bank = bank_t(demand%rates(1), n_items, first_row, tag%size, number)
        if (number == 1) bank = bank_t(demand%rates(1), n_items, -overhang - 1, -1, number)
        tag%span = demand%rates(1)/tag%choices
        return
      end if
      tag%listed = -1
      bank = bank_t(self%quantum, 0, held(0), 1, number)
      do item = 1, n_items
        if (item <= size(demand%rates)) then
          n = int(n_clocks(demand%rates(item), self%quantum), ik)
          span = n*self%quantum/tag%choices
          if (n > 0 .and. self%lanes(tag%lane)%weighted) span = span/model%weights(edges_before + item)
          if (.not. allocated(self%spans)) tag%span = span
          if (allocated(self%spans)) tag%span = 1
        end if
        row = first_row + (item - 1_ik)*tag%size
        if (number == 1) then
          call add(self, held, merge(item, 0_ik, self%sent), n, entry_t(-overhang - item, number), span)
        else if (.not. self%sent) then
          call add(self, held, 0_ik, n, entry_t(row, number), span)
        else if (tag%slope <= 0) then
          call add(self, held, members(row), n, entry_t(-overhang - members(row + 1), number), span)
          call add(self, held, members(row + 1), n, entry_t(-overhang - members(row), number), span)
        else
          do j = row, row + tag%size - 1_ik
            call add(self, held, members(j), n, entry_t(row, number), span)
          end do
        end if
      end do
      bank%n_clocks = held(0) - bank%first
    end associate
  end subroutine add_clocks

  pure subroutine add(self, held, holder, n, entry, span)
    type(clock_table_t), intent(inout) :: self
    integer(ik), intent(inout) :: held(0:)
    integer(ik), value :: holder, n
    type(entry_t), value :: entry
    real(dp), value :: span

    integer(ik) :: k, place

    do k = held(holder), merge(held(holder) + n - 1_ik, -1_ik, allocated(self%entries))
      place = k + holder*self%chunk_size
      if (holder > 0 .and. k >= self%chunk_size) place = k + self%further(holder - 1)*self%chunk_size
      self%entries(place) = entry
      if (allocated(self%spans)) self%spans(place) = span
    end do
    held(holder) = held(holder) + n
  end subroutine add

  !> A large chunk is half empty. A small one leaves many slots to fill, and each further one costs a tick to empty.
  pure subroutine cut_chunks(self, held, length, status)
    type(clock_table_t), intent(inout) :: self
    integer(ik), intent(in) :: held(:)
    integer(lk), intent(out) :: length
    type(status_t), intent(inout) :: status

    real(dp) :: mean, chunks, cost, least
    integer(ik) :: tried, node, n_nodes
    integer :: k, stat

    n_nodes = size(held, kind=ik)
    mean = max(self%n_clocks/n_nodes, 1.0_dp)
    least = huge(least)
    do k = -8, 8
      tried = max(nint(mean*2.0_dp**(k/8.0_dp), ik), 1_ik)
      associate (sample => held(::n_nodes/4096 + 1))
        chunks = real(sum(int(max((sample + tried - 1)/tried, 1_ik), lk)), dp)/size(sample)
      end associate
      cost = chunks*tried + 0.5_dp*mean*(chunks - 1)
      if (cost < least) self%chunk_size = tried
      least = min(least, cost)
    end do
    length = (n_nodes + 1 + sum(max(held - 1_lk, 0_lk)/self%chunk_size))*self%chunk_size
    if (length >= huge(1_ik)) call fail(status, status_bad_argument, "the roster has too many clocks; use uniformized")
    if (failed(status)) return
    self%n_chunks = int(length/self%chunk_size, ik) - 1_ik
    allocate (self%further(0:n_nodes), self%owner(n_nodes:self%n_chunks), stat=stat)
    call check_allocation(stat, "the clocks", status)
    if (failed(status)) return
    self%further(0) = n_nodes
    self%owner(n_nodes) = n_nodes
    do node = 1, n_nodes
      self%further(node) = self%further(node - 1) + max(held(node) - 1_ik, 0_ik)/self%chunk_size
      self%owner(self%further(node - 1) + 1:self%further(node)) = node
    end do
  end subroutine cut_chunks

end module hypersis_clock_table
