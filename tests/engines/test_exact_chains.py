"""Each process beyond the critical-mass rule, against its exact chain."""

import exact
import numpy as np
import pandas as pd
import pytest
from cases import quietly, random_edges
from chains import Process
from scipy import linalg, sparse
from scipy.sparse.linalg import expm_multiply

import pyhypersis as hs

TIMES = (0.1, 0.7, 2.5)
TABLED = ("auto", "uniformized", "rate-classes", "ga")
EDGES = ((0, 1), (0, 1, 2), (2, 3, 4, 5), (1, 4), (0, 1, 3, 4, 5))
LARGE = (tuple(range(10)), tuple(range(1, 10)), (0, 2, 3, 5, 6, 8, 9), (0, 9), (1, 2, 7))
GROUPS = ((0, 1, 2), (2, 3), (3, 4))


def bumpy(size, infected):
    return [0, 0.9, 0.1, 2.0, 0, 0.6][infected % 6] * 3 / size


def healing(size, infected):
    return 0.2 * (infected == 1) + 1.2 * (infected == 3) / size


def superlinear(size, infected):
    return 0.35 * infected**1.7


NODE_RATES = (lambda k, j: 2.5 * j / (k + 1) + 0.3 * (j == 2), lambda k, j: 0.5 + 0.3 * j + 0.05 * k)
PROCESSES = {
    "not monotone": Process("IISSSS", EDGES, bumpy, algorithms=(*TABLED, "roster")),
    "large": Process("ISISSSISSI", LARGE, bumpy, algorithms=(*TABLED, "roster")),
    "falling back to 0": Process("ISSSSI", EDGES, lambda n, i: 2.0 * (i == 1), algorithms=("auto",)),
    "only spontaneous": Process("ISSSSS", EDGES, lambda n, i: 0.5 * (i == 0), algorithms=("auto",)),
    "spontaneous": Process("SSSSSS", EDGES, lambda n, i: 0.05 * (n > 2) + 0.3 * i, algorithms=TABLED),
    "healing": Process("IISISS", EDGES, superlinear, 0.4, healing, algorithms=TABLED),
    "large with healing": Process("ISISSSISSI", LARGE, bumpy, 0.7, healing, algorithms=TABLED),
    "large and spontaneous": Process("SSSSSSSSSS", LARGE, lambda n, i: 0.02 + 0.1 * (i % 3), 2.0, algorithms=TABLED),
    "weighted": Process("ISSSSI", EDGES[::-1], superlinear, 1.0, healing, (0.01, 7.0, 0, 1.5, 0.3)),
    "node-based": Process("IISSSSS", EDGES, node_rates=NODE_RATES),
    "node-based and spontaneous": Process("SSSSSSS", EDGES, node_rates=(lambda k, j: 0.1 + 0.2 * j, NODE_RATES[1])),
    "SIR": Process("ISSSSS", EDGES, superlinear, 1.0, healing, waning=0),
    "SIRS": Process("ISSSSI", EDGES, bumpy, 1.5, waning=0.8),
    "node-based SIRS": Process("ISSSSI", EDGES, node_rates=NODE_RATES, waning=1.3),
    "adaptive": Process("IISSS", GROUPS, superlinear, rewiring=hs.Rewiring(1.5, 0.6, 1, 0.7, 3)),
    "adaptive at scale 2": Process(
        "IIISS", GROUPS, bumpy, 0.5, healing, (2, 1, 0.5), rewiring=hs.Rewiring(4, 0.9, 2, 2, 4)
    ),
    "adaptive and node-based": Process("IISSS", GROUPS, node_rates=NODE_RATES, rewiring=hs.Rewiring(2, 0.3, 1, 1, 4)),
    "adaptive SIRS": Process("IISS", ((0, 1, 2), (2, 3)), superlinear, waning=0.5, rewiring=hs.Rewiring(2, 0, 1, 1, 4)),
}


@pytest.mark.parametrize(
    ("name", "algorithm"), [(name, a) for name, case in PROCESSES.items() for a in case.algorithms]
)
def test_the_process_follows_its_master_equation(name, algorithm):
    case, runs = PROCESSES[name], 1000 if algorithm == "ga" else 30_000
    n, chances = len(case.start), case.distributions(TIMES)
    options = {"runs": runs, "seed": 1, "algorithm": algorithm, "record_states": True, **case.options}
    result = hs.simulate(case.graph, case.model, TIMES, **options)
    prevalence = case.values(lambda nodes, _: nodes.count("I") / n)
    exact.assert_mean(result.prevalence["mean"], chances, prevalence, runs)
    exact.assert_mean((result.runs**2).mean(axis=1), chances, prevalence**2, runs)
    exact.assert_share(result.prevalence["survival"], chances @ (prevalence > 0), runs)
    by_node = chances[1] @ case.values(lambda nodes, _: [now == "I" for now in nodes])
    exact.assert_share(np.bincount(result.infected.query("time == 0.7")["node"], minlength=n) / runs, by_node, runs)
    if "spontaneous" in name:
        assert result.extinction_times.isna().all()
    else:
        exact.assert_share(
            [(result.extinction_times <= 0.4).mean()], case.distributions([0.4]) @ (prevalence == 0), runs
        )
    if case.waning is not None:
        exact.assert_mean(result.recovered["mean"], chances, case.values(lambda nodes, _: nodes.count("R") / n), runs)
    if case.waning == 0:
        final = np.bincount(case.values(lambda nodes, _: nodes.count("R")).astype(int), case.distributions([60])[0])
        exact.assert_share(np.bincount(result.outbreak_sizes, minlength=n + 1) / runs, final, runs)
    if case.rewiring:
        degree = case.values(lambda _, edges: sum(len(edge) * (len(edge) - 1) for edge in edges) / n)
        exact.assert_mean(result.mean_degree["mean"], chances, degree, runs)
        pairs = case.values(lambda _, edges: np.mean([len(edge) == 2 for edge in edges]))
        exact.assert_mean(result.size_distribution[2], chances, pairs, runs)


@pytest.mark.parametrize("algorithm", TABLED[:3])
def test_a_giant_hyperedge_with_a_table_follows_its_birth_and_death_chain(algorithm):
    size, runs, count = 40, 10_000, np.arange(41)
    up = np.array([bumpy(2, i) + 0.2 * (i > 0) for i in count]) * (size - count)
    down = np.array([0.5 + healing(1, i % 4) for i in count]) * count
    rates = np.diag(up[:-1], 1) + np.diag(down[1:], -1) - np.diag(up + down)
    model = hs.SIS.from_rate(lambda _, i: bumpy(2, i) + 0.2 * (i > 0), 0.5, healing=lambda _, i: healing(1, i % 4))
    result = hs.simulate([range(size)], model, TIMES, n_initial=3, runs=runs, seed=1, algorithm=algorithm)
    exact.assert_mean(result.prevalence["mean"], exact.evolve(rates, count == 3, TIMES), count / size, runs)


@pytest.mark.parametrize(
    "model", [hs.SIRS.power_law(0.15, 0.7, waning=0.5, healing=healing), hs.SIS.from_node_rates(*NODE_RATES)]
)
def test_large_hyperedges_that_grow_and_shrink_match_the_reference(model):
    graph, moves = quietly(random_edges(24, {2: 4, 3: 2, 18: 2}), 24), hs.Rewiring(2, 0.2, 2, 1, max_size=22)
    options = {"times": [0.3, 1.2], "initial": 0.4, "rewiring": moves, "seed": 1}
    kernel = hs.simulate(graph, model, runs=4000, **options)
    reference = hs.simulate(graph, model, runs=250, algorithm="ga", **options)
    exact.assert_same_mean(kernel.prevalence, reference.prevalence)
    exact.assert_same_mean(kernel.mean_degree, reference.mean_degree)


def test_auto_is_exact_with_a_table_while_it_switches_in_both_directions():
    ring = tuple((v, (v + 1) % 8) for v in range(8))
    case = Process("ISSSSSSS", (*ring, (0, 1, 2), (4, 5, 6)), lambda n, i: 0.9 * i if n == 2 else [0, 0.1, 150.0][i])
    times, runs = np.arange(1, 13) * 0.75, 20_000
    result = hs.simulate(case.graph, case.model, times, runs=runs, seed=5, **case.options)
    assert min(result.info["switches_to_clock"], result.info["switches_to_list"]) > 1000
    exact.assert_mean(
        result.prevalence["mean"], case.distributions(times), case.values(lambda v, _: v.count("I") / 8), runs
    )


@pytest.mark.filterwarnings("ignore:the prevalence still drifts")
@pytest.mark.parametrize(
    ("name", "algorithm"),
    [
        ("healing", "uniformized"),
        ("healing", "rate-classes"),
        ("node-based", "auto"),
        ("SIRS", "auto"),
        ("spontaneous", "uniformized"),
        ("spontaneous", "rate-classes"),
    ],
)
def test_history_gives_the_leading_eigenvector(name, algorithm):
    case = PROCESSES[name]
    infected = case.values(lambda nodes, _: nodes.count("I"))
    kept = (infected > 0) | (name == "spontaneous")
    values, vectors = linalg.eig(case.chain[1].toarray()[np.ix_(kept, kept)].T)
    vector = vectors[:, values.real.argmax()].real
    options = {"t_relax": 500, "t_average": 5000, "algorithm": algorithm, **case.options}
    table = pd.concat(hs.quasistationary(case.graph, case.model, seed=k, **options).summary() for k in range(16))
    found = np.array([table["mean"] * len(case.start), 1 / table["lifetime"]])
    exact.assert_close(
        found.mean(1), found.std(1, ddof=1) / 4, [vector @ infected[kept] / vector.sum(), -values.real.max()]
    )


def test_reactivation_runs_an_adaptive_process():
    case = PROCESSES["adaptive"]
    states, rates = case.chain
    infected, numbers = case.values(lambda nodes, _: nodes.count("I")), {state: k for k, state in enumerate(states)}
    alive, landing = np.flatnonzero(infected), sparse.eye_array(len(states), format="lil")
    for dead in np.flatnonzero(infected == 0):
        for v in range(5):
            landing[dead, numbers["S" * v + "I" + "S" * (4 - v), states[dead][1]]] = 1 / 5
    system = (rates @ landing)[alive][:, alive].T
    chances = expm_multiply(system * 100, 1.0 * (alive == 0))
    assert np.abs(system @ chances).sum() < 1e-9  # stationary
    options = {"t_relax": 100, "t_average": 5000, "runs": 16, "seed": 1, "method": "reactivation", **case.options}
    state = hs.quasistationary(case.graph, case.model, **options)
    exact.assert_close(state.mean, state.sem, chances @ infected[alive] / 5)


@pytest.mark.parametrize(
    ("rule", "coupled"),
    [(superlinear, True), (lambda n, i: 0.4 * min(i, 2), True), (bumpy, False), (lambda n, i: 0.1 + 0.1 * i, False)],
)
def test_a_sweep_shares_one_run_only_where_the_model_is_monotone(rule, coupled):
    cases = {v: Process("ISISSSISSI", LARGE, lambda n, i, v=v: v * rule(n, i)) for v in (0.1, 0.3, 0.7)}
    options = {"t_relax": 0.5, "t_average": 1, "runs": 2000, "seed": 1, "initial": [[0, 2, 6, 9]]}
    table = hs.sweep(cases[0.1].graph, lambda v: cases[v].model, list(cases), **options)
    assert table.attrs["coupled"] == coupled
    nodes, weights = np.polynomial.legendre.leggauss(6)
    means = [
        weights / 2 @ c.distributions(1 + nodes / 2) @ c.values(lambda v, _: v.count("I") / 10) for c in cases.values()
    ]
    exact.assert_close(table["mean"], table["sem"], means)


def test_a_sweep_of_sir_gives_attack_rates():
    case = PROCESSES["SIR"]
    table = hs.sweep(case.graph, lambda _: case.model, [0], t_relax=0, t_average=60, initial=[[0]], runs=3000, seed=1)
    final = case.distributions([60])[0] @ case.values(lambda nodes, _: nodes.count("R") / 6)
    exact.assert_close(table["attack_rate"], table["attack_rate_sem"], final)


def test_a_continuation_carries_immunity_along():
    # At one value throughout, the way down goes on where the way up ended. Spontaneous infection rules out restarts.
    case = Process("IIIIII", EDGES, lambda n, i: 0.1 + 0.5 * i, 2.0, waning=0.2)
    options = {"t_relax": 1, "t_average": 1e-4, "initial": 1.0, "runs": 3000, "seed": 1, "continuation": True}
    table = hs.sweep(case.graph, lambda _: case.model, [0], **options)
    exact.assert_close(
        table["mean"], table["sem"], case.distributions([1, 2]) @ case.values(lambda v, _: v.count("I") / 6)
    )
