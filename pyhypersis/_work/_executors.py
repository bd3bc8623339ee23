"""Pieces of work on an executor or a Dask cluster. The job, with its hypergraph, goes to each worker once.

Dask holds the job as the result of a task, which it can make again if workers die. A plain executor cannot address
its workers, so a task names the job by a token. A worker that lacks it reads it from a temporary file or, if it cannot
see that file, hands the task back, to be sent again with the job in it.
"""

import hashlib
import itertools
import os
import pickle
import queue
import secrets
import tempfile
import threading
import warnings
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyhypersis._base._progress import Progress
from pyhypersis._work._job import CalledOffError, Collect, Job, Outcome, Report

_JOBS_KEPT = 2  # by each worker process, which is never told that a job has ended


class _Shipment:
    """A job where it runs, with a worker for each thread."""

    def __init__(self, job: Job) -> None:
        self._job, self._local = job, threading.local()

    def __reduce__(self) -> tuple[Any, ...]:
        return _Shipment, (replace(self._job, graph=self._job.graph._unlabelled()),)

    def run(self, piece: Any, report: Report = lambda _: None) -> Outcome:
        worker = self._local.__dict__.pop("worker", None) or self._job.new_worker()
        outcome = worker(piece, report)
        self._local.worker = worker
        return outcome


@dataclass(frozen=True)
class _Ticket:
    digest: str  # of the pickled shipment, so that no other file is ever unpickled
    path: str


_arrived: dict[str, _Shipment] = {}
_arrived_lock = threading.Lock()


def _run_ticket(ticket: _Ticket, piece: Any, payload: bytes | None) -> Outcome | None:
    """None if this worker needs the payload."""
    sees_file = os.path.exists(ticket.path)
    with _arrived_lock:
        if ticket.digest not in _arrived:
            with suppress(OSError):
                payload = payload or Path(ticket.path).read_bytes()
            if payload is None or hashlib.sha256(payload).hexdigest() != ticket.digest:
                return None
            _arrived[ticket.digest] = pickle.loads(payload)
            for digest in list(_arrived)[:-_JOBS_KEPT]:
                del _arrived[digest]
        shipment = _arrived[ticket.digest]

    def report(share: float) -> None:
        if sees_file and not os.path.exists(ticket.path):
            raise CalledOffError

    return shipment.run(piece, report)


def run_on_executor(
    job: Job, pieces: Mapping[int, Any], collect: Collect, executor: Any, jobs: int, progress: Progress
) -> None:
    """`jobs` pieces are out at a time, where the executor does not tell how many workers it has."""
    ended: queue.SimpleQueue[tuple[int, Any]] = queue.SimpleQueue()
    out: dict[int, Any] = {}
    waiting, n_done = iter(pieces), 0
    with ExitStack() as cleanup:
        if hasattr(executor, "scheduler_info"):
            send, width = _through_dask(job, executor), len(pieces)
        else:
            through = _through_threads if isinstance(executor, ThreadPoolExecutor) else _through_tickets
            send = through(job, executor, cleanup)
            width = getattr(executor, "_max_workers", None) or getattr(executor, "num_workers", None) or jobs
        cleanup.callback(lambda: [future.cancel() for future in out.values()])

        def submit(number: int, again: bool) -> None:
            out[number] = send(pieces[number], again)
            out[number].add_done_callback(lambda future: ended.put((number, future)))

        while n_done < len(pieces):
            for number in itertools.islice(waiting, width - len(out)):
                submit(number, False)
            with suppress(queue.Empty):
                number, future = ended.get(timeout=0.1)
                if (outcome := future.result()) is None:
                    submit(number, True)
                    continue
                del out[number]
                collect(number, outcome)
                n_done += 1
            progress.show(n_done)


Send = Callable[[Any, bool], Any]  # from a piece, and whether it was handed back, to a future


def _through_dask(job: Job, client: Any) -> Send:
    name = secrets.token_hex(8)
    with warnings.catch_warnings():
        # Dask advises scatter for large data, but what is scattered dies with its workers.
        warnings.filterwarnings("ignore", "Sending large graph")
        shipment = client.submit(pickle.loads, pickle.dumps(_Shipment(job)), key=f"hypergraph-{name}")
    numbers = itertools.count()
    return lambda piece, _: client.submit(_run_dask_task, shipment, piece, key=(f"pyhypersis-{name}", next(numbers)))


def _run_dask_task(shipment: _Shipment, piece: Any) -> Outcome:
    """Dask does not stop a running task that is cancelled, so the task looks for itself."""
    import distributed

    worker = distributed.get_worker()  # type: ignore[no-untyped-call, unused-ignore]
    task = worker.state.tasks[worker.get_current_task()]

    def report(share: float) -> None:
        if task.state == "cancelled":
            raise CalledOffError

    return shipment.run(piece, report)


def _through_threads(job: Job, executor: Any, cleanup: ExitStack) -> Send:
    shipment, called_off = _Shipment(job), threading.Event()
    cleanup.callback(called_off.set)

    def report(share: float) -> None:
        if called_off.is_set():
            raise CalledOffError

    return lambda piece, _: executor.submit(shipment.run, piece, report)


def _through_tickets(job: Job, executor: Any, cleanup: ExitStack) -> Send:
    payload, path = pickle.dumps(_Shipment(job)), ""
    with suppress(OSError):  # without room for the file, the workers ask for the job
        path = os.path.join(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="pyhypersis-")), "job")
        Path(path).write_bytes(payload)
    ticket = _Ticket(hashlib.sha256(payload).hexdigest(), path)
    return lambda piece, again: executor.submit(_run_ticket, ticket, piece, payload if again else None)
