!> Numbers the distinct labels of a file from 1, in order of first appearance.
!>
!> Small integers, bare or as strings, are looked up in arrays, and all other labels in a hash table.
module hypersis_labels
  use hypersis_growth, only: file_content, reserve
  use hypersis_kinds, only: i1, ik, lk
  use hypersis_status, only: status_t, status_bad_file, check_allocation, fail, failed
  use hypersis_text, only: is_plain_integer
  implicit none (type, external)
  private
  public :: label_t, labels_t, start_labels, intern_integer, intern_string, intern_token, is_known
  public :: declare, put_declared_first

  integer(i1), parameter, public :: integer_label = 0
  integer(i1), parameter, public :: long_integer_label = 1  !! kept as its digits
  integer(i1), parameter, public :: string_label = 2

  integer, parameter, public :: safe_digits = 18   !! any integer of so many digits fits in 64 bits
  integer, parameter, public :: most_digits = 200  !! of an integer label

  type :: label_t
    integer(lk) :: value   !! an `integer_label` itself; any other is `pool(value + 1:value + length)`
    integer(lk) :: length
    integer(ik) :: rank    !! its place among the declared labels, or 0
    integer(i1) :: kind
  end type label_t

  type :: labels_t
    integer(ik) :: count = 0
    type(label_t), allocatable :: items(:)
    character(len=:), allocatable :: pool
    integer(lk) :: pool_used = 0
    !> The number of each integer from 0 up, or 0. A hot loop may look here before it calls `intern_integer`.
    integer(ik), allocatable :: by_value(:)
    integer(ik), allocatable, private :: by_digits(:)  !! the same for strings that spell such integers
    integer(lk), private :: direct_limit = 0           !! those two arrays serve values up to this
    integer(ik), allocatable, private :: slots(:, :)   !! open addressing: a hash and a number, or zeros
    integer(ik), private :: n_declared = 0, n_hashed = 0
  end type labels_t

contains

  pure subroutine start_labels(labels, direct_limit, status)
    type(labels_t), intent(out) :: labels
    integer(lk), intent(in) :: direct_limit  !! a label just below this costs 4 bytes for each smaller integer
    type(status_t), intent(inout) :: status

    integer :: stat

    labels%direct_limit = direct_limit
    allocate (labels%by_value(0:255), labels%by_digits(0:255), labels%slots(2, 0:255), source=0_ik, stat=stat)
    if (stat == 0) allocate (labels%items(256), stat=stat)
    call check_allocation(stat, file_content, status)
    call reserve(labels%pool, 0_lk, status)
  end subroutine start_labels

  !> Like the two routines below, it gives the number 0 on failure.
  pure subroutine intern_integer(labels, value, number, status)
    type(labels_t), intent(inout) :: labels
    integer(lk), intent(in) :: value
    integer(ik), intent(out) :: number
    type(status_t), intent(inout) :: status

    number = 0
    if (value < 0 .or. value > labels%direct_limit) then
      call intern_hashed(labels, integer_label, value, transfer(value, "12345678"), number, status)
      return
    else if (value > ubound(labels%by_value, 1, lk)) then
      call extend(labels%by_value, value, status)
      if (failed(status)) return
    end if
    number = labels%by_value(value)
    if (number /= 0) return
    call append(labels, integer_label, value, "", number, status)
    labels%by_value(value) = number
  end subroutine intern_integer

  !> A string, even if it is all digits.
  pure subroutine intern_string(labels, text, number, status)
    type(labels_t), intent(inout) :: labels
    character(len=*), intent(in) :: text
    integer(ik), intent(out) :: number
    type(status_t), intent(inout) :: status

    integer(lk) :: value

    number = 0
    value = small_value(text)
    if (value < 0 .or. value > labels%direct_limit) then
      call intern_hashed(labels, string_label, 0_lk, text, number, status)
      return
    else if (value > ubound(labels%by_digits, 1, lk)) then
      call extend(labels%by_digits, value, status)
      if (failed(status)) return
    end if
    number = labels%by_digits(value)
    if (number /= 0) return
    call append(labels, string_label, 0_lk, text, number, status)
    labels%by_digits(value) = number
  end subroutine intern_string

  !> An integer if the text is a plain one, and otherwise a string.
  pure subroutine intern_token(labels, text, number, status)
    type(labels_t), intent(inout) :: labels
    character(len=*), intent(in) :: text
    integer(ik), intent(out) :: number
    type(status_t), intent(inout) :: status

    integer(lk) :: value, n_digits

    value = small_value(text)
    if (value >= 0) then
      call intern_integer(labels, value, number, status)
    else if (.not. is_plain_integer(text)) then
      call intern_hashed(labels, string_label, 0_lk, text, number, status)
    else
      n_digits = len(text, lk) - merge(1, 0, text(1:1) == "-")
      if (n_digits <= safe_digits) then
        call intern_integer(labels, -small_value(text(2:)), number, status)
      else
        call intern_hashed(labels, merge(long_integer_label, string_label, n_digits <= most_digits), 0_lk, text, number, status)
      end if
    end if
  end subroutine intern_token

  !> The value of a plain integer with no sign and at most `safe_digits`; -1 for any other text.
  pure integer(lk) function small_value(text) result(value)
    character(len=*), intent(in) :: text

    integer(lk) :: k, digit

    value = -1
    if (len(text, lk) == 0 .or. len(text, lk) > safe_digits) return
    if (text(1:1) == "0" .and. len(text, lk) > 1) return
    value = 0
    do k = 1, len(text, lk)
      digit = ichar(text(k:k), lk) - ichar("0", lk)
      if (digit < 0 .or. digit > 9) then
        value = -1
        return
      end if
      value = 10*value + digit
    end do
  end function small_value

  pure subroutine extend(numbers, last, status)
    integer(ik), allocatable, intent(inout) :: numbers(:)
    integer(lk), intent(in) :: last
    type(status_t), intent(inout) :: status

    integer(lk) :: top

    top = ubound(numbers, 1, lk)
    call reserve(numbers, last, status)
    numbers(top + 1:) = 0
  end subroutine extend

  pure subroutine intern_hashed(labels, kind, value, bytes, number, status)
    type(labels_t), intent(inout) :: labels
    integer(i1), intent(in) :: kind
    integer(lk), intent(in) :: value  !! of an `integer_label`
    character(len=*), intent(in) :: bytes
    integer(ik), intent(out) :: number
    type(status_t), intent(inout) :: status

    integer(lk) :: slot
    integer(ik) :: hash

    hash = hash_of(bytes)
    slot = slot_of(labels, kind, value, bytes, hash)
    number = labels%slots(2, slot)
    if (number /= 0 .or. failed(status)) return
    call append(labels, kind, value, bytes, number, status)
    labels%slots(:, slot) = [hash, number]
    labels%n_hashed = labels%n_hashed + 1
    if (labels%n_hashed > ubound(labels%slots, 2, lk)/2) call double_slots(labels, status)
  end subroutine intern_hashed

  !> Whether this string, which must not spell an integer, has been interned.
  pure logical function is_known(labels, string)
    type(labels_t), intent(in) :: labels
    character(len=*), intent(in) :: string

    is_known = labels%slots(2, slot_of(labels, string_label, 0_lk, string, hash_of(string))) /= 0
  end function is_known

  !> The slot that holds a label, or the free one where it belongs.
  pure integer(lk) function slot_of(labels, kind, value, bytes, hash) result(slot)
    type(labels_t), intent(in) :: labels
    integer(i1), intent(in) :: kind
    integer(lk), intent(in) :: value
    character(len=*), intent(in) :: bytes
    integer(ik), intent(in) :: hash

    integer(lk) :: mask

    mask = ubound(labels%slots, 2, lk)
    slot = iand(int(hash, lk), mask)
    do while (labels%slots(2, slot) /= 0)
      if (labels%slots(1, slot) == hash) then
        associate (item => labels%items(labels%slots(2, slot)))
          if (item%kind == kind .and. kind == integer_label) then
            if (item%value == value) return
          else if (item%kind == kind .and. item%length == len(bytes, lk)) then
            if (labels%pool(item%value + 1:item%value + item%length) == bytes) return
          end if
        end associate
      end if
      slot = iand(slot + 1, mask)
    end do
  end function slot_of

  !> FNV-1a with a final mix, in 31 bits. No product exceeds 63 bits.
  pure integer(ik) function hash_of(bytes)
    character(len=*), intent(in) :: bytes

    integer(lk) :: hash, k

    hash = 2166136261_lk
    do k = 1, len(bytes, lk)
      hash = iand(ieor(hash, iand(ichar(bytes(k:k), lk), 255_lk))*16777619_lk, 2_lk**32 - 1)
    end do
    hash = ieor(hash, shiftr(hash, 15))*1540483477_lk
    hash_of = int(iand(ieor(hash, shiftr(hash, 31)), 2_lk**31 - 1), ik)
  end function hash_of

  pure subroutine double_slots(labels, status)
    type(labels_t), intent(inout) :: labels
    type(status_t), intent(inout) :: status

    integer(ik), allocatable :: slots(:, :)
    integer(lk) :: old, slot, mask
    integer :: stat

    mask = 2*ubound(labels%slots, 2, lk) + 1
    allocate (slots(2, 0:mask), source=0_ik, stat=stat)
    call check_allocation(stat, file_content, status)
    if (stat /= 0) return
    do old = 0, ubound(labels%slots, 2, lk)
      if (labels%slots(2, old) == 0) cycle
      slot = iand(int(labels%slots(1, old), lk), mask)
      do while (slots(2, slot) /= 0)
        slot = iand(slot + 1, mask)
      end do
      slots(:, slot) = labels%slots(:, old)
    end do
    call move_alloc(slots, labels%slots)
  end subroutine double_slots

  pure subroutine append(labels, kind, value, bytes, number, status)
    type(labels_t), intent(inout) :: labels
    integer(i1), intent(in) :: kind
    integer(lk), intent(in) :: value       !! of an `integer_label`
    character(len=*), intent(in) :: bytes  !! of any other
    integer(ik), intent(out) :: number
    type(status_t), intent(inout) :: status

    type(label_t), allocatable :: items(:)
    integer :: stat

    number = 0
    if (labels%count == huge(number) - 1) then
      call fail(status, status_bad_file, "the file has more labels than 32 bits can number")
      return
    else if (labels%count == size(labels%items, kind=lk)) then
      allocate (items(2_lk*labels%count), stat=stat)
      call check_allocation(stat, file_content, status)
      if (stat /= 0) return
      items(:labels%count) = labels%items
      call move_alloc(items, labels%items)
    end if
    if (kind == integer_label) then
      labels%items(labels%count + 1) = label_t(value, 0, 0, kind)
    else
      call reserve(labels%pool, labels%pool_used + len(bytes, lk), status)
      if (failed(status)) return
      labels%items(labels%count + 1) = label_t(labels%pool_used, len(bytes, lk), 0, kind)
      labels%pool(labels%pool_used + 1:labels%pool_used + len(bytes, lk)) = bytes
      labels%pool_used = labels%pool_used + len(bytes, lk)
    end if
    labels%count = labels%count + 1
    number = labels%count
  end subroutine append

  !> Notes that the file lists this label in its own right, and not just in a hyperedge.
  pure subroutine declare(labels, number)
    type(labels_t), intent(inout) :: labels
    integer(ik), intent(in) :: number

    if (labels%items(number)%rank /= 0) return
    labels%n_declared = labels%n_declared + 1
    labels%items(number)%rank = labels%n_declared
  end subroutine declare

  !> Renumbers the labels, and their uses. No label can be interned afterwards.
  pure subroutine put_declared_first(labels, uses, status)
    type(labels_t), intent(inout) :: labels
    integer(ik), intent(inout) :: uses(:)
    type(status_t), intent(inout) :: status

    type(label_t), allocatable :: items(:)
    integer(lk) :: k
    integer(ik) :: number
    integer :: stat

    deallocate (labels%by_value, labels%by_digits, labels%slots)
    if (labels%n_declared == 0) return
    allocate (items(labels%count), stat=stat)
    call check_allocation(stat, file_content, status)
    if (stat /= 0) return
    do number = 1, labels%count
      call declare(labels, number)
      items(labels%items(number)%rank) = labels%items(number)
    end do
    do k = 1, size(uses, kind=lk)
      uses(k) = labels%items(uses(k))%rank
    end do
    call move_alloc(items, labels%items)
  end subroutine put_declared_first

end module hypersis_labels
