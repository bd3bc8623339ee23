"""These functions read hypergraphs from files, and write them."""

from pyhypersis.io._read import read
from pyhypersis.io._write import write

__all__ = ["read", "write"]
