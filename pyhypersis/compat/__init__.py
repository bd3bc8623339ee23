"""This module has the Python interface of hyperSIS 1.2.4, so that its scripts run here.

Write ``import pyhypersis.compat as hs`` in place of ``import hyperSIS as hs``.
"""

from pyhypersis.compat._run import run_simulation
from pyhypersis.compat._types import SimulationArgs, SimulationResult, TemporalResult

__all__ = ["SimulationArgs", "SimulationResult", "TemporalResult", "run_simulation"]
