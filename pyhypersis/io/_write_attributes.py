"""Attributes as strict JSON."""

import datetime
import json
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base._errors import warn
from pyhypersis._graph._attributes import is_missing
from pyhypersis._graph._order import sort_key

_ENCODE = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def json_members(table: pd.DataFrame, path: str) -> list[str]:
    """For each row, what stands between the braces. A warning names what JSON cannot hold, which is left out."""
    rows: list[list[str]] = [[] for _ in range(len(table))]
    taken = {name for name in table.columns if isinstance(name, str)}
    for name, column in table.items():
        what = f"{path}: the {table.index.name} attribute {name!r}"
        if not isinstance(name, str):
            if str(name) in taken:
                warn(f"{what} is left out, since names in JSON are text and another is named {str(name)!r}.")
                continue
            taken.add(str(name))
        key, lost = _text(str(name)), []
        for row, value in zip(rows, column.tolist(), strict=True):
            if not is_missing(value):
                try:
                    row.append(f"{key}: {_text(_plain(value))}")
                except (TypeError, ValueError, RecursionError):
                    lost.append(value)
        if lost:
            warn(
                f"{what} is left out in {len(lost):,} of {len(rows):,} rows, where JSON cannot hold its value: "
                f"the first is of type {type(lost[0]).__name__}."
            )
    return list(map(", ".join, rows))


def _text(value: Any) -> str:
    """Half a surrogate pair has no UTF-8, and is escaped."""
    return repr(value) if type(value) in (int, float) else _ENCODE(value).encode(errors="backslashreplace").decode()


def _plain(value: Any) -> Any:
    """Dates and durations become ISO 8601 text, and collections lists."""
    if is_missing(value):
        return None
    if isinstance(value, np.datetime64):
        return str(value)
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    if isinstance(value, datetime.timedelta | np.timedelta64):
        return pd.Timedelta(value).isoformat()
    if isinstance(value, np.floating | Decimal):
        return _plain(float(value))
    if isinstance(value, np.integer | np.bool_):
        return value.item()
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, Mapping) and len(plain := dict(zip(map(str, value), value.values(), strict=True))) == len(
        value
    ):
        return dict(zip(plain, map(_plain, plain.values()), strict=True))
    if isinstance(value, np.ndarray) and value.ndim == 0:
        return _plain(value[()])
    if isinstance(value, set | frozenset):
        value = sorted(value, key=sort_key)
    if isinstance(value, list | tuple | np.ndarray):
        return list(map(_plain, value))
    raise TypeError
