!> Banks whose clocks have uneven rates. The sampler draws one of a bank's clocks evenly, and Walker's table then keeps
!> it or hands the tick to another. So each ticks in proportion to its own rate, and no tick is wasted.
!>
!> A *profile* has a factor for each node. A *shape* says how the rates of a bank differ: by a profile, by the weights
!> of the hyperedges, by both or by neither. Banks of one shape share a table.
module hypersis_uneven
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_alias, only: split_columns
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_random, only: rng_t, fill_bits, lanes
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  use hypersis_tick_sampler, only: bank_t, batch
  implicit none (type, external)
  private
  public :: shape_t, uneven_t, create_uneven, bank_of, redirect, can_tick

  integer, parameter :: chance_bits = 62

  type :: shape_t
    integer(ik) :: size_class = 0  !! it has a clock for each member of these hyperedges; if 0, for each node
    integer(ik) :: profile = 0     !! 0 for none
    logical :: weighted = .false.
  end type shape_t

  type :: column_t
    integer(lk) :: chance = huge(1_lk)  !! the tick stays if a random number of `chance_bits` falls below this,
    integer(lk) :: jump = 0             !! and otherwise its address moves by this
  end type column_t

  !> The clock at an address has the column `origin + step*address`. All of an even bank have column 0, which keeps them.
  type :: place_t
    integer(lk) :: origin = 0, step = 0
  end type place_t

  type :: uneven_t
    type(place_t), allocatable :: places(:)    !! by shape
    real(dp), allocatable :: means(:)          !! by shape: the mean factor of its clocks
    type(column_t), allocatable :: columns(:)  !! from 0
    integer(i1), allocatable :: ticking(:)     !! by column: 0 if that clock's rate is 0, and otherwise 1
  end type uneven_t

contains

  subroutine create_uneven(self, graph, shapes, profiles, weights, status)
    type(uneven_t), intent(out), target :: self
    type(graph_t), intent(in) :: graph
    type(shape_t), intent(in) :: shapes(:)
    real(dp), intent(in) :: profiles(:, :)  !! by node and profile
    real(dp), intent(in) :: weights(:)      !! in the numbering of `graph_t`
    type(status_t), intent(inout) :: status

    type(bank_t) :: bank
    integer(lk) :: n_columns
    integer :: k, stat

    if (any(shapes%profile < 0 .or. shapes%profile > size(profiles, 2) .or. &
            (shapes%profile > 0 .and. size(profiles, 1) /= graph%n_nodes) .or. &
            (shapes%weighted .and. (shapes%size_class == 0 .or. size(weights) /= graph%n_edges)))) then
      call fail(status, status_bad_argument, "the weights or the rates by node of a sweep do not fit the hypergraph")
      return
    end if
    allocate (self%places(size(shapes)), self%means(size(shapes)), stat=stat)
    call check_allocation(stat, "the rates of the sweep", status)
    if (failed(status)) return
    self%means = 1
    n_columns = 0
    do k = 1, size(shapes)
      if (shapes(k)%profile == 0 .and. .not. shapes(k)%weighted) cycle
      bank = bank_of(graph, shapes(k)%size_class, 1.0_dp, 0_ik)
      if (bank%n_clocks >= huge(1_ik)) then
        call fail(status, status_bad_argument, "too many hyperedges have uneven rates for one run; use coupled=False")
        return
      end if
      self%places(k) = place_t(n_columns + 1 - bank%stride*bank%first, bank%stride)
      n_columns = n_columns + bank%n_clocks
    end do
    allocate (self%columns(0:n_columns), self%ticking(0:n_columns), stat=stat)
    call check_allocation(stat, "the rates of the sweep", status)
    if (failed(status)) return
    call prefer_huge_pages(c_loc(self%columns), 16*n_columns)
    self%ticking(0) = 1
    do k = 1, size(shapes)
      if (self%places(k)%step /= 0 .and. .not. failed(status)) call fill_table(self, k, graph, shapes(k), profiles, weights, status)
    end do
  end subroutine create_uneven

  pure subroutine fill_table(self, number, graph, shape, profiles, weights, status)
    type(uneven_t), intent(inout) :: self
    integer, intent(in) :: number
    type(graph_t), intent(in) :: graph
    type(shape_t), intent(in) :: shape
    real(dp), intent(in) :: profiles(:, :), weights(:)
    type(status_t), intent(inout) :: status

    type(bank_t) :: bank
    real(dp), allocatable :: factors(:), share(:)
    integer(ik), allocatable :: alias(:)
    integer(lk) :: before
    integer(ik) :: k, node
    integer :: stat

    bank = bank_of(graph, shape%size_class, 1.0_dp, 0_ik)
    allocate (factors(bank%n_clocks), share(bank%n_clocks), alias(bank%n_clocks), stat=stat)
    call check_allocation(stat, "the rates of the sweep", status)
    if (failed(status)) return
    before = self%places(number)%origin + bank%stride*bank%first - 1
    do k = 1, size(factors, kind=ik)
      node = k
      if (shape%size_class > 0) node = graph%members(bank%first + k - 1)
      factors(k) = 1
      if (shape%weighted) factors(k) = weights(graph%edges_before(shape%size_class) + 1 + (k - 1)/graph%sizes(shape%size_class))
      if (shape%profile > 0) factors(k) = factors(k)*profiles(node, shape%profile)
      self%ticking(before + k) = merge(1_i1, 0_i1, factors(k) > 0)
    end do
    self%means(number) = sum(factors)/size(factors)
    if (self%means(number) <= 0) return
    call split_columns(factors, share, alias, status)
    if (failed(status)) return
    do k = 1, size(factors, kind=ik)
      self%columns(before + k) = column_t(int(share(k)*2.0_dp**chance_bits, lk), bank%stride*(alias(k) - k))
    end do
  end subroutine fill_table

  !> The address of a member's clock is its place in `members`, and that of a node's own clock is minus the node.
  pure type(bank_t) function bank_of(graph, size_class, rate, tag) result(bank)
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: size_class, tag
    real(dp), intent(in) :: rate

    bank = bank_t(rate, graph%n_nodes, first=-1, stride=-1, tag=tag)
    if (size_class > 0) bank = bank_t(rate, graph%rows(size_class + 1) - graph%rows(size_class), graph%rows(size_class), tag=tag)
  end function bank_of

  !> Turns ticks that are even within each bank into ticks at the clocks' own rates. Draws nothing if all banks are even.
  subroutine redirect(self, rng, n, shape_of, tag, address)
    type(uneven_t), intent(in) :: self
    type(rng_t), intent(inout) :: rng
    integer, intent(in) :: n
    integer(ik), intent(in), contiguous :: shape_of(:)  !! by tag
    integer(ik), intent(in) :: tag(batch)
    integer(lk), intent(inout) :: address(batch)

    integer(lk) :: bits(batch), column(batch)
    integer :: k

    if (size(self%columns, kind=lk) == 1) return
    call fill_bits(rng%state, (n + lanes - 1)/lanes, bits)
    do k = 1, n
      associate (place => self%places(shape_of(tag(k))))
        column(k) = place%origin + place%step*address(k)
      end associate
    end do
    do k = 1, n  ! with no branch, so that the cache misses overlap
      associate (each => self%columns(column(k)))
        address(k) = address(k) + iand(each%jump, not(shifta(shiftr(bits(k), 64 - chance_bits) - each%chance, 63)))
      end associate
    end do
  end subroutine redirect

  !> Whether the clock at an address has any rate in banks of this shape.
  pure logical function can_tick(self, shape, address)
    type(uneven_t), intent(in) :: self
    integer(ik), intent(in) :: shape
    integer(lk), intent(in) :: address

    can_tick = self%ticking(self%places(shape)%origin + self%places(shape)%step*address) > 0
  end function can_tick

end module hypersis_uneven
