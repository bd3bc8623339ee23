!> The fixed clock and the roster, for any table of transitions on a hypergraph that does not change.
!>
!> Clocks tick whatever the state, as in `hypersis_clock`. A tick *proposes* to move one node, its *target*, and is
!> accepted with the ratio of the true rate to that of proposing. As the fixed clock, hyperedges hold the clocks and all
!> of them tick. As the roster, proposals are *sent*: the members hold the clocks, and only those of nodes that can act
!> tick. This module keeps the counts and the slots in step with the states: it *follows* the moves.
module hypersis_proposer
  use hypersis_banks, only: banks_t, fill_banks
  use hypersis_chunks, only: chunks_t, fill_chunks
  use hypersis_engine, only: engine_t
  use hypersis_epidemic, only: epidemic_t, loosen_list, note_moves, note_outlook, tighten_list
  use hypersis_incidence, only: incidence_t, blank, build_incidence, change_counts, field_bits, n_fields
  use hypersis_kinds, only: i1, ik, lk, dp
  use hypersis_model, only: model_t
  use hypersis_proposals, only: moves_t, proposals_t, is_misjudged
  use hypersis_rules, only: rules_t, fill_rules
  use hypersis_slots, only: list_t, slots_t, create_slots, empty_slots, give_chunks, has_further
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_argument
  use hypersis_tags, only: layout_t
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: proposer_t, follow

  type, abstract, extends(engine_t) :: proposer_t
    type(layout_t) :: layout
    type(rules_t) :: rules
    real(dp), allocatable :: proposed(:)   !! as `fill_rules` takes them
    type(banks_t) :: banks                 !! as the fixed clock
    type(chunks_t) :: chunks               !! as the roster,
    type(slots_t) :: slots                 !! and this
    type(incidence_t) :: incidence
    integer(ik), allocatable :: counts(:)  !! of each large hyperedge, lane after lane, in the lane's unit
    logical :: in_use = .false.
    real(dp) :: window = 0                 !! the ticks to aim for in the next one
    integer :: reach = batch               !! the ticks to apply before their moves are followed
    type(proposals_t) :: ticks
    type(moves_t) :: moves
  contains
    procedure :: prepare
    procedure :: retune
    procedure :: take_over
    procedure :: release
    procedure :: admit
  end type proposer_t

contains

  subroutine prepare(self, status)
    class(proposer_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    integer :: stat

    if (.not. (self%layout%fits .and. self%chunks%fits)) then
      call fail(status, status_bad_argument, "this model has too many clocks on this hypergraph; use rate-classes")
      return
    end if
    allocate (self%proposed(size(self%layout%tags)))
    self%proposed(:) = self%layout%tags%top
    if (self%layout%on_roster) then
      call fill_chunks(self%chunks, self%layout, self%graph, self%model, self%proposed, status)
      if (.not. failed(status)) call create_slots(self%slots, self%layout, self%chunks, self%graph%n_nodes, status)
    else
      call fill_banks(self%banks, self%layout, self%graph, self%model, self%proposed, status)
      allocate (self%slots%chunks(0:0), self%slots%flags(0:0))
    end if
    if (.not. failed(status)) call fill_rules(self%rules, self%layout, self%model, self%proposed, status)
    if (failed(status)) return
    call build_incidence(self%incidence, self%graph, self%layout%first_large, status)
    allocate (self%counts(0:size(self%layout%counting)*self%layout%n_places), stat=stat)
    call check_allocation(stat, "the engine", status)
    if (.not. failed(status)) call reset_counts(self)
  end subroutine prepare

  !> The clocks tick at the greatest rates of all steps, so only the chances of acceptance change.
  subroutine retune(self, status)
    class(proposer_t), intent(inout) :: self
    type(status_t), intent(inout) :: status

    type(model_t) :: step

    step%transitions = self%model%schedule%steps(self%step)%transitions
    call fill_rules(self%rules, self%layout, step, self%proposed, status)
  end subroutine retune

  !> As with every node in compartment 0.
  pure subroutine reset_counts(self)
    class(proposer_t), intent(inout) :: self

    integer :: t

    self%counts = 0
    do t = 1, ubound(self%layout%tags, dim=1)
      associate (tag => self%layout%tags(t), before => self%graph%edges_before)
        if (tag%large == 0) cycle
        self%counts(tag%counts:tag%counts + before(tag%size_class + 1) - before(tag%size_class) - 1) = &
          self%rules%units(tag%lane)*(merge(tag%size, 0_ik, btest(self%layout%lanes(tag%lane)%by, 0)) - tag%least)
      end associate
    end do
  end subroutine reset_counts

  subroutine take_over(self, epidemic)
    class(proposer_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: node, k

    ! After an extinction, only the counts of compartments that are not infected can be off.
    if (self%in_use .and. any(iand(self%layout%lanes%by, not(self%model%infected)) /= 0)) call reset_counts(self)
    call empty_slots(self%slots)
    self%in_use = .true.
    self%window = 0
    self%reach = batch  ! it settles which counts a tick sees, and so when an idle slot is found
    call loosen_list(epidemic)
    call follow_nodes(self, epidemic, epidemic%infected(:epidemic%n_marked), leaving=.true.)
    epidemic%work = epidemic%work + 10*real(epidemic%n_marked, dp)
    if (.not. self%layout%on_roster) return
    if (self%slots%list_of(0) < 0 .and. .not. any(btest(self%layout%lanes%by, 0))) return
    do node = 1, merge(self%graph%n_nodes, 0_ik, self%slots%list_of(0) >= 0), batch
      associate (nodes => [(k, k=node, min(node + batch - 1_ik, self%graph%n_nodes))])
        call follow_nodes(self, epidemic, pack(nodes, epidemic%state(nodes) == 0), leaving=.true.)
      end associate
    end do
    do k = 1, size(self%counts, kind=ik) - 1_ik
      if (self%counts(k) >= 0) call wake(self, k, epidemic%work)
    end do
    epidemic%work = epidemic%work + 10*real(self%graph%n_nodes, dp)
  end subroutine take_over

  subroutine release(self, epidemic)
    class(proposer_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    call tighten_list(epidemic)
    associate (n => epidemic%n_infected + epidemic%n_others)
      if (n > size(self%counts)/16 .and. size(self%counts) > 1) then
        call reset_counts(self)
      else if (size(self%counts) > 1) then
        call follow_nodes(self, epidemic, epidemic%infected(:n), leaving=.false.)
      end if
    end associate
    call empty_slots(self%slots)
    self%in_use = .false.
  end subroutine release

  subroutine admit(self, epidemic, node, compartment)
    class(proposer_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), value :: node
    integer(i1), value :: compartment

    self%moves%n = 1
    self%moves%node(1) = node
    self%moves%old(1) = epidemic%state(node)
    self%moves%new(1) = compartment
    epidemic%state(node) = compartment
    epidemic%listed = .false.
    call follow_freely(self, epidemic)
    call note_moves(epidemic, self%moves%node(:1), self%moves%old(:1), self%moves%new(:1))
    if (epidemic%n_infected == 0) call note_outlook(epidemic, self%model)
  end subroutine admit

  !> As if each had just left compartment 0, or were going back to it.
  pure subroutine follow_nodes(self, epidemic, nodes, leaving)
    class(proposer_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    integer(ik), intent(in) :: nodes(:)
    logical, intent(in) :: leaving

    integer(ik) :: done, n

    if (size(self%counts) == 1 .and. .not. self%layout%on_roster) return
    do done = 0, size(nodes, kind=ik) - 1_ik, batch
      n = min(size(nodes, kind=ik) - done, batch)
      self%moves%n = n
      self%moves%node(:n) = nodes(done + 1:done + n)
      self%moves%old(:n) = merge(0_i1, epidemic%state(self%moves%node(:n)), leaving)
      self%moves%new(:n) = epidemic%state(self%moves%node(:n)) - self%moves%old(:n)
      call follow_freely(self, epidemic)
    end do
  end subroutine follow_nodes

  !> Moves that no tick made, and that no window limits.
  pure subroutine follow_freely(self, epidemic)
    class(proposer_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic

    integer(ik) :: kept
    logical :: stopped

    self%moves%place(:self%moves%n) = 0
    self%moves%seen(:self%moves%n) = 0
    self%slots%lists%limit = huge(1_ik)
    call follow(self, epidemic, .false., .false., kept, stopped)
  end subroutine follow_freely

  !> Follows the moves in order. It ends before one that rests on a wrong count, and after one that ends the window.
  pure subroutine follow(self, epidemic, ticked, watchful, kept, stopped)
    class(proposer_t), intent(inout) :: self
    type(epidemic_t), intent(inout) :: epidemic
    logical, value :: ticked    !! whether they are those of a window
    logical, value :: watchful  !! whether the window ends when a change leaves nobody infected
    integer(ik), intent(out) :: kept
    logical, intent(out) :: stopped

    integer(lk) :: words(batch), i
    integer(ik) :: unusual(batch), n_infected, low, high
    logical :: doubted

    associate (moves => self%moves, layout => self%layout, slots => self%slots)
      call look_ahead(moves, self%incidence%packed, slots%flags, slots%list_of, size(self%counts) > 1, layout%on_roster, words, &
                      unusual)
      n_infected = epidemic%n_infected
      low = merge(max(epidemic%low, merge(0_ik, -1_ik, watchful)), -huge(1_ik), ticked)
      high = merge(epidemic%high, huge(1_ik), ticked)
      stopped = .false.
      i = 0
      do while (i < moves%n .and. .not. stopped)
        call follow_usual(moves, words, unusual, self%rules%counted, size(layout%counting), layout%n_places, &
                          self%counts, layout%on_roster, slots%list_of, slots%lists, slots%chunks, slots%flags, &
                          epidemic%is_infected, low, high, n_infected, i, doubted)
        if (doubted) then
          moves%seen(i + 1) = self%counts(moves%place(i + 1))
          if (is_misjudged(self%rules, self%ticks, moves%tick(i + 1), moves%seen(i + 1))) exit
          cycle
        end if
        if (unusual(i) /= 0) call follow_unusual(self, moves%node(i), moves%old(i), moves%new(i), epidemic%work)
        stopped = any(slots%lists(0:slots%last)%next > slots%lists(0:slots%last)%limit) .or. &
                  ((n_infected <= low .or. n_infected >= high) .and. moves%new(i) /= moves%old(i))
      end do
    end associate
    kept = int(i, ik)
  end subroutine follow

  !> Reads what is far away in memory, in a loop whose misses overlap, and notes the nodes that have more large
  !> hyperedges or chunks than `follow_usual` can see to.
  pure subroutine look_ahead(moves, packed, flags, list_of, counting, on_roster, words, unusual)
    type(moves_t), intent(in) :: moves
    integer(lk), intent(in), contiguous :: packed(0:)
    integer(i1), intent(in), contiguous :: flags(0:)
    integer(ik), intent(in), contiguous :: list_of(0:)
    logical, value :: counting, on_roster
    integer(lk), intent(out) :: words(batch)
    integer(ik), intent(out) :: unusual(batch)

    integer(lk) :: i, word
    integer(ik) :: found

    !GCC$ novector
    do i = 1, moves%n
      found = 0
      if (on_roster) found = iand(int(flags(moves%node(i)), ik), merge(has_further, 0_ik, list_of(moves%new(i)) == 0))
      if (counting) then
        word = packed(iand(moves%node(i), shifta(-ieor(moves%old(i), moves%new(i)), 31)))
        found = found + int(shiftr(word, 63), ik)
        words(i) = max(word, 0_lk) + iand(blank, shifta(word, 63))
      end if
      unusual(i) = found
    end do
  end subroutine look_ahead

  !> From the move after i on. It returns before a move whose count is in doubt, or after one that needs a closer look.
  pure subroutine follow_usual(moves, words, unusual, counted, n_counting, n_places, counts, on_roster, list_of, lists, &
                               chunks, flags, is_infected, low, high, n_infected, i, doubted)
    type(moves_t), intent(in) :: moves
    integer(lk), intent(in) :: words(batch)
    integer(ik), intent(inout) :: unusual(batch)
    integer(ik), intent(in), contiguous :: counted(0:, :), list_of(0:), is_infected(0:)
    integer, value :: n_counting
    integer(ik), value :: n_places, low, high
    integer(ik), intent(inout), contiguous :: counts(0:), chunks(0:)
    integer(ik), intent(inout) :: n_infected
    logical, value :: on_roster
    type(list_t), intent(inout), contiguous :: lists(-1:)
    integer(i1), intent(inout), contiguous :: flags(0:)
    integer(lk), intent(inout) :: i
    logical, intent(out) :: doubted

    integer(lk) :: j, old, new, l, field, place
    integer(ik) :: infected, step, alarm, before, lacks

    infected = n_infected
    doubted = .false.
    do j = i + 1, moves%n
      old = moves%old(j)
      new = moves%new(j)
      alarm = 0  ! negative if it needs a closer look
      if (n_counting > 0) then
        doubted = counts(moves%place(j)) /= moves%seen(j)
        if (doubted) exit
        do l = 1, n_counting
          step = counted(new, l) - counted(old, l)
          do field = 0, n_fields - 1
            place = (l - 1)*n_places + ibits(words(j), field*field_bits, field_bits)
            before = counts(place)
            counts(place) = before + step
            if (on_roster) alarm = ior(alarm, iand(before, not(before + step)))
          end do
        end do
        if (alarm < 0) unusual(j) = 1
      end if
      if (on_roster) then
        associate (list => lists(list_of(new)), flag => flags(moves%node(j)))
          lacks = shifta(-iand(list%flag, not(int(flag, ik))), 31)
          flag = ior(flag, int(list%flag, i1))
          chunks(list%next) = iand(moves%node(j), lacks)
          list%next = list%next - lacks
          alarm = list%limit - list%next
        end associate
      end if
      infected = infected + is_infected(new) - is_infected(old)
      if (alarm < 0 .or. unusual(j) /= 0 .or. infected <= low .or. infected >= high) exit
    end do
    i = merge(j - 1, min(j, int(moves%n, lk)), doubted)
    n_infected = infected
  end subroutine follow_usual

  !> What `follow_usual` leaves: a long list of large hyperedges, those that become active, and further chunks.
  pure subroutine follow_unusual(self, node, old, new, work)
    class(proposer_t), intent(inout) :: self
    integer(ik), value :: node, old, new
    real(dp), intent(inout) :: work

    integer(lk) :: word, k
    integer(ik) :: step, start, place
    integer :: l

    if (self%slots%list_of(new) == 0 .and. (self%slots%list_of(old) /= 0 .or. old == 0)) then
      call give_chunks(self%slots, self%chunks, node, work)
    end if
    do l = 1, size(self%layout%counting)
      word = self%incidence%packed(node)
      start = (l - 1_ik)*self%layout%n_places
      step = self%rules%counted(new, l) - self%rules%counted(old, l)
      if (word < 0) call change_counts(self%incidence, node, step, self%counts(start:))
      if (step <= 0 .or. .not. self%layout%on_roster) cycle
      do k = 1, merge(int(n_fields, ik), self%incidence%lists(max(-word, 1_lk)), word > 0)
        if (word > 0) then
          place = start + int(ibits(word, (k - 1)*field_bits, field_bits), ik)
        else
          place = start + self%incidence%lists(k - word)
        end if
        if (self%counts(place) == 0) call wake(self, place, work)
      end do
    end do
  end subroutine follow_unusual

  !> Gives slots to a large hyperedge, if it holds clocks.
  pure subroutine wake(self, place, work)
    class(proposer_t), intent(inout) :: self
    integer(ik), value :: place
    real(dp), intent(inout) :: work

    associate (holder => self%graph%n_nodes + place)
      if (self%chunks%entries(holder*self%chunks%chunk_size) /= 0) call give_chunks(self%slots, self%chunks, holder, work)
    end associate
  end subroutine wake

end module hypersis_proposer
