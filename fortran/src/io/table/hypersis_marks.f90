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
  character(len=*), parameter :: numerals = "0123456789"

contains

  pure subroutine refuse_by_marks(text, start, dialect, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: start
    type(dialect_t), intent(in) :: dialect
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    character(len=*), parameter :: convert = ". Save it as HIF or as an edge list first"
    character(len=*), parameter :: by_python = convert//", as `pyhypersis convert` does."
    integer(lk) :: at, last
    integer :: line
    logical :: first, after_counts

    at = start
    first = .true.
    after_counts = .false.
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
        else if (starts_with(["%%matrixmarket ", "%matrixmarket  ", "%% matrixmarket"])) then
          call fail_at(text, at, line_text(text, at)//" marks a Matrix Market file"//by_python, status)
        else if (starts_with(["*vertices", "*network "])) then
          call fail_at(text, at, line_text(text, at)//" marks a Pajek file"//by_python, status)
        else if (starts_with(["<?xml     ", "<!doctype ", "<html>    ", "<html     ", "<!--      ", "<graphml> ", "<graphml  ", &
                              "<gexf>    ", "<gexf     "]) .or. index(text(at:last), "><graph ") > 0) then
          call fail_at(text, at, "the file is XML or a web page"//convert//". `pyhypersis convert` does that for GraphML " &
                       //"and GEXF.", status)
        else if (starts_with(["dl"]) .and. scan(text(at:min(at + 8, len(text, lk))), "=") > 0) then
          call fail_at(text, at, "the file is in UCINET's DL format, which cannot be read. Export it for Pajek.", status)
        end if
      end if
      if (last >= at .and. .not. starts_comment(text, at, dialect)) then
        if (opens_gml(text, at, last)) then
          call fail_at(text, at, line_text(text, at)//" marks a GML file"//by_python, status)
        else if (after_counts .and. is_weighted_member(text(at:last))) then
          call fail_at(text, at, line_text(text, at)//" marks an HGF file of SimpleHypergraphs.jl"//by_python, status)
        else if (first .and. scan(text(at:at), "[({") > 0 .and. (scan(text(last:last), "])},[{") > 0 .or. text(at:at) == "[")) then
          call fail_at(text, at, "the file starts with a bracket, like a JSON array or a printed list"//convert &
                       //". `pyhypersis convert` does that for JSON."//otherwise, status)
        else if (text(last:last) == "}" .and. index(text(at:last), " {") + index(text(at:last), tab//"{") > 0) then
          call fail_at(text, at, line_text(text, at)//" ends in attributes, as AHORN and NetworkX files do. They would be " &
                       //'read as members: remove them, or pass format="ahorn".'//otherwise, status)
        end if
        first = .false.
        after_counts = are_two_counts(text(at:last))
      end if
      at = next_line(text, at)
    end do

  contains

    !> In any case, and followed by a blank or the end of the line.
    pure logical function starts_with(words)
      character(len=*), intent(in) :: words(:)

      character(len=len(words) + 1) :: head
      integer :: k

      head = text(at:min(last, at + len(words)))
      do k = 1, len(head)
        if (head(k:k) == tab) head(k:k) = " "
        if (head(k:k) >= "A" .and. head(k:k) <= "Z") head(k:k) = achar(iachar(head(k:k)) + 32)
      end do
      starts_with = any([(head(:len_trim(words(k)) + 1) == words(k), k=1, size(words))])
    end function starts_with

  end subroutine refuse_by_marks

  !> Whether the line has the word "graph", and a bracket comes next, there or below.
  pure logical function opens_gml(text, at, last)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at, last

    integer(lk) :: word, next

    opens_gml = .false.
    word = at
    if (stands_at(text, at, "Creator")) word = at + index(text(at:last), " graph ", kind=lk)
    if (.not. stands_at(text, word, "graph")) return
    next = word + 4 + verify(text(word + 5:), " "//tab//achar(10)//achar(13), kind=lk)
    opens_gml = text(next:next) == "["
  end function opens_gml

  pure logical function are_two_counts(line)
    character(len=*), intent(in) :: line  !! with no blanks at its ends

    integer(lk) :: gap, gap_end

    gap = verify(line, numerals, kind=lk)
    gap_end = verify(line, numerals, back=.true., kind=lk)
    are_two_counts = gap > 0
    if (are_two_counts) are_two_counts = verify(line(gap:gap_end), " "//tab) == 0
  end function are_two_counts

  !> Whether the line starts like "12=".
  pure logical function is_weighted_member(line)
    character(len=*), intent(in) :: line

    integer(lk) :: past

    past = verify(line, numerals, kind=lk)
    is_weighted_member = past > 1 .and. past == index(line, "=", kind=lk)
  end function is_weighted_member

end module hypersis_marks
