"""Times as data give them, which are numbers or dates, and the intervals that they stand for."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, warn

Floats = NDArray[np.float64]

_SECOND = pd.Timedelta(1, "s")
_CLOSE = 1e-6  # of a step
_USUAL_SHARE = 0.2  # of the gaps between times: if fewer are one step, the data are events, and not samples of a clock


class UnclearTimeError(InputError):
    """A time is neither a number nor a date that can be read in one way only."""


@dataclass(frozen=True)
class Column:
    """Row k has ``values[rows[k]]``, or else ``values[k]``."""

    values: Any
    rows: NDArray[np.integer] | None = None
    origin: pd.Timestamp | None = None  # if the values are seconds since a date

    def each(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each row, from something for each value."""
        return values if self.rows is None else values[self.rows]


@dataclass(frozen=True)
class Stamps:
    """When each row starts, and perhaps ends. With `ids`, the rows of one id at one time are one hyperedge."""

    start: Column
    end: Column | None = None
    duration: Column | None = None
    ids: NDArray[np.integer] | None = None


def numeric(column: Column, where: str, doubt: bool = True) -> Column:
    """With an array of numbers for its values. Dates and lengths of time count in seconds."""
    values: Any = pd.Series(column.values, copy=False)
    if values.dtype.kind == "O":
        values = _parsed(values.astype(object).infer_objects(), where, doubt)
    if values.isna().any():
        raise InputError(f"{where}a time is missing")
    if values.dtype.kind == "M":
        return Column(((values - values.min()) / _SECOND).to_numpy(), column.rows, values.min())
    if values.dtype.kind == "m":
        values = values / _SECOND
    if values.dtype.kind not in "iuf" and len(values):
        raise InputError(f"{where}times must be numbers or dates, not {values.tolist()[0]!r}")
    if values.dtype.kind == "f" and values.dtype.itemsize < 8:  # 0.1 in single precision is not 0.1 in double
        values = values.astype(str)
    return replace(column, values=values.to_numpy(np.int64 if values.dtype.kind == "i" else np.float64))


def _parsed(values: "pd.Series[Any]", where: str, doubt: bool) -> "pd.Series[Any]":
    if values.dtype.kind != "O" or values.isna().any() or not len(values):
        return values
    texts = values.astype(str)
    if pd.to_numeric(texts[:1], errors="coerce").notna().all():
        if (numbers := pd.to_numeric(texts, errors="coerce")).notna().all():
            return numbers
        raise UnclearTimeError(f"{where}the times begin as numbers, but one is {texts[numbers.isna()].iloc[0]!r}")
    dates = pd.to_datetime(texts, errors="coerce", utc=True, format="ISO8601")
    if dates.isna().any():
        texts = texts.str.replace(r"[\s,;\"']+", " ", regex=True)
        dated = texts.mask(texts.str.match(r"\d+:"), "2000-01-01 " + texts)
        dated = dated.str.replace(r"^(\d{4})[/.](\d+)[/.]", r"\1-\2-", regex=True)
        dates = pd.to_datetime(dated, errors="coerce", utc=True, format="ISO8601")
        if doubt and texts.str.match(r"\d+:").all() and (dates.diff() < -12 * 3600 * _SECOND).any():
            warn(f"{where}the times of day go back by over 12 hours. If they pass midnight, give each its date.")
    if dates.isna().any():
        raise UnclearTimeError(
            f"{where}times must be all numbers, or all dates with the year first, such as 2021-03-01 14:30:00. "
            f"In {texts[dates.isna()].iloc[0][:40]!r} the order of day and month is not certain, or it is no date."
        )
    return dates


def intervals(stamps: Stamps, resolution: Any, shift: bool, where: str) -> tuple[Floats, Floats, dict[str, Any]]:
    """The start and end of each row, and what was chosen. With `shift`, as with dates, the first start is 0."""
    start = numeric(stamps.start, where)
    if not np.isfinite(start.values).all():
        raise InputError(
            f"{where}a contact must start at a finite time, not {start.values[~np.isfinite(start.values)][0]}"
        )
    if start.origin is None:
        _doubt_packed_dates(start.values, where)
    first = start.values.min() if shift and len(start.values) else 0
    chose = {"origin": start.origin or np.asarray(first).item()} if shift or start.origin else {}
    digits = _digits(start.values)
    starts = _rounded(start.values - first, digits)
    if stamps.end is None and stamps.duration is None:
        step = _step(starts, digits, where) if resolution is None else _checks.positive("resolution", resolution)
        return start.each(starts), start.each(_sum(starts, step)), chose | {"resolution": step}
    if resolution is not None:
        raise InputError(f"{where}resolution= does not apply, since each contact has an end of its own")
    ending = stamps.end or stamps.duration
    assert ending is not None
    end = numeric(ending, where)
    if (end.origin is None) != (start.origin is None or stamps.end is None):
        raise InputError(f"{where}starts and ends must be both numbers or both dates, and a duration cannot be a date")
    starts = start.each(starts)
    if stamps.end is None:
        return starts, _sum(starts, end.each(end.values)), chose
    if start.origin is not None and end.origin is not None:
        return starts, end.each(_sum(end.values, (end.origin - start.origin) / _SECOND)), chose
    both = None if digits is None or (more := _digits(end.values)) is None else max(digits, more)
    return starts, end.each(_rounded(end.values - first, both)), chose


def _digits(values: Any) -> int | None:
    """How many decimals the numbers were written with; None if they use all that a float has."""
    values = np.atleast_1d(values)
    if values.dtype.kind == "i":
        return 0
    values = values[np.isfinite(values)]
    spacing = np.spacing(np.abs(values).max(initial=0))
    for digits in range(10):
        if 10.0**-digits > 100 * spacing and all((part.round(digits) == part).all() for part in (values[:99], values)):
            return digits
    return None


def _rounded(values: NDArray[Any], digits: int | None) -> Floats:
    return np.asarray(values.round(digits) if digits else values, np.float64)


def _sum(one: Any, other: Any) -> Floats:
    """In decimals, so that a contact at 0.2 that lasts 0.1 ends where the one at 0.3 starts."""
    these, those = _digits(one), _digits(other)
    return _rounded(one + other, None if these is None or those is None else max(these, those))


def _step(times: Floats, digits: int | None, where: str) -> float:
    """The step of the clock: the least gap between times, if that is the usual one or divides the others."""
    gaps = np.diff(np.sort(times))
    gaps = _rounded(gaps[gaps > 0], digits)
    advice = "Pass resolution= to say how long a contact lasts."
    if not len(gaps):
        if len(times):
            warn(f"{where}all contacts have one time, so each was taken to last 1. {advice}")
        return 1.0
    step = float(gaps.min())
    ratios = gaps / step
    regular, share = (np.abs(ratios - ratios.round()) < _CLOSE).all(), np.mean(ratios < 1 + _CLOSE)
    if not regular and share <= 0.5 and digits is not None and gaps.max() * 10**digits < 2**62:
        step = int(np.gcd.reduce((gaps * 10**digits).round().astype(np.int64))) / 10**digits
    if not regular or share < _USUAL_SHARE:
        warn(
            f"{where}the times do not tick like a clock (the median gap is {np.median(gaps):g}), so it is only a guess "
            f"that each contact lasts {step:g}. {advice}"
        )
    return step


def _doubt_packed_dates(values: NDArray[Any], where: str) -> None:
    if values.dtype.kind != "i" or not len(values) or values.min() < 1900_01_01 or values.max() > 2100_01_01:
        return
    months, days = values // 100 % 100, values % 100
    if np.ptp(values // 100) and ((months >= 1) & (months <= 12) & (days >= 1) & (days <= 31)).all():
        warn(f"{where}times such as {values[0]} were taken for numbers. If they are dates, write them as 2021-03-01.")
