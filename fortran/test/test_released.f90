!> The module `hypersis` as release 0.1.0 had it. Every argument is passed by its name, and so is every component,
!> and each procedure is called by position too, so this stops compiling if one is renamed, moved or removed.
program test_released
  use checks, only: check, finish
  use hypersis, only: ik, lk, dp, status_t, failed, hypergraph_t, read_options_t, read_hypergraph, make_hypergraph, &
                      drop_isolated, configuration_hypergraph, power_law_sequences, sis_t, sis_linear, series_t, &
                      simulate, nearest_count, is_infected, version
  implicit none (type, external)

  type(hypergraph_t) :: graph
  type(status_t) :: status
  type(sis_t) :: model
  type(series_t) :: named, placed
  type(read_options_t) :: options
  integer(ik), allocatable :: degrees(:), sizes(:)
  character(len=:), allocatable :: notes

  call check(len(version) >= 5 .and. bit_size(0_ik) == 32 .and. bit_size(0_lk) == 64 .and. digits(0.0_dp) == 53, "the kinds")
  call power_law_sequences(50, 2.7_dp, [2, 7], 3.0_dp, [1, 4], 1_lk, degrees, sizes, status)
  call configuration_hypergraph(degrees, sizes, 1_lk, graph, status)
  call power_law_sequences(n_nodes=60, degree_exponent=2.7_dp, degree_range=[2, 7], order_exponent=3.0_dp, &
                           order_range=[1, 4], seed=1_lk, degrees=degrees, sizes=sizes, status=status)
  call configuration_hypergraph(degrees=degrees, sizes=sizes, seed=1_lk, graph=graph, status=status)
  call check(graph%n_nodes == 60 .and. graph%n_edges == size(sizes), "a generated hypergraph")

  call make_hypergraph(2, [2], [1, 2], graph, status)
  call drop_isolated(graph, status)
  call make_hypergraph(n_nodes=5, sizes=[2, 3, 1], members=[1, 2, 2, 3, 4, 4], graph=graph, status=status)
  call drop_isolated(graph=graph, status=status)
  call check(graph%n_nodes == 4 .and. all(graph%core%sizes == [2, 3]) .and. .not. allocated(graph%labels), "its nodes")
  call check(all(graph%offsets(0:2) == [0, 2, 5]) .and. all(graph%members(:5) == [1, 2, 2, 3, 4]), "its hyperedges")
  associate (found => graph%cleaning)
    call check(all([found%repeated, found%singletons, found%empty, found%duplicates] == [0, 1, 0, 0]), "its cleaning")
  end associate

  model = sis_linear(graph=graph, beta1=0.5_dp, b=1.0_dp, theta0=1.0_dp)
  call check(all(abs([model%alpha, model%beta] - [1.0_dp, 0.5_dp, 1.0_dp]) < 1e-12_dp) .and. all(model%theta == [1, 2]), "a model")
  call simulate(graph, sis_linear(graph, 0.5_dp, 1.0_dp, 1.0_dp), [0.0_dp, 1.0_dp], 20, 1_lk, placed, status, &
                1, [3], "auto", .false., .true., 0_lk)
  call simulate(graph=graph, model=sis_t(1.0_dp, [0.5_dp, 1.0_dp], [1, 2]), times=[0.0_dp, 1.0_dp], runs=20, seed=1_lk, &
                series=named, status=status, n_initial=1, initial_nodes=[3], algorithm="auto", reactivate=.false., &
                record_states=.true., first_run=0_lk)
  call check(.not. failed(status=status), "every call so far succeeds")
  call check(all(named%n_infected == placed%n_infected) .and. size(named%extinction_times) == 20, "the same runs")
  call check(abs(named%prevalence(1) - 0.25_dp) < 1e-12_dp, "one node of four at the start")
  call check(is_infected(series=named, node=3, time=1, run=2) .and. .not. is_infected(named, 2, 1, 3), "the one named")
  call check(nearest_count(fraction=0.26_dp, n_nodes=10) == nearest_count(0.3_dp, 10), "the nearest count")

  options = read_options_t(format="edgelist", delimiter=",", comment="#", columns="nn", header=0, skip_lines=1_lk, &
                           merge_directed=.false.)
  call read_hypergraph("no such file", graph, status, options, notes)
  call read_hypergraph(path="no such file", graph=graph, status=status, options=options, notes=notes)
  call check(status%code /= 0 .and. index(status%message, "no such file") > 0, "a failure has a code and a message")
  call finish()
end program test_released
