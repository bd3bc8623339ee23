!> On a large hypergraph, a batch with its nodes passes through *stages* before it is applied.
!> Each reads what the one before asked of the cache, and asks for the next. Meanwhile earlier batches are applied.
module hypersis_prefetch
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_clock_plan, only: clock_plan_t
  use hypersis_incidence, only: incidence_t, field_bits
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_platform, only: hint_all
  use hypersis_tick_sampler, only: batch
  use hypersis_ticks, only: ticks_t
  implicit none (type, external)
  private
  public :: prefetch, n_stages

contains

  pure integer function n_stages(plan)
    type(clock_plan_t), intent(in) :: plan

    n_stages = merge(3, 1, plan%counts_per_node > 0)
  end function n_stages

  subroutine prefetch(stage, plan, incidence, state, counts, ticks)
    integer, value :: stage  !! from 0
    type(clock_plan_t), intent(in) :: plan
    integer(ik), intent(in), target, contiguous :: counts(0:)
    type(incidence_t), intent(in), target :: incidence
    integer(i1), intent(in), target, contiguous :: state(0:)
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: places(2*batch), k, entry, word

    associate (n => ticks%n)
      select case (stage)
      case (0)
        do k = 0, plan%width - 1
          places(:n) = ticks%nodes(k, :n)
          call hint_all(c_loc(state), 1, places, n)
        end do
      case (1)  ! the counts that judge, and the words of the nodes that would change, going by two members alone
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

end module hypersis_prefetch
