!> The state of one run, which every engine reads and writes, and which passes from one engine to the next.
module hypersis_epidemic
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: model_t, can_infect, most_compartments
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_random, only: rng_t
  use hypersis_samplers, only: exponential
  use hypersis_status, only: status_t, check_allocation
  use hypersis_tally, only: tally_t, dwell
  implicit none (type, external)
  private
  public :: epidemic_t, infection_t, create_epidemic, is_beyond, is_extinct, note_outlook, ticks_at_once
  public :: list_infected, cure_all, add_infected, cure_listed, add_node, set_state, population_of
  public :: loosen_list, tighten_list, note_infected, note_move, note_moves, forget_infections
  public :: pass_time, wait_for_event, count_change, log_infection, note_leg

  type :: infection_t
    real(dp) :: time
    integer(ik) :: node, transition  !! for a seed, minus its compartment
    integer(ik) :: edge, source      !! 0 where none was the cause
    integer(lk) :: run
  end type infection_t

  !> Once the log holds this many, it must be emptied. It has room beyond for one more leg, or the start of a run.
  integer(ik), parameter, public :: full_log = 2**14

  type :: epidemic_t
    real(dp) :: time = 0
    integer(ik) :: n_infected = 0
    integer(ik) :: n_others = 0              !! the nodes that are neither infected nor in compartment 0
    integer(i1), allocatable :: state(:)     !! the compartment of each node; node 0 is a dummy that stays in 0
    !> While `listed` is true, the nodes outside compartment 0, in no order. With two compartments, those are the infected.
    integer(ik), allocatable :: infected(:)
    logical :: listed = .true.
    !> While the list is *loose*, its first `n_marked` are the marked nodes, which take in all outside compartment 0.
    logical :: loose = .false.
    integer(ik) :: n_marked = 0
    integer(i1), allocatable :: marked(:)
    !> With more than two compartments: the mark of the run in which each node was last infected.
    integer(i1), allocatable :: last_infected(:)
    integer(ik) :: run_mark = 0, n_ever_infected = 0
    integer(ik) :: n_compartments = 2
    integer(ik) :: is_infected(0:most_compartments - 1) = 0  !! 1 or 0, by compartment
    integer(ik) :: population(0:most_compartments - 1) = 0   !! true from compartment 2 on
    integer(ik) :: last_cured = 0            !! once extinct, the node that moved last,
    integer(i1) :: last_left = 1             !! and whence
    logical :: can_die = .true.              !! whether, with nobody infected, nobody can become so
    integer(ik) :: low = -1, high = huge(1_ik)  !! an engine that meets `bounds` stops when this many are infected
    integer(lk) :: run = 0
    integer(ik) :: n_logged = 0
    type(infection_t), allocatable :: log(:) !! allocated if infections are logged
    type(tally_t) :: tally
    type(rng_t) :: rng, log_rng
    integer(lk) :: real_events = 0           !! infections and recoveries
    integer(lk) :: phantom_events = 0        !! events in which only time advanced
    real(dp) :: work = 0                     !! counted in steps, each weighed by its rough cost in nanoseconds
    real(dp) :: idle_work = 0                !! since the last real event, or the last look at whether one is possible
    logical :: frozen = .false.              !! whether it is known that none is
  end type epidemic_t

contains

  pure subroutine create_epidemic(epidemic, n_nodes, model, logged, status)
    type(epidemic_t), intent(out), target :: epidemic
    integer(ik), intent(in) :: n_nodes
    type(model_t), intent(in) :: model
    logical, intent(in) :: logged
    type(status_t), intent(inout) :: status

    integer :: stat, c

    epidemic%n_compartments = model%n_compartments
    epidemic%is_infected = [(int(ibits(model%infected, c, 1), ik), c=0, most_compartments - 1)]
    allocate (epidemic%state(0:n_nodes), stat=stat)
    ! One spare place, because `list_infected` writes before it knows whether to count.
    if (stat == 0) allocate (epidemic%infected(n_nodes + 1), stat=stat)
    if (stat == 0) allocate (epidemic%marked(0:n_nodes), source=0_i1, stat=stat)
    if (stat == 0 .and. model%n_compartments > 2) allocate (epidemic%last_infected(0:n_nodes), source=0_i1, stat=stat)
    if (stat == 0 .and. logged) allocate (epidemic%log(2*full_log + n_nodes), stat=stat)
    call check_allocation(stat, "the states of the nodes", status)
    if (stat /= 0) return
    call prefer_huge_pages(c_loc(epidemic%state), int(n_nodes, lk))
    epidemic%state = 0
  end subroutine create_epidemic

  pure logical function is_extinct(epidemic)
    type(epidemic_t), intent(in) :: epidemic

    is_extinct = epidemic%n_infected == 0 .and. epidemic%can_die
  end function is_extinct

  pure logical function is_beyond(epidemic)
    type(epidemic_t), intent(in) :: epidemic

    is_beyond = epidemic%n_infected <= epidemic%low .or. epidemic%n_infected >= epidemic%high
  end function is_beyond

  !> Between close bounds, most of a full batch would be drawn in vain.
  pure integer function ticks_at_once(epidemic, most)
    type(epidemic_t), intent(in) :: epidemic
    integer, intent(in) :: most

    ticks_at_once = int(min(real(most, dp), 8 + (real(epidemic%high, dp) - epidemic%low)**2/2))
  end function ticks_at_once

  !> Sets `can_die`, as it is with the infected gone to compartment 0. With two compartments, it never changes.
  pure subroutine note_outlook(epidemic, model)
    type(epidemic_t), intent(inout) :: epidemic
    type(model_t), intent(in) :: model

    integer(lk) :: occupied
    integer :: c

    occupied = merge(1_lk, 0_lk, epidemic%n_others < ubound(epidemic%state, dim=1))
    do c = 2, epidemic%n_compartments - 1
      if (epidemic%population(c) > 0) occupied = ibset(occupied, c)
    end do
    epidemic%can_die = .not. can_infect(model, iand(occupied, not(model%infected)))
  end subroutine note_outlook

  !> Brings `infected` up to date. The fixed clock does not maintain it.
  pure subroutine list_infected(epidemic)
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: node, found, k, set
    integer(ik), parameter :: bits(28) = [(ibset(0_ik, k), k=0, 27)]

    if (epidemic%listed) return
    node = 0
    found = 0
    do k = 1, epidemic%n_marked
      associate (each => (epidemic%infected(k)))
        epidemic%infected(found + 1) = each
        epidemic%marked(each) = min(epidemic%state(each), 1_i1)
        found = found + epidemic%marked(each)
      end associate
    end do
    epidemic%work = epidemic%work + 2*epidemic%n_marked
    epidemic%n_marked = found
    do while (found < epidemic%n_infected .and. node < size(epidemic%state) - size(bits))  ! in vectors, and then the last few
      set = iany(iand(bits, -int(epidemic%state(node + 1:node + size(bits)), ik)))
      do while (set /= 0)
        found = found + 1
        epidemic%infected(found) = node + 1_ik + trailz(set)
        set = iand(set, set - 1)
      end do
      node = node + size(bits, kind=ik)
    end do
    do while (found < epidemic%n_infected)
      node = node + 1
      epidemic%infected(found + 1) = node
      found = found + epidemic%state(node)
    end do
    epidemic%work = epidemic%work + node/3 + found
    epidemic%listed = .true.
  end subroutine list_infected

  !> For an engine that only ever adds to the list.
  pure subroutine loosen_list(epidemic)
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    call list_infected(epidemic)
    epidemic%loose = .true.
    epidemic%n_marked = epidemic%n_infected + epidemic%n_others
    do k = 1, epidemic%n_marked
      epidemic%marked(epidemic%infected(k)) = 1
    end do
  end subroutine loosen_list

  pure subroutine tighten_list(epidemic)
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    call list_infected(epidemic)
    do k = 1, epidemic%n_marked
      epidemic%marked(epidemic%infected(k)) = 0
    end do
    epidemic%loose = .false.
    epidemic%n_marked = 0
  end subroutine tighten_list

  pure integer(ik) function population_of(epidemic, compartment) result(n)
    type(epidemic_t), intent(in) :: epidemic
    integer(ik), value :: compartment

    associate (last => epidemic%n_compartments - 1)
      n = epidemic%population(compartment)
      if (compartment == 0) n = ubound(epidemic%state, dim=1, kind=ik) - epidemic%n_infected - epidemic%n_others
      if (compartment == 1) n = epidemic%n_infected - sum(epidemic%population(2:last)*epidemic%is_infected(2:last))
    end associate
  end function population_of

  !> Counts a node among those ever infected, unless it is already.
  pure subroutine note_infected(epidemic, node)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node

    if (.not. allocated(epidemic%last_infected)) return
    epidemic%n_ever_infected = epidemic%n_ever_infected + min(abs(epidemic%last_infected(node) - epidemic%run_mark), 1_ik)
    epidemic%last_infected(node) = int(epidemic%run_mark, i1)
  end subroutine note_infected

  !> Changes a node's compartment, and keeps the counts and a loose list.
  pure subroutine note_move(epidemic, node, new)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: new

    call set_state(epidemic, node, new)
    if (epidemic%is_infected(new) > 0) call note_infected(epidemic, node)
    epidemic%infected(epidemic%n_marked + 1) = node
    epidemic%n_marked = epidemic%n_marked + 1_ik - epidemic%marked(node)
    epidemic%marked(node) = 1
    epidemic%listed = .false.
  end subroutine note_move

  !> Keeps the counts and a loose list in step with at most 256 changes that were made to `state`.
  pure subroutine note_moves(epidemic, nodes, old, new)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in), contiguous :: nodes(:), old(:), new(:)

    integer(ik) :: change, n_healthy

    n_healthy = epidemic%population(0)
    call move_population(epidemic%population, epidemic%is_infected, change)
    epidemic%n_infected = epidemic%n_infected + change
    epidemic%n_others = epidemic%n_others - change - (epidemic%population(0) - n_healthy)
    call mark(epidemic%marked, epidemic%infected, epidemic%n_marked)
    if (allocated(epidemic%last_infected)) call note_all(epidemic%last_infected, epidemic%is_infected, epidemic%run_mark, &
                                                         epidemic%n_ever_infected)

  contains

    pure subroutine move_population(population, is_infected, total)
      integer(ik), intent(inout), contiguous :: population(0:)
      integer(ik), intent(in), contiguous :: is_infected(0:)
      integer(ik), intent(out) :: total

      integer(lk) :: i

      total = 0
      do i = 1, size(nodes)
        total = total + is_infected(new(i)) - is_infected(old(i))
        population(old(i)) = population(old(i)) - 1
        population(new(i)) = population(new(i)) + 1
      end do
    end subroutine move_population

    !> In two loops, so that the cache misses of the first overlap.
    pure subroutine mark(marked, list, length)
      integer(i1), intent(inout), contiguous :: marked(0:)
      integer(ik), intent(inout), contiguous :: list(:)
      integer(ik), intent(inout) :: length

      integer(ik) :: fresh(256), any_fresh
      integer(lk) :: i

      any_fresh = 0
      do i = 1, size(nodes)
        fresh(i) = 1_ik - marked(nodes(i))
        any_fresh = ior(any_fresh, fresh(i))
        marked(nodes(i)) = 1
      end do
      do i = 1, size(nodes)*any_fresh
        list(length + 1) = nodes(i)
        length = length + fresh(i)
      end do
    end subroutine mark

    pure subroutine note_all(last_infected, is_infected, run_mark, total)
      integer(i1), intent(inout), contiguous :: last_infected(0:)
      integer(ik), intent(in), contiguous :: is_infected(0:)
      integer(ik), intent(in) :: run_mark
      integer(ik), intent(inout) :: total

      integer(ik) :: gap
      integer(lk) :: i

      do i = 1, size(nodes)
        gap = (run_mark - last_infected(nodes(i)))*is_infected(new(i))
        last_infected(nodes(i)) = int(last_infected(nodes(i)) + gap, i1)
        total = total + merge(1_ik, 0_ik, gap /= 0)
      end do
    end subroutine note_all

  end subroutine note_moves

  !> A new mark does it, so a run costs what it touches. Only once in many runs must the old marks be wiped.
  pure subroutine forget_infections(epidemic)
    type(epidemic_t), intent(inout) :: epidemic

    epidemic%n_ever_infected = 0
    epidemic%run_mark = mod(epidemic%run_mark, 127_ik) + 1_ik
    if (epidemic%run_mark == 1 .and. allocated(epidemic%last_infected)) epidemic%last_infected = 0
  end subroutine forget_infections

  pure subroutine cure_all(epidemic)
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    if (epidemic%loose) call tighten_list(epidemic)
    if (epidemic%listed) then
      do k = 1, epidemic%n_infected + epidemic%n_others
        epidemic%state(epidemic%infected(k)) = 0
      end do
    else if (epidemic%n_infected > 0) then
      epidemic%state = 0
    end if
    epidemic%n_infected = 0
    epidemic%n_others = 0
    epidemic%population(:epidemic%n_compartments - 1) = 0
    epidemic%listed = .true.
  end subroutine cure_all

  !> Takes a node out of compartment 0 and lists it, unless it has left already. No engine is told.
  pure subroutine add_node(epidemic, node, compartment)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: compartment

    if (epidemic%state(node) /= 0 .or. compartment == 0) return
    call set_state(epidemic, node, compartment)
    epidemic%infected(epidemic%n_infected + epidemic%n_others) = node
  end subroutine add_node

  !> Keeps the counts. The list is the caller's to keep.
  pure subroutine set_state(epidemic, node, new)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: new

    associate (old => epidemic%state(node), change => epidemic%is_infected(new) - epidemic%is_infected(epidemic%state(node)))
      epidemic%n_infected = epidemic%n_infected + change
      epidemic%n_others = epidemic%n_others - change + merge(1_ik, 0_ik, old == 0) - merge(1_ik, 0_ik, new == 0)
      epidemic%population(old) = epidemic%population(old) - 1
      epidemic%population(new) = epidemic%population(new) + 1
      old = new
    end associate
  end subroutine set_state

  !> `add_node` for two compartments.
  pure subroutine add_infected(epidemic, node)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: node

    if (epidemic%state(node) /= 0) return
    epidemic%state(node) = 1
    epidemic%n_infected = epidemic%n_infected + 1
    epidemic%infected(epidemic%n_infected) = node
  end subroutine add_infected

  !> Cures the node at a place in the list. No engine is told.
  pure subroutine cure_listed(epidemic, place, node)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: place
    integer(ik), intent(out) :: node

    node = epidemic%infected(place)
    epidemic%infected(place) = epidemic%infected(epidemic%n_infected)
    epidemic%n_infected = epidemic%n_infected - 1
    epidemic%state(node) = 0
    epidemic%last_cured = node
  end subroutine cure_listed

  !> Counts the infection or recovery that a node has just had.
  pure subroutine count_change(epidemic, node)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node

    epidemic%real_events = epidemic%real_events + 1
    associate (tally => epidemic%tally)
      if (tally%by_node) tally%activity(node) = tally%activity(node) + (1 - 2*epidemic%state(node))*tally%time
    end associate
  end subroutine count_change

  pure subroutine log_infection(epidemic, node, transition, edge, source)
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node, transition, edge, source

    if (.not. allocated(epidemic%log)) return
    epidemic%n_logged = epidemic%n_logged + 1
    epidemic%log(epidemic%n_logged) = infection_t(epidemic%time, node, transition, edge, source, epidemic%run)
  end subroutine log_infection

  !> Phantom events go on where nothing else can. So once legs without a real event have cost a few times as much as a
  !> look at every hyperedge, one is `due`. It must draw nothing and count no work, so that it changes no other run.
  pure subroutine note_leg(epidemic, real_events, work, n_incidences, due)
    type(epidemic_t), intent(inout) :: epidemic
    integer(lk), intent(in) :: real_events  !! the epidemic's count before the leg,
    real(dp), intent(in) :: work            !! and its work
    integer(lk), intent(in) :: n_incidences
    logical, intent(out) :: due

    epidemic%idle_work = merge(epidemic%idle_work + (epidemic%work - work), 0.0_dp, epidemic%real_events == real_events)
    due = epidemic%idle_work > 20*real(n_incidences + size(epidemic%state), dp)
    if (due) epidemic%idle_work = 0
  end subroutine note_leg

  pure subroutine pass_time(epidemic, until)
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: until

    if (epidemic%tally%on) call dwell(epidemic%tally, epidemic%n_infected, until - epidemic%time)
    epidemic%time = until
  end subroutine pass_time

  !> Moves on to the next event or to `t_end`, whichever is first. Waits are memoryless, so one may be drawn afresh.
  subroutine wait_for_event(epidemic, rate, t_end, happens)
    type(epidemic_t), intent(inout) :: epidemic
    real(dp), value :: rate, t_end
    logical, intent(out) :: happens

    real(dp) :: wait

    wait = exponential(epidemic%rng)
    happens = wait < (t_end - epidemic%time)*rate
    if (happens) t_end = min(epidemic%time + wait/rate, t_end)
    call pass_time(epidemic, t_end)
  end subroutine wait_for_event

end module hypersis_epidemic
