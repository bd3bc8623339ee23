!> The content of the output files, in the layout of hyperSIS.
module app_reports
  use app_files, only: outputs_t
  use hypersis, only: ik, lk, dp, hypergraph_t, series_t, sis_t, is_infected
  use hypersis_status, only: decimal
  implicit none (type, external)
  private
  public :: moments_t, add_runs, node_numbers, write_edges, write_results, write_states

  !> Of the number infected at one time, over the runs so far.
  type :: moments_t
    real(dp) :: total = 0, squares = 0  !! the sum, and that of the squared deviations from the mean
    integer(ik) :: runs = 0, alive = 0
  end type moments_t

contains

  pure subroutine add_runs(moments, n_infected)
    type(moments_t), intent(inout) :: moments
    integer(ik), intent(in) :: n_infected(:)

    integer :: run

    do run = 1, size(n_infected)
      if (moments%runs > 0) then
        moments%squares = moments%squares + (n_infected(run) - moments%total/moments%runs)**2*moments%runs/(moments%runs + 1.0_dp)
      end if
      moments%total = moments%total + n_infected(run)
      moments%runs = moments%runs + 1
    end do
    moments%alive = moments%alive + count(n_infected > 0)
  end subroutine add_runs

  !> The nodes in the order of their numbers in the files: that of their integer labels, or else that of the input.
  !> So ids from 1 to N stay as they are.
  pure function node_numbers(graph) result(nodes)
    type(hypergraph_t), intent(in) :: graph
    integer(ik), allocatable :: nodes(:)

    integer(ik) :: k
    integer :: bit

    nodes = [(k, k=1, graph%n_nodes)]
    if (.not. allocated(graph%labels)) return
    do bit = 0, 63  ! a radix sort; the sign bit sorts the other way
      if (.not. any(btest(graph%labels, bit))) cycle
      associate (high => btest(graph%labels(nodes), bit) .neqv. bit == 63)
        nodes = [pack(nodes, .not. high), pack(nodes, high)]
      end associate
    end do
  end function node_numbers

  subroutine write_edges(outputs, file, graph, nodes)
    type(outputs_t), intent(inout) :: outputs
    integer, intent(in) :: file
    type(hypergraph_t), intent(in) :: graph
    integer(ik), intent(in) :: nodes(:)

    integer(ik), allocatable :: number(:)
    integer(ik) :: k

    allocate (number(size(nodes)))
    number(nodes) = [(k, k=1, size(nodes, kind=ik))]
    do k = 1, graph%n_edges
      call outputs%put_numbers(file, "", number(graph%members(graph%offsets(k - 1) + 1:graph%offsets(k))))
    end do
  end subroutine write_edges

  subroutine write_results(outputs, file, times, moments, n_nodes)
    type(outputs_t), intent(inout) :: outputs
    integer, intent(in) :: file
    real(dp), intent(in) :: times(:)
    type(moments_t), intent(in) :: moments(:)
    integer(ik), intent(in) :: n_nodes

    real(dp) :: scale
    integer :: k

    call outputs%put(file, "# Number of samples:  "//decimal(moments(1)%runs)//new_line("a") &
                     //"# time rho rho_variance n_samples"//new_line("a"))
    scale = real(moments(1)%runs, dp)*n_nodes
    do k = 1, size(times)
      if (moments(k)%alive == 0) cycle
      call outputs%put_numbers(file, reals([times(k), moments(k)%total/scale, moments(k)%squares/scale/n_nodes]), &
                               [moments(k)%alive])
    end do
  end subroutine write_results

  !> A line for each run and time at which it is alive: the infected nodes, and the active hyperedges that are not full.
  subroutine write_states(outputs, node_file, edge_file, graph, model, nodes, times, series)
    type(outputs_t), intent(inout) :: outputs
    integer, intent(in) :: node_file, edge_file
    type(hypergraph_t), intent(in) :: graph
    type(sis_t), intent(in) :: model
    integer(ik), intent(in) :: nodes(:)
    real(dp), intent(in) :: times(:)
    type(series_t), intent(in) :: series

    integer(ik), allocatable :: numbers(:), theta(:)
    logical, allocatable :: infected(:), active(:)
    integer(ik) :: run, time, edge, n
    integer(lk) :: first, last

    allocate (numbers(max(graph%n_nodes, graph%n_edges)), infected(graph%n_nodes), active(graph%n_edges), &
              theta(maxval(graph%core%sizes)))
    numbers = [(n, n=1, size(numbers, kind=ik))]
    theta(graph%core%sizes) = model%theta
    do run = 1, size(series%n_infected, 2, ik)
      do time = 1, size(times, kind=ik)
        if (series%n_infected(time, run) == 0) exit
        infected = is_infected(series, numbers(:graph%n_nodes), time, run)
        do edge = 1, graph%n_edges
          first = graph%offsets(edge - 1) + 1
          last = graph%offsets(edge)
          n = count(infected(graph%members(first:last)), kind=ik)
          active(edge) = n >= theta(last - first + 1) .and. n <= last - first
        end do
        call outputs%put_numbers(node_file, reals(times(time:time)), pack(numbers(:graph%n_nodes), infected(nodes)))
        call outputs%put_numbers(edge_file, reals(times(time:time)), pack(numbers(:graph%n_edges), active))
      end do
    end do
  end subroutine write_states

  !> With enough digits to read back the same.
  pure function reals(values) result(text)
    real(dp), intent(in) :: values(:)
    character(len=:), allocatable :: text

    character(len=100) :: buffer

    write (buffer, "(*(g0.17, :, 1x))") values
    text = trim(buffer)
  end function reals

end module app_reports
