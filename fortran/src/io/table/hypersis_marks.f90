!> Formats that show themselves in their first lines, and would pass as an edge list. They are refused, and the dataset's
!> format then tells a caller with other readers which one to try.
module hypersis_marks
  use hypersis_dataset, only: dataset_t
  use hypersis_kinds, only: lk
  use hypersis_rows, only: dialect_t, sample_lines, starts_comment
  use hypersis_status, only: status_t, failed
  use hypersis_text, only: tab, fail_at, line_end, line_text, next_line, stands_at
  implicit none (type, external)
  private
  public :: refuse_by_marks

  character(len=*), parameter :: otherwise = ' If each line is a hyperedge as it stands, pass format="edgelist".'

contains

  pure subroutine refuse_by_marks(text, start, dialect, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    character(len=*), parameter :: convert = ", which cannot be read. Save the hypergraph as HIF or as an edge list."
    integer(lk) :: at, last
    integer :: line
    logical :: first

    at = start
    first = .true.
    do line = 1, sample_lines
      if (at > len(text, lk) .or. failed(status)) return
      at = at + max(verify(text(at:line_end(text, at) - 1), " "//tab, kind=lk) - 1, 0_lk)
      last = at + verify(text(at:line_end(text, at) - 1), " "//tab, back=.true., kind=lk) - 1
      if (first) then
        if (starts_with(["% bip ", "%bip  "])) then
          dataset%format = "konect"
          call fail_at(text, at, line_text(text, at)//" marks a KONECT list of memberships, which does not say which " &
                       //'column holds the groups. Pass columns=["node", "edge"] or the reverse, with None for ' &
                       //"further ones.", status)
        else if (starts_with(["% sym ", "% asym", "%sym  ", "%asym "])) then
          dataset%format = "konect"
          call fail_at(text, at, line_text(text, at)//" marks a KONECT network. To read it as undirected links, pass " &
                       //'columns=["node", "node"], with None for further ones.', status)
        else if (starts_with(["%%MatrixMarket", "*Vertices     ", "*vertices     "])) then
          call fail_at(text, at, line_text(text, at)//" marks a Matrix Market or Pajek file"//convert, status)
        else if (starts_with(["<?xml    ", "<!DOCTYPE", "<!doctype", "<html>   ", "<html    "])) then
          call fail_at(text, at, "the file is XML or a web page"//convert, status)
        end if
      end if
      if (last >= at .and. .not. starts_comment(text, at, dialect)) then
        if (first .and. scan(text(at:at), "[({") > 0 .and. (scan(text(last:last), "])},[{") > 0 .or. text(at:at) == "[")) then
          call fail_at(text, at, "the file starts with a bracket, like a JSON array or a printed list"//convert//otherwise, status)
        else if (text(last:last) == "}" .and. index(text(at:last), " {") + index(text(at:last), tab//"{") > 0) then
          call fail_at(text, at, line_text(text, at)//" ends in attributes, as AHORN and NetworkX files do. They would be " &
                       //'read as members: remove them, or pass format="ahorn".'//otherwise, status)
        end if
        first = .false.
      end if
      at = next_line(text, at)
    end do

  contains

    pure logical function starts_with(words)
      character(len=*), intent(in) :: words(:)

      integer :: k

      starts_with = .false.
      do k = 1, size(words)
        if (at + len_trim(words(k)) - 1 == last) starts_with = starts_with .or. text(at:last) == words(k)
        starts_with = starts_with .or. stands_at(text, at, trim(words(k))//" ")
      end do
    end function starts_with

  end subroutine refuse_by_marks

end module hypersis_marks
