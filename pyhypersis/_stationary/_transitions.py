"""Where the table of a sweep has its transitions."""

from typing import Any

import numpy as np
import pandas as pd

from pyhypersis import _checks
from pyhypersis._branches import branches
from pyhypersis._errors import InputError, warn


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

    Apart means by `min_gap` in prevalence, and by two standard errors. If several stretches qualify, that with the
    largest sum of gaps counts. The true ends lie up to one step further out.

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
    means, errors = (np.array([rows[name] for rows in curves]) for name in ("mean", "sem"))
    columns = np.arange(len(values))
    gap = np.ptp(means, axis=0)
    apart = gap > np.maximum(min_gap, 2 * np.hypot(errors[means.argmax(0), columns], errors[means.argmin(0), columns]))
    if not apart.any():
        return None
    stretches = np.flatnonzero(np.diff(apart, prepend=False, append=False)).reshape(-1, 2)
    first, stop = max(stretches, key=lambda ends: gap[ends[0] : ends[1]].sum())
    return values[first], values[stop - 1]
