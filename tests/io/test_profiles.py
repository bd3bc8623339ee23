"""No table is misread in silence, some option of each message reads it rightly, and ordinary lists stay quiet."""

import numpy as np
import pytest
from lookalikes import as_sets, attempt, lines, lookalikes, ordinary, outcome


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
