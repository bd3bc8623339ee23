"""From a path to a hypergraph."""

import os

import numpy as np
import pandas as pd

from pyhypersis import _checks
from pyhypersis._errors import InputError, file_error
from pyhypersis._hypergraph import Duplicates, Hypergraph


def read(
    path: str | os.PathLike[str], format: str | None = None, *, duplicates: Duplicates = "keep"
) -> Hypergraph:
    """Read a list of hyperedges, one a line, whose members are integers."""
    format = _checks.choice("format", format or "edgelist", ["edgelist"])
    try:
        with open(path, "rb") as file:
            rows = [line.replace(b",", b" ").split() for line in file]
        members, nodes = pd.factorize(np.array([int(field) for row in rows for field in row]))
    except OSError as error:
        raise file_error(path, error) from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    offsets = np.cumsum([0, *map(len, rows)])
    source = {"path": os.fspath(path), "format": format}
    return Hypergraph._from_arrays(pd.Index(nodes), offsets, members, duplicates=duplicates, source=source)
