!> The engines by name. Each says for itself what it can run and at what cost, so a new one needs only a line here.
module hypersis_engines
  use hypersis_any_clock, only: any_clock_t, any_roster_t
  use hypersis_clock, only: clock_t
  use hypersis_contacts, only: contacts_t
  use hypersis_edge_based, only: edge_based_t
  use hypersis_engine, only: engine_t
  use hypersis_general, only: general_t
  use hypersis_general_stepper, only: general_stepper_t
  use hypersis_model, only: contact_times, need_names
  use hypersis_node_based, only: node_based_t
  use hypersis_outward, only: outward_t
  use hypersis_roster, only: roster_t
  use hypersis_static, only: static_t
  use hypersis_status, only: status_t, fail, status_bad_argument
  use hypersis_stepper, only: stepper_t
  implicit none (type, external)
  private
  public :: new_engine, can_run, check_algorithm

  integer, parameter, public :: name_length = 13
  !> Those that can be asked for by name, in the order in which a message offers them.
  character(len=*), parameter :: named(*) = [character(len=name_length) :: &
    "uniformized", "roster", "outward", "hb-oga", "hb-ioga", "nb-oga", "nb-ioga", "rate-classes", "timed"]
  !> `auto` moves between the fixed clock and the cheapest of these.
  character(len=*), parameter, public :: lists(*) = [character(len=name_length) :: &
    "outward", "steps", "general-steps", "rate-classes", "timed", "roster"]

contains

  !> The clock and the roster have loops of their own for plain SIS, which are faster.
  subroutine new_engine(name, needs, engine)
    character(len=*), intent(in) :: name
    integer, intent(in) :: needs
    class(engine_t), allocatable, intent(out) :: engine

    type(clock_t) :: clock
    type(roster_t) :: roster

    select case (name)
    case ("uniformized")
      if (iand(needs, not(clock%abilities())) == 0) allocate (clock_t :: engine)
      if (.not. allocated(engine)) allocate (any_clock_t :: engine)
    case ("roster")
      if (iand(needs, not(roster%abilities())) == 0) allocate (roster_t :: engine)
      if (.not. allocated(engine)) allocate (any_roster_t :: engine)
    case ("outward")
      allocate (outward_t :: engine)
    case ("hb-oga", "hb-ioga")
      allocate (edge_based_t :: engine)
    case ("nb-oga", "nb-ioga")
      allocate (node_based_t :: engine)
    case ("steps")
      allocate (stepper_t :: engine)
    case ("general-steps")
      allocate (general_stepper_t :: engine)
    case ("timed")
      if (iand(needs, contact_times) == 0) allocate (static_t :: engine)
      if (.not. allocated(engine)) allocate (contacts_t :: engine)
    case default
      allocate (general_t :: engine)
    end select
  end subroutine new_engine

  !> The needs that an engine does not meet.
  integer function unmet(name, needs)
    character(len=*), intent(in) :: name
    integer, intent(in) :: needs

    class(engine_t), allocatable :: engine

    call new_engine(name, needs, engine)
    unmet = iand(needs, not(engine%abilities()))
  end function unmet

  logical function can_run(name, needs)
    character(len=*), intent(in) :: name
    integer, intent(in) :: needs

    can_run = unmet(name, needs) == 0
  end function can_run

  !> Fails unless the algorithm can run the job exactly, and then names those that can.
  subroutine check_algorithm(algorithm, needs, status)
    character(len=*), intent(in) :: algorithm
    integer, intent(in) :: needs
    type(status_t), intent(inout) :: status

    character(len=:), allocatable :: others
    integer :: k

    if (algorithm == "auto") return
    if (all(named /= algorithm)) then
      call fail(status, status_bad_argument, "unknown algorithm '"//trim(algorithm)// &
                "'; use auto, uniformized, roster, outward, hb-oga, hb-ioga, nb-oga, nb-ioga, rate-classes or timed")
    else if (.not. can_run(algorithm, needs)) then
      others = "'auto'"
      do k = 1, size(named)
        if (can_run(named(k), needs)) others = others//" or '"//trim(named(k))//"'"
      end do
      call fail(status, status_bad_argument, "algorithm '"//trim(algorithm)//"' cannot run "// &
                trim(need_names(trailz(unmet(algorithm, needs))))//" exactly. Use "//others//".")
    end if
  end subroutine check_algorithm

end module hypersis_engines
