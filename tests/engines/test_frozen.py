"""A state in which nothing more can happen ends the run. Otherwise these tests would not return."""

import numpy as np
import pytest

import pyhypersis as hs
from pyhypersis._base._arguments import ALGORITHMS

FOREVER = 1e12
WINDOW = {"t_relax": FOREVER, "t_average": FOREVER, "seed": 1}
# From node 0, pairs reach 1 and 2. Two infected members then reach 3, and the last two hyperedges have only one.
EDGES = [[0, 1], [1, 2], [0, 2, 3], [3, 4, 5], [0, *range(6, 25)]]
THETA = {1: 1, 2: 2, 19: 2}


def rate(size, infected):
    return infected * (infected >= THETA[size - 1])


def last_infected(edges, model, initial, **options):
    result = hs.simulate(edges, model, [FOREVER], initial=initial, runs=3, seed=1, record_states=True, **options)
    return result.infected.groupby("run")["node"].agg(sorted).tolist()


@pytest.mark.parametrize(
    ("model", "algorithm"),
    [(hs.SIS(0.5, THETA, alpha=0), name) for name in ALGORITHMS]
    + [
        (hs.SIS.from_rate(rate, alpha=0), name)
        for name in ("auto", "uniformized", "roster", "rate-classes", "timed", "ga")
    ]
    + [(hs.DiscreteSIS(p_infect=0.5, p_recover=0.0, theta=THETA), name) for name in ("auto", "ga")]
    + [(hs.SIRS(0.5, THETA, alpha=0, waning=1), "auto")],
)
def test_a_run_without_recovery_stops_at_all_that_it_can_reach(model, algorithm):
    assert last_infected(EDGES, model, [0], algorithm=algorithm) == [[0, 1, 2, 3]] * 3


@pytest.mark.parametrize("algorithm", ["auto", "uniformized", "rate-classes", "ga"])
def test_healing_goes_on_for_as_long_as_it_can(algorithm):
    model = hs.SIS(0, alpha=0, healing=lambda size, infected: {2: 1e-4, 3: 0, 4: 1}[size] * (infected == size))
    found = last_infected([[0, 1], [2, 3, 4], [5, 6, 7, 8]], model, range(8), algorithm=algorithm)
    assert [nodes[1:] for nodes in found] == [[2, 3, 4, 5, 6, 7]] * 3


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "ga"])
def test_a_long_wait_is_not_taken_for_the_end(algorithm):
    model = hs.SIS({1: 1, 2: 1e-4}, alpha=0)
    assert last_infected([[0, 1], [1, 2, 3]], model, [0], algorithm=algorithm) == [[0, 1, 2, 3]] * 3


@pytest.mark.parametrize("algorithm", ["auto", "ga"])
@pytest.mark.parametrize(
    ("edges", "rewiring"),
    [
        ([[0, 1], [2, 3]], hs.Rewiring(1, accuracy=0.5)),  # all are full
        ([[0, 1], [0, 2]], hs.Rewiring(1, max_size=3)),  # none is calm
        ([[0, 1], [1, 2]], hs.Rewiring(1, max_size=3)),  # the leaver is in the calm one already
    ],
)
def test_moves_that_can_only_fail_do_not_keep_a_run_going(edges, rewiring, algorithm):
    result = hs.simulate(edges, hs.SIS(0, alpha=0), [FOREVER], initial=[0], rewiring=rewiring, algorithm=algorithm)
    assert result.info["real_events"] == 0


def test_a_move_that_seldom_succeeds_is_waited_for():
    rewiring = hs.Rewiring(1, accuracy=1 - 1e-4, max_size=3)
    result = hs.simulate([[0, 1], [0, 2]], hs.SIS(0, alpha=0), [1e6], initial=[0], rewiring=rewiring, seed=1)
    assert result.info["real_events"] > 10  # of about 70


@pytest.mark.parametrize("method", ["history", "reactivation", "reflecting"])
@pytest.mark.parametrize(
    ("model", "algorithm"),
    [(hs.SIS(0.5, THETA, alpha=0), name) for name in ("auto", "uniformized", "roster", "nb-oga", "timed")]
    + [(hs.DiscreteSIS(p_infect=0.5, p_recover=0.0, theta=THETA), "auto")],
)
def test_a_window_counts_all_the_time_in_the_last_state(model, algorithm, method):
    state = hs.quasistationary(EDGES, model, initial=[0], activity=True, method=method, algorithm=algorithm, **WINDOW)
    assert state.mean == pytest.approx(4 / 25)
    np.testing.assert_allclose(state.activity.sort_index(), np.arange(25) < 4, atol=1e-9)


@pytest.mark.parametrize("coupled", [False, True])
def test_each_value_of_a_sweep_stops_at_its_own_state(coupled):
    betas = [{1: 0, 2: 0, 19: 0}, {1: 1, 2: 0, 19: 0}, {1: 1, 2: 1e-5, 19: 0}, {1: 2, 2: 1e-5, 19: 1}]
    options = {"initial": [[0]], "runs": 2, "coupled": coupled, **WINDOW}
    table = hs.sweep(EDGES, lambda k: hs.SIS(betas[k], THETA, alpha=0), range(4), **options)
    np.testing.assert_allclose(table["mean"] * 25, [1, 3, 4, 4])
