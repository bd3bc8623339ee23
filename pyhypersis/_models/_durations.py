"""The laws that a stay in a compartment can have, as plain numbers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from pyhypersis._base import _checks
from pyhypersis._base._errors import InputError, InputTypeError

LAWS = ("fixed", "gamma", "weibull_min", "lognorm", "uniform")  # numbered from 1 in hypersis_durations
_GAMMAS = ("expon", "erlang")
_SHORTEST, _LONGEST = 1e-100, 1e100
_WANTED = "a number, or a frozen gamma, weibull_min, lognorm, uniform or expon of scipy.stats, as in gamma(3, scale=2)"


@dataclass(frozen=True, repr=False)
class Duration:
    """`loc`, plus `scale` times a standard variable of the law."""

    law: str
    shape: float = 0.0
    loc: float = 0.0
    scale: float = 0.0

    @classmethod
    def of(cls, given: Any) -> Duration:
        if isinstance(given, Duration):
            return given
        if _checks.is_number(given):
            return cls("fixed", loc=_checks.real("duration", _checks.positive("duration", given), _SHORTEST, _LONGEST))
        family = getattr(given, "dist", None)
        name = getattr(family, "name", None)
        if not type(family).__module__.startswith("scipy.stats."):
            raise InputTypeError(f"duration must be {_WANTED}, not {given!r:.80}")
        if name not in (*LAWS[1:], *_GAMMAS):
            raise InputError(f"a duration cannot be drawn from {name}. It must be {_WANTED}.")
        names = [*filter(None, [family.shapes]), "loc", "scale"]  # type: ignore[union-attr]
        values = {"loc": 0, "scale": 1} | dict(zip(names, given.args, strict=False)) | given.kwds
        *shape, loc, scale = (
            _checks.real(f"{key} of the duration", values[key], 0 if key == "loc" else _SHORTEST, _LONGEST)
            for key in names
        )
        return cls("gamma" if name in _GAMMAS else name, shape[0] if shape else float(name == "expon"), loc, scale)

    @property
    def typical(self) -> float:
        """Its rough size."""
        return min(max(self.loc + self.scale * (self.shape if self.law == "gamma" else 1), _SHORTEST), _LONGEST)

    def __repr__(self) -> str:
        if self.law == "fixed":
            return repr(self.loc)
        parts = [f"{self.shape:g}"] * (self.law != "uniform") + [f"loc={self.loc:g}"] * bool(self.loc)
        return f"{self.law}({', '.join(parts)}{', ' * bool(parts)}scale={self.scale:g})"
