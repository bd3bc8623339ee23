"""No table is misread in silence, some option of each message reads it rightly, and ordinary lists stay quiet."""

import ast
import re
import warnings

import numpy as np
import pytest
from lookalikes import as_sets, lines, lookalikes, ordinary

import pyhypersis as hs

OPTION = r"""\w+=(?:\[[^\]]*\]|"[^"]*"|-?\w+)"""


def attempt(read, text, **options):
    """The hyperedges, or None if it is refused; and all that was said but for the cleaning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            edges, said = as_sets(read(text, **options).edges()), []
        except hs.HypersisError as error:
            edges, said = None, [str(error)]
    said += [str(each.message) for each in caught]
    return edges, [each for each in said if not re.search(r"\d+ (duplicate|singleton|empty|hyperedges? with)", each)]


def suggestions(messages):
    for found in re.findall(rf"{OPTION}(?:, {OPTION})*", " ".join(messages)):
        yield {each.arg: ast.literal_eval(each.value) for each in ast.parse(f"f({found})", mode="eval").body.keywords}


def outcome(read, text, meant):
    edges, said = attempt(read, text)
    if edges == as_sets(meant):
        return "right"
    if not said:
        return "silently wrong"
    settled = any(attempt(read, text, **options)[0] == as_sets(meant) for options in suggestions(said))
    return "settled" if settled else f"no way out: {said}"


@pytest.mark.parametrize(("n_nodes", "n_rows"), [(30, 60), (100, 500), (2000, 900)])
def test_a_lookalike_is_read_rightly_or_its_message_says_how(read, n_nodes, n_rows):
    cases = lookalikes(np.random.default_rng(1), n_nodes, n_rows)
    outcomes = {name: outcome(read, text, meant) for name, text, meant in cases}
    assert {name: each for name, each in outcomes.items() if each not in ("right", "settled")} == {}


def test_ordinary_edge_lists_are_read_as_they_stand_and_seldom_doubted(read):
    cases, doubted = list(ordinary(np.random.default_rng(1))), []
    for name, rows in cases:
        edges, said = attempt(read, lines(rows))
        assert edges == as_sets(rows), (name, said)
        doubted += [(name, said)] * bool(said)
    assert len(doubted) <= len(cases) // 100, doubted
