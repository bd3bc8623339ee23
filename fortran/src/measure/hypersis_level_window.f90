!> The time averages of every level of a coupled run, block by block.
!>
!> The levels are looked at on an even grid that is shifted at random, so the mean of the looks is an unbiased
!> estimate of the time average.
module hypersis_level_window
  use hypersis_initial, only: initial_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_levels, only: levels_t, advance_levels, start_levels
  use hypersis_random, only: uniform
  implicit none (type, external)
  private
  public :: level_window_t, open_level_window, continue_level_window

  type :: level_window_t
    type(levels_t) :: levels
    real(dp) :: start = 0, length = 1, shift = 0
    integer(lk) :: looks_per_block = 1, looks_done = 0
  end type level_window_t

contains

  subroutine open_level_window(window, initial, seed, run, start, length, looks_per_block)
    type(level_window_t), intent(inout) :: window  !! with its levels created
    type(initial_t), intent(in) :: initial
    integer(lk), intent(in) :: seed, run, looks_per_block
    real(dp), intent(in) :: start, length

    call start_levels(window%levels, initial, seed, run)
    window%shift = uniform(window%levels%epidemic%rng)
    window%start = start
    window%length = length
    window%looks_per_block = looks_per_block
    window%looks_done = 0
  end subroutine open_level_window

  subroutine continue_level_window(window, budget, blocks, alive, finished)
    type(level_window_t), intent(inout) :: window
    real(dp), intent(in) :: budget              !! return after about this much work
    real(dp), intent(inout) :: blocks(:, :, :)  !! by power (1 or 2), block and level: the mean number infected; 0 at first
    integer(ik), intent(out) :: alive           !! once finished, the first level that outlived the window
    logical, intent(out) :: finished

    real(dp) :: enough, due, infected
    integer(lk) :: n_looks, block, alike
    integer(ik) :: level

    associate (levels => window%levels, epidemic => window%levels%epidemic)
      enough = epidemic%work + budget
      n_looks = window%looks_per_block*size(blocks, 2)
      finished = .false.
      do while (epidemic%work < enough .and. .not. finished)
        due = window%start + window%length*min((real(window%looks_done, dp) + window%shift)/real(n_looks, dp), 1.0_dp)
        if (epidemic%time < due) then
          call advance_levels(levels, due)
        else if (window%looks_done == n_looks) then
          finished = .true.
        else
          block = window%looks_done/window%looks_per_block + 1
          alike = 1  ! once nothing can happen, one look serves for the rest of the block
          if (epidemic%frozen .or. all(levels%population(:levels%n_levels) == 0)) then
            alike = block*window%looks_per_block - window%looks_done
          end if
          infected = 0
          do level = 1, levels%n_levels
            infected = infected + levels%population(level)
            blocks(:, block, level) = blocks(:, block, level) + real(alike, dp)*[infected, infected**2]
          end do
          window%looks_done = window%looks_done + alike
          epidemic%work = epidemic%work + 2*levels%n_levels
        end if
      end do
      if (finished) blocks = blocks/real(window%looks_per_block, dp)
      alive = findloc(levels%population > 0, .true., dim=1, kind=ik)
    end associate
  end subroutine continue_level_window

end module hypersis_level_window
