!> The earlier states of a run, to one of which it jumps on extinction.
!>
!> A *life* lasts from a restart to the next extinction. A *generation* is a number of lives that start from the
!> snapshots of the generation before. The time that it spends in each state is one step of inverse power iteration,
!> whose limit is the law conditioned on survival. Generations grow as the root of the restarts so far, which keeps the
!> bias of a finite one below the noise, while their number grows too.
!>
!> With thresholds, a state with few infected may never lead back to one with many, so a plain sample can lose those
!> for good. The starts are therefore drawn by strata, and each life has a weight.
module hypersis_history
  use hypersis_epidemic, only: epidemic_t
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_random, only: rng_t, one_of, uniform
  use hypersis_snapshot, only: snapshot_t, restore_snapshot, take_snapshot
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_strata, only: allot, excess
  implicit none (type, external)
  private
  public :: history_t, found_history, remember, begin_life, recall

  real(dp), parameter :: snapshots_per_life = 3

  type :: history_t
    integer(ik) :: capacity = 2            !! the most snapshots of a generation
    real(dp) :: boldness = 1               !! as for `allot`
    type(snapshot_t), allocatable :: parents(:), taken(:)  !! in the last generation, and in this
    integer(ik) :: n_parents = 0, n_taken = 0
    real(dp), allocatable :: weights(:)    !! of a life from each parent
    integer(ik), allocatable :: starts(:)  !! the parents of the lives to come, in no order
    integer(ik) :: n_starts = 0
    integer(lk) :: restarts = 0
    integer(lk) :: lives = 1               !! of this generation, so far
    real(dp) :: began = 0                  !! when this generation did
    real(dp) :: mean_life = 0              !! in the last generation,
    real(dp) :: typical = 1                !! and its mean number infected
    real(dp) :: weight = 1                 !! of this life
    logical :: scouting = .false.          !! whether this life is from elsewhere than a parent
    real(dp) :: interval = 0               !! between snapshots
    real(dp) :: due = huge(1.0_dp)         !! when to take the next
  end type history_t

contains

  !> The present life, from now on, is the whole of the first generation.
  pure subroutine found_history(history, now, interval, capacity, boldness, status)
    type(history_t), intent(out) :: history
    real(dp), value :: now, interval, boldness
    integer(ik), value :: capacity
    type(status_t), intent(inout) :: status

    integer :: stat

    history = history_t(capacity=max(capacity, 2_ik), boldness=boldness, began=now, interval=interval, due=now)
    allocate (history%taken(min(history%capacity, 64)), stat=stat)
    call check_allocation(stat, "the stored states", status)
  end subroutine found_history

  !> Takes the snapshot that is due. The grid is shifted at random, so each stands for one interval of time.
  subroutine remember(history, epidemic, status)
    type(history_t), intent(inout) :: history
    type(epidemic_t), intent(inout) :: epidemic
    type(status_t), intent(inout) :: status

    real(dp) :: weight

    history%due = epidemic%time + history%interval
    weight = history%weight*history%interval
    if (history%scouting) then  ! on its way down it must not swamp the rest, or fill the memory
      if (uniform(epidemic%rng)*epidemic%n_infected > 256*history%typical) return
      weight = weight/excess(real(epidemic%n_infected, dp), history%typical)
    end if
    history%n_taken = history%n_taken + 1
    call take_snapshot(history%taken(history%n_taken), weight, epidemic, status)
    if (history%n_taken < size(history%taken)) return
    call thin(history, uniform(epidemic%rng))
    history%due = epidemic%time + history%interval*one_of(epidemic%rng, 2_ik)
    history%interval = 2*history%interval
  end subroutine remember

  !> Leaves half as many snapshots at most, in their order.
  pure subroutine thin(history, offset)
    type(history_t), intent(inout) :: history
    real(dp), intent(in) :: offset

    integer(ik), allocatable :: copies(:)
    real(dp), allocatable :: weights(:)
    integer(ik) :: k

    allocate (copies(history%n_taken), weights(history%n_taken))
    weights(:) = history%taken%weight
    associate (taken => history%taken)
      call allot([taken%count], [taken%hash], weights, history%n_taken/2, history%boldness, .false., offset, copies)
    end associate
    history%n_taken = 0
    do k = 1, size(copies, kind=ik)
      if (copies(k) == 0) cycle
      history%n_taken = history%n_taken + 1
      if (history%n_taken < k) history%taken(history%n_taken) = history%taken(k)
      history%taken(history%n_taken)%weight = copies(k)*weights(k)
    end do
  end subroutine thin

  !> After an extinction. Unless `recall` follows, the life is a scout, and the caller gives it its state.
  subroutine begin_life(history, epidemic, searching, status)
    type(history_t), intent(inout) :: history
    type(epidemic_t), intent(inout) :: epidemic
    logical, intent(in) :: searching  !! as for `allot`
    type(status_t), intent(inout) :: status

    history%restarts = history%restarts + 1
    if (history%n_starts == 0) then
      if (epidemic%time > history%began) history%mean_life = (epidemic%time - history%began)/real(history%lives, dp)
      history%interval = max(history%mean_life/snapshots_per_life, 1e-12_dp*epidemic%time)
      history%began = epidemic%time
      history%lives = 0
      call next_generation(history, epidemic%rng, searching, status)
    end if
    history%lives = history%lives + 1
    history%scouting = .true.
    history%weight = 1
    history%due = epidemic%time + history%interval*uniform(epidemic%rng)
    epidemic%work = epidemic%work + 100
  end subroutine begin_life

  !> Puts the epidemic into the next of this generation's starts.
  subroutine recall(history, epidemic)
    type(history_t), intent(inout) :: history
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k, parent

    k = one_of(epidemic%rng, history%n_starts)
    parent = history%starts(k)
    history%starts(k) = history%starts(history%n_starts)
    history%n_starts = history%n_starts - 1
    history%scouting = .false.
    history%weight = history%weights(parent)
    call restore_snapshot(history%parents(parent), epidemic)
  end subroutine recall

  subroutine next_generation(history, rng, searching, status)
    type(history_t), intent(inout) :: history
    type(rng_t), intent(inout) :: rng
    logical, intent(in) :: searching
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: copies(:)
    integer(ik) :: k, n
    integer :: stat

    if (history%n_parents == 0) call favour_the_end(history%taken(:history%n_taken))
    if (history%n_taken > 0) then  ! or else all lives fell between the snapshots, and the old parents serve again
      call move_alloc(history%taken, history%parents)
      history%n_parents = history%n_taken
    else
      deallocate (history%taken)
    end if
    if (allocated(history%starts)) deallocate (history%starts, history%weights)
    n = int(min(2.5_dp*sqrt(real(history%restarts, dp)), 1e7_dp), ik)
    allocate (history%taken(min(history%capacity, max(64, 8*n))), history%starts(2*n), &
              history%weights(history%n_parents), copies(history%n_parents), stat=stat)
    call check_allocation(stat, "the stored states", status)
    if (failed(status)) return
    history%n_taken = 0
    associate (parents => history%parents(:history%n_parents))
      history%weights(:) = parents%weight*(n/sum(parents%weight))
      history%typical = sum(history%weights*parents%count)/n
      call allot([parents%count], [parents%hash], history%weights, n, history%boldness, searching, uniform(rng), copies)
    end associate
    do k = 1, history%n_parents
      history%starts(history%n_starts + 1:history%n_starts + copies(k)) = k
      history%n_starts = history%n_starts + copies(k)
    end do
  end subroutine next_generation

  !> The first generation is a guess, and may weigh its states at will. This forgets a large start sooner.
  pure subroutine favour_the_end(snapshots)
    type(snapshot_t), intent(inout) :: snapshots(:)

    real(dp) :: total, passed
    integer :: k

    total = sum(snapshots%weight)
    passed = 0
    do k = 1, size(snapshots)
      passed = passed + snapshots(k)%weight
      snapshots(k)%weight = snapshots(k)%weight*(passed/total)**4
    end do
  end subroutine favour_the_end

end module hypersis_history
