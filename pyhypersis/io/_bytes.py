"""From a path to its bytes, decompressed by content and never by name."""

import bz2
import gzip
import io
import lzma
import os
import re
import zlib
from collections.abc import Callable
from functools import partial
from typing import Any

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, file_error

_COMPRESSIONS: dict[str, tuple[bytes, Callable[[io.BytesIO], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bz2": (rb"BZh[1-9](1AY&SY|\x17rE8P\x90)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
SAVED_HYPERGRAPH = rb"(?s)PK\x03\x04.{26}hypergraph\.json"  # at the start, so that a file cut short is still known
_NOT_TEXT = {
    SAVED_HYPERGRAPH: "a saved hypergraph, which opens only from a plain file. Unpack it, or copy it out of the pipe",
    rb"PK\x03\x04": "a zip archive or an Excel workbook. Unpack it, or save the sheet as CSV",
    rb"\xd0\xcf\x11\xe0": "an Excel workbook. Save the sheet as CSV",
    rb"\x28\xb5\x2f\xfd": "compressed with zstd. Unpack it, or use gzip, bz2 or xz",
    rb"(?s).{257}ustar[\x00 ][0 ][0\x00]": "a tar archive. Unpack it, and read the file that it holds",
}
_CHUNK = 2**24
_FREE_BYTES, _MOST_EXPANSION = 2**26, 400  # an archive may unpack to the first, plus the second times its size
_MOST_LAYERS = 3  # a download is sometimes compressed once more on its way
_MEMORY_PER_BYTE = 4  # the text, and what the parser typically makes of it


def load(path: str, max_bytes: int | None = None) -> bytes:
    """The content of a file, decompressed. `max_bytes` replaces the usual limit on that."""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            data = _drain(file, path, os.fstat(file.fileno()).st_size)
    except OSError as error:
        raise file_error(path, error) from None
    on_disk = len(data)
    for layer in range(_MOST_LAYERS):
        name = next((name for name, (magic, _) in _COMPRESSIONS.items() if re.match(magic, data)), None)
        if name is None:
            break
        try:
            source = io.BytesIO(data)
            with _COMPRESSIONS[name][1](source) as stream:
                consumed = (lambda: on_disk) if layer else source.tell
                data = _drain(stream, path, check=partial(_check_expansion, path, consumed, max_bytes))
        except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
            raise InputError(
                f"{path}: the {name} archive is cut short or damaged ({error}). Copy or download it again."
            ) from None
    for magic, what in _NOT_TEXT.items():
        if re.match(magic, data):
            raise InputError(f"{path}: the file is {what}.")
    return data


def _check_expansion(path: str, consumed: Callable[[], int], max_bytes: int | None, total: int) -> None:
    if max_bytes is not None and total > max_bytes:
        raise InputError(f"{path}: the archive unpacks to more than the {max_bytes:,} bytes of max_bytes=.")
    if max_bytes is None and total > _FREE_BYTES + _MOST_EXPANSION * consumed():
        raise InputError(
            f"{path}: the archive unpacks to over {_MOST_EXPANSION} times its size, far more than hypergraphs do. "
            "If that is meant, pass max_bytes= to allow it."
        )


def _drain(stream: io.BufferedIOBase, path: str, size: int = 0, check: Callable[[int], None] | None = None) -> bytes:
    """Read to the end, but not past the free memory. `size` is the length, if known."""
    chunks: list[bytes] = []
    total = 0
    while True:
        _checks.fits_in_memory(_MEMORY_PER_BYTE * max(size, total), f"Reading {path}", "Read a smaller part.")
        if not (chunk := stream.read(size + 1 if size else _CHUNK)):
            return b"".join(chunks)
        chunks.append(chunk)
        total += len(chunk)
        if check:
            check(total)
        if size and total == size:
            return b"".join(chunks)
