"""The rate of groups, over that of recovery, at which the hyperdegree mean field turns bistable."""

import math

import numpy as np
from numpy.polynomial import Polynomial

from pyhypersis._base._errors import InputError
from pyhypersis.theory._flow import Array
from pyhypersis.theory._line import Line, unit_grid
from pyhypersis.theory._tails import Tails


def local(shares: Array, links: Array, groups: Array, order: int, theta: int) -> float:
    """Where the branch leaves the threshold backwards."""
    shared = shares @ (links * groups)
    if theta > 2 or shared == 0:
        return math.inf
    return float((shares @ links**3) * (shares @ groups) ** 2 / shared**3 / math.comb(order, 2))


def exact(shares: Array, links: Array, groups: Array, order: int, theta: int) -> float:
    """The least rate that holds some endemic state while the links stand at their threshold."""
    from scipy.optimize import brentq

    link_picks, group_picks = (shares * d / (shares @ d) for d in (links, groups))
    tail = Tails.of([(order, theta, 1.0)])

    def needed(ends: float) -> float:
        """For this infected share of the ends of links."""

        def state(z: float) -> Array:
            force = ends * links / (link_picks @ links) + z * groups
            return np.asarray(force / (1 + force))

        if link_picks @ state(1e15) <= ends:
            return 1e200
        z = brentq(lambda z: float(link_picks @ state(z)) - ends, 0, 1e15, xtol=1e-300, maxiter=2000)
        return float(z / max(tail(group_picks @ state(z)), 1e-200))

    return min(local(shares, links, groups, order, theta), float(Line(needed, unit_grid(100, 1e-5)).y.min()))


def quartic(shares: Array, links: Array, groups: Array, order: int, theta: int) -> float:
    """Equations (37) to (43) of Landry and Restrepo: where a quadratic in the prevalence first gains a root."""
    if order != 2 or np.ptp(groups) > 0:
        raise InputError('method="quartic" is for uncorrelated triangles. The closed form for others is "local".')
    m1, m2, m3, m4, m5 = (shares @ links**power for power in range(1, 6))
    r, u1 = m1 / m2, m1**2 / m2
    u2, c = m1 * m3 / m2**2 - u1, Polynomial([0, 1])
    a0 = c * u1**2 - r**2 * m3 / m1
    a1 = r**3 * m4 / m1 + 2 * c * u1 * (u2 - u1)
    a2 = -(r**4) * m5 / m1 + c * (u2**2 - 4 * u1 * u2 + 3 * r**2 * u1**2 * m3 / m1) - c**2 * u1**4
    roots = (a1**2 - 4 * a0 * a2).roots()
    for root in np.sort(roots[roots.imag == 0].real):
        if root > 0 and a2(root) < 0 and 0 <= -a1(root) / (2 * a2(root)) <= 1:
            return float(root / groups[0])
    return local(shares, links, groups, order, theta)


METHODS = {"exact": exact, "local": local, "quartic": quartic}
