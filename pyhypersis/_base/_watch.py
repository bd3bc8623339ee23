"""Long work outside the engines, with a progress bar, and with an end at Ctrl-C."""

from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any

import numpy as np

from pyhypersis._base._native import call
from pyhypersis._base._progress import Progress
from pyhypersis._base._threads import on_threads

BLOCK = 2**18  # items that NumPy takes at a time: it answers no signal meanwhile, and its temporaries are this long


def watched(label: str, routine: Callable[..., Any], *args: Any) -> list[Any]:
    """`call` a binding whose last argument is what a `progress_t` shares."""
    shared = np.zeros(2)
    try:
        with closing(Progress(None, 1, 0, label)) as progress:
            return on_threads([lambda: call(routine, *args, shared)], lambda: progress.show(float(shared[0])))[0]
    finally:
        shared[1] = 1


def blocks(label: str, length: int) -> Iterator[slice]:
    """The parts of a long array, in turn."""
    with closing(Progress(None, length, 0, label)) as progress:
        for first in range(0, length, BLOCK):
            progress.show(first)
            yield slice(first, min(first + BLOCK, length))
