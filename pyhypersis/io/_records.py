"""What the readers share that get Python objects from a library: labels, weights, attributes and the usual refusals."""

import contextlib
import json
import math
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base._errors import HypersisError, InputError, MissingLibraryError, TooLargeError
from pyhypersis._base._labels import label_index
from pyhypersis._graph._attributes import table
from pyhypersis._graph._timed import TIMES, plain_name
from pyhypersis.io._parse import Parsed
from pyhypersis.io._request import MOST_DECLARED, Request

Record = dict[str, Any]
T = TypeVar("T")

NODES_FIRST, EDGES_FIRST, LINKS = 'columns=["node", "edge"]', 'columns=["edge", "node"]', 'columns=["node", "node"]'


def collected(nodes: Iterable[Hashable], edges: Iterable[Iterable[Hashable]], format: str) -> Parsed:
    """The declared `nodes` come first, and the others as they appear."""
    numbers = {node: number for number, node in enumerate(dict.fromkeys(nodes))}
    members: list[int] = []
    offsets = [0]
    for edge in edges:
        members += [numbers.setdefault(node, len(numbers)) for node in edge]
        offsets.append(len(members))
    return Parsed(label_index(list(numbers)), np.array(offsets), np.array(members, np.int32), chose={"format": format})


def grouped(nodes: pd.Index, ids: pd.Index, members: NDArray[Any], owners: NDArray[Any], format: str) -> Parsed:
    """From memberships, each a position among the `nodes` and one among the `ids`."""
    offsets = np.append(0, np.cumsum(np.bincount(owners, minlength=len(ids))))
    return Parsed(nodes, offsets, members[np.argsort(owners, kind="stable")], ids, chose={"format": format})


def weights_of(given: Iterable[Any], path: str) -> NDArray[np.float64] | None:
    """One that is missing is 1, unless all are."""
    weights = []
    for weight in given:
        try:
            weights.append(math.nan if weight in (None, "") else float(weight))
        except (TypeError, ValueError, OverflowError):
            weights.append(math.inf)
        if math.isinf(weights[-1]):
            raise InputError(f"{path}: a weight must be a finite number, not {str(weight)[:40]!r}")
    return None if np.isnan(weights).all() else np.nan_to_num(weights, nan=1.0)


def roles_of(request: Request) -> str:
    """What `columns` says of two sides: "ne", "en", "nn" or nothing."""
    if (roles := request.options.columns.rstrip("-")) not in ("", "ne", "en", "nn"):
        raise InputError(f"{request.path}: this format takes only {NODES_FIRST}, the reverse, or {LINKS}")
    return roles


def require_merge(request: Request) -> None:
    if not request.options.merge_directed:
        raise InputError(
            f"{request.path}: the network is directed, and the model is not. To ignore directions, pass "
            'directed="merge". Add duplicates="drop" if two opposite arcs are one link.'
        )


def require_declarable(count: int, path: str) -> None:
    if count > MOST_DECLARED:
        raise InputError(f"{path}: a count of {count:,} is declared, but the limit is {MOST_DECLARED:,}")


def chosen(networks: Sequence[T], request: Request) -> T:
    count = len(networks)
    if not count:
        raise InputError(f"{request.path}: the file holds no network")
    if (request.network is None and count > 1) or (request.network or 0) >= count:
        raise InputError(
            f"{request.path}: the file holds {count:,} network{'s' * (count > 1)}. "
            f"Choose one with network=0, say; the last is {count - 1}."
        )
    return networks[request.network or 0]


def networkx(path: str) -> Any:
    try:
        import networkx  # type: ignore[import-untyped]
    except ImportError:
        raise MissingLibraryError(
            f"{path}: this format needs NetworkX, which is the extra pyhypersis[graphs]. Run: pip install networkx"
        ) from None
    return networkx


@contextlib.contextmanager
def library_errors(path: str, what: str) -> Iterator[None]:
    """A library's parser answers a damaged file with any kind of error."""
    try:
        yield
    except HypersisError:
        raise
    except MemoryError:
        raise TooLargeError(f"{path}: the file is too large for the free memory") from None
    except Exception as error:
        reason = f"unexpected {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{path}: the file is not valid {what}: {reason[:200]}") from None


def with_attributes(
    parsed: Parsed, nodes: dict[int, Record], edges: dict[int, Record], defaults: Sequence[Record] = ({}, {})
) -> Parsed:
    """The records are by position. They wait as JSON, which is small, until somebody asks for the tables."""
    packed = json.dumps([[item for item in side.items() if item[1]] for side in (nodes, edges)], default=str)
    load = partial(_tables, packed, (len(parsed.nodes), len(parsed.offsets) - 1), defaults)
    return replace(parsed, attributes=load, has_times=names_a_time(set().union(*edges.values())))


def names_a_time(names: Iterable[Any]) -> bool:
    return any(plain_name(name) in TIMES for name in names)


def _tables(packed: str, counts: tuple[int, int], defaults: Sequence[Record]) -> tuple[pd.DataFrame, pd.DataFrame]:
    nodes, edges = (
        table(default | found.get(k, {}) for k in range(count if default else max(found, default=-1) + 1))
        for found, count, default in zip(map(dict, json.loads(packed)), counts, defaults, strict=True)
    )
    return nodes, edges
