!> The first part of a run that restarts from its history, in which it looks for the states that last longest.
!>
!> A small sample can lose the region of a hypergraph where the contagion lasts. So while the search is on, some lives
!> are *scouts*, which start from the initial state. It takes the first half of the relaxation, and goes on for as
!> long as it is cheap and has seen few lives. The relaxation and the window then grow in proportion. The window follows
!> closely, so that a region which fades only slowly shows as drift, and earns a longer try.
module hypersis_search
  use hypersis_epidemic, only: epidemic_t
  use hypersis_history, only: history_t
  use hypersis_kinds, only: lk, dp
  implicit none (type, external)
  private
  public :: search_t, begin_search, end_life, is_surprise, try_longer, generosity

  integer, parameter :: scheduled_scouts = 64
  integer(lk), parameter :: enough_lives = 1000
  real(dp), parameter :: cheap = 1.2e6_dp    !! the work that the search may add on a small hypergraph,
  real(dp), parameter :: dear = 2e8_dp     !! and that up to which a window that has not settled is tried again
  real(dp), parameter :: trifle = 5e4_dp   !! the work of a scout that may be sent at every fourth restart
  real(dp), parameter :: patience = 50     !! in mean lives. One that lasts longer has found states that outlast the rest.

  type :: search_t
    real(dp) :: t_relax = 0, t_average = 1  !! as they were asked for,
    real(dp) :: start = 0, length = 1       !! and as they stand
    logical :: on = .true.
    real(dp) :: until = 0                   !! it is on until then, whatever it costs
    logical :: scouting = .false.           !! whether this life is a scout,
    logical :: planned = .true.             !! and whether any run would have had it: the first, or a scout on schedule
    real(dp) :: born = 0, work_before = 0   !! at the start of this life
    real(dp) :: scout_due = 0, scouts = 0, scout_work = 0
    real(dp) :: allowance = 0               !! the search is cheap until the run's work reaches this
    real(dp) :: spent = 0                   !! the time of the lives that were added while it was
    real(dp) :: longest = 0                 !! the longest life that is no surprise
  end type search_t

contains

  !> 1 for a hypergraph on which extra work goes unnoticed, and far less for a large one.
  pure real(dp) function generosity(epidemic)
    type(epidemic_t), intent(in) :: epidemic

    generosity = (500.0_dp/size(epidemic%state))**2
  end function generosity

  !> With the present life as the first.
  pure subroutine begin_search(search, epidemic)
    type(search_t), intent(inout) :: search
    type(epidemic_t), intent(in) :: epidemic

    search = search_t(search%t_relax, search%t_average, max(search%t_relax, epidemic%time), search%t_average, &
                      until=search%t_relax/2, born=epidemic%time, &
                      work_before=epidemic%work, scout_due=search%scout_due, longest=2*search%longest, &
                      allowance=epidemic%work + cheap*min(1.0_dp, generosity(epidemic)))
  end subroutine begin_search

  !> At an extinction: decides whether the search goes on, and whether the next life is a scout.
  pure subroutine end_life(search, history, epidemic)
    type(search_t), intent(inout) :: search
    type(history_t), intent(in) :: history
    type(epidemic_t), intent(in) :: epidemic

    logical :: affordable

    associate (now => epidemic%time, work => epidemic%work)
      search%longest = max(search%longest, patience*max(history%mean_life, history%interval), &
                           merge(patience*(now - search%born), 0.0_dp, history%restarts == 0))
      if (search%planned .or. search%scouting) then
        search%scouts = search%scouts + 1
        search%scout_work = search%scout_work + (work - search%work_before)
      end if
      ! What any run would have done is free, and pays for a little more.
      if (search%planned .and. now < search%start) search%allowance = search%allowance + 1.003_dp*(work - search%work_before)
      affordable = search%on .and. work < search%allowance .and. history%restarts < enough_lives
      if (affordable) then
        if (.not. search%planned) search%spent = search%spent + (now - search%born)
        search%start = max(search%t_relax, now + 1.5_dp*search%spent)
        search%length = max(search%t_average, 16*search%spent)
      end if
      search%on = affordable .or. now < search%until
      search%planned = now >= search%scout_due .and. now < search%t_relax/4
      if (search%planned) search%scout_due = now + search%t_relax/(4*scheduled_scouts)
      search%scouting = search%planned .or. (search%on .and. mod(history%restarts, 4_lk) == 3 &
                                             .and. search%scout_work/search%scouts < max(trifle, (search%allowance - work)/8))
      search%born = now
      search%work_before = work
    end associate
  end subroutine end_life

  pure subroutine try_longer(search, epidemic, granted)
    type(search_t), intent(inout) :: search
    type(epidemic_t), intent(in) :: epidemic
    logical, intent(out) :: granted

    granted = epidemic%work < dear*min(1.0_dp, generosity(epidemic))**2
    if (.not. granted) return
    search%allowance = 0
    search%until = 1.2_dp*epidemic%time
    search%start = 1.7_dp*epidemic%time
    search%length = 3*epidemic%time
  end subroutine try_longer

  pure logical function is_surprise(search, history, now)
    type(search_t), intent(in) :: search
    type(history_t), intent(in) :: history
    real(dp), intent(in) :: now

    is_surprise = history%restarts > 0 .and. now - search%born > search%longest
  end function is_surprise

end module hypersis_search
