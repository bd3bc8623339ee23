"""JSON as Python's library reads it, within our limits; and the labels in it."""

import json
import math
from collections import Counter
from collections.abc import Hashable
from typing import Any

import numpy as np

from pyhypersis._base._errors import InputError
from pyhypersis.io import _records

MOST_DEPTH = 500

_NOT_STRUCTURE = bytes(set(range(256)) - set(b'"[]{}'))


def loaded(text: bytes, path: str) -> Any:
    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(f"{path}: an object has the key {key[:40]!r} twice")
        return found

    marks = np.frombuffer(text.replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE), np.uint8)
    brackets = marks[~np.logical_xor.accumulate(marks == ord('"')) & (marks != ord('"'))]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    if steps.cumsum(dtype=np.int32).max(initial=0) > MOST_DEPTH:
        raise InputError(f"{path}: the JSON is nested more than {MOST_DEPTH} deep")
    with _records.library_errors(path, "JSON"):
        try:
            return json.loads(text.decode(), object_pairs_hook=unique)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{path}, line {error.lineno}, column {error.colno}: the file starts with a bracket, but is not valid "
                f"JSON ({error.msg}). Save it with json.dump, or as an edge list without brackets."
            ) from None


def label(value: Any, path: str) -> Hashable:
    """As in HIF, it keeps its type, and 1.0 is the integer 1."""
    if type(value) in (int, str):
        return value  # type: ignore[no-any-return]
    if type(value) is float and value.is_integer() and abs(value) <= 2**53:
        return int(value)
    raise InputError(f"{path}: a label must be an integer or a string, not {json.dumps(value)[:40]}")


def is_missing(value: Any) -> bool:
    return value is None or (type(value) is float and math.isnan(value))
