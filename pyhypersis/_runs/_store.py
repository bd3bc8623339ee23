"""`save` and `load`, and the file of a result.

That is a zip archive, as in `io._archive`. ``result.json`` holds ``format``, ``version`` and the ``content``. Format 2
adds the compartments of a simulation, which `SimulationResult` works out for one of format 1.
"""

import json
import os
import zipfile
from typing import Any, BinaryIO

import numpy as np
import pandas as pd

from pyhypersis._base._atomic import AnyPath, Writer, write_files
from pyhypersis._base._card import HasCard
from pyhypersis._base._errors import HypersisError, InputError, InputTypeError, file_error
from pyhypersis._graph._hypergraph import Hypergraph
from pyhypersis._graph._temporal import TemporalHypergraph
from pyhypersis.io import _binary
from pyhypersis.io._archive import DAMAGE, Encoder, Stored, decode, put_together, take_apart

FORMAT, VERSION = "pyhypersis-result", 2
_INDEX = "result.json"


class Saved(Stored, HasCard):
    def save(self, path: AnyPath) -> None:
        """Write the whole result to a file, which `load` reads back.

        Parameters
        ----------
        path : str or Path
            The name of the file, such as ``"result.zip"``. A file of that name is replaced.
        """
        save(self, path)


def save(result: Any, path: AnyPath) -> None:
    """Write a result, a table or a hypergraph to a file, which `load` reads back.

    A result keeps all that made it, such as its parameters and its seed. A hypergraph keeps its labels, weights and
    attributes, in a binary form that opens far faster than text. `read` and the command line take that file too.

    Parameters
    ----------
    result : result, DataFrame, Hypergraph or TemporalHypergraph
        What to save, such as the result of `simulate` or the table of a `sweep`.
    path : str or Path
        The name of the file, which is a zip archive. A file of that name is replaced once the new one is complete.

    See Also
    --------
    write : Write a hypergraph in a format that other programs read.

    Examples
    --------
    >>> table = hs.sweep([[1, 2]], hs.SIS, [1, 2], t_relax=0, t_average=1, seed=5)
    >>> hs.save(table, "sweep.zip")
    >>> hs.load("sweep.zip").attrs["seed"]
    5
    """
    if isinstance(result, Hypergraph | TemporalHypergraph):
        write_files([(_path(path), _binary.writer(result, os.fsdecode(path)))])
    elif isinstance(result, Saved | pd.DataFrame):
        write_files([(_path(path), writer(result))])
    else:
        raise InputTypeError(
            f"save takes a hypergraph, a result or a table and then a path, not {type(result).__name__} first"
        )


def writer(result: Any) -> Writer:
    encoder = Encoder(take_apart)
    text = json.dumps({"format": FORMAT, "version": VERSION, "content": encoder.encode(result)}, allow_nan=False)

    def write(file: BinaryIO) -> None:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            archive.writestr(_INDEX, text)
            for name, array in encoder.arrays.items():
                with archive.open(name, "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)

    return write


def load(path: AnyPath) -> Any:
    """Read a file that `save` wrote, in this release or an earlier one.

    The file holds only data, and nothing in it is ever run.

    Parameters
    ----------
    path : str or Path
        The name of the file.

    Returns
    -------
    result, DataFrame, Hypergraph or TemporalHypergraph
        What was saved.

    See Also
    --------
    read : Read a hypergraph from a file of any other format.

    Examples
    --------
    >>> result = hs.simulate([[1, 2]], hs.SIS(1.0), t_max=1, seed=1)
    >>> result.save("result.zip")
    >>> hs.load("result.zip").prevalence.equals(result.prevalence)
    True
    """
    if _binary.is_saved(_path(path)):
        return _binary.load(path)
    try:
        with zipfile.ZipFile(path) as archive:
            index = json.loads(archive.read(_INDEX))
            if index["format"] == FORMAT and index["version"] > VERSION:
                raise InputError(f"{path}: this result is in format {index['version']}, which needs a newer pyhypersis")
            if index["format"] == FORMAT:
                return decode(index["content"], archive.open, put_together)
    except HypersisError:
        raise
    except OSError as error:
        raise file_error(path, error) from None
    except (*DAMAGE, MemoryError):
        pass
    raise InputError(f"{path}: this is damaged, or is not a result that pyhypersis saved. For a text file, use read.")


def _path(path: Any) -> AnyPath:
    if not isinstance(path, str | os.PathLike):
        raise InputTypeError(f"path must be the name of a file, not {type(path).__name__}")
    return path
