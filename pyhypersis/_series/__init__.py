"""Runs recorded on a grid of times."""

from pyhypersis._series._results import SimulationResult
from pyhypersis._series._simulate import simulate

__all__ = ["SimulationResult", "simulate"]
