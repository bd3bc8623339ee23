"""Which models the theories describe. All are theories of SIS, so any other way to write that becomes an `SIS`."""

from functools import cache
from typing import Any

import numpy as np

from pyhypersis._base._errors import InputError, InputTypeError
from pyhypersis._models import SIS, Contagion, DiscreteSIS, Model, Schedule, Transition
from pyhypersis._models._rules import GroupRate, NodeRates, Rate
from pyhypersis._models._transitions import ByNeighbours
from pyhypersis.theory._flow import Array


def continuous(model: Any, theory: str, *, mean_field: bool = True) -> SIS:
    """The same process as an `SIS`, if this theory of continuous time can describe it."""
    _check_shape(model, theory)
    if model._IN_STEPS:
        raise InputError(f"{theory} is in continuous time, and this model is in steps. Its theory is MMCA.")
    for arrow in model.transitions:
        if reason := _obstacle(arrow, model, mean_field):
            raise InputError(f"{theory} {reason}, as in {arrow!r}")
    sis = model if isinstance(model, SIS) else _as_sis(model)
    if mean_field and not sis.alpha:
        raise InputError(f"{theory} needs nodes to recover on their own, at a rate alpha above 0. GAME does not.")
    return sis


def in_steps(model: Any) -> DiscreteSIS:
    _check_shape(model, "MMCA")
    if not isinstance(model, DiscreteSIS):
        raise InputError(
            "MMCA is in discrete time, and needs probabilities per step: DiscreteSIS(p_infect=..., p_recover=...). "
            "For rates in continuous time, use MeanField, HyperdegreeMeanField or GAME."
        )
    return model


def _check_shape(model: Any, theory: str) -> None:
    if not isinstance(model, Model):
        raise InputTypeError(f"{theory} needs an SIS model, not {model!r}")
    if isinstance(model, Schedule) or any(getattr(arrow, "duration", None) for arrow in model.transitions):
        raise InputTypeError(f"{theory} needs constant rates. A Schedule or a duration can only be simulated.")
    if len(model.compartments) > 2:
        raise InputTypeError(
            f"{theory} needs an SIS model, with two compartments, in which the recovered can be infected again. "
            f"This one has {', '.join(map(repr, model.compartments))}, and can only be simulated."
        )


def _obstacle(arrow: Contagion | Transition, model: Model, mean_field: bool) -> str | None:
    if np.ndim(arrow.rate if isinstance(arrow, Transition) else arrow.susceptibility):  # type: ignore[arg-type]
        return "knows a node by its degrees at most, and cannot describe rates by node"
    if isinstance(arrow, Transition):
        unaided = arrow.rate and arrow.target in model.infected
        return "has no term for an infection that needs no hyperedge" if unaided else None
    if arrow.weighted:
        return "treats all hyperedges of a size alike, and cannot describe a weighted model"
    if isinstance(arrow, ByNeighbours) and mean_field:
        return "adds up the rates of hyperedges. Only GAME can describe node-based rates"
    if isinstance(arrow, ByNeighbours) != isinstance(model._contagions[0], ByNeighbours):
        return "cannot mix node-based rates with those of hyperedges"
    return None


def _as_sis(model: Model) -> SIS:
    [infected] = model.infected
    alpha: Any = sum(each.rate for each in model.transitions if isinstance(each, Transition))
    infecting = [each for each in model._contagions if each.target == infected]
    curing = [each for each in model._contagions if each.source == infected]
    infection, cure = _summed(infecting, infected), _summed(curing, infected)
    if any(isinstance(each, ByNeighbours) for each in model._contagions):
        return SIS(NodeRates(infection, cure), alpha=alpha)
    healing = (lambda size, infected: cure(size - 1, infected - 1)) if curing else None
    match infecting:
        # Folds and onsets need to know the thresholds.
        case [Contagion(beta=beta, susceptibility=None) as only] if beta is not None and only.by == infected:
            return SIS(beta, only.theta, alpha, healing=healing)
    return SIS(GroupRate(lambda size, infected: infection(size - 1, infected)), alpha=alpha, healing=healing)


def _summed(contagions: list[Contagion], infected: str) -> Rate:
    """Their rate for a node that faces so many others, of which so many are infected."""

    @cache
    def row(faced: int) -> Array:
        total, ill = np.zeros(faced + 1), np.arange(faced + 1)
        for each in contagions:
            if each.rate is None:
                _, [beta], [theta] = each._thresholds([faced]).values()
                rates = beta * (ill >= theta)
            else:
                rates = each._row(faced)
            factor: Any = 1 if each.susceptibility is None else each.susceptibility
            total += factor * rates[sum(ill if name == infected else faced - ill for name in each._by)]
        return total

    return lambda faced, count: float(row(faced)[count])
