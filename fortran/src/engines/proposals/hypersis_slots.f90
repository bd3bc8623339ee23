!> The roster of any model: who ticks now, and their ticks.
!>
!> List 0 has the chunks of the nodes that can act, and of the large hyperedges that are active. Each other list has the
!> nodes that wait in one compartment. All stand in *slots*, and may outlast their use, until a tick finds that out.
!> A window gives each list a few spare slots, whose ticks are looked up only when their turn comes.
module hypersis_slots
  use hypersis_chunks, only: block_t, chunks_t, block_bits
  use hypersis_graph, only: overhang
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_lanes, only: last_list
  use hypersis_model, only: most_compartments
  use hypersis_proposals, only: proposals_t, gather
  use hypersis_random, only: rng_t, fill_bits, lanes, share_of
  use hypersis_tags, only: layout_t, tag_t, acting_compartments, width
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: slots_t, list_t, create_slots, open_window, draw_from_slots, look_up, give_chunks, drop_idle, empty_slots

  integer(ik), parameter, public :: has_further = 2**(last_list + 1)
  integer(ik), parameter :: most_spare = 96

  type :: list_t
    integer(ik) :: first = 0, next = 0   !! its first slot, and the first that is empty
    integer(ik) :: limit = huge(1_ik)    !! the first that does not tick in this window
    integer(ik) :: flag = 0              !! its bit among a chunk's flags
    integer(ik) :: entry = 0, chunked = 0  !! if it waits, its one entry; if not, a mask
    real(dp) :: rate = 0                 !! of a slot
    real(dp) :: low = 0, scale = 0       !! in this window, a uniform number u from `low` on is slot `(u - low)*scale`
    integer(lk) :: sources = 0           !! the compartments that belong in it
  end type list_t

  type :: slots_t
    integer :: last = 0                  !! list
    type(list_t) :: lists(-1:last_list)  !! list -1 takes what needs no slot, and stays empty
    integer(ik) :: list_of(0:most_compartments - 1) = -1
    integer(ik), allocatable :: chunks(:)  !! by slot, from 0; 0 where one that ticks is empty
    integer(i1), allocatable :: flags(:)   !! by chunk: the lists that it is in, and `has_further`
    integer(ik) :: n = 0                   !! the ticks of the batch, and for each:
    integer(ik) :: list(batch) = 0, slot(batch), clock(batch), address(batch)
  end type slots_t

contains

  pure subroutine create_slots(self, layout, chunks, n_nodes, status)
    type(slots_t), intent(out) :: self
    type(layout_t), intent(in) :: layout
    type(chunks_t), intent(in) :: chunks
    integer(ik), intent(in) :: n_nodes
    type(status_t), intent(inout) :: status

    integer(ik) :: length, l, c
    integer :: t, stat

    self%lists(0) = list_t(1, 1, flag=1, chunked=-1, rate=chunks%quantum*chunks%chunk_size, sources=acting_compartments(layout))
    length = chunks%n_chunks + most_spare + 2_ik
    do t = 1, ubound(layout%tags, dim=1)
      associate (lane => layout%lanes(layout%tags(t)%lane))
        l = lane%list
        if (l == 0) cycle
        self%lists(l) = list_t(length, length, flag=shiftl(1_ik, l), entry=chunks%n_entries + l, rate=layout%tags(t)%top, &
                               sources=lane%sources)
        length = length + n_nodes + most_spare + 1_ik
        self%last = max(self%last, l)
      end associate
    end do
    do l = 0, self%last
      where (btest(self%lists(l)%sources, [(c, c=0, most_compartments - 1)])) self%list_of = l
    end do
    allocate (self%chunks(0:length), stat=stat)
    if (stat == 0) allocate (self%flags(0:chunks%n_chunks), source=0_i1, stat=stat)
    call check_allocation(stat, "the roster", status)
    if (failed(status)) return
    associate (n => ubound(chunks%further, dim=1))
      where (chunks%further(1:) > chunks%further(:n - 1)) self%flags(1:n) = int(has_further, i1)
    end associate
  end subroutine create_slots

  !> Settles which slots tick. Many spare ones waste ticks, and few end windows early; the root balances the two.
  pure subroutine open_window(self, rate)
    type(slots_t), intent(inout) :: self
    real(dp), intent(out) :: rate  !! of all ticks; 0 if the lists are empty

    real(dp) :: filled, low
    integer :: l

    associate (lists => self%lists(0:self%last))
      filled = sum(lists%rate*(lists%next - lists%first))
      lists%limit = lists%next + int(min(sqrt(filled/lists%rate), real(most_spare, dp)), ik)
      rate = sum(lists%rate*(lists%limit - lists%first))
    end associate
    if (rate <= 0) return
    low = 0
    do l = 0, self%last
      associate (list => self%lists(l))
        self%chunks(list%next:list%limit) = 0
        list%low = low
        list%scale = rate/list%rate
        low = low + list%rate*(list%limit - list%first)/rate
      end associate
    end do
  end subroutine open_window

  subroutine draw_from_slots(self, chunks, layout, members, n, rng, ticks)
    type(slots_t), intent(inout) :: self
    type(chunks_t), intent(in) :: chunks
    type(layout_t), intent(in) :: layout
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    integer, value :: n
    type(rng_t), intent(inout) :: rng
    type(proposals_t), intent(inout) :: ticks

    real(dp) :: u(batch), x
    integer(lk) :: k
    integer :: l, n_words

    self%n = n
    n_words = merge(4, merge(3, 2, layout%reads_members), allocated(chunks%shares))
    call fill_bits(rng%state, (n_words*n + lanes - 1)/lanes, ticks%bits)
    call share_of(ticks%bits(n + 1:2*n), u(:n))
    if (self%last == 0) then
      do k = 1, n
        x = u(k)*self%lists(0)%scale
        self%slot(k) = int(x, ik) + 1_ik
        self%clock(k) = int((x - int(x, ik))*chunks%chunk_size, ik)
      end do
    else
      self%list(:n) = 0
      do l = 1, self%last
        self%list(:n) = self%list(:n) + merge(1_ik, 0_ik, u(:n) >= self%lists(l)%low)
      end do
      !GCC$ novector
      do k = 1, n
        associate (list => self%lists(self%list(k)))
          x = (u(k) - list%low)*list%scale
          self%slot(k) = min(int(x, ik) + list%first, list%limit)  ! the limit, which is empty, only by rounding
          self%clock(k) = int((x - int(x, ik))*chunks%chunk_size, ik)
        end associate
      end do
    end if
    call look_up(self, chunks, layout, members, 1, n, ticks)
  end subroutine draw_from_slots

  !> Works out all that does not depend on the states, from the slots as they now are. Each kind of cache miss has a loop
  !> of its own, with no branch.
  pure subroutine look_up(self, chunks, layout, members, first, last, ticks)
    type(slots_t), intent(inout) :: self
    type(chunks_t), intent(in) :: chunks
    type(layout_t), intent(in) :: layout
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    integer, value :: first, last
    type(proposals_t), intent(inout) :: ticks

    real(dp) :: margin
    integer(lk) :: k, factor

    call find_entries(self%chunks, self%lists(0:), self%last > 0, chunks%entries, chunks%chunk_size, self%slot, self%list, &
                      self%clock, int(first, lk), int(last, lk), self%address, ticks)
    call fetch(chunks%blocks, layout%tags, members, chunks%owner, chunks%n_nodes, layout%reads_members, &
               size(layout%counting) > 0, int(first, lk), int(last, lk), 2_lk*self%n, ticks)
    !GCC$ novector
    do k = first, merge(last, 0, allocated(chunks%shares))
      factor = chunks%first_factor(ticks%tag(k))
      factor = factor + iand(int(ticks%target(k), lk), shifta(-factor, 63))
      margin = chunks%shares(self%address(k))*chunks%factors(factor) - real(shiftr(ticks%bits(3*self%n + k), 11), dp)*2.0_dp**(-53)
      ! One that is thinned out gets bits that no chance accepts. It can still find that its slot is idle.
      ticks%bits(k) = ior(ticks%bits(k), shifta(max(transfer(margin, 1_lk), 0_lk) - 1, 63))
    end do
  end subroutine look_up

  pure subroutine find_entries(chunks, lists, waiting, entries, chunk_size, slot, list, clock, first, last, address, ticks)
    integer(ik), intent(in), contiguous :: chunks(0:), entries(0:)
    integer(ik), intent(in) :: slot(batch), list(batch), clock(batch)
    type(list_t), intent(in), contiguous :: lists(0:)
    logical, value :: waiting
    integer(ik), value :: chunk_size
    integer(lk), value :: first, last
    integer(ik), intent(inout) :: address(batch)
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: k

    !GCC$ novector
    do k = first, last
      ticks%chunk(k) = chunks(slot(k))
      address(k) = ticks%chunk(k)*chunk_size + clock(k)
      if (waiting) address(k) = iand(address(k), lists(list(k))%chunked) + lists(list(k))%entry
    end do
    !GCC$ novector
    do k = first, last
      ticks%item(k) = entries(address(k))
    end do
  end subroutine find_entries

  !> The members rise, so a holder is passed over by one comparison.
  pure subroutine fetch(blocks, tags, members, owner, n_nodes, reads_members, counting, first, last, drawn, ticks)
    type(block_t), intent(in), contiguous :: blocks(0:)
    type(tag_t), intent(in), contiguous :: tags(0:)
    integer(ik), intent(in), contiguous :: members(1 - overhang:), owner(0:)
    integer(ik), value :: n_nodes
    logical, value :: reads_members, counting
    integer(lk), value :: first, last, drawn  !! the last is where the bits for the targets start
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: rows(batch), k, j, t
    integer(ik) :: item, holder

    !GCC$ novector
    do k = first, last
      associate (found => blocks(shiftr(ticks%item(k), block_bits)))
        t = found%tag
        item = ticks%item(k) - found%start
      end associate
      holder = max(ticks%chunk(k) - n_nodes, 0_ik)
      holder = ticks%chunk(k) - holder + owner(holder)
      ticks%tag(k) = int(t, ik)
      ticks%holder(k) = holder
      ticks%target(k) = iand(holder, tags(t)%own) + iand(item, tags(t)%direct)
      if (.not. reads_members) cycle
      ticks%item(k) = item
      rows(k) = tags(t)%first + item*tags(t)%stride
    end do
    if (.not. reads_members) return
    !GCC$ novector
    do k = first, last
      ticks%nodes(:, k) = iand(members(rows(k):rows(k) + width - 1), tags(ticks%tag(k))%wanted)
    end do
    !GCC$ novector
    do k = first, last
      associate (tag => tags(ticks%tag(k)))
        j = rows(k) + int(real(shiftr(ticks%bits(drawn + k), 11), dp)*2.0_dp**(-53)*tag%choices, lk)
        j = j - iand(tag%sent, shifta(ticks%holder(k) - 1_ik - members(j), 31))
        ticks%target(k) = ticks%target(k) + members(j)
        if (counting) ticks%place(k) = iand(ticks%item(k) + tag%counts, tag%large)
      end associate
    end do
  end subroutine fetch

  !> Gives a slot to each of a holder's chunks that lacks one.
  pure subroutine give_chunks(self, chunks, holder, work)
    type(slots_t), intent(inout) :: self
    type(chunks_t), intent(in) :: chunks
    integer(ik), value :: holder
    real(dp), intent(inout) :: work

    integer(ik) :: k, chunk

    associate (next => self%lists(0)%next, before => chunks%further(holder - 1))
      do k = before, chunks%further(holder)
        chunk = merge(holder, k, k == before)
        self%chunks(next) = iand(chunk, iand(int(self%flags(chunk), ik), 1_ik) - 1_ik)
        next = next + 1_ik - iand(self%flags(chunk), 1_i1)
        self%flags(chunk) = ior(self%flags(chunk), 1_i1)
      end do
      work = work + 2*(chunks%further(holder) - before)
    end associate
  end subroutine give_chunks

  !> Empties the slots that have ticked, if they are of no more use.
  pure subroutine drop_idle(self, ticks, n, state, counts)
    type(slots_t), intent(inout) :: self
    type(proposals_t), intent(in) :: ticks
    integer, value :: n
    integer(i1), intent(in), contiguous :: state(0:)
    integer(ik), intent(in), contiguous :: counts(0:)

    integer(ik) :: found(batch), n_found
    integer(lk) :: i, k
    logical :: idle

    call gather(ticks%idle, 1, n, found, n_found)
    do i = 1, n_found
      k = found(i)
      if (ticks%chunk(k) == 0 .or. self%chunks(self%slot(k)) /= ticks%chunk(k)) cycle
      if (ticks%holder(k) > 0) then
        idle = self%list_of(state(ticks%holder(k))) /= self%list(k)
      else
        idle = ticks%place(k) > 0 .and. counts(ticks%place(k)) < 0
      end if
      if (idle) call drop(self, self%list(k), self%slot(k))
    end do
  end subroutine drop_idle

  pure subroutine empty_slots(self)
    type(slots_t), intent(inout) :: self

    integer(ik) :: l

    do l = 0, self%last
      do while (self%lists(l)%next > self%lists(l)%first)
        call drop(self, l, self%lists(l)%next - 1_ik)
      end do
    end do
  end subroutine empty_slots

  pure subroutine drop(self, l, slot)
    type(slots_t), intent(inout) :: self
    integer(ik), value :: l, slot

    integer(ik) :: last

    last = self%lists(l)%next - 1_ik
    self%lists(l)%next = last
    self%flags(self%chunks(slot)) = int(self%flags(self%chunks(slot)) - self%lists(l)%flag, i1)
    self%chunks(slot) = self%chunks(last)
    self%chunks(last) = 0
  end subroutine drop

end module hypersis_slots
