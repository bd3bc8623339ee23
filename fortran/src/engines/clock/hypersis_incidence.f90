!> Which counts a node's change must reach: those of its large hyperedges, by their places in the clock's `margins`.
!>
!> A node's *card* is one word with three fields, so the usual change takes one look and no branch. Place 0 is read by
!> the ticks of small hyperedges. Places 1 to 3 belong to no hyperedge, and take the changes of blank fields. A node with
!> more hyperedges has a negative card, which points into a list.
module hypersis_incidence
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, lk
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: cards_t, deal_cards, change_margins

  integer, parameter, public :: n_fields = 3, field_bits = 21
  integer(lk), parameter, public :: blank = 1 + shiftl(2_lk, field_bits) + shiftl(3_lk, 2*field_bits)

  type :: cards_t
    integer(lk), allocatable :: card(:)   !! of each node, from 0
    integer(ik), allocatable :: lists(:)  !! each is its length, and then the places
  end type cards_t

contains

  pure subroutine deal_cards(cards, graph, first_large, status)
    type(cards_t), intent(out), target :: cards
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: first_large  !! size class
    type(status_t), intent(inout) :: status

    integer(lk), parameter :: too_far = 2_lk**32  ! marks a node with a place that no field can hold
    integer(lk) :: k, length, n
    integer(ik) :: node, c, edge, place
    integer :: stat, pass

    allocate (cards%card(0:merge(graph%n_nodes, 0_ik, first_large <= graph%n_classes)), stat=stat)
    call check_allocation(stat, "the fixed clock", status)
    if (failed(status)) return
    call prefer_huge_pages(c_loc(cards%card), 8*size(cards%card, kind=lk))
    cards%card = 0

    do pass = 1, 2  ! to count, and to fill in
      place = n_fields
      do c = first_large, graph%n_classes
        do edge = 0, graph%edges_before(c + 1) - graph%edges_before(c) - 1
          place = place + 1
          do k = graph%rows(c) + int(edge, lk)*graph%sizes(c), graph%rows(c) + (edge + 1_lk)*graph%sizes(c) - 1
            associate (card => cards%card(graph%members(k)))
              if (pass == 1) then
                card = ior(card + 1, merge(too_far, 0_lk, place > maskr(field_bits)))
              else if (card > 0) then
                card = shiftr(card, field_bits) + shiftl(int(place, lk), (n_fields - 1)*field_bits)
              else
                cards%lists(-card) = cards%lists(-card) + 1
                cards%lists(cards%lists(-card) - card) = place
              end if
            end associate
          end do
        end do
      end do
      if (pass == 2) exit

      length = 0
      do node = 0, ubound(cards%card, dim=1, kind=ik)
        n = cards%card(node)
        cards%card(node) = merge(-length - 1, blank, n > n_fields)
        length = length + merge(mod(n, too_far) + 1, 0_lk, n > n_fields)
      end do
      allocate (cards%lists(length + 1), stat=stat)
      call check_allocation(stat, "the fixed clock", status)
      if (failed(status)) return
      call prefer_huge_pages(c_loc(cards%lists), 4*length)
      cards%lists = 0
    end do
  end subroutine deal_cards

  pure subroutine change_margins(cards, node, step, margins)
    type(cards_t), intent(in) :: cards
    integer(ik), value :: node, step
    integer(ik), intent(inout), contiguous :: margins(0:)

    integer(lk) :: card, k

    card = cards%card(node)
    if (card > 0) then
      do k = 0, n_fields - 1
        margins(ibits(card, k*field_bits, field_bits)) = margins(ibits(card, k*field_bits, field_bits)) + step
      end do
    else
      do k = 1 - card, cards%lists(-card) - card
        margins(cards%lists(k)) = margins(cards%lists(k)) + step
      end do
    end if
  end subroutine change_margins

end module hypersis_incidence
