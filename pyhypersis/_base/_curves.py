"""The lines in the table of a theory.

Its rows are those that the user asked for. What else a picture needs, such as the way round a fold, is in ``attrs``,
with a digest of the rows: once a user has filtered or rescaled them, it no longer belongs to the table.
"""

import itertools
import json
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhypersis._base._digest import digest

COLUMNS = ["value", "prevalence", "stable", "branch"]
Row = tuple[float, float, bool, int]

SMOOTH = 0.02  # a step in prevalence that is always drawn straight
_JUMP = 4  # a step that is this many times those beside it joins states that are not connected


class Extras(NamedTuple):
    rows: Sequence[Row] = ()
    bounded: bool = False  # the user gave the end of a branch
    rescaled: int | None = None  # the order whose lambda the values are
    is_current: bool = True  # the rows are as the solver gave them


def attach(table: pd.DataFrame, extras: Extras) -> pd.DataFrame:
    rows = [(float(value), float(state), bool(stable), int(number)) for value, state, stable, number in extras.rows]
    table.attrs["drawing"] = json.dumps([_digest(table), rows, *extras[1:]])  # as text, which pandas does not copy
    return table


def extras_of(table: pd.DataFrame) -> Extras:
    owner, *parts = json.loads(table.attrs.get("drawing", "[null]"))
    return Extras(*parts) if owner and owner == _digest(table) else Extras(is_current=False)


def lines(table: pd.DataFrame, extras: Extras) -> list[tuple[pd.DataFrame, bool]]:
    """The rows of each line, and whether it is stable, the stable ones first. The table's own rows are ``asked``."""
    own, more = table.assign(asked=True), pd.DataFrame(extras.rows, columns=COLUMNS).assign(asked=False)
    found, numbered = ([], [own, more]) if "branch" in table else (_stretches(own), [more])
    if numbered := [part for part in numbered if len(part)]:
        for _, rows in pd.concat(numbered).groupby("branch"):
            found += _stretches(rows.sort_values("value"))
    return sorted(found, key=lambda line: not line[1])


def telling_end(table: pd.DataFrame) -> float:
    """A whole branch runs on to saturation. Up to this value lie its folds, and half of its last stretch's rise."""
    stable, end = [rows for rows, is_stable in _stretches(table) if is_stable], table["value"].max()
    if stable:
        halfway = (1 + stable[-1]["prevalence"].iloc[0]) / 2
        early = pd.concat(stable).query("prevalence <= @halfway", local_dict={"halfway": halfway})["value"].max()
        end = early if end > 5 * early > 0 else end
    return float(end)


def _stretches(path: pd.DataFrame) -> list[tuple[pd.DataFrame, bool]]:
    """They part at a jump, and where the stability changes. A fold is unstable, but ends a stable stretch too."""
    if path.empty:
        return []
    stable, steps = path["stable"].to_numpy(bool), np.abs(np.diff(path["prevalence"]))
    padded: Any = np.pad(steps, 1, constant_values=np.nan)
    jumps = (steps > SMOOTH) & (steps > _JUMP * np.fmax(padded[:-2], padded[2:]))
    found = []
    for start, stop in itertools.pairwise([0, *(1 + np.flatnonzero(np.diff(stable) | jumps)), len(path)]):
        before = stable[start] and start > 0 and steps[start - 1] <= SMOOTH
        after = stable[start] and stop < len(path) and steps[stop - 1] <= SMOOTH
        found.append((path.iloc[start - before : stop + after], bool(stable[start])))
    return found


def _digest(table: pd.DataFrame) -> str:
    return digest(table[COLUMNS[:3]].to_numpy(float))
