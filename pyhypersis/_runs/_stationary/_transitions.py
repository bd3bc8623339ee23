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
    """The row of each branch of a sweep at which the susceptibility is greatest: the finite-size threshold.

    Use a quasistationary sweep. In a plain one, runs that die out make a peak of their own.

    Examples
    --------
    >>> table = pd.DataFrame({"initial": 1.0, "value": [1, 2, 3], "susceptibility": [0.5, 9.0, 2.0]})
    >>> susceptibility_peak(table)["value"].item()
    2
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
    """The first and the last value at which the branches of a sweep lie apart; None if they never do.

    Apart means by `min_gap` in prevalence, and by three standard errors. Runs that died out are a branch only if more
    did than chance explains. If several stretches qualify, that with the largest sum of gaps counts. The true ends lie
    up to one step further out.

    Examples
    --------
    >>> means = [0, 0, 0, 0.7] + [0, 0.5, 0.6, 0.7]
    >>> table = pd.DataFrame({"initial": [0.01] * 4 + [1.0] * 4, "value": [1, 2, 3, 4] * 2, "mean": means, "sem": 0.01})
    >>> bistable_interval(table)
    (2, 3)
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
