"""A check that the number infected tells the lasting states apart.

Where it does not, as with two communities of which one can die out alone, the walkers can miss the likeliest way out,
and all repeats agree on a time that is far too long. But a run that has nearly died has lost such parts. So some are
let fall back from the barrier, to see that they come to the same state as those that never left.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from pyhypersis._runs._rare._visits import MARGIN, Plan, Route
from pyhypersis._runs._rare._walkers import BACK, HOME, ON, Array, Origin, Walkers

_RETURNS, _LOOKS = 3, 48
_PATIENCE = 100  # in the work that it takes to settle in the well
_UNLIKE = 0.55  # the difference in a node's share of the looks; over five standard errors


def find_hidden(walkers: Walkers, plan: Plan, states: dict[int, Origin]) -> int:
    """The number infected in a well that fails the check, or -1. `states` are settled ones, by rung."""
    for home, settled in states.items():
        if not _is_alike(walkers, plan, home, settled):
            return int(plan.ladder.rungs[home])
    return -1


def _is_alike(walkers: Walkers, plan: Plan, home: int, settled: Origin) -> bool:
    route, rungs, before = plan.routes[home], plan.ladder.rungs, walkers.work
    (end, back), top = route.ends, max(plan.ladder.barrier(home), route.ends[ON] + 1)
    if top == home:
        return True
    usual = _shares(walkers, route, rungs[end : back + 1], home - end, settled)
    patience = _PATIENCE * (walkers.work - before) * 5 / _LOOKS
    units = route.with_margin(MARGIN)[top - end :]
    for _ in range(_RETURNS):
        options: dict[str, Any] = {"n_trips": 1, "log_units": units, "crowd": 1, "worth": (1, 0)}
        out = walkers.walk(settled, rungs[top : back + 1], home - top, 2 * route.n_roots, **options)
        if not out.ended[ON]:
            continue
        fallen = walkers.walk(out.origin(ON), rungs[end : home + 1], top - end, 24, patience=patience)
        if not fallen.finished:
            return False
        if fallen.ended[BACK]:
            shares = _shares(walkers, route, rungs[end : back + 1], home - end, fallen.origin(BACK))
            if np.abs(shares - usual).max() > _UNLIKE:
                return False
    return True


def _shares(walkers: Walkers, route: Route, rungs: Any, home: int, origin: Origin) -> Array:
    """How often each node is infected, as one walker goes on in the well; NaN if it will not stay."""
    looks, total = 0, np.zeros(1)
    for _ in range(2 * _LOOKS):
        walk = walkers.walk(origin, rungs, home, 1, n_trips=-(-route.n_plain // 5))
        if walk.ended[HOME]:
            origin, looks, total = walk.origin(HOME), looks + 1, total + walkers.infected()
        if looks == _LOOKS:
            return total / looks
    return total * np.nan
