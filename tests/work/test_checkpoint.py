import shutil
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
from stored_jobs import JOBS, means

import pyhypersis as hs


def contents(folder):
    return {path.name: (path.read_bytes(), path.stat().st_ino) for path in folder.iterdir()}


def test_a_job_resumes_to_the_identical_result_and_keeps_what_was_done(job, tmp_path):
    whole = job(seed=1)
    assert job(seed=1, checkpoint=tmp_path).equals(whole)
    for number in (0, 5, 11):
        (tmp_path / f"piece-{number:06}.npz").unlink()
    kept = contents(tmp_path)
    assert job(checkpoint=tmp_path, jobs=3).equals(whole)
    assert kept.items() < contents(tmp_path).items()


def test_a_checkpoint_grows_to_what_a_fresh_call_with_more_runs_gives(job, tmp_path):
    job(seed=1, runs=3, checkpoint=tmp_path)
    kept = contents(tmp_path)
    assert job(runs=5, checkpoint=tmp_path).equals(job(seed=1, runs=5))
    assert kept.items() < contents(tmp_path).items()
    assert len(contents(tmp_path)) - 1 == (len(kept) - 1) * 5 // 3


@pytest.mark.parametrize("name", ["sir", "coupled"])
def test_runs_that_were_cut_otherwise_count_once(name, tmp_path):
    for runs in (65, 131, 33):  # in pieces of two, three and one
        grown, fresh = (means(JOBS[name](seed=1, runs=runs, checkpoint=folder)) for folder in (tmp_path, None))
        np.testing.assert_array_equal(grown, fresh)


def test_a_process_that_was_killed_resumes(tmp_path):
    call = "hs.simulate([range(3000)], hs.SIS(2), t_max=200, runs=64, seed=1, jobs=1, checkpoint=folder)"
    script = f"import pyhypersis as hs; folder = {str(tmp_path)!r}; {call}"
    with subprocess.Popen([sys.executable, "-c", script]) as child:
        while len(list(tmp_path.glob("piece-*"))) < 3 and child.poll() is None:
            time.sleep(0.002)
        child.kill()
    assert 3 <= len(list(tmp_path.glob("piece-*"))) < 64
    resumed, whole = (eval(call, {"hs": hs, "folder": folder}) for folder in (tmp_path, None))
    assert resumed.runs.equals(whole.runs)
    assert resumed.info == whole.info


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"graph": [[1, 2]]}, "another hypergraph"),
        ({"beta": 0.31}, "with another model"),
        ({"seed": 2}, "with another seed"),
        ({"algorithm": "hb-oga"}, "with other settings"),
    ],
)
def test_the_checkpoint_of_another_job_is_refused_and_left_alone(job, change, message, tmp_path):
    job(seed=1, checkpoint=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(hs.HypersisError, match=message):
        job(**{"seed": 1, **change}, checkpoint=tmp_path)
    assert contents(tmp_path) == before


def small(folder, seed=1):
    return hs.simulate([[1, 2], [2, 3, 4]], hs.SIS(2.0), [1, 2], runs=2, seed=seed, checkpoint=folder).runs


def test_a_damaged_piece_is_run_again_and_a_foreign_one_refused(tmp_path):
    ours, theirs = tmp_path / "ours", tmp_path / "theirs"
    whole, piece = small(ours), ours / "piece-000001.npz"
    piece.write_bytes(piece.read_bytes()[:200])
    with pytest.warns(hs.HypersisWarning, match="damaged"):
        assert small(ours).equals(whole)
    small(theirs, seed=2)
    shutil.copy(theirs / piece.name, piece)
    with pytest.raises(hs.HypersisError, match="from another job"):
        small(ours)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("checkpoint.json", "{", "damaged"),
        ("checkpoint.json", '{"format": "pyhypersis-checkpoint", "version": 3}', "newer"),
        ("piece-000000.npz", "", "no checkpoint.json"),
    ],
)
def test_a_folder_that_cannot_be_trusted_is_refused(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(hs.HypersisError, match=message):
        small(tmp_path)
    with pytest.raises(hs.HypersisError, match="this is a file"):
        small(tmp_path / name)


def test_a_checkpoint_of_format_1_opens(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "files" / "checkpoint-1", tmp_path / "old")
    with pytest.warns(hs.HypersisWarning, match="2 of 2 runs were made with another random stream"):
        assert small(folder).to_numpy().tolist() == [[1.0, 0.75], [1.0, 0.75]]
