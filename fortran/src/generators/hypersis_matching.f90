!> A matching of node stubs to the slots of hyperedges, changed by swaps. It knows its defects: a node twice in a
!> hyperedge, and two equal hyperedges (twins).
!>
!> The hyperedges lie end to end by rising size, so that of a slot follows by arithmetic. A hyperedge is known by the
!> exclusive or of its members' random keys. Equal hyperedges always agree in it. Others agree with a probability near
!> 2**-62, and are then merely kept apart. A small hyperedge is read whole for any question. A large one keeps its key,
!> and each of its memberships has a key too.
module hypersis_matching
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_dealing, only: batch
  use hypersis_growth, only: reserve
  use hypersis_key_counts, only: key_counts_t, add_key, clear_keys, count_of, create_key_counts, fetch_keys, remove_key
  use hypersis_key_counts, only: most_fetched, spare_bits
  use hypersis_kinds, only: ik, lk
  use hypersis_platform, only: hint_all
  use hypersis_progress, only: progress_t, begin_stage, note_progress
  use hypersis_random, only: rng_t, one_of
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: matching_t, spot_t, create_matching, find_defects, spot_at, is_repeated, has_twin, try_swap, try_swaps

  integer(ik), parameter :: largest_small = 16
  integer, parameter :: guide_bits = 10

  type :: class_t
    integer(ik) :: size, before, last  !! the slot before its first, and its last
    integer(ik) :: large_before        !! how many large hyperedges the earlier classes have
  end type class_t

  !> A slot and its hyperedge.
  type :: spot_t
    integer(ik) :: slot, before, size
    integer(ik) :: large  !! its number among the large hyperedges, or 0
    integer(lk) :: key    !! out of date after any other swap in the hyperedge
  end type spot_t

  type :: matching_t
    logical :: twins_allowed = .false.
    integer(ik), pointer, contiguous :: members(:) => null()  !! the node in each slot
    type(class_t), allocatable :: classes(:)
    integer(ik) :: guide(0:2**guide_bits - 1) = 1             !! the first class among slots that agree but for
    integer :: low_bits = 0                                   !! so many bits
    integer(lk) :: salt = 0
    type(key_counts_t) :: keys
    integer(lk), allocatable :: large_keys(:)
  end type matching_t

contains

  subroutine create_matching(self, sizes, counts, members, twins_allowed, rng, status)
    type(matching_t), intent(out) :: self
    integer(ik), intent(in) :: sizes(:), counts(:)
    integer(ik), intent(inout), contiguous, target :: members(:)  !! at least one; they must outlive the matching
    logical, intent(in) :: twins_allowed
    type(rng_t), intent(inout) :: rng
    type(status_t), intent(inout) :: status

    integer(ik) :: c, top, n_large
    integer :: stat

    self%twins_allowed = twins_allowed
    self%members => members
    self%salt = one_of(rng, huge(1_ik))
    self%low_bits = max(bit_size(top) - leadz(size(members, kind=ik)) - guide_bits, 0)
    allocate (self%classes(size(sizes)), self%large_keys(sum(counts, sizes > largest_small)), stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (failed(status)) return
    top = 0
    n_large = 0
    do c = 1, size(sizes, kind=ik)
      self%classes(c) = class_t(sizes(c), top, top + sizes(c)*counts(c), n_large)
      if (c > 1) self%guide(shiftr(top, self%low_bits) + 1:shiftr(self%classes(c)%last, self%low_bits)) = c
      top = self%classes(c)%last
      if (sizes(c) > largest_small) n_large = n_large + counts(c)
    end do
    call create_key_counts(self%keys, merge(0_lk, sum(int(counts, lk)), twins_allowed) &
                           + sum(int(sizes, lk)*counts, sizes > largest_small), status)
  end subroutine create_matching

  !> Takes in a matching that was dealt anew. Lists each slot that repeats a node, and one of each later twin.
  subroutine find_defects(self, slots, n_found, progress, status)
    type(matching_t), intent(inout) :: self
    integer(ik), allocatable, intent(inout) :: slots(:)
    integer(ik), intent(out) :: n_found
    type(progress_t), intent(in) :: progress
    type(status_t), intent(inout) :: status

    type(progress_t) :: part
    integer(lk) :: keys(most_fetched)
    integer(ik) :: c, before, width, n, j, n_large, earlier

    n_found = 0
    n_large = 0
    part = progress
    call begin_stage(part, progress%from, (2*progress%from + progress%until)/3)
    call clear_keys(self%keys, part, status)
    call begin_stage(part, part%until, progress%until)
    do c = 1, size(self%classes, kind=ik)
      width = self%classes(c)%size
      before = self%classes(c)%before
      do while (before < self%classes(c)%last)
        call note_progress(part, int(before, lk), size(self%members, kind=lk), status)
        if (failed(status)) return
        n = min(most_fetched, (self%classes(c)%last - before)/width)
        do j = 1, n
          keys(j) = key_of_members(self, before + (j - 1)*width, width)
        end do
        if (.not. self%twins_allowed) call fetch_keys(self%keys, keys(:n))
        do j = 1, n
          earlier = 0
          if (.not. self%twins_allowed) call add_key(self%keys, keys(j), earlier)
          if (earlier > 0) call list(before + 1_ik)
          if (width > largest_small) then
            n_large = n_large + 1
            self%large_keys(n_large) = keys(j)
            call search_large()
          else
            call search_small()
          end if
          before = before + width
        end do
      end do
    end do

  contains

    subroutine search_small()
      integer(ik) :: slot

      do slot = before + 2, before + width
        if (any(self%members(before + 1:slot - 1) == self%members(slot))) call list(slot)
      end do
    end subroutine search_small

    subroutine search_large()
      integer(lk) :: memberships(most_fetched)
      integer(ik) :: done, m, k, copies

      done = before
      do while (done < before + width)
        m = min(most_fetched, before + width - done)
        do k = 1, m
          memberships(k) = membership_key(self, n_large, self%members(done + k))
        end do
        call fetch_keys(self%keys, memberships(:m))
        do k = 1, m
          call add_key(self%keys, memberships(k), copies)
          if (copies > 0) call list(done + k)
        end do
        done = done + m
      end do
    end subroutine search_large

    subroutine list(slot)
      integer(ik), value :: slot

      call reserve(slots, n_found + 1_lk, status)
      if (failed(status)) return
      n_found = n_found + 1
      slots(n_found) = slot
    end subroutine list

  end subroutine find_defects

  pure type(spot_t) function spot_at(self, slot) result(spot)
    type(matching_t), intent(in) :: self
    integer(ik), intent(in) :: slot

    call locate(self, slot, spot)
    call update_key(self, spot)
  end function spot_at

  pure logical function is_repeated(self, spot)
    type(matching_t), intent(in) :: self
    type(spot_t), intent(in) :: spot

    is_repeated = copies_in(self, spot, self%members(spot%slot)) > 1
  end function is_repeated

  pure logical function has_twin(self, spot)
    type(matching_t), intent(in) :: self
    type(spot_t), intent(in) :: spot

    has_twin = .false.
    if (.not. self%twins_allowed) has_twin = count_of(self%keys, spot%key) > 1
  end function has_twin

  !> `try_swap` for each pair of slots in turn, on a matching with no defect. What the swaps will read is fetched first,
  !> so that the cache misses overlap. The first slots should lie near those of the call before.
  subroutine try_swaps(self, slots)
    type(matching_t), intent(inout) :: self
    integer(ik), intent(in) :: slots(2, batch)

    integer(ik), parameter :: n_marks = 64*batch
    type(spot_t) :: spots(2, batch)
    integer(lk) :: ends(2*batch), wanted(most_fetched)
    integer(lk) :: changed(0:n_marks/64 - 1)  ! a bit for some hyperedges, set once one of them changes
    integer(ik) :: nodes(2), mark
    integer :: j, side, n
    logical :: swapped

    do j = 1, batch
      do side = 1, 2
        call locate(self, slots(side, j), spots(side, j))
      end do
      associate (spot => spots(2, j))
        ends(2*j - 1) = merge(spot%slot - 1_ik, spot%before, spot%large > 0)
        ends(2*j) = merge(spot%slot, spot%before + spot%size, spot%large > 0) - 1
      end associate
    end do
    call hint_all(c_loc(self%members), 4, ends, size(ends))

    n = 0
    do j = 1, batch
      if (n >= 8) then  ! few at a time, so that they arrive while the next keys are worked out
        call fetch_keys(self%keys, wanted(:n))
        n = 0
      end if
      nodes = self%members(slots(:, j))
      do side = 1, 2
        call update_key(self, spots(side, j))
        if (spots(side, j)%large == 0) cycle
        wanted(n + 1) = membership_key(self, spots(side, j)%large, nodes(1))
        wanted(n + 2) = membership_key(self, spots(side, j)%large, nodes(2))
        n = n + 2
      end do
      if (self%twins_allowed) cycle
      wanted(n + 1:n + 2) = spots(:, j)%key
      wanted(n + 3:n + 4) = ieor(spots(:, j)%key, ieor(node_key(self, nodes(1)), node_key(self, nodes(2))))
      n = n + 4
    end do
    call fetch_keys(self%keys, wanted(:n))

    changed = 0
    do j = 1, batch
      do side = 1, 2
        mark = iand(shiftr(spots(side, j)%before, 1), n_marks - 1_ik)
        if (btest(changed(shiftr(mark, 6)), iand(mark, 63_ik))) call update_key(self, spots(side, j))
        changed(shiftr(mark, 6)) = ibset(changed(shiftr(mark, 6)), iand(mark, 63_ik))
      end do
      call try_swap(self, spots(1, j), spots(2, j), .true., 0, swapped)
    end do
  end subroutine try_swaps

  !> Exchanges the nodes of two slots, unless that adds more than `tolerated` defects.
  subroutine try_swap(self, a, b, flawless, tolerated, swapped)
    type(matching_t), intent(inout) :: self
    type(spot_t), intent(in) :: a, b
    logical, intent(in) :: flawless  !! whether the matching is known to have no defect
    integer, intent(in) :: tolerated
    logical, intent(out) :: swapped

    integer(lk) :: flip
    integer(ik) :: one, other
    integer :: added

    one = self%members(a%slot)
    other = self%members(b%slot)
    swapped = .false.
    if (a%before == b%before .or. one == other) return
    flip = ieor(node_key(self, one), node_key(self, other))
    added = min(copies_in(self, a, other), 1_ik) + min(copies_in(self, b, one), 1_ik) + twins(ieor(a%key, flip), ieor(b%key, flip))
    if (.not. flawless) added = added - count([is_repeated(self, a), is_repeated(self, b)]) - twins(a%key, b%key)
    if (added > tolerated) return

    swapped = .true.
    call replace(self, a, other, flip)
    call replace(self, b, one, flip)

  contains

    !> How many twins the two hyperedges would add to the others, with these keys.
    pure integer function twins(first, second)
      integer(lk), intent(in) :: first, second

      twins = 0
      if (.not. self%twins_allowed) twins = merge(1, 0, is_taken(first)) + merge(1, 0, is_taken(second) .or. first == second)
    end function twins

    !> Whether a hyperedge other than these two has the key.
    pure logical function is_taken(key)
      integer(lk), intent(in) :: key

      is_taken = count_of(self%keys, key) > merge(1, 0, key == a%key) + merge(1, 0, key == b%key)
    end function is_taken

  end subroutine try_swap

  subroutine replace(self, spot, node, flip)
    type(matching_t), intent(inout) :: self
    type(spot_t), intent(in) :: spot
    integer(ik), intent(in) :: node
    integer(lk), intent(in) :: flip  !! what that does to the key

    integer(ik) :: earlier

    if (spot%large > 0) then
      self%large_keys(spot%large) = ieor(spot%key, flip)
      call remove_key(self%keys, membership_key(self, spot%large, self%members(spot%slot)))
      call add_key(self%keys, membership_key(self, spot%large, node), earlier)
    end if
    self%members(spot%slot) = node
    if (self%twins_allowed) return
    call remove_key(self%keys, spot%key)
    call add_key(self%keys, ieor(spot%key, flip), earlier)
  end subroutine replace

  !> All but the key.
  pure subroutine locate(self, slot, spot)
    type(matching_t), intent(in) :: self
    integer(ik), intent(in) :: slot
    type(spot_t), intent(out) :: spot

    integer(ik) :: c, earlier

    c = self%guide(shiftr(slot, self%low_bits))
    do while (slot > self%classes(c)%last)
      c = c + 1
    end do
    associate (class => self%classes(c))
      earlier = (slot - class%before - 1_ik)/class%size
      spot = spot_t(slot, class%before + earlier*class%size, class%size, &
                    merge(class%large_before + earlier + 1_ik, 0_ik, class%size > largest_small), 0)
    end associate
  end subroutine locate

  pure subroutine update_key(self, spot)
    type(matching_t), intent(in) :: self
    type(spot_t), intent(inout) :: spot

    if (spot%large > 0) then
      spot%key = self%large_keys(spot%large)
    else
      spot%key = key_of_members(self, spot%before, spot%size)
    end if
  end subroutine update_key

  pure integer(ik) function copies_in(self, spot, node) result(copies)
    type(matching_t), intent(in) :: self
    type(spot_t), intent(in) :: spot
    integer(ik), intent(in) :: node

    integer(ik) :: k

    if (spot%large > 0) then
      copies = count_of(self%keys, membership_key(self, spot%large, node))
    else
      copies = 0
      !GCC$ novector
      do k = spot%before + 1, spot%before + spot%size
        copies = copies + merge(1_ik, 0_ik, self%members(k) == node)
      end do
    end if
  end function copies_in

  pure integer(lk) function key_of_members(self, before, n) result(key)
    type(matching_t), intent(in) :: self
    integer(ik), intent(in) :: before, n

    integer(ik) :: k

    key = 0
    !GCC$ novector
    do k = before + 1, before + n
      key = ieor(key, node_key(self, self%members(k)))
    end do
  end function key_of_members

  !> The turn keeps it from being the key of a link.
  pure integer(lk) function membership_key(self, large, node)
    type(matching_t), intent(in) :: self
    integer(ik), intent(in) :: large, node

    membership_key = ieor(node_key(self, node), shiftl(ishftc(node_key(self, large), 29), spare_bits))
  end function membership_key

  !> A hash, since a table of keys would cost a cache miss. No product exceeds 62 bits.
  pure integer(lk) function node_key(self, node) result(key)
    type(matching_t), intent(in) :: self
    integer(ik), intent(in) :: node

    integer(lk), parameter :: low_31 = 2_lk**31 - 1
    integer(lk) :: x, y

    x = ieor(int(node, lk), self%salt)*1540483477_lk
    y = iand(ieor(x, shiftr(x, 29)), low_31)*2032597691_lk
    x = iand(ieor(y, shiftr(y, 31)), low_31)*1181783497_lk
    y = ieor(shiftr(y, 31), iand(shiftr(x, 17), low_31))*1935289751_lk
    key = shiftl(ieor(x, ior(shiftl(y, 31), shiftr(y, 31))), spare_bits)
  end function node_key

end module hypersis_matching
