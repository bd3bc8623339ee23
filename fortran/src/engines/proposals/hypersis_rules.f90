!> What a tick does, as tables. Its *tag* says where its nodes are, and its chance is looked up by the compartment of
!> its target and by the members that count.
!>
!> A tag has the clocks of one lane and one size class. They differ by an *item*, counted from 0: a node, a hyperedge
!> or, for the large hyperedges of the fixed clock, a member. Masks are -1 or 0, so that one loop serves all tags.
module hypersis_rules
  use hypersis_graph, only: graph_t, overhang
  use hypersis_incidence, only: n_fields
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_lanes, only: lane_t, find_lanes, lane_rates, source_rates
  use hypersis_model, only: model_t, most_compartments
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: rules_t, tag_t, effect_t, plan_rules, fill_rules, edge_of

  integer(lk), parameter :: most_chances = 50000000, most_tags = 2**15 - 1

  !> Tag 0 does nothing.
  type :: tag_t
    integer(ik) :: wanted(0:overhang - 1) = 0  !! a mask for each member whose state is read
    integer(lk) :: first = 1 - overhang        !! an item's members start at `first + item*stride`; by default, dummies
    integer(ik) :: stride = 0
    integer(ik) :: position = 0                !! of the target among them, on the fixed clock
    real(dp) :: choices = 1                    !! what a tick draws from: items on the fixed clock, and targets on the roster
    real(dp) :: slope = 1                      !! hyperedges for each item
    integer(ik) :: own = -1                    !! a mask: the target is the node whose clock it is
    integer(ik) :: sent = 0                    !! a mask: a member in `by` holds the clock, and proposes another
    integer(ik) :: direct = 0                  !! a mask: the item is the target, at the far end of a link
    integer(ik) :: large = 0                   !! a mask: its hyperedges keep counts,
    integer(ik) :: counts = 0                  !! from here on, and less `least`
    integer(ik) :: least = 0                   !! on the roster, the count from which a hyperedge holds clocks itself
    integer(ik) :: effect = 0, chances = 0     !! where its tables are
    integer(ik) :: lane = 0, size_class = 0, size = 0, n_items = 0
    real(dp) :: top = 0                        !! the greatest rate of a proposal, before weights and factors
  end type tag_t

  !> By compartment. A lane has one for its sent tags, and one for the others.
  type :: effect_t
    integer(ik) :: counted(0:most_compartments - 1) = 0   !! the number of compartments if it is in `by`: a row of chances
    integer(ik) :: shift(0:most_compartments - 1) = 0     !! to the target of its transition
    integer(ik) :: sends(0:most_compartments - 1) = -1    !! a mask, for the holder
    integer(ik) :: transition(0:most_compartments - 1) = 0
  end type effect_t

  type :: rules_t
    logical :: on_roster = .false.
    logical :: fits = .true.
    type(lane_t), allocatable :: lanes(:)
    type(tag_t), allocatable :: tags(:)
    integer :: width = 0                         !! the states that a tick reads
    integer(ik) :: first_large = 1               !! the first size class that keeps counts
    integer(ik) :: n_places = 0                  !! in the counts of one lane, with the dummies of `hypersis_incidence`
    integer(ik), allocatable :: counting(:)      !! the effects of the lanes that have counts, in their order there
    type(effect_t), allocatable :: effects(:)
    integer(lk), allocatable :: chances(:)       !! a tick is accepted if 63 random bits fall below its own
  end type rules_t

contains

  pure subroutine plan_rules(self, graph, model, on_roster, logged)
    type(rules_t), intent(out) :: self
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    logical, intent(in) :: on_roster
    logical, intent(in) :: logged  !! if not, the roster's clock of a link need only know its far end

    type(tag_t), allocatable :: classes(:)
    integer(ik) :: l, c, j, n, n_counting

    self%on_roster = on_roster
    call find_lanes(model, on_roster, self%lanes)
    associate (n_contagions => count(.not. self%lanes%own, kind=lk))
      self%fits = (graph%rows(graph%n_classes + 1) + graph%n_nodes)*max(n_contagions, 1_lk) < huge(1_ik) .and. &
                  n_contagions*sum(graph%sizes + 1_lk)*model%n_compartments < most_chances .and. &
                  size(self%lanes) + n_contagions*(graph%n_classes + overhang**2/2) < most_tags
    end associate
    if (.not. self%fits) return
    allocate (classes(0))
    do l = 1, size(self%lanes, kind=ik)
      associate (own => self%lanes(l)%own)
        classes = [classes, (new_tag(graph, model, self%lanes(l), l, c), c=merge(0, 1, own), merge(0_ik, graph%n_classes, own))]
      end associate
    end do
    classes = pack(classes, classes%top > 0)
    call choose_width(self, graph, maxval([0_ik, classes%size]), on_roster .and. .not. logged)

    allocate (self%counting(0))
    do j = 1, size(classes, kind=ik)
      associate (tag => classes(j))
        if (tag%size_class == 0) cycle
        if (tag%size_class >= self%first_large) then
          if (all(self%counting /= tag%effect)) self%counting = [self%counting, tag%effect]
          n_counting = size(self%counting, kind=ik)
          tag%large = -1
          tag%counts = (n_counting - 1_ik)*self%n_places + n_fields + 1_ik + graph%edges_before(tag%size_class) &
                       - graph%edges_before(self%first_large)
        else
          tag%wanted(:min(tag%size, self%width) - 1) = -1
        end if
        if (on_roster) call put_on_roster(tag, graph, model, self%lanes(tag%lane), tag%size == 2 .and. .not. logged)
        if (on_roster .or. tag%large == 0) cycle
        tag%slope = 1.0_dp/tag%size
        tag%stride = 1
        tag%n_items = tag%n_items*tag%size
      end associate
    end do

    ! On the fixed clock, a small hyperedge has a tag for each position of the target.
    associate (copies => merge(classes%size, 1_ik, classes%wanted(0) /= 0 .and. .not. on_roster))
      allocate (self%tags(0:sum(copies)))
      self%tags(0)%n_items = graph%n_nodes
      n = 0
      do c = 1, size(classes, kind=ik)
        self%tags(n + 1:n + copies(c)) = classes(c)
        self%tags(n + 1:n + copies(c))%position = [(j, j=0, copies(c) - 1)]
        n = n + copies(c)
      end do
    end associate
    if (.not. on_roster) self%tags%choices = self%tags%n_items
    if (.not. on_roster) self%tags%least = 0
  end subroutine plan_rules

  pure type(tag_t) function new_tag(graph, model, lane, number, c) result(tag)
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    integer(ik), intent(in) :: number, c  !! of the lane, and of the size class; 0 for nodes on their own

    tag = tag_t(lane=number, effect=2*number, size_class=c, n_items=graph%n_nodes)
    if (c > 0) then
      tag%own = 0
      tag%size = graph%sizes(c)
      tag%first = graph%rows(c)
      tag%stride = tag%size
      tag%n_items = graph%edges_before(c + 1) - graph%edges_before(c)
    end if
    call lane_rates(model, lane, tag%size, .false., tag%top, tag%least)
  end function new_tag

  !> Reading eight states slows every tick, and pays only if it spares many counts.
  pure subroutine choose_width(self, graph, largest, direct_links)
    type(rules_t), intent(inout) :: self
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: largest  !! size that has clocks
    logical, intent(in) :: direct_links

    associate (between => graph%rows(count(graph%sizes <= overhang) + 1) - graph%rows(count(graph%sizes <= 4) + 1))
      self%width = merge(overhang, 4, largest > 4 .and. between > 1.5_dp*graph%n_nodes)
    end associate
    self%first_large = merge(count(graph%sizes <= self%width, kind=ik), graph%n_classes, largest > self%width) + 1_ik
    if (largest > self%width) self%n_places = graph%n_edges - graph%edges_before(self%first_large) + n_fields + 1_ik
    if (largest <= 2) self%width = merge(0, 2, direct_links)
  end subroutine choose_width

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
    tag%effect = tag%effect - 1_ik
    tag%choices = tag%size - 1
    tag%top = top_sent
    tag%least = 0
    if (.not. direct) return
    tag = tag_t(own=0, sent=-1, direct=-1, effect=tag%effect, lane=tag%lane, size_class=tag%size_class, size=2, &
                n_items=graph%n_nodes + 1_ik, top=top_sent)
  end subroutine put_on_roster

  pure subroutine fill_rules(self, model, proposed, status)
    type(rules_t), intent(inout) :: self
    type(model_t), intent(in) :: model
    real(dp), intent(in) :: proposed(0:)  !! by tag: the rate of a proposal, before weights and factors; no less than `top`
    type(status_t), intent(inout) :: status

    integer(ik) :: start, source, n_rows, k, l, t
    integer :: stat

    if (.not. self%fits) call fail(status, status_bad_argument, "this model has too many clocks here; use rate-classes")
    if (failed(status)) return
    k = model%n_compartments
    allocate (self%effects(0:2*size(self%lanes)), stat=stat)
    if (stat == 0) allocate (self%chances(0:k*sum(self%tags%size + 1_ik) - 1), source=0_lk, stat=stat)
    call check_allocation(stat, "the clocks", status)
    if (failed(status)) return
    do l = 1, size(self%lanes, kind=ik)
      do source = 0, k - 1
        t = self%lanes(l)%transition(source)
        self%effects(2*l - 1:2*l)%transition(source) = t
        if (t > 0) self%effects(2*l - 1:2*l)%shift(source) = model%transitions(t)%target - source
        self%effects(2*l - 1:2*l)%counted(source) = k*int(ibits(self%lanes(l)%by, source, 1), ik)
        self%effects(2*l - 1)%sends(source) = -int(ibits(self%lanes(l)%by, source, 1), ik)
      end do
    end do
    start = k
    do t = 1, ubound(self%tags, dim=1, kind=ik)
      associate (tag => self%tags(t), lane => self%lanes(self%tags(t)%lane))
        n_rows = merge(1_ik, tag%size + 1_ik, tag%direct /= 0)
        do source = 0, k - 1
          associate (rates => source_rates(model, lane, source, tag%size, tag%sent /= 0), &
                     skipped => merge(1 + int(ibits(lane%by, source, 1)), 0, tag%direct /= 0))  ! the holder counts, unread
            self%chances(start + source:start + k*n_rows - 1:k) = as_chance(rates(skipped + 1:skipped + n_rows)/proposed(t))
          end associate
        end do
        ! The dummies that it reads are in compartment 0.
        tag%chances = start + k*tag%least - count(tag%wanted(:self%width - 1) == 0, kind=ik)*self%effects(tag%effect)%counted(0)
        start = start + k*n_rows
      end associate
    end do
  end subroutine fill_rules

  elemental integer(lk) function as_chance(share)
    real(dp), intent(in) :: share

    as_chance = huge(1_lk)
    if (share < 1) as_chance = int(share*2.0_dp**63, lk)
  end function as_chance

  !> Within its size class, from 0. The half keeps the product well clear of a whole number.
  pure integer(ik) function edge_of(tag, item)
    type(tag_t), intent(in) :: tag
    integer(ik), value :: item

    edge_of = int((item + 0.5_dp)*tag%slope, ik)
  end function edge_of

end module hypersis_rules
