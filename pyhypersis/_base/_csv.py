"""Tables as CSV reports, in which users' text stays text when a spreadsheet opens them."""

import json
import re
from collections.abc import Iterable
from typing import Any, BinaryIO

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# Apostrophes count too, so that the labels =a and '=a stay distinct, and one rule undoes the guard.
_FORMULA = re.compile(r"['\s]*[=+\-@]")
_NEEDS_QUOTES = re.compile(r'[",\r\n]')
_CELLS_AT_ONCE = 200_000


def as_text(text: str) -> str:
    """Put an apostrophe before text that a spreadsheet would run as a formula.

    Examples
    --------
    >>> as_text("=1+1"), as_text("a=1")
    ("'=1+1", 'a=1')
    """
    return "'" + text if _FORMULA.match(text) else text


def write_csv(table: pd.DataFrame, file: BinaryIO) -> None:
    """Write the columns, not the index, in UTF-8.

    Numbers keep all their digits, NaN is an empty cell, and a tuple of labels is a JSON array.
    """
    _write_rows([map(_cell, table.columns)], file)
    # Columns of one type are converted together, because a table may have one for each of a million runs.
    positions: dict[object, list[int]] = {}
    for position, dtype in enumerate(table.dtypes):
        positions.setdefault(dtype, []).append(position)
    blocks = [(where, table.iloc[:, where]) for where in positions.values()]
    tuples: dict[int, str] = {}
    step = max(1, _CELLS_AT_ONCE // len(table.columns))
    for first in range(0, len(table), step):
        cells = np.empty((min(step, len(table) - first), len(table.columns)), dtype=object)
        for where, block in blocks:
            values = block.iloc[first : first + step].to_numpy()
            cells[:, where] = _cells(values.ravel(), tuples).reshape(values.shape)
        _write_rows(cells.tolist(), file)


def _write_rows(rows: Iterable[Iterable[str]], file: BinaryIO) -> None:
    file.write(("\n".join(map(",".join, rows)) + "\n").encode("utf-8", "backslashreplace"))


def _cells(values: NDArray[Any], tuples: dict[int, str]) -> NDArray[np.object_]:
    """`tuples` remembers their cells by identity: a table of states holds each hyperedge over and over."""
    if values.dtype != object:
        codes, distinct = pd.factorize(values, use_na_sentinel=False)
        return np.array(list(map(_cell, distinct.tolist())), dtype=object)[codes]
    for value in values:
        if type(value) is tuple and id(value) not in tuples:
            tuples[id(value)] = _cell(value)
    return np.array([tuples.get(id(value)) or _cell(value) for value in values], dtype=object)


def _cell(value: object) -> str:
    # Not left to the csv module, which before Python 3.13 lets a carriage return start a new row.
    if isinstance(value, int | float | np.number):
        return str(value) if value == value else ""
    text = json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, tuple) else str(value)
    text = as_text(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
