!> A hypergraph whose members can move, and which counts those of each compartment in each hyperedge.
!>
!> A membership is numbered as in `graph%incident`, and has a place in its hyperedge. A large hyperedge is sorted by
!> compartment, with compartment 0 last, so that drawing a member of one never costs its size.
module hypersis_members
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: i1, ik, lk
  use hypersis_random, only: rng_t, one_of
  use hypersis_status, only: status_t, check_allocation
  implicit none (type, external)
  private
  public :: members_t, place_t, create_members, lay_out, change_state, tidy, count_in, pick, move_member

  integer(ik), parameter :: largest_unsorted = 16

  type :: group_t
    integer(lk) :: before = 0     !! its places follow this one
    integer(ik) :: size = 0, room = 0
    logical :: sorted = .false.
    logical :: touched = .false.  !! whether a member has changed since it was tidied
  end type group_t

  type :: place_t
    integer(ik) :: node, membership
  end type place_t

  type :: membership_t
    integer(ik) :: group, place
    integer(ik) :: home  !! its place while all are in compartment 0
  end type membership_t

  type :: members_t
    integer(ik) :: max_size = 0  !! 0 if nobody moves
    integer(lk) :: n_taken = 0
    type(group_t), allocatable :: groups(:)
    integer(ik), allocatable :: held(:, :)  !! by compartment, from 0, and hyperedge
    type(place_t), allocatable :: places(:)
    type(membership_t), allocatable :: memberships(:)
  end type members_t

contains

  pure subroutine create_members(self, graph, n_compartments, max_size, status)
    type(members_t), intent(out) :: self
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: n_compartments, max_size
    type(status_t), intent(inout) :: status

    integer(lk) :: n_places
    integer :: stat

    self%max_size = max_size
    n_places = graph%last_incident(graph%n_nodes)
    ! What `lay_out` can take, and half as much again for the hyperedges that outgrow their room.
    if (max_size > 0) n_places = min(3*n_places + 6_lk*graph%n_edges, 2_lk*max_size*graph%n_edges)
    allocate (self%groups(graph%n_edges), self%held(0:n_compartments - 1, graph%n_edges), self%places(n_places), &
              self%memberships(graph%last_incident(graph%n_nodes)), stat=stat)
    call check_allocation(stat, "the engine's hypergraph", status)
  end subroutine create_members

  !> Lays out the hyperedges afresh, from the `group` of each membership.
  pure subroutine lay_out(self, graph, state)
    type(members_t), intent(inout) :: self
    type(graph_t), intent(in) :: graph
    integer(i1), intent(in) :: state(:)

    integer(ik) :: edge, node, k

    self%groups = group_t()
    self%held = 0
    do k = 1, size(self%memberships, kind=ik)
      self%groups(self%memberships(k)%group)%room = self%groups(self%memberships(k)%group)%room + 1
    end do
    self%n_taken = 0
    do edge = 1, graph%n_edges
      associate (group => self%groups(edge))
        if (self%max_size > 0) group%room = roomier(self, group%room)
        group%sorted = group%room > largest_unsorted
        group%before = self%n_taken
        self%n_taken = self%n_taken + group%room
      end associate
    end do
    do node = 1, graph%n_nodes
      do k = int(graph%last_incident(node - 1), ik) + 1, int(graph%last_incident(node), ik)
        call append(self, place_t(node, k), state(node))
        self%memberships(k)%home = self%memberships(k)%place
      end do
    end do
  end subroutine lay_out

  !> For a run of memberships, all of one node.
  pure subroutine change_state(self, first, last, old, new)
    type(members_t), intent(inout) :: self
    integer(ik), value :: first, last
    integer(i1), value :: old, new

    integer(ik) :: k, edge
    logical :: any_sorted

    any_sorted = .false.
    do k = first, last
      edge = self%memberships(k)%group
      self%held(old, edge) = self%held(old, edge) - 1
      self%held(new, edge) = self%held(new, edge) + 1
      self%groups(edge)%touched = .true.
      any_sorted = any_sorted .or. self%groups(edge)%sorted
    end do
    if (.not. any_sorted) return
    do k = first, last
      if (self%groups(self%memberships(k)%group)%sorted) call sort_in(self, k, rank_of(self, old), rank_of(self, new))
    end do
  end subroutine change_state

  !> The member, which is counted already, crosses each border between the two compartments by one swap.
  pure subroutine sort_in(self, membership, from, to)
    type(members_t), intent(inout) :: self
    integer(ik), value :: membership, from, to

    integer(ik) :: border, c

    associate (held => self%held(1:, self%memberships(membership)%group))
      border = sum(held(:from - 1))
      do c = from, to - 1
        border = border + held(c)
        call swap(self, membership, border + 1_ik)
      end do
      do c = from - 1, to, -1
        call swap(self, membership, border)
        border = border - held(c)
      end do
    end associate
  end subroutine sort_in

  pure integer(ik) function rank_of(self, compartment)
    type(members_t), intent(in) :: self
    integer(i1), value :: compartment

    rank_of = merge(size(self%held, 1, kind=ik), int(compartment, ik), compartment == 0)
  end function rank_of

  !> Puts a hyperedge whose members have not moved back as it was when all were in compartment 0.
  pure subroutine tidy(self, edge)
    type(members_t), intent(inout) :: self
    integer(ik), value :: edge

    integer(ik) :: place, k

    associate (group => self%groups(edge))
      do place = 1, merge(group%size, 0_ik, group%sorted)
        do
          k = self%places(group%before + place)%membership
          if (self%memberships(k)%home == place) exit
          call swap(self, k, self%memberships(k)%home)
        end do
      end do
      group%touched = .false.
      self%held(:, edge) = 0
      self%held(0, edge) = group%size
    end associate
  end subroutine tidy

  !> The members in a set of compartments.
  pure integer(ik) function count_in(self, edge, compartments) result(n)
    type(members_t), intent(in) :: self
    integer(ik), value :: edge
    integer(lk), value :: compartments

    n = 0
    do while (compartments /= 0)
      n = n + self%held(trailz(compartments), edge)
      compartments = ibclr(compartments, trailz(compartments))
    end do
  end function count_in

  !> A uniform choice among the members in a compartment. There must be one.
  type(place_t) function pick(self, edge, wanted, state, rng) result(member)
    type(members_t), intent(in) :: self
    integer(ik), value :: edge, wanted
    integer(i1), intent(in) :: state(:)
    type(rng_t), intent(inout) :: rng

    integer(lk) :: skipped
    integer(ik) :: choices

    skipped = self%groups(edge)%before
    choices = self%groups(edge)%size
    if (self%groups(edge)%sorted) then
      skipped = skipped + sum(self%held(1:rank_of(self, int(wanted, i1)) - 1, edge))
      choices = self%held(wanted, edge)
    end if
    do
      member = self%places(skipped + one_of(rng, choices))
      if (state(member%node) == wanted) exit
    end do
  end function pick

  pure subroutine move_member(self, graph, member, target, state)
    type(members_t), intent(inout) :: self
    type(graph_t), intent(in) :: graph
    type(place_t), value :: member
    integer(ik), value :: target  !! must not be full
    integer(i1), intent(in) :: state(:)

    type(group_t) :: old
    integer(ik) :: place, source

    source = self%memberships(member%membership)%group
    call change_state(self, member%membership, member%membership, state(member%node), 0_i1)
    call swap(self, member%membership, self%groups(source)%size)
    self%groups(source)%size = self%groups(source)%size - 1
    self%held(0, source) = self%held(0, source) - 1
    self%memberships(member%membership)%group = target
    associate (group => self%groups(target))
      if (group%size == group%room) then
        group%room = roomier(self, group%room)
        if (self%n_taken + group%room > size(self%places, kind=lk)) then
          call lay_out(self, graph, state)  ! only after moves in proportion to its cost
          return
        end if
        old = group
        group = group_t(self%n_taken, 0, old%room, old%room > largest_unsorted)
        self%n_taken = self%n_taken + group%room
        self%held(:, target) = 0
        do place = 1, old%size
          call append(self, (self%places(old%before + place)), state(self%places(old%before + place)%node))
        end do
      end if
    end associate
    call append(self, member, state(member%node))
  end subroutine move_member

  pure integer(ik) function roomier(self, n)
    type(members_t), intent(in) :: self
    integer(ik), intent(in) :: n

    roomier = int(min(2_lk*n + 4, int(self%max_size, lk)), ik)
  end function roomier

  pure subroutine append(self, member, state)
    type(members_t), intent(inout) :: self
    type(place_t), intent(in) :: member
    integer(i1), value :: state

    associate (edge => self%memberships(member%membership)%group)
      self%groups(edge)%size = self%groups(edge)%size + 1
      self%held(0, edge) = self%held(0, edge) + 1
      self%places(self%groups(edge)%before + self%groups(edge)%size) = member
      self%memberships(member%membership)%place = self%groups(edge)%size
    end associate
    if (state /= 0) call change_state(self, member%membership, member%membership, 0_i1, state)
  end subroutine append

  !> With whoever has this place in the same hyperedge.
  pure subroutine swap(self, membership, place)
    type(members_t), intent(inout) :: self
    integer(ik), value :: membership, place

    type(place_t) :: other

    associate (mine => self%memberships(membership)%place, before => self%groups(self%memberships(membership)%group)%before)
      other = self%places(before + place)
      self%places(before + place) = self%places(before + mine)
      self%places(before + mine) = other
      self%memberships(other%membership)%place = mine
      mine = place
    end associate
  end subroutine swap

end module hypersis_members
