!> The contagions of `hypersis_timed`, as tables of rates, and what they can do in one hyperedge.
module hypersis_spreads
  use hypersis_graph, only: graph_t, row_of
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: model_t
  use hypersis_transition, only: transition_t, rates_by_count
  implicit none (type, external)
  private
  public :: spread_t, create_spread, retune_spread, factor_of, count_in, is_idle

  type :: spread_t
    integer(ik) :: row = 0, own = 0  !! the second is 1 if a node that can be moved is itself in `by`
    integer(i1) :: source = 0
    integer(lk) :: by = 0
    logical :: weighted = .false.
    real(dp) :: top_factor = 1
    integer(lk), allocatable :: first(:)      !! by size class: where its rates begin, which are by the count of others
    real(dp), allocatable :: most(:), now(:)  !! the rates, over all steps and in this one
    real(dp) :: share = 1                     !! the greatest ratio of the second to the first
  end type spread_t

contains

  pure subroutine create_spread(self, model, row, sizes)
    type(spread_t), intent(out) :: self
    type(model_t), intent(in) :: model
    integer(ik), intent(in) :: row, sizes(:)

    integer :: c

    associate (each => model%transitions(row))
      self = spread_t(row, int(ibits(each%by, each%source, 1), ik), int(each%source, i1), each%by, each%weighted)
      if (allocated(each%factors)) self%top_factor = maxval(each%factors)
      allocate (self%first(size(sizes) + 1))
      self%first(1) = 1
      do c = 1, size(sizes)
        self%first(c + 1) = self%first(c) + sizes(c)
      end do
      allocate (self%most(self%first(size(sizes) + 1) - 1))
      call tabulate(each, sizes, self%first, self%most)
      self%now = self%most
    end associate
  end subroutine create_spread

  pure subroutine retune_spread(self, row, sizes)
    type(spread_t), intent(inout) :: self
    type(transition_t), intent(in) :: row  !! in the new step
    integer(ik), intent(in) :: sizes(:)

    call tabulate(row, sizes, self%first, self%now)
    self%share = maxval([0.0_dp, self%now/max(self%most, tiny(1.0_dp))])
  end subroutine retune_spread

  pure subroutine tabulate(row, sizes, first, rates)
    type(transition_t), intent(in) :: row
    integer(ik), intent(in) :: sizes(:)
    integer(lk), intent(in) :: first(:)
    real(dp), intent(out) :: rates(:)

    integer :: c

    do c = 1, size(sizes)
      rates(first(c):first(c + 1) - 1) = rates_by_count(row, sizes(c) - 1_ik)
    end do
  end subroutine tabulate

  pure real(dp) function factor_of(self, model, node)
    type(spread_t), intent(in) :: self
    type(model_t), intent(in) :: model
    integer(ik), value :: node

    factor_of = 1
    if (allocated(model%transitions(self%row)%factors)) factor_of = model%transitions(self%row)%factors(node)
  end function factor_of

  pure integer(ik) function count_in(state, members, by) result(n)
    integer(i1), intent(in), contiguous :: state(0:)
    integer(ik), intent(in), contiguous :: members(:)
    integer(lk), value :: by

    integer :: j

    n = 0
    !GCC$ novector
    do j = 1, size(members)
      n = n + int(iand(shiftr(by, iand(int(state(members(j))), 63)), 1_lk), ik)
    end do
  end function count_in

  !> Whether a hyperedge can move nobody.
  pure logical function is_idle(spreads, graph, model, state, edge, in_any_step)
    type(spread_t), intent(in) :: spreads(:)
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    integer(i1), intent(in), contiguous :: state(0:)
    integer(ik), value :: edge
    logical, value :: in_any_step  !! or else in this one

    integer(lk) :: place
    integer :: s, j

    is_idle = .false.
    associate (c => graph%class_of(edge), row => row_of(graph, edge, graph%class_of(edge)))
      associate (members => graph%members(row:row + graph%sizes(c) - 1))
        do s = 1, size(spreads)
          associate (spread => spreads(s))
            if (spread%weighted) then
              if (model%weights(edge) <= 0) cycle
            end if
            do j = 1, size(members)
              if (state(members(j)) == spread%source .and. factor_of(spread, model, members(j)) > 0) exit
            end do
            if (j > size(members)) cycle
            place = spread%first(c) + count_in(state, members, spread%by) - spread%own
            if (merge(spread%most(place), spread%now(place), in_any_step) > 0) return
          end associate
        end do
      end associate
    end associate
    is_idle = .true.
  end function is_idle

end module hypersis_spreads
