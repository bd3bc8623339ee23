import itertools

import numpy as np
import pytest
from reference_values import cases, close, weights

import pyhypersis as hs
from pyhypersis.theory import HyperdegreeMeanField
from pyhypersis.theory._whole_branch import Range

pytestmark = pytest.mark.filterwarnings("ignore:under sign_flip")


def build(degrees, gamma=2, structure="correlated", rule="collective", mode="contagion", beta2=0.01, beta3=0.01):
    theta = {"collective": "all", "individual": "any"}[rule]
    options = {"correlated": structure == "correlated", "mode": mode}
    return HyperdegreeMeanField(weights(degrees), {1: beta2, 2: beta3}, theta, gamma, **options)


@cases("hyperdegree", "thresholds")
def test_thresholds(given, expected, tolerance):
    for rule, structure in itertools.product(("collective", "individual"), ("correlated", "uncorrelated")):
        value = expected["beta2_c_collective" if rule == "collective" else f"beta2_c_individual_{structure}"]
        solver = build(given.P, given.gamma, structure, rule, beta2=value, beta3=given.beta3)
        assert solver.threshold() == close(value, tolerance)
        assert solver.growth_rate() == pytest.approx(0, abs=1e-8)
    moments = [solver._shares @ solver._degrees[:, 0] ** power for power in range(1, 6)]
    assert moments == close(expected["moments_1_to_5"], tolerance)


@cases("hyperdegree", "fixed_points_contagion", "healing")
def test_fixed_points_and_trajectories(given, expected, tolerance):
    for case, wanted in zip(given.cases, expected["cases"], strict=True):
        solver = build(given.P, given.gamma, **case)
        points = solver.fixed_points().iloc[1:]
        for column, name in (("prevalence", "U"), ("link_prevalence", "V"), ("stable", "stable")):
            assert points[column].tolist() == close(
                [point[name] for point in wanted["nonzero_fixed_points"]], tolerance
            )
        assert solver.trajectory(given.x0_uniform, [given.t])["prevalence"].item() == close(wanted["U_at_t"], tolerance)
        assert solver.stationary(1.0)["prevalence"].item() == close(points["prevalence"].iloc[-1], tolerance)


@cases("hyperdegree", "onset")
def test_the_onset_of_bistability(given, expected, tolerance):
    for degrees, values in zip(given.P, expected["beta3_c"], strict=True):
        for name, value in values.items():
            structure, method = name.split("_")
            assert build(degrees, given.gamma, structure).onset(method) == close(value, tolerance)


@cases("hyperdegree", "bistability_index")
def test_the_bistability_index(given, expected, tolerance):
    for case, wanted in zip(given.cases, expected["cases"], strict=True):
        solver = build(case["P"], given.gamma, case["structure"], beta3=case["beta3"])
        found = [solver.bistability_index(at_threshold=True), solver.bistability_index()]
        assert found == close([wanted["B0"], wanted["B"]], tolerance)


FEW = {"kmin": 20, "kmax": 60, "r": 2}


@pytest.mark.parametrize("structure", ["correlated", "uncorrelated"])
@pytest.mark.parametrize("rule", ["collective", "individual"])
@pytest.mark.parametrize("mode", ["contagion", "healing", "sign_flip"])
def test_stability_along_the_branch_is_that_of_the_jacobian(structure, rule, mode):
    values, states, stable = build(FEW, 2, structure, rule, mode, beta3=0.12)._branch().within(Range.of(None, None))
    assert len(values) > 20
    for value, state, claimed in zip(values[3::17], states[3::17], stable[3::17], strict=True):
        change = build(FEW, 2, structure, rule, mode, value, 0.12)._flow.change
        steps = 1e-6 * np.eye(len(state))
        assert np.abs(change(state)).max() < 1e-9
        assert (np.linalg.eigvals(change(state + steps) - change(state - steps)).real.max() < 0) == claimed


def test_the_phase_diagram_turns_bistable_at_the_onset():
    solver = build(FEW)
    onset, threshold = solver.onset(), solver.threshold()
    table = solver.phase_diagram([0.5 * threshold, 0.9999 * threshold, 2 * threshold], [0.95 * onset, 1.05 * onset])
    assert table["phase"].tolist() == ["healthy", "healthy", "endemic", "healthy", "bistable", "endemic"]
    [fold] = build(FEW, beta3=1.05 * onset).folds()["value"]
    assert 0.9 * threshold < fold < 0.9999 * threshold
    for mode in ("healing", "sign_flip"):
        high = build(FEW, mode=mode).phase_diagram([0.2], [0.05])["high"].item()
        alone = build(FEW, mode=mode, beta2=0.2, beta3=0.05).fixed_points()["prevalence"].iloc[-1]
        assert high == pytest.approx(alone, rel=1e-12)  # one root, through sums that may round differently


def test_negative_chances_under_sign_flip_are_flagged():
    solver = build({"kmin": 1, "kmax": 100, "r": 1}, 2, "uncorrelated", "individual", "sign_flip", 0.2, 0.02)
    with pytest.warns(hs.HypersisWarning, match="negative chance"):
        assert solver.fixed_points()["physical"].tolist() == [True, False]


def test_equal_degrees_give_the_homogeneous_mean_field_at_any_threshold():
    beta, theta = {1: 0.05, 3: 0.1, 5: 0.1}, {1: 1, 3: 2, 5: 3}
    ours = HyperdegreeMeanField({10: 1}, beta, theta).fixed_points()
    theirs = hs.theory.MeanField({m: 10 * rate for m, rate in beta.items()}, theta=theta).fixed_points()
    assert len(ours) == 3
    assert ours["prevalence"].tolist() == pytest.approx(theirs["prevalence"].tolist())


def test_unlike_degrees_at_several_orders_still_have_stable_states():
    solver = HyperdegreeMeanField.from_hypergraph("data/example.txt", hs.SIS({1: 0.08, 2: 1, 3: 1}, "all"))
    low, high = solver.stationary()["prevalence"]
    assert (low, high) == pytest.approx((0, solver.trajectory(1, [200])["prevalence"].item()))
    assert high > 0.4
    with pytest.raises(hs.HypersisError, match="stationary"):
        solver.fixed_points()


def test_links_apart_from_the_groups_keep_their_epidemic():
    def solver(rate):
        return HyperdegreeMeanField.from_hypergraph(
            [[0, 1], [1, 2], [0, 2], [3, 4, 5]], hs.SIS({1: rate, 2: 0.1}, "all")
        )

    assert hs.theory.curve(solver, [2])["prevalence"].tolist() == pytest.approx([(1 - 1 / 4) / 2])
    with pytest.raises(hs.HypersisError, match="both links and groups"):
        solver(2).fixed_points()
