"""A folder of finished pieces, from which a job that was killed resumes.

Format 1: ``checkpoint.json`` holds ``format``, ``version`` and the ``job``'s identity. ``piece-N.npz`` holds the arrays
of piece N, and an ``owner`` that ties it to that identity and to N.
"""

import json
import os
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from pyhypersis._atomic import check_writable, write_files
from pyhypersis._digest import digest
from pyhypersis._errors import InputError, InputTypeError, file_error, warn
from pyhypersis._work._job import Outcome

FORMAT, VERSION = "pyhypersis-checkpoint", 1
_MANIFEST = "checkpoint.json"
_OTHER = {
    "hypergraph": "another hypergraph",
    "model": "another model",
    "seed": "another seed",
    "settings": "other settings (such as the times, runs, initial state or algorithm)",
    "stream": "another random stream (a different version or build of pyhypersis)",
}


class Checkpoint:
    def __init__(self, folder: Any) -> None:
        if not isinstance(folder, str | os.PathLike) or not os.fspath(folder):
            raise InputTypeError(f"checkpoint must be the path of a folder, not {folder!r}")
        self._folder = Path(folder)
        self._job = self._read_manifest()

    @property
    def seed(self) -> int | None:
        return self._job["seed"] if self._job else None

    def claim(self, job: dict[str, Any]) -> None:
        """Start the folder for this job, or make sure that it is this job's."""
        if self._job is None:
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise file_error(self._folder, error) from None
            text = json.dumps({"format": FORMAT, "version": VERSION, "job": job}, indent=1) + "\n"
            write_files([(self._folder / _MANIFEST, lambda file: file.write(text.encode()))])
            self._job = self._read_manifest() or job
        if others := [words for key, words in _OTHER.items() if self._job[key] != job[key]]:
            raise InputError(
                f"{self._folder}: this checkpoint was made with {' and '.join(others)}. "
                "Name another folder, or delete this one to start afresh."
            )

    def finished(self, n_pieces: int) -> set[int]:
        found = {number for number in range(n_pieces) if self._is_whole(number)}
        if len(found) < n_pieces:
            check_writable(self._folder / _MANIFEST)
        return found

    def load(self, number: int) -> Outcome:
        with open(self._path(number), "rb") as file, np.load(file, allow_pickle=False) as arrays:
            return dict(arrays)

    def save(self, number: int, outcome: Outcome) -> None:
        arrays: dict[str, Any] = {"owner": self._owner(number), **outcome}
        write_files([(self._path(number), lambda file: np.savez(file, **arrays))])

    def _is_whole(self, number: int) -> bool:
        if not self._path(number).exists():
            return False
        try:
            owner = str(self.load(number)["owner"])
        except (OSError, ValueError, KeyError, EOFError, TypeError, NotImplementedError, zipfile.BadZipFile):
            warn(f"{self._path(number)} is damaged, and is run again")
            return False
        if owner != self._owner(number):
            raise InputError(f"{self._path(number)}: this piece is from another job. Remove it.")
        return True

    def _owner(self, number: int) -> str:
        return digest([sorted((self._job or {}).items()), number])

    def _path(self, number: int) -> Path:
        return self._folder / f"piece-{number:06}.npz"

    def _read_manifest(self) -> dict[str, Any] | None:
        path = self._folder / _MANIFEST
        if self._folder.is_file():
            raise InputError(f"{self._folder}: a checkpoint is a folder, but this is a file")
        try:
            manifest = json.loads(path.read_bytes())
            if manifest["format"] == FORMAT and manifest["version"] <= VERSION:
                return {key: manifest["job"][key] for key in _OTHER}
        except FileNotFoundError:
            if any(self._folder.glob("piece-*.npz")):
                raise InputError(f"{self._folder}: it has pieces, but no {_MANIFEST} to say whose they are") from None
            return None
        except OSError as error:
            raise file_error(path, error) from None
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{path}: this is damaged, or is not a checkpoint of pyhypersis") from None
        raise InputError(f"{path}: this needs a newer pyhypersis, or is not a checkpoint of it")
