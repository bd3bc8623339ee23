!> A process on one hypergraph, as a table of transitions. This is all that the engines see of it.
!>
!> Compartment 0 is never infected, and compartment 1 always is.
module hypersis_model
  use hypersis_durations, only: no_law
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_schedule, only: schedule_t, unevenness
  use hypersis_transition, only: transition_t, by_hyperedge, by_neighbours, elsewhere, is_possible, note_when_possible
  use hypersis_transition, only: rates_by_count
  implicit none (type, external)
  private
  public :: model_t, complete_model, can_infect, transmits, rates_by_others

  integer(ik), parameter, public :: most_compartments = 64
  !> Between these, no sum or quotient of rates leaves the range of a real. A smaller rate acts as 0.
  real(dp), parameter, public :: least_rate = 1e-150_dp, greatest_rate = 1e100_dp

  !> What a job may need of an engine, beyond SIS with a critical mass. Each is a bit, and has the name at its place.
  integer, parameter, public :: discrete_time = 1, continuous_time = 2, rewiring = 4, more_compartments = 8, &
                                neighbour_rates = 16, edge_weights = 32, node_factors = 64, infection_log = 128, &
                                imports = 256, sparks = 512, healing = 1024, infection_by_health = 2048, &
                                rate_tables = 4096, bounds = 8192, scheduled = 2**14, bursts = 2**15, durations = 2**16, &
                                contact_times = 2**17
  character(len=*), parameter, public :: need_names(0:*) = [character(len=44) :: &
    "discrete time", "continuous time", "rewiring", "immunity, or any third compartment,", "node-based rates", "weights", &
    "rates that differ by node", "a log of infections", "a Transition into infection", &
    "a contagion with nobody infected", "healing", &
    "infection with nobody infected", "a table of rates", "bounds on the number infected", "a schedule", &
    "a schedule with bursts", "durations", "a temporal hypergraph"]
  integer, parameter, public :: timing = scheduled + bursts + durations + contact_times
  real(dp), parameter :: most_uneven = 20  !! for a schedule without bursts

  type :: model_t
    integer(ik) :: n_compartments = 2
    integer(lk) :: infected = 2          !! the compartments of the prevalence
    integer(lk) :: seeds = 2             !! those whose nodes at time 0 go into a log
    type(transition_t), allocatable :: transitions(:)
    real(dp), allocatable :: weights(:)  !! of the hyperedges, in the numbering of `graph_t`
    logical :: in_steps = .false.        !! discrete time, in which the rates are given as chances
    !> A node that leaves a hyperedge joins one below `max_size`, which is 0 where nobody does. With the chance
    !> `accuracy`, it joins one with fewer than `scale` infected.
    integer(ik) :: max_size = 0, scale = 1
    real(dp) :: accuracy = 0
    type(schedule_t) :: schedule = schedule_t()  !! with one, `transitions` has the greatest rates of all its steps
    logical :: temporal = .false.        !! whether the hypergraph has contacts

    ! `complete_model` draws the rest from the table.
    integer :: needs = 0
    real(dp) :: alpha = 0                 !! at which nodes leave compartment 1 on their own
    logical :: tabled = .false.           !! if not, and with two compartments, these two give all infection:
    real(dp), allocatable :: beta(:)      !! by size class, the rate for each susceptible member,
    integer(ik), allocatable :: theta(:)  !! once this many are infected
  end type model_t

contains

  pure subroutine complete_model(model, sizes)
    type(model_t), intent(inout) :: model
    integer(ik), intent(in) :: sizes(:)  !! of the hypergraph's classes

    real(dp), allocatable :: rates(:, :)
    logical :: heals
    integer :: t, c

    model%needs = merge(discrete_time, continuous_time, model%in_steps) + merge(rewiring, 0, model%max_size > 0) &
                  + merge(more_compartments, 0, model%n_compartments > 2) + merge(contact_times, 0, model%temporal) &
                  + merge(durations, 0, any(model%transitions%duration%law /= no_law))
    if (allocated(model%schedule%steps)) then
      model%needs = model%needs + scheduled + merge(bursts, 0, unevenness(model%schedule, model%transitions) > most_uneven)
    end if
    do t = 1, size(model%transitions)
      associate (each => model%transitions(t))
        each%rate = as_rate(each%rate)
        each%rates = as_rate(each%rates)
        call note_when_possible(each)
        if (each%kind == by_neighbours) model%needs = ior(model%needs, neighbour_rates)
        if (each%kind == by_hyperedge .and. each%possible(1)) model%needs = ior(model%needs, sparks)
        if (each%weighted) model%needs = ior(model%needs, edge_weights)
        if (allocated(each%factors)) model%needs = ior(model%needs, node_factors)
        if (each%source == 0 .and. each%rate > 0) model%needs = ior(model%needs, imports)
      end associate
    end do
    model%alpha = sum(model%transitions%rate, model%transitions%source == 1)
    allocate (model%beta(size(sizes)), source=0.0_dp)
    allocate (model%theta(size(sizes)), source=1_ik)
    if (model%n_compartments > 2) return
    heals = .false.
    do c = 1, size(sizes)
      call add_up(model, sizes(c), rates)
      model%beta(c) = rates(sizes(c), 1)
      model%theta(c) = count(rates(:, 1) <= 0, kind=ik)
      heals = heals .or. any(rates(:, 2) > 0)
      if (rates(1, 1) > 0) model%needs = ior(model%needs, infection_by_health)
      model%tabled = model%tabled .or. heals .or. rates(1, 1) > 0 .or. &
                     any(abs(rates(model%theta(c) + 1:, 1) - model%beta(c)) > 0)
    end do
    model%needs = model%needs + merge(healing, 0, heals) + merge(rate_tables, 0, model%tabled)

  contains

    !> A clock of rate -log(1 - p) ticks in a step with the chance p. A certainty misses once in 1e17, below rounding.
    elemental real(dp) function as_rate(given) result(rate)
      real(dp), intent(in) :: given

      rate = merge(0.0_dp, given, given < least_rate)
      if (model%in_steps .and. rate >= 1) then
        rate = 40
      else if (model%in_steps) then
        rate = 2*atanh(rate/(2 - rate))
      end if
    end function as_rate

  end subroutine complete_model

  !> Whether a node can ever become infected, if these are the only compartments that have nodes now.
  pure logical function can_infect(model, occupied)
    type(model_t), intent(in) :: model
    integer(lk), value :: occupied

    integer(lk) :: before
    integer :: t

    before = 0
    do while (occupied /= before)
      before = occupied
      do t = 1, size(model%transitions)
        associate (each => model%transitions(t))
          if (each%target /= elsewhere .and. is_possible(each, before)) occupied = ibset(occupied, each%target)
        end associate
      end do
    end do
    can_infect = iand(occupied, model%infected) /= 0
  end function can_infect

  !> Whether the hyperedges of a size class can ever infect, by beta and theta.
  pure logical function transmits(model, graph, size_class)
    type(model_t), intent(in) :: model
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: size_class

    transmits = model%theta(size_class) < graph%sizes(size_class)
  end function transmits

  !> With two compartments: a member's rates of infection (column 1) and of healing (column 2), by the others that are
  !> infected, from 0.
  pure function rates_by_others(model, graph, size_class) result(rates)
    type(model_t), intent(in) :: model
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: size_class
    real(dp), allocatable :: rates(:, :)

    call add_up(model, graph%sizes(size_class), rates)
  end function rates_by_others

  pure subroutine add_up(model, n, rates)
    type(model_t), intent(in) :: model
    integer(ik), intent(in) :: n
    real(dp), allocatable, intent(out) :: rates(:, :)

    integer :: t

    allocate (rates(n, 2), source=0.0_dp)
    do t = 1, size(model%transitions)
      associate (each => model%transitions(t), column => rates(:, model%transitions(t)%source + 1))
        if (each%kind /= by_hyperedge .or. each%target == elsewhere) cycle
        associate (row => rates_by_count(each, n - 1_ik))
          if (each%by == 1) column = column + row(n:1:-1)
          if (each%by == 2) column = column + row
          if (each%by == 3) column = column + row(n)
        end associate
      end associate
    end do
  end subroutine add_up

end module hypersis_model
