"""Edge lists and bipartite lists, clean and as people save them."""

import csv
import io
import random

import pandas as pd
import pytest

import pyhypersis as hs

NUMBERS = [(1, 2), (2, 30, 4), (4, 1), (5, 30)]
TEAMS = {"red": ("Ana", "Bo"), "blue": ("Bo", "Cy", "Di")}
MEMBERSHIPS = [("Ana", "red"), ("Bo", "blue"), ("Bo", "red"), ("Cy", "blue"), ("Di", "blue")]


def table(rows, delimiter=","):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def by_id(graph):
    return dict(zip(graph.edge_ids, graph.edges(), strict=True))


@pytest.mark.parametrize(
    "text",
    [
        *(table(NUMBERS, delimiter) for delimiter in [" ", "\t", ",", ";", ", ", " ; ", ",\t", "  ", "\xa0"]),
        *(table(NUMBERS).replace("\n", end) for end in ["\r\n", "\r", "\r\r\n", " \n", ",\n", "\n\n"]),
        table(NUMBERS).rstrip(),
        table(NUMBERS) + "\x1a",
        "1\t2\n2\t30 4\n 4\t1\n5 30\t\n",
        "1,2,\n,,\n2,30,4\n4,,1\n,5,30\n",
        '"1","2"\n"2", "30", 4\n4,"1" # note\n5,30\n',
        "'1' '2'\n'2' '30' 4\n\"4\" 1 # note\n5 30\n",
        "# a, b; c\n% d\n// e\n1 2 # f, g\n  # h\n2 30 4 #i\n4 1\n5 30\n",
        "\ufeff1,2\n2,30,4\n\ufeff4,1\n5,30\u200b\n",
        "```csv\n" + table(NUMBERS) + "```\n",
        "sep=;\n" + table(NUMBERS, ";"),
        "Node 1,Node 2,Node 3\n" + table(NUMBERS),
        "u v x\n" + table(NUMBERS, " "),
        pd.DataFrame([dict(enumerate(edge)) for edge in NUMBERS], dtype="Int64").to_csv(),
    ],
)
def test_a_saved_edge_list_equals_the_clean_one(read, text):
    graph = read(text)
    assert list(graph.edges()) == NUMBERS
    assert (list(graph.nodes), graph.nodes.dtype) == ([1, 2, 30, 4, 5], "int64")


def test_no_line_is_too_long(read):
    everyone = tuple(range(100_000, 130_000))
    assert list(read(table([everyone, (1, 2)], " ")).edges()) == [everyone, (1, 2)]
    assert list(read(f"a {'b' * 100_000}").nodes) == ["a", "b" * 100_000]


@pytest.mark.parametrize("label", [0, -5, 10**17, 10**18, 2**63 - 1, -(2**63), 2**63, -(10**40)])
def test_plain_integers_of_any_size_stay_integers(read, label):
    nodes = read(f"7 {label}\n{label} 8\n").nodes
    assert [(node, type(node)) for node in nodes] == [(7, int), (label, int), (8, int)]
    assert (nodes.dtype == "int64") == (-(2**63) <= label < 2**63)


@pytest.mark.parametrize("label", ["007", "+7", "-0", "-", "7a", "1e3", "\u0667", "9" * 5000])
def test_one_other_label_makes_strings_of_all(read, label):
    assert list(read(f"7 {2**70}\n{label} 7\n").edges()) == [("7", str(2**70)), (label, "7")]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("quoting", [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
def test_labels_come_back_as_the_csv_module_wrote_them(read, delimiter, quoting):
    labels = ["Ana María", 'the "boss"', "O'Hara", "'t Hooft", "C#", "Team #1", "50%", "東京", "=A1"]
    labels += [f"Doe{delimiter} J"]
    rng = random.Random(1)
    drawn = [tuple(rng.sample(labels, rng.randint(2, 5))) for _ in range(99)]
    edges = list({frozenset(edge): edge for edge in drawn}.values())
    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, quoting=quoting).writerows(edges)
    assert list(read(file.getvalue()).edges()) == edges


def test_many_labels_keep_their_order_of_first_appearance(read):
    rng = random.Random(2)
    for make in (lambda k: k, lambda k: k * 10**9 - 10**12, lambda k: f"n{k}"):
        edges = [tuple(map(make, rng.sample(range(9000), 4))) for _ in range(5000)]
        graph = read(table(edges, " "))
        assert list(graph.edges()) == edges
        assert list(graph.nodes) == list(dict.fromkeys(node for edge in edges for node in edge))


def test_cleaning_applies_and_names_the_file(read):
    with pytest.warns(hs.HypersisWarning, match=r"groups\.txt: .*1 singleton.*1 duplicate hyperedge dropped"):
        graph = read("1 2\n9\n2 1\n2 3\n", duplicates="drop")
    assert (by_id(graph), list(graph.nodes)) == ({0: (1, 2), 3: (2, 3)}, [1, 2, 9, 3])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("node,edge\n" + table(MEMBERSHIPS), {}),
        ("edge node\n" + table([row[::-1] for row in MEMBERSHIPS], " "), {}),
        ('"Hyperedge ID";"Node_ID";;\n' + table([(*row[::-1], "", "") for row in MEMBERSHIPS], ";"), {}),
        (pd.DataFrame(MEMBERSHIPS, columns=["nodes", "edges"]).to_csv(), {}),
        ("group,member1,member2,member3\nred,Ana,Bo,\nblue,Bo,Cy,Di\n", {}),
        (table(MEMBERSHIPS), {"format": "bipartite"}),
        (table(MEMBERSHIPS, "\t\t"), {"format": "bipartite"}),
        ("source,target\n" + table(MEMBERSHIPS), {"format": "bipartite"}),
        ("who,with\n" + table(MEMBERSHIPS), {"format": "bipartite", "header": True}),
        ("edge,node\n" + table([row[::-1] for row in MEMBERSHIPS]), {"format": "bipartite"}),
        (table([(team, 0.5, who) for who, team in MEMBERSHIPS]), {"columns": ["edge", None, "node"]}),
        ('a "b\n\nnode|edge\n' + table(MEMBERSHIPS, "|"), {"skip_lines": 1, "delimiter": "|"}),
    ],
)
def test_memberships_are_gathered_by_hyperedge(read, text, options):
    graph = read(text, **options)
    assert (by_id(graph), graph.source["format"]) == (TEAMS, "bipartite")


def test_the_two_columns_of_a_bipartite_list_are_separate_name_spaces(read):
    graph = read("node,edge\n1,2\n2,2\n9,\n2,x\n3,x\n")
    assert (by_id(graph), list(graph.nodes)) == ({"2": (1, 2), "x": (2, 3)}, [1, 2, 9, 3])


@pytest.mark.parametrize("header", ["", "source,target\n", "From,To\n", "# FromNodeId,ToNodeId\n"])
def test_two_columns_are_links(read, header):
    assert list(read(header + table(MEMBERSHIPS)).edges()) == MEMBERSHIPS


@pytest.mark.parametrize(
    "text",
    [
        "node1 node2\nnode2 node3\n",
        "u v\nw y\n",
        "a b\ni j\nc d\n",
        "hub 1\n1 2\n",
        "a b\n1 b\n2 a\n",
        "a b\n1 2\n",
    ],
)
def test_data_that_resembles_a_header_stays(read, text):
    assert list(read(text).edges()) == [tuple(line.split()) for line in text.splitlines()]


@pytest.mark.parametrize(
    ("text", "edges", "warning"),
    [
        ("School contacts\n" + table(NUMBERS, " "), NUMBERS, "line 1: 'School contacts' was skipped"),
        ("# c\nfirst,second\n" + table(NUMBERS), NUMBERS, "line 2: .*header=False.*columns="),
        ("Teams 2024,\n\nnode,edge\n" + table(MEMBERSHIPS), list(TEAMS.values()), "line 1: .*skip_lines=2"),
        ("source,target,count\na,b,5\nb,c,2\n", [("a", "b"), ("b", "c")], "'count' is ignored"),
        ("source,target,weight\na,b,0\nb,c,-2\n", [("a", "b"), ("b", "c")], "line 3: '-2' is no weight"),
        ('node,edge\na,"NA"\nb,NA\n', [("a", "b")], "line 3: 'NA' is read as a label"),
        ("edge,node,mood\n1,a,x\n1,b,y\n", [("a", "b")], "'mood' is ignored"),
        (table([range(20), (3, "4o")]), [tuple(map(str, range(20))), ("3", "4o")], "line 2: '4o' is not"),
    ],
)
def test_a_guess_is_announced(read, text, edges, warning):
    with pytest.warns(hs.HypersisWarning, match=warning):
        assert list(read(text).edges()) == edges


@pytest.mark.parametrize(
    ("text", "message", "options", "edges"),
    [
        ("Table 1\n" + table(NUMBERS, " "), "line 1: .*skip_lines=1", {"skip_lines": 1}, NUMBERS),
        ("My friends\na,b\nb,c\n", "line 1: .*skip_lines=1", {"skip_lines": 1}, [("a", "b"), ("b", "c")]),
        ("My friends\n\na b\nb c\n", "line 1: .*skip_lines=1", {"skip_lines": 1}, [("a", "b"), ("b", "c")]),
        ("to from\na to\n", "line 1: .*header=False", {"header": False}, [("to", "from"), ("a", "to")]),
        ("a #b\n#b c\n", 'line 1: .*comment=""', {"comment": ""}, [("a", "#b"), ("#b", "c")]),
        ("a b #c\n", 'line 1: .*comment="#"', {"comment": "#"}, [("a", "b")]),
        (
            "1,2\r2,3\r3 4,5\r",
            "line 3: .*delimiter=",
            {"delimiter": ","},
            [("1", "2"), ("2", "3"), ("3 4", "5")],
        ),
        ("a b\r\nb c\r\nc,d e", "line 3: .*delimiter=", {}, None),
        ("a|b\nb|c\n", "line 1: .*delimiter=", {"delimiter": "|"}, [("a", "b"), ("b", "c")]),
        ("a,b,weight\n1,2,5\n2,3,1\n", "line 1: .*columns=", {}, None),
        ('a,b\n"c,d\ne,f\n', "line 2: the quotes", {}, None),
        ("node,edge\n1,2\n1,2,3\n", "line 3: expected a node and a hyperedge but found 3 fields", {}, None),
        ("1,2\n#N/A,2\n", "line 2: .*comment or a label", {}, None),
        ("user item\nann pen\n", "line 1: .*skip_lines=1", {"skip_lines": 1}, [("ann", "pen")]),
        ("node edge\n1 2\n3\n", "line 3: .*found 1 field\\.", {}, None),
        ("source target\n1 a b\n", "line 2: expected 2 fields but found 3", {}, None),
        ("node,edge\na,1\nnode,edge\nb,1\n", "line 1: .*labels further down", {}, None),
    ],
)
def test_ambiguity_is_refused_with_the_line_and_the_way_out(read, text, message, options, edges):
    with pytest.raises(hs.HypersisError, match=r"groups\.txt, " + message):
        read(text)
    if edges:
        assert list(read(text, **options).edges()) == edges


def test_a_bipartite_header_is_not_read_as_links_unless_asked(read):
    with pytest.raises(hs.HypersisError, match="marks a bipartite list"):
        read("edge,node\n1,2\n", "edgelist")
    assert list(read("edge,node\n1,2\n", columns=["node", "node"]).edges()) == [(1, 2)]
