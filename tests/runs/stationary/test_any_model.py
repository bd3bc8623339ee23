"""Stationary states and sweeps of models written in the language, against their exact chains."""

import itertools

import exact
import numpy as np
import pytest
from cases import SEIRS
from chains import Chain

import pyhypersis as hs
from pyhypersis import Contagion, Model, Transition
from pyhypersis._runs._stationary import _points

pytestmark = pytest.mark.filterwarnings("ignore:the prevalence still drifts")
EDGES = ["ab", "abc", "cd", "abcd"]
METHODS = ["history", "reactivation", "reflecting"]
MODELS = {
    "SEIRS": Model(*SEIRS),
    "two strains": Model(
        Contagion("S", "A", beta=0.5),
        Contagion("S", "B", by=["A", "B"], beta=0.9, theta="all"),
        *(Transition(*each) for each in [("A", "S", 1), ("B", "S", 2.5), ("B", "A", 0.4)]),
        infected=["A", "B"],
    ),
    "by node": Model(
        Contagion("S", "I", beta=0.6, susceptibility={"a": 3, "b": 0.2}),
        Transition("I", "S", {"a": 4, "b": 0.7, "c": 1, "d": 2}),
    ),
    "infected first": Model(Transition("I", "R", 1.4), Transition("R", "S", 2), Contagion("S", "I", beta=0.7)),
    "healed by the healthy": Model(
        Contagion("S", "I", beta=0.7),
        Contagion("I", "S", by="S", rate=lambda size, count: 0.2 * count),
        Contagion("I", "S", by="S", rate=lambda size, count: 0.1 + 0.3 * (count == 1)),
        infected="I",
    ),
    "imported cases": Model(*SEIRS, Transition("S", "E", 0.1)),
}
CHAINS = {name: Chain("dbac", EDGES, model) for name, model in MODELS.items()}


@pytest.mark.parametrize(
    ("name", "method", "algorithm"),
    [
        *itertools.product(list(MODELS)[:-2], METHODS, ["auto"]),
        ("imported cases", "history", "auto"),
        *itertools.product(["SEIRS", "healed by the healthy"], METHODS, ["timed"]),
    ],
)
def test_each_method_follows_its_own_chain(name, method, algorithm, monkeypatch):
    monkeypatch.setattr(_points, "_BUDGET", 0)  # the errors here come from the seeds, and need no spare runs
    chain, options = CHAINS[name], {"t_relax": 200, "t_average": 2000, "method": method, "activity": True}
    states = [
        hs.quasistationary(chain.graph, chain.model, seed=seed, algorithm=algorithm, **options) for seed in range(16)
    ]
    chances, counts = exact.stationary(chain, method), chain.infected.sum(axis=1)
    found = [
        [
            each.mean,
            each.susceptibility,
            1 / each.lifetime,
            *each.activity,
            *each.distribution.reindex(range(4), fill_value=0),
        ]
        for each in states
    ]
    mean, dying = chances @ counts, chances @ chain.rates @ ~chain.alive
    expected = [
        mean / 4,
        chances @ counts**2 / mean - mean,
        dying,
        *chances @ chain.infected,
        *np.bincount(counts, chances)[:4],
    ]
    exact.assert_close(np.mean(found, axis=0), np.std(found, axis=0, ddof=1) / 4, expected)


def seirs(beta):
    return Model(Contagion("S", "E", by="I", beta=beta), *SEIRS[1:])


@pytest.mark.parametrize(
    "family",
    [
        seirs,
        lambda v: Model(Contagion("S", "I", beta=v, susceptibility={"a": 0.1}), MODELS["by node"].transitions[1]),
        lambda v: Model(Contagion("S", "I", beta=v), Transition("I", "S", 1), Transition("S", "I", 0.3)),
        lambda v: Model(Contagion("S", "I", beta=v / 2), Transition("I", "S", 1), Contagion("S", "I", beta=v, theta=2)),
    ],
    ids=["SEIRS", "by node", "imported cases", "SIS in three arrows"],
)
def test_a_sweep_follows_the_master_equation(family):
    chains, runs, initial = {v: Chain("dbac", EDGES, family(v)) for v in (0.3, 1.2)}, 1000, {"I": ["b"]}
    options = {"initial": [initial], "t_relax": 0.5, "t_average": 1.5, "runs": runs, "seed": 1}
    table = hs.sweep(chains[0.3].graph, family, list(chains), **options)
    means = [exact.window_mean(c.rates, c.start(initial), 0.5, 1.5) @ c.prevalence for c in chains.values()]
    exact.assert_close(table["mean"], table["sem"], means)
    exact.assert_share(
        table["survival"], [c.distributions([2], initial)[0] @ c.survives for c in chains.values()], runs
    )


def test_a_quasistationary_sweep_follows_the_leading_eigenvectors():
    chains = {beta: Chain("dbac", EDGES, seirs(beta)) for beta in (0.4, 2.0)}
    table = hs.sweep(chains[0.4].graph, seirs, list(chains), method="history", t_relax=200, t_average=2e4, seed=1)
    means = [exact.stationary(chain, "history") @ chain.prevalence for chain in chains.values()]
    exact.assert_close(table["mean"], table["sem"], means)


def test_a_continuation_carries_every_compartment_along_and_starts_the_extinct_afresh():
    chains, initial = {beta: Chain("dbac", EDGES, seirs(beta)) for beta in (0.5, 2.0)}, {"E": 0.25, "R": ["c"]}
    options = {"initial": [initial], "t_relax": 0.2, "t_average": 0.8, "runs": 600, "seed": 1, "continuation": True}
    table = hs.sweep(chains[0.5].graph, seirs, list(chains), **options)
    state = start = chains[0.5].start(initial)
    for chain, row in zip(map(chains.get, table["value"]), table.to_dict("records"), strict=True):
        exact.assert_close(row["mean"], row["sem"], exact.window_mean(chain.rates, state, 0.2, 0.8) @ chain.prevalence)
        [state] = exact.evolve(chain.rates, state, [1.0])
        state = state * chain.alive + state @ ~chain.alive * start
