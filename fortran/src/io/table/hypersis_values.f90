!> What kind of value a cell holds, judged by its text alone.
module hypersis_values
  use hypersis_kinds, only: lk, dp
  use hypersis_text, only: is_digit, is_number
  implicit none (type, external)
  private
  public :: kind_of, is_date, is_time_of_day, is_missing, get_number

  !> A whole number from 0, one with a sign, any other number, a date or time of day, something in brackets, and the rest.
  integer, parameter, public :: natural = 1, signed = 2, fractional = 3, dated = 4, bracketed = 5, word = 6, n_kinds = 6

  character(len=*), parameter, public :: missing_marks(*) = [character(len=4) :: &
    "NA", "N/A", "n/a", "NaN", "nan", "None", "null", "NULL"]
  character(len=*), parameter :: digits = "0123456789"

contains

  pure integer function kind_of(cell)
    character(len=*), intent(in) :: cell

    kind_of = word
    if (len(cell, lk) == 0) return
    if (verify(cell, digits, kind=lk) == 0) then
      kind_of = natural
    else if (scan(cell(1:1), "+-") > 0 .and. verify(cell(2:), digits, kind=lk) == 0) then
      kind_of = signed
    else if (is_number(with_point(cell(:min(len(cell, lk), 40_lk)))) .and. scan(cell, ".,-+", kind=lk) > 0) then
      kind_of = fractional  ! not 1e3, which is a label as often as not
    else if (is_date(cell) .or. is_time_of_day(cell)) then
      kind_of = dated
    else if (scan(cell(1:1), "[{(") > 0 .and. scan(cell(len(cell, lk):), "]})") > 0) then
      kind_of = bracketed
    end if
  end function kind_of

  pure function with_point(cell) result(number)
    character(len=*), intent(in) :: cell
    character(len=len(cell)) :: number

    number = cell
    if (index(cell, ",") > 0) number(index(cell, ","):index(cell, ",")) = "."
  end function with_point

  !> Such as 2021-03-01, 1/3/21, 01.03.2021, 1-Mar-21 or March 1, 2021, and perhaps a time after it.
  pure logical function is_date(cell)
    character(len=*), intent(in) :: cell

    character(len=*), parameter :: months = " Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec "
    integer :: first, second, last, k

    is_date = .false.
    if (len(cell, lk) < 6 .or. len(cell, lk) > 40) return
    do first = 2, len(months) - 3, 4
      second = index(cell, months(first:first + 2))
      if (second == 0 .or. second > 9) cycle
      last = second + scan(cell(second:)//" ", " .,")
      is_date = last - second <= 10 .and. index(cell, " 19") + index(cell, " 20") > 0 .and. &
                verify(cell(:second - 1)//cell(min(last, len(cell) + 1):), digits//" ,.:+-APMZUTCSundayoeWhFrit") == 0 .and. &
                count([(is_digit(cell(k:k)), k=1, len(cell))]) > 4
      if (is_date) return
    end do
    first = verify(cell, digits)
    if (all(first /= [2, 3, 5])) return
    if (scan(cell(first:first), "-/.") == 0) return
    second = first + index(cell(first + 1:), cell(first:first))
    last = second + verify(cell(second + 1:)//" ", digits) - 1
    if (second <= first + 1 .or. last == second) return
    if (last < len(cell)) then
      if (scan(cell(last + 1:last + 1), " T") == 0) return
    end if
    if (second - first > 3 .or. verify(cell(first + 1:second - 1), digits) > 0) then
      is_date = index(months, " "//cell(first + 1:second - 1)//" ") > 0
    else if (first == 5) then
      is_date = last - second <= 2 .and. any(cell(:2) == ["18", "19", "20"])
    else
      is_date = last - second == 4 .or. (last - second == 2 .and. cell(first:first) == "/")
    end if
  end function is_date

  pure logical function is_time_of_day(cell)
    character(len=*), intent(in) :: cell

    is_time_of_day = .false.
    if (len(cell, lk) < 4 .or. len(cell, lk) > 24) return
    associate (colon => index(cell, ":"))
      if (colon < 2 .or. colon > 3 .or. len(cell) < colon + 2 .or. verify(cell, digits//":. APMZ+") > 0) return
      is_time_of_day = verify(cell(:colon - 1)//cell(colon + 1:colon + 2), digits) == 0 .and. cell(colon + 1:colon + 1) < "6"
      if (len(cell) > colon + 2) is_time_of_day = is_time_of_day .and. .not. is_digit(cell(colon + 3:colon + 3))
    end associate
  end function is_time_of_day

  pure logical function is_missing(cell)
    character(len=*), intent(in) :: cell

    is_missing = len(cell, lk) <= len(missing_marks)
    if (is_missing) is_missing = any(cell == missing_marks)
  end function is_missing

  !> A decimal comma is taken, but not in 1,234, which may as well be a thousand.
  pure subroutine get_number(cell, number, found)
    character(len=*), intent(in) :: cell
    real(dp), intent(out) :: number
    logical, intent(out) :: found

    character(len=min(len(cell, lk), 64_lk)) :: plain
    integer(lk) :: whole
    integer :: point, k, stat

    number = 0
    plain = with_point(cell(:len(plain)))
    point = index(plain, ".")
    found = len(cell, lk) == len(plain) .and. is_number(plain)
    if (found .and. plain /= cell) found = len(plain) - point /= 3 .or. plain(:point) == "0." .or. point > 4
    if (.not. found) return
    if (len(plain) > 15 .or. verify(plain, digits//".") > 0) then
      read (plain, *, iostat=stat) number
      found = stat == 0 .and. abs(number) <= huge(number)
      return
    end if
    whole = 0  ! it and the power of ten are exact, so their quotient is rounded as a full parser would
    do k = 1, len(plain)
      if (k /= point) whole = 10*whole + index(digits, plain(k:k)) - 1
    end do
    number = real(whole, dp)/real(10_lk**merge(len(plain) - point, 0, point > 0), dp)
  end subroutine get_number

end module hypersis_values
