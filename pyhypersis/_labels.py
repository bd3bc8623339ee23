"""Users' labels as a pandas Index, with none of them altered."""

from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from pyhypersis._errors import InputError


def label_index(labels: Sequence[Hashable]) -> pd.Index:
    """An Index of integers or strings if all labels are such, and otherwise of the objects themselves.

    Left to itself pandas would turn ``[1, 2.5]`` into floats and tuples into a MultiIndex.
    """
    kinds = set(map(type, labels))
    if kinds == {str}:
        return pd.Index(labels)
    if all(issubclass(kind, int | np.integer) and kind is not bool for kind in kinds):
        try:
            return pd.Index(np.fromiter(map(int, labels), np.int64, len(labels)))  # type: ignore[arg-type]
        except OverflowError:
            pass
    index = pd.Index(np.fromiter(labels, object, len(labels)), dtype=object, tupleize_cols=False)
    if index.hasnans:
        raise InputError(f"a label is missing ({index[index.isna()][0]}). Remove the empty cells first.")
    return index
