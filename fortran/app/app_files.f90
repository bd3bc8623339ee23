!> Output files, written under temporary names and then put in place. One that fails spoils no other.
module app_files
  use, intrinsic :: iso_c_binding, only: c_char, c_int, c_null_char
  use, intrinsic :: iso_fortran_env, only: output_unit
  use app_messages, only: quit, tell
  use hypersis, only: ik, lk
  implicit none (type, external)
  private
  public :: outputs_t

  integer, parameter, public :: standard_output = 0  !! serves as the number of a file
  character(len=*), parameter :: unfinished = ".part", disk_full = "writing failed. Is the disk full, or the folder gone?"

  type :: file_t
    character(len=:), allocatable :: path
    integer :: unit = 0
    integer(lk) :: n_bytes = 0
    logical :: pending = .true.  !! neither in place nor given up
  end type file_t

  type :: outputs_t
    logical :: any_failed = .false.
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
    if (.not. self%files(file)%pending) call self%abandon(path//": cannot be copied, to append to it")
  end function add

  !> To standard output, the text must end its line.
  subroutine put(self, file, text)
    class(outputs_t), intent(inout) :: self
    integer, intent(in) :: file
    character(len=*), intent(in) :: text

    integer :: iostat

    if (file == standard_output) then
      ! allow(unchecked-stat)
      write (output_unit, "(a)", iostat=iostat) text(:len(text) - 1)
    else if (self%files(file)%pending) then
      write (self%files(file)%unit, iostat=iostat) text
      self%files(file)%n_bytes = self%files(file)%n_bytes + len(text, lk)
      if (iostat /= 0) call give_up(self, file, disk_full)
    end if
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

  !> Puts these files in place: all of them, or none if one could not be written.
  subroutine commit(self, files, done)
    class(outputs_t), intent(inout) :: self
    integer, intent(in) :: files(:)
    logical, intent(out), optional :: done

    integer(lk) :: n_bytes
    integer :: k, iostat
    logical :: whole

    ! gfortran does not report a write that fails when its buffer is flushed, so the size is the proof.
    do k = 1, size(files)
      associate (file => self%files(files(k)))
        if (.not. file%pending) cycle
        close (file%unit, iostat=iostat)
        inquire (file=file%path//unfinished, size=n_bytes)
        if (iostat /= 0 .or. n_bytes /= file%n_bytes) call give_up(self, files(k), disk_full)
      end associate
    end do
    whole = all(self%files(files)%pending)
    do k = 1, size(files)
      associate (file => self%files(files(k)))
        if (.not. file%pending) cycle
        if (whole) then
          whole = rename_file(file%path//unfinished//c_null_char, file%path//c_null_char) == 0
          if (.not. whole) call give_up(self, files(k), "cannot be replaced")
        else
          call give_up(self, files(k), "not written, because its lines must match those of the file that failed")
        end if
        file%pending = .false.
      end associate
    end do
    if (present(done)) done = whole
  end subroutine commit

  !> Removes the unfinished files, and quits.
  subroutine abandon(self, message)
    class(outputs_t), intent(inout) :: self
    character(len=*), intent(in) :: message

    integer :: file

    do file = 1, self%count
      call discard(self%files(file))
    end do
    call quit(message)
  end subroutine abandon

  !> Names a file that failed, and frees its space for the others.
  subroutine give_up(self, file, reason)
    class(outputs_t), intent(inout) :: self
    integer, intent(in) :: file
    character(len=*), intent(in) :: reason

    call discard(self%files(file))
    call tell("error: "//self%files(file)%path//": "//reason)
    self%any_failed = .true.
  end subroutine give_up

  subroutine discard(file)
    type(file_t), intent(inout) :: file

    integer :: unit, iostat
    logical :: opened

    if (.not. file%pending) return
    file%pending = .false.
    inquire (file=file%path//unfinished, opened=opened, number=unit)
    iostat = 0
    if (.not. opened) open (newunit=unit, file=file%path//unfinished, status="old", action="write", iostat=iostat)
    ! allow(unchecked-stat)
    if (iostat == 0) close (unit, status="delete", iostat=iostat)
  end subroutine discard

end module app_files
