"""A theory's stationary states along a parameter, linked into branches."""

import itertools
from collections.abc import Callable, Iterable, Iterator

from pyhypersis._base._curves import SMOOTH, Row

State = tuple[float, bool]  # a prevalence, and whether it is stable
Point = tuple[float, list[State]]  # a value, and its states in rising order

_HALVINGS = 20  # of the step that holds a fold, after which its two branches are closer than the width of a line


def trace(asked: list[Point], states_at: Callable[[float], list[State]] | None) -> tuple[list[Row], list[Row]]:
    """The rows of the points asked for, and of those that `states_at` finds between them, on the same branches."""
    own: list[Row] = []
    more: list[Row] = []
    path = [(point, own) for point in asked[:1]]
    for left, right in itertools.pairwise(asked):
        if states_at:
            path += [(point, more) for point in _between(states_at, left, right)]
        path.append((right, own))
    for (_, rows), found in zip(path, _linked(point for point, _ in path), strict=True):
        rows.extend(found)
    return own, more


def _between(states_at: Callable[[float], list[State]], left: Point, right: Point, depth: int = 0) -> Iterator[Point]:
    """Points from `left` to `right`, without those two, that are dense where states appear or move fast."""
    alike = [stable for _, stable in left[1]] == [stable for _, stable in right[1]]
    if depth == _HALVINGS or (
        alike and all(abs(a[0] - b[0]) <= SMOOTH for a, b in zip(left[1], right[1], strict=True))
    ):
        return
    value = (left[0] + right[0]) / 2
    try:
        middle = (value, states_at(value))
    except Exception:  # of any kind: the user's function need not know any value that the user did not give
        return
    yield from _between(states_at, left, middle, depth + 1)
    yield middle
    yield from _between(states_at, middle, right, depth + 1)


def _linked(points: Iterable[Point]) -> Iterator[list[Row]]:
    """The rows of each point. A state goes on the branch of the one before where each is the other's nearest."""
    numbers = itertools.count()
    before: dict[State, int] = {}
    for value, states in points:
        now = {}
        for state in states:
            last = _nearest(state, before)
            now[state] = before[last] if last and _nearest(last, states) == state else next(numbers)
        yield [(value, *state, number) for state, number in now.items()]
        before = now


def _nearest(state: State, others: Iterable[State]) -> State | None:
    return min((other for other in others if other[1] == state[1]), key=lambda x: abs(x[0] - state[0]), default=None)
