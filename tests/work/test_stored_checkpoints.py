"""Half-finished checkpoints of each format resume. Release f10ed7d wrote those of format 1."""

import json
import warnings
import zipfile
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from stored_jobs import EDGES, JOBS, means, sizes

import pyhypersis as hs
from pyhypersis._runs import _description
from pyhypersis._runs._stationary import _keeper
from pyhypersis._work import _checkpoint

pytestmark = pytest.mark.filterwarnings("ignore::pyhypersis.HypersisWarning")  # of windows as short as these


@pytest.fixture(params=[1, 2])
def unpack(request, tmp_path, monkeypatch):
    """From the name of a job to its folder, as a release with another stream finds it."""
    monkeypatch.setattr(_checkpoint, "stream_name", lambda: "later")

    def folder(name):
        with zipfile.ZipFile(Path(__file__).parents[1] / "files" / f"checkpoints-{request.param}.zip") as archive:
            archive.extractall(tmp_path, [path for path in archive.namelist() if path.startswith(f"{name}/")])
        return tmp_path / name

    folder.version = request.param
    return folder


def contents(folder, pattern="*"):
    return {path.name: path.read_bytes() for path in folder.glob(pattern)}


@pytest.mark.parametrize(
    ("name", "more"), [(name, 0) for name in JOBS] + [("rewiring", 3), ("history", 1), ("coupled", 3), ("weighted", 3)]
)
def test_finished_runs_are_kept_and_the_rest_are_run(unpack, name, more):
    job, folder, (done, runs) = JOBS[name], unpack(name), sizes(name)
    runs, before = runs + more, contents(folder, "piece-*")
    with pytest.warns(hs.HypersisWarning, match="not that of one stream"):
        resumed = job(runs=runs, checkpoint=folder)
    rest = runs * means(job(runs=runs, seed=7)) - done * means(job(runs=done, seed=7))
    old = done * np.array(json.loads((folder / "means.json").read_text()))
    np.testing.assert_allclose(runs * means(resumed), old + rest, atol=1e-9)
    after = contents(folder, "piece-*")
    assert before.items() < after.items()

    with pytest.warns(hs.HypersisWarning, match="not that of one stream"):
        np.testing.assert_array_equal(means(job(runs=runs, checkpoint=folder)), means(resumed))
    assert contents(folder, "piece-*") == after


def test_separate_runs_that_stopped_unevenly_go_on_coupled(unpack):
    job, folder = partial(JOBS["weighted"], record_runs=True), unpack("weighted")
    (folder / "piece-000001.npz").unlink()  # the second run at the first value
    stored = [np.load(path)["records"]["mean"].item() / 6 for path in sorted(folder.glob("piece-*"))]
    resumed, fresh = job(runs=4, checkpoint=folder), job(runs=4, seed=7)
    assert resumed.attrs["coupled"]
    assert [resumed["run_0"][0], resumed["run_0"][1], resumed["run_1"][1]] == stored
    assert resumed["run_1"][0] == job(runs=4, seed=7, values=[0.75], coupled=True)["run_1"][0]
    assert resumed[["run_2", "run_3"]].equals(fresh[["run_2", "run_3"]])


def test_the_stored_numbers_are_those_in_the_result(unpack):
    folder = unpack("sir")
    with np.load(folder / "piece-000001.npz") as file:
        arrays = dict(file)
    arrays["infections"]["time"] += 1000
    np.savez(folder / "piece-000001.npz", **arrays)
    with pytest.warns(hs.HypersisWarning, match="2 of 4 runs were made with another random stream"):
        log = JOBS["sir"](runs=4, checkpoint=folder).infections
    assert (log.groupby("run")["time"].min() >= 1000).tolist() == [False, True, False, False]


@pytest.mark.parametrize(("name", "history"), [("history", True), ("continuation", True), ("reactivation", False)])
def test_runs_of_the_first_history_estimator_are_said_to_be_in_doubt(unpack, name, history):
    with warnings.catch_warnings(record=True, action="always") as caught:
        JOBS[name](runs=4, checkpoint=unpack(name))
    assert any("could be biased" in str(each.message) for each in caught) == (history and unpack.version == 1)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("sis", {"seed": 8}, "another seed"),
        ("sis", {"times": [1, 4]}, "other settings"),
        ("sis", {"initial": [0, 1, 2]}, "other settings"),
        ("rewiring", {"rewiring": hs.Rewiring(0.5, max_size=5)}, "another model"),
        ("history", {"method": "reflecting"}, "other settings"),
        ("separate", {"values": [0.5, 0.75]}, "another model"),
        ("separate", {"coupled": True}, "other settings"),
    ],
)
def test_another_job_is_refused_and_leaves_the_folder_alone(unpack, name, change, message):
    folder = unpack(name)
    before = contents(folder)
    with pytest.raises(hs.HypersisError, match=message):
        JOBS[name](runs=4, checkpoint=folder, **change)
    assert contents(folder) == before


def test_other_weights_make_another_hypergraph(unpack):
    job = JOBS["sirs"]
    with pytest.raises(hs.HypersisError, match="another hypergraph"):
        job.func(hs.Hypergraph(EDGES, weights=range(8)), job.args[1], **job.keywords, checkpoint=unpack("sirs"))


def test_a_model_that_only_a_later_release_has_is_another_model(unpack, monkeypatch):
    plain = _description._model
    monkeypatch.setattr(_description, "_model", lambda rates: plain(rates) | {"delay": 1.0})
    with pytest.raises(hs.HypersisError, match="another model"):
        JOBS["sis"](runs=4, checkpoint=unpack("sis"))


def test_records_are_read_by_name(monkeypatch):
    monkeypatch.setattr(_keeper, "RECORD", np.dtype([("new", "f8", 2), ("count", "i8"), ("mean", "f8")]))
    stored = np.array([[(3.0, 4.0)]], [("mean", "f8"), ("gone", "f8")])
    [[record]] = _keeper.WindowKeeper(None, "sweep", None).migrate({"records": stored})["records"]
    assert (np.isnan(record["new"]).all(), record["count"], record["mean"]) == (True, 0, 3.0)
