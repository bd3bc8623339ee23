!> The fixed clock and the roster, for any table of transitions on a hypergraph that does not change.
!>
!> Clocks tick whatever the state, as in `hypersis_clock`. A tick *proposes* to move one node, its *target*, and is
!> accepted with the ratio of the true rate to that of proposing. As the fixed clock, hyperedges hold the clocks and all
!> of them tick. As the roster, proposals are *sent*: the members hold the clocks, and only those of nodes that can act
!> tick. Its words are those of `hypersis_roster`: a node's clocks fill *chunks*, which stand in *slots*.
module hypersis_proposer
  use hypersis_clock_table, only: clock_table_t, fill_table
  use hypersis_engine, only: engine_t
  use hypersis_epidemic, only: epidemic_t, list_infected, loosen_list, tighten_list
  use hypersis_incidence, only: incidence_t, build_incidence, change_counts, n_fields
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_proposals, only: proposals_t
  use hypersis_rate_rows, only: rate_rows_t, create_rate_rows
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: proposer_t, move_node, drop_slot

  integer(i1), parameter :: has_slot = 1, has_further = 2

  type, abstract, extends(engine_t) :: proposer_t
    type(clock_table_t) :: table
    type(rate_rows_t), allocatable :: rows(:)
    type(incidence_t) :: incidence
    integer(ik), allocatable :: counts(:)  !! lane after lane: the members in `by` of each large hyperedge
    integer(lk) :: acting = 0              !! the compartments whose nodes need slots
    integer(ik) :: length = 0
    integer(ik), allocatable :: slots(:)   !! from 0: chunks, and 0 from `length` on. One may outlast its use.
    integer(i1), allocatable :: flags(:)   !! of each chunk
    logical :: in_use = .false.
    type(proposals_t) :: ticks
  contains
    procedure :: prepare
    procedure :: take_over
    procedure :: release
  end type proposer_t

contains

  subroutine prepare(self, status)
    class(proposer_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer(ik) :: n_nodes
    integer :: stat, t

    call fill_table(self%table, self%graph, self%model, self%logged, status)
    if (failed(status)) return
    call build_incidence(self%incidence, self%graph, self%table%first_large, status)
    associate (table => self%table, n_chunks => self%table%n_chunks)
      allocate (self%counts(0:ubound(table%lanes, dim=1)*(table%n_large + n_fields + 1_lk)), &
                self%slots(0:n_chunks + n_chunks/16 + 8), source=0_ik, stat=stat)
      if (stat == 0) allocate (self%flags(0:n_chunks), source=0_i1, stat=stat)
      if (stat == 0) allocate (self%rows(size(self%model%transitions)), stat=stat)
      call check_allocation(stat, "the engine", status)
      do t = 1, size(self%model%transitions)
        if (.not. failed(status)) call create_rate_rows(self%rows(t), self%model%transitions(t), status)
      end do
      if (failed(status)) return
      if (table%sent) then
        n_nodes = self%graph%n_nodes
        self%acting = ior(table%lanes(0)%sources, iany(table%lanes%by))
        self%flags(1:n_nodes) = merge(has_further, 0_i1, table%further(1:) > table%further(:n_nodes - 1))
      end if
    end associate
    call reset_counts(self)
  end subroutine prepare

  !> As with every node in compartment 0.
  pure subroutine reset_counts(self)
    class(proposer_t), intent(inout) :: self

    integer(ik) :: c
    integer :: tag

    self%counts = 0
    do tag = 2, ubound(self%table%tags, dim=1)
      associate (each => self%table%tags(tag), before => self%graph%edges_before)
        if (each%large == 0 .or. .not. btest(self%table%lanes(each%lane)%by, 0)) cycle
        c = mod(tag - 2, self%graph%n_classes) + 1
        self%counts(each%counts + before(c) + 1:each%counts + before(c + 1)) = each%size
      end associate
    end do
  end subroutine reset_counts

  subroutine take_over(self, epidemic)
    class(proposer_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k, node

    ! After an extinction, only the counts of compartments that are not infected can be off.
    if (self%in_use .and. any(iand(self%table%lanes%by, not(self%model%infected)) /= 0)) call reset_counts(self)
    call empty_slots(self)
    self%in_use = .true.
    call loosen_list(epidemic)
    do k = 1, epidemic%n_marked
      node = epidemic%infected(k)
      if (self%table%n_large > 0) call recount(self, node, 0_i1, epidemic%state(node))
      if (btest(self%acting, epidemic%state(node))) call give_slots(self, node)
    end do
    do node = 1, merge(self%graph%n_nodes, 0_ik, btest(self%acting, 0))
      if (epidemic%state(node) == 0) call give_slots(self, node)
    end do
    epidemic%work = epidemic%work + 10*real(epidemic%n_marked, dp) + 3*self%length
  end subroutine take_over

  subroutine release(self, epidemic)
    class(proposer_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: k

    call list_infected(epidemic)
    if (epidemic%n_marked > self%table%n_large/8) then
      if (self%table%n_large > 0) call reset_counts(self)
    else
      do k = 1, epidemic%n_marked
        call recount(self, epidemic%infected(k), epidemic%state(epidemic%infected(k)), 0_i1)
      end do
    end if
    call tighten_list(epidemic)
    call empty_slots(self)
    self%in_use = .false.
  end subroutine release

  pure subroutine empty_slots(self)
    class(proposer_t), intent(inout) :: self

    do while (self%length > 0)
      call drop_slot(self, self%length - 1_ik)
    end do
  end subroutine empty_slots

  !> Changes a node's compartment, in the epidemic and here. Slots that it no longer needs are dropped when they tick.
  pure subroutine move_node(self, epidemic, node, new)
    class(proposer_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: new

    integer(ik) :: change
    integer(i1) :: old

    old = epidemic%state(node)
    epidemic%state(node) = new
    change = epidemic%is_infected(new) - epidemic%is_infected(old)
    epidemic%n_infected = epidemic%n_infected + change
    epidemic%n_others = epidemic%n_others - change + min(int(new, ik), 1_ik) - min(int(old, ik), 1_ik)
    epidemic%population(old) = epidemic%population(old) - 1
    epidemic%population(new) = epidemic%population(new) + 1
    epidemic%infected(epidemic%n_marked + 1) = node
    epidemic%n_marked = epidemic%n_marked + 1 - epidemic%marked(node)
    epidemic%marked(node) = 1
    if (allocated(epidemic%last_infected)) then
      associate (last => epidemic%last_infected(node), is_new => iand(epidemic%is_infected(new), &
                 min(abs(int(epidemic%last_infected(node), ik) - epidemic%run_mark), 1_ik)))
        epidemic%n_ever_infected = epidemic%n_ever_infected + is_new
        last = int(last + is_new*(epidemic%run_mark - last), i1)
      end associate
    end if
    if (self%table%n_large > 0) call recount(self, node, old, new)
    if (iand(shiftr(self%acting, iand(int(new), 63)), iand(not(shiftr(self%acting, iand(int(old), 63))), 1_lk)) > 0) then
      call give_slots(self, node)
    end if
  end subroutine move_node

  pure subroutine recount(self, node, old, new)
    class(proposer_t), intent(inout) :: self
    integer(ik), value :: node
    integer(i1), value :: old, new

    integer(ik) :: step
    integer :: l

    do l = 1, ubound(self%table%lanes, dim=1)
      step = self%table%counted(64*l + new + 1) - self%table%counted(64*l + old + 1)
      call change_counts(self%incidence, node, step, self%counts((l - 1)*(self%table%n_large + n_fields + 1_lk):))
    end do
  end subroutine recount

  pure subroutine give_slots(self, node)
    class(proposer_t), intent(inout) :: self
    integer(ik), value :: node

    integer(ik) :: chunk

    call give(self%flags(node), node, self%slots, self%length)
    if (iand(self%flags(node), has_further) == 0) return
    do chunk = self%table%further(node - 1) + 1_ik, self%table%further(node)
      call give(self%flags(chunk), chunk, self%slots, self%length)
    end do

  contains

    pure subroutine give(flags, chunk, slots, length)
      integer(i1), intent(inout) :: flags
      integer(ik), value :: chunk
      integer(ik), intent(inout), contiguous :: slots(0:)
      integer(ik), intent(inout) :: length

      associate (lacks => 1_ik - iand(flags, has_slot))
        slots(length) = chunk*lacks
        length = length + lacks
      end associate
      flags = ior(flags, has_slot)
    end subroutine give

  end subroutine give_slots

  pure subroutine drop_slot(self, slot)
    class(proposer_t), intent(inout) :: self
    integer(ik), value :: slot

    self%flags(self%slots(slot)) = iand(self%flags(self%slots(slot)), has_further)
    self%length = self%length - 1
    self%slots(slot) = self%slots(self%length)
    self%slots(self%length) = 0
  end subroutine drop_slot

end module hypersis_proposer
