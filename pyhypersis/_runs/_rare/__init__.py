"""Questions about bistability that plain runs cannot answer."""

from pyhypersis._runs._rare._critical_seed import CriticalSeedResult, critical_seed, unstable_branch
from pyhypersis._runs._rare._lifetime import LifetimeResult, lifetime

__all__ = ["CriticalSeedResult", "LifetimeResult", "critical_seed", "lifetime", "unstable_branch"]
