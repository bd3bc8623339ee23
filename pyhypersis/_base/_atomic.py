"""Files written whole or not at all.

The content goes to a temporary file beside the target, which then takes the target's place. A symbolic
link is followed and stays a link, and a file that is replaced keeps its permissions. What cannot be
replaced (a device, a pipe, or an open descriptor such as /dev/stdout) is a *stream*, and is written to.
"""

import bz2
import errno
import gzip
import lzma
import os
import secrets
import stat
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext, suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, BinaryIO, Self

from pyhypersis._base._errors import FileError, ForbiddenFileError, MissingFileError, file_error

AnyPath = str | os.PathLike[str]
Writer = Callable[[BinaryIO], object]  # writes the content to the file that it is given, and leaves it open

COMPRESSORS: dict[str, Callable[[BinaryIO], AbstractContextManager[Any]]] = {
    "gz": lambda file: gzip.GzipFile("", "wb", 6, file, mtime=0),  # no date, so that equal tables stay equal
    "bz2": partial(bz2.BZ2File, mode="wb"),
    "xz": partial(lzma.LZMAFile, mode="wb"),
}


def compressed(file: BinaryIO, path: str) -> AbstractContextManager[Any]:
    """A file that compresses into this one, if the path ends in .gz, .bz2 or .xz; or else the file itself."""
    return COMPRESSORS.get(os.path.splitext(path)[1][1:].lower(), nullcontext)(file)


def check_writable(path: AnyPath) -> None:
    """Raise now, before any long work, what `write_files` would raise for this path. Nothing changes."""
    with _blaming(path), ExitStack() as cleanup:
        target = _Target.of(path)
        if not target.is_stream:
            target.stage(lambda file: None, cleanup)


def write_files(files: Iterable[tuple[AnyPath, Writer]]) -> None:
    """Write each path with its writer. No file is replaced until every writer has succeeded."""
    staged = []
    with ExitStack() as cleanup:
        for path, write in files:
            with _blaming(path):
                target = _Target.of(path)
                if target.is_stream:
                    with target.open_stream() as file:
                        write(file)
                else:
                    staged.append((target, target.stage(write, cleanup)))
        for target, temporary in staged:
            with _blaming(target.path):
                os.replace(temporary, os.path.realpath(target.path))


@dataclass(frozen=True)
class _Target:
    path: str
    status: os.stat_result | None  # None if there is no such file yet
    descriptor: int | None

    @classmethod
    def of(cls, path: AnyPath) -> Self:
        """Look at a path, and refuse one that may not be written."""
        path = os.fspath(path)
        if not path or "\0" in path:
            raise FileError(f"{path!r} is not the name of a file")
        try:
            status = os.stat(path)
        except FileNotFoundError:
            status = None
        if os.path.basename(path) in ("", ".", "..") or (status and stat.S_ISDIR(status.st_mode)):
            raise OSError(errno.EISDIR, "this names a folder. Give the name of a file.")
        descriptor = _descriptor(path)
        if descriptor is not None:
            os.write(descriptor, b"")  # fails unless it is open for writing
        elif status and not os.access(path, os.W_OK):
            # Replacing needs only the folder's permission, so the file's own would be overridden.
            raise OSError(errno.EACCES, "the file is read-only")
        return cls(path, status, descriptor)

    @property
    def is_stream(self) -> bool:
        return self.descriptor is not None or not (self.status is None or stat.S_ISREG(self.status.st_mode))

    def open_stream(self) -> BinaryIO:
        # Opening /dev/stdout anew would truncate a file to which the shell is appending.
        return open(self.path if self.descriptor is None else os.dup(self.descriptor), "wb")

    def stage(self, write: Writer, cleanup: ExitStack) -> str:
        """Write a temporary file, which `cleanup` removes if it is still there, and return its path."""
        folder = os.path.dirname(os.path.realpath(self.path))
        temporary = os.path.join(folder, f".pyhypersis-{secrets.token_hex(8)}.tmp")
        cleanup.callback(_remove, temporary)
        try:
            file = cleanup.enter_context(open(temporary, "xb"))  # noqa: SIM115
        except FileNotFoundError:
            raise MissingFileError(f"{self.path}: there is no folder {folder}. Create it first.") from None
        except PermissionError:
            raise ForbiddenFileError(f"{self.path}: you may not create files in {folder}") from None
        with file:
            if self.status:
                _copy_permissions(self.status, temporary)
            write(file)
            file.flush()
            os.fsync(file.fileno())
        return temporary


def _descriptor(path: str) -> int | None:
    """The open descriptor that a path such as /dev/stdout or /dev/fd/3 stands for, through any links."""
    descriptors = os.path.realpath("/dev/fd")
    while True:  # os.stat has already refused a loop of links
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) == descriptors:
            return int(name)
        if not os.path.islink(path):
            return None
        path = os.path.join(folder, os.readlink(path))


def _copy_permissions(status: os.stat_result, path: str) -> None:
    """As far as we are allowed to, and as the file system has them."""
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(path, -1, status.st_gid)
            os.chown(path, status.st_uid, -1)
    with suppress(OSError):
        os.chmod(path, stat.S_IMODE(status.st_mode))


def _remove(path: str) -> None:
    with suppress(OSError):
        os.remove(path)


@contextmanager
def _blaming(path: AnyPath) -> Iterator[None]:
    """Turn an error of the operating system into ours, about the file that the user named."""
    try:
        yield
    except (BrokenPipeError, FileError):
        raise
    except OSError as error:
        raise file_error(path, error) from None
