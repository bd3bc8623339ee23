!> What only the general engine knows of a run: immunity, the reach of the outbreak, and a changing hypergraph.
module hypersis_census
  use hypersis_general, only: general_t
  use hypersis_kinds, only: ik
  use hypersis_process, only: process_t
  use hypersis_seating, only: immune
  implicit none (type, external)
  private
  public :: take_census, get_memberships, immune_nodes

  integer, parameter :: n_reached_place = 2  !! the last count before those of the sizes

contains

  !> The nodes that are immune, those that have been infected, and then the hyperedges of each size from 1.
  pure subroutine take_census(process, counts)
    type(process_t), intent(in) :: process
    integer(ik), intent(out) :: counts(:)  !! may be cut short

    integer :: n

    counts = 0
    if (size(counts) < n_reached_place .or. .not. process%list_prepared) return
    select type (engine => process%list)
    type is (general_t)
      counts(:n_reached_place) = [engine%n_immune, engine%n_reached]
      n = min(size(counts) - n_reached_place, size(engine%n_of_size))
      counts(n_reached_place + 1:n_reached_place + n) = engine%n_of_size(:n)
    end select
  end subroutine take_census

  !> The hyperedge of each membership, in the order of `graph%incident`.
  pure subroutine get_memberships(process, edges)
    type(process_t), intent(in) :: process
    integer(ik), intent(out) :: edges(:)

    select type (engine => process%list)
    type is (general_t)
      edges = engine%seating%memberships%group
    end select
  end subroutine get_memberships

  pure function immune_nodes(process) result(nodes)
    type(process_t), intent(in) :: process
    integer(ik), allocatable :: nodes(:)

    allocate (nodes(0))
    if (.not. process%list_prepared) return
    select type (engine => process%list)
    type is (general_t)
      associate (reached => engine%reached(:engine%n_reached))
        if (engine%n_immune > 0) nodes = pack(reached, engine%phase(reached) == immune)
      end associate
    end select
  end function immune_nodes

end module hypersis_census
