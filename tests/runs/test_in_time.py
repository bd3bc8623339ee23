"""Schedules, durations and contacts in use: where runs are made and kept, and what refuses them."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import exact
import numpy as np
import pandas as pd
import pytest
from cases import quietly, random_edges
from scipy import stats

import pyhypersis as hs
from pyhypersis import Contagion, Model, Schedule, Transition

EDGES = random_edges(60, {2: 100, 3: 30, 9: 2})
STATIC = quietly(EDGES, 60)
# Every tenth is long enough to rest.
CONTACTS = hs.TemporalHypergraph([(k % 7, k % 7 + (2 if k % 10 else 500), edge) for k, edge in enumerate(EDGES)])


def gamma(beta, shape=2):
    return Model(Contagion("S", "I", beta=beta), Transition("I", "S", duration=stats.gamma(shape, scale=0.5)))


def in_turns(model):
    return lambda beta: Schedule({0: model(beta), 1: model(beta / 4)}, period=1.5)


PROCESSES = {
    "a Schedule": (STATIC, in_turns(hs.SIS)),
    "a duration": (STATIC, gamma),
    "a temporal hypergraph": (CONTACTS, hs.SIS),
    "all three": (CONTACTS.looped(), in_turns(gamma)),
}
WINDOW = {"t_relax": 5, "t_average": 5}
each_process = pytest.mark.parametrize("name", PROCESSES)
each_kind = pytest.mark.parametrize("name", list(PROCESSES)[:3])


class Shipping:
    """An executor that passes everything through pickle, as one with other processes does."""

    def __init__(self, pool):
        self.pool = pool

    def submit(self, function, *arguments):
        shipped = pickle.dumps((function, arguments))

        def run():
            function, arguments = pickle.loads(shipped)
            return pickle.loads(pickle.dumps(function(*arguments)))

        return self.pool.submit(run)


def simulated(name, **options):
    graph, family = PROCESSES[name]
    recorded = {"record_states": True, "record_infections": True}
    return hs.simulate(graph, family(0.6), [1, 4], **{"runs": 12, "initial": 0.2, "seed": 1, **recorded, **options})


def assert_same(first, second):
    for table in ("runs", "states", "infections", "compartments"):
        pd.testing.assert_frame_equal(getattr(first, table), getattr(second, table))


@each_process
def test_threads_and_executors_change_nothing(name):
    alone = simulated(name, jobs=1)
    assert_same(alone, simulated(name, jobs=3))
    with ThreadPoolExecutor(2) as pool:
        assert_same(alone, simulated(name, executor=pool))
        assert_same(alone, simulated(name, executor=Shipping(pool)))


@each_process
def test_a_checkpoint_resumes_and_grows_to_the_same_result(name, tmp_path):
    simulated(name, runs=5, checkpoint=tmp_path)
    (tmp_path / "piece-000002.npz").unlink()
    assert_same(simulated(name, checkpoint=tmp_path), simulated(name))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ((STATIC, gamma(1)), (STATIC, gamma(1, shape=3))),
        ((STATIC, Schedule({0: hs.SIS(1), 1: hs.SIS(2)})), (STATIC, Schedule({0: hs.SIS(1), 2: hs.SIS(2)}))),
        ((STATIC, Schedule({0: hs.SIS(1), 1: hs.SIS(2)})), (STATIC, Schedule({0: hs.SIS(1), 1: hs.SIS(2)}, 3))),
        ((STATIC, Schedule({0: hs.SIS(1), 1: hs.SIS(2)})), (STATIC, Schedule({0: hs.SIS(0.5), 1: hs.SIS(2)}))),
        ((STATIC, Schedule({0: gamma(1), 1: gamma(1)})), (STATIC, Schedule({0: gamma(1), 1: gamma(1, shape=3)}))),
        ((CONTACTS, hs.SIS(1)), (CONTACTS.looped(), hs.SIS(1))),
        tuple((hs.TemporalHypergraph([(0, end, [1, 2])]), hs.SIS(1)) for end in (1, 2)),
    ],
)
def test_a_checkpoint_knows_a_job_that_differs_only_in_time(first, second, tmp_path):
    hs.simulate(*first, [1], seed=1, checkpoint=tmp_path)
    with pytest.raises(hs.HypersisError, match=r"another (model|hypergraph)"):
        hs.simulate(*second, [1], seed=1, checkpoint=tmp_path)


@each_process
def test_a_saved_result_loads_the_same(name, tmp_path):
    result = simulated(name)
    result.save(tmp_path / "result.zip")
    loaded = hs.load(tmp_path / "result.zip")
    assert_same(result, loaded)
    assert loaded.info == result.info


@each_process
@pytest.mark.filterwarnings("ignore:the prevalence still drifts")
def test_a_plain_sweep_is_the_time_average_of_runs_wherever_it_is_made(name, tmp_path):
    (graph, family), options = PROCESSES[name], {"initial": 0.5, "runs": 200, "seed": 1}

    def swept(**where):
        return hs.sweep(graph, family, [0.2, 0.7], t_relax=0.5, t_average=3, **options, **where)

    table = swept(jobs=1)
    pd.testing.assert_frame_equal(table, swept(jobs=3, checkpoint=tmp_path))
    times = 0.5 + 3 * (np.arange(150) + 0.5) / 150
    means = pd.DataFrame([hs.simulate(graph, family(beta), times, **options).runs.mean() for beta in (0.2, 0.7)])
    errors = np.sqrt(2) * means.sem(axis=1)
    exact.assert_close(table["mean"].to_numpy(), errors, means.mean(axis=1).to_numpy())


@each_kind
@pytest.mark.parametrize(
    "analysis",
    [
        lambda graph, family: hs.quasistationary(graph, family(1), **WINDOW),
        lambda graph, family: hs.lifetime(graph, family(1)),
        lambda graph, family: hs.critical_seed(graph, family(1), t_max=5, reach=0.5),
        lambda graph, family: hs.sweep(graph, family, [1, 2], method="history", **WINDOW),
        lambda graph, family: hs.sweep(graph, family, [1, 2], continuation=True, **WINDOW),
        lambda graph, family: hs.sweep(graph, family, [1, 2], coupled=True, **WINDOW),
    ],
)
def test_an_analysis_of_a_process_without_memory_refuses_with_the_reason(analysis, name):
    with pytest.raises(hs.HypersisError, match=rf"{name} makes it depend on time|static"):
        analysis(*PROCESSES[name])


@each_kind
@pytest.mark.parametrize("theory", [hs.theory.GAME, hs.theory.MeanField, hs.theory.HyperdegreeMeanField])
def test_so_does_a_theory(theory, name):
    graph, family = PROCESSES[name]
    with pytest.raises(hs.HypersisError, match=r"needs constant rates|static"):
        theory.from_hypergraph(graph, family(1))


@pytest.mark.parametrize("name", ["a Schedule", "a duration"])
@pytest.mark.parametrize(("theory", "structure"), [(hs.theory.MMCA, STATIC), (hs.theory.second_order, {1: 4})])
def test_a_theory_in_steps_needs_constant_rates(theory, structure, name):
    with pytest.raises(hs.HypersisError, match="needs constant rates"):
        theory(structure, PROCESSES[name][1](1))


def test_mmca_needs_a_static_hypergraph():
    with pytest.raises(hs.HypersisError, match="static"):
        hs.theory.MMCA(CONTACTS, hs.DiscreteSIS(p_infect=0.2, p_recover=0.3))


@each_kind
@pytest.mark.parametrize("algorithm", ["auto", "timed", "ga"])
def test_rewiring_is_refused(name, algorithm):
    with pytest.raises(hs.HypersisError, match=r"[Rr]ewiring"):
        simulated(name, rewiring=hs.Rewiring(1), algorithm=algorithm)


@pytest.mark.parametrize("algorithm", ["auto", "timed", "ga"])
@pytest.mark.parametrize("model", [hs.DiscreteSIS(p_infect=0.2, p_recover=0.3), hs.SIS.from_node_rates(lambda k, j: j)])
def test_contacts_refuse_discrete_time_and_node_based_rates(model, algorithm):
    with pytest.raises(hs.HypersisError, match=r"discrete time|node-based"):
        hs.simulate(CONTACTS, model, [1], algorithm=algorithm)
