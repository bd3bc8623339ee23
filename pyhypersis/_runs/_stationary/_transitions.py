"""Where the table of a sweep has its transitions."""

from itertools import permutations
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base import _checks
from pyhypersis._base._branches import branches, living
from pyhypersis._base._errors import InputError, warn
from pyhypersis._runs._stationary._averages import early_death


def susceptibility_peak(table: pd.DataFrame) -> pd.DataFrame:
    """Find where the susceptibility of a sweep is greatest, which estimates the epidemic threshold.

    A warning tells you if the peak is at an end of the sweep.

    Parameters
    ----------
    table : DataFrame
        The result of a `sweep` with a ``method``. In a sweep without one, runs that die out make a peak of their own.

    Returns
    -------
    DataFrame
        For each branch, which is one start in one direction, the row of `table` at its peak. The threshold is in the
        column ``value``.

    Examples
    --------
    In one well-mixed group the threshold is near 1:

    >>> def model(beta):
    ...     return hs.SIS.from_rate(lambda size, infected: beta * infected / size)
    >>> table = hs.sweep(
    ...     [range(100)],
    ...     model,
    ...     [0.3, 1.2, 3],
    ...     method="reactivation",
    ...     t_relax=50,
    ...     t_average=2000,
    ...     seed=1,
    ... )
    >>> hs.susceptibility_peak(table)["value"].item()
    1.2
    """
    peaks = []
    for _, rows in branches(table, "susceptibility"):
        if rows["susceptibility"].isna().all():
            raise InputError('a branch has no susceptibility, because all its runs died out. Pass method="history".')
        place = int(np.nanargmax(rows["susceptibility"]))
        if place in (0, len(rows) - 1):
            warn(f"the susceptibility is greatest at {rows['value'].iloc[place]}, an end of the sweep. Widen it.")
        peaks.append(rows.iloc[[place]])
    return pd.concat(peaks)


def bistable_interval(table: pd.DataFrame, *, min_gap: float = 0.05) -> tuple[Any, Any] | None:
    """Find the values at which a sweep has two stable states, so that the outcome depends on the start.

    Two branches lie apart where their prevalences differ by `min_gap` and by three standard errors. Runs that died out
    are a branch only if more did so than chance explains. If several stretches qualify, the one with the largest sum of
    gaps counts.

    Parameters
    ----------
    table : DataFrame
        The result of a `sweep` with two or more branches, as from ``initial=(0.01, 1.0)`` or ``continuation=True``.
    min_gap : float
        The least difference in prevalence that counts.

    Returns
    -------
    tuple or None
        The first and the last value at which the branches lie apart, or None if they never do. The true ends lie up to
        one step further out.

    See Also
    --------
    unstable_branch : Find the unstable state between the two.

    Examples
    --------
    This group infects only while 30% of it is infected, so a start from 10% always dies out:

    >>> def model(beta):
    ...     return hs.SIS(beta, theta=300)
    >>> table = hs.sweep(
    ...     [range(1000)],
    ...     model,
    ...     [0.1, 1, 2],
    ...     initial=(0.1, 1.0),
    ...     t_relax=20,
    ...     t_average=20,
    ...     seed=1,
    ... )
    >>> hs.bistable_interval(table)
    (1.0, 2.0)
    """
    min_gap = _checks.real("min_gap", min_gap, 0, 1)
    curves = [rows for _, rows in branches(table, "mean", "sem")]
    values = curves[0]["value"].tolist()
    if len(curves) < 2 or any(rows["value"].tolist() != values for rows in curves):
        raise InputError("a bistable interval needs two branches over the same values: sweep with initial=(0.01, 1.0)")
    gap, settled = np.zeros(len(values)), np.zeros(len(values), bool)
    for lower, upper in permutations(curves, 2):
        found, steady = _gaps(lower, upper, table.attrs.get("runs", 1))
        gap, settled = np.fmax(gap, found), settled | (steady & (found > min_gap))
    stretches = np.flatnonzero(np.diff(gap > min_gap, prepend=False, append=False)).reshape(-1, 2)
    lasting = [(first, stop) for first, stop in stretches if settled[first:stop].any()]
    if not lasting:
        if len(stretches):
            warn("the branches lie apart only where they still drift, which proves nothing. Lengthen the relaxation.")
        return None
    first, stop = max(lasting, key=lambda ends: gap[ends[0] : ends[1]].sum())
    return values[first], values[stop - 1]


def _gaps(lower: pd.DataFrame, upper: pd.DataFrame, runs: int) -> tuple[Any, Any]:
    """By how much one branch surely lies below the other at each value, or else 0; and whether both have settled."""
    from scipy.special import bdtrc

    low, high = living(lower), living(upper)
    gap = high.mean - low.mean
    gap = np.where(gap > 3 * np.hypot(low.error, high.error), gap, 0)
    steady = high.steady & low.steady
    if "survival" in lower and "n_initial" in lower:
        # Runs may die for want of seeds, and later as often as those of the upper branch do.
        later = np.where(high.share < 1, 1 - high.share + 1 / np.sqrt(runs), 0)
        chance = np.nan_to_num(early_death(high.mean, lower["n_initial"].to_numpy()) + later, nan=1).clip(0, 1)
        dead = np.rint((1 - low.share) * runs).astype(int)
        absorbed = (low.share <= 0.5) & (bdtrc(dead - 1, runs, chance) < 0.01) & (high.mean > 3 * high.error)
        gap, steady = np.where(absorbed, high.mean, gap), np.where(absorbed, high.steady, steady)
    return np.where(high.share > 0.5, gap, 0), steady
