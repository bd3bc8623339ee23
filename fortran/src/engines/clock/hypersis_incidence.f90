!> The large hyperedges of each node, as their places in an array of counts.
!>
!> A node has one *packed word* with three fields, so the usual change takes one look and no branch. Place 0 is read by
!> the ticks of small hyperedges. Places 1 to 3 belong to no hyperedge, and take the changes of blank fields. A node with
!> more hyperedges has a negative word, which points into a list.
module hypersis_incidence
  use, intrinsic :: iso_c_binding, only: c_loc
  use hypersis_graph, only: graph_t
  use hypersis_kinds, only: ik, lk
  use hypersis_platform, only: prefer_huge_pages
  use hypersis_status, only: status_t, check_allocation, failed
  implicit none (type, external)
  private
  public :: incidence_t, build_incidence, change_counts

  integer, parameter, public :: n_fields = 3, field_bits = 21
  integer(lk), parameter, public :: blank = 1 + shiftl(2_lk, field_bits) + shiftl(3_lk, 2*field_bits)

  type :: incidence_t
    integer(lk), allocatable :: packed(:)  !! of each node, from 0
    integer(ik), allocatable :: lists(:)   !! each is its length, and then the places
  end type incidence_t

contains

  pure subroutine build_incidence(incidence, graph, first_large, status)
    type(incidence_t), intent(out), target :: incidence
    type(graph_t), intent(in) :: graph
    integer(ik), intent(in) :: first_large  !! size class
    type(status_t), intent(inout) :: status

    integer(lk), parameter :: too_far = 2_lk**32  ! marks a node with a place that no field can hold
    integer(lk) :: k, length, n
    integer(ik) :: node, c, edge, place
    integer :: stat, pass

    allocate (incidence%packed(0:merge(graph%n_nodes, 0_ik, first_large <= graph%n_classes)), stat=stat)
    call check_allocation(stat, "the fixed clock", status)
    if (failed(status)) return
    call prefer_huge_pages(c_loc(incidence%packed), 8*size(incidence%packed, kind=lk))
    incidence%packed = 0

    do pass = 1, 2  ! to count, and to fill in
      place = n_fields
      do c = first_large, graph%n_classes
        do edge = 0, graph%edges_before(c + 1) - graph%edges_before(c) - 1
          place = place + 1
          do k = graph%rows(c) + int(edge, lk)*graph%sizes(c), graph%rows(c) + (edge + 1_lk)*graph%sizes(c) - 1
            associate (word => incidence%packed(graph%members(k)))
              if (pass == 1) then
                word = ior(word + 1, merge(too_far, 0_lk, place > maskr(field_bits)))
              else if (word > 0) then
                word = shiftr(word, field_bits) + shiftl(int(place, lk), (n_fields - 1)*field_bits)
              else
                incidence%lists(-word) = incidence%lists(-word) + 1
                incidence%lists(incidence%lists(-word) - word) = place
              end if
            end associate
          end do
        end do
      end do
      if (pass == 2) exit

      length = 0
      do node = 0, ubound(incidence%packed, dim=1, kind=ik)
        n = incidence%packed(node)
        incidence%packed(node) = merge(-length - 1, blank, n > n_fields)
        length = length + merge(mod(n, too_far) + 1, 0_lk, n > n_fields)
      end do
      allocate (incidence%lists(length + 1), stat=stat)
      call check_allocation(stat, "the fixed clock", status)
      if (failed(status)) return
      call prefer_huge_pages(c_loc(incidence%lists), 4*length)
      incidence%lists = 0
    end do
  end subroutine build_incidence

  pure subroutine change_counts(incidence, node, step, counts)
    type(incidence_t), intent(in) :: incidence
    integer(ik), value :: node, step
    integer(ik), intent(inout), contiguous :: counts(0:)

    integer(lk) :: word, k

    word = incidence%packed(node)
    if (word > 0) then
      do k = 0, n_fields - 1
        counts(ibits(word, k*field_bits, field_bits)) = counts(ibits(word, k*field_bits, field_bits)) + step
      end do
    else
      do k = 1 - word, incidence%lists(-word) - word
        counts(incidence%lists(k)) = counts(incidence%lists(k)) + step
      end do
    end if
  end subroutine change_counts

end module hypersis_incidence
