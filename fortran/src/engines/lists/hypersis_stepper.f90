!> Discrete time: at each whole time, all nodes change at once, reading only the state before.
!>
!> A clock of rate -log(1 - p) ticks at least once in a unit of time with probability p. So a step is one unit of the
!> outward engine's attempts at such rates, made on a frozen state. The nodes that they hit are infected afterwards.
module hypersis_stepper
  use hypersis_engine, only: event_work, leg_work
  use hypersis_epidemic, only: epidemic_t, add_infected, count_change, cure_listed, pass_time
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_model, only: discrete_time
  use hypersis_outward, only: outward_t
  use hypersis_random, only: one_of, uniform
  use hypersis_samplers, only: exponential, poisson
  use hypersis_status, only: status_t, check_allocation
  implicit none (type, external)
  private
  public :: stepper_t

  type, extends(outward_t) :: stepper_t
    logical, allocatable :: is_hit(:)
    integer(ik), allocatable :: hit(:)
  contains
    procedure, nopass :: abilities
    procedure :: prepare
    procedure :: advance
  end type stepper_t

contains

  pure integer function abilities()
    abilities = discrete_time
  end function abilities

  subroutine prepare(self, status)
    class(stepper_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer :: stat

    call self%outward_t%prepare(status)
    allocate (self%is_hit(self%graph%n_nodes), source=.false., stat=stat)
    if (stat == 0) allocate (self%hit(self%graph%n_nodes), stat=stat)
    call check_allocation(stat, "the engine", status)
  end subroutine prepare

  subroutine advance(self, epidemic, t_end)
    class(stepper_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    real(dp) :: leg_end, next

    leg_end = epidemic%work + leg_work
    do while (epidemic%work < leg_end .and. epidemic%n_infected > 0)
      next = aint(epidemic%time) + 1
      call pass_time(epidemic, min(next, t_end))
      if (next > t_end) return
      call step(self, epidemic)
    end do
  end subroutine advance

  subroutine step(self, epidemic)
    type(stepper_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    real(dp) :: total, draw, skip
    integer(lk) :: n_attempts, k
    integer(ik) :: n_hit, n_cured, node, place

    total = self%charge()
    n_attempts = poisson(epidemic%rng, total)
    n_hit = 0
    do k = 1, n_attempts
      draw = uniform(epidemic%rng)*total
      call self%attempt(epidemic, draw, node)
      if (node == 0) cycle
      if (self%is_hit(node)) cycle
      self%is_hit(node) = .true.
      n_hit = n_hit + 1
      self%hit(n_hit) = node
    end do
    epidemic%phantom_events = epidemic%phantom_events + n_attempts - n_hit
    epidemic%work = epidemic%work + event_work*real(n_attempts + 1, dp)

    ! From the end of the list, in geometric strides, so that a removal moves only a node that has had its turn.
    place = epidemic%n_infected + 1_ik
    n_cured = 0
    do while (self%model%alpha > 0)
      skip = exponential(epidemic%rng)/self%model%alpha
      if (skip >= place - 1) exit
      place = place - 1_ik - int(skip, ik)
      call cure_listed(epidemic, place, node)
      call count_change(epidemic, node)
      call self%update(epidemic, node)
      n_cured = n_cured + 1
      epidemic%infected(epidemic%n_infected + 1) = node
    end do
    if (epidemic%n_infected + n_hit == 0) epidemic%last_cured = epidemic%infected(one_of(epidemic%rng, n_cured))

    do place = 1, n_hit
      node = self%hit(place)
      self%is_hit(node) = .false.
      call add_infected(epidemic, node)
      call count_change(epidemic, node)
      call self%update(epidemic, node)
    end do
  end subroutine step

end module hypersis_stepper
