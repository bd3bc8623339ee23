!> Where the values of a JSON object lie, in a text that a reader has accepted already.
module hypersis_json_outline
  use hypersis_json, only: json_t, enter, holds, next_key
  use hypersis_kinds, only: lk
  use hypersis_status, only: status_t
  implicit none (type, external)
  private
  public :: find_values

contains

  subroutine find_values(text, keys, spans, status)
    character(len=*), intent(in) :: text, keys(:)
    integer(lk), intent(out) :: spans(:, :)  !! for each key, the bytes before its value and up to its end; zeros if absent
    type(status_t), intent(inout) :: status

    type(json_t) :: json
    integer(lk) :: first
    integer :: k

    spans = 0
    call enter(text, json, "{", "a JSON object", status)
    do while (next_key(text, json, status))
      first = json%at
      json%at = beyond_value(text, first)
      do k = 1, size(keys)
        if (holds(json, trim(keys(k)))) spans(:, k) = [first, json%at] - 1
      end do
      if (all(spans > 0)) exit
    end do
  end subroutine find_values

  !> The place of the comma or brace that ends a value. It checks nothing, and so is faster than `skip_value`.
  pure integer(lk) function beyond_value(text, first) result(at)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: first

    character(len=1) :: c
    integer :: depth

    depth = 0
    at = first
    do while (at <= len(text, lk))
      c = text(at:at)
      if (c == '"') then
        do while (at < len(text, lk))
          at = at + 1
          if (text(at:at) == '"') exit
          if (text(at:at) == achar(92)) at = at + 1
        end do
      else if (depth == 0 .and. (c == "," .or. c == "}")) then
        return
      else
        depth = depth + merge(1, 0, c == "{" .or. c == "[") - merge(1, 0, c == "}" .or. c == "]")
      end if
      at = at + 1
    end do
  end function beyond_value

end module hypersis_json_outline
