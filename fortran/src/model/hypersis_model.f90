!> The critical-mass SIS model, with a rate and a threshold for each size class of one hypergraph, and its variants.
module hypersis_model
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_rules, only: rules_t, create_table
  use hypersis_status, only: status_t, decimal, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: sis_t, check_model, transmits, rates_by_others, is_spontaneous, tabulate

  !> Between these, no sum or quotient of rates leaves the range of a real. A smaller rate acts as 0.
  real(dp), parameter, public :: least_rate = 1e-150_dp, greatest_rate = 1e100_dp

  type :: sis_t
    real(dp) :: alpha = 1                 !! an infected node recovers at this rate
    real(dp), allocatable :: beta(:)      !! an active hyperedge infects each susceptible member at this rate
    integer(ik), allocatable :: theta(:)  !! a hyperedge is active with at least this many infected members
    type(rules_t) :: more = rules_t()     !! for the Python package, and not part of the public module's promise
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

  !> A member's rates of infection (column 1) and of healing (column 2), by the others that are infected, from 0.
  pure function rates_by_others(model, graph, size_class) result(rates)
    type(sis_t), intent(in) :: model
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: size_class
    real(dp), allocatable :: rates(:, :)

    associate (n => graph%sizes(size_class), table => model%more%table)
      allocate (rates(n, 2), source=0.0_dp)
      if (model%more%tabled) then
        rates(:, 1) = table%infection(table%row(n - 1):table%row(n - 1) + n - 1)
        rates(:, 2) = table%recovery(table%row(n - 1):table%row(n - 1) + n - 1)
      else if (transmits(model, graph, size_class)) then
        rates(model%theta(size_class) + 1:, 1) = model%beta(size_class)
      end if
    end associate
  end function rates_by_others

  !> Whether a node can be infected with nobody else infected, so that extinction is not final.
  pure logical function is_spontaneous(model)
    type(sis_t), intent(in) :: model

    is_spontaneous = .false.
    associate (table => model%more%table)
      if (model%more%tabled) is_spontaneous = any(table%infection(pack(table%row, table%row > 0)) > 0)
    end associate
  end function is_spontaneous

  !> Gives a model a table, if it has none.
  pure subroutine tabulate(model, graph, status)
    type(sis_t), intent(inout) :: model
    type(graph_t), intent(in) :: graph
    type(status_t), intent(inout) :: status

    integer(lk) :: row
    integer(ik) :: c

    if (model%more%tabled) return
    call create_table(model%more%table, graph%sizes - 1_ik, status)
    if (failed(status)) return
    do c = 1, graph%n_classes
      row = model%more%table%row(graph%sizes(c) - 1)
      if (transmits(model, graph, c)) model%more%table%infection(row + model%theta(c):row + graph%sizes(c) - 1) = model%beta(c)
    end do
    model%more%tabled = .true.
  end subroutine tabulate

  pure logical function is_rate(rate)
    real(dp), intent(in) :: rate

    is_rate = rate >= 0 .and. rate <= greatest_rate
  end function is_rate

end module hypersis_model
