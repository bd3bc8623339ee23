!> The transitions of a model, grouped so that they can share clocks, and the rates at which those must tick.
!>
!> Lane 0 has the transitions that nodes make on their own. Each other lane has the contagions that go by the same
!> compartments and the same weights. A node has one source, so a lane ticks at the greatest rate of any.
module hypersis_lanes
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_model, only: model_t, most_compartments
  use hypersis_transition, only: on_its_own, rates_by_count
  implicit none (type, external)
  private
  public :: lane_t, find_lanes, bound_rates, own_rates, edge_scales, class_rate

  type :: lane_t
    integer(lk) :: by = 0, sources = 0
    logical :: weighted = .false.
    logical :: uneven = .false.                   !! whether weights or factors enter
    integer :: first(0:most_compartments - 1) = 0 !! the first transition from each compartment; 0 if there is none
    logical :: sole(0:most_compartments - 1) = .true.  !! whether it is the only one, and has no factors
  end type lane_t

contains

  pure subroutine find_lanes(model, lanes, next)
    type(model_t), intent(in) :: model
    type(lane_t), allocatable, intent(out) :: lanes(:)  !! from 0
    integer, allocatable, intent(out) :: next(:)        !! for each transition, another of its lane and source, or 0

    type(lane_t), allocatable :: found(:)
    integer :: t, l, n

    allocate (found(0:size(model%transitions)))
    allocate (next(size(model%transitions)), source=0)
    n = 0
    do t = size(model%transitions), 1, -1
      associate (each => model%transitions(t))
        if (.not. each%possible(2)) cycle
        l = 0
        if (each%kind /= on_its_own) then
          l = findloc([found(1:n)%by == each%by .and. (found(1:n)%weighted .eqv. each%weighted), .true.], .true., dim=1)
          n = max(n, l)
        end if
        next(t) = found(l)%first(each%source)
        found(l)%first(each%source) = t
        found(l)%sole(each%source) = next(t) == 0 .and. .not. allocated(each%factors)
        found(l)%sources = ibset(found(l)%sources, each%source)
        found(l)%by = each%by
        found(l)%weighted = each%weighted
        found(l)%uneven = found(l)%uneven .or. each%weighted .or. allocated(each%factors)
      end associate
    end do
    allocate (lanes(0:n), source=found(0:n))
  end subroutine find_lanes

  !> The total rate of a lane for a member of a hyperedge of size n, by its compartment and by the members in `by`,
  !> itself included. Each of those others sends an equal share of it, if they do the sending.
  pure subroutine bound_rates(model, lane, next, n, sent, with_factors, rates)
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    integer, intent(in) :: next(:)
    integer(ik), intent(in) :: n
    logical, intent(in) :: sent
    real(dp), intent(in) :: with_factors(:)  !! what multiplies each transition
    real(dp), intent(out) :: rates(0:model%n_compartments - 1, 0:n)

    integer(ik) :: c, own, k
    integer :: t

    rates = 0
    do c = 0, model%n_compartments - 1
      own = int(ibits(lane%by, c, 1), ik)
      t = lane%first(c)
      do while (t > 0)
        if (model%transitions(t)%kind == on_its_own) then
          rates(c, :) = rates(c, :) + model%transitions(t)%rate*with_factors(t)
        else
          associate (row => rates(c, own:own + n - 1), shares => [(merge(max(k, 1_ik), 1_ik, sent), k=0, n - 1)])
            row = row + rates_by_count(model%transitions(t), n - 1_ik)*with_factors(t)/shares
          end associate
        end if
        t = next(t)
      end do
    end do
  end subroutine bound_rates

  !> The greatest rate of a lane for one pair of a clock's holder and a target, before weights and factors.
  pure real(dp) function class_rate(model, lane, next, n, sent)
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    integer, intent(in) :: next(:)
    integer(ik), intent(in) :: n
    logical, intent(in) :: sent

    real(dp), allocatable :: rates(:, :)

    allocate (rates(model%n_compartments, n + 1))
    call bound_rates(model, lane, next, n, sent, spread(1.0_dp, 1, size(next)), rates)
    class_rate = maxval(rates)
  end function class_rate

  !> The rate at which each node leaves a compartment on its own: one value, if all are alike.
  pure function own_rates(model, lane, next, compartment) result(rates)
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    integer, intent(in) :: next(:)
    integer(ik), intent(in) :: compartment
    real(dp), allocatable :: rates(:)

    integer :: t

    rates = [0.0_dp]
    t = lane%first(compartment)
    do while (t > 0)
      associate (each => model%transitions(t))
        if (allocated(each%factors) .and. size(rates) == 1) rates = spread(rates(1), 1, size(each%factors))
        if (allocated(each%factors)) rates = rates + each%rate*each%factors
        if (.not. allocated(each%factors)) rates = rates + each%rate
      end associate
      t = next(t)
    end do
  end function own_rates

  !> For each hyperedge of a class: its weight, times the greatest factor of any member. One value, if all are alike.
  pure function edge_scales(model, lane, next, graph, c) result(scales)
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    integer, intent(in) :: next(:)
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: c
    real(dp), allocatable :: scales(:)

    integer(lk) :: k
    integer(ik) :: source, e
    integer :: t

    scales = [1.0_dp]
    if (.not. lane%uneven) return
    scales = spread(0.0_dp, 1, graph%edges_before(c + 1) - graph%edges_before(c))
    do source = 0, model%n_compartments - 1
      t = lane%first(source)
      do while (t > 0)
        if (.not. allocated(model%transitions(t)%factors)) scales = max(scales, 1.0_dp)
        do k = graph%rows(c), merge(graph%rows(c + 1) - 1, 0_lk, allocated(model%transitions(t)%factors))
          e = int((k - graph%rows(c))/graph%sizes(c), ik) + 1_ik
          scales(e) = max(scales(e), model%transitions(t)%factors(graph%members(k)))
        end do
        t = next(t)
      end do
    end do
    if (lane%weighted) scales = scales*model%weights(graph%edges_before(c) + 1:graph%edges_before(c + 1))
  end function edge_scales

end module hypersis_lanes
