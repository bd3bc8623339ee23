!> Discrete time for any compartments. A step is one unit of time of the general engine's events, drawn on the state
!> before it. Each node then takes the first that fell to it.
module hypersis_general_stepper
  use hypersis_engine, only: event_work, leg_work
  use hypersis_epidemic, only: epidemic_t, is_extinct, pass_time
  use hypersis_general, only: general_t, event_t, apply_event, draw_event, total_rate
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_model, only: discrete_time, more_compartments
  use hypersis_samplers, only: poisson
  use hypersis_status, only: status_t, check_allocation
  implicit none (type, external)
  private
  public :: general_stepper_t

  type, extends(general_t) :: general_stepper_t
    logical, allocatable :: is_hit(:)
    type(event_t), allocatable :: hits(:)
  contains
    procedure, nopass :: abilities
    procedure :: prepare
    procedure :: advance
  end type general_stepper_t

contains

  pure integer function abilities()
    abilities = discrete_time + more_compartments
  end function abilities

  subroutine prepare(self, status)
    class(general_stepper_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer :: stat

    call self%general_t%prepare(status)
    allocate (self%is_hit(0:self%graph%n_nodes), source=.false., stat=stat)
    if (stat == 0) allocate (self%hits(self%graph%n_nodes), stat=stat)
    call check_allocation(stat, "the engine", status)
  end subroutine prepare

  subroutine advance(self, epidemic, t_end)
    class(general_stepper_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), intent(in) :: t_end

    type(event_t) :: event
    real(dp) :: leg_end, next, total
    integer(lk) :: n_attempts, k
    integer(ik) :: n_hit

    leg_end = epidemic%work + leg_work
    do while (epidemic%work < leg_end)
      total = total_rate(self, epidemic)
      next = aint(epidemic%time) + 1
      call pass_time(epidemic, min(next, t_end))
      if (next > t_end) return
      n_attempts = poisson(epidemic%rng, total)
      n_hit = 0
      do k = 1, n_attempts
        event = draw_event(self, epidemic, total)
        if (event%transition == 0 .or. self%is_hit(event%member%node)) cycle
        self%is_hit(event%member%node) = .true.
        n_hit = n_hit + 1
        self%hits(n_hit) = event
      end do
      do k = 1, n_hit
        self%is_hit(self%hits(k)%member%node) = .false.
        call apply_event(self, epidemic, (self%hits(k)))
      end do
      epidemic%phantom_events = epidemic%phantom_events + n_attempts - n_hit
      epidemic%work = epidemic%work + event_work*real(n_attempts + 1, dp)
      if (is_extinct(epidemic) .or. epidemic%frozen) return
    end do
  end subroutine advance

end module hypersis_general_stepper
