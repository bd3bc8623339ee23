"""The part of every result's `info` that tells what made it."""

import platform
from functools import cache
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._graph._hypergraph import Hypergraph


def provenance(graph: Hypergraph, seed: int, runs: int) -> dict[str, Any]:
    return {
        "seed": seed,
        "runs": runs,
        "n_nodes": graph.n_nodes,
        "n_edges": graph.n_edges,
        **({"n_contacts": len(line.starts), "period": line.period} if (line := graph._arrays.timeline) else {}),
        "source": {key: value for key, value in graph.source.items() if isinstance(value, str | int | float)},
        "versions": dict(_versions()),
    }


@cache
def _versions() -> dict[str, str]:
    return {
        "pyhypersis": version("pyhypersis"),
        "python": platform.python_version(),
        "numpy": np.__version__,
        "pandas": pd.__version__,
    }
