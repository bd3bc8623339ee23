!> The kinds of tick. A *tag* has the clocks of one lane and one size class, and says where their nodes are.
!>
!> They differ by an *item*, counted from 0: a node, a hyperedge or, for the large hyperedges of the fixed clock, a member.
!> A hyperedge is *small* if a tick reads all its members, and otherwise keeps a count. Masks are -1 or 0, so that one
!> loop serves all tags.
module hypersis_tags
  use hypersis_graph, only: graph_t, overhang
  use hypersis_incidence, only: n_fields
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_lanes, only: lane_t, find_lanes, lane_rates, rank_patterns
  use hypersis_model, only: model_t
  implicit none (type, external)
  private
  public :: layout_t, tag_t, plan_layout, acting_compartments, edge_of

  integer(ik), parameter, public :: width = 4  !! the most members of a small hyperedge
  integer(lk), parameter :: most_outcomes = 25000000, most_tags = 2**15 - 1, most_patterns = 1296

  !> Tag 0 does nothing. It fills 128 bytes, so that a shift finds one.
  type :: tag_t
    integer(ik) :: wanted(width) = 0     !! a mask for each member whose state is read
    integer(lk) :: first = 1 - overhang  !! an item's members start at `first + item*stride`; by default, dummies
    integer(lk) :: stride = 0
    real(dp) :: choices = 1              !! what a tick draws from: items on the fixed clock, and targets on the roster
    real(dp) :: slope = 0, intercept = 0 !! on the fixed clock, an item's count has the place `int(item*slope + intercept)`
    real(dp) :: top = 0                  !! the greatest rate of a proposal, before weights and factors
    integer(ik) :: own = -1              !! a mask: the target is the node whose clock it is
    integer(ik) :: sent = 0              !! a mask: a member in `by` holds the clock, and proposes another
    integer(ik) :: direct = 0            !! a mask: the item is the target, at the far end of a link
    integer(ik) :: large = 0             !! a mask: its hyperedges keep counts,
    integer(ik) :: counts = 0            !! from here on, and less `least`
    integer(ik) :: least = 0             !! on the roster, the count from which a hyperedge holds clocks itself
    integer(ik) :: position = 0          !! on the fixed clock, that of the target among the members, or its rank
    logical :: ranked = .false.
    integer(ik) :: lane = 0, size_class = 0, size = 0, n_items = 0
    integer(lk) :: padding(2) = 0
  end type tag_t

  type :: layout_t
    logical :: on_roster = .false.
    logical :: fits = .true.
    logical :: reads_members = .true.        !! on the roster, none need be read if all clocks are direct or own
    type(lane_t), allocatable :: lanes(:)
    type(tag_t), allocatable :: tags(:)
    integer(ik) :: first_large = 1           !! the first size class that keeps counts
    integer(ik) :: n_places = 0              !! in the counts of one lane, with the dummies of `hypersis_incidence`
    integer(ik), allocatable :: counting(:)  !! the lanes that have counts, in their order there
  end type layout_t

contains

  pure subroutine plan_layout(self, graph, model, on_roster, logged)
    type(layout_t), intent(out) :: self
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    logical, intent(in) :: on_roster
    logical, intent(in) :: logged  !! if not, the roster's clock of a link need only know its far end

    type(tag_t), allocatable :: found(:)
    type(tag_t) :: tag
    integer(ik) :: l, c, n

    self%on_roster = on_roster
    call find_lanes(model, on_roster, self%lanes)
    associate (n_contagions => count(.not. self%lanes%own, kind=lk))
      associate (n_tags => size(self%lanes) + n_contagions*(graph%n_classes + width**2/2))
        self%fits = (graph%rows(graph%n_classes + 1) + graph%n_nodes)*max(n_contagions, 1_lk) < huge(1_ik) .and. &
                    sum(int(self%lanes%n_codes, lk), .not. self%lanes%own)*sum(graph%sizes + 1_lk) < most_outcomes .and. &
                    n_tags < most_tags
        if (.not. self%fits) return
        allocate (found(0:n_tags), self%counting(0))
      end associate
    end associate
    self%first_large = count(graph%sizes <= width, kind=ik) + 1_ik
    self%n_places = graph%n_edges - graph%edges_before(self%first_large) + n_fields + 1_ik
    found(0)%n_items = graph%n_nodes
    n = 0
    do l = 1, size(self%lanes, kind=ik)
      do c = merge(0, 1, self%lanes(l)%own), merge(0_ik, graph%n_classes, self%lanes(l)%own)
        tag = new_tag(graph, model, self%lanes(l), l, c)
        if (tag%top <= 0) cycle
        if (tag%large /= 0) then
          if (all(self%counting /= l)) self%counting = [self%counting, l]
          tag%counts = (size(self%counting, kind=ik) - 1_ik)*self%n_places + n_fields + 1_ik + graph%edges_before(c) &
                       - graph%edges_before(self%first_large)
        end if
        if (c > 0 .and. on_roster) call put_on_roster(tag, graph, model, self%lanes(l), tag%size == 2 .and. .not. logged)
        n = n + 1_ik
        found(n) = tag
        if (c > 0 .and. .not. on_roster) call put_on_clock(found, n, model, self%lanes(l))
      end do
    end do
    allocate (self%tags(0:n), source=found(:n))
    if (.not. on_roster) self%tags%choices = self%tags%n_items
    if (size(self%counting) == 0) self%first_large = graph%n_classes + 1_ik
    self%reads_members = any(self%tags%stride > 0)
  end subroutine plan_layout

  pure type(tag_t) function new_tag(graph, model, lane, number, c) result(tag)
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    integer(ik), intent(in) :: number, c  !! of the lane, and of the size class; 0 for nodes on their own

    tag = tag_t(lane=number, size_class=c, n_items=graph%n_nodes)
    if (c > 0) then
      tag%own = 0
      tag%size = graph%sizes(c)
      tag%first = graph%rows(c)
      tag%stride = tag%size
      tag%n_items = graph%edges_before(c + 1) - graph%edges_before(c)
      if (tag%size <= width) tag%wanted(:tag%size) = -1
      if (tag%size > width) tag%large = -1
    end if
    call lane_rates(model, lane, tag%size, .false., tag%top, tag%least)
  end function new_tag

  !> A small hyperedge has a clock for its fastest member, one for the second, and so on. That takes fewer than one for
  !> each member, since those who count are seldom targets too. With factors or many codes, it does have one for each.
  pure subroutine put_on_clock(tags, last, model, lane)
    type(tag_t), intent(inout) :: tags(0:)
    integer(ik), intent(inout) :: last  !! the tag in question, after which others may be added
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane

    type(tag_t) :: tag
    real(dp), allocatable :: rates(:, :)
    integer(ik), allocatable :: positions(:, :)
    integer(ik) :: j

    tag = tags(last)
    tag%least = 0
    if (tag%large /= 0) then
      tag%slope = 1.0_dp/tag%size
      tag%intercept = tag%counts + 0.5_dp/tag%size  ! well clear of a whole number
      tag%stride = 1
      tag%n_items = tag%n_items*tag%size
      tags(last) = tag
      return
    end if
    tag%ranked = lane%factors == 0 .and. int(lane%n_codes, lk)**tag%size <= most_patterns
    if (tag%ranked) call rank_patterns(model, lane, tag%size, rates, positions)
    last = last - 1_ik
    do j = 0, tag%size - 1
      tag%position = j
      if (tag%ranked) tag%top = maxval(rates(:, j))
      if (tag%top <= 0) exit
      last = last + 1_ik
      tags(last) = tag
    end do
  end subroutine put_on_clock

  !> A large hyperedge with a threshold holds its clocks itself, which then cost nothing while it is idle. One whose
  !> rate grows with the count is better served by its members.
  pure subroutine put_on_roster(tag, graph, model, lane, direct)
    type(tag_t), intent(inout) :: tag
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    logical, intent(in) :: direct

    real(dp) :: top_sent
    integer(ik) :: least

    call lane_rates(model, lane, tag%size, .true., top_sent, least)
    tag%choices = tag%size
    if (tag%large /= 0 .and. tag%size*tag%top <= 2*top_sent*least*(tag%size - 1)) return
    tag%sent = -1
    tag%choices = tag%size - 1
    tag%top = top_sent
    tag%least = 0
    if (direct) tag = tag_t(own=0, sent=-1, direct=-1, lane=tag%lane, size_class=tag%size_class, size=2, &
                            n_items=graph%n_nodes + 1_ik, top=top_sent)
  end subroutine put_on_roster

  !> On the roster, those in which a node has a use for its chunks. Merely counting towards a threshold is none.
  pure integer(lk) function acting_compartments(self) result(acting)
    type(layout_t), intent(in) :: self

    integer :: t

    acting = 0
    do t = 1, ubound(self%tags, dim=1)
      associate (lane => self%lanes(self%tags(t)%lane))
        if (lane%list == 0 .and. self%tags(t)%least == 0) acting = ior(acting, merge(lane%sources, lane%by, lane%own))
      end associate
    end do
  end function acting_compartments

  !> Within its size class, from 0.
  pure integer(ik) function edge_of(tag, item)
    type(tag_t), intent(in) :: tag
    integer(ik), value :: item

    edge_of = item
    if (tag%slope > 0) edge_of = item/tag%size
  end function edge_of

end module hypersis_tags
