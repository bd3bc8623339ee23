!> The critical-mass SIS model, as a table with a row for each size class of one hypergraph.
module hypersis_model
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, dp
  use hypersis_status, only: status_t, decimal, fail, status_bad_argument
  implicit none (type, external)
  private
  public :: sis_t, check_model, transmits

  !> Between these, no sum or quotient of rates leaves the range of a real. A smaller rate acts as 0.
  real(dp), parameter, public :: least_rate = 1e-150_dp, greatest_rate = 1e100_dp

  type :: sis_t
    real(dp) :: alpha = 1                 !! an infected node recovers at this rate
    real(dp), allocatable :: beta(:)      !! an active hyperedge infects each susceptible member at this rate
    integer(ik), allocatable :: theta(:)  !! a hyperedge is active with at least this many infected members
  end type sis_t

contains

  subroutine check_model(model, graph, status)
    type(sis_t), intent(in) :: model
    type(graph_t), intent(in) :: graph
    type(status_t), intent(inout) :: status

    integer(ik) :: c

    if (.not. (allocated(model%beta) .and. allocated(model%theta))) then
      call fail(status, status_bad_argument, "the model has no beta or no theta")
    else if (size(model%beta) /= graph%n_classes .or. size(model%theta) /= graph%n_classes) then
      call fail(status, status_bad_argument, "the model needs one beta and one theta for each size of hyperedge")
    else
      if (.not. is_rate(model%alpha)) call fail(status, status_bad_argument, "alpha must be a number from 0 to 1e100")
      do c = 1, graph%n_classes
        if (.not. is_rate(model%beta(c))) then
          call fail(status, status_bad_argument, &
                    "beta at order "//decimal(graph%sizes(c) - 1)//" must be a number from 0 to 1e100")
        else if (model%theta(c) < 1) then
          call fail(status, status_bad_argument, "theta at order "//decimal(graph%sizes(c) - 1)//" must be at least 1")
        end if
      end do
    end if
  end subroutine check_model

  !> Whether the hyperedges of a size class can ever infect.
  pure logical function transmits(model, graph, size_class)
    type(sis_t), intent(in) :: model
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: size_class

    transmits = model%beta(size_class) >= least_rate .and. model%theta(size_class) < graph%sizes(size_class)
  end function transmits

  pure logical function is_rate(rate)
    real(dp), intent(in) :: rate

    is_rate = rate >= 0 .and. rate <= greatest_rate
  end function is_rate

end module hypersis_model
