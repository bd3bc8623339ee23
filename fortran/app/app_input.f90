!> The hypergraph that the flags ask for: read, generated, or the toy one.
module app_input
  use app_flags, only: flags_t, lower
  use app_messages, only: quit, quit_if_failed, tell
  use hypersis, only: ik, lk, dp, hypergraph_t, read_options_t, status_t, configuration_hypergraph, drop_isolated, &
                      make_hypergraph, power_law_sequences, read_hypergraph
  use hypersis_files, only: load_text
  use hypersis_status, only: decimal
  use hypersis_text, only: byte_order_mark, cr, lf, tab, line_end, line_of
  implicit none (type, external)
  private
  public :: get_hypergraph

contains

  !> As in hyperSIS, nodes in no hyperedge are left out of N.
  subroutine get_hypergraph(flags, seed, graph)
    type(flags_t), intent(in) :: flags
    integer(lk), intent(in) :: seed
    type(hypergraph_t), intent(out) :: graph

    character(len=:), allocatable :: notes
    integer(ik), allocatable :: degrees(:), sizes(:)
    type(status_t) :: status
    integer(ik) :: n_nodes

    if (count([flags%given("edges-file"), flags%given("n-nodes"), flags%given("degrees-file")]) > 1) then
      call quit("give only one of --edges-file, --n-nodes and --degrees-file", usage=.true.)
    else if (flags%given("degrees-file") .neqv. flags%given("sizes-file")) then
      call quit("--degrees-file and --sizes-file go together", usage=.true.)
    else if (.not. flags%given("n-nodes") .and. any([flags%given("degree-exponent"), flags%given("order-exponent"), &
             flags%given("min-degree"), flags%given("max-degree"), flags%given("min-order"), flags%given("max-order")])) then
      call quit("the exponents and cutoffs of a power law need --n-nodes", usage=.true.)
    end if

    if (flags%given("edges-file")) then
      call read_hypergraph(flags%text("edges-file"), graph, status, read_options(flags), notes)
      do while (index(notes, lf) > 0)
        call tell("warning: "//flags%text("edges-file")//", "//notes(:index(notes, lf) - 1))
        notes = notes(index(notes, lf) + 1:)
      end do
    else if (flags%given("degrees-file")) then
      call read_integers(flags%text("degrees-file"), degrees)
      call read_integers(flags%text("sizes-file"), sizes)
    else if (flags%given("n-nodes")) then
      n_nodes = flags%whole("n-nodes", 2)
      call power_law_sequences(n_nodes, flags%number("degree-exponent"), cutoffs("degree"), flags%number("order-exponent"), &
                               cutoffs("order"), seed, degrees, sizes, status)
    else
      call tell("warning: there is no --edges-file, so this is a toy hypergraph of 6 nodes")
      call make_hypergraph(6, [2, 2, 2, 3, 3, 4], [1, 2, 3, 4, 5, 6, 1, 3, 5, 2, 4, 6, 1, 2, 3, 6], graph, status)
    end if
    call quit_if_failed(status)
    if (allocated(degrees)) call configuration_hypergraph(degrees, sizes, seed, graph, status)
    call quit_if_failed(status)

    n_nodes = graph%n_nodes
    call drop_isolated(graph, status)
    call quit_if_failed(status)
    if (graph%n_nodes < n_nodes) then
      call tell("warning: N is "//decimal(graph%n_nodes)//", not "//decimal(n_nodes) &
                //": nodes in no hyperedge of two or more nodes are left out")
    end if

  contains

    function cutoffs(name) result(range)
      character(len=*), intent(in) :: name
      integer(ik) :: range(2)

      range(1) = flags%whole("min-"//name, 1)
      range(2) = max(range(1), int(sqrt(real(n_nodes, dp)), ik))
      if (flags%given("max-"//name)) range(2) = flags%whole("max-"//name, range(1))
    end function cutoffs

  end subroutine get_hypergraph

  type(read_options_t) function read_options(flags) result(options)
    type(flags_t), intent(in) :: flags

    character(len=*), parameter :: roles(*) = [character(len=7) :: "node", "edge", "weight", "time", "members", "skip", "..."]
    character(len=*), parameter :: letters = "newtm-*"
    character(len=:), allocatable :: rest
    integer :: k

    if (flags%given("format")) options%format = flags%word("format", "edgelist, bipartite, incidence, hif, xgi")
    if (flags%given("directed")) options%merge_directed = flags%word("directed", "merge") == "merge"
    if (flags%given("header")) options%header = merge(1, 0, flags%truth("header"))
    if (flags%given("comment")) options%comment = flags%text("comment")
    if (flags%given("padding")) options%padding = flags%text("padding")
    if (flags%given("skip-labels")) then
      options%skip_labels = flags%text("skip-labels")
      do k = 1, len(options%skip_labels)
        if (options%skip_labels(k:k) == ",") options%skip_labels(k:k) = lf
      end do
    end if
    options%skip_lines = flags%whole("skip-lines", 0)
    if (flags%given("delimiter")) then
      rest = flags%text("delimiter")
      if (rest == "tab") rest = tab
      if (rest == "space") rest = " "
      if (len(rest) /= 1 .or. scan(lower(rest), "abcdefghijklmnopqrstuvwxyz0123456789""'") > 0) then
        call quit("--delimiter must be tab, space, or one character that is no letter, digit or quote", usage=.true.)
      end if
      options%delimiter = rest
    end if
    if (.not. flags%given("columns")) return
    options%columns = ""
    rest = flags%text("columns")//","
    do while (len(rest) > 0)
      k = findloc(roles == rest(:index(rest, ",") - 1), .true., dim=1)
      if (k == 0) call quit("--columns takes node, edge, weight, time, members or skip for each column, as in edge,node", &
                            usage=.true.)
      options%columns = options%columns//letters(k:k)
      rest = rest(index(rest, ",") + 1:)
    end do
  end function read_options

  !> Whole numbers between blanks or commas, with # for comments.
  subroutine read_integers(path, values)
    character(len=*), intent(in) :: path
    integer(ik), allocatable, intent(out) :: values(:)

    character(len=*), parameter :: gaps = " ,"//tab//cr//lf
    character(len=:), allocatable :: text
    type(status_t) :: status
    integer(lk) :: at, length, n

    call load_text(path, text, status)
    call quit_if_failed(status)
    allocate (values(len(text, lk)/2 + 1))
    n = 0
    at = merge(4, 1, index(text, byte_order_mark) == 1)
    do while (at <= len(text, lk))
      length = scan(text(at:), gaps, kind=lk) - 1
      if (length < 0) length = len(text, lk) - at + 1
      if (text(at:at) == "#") then
        length = line_end(text, at) - at
      else if (length > 9 .or. verify(text(at:at + length - 1), "0123456789") > 0) then
        call quit(path//", line "//decimal(line_of(text, at))//": expected a whole number, not '" &
                  //text(at:at + min(length, 30_lk) - 1)//"'")
      else if (length > 0) then
        n = n + 1
        read (text(at:at + length - 1), *) values(n)
      end if
      at = at + length + 1
    end do
    values = values(:n)
  end subroutine read_integers

end module app_input
