"""Every algorithm has the law of the model."""

from functools import cache
from itertools import combinations

import exact
import numpy as np
import pytest
from cases import ALGORITHMS, KERNELS, SMALL, Case, copies_of, quietly, random_edges
from chains import Chain, one_group

import pyhypersis as hs

TIMES = (0.05, 0.4, 1.5, 6.0)


@cache
def solution(name):
    return SMALL[name].distributions(TIMES)


def assert_follows(result, distributions, case):
    runs, prevalence = result.runs.shape[1], case.chain.prevalence
    exact.assert_mean(result.prevalence["mean"], distributions, prevalence, runs)
    exact.assert_mean((result.runs**2).mean(axis=1), distributions, prevalence**2, runs)
    exact.assert_share(result.prevalence["survival"], 1 - distributions[:, 0], runs)


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_prevalence_each_node_and_extinction_follow_the_master_equation(algorithm, name):
    # Most events come late, when the law has all but settled. One case is enough to follow that far.
    case, runs = SMALL[name], 1500 if algorithm == "ga" else 40_000
    times, by_node = TIMES if name == "links" else TIMES[:3], name in ("nested", "large")
    options = {"runs": runs, "seed": 1, "algorithm": algorithm, "record_states": by_node, **case.start}
    result, chances = hs.simulate(case.graph, case.model, times, **options), solution(name)[: len(times)]
    assert_follows(result, chances, case)
    if by_node:
        nodes = result.infected["node"][result.infected["time"] == times[-1]]
        exact.assert_share(np.bincount(nodes) / runs, chances[-1] @ case.chain.infected, runs)
    between = [0.7 * time for time in times]
    died = [(result.extinction_times <= time).mean() for time in between]
    exact.assert_share(died, case.distributions(between)[:, 0], runs)
    assert result.extinction_times.isna().equals(result.runs.iloc[-1] > 0)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_reactivation_follows_its_own_chain(algorithm):
    case, runs = SMALL["duplicates and isolated nodes"], 1500 if algorithm == "ga" else 20_000
    options = {"runs": runs, "seed": 1, "algorithm": algorithm, "reactivate": True, **case.start}
    chain = exact.evolve(exact.reactivated(case.chain), case.chain.start(**case.start), TIMES)
    assert_follows(hs.simulate(case.graph, case.model, TIMES, **options), chain, case)


def test_the_clock_is_exact_when_a_window_spans_many_batches_and_legs():
    # The triangle is never active, and its clocks make 20,000 ticks in a unit of time.
    case = Case(5, ((0, 1), (2, 3, 4)), {1: 2.0, 2: 1e4}, {1: 1, 2: 1}, 1.0, (0,))
    result = hs.simulate(case.graph, case.model, [1.0], runs=3000, seed=1, algorithm="uniformized", **case.start)
    assert_follows(result, case.distributions([1.0]), case)
    died = [(result.extinction_times <= time).mean() for time in (0.1, 0.5)]
    exact.assert_share(died, case.distributions([0.1, 0.5])[:, 0], 3000)


MEDIUM = quietly(random_edges(60, {2: 70, 3: 30, 4: 12, 7: 4, 12: 3, 20: 2, 45: 1}), 60)
MEDIUM_MODEL = hs.SIS(lambda order: 0.35 if order < 10 else 0.9, lambda order: min(1 + order // 2, 18))


@cache
def medium(algorithm):
    times, runs = ([0.3, 1], 200) if algorithm == "ga" else ([0.3, 1, 2], 8000)
    return hs.simulate(MEDIUM, MEDIUM_MODEL, times, runs=runs, initial=0.3, seed=4, algorithm=algorithm).prevalence


@pytest.mark.parametrize("algorithm", KERNELS)
def test_kernels_match_the_reference_on_a_medium_hypergraph(algorithm):
    exact.assert_same_mean(medium(algorithm).iloc[:2], medium("ga"))


@pytest.mark.parametrize("algorithm", [name for name in KERNELS if name not in ("auto", "uniformized")])
def test_the_lists_match_the_clock_closely_on_a_medium_hypergraph(algorithm):
    exact.assert_same_mean(medium(algorithm), medium("uniformized"))


@pytest.mark.parametrize("algorithm", ["roster", "uniformized"])
def test_hubs_in_many_large_hyperedges_match_the_plain_list(algorithm):
    # Hubs fill several chunks of the roster, and overflow their packed words.
    hubs = [
        (hub, *edge)
        for hub in (0, 1, 2)
        for edge in random_edges(150, {1: 40, 2: 10, 9: 6}, seed=hub)
        if hub not in edge
    ]
    graph, model = quietly(hubs + random_edges(150, {2: 100, 4: 20, 14: 8}), 150), hs.SIS.linear(0.25, 0.1, 0.3)
    ours, plain = (
        hs.simulate(graph, model, [0.2, 1, 2], runs=10_000, initial=0.25, seed=6, algorithm=name, record_states=True)
        for name in (algorithm, "hb-ioga")
    )
    exact.assert_same_mean(ours.prevalence, plain.prevalence)
    shares = [np.unpackbits(result._states.bits[:, 1], axis=1).mean(0) for result in (ours, plain)]
    exact.assert_close(shares[0], np.sqrt(2 * shares[1] * (1 - shares[1]) / 10_000), shares[1])


def test_the_empty_slots_of_a_long_roster_take_their_time():
    n_nodes, runs, times = 3000, 1000, np.array([0.3, 1.5])
    result = hs.simulate(quietly([(0, 1)], n_nodes), hs.SIS(0.0), times, runs=runs, seed=1, algorithm="roster")
    exact.assert_share(result.prevalence["mean"], np.exp(-times), runs * n_nodes)


def test_a_long_roster_is_exact():
    size, times, runs = 60, [0.1, 1, 3], 20_000
    result = hs.simulate(
        list(combinations(range(size), 2)), hs.SIS(0.025), times, runs=runs, seed=1, algorithm="roster"
    )
    chain = one_group(size, hs.SIS.from_rate(lambda _, count: 0.025 * count))  # as all the links together
    chances = chain.distributions(times)
    exact.assert_mean(result.prevalence["mean"], chances, chain.prevalence, runs)
    exact.assert_mean((result.runs**2).mean(axis=1), chances, chain.prevalence**2, runs)
    options = {"t_relax": 100, "t_average": 1500, "runs": 16, "seed": 1, "algorithm": "roster", "activity": True}
    state = hs.quasistationary(list(combinations(range(size), 2)), hs.SIS(0.025), **options)
    exact.assert_close(state.mean, state.sem, exact.leading(chain.rates, chain.alive)[1] @ chain.prevalence)
    assert state.activity.mean() == pytest.approx(state.mean)


@pytest.mark.parametrize(
    "model", [SMALL["large"].model, hs.SIS.from_rate(lambda size, count: 1.5 * (count / size) ** 2)]
)
def test_the_clock_is_exact_where_large_hyperedges_are_too_rare_to_count(model):
    case, n_nodes, start, runs = SMALL["large"], 1500, [0, 2, 3, 7], 10_000
    options = {"runs": runs, "seed": 1, "algorithm": "uniformized", "initial": start}
    result = hs.simulate(quietly(case.edges, n_nodes), model, TIMES[:3], **options)
    chain = Chain(case.n_nodes, case.edges, model)
    found = result.prevalence["mean"] * n_nodes / case.n_nodes
    exact.assert_mean(found, chain.distributions(TIMES[:3], start), chain.prevalence, runs)


@pytest.mark.parametrize("algorithm", ["roster", "uniformized"])
def test_warming_the_cache_on_a_large_hypergraph_leaves_the_law_alone(algorithm):
    # 30,000 copies of one small case, in a single run.
    case, copies = SMALL["large"], 30_000
    start = [0, 2, 3, 7]
    graph, initial = copies_of(case, copies, start)
    result = hs.simulate(graph, case.model, TIMES[:3], initial=initial, seed=1, algorithm=algorithm)
    chances = case.chain.distributions(TIMES[:3], start)
    exact.assert_mean(result.prevalence["mean"], chances, case.chain.prevalence, copies)


@pytest.mark.parametrize("model", [hs.SIS.linear(0.3), hs.SIS.from_rate(lambda size, count: 0.5 * count / size)])
def test_a_second_thread_changes_nothing_in_one_large_run(model):
    graph = hs.generators.power_law(260_000, 2.7, 3, max_order=30, seed=1)
    for options in ({"initial": 0.3}, {"n_initial": 1, "reactivate": True}):
        alone, helped = (
            hs.simulate(graph, model, [0.01, 0.2, 1.5], seed=3, jobs=jobs, algorithm="uniformized", **options)
            for jobs in (1, 2)
        )
        assert helped.runs.equals(alone.runs)
        assert helped.info["phantom_events"] == alone.info["phantom_events"] > 10**5


@pytest.mark.parametrize("algorithm", ["roster", "uniformized"])
@pytest.mark.parametrize("name", ["nested", "large", "wide sums"])
def test_many_copies_in_one_run_follow_the_master_equation(name, algorithm):
    # Unlike a lone copy, these fill whole batches.
    case, copies, start = SMALL[name], 400, [0, 2, 3, 5]
    graph, initial = copies_of(case, copies, start)
    result = hs.simulate(graph, case.model, TIMES, initial=initial, runs=100, seed=1, algorithm=algorithm)
    chances = case.chain.distributions(TIMES, start)
    exact.assert_mean(result.prevalence["mean"], chances, case.chain.prevalence, 100 * copies)


def test_auto_is_exact_while_it_switches_in_both_directions():
    # Fast clocks that mostly find their triangle inactive make the list cheaper when few are infected.
    ring = tuple((v, (v + 1) % 8) for v in range(8))
    case = Case(8, (*ring, (0, 1, 2), (4, 5, 6)), {1: 0.9, 2: 140.0}, {1: 1, 2: 2}, 1.0, 1)
    times = np.arange(1, 21) * 0.75
    result = hs.simulate(case.graph, case.model, times, runs=30_000, seed=5, **case.start)
    assert min(result.info["switches_to_clock"], result.info["switches_to_list"]) > 3000
    assert_follows(result, case.distributions(times), case)


def test_auto_moves_to_the_clock_as_an_outbreak_grows_and_back_as_one_fades():
    graph = quietly(random_edges(5000, {2: 15_000, 12: 50}), 5000)
    growing = hs.simulate(graph, hs.SIS(0.5), t_max=20, n_initial=10, seed=1).info
    fading = hs.simulate(graph, hs.SIS(0.05), t_max=40, seed=1).info
    assert (growing["switches_to_clock"], growing["switches_to_list"]) == (1, 0)
    assert (fading["switches_to_clock"], fading["switches_to_list"]) == (0, 1)
    assert growing["engine"] == fading["engine"] == "uniformized+roster"


@pytest.mark.parametrize(
    ("algorithm", "phantom_rate"),
    [("hb-oga", 1), ("hb-ioga", 1), ("nb-oga", 3), ("nb-ioga", 3), ("uniformized", 4), ("outward", 3)],
)
def test_each_algorithm_has_the_phantom_events_that_define_it(algorithm, phantom_rate):
    # One susceptible in a triangle catches it at rate 1. The triangle is charged 2, for the susceptibles
    # it could hold; the node is charged 1 + 3, for its idle link too; the clocks tick at 2 * 1 + 1 * 3;
    # each infected node tries the triangle at rate 2.
    graph, model = hs.Hypergraph([[0, 1, 2], [2, 3]]), hs.SIS({1: 3.0, 2: 1.0}, alpha=0)
    runs, moment = 200_000, 0.002
    info = hs.simulate(graph, model, [moment], runs=runs, initial=[0, 1], seed=1, algorithm=algorithm).info
    for key, rate in (("real_events", 1), ("phantom_events", phantom_rate)):
        expected = rate * moment * runs
        assert abs(info[key] - expected) < exact.TOLERANCE * np.sqrt(expected)
