"""What the roles of columns give: weights, times, lists of members and tables of ticks."""

import pandas as pd
import pytest

import pyhypersis as hs

pytestmark = pytest.mark.filterwarnings("ignore:.*(duplicate|singleton|repeated)")

TEAMS = {"p1": ("Ana", "Bo", "Cy"), "p2": ("Cy", "Di"), "p3": ("Ana", "Di")}
TICKS = ",choir,chess,rowing\nAna,1,0,1\nBo,1,1,0\nCy,1,1,0\nDi,0,0,1\nEd,0,0,0\n"
CONTACTS = [(1, 2, 20), (2, 3, 20), (1, 3, 20), (3, 4, 40), (1, 4, 60)]
SCANS = "# timestamp,user_a,user_b,rssi\n0,1,-1,0\n0,2,3,-70\n0,3,-2,-88\n300,1,2,-65\n300,3,-1,0\n600,1,3,-80\n"


def by_id(graph):
    return dict(zip(graph.edge_ids, graph.edges(), strict=True))


@pytest.mark.parametrize(
    ("text", "options", "weights"),
    [
        ("source,target,weight\nAna,Bo,2.5\nBo,Cy,1\nCy,Di,0.5\n", {}, [2.5, 1, 0.5]),
        ("Weight;Source;Target\n2,5;Ana;Bo\n1;Bo;Cy\n0,125;Cy;Di\n", {}, [2.5, 1, 0.125]),
        (
            "a b 1e-3\nb c 0.1\nc d 0.30000000000000004\n",
            {"columns": ["node", "node", "weight"]},
            [1e-3, 0.1, 0.1 + 0.2],
        ),
        ("1 2 3 7\n2 3 0.5\n", {"columns": ["node", ..., "weight"]}, [7, 0.5]),
        ("7 1 2 3\n4 2 3\n", {"columns": ["weight", "node", ...]}, [7, 4]),
        ("edge,node,weight\nx,1,2\ny,1,3\nx,2,2\ny,3,\n", {}, [2, 3]),
    ],
)
def test_a_column_gives_the_weights(read, text, options, weights):
    assert read(text, **options).weights.tolist() == weights


def test_a_weight_of_0_is_no_link(read):
    with pytest.warns(hs.HypersisWarning, match="line 2: 2 rows of weight 0"):
        graph = read("1 2 1\n1 3 0\n2 3 2\n3 4 0.0\n", columns=["node", "node", "weight"])
    assert (list(graph.edges()), graph.weights.tolist(), graph.n_nodes) == ([(1, 2), (2, 3)], [1, 2], 4)


def test_weights_of_memberships_are_not_those_of_hyperedges(read):
    with pytest.warns(hs.HypersisWarning, match="line 3: the weights differ"):
        assert read("edge,node,weight\nx,1,2\nx,2,3\n").weights is None


@pytest.mark.parametrize("weight", ["-1", "heavy", "1,234", "1e999"])
def test_a_bad_weight_is_refused_with_its_line(read, weight):
    with pytest.raises(hs.HypersisError, match=f"line 2: expected a weight.*{weight}"):
        read(f"1;2;1\n2;3;{weight}\n", columns=["node", "node", "weight"])


@pytest.mark.parametrize(
    ("header", "row", "options"),
    [
        ("source,target,time\n", "{},{},{}", {"format": "contacts"}),
        ("", "{} {} {}", {"format": "contacts"}),
        ("", "{0};{2};{1};x", {"columns": ["node", "time", "node", None]}),
        ("", "{},{},2021-03-01T10:00:{}Z", {"columns": ["node", "node", "time"], "skip_labels": []}),
        ("from\tto\tdate\ttime\n", "{}\t{}\t2021/03/01\t10:00:{}", {"format": "contacts"}),
        ("", '{},{},"01.03.2021 10:00:{}"', {"format": "contacts"}),
    ],
)
def test_the_time_may_be_in_any_column_and_be_a_date(read, header, row, options):
    graph = read(header + "\n".join(row.format(i, j, t - 10) for i, j, t in CONTACTS), **options)
    assert (list(graph.edges()), list(graph.nodes)) == ([(1, 2, 3), (3, 4), (1, 4)], [1, 2, 3, 4])


def test_a_window_of_dates_is_in_seconds_and_needs_the_year_first(read):
    text = "a,b,2021-03-01 23:59:50\nb,c,2021-03-02 00:00:10\na,c,2021-03-02 01:00:20+01:00\n"
    assert list(read(text, window=60).edges()) == [("a", "b", "c")]
    assert read(text, window=25).n_edges == 3
    with pytest.raises(hs.HypersisError, match="order of day and month"):
        read("a,b,01/02/2021\nb,c,02/02/2021\n", window=60)


@pytest.mark.parametrize(
    "date", ["2021-03-0{}", "{}/3/21", "0{}.03.2021", "{} Mar 2021", '"March {}, 2021"', "{}-Mar-21"]
)
def test_no_date_is_a_node(read, date):
    with pytest.warns(hs.HypersisWarning, match="dates were left out"):
        graph = read("Ana,Bo,{0}\nBo,Cy,{0}\nCy,Di,{1}\nAna,Di,{1}\n".format(date.format(1), date.format(4)))
    assert (graph.n_nodes, graph.n_edges) == (4, 4)


def test_a_missing_weight_is_1_with_a_warning(read):
    with pytest.warns(hs.HypersisWarning, match="line 3: this row has no weight"):
        assert read("source,target,weight\n1,2,5\n2,3,NaN\n3,4,\n").weights.tolist() == [5, 1, 1]


def test_markers_are_named_and_their_rows_can_be_left_out(read):
    roles = ["time", "node", "node", None]
    with pytest.warns(hs.HypersisWarning, match=r"skip_labels=\[-1, -2\]"):
        read(SCANS, columns=roles)
    assert list(read(SCANS, columns=roles, skip_labels=[-1, "-2"]).edges()) == [(2, 3), (2, 1), (3, 1)]
    assert by_id(read("node,edge\n1,a\n2,a\n3,?\n4,?\n", skip_labels="?")) == {"a": (1, 2)}


@pytest.mark.parametrize(
    "text",
    [
        "paper,authors\np1,Ana; Bo; Cy\np2,Cy; Di\np3,Ana; Di\n",
        'paper;authors\np1;"Ana, Bo, Cy"\np2;"Cy, Di"\np3;"Ana,Di,"\n',
        "paper\tauthors\np1\tAna|Bo|Cy\np2\tCy|Di\np3\tAna|Di\n",
        'edge,nodes\np1,"[""Ana"", ""Bo"", ""Cy""]"\np2,"[""Cy"", ""Di""]"\np3,"[""Ana"",""Di""]"\n',
        pd.DataFrame({"edge": TEAMS.keys(), "members": TEAMS.values()}).to_csv(),
    ],
)
def test_a_cell_may_list_the_members(read, text):
    assert by_id(read(text)) == TEAMS


def test_names_with_commas_are_no_lists(read):
    assert by_id(read('paper,authors\np1,"Doe, J; Roe, K"\np2,"Roe, K; Poe, E"\n'))["p2"] == ("Roe, K", "Poe, E")
    assert by_id(read('paper,author\np1,"Doe, J"\np1,"Roe, K"\np2,"Doe, J"\n'))["p1"] == ("Doe, J", "Roe, K")
    assert read('"Doe, J","Roe, K"\n"Roe, K","Poe, J"\n"Doe, J","Poe, J"\n').n_nodes == 3


def test_a_table_of_ticks_says_which_side_it_took_for_the_nodes(read):
    with pytest.warns(hs.HypersisWarning, match="rows were taken for the nodes"):
        graph = read(TICKS)
    assert by_id(graph) == {"choir": ("Ana", "Bo", "Cy"), "chess": ("Bo", "Cy"), "rowing": ("Ana", "Di")}
    assert graph.n_nodes == 5
    with pytest.warns(hs.HypersisWarning, match="1 empty"):
        assert by_id(read(TICKS + "Fay,0,1,1\n", "incidence", columns=["edge", "node"]))["Fay"] == ("chess", "rowing")
    bare = read("1.0 0.0\n1.0 1.0\n1.0 0.0\n0.0 1.0\n0.0 0.0\n", "incidence")
    assert (list(bare.edges()), bare.n_nodes) == ([(0, 1, 2), (1, 3)], 5)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (",a,b,c\na,0,1,1\nb,1,0,0\nc,0,1,0\n", {}, "line 2: .*adjacency"),
        ("0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n", {}, "line 1: .*adjacency"),
        ("0 2 0 1\n3 0 0 0\n0 0 1 4\n1 0 2 0\n0 0 0 0\n", {}, "matrix of counts"),
        (TICKS + "Ana,1,1,0\n", {"format": "incidence"}, "line 7: .*name of its own.*Ana"),
        ("1 0 1\n" * 300 + "1 2 0\n", {"format": "incidence"}, "line 301: .*only 0 and 1"),
        (TICKS.replace("Ana,1", "Ana,n/a"), {}, "line 2: .*only 0 and 1"),
        ("Clubs,,,\n\n" + TICKS + "Total,3,2,2\n", {}, "line 9: .*only 0 and 1"),
        ("1 2\n2 3\n", {"format": "incidence"}, "expected a table of zeros and ones"),
        ("NODE\ta\t.\nNODE\tb\t.\nNODE\tc\t.\nEDGE\ta\tb\t.\tu\nEDGE\tb\tc\t.\tu\n", {}, "records"),
        ("1 2\n", {"columns": [..., "node"]}, "columns needs"),
        ("1 2\n", {"columns": ["node", "node"], "format": "contacts"}, '"time" and "node" twice'),
        ("1 2\n", {"skip_labels": [1.5]}, "skip_labels must"),
        ("1 2\n", {"padding": ""}, "padding must"),
    ],
)
def test_what_cannot_be_right_is_refused(read, text, options, message):
    with pytest.raises(hs.HypersisError, match=message):
        read(text, **options)


@pytest.mark.parametrize(("delimiter", "end"), [(",", "\n"), (", ", "\n"), (";", ";\r\n")])
def test_ragged_rows_from_pandas_come_back(read, delimiter, end):
    graph = read("0,1,2\n1,2,3.0\n3,4,\n4,5,6.0\n".replace(",", delimiter).replace("\n", end))
    assert (list(graph.edges()), graph.nodes.dtype) == ([(1, 2, 3), (3, 4), (4, 5, 6)], "int64")


def test_an_unknown_header_over_two_sets_is_no_link(read):
    with pytest.warns(hs.HypersisWarning) as caught:
        graph = read("gene,disease\ng1,d1\ng2,d1\ng3,d1\ng2,d2\ng4,d2\ng4,d3\ng1,d3\n")
    assert "gene" not in graph.nodes
    assert "share no label" in str(caught[-1].message)


def test_a_name_that_ends_in_bipartite_settles_two_bare_columns(tmp_path):
    (path := tmp_path / "example.bipartite").write_text("1 1\n2 1\n2 2\n3 2\n")
    assert by_id(hs.read(path)) == {1: (1, 2), 2: (2, 3)}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x,,1,2\ny,big,2,3\n", {"columns": ["edge", None, "node", ...]}),
        (",1,2\nbig,2,3\n", {"columns": [None, "node", ...]}),
        ("0 1 2 0\n1 2 3 0\n", {"columns": ["edge", "node", ...], "padding": 0}),
        ("1,2,,0.5\n2,3,,2\n", {"columns": ["node", ..., "weight"]}),
        ("1,2,0.5,\n2,3,2,\n", {"columns": ["node", ..., "weight"]}),
        ("9,1,2\n9,2,3\n", {"columns": ["time", "node", "members"]}),
    ],
)
def test_a_gap_moves_no_cell_into_another_role(read, text, options):
    assert list(read(text, **options).edges()) == [(1, 2), (2, 3)]


def test_a_member_does_not_stand_in_for_a_missing_weight(read):
    with pytest.raises(hs.HypersisError, match=r"line 2: .* no \.\.\. among"):
        read("1,2,,0.5\n2,3,4,\n", columns=["node", ..., "weight"])


def test_gene_sets_are_known_by_the_name_of_their_file(tmp_path):
    (path := tmp_path / "sets.gmt").write_text("P53\thttp://a.org/p53\tTP53\tMDM2\nREPAIR\t\tTP53\tATM\tBRCA1\n")
    assert by_id(hs.read(path)) == {"P53": ("TP53", "MDM2"), "REPAIR": ("TP53", "ATM", "BRCA1")}


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("0 7 5 1A 1A\n0 7 6 2B 1A\n", [(7, 5), (7, 6)]),
        ("1 21 11 3 4\n1 22 12 4 4\n2 18 23 6 6\n2 19 13 4 3\n", [(21, 11), (22, 12), (18, 23), (19, 13)]),
        ("1,1021,1455,41\n1,1280,1252,55\n2,1959,1952,1\n", [(1021, 1455), (1280, 1252), (1959, 1952)]),
        ("t i j\n0 n1 n2\n", [("n1", "n2")]),
        ("20\t\t1\t2\n", [(1, 2)]),
    ],
)
def test_contacts_are_t_i_j_unless_they_cannot_be(read, text, edges):
    assert sorted(read(text, format="contacts").edges()) == sorted(edges)


@pytest.mark.parametrize("top", ["time a b", "School contacts 2013"])
def test_what_stands_above_the_first_contact_is_skipped(read, top):
    with pytest.warns(hs.HypersisWarning, match="line 1: .* skipped"):
        assert list(read(f"{top}\n0 a b\n", format="contacts").edges()) == [("a", "b")]


def test_a_window_keeps_its_contacts_in_the_order_of_the_file(read):
    assert list(read("0 1 2\n1 3 4\n0 5 6\n", window=3).edges()) == [(1, 2), (3, 4), (5, 6)]


def test_a_known_header_outweighs_the_look_of_other_formats(read):
    assert by_id(read("node,edge,weight\nAna,0,1\nBo,0,1\nBo,1,1\nCy,1,1\n")) == {0: ("Ana", "Bo"), 1: ("Bo", "Cy")}
    assert read("source,target\n2,8\n3,8\n8,1\n").n_edges == 3


@pytest.mark.parametrize("text", ["-3 1 2 -2\n", "a b e\nb c e\nc d f\nd a e\nb d g\nc a h\n"])
def test_unusual_labels_are_still_nodes(read, text):
    assert read(text).n_edges == text.count("\n")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("1.0 2.0 0.0 0.0\n2.0 3.0 4.0 5.0\n", 'padding="0.0"'),
        ("2001,a,b\n2001,b,c,d\n2003,a,d\n2002,c,d,a\n", r'columns=\["weight", "node", \.\.\.\]'),
        ("1600000020 5 2\n1600000020 0 5\n", "t i j"),
        ("5 2 1600000020\n0 5 1 1600000040\n1 2 1600000090\n", "the last column"),
    ],
)
def test_the_advice_fits_the_table(read, text, advice):
    with pytest.raises((hs.HypersisError, hs.HypersisWarning), match=advice):
        read(text)


@pytest.mark.parametrize("step", [1, 2])
def test_isolated_nodes_bring_no_doubt_on_links(read, step):
    links = "".join(f"{k} {k + 1}\n" for k in range(0, 20, step))
    assert read(links + "30\n31\n").n_edges == 20 // step
