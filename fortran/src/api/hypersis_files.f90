!> Hypergraphs from files, for callers with no Python to unpack and decode them.
module hypersis_files
  use hypersis_dataset, only: dataset_t
  use hypersis_hypergraph, only: hypergraph_t, finish_hypergraph
  use hypersis_kinds, only: lk
  use hypersis_labels, only: integer_label
  use hypersis_read, only: read_text
  use hypersis_read_options, only: read_options_t, describes_table
  use hypersis_status, only: status_t, check_allocation, fail, failed, status_bad_file
  use hypersis_text, only: line_end, next_line, stands_at
  implicit none (type, external)
  private
  public :: read_hypergraph, load_text

contains

  !> An edge list, a bipartite list, HIF or XGI JSON, with the nodes numbered as Python orders them.
  subroutine read_hypergraph(path, graph, status, options, notes)
    character(len=*), intent(in) :: path
    type(hypergraph_t), intent(out) :: graph
    type(status_t), intent(inout) :: status
    type(read_options_t), intent(in), optional :: options
    character(len=:), allocatable, intent(out), optional :: notes  !! what was guessed, a line each

    character(len=:), allocatable :: text
    type(read_options_t) :: chosen
    type(dataset_t) :: dataset
    type(status_t) :: parsing

    if (present(notes)) notes = ""
    if (present(options)) chosen = options
    call load_text(path, text, status)
    if (failed(status)) return
    if (chosen%format == "" .and. .not. describes_table(chosen)) call refuse_by_name(path, text, status)
    if (failed(status)) return
    if (chosen%format == "" .and. .not. allocated(chosen%columns)) then
      if (path(max(len(path) - 9, 1):) == ".bipartite") chosen%format = "bipartite"
    end if
    call read_text(text, chosen, dataset, parsing)
    if (failed(parsing) .and. chosen%format == "" .and. (dataset%format == "hif" .or. dataset%format == "xgi")) then
      if (index(text, '"incidences"', kind=lk) + index(text, '"edge-dict"', kind=lk) == 0) then
        parsing%message = trim(parsing%message)//" For other JSON, such as lists or node-link data, use `pyhypersis convert`."
      end if
    end if
    deallocate (text)
    if (failed(parsing)) then
      select case (dataset%format)
      case ("ahorn", "contacts", "hmetis", "konect")
        call fail(status, status_bad_file, path//": the file looks like the "//trim(dataset%format)//" format. Convert it with " &
                  //'`pyhypersis convert`, or if each line is a hyperedge as it stands, pass format="edgelist".')
      case default
        call fail(status, parsing%code, path//", "//parsing%message)
      end select
      return
    end if
    if (present(notes)) notes = trim(dataset%notes)
    graph%n_nodes = dataset%groups%n_nodes
    graph%n_edges = dataset%groups%n_edges
    call move_alloc(dataset%groups%offsets, graph%offsets)
    call move_alloc(dataset%groups%members, graph%members)
    associate (items => dataset%nodes%items(:graph%n_nodes))
      if (all(items%kind == integer_label)) graph%labels = items%value
    end associate
    call finish_hypergraph(graph, status)
  end subroutine read_hypergraph

  !> These may lack the marks of their formats, and then pass as edge lists.
  subroutine refuse_by_name(path, text, status)
    character(len=*), intent(in) :: path, text
    type(status_t), intent(inout) :: status

    character(len=4) :: ending
    integer(lk) :: sizes(3), n_rows, at
    integer :: stat

    ending = path(max(len_trim(path) - 3, 1):)
    if (ending == ".mtx") then  ! many are edge lists, so the first row must also count the others
      sizes = -1
      read (text(:min(line_end(text, 1_lk) - 1, 100_lk)), *, iostat=stat) sizes
      if (stat /= 0) return
      n_rows = -1
      at = 1
      do while (at <= len(text, lk))
        if (line_end(text, at) > at) n_rows = n_rows + 1
        at = next_line(text, at)
      end do
      if (n_rows /= sizes(3)) return
    else if (ending /= ".hgf" .and. ending /= ".HGF") then
      return
    end if
    call fail(status, status_bad_file, path//": a "//ending//" file is no edge list. Convert it with `pyhypersis convert`, " &
              //'or if each line is a hyperedge as it stands, pass format="edgelist".')
  end subroutine refuse_by_name

  !> The whole of a file of plain text.
  subroutine load_text(path, text, status)
    character(len=*), intent(in) :: path
    character(len=:), allocatable, intent(out) :: text
    type(status_t), intent(inout) :: status

    integer(lk) :: n_bytes
    integer :: unit, stat
    logical :: exists

    if (failed(status)) return
    inquire (file=path, exist=exists, iostat=stat)
    if (stat /= 0 .or. .not. exists) call refuse("no such file")
    if (failed(status)) return
    open (newunit=unit, file=path, access="stream", form="unformatted", action="read", status="old", iostat=stat)
    if (stat /= 0) call refuse("cannot be opened. Is it a folder, or not yours to read?")
    if (failed(status)) return
    inquire (unit=unit, size=n_bytes)
    if (n_bytes <= 0) call refuse("the file is empty, or is a pipe, which cannot be read. Save the content in a file.")
    allocate (character(len=max(n_bytes, 0_lk)) :: text, stat=stat)
    call check_allocation(stat, path, status)
    if (.not. failed(status)) read (unit, iostat=stat) text
    if (stat /= 0) call refuse("cannot be read. Is it a folder?")
    close (unit)
    if (failed(status)) return

    if (stands_at(text, 1_lk, char(31)//char(139))) then
      call refuse("the file is compressed. Unpack it with gunzip first.")
    else if (stands_at(text, 1_lk, "BZh") .and. stands_at(text, 5_lk, "1AY&SY")) then
      call refuse("the file is compressed. Unpack it with bunzip2 first.")
    else if (stands_at(text, 1_lk, char(253)//"7zXZ")) then
      call refuse("the file is compressed. Unpack it with unxz first.")
    else if (stands_at(text, 1_lk, "PK"//char(3)) .or. stands_at(text, 1_lk, char(40)//char(181)//char(47)//char(253))) then
      call refuse("the file is compressed with zip or zstd, or is a workbook. Unpack it, or save it as CSV.")
    else if (index(text(:min(n_bytes, 4096_lk)), achar(0)) > 0) then
      call refuse("the file is UTF-16, or not text. Save it as UTF-8, as `iconv -f UTF-16 -t UTF-8` does.")
    end if

  contains

    subroutine refuse(reason)
      character(len=*), intent(in) :: reason

      call fail(status, status_bad_file, path//": "//reason)
    end subroutine refuse

  end subroutine load_text

end module hypersis_files
