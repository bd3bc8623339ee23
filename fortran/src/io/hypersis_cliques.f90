!> The maximal cliques among the links of each moment, by Bron and Kerbosch's search with a pivot.
!>
!> A *frame* is the sorted list of the nodes that are linked to all of the clique so far. A node is negated in it once
!> every clique that holds it is another branch's to find.
module hypersis_cliques
  use hypersis_dataset, only: dataset_t, add_member, end_edge, start_dataset
  use hypersis_growth, only: file_content, reserve
  use hypersis_kinds, only: ik, lk
  use hypersis_rising, only: sort
  use hypersis_status, only: status_t, status_bad_file, check_allocation, fail, failed
  implicit none (type, external)
  private
  public :: find_cliques

  !> The number of maximal cliques can be exponential. The search may take this many steps, plus so many a link.
  integer(lk), parameter :: free_steps = 500000, steps_per_link = 50

  type :: search_t
    integer(lk), allocatable :: first(:), last(:)  !! by node: its sorted neighbours in `near`; `last` is 0 between moments
    integer(ik), allocatable :: near(:)
    integer(ik), allocatable :: roots(:)           !! the nodes of the moment, in order of first appearance
    integer(ik), allocatable :: clique(:), sorted(:)
    integer(ik), allocatable :: stack(:)           !! frames, each followed by the places in it of its branches
    integer(ik) :: n_roots = 0
    integer(lk) :: steps_left = 0
  end type search_t

contains

  pure subroutine find_cliques(n_nodes, links, bounds, found, counts, status)
    integer(ik), intent(in) :: n_nodes
    integer(ik), intent(in) :: links(:, :)  !! a column for each, with nodes counted from 0
    integer(lk), intent(in) :: bounds(0:)   !! moment m has the links after `bounds(m - 1)`, up to `bounds(m)`
    type(dataset_t), intent(out) :: found   !! only its groups are filled
    integer(ik), intent(out) :: counts(:)   !! of the cliques of each moment
    type(status_t), intent(inout) :: status

    type(search_t) :: search
    integer(lk) :: moment, n
    integer(ik) :: k, root, before
    integer :: stat

    counts = 0
    allocate (search%first(n_nodes), search%last(n_nodes), source=0_lk, stat=stat)
    if (stat == 0) allocate (search%roots(n_nodes), search%clique(n_nodes), search%sorted(n_nodes), search%near(64), &
                             search%stack(64), stat=stat)
    call check_allocation(stat, file_content, status)
    if (.not. failed(status)) call start_dataset(found, 0_lk, status)
    if (failed(status)) return
    search%steps_left = free_steps + steps_per_link*size(links, 2, lk)
    do moment = 1, ubound(bounds, 1, lk)
      before = found%groups%n_edges
      call list_neighbours(search, links(:, bounds(moment - 1) + 1:bounds(moment)), status)
      do k = 1, search%n_roots
        root = search%roots(k)
        n = search%last(root) - search%first(root) + 1
        call reserve(search%stack, n, status)
        if (failed(status)) return
        associate (others => search%near(search%first(root):search%last(root)))
          search%stack(:n) = merge(others, -others, others > root)
        end associate
        search%clique(1) = root
        call extend(search, 1_ik, 1_lk, n, found, status)
      end do
      if (failed(status)) return
      search%last(search%roots(:search%n_roots)) = 0
      counts(moment) = found%groups%n_edges - before
    end do
  end subroutine find_cliques

  pure subroutine list_neighbours(search, links, status)
    type(search_t), intent(inout) :: search
    integer(ik), intent(in) :: links(:, :)
    type(status_t), intent(inout) :: status

    integer(lk) :: k, top, at
    integer(ik) :: side, node

    search%n_roots = 0
    call reserve(search%near, size(links, kind=lk), status)
    if (failed(status)) return
    associate (first => search%first, last => search%last, near => search%near)
      do k = 1, size(links, 2, lk)
        if (links(1, k) == links(2, k)) cycle
        do side = 1, 2
          node = links(side, k) + 1_ik
          if (last(node) == 0) search%n_roots = search%n_roots + 1_ik
          if (last(node) == 0) search%roots(search%n_roots) = node
          last(node) = last(node) + 1
        end do
      end do
      top = 0
      do k = 1, search%n_roots
        node = search%roots(k)
        first(node) = top + 1
        top = top + last(node)
        last(node) = first(node) - 1
      end do
      do k = 1, size(links, 2, lk)
        if (links(1, k) == links(2, k)) cycle
        do side = 1, 2
          node = links(side, k) + 1_ik
          last(node) = last(node) + 1
          near(last(node)) = links(3 - side, k) + 1_ik
        end do
      end do
      do k = 1, search%n_roots
        node = search%roots(k)
        call sort(near(first(node):last(node)))
        top = first(node)
        do at = first(node) + 1, last(node)
          if (near(at) /= near(top)) top = top + 1
          near(top) = near(at)
        end do
        last(node) = top
      end do
    end associate
  end subroutine list_neighbours

  !> Finds the maximal cliques that hold `clique(:depth)`, whose frame is `stack(low:high)`.
  pure recursive subroutine extend(search, depth, low, high, found, status)
    type(search_t), intent(inout) :: search
    integer(ik), intent(in) :: depth
    integer(lk), intent(in) :: low, high
    type(dataset_t), intent(inout) :: found
    type(status_t), intent(inout) :: status

    integer(lk) :: k, at, top, n, n_open, most
    integer(ik) :: pivot, node

    search%steps_left = search%steps_left - 1
    if (search%steps_left < 0) then
      call fail(status, status_bad_file, "the contacts form too many cliques to list. Pass a shorter window=.")
    else if (high < low) then
      search%sorted(:depth) = search%clique(:depth)
      call sort(search%sorted(:depth))
      do k = 1, depth
        call add_member(found, search%sorted(k), status)
      end do
      call end_edge(found, status)
    end if
    if (all(search%stack(low:high) < 0)) return
    call reserve(search%stack, high + 2*(high - low + 1), status)
    if (failed(status)) return

    most = -1
    pivot = 0
    do k = low, high
      call narrow(search, low, high, abs(search%stack(k)), high, n)
      n_open = count(search%stack(high + 1:high + n) > 0, kind=lk)
      if (n_open >= most) pivot = abs(search%stack(k))
      most = max(most, n_open)
    end do
    top = high
    at = search%first(pivot)
    do k = low, high
      if (search%stack(k) < 0) cycle
      at = seek(search%near, at, search%last(pivot), search%stack(k))
      if (at <= search%last(pivot)) then
        if (search%near(at) == search%stack(k)) cycle
      end if
      top = top + 1
      search%stack(top) = int(k - low, ik)
      search%stack(k) = -search%stack(k)
    end do
    do k = top, high + 1, -1
      at = low + search%stack(k)
      node = -search%stack(at)
      search%stack(at) = node
      search%clique(depth + 1) = node
      call narrow(search, low, high, node, top, n)
      call extend(search, depth + 1_ik, top + 1, top + n, found, status)
      if (failed(status)) return
    end do
  end subroutine extend

  !> Puts the `n` entries of a frame that are neighbours of a node on the stack, after `top`.
  pure subroutine narrow(search, low, high, node, top, n)
    type(search_t), intent(inout) :: search
    integer(lk), value :: low
    integer(lk), intent(in) :: high, top
    integer(ik), value :: node
    integer(lk), intent(out) :: n

    integer(lk) :: at

    n = 0
    at = search%first(node)
    do while (low <= high .and. at <= search%last(node))
      if (abs(search%stack(low)) < search%near(at)) then
        low = seek(search%stack, low, high, search%near(at))
      else if (abs(search%stack(low)) > search%near(at)) then
        at = seek(search%near, at, search%last(node), abs(search%stack(low)))
      else
        n = n + 1
        search%stack(top + n) = search%stack(low)
        low = low + 1
        at = at + 1
      end if
    end do
  end subroutine narrow

  !> The first place from `low` whose entry, but for its sign, is not below `node`; or `high + 1`. It leaps, so that a
  !> hub costs its neighbours only the logarithm of its degree.
  pure integer(lk) function seek(list, low, high, node) result(at)
    integer(ik), intent(in), contiguous :: list(:)
    integer(ik), intent(in) :: node
    integer(lk), intent(in) :: low, high

    integer(lk) :: leap
    logical :: below, growing

    at = low
    leap = 1
    growing = .true.
    do while (leap > 0)
      below = at + leap - 1 <= high
      if (below) below = abs(list(at + leap - 1)) < node
      if (below) at = at + leap
      growing = growing .and. below
      leap = merge(2*leap, leap/2, growing)
    end do
  end function seek

end module hypersis_cliques
