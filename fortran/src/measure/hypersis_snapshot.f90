!> A state of a run, put by for later. A set of nodes is a list, or a bit for each node where that is shorter.
module hypersis_snapshot
  use hypersis_epidemic, only: epidemic_t, add_node, cure_all, list_infected
  use hypersis_kinds, only: i1, ik, dp
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: snapshot_t, take_snapshot, restore_snapshot

  type :: node_set_t
    integer(ik) :: size = 0
    integer(ik), allocatable :: words(:)  !! the nodes; or bits, if there are fewer words than nodes in the set
  end type node_set_t

  type :: snapshot_t
    real(dp) :: weight = 0
    integer(ik) :: count = 1  !! the number infected, or 1 if the run lives on in other compartments
    integer(ik) :: hash = 0   !! of the nodes
    type(node_set_t) :: nodes = node_set_t()  !! those outside compartment 0
    integer(i1), allocatable :: compartments(:)  !! in the order of `expand`, if there are more than two
  end type snapshot_t

contains

  pure subroutine take_snapshot(snapshot, weight, epidemic, status)
    type(snapshot_t), intent(inout) :: snapshot
    real(dp), intent(in) :: weight
    type(epidemic_t), intent(inout) :: epidemic
    type(status_t), intent(inout) :: status

    call list_infected(epidemic)
    associate (nodes => epidemic%infected(:epidemic%n_infected + epidemic%n_others))
      snapshot%weight = weight
      snapshot%count = max(epidemic%n_infected, 1_ik)
      snapshot%hash = iparity(nodes)
      call compress(nodes, size(epidemic%state) - 1, snapshot%nodes, status)
      epidemic%work = epidemic%work + 100 + size(nodes)
      if (epidemic%n_compartments == 2 .or. failed(status)) return
      if (size(nodes) <= (size(epidemic%state) - 1)/32 + 1) then
        snapshot%compartments = epidemic%state(nodes)
      else
        snapshot%compartments = pack(epidemic%state, epidemic%state /= 0)
      end if
    end associate
  end subroutine take_snapshot

  !> No engine is told.
  pure subroutine restore_snapshot(snapshot, epidemic)
    type(snapshot_t), intent(in) :: snapshot
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k
    integer(i1) :: compartment

    call cure_all(epidemic)
    call expand(snapshot%nodes, epidemic%infected)
    compartment = 1
    do k = 1, snapshot%nodes%size
      if (allocated(snapshot%compartments)) compartment = snapshot%compartments(k)
      call add_node(epidemic, epidemic%infected(k), compartment)
    end do
  end subroutine restore_snapshot

  pure subroutine compress(nodes, n_nodes, set, status)
    integer(ik), intent(in) :: nodes(:), n_nodes
    type(node_set_t), intent(out) :: set
    type(status_t), intent(inout) :: status

    integer :: k, stat

    set%size = size(nodes, kind=ik)
    if (set%size == 0) return
    allocate (set%words(0:min(set%size - 1, n_nodes/32)), source=0_ik, stat=stat)
    call check_allocation(stat, "the stored states", status)
    if (failed(status)) return
    if (size(set%words) == set%size) then
      set%words(:) = nodes
    else
      do k = 1, set%size
        set%words(shiftr(nodes(k), 5)) = ibset(set%words(shiftr(nodes(k), 5)), iand(nodes(k), 31))
      end do
    end if
  end subroutine compress

  pure subroutine expand(set, nodes)
    type(node_set_t), intent(in) :: set
    integer(ik), intent(inout) :: nodes(:)

    integer(ik) :: k, word, found

    if (set%size == 0) return
    if (size(set%words) == set%size) then
      nodes(:set%size) = set%words
      return
    end if
    found = 0
    do k = 0, size(set%words, kind=ik) - 1
      word = set%words(k)
      do while (word /= 0)
        found = found + 1
        nodes(found) = 32_ik*k + trailz(word)
        word = ibclr(word, trailz(word))
      end do
    end do
  end subroutine expand

end module hypersis_snapshot
