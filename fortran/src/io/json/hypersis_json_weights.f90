!> Weights of hyperedges in JSON: a number of its own, or the "weight" among the attributes.
module hypersis_json_weights
  use hypersis_dataset, only: dataset_t, add_note
  use hypersis_json, only: json_t, enter, fail_here, holds, look, next_key, not_finite, read_number, skip_value
  use hypersis_kinds, only: dp, lk
  use hypersis_status, only: status_t, failed
  implicit none (type, external)
  private
  public :: read_weight, read_attributes, note_missing_weight

contains

  subroutine read_weight(text, json, weight, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    real(dp), allocatable, intent(inout) :: weight
    type(status_t), intent(inout) :: status

    real(dp) :: value
    integer :: iostat

    call read_number(text, json, "a number as the weight", status)
    if (failed(status)) return
    read (json%buffer(:json%length), *, iostat=iostat) value
    if (iostat /= 0) value = huge(value)
    if (abs(value) >= huge(value)) call fail_here(text, json, "the weight is too large for a floating-point number.", status)
    weight = value
  end subroutine read_weight

  !> Passes over any value. If it is an object with a number under "weight", and there is no weight yet, takes that.
  subroutine read_attributes(text, json, weight, missing_at, status)
    character(len=*), intent(in) :: text
    type(json_t), intent(inout) :: json
    real(dp), allocatable, intent(inout) :: weight
    integer(lk), intent(inout) :: missing_at  !! the place of the first weight that is NaN or infinite, or 0
    type(status_t), intent(inout) :: status

    character(len=1) :: c
    logical :: wanted, is_weight

    wanted = .not. allocated(weight)
    call look(text, json, c)
    if (c /= "{") then
      call skip_value(text, json, status)
      return
    end if
    call enter(text, json, "{", "", status)
    do while (next_key(text, json, status))
      is_weight = wanted .and. holds(json, "weight")
      call look(text, json, c)
      if (is_weight .and. not_finite(text, json%at) > 0) then
        if (missing_at == 0) missing_at = json%at
        is_weight = .false.
      end if
      if (is_weight .and. scan(c, "-0123456789") > 0) then
        call read_weight(text, json, weight, status)
      else
        call skip_value(text, json, status)
      end if
    end do
  end subroutine read_attributes

  subroutine note_missing_weight(dataset, text, missing_at)
    type(dataset_t), intent(inout) :: dataset
    character(len=*), intent(in) :: text
    integer(lk), intent(in) :: missing_at

    if (missing_at == 0) return
    call add_note(dataset, text, missing_at, "a weight that is NaN or infinite is taken as missing. " &
                  //"Beside hyperedges that have a weight, each such one weighs 1.")
  end subroutine note_missing_weight

end module hypersis_json_weights
