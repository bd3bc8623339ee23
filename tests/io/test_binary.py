"""The binary form of a hypergraph."""

import datetime
import gzip
import io
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xgi

import pyhypersis as hs

FILES = Path(__file__).parents[1] / "files"
SAMPLES = ["hypergraph-1.zip", "hypergraph-grouped-1.zip", "hypergraph-temporal-1.zip"]
LABELS = [
    [5, 2, 3],
    ["=a", "1", "é\n\udc80"],
    [1, "1", 2.5],
    [(0, 1), (0, "x"), frozenset([4])],
    [2**70, b"\xff", datetime.date(2020, 2, 29)],
]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "graph.zip"


def through(path, graph):
    hs.save(graph, path)
    return hs.load(path)


def assert_same(back, graph):
    pd.testing.assert_index_equal(back.nodes, graph.nodes, exact=True)
    pd.testing.assert_index_equal(back.edge_ids, graph.edge_ids, exact=True)
    pd.testing.assert_frame_equal(back.to_pandas(), graph.to_pandas(), check_exact=True)
    pd.testing.assert_frame_equal(back.node_attributes, graph.node_attributes, check_exact=True)
    pd.testing.assert_frame_equal(back.edge_attributes, graph.edge_attributes, check_exact=True)
    assert (back.source, back.cleaning) == (graph.source, graph.cleaning)


def runs(graph):
    return hs.simulate(graph, hs.SIS(1), t_max=3, runs=5, seed=1).runs


@pytest.mark.parametrize("labels", LABELS)
def test_labels_ids_weights_and_order_come_back(labels, path):
    with pytest.warns(hs.HypersisWarning, match="singleton"):
        graph = hs.Hypergraph({7: labels[::-1], "lone": labels[:1], "pair": labels[:2]}, weights=[0.1, 1, 3])
    back = through(path, graph)
    assert_same(back, graph)
    assert list(map(type, back.nodes)) == list(map(type, graph.nodes))


@pytest.mark.parametrize(
    "make",
    [
        lambda: hs.generators.power_law(300, 2.5, 2.5, seed=1),
        lambda: hs.generators.regular(3, 0, 2),
        lambda: hs.Hypergraph([], nodes=["a"]),
    ],
)
def test_generated_and_empty_hypergraphs_come_back(make, path):
    graph = make()
    assert_same(back := through(path, graph), graph)
    assert not graph.n_edges or runs(back).equals(runs(graph))


def test_attributes_come_back_with_their_types_and_gaps(path):
    source = xgi.Hypergraph([[1, 2], [2, 3, 4]])
    zoned = pd.Timestamp("2020-06-01 12:00:00.000000001", tz="Europe/Paris")
    values = {
        "age": 2**60 + 1,
        "ill": True,
        "name": "Ana",
        "height": 1.5,
        "born": datetime.datetime(2000, 1, 2, 3),
        "day": datetime.date(2000, 1, 2),
        "seen": zoned,
        "stay": datetime.timedelta(hours=3),
        ("odd", 1): [{"a": (1, None)}, {2}, zoned, np.datetime64("2020-01-01"), np.timedelta64(3, "D")],
    }
    source.set_node_attributes({2: values, 3: {"name": "Bo"}})
    source.set_edge_attributes({0: {"room": 4, "mixed": 1}, 1: {"room": 5, "mixed": "one"}})
    graph = hs.Hypergraph(source)
    assert graph.node_attributes.shape == (4, len(values))
    assert_same(pickle.loads(pickle.dumps(through(path, graph))), graph)
    assert_same(through(path, part := graph.restrict_orders([2])), part)


def test_what_only_pickle_could_store(path):
    source = xgi.Hypergraph([[1, 2]])
    source.set_node_attributes({1: {"thing": object(), "age": 3}})
    with pytest.warns(hs.HypersisWarning, match="'thing' is left out"):
        assert list(through(path, hs.Hypergraph(source)).node_attributes) == ["age"]
    with pytest.raises(hs.HypersisError, match="cannot save <object"):
        hs.save(hs.Hypergraph([[object(), 1]]), path)
    assert hs.load(path).nodes.tolist() == [1, 2]


def test_contacts_come_back(path):
    rows = [(0, 1, ["b", "c"]), (1, 2.5, ["a", "b"]), (2, 4, ["b", "c"]), (2, 4, ["b", "c"])]
    contacts = hs.TemporalHypergraph(rows, weights=[1, 2, 3, 3]).looped(6)
    back = through(path, contacts)
    assert back.to_pandas().equals(contacts.to_pandas())
    assert (back.period, back.duration) == (6, 6)
    assert runs(back).equals(runs(contacts))
    with pytest.warns(hs.HypersisWarning, match="duplicate"):
        assert repr(hs.read(path, temporal=True, duplicates="drop")).endswith("3 contacts, repeated every 6>")
    with pytest.warns(hs.HypersisWarning, match="temporal=True"):
        assert list(hs.read(path).edges()) == [tuple(members) for *_, members in rows]


def test_read_and_write_take_it(path):
    with pytest.warns(hs.HypersisWarning, match="duplicate"):
        hs.write([[1, 2], [2, 1], [2, 3]], path)
    assert hs.read(path).source == {"path": str(path), "format": "binary"}
    assert runs(path).equals(runs(hs.load(path)))
    with pytest.warns(hs.HypersisWarning, match="merged"):
        assert hs.read(path, "binary", duplicates="merge").weights.to_dict() == {0: 2, 2: 1}
    (packed := path.with_suffix(".gz")).write_bytes(gzip.compress(path.read_bytes()))
    for call, message in (
        (lambda: hs.read(path, delimiter=","), "only duplicates= and temporal= apply"),
        (lambda: hs.read(path, "hif"), "is a saved hypergraph"),
        (lambda: hs.read(path, temporal=True), "saved as a static one"),
        (lambda: hs.read(packed), "only from a plain file"),
        (lambda: hs.read(__file__, "binary"), "this is none"),
        (lambda: hs.read(path.with_suffix(".absent"), "binary"), "No such file"),
        (lambda: hs.write([[1, 2]], f"{path}.gz"), "not compressed"),
    ):
        with pytest.raises(hs.HypersisError, match=message):
            call()


def test_files_of_format_1_open():
    graph, grouped, contacts = (hs.load(FILES / name) for name in SAMPLES)
    assert list(graph.edges()) == [(2, "a", "c"), (2, "a")]
    assert graph.weights.to_dict() == {"trio": 0.5, "pair": 2}
    assert graph.node_attributes["age"].dropna().to_dict() == {"a": 30}
    assert graph.edge_attributes.loc["trio", "met"] == datetime.date(2020, 1, 2)
    assert grouped.degrees().to_numpy().tolist() == [[2, 1]] * 6
    assert grouped.source == {"generator": "degrees_by_order", "seed": 1}
    assert contacts.to_pandas()[["start", "end", "edge"]].to_numpy().tolist() == [[0, 1, 0], [1, 2.5, 1]]
    assert contacts.period == 4


@pytest.mark.parametrize("name", SAMPLES)
def test_damage_anywhere_gives_a_message_or_the_same_hypergraph(name, path):
    good, whole, refused = (FILES / name).read_bytes(), hs.load(FILES / name).to_pandas(), 0
    for place in range(0, len(good), 23):
        path.write_bytes(good[:place] + bytes([good[place] ^ 0x55]) + good[place + 1 :])
        try:
            back = hs.load(path)
        except hs.HypersisError:
            refused += 1
        else:
            assert back.to_pandas().equals(whole)
    assert refused > len(good) / 46
    for length in (50, len(good) // 2, len(good) - 1):
        path.write_bytes(good[:length])
        with pytest.raises(hs.HypersisError, match="cut short"):
            hs.read(path)


@pytest.mark.parametrize("fault", [b"'shape': (1000,), }", b"'shape': (2000,(, }", b"'shape': (9999999,)"])
def test_damage_to_the_head_of_a_long_array_comes_before_its_checksum(fault, path):
    hs.save(hs.Hypergraph([[k * k, 1 + k * k + k] for k in range(2, 1002)]), path)
    path.write_bytes(path.read_bytes().replace(b"'shape': (2000,), }", fault))
    with pytest.raises(hs.HypersisError, match="damaged"):
        hs.load(path)


def edited(name, path, change):
    """A sample whose checksums are right, after a change to its index and arrays."""
    with zipfile.ZipFile(FILES / name) as old, zipfile.ZipFile(path, "w") as new:
        index = json.loads(old.read("hypergraph.json"))
        arrays = {member: np.load(io.BytesIO(old.read(member))) for member in old.namelist()[1:]}
        change(index, arrays)
        new.writestr("hypergraph.json", json.dumps(index))
        for member, array in arrays.items():
            with new.open(member, "w") as file:
                np.save(file, array)
    return path


@pytest.mark.parametrize(
    ("sample", "part", "place", "value"),
    [
        (0, "members", 0, 3),
        (0, "members", 0, -1),
        (0, "offsets", 1, 4),
        (0, "offsets", 2, 9),
        (0, "weights", 0, np.nan),
        (1, "rows", 0, 0),
        (1, "rows", -1, 7),
        (1, "counts", 0, 2**32 + 6),
        (1, "class_sizes", 1, 2),
        (2, "edges", 0, 2),
        (2, "starts", 0, 2),
        (2, "ends", 1, 5),
    ],
)
def test_arrays_that_are_no_hypergraph_are_refused(sample, part, place, value, path):
    def change(index, arrays):
        content = index["content"]
        if contacts := content["contacts"]:
            content = dict(zip(contacts["keys"], contacts["values"], strict=True))
        arrays["rows.npy" if part == "rows" else content[part]["name"]][place] = value

    assert hs.load(edited(SAMPLES[sample], path, lambda *_: None)).n_nodes
    with pytest.raises(hs.HypersisError, match="damaged"):
        hs.load(edited(SAMPLES[sample], path, change))


def test_a_newer_format_is_told_from_damage(path):
    with pytest.raises(hs.HypersisError, match="format 2, which needs a newer"):
        hs.load(edited(SAMPLES[0], path, lambda index, _: index.update(version=2)))
