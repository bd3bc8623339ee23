"""A digest of any nest of arrays, lists, dicts and dataclasses. Checkpoints store some, so it must not change."""

import dataclasses
import hashlib
from collections.abc import Iterator
from typing import Any

import numpy as np


def digest(value: Any) -> str:
    """The same on any machine."""
    return str(hashed(hashlib.sha256(), value).hexdigest()[:32])


def hashed(state: Any, value: Any) -> Any:
    for part in _parts(value):
        state.update(part)
    return state


def _parts(value: Any) -> Iterator[Any]:
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, dict):  # None is left out, so that a new option does not disown older checkpoints
        value = sorted(item for item in value.items() if item[1] is not None)
    if isinstance(value, np.ndarray):
        yield f"{value.dtype.name}{value.shape}".encode()
        yield np.ascontiguousarray(value, value.dtype.newbyteorder("<"))
    elif isinstance(value, list | tuple):
        yield f"[{len(value)}".encode()
        for item in value:
            yield from _parts(item)
    else:
        yield f"{value.item() if isinstance(value, np.generic) else value!r},".encode()
