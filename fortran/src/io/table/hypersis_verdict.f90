!> Whether the columns of a table look like draws from one set of nodes, and if not, what else they are.
!>
!> The two that are most alike are taken for nodes, and each other one is held against them. Where the table could still
!> be an edge list, that is only a *doubt*.
module hypersis_verdict
  use hypersis_kinds, only: lk, dp
  use hypersis_profile, only: column_t, profile_t, mixed, most_columns
  use hypersis_values, only: bracketed, dated, fractional, natural, signed, word
  implicit none (type, external)
  private
  public :: verdict_t, judge, has_time_elsewhere

  !> What a column can be but nodes.
  integer, parameter, public :: nodes = 0, clock = 1, dates = 2, fractions = 3, numbers = 4, few_values = 5, keywords = 6, &
                                attributes = 7, ids = 8, others = 9, strangers = 10

  type :: verdict_t
    integer :: pair(2) = 0                  !! the columns that are surest to be nodes, or nodes and groups
    logical :: two_mode = .false.           !! whether those are two different sets
    integer :: holds(most_columns) = nodes
    logical :: certain = .false.            !! whether it cannot be an edge list
    logical :: ticks = .false.              !! whether it has a clock whose round steps chance cannot explain
  end type verdict_t

contains

  pure type(verdict_t) function judge(profile, headed) result(verdict)
    type(profile_t), intent(in) :: profile
    logical, intent(in) :: headed  !! whether the columns have unknown names, which makes two sets likelier

    logical :: certain
    integer :: c

    verdict%pair = 2
    if (.not. profile%ragged) verdict%pair = likest_pair(profile)
    ! In t i j Ci Cj, the classes may be more alike than the people.
    if (verdict%pair(1) > 3 .and. profile%columns(2)%shared(3) > 0 .and. is_clock(profile, 1, [2, 3])) verdict%pair = [2, 3]
    if (any(profile%columns(verdict%pair)%sampled == 0)) verdict%pair = 1
    do c = 1, profile%n
      if (any(verdict%pair == c) .or. profile%columns(c)%sampled == 0) cycle
      call judge_column(profile, c, verdict%pair, verdict%holds(c), certain)
      verdict%certain = verdict%certain .or. certain
      associate (column => profile%columns(c))
        if (verdict%holds(c) == clock .and. column%sorted .and. column%step >= 10 .and. column%distinct > 50) verdict%ticks = .true.
      end associate
    end do
    if (profile%ragged) return
    verdict%two_mode = are_two_sets(profile, verdict%pair(1), verdict%pair(2), merge(2, 12, headed))
    if (count(verdict%holds(:profile%n) == nodes) > 2) verdict%two_mode = .false.  ! each hyperedge has one of each sort
    if (verdict%holds(1) == ids) verdict%two_mode = .false.
  end function judge

  !> Whether a table that is known to hold contacts cannot well have the usual order, t i j.
  pure logical function has_time_elsewhere(profile, verdict) result(elsewhere)
    type(profile_t), intent(in) :: profile
    type(verdict_t), intent(in) :: verdict

    associate (columns => profile%columns, pair => verdict%pair)
      elsewhere = all(verdict%holds(1) /= [clock, dates]) .and. &
                  (columns(1)%kind == word .or. any(verdict%holds == dates) .or. verdict%ticks .or. &
                   pair(1) == 1 .and. pair(2) <= 3 .and. columns(1)%shared(pair(2)) > 4*columns(2)%shared(3) + 1)
    end associate
  end function has_time_elsewhere

  pure function likest_pair(profile) result(pair)
    type(profile_t), intent(in) :: profile
    integer :: pair(2)

    integer, parameter :: plain(*) = [mixed, natural, word]  ! the kinds that labels usually have
    real(dp) :: likeness, best, second
    integer :: a, b

    associate (variety => profile%columns(:profile%n)%variety)
      second = maxval(variety, [(a /= maxloc(variety, dim=1), a=1, profile%n)])
    end associate
    best = -huge(best)
    pair = [1, 2]
    do a = 1, profile%n
      do b = a + 1, profile%n
        associate (one => profile%columns(a), other => profile%columns(b), shared => profile%columns(a)%shared(b))
          likeness = real(shared, dp)/(one%distinct + other%distinct - shared)*log(2.0_dp + shared)
          if (one%clashes(b) > 0) likeness = likeness/2
          if (one%kind == other%kind) likeness = likeness + 0.02_dp
          if (min(one%least, other%least) >= 0) likeness = likeness + 0.01_dp*(min(one%greatest, other%greatest) + 1.0_dp) &
                                                           /(max(one%greatest, other%greatest) + 1.0_dp)
          likeness = likeness - 1e-3_dp*(3*(b - a) + a)
          if (all(one%kind /= plain) .or. all(other%kind /= plain)) then
            likeness = likeness - merge(100, 200, one%kind == other%kind .and. shared > 0 .or. &
                                        any(one%kind == plain) .or. any(other%kind == plain))
          end if
          if (profile%n_rows >= 8 .and. 4*min(one%variety, other%variety) <= min(second, 80.0_dp)) likeness = likeness - 30
        end associate
        if (likeness > best) pair = [a, b]
        best = max(best, likeness)
      end do
    end do
  end function likest_pair

  pure subroutine judge_column(profile, c, pair, holds, certain)
    type(profile_t), intent(in) :: profile
    integer, intent(in) :: c, pair(2)
    integer, intent(out) :: holds
    logical, intent(out) :: certain

    integer, parameter :: by_kind(natural:word) = [numbers, numbers, fractions, dates, attributes, others]
    logical :: alien, few

    associate (column => profile%columns(c), known => profile%columns(pair), n_rows => profile%n_rows)
      ! Of another kind. Words and whole numbers can both name nodes, so they must be well apart too.
      alien = column%kind /= mixed .and. all(known%kind /= column%kind) .and. n_rows > merge(1, 0, column%kind == word)
      if (any(column%kind == [natural, word])) alien = alien .and. all(known%kind /= mixed) .and. all(column%shared(pair) == 0)
      if (column%kind == natural) alien = alien .and. n_rows > 1 .and. all(known%kind == word .or. known%kind == bracketed)
      if (column%kind == signed) alien = alien .and. n_rows > 1 .and. all(known%negatives == 0)
      if (profile%ragged .and. column%kind /= fractional) alien = alien .and. n_rows >= 4 .and. 2*known(1)%sampled >= n_rows
      few = has_few_values(profile, c, pair)
      holds = nodes
      certain = .false.
      if (is_clock(profile, c, pair)) then
        holds = clock
        certain = profile%n <= 5 .and. (c == 1 .and. column%sorted .or. &
                                        outgrows(column, known(1), known(2)) .and. any(c == [1, profile%n]))
      else if (c == 1 .and. numbers_the_rows(profile, alien .or. stands_apart(profile, c, pair))) then
        holds = ids
      else if (alien) then
        holds = by_kind(column%kind)
        if (holds == others .and. 2*column%distinct < n_rows .and. column%distinct <= 20) holds = keywords
        certain = all(holds /= [others, keywords]) .or. holds == keywords .and. column%distinct <= 4
        if (column%kind == natural) certain = .not. profile%ragged .and. profile%n <= 5
        if (column%kind == signed) certain = 2*column%distinct <= n_rows
        if (column%kind == natural .and. c == 1 .and. .not. profile%ragged) holds = clock
      else if (few) then
        holds = merge(keywords, few_values, column%kind == word)
      else if (stands_apart(profile, c, pair)) then
        holds = strangers
      end if
    end associate
  end subroutine judge_column

  !> Weights, ratings and classes take far fewer values than nodes do. So do hubs where members are sorted, or come first.
  pure logical function has_few_values(profile, c, pair) result(few)
    type(profile_t), intent(in) :: profile
    integer, intent(in) :: c, pair(2)

    real(dp) :: usual
    integer(lk) :: clashes

    associate (column => profile%columns(c), known => profile%columns(pair), apart => profile%columns(c)%elsewhere == 0)
      usual = minval(known%variety)
      clashes = sum(column%clashes(pair))/merge(2, 1, pair(1) == pair(2))
      few = 4*column%variety <= usual .and. column%variety <= 20 .and. column%sampled >= 6*column%variety + 6 .and. &
            3*column%distinct <= 2*minval(known%distinct)
      if (column%distinct == 1) few = few .and. any(known%distinct < profile%n_rows)
      if (profile%in_order) few = few .and. apart .and. c > 1 .and. .not. profile%ragged
      if (c == 1 .or. profile%ragged .and. profile%shortest <= 2) few = few .and. (clashes > 0 .or. apart .and. column%distinct > 1)
      ! A member twice in a row is a sign of its own, if the other columns never do that.
      if (profile%columns(merge(4 - c, pair(1), profile%ragged))%clashes(pair(2)) > 0) return
      few = few .or. clashes >= merge(2, 4, 1.3_dp*column%variety <= usual)
    end associate
  end function has_few_values

  pure logical function outgrows(column, one, other)
    type(column_t), intent(in) :: column, one, other

    outgrows = 2*column%elsewhere < column%distinct .and. min(one%least, other%least) >= 0 .and. &
               merge(column%greatest, column%least, column%sorted)/10 >= max(one%greatest, other%greatest)
  end function outgrows

  !> Being sorted is no proof, since edge lists often are. But their first members are nodes like the others.
  pure logical function is_clock(profile, c, pair)
    type(profile_t), intent(in) :: profile
    integer, intent(in) :: c, pair(2)

    integer(lk) :: largest
    integer :: k
    logical :: apart, mix, round

    largest = maxval(profile%columns%greatest, [(k /= c, k=1, most_columns)])
    is_clock = .false.
    associate (column => profile%columns(c), known => profile%columns(pair), n_rows => profile%n_rows)
      if (column%least < 0 .or. n_rows < 2 .or. profile%ragged) return
      if (profile%in_order .and. column%greatest/2 <= largest .and. column%step < 10 .and. column%elsewhere > 0) return
      is_clock = outgrows(column, known(1), known(2)) .and. (column%distinct >= 3 .or. c == 1 .and. column%sorted)
      if (is_clock .or. .not. column%sorted .or. column%distinct < 2) return
      apart = 2*column%elsewhere < column%distinct
      mix = known(1)%shared(pair(2)) > 0
      round = mod(column%least, max(column%step, 1_lk)) == 0
      ! It runs past the nodes; or it ticks in round steps; or a few values, never nodes, each head several rows; or a
      ! row has its value twice.
      is_clock = (apart .and. n_rows > merge(2, 20, c == 1) .and. all(known%least >= 0) .and. column%greatest/2 > largest) &
                 .or. (column%step >= 10 .and. (column%distinct > 50 .or. apart .and. round) &
                       .and. (mix .or. column%distinct < n_rows) .and. (apart .or. .not. profile%in_order)) &
                 .or. (column%elsewhere == 0 .and. column%distinct >= 5 .and. 2*column%distinct <= n_rows .and. mix) &
                 .or. (n_rows >= 5 .and. sum(column%clashes(pair)) > 0 .and. known(1)%clashes(pair(2)) == 0)
      if (column%distinct == n_rows .and. column%step == 1 .and. column%least <= 1 .and. c == 1) is_clock = .false.
    end associate
  end function is_clock

  !> Two other columns share many of their labels, and this one far fewer. With sorted members it must share none,
  !> and lie outside them, unlike the inner nodes of a chain.
  pure logical function stands_apart(profile, c, pair)
    type(profile_t), intent(in) :: profile
    integer, intent(in) :: c, pair(2)

    associate (column => profile%columns(c), one => profile%columns(merge(4 - c, pair(1), profile%ragged)), &
               other => profile%columns(pair(2)))
      associate (shared => one%shared(pair(2)), fewer => min(one%distinct, other%distinct))
        stands_apart = shared >= 8 .and. 4*shared >= fewer .and. column%distinct >= 8 .and. &
                       5*real(column%elsewhere, dp)/column%distinct < real(shared, dp)/max(one%distinct, other%distinct)
        if (profile%in_order .or. profile%ragged) stands_apart = shared >= 8 .and. 4*shared >= fewer .and. column%elsewhere == 0
        if (profile%in_order .and. c > pair(1) .and. c < pair(2)) stands_apart = .false.
      end associate
      if (.not. profile%ragged) return
      ! Links among lone nodes have no two other columns. And a few rows are enough to show a timestamp.
      if (pair(2) == 1) stands_apart = .false.
      if (profile%n_rows >= 3 .and. min(one%least, other%least) >= 0) then
        stands_apart = stands_apart .or. column%least/1000 > max(one%greatest, other%greatest)
      end if
    end associate
  end function stands_apart

  !> Whether the first column names the hyperedges: each of its labels has one row, and is no member like the others.
  pure logical function numbers_the_rows(profile, unlike)
    type(profile_t), intent(in) :: profile
    logical, intent(in) :: unlike  !! whether that much is known

    associate (column => profile%columns(1), n_rows => profile%n_rows)
      numbers_the_rows = column%distinct == n_rows .and. any(column%kind == [natural, word])
      if (.not. numbers_the_rows .or. unlike) return
      numbers_the_rows = column%sorted .and. column%least <= 1 .and. column%greatest == column%least + n_rows - 1 .and. &
                         (n_rows >= 5 .and. sum(column%clashes) > 0 .or. &
                          n_rows >= 20 .and. .not. profile%in_order .and. (profile%ragged .or. 2*column%elsewhere < n_rows))
    end associate
  end function numbers_the_rows

  !> They share next to nothing, though each repeats itself; or each is numbered from the start, to a different end.
  pure logical function are_two_sets(profile, a, b, repeats)
    type(profile_t), intent(in) :: profile
    integer, intent(in) :: a, b, repeats  !! the last is how many it takes

    associate (two => profile%columns([a, b]), shared => profile%columns(a)%shared(b), n_rows => profile%n_rows)
      are_two_sets = 50*shared <= minval(two%distinct) .and. minval(two%distinct) > 1 .and. &
                     (2*n_rows - sum(two%distinct) >= repeats + 20*shared .or. &
                      n_rows >= 4 .and. two(1)%kind /= two(2)%kind .and. all(two%kind /= mixed))
      if (any(two%least < 0 .or. two%least > 1) .or. profile%in_order) return
      are_two_sets = are_two_sets .or. all(10*two%distinct >= 9*two%greatest) .and. minval(two%distinct) >= 5 .and. &
                     10*minval(two%greatest) + 40 <= 9*maxval(two%greatest) .and. n_rows > maxval(two%greatest)  ! no tree
    end associate
  end function are_two_sets

end module hypersis_verdict
