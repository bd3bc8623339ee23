!> On a large hypergraph, a batch of ticks passes through *stages* before it is applied. Each reads what the one before
!> asked of the cache, and asks for the next. Meanwhile earlier batches are applied, so the misses cost little time.
module hypersis_prefetch
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_clock_plan, only: clock_plan_t
  use hypersis_graph, only: overhang
  use hypersis_incidence, only: incidence_t, field_bits
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_platform, only: hint_all
  use hypersis_row_sampler, only: read_rows
  use hypersis_tick_sampler, only: batch
  use hypersis_ticks, only: ticks_t
  implicit none (type, external)
  private
  public :: prefetch, n_stages

contains

  pure integer function n_stages(plan)
    type(clock_plan_t), intent(in) :: plan

    n_stages = merge(4, 2, plan%counts_per_node > 0)
  end function n_stages

  subroutine prefetch(stage, plan, members, incidence, state, counts, ticks)
    integer, value :: stage  !! from 0
    type(clock_plan_t), intent(in) :: plan
    integer(ik), intent(in), target, contiguous :: members(1 - overhang:), counts(0:)
    type(incidence_t), intent(in), target :: incidence
    integer(i1), intent(in), target, contiguous :: state(0:)
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: places(overhang*batch), k, entry, word

    associate (n => ticks%n)
      select case (stage)
      case (0)
        call hint_all(c_loc(members(0)), 4, ticks%row, n)
      case (1)
        call read_rows(members, plan%width > 4, n, ticks%row, ticks%added, ticks%nodes)
        call list_nodes(plan%width, plan%tag_bits, plan%wanted, ticks, places)
        call hint_all(c_loc(state), 1, places, n*plan%width)
      case (2)  ! the counts that judge, and the words of the nodes that would change, going by two members alone
        do k = 1, n
          associate (bank => plan%large(shiftr(ticks%tag(k), iand(plan%tag_bits, 31))))
            places(k) = int(real(ticks%row(k), dp)*bank%slope + bank%intercept, lk)
          end associate
          entry = iand(ticks%tag(k), maskr(plan%tag_bits)) + 2*state(ticks%nodes(0, k)) + 4*state(ticks%nodes(1, k))
          ticks%likely(k) = iand(int(ticks%nodes(plan%member(entry), k), lk), -iand(plan%change(entry), 1_lk))
        end do
        call hint_all(c_loc(counts), 4, places, n)
        call hint_all(c_loc(incidence%packed), 8, ticks%likely, n)
      case default
        do k = 1, n
          word = incidence%packed(ticks%likely(k))
          places(k) = shiftr(max(word, 0_lk), 2*field_bits)
          places(n + k) = ibits(max(word, 0_lk), field_bits, field_bits)
          ticks%likely(k) = max(-word, 0_lk)
        end do
        call hint_all(c_loc(incidence%lists), 4, ticks%likely, n)
        call hint_all(c_loc(counts), 4, places, 2*n)
      end select
    end associate
  end subroutine prefetch

  !> The nodes that were read past a tick's own would only cost more misses, so its first takes their place.
  pure subroutine list_nodes(width, tag_bits, wanted, ticks, nodes)
    integer, value :: width, tag_bits
    integer(ik), intent(in), contiguous :: wanted(0:, 0:)
    type(ticks_t), intent(inout) :: ticks
    integer(lk), intent(out), contiguous :: nodes(0:)

    integer(lk) :: k, m, table
    integer(ik) :: first, four(4), j

    m = 0
    !GCC$ novector
    do k = 1, ticks%n
      table = shiftr(iand(ticks%tag(k), maskr(tag_bits)), iand(width + 1, 31))
      first = ticks%nodes(0, k)
      do j = 0, merge(4, 0, width > 4), 4
        four = first + iand(ticks%nodes(j:j + 3, k) - first, wanted(j:j + 3, table))
        ticks%nodes(j:j + 3, k) = four
        nodes(m + j:m + j + 3) = four
      end do
      m = m + width
    end do
  end subroutine list_nodes

end module hypersis_prefetch
