!> What the program says on standard error, and how it gives up: one line, and no backtrace.
module app_messages
  use, intrinsic :: iso_fortran_env, only: error_unit
  use hypersis, only: status_t, failed
  implicit none (type, external)
  private
  public :: tell, quit, quit_if_failed

contains

  subroutine tell(message)
    character(len=*), intent(in) :: message

    character(len=:), allocatable :: line
    integer :: k

    line = trim(message)
    call use_flags(line)
    do k = 1, len(line)
      if (ichar(line(k:k)) < 32 .and. ichar(line(k:k)) >= 0) line(k:k) = " "
    end do
    write (error_unit, "(2a)") "hypersis: ", line
  end subroutine tell

  !> With status 2 for a fault in the flags, and otherwise 1.
  subroutine quit(message, usage)
    character(len=*), intent(in) :: message
    logical, intent(in), optional :: usage

    if (present(usage)) then
      call tell("error: "//message//". See hypersis --help.")
      stop 2, quiet=.true.
    end if
    call tell("error: "//message)
    stop 1, quiet=.true.
  end subroutine quit

  subroutine quit_if_failed(status)
    type(status_t), intent(in) :: status

    if (failed(status)) call quit(status%message)
  end subroutine quit_if_failed

  !> The parsers name their options as Python does.
  pure subroutine use_flags(line)
    character(len=:), allocatable, intent(inout) :: line

    character(len=*), parameter :: names(*) = [character(len=11) :: "format", "columns", "delimiter", "comment", "skip_lines", &
                                               "skip_labels", "padding", "directed", "header"]
    character(len=:), allocatable :: list
    integer :: k, at, last

    do k = 1, size(names)
      list = "--"//trim(names(k))//" "
      if (index(list, "_") > 0) list(index(list, "_"):index(list, "_")) = "-"
      call swap(line, ", "//trim(names(k))//"=", " "//list)
      call swap(line, " "//trim(names(k))//"=", " "//list)
    end do
    call swap(line, " None for ", " skip for ")
    call swap(line, "--skip-labels []", '--skip-labels ""')
    do while (index(line, '["') + index(line, "[None") + index(line, "labels [") > 0)
      at = maxval([index(line, '["'), index(line, "[None"), index(line, "labels [") + merge(7, 0, index(line, "labels [") > 0)])
      last = at - 1 + index(line(at:), "]")
      if (last < at) return
      list = line(at + 1:last - 1)
      call swap(list, '"', "")
      call swap(list, " ", "")
      call swap(list, "None", "skip")
      line = line(:at - 1)//list//line(last + 1:)
    end do
  end subroutine use_flags

  pure subroutine swap(line, old, new)
    character(len=:), allocatable, intent(inout) :: line
    character(len=*), intent(in) :: old, new  !! the second must not hold the first

    do while (index(line, old) > 0)
      line = line(:index(line, old) - 1)//new//line(index(line, old) + len(old):)
    end do
  end subroutine swap

end module app_messages
