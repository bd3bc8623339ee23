"""Users' labels as a pandas Index, with none of them altered."""

import numbers
import re
from collections.abc import Hashable, Sequence

import numpy as np
import pandas as pd

from pyhypersis._base._errors import InputError

_PLAIN_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,199}")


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


def extend_ids(ids: pd.Index, count: int) -> pd.Index:
    """These ids, followed by fresh integers up to `count` in all."""
    if len(ids) >= count:
        return ids
    first = 1 + max((int(label) for label in ids.tolist() if isinstance(label, numbers.Integral)), default=-1)
    return label_index([*ids.tolist(), *range(first, first + count - len(ids))])


def from_text(words: Sequence[str]) -> pd.Index:
    """Labels read from text: integers if all are written as plain integers, and otherwise strings."""
    return label_index(list(map(int, words)) if all(map(_PLAIN_INTEGER.fullmatch, words)) else words)
