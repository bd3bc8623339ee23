"""The steps of a schedule as rates for the rows of one table, which itself has the greatest of them."""

from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from pyhypersis._base._digest import digest
from pyhypersis._engines._tables import LEAST_RATE, Row, Steps


def align(steps: list[list[Row]]) -> list[list[Row]]:
    """Give every step the same rows in the same order, with the rate 0 for those that it lacked."""
    keyed = []
    kinds: dict[Any, Row] = {}
    for rows in steps:
        seen: Counter[Any] = Counter()
        found = {}
        for row in rows:
            factors = None if row.factors is None else digest(row.factors)
            kind = (row.source, row.target, row.kind, row.by, row.weighted, factors, row.duration is None)
            seen[kind] += 1
            first = kinds.setdefault((kind, seen[kind]), row)
            rates = row.steps._replace(rates=row.steps.rates * (row.steps.rates >= LEAST_RATE))
            found[kind, seen[kind]] = replace(
                row, rate=row.rate * (row.rate >= LEAST_RATE), steps=rates, factors=first.factors
            )
        keyed.append(found)
    silent = {
        kind: replace(row, rate=0.0, steps=row.steps._replace(rates=0 * row.steps.rates)) for kind, row in kinds.items()
    }
    return [list((silent | found).values()) for found in keyed]


def greatest(versions: tuple[Row, ...]) -> Row:
    """Of one row in all the steps."""
    keys = [row.steps.faced << 32 | row.steps.counts for row in versions]
    places = np.unique(np.concatenate(keys))
    rates = [row.steps.rates[each.searchsorted(places, "right") - 1] for row, each in zip(versions, keys, strict=True)]
    steps = Steps(places >> 32, places & 2**32 - 1, np.max(rates, axis=0))
    return replace(versions[0], rate=max(row.rate for row in versions), steps=steps)
