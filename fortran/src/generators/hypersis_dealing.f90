!> First matchings of node stubs to the slots of hyperedges: a uniform one, and a greedy one.
module hypersis_dealing
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_progress, only: progress_t, note_progress, stretch
  use hypersis_random, only: rng_t, fill_bits, lanes, share_of
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: lay_stubs, shuffle, deal_greedily, draw_shares

  integer, parameter, public :: batch = 16*lanes

contains

  !> Each node in turn, as often as its degree.
  subroutine lay_stubs(degrees, members, progress, status)
    integer(ik), intent(in) :: degrees(:)
    integer(ik), intent(out), contiguous :: members(:)
    type(progress_t), intent(in) :: progress
    type(status_t), intent(inout) :: status

    integer(lk) :: node, top

    top = 0
    do node = 1, size(degrees, kind=lk)
      if (mod(node, stretch) == 0) then
        call note_progress(progress, top, size(members, kind=lk), status)
        if (failed(status)) return
      end if
      members(top + 1:top + degrees(node)) = int(node, ik)
      top = top + degrees(node)
    end do
  end subroutine lay_stubs

  !> Fisher and Yates. The draws of a batch come first, so that the cache misses of its exchanges overlap.
  subroutine shuffle(members, rng, progress, status)
    integer(ik), intent(inout), contiguous :: members(:)
    type(rng_t), intent(inout) :: rng
    type(progress_t), intent(in) :: progress
    type(status_t), intent(inout) :: status

    real(dp) :: shares(batch)
    integer(ik) :: n, done, k, others(batch), moved

    n = size(members, kind=ik)
    done = 0
    do while (done < n)
      if (mod(int(done, lk), stretch) == 0) call note_progress(progress, int(done, lk), int(n, lk), status)
      if (failed(status)) return
      call draw_shares(rng, shares)
      do k = 1, min(batch, n - done)
        others(k) = 1 + int(shares(k)*(done + k), ik)
      end do
      do k = 1, min(batch, n - done)
        moved = members(others(k))
        members(others(k)) = members(done + k)
        members(done + k) = moved
      end do
      done = done + min(batch, n - done)
    end do
  end subroutine shuffle

  !> Uniform on [0, 1).
  subroutine draw_shares(rng, shares)
    type(rng_t), intent(inout) :: rng
    real(dp), intent(out) :: shares(batch)

    integer(lk) :: bits(batch)

    call fill_bits(rng%state, batch/lanes, bits)
    call share_of(bits, shares)
  end subroutine draw_shares

  !> Ryser's construction: each hyperedge takes the nodes with the most stubs left. If the sequences allow a matching
  !> with no node twice in a hyperedge, this is one.
  pure subroutine deal_greedily(degrees, sizes, counts, members, status)
    integer(ik), intent(in) :: degrees(:), sizes(:), counts(:)
    integer(ik), intent(inout), contiguous :: members(:)
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: order(:), left(:), with_more(:)  ! nodes by falling stubs left; how many have over d
    integer(ik) :: node, c, edge, k, d, shift, before
    integer :: stat

    allocate (order(size(degrees)), left(size(degrees)), with_more(-1:maxval(degrees)), source=0_ik, stat=stat)
    call check_allocation(stat, "the configuration model", status)
    if (failed(status)) return
    left(:) = degrees
    do node = 1, size(left, kind=ik)
      with_more(:left(node) - 1) = with_more(:left(node) - 1) + 1
    end do
    do node = 1, size(left, kind=ik)
      with_more(left(node)) = with_more(left(node)) + 1
      order(with_more(left(node))) = node
    end do
    with_more(:) = eoshift(with_more, 1)

    before = 0
    do c = 1, size(sizes, kind=ik)
      do edge = 1, counts(c)
        ! Among the nodes that tie for the last places, those at the end are taken, so that `order` stays sorted.
        d = left(order(sizes(c)))
        shift = with_more(d - 1) - sizes(c)
        do k = sizes(c), 1, -1
          node = order(merge(k + shift, k, left(order(k)) == d))
          members(before + k) = node
          left(node) = left(node) - 1
          with_more(left(node)) = with_more(left(node)) - 1
        end do
        before = before + sizes(c)
      end do
    end do
  end subroutine deal_greedily

end module hypersis_dealing
