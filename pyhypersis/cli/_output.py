"""Where results go: checked before the work, and written one by one after it, so that a failure costs only its own."""

import argparse
import io
import os
import stat
import sys
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import cache, partial
from typing import TYPE_CHECKING, BinaryIO

import pandas as pd

from pyhypersis._base._atomic import check_writable, compressed, write_files
from pyhypersis._base._csv import write_csv
from pyhypersis._base._errors import FileError, HypersisError, InputError
from pyhypersis._runs._store import writer
from pyhypersis.cli._messages import flag, tell
from pyhypersis.cli._stdout import print_bytes, print_text
from pyhypersis.cli._terminal import layout

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STDOUT = "-"
_PICTURES = ("png", "pdf", "svg", "eps", "jpg")


def add_arguments(parser: argparse.ArgumentParser, *, plot: str | None = None) -> argparse._ArgumentGroup:
    """Add -o, and --plot and --save if told what to draw. Returns the group, for the command's other outputs."""
    group = parser.add_argument_group("output")
    group.add_argument(
        "-o",
        "--output",
        default=_STDOUT,
        metavar="FILE",
        help="write the table as CSV (default: print it, as CSV if piped)",
    )
    if plot:
        group.add_argument("--plot", metavar="FILE", help=f"draw {plot}: {', '.join(_PICTURES)}")
        group.add_argument("--save", metavar="FILE", help="write the whole result, for pyhypersis.load")
    return group


class Outputs:
    """The outputs that a command was asked for, known by their names in `args`.

    Making one checks that each can be written, and is neither the input nor another output.
    """

    def __init__(self, args: argparse.Namespace, *others: str) -> None:
        names = ("output", "save", *others, "plot")
        self._paths: dict[str, str] = {name: path for name in names if (path := getattr(args, name, None)) is not None}
        taken = {_identity(args.file): "the input"} if "file" in args else {}
        if getattr(args, "model", "").lower().endswith(".toml"):
            taken[_identity(args.model)] = "the model"
        for name, path in self._paths.items():
            if name.startswith("plot") and _suffix(path) not in _PICTURES:
                raise InputError(f"{flag(name)} needs a name that ends in .{', .'.join(_PICTURES)}, not {path!r}")
            if name == "save" and path == _STDOUT:
                raise InputError("--save needs the name of a file")
            where = "standard output" if path == _STDOUT else path
            identity = _identity(1 if path == _STDOUT else path)
            if identity is not None and identity in taken:
                raise InputError(f"{where}: {flag(name)} would overwrite {taken[identity]}. Name another file.")
            taken[identity] = "the main table" if name == "output" else f"the output of {flag(name)}"
            if path != _STDOUT:
                check_writable(path)
            elif sys.stdout is None:
                raise FileError("standard output is closed. Name a file with -o.")
        stdout = _identity(1)
        self._stdout_is_free = sys.stdout is not None and (stdout is None or stdout not in taken)

    def write(
        self,
        tables: Mapping[str, Callable[[], pd.DataFrame]],
        *,
        result: object = None,
        draw: Callable[["Axes"], object] | None = None,
        more_plots: Mapping[str, Callable[["Axes"], object]] | None = None,
        on_terminal: Callable[[], str] | None = None,
    ) -> None:
        """Make and write those of the tables that are wanted, the whole result and the plots.

        Each that fails is named, and the others are written before the command exits with status 1.
        `on_terminal` stands in for the main table's usual layout.
        """
        main = cache(tables["output"])
        tables = {**tables, "output": main}
        pictures = {"plot": draw, **(more_plots or {})}

        def deliver(name: str, path: str) -> None:
            if path == _STDOUT:
                _print_table(tables[name](), on_terminal if name == "output" else None)
            elif name in tables:
                write_files([(path, partial(_write_table, tables[name](), path))])
            elif picture := pictures.get(name):
                write_files([(path, partial(_write_plot, picture, _suffix(path)))])
            else:
                write_files([(path, writer(result))])

        failed, broken_pipe = [], None
        # Standard output comes last, because its reader may keep us waiting.
        for name, path in sorted(self._paths.items(), key=lambda output: output[1] == _STDOUT):
            try:
                deliver(name, path)
            except BrokenPipeError as error:
                broken_pipe = error
            except Exception as error:  # of any kind: no fault in a plot is worth the hours of a run
                failed.append(name)
                tell("error: " + _failure(path, error))
        if "output" in failed and result is not None:
            self._rescue(main)
        if failed:
            raise SystemExit(1)
        if broken_pipe:
            raise broken_pipe

    def _rescue(self, table: Callable[[], pd.DataFrame]) -> None:
        """Print the table of a run with every digit, on standard error if standard output is taken or fails."""
        with suppress(Exception):
            if self._stdout_is_free and self._paths["output"] != _STDOUT:
                print_bytes(partial(write_csv, table()))
                tell("the table is on standard output instead")
                return
        with suppress(Exception):
            content = io.BytesIO()
            write_csv(table(), content)
            tell("the table follows here instead")
            sys.stderr.write(content.getvalue().decode())


def quantities(values: Mapping[str, object]) -> pd.DataFrame:
    """A table with a row for each quantity, whose values keep their types."""
    return pd.DataFrame({"quantity": list(values), "value": pd.Series(list(values.values()), dtype=object)})


def _suffix(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def _identity(file: str | int) -> Hashable:
    """The same for all names of one file. None for /dev/null or a terminal, where nothing can be lost."""
    try:
        status = os.stat(file)
    except OSError:
        return os.path.realpath(file) if isinstance(file, str) else None
    return None if stat.S_ISCHR(status.st_mode) else (status.st_dev, status.st_ino)


def _failure(path: str, error: Exception) -> str:
    if isinstance(error, FileError):  # which names its file
        return str(error)
    reason = str(error) if isinstance(error, HypersisError) else f"{type(error).__name__}: {error}".removesuffix(": ")
    return f"{'standard output' if path == _STDOUT else path}: not written. {reason}"


def _print_table(table: pd.DataFrame, on_terminal: Callable[[], str] | None) -> None:
    if sys.stdout.isatty():
        print_text(on_terminal() if on_terminal else layout(table))
    else:
        print_bytes(partial(write_csv, table))


def _write_table(table: pd.DataFrame, path: str, file: BinaryIO) -> None:
    with compressed(file, path) as target:
        write_csv(table, target)


def _write_plot(draw: Callable[["Axes"], object], suffix: str, file: BinaryIO) -> None:
    from matplotlib.figure import Figure  # not pyplot, which looks for a screen

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    draw(figure.add_subplot())
    # By way of memory, because some of matplotlib's writers do not clean up after a full disk.
    picture = io.BytesIO()
    figure.savefig(picture, format=suffix, dpi=150)
    file.write(picture.getvalue())
