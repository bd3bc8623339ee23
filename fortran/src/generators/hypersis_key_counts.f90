!> How often each of some random keys occurs: a hash table with linear probing, at most half full.
!>
!> The two lowest bits of a key are 0. In the table one says that the place is taken, and the other that the key has a
!> surplus: it occurs more than once. That is rare, so most of the array of surpluses is never touched.
module hypersis_key_counts
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_kinds, only: ik, lk
  use hypersis_platform, only: hint_all, prefer_huge_pages
  use hypersis_progress, only: progress_t, note_progress, stretch
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: key_counts_t, create_key_counts, clear_keys, fetch_keys, count_of, add_key, remove_key

  integer, parameter, public :: spare_bits = 2
  integer, parameter, public :: most_fetched = 128
  integer(lk), parameter :: has_surplus = 1, taken = 2

  type :: key_counts_t
    integer(lk) :: n_places = 0
    integer(lk), allocatable :: words(:)    !! from 0
    integer(ik), allocatable :: surplus(:)
  end type key_counts_t

contains

  !> It must be cleared before use.
  subroutine create_key_counts(self, most, status)
    type(key_counts_t), intent(out), target :: self
    integer(lk), intent(in) :: most  !! keys at a time; well below 2**32
    type(status_t), intent(inout) :: status

    integer :: stat

    self%n_places = min(2*most + 1, 2_lk**32 - 1)
    allocate (self%words(0:self%n_places - 1), self%surplus(0:self%n_places - 1), stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (.not. failed(status)) call prefer_huge_pages(c_loc(self%words), 8*self%n_places)
  end subroutine create_key_counts

  subroutine clear_keys(self, progress, status)
    type(key_counts_t), intent(inout) :: self
    type(progress_t), intent(in) :: progress
    type(status_t), intent(inout) :: status

    integer(lk) :: first

    do first = 0, self%n_places - 1, stretch
      call note_progress(progress, first, self%n_places, status)
      if (failed(status)) return
      self%words(first:min(first + stretch, self%n_places) - 1) = 0
    end do
  end subroutine clear_keys

  !> Brings the places of these keys into the cache.
  subroutine fetch_keys(self, keys)
    type(key_counts_t), intent(in), target :: self
    integer(lk), intent(in), contiguous :: keys(:)  !! up to `most_fetched`

    integer(lk), parameter :: usual_reach = 5  ! of a probe
    integer(lk) :: places(2*most_fetched)
    integer :: k

    do k = 1, size(keys)
      places(2*k - 1) = home(self, keys(k))
      places(2*k) = min(places(2*k - 1) + usual_reach, self%n_places - 1)
    end do
    call hint_all(c_loc(self%words), 8, places, 2*size(keys))
  end subroutine fetch_keys

  pure integer(ik) function count_of(self, key)
    type(key_counts_t), intent(in) :: self
    integer(lk), value :: key

    count_of = count_at(self, place_of(self, key))
  end function count_of

  pure subroutine add_key(self, key, earlier)
    type(key_counts_t), intent(inout) :: self
    integer(lk), value :: key
    integer(ik), intent(out) :: earlier  !! its count before

    integer(lk) :: place

    place = place_of(self, key)
    earlier = count_at(self, place)
    self%words(place) = ior(key, merge(taken + has_surplus, taken, earlier > 0))
    if (earlier > 0) self%surplus(place) = earlier
  end subroutine add_key

  !> Later keys move up into the gap, unless that would put them before their homes (Knuth's algorithm 6.4R).
  pure subroutine remove_key(self, key)
    type(key_counts_t), intent(inout) :: self
    integer(lk), value :: key  !! must be there

    integer(lk) :: gap, place, word, wanted

    gap = place_of(self, key)
    if (iand(self%words(gap), has_surplus) /= 0) then
      self%surplus(gap) = self%surplus(gap) - 1
      if (self%surplus(gap) == 0) self%words(gap) = ior(key, taken)
      return
    end if
    place = gap
    do
      place = after(self, place)
      word = self%words(place)
      if (word == 0) exit
      wanted = home(self, word)
      self%words(gap) = word  ! written in any case, to spare a branch; it stands only if the gap moves on
      if (iand(word, has_surplus) /= 0) self%surplus(gap) = self%surplus(place)
      gap = merge(place, gap, blt(place - gap - 1, place - wanted))  ! without signs, since the places form a ring
    end do
    self%words(gap) = 0
  end subroutine remove_key

  pure integer(ik) function count_at(self, place)
    type(key_counts_t), intent(in) :: self
    integer(lk), intent(in) :: place

    count_at = merge(1_ik, 0_ik, self%words(place) /= 0)
    if (iand(self%words(place), has_surplus) /= 0) count_at = 1_ik + self%surplus(place)
  end function count_at

  !> That of the key, or else the free one that it would take.
  pure integer(lk) function place_of(self, key) result(place)
    type(key_counts_t), intent(in) :: self
    integer(lk), intent(in) :: key

    place = home(self, key)
    do while (self%words(place) /= 0 .and. shiftr(ieor(self%words(place), key), spare_bits) /= 0)
      place = after(self, place)
    end do
  end function place_of

  pure integer(lk) function home(self, key)
    type(key_counts_t), intent(in) :: self
    integer(lk), intent(in) :: key

    home = shiftr(shiftr(key, 33)*self%n_places, 31)
  end function home

  pure integer(lk) function after(self, place)
    type(key_counts_t), intent(in) :: self
    integer(lk), intent(in) :: place

    after = merge(0_lk, place + 1, place + 1 == self%n_places)
  end function after

end module hypersis_key_counts
