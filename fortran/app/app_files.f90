!> Output files, written under temporary names and put in place together, so that a failure spoils none.
module app_files
  use, intrinsic :: iso_c_binding, only: c_char, c_int, c_null_char
  use app_messages, only: quit
  use hypersis, only: ik, lk
  implicit none (type, external)
  private
  public :: outputs_t

  character(len=*), parameter :: unfinished = ".part"

  type :: file_t
    character(len=:), allocatable :: path
    integer :: unit = 0
    integer(lk) :: n_bytes = 0
  end type file_t

  type :: outputs_t
    type(file_t), private :: files(4)
    integer, private :: count = 0
  contains
    procedure :: add
    procedure :: put
    procedure :: put_numbers
    procedure :: commit
    procedure :: abandon
  end type outputs_t

  interface
    !> Of the C standard library. Fortran has no way to rename a file.
    integer(c_int) function rename_file(old, new) bind(c, name="rename")
      import :: c_char, c_int
      implicit none (type, external)
      ! allow(assumed-size)
      character(kind=c_char, len=1), intent(in) :: old(*), new(*)
    end function rename_file
  end interface

contains

  !> Opens a file, and returns its number.
  integer function add(self, path, append) result(file)
    class(outputs_t), intent(inout) :: self
    character(len=*), intent(in) :: path
    logical, intent(in) :: append  !! whether it starts with what the path holds now

    character(len=:), allocatable :: chunk
    integer(lk) :: left
    integer :: old, iostat
    logical :: exists

    file = self%count + 1
    self%files(file)%path = path
    inquire (file=path, exist=exists)
    iostat = 0
    if (exists) open (newunit=old, file=path, access="stream", status="old", action="readwrite", iostat=iostat)
    if (iostat == 0) then
      open (newunit=self%files(file)%unit, file=path//unfinished, access="stream", status="replace", action="write", iostat=iostat)
    end if
    if (iostat /= 0) call self%abandon(path//": cannot be written. Does its folder exist, and may you write there?")
    self%count = file
    if (.not. exists) return
    inquire (unit=old, size=left)
    do while (append .and. left > 0)
      chunk = repeat(" ", min(left, 2_lk**20))
      read (old, iostat=iostat) chunk
      if (iostat /= 0) call self%abandon(path//": cannot be read, to append to it")
      call self%put(file, chunk)
      left = left - len(chunk)
    end do
    close (old)
  end function add

  subroutine put(self, file, text)
    class(outputs_t), intent(inout) :: self
    integer, intent(in) :: file
    character(len=*), intent(in) :: text

    integer :: iostat

    write (self%files(file)%unit, iostat=iostat) text
    if (iostat /= 0) call self%abandon(self%files(file)%path//": writing failed. Is the disk full?")
    self%files(file)%n_bytes = self%files(file)%n_bytes + len(text, lk)
  end subroutine put

  !> A line: the head, if any, and the numbers, with spaces between them.
  subroutine put_numbers(self, file, head, numbers)
    class(outputs_t), intent(inout) :: self
    integer, intent(in) :: file
    character(len=*), intent(in) :: head
    integer(ik), intent(in) :: numbers(:)

    character(len=:), allocatable :: line

    allocate (character(len=len(head) + 11*size(numbers, kind=lk) + 1) :: line)
    write (line, "(a, *(1x, i0))") head, numbers
    call self%put(file, trim(adjustl(line))//new_line("a"))
  end subroutine put_numbers

  subroutine commit(self)
    class(outputs_t), intent(inout) :: self

    integer(lk) :: n_bytes
    integer :: file, iostat

    ! gfortran does not report a write that fails when its buffer is flushed, so the size is the proof.
    do file = 1, self%count
      close (self%files(file)%unit, iostat=iostat)
      inquire (file=self%files(file)%path//unfinished, size=n_bytes)
      if (iostat /= 0 .or. n_bytes /= self%files(file)%n_bytes) then
        call self%abandon(self%files(file)%path//": writing failed. Is the disk full?")
      end if
    end do
    do file = 1, self%count
      if (rename_file(self%files(file)%path//unfinished//c_null_char, self%files(file)%path//c_null_char) /= 0) then
        call self%abandon(self%files(file)%path//": cannot be replaced")
      end if
    end do
  end subroutine commit

  !> Removes the unfinished files, and quits.
  subroutine abandon(self, message)
    class(outputs_t), intent(inout) :: self
    character(len=*), intent(in) :: message

    integer :: file, unit, iostat
    logical :: opened

    do file = 1, self%count
      inquire (file=self%files(file)%path//unfinished, opened=opened, number=unit)
      iostat = 0
      if (.not. opened) open (newunit=unit, file=self%files(file)%path//unfinished, status="old", action="write", iostat=iostat)
      ! allow(unchecked-stat)
      if (iostat == 0) close (unit, status="delete", iostat=iostat)
    end do
    call quit(message)
  end subroutine abandon

end module app_files
