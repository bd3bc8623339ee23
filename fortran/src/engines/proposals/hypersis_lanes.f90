!> The transitions of a model, grouped so that they can share clocks.
!>
!> Those of one *lane* go by the same compartments, weights and factors, and leave different compartments. A node is in
!> only one of these, so a lane need only tick at the greatest of their rates.
module hypersis_lanes
  use hypersis_kinds, only: ik, lk, dp
  use hypersis_model, only: model_t, most_compartments
  use hypersis_transition, only: on_its_own, rates_by_count
  implicit none (type, external)
  private
  public :: lane_t, find_lanes, is_uneven, lane_rates, source_rates, rank_patterns

  integer, parameter, public :: last_list = 5

  type :: lane_t
    logical :: own = .true.                  !! whether nodes make its transitions on their own
    integer(lk) :: by = 0, sources = 0
    integer(lk) :: logged = 0                !! the sources of infections
    logical :: weighted = .false.
    integer :: factors = 0                   !! a transition that has its factors, if there are any
    integer :: list = 0                      !! on the roster, where its one source *waits*; 0 if its clocks are in chunks
    integer :: transition(0:most_compartments - 1) = 0  !! from each compartment; 0 if there is none
    !> Compartments that it cannot tell apart have the same *code*, from 0, and the first of them stands for all.
    integer(ik) :: n_codes = 0
    integer(ik) :: code(0:most_compartments - 1) = 0, compartment(0:most_compartments - 1) = 0
  end type lane_t

contains

  !> On the roster, a compartment waits if it infects nobody, and has one way out on its own, at one rate.
  pure subroutine find_lanes(model, on_roster, lanes)
    type(model_t), intent(in) :: model
    logical, intent(in) :: on_roster
    type(lane_t), allocatable, intent(out) :: lanes(:)

    type(lane_t), allocatable :: found(:)
    logical :: possible(size(model%transitions)), own(size(model%transitions)), waits
    integer :: t, l, n

    allocate (found(size(model%transitions)))
    possible = model%transitions%possible(2)
    own = model%transitions%kind == on_its_own
    n = 0
    do t = 1, size(model%transitions)
      if (.not. possible(t)) cycle
      associate (each => model%transitions(t), rows => model%transitions)
        waits = on_roster .and. own(t) .and. .not. allocated(each%factors) .and. all(found(:n)%list < last_list) .and. &
                count(possible .and. own .and. rows%source == each%source) == 1 .and. &
                .not. any(possible .and. .not. own .and. btest(rows%by, each%source))
        l = merge(n + 1, 1, waits)
        do while (l <= n)
          if (takes(found(l), t)) exit
          l = l + 1
        end do
        if (l > n) found(l) = lane_t(own(t), merge(0_lk, each%by, own(t)), 0, 0, each%weighted, &
                                     merge(t, 0, allocated(each%factors)), merge(count(found(:n)%list > 0) + 1, 0, waits))
        found(l)%transition(each%source) = t
        found(l)%sources = ibset(found(l)%sources, each%source)
        if (each%logged) found(l)%logged = ibset(found(l)%logged, each%source)
        n = max(n, l)
      end associate
    end do
    allocate (lanes, source=found(:n))
    call give_codes(lanes, model%n_compartments)

  contains

    pure logical function takes(lane, row)
      type(lane_t), intent(in) :: lane
      integer, intent(in) :: row

      associate (each => model%transitions(row))
        takes = lane%list == 0 .and. .not. btest(lane%sources, each%source) .and. (lane%own .eqv. own(row)) .and. &
                (lane%own .or. lane%by == each%by) .and. (lane%weighted .eqv. each%weighted) .and. &
                (lane%factors > 0 .eqv. allocated(each%factors))
        if (takes .and. lane%factors > 0) takes = all(abs(each%factors - model%transitions(lane%factors)%factors) <= 0)
      end associate
    end function takes

  end subroutine find_lanes

  elemental subroutine give_codes(lane, n_compartments)
    type(lane_t), intent(inout) :: lane
    integer(ik), intent(in) :: n_compartments

    integer(ik) :: c

    do c = 0, n_compartments - 1
      associate (known => lane%compartment(:lane%n_codes - 1))
        lane%code(c) = findloc([lane%transition(known) == lane%transition(c) .and. &
                                (btest(lane%by, known) .eqv. btest(lane%by, c)), .true.], .true., dim=1, kind=ik) - 1_ik
      end associate
      if (lane%code(c) < lane%n_codes) cycle
      lane%compartment(lane%n_codes) = c
      lane%n_codes = lane%n_codes + 1_ik
    end do
  end subroutine give_codes

  elemental logical function is_uneven(lane)
    type(lane_t), intent(in) :: lane

    is_uneven = lane%weighted .or. lane%factors > 0
  end function is_uneven

  !> The rate of a member of a hyperedge of size n, before weights and factors, by the members in `by`, itself included.
  !> If the others do the sending, this is the share of each. A node on its own has the size 0.
  pure function source_rates(model, lane, source, n, sent) result(rates)
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    integer(ik), intent(in) :: source, n
    logical, intent(in) :: sent
    real(dp), allocatable :: rates(:)  !! from the count 0

    integer(ik) :: own, k

    allocate (rates(n + 1), source=0.0_dp)
    if (lane%transition(source) == 0) return
    associate (each => model%transitions(lane%transition(source)))
      own = int(ibits(lane%by, source, 1), ik)
      if (lane%own) rates = each%rate
      if (.not. lane%own) rates(own + 1:own + n) = rates_by_count(each, n - 1_ik)
    end associate
    do k = 2, merge(n - 1_ik, 0_ik, sent)
      rates(own + 1 + k) = rates(own + 1 + k)/k
    end do
  end function source_rates

  !> The greatest of `source_rates` over a lane, and the least count at which any is above 0.
  pure subroutine lane_rates(model, lane, n, sent, top, least)
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    integer(ik), intent(in) :: n
    logical, intent(in) :: sent
    real(dp), intent(out) :: top
    integer(ik), intent(out) :: least

    integer(ik) :: source

    top = 0
    least = n
    do source = 0, model%n_compartments - 1
      if (lane%transition(source) == 0) cycle
      associate (rates => source_rates(model, lane, source, n, sent))
        top = max(top, maxval(rates))
        if (any(rates > 0)) least = min(least, findloc(rates > 0, .true., dim=1, kind=ik) - 1_ik)
      end associate
    end do
  end subroutine lane_rates

  !> A *pattern* has the code of each of n members for a digit. In each, this puts the members in order of falling rate.
  pure subroutine rank_patterns(model, lane, n, rates, positions)
    type(model_t), intent(in) :: model
    type(lane_t), intent(in) :: lane
    integer(ik), intent(in) :: n
    real(dp), allocatable, intent(out) :: rates(:, :)         !! by pattern and rank, both from 0
    integer(ik), allocatable, intent(out) :: positions(:, :)  !! of those members, from 0

    real(dp) :: by_count(0:n, 0:lane%n_codes - 1), left(n)
    integer(ik) :: codes(n), pattern, j, counted

    allocate (rates(0:lane%n_codes**n - 1, 0:n - 1), positions(0:lane%n_codes**n - 1, 0:n - 1))
    do j = 0, lane%n_codes - 1
      by_count(:, j) = source_rates(model, lane, lane%compartment(j), n, .false.)
    end do
    do pattern = 0, lane%n_codes**n - 1
      counted = 0
      do j = 1, n
        codes(j) = mod(pattern/lane%n_codes**(j - 1), lane%n_codes)
        counted = counted + int(ibits(lane%by, lane%compartment(codes(j)), 1), ik)
      end do
      left = by_count(counted, codes)
      do j = 0, n - 1
        positions(pattern, j) = maxloc(left, dim=1, kind=ik) - 1_ik
        rates(pattern, j) = left(positions(pattern, j) + 1)
        left(positions(pattern, j) + 1) = -1
      end do
    end do
  end subroutine rank_patterns

end module hypersis_lanes
