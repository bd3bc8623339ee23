!> The command line: one table gives the flags, their defaults and the help.
module app_flags
  use, intrinsic :: iso_fortran_env, only: output_unit
  use app_messages, only: quit
  use hypersis, only: ik, lk, dp, version
  implicit none (type, external)
  private
  public :: flags_t, parse_flags, lower

  type :: spec_t
    character(len=18) :: name
    character(len=3) :: short
    character(len=17) :: default
    character(len=80) :: help
  end type spec_t

  type(spec_t), parameter :: specs(*) = [ &
    spec_t("beta1", "b1", "", "beta(m) = beta1 (1 + b (m - 1)); required to simulate"), &
    spec_t("par-b", "pb", "0.5", "b"), &
    spec_t("par-theta", "pt", "0.5", "theta(m) = ceil(1 + this (m - 1))"), &
    spec_t("edges-file", "e", "", "an edge list, a bipartite list, HIF or XGI JSON; without one, a toy hypergraph"), &
    spec_t("output", "o", "./output", "the prefix of _results.dat and the state files"), &
    spec_t("algorithm", "a", "auto", "or HB_OGA, NB_OGA, uniformized, roster, hb-ioga, or another of pyhypersis"), &
    spec_t("sampler", "s", "rejection_maxheap", "or btree; has no effect"), &
    spec_t("tmax", "t", "1000", "output times stay below this"), &
    spec_t("n-samples", "ns", "10", "independent runs"), &
    spec_t("time-scale", "ts", "powerlaw", "times 1.05^k, from k = 1; or uniform, for 1, 2, ..."), &
    spec_t("initial-fraction", "if", "1.0", "of the nodes, infected at time 0"), &
    spec_t("initial-number", "in", "0", "if positive, a count in place of the fraction"), &
    spec_t("use-qs", "qs", "false", "on extinction, infect one random node"), &
    spec_t("export-states", "es", "false", "append to _states_nodes.dat and _states_edges.dat"), &
    spec_t("remove-files", "rm", "false", "discard this prefix's earlier output"), &
    spec_t("seed", "rs", "42", ""), &
    spec_t("verbose", "vv", "true", ""), &
    spec_t("verbose-level", "vl", "info", "or error, warning, debug"), &
    spec_t("format", "", "", "edgelist, bipartite, incidence, hif or xgi; detected otherwise"), &
    spec_t("columns", "", "", "node, edge, weight, time, members or skip for each, as in edge,node"), &
    spec_t("skip-labels", "", "", "leave out the rows that name one of these, as in -1,-2"), &
    spec_t("padding", "", "", "what fills the short rows, such as NA or 0"), &
    spec_t("delimiter", "", "", "one character, or tab or space"), &
    spec_t("comment", "", "", "what starts a comment"), &
    spec_t("header", "", "", "true or false: whether the first row names the columns"), &
    spec_t("skip-lines", "", "0", "to pass over at the top"), &
    spec_t("directed", "", "", "merge, to join the heads and tails of a directed file"), &
    spec_t("degrees-file", "", "", "generate the configuration model, with these degrees"), &
    spec_t("sizes-file", "", "", "and these sizes of hyperedges"), &
    spec_t("n-nodes", "", "", "generate it with power laws instead, on this many nodes"), &
    spec_t("degree-exponent", "", "2.7", ""), &
    spec_t("order-exponent", "", "3", ""), &
    spec_t("min-degree", "", "3", ""), &
    spec_t("max-degree", "", "", "the square root of the number of nodes, if not given"), &
    spec_t("min-order", "", "1", ""), &
    spec_t("max-order", "", "", "likewise"), &
    spec_t("write-edges", "", "", "write the hypergraph here, with nodes numbered as in the state files")]

  type :: value_t
    character(len=:), allocatable :: text
  end type value_t

  type :: flags_t
    type(value_t), private :: values(size(specs))
  contains
    procedure :: given
    procedure :: text
    procedure :: word
    procedure :: truth
    procedure :: number
    procedure :: long
    procedure :: whole
  end type flags_t

contains

  subroutine parse_flags(flags)
    type(flags_t), intent(out) :: flags

    character(len=:), allocatable :: flag
    integer :: k, place, equals

    k = 1
    do while (k <= command_argument_count())
      flag = argument(k)
      if (flag == "--help" .or. flag == "-h" .or. flag == "--version" .or. flag == "-v") then
        if (index(flag, "h") > 0) call print_help()
        if (index(flag, "h") == 0) write (output_unit, "(2a)") "hypersis ", version
        stop 0, quiet=.true.
      end if
      equals = index(flag//"=", "=")
      place = findloc("--"//specs%name == flag(:equals - 1) .or. (specs%short /= "" .and. "-"//specs%short == flag), .true., 1)
      if (place == 0) call quit("unknown flag '"//flag//"'", usage=.true.)
      if (equals <= len(flag)) then
        flags%values(place)%text = flag(equals + 1:)
      else
        k = k + 1
        if (k > command_argument_count()) call quit(flag//" needs a value", usage=.true.)
        flags%values(place)%text = argument(k)
      end if
      k = k + 1
    end do
  end subroutine parse_flags

  function argument(k) result(value)
    integer, intent(in) :: k
    character(len=:), allocatable :: value

    integer :: length

    call get_command_argument(k, length=length)
    allocate (character(len=length) :: value)
    if (length > 0) call get_command_argument(k, value)
  end function argument

  subroutine print_help()
    character(len=26) :: names
    character(len=:), allocatable :: help
    integer :: k

    write (output_unit, "(a)") "Exact simulation of critical-mass SIS contagion on hypergraphs. Every flag takes a value.", "", &
      "  hypersis -e groups.txt -b1 0.5 -t 100 -ns 50 -o run", &
      "  hypersis --n-nodes 10000 --order-exponent 2.5 --write-edges groups.txt", ""
    do k = 1, size(specs)
      names = "--"//trim(specs(k)%name)//repeat(", -"//trim(specs(k)%short), min(1, len_trim(specs(k)%short)))
      help = trim(specs(k)%help)
      if (specs(k)%default /= "") help = "["//trim(specs(k)%default)//"] "//help
      write (output_unit, "(3a)") "  ", names, trim(help)
    end do
    write (output_unit, "(a)") "  --help, -h; --version, -v", "", &
      "Please cite Maia, Cota, Moreno and Ferreira, arXiv:2509.20174."
  end subroutine print_help

  pure logical function given(self, name)
    class(flags_t), intent(in) :: self
    character(len=*), intent(in) :: name

    given = allocated(self%values(findloc(specs%name == name, .true., 1))%text)
  end function given

  pure function text(self, name) result(value)
    class(flags_t), intent(in) :: self
    character(len=*), intent(in) :: name
    character(len=:), allocatable :: value

    integer :: place

    place = findloc(specs%name == name, .true., 1)
    value = trim(specs(place)%default)
    if (allocated(self%values(place)%text)) value = self%values(place)%text
  end function text

  !> One of some words, in small letters.
  function word(self, name, options) result(value)
    class(flags_t), intent(in) :: self
    character(len=*), intent(in) :: name
    character(len=*), intent(in) :: options  !! with a comma and a space between them
    character(len=:), allocatable :: value

    value = lower(self%text(name))
    if (index(", "//options//",", " "//value//",") == 0 .or. scan(value, ", ") > 0) call refuse(self, name, "one of "//options)
  end function word

  logical function truth(self, name)
    class(flags_t), intent(in) :: self
    character(len=*), intent(in) :: name

    truth = self%word(name, "true, false") == "true"
  end function truth

  real(dp) function number(self, name, low, high)
    class(flags_t), intent(in) :: self
    character(len=*), intent(in) :: name
    real(dp), intent(in), optional :: low, high

    character(len=:), allocatable :: value
    character(len=40) :: bound
    integer :: iostat, k

    ! A list-directed read alone would take "0,5" for 0, and "1-2" for 0.01.
    value = lower(self%text(name))
    iostat = merge(0, 1, verify(value, "0123456789+-.ed") == 0 .and. scan(value, "0123456789") > 0)
    do k = 2, len(value)
      if (scan(value(k:k), "+-") > 0 .and. scan(value(k - 1:k - 1), "ed") == 0) iostat = 1
    end do
    number = 0
    if (iostat == 0) read (value, *, iostat=iostat) number
    if (iostat /= 0 .or. abs(number) > huge(number)) call refuse(self, name, "a finite number")
    if (present(low)) then
      write (bound, "(i0)") nint(low, lk)
      if (number < low) call refuse(self, name, "at least "//trim(bound))
    end if
    if (present(high)) then
      write (bound, "(i0)") nint(high, lk)
      if (number > high) call refuse(self, name, "at most "//trim(bound))
    end if
  end function number

  integer(lk) function long(self, name)
    class(flags_t), intent(in) :: self
    character(len=*), intent(in) :: name

    character(len=:), allocatable :: value
    integer :: iostat

    value = self%text(name)
    long = 0
    iostat = 1
    if (verify(value, "+-0123456789") == 0) read (value, *, iostat=iostat) long
    if (iostat /= 0) call refuse(self, name, "a whole number of at most 63 bits")
  end function long

  integer(ik) function whole(self, name, low)
    class(flags_t), intent(in) :: self
    character(len=*), intent(in) :: name
    integer, intent(in) :: low

    real(dp) :: value

    value = self%number(name, real(low, dp), real(huge(whole) - 1, dp))
    if (abs(value - aint(value)) > 0) call refuse(self, name, "a whole number")
    whole = int(value, ik)
  end function whole

  subroutine refuse(self, name, wanted)
    class(flags_t), intent(in) :: self
    character(len=*), intent(in) :: name, wanted

    call quit("--"//name//" must be "//wanted//", not '"//self%text(name)//"'", usage=.true.)
  end subroutine refuse

  pure function lower(original) result(small)
    character(len=*), intent(in) :: original
    character(len=len(original)) :: small

    integer :: k

    small = original
    do k = 1, len(small)
      if (lge(small(k:k), "A") .and. lle(small(k:k), "Z")) small(k:k) = achar(iachar(small(k:k)) + 32)
    end do
  end function lower

end module app_flags
