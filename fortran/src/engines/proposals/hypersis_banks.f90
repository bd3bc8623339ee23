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
  use hypersis_rules, only: rules_t, tag_t, edge_of, fill_rules
  use hypersis_status, only: status_t, check_allocation, failed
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

  pure subroutine plan_banks(self, rules, graph, model)
    type(banks_t), intent(out) :: self
    type(rules_t), intent(in) :: rules
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model

    integer :: t, n

    self%rate = 1e150_dp
    if (.not. rules%fits) return
    n = ubound(rules%tags, dim=1)
    allocate (self%sums(0:n), source=real(rules%tags%n_items, dp))
    do t = 1, n
      if (is_uneven(rules%lanes(rules%tags(t)%lane))) self%sums(t) = sum(scales(rules, rules%tags(t), graph, model))
    end do
    allocate (self%columns(0:max(1024, shiftl(32, bit_size(n) - 1 - leadz(n + 1))) - 1), source=0_int16)
    self%rate = sum(rules%tags%top*self%sums)*size(self%columns)/(size(self%columns) - n - 1)
  end subroutine plan_banks

  !> For each item, its hyperedge's weight times its target's factor.
  pure function scales(rules, tag, graph, model)
    type(rules_t), intent(in) :: rules
    type(tag_t), intent(in) :: tag
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    real(dp), allocatable :: scales(:)

    integer(ik) :: item, node

    allocate (scales(tag%n_items), source=1.0_dp)
    associate (lane => rules%lanes(tag%lane))
      do item = 0, tag%n_items - 1
        if (lane%weighted) scales(item + 1) = model%weights(graph%edges_before(tag%size_class) + edge_of(tag, item) + 1)
        if (lane%factors == 0) cycle
        node = graph%members(tag%first + item*tag%stride + tag%position) + iand(item + 1_ik, tag%own)
        scales(item + 1) = scales(item + 1)*model%transitions(lane%factors)%factors(node)
      end do
    end associate
  end function scales

  pure subroutine fill_banks(self, rules, graph, model, status)
    type(banks_t), intent(inout), target :: self
    type(rules_t), intent(inout) :: rules
    type(graph_t), intent(in) :: graph
    type(model_t), intent(in) :: model
    type(status_t), intent(inout) :: status

    real(dp), allocatable :: proposed(:), share(:)
    integer(ik), allocatable :: alias(:)
    integer(lk) :: length
    integer :: t, used, n, stat

    if (.not. rules%fits) call fill_rules(rules, model, [0.0_dp], status)
    if (failed(status)) return
    allocate (proposed(0:ubound(rules%tags, dim=1)), source=rules%tags%top)
    allocate (self%start(0:ubound(rules%tags, dim=1)), source=0_lk)
    used = 0
    length = 0
    do t = 1, ubound(rules%tags, dim=1)
      if (rules%tags(t)%top*self%sums(t) <= 0) cycle
      n = int(rules%tags(t)%top*self%sums(t)/self%rate*size(self%columns)) + 1
      self%columns(used:used + n - 1) = int(t, int16)
      used = used + n
      proposed(t) = self%rate*n/size(self%columns)/self%sums(t)
      if (.not. is_uneven(rules%lanes(rules%tags(t)%lane))) cycle
      self%start(t) = length + 1
      length = length + rules%tags(t)%n_items
      self%low = ior(self%low, maskr(32 - leadz(rules%tags(t)%n_items), lk))
    end do
    call fill_rules(rules, model, proposed, status)
    if (length == 0 .or. failed(status)) return

    n = maxval(rules%tags%n_items, self%start > 0)
    allocate (self%aliases(0:length), share(n), alias(n), stat=stat)
    call check_allocation(stat, "the clocks", status)
    if (failed(status)) return
    call prefer_huge_pages(c_loc(self%aliases), 8*length)
    self%aliases(0) = huge(1_lk)
    do t = 1, ubound(rules%tags, dim=1)
      if (self%start(t) == 0) cycle
      n = rules%tags(t)%n_items
      call split_columns(scales(rules, rules%tags(t), graph, model), share(:n), alias(:n), status)
      if (failed(status)) return
      self%aliases(self%start(t):self%start(t) + n - 1) = iand(int(share(:n)*2.0_dp**62, lk), not(self%low)) + alias(:n) - 1
    end do
  end subroutine fill_banks

  !> Each kind of cache miss has a loop of its own, with no branch.
  subroutine draw_from_banks(self, rules, members, n, rng, ticks)
    type(banks_t), intent(in) :: self
    type(rules_t), intent(in) :: rules
    integer(ik), intent(in), contiguous :: members(1 - overhang:)
    integer, value :: n
    type(rng_t), intent(inout) :: rng
    type(proposals_t), intent(inout) :: ticks

    call fill_bits(rng%state, (merge(3, 2, allocated(self%aliases))*n + lanes - 1)/lanes, ticks%bits)
    call decode(self%columns, size(self%columns, kind=lk) - 1, rules%tags, int(n, lk), ticks)
    if (allocated(self%aliases)) call redirect(self%aliases, self%start, self%low, int(n, lk), ticks)
    call fetch(rules%tags, members, rules%width, rules%n_places > 0, int(n, lk), ticks)
  end subroutine draw_from_banks

  !> The column is in the last bits of the word for the acceptance, which they sway by no more than rounding.
  pure subroutine decode(columns, mask, tags, n, ticks)
    integer(int16), intent(in) :: columns(0:*)
    integer(lk), value :: mask, n
    type(tag_t), intent(in) :: tags(0:*)
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: k, tag

    !GCC$ novector
    do k = 1, n
      tag = columns(iand(ticks%bits(k), mask))
      ticks%tag(k) = int(tag, ik)
      ticks%item(k) = int(real(shiftr(ticks%bits(n + k), 11), dp)*2.0_dp**(-53)*tags(tag)%choices, ik)
    end do
  end subroutine decode

  pure subroutine redirect(aliases, start, low, n, ticks)
    integer(lk), intent(in) :: aliases(0:*), start(0:*)
    integer(lk), value :: low, n
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: k, first, word

    !GCC$ novector
    do k = 1, n
      first = start(ticks%tag(k))
      word = aliases(first + iand(int(ticks%item(k), lk), shifta(-first, 63)))
      ticks%item(k) = merge_bits(ticks%item(k), int(iand(word, low), ik), &
                                 int(shifta(ior(shiftr(ticks%bits(2*n + k), 2), low) - word, 63), ik))
    end do
  end subroutine redirect

  pure subroutine fetch(tags, members, width, counting, n, ticks)
    type(tag_t), intent(in) :: tags(0:*)
    integer(ik), intent(in) :: members(1 - overhang:*)
    integer, value :: width
    logical, value :: counting
    integer(lk), value :: n
    type(proposals_t), intent(inout) :: ticks

    integer(lk) :: k, row
    integer(ik) :: item

    !GCC$ novector
    do k = 1, n
      associate (tag => tags(ticks%tag(k)))
        item = ticks%item(k)
        row = tag%first + item*tag%stride
        ticks%target(k) = members(row + tag%position) + iand(item + 1_ik, tag%own)
        ticks%nodes(0:3, k) = iand(members(row:row + 3), tag%wanted(0:3))
        if (width > 4) ticks%nodes(4:, k) = iand(members(row + 4:row + 7), tag%wanted(4:))
        if (counting) ticks%place(k) = iand(int((item + 0.5_dp)*tag%slope, ik) + tag%counts, tag%large)
      end associate
    end do
  end subroutine fetch

end module hypersis_banks
