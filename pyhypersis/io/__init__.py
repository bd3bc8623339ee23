"""Hypergraphs from files, and to them."""

from pyhypersis.io._read import read
from pyhypersis.io._write import write

__all__ = ["read", "write"]
