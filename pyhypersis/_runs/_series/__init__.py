"""Runs recorded on a grid of times."""

from pyhypersis._runs._series._results import SimulationResult
from pyhypersis._runs._series._simulate import simulate

__all__ = ["SimulationResult", "simulate"]
