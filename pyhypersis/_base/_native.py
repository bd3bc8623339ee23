"""The one module that imports the Fortran extension: its binding modules, handles and failures."""

import weakref
from collections.abc import Callable
from typing import Any

from pyhypersis._base._errors import InputError, TooLargeError

try:
    import pyhypersis._core as core
except ModuleNotFoundError as error:
    raise ImportError(
        "pyhypersis was imported from its source folder, which holds no compiled core. "
        "Start Python in another folder, or run `make install` and use .venv/bin/python."
    ) from error

__all__ = ["Handle", "call", "check", "core"]

_OUT_OF_MEMORY = 3  # status_out_of_memory in hypersis_status


def call(routine: Callable[..., Any], *args: Any, where: str = "") -> list[Any]:
    """Call a binding whose last two results are a status code and a message; return the others.

    `where`, such as a file's name, is put before the message of a failure.
    """
    *results, code, message = routine(*args)
    check(code, message, where)
    return list(results)


def check(code: int, message: bytes, where: str = "") -> None:
    """Raise the failure that a status stands for, if any."""
    if code:
        text = message.decode("utf-8", "replace").strip()
        raise (TooLargeError if code == _OUT_OF_MEMORY else InputError)(where + text)


class Handle:
    """Owns a Fortran object, and keeps alive the handles of the objects that it points into."""

    def __init__(self, address: int, free: Callable[[int], None], *needs: "Handle") -> None:
        self.address = address
        self._needs = needs
        # Not at exit: a daemon thread may still be working on the object.
        weakref.finalize(self, free, address).atexit = False
