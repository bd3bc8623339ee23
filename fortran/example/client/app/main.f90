program client
  use hypersis, only: dp, lk, hypergraph_t, series_t, status_t, failed, make_hypergraph, simulate, sis_linear
  implicit none (type, external)
  type(hypergraph_t) :: graph
  type(series_t) :: series
  type(status_t) :: status

  call make_hypergraph(4, sizes=[2, 2, 3], members=[1, 2, 2, 3, 1, 3, 4], graph=graph, status=status)
  call simulate(graph, sis_linear(graph, 2.0_dp, b=0.5_dp, theta0=0.5_dp), [1.0_dp, 2.0_dp], 1000, 1_lk, series, status)
  if (failed(status)) error stop trim(status%message)
  print *, series%prevalence
end program client
