"""The `network` tuples of hyperSIS, as hypergraphs whose nodes are numbers from 1."""

from typing import Any

import numpy as np
import pandas as pd

from pyhypersis import Hypergraph, generators, read
from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, warn
from pyhypersis._graph._libraries import import_xgi

# The least and the most items after the name.
_FORMS = {
    "edgelist": (1, 4),
    "bipartite": (1, 4),
    "fortran-edgelist": (1, 2),
    "hif": (1, 2),
    "xgi_json": (1, 2),
    "xgi": (1, 2),
    "networkx": (1, 2),
    "PL": (2, 3),
}


def numbered(network: Any) -> tuple[Hypergraph, dict[Any, int]]:
    """The hypergraph without its isolated nodes, as hyperSIS counts N, and the number of each label."""
    if not isinstance(network, tuple | list) or not network:
        raise InputError(f'network must be a tuple such as ("edgelist", path), not {network!r}')
    form, *items = network
    least, most = _FORMS[_checks.choice("the first item of network", form, _FORMS)]
    if not least <= len(items) <= most:
        raise InputError(f"a network of the form {form!r} has {least} to {most} more items, not {len(items)}")
    graph = _load(form, *items)

    used = np.flatnonzero(graph._arrays.degrees())
    if len(used) == 0:
        raise InputError("the hypergraph has no hyperedge of two or more nodes")
    if len(used) < graph.n_nodes:
        warn(f"N is {len(used):,}, not {graph.n_nodes:,}: nodes in no hyperedge of two or more nodes are left out")
    order = used if form in ("edgelist", "bipartite") else pd.unique(graph._arrays.members)
    if form in ("fortran-edgelist", "PL") and graph.nodes.dtype == np.int64:  # ids from 1 to N stay as they are
        order = used[graph.nodes[used].argsort()]
    number = np.zeros(graph.n_nodes, np.int64)
    number[order] = np.arange(1, len(order) + 1)
    labels = graph.nodes[order].tolist()
    if form not in ("hif", "xgi", "networkx"):
        labels = [str(label + 1 if form == "PL" else label) for label in labels]
    members = np.searchsorted(used, graph._arrays.members)
    renamed = Hypergraph._from_arrays(pd.Index(number[used]), graph._arrays.offsets, members, quiet=True)
    return renamed, dict(zip(labels, range(1, len(labels) + 1), strict=True))


def _load(form: str, source: Any, *more: Any) -> Hypergraph:
    if form == "PL":
        warn(f"the network is generated, with orders ~ m^-{source} and degrees ~ k^-2.7. It is not hyperSIS's sample.")
        return generators.power_law(more[0], 2.7, source, seed=more[1] if len(more) > 1 else 1)
    if form in ("xgi", "networkx"):
        return Hypergraph(import_xgi("a named data set").load_xgi_data(source) if isinstance(source, str) else source)
    if form in ("edgelist", "bipartite"):
        delimiter, comment = [*more, None, None][:2]
        return read(source, form, delimiter=delimiter or None, comment=comment)
    return read(source, {"fortran-edgelist": "edgelist", "hif": "hif", "xgi_json": "xgi"}[form])
