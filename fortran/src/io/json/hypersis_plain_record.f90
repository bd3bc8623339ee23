!> A short cut for nearly every record of a large HIF file: an object with only "node" and "edge", whose ids are
!> small integers or strings with no escape. Anything else is left to the full parser, which also words the errors.
module hypersis_plain_record
  use hypersis_kinds, only: lk
  implicit none (type, external)
  private
  public :: plain_id_t, scan_record

  integer, parameter, public :: of_node = 1, of_edge = 2

  type :: plain_id_t
    integer(lk) :: value = -1  !! of an integer; -1 for a string, which is text(first:last)
    integer(lk) :: first = 0   !! 0 if the record has no such id
    integer(lk) :: last = 0
  end type plain_id_t

contains

  pure subroutine scan_record(text, start, ids, beyond)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(plain_id_t), intent(out) :: ids(2)
    integer(lk), intent(out) :: beyond  !! the place after the record; 0 if it is not plain

    integer(lk) :: at, limit, value, first
    integer :: which, digit

    beyond = 0
    limit = len(text, lk) - 32  ! no step below goes that far without a test
    at = token(start)
    if (at >= limit) return
    if (text(at:at) /= "{") return
    do
      at = token(at + 1)
      if (at >= limit) return
      if (text(at:at) /= '"' .or. text(at + 5:at + 6) /= '":') return
      which = merge(of_node, of_edge, text(at + 1:at + 4) == "node")
      if (ids(which)%first /= 0 .or. (which == of_edge .and. text(at + 1:at + 4) /= "edge")) return
      first = token(at + 7)
      if (text(first:first) == '"') then
        do at = first + 1, limit
          if (text(at:at) == '"') exit
          if (ichar(text(at:at)) == 92 .or. iand(ichar(text(at:at)), 224) == 0) return
        end do
        ids(which) = plain_id_t(-1, first + 1, at - 1)
        at = at + 1
      else
        value = 0
        do at = first, first + 17
          digit = ichar(text(at:at)) - ichar("0")
          if (digit < 0 .or. digit > 9) exit
          value = 10*value + digit
        end do
        if (at == first .or. (text(first:first) == "0" .and. at > first + 1)) return
        ids(which) = plain_id_t(value, first, at - 1)
      end if
      if (at >= limit) return
      at = token(at)
      if (text(at:at) /= ",") exit
    end do
    if (text(at:at) == "}") beyond = at + 1

  contains

    pure integer(lk) function token(from)
      integer(lk), value :: from

      integer :: byte

      do token = from, limit
        byte = ichar(text(token:token))
        if (byte /= 32 .and. byte /= 10 .and. byte /= 13 .and. byte /= 9) exit
      end do
    end function token

  end subroutine scan_record

end module hypersis_plain_record
