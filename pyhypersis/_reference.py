"""The plain Gillespie algorithm, against which the kernels are checked. It shares no code with them."""

import math
import random
from collections.abc import Collection, Iterator, Mapping, Sequence


def gillespie(
    edges: Sequence[Sequence[int]],
    beta: Mapping[int, float],
    theta: Mapping[int, int],
    alpha: float,
    initial: Collection[int],
    rng: random.Random,
    revivable: Sequence[int] = (),
) -> Iterator[tuple[float, frozenset[int]]]:
    """Yield each state of one run with the time at which it begins, until nothing more can happen.

    Whenever all have recovered, one of the nodes in `revivable` is infected at once.
    """
    time, infected = 0.0, frozenset(initial)
    while True:
        if revivable and not infected:
            infected = frozenset([rng.choice(revivable)])
        yield time, infected
        events = [(node, alpha) for node in sorted(infected)]
        for edge in edges:
            order = len(edge) - 1
            if sum(node in infected for node in edge) >= theta[order]:
                events += [(node, beta[order]) for node in edge if node not in infected]
        total = math.fsum(rate for _, rate in events)
        if total == 0:
            return
        time += rng.expovariate(total)
        [(node, _)] = rng.choices(events, weights=[rate for _, rate in events])
        infected ^= {node}
