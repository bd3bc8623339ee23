"""Tables as CSV reports, in which users' text stays text when a spreadsheet opens them."""

import json
import re
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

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
    _write_lines([",".join(map(_cell, table.columns))], file)
    step = max(1, _CELLS_AT_ONCE // len(table.columns))
    for first in range(0, len(table), step):
        columns = [_cells(column) for _, column in table.iloc[first : first + step].items()]
        _write_lines(list(map(",".join, zip(*columns, strict=True))), file)


def _write_lines(lines: list[str], file: BinaryIO) -> None:
    file.write(("\n".join(lines) + "\n").encode("utf-8", "backslashreplace"))


def _cells(column: "pd.Series[Any]") -> list[str]:
    if column.dtype == object:  # 1, 1.0 and True are equal, and must not be merged
        return list(map(_cell, column.tolist()))
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    cells: list[str] = np.array(list(map(_cell, distinct.tolist())), dtype=object)[codes].tolist()
    return cells


def _cell(value: object) -> str:
    # Not left to the csv module, which before Python 3.13 lets a carriage return start a new row.
    if isinstance(value, int | float | np.number):
        return str(value) if value == value else ""
    text = json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, tuple) else str(value)
    text = as_text(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
