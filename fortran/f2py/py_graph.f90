!> Hypergraphs, as Python sees them.
module py_graph
  use, intrinsic :: iso_c_binding, only: c_loc, c_f_pointer
  use hypersis_cleaning, only: cleaning_t, clean
  use hypersis_graph, only: graph_t, add_contacts, build_graph, index_nodes, is_sound, lay_out_graph
  use hypersis_kinds, only: dp, i1, ik, lk
  use hypersis_status, only: status_t, failed
  use py_support, only: report, handle_of, address_of
  implicit none (type, external)
  private
  public :: clean_edges, new_graph, new_blank_graph, has_sound_members, set_contacts, index_graph, free_graph

contains

  subroutine clean_edges(n_nodes, offsets, n_offsets, members, n_members, drop_duplicates, weights, n_weights, &
                         kept, counts, code, message)
    !f2py threadsafe
    integer(ik), intent(in) :: n_nodes, n_offsets, n_weights
    integer(lk), intent(in) :: n_members
    integer(lk), intent(inout) :: offsets(n_offsets)
    integer(ik), intent(inout) :: members(n_members)  !! counted from 1
    logical, intent(in) :: drop_duplicates
    real(dp), intent(inout) :: weights(n_weights)  !! to be summed over equal hyperedges; or none
    integer(i1), intent(out) :: kept(n_offsets - 1)
    integer(ik), intent(out) :: counts(4)  !! repeated, singletons, empty, duplicates
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(cleaning_t) :: found
    type(status_t) :: status
    integer(ik) :: n_edges

    n_edges = n_offsets - 1
    if (n_weights > 0) then
      call clean(n_nodes, n_edges, offsets, members, drop_duplicates, kept, found, status, weights)
    else
      call clean(n_nodes, n_edges, offsets, members, drop_duplicates, kept, found, status)
    end if
    counts = [found%repeated, found%singletons, found%empty, found%duplicates]
    call report(status, code, message)
  end subroutine clean_edges

  subroutine new_graph(n_nodes, offsets, n_offsets, members, n_members, handle, code, message)
    !f2py threadsafe
    integer(ik), intent(in) :: n_nodes, n_offsets
    integer(lk), intent(in) :: n_members
    integer(lk), intent(in) :: offsets(n_offsets)
    integer(ik), intent(in) :: members(n_members)  !! counted from 0
    integer(lk), intent(out) :: handle
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(graph_t), pointer :: graph
    type(status_t) :: status

    allocate (graph)
    call build_graph(graph, n_nodes, offsets, members, status, first_node=0_ik, indexed=.false.)
    handle = handle_of(c_loc(graph))
    if (failed(status)) deallocate (graph)
    call report(status, code, message)
  end subroutine new_graph

  !> Python writes the members, from the address `first` on.
  subroutine new_blank_graph(n_nodes, sizes, n_sizes, counts, n_counts, handle, first, code, message)
    integer(ik), intent(in) :: n_nodes, n_sizes, sizes(n_sizes), n_counts, counts(n_counts)
    integer(lk), intent(out) :: handle, first
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(graph_t), pointer :: graph
    type(status_t) :: status

    allocate (graph)
    call lay_out_graph(graph, n_nodes, sizes, counts, status)
    handle = handle_of(c_loc(graph))
    first = 0
    if (.not. failed(status)) first = handle_of(c_loc(graph%members(1)))
    if (failed(status)) deallocate (graph)
    call report(status, code, message)
  end subroutine new_blank_graph

  subroutine has_sound_members(handle, sound)
    !f2py threadsafe
    integer(lk), intent(in) :: handle
    logical, intent(out) :: sound

    type(graph_t), pointer :: graph

    call c_f_pointer(address_of(handle), graph)
    sound = is_sound(graph)
  end subroutine has_sound_members

  !> One thread at a time. Engines that need no index may go on running meanwhile.
  subroutine set_contacts(handle, starts, n_starts, ends, n_ends, edges, n_edges, positions, n_positions, period, code, message)
    !f2py threadsafe
    integer(lk), intent(in) :: handle
    integer(ik), intent(in) :: n_starts, n_ends, n_edges, n_positions, edges(n_edges), positions(n_positions)
    real(dp), intent(in) :: starts(n_starts), ends(n_ends), period
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(graph_t), pointer :: graph
    type(status_t) :: status

    call c_f_pointer(address_of(handle), graph)
    call add_contacts(graph, starts, ends, edges, positions, period, status)
    call report(status, code, message)
  end subroutine set_contacts

  subroutine index_graph(handle, code, message)
    !f2py threadsafe
    integer(lk), intent(in) :: handle
    integer(ik), intent(out) :: code
    character(len=600), intent(out) :: message

    type(graph_t), pointer :: graph
    type(status_t) :: status

    call c_f_pointer(address_of(handle), graph)
    call index_nodes(graph, status)
    call report(status, code, message)
  end subroutine index_graph

  subroutine free_graph(handle)
    integer(lk), intent(in) :: handle

    type(graph_t), pointer :: graph

    call c_f_pointer(address_of(handle), graph)
    deallocate (graph)
  end subroutine free_graph

end module py_graph
