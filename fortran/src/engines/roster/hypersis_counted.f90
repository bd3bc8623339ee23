!> The roster's largest hyperedges, which would cost too much to try. They keep counts instead, and have lines of their
!> own, but only while they are active. A line that finds its hyperedge inactive leaves, so hovering at the threshold
!> does not cost all of them at each crossing.
module hypersis_counted
  use hypersis_incidence, only: cards_t, deal_cards, field_bits, n_fields
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_roster_plan, only: roster_plan_t
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: watch_t, create_watch, notify, tick_watched

  type :: watched_t
    integer(ik) :: margin = 0      !! its infected members, less the fewest with which it infects
    integer(ik) :: n_listed = 0    !! its lines on the roster
    integer(ik) :: size_class = 0
  end type watched_t

  type :: watch_t
    type(cards_t) :: cards
    type(watched_t), allocatable :: edges(:)  !! by place, as on the cards
    integer(ik) :: n_before = 0               !! a hyperedge's number, less its place
  end type watch_t

contains

  pure subroutine create_watch(watch, plan, graph, status)
    type(watch_t), intent(out) :: watch
    type(roster_plan_t), intent(in) :: plan
    type(graph_t), intent(in) :: graph
    type(status_t), intent(inout) :: status

    integer(ik) :: c
    integer :: stat

    watch%n_before = graph%edges_before(plan%first_watched) - n_fields
    call deal_cards(watch%cards, graph, plan%first_watched, status)
    allocate (watch%edges(graph%n_edges - watch%n_before), stat=stat)
    call check_allocation(stat, "the engine", status)
    if (failed(status)) return
    do c = plan%first_watched, graph%n_classes
      watch%edges(graph%edges_before(c) + 1 - watch%n_before:graph%edges_before(c + 1) - watch%n_before) = &
        watched_t(merge(-plan%classes(c)%least, -huge(c), plan%classes(c)%least > 0), 0, c)
    end do
  end subroutine create_watch

  !> Of a node's infection (1) or recovery (-1).
  pure subroutine notify(watch, plan, node, step, lines, length)
    type(watch_t), intent(inout) :: watch
    type(roster_plan_t), intent(in) :: plan
    integer(ik), value :: node, step
    integer(ik), intent(inout), contiguous :: lines(0:)
    integer(ik), intent(inout) :: length

    integer(lk) :: card, k
    integer(ik) :: place, n_places, missing

    if (size(watch%edges) == n_fields) return
    card = watch%cards%card(node)
    n_places = n_fields
    if (card < 0) n_places = watch%cards%lists(-card)
    do k = n_places, 1, -1
      if (card < 0) then
        place = watch%cards%lists(k - card)
      else
        place = int(ibits(card, (k - 1)*field_bits, field_bits), ik)
        if (place <= n_fields) return  ! the blank fields are the lowest
      end if
      associate (edge => watch%edges(place))
        edge%margin = edge%margin + step
        if (edge%margin /= 0 .or. step < 0) cycle
        missing = plan%classes(edge%size_class)%n_lines - edge%n_listed
        lines(length + 1:length + missing) = plan%last_page + place
        length = length + missing
        edge%n_listed = edge%n_listed + missing
      end associate
    end do
  end subroutine notify

  pure subroutine tick_watched(watch, plan, members, page, mark, state, target, stays)
    type(watch_t), intent(inout) :: watch
    type(roster_plan_t), intent(in) :: plan
    integer(ik), intent(in), contiguous :: members(-7:)
    integer(ik), value :: page
    real(dp), value :: mark  !! uniform on (0, 1)
    integer(i1), intent(in), contiguous :: state(0:)
    integer(ik), intent(out) :: target  !! the node to infect, or 0
    integer(ik), intent(out) :: stays   !! 1, or 0 if the line must go

    target = 0
    associate (edge => watch%edges(page - plan%last_page), number => int(watch%n_before + page - plan%last_page, lk))
      stays = merge(1_ik, 0_ik, edge%margin >= 0)
      edge%n_listed = edge%n_listed + stays - 1_ik
      if (stays == 0) return
      associate (class => plan%classes(edge%size_class))
        mark = mark*plan%stretches(class%row + class%least + edge%margin)
        if (mark >= class%size) return
        target = members(class%origin + number*class%size + int(mark, lk))
      end associate
    end associate
    if (state(target) /= 0) target = 0
  end subroutine tick_watched

end module hypersis_counted
