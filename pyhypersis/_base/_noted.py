"""A table that prints with a note on what its numbers mean. All that is made from it is a plain DataFrame."""

import html
from typing import Any

import pandas as pd


class _Noted(pd.DataFrame):
    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self.attrs.get('description', '')}".rstrip("\n")

    def _repr_html_(self) -> str | None:
        table = super()._repr_html_()  # type: ignore[misc]
        return table and f"{table}<p>{html.escape(self.attrs.get('description', ''))}</p>"

    def __reduce_ex__(self, protocol: Any) -> Any:
        """A pickle must not depend on a private name."""
        return pd.DataFrame.copy, (self.copy(deep=False),)


def noted(table: pd.DataFrame, *notes: str) -> pd.DataFrame:
    if not notes:
        return table
    found = _Noted(table)
    found.attrs = table.attrs | {"description": "\n".join(notes)}
    return found
