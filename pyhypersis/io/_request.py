"""What was asked of `read`, and the rows of cells on which the readers written in Python build."""

import itertools
import os
import re
from dataclasses import dataclass, replace
from typing import Any, NoReturn, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base._errors import InputError, warn
from pyhypersis._base._labels import from_text
from pyhypersis.io._bytes import load
from pyhypersis.io._decoding import as_utf8
from pyhypersis.io._parse import Options, parse

MOST_DECLARED = 10**8  # nodes that a header may declare

_BLANK_OR_COMMENT = re.compile(rb"""[\s,;"]*(?:[#%]|//|```|sep=.$|$)""")
_NUMBER_FIRST = re.compile(rb"""[\s,;"']*[-+]?\.?\d[\d.]*(?:[eE][-+]?\d+)?(?:[\s,;"'|]|$)""")


@dataclass(frozen=True)
class Request:
    path: str
    options: Options
    encoding: str | None = None
    window: float | None = None
    network: int | None = None
    max_bytes: int | None = None

    @property
    def name(self) -> str:
        """Of the file, in lower case and without the ending of an archive."""
        return re.sub(r"\.(gz|bz2|xz)$", "", os.path.basename(self.path).lower())

    def text(self) -> tuple[bytes, str]:
        """The content in UTF-8, with no byte-order mark, and the encoding that it had."""
        text, encoding = as_utf8(load(self.path, self.max_bytes), self.path, self.encoding)
        return text.removeprefix(b"\xef\xbb\xbf"), encoding


@dataclass(frozen=True)
class Rows:
    """The filled cells of a table whose rows start with a number. Cell k holds `labels[cells[k]]`."""

    path: str
    text: bytes
    skipped: int
    labels: pd.Index
    offsets: NDArray[Any]
    cells: NDArray[Any]

    @classmethod
    def of(cls, text: bytes, request: Request, header: re.Pattern[bytes] | None = None) -> Self:
        """Lines of words above the first number are skipped, with a warning unless they match `header`."""
        skipped = request.options.skip_lines
        for number, line in itertools.islice(enumerate(text[: 2**16].splitlines(), 1), skipped, skipped + 50):
            if _NUMBER_FIRST.match(line):
                break
            if not _BLANK_OR_COMMENT.match(line) and not line.startswith(b"\xef\xbb\xbf"):
                if sum(word.isdigit() for word in re.split(rb"[\s,;]+", line)) > 1:
                    break  # a row of data with a bad first cell
                skipped = number
                if header and header.match(line):
                    break
                words = line[:40].decode(errors="replace")
                warn(f"{request.path}, line {number}: {words!r} was skipped, as a title or header.")
        options = replace(
            request.options, format="edgelist", columns="", header=0, skip_lines=skipped, with_times=False
        )
        parsed = parse(text, request.path, options)
        return cls(request.path, text, skipped, parsed.nodes, parsed.offsets, parsed.members)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def require_widths(self, low: int, high: float, what: str, rows: slice = slice(None)) -> None:
        widths = np.diff(self.offsets)
        numbers = np.arange(len(self))[rows]
        if len(bad := numbers[(widths[rows] < low) | (widths[rows] > high)]):
            self.fail(int(self.offsets[bad[0]]), f"expected {what}, but found {widths[bad[0]]} fields.")

    def numbers(self, places: NDArray[np.int64], what: str) -> NDArray[Any]:
        """The finite numbers in these cells; integers if all are."""
        if self.labels.dtype == np.int64:
            return np.asarray(self.labels.to_numpy()[self.cells[places]])
        codes, used = pd.factorize(self.cells[places])
        values = np.asarray(pd.to_numeric(self.labels[used].astype(str).to_numpy(object), errors="coerce"))[codes]
        self._require(np.isfinite(values), places, what)
        return values

    def integers(self, places: NDArray[np.int64], what: str, low: int, high: int) -> NDArray[np.int64]:
        values = self.numbers(places, what)
        self._require((values >= low) & (values <= high) & (values % 1 == 0), places, what)
        return values.astype(np.int64)

    def nodes(self, places: NDArray[np.int64]) -> tuple[pd.Index, NDArray[np.intp]]:
        """The labels in these cells alone, in order of first appearance, and the position of each cell's."""
        codes, used = pd.factorize(self.cells[places])
        labels = self.labels[used]
        return (labels if labels.dtype == np.int64 else from_text(list(map(str, labels)))), codes

    def fail(self, place: int, message: str) -> NoReturn:
        """Raise an error about the line that holds this cell."""
        row = int(np.searchsorted(self.offsets, place, "right")) - 1
        lines = itertools.islice(enumerate(self.text.splitlines(), 1), self.skipped, None)
        numbers = (number for number, line in lines if not _BLANK_OR_COMMENT.match(line))
        raise InputError(f"{self.path}, line {next(itertools.islice(numbers, row, None), '?')}: {message}")

    def _require(self, holds: NDArray[np.bool_], places: NDArray[np.int64], what: str) -> None:
        if not holds.all():
            place = int(places[holds.argmin()])
            self.fail(place, f"expected {what}, but found {str(self.labels[self.cells[place]])[:40]!r}.")
