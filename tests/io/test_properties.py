"""Random and damaged files, with Python's json module as the oracle.

PYHYPERSIS_FUZZ multiplies the number of cases. `make fuzz` sets it, and turns run-time checks on.
A failed check ends the process, and the file that caused it is the newest under build/fuzz/cases.
"""

import json
import os
import random
import re
from collections import Counter
from decimal import Decimal

import pytest

import pyhypersis as hs

pytestmark = pytest.mark.filterwarnings("ignore::pyhypersis.HypersisWarning")

CASES = 400 * int(os.environ.get("PYHYPERSIS_FUZZ", "1"))

LETTERS = 'ab01-. "\\/\b\f\n\r\t\0\x7f\x80é\u07ff\u0800\u2028\ufeff\uffff\U00010000😀\U0010ffff'
NUMBERS = ["0", "-0", "7", "-12", "0.5", "1.0", "1e3", "2E-2", "-1.50e+10", "1e999", "9" * 30]
INTEGERS = [0, 1, 2, 3, 10, 255, 256, 1000, 5000, -1, -20, 10**18 - 1, 10**18, 2**63, -(2**63), 10**200 - 1]
JSON_PIECES = [
    *'{}[]",:\\/-+.eE019utfn \t\n\r\f\0\x1f\x7f\xa0é\ufeff',
    *[
        "true",
        "false",
        "null",
        "NaN",
        "Infinity",
        "\\u",
        "\\ud83d",
        "\\ude00",
        "//",
        "/**/",
        "''",
        "{}",
        "[]",
    ],
]
TABLE_PIECES = [
    *"\"'#%,;|{[ \t\n\r\0\x1a\x85\xa0é\u2028\u200b\u3000\ufeff-.e019",
    *["\r\n", '""', "#N/A", "//", "```", "% bip", "node", "edge", "_id", "weight", "9" * 19, "9" * 201],
]
TABLE_OPTIONS = {
    "format": ["edgelist", "bipartite"],
    "columns": [["node", "edge"], ["edge", None, "node"], [None, "node", "node"]],
    "delimiter": list(" \t,;|"),
    "comment": ["", "#", "--"],
    "header": [True, False],
    "skip_lines": [1, 2, 50],
}


def cases(name):
    """A generator of random numbers for each case, so that any one can be repeated alone."""
    return (random.Random(f"{name} {case}") for case in range(CASES))


def shuffled(rng, items):
    items = list(items)
    return rng.sample(items, len(items))


def word(rng, letters=LETTERS):
    return "".join(rng.choices(letters, k=rng.choice([0, 1, 1, 2, 3, 5, 70])))


def any_value(rng, depth=3):
    """Numbers are bytes, which `spell` writes as they stand."""
    letters = LETTERS + "\ud800\udfff"
    match rng.randrange(5 if depth else 3):
        case 0:
            return rng.choice([True, False, None])
        case 1:
            return rng.choice(NUMBERS).encode()
        case 2:
            return word(rng, letters)
        case 3:
            return [any_value(rng, depth - 1) for _ in range(rng.randrange(4))]
    return {word(rng, letters): any_value(rng, depth - 1) for _ in range(rng.randrange(4))}


def spell_letter(rng, letter):
    if rng.random() < 0.1 or "\ud800" <= letter <= "\udfff":
        units = letter.encode("utf-16-be", "surrogatepass").hex(" ", 2).split()
        return "".join("\\u" + rng.choice([unit, unit.upper()]) for unit in units)
    return rng.choice(["/", "\\/"]) if letter == "/" else json.dumps(letter, ensure_ascii=False)[1:-1]


def spell(rng, value):
    """JSON in one of its many spellings: of key order, whitespace, escapes and whole numbers."""
    before, inside, after = rng.choices(["", "", "", " ", "\n", "\r\n\t", "\r"], k=3)
    if isinstance(value, dict):
        pairs = (f"{spell(rng, key)}:{spell(rng, value[key])}" for key in shuffled(rng, value))
        text = "{" + ",".join(pairs) + inside + "}"
    elif isinstance(value, list):
        text = "[" + ",".join(spell(rng, item) for item in value) + inside + "]"
    elif isinstance(value, str):
        text = '"' + "".join(spell_letter(rng, letter) for letter in value) + '"'
    elif isinstance(value, bytes):
        text = value.decode()
    elif type(value) is int:
        forms = [f"{value}.00", f"{Decimal(value):E}", f"{value * 100}e-2"]
        text = rng.choice(forms) if rng.random() < 0.3 else str(value)
    else:
        text = json.dumps(value)
    return before + text + after


def mutate(rng, content, pieces):
    """Insert, replace, delete, repeat or cut off, in a text or in bytes."""
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.choice([0, len(content), *rng.choices(range(len(content) + 1), k=10)])
        head, tail, piece, span = content[:at], content[at:], rng.choice(pieces), rng.randint(1, 20)
        tails = [piece + tail, piece + tail[1:], tail[1:], tail[span:], tail[:span] + tail, tail[:0]]
        content = head + rng.choices(tails, weights=[5, 5, 3, 2, 2, 1])[0]
    return content


def some_ids(rng):
    makers = [lambda: rng.choice(INTEGERS), lambda: str(rng.choice(INTEGERS)), lambda: word(rng)]
    makers = rng.sample(makers, rng.randint(1, 3))
    return [rng.choice(makers)() for _ in range(rng.randint(2, 8))]


def random_hif(rng):
    ids = {"node": some_ids(rng), "edge": some_ids(rng)[:3]}

    def record(*keys):
        extras = {"weight": b"1", "attrs": {"a": any_value(rng, 1)}}
        return {key: rng.choice(ids[key]) for key in keys} | {k: v for k, v in extras.items() if rng.random() < 0.2}

    optional = {
        "nodes": [record("node") for _ in range(rng.randrange(4))],
        "edges": [record("edge") for _ in range(rng.randrange(3))],
        "metadata": {"incidences": any_value(rng, 1)},
        "network-type": "undirected",
    }
    incidences = [record("node", "edge") for _ in range(rng.randint(1, 10))]
    return spell(rng, {"incidences": incidences} | {k: v for k, v in optional.items() if rng.random() < 0.6})


def random_xgi(rng):
    nodes = some_ids(rng)
    edges = {str(edge): rng.choices(nodes, k=rng.randint(1, 4)) for edge in some_ids(rng)}
    optional = {
        "node-data": {str(node): {"a": any_value(rng, 1)} for node in rng.choices(nodes, k=3)},
        "edge-data": {edge: {} for edge in edges},
        "hypergraph-data": {"edge-dict": any_value(rng, 1)},
        "type": "hypergraph",
    }
    return spell(rng, {"edge-dict": edges} | {k: v for k, v in optional.items() if rng.random() < 0.6})


def random_table(rng):
    numbers = [str(number) for number in range(12)]
    labels = rng.choice([numbers, numbers, [*numbers, "0.5", "007", "-3", "Ana", "é", '"a, b"', "'c'", ""]])
    width = rng.choice([None, None, 2, 3, 70])
    rows = [rng.choices(labels, k=width or rng.randint(1, 5)) for _ in range(rng.choice([1, 2, 4, 8, 30]))]
    if rng.random() < 0.2:
        rows = [[str(20 * time), *row] for time, row in enumerate(rows)]
    tops = [["node", "edge"], ["", "source", "target", "weight"], ["# edge", "node"], ["My groups"], []]
    rows = rng.choices([*tops, [str(len(rows)), "11"]], k=rng.choice([0, 0, 1, 2])) + rows
    delimiter, end = rng.choice([" ", "\t", ",", ";", ", ", "|"]), rng.choice(["\n", "\r\n", "\r"])
    return end.join(delimiter.join(row) for row in rows) + rng.choice(["", end])


def hif_content(document):
    edges = {record["edge"]: [] for record in document.get("edges", [])}
    for record in document["incidences"]:
        edges.setdefault(record["edge"], []).append(record["node"])
    return [record["node"] for record in document.get("nodes", []) + document["incidences"]], edges


def xgi_content(document):
    def label_type(labels):
        return int if all(re.fullmatch("0|-?[1-9][0-9]*", str(label)) for label in labels) else str

    edges = document["edge-dict"]
    nodes = [*document.get("node-data", {}), *(node for members in edges.values() for node in members)]
    as_node, as_edge = label_type(nodes), label_type(edges)
    return map(as_node, nodes), {as_edge(edge): map(as_node, members) for edge, members in edges.items()}


def is_json(text):
    """As Python takes it, with NaN and Infinity."""
    try:
        json.loads(text)
    except ValueError:
        return False
    return True


def is_read(read, content, **options):
    try:
        return isinstance(read(content, **options), hs.Hypergraph)
    except hs.HypersisError:
        return False
    except Exception as error:
        error.add_note(f"while reading {content!r} with {options}")
        raise


PAIR = '{"edge":0,"node":1},{"edge":0,"node":2'
PLACES = {
    "hif attrs": '{"incidences":[' + PAIR + ',"attrs":{"a":%s}}]}',
    "hif metadata": '{"metadata":{"a":%s},"incidences":[' + PAIR + "}]}",
    "xgi data": '{"edge-dict":{"0":[1,2]},"node-data":{"1":{"a":%s}}}',
}


@pytest.mark.parametrize("place", PLACES)
def test_attributes_are_accepted_exactly_when_they_are_json(read, place):
    verdicts = Counter()
    for rng in cases(place):
        value = spell(rng, any_value(rng))
        if rng.random() < 0.8:
            value = mutate(rng, value, JSON_PIECES)
        text = PLACES[place] % value
        valid = is_json(text)
        if valid and not is_json(f'{{"a":{value}}}'):
            continue  # the damage closed the attribute, and the rest is for the schema to judge
        assert is_read(read, text) == valid, text
        verdicts[valid] += 1
    assert min(verdicts[True], verdicts[False]) > CASES / 5


@pytest.mark.parametrize("place", PLACES)
@pytest.mark.parametrize(("opener", "closer"), [("[", "]"), ('{"a":', "}")])
def test_attributes_nest_500_deep_and_no_deeper(read, place, opener, closer):
    texts = [PLACES[place] % (opener * (depth - 1) + "0" + closer * (depth - 1)) for depth in (500, 501)]
    assert [is_read(read, text) for text in texts] == [True, False]


@pytest.mark.parametrize(("make", "content"), [(random_hif, hif_content), (random_xgi, xgi_content)])
def test_any_spelling_gives_the_hypergraph_that_json_describes(read, make, content):
    for rng in cases(content.__name__):
        text = make(rng)
        nodes, edges = content(json.loads(text, parse_float=lambda number: int(Decimal(number))))
        edges = [(edge, set(members)) for edge, members in edges.items()]
        graph = read(text)
        assert list(graph.nodes) == list(dict.fromkeys(nodes)), text
        found = list(zip(graph.edge_ids, map(set, graph.edges()), strict=True))
        assert found == [(edge, members) for edge, members in edges if len(members) > 1], text


@pytest.mark.parametrize(
    ("make", "pieces", "choices"),
    [
        (random_hif, JSON_PIECES, {"format": ["hif"]}),
        (random_xgi, JSON_PIECES, {"format": ["xgi"]}),
        (random_table, TABLE_PIECES, {}),
        (random_table, TABLE_PIECES, TABLE_OPTIONS),
    ],
    ids=["hif", "xgi", "table", "table with options"],
)
def test_a_damaged_file_gives_a_hypergraph_or_our_error(read, make, pieces, choices):
    pieces = [piece.encode() for piece in pieces] + [b"\xff", b"\xc2", b"\xe2\x80", b"\xed\xa0\x80"]
    verdicts = Counter()
    for rng in cases(f"damaged {make.__name__} {list(choices)}"):
        options = {name: rng.choice(values) for name, values in choices.items() if rng.random() < 0.3}
        verdicts[is_read(read, mutate(rng, make(rng).encode(), pieces), **options)] += 1
    assert min(verdicts[True], verdicts[False]) > CASES / 50


@pytest.mark.parametrize("blank", [" ", "\u2003", "\u3000"])
def test_a_comment_may_follow_a_blank_of_any_width(read, blank):
    assert list(read(f"1,2{blank}# a pair\n2,3,4{blank}#three\n").nodes) == [1, 2, 3, 4]
