"""Numbers that were computed from the equations apart from this package, and the objects that they describe."""

import json
import math
from pathlib import Path
from types import SimpleNamespace

import pytest

import pyhypersis as hs

SYSTEMS = json.loads((Path(__file__).parent / "files" / "reference_values.json").read_text())["systems"]


def cases(system, *names):
    """Parametrizes a test, whose arguments are `given`, `expected` and `tolerance`."""
    chosen = [case for case in SYSTEMS[system] if not names or case["id"] in names]
    assert len(chosen) == len(names) or not names
    rows = [(SimpleNamespace(**case["parameters"]), case["expected"], case["tolerance"]) for case in chosen]
    return pytest.mark.parametrize(("given", "expected", "tolerance"), rows, ids=[case["id"] for case in chosen])


def close(expected, tolerance):
    return pytest.approx(expected, abs=tolerance.get("abs", 0), rel=tolerance.get("rel", 0))


def by_order(values):
    return dict(enumerate(values, 1))


def weights(given):
    if poisson := given.get("truncated_poisson"):
        return {n: poisson["z"] ** n / math.factorial(n) for n in range(poisson["nmin"], poisson["nmax"] + 1)}
    if "kmin" in given:
        return {k: k ** -float(given["r"]) for k in range(given["kmin"], given["kmax"] + 1)}
    return {int(key): weight for key, weight in given.items()}


def group_model(given):
    return hs.SIS.threshold_linear(given.delta, given.nu, alpha=given.alpha0)


def rewiring(given):
    return hs.Rewiring(given.gamma_S, given.eta, given.h, given.gamma_I, given.n_cap)


def complex_of(facets):
    return hs.Hypergraph(facets, nodes=range(max(map(max, facets)) + 1)).simplicial_closure()
