program test_cleaning
  use checks, only: check, finish
  use hypersis_cleaning, only: cleaning_t, clean
  use hypersis_kinds, only: i1, ik, lk
  use hypersis_status, only: status_t, decimal
  implicit none (type, external)

  call cleans(.false., [1, 0, 0, 1, 1], [1, 2, 2, 1, 3, 1, 2])
  call cleans(.true., [1, 0, 0, 0, 1], [1, 2, 3, 1, 2])
  call check(decimal(-120_lk)//decimal(0_ik) == "-1200", "integers are written without padding")
  call finish()

contains

  !> The hyperedges are {1 2 1}, {3 3}, {}, {2 1} and {3 1 2}.
  subroutine cleans(drop, expected_kept, expected_members)
    logical, intent(in) :: drop
    integer, intent(in) :: expected_kept(:), expected_members(:)

    integer(lk) :: offsets(0:5)
    integer(ik) :: members(10), n_edges
    integer(i1) :: kept(5)
    type(cleaning_t) :: report
    type(status_t) :: status

    n_edges = 5
    offsets = [0, 3, 5, 5, 7, 10]
    members = [1, 2, 1, 3, 3, 2, 1, 3, 1, 2]
    call clean(3, n_edges, offsets, members, drop, kept, report, status)
    call check(all(kept == expected_kept), "the right hyperedges stay")
    call check(offsets(n_edges) == size(expected_members), "the offsets follow")
    call check(all(members(:size(expected_members)) == expected_members), "members keep their order")
    call check(all([report%repeated, report%singletons, report%empty, report%duplicates] == [2, 1, 1, 1]), &
               "each rule is counted")
  end subroutine cleans

end program test_cleaning
