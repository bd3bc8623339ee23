!> Reads the Hypergraph Interchange Format, and checks every rule of its schema (version 0.1.0) on the way.
module hypersis_hif
  use hypersis_dataset, only: dataset_t, add_membership, add_note, close_faces, finish_dataset, set_weight
  use hypersis_json, only: json_t, enter, expect_end, fail_expected, fail_here, holds, look, next_item, next_key, &
                           read_number, read_string, skip_value
  use hypersis_json_ids, only: read_id
  use hypersis_json_weights, only: note_missing_weight, read_attributes, read_weight
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_labels, only: labels_t, declare, intern_integer, intern_string
  use hypersis_plain_record, only: plain_id_t, of_edge, of_node, scan_record
  use hypersis_status, only: status_t, failed
  use hypersis_text, only: fail_at, quoted
  implicit none (type, external)
  private
  public :: read_hif

  ! The keys of the schema, as bits of a set.
  integer, parameter :: key_node = 1, key_edge = 2, key_weight = 4, key_direction = 8, key_attrs = 16
  integer, parameter :: key_incidences = 32, key_nodes = 64, key_edges = 128, key_type = 256, key_metadata = 512

  !> The rules for one kind of object.
  type :: schema_t
    character(len=15) :: name
    integer :: required, optional
    character(len=60) :: keys
  end type schema_t

  type(schema_t), parameter :: top_level = schema_t("a HIF file", key_incidences, &
    key_nodes + key_edges + key_type + key_metadata, "incidences, nodes, edges, network-type and metadata")
  type(schema_t), parameter :: incidence = schema_t("an incidence", key_node + key_edge, &
    key_weight + key_direction + key_attrs, "edge, node, weight, direction and attrs")
  type(schema_t), parameter :: node_record = schema_t("a node record", key_node, key_weight + key_attrs, "node, weight and attrs")
  type(schema_t), parameter :: edge_record = schema_t("an edge record", key_edge, key_weight + key_attrs, "edge, weight and attrs")

contains

  subroutine read_hif(text, merge_directed, dataset, status)
    character(len=*), intent(in) :: text
    logical, intent(in) :: merge_directed
    type(dataset_t), intent(inout) :: dataset
    type(status_t), intent(inout) :: status

    character(len=*), parameter :: types = '"undirected", "directed" or "asc" as the network-type'
    type(json_t) :: json
    character(len=10) :: network_type
    integer(lk) :: start, type_at, direction_at
    integer :: seen, key

    dataset%format = "hif"
    dataset%typed_labels = .true.
    network_type = ""
    type_at = 0
    direction_at = 0
    seen = 0
    call enter(text, json, "{", "a JSON object, as HIF is", status)
    start = json%start
    do while (next_key(text, json, status))
      call accept_key(text, json, top_level, seen, key, status)
      select case (key)
      case (key_incidences)
        call read_records(text, json, incidence, dataset, direction_at, status)
      case (key_nodes)
        call read_records(text, json, node_record, dataset, direction_at, status)
      case (key_edges)
        call read_records(text, json, edge_record, dataset, direction_at, status)
      case (key_metadata)
        call expect_object(text, json, "an object as the metadata", status)
        call skip_value(text, json, status)
      case (key_type)
        call read_string(text, json, types, status)
        type_at = json%start
        if (holds(json, "undirected") .or. holds(json, "directed") .or. holds(json, "asc")) then
          network_type = json%buffer(:json%length)
        else
          call fail_expected(text, json, types, status)
        end if
      case default
        exit
      end select
    end do
    call require_keys(text, json, start, top_level, seen, status)
    call expect_end(text, json, status)
    call finish_dataset(dataset, status)

    if (network_type == "directed" .and. .not. merge_directed) then
      call fail_at(text, type_at, "the hypergraph is directed, and the model is not. To join the head and tail of each " &
                   //'hyperedge, pass directed="merge".', status)
    else if (network_type == "asc") then
      call close_faces(dataset, text, type_at, status)
    else if (network_type == "" .and. direction_at > 0 .and. .not. merge_directed) then
      call add_note(dataset, text, direction_at, "the file has directions but no network-type. It is read as undirected.")
    end if
  end subroutine read_hif

  subroutine read_records(text, json, schema, dataset, direction_at, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    type(schema_t), intent(in) :: schema
    type(dataset_t), intent(inout) :: dataset
    integer(lk), intent(inout) :: direction_at  !! the place of the first direction, or 0
    type(status_t), intent(inout) :: status

    character(len=*), parameter :: directions = '"head" or "tail" as the direction'
    type(plain_id_t) :: ids(2)
    integer(lk) :: start, beyond, missing_at
    integer(ik) :: node, edge
    integer :: seen, key
    real(dp), allocatable :: weight
    logical :: of_edges

    missing_at = 0
    of_edges = schema%required == key_edge
    call enter(text, json, "[", "an array of records", status)
    do while (next_item(text, json, status))
      node = 0
      edge = 0
      call scan_record(text, json%at, ids, beyond)
      if (beyond > 0 .and. sum(merge([key_node, key_edge], 0, ids%first > 0)) == schema%required) then
        if (ids(of_node)%first > 0) call intern_plain(ids(of_node), dataset%nodes, node)
        if (ids(of_edge)%first > 0) call intern_plain(ids(of_edge), dataset%edges, edge)
        json%at = beyond
      else
        call read_record()
      end if
      if (failed(status)) return
      if (edge == 0) then
        call declare(dataset%nodes, node)
      else if (node == 0) then
        call declare(dataset%edges, edge)
        if (allocated(weight)) then  ! the rank is the number that the hyperedge will have in the end
          call set_weight(dataset%weights, dataset%edges%items(edge)%rank, weight, status)
          deallocate (weight)
        end if
      else
        call add_membership(dataset, node, edge, status)
      end if
    end do
    call note_missing_weight(dataset, text, missing_at)

  contains

    subroutine intern_plain(id, labels, number)
      type(plain_id_t), intent(in) :: id
      type(labels_t), intent(inout) :: labels
      integer(ik), intent(out) :: number

      if (id%value >= 0) then
        call intern_integer(labels, id%value, number, status)
      else
        call intern_string(labels, text(id%first:id%last), number, status)
      end if
    end subroutine intern_plain

    subroutine read_record()
      call enter(text, json, "{", "a record, which is an object", status)
      start = json%start
      seen = 0
      do while (next_key(text, json, status))
        call accept_key(text, json, schema, seen, key, status)
        select case (key)
        case (key_node)
          call read_id(text, json, dataset%nodes, .true., node, status)
        case (key_edge)
          call read_id(text, json, dataset%edges, .true., edge, status)
        case (key_weight)
          if (of_edges) then
            call read_weight(text, json, weight, status)
          else
            call read_number(text, json, "a number as the weight", status)
          end if
        case (key_attrs)
          call expect_object(text, json, "an object as the attrs", status)
          if (of_edges) then
            call read_attributes(text, json, weight, missing_at, status)
          else
            call skip_value(text, json, status)
          end if
        case (key_direction)
          call read_string(text, json, directions, status)
          if (.not. (holds(json, "head") .or. holds(json, "tail"))) call fail_expected(text, json, directions, status)
          if (direction_at == 0) direction_at = json%start
        case default
          exit
        end select
      end do
      call require_keys(text, json, start, schema, seen, status)
    end subroutine read_record

  end subroutine read_records

  !> Names the latest key, or fails and gives 0.
  pure subroutine accept_key(text, json, schema, seen, key, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(in) :: json
    type(schema_t), intent(in) :: schema
    integer, intent(inout) :: seen
    integer, intent(out) :: key
    type(status_t), intent(inout) :: status

    key = 0
    if (json%length == 4) then  ! nearly every key of a file, and compared without a call
      if (json%buffer(1:4) == "node") key = key_node
      if (json%buffer(1:4) == "edge") key = key_edge
    else
      if (holds(json, "weight")) key = key_weight
      if (holds(json, "direction")) key = key_direction
      if (holds(json, "attrs")) key = key_attrs
      if (holds(json, "incidences")) key = key_incidences
      if (holds(json, "nodes")) key = key_nodes
      if (holds(json, "edges")) key = key_edges
      if (holds(json, "network-type")) key = key_type
      if (holds(json, "metadata")) key = key_metadata
    end if
    if (iand(key, schema%required + schema%optional) == 0) then
      call fail_here(text, json, trim(schema%name)//" cannot have the key "//quoted(json%buffer(:json%length))//", only " &
                     //trim(schema%keys)//". Other data belongs in metadata or attrs.", status)
      key = 0
    else if (iand(key, seen) /= 0) then
      call fail_here(text, json, trim(schema%name)//" has the key "//quoted(json%buffer(:json%length))//" twice.", status)
      key = 0
    end if
    seen = seen + key
  end subroutine accept_key

  pure subroutine require_keys(text, json, start, schema, seen, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    integer(lk), intent(in) :: start  !! of the object
    type(schema_t), intent(in) :: schema
    integer, intent(in) :: seen
    type(status_t), intent(inout) :: status

    integer :: missing

    missing = iand(schema%required, not(seen))
    if (missing == 0) return
    json%start = start
    if (missing == key_incidences) call fail_here(text, json, trim(schema%name)//" needs the key 'incidences'.", status)
    call fail_here(text, json, trim(schema%name)//" needs the key '"//merge("node", "edge", missing == key_node)//"'.", status)
  end subroutine require_keys

  subroutine expect_object(text, json, what, status)
    character(len=*), intent(in) :: text, what
    type(json_t), intent(inout) :: json
    type(status_t), intent(inout) :: status

    character(len=1) :: c

    call look(text, json, c)
    if (c /= "{") call fail_expected(text, json, what, status)
  end subroutine expect_object

end module hypersis_hif
