"""Each process beyond the critical-mass rule, against its exact chain."""

from itertools import combinations

import exact
import numpy as np
import pandas as pd
import pytest
from cases import copies_of, quietly, random_edges
from chains import Chain, one_group

import pyhypersis as hs

TIMES = (0.1, 0.7, 1.5)
TABLE_KERNELS = ("auto", "uniformized", "rate-classes", "timed")
TABLED = (*TABLE_KERNELS, "ga")  # the reference treats a large hyperedge as it does a small one
EDGES = ((0, 1), (0, 1, 2), (2, 3, 4, 5), (1, 4), (0, 1, 3, 4, 5))
LARGE = (tuple(range(10)), tuple(range(1, 10)), (0, 2, 3, 5, 6, 8, 9), (0, 9), (1, 2, 7))
GROUPS = ((0, 1, 2), (2, 3), (3, 4))
CROWDED = tuple(edge for size in (2, 3, 4, 5) for edge in combinations(range(8), size))  # 98 for each node


def bumpy(size, infected):
    return [0, 0.9, 0.1, 2.0, 0, 0.6][infected % 6] * 3 / size


def healing(size, infected):
    return 0.2 * (infected == 1) + 1.2 * (infected == 3) / size


def superlinear(size, infected):
    return 0.35 * infected**1.7


def process(start, edges, model, algorithms=("auto", "ga"), **options):
    """The chain, the nodes that are infected at the start, and the engines to try."""
    return Chain(len(start), edges, model, **options), [v for v, now in enumerate(start) if now == "I"], algorithms


NODE_RATES = (lambda k, j: 2.5 * j / (k + 1) + 0.3 * (j == 2), lambda k, j: 0.5 + 0.3 * j + 0.05 * k)
sis = hs.SIS.from_rate
PROCESSES = {
    "not monotone": process("IISSSS", EDGES, sis(bumpy), (*TABLED, "roster")),
    "large": process("ISISSSISSI", LARGE, sis(bumpy), (*TABLE_KERNELS, "roster")),
    "falling back to 0": process("ISSSSI", EDGES, sis(lambda n, i: 2.0 * (i == 1)), ["auto"]),
    "only spontaneous": process("ISSSSS", EDGES, sis(lambda n, i: 0.5 * (i == 0)), ["auto"]),
    "spontaneous": process("SSSSSS", EDGES, sis(lambda n, i: 0.05 * (n > 2) + 0.3 * i), TABLED),
    "healing": process("IISISS", EDGES, sis(superlinear, 0.4, healing=healing), TABLED),
    "large with healing": process("ISISSSISSI", LARGE, sis(bumpy, 0.7, healing=healing), TABLE_KERNELS),
    "large and spontaneous": process("SSSSSSSSSS", LARGE, sis(lambda n, i: 0.02 + 0.1 * (i % 3), 2.0), TABLE_KERNELS),
    "weighted": process(
        "ISSSSI", EDGES[::-1], sis(superlinear, healing=healing, weighted=True), weights=(0.01, 7.0, 0, 1.5, 0.3)
    ),
    "crowded": process("ISSSSSSI", CROWDED, sis(lambda n, i: 0.01 * n * (i == 1)), ["rate-classes"]),
    "crowded and node-based": process("ISSSSSSI", CROWDED, hs.SIS.from_node_rates(lambda k, j: j / 99), ["auto"]),
    "node-based": process("IISSSSS", EDGES, hs.SIS.from_node_rates(*NODE_RATES)),
    "node-based and spontaneous": process(
        "SSSSSSS", EDGES, hs.SIS.from_node_rates(lambda k, j: 0.1 + 0.2 * j, NODE_RATES[1])
    ),
    "SIR": process("ISSSSS", EDGES, hs.SIR.from_rate(superlinear, healing=healing)),
    "SIRS": process("ISSSSI", EDGES, hs.SIRS.from_rate(bumpy, 1.5, waning=0.8)),
    "node-based SIRS": process("ISSSSI", EDGES, hs.SIRS.from_node_rates(*NODE_RATES, waning=1.3)),
    "adaptive": process("IISSS", GROUPS, sis(superlinear), rewiring=hs.Rewiring(1.5, 0.6, 1, 0.7, 3)),
    "adaptive at scale 2": process(
        "IIISS",
        GROUPS,
        sis(bumpy, 0.5, healing=healing, weighted=True),
        weights=(2, 1, 0.5),
        rewiring=hs.Rewiring(4, 0.9, 2, 2, 4),
    ),
    "adaptive and node-based": process(
        "IISSS", GROUPS, hs.SIS.from_node_rates(*NODE_RATES), rewiring=hs.Rewiring(2, 0.3, 1, 1, 4)
    ),
    "adaptive SIRS": process(
        "IISS", GROUPS[:2], hs.SIRS.from_rate(superlinear, waning=0.5), rewiring=hs.Rewiring(2, 0, 1, 1, 4)
    ),
}


@pytest.mark.parametrize(("name", "algorithm"), [(name, a) for name, case in PROCESSES.items() for a in case[2]])
def test_the_process_follows_its_master_equation(name, algorithm):
    (chain, initial, _), runs = PROCESSES[name], 1000 if algorithm == "ga" else 30_000
    n, chances, prevalence = chain.n_nodes, chain.distributions(TIMES, initial), chain.prevalence
    options = {"runs": runs, "seed": 1, "algorithm": algorithm, "record_states": True, "rewiring": chain.rewiring}
    result = hs.simulate(chain.graph, chain.model, TIMES, initial=initial, **options)
    exact.assert_mean(result.prevalence["mean"], chances, prevalence, runs)
    exact.assert_mean((result.runs**2).mean(axis=1), chances, prevalence**2, runs)
    exact.assert_share(result.prevalence["survival"], chances @ (prevalence > 0), runs)
    by_node = chances[1] @ chain.infected
    exact.assert_share(np.bincount(result.infected.query("time == 0.7")["node"], minlength=n) / runs, by_node, runs)
    if "spontaneous" in name:
        assert result.extinction_times.isna().all()
    else:
        died = chain.distributions([0.4], initial) @ (prevalence == 0)
        exact.assert_share([(result.extinction_times <= 0.4).mean()], died, runs)
    if "SIR" in name:
        exact.assert_mean(result.recovered["mean"], chances, chain.count("R") / n, runs)
    if name == "SIR":
        final = np.bincount(chain.count("R"), chain.distributions([60], initial)[0])
        exact.assert_share(np.bincount(result.outbreak_sizes, minlength=n + 1) / runs, final, runs)
    if chain.rewiring:
        sizes = np.array([list(map(len, edges)) for _, edges in chain.states])
        exact.assert_mean(result.mean_degree["mean"], chances, (sizes * (sizes - 1)).sum(axis=1) / n, runs)
        exact.assert_mean(result.size_distribution[2], chances, (sizes == 2).mean(axis=1), runs)


@pytest.mark.parametrize("algorithm", TABLE_KERNELS)
def test_a_giant_hyperedge_with_a_table_follows_its_birth_and_death_chain(algorithm):
    model = sis(lambda _, i: bumpy(2, i) + 0.2 * (i > 0), 0.5, healing=lambda _, i: healing(1, i % 4))
    chain, runs = one_group(40, model), 10_000
    result = hs.simulate(chain.graph, model, TIMES, n_initial=3, runs=runs, seed=1, algorithm=algorithm)
    exact.assert_mean(result.prevalence["mean"], chain.distributions(TIMES, n_initial=3), chain.prevalence, runs)


@pytest.mark.parametrize(
    "model", [hs.SIRS.power_law(0.15, 0.7, waning=0.5, healing=healing), hs.SIS.from_node_rates(*NODE_RATES)]
)
def test_large_hyperedges_that_grow_and_shrink_match_the_reference(model):
    graph, moves = quietly(random_edges(24, {2: 4, 3: 2, 18: 2}), 24), hs.Rewiring(2, 0.2, 2, 1, max_size=22)
    options = {"times": [0.3, 0.8], "initial": 0.4, "rewiring": moves, "seed": 1}
    kernel = hs.simulate(graph, model, runs=4000, **options)
    reference = hs.simulate(graph, model, runs=250, algorithm="ga", **options)
    exact.assert_same_mean(kernel.prevalence, reference.prevalence)
    exact.assert_same_mean(kernel.mean_degree, reference.mean_degree)


def test_auto_is_exact_with_a_table_while_it_switches_in_both_directions():
    ring = tuple((v, (v + 1) % 8) for v in range(8))
    chain = Chain(8, (*ring, (0, 1, 2), (4, 5, 6)), sis(lambda n, i: 0.9 * i if n == 2 else [0, 0.1, 150.0][i]))
    times, runs = np.arange(1, 13) * 0.75, 20_000
    result = hs.simulate(chain.graph, chain.model, times, runs=runs, seed=5, initial=[0])
    assert min(result.info["switches_to_clock"], result.info["switches_to_list"]) > 1000
    exact.assert_mean(result.prevalence["mean"], chain.distributions(times, [0]), chain.prevalence, runs)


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
    chain, initial, _ = PROCESSES[name]
    eigenvalue, chances = exact.leading(chain.rates, chain.alive)
    options = {"t_relax": 500, "t_average": 5000, "algorithm": algorithm, "initial": initial}
    table = pd.concat(hs.quasistationary(chain.graph, chain.model, seed=k, **options).summary() for k in range(16))
    found = np.array([table["mean"], 1 / table["lifetime"]])
    exact.assert_close(found.mean(1), found.std(1, ddof=1) / 4, [chances @ chain.prevalence, -eigenvalue])


def test_reactivation_runs_an_adaptive_process():
    chain, initial, _ = PROCESSES["adaptive"]
    rates = exact.reactivated(chain)
    [chances] = exact.evolve(rates, chain.start(initial), [100])
    assert np.abs(chances @ rates).sum() < 1e-9  # stationary
    options = {"t_relax": 100, "t_average": 5000, "runs": 16, "seed": 1, "method": "reactivation", "initial": initial}
    state = hs.quasistationary(chain.graph, chain.model, rewiring=chain.rewiring, **options)
    exact.assert_close(state.mean, state.sem, chances @ chain.prevalence)


@pytest.mark.parametrize(
    ("rule", "coupled"),
    [(superlinear, True), (lambda n, i: 0.4 * min(i, 2), True), (bumpy, False), (lambda n, i: 0.1 + 0.1 * i, False)],
)
def test_a_sweep_shares_one_run_only_where_the_model_is_monotone(rule, coupled):
    chains = {v: Chain(10, LARGE, sis(lambda n, i, v=v: v * rule(n, i))) for v in (0.1, 0.3, 0.7)}
    graph, initial = copies_of(chains[0.1], 20, [0, 2, 6, 9])
    options = {"t_relax": 0.5, "t_average": 1, "runs": 200, "seed": 1, "initial": [initial]}
    table = hs.sweep(graph, lambda v: chains[v].model, list(chains), **options)
    assert table.attrs["coupled"] == coupled
    means = [exact.window_mean(c.rates, c.start([0, 2, 6, 9]), 0.5, 1) @ c.prevalence for c in chains.values()]
    exact.assert_close(table["mean"], table["sem"], means)


def test_a_sweep_of_sir_gives_attack_rates():
    chain = PROCESSES["SIR"][0]
    table = hs.sweep(chain.graph, lambda _: chain.model, [0], t_relax=0, t_average=60, initial=[[0]], runs=3000, seed=1)
    final = chain.distributions([60], [0])[0] @ chain.count("R") / 6
    exact.assert_close(table["attack_rate"], table["attack_rate_sem"], final)


def test_a_continuation_carries_immunity_along():
    # At one value throughout, the way down goes on where the way up ended. Spontaneous infection rules out restarts.
    chain = Chain(6, EDGES, hs.SIRS.from_rate(lambda n, i: 0.1 + 0.5 * i, 2.0, waning=0.2))
    options = {"t_relax": 1, "t_average": 1e-4, "initial": 1.0, "runs": 3000, "seed": 1, "continuation": True}
    table = hs.sweep(chain.graph, lambda _: chain.model, [0], **options)
    exact.assert_close(table["mean"], table["sem"], chain.distributions([1, 2]) @ chain.prevalence)


@pytest.mark.parametrize("model", [hs.SIR.linear(0.1), hs.SIS.from_node_rates(lambda k, j: 0.02 * j)])
def test_a_small_outbreak_leaves_no_trace_in_the_rate_classes(model):
    """Each on a hypergraph of its own, and so on a new engine, a run comes out as it does after the others."""
    edges = [(v, (v + 1) % 200, (v + 3) % 200) for v in range(200)] + [tuple(range(20))]
    options = {"times": [0.5, 1], "initial": [5, 30], "algorithm": "rate-classes", "jobs": 1, "record_states": True}
    used = hs.Hypergraph(edges)
    for seed in range(20):
        assert hs.simulate(used, model, seed=seed, **options).states.equals(
            hs.simulate(hs.Hypergraph(edges), model, seed=seed, **options).states
        )
