!> A matching of node stubs to the slots of hyperedges, changed by swaps. It knows its defects: a node twice in a
!> hyperedge, and two equal hyperedges (twins).
!>
!> A hyperedge is known by the exclusive or of its members' random keys. Equal hyperedges always agree in it. Others
!> agree with probability 2**-64, and are then merely kept apart.
module hypersis_matching
  use hypersis_kinds, only: ik, lk
  use hypersis_random, only: rng_t, fill_bits, lanes, one_of
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: matching_t, create_matching, deal, deal_greedily, is_repeated, has_twin, try_swap

  type :: slot_t
    integer(ik) :: node, edge, stub
  end type slot_t

  type :: edge_t
    integer(lk) :: key = 0
    integer(ik) :: before = 0, size = 0  !! its slots
    integer(ik) :: next = 0, prior = 0   !! in the chain of its bucket
  end type edge_t

  type :: node_t
    integer(lk) :: key = 0
    integer(ik) :: before = 0, degree = 0  !! its stubs
  end type node_t

  type :: matching_t
    logical :: twins_allowed = .false.
    type(slot_t), allocatable :: slots(:)
    type(edge_t), allocatable :: edges(:)
    type(node_t), allocatable :: nodes(:)
    integer(ik), allocatable :: edge_of_stub(:)
    integer(ik), allocatable :: buckets(:)  !! the first hyperedge with these low bits in its key
  end type matching_t

contains

  subroutine create_matching(self, degrees, sizes, twins_allowed, rng, status)
    type(matching_t), intent(out) :: self
    integer(ik), intent(in) :: degrees(:), sizes(:)  !! with equal sums
    logical, intent(in) :: twins_allowed
    type(rng_t), intent(inout) :: rng
    type(status_t), intent(inout) :: status

    integer(lk) :: keys(lanes)
    integer(ik) :: k, j, top
    integer :: stat

    self%twins_allowed = twins_allowed
    allocate (self%slots(sum(sizes)), self%edge_of_stub(sum(sizes)), self%edges(size(sizes)), self%nodes(size(degrees)), &
              self%buckets(0:shiftl(1_lk, 32 - leadz(size(sizes, kind=ik))) - 1), stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (failed(status)) return
    top = 0
    do k = 1, size(degrees, kind=ik)
      if (mod(k - 1, lanes) == 0) call fill_bits(rng%state, 1, keys)
      self%nodes(k) = node_t(keys(mod(k - 1, lanes) + 1), top, degrees(k))
      do j = top + 1, top + degrees(k)
        self%slots(j) = slot_t(k, 0, j)
      end do
      top = top + degrees(k)
    end do
    top = 0
    do k = 1, size(sizes, kind=ik)
      self%edges(k) = edge_t(before=top, size=sizes(k))
      top = top + sizes(k)
    end do
  end subroutine create_matching

  !> Draws a uniform matching.
  subroutine deal(self, rng)
    type(matching_t), intent(inout) :: self
    type(rng_t), intent(inout) :: rng

    type(slot_t) :: moved
    integer(ik) :: k, j

    do k = size(self%slots, kind=ik), 2, -1
      j = one_of(rng, k)
      moved = self%slots(j)
      self%slots(j) = self%slots(k)
      self%slots(k) = moved
    end do
    call index_edges(self)
  end subroutine deal

  !> Ryser's construction: each hyperedge takes the nodes with the most stubs left. If the sequences allow a matching
  !> with no node twice in a hyperedge, this is one.
  pure subroutine deal_greedily(self, status)
    type(matching_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: order(:), left(:), with_more(:)  ! nodes by falling stubs left; how many have over d
    integer(ik) :: node, edge, k, d, place, shift
    integer :: stat

    allocate (order(size(self%nodes)), left(size(self%nodes)), with_more(-1:maxval(self%nodes%degree)), source=0_ik, stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (failed(status)) return
    left = self%nodes%degree
    do node = 1, size(left, kind=ik)
      with_more(:left(node) - 1) = with_more(:left(node) - 1) + 1
    end do
    do node = 1, size(left, kind=ik)
      with_more(left(node)) = with_more(left(node)) + 1
      order(with_more(left(node))) = node
    end do
    with_more(:) = eoshift(with_more, 1)

    do edge = 1, size(self%edges, kind=ik)
      ! Among the nodes that tie for the last places, those at the end are taken, so that `order` stays sorted.
      d = left(order(self%edges(edge)%size))
      shift = with_more(d - 1) - self%edges(edge)%size
      do k = self%edges(edge)%size, 1, -1
        place = merge(k + shift, k, left(order(k)) == d)
        node = order(place)
        self%slots(self%edges(edge)%before + k) = slot_t(node, edge, self%nodes(node)%before + left(node))
        left(node) = left(node) - 1
        with_more(left(node)) = with_more(left(node)) - 1
      end do
    end do
    call index_edges(self)
  end subroutine deal_greedily

  pure subroutine index_edges(self)
    type(matching_t), intent(inout) :: self

    integer(ik) :: k, edge

    self%buckets = 0
    do edge = 1, size(self%edges, kind=ik)
      self%edges(edge)%key = 0
      do k = self%edges(edge)%before + 1, self%edges(edge)%before + self%edges(edge)%size
        self%slots(k)%edge = edge
        self%edge_of_stub(self%slots(k)%stub) = edge
        self%edges(edge)%key = ieor(self%edges(edge)%key, self%nodes(self%slots(k)%node)%key)
      end do
    end do
    do edge = 1, size(self%edges, kind=ik)
      call link(self, edge)
    end do
  end subroutine index_edges

  pure logical function is_repeated(self, slot)
    type(matching_t), intent(in) :: self
    integer(ik), intent(in) :: slot

    is_repeated = copies(self, self%slots(slot)%node, self%slots(slot)%edge) > 1
  end function is_repeated

  pure logical function has_twin(self, edge)
    type(matching_t), intent(in) :: self
    integer(ik), intent(in) :: edge

    has_twin = is_taken(self, self%edges(edge)%key, edge, edge)
  end function has_twin

  !> Exchanges the nodes of two slots, unless that adds more than `tolerated` defects.
  pure subroutine try_swap(self, a, b, flawless, tolerated, swapped)
    type(matching_t), intent(inout) :: self
    integer(ik), intent(in) :: a, b
    logical, intent(in) :: flawless  !! whether the matching is known to have no defect
    integer, intent(in) :: tolerated
    logical, intent(out) :: swapped

    type(slot_t) :: one, other
    integer(lk) :: flip, keys(2)
    integer :: added

    one = self%slots(a)
    other = self%slots(b)
    swapped = .false.
    if (one%edge == other%edge .or. one%node == other%node) return
    flip = ieor(self%nodes(one%node)%key, self%nodes(other%node)%key)
    keys = [self%edges(one%edge)%key, self%edges(other%edge)%key]
    added = count([copies(self, other%node, one%edge) > 0, copies(self, one%node, other%edge) > 0]) + twins(ieor(keys, flip))
    if (.not. flawless) added = added - count([is_repeated(self, a), is_repeated(self, b)]) - twins(keys)
    if (added > tolerated) return

    swapped = .true.
    self%slots(a) = slot_t(other%node, one%edge, other%stub)
    self%slots(b) = slot_t(one%node, other%edge, one%stub)
    self%edge_of_stub(other%stub) = one%edge
    self%edge_of_stub(one%stub) = other%edge
    call rekey(self, one%edge, flip)
    call rekey(self, other%edge, flip)

  contains

    !> How many twins the two hyperedges would add to the others, with these keys.
    pure integer function twins(pair)
      integer(lk), intent(in) :: pair(2)

      twins = count([is_taken(self, pair(1), one%edge, other%edge), &
                     is_taken(self, pair(2), one%edge, other%edge) .or. (pair(1) == pair(2) .and. .not. self%twins_allowed)])
    end function twins

  end subroutine try_swap

  !> How often a node is in a hyperedge, from the shorter of their two lists.
  pure integer function copies(self, node, edge)
    type(matching_t), intent(in) :: self
    integer(ik), intent(in) :: node, edge

    associate (v => self%nodes(node), e => self%edges(edge))
      if (e%size <= max(v%degree, 8_ik)) then
        copies = count(self%slots(e%before + 1:e%before + e%size)%node == node)
      else
        copies = count(self%edge_of_stub(v%before + 1:v%before + v%degree) == edge)
      end if
    end associate
  end function copies

  !> Whether a hyperedge other than these two has the key.
  pure logical function is_taken(self, key, one, other)
    type(matching_t), intent(in) :: self
    integer(lk), intent(in) :: key
    integer(ik), intent(in) :: one, other

    integer(ik) :: edge

    is_taken = .false.
    if (self%twins_allowed) return
    edge = self%buckets(iand(key, ubound(self%buckets, 1, lk)))
    do while (edge > 0 .and. .not. is_taken)
      is_taken = self%edges(edge)%key == key .and. edge /= one .and. edge /= other
      edge = self%edges(edge)%next
    end do
  end function is_taken

  pure subroutine rekey(self, edge, flip)
    type(matching_t), intent(inout) :: self
    integer(ik), intent(in) :: edge
    integer(lk), intent(in) :: flip

    type(edge_t) :: old

    old = self%edges(edge)
    if (old%next > 0) self%edges(old%next)%prior = old%prior
    if (old%prior > 0) then
      self%edges(old%prior)%next = old%next
    else
      self%buckets(iand(old%key, ubound(self%buckets, 1, lk))) = old%next
    end if
    self%edges(edge)%key = ieor(old%key, flip)
    call link(self, edge)
  end subroutine rekey

  pure subroutine link(self, edge)
    type(matching_t), intent(inout) :: self
    integer(ik), intent(in) :: edge

    associate (first => self%buckets(iand(self%edges(edge)%key, ubound(self%buckets, 1, lk))))
      self%edges(edge)%prior = 0
      self%edges(edge)%next = first
      if (first > 0) self%edges(first)%prior = edge
      first = edge
    end associate
  end subroutine link

end module hypersis_matching
