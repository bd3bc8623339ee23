"""The *rungs*: numbers infected between which the walkers step, and a rough chain on them that guides the splitting.

Rungs are in order from the goal, which is rung 0, so that *on* is towards it and *back* away from it. The last is never
reached. All chances here are logarithms.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pyhypersis._runs._rare._walkers import ON, Array, Origin, StoppedError, Walkers

TRIES = 32  # for each rung, at first
_FEWEST_HITS, _MOST_TRIES = 4, 10**6
_FARTHEST = 100  # how far the chance may fall, behind the start, before no well is looked for


@dataclass(frozen=True)
class Ladder:
    rungs: NDArray[np.int64]
    start: int  # rung
    tally: Array  # by rung: the steps on, the steps back, and their time
    deep: float = math.log(1 / 300)  # a well is left in fewer than this share of the trips from its bottom

    @cached_property
    def resistance(self) -> Array:
        """Entry k is for the gap between rungs k and k + 1."""
        on, back = self.tally[:2, 1:-2] + 0.5
        return np.concatenate([[0.0], np.cumsum(np.log(on / back)), [np.inf]])

    @cached_property
    def visits(self) -> Array:
        """In equilibrium, by rung."""
        return np.asarray(np.logaddexp(np.append(-np.inf, -self.resistance), np.append(-self.resistance, -np.inf)))

    def resistances(self, rung: int, end: int) -> Array:
        """From a rung to each of the others as far as `end`, in that order."""
        return np.logaddexp.accumulate(self.resistance[end:rung][::-1] if end < rung else self.resistance[rung:end])

    def thrift(self, rung: int, end: int) -> Array:
        """How much heavier walkers should be at those rungs: more where steps are dear, or decide little."""
        if abs(end - rung) < 4 or end == len(self.rungs) - 1:
            return np.zeros(abs(end - rung))
        way = 1 if end > rung else -1
        on, back, time = self.tally[:, rung + way : end : way] + [[0.5], [0.5], [0]]
        cost = self.rungs[rung + way : end : way] * (time / (on + back) + 0.02) + 10
        gaps = self.resistance[min(rung, end) : max(rung, end)][::way]
        spread = (
            np.logaddexp(gaps[:-1], gaps[1:])
            - self.resistances(rung, end)[:-1]
            + np.log(on * back / (on + back) ** 2) / 2
        )
        best = np.log(cost) / 2 - spread
        best = np.convolve(
            np.pad(np.clip(best - np.quantile(best, 0.25), 0, 2), (2, 3), "edge"), np.ones(5) / 5, "valid"
        )
        return np.asarray(best)

    def escape(self, rung: int, end: int) -> float:
        """The chance that a trip from a rung reaches `end` before it comes back."""
        return float(-self.resistances(rung, end)[-1] - self.visits[rung])

    def is_deep(self, rung: int, ends: tuple[int, int]) -> bool:
        return bool(np.logaddexp.reduce([self.escape(rung, end) for end in ends]) < self.deep)

    @cached_property
    def wells(self) -> list[int]:
        """The rungs that are seldom left for a likelier one, or for the goal."""
        found, last = [], len(self.rungs) - 1
        for rung in range(1, last):
            on = np.flatnonzero(self.visits[:rung] >= self.visits[rung]).max(initial=0)
            back = (rung + np.flatnonzero(self.visits[rung:] > self.visits[rung])).min(initial=last)
            if self.is_deep(rung, (int(on), int(back))):
                found.append(rung)
        return found

    def ends(self, rung: int) -> tuple[int, int]:
        """The next well or the goal, and the well behind or the last rung."""
        stops = [0, *self.wells, len(self.rungs) - 1]
        return max(k for k in stops if k < rung), min(k for k in stops if k > rung)

    def barrier(self, well: int) -> int:
        """The first rung from which a run is likelier to go on than to fall back into a well."""
        sums = self.resistances(well, self.ends(well)[ON])
        return well - 1 - int(np.searchsorted(sums, sums[-1] - math.log(2)))


def build_ladder(walkers: Walkers, first: int, goal: int, n_nodes: int) -> Ladder:
    """The slopes between wells are climbed both ways, and so need closer rungs. A first ladder finds them."""
    ladder = _build(walkers, first, goal, n_nodes, range(0))
    if ladder.wells and ladder.wells[-1] > (front := min(ladder.wells[0], ladder.start)):
        return _build(walkers, first, goal, n_nodes, range(*np.sort(ladder.rungs[[front, ladder.wells[-1]]])))
    return ladder


def _build(walkers: Walkers, first: int, goal: int, n_nodes: int, two_way: range) -> Ladder:
    """From the start outwards, both ways. Each gap is as wide as a fair share of the walkers can cross."""
    last, beyond = (n_nodes, n_nodes + 1) if goal < first else (0, -1)
    on, back = (_climb(walkers, first, end, n_nodes, end == goal, two_way) for end in (goal, last))
    rungs = np.array([*(rung for rung, _ in on[::-1]), first, *(rung for rung, _ in back), beyond])
    tally, start = np.zeros((3, len(rungs))), len(on)
    for k, (_, steps) in enumerate(on[1:], 1):
        tally[:, start - k] = steps
    for k, (_, steps) in enumerate(back[1:], 1):
        tally[:, start + k] = steps[[1, 0, 2]]
    tally[:, start] = walkers.walk(None, rungs[start - 1 : start + 2], 1, TRIES).tally[:3, 1]
    return Ladder(rungs, start, tally)


def _climb(
    walkers: Walkers, first: int, last: int, n_nodes: int, needed: bool, two_way: range
) -> list[tuple[int, Array]]:
    """Each rung after the first, with the hits, misses and time of the steps that were aimed at it."""
    found: list[tuple[int, Array]] = []
    origin: Origin = None
    way, usual = int(np.sign(last - first)), math.ceil(math.sqrt(n_nodes) / 2)
    here, gap = first, max(math.isqrt(min(first, n_nodes - first)) // 2, 1)
    behind, fallen, patience, tries = first - way * gap, 0.0, 1e5 + 2e3 * n_nodes, TRIES
    while here != last and (needed or fallen < _FARTHEST):
        gap = min(gap, abs(last - here))
        walk = walkers.walk(origin, [here + way * gap, here, behind], 1, tries, patience=patience)
        hits, misses, time = steps = walk.tally[:3, 1]
        fewer = min(hits, misses) if here in two_way else hits
        if walk.finished and hits >= _FEWEST_HITS and (gap == 1 or fewer > tries / 8 or hits > misses):
            found.append((here + way * gap, steps))
            origin, behind, here = walk.origin(ON), here, here + way * gap
            fallen = max(fallen + math.log((misses + 0.5) / hits), 0)
            sliding = fewer == tries and time < walkers.short_time * tries
            gap += math.ceil(gap / 3) if fewer > 0.35 * tries else -((gap + 1) // 3) * (fewer < 0.2 * tries)
            gap = gap if sliding else min(gap, max(usual, gap // 2))
            tries = TRIES // 4 if sliding else max(TRIES, round(2 * _FEWEST_HITS * tries / hits))
        elif gap > 1:
            gap, tries = gap * 2 // 3, TRIES
        elif not walk.finished:
            patience *= 4
        elif tries < (_MOST_TRIES if needed else _MOST_TRIES // 100):
            tries *= 4
        elif needed:
            raise StoppedError(math.nan, f"{hits:.0f} of {tries:,} tries got from {here:,} infected to {here + way:,}")
        else:
            break
    return found
