"""Ways in which a simulator of this model can go wrong without a sign.

Those of reading are in io/. The cost of an event in a hyperedge of all nodes, and the evenness of a choice
among very many, are in the Fortran tests.
"""

import itertools

import exact
import numpy as np
import pytest
from cases import ALGORITHMS, KERNELS
from chains import Chain, one_group

import pyhypersis as hs


@pytest.mark.parametrize("algorithm", KERNELS)
def test_a_node_that_recovers_in_a_hyperedge_that_stays_active_is_infected_again(algorithm):
    result = hs.simulate([range(1000)], hs.SIS(1.0, 101), [10], runs=40, seed=1, algorithm=algorithm)
    assert abs(result.prevalence["mean"].item() - 0.5) < exact.TOLERANCE * np.sqrt(0.25 / 1000 / 40)


@pytest.mark.parametrize(
    ("size", "beta", "theta"),
    [(40, 1.0, 19), (40, 100.0, 38), (100, 25.0, 94), (100, 1000.0, 99)],
    ids=["hovering", "two susceptibles", "six susceptibles", "all"],
)
@pytest.mark.parametrize("algorithm", KERNELS)
def test_a_large_hyperedge_that_crosses_its_threshold_follows_its_exact_chain(algorithm, size, beta, theta):
    times, runs = [0.02, 0.1, 0.3] if beta > 1 else [0.5, 2, 4], 1500
    result = hs.simulate([range(size)], hs.SIS(beta, theta), times, runs=runs, seed=1, algorithm=algorithm)
    chain = one_group(size, hs.SIS(beta, theta))
    exact.assert_mean(result.prevalence["mean"], chain.distributions(times), chain.prevalence, runs)


@pytest.mark.parametrize("algorithm", KERNELS)
def test_the_few_susceptibles_of_a_large_hyperedge_are_equally_likely_to_be_next(algorithm):
    healthy, runs = [0, 31, 63, 64, 99], 4000
    options = {"initial": set(range(100)) - set(healthy), "runs": runs, "seed": 1, "record_states": True}
    result = hs.simulate([range(100)], hs.SIS(1.0, 95, alpha=0), [0.3], algorithm=algorithm, **options)
    exact.assert_share(result.infected["node"].value_counts()[healthy] / runs, 1 - np.exp(-0.3), runs)


@pytest.mark.parametrize("n_nodes", [49, 98, 103, 107])
def test_a_count_is_not_rounded_through_a_fraction(n_nodes):
    for count in (1, 2):
        for options in ({"n_initial": count}, {"initial": count / n_nodes}):
            result = hs.simulate([range(n_nodes)], hs.SIS(1.0), [0], runs=5, **options)
            assert (result.runs == count / n_nodes).all(axis=None)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_one_wait_may_pass_many_output_times_or_end_beyond_the_last(algorithm):
    chain = Chain(6, [(v, v + 1) for v in range(5)], hs.SIS(0.05, alpha=0.2))
    times, runs = np.linspace(0, 4, 17), 4000
    result = hs.simulate(chain.graph, chain.model, times, runs=runs, initial=[4], seed=1, algorithm=algorithm)
    exact.assert_mean(result.prevalence["mean"], chain.distributions(times, [4]), chain.prevalence, runs)


def test_labels_of_several_digits_stay_whole():
    result = hs.simulate([[10, 11, 12], [13, 14, 15, 100]], hs.SIS(1.0), [0], record_states=True)
    assert result.infected["node"].tolist() == [10, 11, 12, 13, 14, 15, 100]


def test_linear_thresholds_equal_those_of_exact_arithmetic():
    orders = np.arange(1, 402)
    for percent in range(101):
        table = hs.SIS.linear(0.1, theta0=percent / 100).table(orders)
        assert table["theta"].tolist() == (1 - (-percent * (orders - 1) // 100)).tolist()


@pytest.mark.parametrize("algorithm", ["auto", "hb-oga", "hb-ioga", "nb-oga", "nb-ioga"])
def test_a_huge_rate_leaves_no_trace_in_the_total_once_it_is_gone(algorithm):
    # The triangle fills at once. A total kept by adding and subtracting would have lost the link's rate.
    model, runs = hs.SIS({1: 1.0, 2: 1e25}, alpha=0), 4000
    options = {"initial": [0, 3], "runs": runs, "seed": 1, "algorithm": algorithm}
    result = hs.simulate([[0, 1, 2], [3, 4]], model, [1], **options)
    exact.assert_share((result.runs == 1).mean(axis=1), 1 - np.exp(-1), runs)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_with_no_infection_each_node_just_recovers(algorithm):
    result = hs.simulate([[0, 1], [1, 2, 3]], hs.SIS(0, alpha=2), [0.5], runs=4000, seed=1, algorithm=algorithm)
    exact.assert_share(result.prevalence["mean"], np.exp(-1), 4 * 4000)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_with_no_rate_at_all_nothing_happens(algorithm):
    result = hs.simulate([[0, 1], [1, 2, 3]], hs.SIS(0, alpha=0), [0, 1e300], initial=0.5, algorithm=algorithm)
    assert result.prevalence["mean"].tolist() == [0.5, 0.5]


def test_the_roster_refuses_a_giant_hyperedge_that_it_could_neither_read_nor_watch():
    graph, model = hs.generators.hyperstar(5000), hs.SIS({1: 0.01, 4999: 1e6}, {1: 1, 4999: 2500})
    with pytest.raises(hs.HypersisError, match=r"more than 4096 nodes.*use auto"):
        hs.simulate(graph, model, [1], algorithm="roster")
    assert hs.simulate(graph, model, [1], n_initial=1, seed=1).info["engine"] == "outward"


@pytest.mark.parametrize(("size", "theta", "runs"), [(14, 6, 20_000), (300, 150, 3000), (300, 1, 3000)])
def test_a_watched_hyperedge_follows_its_exact_chain(size, theta, runs):
    # With nothing else on the roster, its lines are all the phantoms there are. Tries would make far more.
    times, options = [0.2, 1, 3], {"n_initial": theta + 3, "runs": runs, "seed": 1, "algorithm": "roster"}
    result = hs.simulate([range(size)], hs.SIS(1.3, theta), times, **options)
    chain = one_group(size, hs.SIS(1.3, theta))
    exact.assert_mean(
        result.prevalence["mean"], chain.distributions(times, n_initial=theta + 3), chain.prevalence, runs
    )
    assert result.info["phantom_events"] < 2 * result.info["real_events"]


@pytest.mark.parametrize("algorithm", KERNELS)
def test_a_large_hyperedge_that_links_keep_reviving_follows_its_exact_chain(algorithm):
    size, times, runs = 40, [0.5, 1.2], 6000
    chain = one_group(size, hs.SIS.from_rate(lambda _, count: 0.03 * count + 0.6 * (count >= 14)))
    edges, model = [*itertools.combinations(range(size), 2), range(size)], hs.SIS({1: 0.03, 39: 0.6}, {1: 1, 39: 14})
    result = hs.simulate(edges, model, times, n_initial=14, runs=runs, seed=1, algorithm=algorithm)
    exact.assert_mean(result.prevalence["mean"], chain.distributions(times, n_initial=14), chain.prevalence, runs)
