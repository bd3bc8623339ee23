!> What is known of a run beyond the number infected: the other compartments, the outbreak's reach, and a changing hypergraph.
module hypersis_census
  use hypersis_books, only: books_t
  use hypersis_kinds, only: ik
  use hypersis_process, only: process_t
  implicit none (type, external)
  private
  public :: take_census, get_memberships

contains

  !> The nodes in each compartment from 2 on, those that have been infected, and the hyperedges of each size from 1.
  pure subroutine take_census(process, counts)
    type(process_t), intent(in) :: process
    integer(ik), intent(out) :: counts(:)  !! has room for all of them, or for none

    associate (epidemic => process%epidemic, n => process%epidemic%n_compartments - 1)
      if (size(counts) == 0) return
      counts = 0
      counts(:n - 1) = epidemic%population(2:n)
      counts(n) = epidemic%n_ever_infected
      if (size(counts) == n .or. .not. process%list_prepared) return
      select type (engine => process%list)
      class is (books_t)
        counts(n + 1:) = engine%n_of_size
      end select
    end associate
  end subroutine take_census

  !> The hyperedge of each membership, in the order of `graph%incident`.
  pure subroutine get_memberships(process, edges)
    type(process_t), intent(in) :: process
    integer(ik), intent(out) :: edges(:)

    select type (engine => process%list)
    class is (books_t)
      edges = engine%members%memberships%group
    end select
  end subroutine get_memberships

end module hypersis_census
