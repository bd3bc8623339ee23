"""A name for this build's random stream, so that a checkpoint can tell when it mixes two."""

from collections.abc import Callable
from functools import cache
from typing import Any

from pyhypersis._base._digest import digest

# Raise this whenever a change alters what a seed gives. The probe is the safety net: it also catches a compiler
# or a library of mathematics that rounds otherwise, but sees only small hypergraphs.
#
# Runs of two streams may end up in one result. So in every release a stream number belongs to the same run: r in
# `simulate`, and (start * models + model) << 32 | r in a window. A task uses only those of the runs that it holds.
STREAM = 4

# The calls that a probe makes lie above this layer, so `_runs/_probe.py` enters it here.
PROBES: list[Callable[[], list[Any]]] = []


@cache
def stream_name() -> str:
    return f"{STREAM}-{digest([found for probe in PROBES for found in probe()])}"
