"""The curves in the table of a sweep."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhypersis._base._errors import InputTypeError


def branches(table: Any, *needed: str) -> list[tuple[dict[str, Any], pd.DataFrame]]:
    """The rows of each initial condition and direction, with those two. Numeric values come in rising order."""
    if not isinstance(table, pd.DataFrame) or not {"initial", "value", *needed} <= set(table.columns) or table.empty:
        raise InputTypeError(f"expected the table of a sweep, with the columns initial, value, {', '.join(needed)}")
    keys = [name for name in ("initial", "direction") if name in table]
    found = []
    for _, rows in table.groupby([pd.factorize(table[name])[0] for name in keys], sort=False):
        numeric = pd.api.types.is_numeric_dtype(rows["value"])
        found.append((rows[keys].iloc[0].to_dict(), rows.sort_values("value", kind="stable") if numeric else rows))
    return found  # type: ignore[return-value]


class Living(NamedTuple):
    """The runs of each row that did not die out. Where a table does not tell them apart, that is all of them."""

    mean: Any
    error: Any
    share: Any
    steady: Any


def living(rows: pd.DataFrame) -> Living:
    names = ("survivor_mean", "survivor_sem", "survival") if "survivor_mean" in rows else ("mean", "sem", None)
    mean, error, share = (rows[name].to_numpy(float) if name else np.ones(len(rows)) for name in names)
    drifting = rows["drifting"].to_numpy(bool) if "drifting" in rows else np.zeros(len(rows), bool)
    return Living(mean, error, share, ~drifting)


def levels(rows: pd.DataFrame, runs: int) -> tuple[Any, Any, list[Any]]:
    """The highest prevalence that runs have in each row, its error, and the lower ones, which are NaN where absent.

    The mean of all runs serves where it lies within the scatter of the living.
    """
    alive, mean = living(rows), rows["mean"].to_numpy(float)
    parted = np.abs(alive.mean - mean) > 2 * alive.error * np.sqrt(np.maximum(runs * alive.share, 1))
    top, error = np.where(parted, alive.mean, mean), np.where(parted, alive.error, rows["sem"])
    others = [np.where(parted, 0, np.nan)]
    if "upper_branch" in rows:
        split = rows["upper_branch"].notna().to_numpy()
        top, error = np.where(split, rows["upper_branch"], top), np.where(split, 0, error)
        others = [np.where(parted | (split & (alive.share < 1)), 0, np.nan), rows["lower_branch"].to_numpy(float)]
    return top, error, others
