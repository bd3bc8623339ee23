import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given as for_all
from hypothesis import settings
from hypothesis import strategies as st
from reference_values import cases, close, group_model, rewiring, weights

import pyhypersis as hs
from pyhypersis.theory import GAME, _flow, invasion_threshold

SIZES, MEMBERSHIPS = {2: 0.3, 3: 0.4, 4: 0.3}, {1: 0.2, 2: 0.4, 3: 0.4}


def switching_rates(solver, initial):
    on, off, _ = solver._equations.switching(solver._start(initial))
    return {"theta_S": on[0], "phi_S": off[0], "theta_I": on[1], "phi_I": off[1]}


@cases("game_group", "regular_nu1", "regular_nu2", "regular_nu3")
def test_regular_hypergraphs_at_each_scale(given, expected, tolerance):
    for scale, values in zip(given.h, expected["prevalence_by_h"], strict=True):
        solver = GAME(weights(given.p), weights(given.g), group_model(given), scale)
        assert solver.trajectory(given.eps, given.times)["prevalence"].tolist() == close(values, tolerance)
        assert solver.stationary(given.eps)["prevalence"].item() == close(values[-1], tolerance)


@cases("game_group", "mixed_rhs_and_trajectory")
def test_mixed_sizes_term_by_term(given, expected, tolerance):
    solver = GAME(weights(given.p), weights(given.g), group_model(given), given.h)
    change, parts = solver._flow.change(solver._start(given.eps)), solver._parts
    found = switching_rates(solver, given.eps) | {"dC_n4": change[parts.groups][parts.n == 4].tolist()}
    found |= {f"d{x}_m3": change[part][parts.m == 3].tolist() for x, part in zip("SI", parts.nodes, strict=True)}
    for name, value in expected["at_t0"].items():
        assert found[name] == pytest.approx(value, abs=tolerance["abs_for_at_t0"])
    assert solver.trajectory(given.eps, given.times)["prevalence"].tolist() == close(expected["prevalence"], tolerance)


@cases("game_group", "invasion_threshold")
def test_the_invasion_threshold(given, expected, tolerance):
    def at(scale):
        return lambda delta: GAME(weights(given.p), weights(given.g), hs.SIS.threshold_linear(delta, given.nu), scale)

    assert [invasion_threshold(at(h), 0.01, 1) for h in given.h] == close(expected["delta_c"], tolerance)


def test_the_threshold_without_active_groups_has_its_closed_form():
    def solver(beta):
        return GAME(SIZES, MEMBERSHIPS, hs.SIS.power_law(beta, 1.5, alpha=2), scale=4)

    beta = invasion_threshold(solver, 0.1, 3)
    sums = {
        n: sum(n * math.comb(n - 1, i) * math.prod(beta * j**1.5 / 2 for j in range(1, i + 1)) for i in range(1, n))
        for n in SIZES
    }
    assert 3.2 / (2.2 * 3) * sum(SIZES[n] * sums[n] for n in SIZES) == pytest.approx(1, abs=1e-6)


@cases("game_node")
def test_node_based_rates(given, expected, tolerance):
    model = hs.SIS.from_node_rates(*(eval(f"lambda k, j: {text}") for text in (given.beta_of_k_j, given.alpha_of_k_j)))
    found = GAME(weights(given.p), weights(given.g), model, given.h).trajectory(given.eps, given.times)
    assert found["prevalence"].tolist() == close(expected["prevalence"], tolerance)


@pytest.mark.parametrize("moves", [None, hs.Rewiring(0.4, 0.5, 2, 0.2)])
def test_linear_node_rates_are_group_rates_with_healing(moves):
    by_node = hs.SIS.from_node_rates(lambda k, j: 0.5 * j, lambda k, j: 1 + 0.1 * j)
    by_group = hs.SIS.threshold_linear(0.5, healing=lambda size, infected: 0.1 * (infected - 1))
    first, second = (GAME(SIZES, MEMBERSHIPS, model, 2, moves) for model in (by_node, by_group))
    np.testing.assert_allclose(first.trajectory(0.2, [1, 5]), second.trajectory(0.2, [1, 5]), atol=1e-8)
    np.testing.assert_allclose(first.stationary(), second.stationary(), atol=1e-6)
    assert first.growth_rate() == pytest.approx(second.growth_rate(), abs=1e-4)


@cases("agame", "initial_mean_size")
def test_the_mean_size(given, expected, tolerance):
    sizes = GAME(weights(given.p), {3: 1}, hs.SIS(1), rewiring=hs.Rewiring(1)).size_distribution(0.1, [0, 5])
    assert (sizes @ sizes.columns.to_numpy()).tolist() == close([expected["mean_size"]] * 2, tolerance)


@cases("agame", "susceptible_rewiring_nu1", "susceptible_rewiring_nu2", "infected_rewiring", "exhausted_pool")
def test_rewiring(given, expected, tolerance):
    solver = GAME(weights(given.p), weights(given.g), group_model(given), given.h, rewiring(given))
    for name, column in solver.trajectory(given.eps, given.times).items():
        assert column.tolist() == close(expected[name], tolerance)
    sizes = solver.size_distribution(given.eps, given.times).iloc[-1]
    assert sizes.tolist() == close(expected["final_size_distribution_from_n1"], tolerance)
    if "total_rates_at_t0" in expected:
        assert switching_rates(solver, given.eps) == close(expected["total_rates_at_t0"], tolerance)


@cases("agame", "invasion_rewiring_rate")
def test_the_rate_of_rewiring_that_stops_an_invasion(given, expected, tolerance):
    def at(accuracy):
        moves = hs.Rewiring(1, accuracy, given.h, given.gamma_I, given.n_cap)
        return lambda rate: GAME(
            weights(given.p), weights(given.g), group_model(given), rewiring=replace(moves, rate=rate)
        )

    assert [invasion_threshold(at(accuracy), 0, 3) for accuracy in given.eta] == close(expected["gamma_S_c"], tolerance)


def test_rewiring_can_harm_help_or_make_two_states():
    sizes = {n: 4**n / math.factorial(n) for n in range(2, 9)}
    solver = GAME(sizes, {3: 1}, hs.SIS.threshold_linear(0.2), rewiring=hs.Rewiring(0))
    phases = solver.phase_diagram([0, 0.1, 1.1, 30], [0, 1]).set_index(["rate", "accuracy"])["phase"]
    assert phases[0].tolist() == ["endemic", "endemic"]
    assert phases[0.1].tolist() == ["detrimental", "endemic"]
    assert phases[1.1].tolist() == ["bistable", "bistable"]  # past the rate that stops an invasion
    assert phases[30, 1] == "healthy"


rates = st.floats(0, 2).map(lambda rate: round(rate, 2))


def distributions(low, high):
    return st.dictionaries(st.integers(low, high), st.floats(0.1, 1), min_size=1, max_size=3).filter(
        lambda d: max(d) > 1
    )


@settings(deadline=None, derandomize=True, max_examples=60)
@for_all(
    sizes=distributions(1, 5),
    memberships=distributions(0, 3),
    scale=st.integers(1, 4),
    table=st.lists(rates, min_size=7, max_size=7),
    by_node=st.booleans(),
    moves=st.none() | st.tuples(rates, st.floats(0, 1), rates, st.integers(5, 6)),
    initial=st.floats(0.01, 1),
)
def test_the_invariants_hold(sizes, memberships, scale, table, by_node, moves, initial):
    def infection(total, infected):
        return table[infected % 7] / (1 + total % 2)

    def recovery(total, infected):
        return table[-1 - infected % 7]

    model = hs.SIS.from_node_rates(infection, recovery) if by_node else hs.SIS.from_rate(infection, healing=recovery)
    solver = GAME(sizes, memberships, model, scale, moves and hs.Rewiring(*moves[:2], scale, *moves[2:]))
    parts, (first, last) = solver._parts, solver._flow.at(solver._start(initial), np.array([0, 1.5]))
    n, i, m, active = parts.n, parts.i, parts.m, parts.l
    groups, (susceptible, infected) = last[parts.groups], (last[part] for part in parts.nodes)
    assert last.min() > -1e-9
    assert (groups.sum(), groups @ n) == pytest.approx((1, first[parts.groups] @ n))
    if not moves:
        np.testing.assert_allclose(np.bincount(n, groups), np.bincount(n, first[parts.groups]), atol=1e-10)
    assert np.bincount(m, susceptible + infected)[sorted(memberships)] * sum(memberships.values()) == pytest.approx(
        [weight for _, weight in sorted(memberships.items())]
    )
    # Memberships counted from the groups and from the nodes agree, for each state and kind of group.
    from_groups = [groups @ (w * (on == a)) for w, on in ((n - i, i >= scale), (i, i > scale)) for a in (False, True)]
    from_nodes = [nodes @ count for nodes in (susceptible, infected) for count in (m - active, active)]
    np.testing.assert_allclose(
        np.divide(from_groups, groups @ n), np.divide(from_nodes, (susceptible + infected) @ m), atol=1e-8
    )


def test_large_systems_give_what_small_ones_do(monkeypatch):
    solver = GAME(SIZES, MEMBERSHIPS, hs.SIS.threshold_linear(0.5))
    dense = solver.stationary(), solver.trajectory(0.1, [2]), solver.growth_rate()
    monkeypatch.setattr(_flow, "_LARGEST_DENSE", 0)
    for first, second in zip(
        dense, (solver.stationary(), solver.trajectory(0.1, [2]), solver.growth_rate()), strict=True
    ):
        np.testing.assert_allclose(first, second, atol=1e-6)


def test_an_integration_that_runs_out_of_steps_is_reported(monkeypatch):
    monkeypatch.setattr(_flow, "_MOST_STEPS", 20)
    with pytest.raises(hs.theory.ConvergenceError, match="20 steps"):
        GAME(SIZES, MEMBERSHIPS, hs.SIS(1)).stationary()


def test_sizes_that_cannot_arise_need_no_rates():
    solver = GAME({3: 1}, {3: 1}, hs.SIS({2: 0.5}), rewiring=hs.Rewiring(1, scale=3))
    assert solver.size_distribution(0.5, [1]).iloc[0].to_dict() == pytest.approx({1: 0, 2: 0, 3: 1})
