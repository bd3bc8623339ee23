!> What all readers need to know about UTF-8 text: places in it, and the shapes of numbers.
module hypersis_text
  use hypersis_kinds, only: lk
  use hypersis_status, only: status_t, status_bad_file, decimal, fail, failed
  implicit none (type, external)
  private
  public :: byte, stands_at, line_end, next_line, line_of, fail_at, quoted, line_text
  public :: is_digit, is_number, is_plain_integer

  character(len=*), parameter, public :: tab = achar(9), lf = achar(10), cr = achar(13)
  character(len=*), parameter, public :: byte_order_mark = char(239)//char(187)//char(191)

  integer(lk), parameter :: longest_quote = 60  !! bytes of a user's text that a message shows

contains

  !> From 0 to 255, whether or not the compiler's characters have a sign.
  pure integer function byte(c)
    character(len=1), intent(in) :: c

    byte = iand(ichar(c), 255)
  end function byte

  pure logical function stands_at(text, at, word)
    character(len=*), intent(in) :: text, word
    integer(lk), intent(in) :: at

    stands_at = .false.
    if (at + len(word, lk) - 1 <= len(text, lk)) stands_at = text(at:at + len(word, lk) - 1) == word
  end function stands_at

  !> The place of the first LF or CR from `at` on, or the place after the text.
  pure integer(lk) function line_end(text, at)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at

    do line_end = at, len(text, lk)
      if (text(line_end:line_end) == lf .or. text(line_end:line_end) == cr) exit
    end do
  end function line_end

  !> Where the line after that of `at` starts. LF, CR LF and CR each end a line.
  pure integer(lk) function next_line(text, at)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at

    next_line = line_end(text, at)
    next_line = next_line + merge(2, 1, stands_at(text, next_line, cr//lf))
  end function next_line

  !> Lines are counted only for a message, so that no reader keeps count.
  pure integer(lk) function line_of(text, at)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at

    integer(lk) :: start

    line_of = 1
    start = next_line(text, 1_lk)
    do while (start <= min(at, len(text, lk)))
      line_of = line_of + 1
      start = next_line(text, start)
    end do
  end function line_of

  pure subroutine fail_at(text, at, reason, status)
    character(len=*), intent(in) :: text, reason
    integer(lk), intent(in) :: at
    type(status_t), intent(inout) :: status

    if (.not. failed(status)) call fail(status, status_bad_file, "line "//decimal(line_of(text, at))//": "//reason)
  end subroutine fail_at

  !> How much of a text is shown: never a part of a character.
  pure integer(lk) function shown(text)
    character(len=*), intent(in) :: text

    shown = min(len(text, lk), longest_quote)
    do while (shown > 0 .and. shown < len(text, lk))
      if (byte(text(shown + 1:shown + 1))/64 /= 2) exit
      shown = shown - 1
    end do
  end function shown

  pure integer(lk) function quote_length(text)
    character(len=*), intent(in) :: text

    quote_length = shown(text) + merge(5, 2, len(text, lk) > longest_quote)
  end function quote_length

  !> A user's text for a message: in quotes, on one line, and cut short if long.
  pure function quoted(text) result(quote)
    character(len=*), intent(in) :: text
    character(len=quote_length(text)) :: quote

    integer :: k

    quote = "'"//text(:shown(text))//"..."
    quote(len(quote):) = "'"
    do k = 1, len(quote)
      if (byte(quote(k:k)) < 32) quote(k:k) = " "
    end do
  end function quoted

  !> The rest of a line, quoted.
  pure function line_text(text, at) result(quote)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at
    character(len=quote_length(text(at:line_end(text, at) - 1))) :: quote

    quote = quoted(text(at:line_end(text, at) - 1))
  end function line_text

  pure logical function is_digit(c)
    character(len=1), intent(in) :: c

    is_digit = byte(c) >= iachar("0") .and. byte(c) <= iachar("9")
  end function is_digit

  !> Whether the text is an integer as a program prints one: not 007, +1 or -0.
  pure logical function is_plain_integer(text)
    character(len=*), intent(in) :: text

    integer(lk) :: first, k

    is_plain_integer = .false.
    if (len(text, lk) == 0) return
    first = merge(2, 1, text(1:1) == "-")
    if (first > len(text, lk)) return
    if (text(first:first) == "0" .and. len(text, lk) > 1) return
    do k = first, len(text, lk)
      if (.not. is_digit(text(k:k))) return
    end do
    is_plain_integer = .true.
  end function is_plain_integer

  !> Whether a person would call the text a number: 7, 007, +1, 0.5, 1e-3.
  pure logical function is_number(text)
    character(len=*), intent(in) :: text

    integer(lk) :: e

    is_number = .false.
    if (len(text, lk) == 0) return
    if (byte(text(1:1)) > iachar("9")) return
    e = scan(text, "eE", kind=lk)
    if (e == 0) then
      is_number = signed_digits(text, ".")
    else
      is_number = signed_digits(text(:e - 1), ".") .and. signed_digits(text(e + 1:), "")
    end if
  end function is_number

  pure logical function signed_digits(text, point)
    character(len=*), intent(in) :: text
    character(len=*), intent(in) :: point  !! may stand once among the digits

    integer(lk) :: first

    first = merge(2, 1, stands_at(text, 1_lk, "-") .or. stands_at(text, 1_lk, "+"))
    signed_digits = verify(text(first:), "0123456789"//point, kind=lk) == 0 .and. scan(text, "0123456789", kind=lk) > 0 &
                    .and. index(text, ".", kind=lk) == index(text, ".", back=.true., kind=lk)
  end function signed_digits

end module hypersis_text
