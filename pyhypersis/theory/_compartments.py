"""The states of the generalized approximate master equations, as flat arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis.theory._flow import Array

Integers = NDArray[np.int64]


class Compartments:
    """A state is C[n, i], then S[m, l], then I[m, l], for the sizes and memberships that can occur.

    C is the share of groups with n members, i of them infected. S and I are the shares of nodes in m groups, of which
    l are *active* for them: have at least `scale` other members infected.
    """

    def __init__(self, sizes: Integers, memberships: Integers, scale: int) -> None:
        count = int((sizes + 1).sum() + 2 * (memberships + 1).sum())
        _checks.fits_in_memory(2000 * count, f"GAME with {count:,} equations", "Use fewer sizes or memberships.")
        self.sizes, self.memberships, self.scale = sizes, memberships, scale
        self.n, self.i = _pairs(sizes)
        self.m, self.l = _pairs(memberships)
        ends = np.cumsum([len(self.n), len(self.m), len(self.m)]).tolist()
        self.groups, self.nodes = slice(ends[0]), (slice(ends[0], ends[1]), slice(ends[1], ends[2]))
        self.length = ends[2]
        # For susceptible members and for infected ones: how many a group has, and whether it is active for them.
        self.members = np.array([self.n - self.i, self.i])
        self.active = np.array([self.i >= scale, self.i > scale]).astype(np.intp)
        # By state and by whether active, in four columns: the members in each C, and the groups of each S or I.
        self.member_columns = np.column_stack([self.members[x] * (self.active[x] == a) for x in (0, 1) for a in (0, 1)])
        self.group_columns = np.array([self.m - self.l, self.l], dtype=float)

    def independent(self, size_shares: Array, membership_shares: Array, chance: float) -> Array:
        """The state in which each node is infected independently."""
        from scipy.stats import binom

        groups = np.repeat(size_shares, self.sizes + 1) * binom.pmf(self.i, self.n, chance)
        seen = self.sizes * size_shares
        active = min(seen @ binom.sf(self.scale - 1, self.sizes - 1, chance) / seen.sum(), 1)
        nodes = np.repeat(membership_shares, self.memberships + 1) * binom.pmf(self.l, self.m, active)
        return np.concatenate([groups, (1 - chance) * nodes, chance * nodes])


def ratio(top: Any, bottom: Any) -> Array:
    """0 where the denominator is 0, or has been rounded below it."""
    return np.asarray(top / np.where(bottom > 0, bottom, np.inf))


def _pairs(totals: Integers) -> tuple[Integers, Integers]:
    """Each total with each count from 0 to itself."""
    return np.repeat(totals, totals + 1), np.concatenate([np.arange(total + 1) for total in totals])
