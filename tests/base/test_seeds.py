"""NumPy's sources of randomness serve wherever a seed does."""

import numpy as np
import pytest

import pyhypersis as hs
from pyhypersis.compat import SimulationArgs, run_simulation

WINDOW = {"t_relax": 5, "t_average": 20}
pytestmark = pytest.mark.filterwarnings("ignore::pyhypersis.HypersisWarning")  # the windows are short


def simulate(seed):
    result = hs.simulate([range(50)], hs.SIS(3), t_max=5, seed=seed)
    return result.info["seed"], result.prevalence["mean"].tolist()


def quasistationary(seed):
    state = hs.quasistationary([range(50)], hs.SIS(3), seed=seed, **WINDOW)
    return state.info["seed"], state.mean


def sweep(seed):
    table = hs.sweep([range(50)], hs.SIS, [3], seed=seed, **WINDOW)
    return table.attrs["seed"], table["mean"].item()


def generate(seed):
    graph = hs.generators.regular(30, 2, 3, seed=seed)
    return graph.source["seed"], list(graph.edges())


@pytest.mark.parametrize("call", [simulate, quasistationary, sweep, generate])
@pytest.mark.parametrize(
    "kind", [np.random.default_rng, np.random.RandomState, np.random.PCG64, np.random.SeedSequence]
)
def test_a_source_gives_an_integer_that_repeats_the_result(call, kind):
    source = kind(5)
    seed, result = call(source)
    assert type(seed) is int
    assert call(seed) == call(kind(5)) == (seed, result) != call(kind(6))
    # As in NumPy, a generator moves on and a SeedSequence does not.
    assert (call(source)[0] == seed) == (kind is np.random.SeedSequence)


def test_the_calls_of_hypersis_take_a_generator_too():
    seeds = [np.random.default_rng(5), simulate(np.random.default_rng(5))[0], np.random.default_rng(6)]
    first, same, other = (run_simulation(1, SimulationArgs(seed=s, tmax=5)).temporal.rho_avg.tolist() for s in seeds)
    assert first == same != other


def test_the_children_of_a_seed_sequence_differ():
    parent = np.random.SeedSequence(5)
    assert len({generate(source)[0] for source in (parent, *parent.spawn(3))}) == 4


@pytest.mark.parametrize("seed", ["1", [1, 2], True, np.random.default_rng])
def test_anything_else_is_told_what_would_do(seed):
    with pytest.raises(hs.HypersisError, match="seed must be a whole number or a NumPy Generator"):
        simulate(seed)
