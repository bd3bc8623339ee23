import json
import math
from pathlib import Path

import pandas as pd
import pytest

import pyhypersis as hs

STORED = Path(__file__).parents[1] / "files" / "temporal-1.hif.json"

EVENTS = [(100, [1, 2, 3]), (120, [1, 2]), (160, [3, 4])]
EXPECTED = [(0, 20, "123"), (20, 40, "12"), (60, 80, "34")]
LINKS = [(160, 3, 4), (100, 1, 2), (100, 2, 3), (100, 3, 1), (120, 1, 2)]


def date(time):
    return f"2021-03-01T10:{time // 60:02}:{time % 60:02}"


def listed(contacts):
    table = contacts.to_pandas()
    return sorted(
        zip(table["start"], table["end"], ("".join(sorted(map(str, m))) for m in table["members"]), strict=True)
    )


def lines(header, rows):
    return header + "".join(f"{row}\n" for row in rows)


def hif(attributes):
    edges = [{"edge": f"e{t}", "attrs": attributes(t)} for t, _ in EVENTS]
    return json.dumps({"edges": edges, "incidences": [{"edge": f"e{t}", "node": n} for t, m in EVENTS for n in m]})


XGI = {"edge-data": {t: {"timestamp": date(t)} for t, _ in EVENTS}, "edge-dict": dict(EVENTS)}
HGX = [{"type": "edge", "interaction": m, "metadata": {"time": t}} for t, m in EVENTS]
FILES = {
    "t i j": (lines("t i j\n", (f"{t} {i} {j}" for t, i, j in LINKS)), {}),
    "classes": (lines("", (f"{t}\t{i}\t{j}\t1A\t2B" for t, i, j in LINKS)), {"format": "contacts"}),
    "date and hour": (
        lines("from,to,date,time\n", (f"{i},{j},{date(t).replace('T', ',')}" for t, i, j in LINKS)),
        {"format": "contacts"},
    ),
    "ragged": (lines("", (f"{t} {' '.join(map(str, m))}" for t, m in EVENTS)), {"columns": ["time", "node", ...]}),
    "intervals": (
        lines("", (f"{date(t)} {date(t + 20)} {' '.join(map(str, m))}" for t, m in EVENTS)),
        {"columns": ["start", "end", "node", ...]},
    ),
    "lists": (
        lines("time,duration,members\n", (f'{t},20,"{m}"' for t, m in EVENTS)),
        {"columns": ["start", "duration", "members"], "header": True},
    ),
    "memberships": (
        lines("", (f"{n},room{t},{t}" for t, m in EVENTS for n in m)),
        {"columns": ["node", "edge", "time"]},
    ),
    "hif": (hif(lambda t: {"time": t}), {}),
    "hif intervals": (hif(lambda t: {"start": date(t), "end": date(t + 20)}), {}),
    "xgi": (json.dumps(XGI), {}),
    "hypergraphx": (json.dumps([{"hypergraph_type": "TemporalHypergraph"}, *HGX]), {}),
    "ahorn": (
        lines('{"format-version": "0.3"}\n', (f'{",".join(map(str, m))} {{"time": "{date(t)}"}}' for t, m in EVENTS)),
        {},
    ),
    "konect": (
        lines("% bip unweighted\n", (f"{n} {t} 1 {t}" for t, m in EVENTS for n in m)),
        {"columns": ["node", "edge"]},
    ),
}


@pytest.mark.parametrize(("text", "options"), FILES.values(), ids=FILES)
def test_each_format_gives_its_times_or_tells_of_them(read, text, options):
    assert listed(read(text, temporal=True, **options)) == EXPECTED
    with pytest.warns(hs.HypersisWarning, match="has times.*temporal=True"):
        assert isinstance(read(text, temporal=None, **options), hs.Hypergraph)


@pytest.mark.parametrize(
    "text",
    [
        lines("", (f"{t} {i} {j}" for t, i, j in LINKS)),
        lines("# t i j\n", (f"{t} {i} {j} 1A 2B" for t, i, j in LINKS)),
        lines("Source;Target;Timestamp\n", (f"{i};{j};{t}.0" for t, i, j in LINKS)),
        lines("start,end,members\n", (f'{t},{t + 20},"{m}"' for t, m in EVENTS)),
        lines("time,node1,node2,node3\n", (f"{t},{','.join(map(str, m))}" for t, m in EVENTS)),
        lines("person,group,Start time,duration\n", (f"{n},room,{date(t)},20" for t, m in EVENTS for n in m)),
    ],
)
def test_tables_need_no_other_option(read, text):
    assert listed(read(text, temporal=True)) == EXPECTED


def test_a_column_of_unknown_name_is_no_member_in_silence(read):
    with pytest.warns(hs.HypersisWarning, match="taken for members"):
        read("time,p1,p2,rssi\n0,1,2,70\n1,1,2,80\n", temporal=True)


@pytest.mark.parametrize(("row", "message"), [("9 1 2 3", "expected 3 fields"), ("9 1 2,3", "several labels")])
def test_a_long_table_is_checked_to_its_end(read, row, message):
    with pytest.raises(hs.HypersisError, match=f"line 60001: .*{message}"):
        read(lines("", [*(f"{t} {'a' * 20} {'b' * 20}" for t in range(60_000)), row]), temporal=True)


def test_a_bare_list_of_contacts_that_is_refused_tells_of_the_option(read):
    with pytest.raises(hs.HypersisError, match="add temporal=True"):
        read("20 1 2\n40 1 2\n60 1 2\n1000 2 3\n1020 2 3\n", temporal=None)


def test_bensons_times(tmp_path):
    parts = {"nverts": [len(m) for _, m in EVENTS], "simplices": [n for _, m in EVENTS for n in m]}
    for name, numbers in (parts | {"times": [2**60 + t for t, _ in EVENTS]}).items():
        (tmp_path / f"x-{name}.txt").write_text(lines("", numbers))
    assert listed(hs.read(tmp_path / "x-nverts.txt", temporal=True)) == EXPECTED
    with pytest.warns(hs.HypersisWarning, match="temporal=True"):
        hs.read(tmp_path / "x-nverts.txt")


def test_windows_resolutions_and_links_as_they_stand(read):
    text = "t i j weight\n100 1 2 5\n120 2 3 6\n120 1 3 7\n160 3 4 8\n"
    links = read(text, "edgelist", temporal=True, resolution=30)
    assert listed(links) == [(0, 30, "12"), (20, 50, "13"), (20, 50, "23"), (60, 90, "34")]
    assert links.to_pandas()["weight"].tolist() == [5, 6, 7, 8]
    with pytest.warns(hs.HypersisWarning, match="cliques have no weights"):
        groups = read(text, temporal=True, window=25)
    assert listed(groups) == [(0, 25, "123"), (50, 75, "34")]
    assert (groups.source["origin"], groups.source["resolution"]) == (100, 25)


def test_a_count_in_konect_repeats_its_link(read):
    with pytest.warns(hs.HypersisWarning, match="1 duplicate contact kept"):
        contacts = read("% sym positive\n1 2 2 7\n2 3 1 8\n", temporal=True)
    assert listed(contacts) == [(0, 1, "12"), (0, 1, "12"), (1, 2, "23")]


def test_duplicates_can_be_dropped_and_instants_are(read):
    text = "start,end,i,j\n0,2,1,2\n0,2,2,1\n0,3,1,2\n1,1,2,3\n"
    with pytest.warns(hs.HypersisWarning) as caught:
        assert listed(read(text, temporal=True, duplicates="drop")) == [(0, 2, "12"), (0, 3, "12")]
    assert [str(each.message).split(": ")[1] for each in caught] == [
        "1 of 4 contacts end as they start, and are left out.",
        "1 duplicate contact dropped",
    ]


@pytest.mark.parametrize(
    ("times", "step", "doubt"),
    [
        ([20, 40, 60, 1000, 1020], 20, None),
        ([1600000000.1, 1600000000.2, 1600000000.5], 0.1, None),
        ([0, 20, 40, 60, 1007, 1027], 20, "only a guess"),
        ([0, 40, 100], 20, "only a guess"),
        ([0, 1, 50, 99, 170, 300, 420], 1, "only a guess"),
        ([5], 1, "one time"),
        ([20210130, 20210131, 20210201], 1, "If they are dates"),
        ([20, 40, "1.000", "1.020"], 0.02, "marks thousands"),
        (["23:59:20", "23:59:40", "00:00:00"], 20, "midnight"),
    ],
)
def test_the_step_of_the_clock(read, recwarn, times, step, doubt):
    assert read(lines("t i j\n", (f"{t} 1 2" for t in times)), temporal=True).source["resolution"] == step
    assert [doubt in str(each.message) for each in recwarn] == [True] * bool(doubt)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 2\n2 3\n", {}, "not plainly a time and two nodes"),
        ("10 1 2\n20 1 2 3\n", {}, "not plainly a time and two nodes"),
        ("0 10 1 2\n5 20 2 3\n20 40 1 3\n", {}, "not plainly a time and two nodes"),
        ("node,edge\n1,a\n2,a\n", {}, "needs times"),
        ("t,i,j\n01/02/2021,1,2\n", {}, "year first"),
        ("t,i,j\n1,1,2\n2021-03-01,1,2\n", {}, "begin as numbers"),
        ("start,end,i,j\n0,1,1,2\n1,,1,2\n", {}, "line 3: a time is missing"),
        ("start,end,i,j\n3,1,1,2\n", {}, "must not end before it starts"),
        ("start,end,i,j\n0,1,1,2\n", {"resolution": 1}, "an end of its own"),
        ("start,end,i,j\n0,1,1,2\n", {"window": 1}, "form no cliques"),
        ("time,i,j,date\n0,1,2,3\n", {}, "several columns of times"),
        (hif(lambda t: {"time": t} if t > 100 else {}), {}, "hyperedge 'e100' has no 'time'"),
        ("t i j\n1 1 2\n", {"temporal": None, "resolution": 1}, "needs temporal=True"),
        ("t i j\n1 1 2\n", {"duplicates": "merge"}, "does not go with"),
        (STORED.read_text().replace('"version": 1', '"version": 2'), {}, "later release"),
    ],
)
def test_what_is_unclear_is_refused(read, text, options, message):
    with pytest.raises(hs.HypersisError, match=message):
        read(text, **{"temporal": True} | options)


def example():
    rows = [(1 / 3, 2, ["a", 1]), (0.5, 4, [1, "a"]), (0.25, 3, ["a", "b", "c"])]
    return hs.TemporalHypergraph(rows, ["lone"], weights=[1, 2.5, 1])


def assert_same(one, other):
    pd.testing.assert_frame_equal(one.to_pandas(), other.to_pandas(), check_exact=True)
    assert (list(one.nodes), one.duration, one.period) == (list(other.nodes), other.duration, other.period)


@pytest.mark.parametrize(
    "contacts",
    [
        example().looped(7),
        example().between(0.1, 9).shuffled(seed=1),
        hs.TemporalHypergraph([], [1, 2]),
        hs.TemporalHypergraph([(2, math.inf, [1, 2]), (2, math.inf, [1, 2])]),
    ],
)
def test_hif_reads_back_the_same(tmp_path, contacts):
    hs.write(contacts, tmp_path / "c.json")
    assert_same(hs.read(tmp_path / "c.json", temporal=True), contacts)
    with pytest.raises(hs.HypersisError, match="only HIF"):
        hs.write(contacts, tmp_path / "c.csv")


def test_version_1_keeps_opening():
    assert_same(hs.read(STORED, temporal=True), example().looped(7))


def test_attributes_of_nodes_stay(read, tmp_path):
    text = json.dumps({"nodes": [{"node": 4, "attrs": {"age": 7}}], **json.loads(hif(lambda t: {"time": t}))})
    hs.write(read(text, temporal=True).shuffled(), tmp_path / "c.json")
    graph = hs.read(tmp_path / "c.json", temporal=True).aggregate()
    assert (graph.node_attributes["age"].dropna().to_dict(), list(graph.edge_attributes)) == ({4: 7}, [])
