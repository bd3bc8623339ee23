import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import pytest
from cases import quietly, random_edges
from distributed import Client, LocalCluster

import pyhypersis as hs


@pytest.fixture(scope="module")
def pool():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        yield executor


@pytest.fixture(scope="module")
def client():
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(**options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}) as cluster,
        Client(cluster) as c,
    ):
        yield c


def test_the_result_is_the_same_wherever_it_ran(job, pool, client):
    here = job(seed=1)
    with ThreadPoolExecutor(3) as threads:
        for executor in (threads, pool, client):
            assert job(seed=1, executor=executor).equals(here)


class Watched:
    """A pool that counts the copies of the job that it is given, and may hide the temporary file, as a cluster does."""

    def __init__(self, pool, shares_files):
        self.pool, self.shares_files, self.copies = pool, shares_files, 0

    def submit(self, function, ticket, piece, payload):
        self.copies += payload is not None
        return self.pool.submit(function, ticket if self.shares_files else replace(ticket, path=""), piece, payload)


@pytest.mark.parametrize(("shares_files", "copies"), [(True, [0]), (False, [1, 2, 3, 4])])
def test_the_hypergraph_is_not_sent_with_every_piece(pool, shares_files, copies):
    graph, executor = quietly(random_edges(300, {2: 900}), 300), Watched(pool, shares_files)
    options = {"t_max": 50, "runs": 64, "seed": int(shares_files)}
    there = hs.simulate(graph, hs.SIS(0.5), executor=executor, jobs=2, **options)
    assert there.runs.equals(hs.simulate(graph, hs.SIS(0.5), **options).runs)
    assert executor.copies in copies


def test_labels_and_models_need_not_be_picklable(pool):
    locks = [threading.Lock(), threading.Lock()]
    result = hs.simulate([locks], hs.SIS(lambda order: 1), [0], initial=locks[:1], record_states=True, executor=pool)
    assert result.infected["node"].tolist() == locks[:1]


def test_an_interrupted_job_frees_the_dask_workers(client, monkeypatch):
    def interrupt(*_):
        if all(client.run(lambda dask_worker: dask_worker.state.executing_count).values()):
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("pyhypersis._base._progress.Progress.show", interrupt)
        with pytest.raises(KeyboardInterrupt):
            hs.simulate([range(200)], hs.SIS(5), [1e12], runs=6, executor=client)
    assert client.submit(abs, -1).result(timeout=60) == 1


def test_a_dask_worker_killed_midway_changes_nothing(client, tmp_path):
    graph = quietly(random_edges(3000, {2: 9000}), 3000)
    options = {"t_relax": 50, "t_average": 150, "runs": 64, "seed": 1}
    victim, seen = min(client.run(os.getpid).values()), []

    def kill_once_started():
        while len(list(tmp_path.glob("piece-*"))) < 3:
            time.sleep(0.002)
        os.kill(victim, signal.SIGKILL)
        seen.append(len(list(tmp_path.glob("piece-*"))))

    killer = threading.Thread(target=kill_once_started, daemon=True)
    killer.start()
    there = hs.sweep(graph, hs.SIS, [0.2, 0.3], executor=client, checkpoint=tmp_path, **options)
    killer.join()
    assert seen[0] < 64
    assert victim not in client.run(os.getpid).values()
    assert there.equals(hs.sweep(graph, hs.SIS, [0.2, 0.3], **options))
