"""The objects of XGI, NetworkX, HyperNetX and hypergraphx, as plain collections; and the way back to XGI.

No library is imported to recognise its objects: whoever has one has imported it already.
"""

import importlib
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, InputTypeError, MissingLibraryError
from pyhypersis._base._labelled import library
from pyhypersis._graph import _order
from pyhypersis._graph._attributes import snapshot


class Listed(NamedTuple):
    edges: Any  # a collection of hyperedges, or a mapping from their ids
    nodes: Iterable[Hashable] = ()
    weights: Sequence[Any] = ()  # as the object holds them
    node_records: dict[Any, Any] | None = None  # copies of the attributes, by label
    edge_records: dict[int, Any] | None = None  # and by position
    sorting: _order.Sorting = _order.Sorting()


def listed(given: Any, merge: bool, bipartite: Any) -> Listed | None:
    """None if it belongs to none of the libraries. A view of edges has only the nodes in them."""
    if is_temporal(given):
        ours = "contacts" if hasattr(given, "_is_temporal") else "TemporalHypergraph(it)"
        raise InputTypeError(
            "a TemporalHypergraph is not one static hypergraph, which is needed here: only simulate and sweep follow "
            f"contacts in time. {ours}.aggregate() gives a static one, whose weights act in a model with weighted=True."
        )
    if _is(given, "networkx", "Graph"):
        _require_undirected(given.is_directed(), merge)
        if bipartite:
            return _from_memberships_graph(given, bipartite)
        records, sorting = snapshot(given.nodes(data=True)), _order.of_graph(given.nodes)
        return _from_links(given.edges(data=True))._replace(nodes=given.nodes, node_records=records, sorting=sorting)
    if bipartite:
        raise InputError(f"bipartite={bipartite!r} is for NetworkX graphs")
    if _is(given, "xgi", "Hypergraph") or _is(given, "xgi", "DiHypergraph"):
        return _from_xgi(given, merge)
    if _is(given, "hypernetx", "Hypergraph"):
        return _from_hypernetx(given)
    if any(kind.__module__.partition(".")[0] == "hypergraphx" for kind in type(given).__mro__):
        return _from_hypergraphx(given, merge)
    if not is_view(given):
        return None
    kind = type(given).__name__
    if library(given) == "xgi" and kind.endswith("EdgeView"):
        return _from_xgi_edges(given, merge)
    if library(given) == "networkx" and "Edge" in kind:
        links = given.data(True) if hasattr(given, "data") else given
        if links._data is False:  # bare pairs, as in a list
            return Listed([link[:2] for link in links])
        _require_undirected(kind.startswith(("In", "Out")), merge)
        return _from_links(links)
    raise InputTypeError(f"a {kind} does not hold hyperedges. Pass the graph or hypergraph that it comes from.")


def is_temporal(given: object) -> bool:
    """Whether it is a `TemporalHypergraph`: ours, or that of hypergraphx."""
    return hasattr(type(given), "_is_temporal") or _is(given, "hypergraphx", "TemporalHypergraph")


def is_view(given: object) -> bool:
    """Whether it shows one side of a graph: its nodes, its edges, or some value for each."""
    views = ("networkx.classes.reportviews", "xgi.core.views", "xgi.stats", "hypernetx.classes.hyp_view")
    return type(given).__module__.startswith(views)


def import_xgi(purpose: str) -> Any:
    try:
        return importlib.import_module("xgi")
    except ImportError:
        raise MissingLibraryError(f"{purpose} needs XGI. Run: pip install xgi") from None


def to_xgi(nodes: dict[Any, Any], ids: dict[Any, Any], edges: Iterable[Any]) -> Any:
    """`nodes` and `ids` map to the attributes."""
    result = import_xgi("to_xgi").Hypergraph()
    for node in nodes:  # add_nodes_from would take a tuple for a node and its attributes
        result.add_node(node)
    result.add_edges_from(dict(zip(ids, map(list, edges), strict=True)))
    result.set_node_attributes(nodes)
    result.set_edge_attributes(ids)
    return result


def _is(given: object, library: str, name: str) -> bool:
    return library in sys.modules and isinstance(given, getattr(sys.modules[library], name, ()))


def _require_undirected(directed: bool, merge: bool) -> None:
    if directed and not merge:
        raise InputError(
            "the object is directed, and the model is not. To join each head and tail, "
            'pass Hypergraph(it, directed="merge").'
        )


def _in_order(edges: Mapping[Any, Any], nodes: Iterable[Hashable]) -> dict[Any, list[Any]]:
    """The order within a set of strings changes from one Python process to the next."""
    rank = {node: position for position, node in enumerate(nodes)}
    return {edge: sorted(members, key=rank.__getitem__) for edge, members in edges.items()}


def _unless_ones(weights: Iterable[Any]) -> list[Any]:
    """For the libraries that fill in that default."""
    listed = list(weights)
    return [] if all(weight is None or weight == 1 for weight in listed) else listed


def _from_xgi(graph: Any, merge: bool) -> Listed:
    found, nodes = _from_xgi_edges(graph.edges, merge), list(graph.nodes)
    edges = _in_order(found.edges, nodes)
    sorting = _order.of_hypergraph(nodes, edges, in_own_order=False)
    if _is(graph, "xgi", "SimplicialComplex") and any(map(_order.varies, nodes)):  # it adds the faces as a set
        sorting = sorting._replace(edges=True)
    records = snapshot(zip(nodes, map(graph.nodes.__getitem__, nodes), strict=True))
    return found._replace(edges=edges, nodes=nodes, node_records=records, sorting=sorting)


def _from_xgi_edges(view: Any, merge: bool) -> Listed:
    _require_undirected(type(view).__name__.startswith("Di"), merge)
    edges = view.members(dtype=dict)
    records = [view[edge] for edge in edges]
    return Listed(edges, (), [each.get("weight") for each in records], edge_records=snapshot(enumerate(records)))


def _from_hypernetx(graph: Any) -> Listed:
    def by_key(table: Any) -> dict[Any, dict[Any, Any]]:
        """Its properties are columns, or else lie in a mapping in one column."""
        rows = zip(table.index.tolist(), table.to_dict("records"), strict=True)
        return {key: {**(row.pop("misc_properties", None) or {}), **row} for key, row in rows}

    edges, nodes = graph.incidence_dict, list(graph.nodes)
    by_node, by_edge = by_key(graph.nodes.to_dataframe), by_key(graph.edges.to_dataframe)
    records = [by_edge.get(edge, {}) for edge in edges]
    weighted = _unless_ones(each.get("weight") for each in by_node.values())
    return Listed(
        edges,
        nodes,
        _unless_ones(each.get("weight") for each in records),
        snapshot(by_node.items(), ["_level"] if weighted else ["_level", "weight"]),
        snapshot(enumerate(records), ["_level", "weight"]),
        _order.of_hypergraph(nodes, edges, in_own_order=True),
    )


def _from_links(view: Any) -> Listed:
    """Each link ends in its weight, or in all its attributes."""
    links = list(view)
    data = [link[-1] for link in links]
    weights = [last.get("weight") if isinstance(last, dict) else last for last in data]
    return Listed([link[:2] for link in links], (), weights, edge_records=snapshot(enumerate(data)))


def _from_memberships_graph(graph: Any, bipartite: Any) -> Listed:
    side = dict(graph.nodes(data="bipartite"))
    for node, value in side.items():
        if value not in (0, 1):
            raise InputError(f"node {node!r} needs the attribute bipartite: 0 for a node, 1 for a hyperedge")
    mark = _mark_of_hyperedges(graph, bipartite)
    edges: dict[Any, list[Any]] = {node: [] for node, value in side.items() if value == mark}
    for one, other in graph.edges():
        if side[one] == side[other]:
            raise InputError(f"the graph is not bipartite: {one!r} and {other!r} are linked, on one side")
        edges[one if one in edges else other].append(other if one in edges else one)
    nodes = [node for node in side if node not in edges]
    records, marks = [graph.nodes[edge] for edge in edges], ("bipartite", "_level")
    sorting = _order.of_graph(nodes)._replace(edges=_order.is_one_set(edges))
    return Listed(
        edges,
        nodes,
        [each.get("weight") for each in records],
        snapshot(((node, graph.nodes[node]) for node in nodes), marks),
        snapshot(enumerate(records), marks),
        sorting._replace(members=True) if _order.are_sets((each, each) for each in edges.values()) else sorting,
    )


def _mark_of_hyperedges(graph: Any, bipartite: Any) -> int:
    """XGI marks them with 1 and HyperNetX with 0, and only with `keep_data` does its graph say who made it."""
    if isinstance(bipartite, str):
        return int(_checks.choice("bipartite", bipartite, ("edges", "nodes")) == "edges")
    attributes = list(graph.nodes.values())
    if all(each.get("_level") == each["bipartite"] for each in attributes):
        return 0
    if "hypernetx" not in sys.modules or graph.graph or any(data for *_, data in graph.edges(data=True)):
        return 1
    bare = [{"bipartite": mark} for mark in sorted(each["bipartite"] for each in attributes)]
    if attributes == bare and list(graph) != list(range(len(graph))):  # XGI numbers the two sides as one
        raise InputError(
            "this graph may come from HyperNetX, which marks the nodes with bipartite=1, and not the hyperedges. "
            'Say which have the 1: bipartite="nodes" if it does, and otherwise bipartite="edges".'
        )
    return 1


def _from_hypergraphx(graph: Any, merge: bool) -> Listed:
    edges = graph.get_edges()
    if _is(graph, "hypergraphx", "DirectedHypergraph"):
        _require_undirected(True, merge)
        members = [(*sources, *targets) for sources, targets in edges]
    elif _is(graph, "hypergraphx", "Hypergraph"):
        members = edges
    else:
        raise InputTypeError(
            f"a {type(graph).__name__} is not one static hypergraph. Pass the Hypergraph of one time or layer, "
            "or an aggregate."
        )
    nodes = graph.get_nodes(metadata=True)
    return Listed(
        members,
        graph.get_nodes(),
        _unless_ones(map(graph.get_weight, edges)),
        snapshot(nodes.items()),
        snapshot(enumerate(map(graph.get_edge_metadata, edges))),
        _order.Sorting(_order.of_graph(nodes).nodes),  # it sorts the members itself
    )


def of_temporal_hypergraphx(graph: Any) -> tuple[list[Any], Listed]:
    """The time of each hyperedge, and the hyperedges."""
    edges, nodes = graph.get_edges(), graph.get_nodes(metadata=True)
    weights = _unless_ones(graph.get_weight(members, time) for time, members in edges)
    found = Listed(
        [members for _, members in edges], _order.of_graph(nodes).nodes or nodes, weights, snapshot(nodes.items())
    )
    return [time for time, _ in edges], found
