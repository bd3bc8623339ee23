"""Pieces of work on local threads, while the main thread shows progress and answers Ctrl-C."""

import threading
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from pyhypersis._base._progress import Progress
from pyhypersis._base._threads import SPARE_CORE, on_threads
from pyhypersis._work._job import CalledOffError, Collect, Worker


def run_on_threads(
    new_worker: Callable[[], Worker], pieces: Mapping[int, Any], collect: Collect, jobs: int, progress: Progress
) -> None:
    """`collect` is called one at a time."""
    lock, called_off = threading.Lock(), threading.Event()
    waiting = iter(pieces)
    done = [0.0] * min(jobs, len(pieces))

    def work(thread: int) -> None:
        finished = 0

        def report(share: float) -> None:
            if called_off.is_set():
                raise CalledOffError
            done[thread] = finished + share

        SPARE_CORE.set(jobs >= 2 * len(done))
        worker = new_worker()
        while True:
            report(0)
            with lock:
                number = next(waiting, None)
            if number is None:
                return
            outcome = worker(pieces[number], report)
            with lock:
                collect(number, outcome)
            finished += 1

    try:
        on_threads([partial(work, thread) for thread in range(len(done))], lambda: progress.show(sum(done)))
    finally:
        called_off.set()
