!> The engine for every table of transitions in continuous time.
!>
!> Each hyperedge and each node has the total rate of its events, in classes by powers of two, and is *charged* the top
!> of its class. One is drawn in proportion to its charge. A mark below that charge then picks one of its events, or
!> else a phantom.
module hypersis_general
  use hypersis_bins, only: add_up, draw
  use hypersis_books, only: books_t, build, edge_rate, largest_summed, node_rate, note_move, note_state, sum_of_factors
  use hypersis_engine, only: event_work, leg_work, visit_work
  use hypersis_epidemic, only: epidemic_t, add_node, is_beyond, is_extinct, list_infected, log_infection, note_outlook, set_state
  use hypersis_epidemic, only: wait_for_event
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_members, only: place_t, count_in, pick
  use hypersis_model, only: discrete_time, timing
  use hypersis_random, only: one_of, uniform
  use hypersis_targets, only: calm, draw_target, open
  use hypersis_transition, only: elsewhere
  implicit none (type, external)
  private
  public :: general_t, event_t, draw_event, apply_event, total_rate

  type :: event_t
    integer :: transition = 0  !! 0 for a phantom
    integer(ik) :: edge = 0    !! 0 if none is the cause
    type(place_t) :: member = place_t(0, 0)
  end type event_t

  type, extends(books_t) :: general_t
  contains
    procedure, nopass :: abilities
    procedure :: take_over
    procedure :: admit
    procedure :: advance
    procedure :: is_frozen
  end type general_t

contains

  pure integer function abilities()
    abilities = not(discrete_time + timing)
  end function abilities

  subroutine take_over(self, epidemic)
    class(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    if (self%n_reached > 0) call self%release(epidemic)
    if (self%stale) then
      call build(self)
      ! The first build of a run that needs no other is not counted, or the run would depend on those before it.
      if (self%restless) epidemic%work = epidemic%work + visit_work*size(self%members%memberships)
    end if
    call list_infected(epidemic)
    do k = 1, epidemic%n_infected + epidemic%n_others
      self%nodes(epidemic%infected(k))%slot = k
      call note_state(self, epidemic, (epidemic%infected(k)))
    end do
  end subroutine take_over

  !> It serves for any change of compartment, and keeps the epidemic's list.
  subroutine admit(self, epidemic, node, compartment)
    class(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: compartment

    if (epidemic%state(node) == 0) then
      call add_node(epidemic, node, compartment)
      self%nodes(node)%slot = epidemic%n_infected + epidemic%n_others
    else
      if (compartment == 0) then
        associate (last => epidemic%infected(epidemic%n_infected + epidemic%n_others), slot => self%nodes(node)%slot)
          self%nodes(last)%slot = slot
          epidemic%infected(slot) = last
        end associate
      end if
      call set_state(epidemic, node, compartment)
    end if
    call note_state(self, epidemic, node)
    if (epidemic%n_infected == 0) call note_outlook(epidemic, self%model)
  end subroutine admit

  !> It ends at an extinction, and may go on after one.
  subroutine advance(self, epidemic, t_end)
    class(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    type(event_t) :: event
    real(dp) :: leg_end, total
    logical :: happens, was_extinct

    leg_end = epidemic%work + leg_work
    was_extinct = is_extinct(epidemic)
    do while (epidemic%work < leg_end .and. .not. is_beyond(epidemic))
      epidemic%work = epidemic%work + event_work
      total = total_rate(self, epidemic)
      if (is_extinct(epidemic) .neqv. was_extinct) return
      call wait_for_event(epidemic, total, t_end, happens)
      if (.not. happens) return
      event = draw_event(self, epidemic, total)
      call apply_event(self, epidemic, event)
    end do
  end subroutine advance

  !> The total charge. With none the run is frozen, and so extinct if nobody is infected.
  real(dp) function total_rate(self, epidemic) result(total)
    class(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    call add_up(self%bins, total)
    epidemic%frozen = total <= 0
    if (epidemic%frozen .and. epidemic%n_infected == 0) epidemic%can_die = .true.
  end function total_rate

  type(event_t) function draw_event(self, epidemic, total) result(event)
    class(general_t), intent(in) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: total

    real(dp) :: mark, charge
    integer(ik) :: item
    integer :: k

    mark = uniform(epidemic%rng)*total
    call draw(self%bins, mark, epidemic%rng, item, charge)
    mark = uniform(epidemic%rng)*charge
    if (item > self%graph%n_edges) then
      do k = 1, size(self%of_nodes)
        mark = mark - node_rate(self, item - self%graph%n_edges, self%of_nodes(k))
        if (mark < 0) event = event_t(self%of_nodes(k), 0, place_t(item - self%graph%n_edges, 0))
        if (mark < 0) return
      end do
    else
      do k = 1, size(self%of_edges)
        mark = mark - edge_rate(self, item, self%of_edges(k))
        if (mark < 0) event = pick_member(self, epidemic, item, self%of_edges(k))
        if (mark < 0) return
      end do
    end if
  end function draw_event

  !> In proportion to the factors, if there are any.
  type(event_t) function pick_member(self, epidemic, edge, t) result(event)
    class(general_t), intent(in) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: edge
    integer, value :: t

    real(dp) :: mark
    integer(lk) :: k

    event = event_t(t, edge)
    associate (each => self%model%transitions(t), group => self%members%groups(edge), places => self%members%places)
      if (allocated(each%factors) .and. group%size <= largest_summed) then
        mark = uniform(epidemic%rng)*sum_of_factors(self, edge, t)
        do k = group%before + 1, group%before + group%size
          if (self%state(places(k)%node) /= each%source .or. each%factors(places(k)%node) <= 0) cycle
          event%member = places(k)
          mark = mark - each%factors(places(k)%node)
          if (mark < 0) return
        end do
      else
        event%member = pick(self%members, edge, each%source, self%state, epidemic%rng)
        if (.not. allocated(each%factors)) return
        if (uniform(epidemic%rng)*self%rows(t)%top_factor >= each%factors(event%member%node)) event = event_t()
      end if
    end associate
  end function pick_member

  subroutine apply_event(self, epidemic, event)
    class(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    type(event_t), intent(in) :: event

    logical :: is_real

    is_real = event%transition > 0
    if (is_real) then
      associate (each => self%model%transitions(event%transition), node => event%member%node, tally => epidemic%tally)
        if (each%target == elsewhere) then
          call rewire(self, epidemic, event%member, is_real)
        else
          if (each%logged .and. allocated(epidemic%log)) then
            call log_infection(epidemic, node, event%transition, event%edge, infector(self, epidemic, event))
          end if
          associate (change => epidemic%is_infected(each%target) - epidemic%is_infected(each%source))
            if (tally%by_node) tally%activity(node) = tally%activity(node) - change*tally%time
          end associate
          epidemic%last_cured = node
          epidemic%last_left = int(each%source, i1)
          call admit(self, epidemic, node, int(each%target, i1))
        end if
      end associate
    end if
    if (is_real) epidemic%real_events = epidemic%real_events + 1
    if (.not. is_real) epidemic%phantom_events = epidemic%phantom_events + 1
  end subroutine apply_event

  !> A uniform choice among the other members that count; 0 if there is none. The log has a stream of its own for it.
  integer(ik) function infector(self, epidemic, event) result(node)
    class(general_t), intent(in) :: self
    type(epidemic_t), intent(inout) :: epidemic
    type(event_t), intent(in) :: event

    type(place_t) :: member
    integer(ik) :: n, mark, c

    node = 0
    if (event%edge == 0) return
    associate (each => self%model%transitions(event%transition))
      n = count_in(self%members, event%edge, each%by)
      if (n == ibits(each%by, each%source, 1)) return
      do while (node == 0 .or. node == event%member%node)
        mark = one_of(epidemic%log_rng, n)
        do c = 0, self%model%n_compartments - 1
          if (btest(each%by, c)) mark = mark - self%members%held(c, event%edge)
          if (mark <= 0) exit
        end do
        member = pick(self%members, event%edge, c, self%state, epidemic%log_rng)
        node = member%node
      end do
    end associate
  end function infector

  subroutine rewire(self, epidemic, member, moved)
    class(general_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    type(place_t), value :: member
    logical, intent(out) :: moved

    integer(ik) :: target

    target = merge(calm, open, uniform(epidemic%rng) < self%model%accuracy)
    target = draw_target(self%targets, target, epidemic%rng)
    associate (last => self%graph%last_incident)
      moved = target > 0 .and. all(self%members%memberships(last(member%node - 1) + 1:last(member%node))%group /= target)
    end associate
    if (moved) call note_move(self, epidemic, member, target)
  end subroutine rewire

  !> A wish to move comes to nothing if the node is already in every hyperedge that it could draw.
  pure logical function is_frozen(self, epidemic)
    class(general_t), intent(in) :: self
    type(epidemic_t), intent(in) :: epidemic

    integer(lk) :: k
    integer(ik) :: node, edge, n_targets, n_joined
    integer :: j
    logical :: leaves

    is_frozen = .false.
    n_targets = self%targets%last(merge(open, calm, self%model%accuracy < 1))
    do node = 1, self%graph%n_nodes
      if (any([(node_rate(self, node, self%of_nodes(j)) > 0, j=1, size(self%of_nodes))])) return
      leaves = .false.
      n_joined = 0
      do k = self%graph%last_incident(node - 1) + 1, self%graph%last_incident(node)
        edge = self%members%memberships(k)%group
        do j = 1, size(self%of_edges)
          associate (each => self%model%transitions(self%of_edges(j)))
            if (epidemic%state(node) /= each%source) cycle
            if (allocated(each%factors)) then
              if (each%factors(node) <= 0) cycle
            end if
            if (edge_rate(self, edge, self%of_edges(j)) <= 0) cycle
            if (each%target /= elsewhere) return
          end associate
          leaves = .true.
        end do
        if (self%adaptive) n_joined = n_joined + merge(1_ik, 0_ik, self%targets%place(edge) <= n_targets)
      end do
      if (leaves .and. n_joined < n_targets) return
    end do
    is_frozen = .true.
  end function is_frozen

end module hypersis_general
