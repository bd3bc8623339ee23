!> A sample of weighted states that does not lose the rare ones (a weighted ensemble, after Huber and Kim).
!>
!> States fall into *strata* by the number infected, and by a hash of who is, which parts the regions of a hypergraph.
!> A stratum gets its share of the draws, and some more if it is rare. Those weigh less in proportion, so every stratum
!> keeps its weight on average.
module hypersis_strata
  use hypersis_kinds, only: ik, dp
  implicit none (type, external)
  private
  public :: allot, excess

  integer, parameter :: n_hashes = 7
  real(dp), parameter :: boost = 100     !! a stratum gets at most this many times the draws that its importance earns
  real(dp), parameter :: foothold = 0.1_dp  !! the share of its extra draws to which a search lifts its importance

contains

  !> One for each number infected up to 8, and then four to an octave.
  pure integer function level(count)
    integer(ik), intent(in) :: count

    integer :: dropped

    dropped = max(0, bit_size(count) - leadz(count) - 3)
    level = max(4*dropped + shiftr(count, dropped), 1)
  end function level

  !> Systematic sampling of n states, stratum by stratum.
  pure subroutine allot(counts, hashes, weights, n, boldness, searching, offset, copies)
    integer(ik), intent(in) :: counts(:)   !! the number infected in each state
    integer(ik), intent(in) :: hashes(:)
    real(dp), intent(inout) :: weights(:)  !! of each state; on return, of each of its copies. Their sum is kept.
    integer(ik), intent(in) :: n
    real(dp), intent(in) :: boldness       !! the most work for the extra draws, as a multiple of that for the rest
    logical, intent(in) :: searching       !! whether to lift light strata, so that one which lasts can soon prevail
    real(dp), intent(in) :: offset         !! uniform from 0 to 1
    integer(ik), intent(out) :: copies(:)

    real(dp), dimension(n_hashes*level(maxval(counts))) :: held, mean, extra, share, draws, reached
    real(dp) :: total, typical
    integer :: k, s

    total = sum(weights)
    held = 0
    mean = 0
    do k = 1, size(counts)
      s = stratum(k)
      held(s) = held(s) + weights(k)/total
      mean(s) = mean(s) + weights(k)/total*counts(k)
    end do
    typical = sum(mean)
    do s = n_hashes, size(held), n_hashes  ! the levels share the extra draws evenly, and so do the strata of each
      associate (filled => held(s - n_hashes + 1:s) > 0)
        extra(s - n_hashes + 1:s) = merge(1.0_dp, 0.0_dp, filled)/max(count(filled), 1)
      end associate
    end do
    extra = extra/sum(extra)
    share = 0
    draws = 0
    where (held > 0)
      mean = mean/held
      extra = extra*min(1.0_dp, boldness*typical/mean)
      share = max(held, merge(foothold, 0.0_dp, searching)*extra/excess(mean, typical))
      draws = share + min(extra, boost*share*excess(mean, typical))
    end where
    draws = n*draws/sum(draws)
    reached(1) = offset
    do s = 2, size(held)
      reached(s) = reached(s - 1) + draws(s - 1)
    end do
    copies = 0
    do k = 1, size(counts)
      s = stratum(k)
      if (held(s) <= 0) cycle
      copies(k) = -int(reached(s), ik)
      reached(s) = reached(s) + draws(s)*(weights(k)/total/held(s))
      copies(k) = copies(k) + int(reached(s), ik)
      weights(k) = total*share(s)/draws(s)
    end do

  contains

    pure integer function stratum(state)
      integer, intent(in) :: state

      stratum = n_hashes*level(counts(state)) - modulo(hashes(state), n_hashes)
    end function stratum

  end subroutine allot

  !> The importance of a state for each unit of its weight: how much more than a typical one it adds to the mean square.
  elemental real(dp) function excess(count, typical)
    real(dp), intent(in) :: count, typical

    excess = max(1.0_dp, count/typical)**2
  end function excess

end module hypersis_strata
