"""The package where Python lacks what only Linux has, as on macOS, or where /proc is out of sight."""

import math
import os
import sys
from types import SimpleNamespace

import psutil
import pytest

import pyhypersis as hs
from pyhypersis._base._machine import free_memory, usable_cores

ONLY_ON_LINUX = [
    *("sched_getaffinity", "sched_setaffinity", "posix_fadvise", "posix_fallocate", "fdatasync", "pipe2"),
    *("memfd_create", "copy_file_range", "getxattr", "listxattr", "O_TMPFILE", "O_DIRECT", "O_PATH"),
]


@pytest.fixture(autouse=True)
def _no_slurm(monkeypatch):
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)


def become_macos(monkeypatch):
    monkeypatch.setattr(sys, "platform", "darwin")
    for name in ONLY_ON_LINUX:
        monkeypatch.delattr(os, name, raising=False)
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: SimpleNamespace(rss=2**30, vms=2**40))  # no `data`


@pytest.mark.parametrize(("counted", "cores"), [(10, 10), (None, 1)])
def test_macos_may_use_all_its_cores_and_free_memory(monkeypatch, tmp_path, counted, cores):
    become_macos(monkeypatch)
    monkeypatch.setattr(os, "cpu_count", lambda: counted)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2**33))
    monkeypatch.setattr("resource.getrlimit", lambda _: (2**20, 2**20))  # which it does not enforce
    assert (free_memory(tmp_path), usable_cores(tmp_path)) == (2**33, cores)


def test_files_threads_and_checkpoints_need_nothing_of_linux(monkeypatch, tmp_path):
    graph, options = hs.generators.power_law(200, 2.5, 2.5, seed=1), {"t_max": 3, "runs": 8, "seed": 1}
    hs.write(graph, tmp_path / "here.txt")
    expected = hs.simulate(tmp_path / "here.txt", hs.SIS(0.3), jobs=1, **options)
    become_macos(monkeypatch)
    hs.write(graph, tmp_path / "there.txt.gz")
    result = hs.simulate(tmp_path / "there.txt.gz", hs.SIS(0.3), checkpoint=tmp_path / "checkpoint", **options)
    result.save(tmp_path / "result.zip")
    assert hs.load(tmp_path / "result.zip").runs.equals(expected.runs)


@pytest.mark.parametrize("error", [FileNotFoundError("/proc/meminfo"), psutil.AccessDenied(), psutil.NoSuchProcess(1)])
def test_memory_that_cannot_be_measured_sets_no_limit(monkeypatch, tmp_path, error):
    def fail(*_):
        raise error

    monkeypatch.setattr(psutil, "virtual_memory", fail)
    monkeypatch.setattr(psutil.Process, "memory_info", fail)
    monkeypatch.setattr("resource.getrlimit", lambda _: (-1, -1))
    assert free_memory(tmp_path) == math.inf
    monkeypatch.setenv("SLURM_MEM_PER_NODE", "3")
    assert free_memory(tmp_path) == 3 * 2**20
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    monkeypatch.setattr("resource.getrlimit", lambda _: (2**40, 2**40))
    assert usable_cores(tmp_path) == 1
