"""Hypergraphs from files."""

from pyhypersis.io._read import read

__all__ = ["read"]
