"""Matrix Market files, through SciPy; and whether a matrix shows incidence or adjacency."""

import io
import re
from typing import Any

import numpy as np
import pandas as pd

from pyhypersis._base._errors import InputError, warn
from pyhypersis.io import _records
from pyhypersis.io._parse import Parsed
from pyhypersis.io._records import EDGES_FIRST, LINKS, NODES_FIRST
from pyhypersis.io._request import Request

MARK = re.compile(rb"(?i)\s*+%%?[ \t]?MatrixMarket[ \t]+(?=matrix|vector)")

_COUNTS = re.compile(rb"(?:\s++|%[^\r\n]*+)*+(\d{1,30})[ \t]+(\d{1,30})(?:[ \t]+(\d{1,30}))?[ \t]*+(?:[\r\n]|$)")
_VALUE = rb"-?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?"


def lacks_banner(text: bytes) -> bool:
    """Whether the first row counts the others, as that of a Matrix Market file does."""
    head = _COUNTS.match(text)
    return bool(head and head[3] and int(head[3]) == _count_rows(text[head.end() :]) > 1)


def read(text: bytes, request: Request) -> Parsed:
    import scipy.io
    import scipy.sparse

    path, mark, head = request.path, MARK.match(text), _COUNTS.match(text)
    if not mark or not head:
        raise InputError(
            f"{path}, line 1: a Matrix Market file starts with, say, '%%MatrixMarket matrix coordinate pattern "
            'general\', and then its sizes. Add that, or if each line is a hyperedge, pass format="edgelist".'
        )
    banner = text[mark.end() : head.start(1)].splitlines()[0].lower().split()
    if len(banner) != 4 or banner[2] == b"complex" or (banner[1] == b"coordinate") != bool(head[3]):
        raise InputError(f"{path}, line 1: expected a matrix that is real, integer or a pattern, and sizes to match")
    n_rows, n_columns = int(head[1]), int(head[2])
    _records.require_declarable(max(n_rows, n_columns), path)
    if banner[3] != b"general" and n_rows != n_columns:
        raise InputError(f"{path}, line 1: a matrix with a symmetry must be square")

    # SciPy trusts the counts, and reads 1,5 as 1.
    cells = [rb"\d++"] * 2 * bool(head[3]) + [_VALUE] * (banner[2] != b"pattern")
    body = text[head.end() :]
    good = re.match(rb"(?:\s*+" + rb"[ \t]++".join(cells or [_VALUE]) + rb"[ \t]*+(?![^\r\n]))*+\s*+", body)
    if good and good.end() < len(body):
        line = len(text[: head.end() + good.end() + 1].splitlines())
        found = body[good.end() :][:40].splitlines()[0].decode(errors="replace")
        raise InputError(f"{path}, line {line}: expected {len(cells)} numbers, but found {found!r}")
    dense = {b"general": n_rows * n_columns, b"skew-symmetric": n_rows * (n_rows - 1) // 2}
    expected = int(head[3] or dense.get(banner[3], n_rows * (n_rows + 1) // 2))
    if expected != (count := _count_rows(body)):
        raise InputError(f"{path}: {expected:,} entries are announced, but {count:,} follow")
    if not count:
        raise InputError(f"{path}: the matrix has no entries")

    banner[2] = b"pattern" if banner[2] == b"pattern" else b"real"
    lines = [b" ".join([b"%%MatrixMarket", *banner]), b" ".join(filter(None, head.groups()))]
    plain = b"\n".join([*lines, re.sub(rb"[\r\n]\s*+", b"\n", body.strip()), b""])
    with _records.library_errors(path, "Matrix Market (not counting comments)"):
        matrix = scipy.sparse.coo_array(scipy.io.mmread(io.BytesIO(plain)))
    if not np.isfinite(matrix.data).all():
        raise InputError(f"{path}: the entries must be finite")
    return from_matrix(matrix, request, "matrixmarket", 1)


def from_matrix(matrix: Any, request: Request, format: str, base: int) -> Parsed:
    """`matrix` is in SciPy's coordinate form, and its rows and columns are numbered from `base`."""
    path, roles, square = request.path, _records.roles_of(request), matrix.shape[0] == matrix.shape[1]
    rows, columns, values = (part[matrix.data != 0] for part in (matrix.row, matrix.col, matrix.data))
    one, other = np.lexsort((values, rows, columns)), np.lexsort((values, columns, rows))
    symmetric = square and (rows[one] == columns[other]).all() and (columns[one] == rows[other]).all()
    symmetric = symmetric and (values[one] == values[other]).all()
    incidence = f"{NODES_FIRST} if the rows are nodes and the columns hyperedges, or {EDGES_FIRST} for the reverse"
    if not roles and square and not symmetric:
        raise InputError(
            f"{path}: the matrix is square and not symmetric, so it may show incidence or adjacency. Pass {incidence}. "
            f'If each entry is a link, pass {LINKS}, directed="merge".'
        )
    if not roles and symmetric and (rows == columns).any():
        warn(
            f"{path}: the matrix is symmetric, and was read as links, though its diagonal is not empty. "
            f"Pass {LINKS} to confirm that. For an incidence matrix, pass {NODES_FIRST}."
        )
    if roles == "nn" or (symmetric and not roles):
        if not square:
            raise InputError(f"{path}: the matrix is not square, so its entries are not links. Pass {incidence}.")
        if not symmetric:
            _records.require_merge(request)
        kept = (rows >= columns) | (not symmetric)
        members = np.column_stack((columns, rows) if symmetric else (rows, columns))[kept].ravel()
        nodes, offsets = pd.RangeIndex(base, base + matrix.shape[0]), np.arange(kept.sum() + 1) * 2
        weights = None if (values == 1).all() else values[kept]
        return Parsed(nodes, offsets, members, weights=weights, chose={"format": format})

    if (values < 0).any() and not request.options.merge_directed:
        raise InputError(f'{path}: the signs in the matrix may be directions. To ignore them, pass directed="merge".')
    if not roles:
        warn(
            f"{path}: read as an incidence matrix, whose rows were taken for the nodes and whose entries other than 0 "
            f"for memberships. Pass {NODES_FIRST} to confirm that, or {EDGES_FIRST} if the rows are hyperedges."
        )
    members, owners = (columns, rows) if roles == "en" else (rows, columns)
    ids, owners = np.unique(owners, return_inverse=True)
    nodes = pd.RangeIndex(base, base + matrix.shape[roles == "en"])
    return _records.grouped(nodes, pd.Index(ids.astype(np.int64) + base), members, owners, format)


def _count_rows(text: bytes) -> int:
    return sum(1 for _ in re.finditer(rb"\S[^\r\n]*+", text))
