"""Models written in the language, against the master equation, on every engine that takes them."""

from collections import Counter
from itertools import pairwise

import exact
import numpy as np
import pandas as pd
import pytest
from cases import ALGORITHMS, KERNELS, SMALL, WRITTEN, majority
from chains import Chain, one_group

import pyhypersis as hs
from pyhypersis import Contagion, Model, Transition

pytestmark = pytest.mark.filterwarnings("ignore:some nodes may never recover")
TIMES = (0, 0.3, 1.4)
BETWEEN = (0.1, 0.9, 1.3)


def simulations(chain, initial, runs, reference_runs, times=TIMES, **options):
    """A result from each engine that takes the model. The general ones must."""
    options = {"initial": initial, "rewiring": chain.rewiring, "seed": 1, **options}
    seen = set()
    for algorithm in ALGORITHMS:
        try:
            engine = hs.simulate(chain.graph, chain.model, times[:1], algorithm=algorithm, **options).info["engine"]
        except hs.HypersisError as error:
            if algorithm in ("auto", "ga") or "cannot run" not in str(error):
                raise
            continue
        if engine not in seen and (count := reference_runs if algorithm == "ga" else runs):
            seen.add(engine)
            yield hs.simulate(chain.graph, chain.model, times, runs=count, algorithm=algorithm, **options)


def recorded(result, chain):
    """The number of the compartment, by time, run and node."""
    states, codes = result.states, np.full((*result.runs.shape, chain.n_nodes), -1)
    assert len(states) == codes.size
    places = result.runs.index.get_indexer(states["time"]), states["run"], chain.graph.nodes.get_indexer(states["node"])
    codes[places] = pd.Index(chain.compartments).get_indexer(states["state"])
    assert codes.min() >= 0
    return codes


def assert_follows(result, chain, initial):
    """The compartments, the survival, and the joint law of all the nodes."""
    times, runs = result.runs.index.to_numpy(), result.runs.shape[1]
    chances, codes = chain.distributions(times, initial), recorded(result, chain)
    shares = np.stack([(codes == k).mean(axis=2) for k in range(len(chain.compartments))], axis=2)
    assert result.compartments.columns.tolist() == chain.compartments
    np.testing.assert_allclose(result.compartments, shares.mean(axis=1), atol=1e-12)
    np.testing.assert_allclose(result.compartments_sem, shares.std(axis=1, ddof=1) / np.sqrt(runs), atol=1e-9)
    np.testing.assert_allclose(result.runs, shares[..., np.isin(chain.compartments, chain.model.infected)].sum(axis=2))
    for name in chain.compartments:
        counts = chain.count(name)
        common = chances @ (counts > 0) * runs > 30  # the mean of a rarer one is far from normal
        if common.any():
            exact.assert_mean(result.compartments[name][common], chances[common], counts / chain.n_nodes, runs)
    exact.assert_share(result.prevalence["survival"], chances @ chain.survives, runs)

    for block in chain.alike:
        codes[..., block].sort()
    possible = pd.Index(chain.compartments).get_indexer(chain.nodes.ravel()).reshape(chain.nodes.shape)
    keys = np.random.default_rng(1).integers(2**50, size=chain.n_nodes)
    kind_of_state, kinds = pd.factorize(possible @ keys)
    for found, law in zip(codes, chances, strict=True):
        exact.assert_law(pd.Index(kinds).get_indexer(found @ keys), np.bincount(kind_of_state, law))


def assert_dies_on_time(result, chain, initial, times=BETWEEN):
    died = [(result.extinction_times <= time).mean() for time in times]
    exact.assert_share(died, chain.distributions(times, initial) @ ~chain.alive, result.runs.shape[1])


@pytest.mark.parametrize("name", WRITTEN)
def test_a_model_follows_its_master_equation(name):
    chain, initial = WRITTEN[name]
    runs = (2000, 20) if name == "64 compartments" else (8000, 200)
    for result in simulations(chain, initial, *runs, record_states=True):
        assert_follows(result, chain, initial)
        assert_dies_on_time(result, chain, initial)


def random_chain(rng):
    """Any arrows at all, with zeros wherever they may stand, and a start that has both named and drawn nodes."""
    names = rng.permutation(list("ABCD"))[: rng.integers(2, 5)].tolist()
    n = 7 - len(names) + (len(names) == 4)
    labels = (10 * rng.permutation(n)).tolist()
    edges = [rng.choice(labels, rng.integers(2, n + 1), replace=False).tolist() for _ in range(rng.integers(2, 5))]

    def rates(*shape):
        return 0.2 * 15 ** rng.random(shape) * (rng.random(shape) > 0.2)

    def some(most):
        return rng.choice(names, rng.integers(1, most + 1), replace=False).tolist()

    def arrow(source, target):
        by_node = dict(zip(sorted(labels), rates(n), strict=True)) if rng.random() < 0.3 else None
        if rng.random() < 0.4:
            return Transition(source, target, by_node or 0.3 + rng.random())
        table = rates(n + 1, n)
        rule = {"beta": dict(enumerate(rates(n), 1)), "theta": [1, 2, "all"][rng.integers(3)]}
        rule = rule if rng.random() < 0.6 else {"rate": lambda size, count: table[size, count]}
        return Contagion(source, target, by=some(2), weighted=rng.random() < 0.3, susceptibility=by_node, **rule)

    pairs = [*pairwise(names), *(rng.permutation(names)[:2] for _ in range(rng.integers(1, 4)))]
    model = Model(*(arrow(*pair) for pair in pairs), infected=some(len(names) - 1))
    initial = {names[-1]: 1 / n} | {names[1]: labels[:1] if len(names) > 2 else 2 / n}
    return Chain(labels, edges, model, weights=rates(len(edges))), initial


@pytest.mark.parametrize("seed", range(30))
def test_a_random_model_follows_its_master_equation(seed):
    # About one seed in 70 beyond these has runs that end late, as in the next test.
    chain, initial = random_chain(np.random.default_rng(seed))
    for result in simulations(chain, initial, 2500, 50, record_states=True):
        assert_follows(result, chain, initial)
        assert_dies_on_time(result, chain, initial)


def test_an_exposed_node_that_cannot_fall_ill_keeps_a_run_alive_only_while_something_can_happen():
    model = Model(Contagion("S", "E", by="I", beta=1), Transition("E", "I", {0: 0, 1: 1}), Transition("I", "S", 2))
    for result in simulations(Chain(2, [(0, 1)], model), {"E": [0], "I": [1]}, 3000, 300, times=[0.5]):
        exact.assert_share(result.prevalence["survival"], np.exp(-1), result.runs.shape[1])


def lumped(size, *transitions):
    """A large hyperedge, in which two nodes are odd ones out and share a link."""
    return Chain(size, [range(size), (0, 1)], Model(*transitions), alike=[slice(2, size)])


def by_node(size, first, second, others):
    return dict(enumerate([first, second, *[others] * (size - 2)]))


@pytest.mark.parametrize("size", [16, 17, 64, 65])
def test_rates_by_node_hold_in_a_large_hyperedge(size):
    chain = lumped(
        size,
        Contagion("S", "I", rate=lambda n, count: 3 * count / n, susceptibility=by_node(size, 30, 0, 0.4)),
        Contagion("I", "S", by="I", beta=0.5, theta=size // 3, susceptibility=by_node(size, 0.01, 2, 1)),
        Transition("I", "S", by_node(size, 20, 0.2, 0.3)),
    )
    initial = [1, *range(size - size // 3, size)]
    for result in simulations(chain, initial, 1500, 60 * (size == 17), record_states=True):
        assert_follows(result, chain, initial)


@pytest.mark.parametrize("size", [18, 66])
@pytest.mark.parametrize("name", ["rumour", "three opinions"])
def test_three_compartments_share_a_large_hyperedge(name, size):
    rumour = Model(
        Contagion("A", "B", rate=lambda n, count: 4 * count / n),
        Contagion("B", "C", by=["B", "C"], beta=1.5, theta=size // 2),
    )
    opinions = Model(
        *(Contagion(a, b, by=["C", b], rate=majority) for a, b in ("AB", "BA")),
        Contagion("C", "A", beta=0.7, theta=size // 3),
        Transition("B", "C", 0.4),
    )
    chain, initial = one_group(size, rumour if name == "rumour" else opinions), {"B": 1 / 3, "C": 1 / 6}
    for result in simulations(chain, initial, 1500, 60 * (size == 18), record_states=True):
        assert_follows(result, chain, initial)


@pytest.mark.parametrize("size", [12, 40, 150])
def test_each_member_is_moved_at_its_own_rate_and_by_any_source_alike(size):
    # The infected never change, so each of the others flips between S and E on its own.
    rng, runs, sources = np.random.default_rng(size), 1000, [3, 4, size - 1]
    up, down = 2.0 ** rng.uniform(-8, 4, size) * (np.arange(size) % 5 > 0), rng.uniform(0.1, 2, size)
    model = Model(
        Contagion("S", "E", by=["I", "J"], beta=0.5, weighted=True, susceptibility=pd.Series(up)),
        Transition("E", "S", pd.Series(down)),
        Transition("I", "J", 0),
    )
    initial = {"I": sources[:2], "J": sources[2:]}
    options = {"runs": runs, "seed": 1, "record_states": True, "record_infections": True}
    result = hs.simulate(hs.Hypergraph([range(size)], weights=[2]), model, [1], initial=initial, **options)
    chances = up / (up + down) * -np.expm1(-up - down) * ~np.isin(np.arange(size), sources)
    exact.assert_share(np.bincount(result.states.query("state == 'E'")["node"], minlength=size) / runs, chances, runs)
    exact.assert_law(result.infections["source"].dropna().to_numpy(int), np.isin(np.arange(size), sources) / 3)


@pytest.mark.parametrize(("name", "untouched"), [("SEIR", "S"), ("rumour", "ignorant"), ("adaptive SEIR", "S")])
def test_an_outbreak_runs_to_its_final_size(name, untouched):
    chain, initial = WRITTEN[name]
    final = np.bincount(chain.n_nodes - chain.count(untouched), chain.distributions([50], initial)[0])
    for result in simulations(chain, initial, 6000, 200, times=[0.1]):
        exact.assert_law(result.outbreak_sizes, final)
        assert_dies_on_time(result, chain, initial, times=[1, 3, 6])


def test_an_outbreak_with_waning_counts_each_node_once():
    def model(waned):
        catching = [Contagion(source, "I", beta=1.5) for source in dict.fromkeys(["S", waned])]
        return Model(*catching, Transition("I", "R", 3), Transition("R", waned, 4))

    chain, marked = (Chain(4, [(0, 1), (1, 2, 3)], model(waned)) for waned in ("S", "S again"))
    for result in simulations(chain, [0], 6000, 200, times=[1.5]):
        exact.assert_law(result.outbreak_sizes, np.bincount(4 - marked.count("S"), marked.distributions([1.5], [0])[0]))


def expected_log(chain, initial, logged, time):
    """The mean number of rows by that time for each transition, node, hyperedge and source."""
    spent, rows = time * exact.window_mean(chain.rates, chain.start(initial), 0, time), Counter()
    for state in np.flatnonzero(spent > 1e-12):
        nodes, edges = chain.states[state]
        for v, rule, e, rate in chain.changes(nodes, edges):
            if rate and (arrow := logged.get(chain.rules.index(rule))):
                sources = [chain.labels[u] for u in (() if e is None else edges[e] - {v}) if nodes[u] in rule.by]
                for source in sources or [None]:
                    rows[arrow, rule.target, chain.labels[v], e, source] += spent[state] * rate / max(len(sources), 1)
    return pd.Series(rows.values(), pd.Index(list(rows), tupleize_cols=False))


@pytest.mark.parametrize(
    ("name", "logged"),
    [
        ("rumour", {0: "ignorant -> spreader", 1: "spreader -> stifler"}),
        ("two diseases", {0: "S -> A", 1: "S -> B", 2: "A -> AB", 3: "B -> AB"}),
        ("majority", {0: "A -> B", 1: "B -> A"}),
        ("by node", {0: "S -> I"}),
        ("imported cases", {0: "S -> E (1)", 3: "S -> E (2)"}),  # a relapse is no new infection
        ("weighted SIRS", {0: "S -> I"}),  # nor is healing
        ("adaptive SEIR", {0: "S -> E"}),
    ],
)
def test_the_log_names_transitions_hyperedges_and_sources_by_their_exact_law(name, logged):
    chain, initial = WRITTEN[name]
    expected = expected_log(chain, initial, logged, 1.0)
    for result in simulations(chain, initial, 4000, 150, times=[1.0], record_infections=True):
        log, runs = result.infections.query("0 < time <= 1"), result.runs.shape[1]
        columns = log[["transition", "compartment", "node", "edge", "source"]].astype(object)
        rows = pd.Index(list(map(tuple, columns.where(columns.notna(), None).to_numpy())), tupleize_cols=False)
        kinds, counts = expected.index.get_indexer(rows), np.zeros((runs, len(expected)))
        assert (kinds >= 0).all(), f"{set(rows[kinds < 0])} cannot happen"
        np.add.at(counts, (log["run"], kinds), 1)
        common = expected.to_numpy() * runs > 30
        counts, means = np.c_[counts[:, common], counts.sum(axis=1)], np.append(expected[common], expected.sum())
        exact.assert_close(counts.mean(axis=0), np.sqrt(np.maximum(counts.var(axis=0), means) / runs), means)


def test_the_log_begins_with_the_seeds_and_makes_a_tree():
    chain, initial = WRITTEN["SEIR"][0], {"E": 0.2, "I": 0.2, "R": ["c"]}
    for result in simulations(chain, initial, 300, 100, times=[0], record_states=True, record_infections=True):
        log = result.infections
        seeds, caught = log[log["transition"].isna()], log[log["transition"].notna()]
        placed = result.states[result.states["state"].isin(["E", "I"])]
        assert sorted(seeds[["run", "time", "node", "compartment"]].to_numpy().tolist()) == sorted(
            placed.to_numpy().tolist()
        )
        assert seeds[["edge", "source"]].isna().all(axis=None)
        assert log.groupby("run").size().tolist() == result.outbreak_sizes.tolist()
        parents = caught.merge(log, left_on=["run", "source"], right_on=["run", "node"], suffixes=("", "_of_source"))
        assert len(parents) == len(caught) > 50
        assert (parents["time_of_source"] < parents["time"]).all()


def test_reactivation_waits_for_the_exposed():
    chain, initial = WRITTEN["SEIRS"]
    chances = exact.evolve(exact.reactivated(chain), chain.start(initial), [1, 3])
    for result in simulations(chain, initial, 8000, 300, times=[1, 3], reactivate=True):
        for name in chain.compartments:
            exact.assert_mean(result.compartments[name], chances, chain.count(name) / 5, result.runs.shape[1])


def test_sir_in_steps_follows_its_chain():
    model = hs.DiscreteSIR(p_infect={1: 0.3, 2: 0.6, 3: 1.0}, p_recover=0.4, theta={1: 1, 2: 1, 3: 2})
    chain, initial = Chain("dbeac", ["ab", "abc", "cd", "bcde", "de"], model), {"I": 0.4, "R": ["e"]}
    for result in simulations(chain, initial, 12_000, 500, times=[0, 1, 2, 5], record_states=True):
        assert_follows(result, chain, initial)
        assert_dies_on_time(result, chain, initial, times=[1, 3, 8])


def test_a_link_in_steps_can_transmit_in_the_step_of_recovery():
    chain = Chain(2, [(0, 1)], hs.DiscreteSIR(p_infect=0.3, p_recover=0.5))
    for result in simulations(chain, [0], 30_000, 2000, times=[1]):
        exact.assert_share((result.outbreak_sizes == 2).mean(), 0.4615, result.runs.shape[1])


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_model_that_happens_to_be_sis_runs_as_sis_on_every_engine(algorithm):
    case = SMALL["nested"]
    model = Model(Contagion("well", "ill", beta=case.beta, theta=case.theta), Transition("ill", "well", case.alpha))
    options = {"runs": 50, "seed": 1, "algorithm": algorithm, **case.start}
    ours, classic = (hs.simulate(case.graph, each, TIMES, **options) for each in (model, case.model))
    assert ours.runs.equals(classic.runs)
    assert ours.info["engine"] == classic.info["engine"]


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_so_does_one_with_its_rates_split_over_several_arrows(algorithm):
    case, runs = SMALL["nested"], 10_000 if algorithm in KERNELS else 400
    model = Model(
        Transition("I", "S", 0.3),
        Contagion("S", "I", beta={1: 0.1, 2: 1.5, 3: 0}, theta=case.theta),
        Transition("I", "S", dict.fromkeys(range(6), 0.5)),
        Contagion("S", "I", rate=lambda size, count: {2: 0.6, 3: 0, 4: 1.4}[size] * (count > 0), susceptibility=0.5),
    )
    result = hs.simulate(case.graph, model, TIMES, initial={"S": 0.5}, runs=runs, seed=1, algorithm=algorithm)
    exact.assert_mean(result.prevalence["mean"], case.distributions(TIMES), case.chain.prevalence, runs)
