"""Pieces of work on local threads, while the main thread shows progress and answers Ctrl-C."""

import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Any, TypeVar

Piece = TypeVar("Piece")
Outcome = TypeVar("Outcome")
Report = Callable[[float], None]  # takes the share of a piece that is done; raises if the work is called off

_QUIET_SECONDS = 1.0  # work shorter than this shows no bar


class _CalledOffError(Exception):
    """Unwinds a thread whose result is no longer wanted."""


def run_on_threads(
    new_worker: Callable[[], Callable[[Piece, Report], Outcome]],
    pieces: Sequence[Piece],
    collect: Callable[[Piece, Outcome], None],
    *,
    jobs: int,
    progress: bool | None,
) -> None:
    """Each thread makes one worker and gives it piece after piece. `collect` is called one at a time."""
    lock, called_off = threading.Lock(), threading.Event()
    waiting = iter(pieces)
    done = [0.0] * min(jobs, len(pieces))

    def work(thread: int) -> None:
        finished = 0

        def report(share: float) -> None:
            if called_off.is_set():
                raise _CalledOffError
            done[thread] = finished + share

        worker = new_worker()
        while True:
            report(0)
            with lock:
                piece = next(waiting, None)
            if piece is None:
                return
            outcome = worker(piece, report)
            with lock:
                collect(piece, outcome)
            finished += 1

    pool = ThreadPoolExecutor(max(len(done), 1), "pyhypersis")
    with ExitStack() as stack:
        # The threads are not joined: one that is amid a long set-up would delay the answer to Ctrl-C.
        stack.callback(pool.shutdown, wait=False)
        stack.callback(called_off.set)
        pending = {pool.submit(work, thread) for thread in range(len(done))}
        bar, waited = None, 0.0
        while pending:
            ended, pending = wait(pending, timeout=0.1, return_when=FIRST_EXCEPTION)
            for future in ended:
                future.result()
            waited += 0.1
            share = min(sum(done) / len(pieces), 1.0)
            if bar is not None:
                bar.update(share - bar.n)
            elif progress or (progress is None and waited >= _QUIET_SECONDS and _someone_is_watching()):
                bar = stack.enter_context(_bar(share, leave=bool(progress)))


def _someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _bar(share: float, leave: bool) -> Any:
    from tqdm import tqdm

    layout = "{percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    return tqdm(total=1.0, initial=share, leave=leave, bar_format=layout)
