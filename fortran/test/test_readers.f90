program test_readers
  use checks, only: check, finish
  use hypersis_dataset, only: dataset_t
  use hypersis_kinds, only: ik, lk
  use hypersis_labels, only: labels_t, integer_label, intern_string, intern_token, start_labels
  use hypersis_read, only: read_text
  use hypersis_read_options, only: read_options_t
  use hypersis_status, only: status_t, status_bad_file, decimal, failed
  use hypersis_text, only: cr, lf, tab
  implicit none (type, external)

  ! Each sample has the hyperedges {first, second} and {second, third, fourth}.
  character(len=*), parameter :: spaced = "# note"//lf//"10 7"//cr//lf//"7"//tab//"300  -4 # note"
  character(len=*), parameter :: commas = 'Ana María,"B, ""o"""'//cr//'"B, ""o""",c,''d'',,'//cr
  character(len=*), parameter :: bipartite = "Title"//lf//"edge;node"//lf//"x;1"//lf//"y;2"//lf//"x;2"//lf//"y;3"//lf//"y;4"
  character(len=*), parameter :: xgi = '{"hypergraph-data": {"k": [1.5e3, null]}, "edge-dict": {"0": ["a", "'//achar(92) &
    //'u00e9"], "1": ["é", "c", 4]}, "node-data": {"a": {}}}'
  character(len=*), parameter :: hif = '{"incidences": [{"edge": 1, "node": 1}, {"edge": "1", "node": "1"}, ' &
    //'{"edge": 1.0, "node": "1"}, {"edge": "1", "node": 30e-1, "weight": 2}, {"edge": "1", "node": 4}], "nodes": [{"node": 1}]}'

  call reads(spaced, "edgelist", "10|7|300|-4|")
  call reads(commas, "edgelist", 'Ana María|B, "o"|c|d|')
  call reads(bipartite, "bipartite", "1|2|3|4|")
  call reads(xgi, "xgi", "a|é|c|4|")
  call reads(hif, "hif", "1|1|3|4|")
  call refuses("a,b"//cr//lf//cr//lf//'"c,d', "line 3: the quotes")
  call refuses('{"incidences":'//lf//' [{"edge": 1}]}', "line 2, column 3: an incidence needs the key 'node'")
  call refuses("31220 1 2"//lf//"31240 2 3", "line 1: the first column looks like the time")
  call labels_survive_the_growth_of_their_tables()
  call finish()

contains

  subroutine reads(text, format, labels)
    character(len=*), intent(in) :: text, format, labels

    type(dataset_t) :: dataset
    type(status_t) :: status
    character(len=:), allocatable :: found
    integer(ik) :: node

    call read_text(text, read_options_t(), dataset, status)
    call check(.not. failed(status), "a sample is read: "//trim(status%message))
    if (failed(status)) return
    call check(dataset%format == format, "the format is detected: "//format)
    call check(dataset%groups%n_edges == 2 .and. all(dataset%groups%offsets(:2) == [0, 2, 5]), "the sizes of "//format)
    call check(all(dataset%groups%members(:5) == [1, 2, 2, 3, 4]), "the members of "//format)
    found = ""
    do node = 1, dataset%groups%n_nodes
      associate (item => dataset%nodes%items(node))
        if (item%kind == integer_label) then
          found = found//decimal(item%value)//"|"
        else
          found = found//dataset%nodes%pool(item%value + 1:item%value + item%length)//"|"
        end if
      end associate
    end do
    call check(found == labels, "the labels are "//labels)
    call survives_damage(text)
  end subroutine reads

  subroutine refuses(text, start)
    character(len=*), intent(in) :: text, start

    type(dataset_t) :: dataset
    type(status_t) :: status

    call read_text(text, read_options_t(), dataset, status)
    call check(status%code == status_bad_file .and. index(status%message, start) == 1, "a refusal starts: "//start)
  end subroutine refuses

  !> Under bounds checks this also shows that no reader looks outside the text.
  subroutine survives_damage(text)
    character(len=*), intent(in) :: text

    character(len=*), parameter :: intruders = '"''#{[,; 0-e'//lf//tab//achar(92)//achar(0)//char(226)
    logical :: sound
    integer :: at, k

    sound = .true.
    do at = 1, len(text)
      call judge(text(:at - 1), sound)
      call judge(text(at:), sound)
      do k = 1, len(intruders)
        call judge(text(:at - 1)//intruders(k:k)//text(at + 1:), sound)
      end do
    end do
    call check(sound, "a damaged file gives sound arrays, or a message with a line")
  end subroutine survives_damage

  subroutine judge(text, sound)
    character(len=*), intent(in) :: text
    logical, intent(inout) :: sound

    type(dataset_t) :: dataset
    type(status_t) :: status

    call read_text(text, read_options_t(), dataset, status)
    if (failed(status)) then
      sound = sound .and. index(status%message, "line ") == 1
    else
      associate (members => dataset%groups%members(:dataset%groups%offsets(dataset%groups%n_edges)))
        sound = sound .and. all(members >= 1 .and. members <= dataset%groups%n_nodes)
      end associate
    end if
  end subroutine judge

  subroutine labels_survive_the_growth_of_their_tables()
    type(labels_t) :: labels
    type(status_t) :: status
    integer(ik) :: numbers(4), k
    integer :: pass
    logical :: in_order

    in_order = .true.
    call start_labels(labels, 1500_lk, status)
    do pass = 1, 2
      do k = 1, 3000
        call intern_token(labels, decimal(k), numbers(1), status)
        call intern_token(labels, decimal(-k), numbers(2), status)
        call intern_string(labels, decimal(k), numbers(3), status)
        call intern_token(labels, decimal(k)//" ", numbers(4), status)
        in_order = in_order .and. all(numbers == 4*(k - 1) + [1, 2, 3, 4])
      end do
    end do
    call check(in_order, "integers, their spellings and padded ones are distinct, and keep their numbers")
  end subroutine labels_survive_the_growth_of_their_tables

end program test_readers
