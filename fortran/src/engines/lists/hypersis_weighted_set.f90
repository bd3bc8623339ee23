!> A set of integers with constant-time insertion and removal, and a choice in proportion to weight, by rejection.
!>
!> Every item has a kind, which fixes its weight. Kinds whose weights share a power of two form a bin. A weight is
!> rounded up to a whole number of its bin's quantum, and is then called a charge. A bin's total is thus an integer, and
!> cannot drift. A caller that accepts with probability (true rate) / (charge) loses nothing by the rounding.
!>
!> Bins can share one list, as in the optimized Gillespie algorithm, or each have its own, as in the improved one,
!> where a choice takes at most two trials on average.
module hypersis_weighted_set
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, one_of, uniform
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: weighted_set_t, create_set, insert, remove, clear, charge_of, choose

  real(dp), parameter :: quanta = 2.0_dp**30  !! in the heaviest weight of a bin

  type :: bin_t
    integer(lk) :: n_quanta = 0  !! the total charge of its items in the set, in quanta
    real(dp) :: quantum = 0
    integer(ik) :: list = 0
  end type bin_t

  type :: list_t
    integer(ik) :: before = 0      !! its items follow this place in `items`
    integer(ik) :: length = 0
    integer(ik) :: first_bin = 0
  end type list_t

  type :: kind_t
    integer(ik) :: bin = 0  !! 0 for a weight of 0: such items are never inserted
    integer(ik) :: n_quanta = 0
  end type kind_t

  type :: weighted_set_t
    real(dp) :: total = 0                !! of the charges, to a relative 1e-12
    real(dp) :: error_bound = 0          !! bounds the rounding error of `total`, in units of epsilon
    type(bin_t), allocatable :: bins(:)  !! heaviest first
    type(list_t), allocatable :: lists(:)
    type(kind_t), allocatable :: kinds(:)
    integer(ik), allocatable :: items(:)
    integer(ik), allocatable :: slot(:)  !! where each item stands in `items`; 0 if absent
  end type weighted_set_t

contains

  pure subroutine create_set(set, first_item, last_item, weights, shared_up_to, status, populations)
    type(weighted_set_t), intent(out) :: set
    integer(ik), intent(in) :: first_item, last_item
    real(dp), intent(in) :: weights(:)    !! of each kind
    real(dp), intent(in) :: shared_up_to  !! bins with no weight above this share one list
    type(status_t), intent(inout) :: status
    integer(ik), intent(in), optional :: populations(:)  !! how many items are of each kind; one, if absent

    integer, parameter :: lowest = minexponent(1.0_dp), highest = maxexponent(1.0_dp)
    real(dp) :: heaviest(lowest:highest)
    integer(ik) :: room(lowest:highest), bin_at(lowest:highest), k, bin, list, before
    integer :: power, stat

    heaviest = 0
    room = 0
    do k = 1, size(weights, kind=ik)
      if (weights(k) <= 0) cycle
      power = exponent(weights(k))
      heaviest(power) = max(heaviest(power), weights(k))
      room(power) = room(power) + 1
      if (present(populations)) room(power) = room(power) + populations(k) - 1
    end do
    allocate (set%bins(count(heaviest > 0)), set%lists(count(heaviest > shared_up_to) + 1), &
              set%kinds(size(weights)), set%items(sum(room)), stat=stat)
    if (stat == 0) allocate (set%slot(first_item:last_item), source=0_ik, stat=stat)
    call check_allocation(stat, "the engine's list", status)
    if (failed(status)) return

    bin = 0
    before = 0
    do power = highest, lowest, -1
      if (heaviest(power) <= 0) cycle
      bin = bin + 1
      bin_at(power) = bin
      list = min(bin, size(set%lists, kind=ik))
      set%bins(bin) = bin_t(quantum=heaviest(power)/quanta, list=list)
      if (list == bin) set%lists(list) = list_t(before=before, first_bin=bin)
      before = before + room(power)
    end do
    do k = 1, size(weights, kind=ik)
      if (weights(k) <= 0) cycle
      bin = bin_at(exponent(weights(k)))
      set%kinds(k) = kind_t(bin, ceiling(weights(k)/set%bins(bin)%quantum, ik))
    end do
  end subroutine create_set

  pure subroutine insert(set, item, item_kind)
    type(weighted_set_t), intent(inout) :: set
    integer(ik), intent(in) :: item  !! must be absent, and of positive weight
    integer(ik), intent(in) :: item_kind

    associate (bin => set%bins(set%kinds(item_kind)%bin))
      bin%n_quanta = bin%n_quanta + set%kinds(item_kind)%n_quanta
      set%total = set%total + set%kinds(item_kind)%n_quanta*bin%quantum
      associate (list => set%lists(bin%list))
        list%length = list%length + 1
        set%items(list%before + list%length) = item
        set%slot(item) = list%before + list%length
      end associate
    end associate
    call renew_total(set)
  end subroutine insert

  pure subroutine remove(set, item, item_kind)
    type(weighted_set_t), intent(inout) :: set
    integer(ik), intent(in) :: item  !! must be a member
    integer(ik), intent(in) :: item_kind

    integer(ik) :: last

    associate (bin => set%bins(set%kinds(item_kind)%bin))
      bin%n_quanta = bin%n_quanta - set%kinds(item_kind)%n_quanta
      set%total = set%total - set%kinds(item_kind)%n_quanta*bin%quantum
      associate (list => set%lists(bin%list))
        last = set%items(list%before + list%length)
        list%length = list%length - 1
      end associate
    end associate
    set%items(set%slot(item)) = last
    set%slot(last) = set%slot(item)
    set%slot(item) = 0  ! after the line above, because item may be the last one
    call renew_total(set)
  end subroutine remove

  pure subroutine clear(set)
    type(weighted_set_t), intent(inout) :: set

    integer(ik) :: list, place

    do list = 1, size(set%lists, kind=ik)
      do place = set%lists(list)%before + 1, set%lists(list)%before + set%lists(list)%length
        set%slot(set%items(place)) = 0
      end do
    end do
    set%lists%length = 0
    set%bins%n_quanta = 0
    set%total = 0
    set%error_bound = 0
  end subroutine clear

  !> A total kept by adding and subtracting drifts, so it is summed afresh before its error can matter.
  pure subroutine renew_total(set)
    type(weighted_set_t), intent(inout) :: set

    set%error_bound = set%error_bound + abs(set%total)
    if (set%error_bound < 4096*set%total) return
    set%total = sum(real(set%bins%n_quanta, dp)*set%bins%quantum)
    set%error_bound = set%total
  end subroutine renew_total

  pure real(dp) function charge_of(set, item_kind)
    type(weighted_set_t), intent(in) :: set
    integer(ik), intent(in) :: item_kind  !! of positive weight

    charge_of = set%kinds(item_kind)%n_quanta*set%bins(set%kinds(item_kind)%bin)%quantum
  end function charge_of

  subroutine choose(set, draw, rng, item, trials, kind_of)
    type(weighted_set_t), intent(in) :: set
    real(dp), intent(in) :: draw  !! uniform below `total`; chooses the list
    type(rng_t), intent(inout) :: rng
    integer(ik), intent(out) :: item
    integer(lk), intent(out) :: trials
    integer(ik), intent(in), optional, contiguous :: kind_of(:)  !! each item is its own kind, if absent

    real(dp) :: running, bound
    integer(ik) :: bin, item_kind

    running = 0
    do bin = 1, size(set%bins, kind=ik) - 1
      running = running + real(set%bins(bin)%n_quanta, dp)*set%bins(bin)%quantum
      if (draw < running) exit
    end do
    do while (set%bins(bin)%n_quanta == 0)  ! only if rounding carried the draw past the end
      bin = bin - 1
    end do

    associate (list => set%lists(set%bins(bin)%list))
      bin = list%first_bin
      do while (set%bins(bin)%n_quanta == 0)
        bin = bin + 1
      end do
      bound = quanta*set%bins(bin)%quantum
      trials = 0
      do
        trials = trials + 1
        item = set%items(list%before + one_of(rng, list%length))
        item_kind = item
        if (present(kind_of)) item_kind = kind_of(item)
        if (uniform(rng)*bound < charge_of(set, item_kind)) exit
      end do
    end associate
  end subroutine choose

end module hypersis_weighted_set
