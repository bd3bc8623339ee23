"""The right-hand side of GAME, as flows between compartments. So all that must be conserved is, by construction."""

from typing import Any

import numpy as np

from pyhypersis._models import Rewiring
from pyhypersis.theory._compartments import Compartments, ratio
from pyhypersis.theory._flow import Array
from pyhypersis.theory._mean_rates import GroupBased, NodeBased

_LEAST_POOL = 1e-9  # where fewer groups than this can be joined, the surplus attempts come to nothing


class Equations:
    def __init__(self, parts: Compartments, mean_rates: GroupBased | NodeBased, rewiring: Rewiring | None) -> None:
        from scipy import sparse

        self._parts, self._mean_rates, self._rewiring = parts, mean_rates, rewiring
        n, i, h = parts.n, parts.i, parts.scale
        here, susceptible, infected = (np.arange(parts.length)[part] for part in (parts.groups, *parts.nodes))
        idle, active = parts.group_columns
        self._open = 1.0 * (n < parts.sizes[-1])
        # From where, to where, and how many ways each; in the order of `_rates`.
        moves: list[tuple[Any, Any, Any]] = [
            (here, here + 1, n - i),
            (here, here - 1, i),
            (susceptible, infected, 1),
            (infected, susceptible, 1),
        ]
        for nodes in (susceptible, infected):
            moves += [(nodes, nodes + 1, idle), (nodes, nodes - 1, active)]
        if rewiring:
            leaving = parts.members * parts.active
            moves += [(here, here - n, leaving[0]), (here, here - n - 1, leaving[1])]
            moves += [(here, here + n + 1, self._open), (here, here + n + 2, self._open)]
        ways = np.concatenate([np.broadcast_to(count, len(source)) for source, _, count in moves]).astype(float)
        self._sources, targets = (np.concatenate([move[end] for move in moves]) for end in (0, 1))
        used = np.flatnonzero(ways)
        places = (np.concatenate([targets[used], self._sources[used]]), np.tile(used, 2))
        self._effects = sparse.csr_array((np.concatenate([ways[used], -ways[used]]), places), (parts.length, len(ways)))
        # The bystanders, of each state, for whom a group turns active at its next infection, or idle at a recovery.
        self._on_infection = np.column_stack([(i == h - 1) * (n - i) * (n - i - 1), (i == h) * i * (n - i)])
        self._on_recovery = np.column_stack([(i == h) * i * (n - i), (i == h + 1) * i * (i - 1)])
        self._on_arrival = np.column_stack([(i == h - 1) * (n - i), (i == h) * i])
        self._pools = np.column_stack([self._open * (i < h), self._open])

    def change(self, state: Array) -> Array:
        return np.asarray((self._effects @ (self._rates(state) * state[..., self._sources]).T).T)

    def stiff_part(self, state: Array) -> Any:
        """The Jacobian, were the mean rates held fixed."""
        from scipy import sparse

        places = (np.arange(len(self._sources)), self._sources)
        return self._effects @ sparse.csr_array((self._rates(state), places), self._effects.shape[::-1])

    def switching(self, state: Array) -> tuple[Array, Array, list[Array]]:
        """The rates at which a node's idle group turns active, and the reverse, by its state; and all other rates."""
        parts, groups = self._parts, state[..., self._parts.groups]
        members = groups @ parts.member_columns
        rates = self._mean_rates(groups, [state[..., part] for part in parts.nodes], members)
        turning_on, turning_off = (rates[0] * groups) @ self._on_infection, (rates[1] * groups) @ self._on_recovery
        own_moves: Any = 0
        if self._rewiring:
            speeds, accuracy = np.array([self._rewiring.rate, self._rewiring.infected_rate]), self._rewiring.accuracy
            odds = np.array([accuracy, 1 - accuracy]) / np.maximum(groups @ self._pools, _LEAST_POOL)
            targets = odds @ self._pools.T
            joined = targets * groups
            success, attempts = joined.sum(-1, keepdims=True), speeds * members[..., 1::2]
            own_moves = speeds * (joined @ self._pools[:, :1])
            turning_on = turning_on + attempts[..., 1:] * (joined @ self._on_arrival)
            turning_off[..., 1:] += success * speeds[1] * (groups @ self._on_recovery[:, 1:])
            rates += [success * speeds[0] * np.ones(len(parts.n)), success * speeds[1] * np.ones(len(parts.n))]
            rates += [attempts[..., :1] * targets, attempts[..., 1:] * targets]
        return ratio(turning_on, members[..., ::2]), ratio(turning_off, members[..., 1::2]) + own_moves, rates

    def _rates(self, state: Array) -> Array:
        on, off, rates = self.switching(state)
        switches = np.repeat(np.stack([on, off], -1).reshape(*on.shape[:-1], 4), len(self._parts.m), -1)
        return np.concatenate([*rates[:4], switches, *rates[4:]], -1)
