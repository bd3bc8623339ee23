"""The ``pyhypersis`` command."""

from pyhypersis.cli._main import main

__all__ = ["main"]
