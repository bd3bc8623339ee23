"""GAME's mean rates of change: of a member of an (n, i) group, and of an (m, l) node.

Each class is called with C, with S and I, and with the members of each state in inactive and in active groups. It
returns infection and recovery in groups, then infection and recovery of nodes. All arrays may have leading axes.
"""

import numpy as np

from pyhypersis._base import _checks
from pyhypersis._models import SIS
from pyhypersis.theory._compartments import Compartments, ratio
from pyhypersis.theory._flow import Array


class GroupBased:
    """The rates from a node's groups add, so each other group brings the mean rate of its kind."""

    noise = 0.0

    def __init__(self, parts: Compartments, model: SIS) -> None:
        tables = [(np.zeros(1), np.zeros(1))] * int(1 in parts.sizes) + model._by_others(
            parts.sizes[parts.sizes > 1].tolist()
        )
        infection = np.concatenate([np.append(rates, 0) for rates, _ in tables])
        self._own = np.array([infection, np.concatenate([np.append(0, rates) for _, rates in tables])])
        self._parts, self._alpha = parts, model.alpha
        self._flux_columns = parts.member_columns * np.repeat(self._own, 2, axis=0).T
        idle, active = parts.group_columns
        self._moment_columns = np.column_stack([idle, active, idle * (idle - 1), idle * active, active * (active - 1)])
        self.spontaneous = bool(infection[parts.i == 0].any())
        self.recovery_scale = self._alpha + self._own[1].max() * parts.memberships.max()

    def __call__(self, groups: Array, nodes: list[Array], members: Array) -> list[Array]:
        means = ratio(groups @ self._flux_columns, members)
        in_groups, of_nodes = [], []
        for x in (0, 1):
            mean, moments, constant = means[..., 2 * x : 2 * x + 2], nodes[x] @ self._moment_columns, x * self._alpha
            others = ratio(mean[..., :1] * moments[..., 2:4] + mean[..., 1:] * moments[..., 3:], moments[..., :2])
            in_groups.append(self._own[x] + (constant + others)[..., self._parts.active[x]])
            of_nodes.append(constant + mean @ self._parts.group_columns)
        return in_groups + of_nodes


class NodeBased:
    """Generating functions give the joint law of a node's degree and infected degree, as powers of Fourier transforms.

    A mean rate is then a sum over frequencies, by Parseval's identity, or one inverse transform for all groups at once.
    """

    def __init__(self, parts: Compartments, model: SIS) -> None:
        from scipy import fft

        m_max, n_max = int(parts.memberships.max()), int(parts.sizes.max())
        self._parts, self._side = parts, fft.next_fast_len(m_max * (n_max - 1) + 1, real=True)
        _checks.fits_in_memory(
            40 * self._side**2 * (len(parts.m) + m_max),
            f"GAME with node-based rates up to degree {m_max * (n_max - 1):,}",
            "Lower the largest size or membership.",
        )
        tables = np.zeros((2, self._side, self._side))
        for degree in _possible_degrees(parts):
            tables[:, degree, : degree + 1] = model._by_infected_degree(degree)
        tables[1] += model.alpha
        self._spectra = fft.rfft2(tables)
        # A real transform holds half the frequencies, and the others are their conjugates.
        twice = np.where(2 * np.arange(self._side // 2 + 1) % self._side == 0, 1, 2)
        self._for_nodes = (self._spectra.conj() * twice / self._side**2).reshape(2, -1)
        self.spontaneous, self.recovery_scale = bool(tables[0, :, 0].any()), tables[1].max()
        self.noise = 1e-16 * tables[0].max() / max(self.recovery_scale, 1e-300)

    def __call__(self, groups: Array, nodes: list[Array], members: Array) -> list[Array]:
        if groups.ndim > 1:
            rows = [self(*row) for row in zip(groups, zip(*nodes, strict=True), members, strict=True)]  # type: ignore[arg-type]
            return [np.array(column) for column in zip(*rows, strict=True)]
        (infect_in, infect), (recover_in, recover) = (self._of_state(x, groups, nodes[x], members) for x in (0, 1))
        return [infect_in, recover_in, infect, recover]

    def _of_state(self, x: int, groups: Array, nodes: Array, members: Array) -> tuple[Array, Array]:
        from scipy import fft

        parts, shape, m_max = self._parts, (self._side, self._side), int(self._parts.memberships.max())
        others = np.clip(parts.i - x, 0, parts.n - 1)
        kernels = np.zeros((2, *shape))
        shares = ratio(parts.members[x] * groups, members[2 * x + parts.active[x]])
        np.add.at(kernels, (parts.active[x], parts.n - 1, others), shares)
        kernels[members[2 * x : 2 * x + 2] <= 0, 0, 0] = 1
        powers = np.ones((m_max + 1, 2, self._spectra[x].size), complex)
        powers[1:] = fft.rfft2(kernels).reshape(2, -1)
        np.cumprod(powers, axis=0, out=powers)

        idle, active = parts.m - parts.l, parts.l
        of_nodes = ((powers[idle, 0] * powers[active, 1]) @ self._for_nodes[x]).real
        rest = np.ones((2, powers.shape[-1]), complex)  # a node's other groups, as seen from each kind of group
        for a, weights in enumerate(parts.group_columns * nodes):
            if weights.sum() > 0:  # a negative power has the weight 0
                rest[a] = weights / weights.sum() @ (powers[idle - (a == 0), 0] * powers[active - (a == 1), 1])
        shifted = fft.irfft2(self._spectra[x] * rest.conj().reshape(2, self._side, -1), shape)
        return shifted[parts.active[x], parts.n - 1, others], of_nodes


def _possible_degrees(parts: Compartments) -> list[int]:
    """The user's functions are asked for no others, so that they need not guard against a degree of 0."""
    reached, found = {0}, set()
    for count in range(int(parts.memberships.max()) + 1):
        if count in parts.memberships:
            found |= reached
        reached = {degree + size - 1 for degree in reached for size in parts.sizes.tolist()}
    return sorted(found)
