!> The kinds of number that the library uses.
module hypersis_kinds
  use, intrinsic :: iso_fortran_env, only: int8, int32, int64, real64
  implicit none (type, external)
  private

  integer, parameter, public :: i1 = int8    !! node states and bytes of text
  integer, parameter, public :: ik = int32   !! node and hyperedge numbers
  integer, parameter, public :: lk = int64   !! offsets, counters and random bits
  integer, parameter, public :: dp = real64  !! the one real kind

end module hypersis_kinds
