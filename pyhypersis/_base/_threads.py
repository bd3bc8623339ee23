"""Calls on threads of their own, while the main thread waits and answers Ctrl-C."""

from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from contextvars import ContextVar
from typing import TypeVar

from pyhypersis._base._errors import TooLargeError

T = TypeVar("T")

SPARE_CORE = ContextVar("SPARE_CORE", default=False)  # whether this thread's engine may start a second


def on_threads(calls: Sequence[Callable[[], T]], meanwhile: Callable[[], None] = lambda: None) -> list[T]:
    """The first error is raised at once, and it is for the caller to stop the other calls."""
    all_started: Future[None] = Future()

    def run(call: Callable[[], T]) -> T:
        all_started.result()  # or the first calls would run in what little memory too many threads leave
        return call()

    pool, futures = ThreadPoolExecutor(len(calls), "pyhypersis"), []
    try:
        for call in calls:
            try:
                futures.append(pool.submit(run, call))
            except (RuntimeError, MemoryError) as error:
                advice = "Ask for fewer jobs, or raise" if futures else "Raise"
                raise TooLargeError(
                    f"only {len(futures):,} of {len(calls):,} threads could be started. "
                    f"{advice} the limit on memory (ulimit -v) or on processes (ulimit -u)."
                ) from error
        all_started.set_result(None)
        pending = set(futures)
        while pending:
            ended, pending = wait(pending, timeout=0.1, return_when=FIRST_EXCEPTION)
            for future in ended:
                future.result()
            meanwhile()
        return [future.result() for future in futures]
    finally:
        # Threads that have begun are not joined: one that is amid a long set-up would delay the answer to Ctrl-C.
        pool.shutdown(wait=all_started.cancel())


def interruptible(call: Callable[[], T]) -> T:
    """Make one long call into the core."""
    return on_threads([call])[0]
