!> What a process may have beyond the critical-mass rule. The default is none of it.
module hypersis_rules
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  implicit none (type, external)
  private
  public :: rules_t, table_t, rewiring_t, create_table

  !> The rates of one node, by how many others it faces (an order or a degree) and how many of those are infected.
  type :: table_t
    integer(lk), allocatable :: row(:)     !! by the number faced, from 0: where its rates start; 0 if it has none
    real(dp), allocatable :: infection(:)
    real(dp), allocatable :: recovery(:)   !! on top of alpha
  end type table_t

  type :: rewiring_t
    real(dp) :: rate = 0, infected_rate = 0, accuracy = 0
    integer(ik) :: scale = 1
    integer(ik) :: max_size = 0  !! 0 for a static hypergraph
  end type rewiring_t

  type :: rules_t
    logical :: tabled = .false.             !! whether `table` stands in for beta and theta
    logical :: by_node = .false.            !! whether it is by a node's degree, and not by a hyperedge's order
    type(table_t) :: table = table_t()
    real(dp), allocatable :: weights(:)     !! of the hyperedges, in the numbering of `graph_t`
    logical :: immunity = .false.           !! whether recovery makes a node immune,
    real(dp) :: waning = 0                  !! until that wanes
    type(rewiring_t) :: rewiring = rewiring_t()
    logical :: in_steps = .false.           !! discrete time: alpha and beta are then probabilities
    logical :: logged = .false.             !! whether every infection is written down
  end type rules_t

contains

  !> With every rate 0.
  pure subroutine create_table(table, faced, status)
    type(table_t), intent(out) :: table
    integer(ik), intent(in) :: faced(:)  !! rising; each has a row of one more than itself
    type(status_t), intent(inout) :: status

    integer(lk) :: length
    integer :: k, stat

    if (any(faced < 0)) call fail(status, status_bad_argument, "a table of rates has a negative order or degree")
    if (failed(status)) return
    allocate (table%row(0:max(0, maxval(faced))), source=0_lk, stat=stat)
    length = sum(faced + 1_lk)
    if (stat == 0) allocate (table%infection(length), table%recovery(length), source=0.0_dp, stat=stat)
    call check_allocation(stat, "the table of rates", status)
    if (failed(status)) return
    length = 0
    do k = 1, size(faced)
      table%row(faced(k)) = length + 1
      length = length + faced(k) + 1
    end do
  end subroutine create_table

end module hypersis_rules
