"""The file that says which job a checkpoint belongs to. `_checkpoint` gives its format."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyhypersis._base._atomic import write_files
from pyhypersis._base._digest import digest
from pyhypersis._base._errors import InputError, file_error
from pyhypersis._work import _format1
from pyhypersis._work._job import Description

FORMAT, VERSION = "pyhypersis-checkpoint", 2
_OTHER = {"hypergraph": "another hypergraph", "model": "another model", "seed": "another seed"}
AFRESH = "Name another folder, or delete this one to start afresh."


class Manifest:
    def __init__(self, folder: Path) -> None:
        self._folder, self.path = folder, folder / "checkpoint.json"
        self.content = self._read()

    def claim(self, description: Description, runs: int, last_piece: Callable[[], tuple[int, int] | None]) -> bool:
        """Start the folder for this job, or make sure that it is this job's. True if this is of format 1."""
        job = identity(description)
        ours: dict[str, Any] = {"format": FORMAT, "version": VERSION, "job": job}
        if not self.content:
            try:
                self._folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise file_error(self._folder, error) from None
            self.content = ours
            self.write()
            self.content = self._read() or ours  # another process may have started it too
        theirs, old = self.content["job"], self.content["version"] == 1
        expected = _format1.identity(description) if old else job
        others = [words for key, words in _OTHER.items() if theirs[key] != expected[key]]
        if not old and (names := _unlike(theirs["settings"], job["settings"])):
            others.append(f"other settings ({', '.join(names)})")
        if others:
            raise InputError(f"{self._folder}: this checkpoint was made with {' and '.join(others)}. {AFRESH}")
        if old:
            if not (cut := _format1.find_cut(theirs, description, runs, last_piece())):
                raise InputError(
                    f"{self._folder}: this checkpoint was made with other settings (such as the times, initial state "
                    f"or algorithm). {AFRESH} If only runs differs, first make the call once with the original number."
                )
            self.content = ours | {"format_1": cut}
        return bool(old)

    def write(self) -> None:
        text = json.dumps(self.content, indent=1) + "\n"
        write_files([(self.path, lambda file: file.write(text.encode()))])

    def _read(self) -> dict[str, Any]:
        """Empty for a folder that has not been started."""
        if self._folder.is_file():
            raise InputError(f"{self._folder}: a checkpoint is a folder, but this is a file")
        try:
            manifest = json.loads(self.path.read_bytes())
            if manifest["format"] == FORMAT and manifest["version"] <= VERSION:
                keys = [*_OTHER, "settings", *["stream"] * (manifest["version"] == 1)]
                return {**manifest, "job": {key: manifest["job"][key] for key in keys}}
        except FileNotFoundError:
            if any(self._folder.glob("piece-*.npz")):
                raise InputError(
                    f"{self._folder}: it has pieces, but no {self.path.name} to say whose they are"
                ) from None
            return {}
        except OSError as error:
            raise file_error(self.path, error) from None
        except (ValueError, KeyError, TypeError):
            raise InputError(f"{self.path}: this is damaged, or is not a checkpoint of pyhypersis") from None
        raise InputError(f"{self.path}: this needs a newer pyhypersis, or is not a checkpoint of it")


def _unlike(one: dict[str, Any], other: dict[str, Any]) -> list[str]:
    return sorted(name for name in {*one, *other} if one.get(name) != other.get(name))


def identity(description: Description) -> dict[str, Any]:
    """What a checkpoint's manifest says of the job: single values as they are, and digests of the rest."""
    settings = {name: value for name, value in description["settings"].items() if value is not None}
    return {
        "hypergraph": digest(description["hypergraph"]),
        "model": digest(description["models"]),
        "seed": description["seed"],
        "settings": {name: v if isinstance(v, str | int | float) else digest(v) for name, v in settings.items()},
    }
