"""Pieces of work on local threads, while the main thread shows progress and answers Ctrl-C."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Any

from pyhypersis._work._job import CalledOffError, Collect, Outcome, Worker
from pyhypersis._work._progress import Progress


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

    pool = ThreadPoolExecutor(len(done), "pyhypersis")
    try:
        pending = {pool.submit(work, thread) for thread in range(len(done))}
        while pending:
            ended, pending = wait(pending, timeout=0.1, return_when=FIRST_EXCEPTION)
            for future in ended:
                future.result()
            progress.show(sum(done))
    finally:
        called_off.set()
        # The threads are not joined: one that is amid a long set-up would delay the answer to Ctrl-C.
        pool.shutdown(wait=False)


def interruptible(work: Callable[[], Outcome]) -> Outcome:
    """Make one long call into the core on a thread, so that this one answers Ctrl-C."""
    found: dict[int, Outcome] = {}
    run_on_threads(lambda: lambda *_: work(), {0: None}, found.__setitem__, 1, Progress(False, 1, 0))
    return found[0]
