"""The lines in the table of a theory.

Its rows are those that the user asked for. What else a picture needs, such as the way round a fold, is in ``attrs``,
with a digest of the rows: once a user has filtered or rescaled them, it no longer belongs to the table.
"""

import json
from collections.abc import Sequence

import numpy as np
import pandas as pd

from pyhypersis._base._digest import digest

COLUMNS = ["value", "prevalence", "stable", "branch"]
Row = tuple[float, float, bool, int]

_STEP = 0.02  # rows of a `branch` that are further apart in prevalence have a stretch left out between them


def with_more_to_draw(table: pd.DataFrame, rows: Sequence[Row]) -> pd.DataFrame:
    if rows:
        plain = [(float(value), float(state), bool(stable), int(number)) for value, state, stable, number in rows]
        table.attrs["more_to_draw"] = json.dumps([_digest(table), plain])  # as text, which pandas does not copy
    return table


def lines(table: pd.DataFrame) -> list[tuple[pd.DataFrame, bool]]:
    """The rows of each line, and whether it is stable. The stable ones come first."""
    owner, rows = json.loads(table.attrs.get("more_to_draw", "[null, []]"))
    more = [pd.DataFrame(rows, columns=COLUMNS)] if owner == _digest(table) else []
    found = [] if "branch" in table else _stretches(table)
    for part in [pd.concat([table, *more])] if "branch" in table else more:
        found += [(rows.sort_values("value"), rows["stable"].iloc[0]) for _, rows in part.groupby("branch")]
    return sorted(found, key=lambda line: not line[1])


def telling_range(table: pd.DataFrame) -> tuple[float, float]:
    """A whole branch runs on towards saturation. This keeps its folds, and half of its last stretch's way there."""
    stable = [rows for rows, is_stable in _stretches(table) if is_stable]
    if not stable:
        return table["value"].min(), table["value"].max()
    halfway = (1 + stable[-1]["prevalence"].iloc[0]) / 2
    return 0.0, max(rows.loc[rows["prevalence"] <= halfway, "value"].max() for rows in stable)


def _stretches(table: pd.DataFrame) -> list[tuple[pd.DataFrame, bool]]:
    """Of one path. A fold counts as unstable, so a stable stretch reaches out to it."""
    stable, near = table["stable"].to_numpy(bool), np.abs(np.diff(table["prevalence"])) <= _STEP
    starts = [0, *(1 + np.flatnonzero(np.diff(stable)))]
    found = []
    for start, stop in zip(starts, [*starts[1:], len(table)], strict=True) if len(table) else []:
        before = stable[start] and start > 0 and near[start - 1]
        after = stable[start] and stop < len(table) and near[stop - 1]
        found.append((table.iloc[start - before : stop + after], bool(stable[start])))
    return found


def _digest(table: pd.DataFrame) -> str:
    return digest(table[COLUMNS[:3]].to_numpy(float))
