!> The clocks of the roster, by their *holders*: the nodes, and after them the places in the counts of large hyperedges.
!>
!> All clocks tick at one rate, the *quantum*. Whatever needs a rate gets enough of them to cover it, and acceptance
!> takes off the excess. A holder's clocks fill *chunks* of one size, the first of which has the holder's number.
module hypersis_chunks
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_graph, only: graph_t, row_of
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_lanes, only: is_uneven, last_list
  use hypersis_model, only: model_t
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_tags, only: layout_t, tag_t
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: chunks_t, block_t, plan_chunks, fill_chunks

  integer, parameter, public :: block_bits = 16

  !> The *entry* of a clock has a block in its high bits. Its item is its distance from the start of the block's tag.
  type :: block_t
    integer(ik) :: tag = 0, start = 0
  end type block_t

  type :: chunks_t
    logical :: fits = .true.
    real(dp) :: quantum = 1
    real(dp) :: node_rate = 0               !! of a node's clocks, on average
    real(dp) :: edge_rate = 0               !! of all those that hyperedges hold, divided by the nodes
    integer(ik) :: chunk_size = 1, n_chunks = 0, n_entries = 0, n_nodes = 0
    integer(ik), allocatable :: start(:)    !! by tag: the entry of its item 0
    type(block_t), allocatable :: blocks(:)
    integer(ik), allocatable :: entries(:)  !! chunk after chunk, from 0; after `n_entries`, one for each list that waits
    integer(ik), allocatable :: further(:)  !! from 0: the last of each holder's chunks after its first
    integer(ik), allocatable :: owner(:)    !! of the chunks from the last node's on: a node, or 0, less `n_nodes`
    !> With weights or factors, a tick is first thinned by its entry's share times its target's factor.
    real(dp), allocatable :: shares(:), factors(:)
    integer(lk), allocatable :: first_factor(:)  !! by tag; 0 for none, which gives 1
  end type chunks_t

  type :: demand_t
    real(dp), allocatable :: rates(:)  !! one for each hyperedge or node, or one for all
    real(dp) :: n_holders = 0          !! for each of those
  end type demand_t

contains

  pure subroutine plan_chunks(self, layout, graph, model)
    type(chunks_t), intent(out) :: self
    type(layout_t), intent(in) :: layout
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model

    type(demand_t), allocatable :: demands(:)
    real(dp) :: total
    integer(lk) :: length
    integer :: t

    self%fits = layout%fits
    if (.not. self%fits) return
    allocate (demands(ubound(layout%tags, dim=1)), self%start(0:size(layout%tags)))
    self%start(0) = 0
    length = 0
    do t = 0, size(demands)
      length = length + shiftl(1 + shiftr(int(iand(layout%tags(t)%n_items, not(layout%tags(t)%own)), lk), block_bits), block_bits)
      self%start(t + 1) = int(min(length, int(huge(1_ik), lk)), ik)
    end do
    do t = 1, size(demands)
      demands(t) = demand_of(layout, layout%tags(t), graph, model)
    end do
    associate (of_nodes => layout%tags(1:)%least == 0)
      call choose_quantum(self, demands, of_nodes .or. .not. any(of_nodes .and. demands%n_holders > 0))
      total = 0
      do t = 1, size(demands)
        associate (clocks => demands(t)%n_holders*sum(n_clocks(demands(t)%rates, self%quantum)))
          total = total + clocks
          if (of_nodes(t)) self%node_rate = self%node_rate + clocks*self%quantum/graph%n_nodes
          if (.not. of_nodes(t)) self%edge_rate = self%edge_rate + clocks*self%quantum/graph%n_nodes
        end associate
      end do
    end associate
    ! Every holder has a slot, and a node has one more in each list that waits.
    associate (n_slots => total + size(layout%counting)*layout%n_places + (1.0_dp + count(layout%lanes%list > 0))*graph%n_nodes)
      self%fits = length < huge(1_ik) .and. total < 0.4_dp*huge(1_ik) .and. n_slots < 0.99_dp*huge(1_ik)
    end associate
  end subroutine plan_chunks

  !> The rate that each holder of a tag's clocks must cover, for all its targets together.
  pure type(demand_t) function demand_of(layout, tag, graph, model) result(demand)
    type(layout_t), intent(in) :: layout
    type(tag_t), intent(in) :: tag
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model

    integer(lk) :: row
    integer(ik) :: n, e

    associate (lane => layout%lanes(tag%lane), c => tag%size_class)
      n = graph%n_nodes
      if (c > 0) n = graph%edges_before(c + 1) - graph%edges_before(c)
      allocate (demand%rates(merge(n, 1_ik, is_uneven(lane))), source=tag%top*tag%choices)
      demand%n_holders = real(n/size(demand%rates), dp)*merge(tag%size, 1_ik, tag%sent /= 0)
      if (lane%list > 0) demand%n_holders = 0
      if (lane%weighted) demand%rates = demand%rates*model%weights(graph%edges_before(c) + 1:graph%edges_before(c + 1))
      if (lane%factors == 0) return
      associate (factors => model%transitions(lane%factors)%factors)
        if (c == 0) demand%rates = demand%rates*factors
        do e = 1, merge(n, 0_ik, c > 0)
          row = row_of(graph, graph%edges_before(c) + e, c)
          demand%rates(e) = demand%rates(e)*maxval(factors(graph%members(row:row + tag%size - 1)))
        end do
      end associate
    end associate
  end function demand_of

  !> A small quantum wastes few ticks, and much memory, which is dearer on a large hypergraph. The best often divides
  !> one of the commonest rates.
  pure subroutine choose_quantum(self, demands, heard)
    type(chunks_t), intent(inout) :: self
    type(demand_t), intent(in) :: demands(:)
    logical, intent(in) :: heard(:)  !! whether each has a say

    integer, parameter :: most_sampled = 256
    integer :: k, j
    ! Constants, or gfortran on x86 would call a vector form of pow, which need not round as the plain one does.
    real(dp), parameter :: ladder(*) = [(2.0_dp**(k/4.0_dp), k=-7, 4)]
    real(dp) :: tried(size(ladder) + 3*min(size(demands), 5))
    real(dp) :: total, holders, clocks, cost, least

    total = 0
    holders = 0
    do k = 1, size(demands)
      if (.not. heard(k)) cycle
      total = total + demands(k)%n_holders*sum(demands(k)%rates)
      holders = holders + demands(k)%n_holders*count(demands(k)%rates > 0)
    end do
    if (total <= 0) return
    tried = [total/holders*ladder, ((demands(k)%rates(1)/j, j=1, 3), k=1, min(size(demands), 5))]
    least = huge(least)
    do j = 1, size(tried)
      if (tried(j) < total/holders/4) cycle
      clocks = total/tried(j)
      do k = 1, size(demands)
        if (.not. heard(k)) cycle
        associate (sample => demands(k)%rates(::size(demands(k)%rates)/most_sampled + 1))
          clocks = clocks + demands(k)%n_holders*size(demands(k)%rates) &
                   *sum(n_clocks(sample, tried(j)) - sample/tried(j))/size(sample)
        end associate
      end do
      cost = clocks*tried(j)*(1 + merge(0.5_dp, 0.12_dp, holders > 4e6_dp)*clocks/holders)
      if (cost < least) self%quantum = tried(j)
      least = min(least, cost)
    end do
  end subroutine choose_quantum

  !> A rate that is a whole number of quanta but for rounding takes no more than that.
  elemental real(dp) function n_clocks(rate, quantum)
    real(dp), intent(in) :: rate, quantum

    n_clocks = aint(rate/quantum)
    if (rate/quantum*(1 - 4*epsilon(rate)) > n_clocks .or. (rate > 0 .and. n_clocks < 1)) n_clocks = n_clocks + 1
  end function n_clocks

  pure subroutine fill_chunks(self, layout, graph, model, proposed, status)
    type(chunks_t), intent(inout), target :: self
    type(layout_t), intent(in) :: layout
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    real(dp), intent(inout) :: proposed(0:)  !! by tag: `top`, and on return the rate of a proposal
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: held(:)  ! the clocks of each holder so far
    integer(lk) :: length
    integer :: stat, t, pass

    allocate (held(graph%n_nodes + size(layout%counting)*layout%n_places), &
              self%blocks(0:shiftr(self%start(size(layout%tags)), block_bits)), stat=stat)
    call check_allocation(stat, "the clocks", status)
    if (failed(status)) return
    do pass = 1, 2  ! to count, and to fill in
      held = 0
      do t = 1, ubound(layout%tags, dim=1)
        self%blocks(shiftr(self%start(t), block_bits):shiftr(self%start(t + 1), block_bits)) = block_t(t, self%start(t))
        associate (list => layout%lanes(layout%tags(t)%lane)%list)
          if (list == 0) call add_clocks(self, layout, graph, model, t, held, proposed(t))
          if (list > 0 .and. pass == 2) self%entries(self%n_entries + list) = self%start(t)
        end associate
      end do
      if (pass == 2) exit

      call cut_chunks(self, held, graph%n_nodes, length, status)
      if (failed(status)) return
      allocate (self%entries(0:length + last_list), stat=stat)
      if (stat == 0 .and. any(is_uneven(layout%lanes))) call list_factors(self, layout, model, graph%n_nodes, stat)
      call check_allocation(stat, "the clocks", status)
      if (failed(status)) return
      call prefer_huge_pages(c_loc(self%entries), 4*length)
      self%entries = 0
    end do
  end subroutine fill_chunks

  pure subroutine list_factors(self, layout, model, n_nodes, stat)
    type(chunks_t), intent(inout), target :: self
    type(layout_t), intent(in) :: layout
    type(model_t), intent(in) :: model
    integer(ik), intent(in) :: n_nodes
    integer, intent(out) :: stat

    integer(lk) :: first
    integer :: l

    allocate (self%shares(0:ubound(self%entries, dim=1)), &
              self%factors(0:count(layout%lanes%factors > 0)*(n_nodes + 1_lk)), self%first_factor(0:ubound(layout%tags, dim=1)), &
              stat=stat)
    if (stat /= 0) return
    call prefer_huge_pages(c_loc(self%shares), 8*size(self%shares, kind=lk))
    self%shares = 1
    self%factors = 1
    self%first_factor = 0
    first = 1
    do l = 1, size(layout%lanes)
      if (layout%lanes(l)%factors == 0) cycle
      where (layout%tags%lane == l) self%first_factor = first
      self%factors(first + 1:first + n_nodes) = model%transitions(layout%lanes(l)%factors)%factors
      first = first + n_nodes + 1
    end do
  end subroutine list_factors

  !> Counts the clocks of a tag and, once there is room for them, writes them down.
  pure subroutine add_clocks(self, layout, graph, model, number, held, proposed)
    type(chunks_t), intent(inout) :: self
    type(layout_t), intent(in) :: layout
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    integer, intent(in) :: number
    integer(ik), intent(inout), contiguous :: held(:)
    real(dp), intent(inout) :: proposed

    type(demand_t) :: demand
    real(dp) :: shares(batch)
    integer(ik) :: items(batch), holders(batch), entries(batch), numbers(batch), each, done, total, n, k

    associate (tag => layout%tags(number), lane => layout%lanes(layout%tags(number)%lane), c => layout%tags(number)%size_class)
      demand = demand_of(layout, tag, graph, model)
      numbers = int(n_clocks(demand%rates(1), self%quantum), ik)
      if (.not. is_uneven(lane)) proposed = numbers(1)*self%quantum/tag%choices
      shares = 1
      each = merge(tag%size, 1_ik, tag%sent /= 0)  ! the holders of one item
      total = nint(demand%n_holders, ik)*size(demand%rates, kind=ik)
      do done = 0, total - 1, batch
        n = min(total - done, batch)
        do k = 1, n
          items(k) = int((done + k - 0.5_dp)/each, ik)
        end do
        entries(:n) = self%start(number) + iand(items(:n), not(tag%own))
        if (tag%sent /= 0) then
          holders(:n) = graph%members(graph%rows(c) + done:graph%rows(c) + done + n - 1)
        else
          holders(:n) = items(:n) + merge(1_ik, graph%n_nodes + tag%counts, lane%own)
        end if
        if (tag%direct /= 0) entries(1:n:2) = self%start(number) + holders(2:n:2)
        if (tag%direct /= 0) entries(2:n:2) = self%start(number) + holders(1:n:2)
        if (is_uneven(lane)) then
          numbers(:n) = int(n_clocks(demand%rates(items(:n) + 1), self%quantum), ik)
          shares(:n) = tag%top*tag%choices/(max(numbers(:n), 1_ik)*self%quantum)
          if (lane%weighted) shares(:n) = shares(:n)*model%weights(graph%edges_before(c) + items(:n) + 1)
        end if
        call add(self, held, holders(:n), numbers, entries, shares)
      end do
    end associate
  end subroutine add_clocks

  !> Each kind of cache miss has a loop of its own.
  pure subroutine add(self, held, holders, numbers, entries, shares)
    type(chunks_t), intent(inout) :: self
    integer(ik), intent(inout), contiguous :: held(:)
    integer(ik), intent(in), contiguous :: holders(:)
    integer(ik), intent(in) :: numbers(batch), entries(batch)
    real(dp), intent(in) :: shares(batch)

    integer(ik) :: before(batch), further(batch), i, k, place

    do i = 1, size(holders, kind=ik)
      before(i) = held(holders(i))
      held(holders(i)) = before(i) + numbers(i)
    end do
    if (.not. allocated(self%entries)) return
    further(:size(holders)) = self%further(holders - 1)
    do i = 1, size(holders, kind=ik)
      do k = before(i), before(i) + numbers(i) - 1_ik
        place = k + merge_bits(holders(i), further(i), shifta(k - self%chunk_size, 31))*self%chunk_size
        self%entries(place) = entries(i)
        if (allocated(self%shares)) self%shares(place) = shares(i)
      end do
    end do
  end subroutine add

  !> A large chunk is half empty. A small one leaves many slots to fill, and each further one costs a tick to empty.
  pure subroutine cut_chunks(self, held, n_nodes, length, status)
    type(chunks_t), intent(inout) :: self
    integer(ik), intent(in) :: held(:), n_nodes
    integer(lk), intent(out) :: length
    type(status_t), intent(inout) :: status

    real(dp) :: mean, chunks, cost, least
    integer(ik) :: tried, holder
    integer :: k, stat

    mean = max(self%node_rate/self%quantum, 1.0_dp)
    least = huge(least)
    do k = -8, 8
      tried = max(nint(mean*2.0_dp**(k/8.0_dp), ik), 1_ik)
      associate (sample => held(:n_nodes:n_nodes/4096 + 1))
        chunks = real(sum(int(max((sample + tried - 1)/tried, 1_ik), lk)), dp)/size(sample)
      end associate
      cost = chunks*tried + 0.5_dp*mean*(chunks - 1)
      if (cost < least) self%chunk_size = tried
      least = min(least, cost)
    end do
    length = (size(held) + 1 + sum(max(held - 1_lk, 0_lk)/self%chunk_size))*self%chunk_size
    if (length >= huge(1_ik) - last_list) call fail(status, status_bad_argument, "the roster has too many clocks; use uniformized")
    if (failed(status)) return
    self%n_chunks = int(length/self%chunk_size, ik) - 1_ik
    self%n_entries = int(length, ik)
    self%n_nodes = n_nodes
    allocate (self%further(0:size(held)), self%owner(0:self%n_chunks - n_nodes), source=-n_nodes, stat=stat)
    call check_allocation(stat, "the clocks", status)
    if (failed(status)) return
    self%further(0) = size(held, kind=ik)
    self%owner(0) = 0
    do holder = 1, size(held, kind=ik)
      self%further(holder) = self%further(holder - 1) + max(held(holder) - 1_ik, 0_ik)/self%chunk_size
      if (holder <= n_nodes) self%owner(self%further(holder - 1) + 1 - n_nodes:self%further(holder) - n_nodes) = holder - n_nodes
    end do
  end subroutine cut_chunks

end module hypersis_chunks
