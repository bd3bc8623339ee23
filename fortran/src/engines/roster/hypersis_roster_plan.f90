!> The clocks of the roster engine: which hyperedges an infected node tries, and what a try does.
!>
!> With i members infected and s susceptible, a hyperedge must infect at s lambda(i) in all. So each infected member
!> tries it at a rate that bounds s lambda(i) / i, and a try succeeds in proportion. That rate is rounded up to whole
!> clocks, all of one rate. A node's clocks are cut into chunks, and only a hub has more than one.
module hypersis_roster_plan
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: model_t, least_rate, rates_by_others
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_status, only: status_t, check_allocation, decimal, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: roster_plan_t, class_t, slot_t, plan_roster, assign_clocks

  integer(ik), parameter, public :: widest = 4  !! hyperedges up to this size are read with no branch
  integer(ik), parameter :: largest = 4096      !! the greatest size that is read at a try; larger ones must be counted
  real(dp), parameter, public :: tick_work = 14, scan_work = 0.6_dp, wide_work = 18, count_work = 18
  real(dp), parameter, public :: never = 1e200_dp  !! a scale that no try gets past

  integer(ik), parameter, public :: first_chunk = 0, further_chunk = 1

  type :: slot_t
    integer(ik) :: owner
    integer(ik) :: start, n_clocks  !! in `clocks`
    integer(ik) :: kind             !! one of the two above, or the place of a counted hyperedge, which is greater
  end type slot_t

  !> A try with the draw v in [0, 1) infects susceptible member number `int(v*scale(i))`, from 0, if there is one.
  !> The tick of a counted hyperedge infects member number `int(v*scale(i))`, if there is one and it is susceptible.
  type :: class_t
    integer(lk) :: origin = 0   !! hyperedge e starts at `origin + e*size` in `members`
    integer(ik) :: size = 0
    integer(ik) :: row = 0      !! where its scales start
    integer(ik) :: last_edge = 0
    integer(ik) :: least = 0    !! the fewest infected members with which it infects
    integer(ik) :: n_slots = 0  !! of a counted hyperedge that is active
  end type class_t

  type :: roster_plan_t
    real(dp) :: clock_rate = 0
    integer(ik) :: chunk_size = 0              !! of a node's first chunk, whose slot also holds its recovery
    integer(ik) :: further_size = 0            !! of the others, which have clocks in place of that
    integer(ik) :: first_counted = 0           !! size class; these have no clocks
    integer :: chunk_bits = 0                  !! the starts of two further chunks differ above so many bits
    !> The upper bounds of arrays, so that the procedures that run for each event need no descriptors.
    integer(lk) :: n_nodes = 0, n_members = 0, last_slot = 0, last_listed = 0
    real(dp) :: slot_rate = 0, slot_size = 0   !! the second is in clocks
    real(dp) :: link_chance = 0                !! that a try infects the other end
    real(dp), allocatable :: try_rates(:)      !! by size class
    real(dp) :: work_per_event = huge(1.0_dp)  !! a guess
    type(class_t), allocatable :: classes(:)
    integer :: class_bits = 0                  !! the wide hyperedges are cut into runs of 2**class_bits,
    integer(ik) :: class_near(0:4095) = 1      !! and this is the size class at the start of each
    real(dp), allocatable :: scales(:)
    integer(ik), allocatable :: clocks(:)      !! their hyperedges, or minus the other end of a link; 0 at each end
    integer(ik), allocatable :: last(:)        !! where the clocks of each node end, from -1
    !> The narrow size classes, from 0 for none: where each ends, and as in `class_t`.
    integer(ik) :: borders(widest - 1) = 0, sizes(0:widest - 1) = 0
    integer(lk) :: origins(0:widest - 1) = 1 - widest
    !> By 16 times such a class, plus the bits of the states that were read.
    real(dp) :: narrow_scales(0:16*widest - 1) = never
    integer(i1) :: nth_susceptible(0:widest - 1, 0:16*widest - 1) = widest  !! its place; `widest` if there is none
  end type roster_plan_t

contains

  !> Chooses the rate of a clock, and guesses the cost, with no pass over the hypergraph.
  pure subroutine plan_roster(plan, graph, model)
    type(roster_plan_t), intent(out) :: plan
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model

    real(dp), allocatable :: rates(:, :)
    real(dp), dimension(graph%n_classes) :: degrees, costs, clocks, peaks
    real(dp) :: least, trial, work, saved, slots
    integer(ik) :: c, n, i

    allocate (plan%try_rates(graph%n_classes))
    do c = 1, graph%n_classes
      n = graph%sizes(c)
      rates = rates_by_others(model, graph, c)
      peaks(c) = maxval(rates(:, 1))
      plan%try_rates(c) = 0
      do i = 1, n - 1
        plan%try_rates(c) = max(plan%try_rates(c), (n - i)*rates(i + 1, 1)/i)
      end do
    end do
    degrees = real(graph%rows(2:) - graph%rows(:graph%n_classes), dp)/graph%n_nodes
    costs = tick_work + merge(wide_work + scan_work*graph%sizes, wide_work/2*min(graph%sizes - 2, 1), graph%sizes > widest)

    ! Keep counts from the size at which that saves most. Were all active, their slots may be as many as the incidences.
    plan%first_counted = graph%n_classes + 1_ik
    saved = model%alpha*tick_work/4
    work = 0
    slots = 0
    do c = graph%n_classes, count(graph%sizes <= widest) + 1, -1
      work = work + degrees(c)*(plan%try_rates(c)*costs(c) - 2*model%alpha*count_work)
      slots = slots + degrees(c)*peaks(c)
      if (slots >= model%alpha*(1 + sum(degrees))) exit
      if (work <= saved .and. graph%sizes(c) <= largest) cycle
      saved = work
      plan%first_counted = c
    end do
    plan%try_rates(plan%first_counted:) = 0

    ! A rate that divides those of the common classes wastes least. Memory allows half as many clocks again as incidences.
    least = 0
    if (any(plan%try_rates > 0)) least = huge(least)
    plan%clock_rate = least_rate
    do c = 1, min(graph%n_classes, 8) + 24
      trial = maxval([0.0_dp, plan%try_rates])*0.6_dp**(c - min(graph%n_classes, 8) - 1)
      if (c <= min(graph%n_classes, 8)) trial = plan%try_rates(c)
      if (trial <= 0) cycle
      clocks = clocks_for(plan%try_rates, trial)
      work = trial*sum(degrees*clocks*costs)
      if (work >= least .or. sum(degrees*clocks) > 1.5_dp*sum(degrees)) cycle
      least = work
      plan%clock_rate = trial
    end do
    if (any(plan%try_rates > 0 .and. graph%sizes > largest)) return
    if (2*(real(graph%rows(graph%n_classes + 1), dp) + graph%n_nodes) > huge(1_ik)) return
    ! One infection makes two real events, and lasts 1/alpha.
    plan%work_per_event = tick_work + min(least, 1e150_dp)/max(2*model%alpha, 1e-150_dp) &
                          + count_work*sum(degrees(plan%first_counted:))
  end subroutine plan_roster

  elemental real(dp) function clocks_for(try_rate, clock_rate) result(clocks)
    real(dp), intent(in) :: try_rate, clock_rate

    clocks = aint(try_rate/clock_rate)
    if (clocks*clock_rate < try_rate*(1 - 4*epsilon(try_rate))) clocks = clocks + 1
  end function clocks_for

  pure subroutine assign_clocks(plan, graph, model, status)
    type(roster_plan_t), intent(inout), target :: plan
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: each(:)
    real(dp), allocatable :: rates(:, :)
    integer(lk) :: k, row
    integer(ik) :: c, n, edge, node, total
    integer :: stat

    if (plan%work_per_event >= huge(1.0_dp)) then
      call fail(status, status_bad_argument, "roster cannot take such high rates in hyperedges of more than " &
                //decimal(largest)//" nodes, nor a billion incidences; use auto")
      return
    end if
    allocate (each, source=int(clocks_for(plan%try_rates, plan%clock_rate), ik))
    total = int(sum(each*(graph%rows(2:) - graph%rows(:graph%n_classes))), ik)
    allocate (plan%clocks(0:total + 1), plan%last(-1:graph%n_nodes), plan%classes(graph%n_classes), &
              plan%scales(sum(graph%sizes + 1_lk)), stat=stat)
    call check_allocation(stat, "the engine's clocks", status)
    if (failed(status)) return
    call prefer_huge_pages(c_loc(plan%clocks), 4_lk*total)
    call prefer_huge_pages(c_loc(plan%last), 4_lk*graph%n_nodes)

    plan%scales = never
    plan%last = 0
    n = 1
    do c = 1, graph%n_classes
      plan%classes(c) = class_t(graph%rows(c) - (graph%edges_before(c) + 1_lk)*graph%sizes(c), graph%sizes(c), n, &
                                graph%edges_before(c + 1))
      rates = rates_by_others(model, graph, c)
      call set_scales(plan%scales(n + 1:n + graph%sizes(c) - 1), rates, each(c)*plan%clock_rate)
      plan%classes(c)%least = findloc(rates(2:, 1) > 0, .true., dim=1, kind=ik)
      n = n + graph%sizes(c) + 1_ik
      if (graph%sizes(c) <= widest) call add_narrow(plan, c)
      if (graph%sizes(c) == 2 .and. each(c) > 0) plan%link_chance = rates(2, 1)/(each(c)*plan%clock_rate)
      do k = graph%rows(c), merge(graph%rows(c + 1) - 1, 0_lk, each(c) > 0)
        plan%last(graph%members(k)) = plan%last(graph%members(k)) + each(c)
      end do
    end do
    plan%class_bits = max(0, 20 - leadz(graph%n_edges - plan%borders(3)))
    do c = 1, graph%n_classes
      if (graph%edges_before(c) > plan%borders(3)) then
        plan%class_near(shiftr(graph%edges_before(c) - plan%borders(3), plan%class_bits) + 1:) = c
      end if
    end do
    call cut_chunks(plan, graph%n_nodes, model%alpha, status)
    if (failed(status)) return
    do c = plan%first_counted, graph%n_classes
      rates = rates_by_others(model, graph, c)
      associate (class => plan%classes(c), slot_rate => plan%slot_rate)
        class%n_slots = ceiling(class%size*maxval(rates(:, 1))/slot_rate, ik)
        plan%last_slot = plan%last_slot + class%n_slots*int(class%last_edge - graph%edges_before(c), lk)
        where (rates(:, 1) > 0) plan%scales(class%row:class%row + class%size - 1) = class%n_slots*slot_rate/rates(:, 1)
      end associate
    end do

    plan%n_nodes = graph%n_nodes
    plan%n_members = ubound(graph%members, dim=1, kind=lk)
    plan%last_listed = shiftr(total, plan%chunk_bits)
    total = 0
    do node = 1, graph%n_nodes
      total = total + plan%last(node)
      plan%last(node) = total - plan%last(node)
    end do
    plan%clocks([0_ik, total + 1_ik]) = 0
    do c = 1, graph%n_classes
      do n = 1, each(c)
        do edge = graph%edges_before(c) + 1, graph%edges_before(c + 1)
          row = plan%classes(c)%origin + int(edge, lk)*graph%sizes(c)
          do k = 0, graph%sizes(c) - 1
            node = graph%members(row + k)
            plan%last(node) = plan%last(node) + 1
            plan%clocks(plan%last(node)) = edge
            if (graph%sizes(c) == 2) plan%clocks(plan%last(node)) = -graph%members(row + 1 - k)
          end do
        end do
      end do
    end do
  end subroutine assign_clocks

  pure subroutine set_scales(scales, rates, try_rate)
    real(dp), intent(inout) :: scales(:)  !! by the number infected, from 1
    real(dp), intent(in) :: rates(:, :), try_rate

    integer :: i

    do i = 1, size(scales)
      if (rates(i + 1, 1) > 0) scales(i) = min(i*try_rate/rates(i + 1, 1), never)
    end do
  end subroutine set_scales

  pure subroutine add_narrow(plan, c)
    type(roster_plan_t), intent(inout) :: plan
    integer(ik), intent(in) :: c

    integer(ik) :: pattern, states, place

    plan%borders(c:) = plan%classes(c)%last_edge
    plan%sizes(c) = plan%classes(c)%size
    plan%origins(c) = plan%classes(c)%origin
    do pattern = 0, 15
      states = ibits(pattern, 0, plan%sizes(c))
      plan%narrow_scales(16*c + pattern) = plan%scales(plan%classes(c)%row + popcnt(states))
      do place = 0, merge(plan%sizes(c) - 1, -1, states > 0)
        if (btest(states, place)) cycle
        plan%nth_susceptible(place - popcnt(ibits(states, 0, place)), 16*c + pattern) = int(place, i1)
      end do
    end do
  end subroutine add_narrow

  !> Long chunks leave small nodes with unused clocks, and short ones give the hubs many. `last` still holds counts.
  pure subroutine cut_chunks(plan, n_nodes, alpha, status)
    type(roster_plan_t), intent(inout) :: plan
    integer(ik), intent(in) :: n_nodes
    real(dp), intent(in) :: alpha
    type(status_t), intent(inout) :: status

    integer(lk), allocatable :: nodes_with(:)
    real(dp) :: least, work, further
    integer(ik) :: trial, spare, n, node
    integer :: stat

    allocate (nodes_with(0:maxval(plan%last)), source=0_lk, stat=stat)
    call check_allocation(stat, "the engine's clocks", status)
    if (failed(status)) return
    do node = 1, n_nodes
      nodes_with(plan%last(node)) = nodes_with(plan%last(node)) + 1
    end do
    spare = int(min(alpha/plan%clock_rate, real(ubound(nodes_with, dim=1), dp)), ik)
    least = huge(least)
    trial = 1
    do while (trial <= ubound(nodes_with, dim=1))
      work = 0
      do n = 1, ubound(nodes_with, dim=1)  ! a node is infected about as often as it has clocks
        further = (n - 1 + spare)/(trial + spare)
        work = work + real(nodes_with(n), dp)*n*((1 + further)*(alpha + trial*plan%clock_rate) &
                                                 + alpha*(further + min(further, 1.0_dp)))
      end do
      if (work < least) plan%chunk_size = trial
      least = min(least, work)
      trial = trial + 1_ik + trial/16_ik
    end do

    plan%further_size = plan%chunk_size + spare
    plan%chunk_bits = max(31 - leadz(plan%chunk_size), 0)
    plan%last_slot = n_nodes + sum(n_further(plan, plan%last))
    plan%slot_rate = alpha + plan%chunk_size*plan%clock_rate
    plan%slot_size = plan%chunk_size + alpha/plan%clock_rate
  end subroutine cut_chunks

  !> The further chunks of a node with this many clocks.
  elemental integer(ik) function n_further(plan, n_clocks)
    type(roster_plan_t), intent(in) :: plan
    integer(ik), intent(in) :: n_clocks

    n_further = 0
    if (n_clocks > plan%chunk_size) n_further = (n_clocks - plan%chunk_size - 1_ik)/plan%further_size + 1_ik
  end function n_further

end module hypersis_roster_plan
