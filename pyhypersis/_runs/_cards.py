"""What a notebook shows of every result: what made it."""

from collections.abc import Mapping
from typing import Any

from pyhypersis._base._card import origin
from pyhypersis._base._words import counted

_NUMBERS = ("beta", "p_infect", "alpha", "p_recover", "incubation", "waning")
_ORDERS_SHOWN = 4


def made_by(info: Mapping[str, Any]) -> dict[str, Any]:
    """From a result's `info`, which may be that of an earlier release."""
    model = info.get("model", {})
    groups = counted(info["n_contacts"], "contact") if "n_contacts" in info else counted(info["n_edges"], "hyperedge")
    rates = [f"{name} = {_by_order(model[name])}" for name in _NUMBERS if model.get(name)]
    return {
        "hypergraph": f"{counted(info['n_nodes'], 'node')}, {groups}",
        "source": origin(info.get("source", {})),
        "rates": "; ".join(rates) if "theta" in model else None,
        "threshold": _threshold(model["theta"]) if model.get("theta") else None,
        "infected at the start": info.get("n_initial"),
        "runs": f"{info['runs']:,}, from the seed {info['seed']}",
    }


def with_error(value: float, error: float) -> str:
    return f"{value:.4g} ± {error:.2g}" if abs(value) < float("inf") and error == error else f"{value:.4g}"


def _by_order(given: Any) -> str:
    if not isinstance(given, Mapping):
        return f"{given:.6g}"
    if len(set(given.values())) == 1:
        return _by_order(next(iter(given.values())))
    pairs = [f"{order}: {given[order]:.6g}" for order in list(given)[:_ORDERS_SHOWN]]
    return f"{{{', '.join(pairs + ['...'] * (len(given) > len(pairs)))}}} by order"


def _threshold(theta: Mapping[int, int]) -> str:
    if set(theta.values()) == {1}:
        return "any: one infected member is enough"
    if all(order == count for order, count in theta.items()):
        return "all: every other member must be infected"
    return f"infected members needed: {_by_order(theta)}"
