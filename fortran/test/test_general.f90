!> The general engine and the clock with a table, with bounds checks on: after a long run their books are still true.
program test_general
  use checks, only: check, finish
  use hypersis_epidemic, only: initial_t
  use hypersis_general, only: general_t
  use hypersis_graph, only: graph_t, build_graph
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: sis_t
  use hypersis_process, only: process_t, create_process
  use hypersis_rules, only: rewiring_t, create_table
  use hypersis_seating, only: immune, infected
  use hypersis_series, only: cursor_t, record_series
  use hypersis_status, only: status_t, failed
  implicit none (type, external)

  integer(ik), parameter :: n = 61, n_edges = 40
  type(graph_t), target :: graph
  type(process_t) :: process
  type(sis_t) :: model
  type(status_t) :: status
  integer(ik) :: sizes(n_edges), e, k, variant

  sizes = [(merge(20_ik, 2_ik + mod(e, 9_ik), e > 37), e=1, n_edges)]
  call build_graph(graph, n, [(int(sum(sizes(:e)), lk), e=0, n_edges)], &
                   [((1 + mod(7*e + k*(1 + mod(e, 60)), n), k=1, sizes(e)), e=1, n_edges)], status)
  model = sis_t(1.0_dp, 0.3_dp + 0*graph%sizes, 1 + 0*graph%sizes)
  model%more%in_steps = .true.
  call run("auto")
  model%more%in_steps = .false.
  model%more%tabled = .true.
  call create_table(model%more%table, [(k, k=0, 600)], status)
  model%more%table%infection(:) = [(0.3_dp*mod(k, 5), k=1, size(model%more%table%infection))]
  model%more%table%recovery(:) = [(0.1_dp*mod(k, 3), k=1, size(model%more%table%recovery))]
  call run("uniformized")
  do variant = 0, 7
    model%more%immunity = btest(variant, 0)
    model%more%waning = merge(2, 0, btest(variant, 0))
    model%more%by_node = btest(variant, 1)
    model%more%rewiring = merge(rewiring_t(9.0_dp, 4.0_dp, 0.95_dp, 1, n), rewiring_t(), btest(variant, 2))
    call run("rate-classes")
    select type (engine => process%list)
    type is (general_t)
      call audit(engine)
    end select
  end do
  call check(.not. failed(status), "nothing failed: "//trim(status%message))
  call finish()

contains

  subroutine run(algorithm)
    character(len=*), intent(in) :: algorithm

    integer(ik) :: n_infected(1, 2)
    integer(i1) :: states(0, 1, 2)
    real(dp) :: extinction(2)
    type(cursor_t) :: cursor

    call create_process(process, graph, model, algorithm, status)
    call record_series(process, initial_t(30), 1_lk, 0_lk, [20.0_dp], huge(1.0_dp), cursor, n_infected, extinction, states, status)
    call check(n_infected(1, 2) == sum(int(process%epidemic%state, ik)), algorithm//" knows how many are infected")
  end subroutine run

  subroutine audit(engine)
    type(general_t), intent(in) :: engine

    integer(ik) :: degree(n), exposure(n), place
    logical :: true

    true = all((engine%phase == infected) .eqv. (process%epidemic%state(1:) == 1))
    degree = 0
    exposure = 0
    do e = 1, n_edges
      associate (group => engine%seating%groups(e))
        associate (seats => engine%seating%seats(group%before + 1:group%before + group%size))
          true = true .and. count(engine%phase(seats%node) == infected) == group%n_infected
          true = true .and. count(engine%phase(seats%node) == immune) == group%n_immune
          if (group%sorted) true = true .and. all(engine%phase(seats(:group%n_infected)%node) == infected)
          do place = 1, group%size
            associate (node => seats(place)%node, membership => engine%seating%memberships(seats(place)%membership))
              true = true .and. membership%group == e .and. membership%place == place .and. count(seats%node == node) == 1
              degree(node) = degree(node) + group%size - 1
              exposure(node) = exposure(node) + group%n_infected - process%epidemic%state(node)
            end associate
          end do
        end associate
      end associate
    end do
    if (model%more%by_node) true = true .and. all(engine%nodes%degree == degree .and. engine%nodes%exposure == exposure)
    call check(true .and. sum(engine%seating%groups%size) == sum(sizes), "the general engine keeps true books")
  end subroutine audit

end program test_general
