"""Where the runs of a sweep part ways, the table, the picture and the verdict show the branches that exist."""

import exact
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import pyhypersis as hs
from pyhypersis._runs._stationary import _points


def drawn(table):
    heights = np.concatenate([line.get_ydata() for line in hs.plot.phase_diagram(table, Figure().subplots()).lines])
    return np.sort(heights[np.isfinite(heights)].astype(float))


def test_survivors_have_a_mean_of_their_own_and_the_plot_shows_both_branches():
    options = {"n_initial": 60, "t_relax": 15, "t_average": 10, "runs": 40, "record_runs": True, "seed": 1}
    table = hs.sweep([range(400)], lambda beta: hs.SIS(beta, 60), [0.5], **options)
    [row], each = table.to_dict("records"), table.filter(like="run_").to_numpy()[0]
    assert 0.2 < row["survival"] < 0.8
    exact.assert_close(row["survivor_mean"], row["survivor_sem"], 1 / 3)
    assert (len(each), each.mean(), (each > 0).mean()) == pytest.approx((40, row["mean"], row["survival"]))
    assert each[each > 0].mean() == pytest.approx(row["survivor_mean"])
    assert np.isnan(row["upper_branch"])
    np.testing.assert_allclose(drawn(table), [0, row["survivor_mean"]])


def test_living_runs_may_split_too():
    def model(beta):
        return hs.SIS.from_rate(lambda _, count: 0.25 if count < 230 else beta)

    table = hs.sweep([range(800)], model, [4.0], n_initial=230, t_relax=5, t_average=5, runs=30, seed=1)
    assert table["survival"].item() == 1
    np.testing.assert_allclose(table[["lower_branch", "upper_branch"]].iloc[0], [0.2, 0.8], atol=0.02)
    np.testing.assert_allclose(drawn(table), [0.2, 0.8], atol=0.02)


@pytest.mark.parametrize("options", [{"initial": (0.001, 1.0), "runs": 8}, {"initial": 0.001, "continuation": True}])
def test_runs_that_die_by_chance_are_no_branch(options, monkeypatch):
    monkeypatch.setattr(_points, "_BUDGET", 0)  # so that no wide error hides a false gap
    graph, rates = hs.generators.regular(2000, 20, 2, seed=1), np.linspace(0.04, 0.075, 8)
    for seed in range(5):
        table = hs.sweep(graph, hs.SIS, rates, t_relax=50, t_average=20, seed=seed, **options)
        assert (table["survival"] < 1).any()
        assert hs.bistable_interval(table) is None


@pytest.mark.parametrize(
    "options", [{"initial": (0.01, 1.0)}, {"continuation": True}, {"initial": (0.005, 1.0), "runs": 8}]
)
def test_the_hyperblob_has_a_hysteresis_loop(options):
    # Once active, the blob alone holds half the nodes infected, which is above its threshold of 30%.
    graph, values = hs.generators.hyperblob(2000, 6, seed=1), [0.05, 0.1, 0.15, 0.4, 0.5]

    def model(beta):
        return hs.SIS({1: beta, 1999: 1.0}, {1: 1, 1999: 600})

    table = hs.sweep(graph, model, values, t_relax=30, t_average=10, seed=1, **options)
    assert hs.bistable_interval(table) == (0.05, 0.15)


def test_branches_that_differ_by_noise_or_by_drift_alone_are_not_bistable():
    table = pd.DataFrame({"initial": [0.1, 1.0], "value": 1, "mean": [0.2, 0.4], "sem": 0.1})
    assert hs.bistable_interval(table) is None
    assert hs.bistable_interval(table.assign(sem=0.01)) == (1, 1)
    with pytest.warns(hs.HypersisWarning, match="still drift"):
        assert hs.bistable_interval(table.assign(sem=0.01, drifting=[True, False])) is None
