"""One repeat of the estimate: a *visit* to the start, and one to each well from each side.

A visit lasts until the next well or the goal. Where that comes soon, its walkers are followed to the end. In a deep
well they make plain trips until they have forgotten how they came. One of them then goes on, and splitting measures its
steady rate of leaving.

That walker is timed while the weight that has left rises from one set mark to another. So it gives a mean stay, and not
the inverse of a mean rate. The two differ where one number infected hides several states.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from pyhypersis._runs._rare._ladder import TRIES, Ladder
from pyhypersis._runs._rare._walkers import BACK, ENDLESS, HOME, ON, Array, Origin, Walk, Walkers

_ROOTS, _ROOTS_BY_ODDS = 8, 4  # of a visit; and for the odds against each step of a way out
_FEWEST_PLAIN, _MOST_PLAIN = 20, 3000  # trips
_FIRST_MARK = 0.2  # as a share of the distance to the second
MARGIN = 2.0
_NEGLIGIBLE = math.log(1e-6)
_REHEARSALS, _MOST_REHEARSALS = 4, 30


class Entry(NamedTuple):
    rung: int
    came_from: int | None  # the rung of the visit before; None for the start


class Route(NamedTuple):
    ends: tuple[int, int]
    log_units: Array  # from one end to the other, such that each walker has about the same chance to matter
    wanted: list[int]  # the ways out that the splitting aims at
    n_roots: int
    n_plain: int  # trips before splitting begins; 0 outside a deep well
    escape: float  # the logarithm of the chance that a trip leaves

    def with_margin(self, margin: float) -> Array:
        """Units that split so much more, as a logarithm, on the longer way out."""
        return self.log_units * (1 + min(margin / max(-self.log_units.min(), 1), 1))


@dataclass(frozen=True)
class Plan:
    """It only guides the walkers: a poor one makes the estimate slow."""

    ladder: Ladder
    seen: dict[int, Array]  # the part of the ladder's tally that came from each rung's visits
    memory: float  # the time in which a node forgets its state

    @cached_property
    def entries(self) -> list[Entry]:
        """Each comes after one that leads to it."""
        found = [Entry(self.ladder.start, None)]
        for entry in found:  # which grows
            onward = [Entry(end, entry.rung) for end in self.ladder.ends(entry.rung) if end in self.ladder.wells]
            found += [each for each in onward if each not in found]
        return found

    @cached_property
    def routes(self) -> dict[int, Route]:
        return {rung: self._route(rung) for rung in {entry.rung for entry in self.entries}}

    def _route(self, home: int) -> Route:
        whole, ends = self.ladder, self.ladder.ends(home)
        # Steps remember a little of their way, so this visit's own count for most.
        tally = whole.tally * (TRIES / whole.tally[:2].sum(0).clip(TRIES)) + self.seen.get(home, 0)
        ladder, deep = replace(whole, tally=tally), whole.is_deep(home, ends)
        escapes = [ladder.escape(home, end) for end in ends]
        passing = np.minimum(np.arange(len(whole.visits) - 1), whole.start - 1)
        spent = whole.visits[1:] + np.logaddexp.accumulate(whole.resistance)[passing]  # by a run, at each rung from 1
        matters = (
            home in whole.wells or escapes[ON] > escapes[BACK] + _NEGLIGIBLE,
            spent[ends[BACK] - 1 :].max() > spent.max() + _NEGLIGIBLE,
        )
        wanted = [way for way in (ON, BACK) if matters[way] and (deep or escapes[way] < escapes[1 - way])]
        sums = [ladder.resistances(home, end) for end in ends]
        on, back = ((each[0] - each if way in wanted else np.zeros(len(each))) for way, each in enumerate(sums))
        n_roots = round(_ROOTS + _ROOTS_BY_ODDS * max(np.expm1(-np.diff(each)).sum() for each in (on, back)))
        on, back = (each + ladder.thrift(home, ends[way]) * (way in wanted) for way, each in enumerate((on, back)))
        log_units = np.concatenate([on[::-1], [0.0], back])
        # A trip seldom passes a barrier, however likely the rungs beyond it are.
        ahead, behind = (np.minimum.accumulate(ladder.visits[home::way]) for way in (-1, 1))
        shares = np.exp(np.concatenate([ahead[:0:-1], behind]) - ladder.visits[home])
        trip = (shares * tally[2] / tally[:2].sum(0).clip(1))[ends[ON] + 1 : ends[BACK]].sum()
        n_plain = int(np.clip(10 * self.memory / trip, _FEWEST_PLAIN, _MOST_PLAIN)) if deep else 0
        return Route(ends, log_units, wanted, n_roots, n_plain, float(np.logaddexp.reduce(escapes)))


class Visit(NamedTuple):
    chances: Array  # logarithms, by way out
    times: Array  # logarithms, by rung
    origins: list[Origin]  # by way out
    tally: Array
    settled: Origin  # in a deep well


def rehearse(walkers: Walkers, plan: Plan) -> tuple[Plan, float, dict[int, Origin]]:
    """A plan that some small repeats have mended, the work to expect of a whole one, and a state in each well."""
    passed, margin = 0, MARGIN
    for _ in range(_MOST_REHEARSALS):
        before, seen, tally = walkers.work, dict(plan.seen), plan.ladder.tally
        visits = _visit_all(walkers, plan, 0.25, margin)
        for entry, visit in visits.items():
            seen[entry.rung], tally = seen.get(entry.rung, 0) + visit.tally, tally + visit.tally
        ways = (visit.chances[plan.routes[each.rung].wanted] for each, visit in visits.items())
        through = all(np.isfinite(chances).all() for chances in ways)
        passed, margin = passed + through, MARGIN if through else 2 * margin
        earlier, plan = plan, Plan(replace(plan.ladder, tally=tally), seen, plan.memory)
        if passed >= _REHEARSALS and plan.entries == earlier.entries:
            break
    states = [(each.rung, visit.settled) for each, visit in visits.items() if visit.settled and each in plan.entries]
    return plan, 4 * (walkers.work - before), {rung: state for rung, state in states if plan.routes[rung].n_plain}


def run_repeat(walkers: Walkers, plan: Plan, effort: float) -> dict[str, Array]:
    """Logarithms, by entry: the `weights` of the visits, their `chances` of each way out, and their `times` by rung."""
    visits, n = _visit_all(walkers, plan, effort, 0), len(plan.entries)
    shapes = {"weights": n, "chances": (n, 2), "times": (n, len(plan.ladder.rungs))}
    found = {name: np.full(shape, -np.inf) for name, shape in shapes.items()}
    found["weights"][0] = math.log(effort)
    for number, entry in enumerate(plan.entries):
        if visit := visits.get(entry):
            found["chances"][number], found["times"][number] = visit.chances, visit.times
            for way, later in _onward(plan, number):
                found["weights"][later] = found["weights"][number] + visit.chances[way]
    return found


def _onward(plan: Plan, number: int) -> list[tuple[int, int]]:
    """The ways out of an entry, and the entries that get their walkers from it."""
    rung = plan.entries[number].rung
    if any(entry.rung == rung for entry in plan.entries[:number]):
        return []
    reached = [Entry(end, rung) for end in plan.routes[rung].ends]
    return [(way, plan.entries.index(entry)) for way, entry in enumerate(reached) if entry in plan.entries]


def _visit_all(walkers: Walkers, plan: Plan, effort: float, margin: float) -> dict[Entry, Visit]:
    origins: dict[int, Origin] = {0: None}
    found = {}
    for number, entry in enumerate(plan.entries):
        if number in origins:
            visit = found[entry] = _visit(walkers, plan, entry.rung, origins.pop(number), effort, margin)
            origins |= {later: visit.origins[way] for way, later in _onward(plan, number) if visit.origins[way]}
    return found


def _visit(walkers: Walkers, plan: Plan, home: int, origin: Origin, effort: float, margin: float) -> Visit:
    """A rehearsal has a `margin`, so as to get through where the plan is too hopeful, and is curbed sooner."""
    route = plan.routes[home]
    span = slice(route.ends[ON], route.ends[BACK] + 1)
    walk = partial(walkers.walk, rungs=plan.ladder.rungs[span], home=home - span.start)
    rehearsing, units, crowd = margin > 0, route.with_margin(margin), 1.5 if margin else 100
    split = partial(walk, log_units=units, crowd=crowd)
    if not route.n_plain:
        whole = split(origin, n_roots=round(effort * route.n_roots))
        return _add_up([(whole, units - math.log(whole.n_roots))], span, plan.ladder, walkers)

    plain = walk(origin, n_roots=round(effort * _ROOTS), n_trips=route.n_plain)
    parts = [(plain, np.full(len(units), -math.log(plain.n_roots)))]
    if settled := plain.ended[HOME] / plain.n_roots:
        n_trips = effort * max(2 * route.n_roots, 3 * route.n_plain)
        chain = partial(split, n_trips=1, n_roots=round(n_trips) if rehearsing else ENDLESS**2)
        worth = np.exp(route.log_units[[0, -1]] - route.escape) / n_trips * (not rehearsing)
        before = chain(plain.origin(HOME), worth=worth / _FIRST_MARK)
        if (rest := 1 + _FIRST_MARK - before.ended[:HOME] @ worth) > 0:
            steady = before if rehearsing else chain(before.origin(HOME), worth=worth / rest)
            parts.append((steady, units + math.log(settled / n_trips) - route.escape))
    return _add_up(parts, span, plan.ladder, walkers)


def _add_up(parts: list[tuple[Walk, Array]], span: slice, ladder: Ladder, walkers: Walkers) -> Visit:
    """Each walk comes with the logarithms of what a unit of its weight stands for, by rung."""
    times, tally = np.full(len(ladder.rungs), -np.inf), np.zeros_like(ladder.tally)
    with np.errstate(divide="ignore"):
        ways = np.array([np.log(walk.ended[:HOME]) + logs[[0, -1]] for walk, logs in parts])
        times[span] = np.logaddexp.reduce([np.log(walk.tally[2]) + logs for walk, logs in parts])
    tally[:, span] = sum(walk.steps() for walk, _ in parts)
    chances, drawn = np.logaddexp.reduce(ways), (ways + walkers.rng.gumbel(size=ways.shape)).argmax(0)
    origins = [parts[drawn[way]][0].origin(way) if chances[way] > -np.inf else None for way in (ON, BACK)]
    return Visit(chances, times, origins, tally, parts[0][0].origin(HOME) if len(parts) > 1 else None)
