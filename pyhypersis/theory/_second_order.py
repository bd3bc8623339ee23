"""MMCA on a regular complex, to second order in the prevalence."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputTypeError
from pyhypersis._models import DiscreteSIS, _rules
from pyhypersis.theory._described import in_steps


@dataclass(frozen=True, eq=False)
class SecondOrder:
    """The outcome of `second_order`. Only its small roots are accurate.

    Attributes
    ----------
    a : float
        At the prevalence p, a node is infected with the chance :math:`a p + b p^2` in a step.
    b : float
        The second coefficient of that chance.
    fixed_points : DataFrame
        The ``prevalence`` of each root, and whether it is ``stable``.
    discontinuous : bool
        Whether the transition at ``a = p_recover`` is discontinuous.

    Examples
    --------
    >>> found = hs.theory.second_order({1: 20}, hs.DiscreteSIS(p_infect=0.005, p_recover=0.05))
    >>> round(found.a, 3), found.discontinuous
    (0.1, False)
    """

    a: float
    b: float
    fixed_points: pd.DataFrame
    discontinuous: bool


def second_order(mean_degrees: Mapping[int, float], model: DiscreteSIS) -> SecondOrder:
    """Expand `MMCA` to second order in the prevalence, for a complex in which all nodes have the same degrees.

    Parameters
    ----------
    mean_degrees : mapping
        The number of hyperedges of each order at a node.
    model : DiscreteSIS
        The probabilities for each step.

    Returns
    -------
    SecondOrder

    Examples
    --------
    >>> found = hs.theory.second_order({1: 23, 2: 7}, hs.DiscreteSIS(p_infect={1: 0.002, 2: 0.02}, p_recover=0.06))
    >>> found.discontinuous, found.fixed_points["prevalence"].round(3).tolist()
    (True, [0.0, 0.229, 0.44])
    """
    if not isinstance(mean_degrees, Mapping | pd.Series) or len(mean_degrees) == 0:
        raise InputTypeError("mean_degrees must map one or more orders to numbers, as {1: 20, 2: 6} does")
    degrees = _rules.by_order("mean_degrees", mean_degrees, _checks.real)
    table, mu = in_steps(model).table(degrees), model.p_recover
    k, order, beta = np.array(list(degrees.values())), table.index.to_numpy(), table["p_infect"].to_numpy()
    one, two, pairs = table["theta"].to_numpy() == 1, table["theta"].to_numpy() == 2, order * (order - 1) / 2
    a = float(k @ (beta * order * one))
    b = float(k @ (beta * pairs * (1.0 * two - one)) - (a**2 - k @ (beta * order * one) ** 2) / 2)
    roots = np.roots([-b, b - a, a - mu])
    points = [(0.0, a < mu or (a == mu and b <= a))]
    points += [(p, b - a < 2 * b * p) for p in np.sort(roots[roots.imag == 0].real) if 0 < p < 1]
    return SecondOrder(a, b, pd.DataFrame(points, columns=["prevalence", "stable"]), b > mu)
