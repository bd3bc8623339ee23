!> Time averages and coupled levels, with bounds checks on, and the size of the store of states.
program test_windows
  use checks, only: check, finish
  use hypersis_initial, only: initial_t
  use hypersis_graph, only: graph_t, build_graph
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_level_window, only: level_window_t, continue_level_window, open_level_window
  use hypersis_levels, only: rise_t, create_levels
  use hypersis_sis, only: sis_t, model_of
  use hypersis_model, only: model_t
  use hypersis_process, only: process_t, create_process
  use hypersis_status, only: status_t, failed
  use hypersis_uneven, only: shape_t
  use hypersis_window, only: window_t, continue_window, open_window, n_block_sums, absorbing, from_history, reflecting
  implicit none (type, external)

  type(graph_t), target :: graph
  type(process_t) :: process
  type(model_t) :: table
  type(window_t) :: window
  type(status_t) :: status
  real(dp) :: blocks(n_block_sums, 4)
  integer(ik) :: method, k

  call build_graph(graph, 40_ik, [0_lk, 2_lk, 5_lk, 14_lk, 54_lk], [1, 2, 2, 3, 4, (k, k=3, 11), (k, k=1, 40)], status)
  do method = absorbing, reflecting
    call average("uniformized", sis_t(1.0_dp, [1.0_dp, 1.0_dp, 0.5_dp, 0.05_dp], [1, 1, 2, 1]), 20_ik)
    call average("roster", sis_t(1.0_dp, [1.0_dp, 1.0_dp, 0.5_dp, 0.05_dp], [1, 1, 2, 1]), 20_ik)
    call average("outward", sis_t(1.0_dp, [1.0_dp, 1.0_dp, 0.5_dp, 0.05_dp], [1, 1, 2, 1]), 20_ik)
  end do
  call levels_settle(0_ik, .false., 1.0_dp)
  call levels_settle(1_ik, .true., 0.25_dp)

  method = from_history
  call build_graph(graph, 100000_ik, [0_lk, 2_lk], [1, 2], status)
  call average("auto", sis_t(1.0_dp, [1.0_dp], [1]), 3_ik)
  call check(window%history%n_parents > 10 .and. &
             all([(size(window%history%parents(k)%nodes%words) <= 3, k=1, window%history%n_parents)]), &
             "a stored state costs what is infected, not the number of nodes")
  call check(.not. failed(status), "nothing failed: "//trim(status%message))
  call finish()

contains

  subroutine average(algorithm, model, n_initial)
    character(len=*), intent(in) :: algorithm
    type(sis_t), intent(in) :: model
    integer(ik), intent(in) :: n_initial

    table = model_of(model, graph, status)
    call create_process(process, graph, table, algorithm, status)
    call open_window(window, process, initial_t([n_initial]), 1_lk, 0_lk, method, 1.0_dp, 400.0_dp, .true., 50_ik, &
                     0.25_dp, status)
    call continue_window(window, process, huge(1.0_dp), blocks, status)
    associate (tally => process%epidemic%tally, area => sum(blocks(2, :)))
      call check(abs(sum(tally%activity) - area) < 1e-9_dp*area .and. abs(sum(tally%spent) - sum(blocks(1, :))) < 1e-6_dp, &
                 algorithm//": the sums by node, by number infected and by block agree")
    end associate
  end subroutine average

  !> A hyperedge of all the nodes that stays active holds a share beta / (1 + beta) infected.
  subroutine levels_settle(profile, weighted, scale)
    integer(ik), intent(in) :: profile
    logical, intent(in) :: weighted
    real(dp), intent(in) :: scale  !! undoes the factors

    type(level_window_t) :: coupled
    real(dp) :: means(2, 4, 2)
    integer(ik) :: alive
    logical :: finished

    call create_levels(coupled%levels, graph, 2_ik, [rise_t(5, 0, 2, merge(0.5_dp, 1.0_dp, profile > 0)), rise_t(4, 2, 1, scale), &
                       rise_t(4, 2, 2, 2*scale), (rise_t(k, k, 1, 1e-2_dp*scale), k=1, 3)], &
                       [(shape_t(k, profile, weighted), k=1, 4), shape_t(0, profile)], &
                       reshape([(2.0_dp, k=1, 40)], [40, 1]), [0.0_dp, 1.0_dp, 3.0_dp, 2.0_dp], status)
    call open_level_window(coupled, initial_t([40]), 1_lk, 0_lk, 5.0_dp, 2000.0_dp, 500_lk)
    means = 0
    call continue_level_window(coupled, huge(1.0_dp), means, alive, finished)
    call check(finished .and. alive == 1 .and. all(abs(sum(means(1, :, :), dim=1)/160 - [0.5_dp, 0.75_dp]) < 0.01_dp), &
               "each level settles where its own rate puts it")
  end subroutine levels_settle

end program test_windows
