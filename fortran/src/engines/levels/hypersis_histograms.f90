!> The levels of the members of each large hyperedge, for `hypersis_levels`, so that no tick need look at them all.
module hypersis_histograms
  use hypersis_graph, only: graph_t, n_incidences
  use hypersis_kinds, only: i1, ik, lk
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: histograms_t, create_histograms, reset_histograms, recount, seek

  integer(ik), parameter, public :: largest_scanned = 16  !! members, of a hyperedge with no histogram

  !> A place in a histogram, which each look moves to the threshold. That is seldom far from the last.
  type :: quantile_t
    integer(ik) :: level = 0
    integer(ik) :: infected = 0  !! the members that are infected at that level
  end type quantile_t

  type :: histograms_t
    integer(ik) :: n_scanned = 0              !! the hyperedges before the large ones
    integer(ik), allocatable :: counts(:, :)  !! by level and hyperedge
    type(quantile_t), allocatable :: quantiles(:)
    integer(i1), allocatable :: counted(:)    !! by node: 1 if it is in a large hyperedge, or else 0
    !> As the hypergraph's index, but of the large hyperedges alone, so that it is more often in the cache.
    integer(lk), allocatable :: last_incident(:)
    integer(ik), allocatable :: incident(:)
  end type histograms_t

contains

  pure subroutine create_histograms(self, graph, n_levels, status)
    type(histograms_t), intent(out) :: self
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: n_levels
    type(status_t), intent(inout) :: status

    integer(lk) :: k, n
    integer(ik) :: node
    integer :: stat

    associate (first_class => count(graph%sizes <= largest_scanned) + 1)
      self%n_scanned = graph%edges_before(first_class)
      n = n_incidences(graph) + 1 - graph%rows(first_class)
    end associate
    allocate (self%counts(n_levels + 1, self%n_scanned + 1:graph%n_edges), self%quantiles(self%n_scanned + 1:graph%n_edges), &
              self%counted(graph%n_nodes), self%last_incident(0:merge(graph%n_nodes, 0_ik, n > 0)), self%incident(n), stat=stat)
    call check_allocation(stat, "the levels of the sweep", status)
    if (failed(status)) return
    self%counted = 0
    self%last_incident(0) = 0
    n = 0
    do node = 1, ubound(self%last_incident, dim=1, kind=ik)
      do k = graph%last_incident(node), graph%last_incident(node - 1) + 1, -1
        if (graph%incident(k) <= self%n_scanned) exit
        n = n + 1
        self%incident(n) = graph%incident(k)
        self%counted(node) = 1
      end do
      self%last_incident(node) = n
    end do
  end subroutine create_histograms

  !> As with every node healthy at all levels.
  pure subroutine reset_histograms(self, graph)
    type(histograms_t), intent(inout) :: self
    type(graph_t), intent(in) :: graph

    self%quantiles = quantile_t()
    self%counts = 0
    self%counts(size(self%counts, dim=1), :) = graph%sizes(graph%class_of(self%n_scanned + 1:))
  end subroutine reset_histograms

  pure subroutine recount(self, node, old, new)
    type(histograms_t), intent(inout) :: self
    integer(ik), value :: node  !! must be `counted`
    integer(ik), value :: old, new

    integer(lk) :: k

    do k = self%last_incident(node - 1) + 1, self%last_incident(node)
      associate (edge => (self%incident(k)), quantile => self%quantiles(self%incident(k)))
        self%counts(old, edge) = self%counts(old, edge) - 1
        self%counts(new, edge) = self%counts(new, edge) + 1
        quantile%infected = quantile%infected + merge(1_ik, 0_ik, new <= quantile%level) - merge(1_ik, 0_ik, old <= quantile%level)
      end associate
    end do
  end subroutine recount

  pure subroutine seek(self, edge, theta, reached)
    type(histograms_t), intent(inout) :: self
    integer(ik), value :: edge, theta
    integer(ik), intent(out) :: reached  !! the first level at which `theta` of the members are infected

    associate (quantile => self%quantiles(edge))
      do while (quantile%infected < theta)
        quantile%level = quantile%level + 1
        quantile%infected = quantile%infected + self%counts(quantile%level, edge)
      end do
      do while (quantile%infected - self%counts(quantile%level, edge) >= theta)
        quantile%infected = quantile%infected - self%counts(quantile%level, edge)
        quantile%level = quantile%level - 1
      end do
      reached = quantile%level
    end associate
  end subroutine seek

end module hypersis_histograms
