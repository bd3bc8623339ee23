!> Draws ticks for the fixed clock, and reads the nodes of each.
!>
!> Most ticks belong to a few *main* banks, which fit in vector registers. The top bits of a word choose one of many equal
!> columns, and each main bank has as many whole ones as its rate can fill. The other columns stand for the *rest*: the
!> other banks, and what is left over of the main ones. Those ticks go to `hypersis_tick_sampler`, with the other bits.
module hypersis_row_sampler
  use hypersis_graph, only: overhang
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_platform, only: choose_clocks_fast
  use hypersis_random, only: rng_t, fill_bits, lanes
  use hypersis_status, only: status_t
  use hypersis_tick_sampler, only: bank_t, tick_sampler_t, batch, create_sampler, decode_some, largest_set
  implicit none (type, external)
  private
  public :: row_sampler_t, create_row_sampler, draw_rows, read_rows, bank_of_nodes

  integer, parameter :: n_main = 7, low_bits = 52, n_columns = 2**(64 - low_bits)
  integer, parameter :: first_column = 1, n_clocks = 2, first_row = 3, stride = 4, tag = 5  !! the fields of a main bank

  type :: row_sampler_t
    real(dp) :: rate = 0                       !! of all clocks together
    integer(ik) :: main(0:n_main, tag) = 0     !! the last stands for the rest
    integer(i1) :: banks(0:n_columns - 1) = 0  !! of the columns
    type(tick_sampler_t) :: rest
  end type row_sampler_t

contains

  !> A clock for each node. Its ticks read the zeros before `members`, and add the node to them.
  pure type(bank_t) function bank_of_nodes(rate, n_nodes, tag)
    real(dp), intent(in) :: rate
    integer(ik), intent(in) :: n_nodes, tag

    bank_of_nodes = bank_t(rate, n_nodes, first=-overhang, stride=-1, tag=tag)
  end function bank_of_nodes

  pure subroutine create_row_sampler(sampler, banks, status)
    type(row_sampler_t), intent(out) :: sampler
    type(bank_t), intent(in) :: banks(:)
    type(status_t), intent(inout) :: status

    type(bank_t), allocatable :: rest(:)
    real(dp), allocatable :: weights(:)
    integer(ik) :: column, width, j, b

    allocate (rest, source=banks)
    allocate (weights, source=banks%rate*real(banks%n_clocks, dp))
    sampler%rate = sum(weights)
    if (sampler%rate <= 0) return
    where (abs(banks%first + banks%n_clocks*banks%stride) > huge(1_ik)) weights = 0  ! the vectors have 32 bits a lane
    column = 0
    do j = 0, n_main - 1
      b = maxloc(weights, dim=1, kind=ik)
      width = int(weights(b)/sampler%rate*n_columns, ik)
      weights(b) = 0
      sampler%main(j, first_column) = column
      if (width == 0) cycle
      sampler%main(j, n_clocks:) = int([banks(b)%n_clocks, banks(b)%first, int([banks(b)%stride, banks(b)%tag], lk)], ik)
      sampler%banks(column:column + width - 1) = int(j, i1)
      rest(b)%rate = max(banks(b)%rate - sampler%rate/n_columns*width/real(banks(b)%n_clocks, dp), 0.0_dp)
      column = column + width
    end do
    sampler%main(n_main, first_column) = column
    sampler%banks(column:) = n_main
    call create_sampler(sampler%rest, rest, status)
  end subroutine create_row_sampler

  subroutine draw_rows(sampler, rng, n, tags, rows, added)
    type(row_sampler_t), intent(in) :: sampler
    type(rng_t), intent(inout) :: rng
    integer, value :: n  !! at most `batch`
    integer(ik), intent(out) :: tags(batch), added(batch)
    integer(lk), intent(out) :: rows(batch)

    integer(lk) :: others(0:4), words(batch), k
    logical :: done

    call fill_bits(rng%state, (n + lanes - 1)/lanes, words)
    call choose_clocks_fast(sampler%main, n, words, tags, rows, added, others, done)
    if (.not. done) call choose_clocks(sampler, n, words, tags, rows, added, others)
    do k = 1, n, largest_set
      associate (set => iand(others(k/largest_set), maskr(min(n + 1 - int(k), largest_set), lk)))
        if (set /= 0) call decode_some(sampler%rest, set, words(k:), low_bits, 1_lk - overhang, tags(k:), rows(k:), added(k:))
      end associate
    end do
  end subroutine draw_rows

  pure subroutine read_rows(members, wide, n, rows, added, nodes)
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    integer(ik), intent(in) :: added(batch)
    logical, value :: wide  !! whether more than four nodes are wanted
    integer, value :: n
    integer(lk), intent(in) :: rows(batch)
    integer(ik), intent(out) :: nodes(0:overhang - 1, batch)

    integer(lk) :: k

    !GCC$ novector
    !GCC$ unroll 4
    do k = 1, n
      nodes(:3, k) = members(rows(k):rows(k) + 3) + added(k)
      if (wide) nodes(4:, k) = members(rows(k) + 4:rows(k) + 7) + added(k)
    end do
  end subroutine read_rows

  pure subroutine choose_clocks(sampler, n, words, tags, rows, added, others)
    type(row_sampler_t), intent(in) :: sampler
    integer, value :: n
    integer(lk), intent(in) :: words(0:batch - 1)
    integer(ik), intent(out) :: tags(0:batch - 1), added(0:batch - 1)
    integer(lk), intent(out) :: rows(0:batch - 1)
    integer(lk), intent(out) :: others(0:4)  !! the sets of ticks that belong to the rest

    real(dp) :: scales(0:n_main)
    integer(lk) :: first, k, b, address, set

    scales = sampler%main(:, n_clocks)*2.0_dp**(-low_bits)
    do first = 0, n - 1, largest_set
      set = 0
      do k = min(first + largest_set - 1, n - 1_lk), first, -1
        b = sampler%banks(shiftr(words(k), low_bits))
        address = sampler%main(b, first_row) + sampler%main(b, stride)*int(real(ibits(words(k), 0, low_bits), dp)*scales(b), lk)
        tags(k) = sampler%main(b, tag)
        rows(k) = max(address, 1_lk - overhang)
        added(k) = int(rows(k) - address, ik)
        set = shiftl(set, 1) + (b + 1)/(n_main + 1)
      end do
      others(first/largest_set) = set
    end do
  end subroutine choose_clocks

end module hypersis_row_sampler
