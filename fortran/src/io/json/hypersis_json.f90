!> A strict JSON scanner (RFC 8259) that builds no tree: the caller pulls the values it wants and skips the rest.
!> What is skipped holds attributes, so there alone `NaN` and `Infinity` pass, which Python writes for missing data.
!>
!>     call enter(text, json, "{", "a record", status)
!>     do while (next_key(text, json, status))
!>       call skip_value(text, json, status)
!>     end do
module hypersis_json
  use hypersis_growth, only: reserve
  use hypersis_kinds, only: lk
  use hypersis_status, only: status_t, status_bad_file, status_ok, decimal, fail, failed
  use hypersis_text, only: cr, lf, tab, line_of, line_text, stands_at
  implicit none (type, external)
  private
  public :: json_t, look, enter, next_key, next_item, read_string, read_number, skip_value, expect_end
  public :: holds, not_finite, fail_here, fail_expected

  integer, parameter, public :: deepest = 500  !! levels of nesting within a skipped value

  type :: json_t
    integer(lk) :: at = 1                    !! the next byte to read
    integer(lk) :: start = 1                 !! where the latest key or value starts
    character(len=:), allocatable :: buffer  !! the latest key, string or number is `buffer(:length)`
    integer(lk) :: length = 0
    logical :: lone_surrogate = .false.      !! whether that string held half a character, which JSON allows
    logical :: digits_only = .false.         !! whether that number had no sign, point or exponent
    logical, private :: just_entered = .false.
  end type json_t

  character(len=*), parameter :: backslash = achar(92)

contains

  !> Moves to the next token and gives its first byte, or NUL at the end of the text.
  pure subroutine look(text, json, c)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    character(len=1), intent(out) :: c

    integer(lk) :: at

    do at = json%at, len(text, lk)
      select case (text(at:at))
      case (" ", lf, cr, tab)
      case default
        exit
      end select
    end do
    json%at = at
    json%start = at
    c = byte_at(text, at)
  end subroutine look

  pure character(len=1) function byte_at(text, at)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at

    byte_at = achar(0)
    if (at <= len(text, lk)) byte_at = text(at:at)
  end function byte_at

  pure subroutine enter(text, json, bracket, what, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    character(len=1), intent(in) :: bracket
    character(len=*), intent(in) :: what  !! completes "expected"
    type(status_t), intent(inout) :: status

    character(len=1) :: c

    call look(text, json, c)
    if (c /= bracket) call fail_expected(text, json, what, status)
    json%at = json%at + 1
    json%just_entered = .true.
  end subroutine enter

  !> Moves to the next element of an array, or past its end. False also after any failure.
  logical function next_item(text, json, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    type(status_t), intent(inout) :: status

    call advance(text, json, "]", next_item, status)
  end function next_item

  !> The same for an object. The key is left in the buffer.
  logical function next_key(text, json, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    type(status_t), intent(inout) :: status

    character(len=1) :: c
    integer(lk) :: start

    call advance(text, json, "}", next_key, status)
    if (.not. next_key) return
    call read_string(text, json, "a key in double quotes", status)
    start = json%start
    call look(text, json, c)
    if (c /= ":") call fail_expected(text, json, "a colon", status)
    json%at = json%at + 1
    json%start = start
    next_key = status%code == status_ok
  end function next_key

  pure subroutine advance(text, json, closer, more, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    character(len=1), intent(in) :: closer
    logical, intent(out) :: more
    type(status_t), intent(inout) :: status

    character(len=1) :: c

    more = .false.
    if (status%code /= status_ok) return
    call look(text, json, c)
    if (c == closer) then
      json%at = json%at + 1
    else if (json%just_entered) then
      more = .true.
    else if (c == ",") then
      json%at = json%at + 1
      more = .true.
    else
      call fail_expected(text, json, "a comma or "//closer, status)
    end if
    json%just_entered = .false.
  end subroutine advance

  !> Whether the buffer is exactly this word. Fortran's own comparison would ignore trailing spaces.
  pure logical function holds(json, word)
    type(json_t), intent(in) :: json
    character(len=*), intent(in) :: word

    holds = .false.
    if (json%length == len(word)) holds = json%buffer(:len(word)) == word
  end function holds

  pure subroutine read_string(text, json, what, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    character(len=*), intent(in) :: what  !! completes "expected"
    type(status_t), intent(inout) :: status

    character(len=1) :: c
    integer(lk) :: at

    json%length = 0
    json%lone_surrogate = .false.
    call look(text, json, c)
    if (c /= '"') then
      call fail_expected(text, json, what, status)
      return
    end if
    json%at = json%at + 1
    do
      do at = json%at, len(text, lk)
        c = text(at:at)
        if (c == '"' .or. c == backslash .or. iand(ichar(c), 224) == 0) exit
      end do
      call put(json, text(json%at:at - 1), status)
      json%at = at + 1
      if (at > len(text, lk)) then
        call fail_here(text, json, "the file ends inside a string. It may have been cut short.", status)
      else if (c == '"') then
        return
      else if (c == backslash) then
        call read_escape(text, json, status)
      else
        call fail_here(text, json, "a string holds a line break or control character. Is its closing quote missing?", status)
      end if
      if (failed(status)) return
    end do
  end subroutine read_string

  pure subroutine put(json, bytes, status)
    type(json_t), intent(inout) :: json
    character(len=*), intent(in) :: bytes
    type(status_t), intent(inout) :: status

    logical :: fits

    fits = allocated(json%buffer)
    if (fits) fits = json%length + len(bytes, lk) <= len(json%buffer, lk)
    if (.not. fits) then
      call reserve(json%buffer, json%length + len(bytes, lk), status)
      if (failed(status)) return
    end if
    json%buffer(json%length + 1:json%length + len(bytes, lk)) = bytes
    json%length = json%length + len(bytes, lk)
  end subroutine put

  !> Reads what follows a backslash.
  pure subroutine read_escape(text, json, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    type(status_t), intent(inout) :: status

    character(len=*), parameter :: letters = '"/bfnrt'//backslash, meanings = '"/'//achar(8)//achar(12)//lf//cr//tab//backslash
    integer, parameter :: high = int(z"D800"), low = int(z"DC00"), span = 1024
    integer :: k, code, second

    k = index(letters, byte_at(text, json%at))
    if (k > 0) then
      call put(json, meanings(k:k), status)
      json%at = json%at + 1
      return
    end if
    code = code_unit(text, json%at - 1)
    if (code < 0) then
      json%start = json%at - 1
      call fail_here(text, json, "a backslash starts no valid escape. Write a backslash itself twice.", status)
      return
    end if
    json%at = json%at + 5
    second = code_unit(text, json%at)
    if (code >= high .and. code < low .and. second >= low .and. second < low + span) then
      code = 65536 + (code - high)*span + (second - low)
      json%at = json%at + 6
    else if (code >= high .and. code < low + span) then
      json%lone_surrogate = .true.
    end if
    select case (code)
    case (:127)
      call put(json, achar(code), status)
    case (128:2047)
      call put(json, char(192 + code/64)//tail(code), status)
    case (2048:65535)
      call put(json, char(224 + code/4096)//tail(code/64)//tail(code), status)
    case default
      call put(json, char(240 + code/262144)//tail(code/4096)//tail(code/64)//tail(code), status)
    end select
  end subroutine read_escape

  !> The continuation byte of UTF-8 that carries the lowest six bits.
  pure character(len=1) function tail(bits)
    integer, intent(in) :: bits

    tail = char(128 + iand(bits, 63))
  end function tail

  !> The value of an escape of "u" and four hexadecimal digits, or -1 if none stands here.
  pure integer function code_unit(text, at)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at

    integer :: k, digit

    code_unit = merge(0, -1, stands_at(text, at, backslash//"u"))
    do k = 2, 5
      if (code_unit < 0) return
      digit = index("0123456789abcdefABCDEF", byte_at(text, at + k)) - 1
      code_unit = merge(-1, 16*code_unit + merge(digit - 6, digit, digit > 15), digit < 0)
    end do
  end function code_unit

  !> Leaves the number in the buffer as it is written.
  pure subroutine read_number(text, json, what, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    character(len=*), intent(in) :: what  !! completes "expected"
    type(status_t), intent(inout) :: status

    character(len=1) :: c
    integer(lk) :: at, first, last_digit
    logical :: valid

    json%length = 0
    call look(text, json, c)
    first = json%at + merge(1, 0, c == "-")
    at = first
    valid = .true.
    call pass_digits(text, at, valid)
    if (at > first + 1 .and. byte_at(text, first) == "0") valid = .false.
    last_digit = at - 1
    if (byte_at(text, at) == ".") then
      at = at + 1
      call pass_digits(text, at, valid)
    end if
    if (byte_at(text, at) == "e" .or. byte_at(text, at) == "E") then
      at = at + merge(2, 1, byte_at(text, at + 1) == "+" .or. byte_at(text, at + 1) == "-")
      call pass_digits(text, at, valid)
    end if
    if (valid) then
      json%digits_only = c /= "-" .and. at == last_digit + 1
      call put(json, text(json%at:at - 1), status)
      json%at = at
    else if (not_finite(text, json%at) > 0) then
      call fail_here(text, json, "NaN and Infinity are not JSON, and pass only in attributes. Leave the entry out.", status)
    else
      call fail_expected(text, json, what, status)
    end if
  end subroutine read_number

  !> The length of the NaN, Infinity or -Infinity that stands here, or 0.
  pure integer function not_finite(text, at)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at

    not_finite = 0
    select case (byte_at(text, at))
    case ("N")
      if (stands_at(text, at, "NaN")) not_finite = 3
    case ("I")
      if (stands_at(text, at, "Infinity")) not_finite = 8
    case ("-")
      if (stands_at(text, at, "-Infinity")) not_finite = 9
    case default
    end select
  end function not_finite

  pure subroutine pass_digits(text, at, valid)
    character(len=*), intent(in) :: text
    integer(lk), intent(inout) :: at
    logical, intent(inout) :: valid  !! turns false if there is no digit

    integer(lk) :: first

    first = at
    do while (ichar(byte_at(text, at)) >= ichar("0") .and. ichar(byte_at(text, at)) <= ichar("9"))
      at = at + 1
    end do
    if (at == first) valid = .false.
  end subroutine pass_digits

  !> Passes over one value of any kind, and checks its syntax.
  recursive subroutine skip_value(text, json, status, strict, depth)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    type(status_t), intent(inout) :: status
    logical, intent(in), optional :: strict  !! true for what is no attribute
    integer, intent(in), optional :: depth   !! for its own use

    character(len=1) :: c
    integer :: level
    logical :: lenient

    lenient = .true.
    if (present(strict)) lenient = .not. strict
    level = 1
    if (present(depth)) level = depth
    call look(text, json, c)
    if (c == '"') then
      call read_string(text, json, "", status)
    else if (c == "{" .or. c == "[") then
      if (level > deepest) call fail_here(text, json, "values are nested more than "//decimal(deepest)//" deep.", status)
      call enter(text, json, c, "", status)
      do
        if (c == "{") then
          if (.not. next_key(text, json, status)) exit
        else
          if (.not. next_item(text, json, status)) exit
        end if
        call skip_value(text, json, status, strict, level + 1)
      end do
    else if (stands_at(text, json%at, "true") .or. stands_at(text, json%at, "null")) then
      json%at = json%at + 4
    else if (stands_at(text, json%at, "false")) then
      json%at = json%at + 5
    else if (lenient .and. not_finite(text, json%at) > 0) then
      json%at = json%at + not_finite(text, json%at)
    else
      call read_number(text, json, "a JSON value", status)
    end if
  end subroutine skip_value

  pure subroutine expect_end(text, json, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    type(status_t), intent(inout) :: status

    character(len=1) :: c

    call look(text, json, c)
    if (json%at <= len(text, lk)) call fail_expected(text, json, "the end of the file after the JSON object", status)
  end subroutine expect_end

  pure subroutine fail_expected(text, json, what, status)
    character(len=*), intent(in) :: text, what
    type(json_t), intent(in) :: json
    type(status_t), intent(inout) :: status

    if (failed(status)) return
    if (json%start > len(text, lk)) then
      call fail_here(text, json, "expected "//what//", but the file ends. It may have been cut short.", status)
    else
      call fail_here(text, json, "expected "//what//", but found "//line_text(text, json%start), status)
    end if
  end subroutine fail_expected

  !> Fails at the latest token. The column is given too, since JSON often comes as one long line.
  pure subroutine fail_here(text, json, reason, status)
    character(len=*), intent(in) :: text, reason
    type(json_t), intent(in) :: json
    type(status_t), intent(inout) :: status

    integer(lk) :: at, k, column

    if (failed(status)) return
    at = min(json%start, len(text, lk))
    column = 1
    do k = at - 1, 1, -1
      if (text(k:k) == lf .or. text(k:k) == cr) exit
      if (iand(ichar(text(k:k)), 192) /= 128) column = column + 1
    end do
    call fail(status, status_bad_file, "line "//decimal(line_of(text, at))//", column "//decimal(column)//": "//reason)
  end subroutine fail_here

end module hypersis_json
