"""A folder of finished pieces, from which a job resumes, or goes on to more runs.

Format 2: ``checkpoint.json`` holds ``format``, ``version`` and the ``job``'s identity. ``piece-N.npz`` holds the arrays
of an outcome, and a ``header`` in JSON: a digest of the ``job``; the ``start``, ``models`` and ``runs`` that it holds;
the ``stream`` that made them; and the names of its ``arrays``. N means nothing. A folder that began
in format 1 keeps those pieces as they are, and its manifest says under ``format_1`` how they were cut.
"""

import itertools
import json
import os
import re
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from pyhypersis._base._atomic import check_writable, write_files
from pyhypersis._base._digest import digest
from pyhypersis._base._errors import FileError, InputError, InputTypeError, warn
from pyhypersis._work import _format1
from pyhypersis._work._job import Description, Keeper, Outcome, Task
from pyhypersis._work._manifest import AFRESH, Manifest
from pyhypersis._work._plan import plan
from pyhypersis._work._stream import stream_name

_DAMAGE = (OSError, ValueError, KeyError, EOFError, TypeError, RuntimeError, zipfile.BadZipFile, zlib.error)

Header = dict[str, Any]


class Checkpoint:
    def __init__(self, folder: Any) -> None:
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise InputTypeError(f"checkpoint must be the path of a folder, not {folder!r}")
        self._folder = Path(folder)
        self._manifest = Manifest(self._folder)
        self._headers: dict[int, Header] = {}  # of the whole pieces that were there at the start

    @property
    def seed(self) -> int | None:
        return self._manifest.content["job"]["seed"] if self._manifest.content else None

    def resume(self, keeper: Keeper, tasks: Sequence[Task]) -> tuple[dict[int, Task], dict[int, Task]]:
        """The tasks to load, and those to run and save, by the numbers of their pieces."""
        self._keeper, description = keeper, keeper.describe()
        old = self._manifest.claim(description, max(task.runs.stop for task in tasks), self._last_piece)
        damaged = self._read_headers()
        if old:
            with suppress(FileError):  # a finished checkpoint may be read-only
                self._manifest.write()
        kept, rest = plan(tasks, {number: _task(header) for number, header in self._headers.items()})
        if rest:
            check_writable(self._manifest.path)
        self._warn_of_streams(kept, tasks, description)
        unused = (number for number in itertools.count() if number not in self._headers and number not in damaged)
        return kept, dict(zip(itertools.chain(damaged, unused), rest, strict=False))

    def load(self, number: int) -> Outcome:
        header = None
        with suppress(*_DAMAGE):
            header, outcome = self._read_piece(number)
        if header is None or header != self._headers[number]:
            raise InputError(f"{self._path(number)}: this piece changed while the job ran. Make the call again.")
        return self._keeper.migrate(outcome)

    def save(self, number: int, task: Task, outcome: Outcome) -> None:
        held = {"start": task.start, "models": task.models, "runs": [task.runs.start, task.runs.stop]}
        header = {
            "job": digest(self._manifest.content["job"]),
            **held,
            "stream": stream_name(),
            "arrays": list(outcome),
        }
        arrays: dict[str, Any] = {"header": json.dumps(header).encode(), **outcome}
        write_files([(self._path(number), lambda file: np.savez(file, **arrays))])

    def _warn_of_streams(self, kept: dict[int, Task], tasks: Sequence[Task], description: Description) -> None:
        streams = {number: self._headers[number]["stream"] for number in kept}
        if not (foreign := [number for number in kept if streams[number] != stream_name()]):
            return
        share = f"{_count([kept[number] for number in foreign]):,} of {_count(tasks):,} runs"
        message = (
            f"{self._folder}: {share} were made with another random stream (another version or build of pyhypersis), "
            "and are kept. The result is not that of one stream, and its seed alone will not repeat it."
        )
        if description["settings"].get("method") == "history" and any(streams[k].startswith("1-") for k in foreign):
            message += (
                ' They include runs of an earlier estimator for method="history", which could be biased where '
                f"hyperedges have thresholds, by more than its errors show. To do without them: {AFRESH}"
            )
        warn(message)

    def _read_headers(self) -> list[int]:
        """Gives the numbers of the damaged pieces."""
        damaged = []
        for number in self._numbers():
            try:
                self._headers[number], _ = self._read_piece(number)
            except InputError:
                raise
            except _DAMAGE:
                warn(f"{self._path(number)} is damaged, and is run again")
                damaged.append(number)
        return damaged

    def _read_piece(self, number: int) -> tuple[Header, Outcome]:
        arrays, cut = self._read_arrays(number), self._manifest.content.get("format_1")
        if "owner" in arrays:
            header = cut and _format1.header(cut, number, str(arrays.pop("owner")))
        else:
            header = json.loads(arrays.pop("header").item())
            header = header if header["job"] == digest(self._manifest.content["job"]) else None
        if not header:
            raise InputError(f"{self._path(number)}: this piece is from another job. Remove it.")
        return header, {name: arrays[name] for name in header["arrays"]}

    def _read_arrays(self, number: int) -> Outcome:
        with open(self._path(number), "rb") as file:
            if zipfile.ZipFile(file).testzip():  # NumPy would trust a damaged shape, and stop short of the checksum
                raise zipfile.BadZipFile
            file.seek(0)
            return dict(np.load(file, allow_pickle=False))

    def _last_piece(self) -> tuple[int, int] | None:
        """Of the whole ones of format 1: its number, and how many runs it holds."""
        for number in reversed(self._numbers()):
            with suppress(*_DAMAGE):
                if "owner" in (arrays := self._read_arrays(number)):
                    return number, len(arrays["records" if "records" in arrays else "n_infected"])
        return None

    def _numbers(self) -> list[int]:
        names = (re.fullmatch(r"piece-(\d{6}|[1-9]\d{6,})\.npz", path.name) for path in self._folder.iterdir())
        return sorted(int(name[1]) for name in names if name)

    def _path(self, number: int) -> Path:
        return self._folder / f"piece-{number:06}.npz"


def _task(header: Header) -> Task:
    return Task(header["start"], tuple(header["models"]), range(*header["runs"]))


def _count(tasks: Sequence[Task]) -> int:
    return sum(len(task.models) * len(task.runs) for task in tasks)
