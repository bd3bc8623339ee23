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
    """A node is infected with the chance ``a p + b p^2`` in a step. Only small roots are accurate.

    Attributes
    ----------
    fixed_points
        The ``prevalence`` of each root, and whether it is ``stable``.
    discontinuous
        Whether the transition at ``a = p_recover`` is.
    """

    a: float
    b: float
    fixed_points: pd.DataFrame
    discontinuous: bool


def second_order(mean_degrees: Mapping[int, float], model: DiscreteSIS) -> SecondOrder:
    """The expansion when every node has these numbers of hyperedges, by order.

    Examples
    --------
    >>> found = second_order({1: 23, 2: 7}, DiscreteSIS(p_infect={1: 0.002, 2: 0.02}, p_recover=0.06))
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
