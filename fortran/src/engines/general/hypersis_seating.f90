!> A hypergraph whose members can move, and which counts the infected and the immune in each hyperedge.
!>
!> A membership is numbered as in `graph%incident`, and has a seat in its hyperedge. A large hyperedge seats the
!> infected first, then the immune, then the susceptible, so that drawing one of a kind never costs its size.
module hypersis_seating
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: i1, ik, lk
  use hypersis_random, only: rng_t, one_of
  use hypersis_status, only: status_t, check_allocation
  implicit none (type, external)
  private
  public :: seating_t, group_t, create_seating, seat_all, change_phase, tidy, pick, move_member

  integer(i1), parameter, public :: susceptible = 0, infected = 1, immune = 2
  integer(ik), parameter :: largest_unsorted = 16

  type :: group_t
    integer(lk) :: before = 0  !! its seats follow this one
    integer(ik) :: size = 0, room = 0, n_infected = 0, n_immune = 0
    logical :: sorted = .false.
    logical :: touched = .false.  !! whether a member has changed since it was tidied
  end type group_t

  type :: seat_t
    integer(ik) :: node, membership
  end type seat_t

  type :: membership_t
    integer(ik) :: group, place
    integer(ik) :: home  !! its place while all are susceptible
  end type membership_t

  type :: seating_t
    integer(ik) :: max_size = 0  !! 0 if nobody moves
    integer(lk) :: n_taken = 0
    type(group_t), allocatable :: groups(:)
    type(seat_t), allocatable :: seats(:)
    type(membership_t), allocatable :: memberships(:)
  end type seating_t

contains

  pure subroutine create_seating(self, graph, max_size, status)
    type(seating_t), intent(out) :: self
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: max_size
    type(status_t), intent(inout) :: status

    integer(lk) :: n_seats
    integer :: stat

    self%max_size = max_size
    n_seats = graph%last_incident(graph%n_nodes)
    ! What `seat_all` can take, and half as much again for the hyperedges that outgrow their room.
    if (max_size > 0) n_seats = min(3*n_seats + 6_lk*graph%n_edges, 2_lk*max_size*graph%n_edges)
    allocate (self%groups(graph%n_edges), self%seats(n_seats), self%memberships(graph%last_incident(graph%n_nodes)), stat=stat)
    call check_allocation(stat, "the engine's hypergraph", status)
  end subroutine create_seating

  !> Lays out the hyperedges afresh, from the `group` of each membership.
  pure subroutine seat_all(self, graph, phase)
    type(seating_t), intent(inout) :: self
    type(graph_t), intent(in) :: graph
    integer(i1), intent(in) :: phase(:)

    integer(ik) :: edge, node, k

    self%groups = group_t()
    do k = 1, size(self%memberships, kind=ik)
      self%groups(self%memberships(k)%group)%room = self%groups(self%memberships(k)%group)%room + 1
    end do
    self%n_taken = 0
    do edge = 1, graph%n_edges
      associate (group => self%groups(edge))
        if (self%max_size > 0) group%room = roomier(self, group%room)
        group%sorted = max(group%room, self%max_size) > largest_unsorted
        group%before = self%n_taken
        self%n_taken = self%n_taken + group%room
      end associate
    end do
    do node = 1, graph%n_nodes
      do k = int(graph%last_incident(node - 1), ik) + 1, int(graph%last_incident(node), ik)
        call append(self, seat_t(node, k), phase(node))
        self%memberships(k)%home = self%memberships(k)%place
      end do
    end do
  end subroutine seat_all

  pure subroutine change_phase(self, membership, old, new)
    type(seating_t), intent(inout) :: self
    integer(ik), value :: membership
    integer(i1), value :: old, new

    associate (group => self%groups(self%memberships(membership)%group))
      group%touched = .true.
      if (.not. group%sorted) then
        group%n_infected = group%n_infected + merge(1_ik, 0_ik, new == infected) - merge(1_ik, 0_ik, old == infected)
        group%n_immune = group%n_immune + merge(1_ik, 0_ik, new == immune) - merge(1_ik, 0_ik, old == immune)
        return
      end if
      if (old == infected) then
        call swap(self, membership, group%n_infected)
        group%n_infected = group%n_infected - 1
        group%n_immune = group%n_immune + 1
      end if
      if (old /= susceptible) then
        call swap(self, membership, group%n_infected + group%n_immune)
        group%n_immune = group%n_immune - 1
      end if
      if (new /= susceptible) then
        group%n_immune = group%n_immune + 1
        call swap(self, membership, group%n_infected + group%n_immune)
      end if
      if (new == infected) then
        group%n_infected = group%n_infected + 1
        group%n_immune = group%n_immune - 1
        call swap(self, membership, group%n_infected)
      end if
    end associate
  end subroutine change_phase

  !> Puts a hyperedge whose members have not moved back as it was when all were susceptible.
  pure subroutine tidy(self, edge)
    type(seating_t), intent(inout) :: self
    integer(ik), value :: edge

    integer(ik) :: place, k

    associate (group => self%groups(edge))
      do place = 1, merge(group%size, 0_ik, group%sorted)
        do
          k = self%seats(group%before + place)%membership
          if (self%memberships(k)%home == place) exit
          call swap(self, k, self%memberships(k)%home)
        end do
      end do
      group = group_t(group%before, group%size, group%room, sorted=group%sorted)
    end associate
  end subroutine tidy

  !> A uniform choice among the members that are `wanted`, susceptible or infected. There must be one.
  subroutine pick(self, edge, wanted, phase, rng, node, membership)
    type(seating_t), intent(in) :: self
    integer(ik), value :: edge
    integer(i1), value :: wanted
    integer(i1), intent(in) :: phase(:)
    type(rng_t), intent(inout) :: rng
    integer(ik), intent(out) :: node, membership

    integer(lk) :: seat
    integer(ik) :: skipped, choices

    associate (group => self%groups(edge))
      skipped = merge(group%n_infected + group%n_immune, 0_ik, group%sorted .and. wanted == susceptible)
      choices = merge(group%n_infected, group%size - skipped, group%sorted .and. wanted == infected)
      do
        seat = group%before + skipped + one_of(rng, choices)
        node = self%seats(seat)%node
        if (phase(node) == wanted) exit
      end do
    end associate
    membership = self%seats(seat)%membership
  end subroutine pick

  pure subroutine move_member(self, graph, node, membership, target, phase)
    type(seating_t), intent(inout) :: self
    type(graph_t), intent(in) :: graph
    integer(ik), value :: node, membership, target  !! the target must not be full
    integer(i1), intent(in) :: phase(:)

    integer(ik) :: place

    call change_phase(self, membership, phase(node), susceptible)
    associate (group => self%groups(self%memberships(membership)%group))
      call swap(self, membership, group%size)
      group%size = group%size - 1
    end associate
    self%memberships(membership)%group = target
    associate (group => self%groups(target))
      if (group%size == group%room) then
        group%room = roomier(self, group%room)
        if (self%n_taken + group%room > size(self%seats, kind=lk)) then
          call seat_all(self, graph, phase)  ! only after moves in proportion to its cost
          return
        end if
        do place = 1, group%size
          self%seats(self%n_taken + place) = self%seats(group%before + place)
        end do
        group%before = self%n_taken
        self%n_taken = self%n_taken + group%room
      end if
    end associate
    call append(self, seat_t(node, membership), phase(node))
  end subroutine move_member

  pure integer(ik) function roomier(self, n)
    type(seating_t), intent(in) :: self
    integer(ik), intent(in) :: n

    roomier = int(min(2_lk*n + 4, int(self%max_size, lk)), ik)
  end function roomier

  pure subroutine append(self, seat, phase)
    type(seating_t), intent(inout) :: self
    type(seat_t), intent(in) :: seat
    integer(i1), value :: phase

    associate (group => self%groups(self%memberships(seat%membership)%group))
      group%size = group%size + 1
      self%seats(group%before + group%size) = seat
      self%memberships(seat%membership)%place = group%size
    end associate
    if (phase /= susceptible) call change_phase(self, seat%membership, susceptible, phase)
  end subroutine append

  !> With whoever has this place in the same hyperedge.
  pure subroutine swap(self, membership, place)
    type(seating_t), intent(inout) :: self
    integer(ik), value :: membership, place

    type(seat_t) :: other

    associate (mine => self%memberships(membership)%place, before => self%groups(self%memberships(membership)%group)%before)
      other = self%seats(before + place)
      self%seats(before + place) = self%seats(before + mine)
      self%seats(before + mine) = other
      self%memberships(other%membership)%place = mine
      mine = place
    end associate
  end subroutine swap

end module hypersis_seating
