!> Items whose rates change, sorted into classes by powers of two. Each is charged the top of its class.
!>
!> A change of rate costs a constant, and so does a choice in proportion to charge. At least half of any charge is true
!> rate. The total is summed from whole counts, so it cannot drift. The classes are stacks, on pages from one pool.
module hypersis_bins
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, one_of
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: bins_t, create_bins, set_rates, empty, add_up, draw

  integer(ik), parameter, public :: batch = 64  !! the most rates that are set at once
  integer(ik), parameter :: n_classes = 1800  !! by biased binary exponent, which takes in rates up to 1e230

  type :: entry_t
    integer(ik) :: bin = 0   !! 0 for a rate of 0
    integer(ik) :: rank = 0  !! in its stack, from 0
  end type entry_t

  type :: bins_t
    real(dp) :: shrink = 1
    integer :: page_bits = 0
    integer(ik) :: lowest = n_classes, highest = 1  !! the classes outside these are empty
    integer(ik) :: n_free = 0
    integer(ik) :: length(n_classes) = 0
    real(dp) :: charge(n_classes) = 0
    type(entry_t), allocatable :: entries(:)
    integer(ik), allocatable :: pool(:, :)   !! by place, from 0, and page
    integer(ik), allocatable :: pages(:, :)  !! of each stack, from 0
    integer(ik), allocatable :: free(:)
  end type bins_t

contains

  pure subroutine create_bins(bins, n_items, common_rate, status)
    type(bins_t), intent(out) :: bins
    integer(ik), intent(in) :: n_items
    real(dp), intent(in) :: common_rate  !! is charged no more than itself
    type(status_t), intent(inout) :: status

    real(dp) :: unit
    integer(ik) :: n_pages, k
    integer :: stat

    bins%page_bits = (32 - leadz(n_items))/2
    n_pages = shiftr(n_items, bins%page_bits) + 1_ik
    bins%n_free = n_pages + min(n_items, n_classes)
    allocate (bins%entries(n_items), bins%pool(0:maskr(bins%page_bits), bins%n_free), bins%pages(0:n_pages, n_classes), &
              bins%free(bins%n_free), stat=stat)
    call check_allocation(stat, "the engine's classes of rates", status)
    if (failed(status)) return
    do k = 1, bins%n_free
      bins%free(k) = k
    end do
    unit = merge(fraction(common_rate), 1.0_dp, common_rate > 0)*(1 + 8*epsilon(unit))
    bins%shrink = (1 + 2*epsilon(unit))/unit
    bins%charge = scale(unit, [(k - 1022, k=1, n_classes)])
  end subroutine create_bins

  !> The first loop has no branch, so its cache misses overlap.
  pure subroutine set_rates(bins, offset, items, rates)
    type(bins_t), intent(inout) :: bins
    integer(ik), value :: offset                     !! is added to each item
    integer(ik), intent(in), contiguous :: items(:)  !! at most a batch
    real(dp), intent(in) :: rates(size(items))

    integer(ik) :: new(batch)
    integer(lk) :: moving  ! a bit for each item
    integer :: j

    moving = 0
    do j = 1, size(items)
      new(j) = int(shiftr(transfer(abs(rates(j))*bins%shrink, 0_lk), 52), ik)
      moving = ior(moving, shiftl(merge(1_lk, 0_lk, new(j) /= bins%entries(offset + items(j))%bin), j - 1))
    end do
    do while (moving /= 0)
      j = trailz(moving) + 1
      moving = ibclr(moving, j - 1)
      call move(bins, offset + items(j), new(j))
    end do
  end subroutine set_rates

  pure subroutine move(bins, item, bin)
    type(bins_t), intent(inout) :: bins
    integer(ik), value :: item, bin

    integer(ik) :: old, last, rank, mask

    old = bins%entries(item)%bin
    mask = maskr(bins%page_bits)
    if (old > 0) then
      bins%length(old) = bins%length(old) - 1
      last = bins%pool(iand(bins%length(old), mask), bins%pages(shiftr(bins%length(old), bins%page_bits), old))
      rank = bins%entries(item)%rank
      bins%pool(iand(rank, mask), bins%pages(shiftr(rank, bins%page_bits), old)) = last
      bins%entries(last)%rank = rank
      if (iand(bins%length(old), mask) == 0) then
        bins%n_free = bins%n_free + 1
        bins%free(bins%n_free) = bins%pages(shiftr(bins%length(old), bins%page_bits), old)
      end if
    end if
    bins%entries(item)%bin = bin
    if (bin == 0) return
    rank = bins%length(bin)
    if (iand(rank, mask) == 0) then
      bins%pages(shiftr(rank, bins%page_bits), bin) = bins%free(bins%n_free)
      bins%n_free = bins%n_free - 1
      bins%lowest = min(bins%lowest, bin)
      bins%highest = max(bins%highest, bin)
    end if
    bins%pool(iand(rank, mask), bins%pages(shiftr(rank, bins%page_bits), bin)) = item
    bins%entries(item)%rank = rank
    bins%length(bin) = rank + 1
  end subroutine move

  pure subroutine empty(bins)
    type(bins_t), intent(inout) :: bins

    integer(ik) :: bin

    do bin = bins%lowest, bins%highest
      do while (bins%length(bin) > 0)
        call move(bins, item_at(bins, bin, bins%length(bin) - 1_ik), 0_ik)
      end do
    end do
  end subroutine empty

  pure subroutine add_up(bins, total)
    type(bins_t), intent(inout) :: bins
    real(dp), intent(out) :: total

    integer(ik) :: bin

    do while (bins%highest > bins%lowest .and. bins%length(bins%highest) == 0)
      bins%highest = bins%highest - 1
    end do
    do while (bins%lowest < bins%highest .and. bins%length(bins%lowest) == 0)
      bins%lowest = bins%lowest + 1
    end do
    total = 0
    do bin = bins%lowest, bins%highest
      total = total + bins%length(bin)*bins%charge(bin)
    end do
  end subroutine add_up

  subroutine draw(bins, mark, rng, item, charge)
    type(bins_t), intent(in) :: bins
    real(dp), value :: mark  !! uniform below the total that `add_up` has just given
    type(rng_t), intent(inout) :: rng
    integer(ik), intent(out) :: item
    real(dp), intent(out) :: charge

    integer(ik) :: bin

    do bin = bins%lowest, bins%highest - 1
      mark = mark - bins%length(bin)*bins%charge(bin)
      if (mark < 0) exit
    end do
    item = one_of(rng, bins%length(bin))
    item = item_at(bins, bin, item - 1_ik)
    charge = bins%charge(bin)
  end subroutine draw

  pure integer(ik) function item_at(bins, bin, rank)
    type(bins_t), intent(in) :: bins
    integer(ik), intent(in) :: bin, rank

    item_at = bins%pool(iand(rank, maskr(bins%page_bits)), bins%pages(shiftr(rank, bins%page_bits), bin))
  end function item_at

end module hypersis_bins
