"""GraphML and GEXF, through NetworkX.

Left alone, it would drop nested graphs, merge links that share an id, and refuse hyperedges, mixed directions and some
of Gephi's namespaces. So it gets a flat copy with numbered links, and gives back their attributes, typed.
"""

import io
import re
from collections import Counter
from typing import Any
from xml.etree.ElementTree import Element, XMLParser, fromstring, tostring

from pyhypersis._base._errors import InputError, warn
from pyhypersis.io import _records
from pyhypersis.io._graphs import Graph, from_graph
from pyhypersis.io._parse import Parsed
from pyhypersis.io._request import Request

MARK = re.compile(
    rb"(?s)(?:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE\s+(?!graphml|gexf)){0,1000}+<(?:!DOCTYPE\s+|\w+:)?(graphml|gexf)\b"
)
MOST_DEPTH = 100

_EXPANDS = re.compile(
    rb"""<!ENTITY|<!ATTLIST|\x00|xmlns(?::\w{200}|(?::[^\s=:]*+)?\s*+=\s*+(?:"[^"]{999}|'[^']{999}))"""
)
_TYPES = {
    "short": "long",
    "byte": "long",
    "biginteger": "long",
    "int": "long",
    "integer": "long",
    "bigdecimal": "double",
}


def read_graphml(text: bytes, request: Request) -> Parsed:
    networkx, root = _records.networkx(request.path), _tree(text, request.path, "graphml")
    graph = _records.chosen(root.findall("graph"), request)
    nodes, links, ends, directed = _flattened(graph, request.path, "edgedefault")
    keys = root.findall("key")
    for key in keys:
        key.attrib |= {"attr.name": key.get("attr.name", key.get("id", "")), "attr.type": _type(key.get("attr.type"))}
        key[:] = [default for default in key.findall("default") if (default.text or "").strip()]
    shared = [
        _element("key", list(key), key.attrib | {"for": "edge"}) for key in keys if key.get("for", "all") == "all"
    ]
    flat = _element("graph", nodes + links, {"edgedefault": "directed"})
    copy = _element("graphml", [*keys, *shared, flat], {"xmlns": "http://graphml.graphdrawing.org/xmlns"})
    with _records.library_errors(request.path, "GraphML"):
        found = networkx.parse_graphml(tostring(copy), force_multigraph=True)
    numbered = all(re.fullmatch(r"(n\d+::)*n\d+", node) for node in found)  # as igraph and yEd make up ids
    return _finish("graphml", found, ends, directed, ("name", "label") if numbered else (), request)


def read_gexf(text: bytes, request: Request) -> Parsed:
    networkx, root = _records.networkx(request.path), _tree(text, request.path, "gexf")
    graph = _records.chosen(root.findall("graph"), request)
    if any(_is_timed(each) for kind in ("edge", "spell", "slice", "attvalue") for each in graph.iter(kind)):
        if not request.options.format:
            warn(
                f"{request.path}: the graph changes in time. Every link that ever exists acts throughout, and values "
                'that change are left out. Pass format="gexf" to confirm that.'
            )
        for values in graph.iter("attvalues"):
            values[:] = [value for value in values if not _is_timed(value)]
    nodes, links, ends, directed = _flattened(graph, request.path, "defaultedgetype")
    tables = [
        _element("attributes", list(each), {"class": each.get("class", "")}) for each in graph.findall("attributes")
    ]
    for attribute in graph.iter("attribute"):
        title = attribute.get("title", attribute.get("id", ""))
        title = "edge_key" if title in ("key", "networkx_key") else title
        attribute.attrib |= {"title": title, "type": _type(attribute.get("type"))}
    flat = _element(
        "graph", [*tables, _element("nodes", nodes), _element("edges", links)], {"defaultedgetype": "directed"}
    )
    copy = _element("gexf", [flat], {"xmlns": "http://www.gexf.net/1.2draft"})
    with _records.library_errors(request.path, "GEXF"):
        found = networkx.read_gexf(_AtOnce(tostring(copy)))
    return _finish("gexf", found, ends, directed, ("label",), request)


class _AtOnce(io.BytesIO):
    """Fed in pieces, expat takes quadratic time over one long value."""

    def read(self, size: int | None = -1) -> bytes:
        return super().read()


def _tree(text: bytes, path: str, kind: str) -> Element:
    """The root, with the format's own tags freed of their namespace."""
    if _EXPANDS.search(text):
        raise InputError(
            f"{path}: the XML declares entities, defaults or an overlong namespace, or holds a zero byte. Such text "
            "can grow without bound or name other files, and no graph needs it. Remove it."
        )
    with _records.library_errors(path, "XML"):
        root = fromstring(text.lstrip(), XMLParser(encoding="utf-8"))
    if not root.tag.endswith(kind):
        raise InputError(f"{path}: expected <{kind}>, but found <{root.tag.rpartition('}')[2][:40]}>")
    namespace, level = root.tag.removesuffix(kind), [root]
    for _ in range(MOST_DEPTH):
        for element in level:
            element.tag = element.tag.removeprefix(namespace)
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"{path}: elements are nested more than {MOST_DEPTH} deep")
    return root


def _flattened(graph: Element, path: str, default: str) -> tuple[list[Element], list[Element], list[list[Any]], bool]:
    """Copies of the nodes and of the links, at any depth; the ends of each link; and whether any has a direction."""

    def copy(tag: str, element: Element, own: dict[str, str]) -> Element:
        kept = {name: value for name, value in element.items() if name in ("id", "label", "weight")}
        return _element(tag, [child for child in element if child.tag in ("data", "attvalues")], kept | own)

    nodes = [copy("node", node, {}) for node in graph.iter("node")]
    for name, count in Counter(node.get("id") for node in nodes).items():
        if name is None or count > 1:
            raise InputError(f"{path}: " + ("a node has no id" if name is None else f"{count} nodes are {name[:40]!r}"))
    links: list[Element] = []
    ends, directed, pending = [], False, [(graph, False)]
    while pending:
        element, arcs = pending.pop()
        arcs = element.get(default, "directed" if arcs else "") == "directed"
        pending += [(child, arcs) for child in reversed(element) if child.tag not in ("data", "attvalues")]
        if element.tag == "edge":
            ends.append([element.get("source", ""), element.get("target", "")])
            directed |= element.get("directed", element.get("type", str(arcs))).lower() in ("true", "1", "directed")
        elif element.tag == "hyperedge":
            ends.append([end.get("node", "") for end in element.findall("endpoint")])
            directed |= any(end.get("type") in ("in", "out") for end in element.findall("endpoint"))
        else:
            continue
        if not nodes:
            raise InputError(f"{path}: the graph has links, but declares no nodes")
        anchor = nodes[0].attrib["id"]
        links.append(copy("edge", element, {"id": str(len(links)), "source": anchor, "target": anchor}))
    return nodes, links, ends, directed


def _finish(
    format: str, found: Any, ends: list[list[Any]], directed: bool, names: tuple[str, ...], request: Request
) -> Parsed:
    links = [data for *_, data in found.edges(data=True)]  # all stand on one node, and so keep their order
    if format == "gexf":
        links = [{name: value for name, value in link.items() if name != "id"} for link in links]
    defaults = (found.graph.get(f"{side}_default", {}) for side in ("node", "edge"))
    return from_graph(Graph(format, dict(found.nodes(data=True)), ends, links, directed, names, *defaults), request)


def _element(tag: str, children: list[Element], attributes: dict[str, str] | None = None) -> Element:
    element = Element(tag, attributes or {})
    element.extend(children)
    return element


def _type(name: str | None) -> str:
    return name if name in ("boolean", "long", "float", "double") else _TYPES.get(name or "", "string")


def _is_timed(element: Element) -> bool:
    return any(name.startswith(("start", "end", "timestamp", "intervals")) for name in element.attrib)
