import json
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyhypersis as hs

FILES = Path(__file__).parents[1] / "files"
LABELS = [[1, 2, 3], ["=a", "1", "é\n"], [1, "1", 2.5], [(0, 1), (0, "x"), frozenset([4])], [2**70, b"\xff", True]]


def through_a_file(result, tmp_path):
    hs.save(result, tmp_path / "result.zip")
    return hs.load(tmp_path / "result.zip")


@pytest.mark.parametrize("labels", LABELS)
def test_a_simulation_comes_back_whole(labels, tmp_path):
    graph = hs.Hypergraph({"pair": labels[:2], 7: labels})
    result = hs.simulate(graph, hs.SIS(1), t_max=3, runs=4, initial=labels[1:], record_states=True, seed=1)
    back = through_a_file(result, tmp_path)
    for name in ("prevalence", "runs", "infected", "active_edges"):
        pd.testing.assert_frame_equal(getattr(back, name), getattr(result, name), check_exact=True)
    pd.testing.assert_series_equal(back.extinction_times, result.extinction_times, check_exact=True)
    assert list(map(type, back.infected["node"])) == list(map(type, result.infected["node"]))
    assert back.info == result.info
    assert hs.SIS(**back.info["model"]).table([1, 2]).equals(hs.SIS(1).table([1, 2]))


def test_a_quasistationary_state_comes_back_whole(tmp_path):
    state = hs.quasistationary([range(40)], hs.SIS(5), t_relax=5, t_average=500, activity=True, seed=1)
    state.save(tmp_path / "state")
    back = hs.load(tmp_path / "state")
    assert (back.lifetime, back.info) == (np.inf, state.info)
    assert back.summary().equals(state.summary())
    pd.testing.assert_series_equal(back.activity, state.activity)
    pd.testing.assert_series_equal(back.distribution, state.distribution)


@pytest.mark.parametrize("options", [{"initial": (0.5, ["a"])}, {"continuation": True}])
def test_a_sweep_comes_back_whole(options, tmp_path):
    table = hs.sweep([["a", "b"]], hs.SIS, [0, 2], t_relax=1, t_average=1, seed=1, **options)
    back = through_a_file(table, tmp_path)
    pd.testing.assert_frame_equal(back, table, check_exact=True)
    assert back.attrs == table.attrs
    assert [model["beta"] for model in json.loads(back.attrs["models"])][:2] == [{"1": 0}, {"1": 2}]


def test_a_label_that_cannot_be_stored_is_refused_and_the_old_file_stays(tmp_path):
    (tmp_path / "old").write_text("precious")
    result = hs.simulate([[object(), 1]], hs.SIS(1), [0], record_states=True)
    with pytest.raises(hs.HypersisError, match="cannot save <object"):
        result.save(tmp_path / "old")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["precious"]


def test_damage_anywhere_gives_a_message_or_the_same_result(tmp_path):
    good, path = (FILES / "simulation-1.zip").read_bytes(), tmp_path / "bad.zip"
    whole, refused = hs.load(FILES / "simulation-1.zip"), 0
    for place in range(0, len(good), 11):
        path.write_bytes(good[:place] + bytes([good[place] ^ 0x55]) + good[place + 1 :])
        try:
            back = hs.load(path)
        except hs.HypersisError:
            refused += 1
        else:
            assert back.runs.equals(whole.runs)
            assert back.infected.equals(whole.infected)
    assert refused > 100


def test_pickles_other_files_and_newer_formats_are_refused(tmp_path):
    def archive(version):
        with zipfile.ZipFile(tmp_path / "r.zip", "w") as file:
            content = {"type": "array", "name": "0.npy"}
            file.writestr(
                "result.json", json.dumps({"format": "pyhypersis-result", "version": version, "content": content})
            )
            with file.open("0.npy", "w") as member:
                np.save(member, np.array([{}]), allow_pickle=True)
        return tmp_path / "r.zip"

    for path, message in (
        (lambda: archive(1), "damaged"),
        (lambda: archive(99), "newer"),
        (lambda: __file__, "not a result"),
    ):
        with pytest.raises(hs.HypersisError, match=message):
            hs.load(path())
    with pytest.raises(FileNotFoundError):
        hs.load(tmp_path / "absent")


def test_files_of_format_1_open():
    result, state, table = (hs.load(FILES / f"{kind}-1.zip") for kind in ("simulation", "quasistationary", "sweep"))
    assert (result.runs.shape, result.info["seed"], result.info["model"]["beta"]) == ((2, 3), 1, {1: 2.0, 2: 2.0})
    assert result.infected.query("time == 0")["node"].tolist() == ["=a"] * 3
    assert result.active_edges["members"][0] == ("=a", 2)
    assert state.activity.index.tolist() == ["=a", 2, (3, "c")]
    assert (state.activity.mean(), state.distribution.sum()) == pytest.approx((state.mean, 1))
    assert (table["value"].tolist(), table["initial"][2], table.attrs["t_average"]) == ([1, 2, 1, 2], (2,), 5)
    adaptive = hs.load(FILES / "adaptive-1.zip")
    assert (adaptive.mean_degree["mean"][0], adaptive.recovered["mean"][0]) == (2, 0)
    assert adaptive.size_distribution.loc[0].tolist() == pytest.approx([0, 2 / 3, 1 / 3])
    assert adaptive.infections.groupby("run")["node"].nunique().tolist() == adaptive.outbreak_sizes.tolist()
    assert adaptive.final_graph(1).nodes.tolist() == list("abcde")


def test_a_simulation_of_format_1_gains_its_compartments():
    result = hs.load(FILES / "simulation-1.zip")
    assert result.compartments.columns.tolist() == ["S", "I"]
    np.testing.assert_allclose(result.compartments["S"], 1 - result.prevalence["mean"])
    assert result.states.query("state == 'I'").drop(columns="state").reset_index(drop=True).equals(result.infected)


def test_a_file_of_format_2_opens():
    result = hs.load(FILES / "simulation-2.zip")
    assert result.compartments.loc[0].to_dict() == {"S": 0.5, "E": 0.25, "I": 0, "R": 0.25}
    assert result.states.query("run == 0 and time == 0")["state"].tolist() == ["E", "S", "R", "S"]
    assert result.infections.iloc[0][["node", "transition", "compartment", "source"]].tolist() == ["a", None, "E", None]


def test_every_kind_of_result_opens_in_a_program_that_has_made_none():
    kinds = {
        "lifetime-2": "LifetimeResult",
        "critical-seed-2": "CriticalSeedResult",
        "quasistationary-1": "QuasistationaryResult",
        "adaptive-1": "SimulationResult",
    }
    code = "import sys; from pyhypersis import load; print(*(type(load(path)).__name__ for path in sys.argv[1:]))"
    command = [sys.executable, "-P", "-c", code, *(FILES / f"{name}.zip" for name in kinds)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (done.stderr, done.stdout.split()) == ("", list(kinds.values()))
