!> Time-weighted sums over a run, which the engines feed while `on` is set.
module hypersis_tally
  use hypersis_kinds, only: ik, dp
  use hypersis_status, only: status_t, check_allocation
  implicit none (type, external)
  private
  public :: tally_t, clear_tally, clear_totals, dwell, tally_moves, tally_steps

  type :: tally_t
    logical :: on = .false.
    logical :: by_node = .false.
    real(dp) :: weight = 1                !! a unit of time counts as this much
    real(dp) :: time = 0                  !! counted so far
    real(dp) :: area = 0, square = 0      !! the integrals of the number infected, and of its square
    real(dp), allocatable :: spent(:)     !! the time spent at each number infected, from 0
    !> The time that each node, from 0, has been infected. Infection takes `time` off it, and recovery adds `time`.
    real(dp), allocatable :: activity(:)
  end type tally_t

contains

  pure subroutine clear_tally(tally, n_nodes, by_node, status)
    type(tally_t), intent(out) :: tally
    integer(ik), intent(in) :: n_nodes
    logical, intent(in) :: by_node
    type(status_t), intent(inout) :: status

    integer :: stat

    tally%by_node = by_node
    allocate (tally%spent(0:n_nodes), tally%activity(0:merge(n_nodes, 0_ik, by_node)), source=0.0_dp, stat=stat)
    call check_allocation(stat, "the averages", status)
  end subroutine clear_tally

  !> In constant time, for a tally that is not by node. It leaves `spent` meaningless above 1.
  pure subroutine clear_totals(tally)
    type(tally_t), intent(inout) :: tally

    tally%on = .false.
    tally%weight = 1
    tally%time = 0
    tally%area = 0
    tally%square = 0
    tally%spent(:1) = 0
  end subroutine clear_totals

  pure subroutine dwell(tally, n_infected, duration)
    type(tally_t), intent(inout) :: tally
    integer(ik), value :: n_infected
    real(dp), value :: duration

    duration = duration*tally%weight
    tally%time = tally%time + duration
    tally%spent(n_infected) = tally%spent(n_infected) + duration
    tally%area = tally%area + duration*n_infected
    tally%square = tally%square + duration*real(n_infected, dp)**2
  end subroutine dwell

  !> Counts a time in which some nodes were infected, and those given as negative recovered.
  pure subroutine tally_moves(tally, n_infected, moves, times, duration)
    type(tally_t), intent(inout) :: tally
    integer(ik), value :: n_infected  !! before the first
    integer(ik), intent(in), contiguous :: moves(:)
    real(dp), intent(in), contiguous :: times(:)  !! from the start
    real(dp), value :: duration

    real(dp) :: since
    integer :: k

    since = 0
    do k = 1, size(moves)
      call dwell(tally, n_infected, times(k) - since)
      since = times(k)
      n_infected = n_infected + sign(1_ik, moves(k))
      if (tally%by_node) tally%activity(abs(moves(k))) = tally%activity(abs(moves(k))) - sign(1_ik, moves(k))*tally%time
    end do
    call dwell(tally, n_infected, duration - since)
  end subroutine tally_moves

  !> Counts a gap of time before each of a batch of ticks, which changed these nodes by 1, -1 or 0.
  pure subroutine tally_steps(tally, n_infected, nodes, steps, gap)
    type(tally_t), intent(inout) :: tally
    integer(ik), value :: n_infected  !! before the first
    integer(ik), intent(in), contiguous :: nodes(:), steps(:)  !! at most 256
    real(dp), value :: gap

    integer(ik) :: visits(-256:256), k, shift, lowest, highest

    do k = 1, merge(size(steps), 0, tally%by_node)
      tally%activity(nodes(k)) = tally%activity(nodes(k)) - steps(k)*(tally%time + k*gap*tally%weight)
    end do
    visits(-size(steps):size(steps)) = 0
    shift = 0
    lowest = 0
    highest = 0
    do k = 1, size(steps)
      visits(shift) = visits(shift) + 1
      lowest = min(lowest, shift)
      highest = max(highest, shift)
      shift = shift + steps(k)
    end do
    do k = lowest, highest
      call dwell(tally, n_infected + k, visits(k)*gap)
    end do
  end subroutine tally_steps

end module hypersis_tally
