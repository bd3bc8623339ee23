"""Time averages: quasistationary states, and sweeps over a parameter."""

from pyhypersis._runs._stationary._quasistationary import QuasistationaryResult, quasistationary
from pyhypersis._runs._stationary._sweep import sweep
from pyhypersis._runs._stationary._transitions import bistable_interval, susceptibility_peak

__all__ = ["QuasistationaryResult", "bistable_interval", "quasistationary", "susceptibility_peak", "sweep"]
