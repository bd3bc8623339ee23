!> The batches of ticks of one leg on a large hypergraph, drawn and fetched ahead of their turn.
!>
!> Ticks do not depend on the state, so a second thread can do this. They come from a stream of the leg's own, so how far
!> ahead it has come changes nothing.
module hypersis_feed
  use, intrinsic :: iso_c_binding, only: c_f_pointer, c_funloc, c_loc, c_null_ptr, c_ptr
  use hypersis_clock_plan, only: clock_plan_t
  use hypersis_graph, only: graph_t, overhang
  use hypersis_kinds, only: ik, lk
  use hypersis_platform, only: await, hint_all, join_thread, post, start_thread
  use hypersis_random, only: rng_t, fill_bits
  use hypersis_row_sampler, only: read_rows
  use hypersis_ticks, only: ticks_t, draw_batch
  implicit none (type, external)
  private
  public :: feed_t, open_feed, take_turn, close_feed

  integer(lk), parameter, public :: ring = 32
  integer(lk), parameter :: behind = 4         !! turns, after which a batch is no longer in use
  integer(lk), parameter :: worth_a_thread = 2**14  !! ticks
  integer(lk), parameter :: closed = huge(1_lk)

  type :: feed_t
    integer(lk) :: made(16) = 0                !! the turns that are ready; all but the first keep the threads' cache lines apart
    type(ticks_t), allocatable :: batches(:)   !! turn t has number `modulo(t, ring)`
    type(clock_plan_t), pointer :: plan => null()
    type(graph_t), pointer :: graph => null()
    integer(lk) :: n_ticks = 0, most = 0       !! in the leg, and in a batch
    type(rng_t) :: rng
    type(c_ptr) :: thread = c_null_ptr
    logical :: helped = .false.
    integer(lk) :: seen = 0, taken(16) = 0     !! `made` at the last look, and the turn that is being taken
  end type feed_t

contains

  !> Neither it nor the plan may move until it is closed.
  subroutine open_feed(feed, plan, graph, rng, n_ticks, most, helped)
    type(feed_t), intent(inout), target :: feed
    type(clock_plan_t), intent(in), target :: plan
    type(graph_t), intent(in), target :: graph
    type(rng_t), intent(inout) :: rng
    integer(lk), intent(in) :: n_ticks
    integer, intent(in) :: most
    logical, intent(in) :: helped  !! whether a core is free

    feed%plan => plan
    feed%graph => graph
    feed%n_ticks = n_ticks
    feed%most = most
    feed%batches%n = 0
    feed%made = 0
    feed%seen = 0
    feed%taken = 0
    call fill_bits(rng%state, size(rng%state, dim=2), feed%rng%state)
    call make(feed, 0_lk)
    feed%helped = .false.
    if (helped .and. n_ticks > worth_a_thread) feed%helped = start_thread(c_funloc(make_all), c_loc(feed), feed%thread)
  end subroutine open_feed

  !> Returns once the batch of this turn has its nodes. Turns count from 0, and those after the last tick are empty.
  subroutine take_turn(feed, turn)
    type(feed_t), intent(inout) :: feed
    integer(lk), value :: turn

    if (feed%helped) then
      if (mod(turn, behind) == 0) call post(feed%taken(1), turn)
      if (feed%seen <= turn) feed%seen = await(feed%made(1), turn + 1)
    else
      call make(feed, turn + 1)
    end if
  end subroutine take_turn

  subroutine close_feed(feed)
    type(feed_t), intent(inout) :: feed

    if (.not. feed%helped) return
    call post(feed%taken(1), closed)
    call join_thread(feed%thread)
  end subroutine close_feed

  type(c_ptr) function make_all(address) result(nothing) bind(c, name="")
    type(c_ptr), value :: address

    type(feed_t), pointer :: feed
    integer(lk) :: turn, taken

    call c_f_pointer(address, feed)
    taken = 0
    turn = 1
    do while (taken /= closed)
      call make(feed, turn)
      call post(feed%made(1), turn)
      turn = turn + 1
      if (turn - ring + behind > taken) taken = await(feed%taken(1), turn - ring + behind)
    end do
    nothing = c_null_ptr
  end function make_all

  !> Draws the batch of one turn and asks the cache for its rows, and reads those of the turn before.
  subroutine make(feed, turn)
    type(feed_t), intent(inout) :: feed
    integer(lk), value :: turn

    associate (plan => feed%plan, next => feed%batches(modulo(turn, ring)), ticks => feed%batches(modulo(turn - 1, ring)))
      call read_rows(feed%graph%members, plan%width > 4, ticks%n, ticks%row, ticks%added, ticks%nodes)
      if (plan%width > 2) call drop_surplus(plan%width, plan%tag_bits, plan%wanted, ticks)
      call draw_batch(plan, feed%rng, int(max(min(feed%n_ticks - turn*feed%most, feed%most), 0_lk)), next)
      call hint_all(c_loc(feed%graph%members(0)), 4, next%row, next%n)
    end associate
  end subroutine make

  !> The nodes that were read past a tick's own would only cost more misses, so its first takes their place.
  pure subroutine drop_surplus(width, tag_bits, wanted, ticks)
    integer, value :: width, tag_bits
    integer(ik), intent(in), contiguous :: wanted(0:, 0:)
    type(ticks_t), intent(inout) :: ticks

    integer(lk) :: k, table
    integer(ik) :: first

    !GCC$ novector
    do k = 1, ticks%n
      table = shiftr(iand(ticks%tag(k), maskr(tag_bits)), iand(width + 1, 31))
      first = ticks%nodes(0, k)
      ticks%nodes(:3, k) = first + iand(ticks%nodes(:3, k) - first, wanted(0:3, table))
      if (width > 4) ticks%nodes(4:, k) = first + iand(ticks%nodes(4:, k) - first, wanted(4:overhang - 1, table))
    end do
  end subroutine drop_surplus

end module hypersis_feed
