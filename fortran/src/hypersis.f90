!> The library's one public module. All other modules are private, and may change.
module hypersis
  use hypersis_files, only: read_hypergraph
  use hypersis_hypergraph, only: hypergraph_t, make_hypergraph, configuration_hypergraph, drop_isolated, sis_linear
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_power_law, only: power_law_sequences
  use hypersis_read_options, only: read_options_t
  use hypersis_simulation, only: series_t, simulate, nearest_count, is_infected
  use hypersis_sis, only: sis_t
  use hypersis_status, only: status_t, failed
  implicit none (type, external)
  private
  public :: ik, lk, dp, status_t, failed
  public :: hypergraph_t, read_options_t, read_hypergraph, make_hypergraph, drop_isolated
  public :: configuration_hypergraph, power_law_sequences
  public :: sis_t, sis_linear, series_t, simulate, nearest_count, is_infected

  character(len=*), parameter, public :: version = "0.2.0"

end module hypersis
