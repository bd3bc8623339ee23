!> The general engine and the clock with a table, with bounds checks on: after a long run their books are still true.
program test_general
  use checks, only: check, finish
  use hypersis_general, only: general_t
  use hypersis_graph, only: graph_t, build_graph
  use hypersis_initial, only: initial_t
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: model_t, complete_model
  use hypersis_process, only: process_t, create_process
  use hypersis_series, only: cursor_t, record_series
  use hypersis_status, only: status_t, failed
  use hypersis_transition, only: transition_t, by_hyperedge, by_neighbours, elsewhere, on_its_own
  implicit none (type, external)

  integer(ik), parameter :: n = 61, n_edges = 40
  type(graph_t), target :: graph
  type(process_t) :: process
  type(model_t) :: model
  type(status_t) :: status
  integer(ik) :: sizes(n_edges), e, k, variant

  sizes = [(merge(20_ik, 2_ik + mod(e, 9_ik), e > 37), e=1, n_edges)]
  call build_graph(graph, n, [(int(sum(sizes(:e)), lk), e=0, n_edges)], &
                   [((1 + mod(7*e + k*(1 + mod(e, 60)), n), k=1, sizes(e)), e=1, n_edges)], status)
  do k = 2, 3
    model = model_t(k, transitions=[arrow(0, 1, by_hyperedge, 0.05_dp), arrow(1, 2*k - 4, on_its_own, 0.1_dp)], in_steps=.true.)
    model%transitions(1)%rates = min(model%transitions(1)%rates, 0.05_dp)
    call run("auto")
  end do
  model = model_t(transitions=[arrow(0, 1, by_hyperedge, 0.3_dp), arrow(1, 0, by_hyperedge, 0.1_dp)])
  call run("uniformized")
  do variant = 0, 7
    associate (kind => merge(by_neighbours, by_hyperedge, btest(variant, 1)))
      model = model_t(transitions=[arrow(0, 1, kind, 0.3_dp), arrow(1, 0, kind, 0.1_dp)])
      if (btest(variant, 0)) then
        model = model_t(4, 10_lk, transitions=[arrow(0, 2, kind, 0.3_dp), arrow(2, 1, on_its_own, 2.0_dp), &
                        arrow(1, 3, kind, 0.1_dp), arrow(3, 0, on_its_own, 1.0_dp), arrow(3, 2, on_its_own, 1.0_dp)])
        model%transitions%by = model%infected
        model%transitions(1)%factors = [(real(mod(k, 3), dp), k=1, n)]
      end if
    end associate
    if (btest(variant, 2)) then
      model%transitions = [model%transitions, arrow(0, elsewhere, by_hyperedge, 3.0_dp), arrow(1, elsewhere, by_hyperedge, 1.0_dp)]
      model%max_size = n
      model%accuracy = 0.95_dp
    end if
    if (variant < 2) then
      model%transitions(1)%weighted = .true.
      model%transitions(1)%logged = .true.
      model%weights = [(0.2_dp*mod(e, 7), e=1, n_edges)]
      call run("uniformized")
      call run("roster")
    end if
    call run("rate-classes")
    select type (engine => process%list)
    type is (general_t)
      call audit(engine)
    end select
  end do
  call check(.not. failed(status), "nothing failed: "//trim(status%message))
  call finish()

contains

  !> A contagion has no rate at the count 0, this one at 1, and three times as much from 2 on.
  type(transition_t) function arrow(source, target, kind, rate)
    integer(ik), intent(in) :: source, target, kind
    real(dp), intent(in) :: rate

    integer(ik) :: faced, last

    last = merge(-1, 600, kind == on_its_own)
    arrow = transition_t(source, target, kind, merge(rate, 0.0_dp, last < 0), 2_lk, [([faced, faced, faced], faced=0, last)], &
                         [([0, 1, 2], faced=0, last)], [([0.0_dp, rate, 3*rate], faced=0, last)])
  end function arrow

  subroutine run(algorithm)
    character(len=*), intent(in) :: algorithm

    integer(ik) :: n_infected(1, 2)
    integer(i1) :: states(0, 1, 2)
    real(dp) :: extinction(2)
    type(cursor_t) :: cursor
    type(model_t) :: completed

    completed = model
    call complete_model(completed, graph%sizes)
    call create_process(process, graph, completed, algorithm, status, logged=any(model%transitions%logged))
    call record_series(process, initial_t([30]), 1_lk, 0_lk, [20.0_dp], huge(1.0_dp), cursor, n_infected, extinction, &
                       states, status)
    call check(n_infected(1, 2) == sum(process%epidemic%is_infected(process%epidemic%state)), &
               algorithm//" knows how many are infected")
  end subroutine run

  subroutine audit(engine)
    type(general_t), intent(in) :: engine

    integer(ik) :: degree(n), exposure(n), infected(n), place, c
    logical :: true

    true = all(engine%state == process%epidemic%state(1:))
    infected = process%epidemic%is_infected(engine%state)
    degree = 0
    exposure = 0
    do e = 1, n_edges
      associate (group => engine%members%groups(e))
        associate (places => engine%members%places(group%before + 1:group%before + group%size))
          do c = 0, model%n_compartments - 1
            true = true .and. count(engine%state(places%node) == c) == engine%members%held(c, e)
          end do
          associate (rank => modulo(engine%state(places%node) - 1, model%n_compartments))
            if (group%sorted) true = true .and. all(rank(2:) >= rank(:group%size - 1))
          end associate
          do place = 1, group%size
            associate (node => places(place)%node, membership => engine%members%memberships(places(place)%membership))
              true = true .and. membership%group == e .and. membership%place == place .and. count(places%node == node) == 1
              degree(node) = degree(node) + group%size - 1
              exposure(node) = exposure(node) + sum(infected(places%node)) - infected(node)
            end associate
          end do
        end associate
      end associate
    end do
    if (engine%by_neighbours) true = true .and. all(engine%nodes%degree == degree .and. engine%nodes%exposure == exposure)
    call check(true .and. sum(engine%members%groups%size) == sum(sizes), "the general engine keeps true books")
  end subroutine audit

end program test_general
