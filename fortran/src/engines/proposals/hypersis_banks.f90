!> The ticks of the fixed clock. One look in a table of equal *columns* gives the tag, so a tag's rate is rounded up to
!> whole columns, and its chances take off the excess. With weights or factors, an alias table then gives the item.
module hypersis_banks
  use, intrinsic :: iso_c_binding, only: c_loc
  use, intrinsic :: iso_fortran_env, only: int16
  use hypersis_alias, only: split_columns
  use hypersis_graph, only: graph_t, overhang
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_lanes, only: is_uneven
  use hypersis_model, only: model_t
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_proposals, only: proposals_t
  use hypersis_random, only: rng_t, fill_bits, lanes
  use hypersis_tags, only: layout_t, tag_t, edge_of, width
  use hypersis_status, only: status_t, check_allocation, failed
  use hypersis_tick_sampler, only: batch
  implicit none (type, external)
  private
  public :: banks_t, plan_banks, fill_banks, draw_from_banks

  type :: banks_t
    real(dp) :: rate = 0                       !! of all ticks
    real(dp), allocatable :: sums(:)           !! by tag: of the weights and factors of its items
    integer(int16), allocatable :: columns(:)  !! a power of two of them
    !> For each item of an uneven tag: its own share in the high bits, and its alias in the low ones. Word 0 keeps any item.
    integer(lk), allocatable :: aliases(:)
    integer(lk), allocatable :: start(:)       !! by tag: its first word; 0 if it has none
    integer(lk) :: low = 0                     !! a mask of those low bits
  end type banks_t

contains

  pure subroutine plan_banks(self, layout, graph, model)
    type(banks_t), intent(out) :: self
    type(layout_t), intent(in) :: layout
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model

    integer :: t, n

    self%rate = 1e150_dp
    if (.not. layout%fits) return
    n = ubound(layout%tags, dim=1)
    allocate (self%sums(0:n), source=real(layout%tags%n_items, dp))
    do t = 1, n
      if (is_uneven(layout%lanes(layout%tags(t)%lane))) self%sums(t) = sum(scales(layout, layout%tags(t), graph, model))
    end do
    allocate (self%columns(0:max(1024, shiftl(32, bit_size(n) - 1 - leadz(n + 1))) - 1), source=0_int16)
    self%rate = sum(layout%tags%top*self%sums)*size(self%columns)/(size(self%columns) - n - 1)
  end subroutine plan_banks

  !> For each item, its hyperedge's weight times its target's factor.
  pure function scales(layout, tag, graph, model)
    type(layout_t), intent(in) :: layout
    type(tag_t), intent(in) :: tag
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    real(dp), allocatable :: scales(:)

    integer(ik) :: item, node

    allocate (scales(tag%n_items), source=1.0_dp)
    associate (lane => layout%lanes(tag%lane))
      do item = 0, tag%n_items - 1
        if (lane%weighted) scales(item + 1) = model%weights(graph%edges_before(tag%size_class) + edge_of(tag, item) + 1)
        if (lane%factors == 0) cycle
        node = graph%members(tag%first + item*tag%stride + tag%position) + iand(item + 1_ik, tag%own)
        scales(item + 1) = scales(item + 1)*model%transitions(lane%factors)%factors(node)
      end do
    end associate
  end function scales

  pure subroutine fill_banks(self, layout, graph, model, proposed, status)
    type(banks_t), intent(inout), target :: self
    type(layout_t), intent(in) :: layout
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    real(dp), intent(inout) :: proposed(0:)  !! by tag: `top`, and on return the rate of a proposal
    type(status_t), intent(inout) :: status

    real(dp), allocatable :: share(:)
    integer(ik), allocatable :: alias(:)
    integer(lk) :: length
    integer :: t, used, n, stat

    allocate (self%start(0:ubound(layout%tags, dim=1)), source=0_lk)
    used = 0
    length = 0
    do t = 1, ubound(layout%tags, dim=1)
      if (layout%tags(t)%top*self%sums(t) <= 0) cycle
      n = int(layout%tags(t)%top*self%sums(t)/self%rate*size(self%columns)) + 1
      self%columns(used:used + n - 1) = int(t, int16)
      used = used + n
      proposed(t) = self%rate*n/size(self%columns)/self%sums(t)
      if (.not. is_uneven(layout%lanes(layout%tags(t)%lane))) cycle
      self%start(t) = length + 1
      length = length + layout%tags(t)%n_items
      self%low = ior(self%low, maskr(32 - leadz(layout%tags(t)%n_items), lk))
    end do
    if (length == 0) return

    n = maxval(layout%tags%n_items, self%start > 0)
    allocate (self%aliases(0:length), share(n), alias(n), stat=stat)
    call check_allocation(stat, "the clocks", status)
    if (failed(status)) return
    call prefer_huge_pages(c_loc(self%aliases), 8*length)
    self%aliases(0) = huge(1_lk)
    do t = 1, ubound(layout%tags, dim=1)
      if (self%start(t) == 0) cycle
      n = layout%tags(t)%n_items
      call split_columns(scales(layout, layout%tags(t), graph, model), share(:n), alias(:n), status)
      if (failed(status)) return
      self%aliases(self%start(t):self%start(t) + n - 1) = iand(int(share(:n)*2.0_dp**62, lk), not(self%low)) + alias(:n) - 1
    end do
  end subroutine fill_banks

  subroutine draw_from_banks(self, layout, members, n, rng, ticks)
    type(banks_t), intent(in) :: self
    type(layout_t), intent(in) :: layout
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    integer, value :: n
    type(rng_t), intent(inout) :: rng
    type(proposals_t), intent(inout) :: ticks

    call fill_bits(rng%state, (merge(3, 2, allocated(self%aliases))*n + lanes - 1)/lanes, ticks%bits)
    if (allocated(self%aliases)) call draw_uneven(self%columns, size(self%columns, kind=lk) - 1, layout%tags, self%aliases, &
                                                  self%start, self%low, int(n, lk), ticks)
    call fetch(self%columns, size(self%columns, kind=lk) - 1, layout%tags, members, allocated(self%aliases), &
               size(layout%counting) > 0, int(n, lk), ticks)
  end subroutine draw_from_banks

  !> The column is in the last bits of the word for the acceptance, which they sway by no more than rounding.
  pure subroutine decode(columns, mask, tags, first_word, second_word, tag, item)
    integer(int16), intent(in), contiguous :: columns(0:)
    integer(lk), value :: mask, first_word, second_word
    type(tag_t), intent(in), contiguous :: tags(0:)
    integer(lk), intent(out) :: tag, item

    tag = columns(iand(first_word, mask))
    item = int(real(shiftr(second_word, 11), dp)*2.0_dp**(-53)*tags(tag)%choices, lk)
  end subroutine decode

  pure subroutine draw_uneven(columns, mask, tags, aliases, start, low, n, ticks)
    integer(int16), intent(in), contiguous :: columns(0:)
    type(tag_t), intent(in), contiguous :: tags(0:)
    integer(lk), intent(in), contiguous :: aliases(0:), start(0:)
    integer(lk), value :: mask, low, n
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: words(batch), k, tag, item

    !GCC$ novector
    do k = 1, n
      call decode(columns, mask, tags, ticks%bits(k), ticks%bits(n + k), tag, item)
      ticks%tag(k) = int(tag, ik)
      ticks%item(k) = int(item, ik)
      words(k) = start(tag) + iand(item, shifta(-start(tag), 63))
    end do
    !GCC$ novector
    do k = 1, n  ! alone, so that many cache misses overlap
      words(k) = aliases(words(k))
    end do
    do k = 1, n
      ticks%item(k) = merge_bits(ticks%item(k), int(iand(words(k), low), ik), &
                                 int(shifta(ior(shiftr(ticks%bits(2*n + k), 2), low) - words(k), 63), ik))
    end do
  end subroutine draw_uneven

  !> The seats that a tick does not need go to its first node, whose state is at hand.
  pure subroutine fetch(columns, mask, tags, members, decoded, counting, n, ticks)
    integer(int16), intent(in), contiguous :: columns(0:)
    type(tag_t), intent(in), contiguous :: tags(0:)
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    logical, value :: decoded, counting
    integer(lk), value :: mask, n
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: rows(batch), k, t, item

    !GCC$ novector
    do k = 1, n
      t = ticks%tag(k)
      item = ticks%item(k)
      if (.not. decoded) call decode(columns, mask, tags, ticks%bits(k), ticks%bits(n + k), t, item)
      ticks%tag(k) = int(t, ik)
      ticks%item(k) = int(item, ik)
      rows(k) = tags(t)%first + item*tags(t)%stride
      if (counting) ticks%place(k) = int(real(item, dp)*tags(t)%slope + tags(t)%intercept, ik)
    end do
    !GCC$ novector
    do k = 1, n
      associate (tag => tags(ticks%tag(k)), row => rows(k))
        ticks%nodes(:, k) = merge_bits(members(row:row + width - 1), members(row) + iand(ticks%item(k) + 1_ik, tag%own), &
                                       tag%wanted)
      end associate
    end do
  end subroutine fetch

end module hypersis_banks
