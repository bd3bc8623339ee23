!> The critical-mass SIS model, as Fortran callers write it: a rate and a threshold for each size class of one hypergraph.
module hypersis_sis
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_model, only: model_t, complete_model, greatest_rate
  use hypersis_status, only: status_t, decimal, fail, failed, status_bad_argument
  use hypersis_transition, only: by_hyperedge
  implicit none (type, external)
  private
  public :: sis_t, model_of

  type :: sis_t
    real(dp) :: alpha = 1                 !! an infected node recovers at this rate
    real(dp), allocatable :: beta(:)      !! an active hyperedge infects each susceptible member at this rate
    integer(ik), allocatable :: theta(:)  !! a hyperedge is active with at least this many infected members
  end type sis_t

contains

  !> Its table of transitions, unless it fails.
  type(model_t) function model_of(sis, graph, status) result(model)
    type(sis_t), intent(in) :: sis
    type(graph_t), intent(in) :: graph
    type(status_t), intent(inout) :: status

    integer(ik) :: c

    call check(sis, graph, status)
    if (failed(status)) return
    allocate (model%transitions(2))
    associate (infection => model%transitions(1), recovery => model%transitions(2))
      infection%kind = by_hyperedge
      infection%by = 2_lk
      infection%faced = [([graph%sizes(c), graph%sizes(c)] - 1_ik, c=1, graph%n_classes)]
      infection%counts = [([0_ik, sis%theta(c)], c=1, graph%n_classes)]
      infection%rates = [([0.0_dp, sis%beta(c)], c=1, graph%n_classes)]
      recovery%source = 1
      recovery%target = 0
      recovery%rate = sis%alpha
      allocate (recovery%faced(0), recovery%counts(0), recovery%rates(0))
    end associate
    call complete_model(model, graph%sizes)
  end function model_of

  subroutine check(model, graph, status)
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
  end subroutine check

  pure logical function is_rate(rate)
    real(dp), intent(in) :: rate

    is_rate = rate >= 0 .and. rate <= greatest_rate
  end function is_rate

end module hypersis_sis
