!> From the text of a file to its hyperedges, in any format. The one entry to the readers.
module hypersis_read
  use hypersis_dataset, only: dataset_t, start_dataset
  use hypersis_hif, only: read_hif
  use hypersis_json, only: json_t, enter, holds, look, next_key, skip_value
  use hypersis_kinds, only: lk
  use hypersis_read_options, only: read_options_t, check_options, describes_table, format_length
  use hypersis_status, only: status_t, failed
  use hypersis_table, only: read_table
  use hypersis_text, only: byte_order_mark, fail_at, stands_at
  use hypersis_xgi, only: read_xgi
  implicit none (type, external)
  private
  public :: read_text

contains

  !> The message of a bad file starts with "line", so the caller can put the file's name and a comma before it.
  subroutine read_text(text, options, dataset, status)
    character(len=*), intent(in) :: text  !! UTF-8
    type(read_options_t), intent(in) :: options
    type(dataset_t), intent(out) :: dataset
    type(status_t), intent(inout) :: status

    character(len=format_length) :: format
    integer(lk) :: first

    call check_options(options, status)
    first = 1
    do while (stands_at(text, first, byte_order_mark))
      first = first + len(byte_order_mark)
    end do
    format = options%format
    if (format == "" .and. .not. describes_table(options)) call detect_json(text(first:), format, status)
    dataset%format = format
    if (format == "hif" .or. format == "xgi") call start_dataset(dataset, len(text, lk), status)
    if (failed(status)) return
    select case (format)
    case ("hif")
      call read_hif(text(first:), options%merge_directed, dataset, status)
    case ("xgi")
      call read_xgi(text(first:), dataset, status)
    case default
      call read_table(text(first:), options, dataset, status)
    end select
  end subroutine read_text

  !> Reads only as far as the first key that belongs to one format alone.
  subroutine detect_json(text, format, status)
    character(len=*), intent(in) :: text
    character(len=format_length), intent(out) :: format  !! blank if the text is no JSON object
    type(status_t), intent(inout) :: status

    type(json_t) :: json
    character(len=1) :: c

    format = ""
    call look(text, json, c)
    if (c /= "{") return
    call enter(text, json, "{", "", status)
    do while (next_key(text, json, status))
      if (holds(json, "incidences") .or. holds(json, "network-type") .or. holds(json, "nodes") .or. holds(json, "edges")) then
        format = "hif"
        return
      else if (holds(json, "edge-dict") .or. holds(json, "edge-data") .or. holds(json, "node-data")) then
        format = "xgi"
        return
      end if
      call skip_value(text, json, status)
    end do
    call look(text, json, c)
    if (json%at <= len(text, lk)) then
      call fail_at(text, 1_lk, "a JSON object with more lines after it is the AHORN format, or JSON Lines. " &
                   //'For the first, pass format="ahorn".', status)
      format = "ahorn"
    else
      format = "xgi"  ! which knows an index of other files, and otherwise says what both formats need
    end if
  end subroutine detect_json

end module hypersis_read
