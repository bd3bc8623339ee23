"""The curves in the table of a sweep."""

from typing import Any

import pandas as pd

from pyhypersis._errors import InputTypeError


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
