"""Questions about bistability that plain runs cannot answer."""

from pyhypersis._runs._rare._critical_seed import CriticalSeedResult, critical_seed, unstable_branch

__all__ = ["CriticalSeedResult", "critical_seed", "unstable_branch"]
