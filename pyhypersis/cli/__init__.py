"""This module runs the ``pyhypersis`` command from Python."""

from pyhypersis.cli._entry import main

__all__ = ["main"]
