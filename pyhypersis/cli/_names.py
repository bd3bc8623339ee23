"""Orders and labels as flags and model files write them, set against the hypergraph."""

from collections.abc import Collection, Hashable, Iterable

from pyhypersis import Hypergraph, TemporalHypergraph
from pyhypersis._base._errors import InputError, warn
from pyhypersis.io._coerce import as_hypergraph

ELSE = "else"  # stands for every order, or node, that a table leaves out


def check_orders(name: str, given: Collection[int | str], graph: Hypergraph | TemporalHypergraph) -> None:
    orders = as_hypergraph(graph, timed=True)._arrays.orders.tolist()
    if ELSE not in given:
        if missing := [order for order in orders if order not in given]:
            raise InputError(
                f"{name} has no value for {_listed(missing)} of the hypergraph. "
                f"A link has order 1. End the list with ,{ELSE}=VALUE to cover the rest."
            )
    elif absent := sorted(order for order in given if isinstance(order, int) and order not in orders):
        # Sizes given for orders would otherwise pass unnoticed.
        warn(f"{name} names {_listed(absent)}, which the hypergraph lacks. A link has order 1.")


def _listed(orders: list[int]) -> str:
    more = f" and {len(orders) - 10} more" * (len(orders) > 10)
    return f"order{'s' * (len(orders) > 1)} {', '.join(map(str, orders[:10]))}{more}"


def nodes_written_as(name: str, words: Iterable[str], graph: Hypergraph | TemporalHypergraph) -> dict[str, Hashable]:
    """There is only text here, so each word is matched with the label that is written that way."""
    found: dict[str, list[Hashable]] = {word: [] for word in words}
    for label in graph.nodes.tolist():
        if str(label) in found:
            found[str(label)].append(label)
    for word, labels in found.items():
        if not labels:
            raise InputError(
                f"{name} names an unknown label, {word!r}. "
                f"The labels of this hypergraph begin {', '.join(map(repr, graph.nodes[:3].tolist()))}."
            )
        if len(labels) > 1:
            raise InputError(
                f"{name} cannot tell the node {labels[0]!r} from the node {labels[1]!r}. "
                "Rename one, or call simulate from Python."
            )
    return {word: label for word, [label] in found.items()}
