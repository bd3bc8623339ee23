"""Tables laid out for reading."""

from typing import Any

import pandas as pd

from pyhypersis._base._words import printable


def layout(table: pd.DataFrame, *, header: bool = True) -> str:
    """Aligned columns, without the index: numbers to the right and anything else to the left."""
    columns = []
    for name, column in table.items():
        cells = [printable(str(name))] * header + _cells(column)
        width = max(map(len, cells), default=0)
        align = str.rjust if pd.api.types.is_numeric_dtype(column) else str.ljust
        columns.append([align(cell, width) for cell in cells])
    return "".join("  ".join(row).rstrip() + "\n" for row in zip(*columns, strict=True))


def _cells(column: "pd.Series[Any]") -> list[str]:
    if not pd.api.types.is_float_dtype(column):
        return [f"{value:.6g}" if isinstance(value, float) else printable(str(value)) for value in column.tolist()]
    # The fewest decimals, up to six, that lose nothing; exponents for values too small or large for that.
    known = column.dropna()
    if ((known != 0) & ~known.abs().between(1e-5, 1e15)).any():
        style = ".5e"
    else:
        style = f".{next((n for n in range(6) if (known.round(n) == known).all()), 6)}f"
    return [format(value, style) if value == value else "-" for value in column.tolist()]
