!> Which clock ticks. Every node has a recovery clock, and every member of a hyperedge an infection clock, whatever
!> the state. So ticks can be drawn in batches, in loops that have no branch and whose cache misses overlap.
!>
!> One 64-bit word makes a tick. Its top bits choose a column of an alias table over the size classes. The others
!> choose one of the column's two segments and, by where they fall in it, the hyperedge and its member.
module hypersis_dial
  use hypersis_alias, only: split_columns
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, fill_bits, lanes
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: dial_t, ticks_t, create_dial, draw_ticks

  integer, parameter, public :: batch = 32*lanes

  type :: segment_t
    integer(lk) :: start = 0       !! the least value of the low bits that falls in it
    real(dp) :: scale = 0          !! hyperedges, or nodes, for each step of the low bits
    real(dp) :: members = 0        !! in each hyperedge; 0 for recovery
    integer(lk) :: stride = 0      !! the same, as an integer
    integer(lk) :: row = 1         !! where the class starts in the hypergraph's members
    integer(ik) :: size_class = 0  !! 0 for recovery
    integer(ik) :: recovery = 0    !! all bits set for recovery, none for infection
  end type segment_t

  type :: dial_t
    real(dp) :: rate = 0           !! of all clocks together
    integer :: low_bits = 0
    type(segment_t), allocatable :: segments(:)  !! two for each column, from 0
  end type dial_t

  type :: ticks_t
    integer(ik) :: size_class(batch)  !! 0 for a recovery
    integer(ik) :: rank(batch)        !! of the hyperedge in its class, from 0
    integer(lk) :: row(batch)         !! where the hyperedge's members start; for a recovery, any valid place
    integer(ik) :: node(batch)        !! whose clock ticks
  end type ticks_t

contains

  subroutine create_dial(dial, graph, recovery_rate, infection_rates, status)
    type(dial_t), intent(out) :: dial
    type(graph_t), intent(in) :: graph
    real(dp), intent(in) :: recovery_rate
    real(dp), intent(in) :: infection_rates(:)  !! of one clock of each size class
    type(status_t), intent(inout) :: status

    real(dp), allocatable :: weights(:), share(:)
    integer(ik), allocatable :: alias(:)
    integer(lk) :: whole, cut
    integer(ik) :: n_columns, column
    integer :: column_bits, stat

    column_bits = max(2, 32 - leadz(graph%n_classes))
    n_columns = shiftl(1_ik, column_bits)
    dial%low_bits = 64 - column_bits
    allocate (weights(0:graph%n_classes), share(n_columns), alias(n_columns), dial%segments(0:2*n_columns - 1), stat=stat)
    call check_allocation(stat, "the fixed clock", status)
    if (failed(status)) return

    weights(0) = recovery_rate*graph%n_nodes
    weights(1:) = infection_rates*real(graph%rows(2:) - graph%rows(:graph%n_classes), dp)
    dial%rate = sum(weights)
    if (dial%rate <= 0) return
    call split_columns(weights, share, alias, status)
    if (failed(status)) return

    whole = shiftl(1_lk, dial%low_bits)
    do column = 1, n_columns
      cut = int(share(column)*real(whole, dp), lk)
      dial%segments(2*column - 2) = segment(column - 1, 0_lk, cut)
      dial%segments(2*column - 1) = segment(alias(column) - 1, cut, whole)
    end do

  contains

    pure type(segment_t) function segment(c, start, beyond)
      integer(ik), intent(in) :: c
      integer(lk), intent(in) :: start, beyond

      integer(ik) :: n_choices

      segment = segment_t(start=start)
      if (beyond == start) return
      if (c == 0) then
        n_choices = graph%n_nodes
        segment%recovery = not(0_ik)
      else
        n_choices = graph%edges_before(c + 1) - graph%edges_before(c)
        segment%members = graph%sizes(c)
        segment%stride = graph%sizes(c)
        segment%row = graph%rows(c)
        segment%size_class = c
      end if
      ! A hair short, so that rounding cannot carry a position past the last choice.
      segment%scale = n_choices/real(beyond - start, dp)*(1 - 4*epsilon(1.0_dp))
    end function segment

  end subroutine create_dial

  subroutine draw_ticks(dial, graph, rng, n, ticks)
    type(dial_t), intent(in) :: dial
    type(graph_t), intent(in) :: graph
    type(rng_t), intent(inout) :: rng
    integer, intent(in) :: n  !! at most `batch`
    type(ticks_t), intent(out) :: ticks

    integer(lk) :: bits(batch)

    call fill_bits(rng%state, (n + lanes - 1)/lanes, bits)
    call decode(dial%segments, dial%low_bits, graph%members, n, bits, ticks)
  end subroutine draw_ticks

  pure subroutine decode(segments, low_bits, members, n, bits, ticks)
    type(segment_t), intent(in), contiguous :: segments(0:)
    integer, intent(in) :: low_bits, n
    integer(ik), intent(in), contiguous :: members(:)
    integer(lk), intent(in) :: bits(batch)
    type(ticks_t), intent(out) :: ticks

    integer(lk) :: place(batch), low_mask, low, s, rank
    integer(ik) :: recovery(batch)
    real(dp) :: position
    integer :: k

    low_mask = maskr(low_bits, lk)
    do k = 1, n
      low = iand(bits(k), low_mask)
      s = 2*shiftr(bits(k), iand(low_bits, 63)) + 1
      s = s + shifta(low - segments(s)%start, 63)
      position = real(low - segments(s)%start, dp)*segments(s)%scale
      rank = int(position, lk)
      ticks%size_class(k) = segments(s)%size_class
      ticks%rank(k) = int(rank, ik)
      ticks%row(k) = segments(s)%row + rank*segments(s)%stride
      place(k) = ticks%row(k) + int((position - real(rank, dp))*segments(s)%members, lk)
      recovery(k) = segments(s)%recovery
    end do
    do k = 1, n
      ticks%node(k) = merge_bits(ticks%rank(k) + 1_ik, members(place(k)), recovery(k))
    end do
  end subroutine decode

end module hypersis_dial
