!> Reads the JSON layout of xgi-data: hyperedges in "edge-dict", and all nodes in "node-data".
module hypersis_xgi
  use hypersis_dataset, only: dataset_t, add_member, close_faces, end_edge, finish_dataset, set_weight
  use hypersis_json, only: json_t, enter, expect_end, fail_here, holds, look, next_item, next_key, read_string, skip_value
  use hypersis_json_ids, only: intern_buffer, read_id
  use hypersis_json_weights, only: note_missing_weight, read_attributes
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_labels, only: declare
  use hypersis_status, only: status_t, failed
  use hypersis_text, only: fail_at, quoted
  implicit none (type, external)
  private
  public :: read_xgi

contains

  subroutine read_xgi(text, dataset, status)
    character(len=*), intent(in) :: text
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    type(json_t) :: json
    integer(lk) :: complex_at, edge_data_at
    logical :: has_edges

    dataset%format = "xgi"
    has_edges = .false.
    complex_at = 0
    edge_data_at = 0
    call enter(text, json, "{", "a JSON object, as XGI JSON is", status)
    do while (next_key(text, json, status))
      if (holds(json, "edge-dict")) then
        if (has_edges) call fail_here(text, json, "the file has the key 'edge-dict' twice.", status)
        has_edges = .true.
        call read_edges(text, json, dataset, status)
      else if (holds(json, "node-data")) then
        call read_nodes(text, json, dataset, status)
      else if (holds(json, "edge-data")) then
        edge_data_at = json%at
        call skip_value(text, json, status)
      else if (holds(json, "type")) then
        call read_string(text, json, "a string as the type", status)
        if (holds(json, "collection")) then
          call fail_here(text, json, "the file is an index of other files. Read one of those under 'datasets'.", status)
        else if (holds(json, "directed") .or. holds(json, "dihypergraph")) then
          call fail_here(text, json, "the hypergraph is directed, and the model is not.", status)
        else if (holds(json, "asc") .or. holds(json, "simplicial-complex")) then
          complex_at = json%start
        end if
      else
        call skip_value(text, json, status, strict=.not. holds(json, "hypergraph-data"))
      end if
    end do
    call expect_end(text, json, status)
    if (.not. has_edges) call fail_at(text, 1_lk, "the JSON object lacks 'edge-dict', so it is not XGI JSON. " &
                                      //"HIF, the other kind of JSON that can be read, has 'incidences'.", status)
    if (edge_data_at > 0 .and. .not. failed(status)) then
      if (index(text(edge_data_at:), '"weight"', kind=lk) > 0) call read_weights(text, edge_data_at, dataset, status)
    end if
    call finish_dataset(dataset, status)
    if (complex_at > 0) call close_faces(dataset, text, complex_at, status)
  end subroutine read_xgi

  subroutine read_nodes(text, json, dataset, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    integer(ik) :: node

    call enter(text, json, "{", "an object from node ids to attributes", status)
    do while (next_key(text, json, status))
      call intern_buffer(text, json, dataset%nodes, .false., node, status)
      if (failed(status)) return
      call declare(dataset%nodes, node)
      call skip_value(text, json, status)
    end do
  end subroutine read_nodes

  !> A second pass over "edge-data", once the hyperedges have their numbers.
  subroutine read_weights(text, at, dataset, status)
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: at
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    type(json_t) :: json
    real(dp), allocatable :: weight
    integer(ik) :: edge
    integer(lk) :: missing_at
    character(len=1) :: c

    missing_at = 0
    json%at = at
    call look(text, json, c)
    if (c /= "{") return
    call enter(text, json, "{", "", status)
    do while (next_key(text, json, status))
      call intern_buffer(text, json, dataset%edges, .false., edge, status)
      call read_attributes(text, json, weight, missing_at, status)
      if (.not. allocated(weight)) cycle
      if (edge > 0 .and. edge <= dataset%groups%n_edges) call set_weight(dataset%weights, edge, weight, status)
      deallocate (weight)
    end do
    call note_missing_weight(dataset, text, missing_at)
    dataset%edges%count = dataset%groups%n_edges  ! forgets ids that have data but are no hyperedge
  end subroutine read_weights

  subroutine read_edges(text, json, dataset, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    integer(ik) :: edge, node

    call enter(text, json, "{", "an object from hyperedge ids to members", status)
    do while (next_key(text, json, status))
      call intern_buffer(text, json, dataset%edges, .false., edge, status)
      if (edge <= dataset%groups%n_edges) then
        call fail_here(text, json, "the hyperedge "//quoted(json%buffer(:json%length))//" is listed twice.", status)
      end if
      call enter(text, json, "[", "an array of members", status)
      do while (next_item(text, json, status))
        call read_id(text, json, dataset%nodes, .false., node, status)
        call add_member(dataset, node, status)
      end do
      call end_edge(dataset, status)
    end do
  end subroutine read_edges

end module hypersis_xgi
