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

    character(len=*), parameter :: swaps(2, 16) = reshape([character(len=16) :: &
      " format=", " --format ", " columns=", " --columns ", " delimiter=", " --delimiter ", " comment=", " --comment ", &
      " skip_lines=", " --skip-lines ", " directed=", " --directed ", " header=", " --header ", '["node", ', "node,", &
      '["edge", ', "edge,", "[None, ", "skip,", '"node", ', "node,", '"edge", ', "edge,", "None, ", "skip,", &
      '"node"]', "node", '"edge"]', "edge", "None]", "skip"], [2, 16])
    integer :: k, at, old, new

    do k = 1, size(swaps, 2)
      old = len_trim(swaps(1, k)) + merge(1, 0, index(swaps(1, k), ",") > 0)
      new = len_trim(swaps(2, k)) + merge(1, 0, index(swaps(1, k), "=") > 0)
      do
        at = index(line, swaps(1, k) (:old))
        if (at == 0) exit
        line = line(:at - 1)//swaps(2, k) (:new)//line(at + old:)
      end do
    end do
  end subroutine use_flags

end module app_messages
