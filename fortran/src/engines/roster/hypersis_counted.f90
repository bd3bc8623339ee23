!> The roster's largest hyperedges, which would cost too much to try. They keep counts instead, and have slots of their
!> own, but only while they are active. A slot that finds its hyperedge inactive leaves, so hovering at the threshold
!> does not cost all of them at each crossing.
module hypersis_counted
  use hypersis_incidence, only: incidence_t, build_incidence, field_bits, n_fields
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_roster_plan, only: roster_plan_t, slot_t
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: counted_t, create_counted, update_counts, tick_counted

  type :: counter_t
    integer(ik) :: excess = 0    !! its infected members, less the fewest with which it infects
    integer(ik) :: n_listed = 0  !! its slots on the roster
    integer(ik) :: size_class = 0
  end type counter_t

  type :: counted_t
    type(incidence_t) :: incidence
    type(counter_t), allocatable :: edges(:)  !! by place, as in `incidence`
    integer(ik) :: n_before = 0               !! a hyperedge's number, less its place
  end type counted_t

contains

  pure subroutine create_counted(counted, plan, graph, status)
    type(counted_t), intent(out) :: counted
    type(roster_plan_t), intent(in) :: plan
    type(graph_t), intent(in) :: graph
    type(status_t), intent(inout) :: status

    integer(ik) :: c
    integer :: stat

    counted%n_before = graph%edges_before(plan%first_counted) - n_fields
    call build_incidence(counted%incidence, graph, plan%first_counted, status)
    allocate (counted%edges(graph%n_edges - counted%n_before), stat=stat)
    call check_allocation(stat, "the engine", status)
    if (failed(status)) return
    do c = plan%first_counted, graph%n_classes
      counted%edges(graph%edges_before(c) + 1 - counted%n_before:graph%edges_before(c + 1) - counted%n_before) = &
        counter_t(merge(-plan%classes(c)%least, -huge(c), plan%classes(c)%least > 0), 0, c)
    end do
  end subroutine create_counted

  !> Of a node's infection (1) or recovery (-1).
  pure subroutine update_counts(counted, plan, node, step, slots, length)
    type(counted_t), intent(inout) :: counted
    type(roster_plan_t), intent(in) :: plan
    integer(ik), value :: node, step
    type(slot_t), intent(inout) :: slots(0:plan%last_slot)
    integer(ik), intent(inout) :: length

    integer(lk) :: word, k
    integer(ik) :: place, n_places, missing

    if (size(counted%edges) == n_fields) return
    word = counted%incidence%packed(node)
    n_places = n_fields
    if (word < 0) n_places = counted%incidence%lists(-word)
    do k = n_places, 1, -1
      if (word < 0) then
        place = counted%incidence%lists(k - word)
      else
        place = int(ibits(word, (k - 1)*field_bits, field_bits), ik)
        if (place <= n_fields) return  ! the blank fields are the lowest
      end if
      associate (edge => counted%edges(place))
        edge%excess = edge%excess + step
        if (edge%excess /= 0 .or. step < 0) cycle
        missing = plan%classes(edge%size_class)%n_slots - edge%n_listed
        slots(length:length + missing - 1) = slot_t(0, 0, 0, place)
        length = length + missing
        edge%n_listed = edge%n_listed + missing
      end associate
    end do
  end subroutine update_counts

  pure subroutine tick_counted(counted, plan, members, place, draw, state, target, stays)
    type(counted_t), intent(inout) :: counted
    type(roster_plan_t), intent(in) :: plan
    integer(ik), intent(in) :: members(-7:plan%n_members)
    integer(ik), value :: place
    real(dp), value :: draw             !! uniform on (0, 1)
    integer(i1), intent(in) :: state(0:plan%n_nodes)
    integer(ik), intent(out) :: target  !! the node to infect, or 0
    integer(ik), intent(out) :: stays   !! 1, or 0 if the slot must go

    target = 0
    associate (edge => counted%edges(place), number => int(counted%n_before + place, lk))
      stays = merge(1_ik, 0_ik, edge%excess >= 0)
      edge%n_listed = edge%n_listed + stays - 1_ik
      if (stays == 0) return
      associate (class => plan%classes(edge%size_class))
        draw = draw*plan%scales(class%row + class%least + edge%excess)
        if (draw >= class%size) return
        target = members(class%origin + number*class%size + int(draw, lk))
      end associate
    end associate
    if (state(target) /= 0) target = 0
  end subroutine tick_counted

end module hypersis_counted
