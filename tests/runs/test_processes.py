import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import exact
import numpy as np
import pandas as pd
import pytest
from cases import KERNELS, quietly, random_edges

import pyhypersis as hs
from pyhypersis._runs._series import _job, _simulate
from pyhypersis._runs._stationary import _job as _window_job
from pyhypersis._runs._stationary import _points

EDGES = random_edges(120, {25: 2, 3: 40, 2: 100, 10: 3, 70: 1})
GRAPH = hs.Hypergraph(list({frozenset(e): e for e in EDGES}.values()), range(120), weights=None)
WEIGHTED = hs.Hypergraph(GRAPH.edges(), range(120), weights=np.arange(GRAPH.n_edges) % 5 / 2)
SETTINGS = {
    "table": (hs.SIS.power_law(0.3, 0.5), {}),
    "table on the list": (hs.SIS.power_law(0.3, 0.5), {"algorithm": "rate-classes"}),
    "table on the roster": (hs.SIS.power_law(0.3, 0.5), {"algorithm": "roster"}),
    "spontaneous": (hs.SIS.from_rate(lambda n, i: 1e-4 * n + 0.5 * (i == 1)), {}),
    "weighted": (hs.SIS(0.4, weighted=True), {}),
    "node-based": (hs.SIS.from_node_rates(lambda k, j: 2 * j / (k + 1)), {}),
    "SIR": (hs.SIR(0.3), {"record_infections": True}),
    "SIRS": (hs.SIRS(0.3, waning=0.3), {"reactivate": True}),
    "adaptive": (hs.SIS(0.5), {"rewiring": hs.Rewiring(3, 0.5, 1, 1)}),
    "steps": (hs.DiscreteSIS(p_infect=0.2, p_recover=0.4, theta="any"), {}),
}
UNEVEN = pd.Series(2.0 ** (np.arange(120) % 9 - 6) * (np.arange(120) % 7 > 0))
SEIRS = hs.Model(
    hs.Contagion("S", "E", by="I", beta=0.6, weighted=True, susceptibility=UNEVEN),
    hs.Contagion("I", "R", by=["I", "R"], rate=lambda size, count: 0.3 * count / size),
    hs.Transition("E", "I", 2),
    hs.Transition("I", "R", UNEVEN + 0.2),
    hs.Transition("R", "S", 0.7),
)
LANGUAGE = {
    "SEIRS": (SEIRS, {"record_infections": True, "record_states": True}),
    "adaptive SEIR": (hs.SEIR(0.5, incubation=1), {"rewiring": hs.Rewiring(3, 0.5, 1, 1), "record_infections": True}),
    "SIR in steps": (hs.DiscreteSIR(p_infect=0.2, p_recover=0.4, theta="any"), {"record_states": True}),
}


def tables(result):
    found = {
        name: value
        for name, value in ((name, getattr(result, name)) for name in list(vars(result)))
        if isinstance(value, pd.DataFrame | pd.Series)
    }
    found |= {"compartments": result.compartments, "compartments_sem": result.compartments_sem}
    return found | ({"states": result.states} if result._states else {})


def assert_same(first, second):
    assert first.info == second.info
    assert tables(first).keys() == tables(second).keys()
    for name, table in tables(first).items():
        assert table.equals(getattr(second, name)), name


@pytest.mark.parametrize("initial", [0.02, 0.7])
@pytest.mark.parametrize("name", SETTINGS | LANGUAGE)
def test_a_run_does_not_depend_on_those_before_it_or_on_pauses(name, initial, monkeypatch, tmp_path):
    model, options = (SETTINGS | LANGUAGE)[name]
    options = {"times": [1, 6], "runs": 16, "initial": initial, "seed": 7, **options}
    together = hs.simulate(WEIGHTED, model, jobs=1, **options)
    monkeypatch.setattr(_job, "BUDGET", 1.0)
    assert_same(hs.simulate(WEIGHTED, model, jobs=16, checkpoint=tmp_path, **options), together)
    assert_same(hs.simulate(WEIGHTED, model, checkpoint=tmp_path, **options), together)
    together.save(tmp_path / "result.zip")
    assert_same(hs.load(tmp_path / "result.zip"), together)


def simulation(**options):
    start = {"E": 0.1, "I": [3, 4], "R": 0.2}
    result = hs.simulate(WEIGHTED, SEIRS, [1, 3], initial=start, runs=6, seed=1, **LANGUAGE["SEIRS"][1], **options)
    return result, lambda result: list(tables(result).values())


def stationary_state(**options):
    state = hs.quasistationary(WEIGHTED, SEIRS, t_relax=2, t_average=10, runs=4, activity=True, seed=1, **options)
    return state, lambda state: [state.summary(), state.activity, state.distribution]


def continuation(**options):
    def model(waning):
        return hs.Model(*SEIRS.transitions[:-1], hs.Transition("R", "S", waning))

    options |= {"t_relax": 1, "t_average": 2, "initial": [{"E": 0.1, "R": [5]}], "runs": 4, "continuation": True}
    return hs.sweep(WEIGHTED, model, [0.2, 1], seed=1, **options), lambda table: [table]


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.mark.filterwarnings("ignore::pyhypersis.HypersisWarning")
@pytest.mark.parametrize("job", [simulation, stationary_state, continuation])
def test_a_written_model_gives_the_same_wherever_it_ran_and_was_kept(job, pool, monkeypatch, tmp_path):
    monkeypatch.setattr(_points, "_BUDGET", 1e5)
    here, parts = job(jobs=1)
    hs.save(here, tmp_path / "result.zip")
    others = [hs.load(tmp_path / "result.zip"), job(executor=pool)[0]]
    monkeypatch.setattr(_window_job, "BUDGET", 1e3)
    others += [job(jobs=jobs, checkpoint=tmp_path / "pieces")[0] for jobs in (3, 1)]
    for other in others:
        assert all(a.equals(b) for a, b in zip(parts(here), parts(other), strict=True))


@pytest.mark.parametrize("algorithm", KERNELS)
def test_a_function_that_is_a_threshold_runs_as_one_on_every_engine(algorithm):
    options = {"t_max": 3, "runs": 3, "seed": 1, "algorithm": algorithm}
    as_function = hs.simulate(GRAPH, hs.SIS.from_rate(lambda size, infected: 0.5 * (infected >= 2)), **options)
    assert as_function.runs.equals(hs.simulate(GRAPH, hs.SIS(0.5, 2), **options).runs)


def test_a_function_is_tabulated_once():
    calls = []
    hs.simulate([[1, 2], [3, 4], [1, 2, 3]], hs.SIS.from_rate(lambda *given: calls.append(given) or 1), [5], runs=50)
    assert calls == [(2, 0), (2, 1), (3, 0), (3, 1), (3, 2)]


@pytest.mark.parametrize("algorithm", ["auto", "ga"])
def test_the_log_names_each_hyperedge_in_proportion_to_its_rate(algorithm):
    graph, runs = hs.Hypergraph({"trio": ["=a", "b", "c"], 7: ["=a", "b"]}), 3000
    options = {"initial": ["=a", "c"], "runs": runs, "seed": 1, "algorithm": algorithm, "record_infections": True}
    result = hs.simulate(graph, hs.SIR({1: 3, 2: 1}, alpha=0), [0.01], **options)
    seeds, caught = (result.infections[result.infections["edge"].isna() == flag] for flag in (True, False))
    assert (seeds["time"].max(), set(seeds["node"]), len(seeds)) == (0, {"=a", "c"}, 2 * runs)
    assert (set(caught["node"]), caught["run"].tolist()) == ({"b"}, list(range(runs)))
    exact.assert_share([(caught["edge"] == 7).mean(), (caught["time"] > 0.25).mean()], [0.75, np.exp(-1)], runs)


def test_a_long_log_is_whole_and_in_order():
    graph = hs.generators.regular(100_000, 3, 3, seed=1)
    result = hs.simulate(graph, hs.SIR(2), [1], n_initial=10, runs=2, seed=1, record_infections=True)
    by_run = result.infections.groupby("run")
    assert by_run["node"].nunique().tolist() == by_run.size().tolist() == result.outbreak_sizes.tolist()
    assert result.outbreak_sizes.min() > 90_000
    assert by_run["time"].is_monotonic_increasing.all()
    assert (by_run["time"].max() < result.extinction_times).all()
    pairs = result.infections.dropna().astype({"edge": int}).merge(graph.to_pandas())
    assert len(pairs) == len(result.infections) - 20


@pytest.mark.parametrize("algorithm", ["auto", "ga"])
def test_rewiring_keeps_the_memberships_and_leaves_the_callers_hypergraph(algorithm):
    graph = hs.Hypergraph({f"g{k}": [f"n{v}" for v in edge] for k, edge in enumerate(random_edges(30, {5: 8, 3: 8}))})
    before, moves = list(graph.edges()), hs.Rewiring(3, 0.5, 2, 1, max_size=6)
    result = hs.simulate(graph, hs.SIS(1), [0, 3], rewiring=moves, runs=2, seed=1, algorithm=algorithm)
    finals = [result.final_graph(run) for run in (0, 1)]
    assert list(graph.edges()) == before != list(finals[0].edges()) != list(finals[1].edges())
    assert finals[0].edge_ids.equals(graph.edge_ids)
    assert finals[0].degrees().sum(axis=1).equals(graph.degrees().sum(axis=1))
    sizes = np.array([len(edge) for final in finals for edge in final.edges()])
    assert result.size_distribution.loc[3].tolist() == pytest.approx(np.bincount(sizes, minlength=7)[1:] / 32)
    assert result.mean_degree["mean"][3] == pytest.approx(sizes @ (sizes - 1) / 2 / graph.n_nodes)
    assert result.size_distribution.loc[0].tolist() == [0, 0, 0.5, 0, 0.5, 0]


def test_an_adaptive_outbreak_runs_to_its_end_or_says_that_it_may_have_none():
    options = {"times": [0.01], "initial": 0.1, "seed": 1, "rewiring": hs.Rewiring(0.1)}
    result = hs.simulate(GRAPH, hs.SIR.from_node_rates(lambda k, j: 1.0 * j, lambda k, j: 1.0), **options)
    assert result.outbreak_sizes.item() > 100
    with pytest.warns(hs.HypersisWarning, match="not all final"):
        hs.simulate(GRAPH, hs.SIR(1, alpha=0), **options)


def test_only_the_first_runs_keep_large_hypergraphs(monkeypatch):
    monkeypatch.setattr(_simulate, "MOST_BYTES", 4 * len(GRAPH._arrays.members) * 3)
    result = hs.simulate(GRAPH, hs.SIS(1), [1], rewiring=hs.Rewiring(1), runs=130, seed=1)
    assert result.final_graph(2).n_nodes == 120
    with pytest.raises(hs.HypersisError, match="only the first 3 runs"):
        result.final_graph(3)


def test_a_sweep_varies_the_rewiring():
    graph = hs.generators.regular(2000, 3, 4, seed=1)
    options = {"t_relax": 10, "t_average": 5, "seed": 1, "initial": 0.2}
    table = hs.sweep(
        graph, lambda _: hs.SIS(0.3), [0, 30], rewiring=lambda rate: hs.Rewiring(rate, max_size=9), **options
    )
    assert (table["mean"][0] > 0.2, table["mean"][1], table["mean_degree"][0]) == (True, 0, 9)
    assert table["mean_degree"][1] > 9


@pytest.mark.parametrize(
    ("name", "algorithm", "message"),
    [
        ("table", "hb-ioga", "a table of rates exactly. Use 'auto' or 'uniformized' or 'roster' or 'rate"),
        ("spontaneous", "roster", "with nobody infected"),
        ("weighted", "outward", "weights exactly. Use 'auto' or 'uniformized' or 'roster' or 'rate-classes'"),
        ("node-based", "nb-oga", "node-based rates"),
        ("SIRS", "outward", "immunity"),
        ("adaptive", "uniformized", "rewiring"),
    ],
)
def test_an_engine_refuses_what_it_cannot_run_and_names_one_that_can(name, algorithm, message):
    model, options = SETTINGS[name]
    with pytest.raises(hs.HypersisError, match=message):
        hs.simulate(WEIGHTED, model, [1], algorithm=algorithm, **options)


def run(model, graph=GRAPH, **options):
    return hs.simulate(graph, model, [1], **options)


def average(model, **options):
    return hs.quasistationary(GRAPH, model, t_relax=1, t_average=1, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: hs.SIS.from_rate(0.5), r"function of \(size, infected\)"),
        (lambda: hs.SIS.from_rate(lambda infected: 1), r"function of \(size, infected\)"),
        (lambda: hs.SIS.power_law(1, 2, theta=2), "theta has no meaning"),
        (lambda: hs.SIS.from_node_rates(max, weighted=True), "belong to hyperedges"),
        (lambda: hs.SIRS(1, waning=-1), "waning must not be negative"),
        (lambda: hs.Rewiring(1, accuracy=2), "accuracy must be at most 1"),
        (lambda: run(hs.SIS.from_rate(lambda n, i: i - 1)), r"rate\(2, 0\) must not be negative"),
        (lambda: run(hs.SIS.from_rate(lambda n, i: 1 / i)), r"rate\(2, 0\) failed: ZeroDivision"),
        (lambda: run(hs.SIS(1, healing=lambda n, i: np.nan)), r"healing\(2, 1\) must be finite"),
        (lambda: run(hs.SIS(1, weighted=True)), "has no weights"),
        (lambda: run(hs.SIS(1, weighted=True), hs.Hypergraph({"e": [1, 2]}, weights=[-1])), "hyperedge 'e' has -1"),
        (lambda: run(hs.SIS(1), rewiring=0.5), "must be a Rewiring"),
        (lambda: run(hs.SIS(1), rewiring=hs.Rewiring(1, max_size=5)), "at least 70"),
        (lambda: run(hs.SIS({2: 1}), [[1, 2, 3]], rewiring=hs.Rewiring(1)), "no value for order 1"),
        (lambda: run(SETTINGS["spontaneous"][0], reactivate=True), "never dies out"),
        (lambda: run(SETTINGS["node-based"][0], record_states=True).active_edges, "threshold upwards"),
        (lambda: run(hs.SIS(1)).final_graph(), "did not change"),
        (lambda: run(hs.SIR(1), reactivate=True), "immune for good"),
        (lambda: average(hs.DiscreteSIS(p_infect=0.5, p_recover=1)), "dies in one step"),
        (lambda: average(hs.SIR(1)), "no stationary state"),
        (lambda: average(hs.SIS(1), rewiring=hs.Rewiring(1)), 'use method="reactivation"'),
        (lambda: hs.theory.GAME.from_hypergraph(GRAPH, hs.SIR(1)), "infected again"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(hs.HypersisError, match=message):
        call()


@pytest.mark.parametrize("name", [name for name in SETTINGS if name not in ("weighted", "adaptive")])
def test_a_hypergraph_without_hyperedges_only_recovers(name):
    model, options = SETTINGS[name]
    result = hs.simulate(quietly([], 50), model, [0, 100], seed=1, **options)
    assert result.prevalence["mean"].tolist() == [1, 0.02 * (name == "SIRS")]
