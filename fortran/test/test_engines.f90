!> Every engine, with bounds checks on: its law on a lone hyperedge, its bookkeeping, and its cost on a giant one.
program test_engines
  use checks, only: check, finish
  use hypersis_initial, only: initial_t
  use hypersis_clock, only: clock_t
  use hypersis_general, only: general_t
  use hypersis_graph, only: graph_t, build_graph, row_of
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_list_engine, only: list_engine_t
  use hypersis_sis, only: sis_t, model_of
  use hypersis_model, only: model_t
  use hypersis_process, only: process_t, create_process
  use hypersis_series, only: cursor_t, record_series
  use hypersis_status, only: status_t, failed
  use hypersis_weighted_set, only: charge_of
  implicit none (type, external)

  character(len=*), parameter :: algorithms(*) = [character(len=12) :: &
                                 "auto", "uniformized", "roster", "outward", "hb-oga", "hb-ioga", "nb-oga", "nb-ioga", &
                                 "rate-classes"]
  type(graph_t), target :: graph
  type(process_t) :: process
  type(model_t) :: table
  type(status_t) :: status
  character(len=:), allocatable :: algorithm
  integer :: a

  do a = 1, size(algorithms)
    algorithm = trim(algorithms(a))
    call follows_the_chain(3_ik, 1.5_dp, 2_ik)
    call follows_the_chain(12_ik, 1.0_dp, 5_ik)
    call follows_the_chain(40_ik, 40.0_dp, 38_ik)
    call keeps_its_books()
    call check(work_per_event(40000_ik, .false.) < 2*work_per_event(400_ik, .false.), &
               algorithm//": crossing the threshold of a giant hyperedge costs nothing in proportion to it")
    if (algorithm == "uniformized" .or. algorithm == "roster" .or. algorithm(1:2) == "nb") cycle  ! their phantoms grow with beta
    call check(work_per_event(40000_ik, .true.) < 2*work_per_event(400_ik, .true.), &
               algorithm//": nor does finding its one susceptible member")
  end do
  call check(.not. failed(status), "nothing failed: "//trim(status%message))
  call refuses_bad_input()
  call finish()

contains

  !> The number infected at one time, in each run.
  function outcomes(model, n_initial, time, runs) result(n_infected)
    type(sis_t), intent(in) :: model
    integer(ik), intent(in) :: n_initial, runs
    real(dp), intent(in) :: time
    integer(ik) :: n_infected(1, runs)

    real(dp) :: extinction(runs)
    integer(i1) :: states((graph%n_nodes + 7)/8, 1, runs)
    type(cursor_t) :: cursor

    table = model_of(model, graph, status)
    call create_process(process, graph, table, algorithm, status)
    call record_series(process, initial_t([n_initial]), 1_lk, 0_lk, [time], huge(time), cursor, n_infected, extinction, &
                       states, status)
    if (sum(popcnt(states)) /= sum(n_infected)) n_infected = -1
  end function outcomes

  !> The master equation of the number infected, by small Euler steps, within 4.5 standard errors.
  subroutine follows_the_chain(n, beta, theta)
    integer(ik), intent(in) :: n, theta
    real(dp), intent(in) :: beta

    integer(ik), parameter :: runs = 3000, steps = 20000
    real(dp), parameter :: time = 0.4_dp
    real(dp) :: p(0:n), number(0:n), up(0:n), mean, observed
    integer(ik) :: k

    number = [(k, k=0, n)]
    up = merge(beta*(n - number), 0.0_dp, number >= theta)
    p = 0
    p(n) = 1
    do k = 1, steps
      p = p + time/steps*(eoshift(up*p, -1) + eoshift(number*p, 1) - (up + number)*p)
    end do
    mean = sum(number*p)
    call build_graph(graph, n, [0_lk, int(n, lk)], [(k, k=n, 1, -1)], status)
    observed = sum(outcomes(sis_t(1.0_dp, [beta], [theta]), n, time, runs))/real(runs, dp)
    call check(abs(observed - mean) < 4.5_dp*sqrt(sum((number - mean)**2*p)/runs), algorithm//" follows the exact chain")
  end subroutine follows_the_chain

  !> After a long run on overlapping hyperedges of sizes 2 to 20, what the engine believes is still true.
  subroutine keeps_its_books()
    integer(ik), parameter :: n = 61, n_edges = 95
    integer(ik) :: sizes(n_edges), counts(n_edges), e, k, n_infected(1, 2)
    integer(lk) :: row
    real(dp) :: total

    sizes = [(2 + mod(e, 19), e=1, n_edges)]
    call build_graph(graph, n, [(int(sum(sizes(:e)), lk), e=0, n_edges)], &
                     [((1 + mod(7*e + k*(1 + mod(e, 60)), n), k=1, sizes(e)), e=1, n_edges)], status)
    n_infected = outcomes(sis_t(1.0_dp, 0.13_dp*[(sqrt(real(k, dp)), k=1, 19)], [(1 + shiftr(k, 1), k=1, 18), 19]), n, 100.0_dp, 2)
    do e = 1, n_edges
      row = row_of(graph, e, graph%class_of(e))
      counts(e) = sum(process%epidemic%state(graph%members(row:row + graph%sizes(graph%class_of(e)) - 1)))
    end do
    call check(all(n_infected > 0), algorithm//" is endemic")
    if (process%on_clock) then
      counts = counts - process%clock%model%theta(graph%class_of)
      select type (clock => process%clock)
      type is (clock_t)
        call check(all(clock%counts(1:) == counts(clock%plans(0)%n_small + 1:)), algorithm//" keeps true counts")
      end select
      return
    end if
    select type (list => process%list)
    type is (general_t)
      call check(all(list%members%held(1, :) == counts), algorithm//" keeps true counts")
    class is (list_engine_t)
      call check(all(list%counts == counts(list%n_uncounted + 1:)), algorithm//" keeps true counts")
      total = 0
      do k = lbound(list%candidates%slot, dim=1), ubound(list%candidates%slot, dim=1)
        if (list%candidates%slot(k) == 0) cycle
        total = total + charge_of(list%candidates, merge(k, graph%class_of(k), algorithm(1:2) == "nb"))
      end do
      call check(abs(total - list%candidates%total) <= 1e-12_dp*total, algorithm//" keeps a total that has not drifted")
    end select
  end subroutine keeps_its_books

  !> A hyperedge of all nodes over a ring of links. It hovers at its threshold, or needs all members but one.
  real(dp) function work_per_event(n, needs_all)
    integer(ik), intent(in) :: n
    logical, intent(in) :: needs_all

    integer(ik) :: k, n_infected(1, 1)

    call build_graph(graph, n, [(2_lk*k, k=0, n), 3_lk*n], [(k, mod(k, n) + 1, k=1, n), (k, k=1, n)], status)
    if (needs_all) then
      n_infected = outcomes(sis_t(1.0_dp, [0.0_dp, 1e6_dp*n], [1, n - 1]), n, 5e4_dp/n, 1)
    else
      ! The ring alone would settle at 0.84, so the count keeps returning to this threshold.
      n_infected = outcomes(sis_t(1.0_dp, [3.65_dp, 1e-3_dp], [1, nint(0.85_dp*n)]), nint(0.85_dp*n), 2e5_dp/n, 1)
    end if
    work_per_event = process%epidemic%work/real(process%epidemic%real_events, dp)
  end function work_per_event

  subroutine refuses_bad_input()
    type(status_t) :: outcome(6)

    call build_graph(graph, 2_ik, [0_lk, 2_lk], [1, 3], outcome(1))
    call build_graph(graph, 2_ik, [0_lk, 2_lk], [1, 1], outcome(2))
    call build_graph(graph, 2_ik, [0_lk, 1_lk], [1], outcome(3))
    call build_graph(graph, 2_ik, [0_lk, 2_lk], [1, 2], status)
    table = model_of(sis_t(1.0_dp, [-1.0_dp], [1]), graph, outcome(4))
    table = model_of(sis_t(1.0_dp, [1.0_dp], [0]), graph, outcome(5))
    table = model_of(sis_t(1.0_dp, [1.0_dp], [1]), graph, outcome(6))
    call create_process(process, graph, table, "fast", outcome(6))
    call check(all(outcome%code /= 0), "bad hypergraphs, models and algorithms are refused")
  end subroutine refuses_bad_input

end program test_engines
