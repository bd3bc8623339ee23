!> The ids of nodes and hyperedges in JSON: strings, and numbers that are whole however they are written.
module hypersis_json_ids
  use hypersis_json, only: json_t, fail_here, look, read_number, read_string
  use hypersis_kinds, only: ik, lk
  use hypersis_labels, only: labels_t, intern_string, intern_token, most_digits
  use hypersis_status, only: status_t, decimal, failed
  use hypersis_text, only: quoted
  implicit none (type, external)
  private
  public :: read_id, intern_buffer

contains

  !> Gives the number 0 on failure.
  pure subroutine read_id(text, json, labels, typed, number, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    type(labels_t), intent(inout) :: labels
    logical, intent(in) :: typed  !! whether 1 and "1" are two ids
    integer(ik), intent(out) :: number
    type(status_t), intent(inout) :: status

    character(len=*), parameter :: what = "an id, which is a string or an integer"
    character(len=most_digits + 1) :: digits
    character(len=1) :: c

    number = 0
    call look(text, json, c)
    if (c == '"') then
      call read_string(text, json, what, status)
      call intern_buffer(text, json, labels, typed, number, status)
      return
    end if
    call read_number(text, json, what, status)
    if (failed(status)) return
    if (json%length <= most_digits .and. json%digits_only) then
      call intern_token(labels, json%buffer(:json%length), number, status)
      return
    end if
    digits = plain_form(json%buffer(:json%length))
    if (digits == "") then
      call fail_here(text, json, "an id is a string, or an integer of at most "//decimal(most_digits)//" digits, but " &
                     //quoted(json%buffer(:json%length))//" is neither.", status)
    else
      call intern_token(labels, trim(digits), number, status)
    end if
  end subroutine read_id

  !> Takes the latest string or key as an id.
  pure subroutine intern_buffer(text, json, labels, typed, number, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(in) :: json
    type(labels_t), intent(inout) :: labels
    logical, intent(in) :: typed
    integer(ik), intent(out) :: number
    type(status_t), intent(inout) :: status

    number = 0
    if (json%lone_surrogate) call fail_here(text, json, "an id holds half of a surrogate pair, which is no character.", status)
    if (failed(status)) return
    if (typed) then
      call intern_string(labels, json%buffer(:json%length), number, status)
    else
      call intern_token(labels, json%buffer(:json%length), number, status)
    end if
  end subroutine intern_buffer

  !> A JSON number such as 1.0 or 25e2 as a plain integer, or blanks if it is not whole or too long.
  !> It moves digits, because floating point would merge long ids.
  pure function plain_form(number) result(digits)
    character(len=*), intent(in) :: number
    character(len=most_digits + 1) :: digits

    integer(lk) :: e, point, first, last, zeros, k, length

    e = scan(number, "eE", kind=lk)
    if (e == 0) e = len(number, lk) + 1
    point = index(number, ".", kind=lk)
    if (point == 0) point = e
    first = scan(number(:e - 1), "123456789", kind=lk)
    last = scan(number(:e - 1), "123456789", back=.true., kind=lk)
    digits = "0"
    if (first == 0) return

    zeros = 0
    do k = e + 1, len(number, lk)
      if (scan(number(k:k), "+-") == 0) zeros = min(10*zeros + (iachar(number(k:k)) - iachar("0")), 10_lk**15)
    end do
    if (index(number(e:), "-", kind=lk) > 0) zeros = -zeros
    zeros = zeros + point - last - merge(1, 0, last < point)
    length = last - first + merge(0, 1, first < point .and. point < last)
    digits = ""
    if (zeros < 0 .or. length + zeros > most_digits) return
    digits = number(first:min(last, point - 1))//number(max(first, point + 1):last)//repeat("0", zeros)
    if (number(1:1) == "-") digits = "-"//digits(:most_digits)
  end function plain_form

end module hypersis_json_ids
