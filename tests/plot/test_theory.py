"""The lines of a theory, against the closed forms of the mean field with links and triangles."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import pyhypersis as hs
from pyhypersis.theory import GAME, HyperdegreeMeanField, MeanField

FOLD = (0.75, 1 / 3)  # at lambda(2) = 2.25: 2 sqrt(lambda(2)) - lambda(2), and 1 - 1 / sqrt(lambda(2))
GRAPH = hs.generators.degrees_by_order(60, {1: 4, 2: 3}, seed=1)


def homogeneous(rate=1.0, triangles=2.25):
    return MeanField({1: rate, 2: triangles}, theta="all")


def by_degree(rate=1.0, triangles=2.25):
    return HyperdegreeMeanField({1: 1}, {1: rate, 2: triangles}, theta="all")


SOLVERS = pytest.mark.parametrize("solver", [homogeneous, by_degree])


def points(ax, linestyle):
    return np.concatenate([line.get_xydata() for line in ax.lines if line.get_linestyle() == linestyle])


def distance(found, point):
    return np.abs(found - point).max(axis=1).min()


def assert_only_true_states(ax, triangles=2.25):
    for linestyle, sign in (("-", 1), ("--", -1)):
        rate, rho = points(ax, linestyle).T
        np.testing.assert_allclose(rho * ((1 - rho) * (rate + triangles * rho) - 1), 0, atol=1e-7)
        slope = (1 - 2 * rho) * rate + triangles * rho * (2 - 3 * rho) - 1
        assert (sign * slope < 1e-6).all()


@SOLVERS
@pytest.mark.parametrize("values", [None, [0.51, 0.93, 1.31], [1.31, 0.93, 0.51], [0.1, 1.7]])
def test_the_branches_meet_at_the_fold_and_at_the_threshold(solver, values, ax):
    table = solver().branch() if values is None else hs.theory.curve(solver, values)
    hs.plot.theory(table, ax)
    for meeting in (FOLD, (1, 0)):
        assert max(distance(points(ax, linestyle), meeting) for linestyle in ("-", "--")) < 2e-3
    assert_only_true_states(ax)
    assert max(np.abs(np.diff(line.get_ydata())).max() for line in ax.lines) < 0.025
    assert values is None or table["value"].unique().tolist() == values


@SOLVERS
def test_branches_whose_fold_is_out_of_range_are_not_joined(solver, ax):
    hs.plot.theory(solver(triangles=9).branch(), ax)
    assert_only_true_states(ax, triangles=9)
    assert max(np.abs(np.diff(line.get_ydata())).max() for line in ax.lines) < 0.025


def test_a_function_that_knows_only_the_given_values_still_has_a_curve(ax):
    solvers = {value: homogeneous(value) for value in (0.5, 0.8, 0.9, 1.5)}
    hs.plot.theory(hs.theory.curve(solvers.__getitem__, list(solvers)), ax)
    assert set(points(ax, "-")[:, 0]) == set(solvers)


@pytest.mark.parametrize("table", [homogeneous().branch(), hs.theory.curve(homogeneous, [0.5, 0.9, 1.3])])
def test_a_rescaled_table_is_drawn_with_nothing_of_its_old_scale(table, ax):
    hs.plot.theory(table.assign(value=table["value"] + 100), ax)
    assert min(points(ax, "-")[:, 0]) > 100
    assert ax.get_xlabel() == "parameter"


@SOLVERS
@pytest.mark.parametrize(("low", "high"), [(0.8, 0.9), (None, 2), (0.9, None), (3, 500), (0.1, 0.2)])
def test_a_branch_keeps_to_its_range_and_reaches_its_ends(solver, low, high, ax):
    table = solver().branch(low=low, high=high)
    assert table["value"].between(low or 0, high or np.inf).all()
    for end in filter(None, [low, high]):
        endemic = solver(end).fixed_points().iloc[1:]
        found = table[table["value"] == end]
        np.testing.assert_allclose(found["prevalence"], endemic["prevalence"], atol=1e-9)
        assert found["stable"].tolist() == endemic["stable"].tolist()
    if high:
        assert hs.plot.theory(table, ax).dataLim.intervalx.tolist() == [low or 0, high]


def test_a_range_that_runs_backwards_is_refused():
    with pytest.raises(hs.HypersisError, match="high must be at least"):
        homogeneous().branch(low=2, high=1)


@SOLVERS
def test_a_whole_branch_does_not_stretch_the_axis(solver, ax):
    assert solver().branch()["value"].max() > 50
    assert 1.2 < hs.plot.theory(solver().branch(), ax).get_xlim()[1] < 2
    ax.clear()
    table = hs.sweep(GRAPH, lambda rate: hs.SIS(rate / 4, "all"), [0.8, 0.9], t_relax=1, t_average=1, seed=1)
    before = hs.plot.phase_diagram(table, ax).get_xlim()
    assert hs.plot.theory(solver().branch(), ax).get_xlim() == pytest.approx(before)


def test_no_healthy_state_is_drawn_where_there_is_none(ax):
    model = hs.SIS.from_rate(lambda size, infected: 0.01 if size == 3 else infected)
    assert hs.plot.theory(MeanField.from_hypergraph(GRAPH, model).branch(), ax).lines[0].get_ydata().min() > 0.02
    assert len(ax.lines) == 1


@pytest.mark.parametrize("solver", [MeanField, HyperdegreeMeanField, GAME])
def test_a_trajectory_is_drawn_over_a_simulation(solver, ax):
    model, times = hs.SIS(0.3), [0, 1, 2]
    hs.simulate(GRAPH, model, times, initial=0.5, seed=1).plot(ax)
    line = solver.from_hypergraph(GRAPH, model).trajectory(0.5, times)
    hs.plot.theory(line, ax)
    np.testing.assert_array_equal(ax.lines[-1].get_xydata(), line.reset_index()[["time", "prevalence"]])
    assert ax.get_xlabel() == "time"


def test_game_takes_the_rewiring_of_a_sweep(ax):
    model = hs.SIS(0.4)
    GAME.plot_curve(GRAPH, lambda _: model, [0.1, 1], ax, rewiring=lambda nu: hs.Rewiring(nu), initial=1)
    solvers = [GAME.from_hypergraph(GRAPH, model, rewiring=hs.Rewiring(rate)) for rate in (0.1, 1)]
    assert ax.lines[0].get_ydata().tolist() == [each.stationary(1)["prevalence"].item() for each in solvers]
    assert ax.get_xlabel() == r"$\nu$"
    with pytest.raises(hs.HypersisError, match="cannot describe rewiring"):
        MeanField.plot_curve(GRAPH, hs.SIS, [1], ax, rewiring=hs.Rewiring(1))


@pytest.mark.parametrize("make", [MeanField, lambda rates, **theta: HyperdegreeMeanField({1: 1}, rates, **theta)])
def test_a_threshold_that_nobody_chose_shows_and_warns_over_a_model_with_another(make, ax):
    def overlay(model, **theta):
        ax.clear()
        hs.plot.phase_diagram(hs.sweep(GRAPH, model, [0.5], t_relax=1, t_average=1, seed=1), ax)
        hs.plot.theory(hs.theory.curve(lambda rate: make({1: rate, 2: 1}, **theta), [0.5]), ax)

    with pytest.warns(hs.HypersisWarning, match="different thresholds"):
        overlay(hs.SIS)
    overlay(hs.SIS, theta="all")  # on purpose; a warning would be an error here
    overlay(lambda beta: hs.SIS(beta, "all"))
    assert 'theta is "all"' in repr(make({1: 1, 2: 1}).fixed_points())
    assert 'theta is "all"' in repr(make({1: 2, 2: 1}).stationary())
    assert "theta" not in repr(make({1: 1}).fixed_points())


def test_folds_say_which_rate_they_give():
    rescaled, plain = homogeneous().folds(), HyperdegreeMeanField({10: 1}, {2: 0.225}, theta="all").folds()
    assert (rescaled["value"].item(), plain["value"].item()) == pytest.approx((0.75, 0.075))
    assert "rescaled rate lambda(1)" in rescaled._repr_html_()
    assert "beta(1)" in plain._repr_html_()


def test_a_curve_keeps_its_picture_when_saved(ax, tmp_path):
    hs.save(table := hs.theory.curve(homogeneous, [0.5, 0.9]), tmp_path / "curve.zip")
    pd.testing.assert_frame_equal(back := hs.load(tmp_path / "curve.zip"), table)
    assert distance(points(hs.plot.theory(back, ax), "--"), FOLD) < 2e-3
    hs.save(table := MeanField({1: 1, 2: 2}).branch(), tmp_path / "branch.zip")
    pd.testing.assert_frame_equal(table, back := hs.load(tmp_path / "branch.zip"))
    assert back.attrs == table.attrs


def test_a_note_leaves_the_data_as_it_was():
    table = MeanField({1: 0.8, 2: 2.5}).fixed_points()
    assert table.melt().columns.tolist() == ["variable", "value"]
    assert "theta" not in table.to_csv()
    assert b"pyhypersis" not in pickle.dumps(table)
    pd.testing.assert_frame_equal(table, pickle.loads(pickle.dumps(table)))


def test_tables_print_what_their_mean_degree_counts():
    moving = hs.simulate(GRAPH, hs.SIS(0.5), t_max=1, rewiring=hs.Rewiring(1), seed=1)
    for table in (moving.mean_degree, GAME.from_hypergraph(GRAPH, hs.SIS(0.5)).trajectory(0.5, [0])):
        assert "counts the neighbours" in repr(table)
    assert "counts the hyperedges" in repr(GRAPH.summary())


def test_a_rescaled_branch_over_a_sweep_of_beta_warns(ax):
    def overlay(model, table):
        ax.clear()
        hs.plot.theory(
            table, hs.plot.phase_diagram(hs.sweep(GRAPH, model, [0.5, 1], t_relax=1, t_average=1, seed=1), ax)
        )

    branch = homogeneous().branch()
    with pytest.warns(hs.HypersisWarning, match="varies beta"):
        overlay(lambda beta: hs.SIS({1: beta, 2: 0.75}, "all"), branch)
    overlay(lambda beta: hs.SIS({1: beta, 2: 0.75}, "all"), branch.assign(value=branch["value"] / 4))
    overlay(lambda rescaled: hs.SIS({1: rescaled / 4, 2: 0.75}, "all"), branch)


@SOLVERS
def test_a_branch_with_no_range_starts_at_0(solver):
    start = solver(triangles=20).branch().query("stable").iloc[0]
    assert (start["value"], start["prevalence"]) == pytest.approx((0, (1 + np.sqrt(1 - 4 / 20)) / 2))


@pytest.mark.parametrize(
    "table",
    [
        hs.theory.curve(homogeneous, np.linspace(0.31, 1.51, 13), initial=1),
        MeanField({1: 1, 2: 1.065, 3: 0, 4: 5}, theta="all").branch().query("stable"),
        pd.concat([homogeneous(triangles=0).branch(), homogeneous(triangles=0.5).branch()]),
    ],
)
def test_no_line_bridges_a_jump(table, ax):
    assert max(np.abs(np.diff(line.get_ydata())).max(initial=0) for line in hs.plot.theory(table, ax).lines) < 0.15


def test_whole_numbers_are_not_refined_and_only_given_values_get_marks(ax):
    solvers = iter([MeanField({8: 3}, theta=theta) for theta in (1, 2, 3)])
    hs.plot.theory(hs.theory.curve(lambda _: next(solvers), [1.0, 2.0, 3.0]), ax)
    hs.plot.theory(hs.theory.curve(lambda theta: MeanField({8: 3}, theta=int(theta)), [1, 2, 3]), ax)
    assert set(points(ax, "-")[:, 0]) == {1, 2, 3}
    ax.clear()
    hs.plot.theory(hs.theory.curve(homogeneous, [0.5, 0.9]), ax, marker="o")
    assert {x for line in ax.lines for x in line.get_xdata()[line.get_markevery()]} == {0.5, 0.9}


def test_the_view_of_a_branch_ignores_rules_and_its_height_follows_its_width(ax):
    ax.axhline(0)
    ax.plot(*FOLD, "o")
    hs.plot.theory(homogeneous().branch(), ax)
    assert ax.get_xlim()[0] < 0 < 1.2 < ax.get_xlim()[1] < 2
    assert ax.get_ylim()[1] < 0.8
    ax.set_xlim(0, 5)
    assert ax.get_ylim()[1] > homogeneous(5).fixed_points()["prevalence"].max() > 0.85


def test_a_branch_from_a_file_is_cropped_but_not_one_that_the_user_cut(ax):
    branch = pd.read_csv(io.StringIO(homogeneous().branch().to_csv(index=False)))
    assert hs.plot.theory(branch, ax).get_xlim()[1] < 2
    ax.clear()
    assert hs.plot.theory(branch[branch["value"].between(1, 10)], ax).get_xlim()[1] > 9.9
