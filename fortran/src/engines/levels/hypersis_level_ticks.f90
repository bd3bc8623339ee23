!> What a batch of ticks does to the levels of the nodes (see `hypersis_levels`).
!>
!> An infection brings its node down to the first level at which enough members are infected. The node itself may be
!> counted among those: where the threshold is reached below its level, it plays no part.
module hypersis_level_ticks
  use hypersis_graph, only: graph_t, overhang
  use hypersis_histograms, only: histograms_t, largest_scanned, recount, seek
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: action_t, action_of, apply_ticks

  !> All that a tick needs to know of its rise, in half a line of the cache.
  type :: action_t
    integer(ik) :: size = 0  !! of the hyperedges; 0 for recovery
    integer(ik) :: level = 0, theta = 0, first_edge = 0
    integer(lk) :: first_row = 0
    real(dp) :: per_size = 0
  end type action_t

contains

  pure type(action_t) function action_of(graph, size_class, theta, level) result(action)
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: size_class, theta, level

    action = action_t(level=level)
    if (size_class == 0) return
    associate (n => graph%sizes(size_class))
      action = action_t(n, level, theta, graph%edges_before(size_class) + 1_ik, graph%rows(size_class), 1.0_dp/n)
    end associate
  end function action_of

  pure subroutine apply_ticks(actions, members, n, tag, address, level, population, histograms, n_moves)
    type(action_t), intent(in), contiguous :: actions(:)  !! by tag
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    integer, value :: n
    integer(ik), intent(in) :: tag(batch)
    integer(lk), intent(in) :: address(batch)
    integer(i1), intent(inout), contiguous :: level(0:)
    integer(ik), intent(inout), contiguous :: population(:)
    type(histograms_t), intent(inout) :: histograms
    integer(lk), intent(inout) :: n_moves

    integer(lk) :: k, m, row, place
    integer(ik) :: nodes(batch), olds(batch), news(batch), old, new, reached

    do k = 1, n  ! apart from the loop below, so that the cache misses overlap
      nodes(k) = members(max(address(k), 0_lk))
    end do
    m = 0
    do k = 1, n
      associate (action => actions(tag(k)), node => (max(int(nodes(k), lk), -address(k))))
        old = level(node)
        if (action%size == 0) then
          new = max(old, action%level + 1_ik)
        else if (old <= action%level) then
          cycle
        else if (action%size == 2) then
          new = level(members(action%first_row + ieor(address(k) - action%first_row, 1_lk)))
          new = min(old, max(new, action%level))
        else
          ! A division, in which the half keeps rounding from crossing a whole number.
          place = int((real(address(k) - action%first_row, dp) + 0.5_dp)*action%per_size, lk)
          row = action%first_row + place*action%size
          if (action%size <= 4) then
            new = ranked_of_few(level, members(row:row + 3), action%size, action%theta)
          else if (action%size <= largest_scanned) then
            new = ranked(level, members(row:row + action%size - 1), action%theta)
          else
            call seek(histograms, action%first_edge + int(place, ik), action%theta, reached)
            new = reached
          end if
          new = min(old, max(new, action%level))
        end if
        level(node) = int(new, i1)
        m = m + 1  ! even if it stays, because a store whose address waits for a load holds up the loads after it
        olds(m) = old
        news(m) = new
        if (histograms%counted(node)*(new - old) /= 0) call recount(histograms, int(node, ik), old, new)
      end associate
    end do
    do k = 1, m
      population(olds(k)) = population(olds(k)) - 1
      population(news(k)) = population(news(k)) + 1
    end do
    n_moves = n_moves + count(olds(:m) /= news(:m))
  end subroutine apply_ticks

  !> As `ranked`, for the first three or four of these members.
  pure integer(ik) function ranked_of_few(level, members, n, theta) result(ranked)
    integer(i1), intent(in), contiguous :: level(0:)
    integer(ik), intent(in) :: members(4)
    integer(ik), value :: n, theta

    integer(ik) :: a, b, c, d

    a = level(members(1))
    b = level(members(2))
    c = level(members(3))
    d = ior(int(level(members(4)), ik), (4_ik - n)*huge(1_i1))
    if (theta == 1) then
      ranked = min(a, b, c, d)
    else if (theta == 2) then
      ranked = min(max(min(a, b), min(c, d)), min(max(a, b), max(c, d)))
    else
      ranked = max(max(min(a, b), min(c, d)), min(max(a, b), max(c, d)))
    end if
  end function ranked_of_few

  !> The first level at which `theta` of the members are infected. As bytes, all their levels fit in one vector.
  pure integer(ik) function ranked(level, members, theta)
    integer(i1), intent(in), contiguous :: level(0:)
    integer(ik), intent(in), contiguous :: members(:)
    integer(ik), value :: theta

    integer(i1) :: levels(largest_scanned), spare(largest_scanned)  ! the infected beyond theta, at each of those levels
    integer :: j, k

    levels = huge(levels)
    !GCC$ novector
    do j = 1, size(members)
      levels(j) = level(members(j))
    end do
    spare = int(-theta, i1)
    do j = 1, size(members)
      !GCC$ unroll 1
      do k = 1, largest_scanned
        spare(k) = spare(k) + merge(1_i1, 0_i1, levels(j) <= levels(k))
      end do
    end do
    !GCC$ unroll 1
    do k = 1, largest_scanned
      levels(k) = ior(levels(k), iand(shifta(spare(k), 7), huge(levels)))
    end do
    ranked = minval(levels)
  end function ranked

end module hypersis_level_ticks
