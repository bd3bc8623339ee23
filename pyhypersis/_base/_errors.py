"""The errors that a user can cause, and the one kind of warning."""

import os
import sys
import warnings

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class HypersisError(Exception):
    """This is the base of every error that bad input can cause.

    Each such error is also the fitting built-in one, such as ``ValueError`` or ``FileNotFoundError``, so you can catch
    it by either name. Its message says what is wrong, and often what to do.

    Examples
    --------
    >>> try:
    ...     hs.SIS(beta=0.1, theta=0)
    ... except hs.HypersisError as error:
    ...     print(error)
    theta must be at least 1, but is 0
    """


class HypersisWarning(UserWarning):
    """This warning says that something was cleaned, approximated or left out.

    The call goes on, but its result may not be what you meant. Python's ``warnings`` module can silence these
    warnings, or turn them into errors.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", hs.HypersisWarning)
    ...     graph = hs.Hypergraph([[1, 2], [3]])  # would warn that [3] is dropped
    >>> graph
    <Hypergraph: 3 nodes, 1 hyperedge>
    """


class InputError(HypersisError, ValueError):
    """An argument or the content of a file is not valid."""


class InputTypeError(InputError, TypeError):
    """An argument is of a kind that makes no sense in its place."""


class FileError(HypersisError, OSError):
    """A file cannot be read or written."""


class MissingFileError(FileError, FileNotFoundError):
    """A file or its folder does not exist."""


class ForbiddenFileError(FileError, PermissionError):
    """The permissions of a file or its folder forbid the access."""


class FolderError(FileError, IsADirectoryError):
    """A folder stands where a file is wanted."""


class TooLargeError(InputError, MemoryError):
    """The request would not fit in memory."""


class ConvergenceError(HypersisError, RuntimeError):
    """A solver did not reach an answer, as can happen right at a threshold or a fold.

    Examples
    --------
    >>> solver = hs.theory.MMCA([[1, 2], [2, 3]], hs.DiscreteSIS(p_infect=0.5, p_recover=0.2), max_steps=3)
    >>> try:
    ...     solver.stationary()
    ... except hs.theory.ConvergenceError as error:
    ...     print(error)
    MMCA did not settle in 3 steps. Near a threshold, raise max_steps.
    """


class MissingLibraryError(HypersisError, ImportError):
    """An optional library is not installed."""


def file_error(path: object, error: OSError) -> FileError:
    """Our counterpart of an error of the operating system, naming the file as the user did."""
    kinds: dict[type[OSError], type[FileError]] = {
        FileNotFoundError: MissingFileError,
        PermissionError: ForbiddenFileError,
        IsADirectoryError: FolderError,
    }
    return kinds.get(type(error), FileError)(f"{path}: {error.strerror or error}")


def warn(message: str) -> None:
    """Issue a `HypersisWarning` that points at the first caller outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, HypersisWarning, stacklevel=level)
