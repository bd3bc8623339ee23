import exact
import numpy as np
import pytest
from cases import SMALL
from chains import Chain
from reference_values import by_order, cases, complex_of

import pyhypersis as hs

STEPS = [0, 1, 2, 7]


def setting(name, certain=False):
    case = SMALL[name]
    chances = {order: 1.0 if certain and order == 2 else rate / (2 + rate) for order, rate in case.beta.items()}
    recovery = 1.0 if certain else 0.45
    model = hs.DiscreteSIS(p_infect=chances, p_recover=recovery, theta=case.theta)
    return case, model, Chain(case.n_nodes, case.edges, model)


@pytest.mark.parametrize(("name", "certain"), [*((name, False) for name in SMALL), ("nested", True)])
@pytest.mark.parametrize("algorithm", ["auto", "ga"])
def test_steps_follow_the_exact_chain(algorithm, name, certain):
    (case, model, chain), runs = setting(name, certain), 800 if algorithm == "ga" else 30_000
    result = hs.simulate(case.graph, model, STEPS, runs=runs, seed=1, algorithm=algorithm, **case.start)
    chances, prevalence = chain.distributions(STEPS, **case.start), chain.prevalence
    exact.assert_mean(result.prevalence["mean"], chances, prevalence, runs)
    exact.assert_mean((result.runs**2).mean(axis=1), chances, prevalence**2, runs)
    exact.assert_share([(result.extinction_times <= k).mean() for k in STEPS], chances[:, 0], runs)


@pytest.mark.parametrize(
    ("kind", "p_infect", "p_recover"),
    [(hs.DiscreteSIS, 0.1, 0.3), (hs.DiscreteSIR, 0.1, 0.3), (hs.DiscreteSIR, 0.5, 0.02)],
    ids=["SIS", "SIR", "SIR that leaves few to infect"],
)
def test_each_step_has_its_exact_chances_given_the_state_before(kind, p_infect, p_recover):
    """Too large for a chain: small hyperedges are tried, larger ones are listed, and the largest needs a tree."""
    n, runs, rng = 60, 3000, np.random.default_rng(1)
    thetas, shares = {2: 1, 3: 2, 5: 2, 12: 3, 40: 38}, {2: 1, 3: 1.5, 5: 0.4, 12: 0.5, 40: 1.8}
    edges = [(0, v) for v in range(1, n, 2)] + [(v - 1, v) for v in range(2, n, 2)] + [range(20, 60)]
    edges += [rng.choice(n, size, replace=False).tolist() for size in [3] * 20 + [5] * 10 + [12] * 3]
    model = kind(p_infect=lambda m: p_infect * shares[m + 1], p_recover=p_recover, theta=lambda m: thetas[m + 1])
    options = {"initial": [1, 2, 3, *range(22, 60)], "runs": runs, "seed": 1, "record_states": True}
    table = hs.simulate(list(map(list, edges)), model, range(7), **options).states
    states = table.sort_values(["run", "time", "node"])["state"].to_numpy("U1").reshape(runs, -1, n)
    before, after = states[:, :-1], states[:, 1:]
    spared = np.ones(before.shape)
    for edge in edges:
        active = (before[..., edge] == "I").sum(axis=2, keepdims=True) >= thetas[len(edge)]
        spared[..., edge] *= 1 - active * p_infect * shares[len(edge)]
    changed, chances = before != after, np.select([before == "S", before == "I"], [1 - spared, p_recover])
    assert not changed[chances == 0].any()
    for state in "SI":
        surprise, variance = ((before == state) * each for each in (changed - chances, chances * (1 - chances)))
        for axes in ((0, 1), (0, 2)):  # by node, and by step
            exact.assert_close(surprise.sum(axis=axes), variance.sum(axis=axes) ** 0.5, 0)


@pytest.mark.parametrize("method", ["history", "reactivation", "reflecting"])
def test_each_quasistationary_method_follows_its_chain(method):
    case, model, chain = setting("links")
    matrix, counts, singles = chain.step, chain.count("I"), [chain.start([v]).argmax() for v in range(5)]
    if method != "history":
        held = chain.infected / np.maximum(counts, 1)[:, None]
        matrix[:, singles] += matrix[:, :1] * (held if method == "reflecting" else 1 / 5)
    state = hs.quasistationary(case.graph, model, t_relax=1000, t_average=2e4, runs=16, seed=1, method=method)
    exact.assert_close(state.mean, state.sem, exact.leading(matrix, chain.alive)[1] @ chain.prevalence)


@cases("mmca", "stochastic_exact")
def test_the_reference_chain(given, expected, tolerance):
    model = hs.DiscreteSIS(p_infect=by_order(given.betas), p_recover=given.mu)
    options = {"initial": np.flatnonzero(given.x0), "runs": given.runs, "seed": 1}
    last = hs.simulate(complex_of(given.facets), model, [given.steps], **options).prevalence.iloc[0]
    assert [last["mean"], 1 - last["survival"]] == pytest.approx(list(expected.values()), abs=tolerance["abs"])


def test_mmca_fits_a_dense_complex_away_from_folds():
    graph = hs.generators.random_simplicial_complex(3000, {1: 30, 2: 10}, seed=1)

    def model(lambda1):
        return hs.DiscreteSIS(p_infect={1: lambda1 * 0.05 / 30, 2: 0.4 * 0.05 / 10}, p_recover=0.05)

    table = hs.sweep(graph, model, [2.0, 3.0], t_relax=300, t_average=1000, seed=1)
    line = hs.theory.curve(lambda value: hs.theory.MMCA(graph, model(value)), [2.0, 3.0])
    # MMCA ignores correlations, which puts it up to 0.008 off. The mean scatters by 0.002.
    np.testing.assert_allclose(line["prevalence"], table["mean"], atol=0.008 + exact.TOLERANCE * 0.002)


def test_steps_cannot_be_mistaken_for_continuous_time():
    model = hs.DiscreteSIS(p_infect=0.5, p_recover=0.5)
    assert hs.simulate([[1, 2]], model, t_max=5).prevalence.index.tolist() == [0, 1, 2, 3, 4, 5]
    assert hs.simulate([[1, 2]], model, [1]).info["model"] == {"p_infect": {1: 0.5}, "theta": {1: 1}, "p_recover": 0.5}
    with pytest.raises(TypeError):
        hs.DiscreteSIS(0.5, 0.5)
    with pytest.raises(hs.HypersisError, match="p_infect must be at most 1"):
        hs.DiscreteSIS(p_infect=1.5, p_recover=0.5)
    for options, message in [
        ({"times": [0.5]}, "whole numbers of steps"),
        ({"t_max": 2.5}, "whole numbers of steps"),
        ({"times": [1], "algorithm": "hb-oga"}, "cannot run discrete time exactly. Use 'auto'"),
        ({"times": [1], "rewiring": hs.Rewiring(1)}, "continuous time"),
        ({"times": [1], "record_infections": True}, "continuous time"),
    ]:
        with pytest.raises(hs.HypersisError, match=message):
            hs.simulate([[1, 2]], model, **options)
