"""`history` gives the law conditioned on survival from the initial state, even where the chain has closed classes."""

import itertools

import exact
import numpy as np
import pytest
from cases import quietly, random_edges
from chains import Chain, one_group

import pyhypersis as hs


def lasting(chain):
    """The mean number infected, in the state that lasts longest."""
    return exact.leading(chain.rates, chain.alive)[1] @ chain.count("I")


@pytest.mark.parametrize(("t_relax", "t_average"), [(1e4, 1e5), (10, 100)])
def test_it_keeps_the_large_hyperedge_that_few_infected_cannot_regain(t_relax, t_average):
    graph, model = [[0, 1], range(8)], hs.SIS.linear(0.5)
    states = [hs.quasistationary(graph, model, t_relax=t_relax, t_average=t_average, seed=k) for k in range(6)]
    exact.assert_close([state.mean for state in states], [state.sem for state in states], 0.3634)
    assert max(state.sem for state in states) < 0.01
    np.testing.assert_allclose([state.lifetime for state in states], 2.286, rtol=0.06)


def random_case(number):
    """A chain with thresholds, and the options of its runs."""
    rng = np.random.default_rng(number)
    n = int(rng.integers(5, 9))
    sizes = rng.choice([2, 2, 3, 3, 4, 5, n - 1, n], rng.integers(2, 7))
    edges = sorted({tuple(sorted(rng.choice(n, size, replace=False).tolist())) for size in sizes})
    orders = sorted({len(edge) - 1 for edge in edges})
    beta = {order: 0.15 * 16 ** rng.random() for order in orders}
    theta = {order: int(rng.integers((order + 1) // 2, order + 1)) for order in orders}
    count = n if number % 3 else int(rng.integers(1, n))
    return Chain(n, edges, hs.SIS(beta, theta)), {"t_relax": 100, "t_average": 1000, "n_initial": count}


NEAR_TIE = 25  # its two longest lifetimes differ by 0.4%, which the manual gives as beyond the method


def test_eight_runs_warn_where_two_regions_last_almost_equally_long():
    chain, options = random_case(NEAR_TIE)
    with pytest.warns(hs.HypersisWarning, match="mean and its error are in doubt"):
        hs.quasistationary(chain.graph, chain.model, runs=8, seed=75, **options)


@pytest.mark.filterwarnings("ignore:the prevalence still drifts")
@pytest.mark.parametrize("number", sorted(set(range(31)) - {NEAR_TIE}))
def test_it_follows_the_exact_limit_on_random_hypergraphs_with_thresholds(number):
    chain, options = random_case(number)
    n, count = chain.n_nodes, options["n_initial"]
    states = [hs.quasistationary(chain.graph, chain.model, seed=3 * number + k, **options) for k in range(3)]
    expected = exact.conditioned(chain, chain.start(n_initial=count)) @ chain.prevalence
    # A class that dies out almost as slowly as the last leaves a trace, of a few thousandths of a node.
    exact.assert_close([state.mean for state in states], [state.sem + 0.002 / n for state in states], expected)


@pytest.mark.parametrize(("count", "expected"), [(3, 1 / 8), (4, None)])
def test_it_reaches_only_what_the_initial_state_can(count, expected):
    chain = one_group(8, hs.SIS(2.0, 4))
    limit = exact.conditioned(chain, chain.start(n_initial=count)) @ chain.prevalence
    assert limit == pytest.approx(expected) if expected else limit > 0.3
    state = hs.quasistationary([range(8)], hs.SIS(2.0, 4), n_initial=count, t_relax=10, t_average=100, seed=1)
    exact.assert_close(state.mean, state.sem + 1e-4, limit)


@pytest.mark.parametrize("seed", range(3))
def test_it_climbs_to_a_lasting_state_that_a_plain_run_seldom_finds(seed):
    size, theta = 30, 10

    def rate(_, count):
        return 0.02 * count + 3.0 * (count >= theta)

    state = hs.quasistationary([range(size)], hs.SIS.from_rate(rate), n_initial=1, t_relax=20, t_average=200, seed=seed)
    exact.assert_close(state.mean, state.sem, lasting(one_group(size, hs.SIS.from_rate(rate))) / size)


@pytest.mark.parametrize("seed", range(3))
def test_it_forgets_a_start_with_everyone_infected(seed):
    # Without contagion, a survivor is alone, and lasts 1 / alpha.
    graph = quietly(random_edges(3000, {2: 9000, 3: 1000, 12: 10}), 3000)
    state = hs.quasistationary(graph, hs.SIS(0, alpha=2), t_relax=300, t_average=100, seed=seed)
    assert state.distribution.to_dict() == {1: pytest.approx(1)}
    assert (state.mean, state.lifetime, state.sem) == pytest.approx((1 / 3000, 0.5, 0), abs=1e-12)


@pytest.mark.filterwarnings("ignore:the prevalence still drifts")
@pytest.mark.parametrize("seed", range(6))
def test_it_finds_the_small_region_that_lasts_longest(seed):
    clique = list(itertools.combinations(range(6), 2))
    graph = hs.Hypergraph(clique + [(v, v + 1) for v in range(6, 206, 2)])
    state = hs.quasistationary(graph, hs.SIS(0.5), t_relax=4000, t_average=2e4, seed=seed)
    exact.assert_close(state.mean, state.sem, lasting(Chain(6, clique, hs.SIS(0.5))) / 206)


@pytest.mark.filterwarnings("ignore::pyhypersis.HypersisWarning")
@pytest.mark.parametrize("n_states", [1, 5, 40])
def test_a_tiny_store_still_gives_a_law(n_states):
    state = hs.quasistationary([range(6)], hs.SIS(0.5), t_relax=10, t_average=100, n_states=n_states, seed=1)
    assert state.distribution.sum() == pytest.approx(1)
    assert state.mean == pytest.approx(lasting(one_group(6, hs.SIS(0.5))) / 6, rel=0.2)
