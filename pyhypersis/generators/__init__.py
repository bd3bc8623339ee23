"""These functions make random hypergraphs and the standard test cases.

Nodes are numbered from 0. A node's *degree* is here the number of hyperedges that hold it, and not of its neighbours.
"""

from pyhypersis.generators._complexes import random_simplicial_complex
from pyhypersis.generators._configuration import bipartite_configuration, degrees_by_order, regular
from pyhypersis.generators._distributions import from_distributions, power_law
from pyhypersis.generators._persistent import persistent_groups
from pyhypersis.generators._structured import hyperblob, hyperstar, links_and_triangles

__all__ = [
    "bipartite_configuration",
    "degrees_by_order",
    "from_distributions",
    "hyperblob",
    "hyperstar",
    "links_and_triangles",
    "persistent_groups",
    "power_law",
    "random_simplicial_complex",
    "regular",
]
