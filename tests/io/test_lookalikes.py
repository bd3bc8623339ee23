"""Other formats never pass as edge lists, and true edge lists raise no alarm."""

import itertools
import random

import pytest

import pyhypersis as hs

pytestmark = pytest.mark.filterwarnings("ignore:.*(duplicate|singleton|repeated)")


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def contacts(times, people):
    rng = random.Random(1)
    return [(time, *rng.sample(people, 2)) for time in times for _ in range(3)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (lines(contacts(range(31220, 32000, 20), range(1500, 1600))), "t i j"),
        (lines(contacts(range(20, 400, 20), range(1000, 1100))), "t i j"),
        (lines(contacts(range(20, 400, 20), range(1, 500))), "t i j"),
        (lines(contacts(range(50), range(30))), "t i j"),
        (lines(contacts(range(1, 9), range(100, 110))), "t i j"),
        (lines(contacts([1, 2], "abcdef")), "t i j"),
        (lines(contacts([1700000090, 1700000010, 1700000047], range(9))), "t i j"),
        (lines((*row, "3A", "3B") for row in contacts([20, 40], range(1, 9))), "t i j.*None, None]"),
        (lines((i, j, t) for t, i, j in contacts(range(5000, 5009), range(30))), "last column"),
        ("3 7\n1 2\n1 7 5 6\n5 6 4\n", "hMETIS"),
        ("2 4 1\n9 1 2\n8 2 3 4\n", "hMETIS"),
        ("2 3 11\n9 1 2\n8 2 3\n5\n0\n7\n", "hMETIS"),
        ('{"name": "x"}\n1,2\n', "AHORN"),
        ('1 {"age": 3}\n1,2 {"weight": 2, "time": "2020"}\n', "AHORN"),
        ("1 2 {}\n2 3 {}\n", "NetworkX"),
        ("(1, 2)\n(2, 3)\n", "bracket"),
        ("\n<!DOCTYPE html>\n<html>\n", "web page"),
        ("1 2 0.5\n2 3 1\n", "fraction"),
        ("a b 0.5\nb c 1.5\n", "fraction"),
        ("a,b,NA\nb,c,d\n", "pad"),
    ],
    ids=itertools.count(),
)
def test_another_format_is_not_taken_for_an_edge_list(read, text, message):
    with pytest.raises(hs.HypersisError, match=rf"groups\.txt, line \d.*{message}"):
        read(text)


def test_options_read_a_lookalike_either_way(read):
    text = "31220 1 2\n31240 2 3\n"
    assert list(read(text, "edgelist").edges()) == [(31220, 1, 2), (31240, 2, 3)]
    assert list(read(text, columns=[None, "node", "node"]).edges()) == [(1, 2), (2, 3)]


def uniform_lists():
    rng = random.Random(3)
    for size, n_nodes, n_edges in itertools.product([2, 3, 4, 5], [12, 300, 100_000], [10, 40, 1000]):
        edges = [rng.sample(range(1, n_nodes + 1), size) for _ in range(n_edges)]
        yield edges
        yield sorted(edges)
        yield sorted(map(sorted, edges))
        yield sorted(map(sorted, edges), key=max)
    yield list(itertools.combinations(range(8), 3))
    yield [(k, k + 1, k + 2) for k in range(1, 60, 3)]
    yield [(k, k + 1, k + 2) for k in range(1, 60, 2)]
    yield [(10, 11, 12), (20, 21, 22), (30, 31, 32)]
    yield [(0, k, k + 1) for k in range(1, 60, 2)]
    yield [(k, k + 1, 1000) for k in range(1, 60, 2)]
    yield [(new, *rng.sample(range(new), 2)) for new in range(2, 500)]
    yield sorted((rng.randrange(50), rng.randrange(50, 99), rng.randrange(99, 150)) for _ in range(200))


def test_uniform_and_sorted_edge_lists_need_no_option(read):
    for edges in uniform_lists():
        assert list(read(lines(edges)).edges()) == list(map(tuple, edges))
