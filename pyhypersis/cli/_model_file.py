"""A model in a TOML file: the arguments of `Model`, `Contagion` and `Transition`, under the same names."""

import difflib
import math
import tomllib
import warnings
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import fields
from typing import Any

from pyhypersis import Contagion, Hypergraph, Model, TemporalHypergraph, Transition
from pyhypersis._base import _checks, _labelled
from pyhypersis._base._errors import InputError
from pyhypersis._engines._initial import initial_state
from pyhypersis._models import _rules
from pyhypersis.cli._changes import Change, scheduled
from pyhypersis.cli._names import ELSE, check_orders, nodes_written_as
from pyhypersis.cli._parser import UsageError
from pyhypersis.io._bytes import load
from pyhypersis.io._coerce import as_hypergraph
from pyhypersis.io._decoding import as_utf8

_KINDS: dict[str, Any] = {"contagion": Contagion, "transition": Transition}
_BY_ORDER = {("contagion", "beta"), ("contagion", "theta"), ("contagion", "rate")}
_SHAPED, _UNSHAPED = ("gamma", "weibull_min", "lognorm"), ("uniform", "expon")
_BY_NODE = {("contagion", "susceptibility"), ("transition", "rate")}


class ModelFile:
    """Making one checks all that needs no hypergraph, and `fit` checks the rest."""

    def __init__(self, path: str, weighted: bool, changes: list[Change], period: float | None) -> None:
        self._path, self._weighted, content = path, weighted, _parsed(path)
        self._graph: Hypergraph | None = None
        self._labels: dict[str, Hashable] = {}
        self._used: set[str] = set()
        with self._blame():
            _check_keys(content, [*_KINDS, "infected", "parameters", "initial", "change", "period"])
            self._infected = content.get("infected")
            self._parameters, self.initial = (_table(name, content.get(name, {})) for name in ("parameters", "initial"))
            self._entries = [each for kind in content if kind in _KINDS for each in _entries(kind, content[kind])]
            self._changes = [*map(_change, _entries("change", content.get("change", []))), *changes]
            self._period = content.get("period") if period is None else period
            if not self._entries:
                raise InputError("there is no [[contagion]] and no [[transition]]")
        with self._blame("[parameters]"):
            for name, value in self._parameters.items():
                _checks.real(name, value, -math.inf)
        model = self.model()
        with self._blame("[parameters]"):
            if unused := [name for name in self._parameters if name not in self._used]:
                raise InputError(f'nothing uses {unused[0]}. Write "{unused[0]}" in the place of a number.')
        with self._blame():
            for name, value in self.initial.items():
                model._check_compartment(name, "[initial]")
                if not (_checks.is_number(value) or isinstance(value, list)):
                    raise InputError(f"[initial] must give {name!r} a fraction or a [list] of labels, not {value!r}")
                if not isinstance(value, list) and (value > 1 or (value and isinstance(value, int))):
                    raise InputError(
                        f"[initial] gives {name!r} the number {value}, but takes a fraction, up to 1.0 for all. "
                        f"For a count of infected nodes use --n-initial, and for one label write [{value}]."
                    )

    def fit(self, graph: Hypergraph | TemporalHypergraph, vary: str | None = None) -> None:
        graph = as_hypergraph(graph, timed=True)
        for kind, place, entry in self._entries:
            for key, given in entry.items():
                name = f"{self._path}, {place}: {key}"
                if isinstance(given, dict) and (kind, key) in _BY_ORDER:
                    check_orders(name, _orders(key, given), graph)
                elif isinstance(given, dict) and (kind, key) in _BY_NODE:
                    self._labels |= nodes_written_as(name, [word for word in given if word != ELSE], graph)
                    if ELSE in given and ELSE in graph.nodes:
                        raise InputError(f"{name} is ambiguous, because a node is called {ELSE!r}. Rename it.")
                    if key == "rate" and ELSE not in given and len(given) < graph.n_nodes:
                        missing = next(label for label in graph.nodes.tolist() if str(label) not in given)
                        raise InputError(f"{name} has no value for node {missing!r}. Add {ELSE} = VALUE for the rest.")
        self._graph = graph
        for name, value in self.initial.items():
            if isinstance(value, list):
                self.initial[name] = set(nodes_written_as(f"{self._path}: [initial]", map(str, value), graph).values())
        if self.initial:
            model = self.model()
            with self._blame("[initial]"), warnings.catch_warnings(action="ignore"):  # the run gives those
                initial_state(graph, model, self.initial)

    def model(self, vary: str | None = None, value: float = 0.0) -> Model:
        """With this value for the parameter `vary`."""
        if vary is not None and vary not in self._parameters:
            known = ", ".join(self._parameters) or "it has none"
            raise UsageError(f"--vary must name one of the [parameters] of {self._path} ({known}), not {vary!r}")
        parameters = self._parameters | ({} if vary is None else {vary: value})
        return scheduled(lambda values: self._model(parameters, values), self._changes, self._period)

    def _model(self, parameters: dict[str, float], changed: dict[str, float]) -> Model:
        with self._blame():
            _check_keys(changed, list(parameters))
        parameters, arrows = parameters | changed, []
        for kind, place, entry in self._entries:
            with self._blame(place):
                _check_keys(entry, [field.name for field in fields(_KINDS[kind])])
                for needed in (
                    ["source"],
                    ["target"],
                    ["beta", "rate"] if kind == "contagion" else ["rate", "duration"],
                ):
                    if sum(key in entry for key in needed) != 1:
                        raise InputError(f"it needs {'either ' * (len(needed) > 1)}{' or '.join(needed)}")
                options = {key: self._argument(kind, key, given, parameters) for key, given in entry.items()}
                if self._weighted and kind == "contagion":
                    options.setdefault("weighted", True)
                arrows.append(_KINDS[kind](**options))
        with self._blame():
            return Model(*arrows, infected=self._infected)

    def _argument(self, kind: str, key: str, given: Any, parameters: dict[str, float]) -> Any:
        def number(name: str, value: Any) -> Any:
            if isinstance(value, str) and not (key == "theta" and value in ("any", "all")):
                if value not in parameters:
                    plain = 'a count, "any" or "all"' if key == "theta" else "a number without quotes"
                    advice = _near(value, parameters) or f" Give one of those, or {plain}."
                    raise InputError(f"{name} is {value!r}, which is not among the [parameters].{advice}")
                self._used.add(value)
                value = parameters[value]
            return (_rules.threshold if key == "theta" else _rules.rate)(name, value)

        def by_count(name: str, values: Any) -> list[float]:
            if not isinstance(values, list) or not values:
                raise InputError(f"{name} must list the rates at the counts 0, 1, 2 and so on. For one, give beta.")
            return [number(name, value) for value in values]

        if key == "duration":
            return _law(given, number) if isinstance(given, dict) else number(key, given)
        if (kind, key) == ("contagion", "rate"):
            rows = _by_order(key, given if isinstance(given, dict) else {ELSE: given}, by_count)
            return lambda size, count: (row := rows(size - 1))[min(count, len(row) - 1)]
        if (kind, key) not in _BY_ORDER | _BY_NODE:
            return given
        if not isinstance(given, dict):
            return number(key, given)
        if (kind, key) in _BY_ORDER:
            return _by_order(key, given, number)
        values = {self._labels.get(word, word): number(f"{key} of {word!r}", value) for word, value in given.items()}
        if self._graph is None or ELSE not in values:
            return values
        return _labelled.as_series(values).astype(float).reindex(self._graph.nodes, fill_value=values[ELSE])

    @contextmanager
    def _blame(self, place: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise InputError(f"{self._path}{', ' * bool(place)}{place}: {error}") from None


def _parsed(path: str) -> dict[str, Any]:
    data = load(path)
    try:
        return tomllib.loads(as_utf8(data, path, "utf-8")[0].decode("utf-8-sig"))
    except InputError as error:
        raise InputError(str(error).replace("Pass another encoding=", "Save it as UTF-8")) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML. {error}.") from None


def _table(name: str, given: Any) -> dict[str, Any]:
    if not isinstance(given, dict):
        raise InputError(f"[{name}] must be a table, with that line above it, not {given!r}")
    return given


def _entries(kind: str, given: Any) -> Iterator[tuple[str, str, dict[str, Any]]]:
    """The kind of each, what to call it in a message, and its content."""
    if not isinstance(given, list) or not all(isinstance(entry, dict) for entry in given):
        raise InputError(f"each {kind} must stand under a line [[{kind}]], with double brackets")
    for number, entry in enumerate(given, 1):
        yield kind, f"{kind} {number} ({entry.get('source', '?')} -> {entry.get('target', '?')})", entry


def _change(found: tuple[str, str, dict[str, Any]]) -> Change:
    values = {name: _checks.real(f"{name} of a [[change]]", value, -math.inf) for name, value in found[2].items()}
    if "time" not in values or len(values) < 2:
        raise InputError("each [[change]] needs a time, and new values for some [parameters]")
    return values.pop("time"), values


def _law(table: dict[str, Any], number: Callable[[str, Any], Any]) -> Any:
    from scipy import stats

    law = _checks.choice("law", table.get("law"), (*_SHAPED, *_UNSHAPED))
    _check_keys(table, ["law", *["shape"] * (law in _SHAPED), "loc", "scale"])
    values = {name: number(name, value) for name, value in table.items() if name != "law"}
    if law in _SHAPED and "shape" not in values:
        raise InputError(f"a duration of the law {law} needs a shape")
    return getattr(stats, law)(*[values.pop("shape")] if law in _SHAPED else [], **values)


def _check_keys(table: dict[str, Any], known: list[str]) -> None:
    for key in table:
        if key not in known:
            advice = " It belongs at the top of the file." if key in ("infected", "period") else _near(key, known)
            raise InputError(f"unknown key {key!r}.{advice} The keys here are {', '.join(known)}.")


def _near(word: str, known: Collection[str]) -> str:
    return "".join(f" Did you mean {near!r}?" for near in difflib.get_close_matches(word.lower(), known, 1))


def _orders(key: str, table: dict[str, Any]) -> dict[int | str, Any]:
    for word in table:
        if word != ELSE and not (word.isascii() and word.isdecimal() and word[0] != "0" and len(word) < 11):
            raise InputError(
                f"{key} goes by order, from 1 for a link, as in {{1 = ..., {ELSE} = ...}}, not by {word!r}"
            )
    return {word if word == ELSE else int(word): value for word, value in table.items()}


def _by_order(key: str, table: dict[str, Any], check: Callable[[str, Any], Any]) -> Callable[[int], Any]:
    values = {m: check(key if m == ELSE else f"{key} at order {m}", v) for m, v in _orders(key, table).items()}
    return lambda order: values[order if order in values else ELSE]
