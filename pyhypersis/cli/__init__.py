"""The ``pyhypersis`` command."""

from pyhypersis.cli._entry import main

__all__ = ["main"]
