"""The least seed of a run has the law that the master equation gives it."""

from concurrent.futures import ProcessPoolExecutor
from itertools import combinations
from multiprocessing import get_context
from pathlib import Path

import exact
import numpy as np
import pandas as pd
import pytest
from chains import Chain

import pyhypersis as hs
from pyhypersis import Contagion, Model, Transition

pytestmark = pytest.mark.filterwarnings("ignore:in .* runs no seed gave")

EDGES, WEIGHTS = [(0, 1), (1, 2), (0, 2, 3), (3, 4, 5), (1, 2, 4, 5)], [0.5, 2.0, 1.0, 3.0, 0.7]
RULE = {"beta": {1: 0.5, 2: 2.5, 3: 3.0}, "theta": {1: 1, 2: 2, 3: 2}}
BY_NODE = dict(enumerate([0.3, 2, 1, 0.5, 1.5, 1]))
MODELS = {
    "thresholds": hs.SIS(**RULE),
    "a rising rate": hs.SIS.from_rate(lambda size, count: count**2 / size),
    "uneven": Model(Contagion("S", "I", weighted=True, susceptibility=BY_NODE, **RULE), Transition("I", "S", BY_NODE)),
}


def succeeds(chain, initial, time, goal):
    return float(chain.distributions([time], initial)[0] @ (chain.count("I") >= goal))


def assert_has_the_law(result, n_nodes, chances):
    least = np.rint(result.runs.fillna(2).to_numpy() * n_nodes)
    exact.assert_share([(least <= k).mean() for k in chances], np.array(list(chances.values())), len(least))


@pytest.mark.parametrize("name", MODELS)
def test_it_is_at_most_k_as_often_as_the_first_k_seeds_succeed(name):
    chain, order = Chain(6, EDGES, MODELS[name], weights=WEIGHTS), [4, 0, 4, 2, 5, 1]
    result = hs.critical_seed(chain.graph, chain.model, t_max=1.2, reach=0.5, runs=3000, order=order, seed=1)
    seeds = list(dict.fromkeys(order))
    assert_has_the_law(result, 6, {k: succeeds(chain, seeds[:k], 1.2, 3) for k in range(1, 7)})
    assert (result.mean, result.success) == (result.runs.mean(), result.runs.notna().mean())


def test_by_default_each_run_has_a_random_order():
    chain = Chain(6, EDGES, MODELS["thresholds"])
    result = hs.critical_seed(chain.graph, chain.model, t_max=1, reach=0.6, runs=3000, seed=1)
    chances = {k: np.mean([succeeds(chain, list(some), 1, 4) for some in combinations(range(6), k)]) for k in (1, 2, 4)}
    assert_has_the_law(result, 6, chances)


def test_refining_gives_what_one_pass_over_every_size_gives():
    graph, model = hs.generators.degrees_by_order(1000, {1: 4, 2: 6}, seed=1), hs.SIS({1: 0.2, 2: 0.9}, "all")
    refined, whole = (
        hs.critical_seed(graph, model, t_max=3, reach=0.1, runs=20, order=graph.nodes[:n], seed=1).runs
        for n in (1000, 126)
    )
    assert whole.nunique() > 10
    assert refined.where(refined <= 0.126).equals(whole)


def test_with_no_time_the_seed_is_the_goal_itself():
    graph = hs.generators.regular(20_000, 2, 2, seed=1)
    for goal in (1, 127, 7001, 20_000):
        assert hs.critical_seed(graph, hs.SIS(1), t_max=0, reach=goal / 20_000, runs=1).mean == goal / 20_000


def test_a_dense_hypergraph_tips_at_the_unstable_point_of_the_mean_field():
    # Its rates, 0.75 x + 2.5 x^2, are those of links and triangles among very many neighbours.
    model = hs.SIS.from_rate(lambda size, count: 0.75 * count / size + 2.5 * (count / size) ** 2)
    result = hs.critical_seed([range(3000)], model, t_max=30, reach=0.35, runs=20, seed=1)
    assert result.mean == pytest.approx(0.2, abs=4.5 * result.sem)
    assert result.sem < 0.01


def test_threads_executors_checkpoints_and_files_give_the_same_result(tmp_path):
    def run(runs=40, **options):
        return hs.critical_seed(EDGES, MODELS["thresholds"], t_max=1, reach=0.5, runs=runs, seed=1, **options)

    usual = run(jobs=1)
    run(25, checkpoint=tmp_path / "work")
    usual.save(tmp_path / "seeds.zip")
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        others = [run(jobs=2), run(executor=pool), run(checkpoint=tmp_path / "work"), hs.load(tmp_path / "seeds.zip")]
    assert all(each.runs.equals(usual.runs) for each in others)
    with pytest.raises(hs.HypersisError, match="checkpoint"):
        run(checkpoint=tmp_path / "work", order=range(6))


def test_a_stored_result_opens():
    result = hs.load(Path(__file__).parents[2] / "files" / "critical-seed-2.zip")
    assert (result.runs.tolist(), result.mean, result.info["reach"]) == ([0.5, 0.5], 0.5, 0.5)


def test_runs_with_no_seed_are_counted_and_told():
    with pytest.warns(hs.HypersisWarning, match="in 5 of 5 runs no seed"):
        result = hs.critical_seed(EDGES, hs.SIS(0.01), t_max=100, reach=0.5, runs=5, seed=1)
    assert (result.success, np.isnan([result.mean, result.sem]).all()) == (0, True)
    assert result.plot().lines[0].get_ydata().max() == 0


def test_the_branch_has_a_row_for_each_value_and_goes_into_a_phase_diagram():
    graph, options = hs.Hypergraph([range(500)]), {"t_max": 5, "reach": 0.5, "runs": 10, "seed": 1}
    table = hs.unstable_branch(graph, lambda theta: hs.SIS(3.0, theta), [50, 150, 450], **options)
    assert table["mean"].tolist() == pytest.approx([0.1, 0.3, np.nan], abs=0.005, nan_ok=True)
    assert table["success"].tolist() == [1, 1, 0]
    assert hs.plot.unstable_branch(table).lines[0].get_xdata().tolist() == [50, 150]


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (hs.SIR(1), {}, "monotone"),
        (hs.DiscreteSIS(p_infect=0.5, p_recover=0.5), {}, "monotone"),
        (hs.SIS.from_rate(lambda size, count: count * (count < 2)), {}, "monotone"),
        (Model(Contagion("S", "I", beta=1), Transition("S", "I", 1), Transition("I", "S", 1)), {}, "monotone"),
        (hs.SIS(1), {"reach": 0}, "reach must"),
        (hs.SIS(1), {"reach": 25}, "reach must"),
        (hs.SIS(1), {"order": {1, 2}}, "sequence of labels"),
        (hs.SIS(1), {"order": "degree"}, "sequence of labels"),
        (hs.SIS(1), {"order": []}, "empty"),
        (hs.SIS(1), {"order": [1, 9]}, "order names unknown labels: 9"),
        (hs.SIS(1), {"order": pd.Series([3, 2], pd.Index([0, 1], name="node"))}, r"\.index"),
    ],
)
def test_what_has_no_least_seed_is_refused(model, options, message):
    with pytest.raises(hs.HypersisError, match=message):
        hs.critical_seed(EDGES, model, **{"t_max": 1, "reach": 0.5} | options)
