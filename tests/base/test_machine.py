"""The limits on memory and cores. Control groups are laid out in a folder, as /proc and /sys would show them."""

import os
import sys
from types import SimpleNamespace

import psutil
import pytest

import pyhypersis as hs
from pyhypersis._base._arguments import thread_count
from pyhypersis._base._machine import free_memory, usable_cores

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="these limits are those of Linux")

MIB, GIB = 2**20, 2**30
V2 = "30 23 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = """\
33 32 0:30 {0} /cg/cpu,cpuacct rw - cgroup cgroup rw,cpu,cpuacct
35 32 0:32 {0} /cg/cpuset rw - cgroup cgroup rw,cpuset
36 32 0:33 {0} /cg/my\\040memory rw - cgroup cgroup rw,memory
42 32 0:39 / /cg/unified rw - cgroup2 cgroup2 rw"""
IN_V1 = "4:memory:/job/step\n3:cpuset:/other\n2:cpu,cpuacct:/job/step\n0::/"


@pytest.fixture(autouse=True)
def _host(monkeypatch):
    """64 cores and 100 GiB, for a process that has touched 1 GiB and mapped 3, of which 2 are data."""
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64))
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=100 * GIB))
    monkeypatch.setattr(psutil.Process, "memory_info", lambda _: SimpleNamespace(rss=GIB, data=2 * GIB, vms=3 * GIB))
    monkeypatch.setattr("resource.getrlimit", lambda _: (-1, -1))


TREES = {
    "no cgroups": ("", "", {}, 100 * GIB, 64),
    "v2 without limits": (V2, "0::/a", {"a/memory.max": "max", "a/cpu.max": "max 100000"}, 100 * GIB, 64),
    "v2 container": (V2, "0::/", {"memory.max": 900, "memory.current": 200, "cpu.max": "250000 100000"}, 700, 3),
    "v2 ancestor that siblings fill": (
        V2, "0::/job/step",
        {"job/memory.max": 900, "job/memory.current": 800, "job/step/memory.max": 500, "job/step/memory.current": 100,
         "job/cpu.max": "100000 50000", "job/step/cpu.max": "800000 100000", "other/memory.max": 1},
        100, 2,
    ),
    "v2 caches are free, and shared memory is not": (
        V2, "0::/",
        {"memory.max": 900, "memory.current": 900,
         "memory.stat": "anon 90\nfile 800\nshmem 300\ninactive_file 400\nactive_file 100\nslab_reclaimable 10"},
        510, 64,
    ),
    "v2 over its limit": (V2, "0::/", {"memory.max": 900, "memory.current": 950, "cpu.max": "1000 100000"}, 0, 1),
    "v2 of another namespace": (V2, "0::/../other", {"memory.max": 900}, 100 * GIB, 64),
    "v1 ancestor": (
        V1.format("/"), IN_V1,
        {"my memory/job/memory.limit_in_bytes": 900, "my memory/job/memory.usage_in_bytes": 800,
         "my memory/job/memory.stat": "inactive_file 0\ntotal_inactive_file 200\ntotal_active_file 50",
         "my memory/job/step/memory.limit_in_bytes": 9223372036854771712,
         "cpu,cpuacct/job/cpu.cfs_quota_us": 200000, "cpu,cpuacct/job/cpu.cfs_period_us": 50000,
         "cpu,cpuacct/job/step/cpu.cfs_quota_us": -1, "cpu,cpuacct/job/step/cpu.cfs_period_us": 100000},
        350, 4,
    ),
    "v1 container, whose ancestor is out of sight": (
        V1.format("/job/step"), IN_V1,
        {"my memory/memory.limit_in_bytes": 9223372036854771712, "my memory/memory.usage_in_bytes": 100,
         "my memory/memory.stat": "hierarchical_memory_limit 900",
         "cpu,cpuacct/cpu.cfs_quota_us": 200000, "cpu,cpuacct/cpu.cfs_period_us": 100000},
        800, 2,
    ),
    "nonsense": (V2 + "\n?", "0::/\n?", {"memory.max": "?", "memory.stat": "?", "cpu.max": "?"}, 100 * GIB, 64),
}  # fmt: skip


@pytest.mark.parametrize(("mounts", "groups", "files", "free", "cores"), TREES.values(), ids=TREES)
def test_the_tightest_control_group_binds(tmp_path, mounts, groups, files, free, cores):
    files = {f"cg/{name}": content for name, content in files.items()}
    for name, content in {"proc/self/mountinfo": mounts, "proc/self/cgroup": groups, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    assert (free_memory(tmp_path), usable_cores(tmp_path)) == (free, cores)


@pytest.mark.parametrize(
    ("variables", "gib", "cores"),
    [
        ({"MEM_PER_NODE": 4096, "CPUS_ON_NODE": 8}, 3, 8),
        ({"MEM_PER_CPU": 1024, "CPUS_ON_NODE": 8, "CPUS_PER_TASK": 2}, 7, 2),
        ({"MEM_PER_NODE": 0, "CPUS_ON_NODE": 128}, 100, 64),
        ({"MEM_PER_CPU": 1024, "CPUS_PER_TASK": ""}, 100, 64),
    ],
)
def test_a_slurm_job_keeps_to_its_share(tmp_path, monkeypatch, variables, gib, cores):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    assert (free_memory(tmp_path), usable_cores(tmp_path)) == (gib * GIB, cores)


@pytest.mark.parametrize(("name", "mapped"), [("RLIMIT_AS", 3 * GIB), ("RLIMIT_DATA", 2 * GIB)])
def test_a_ulimit_counts_what_is_mapped(tmp_path, monkeypatch, name, mapped):
    kind = getattr(pytest.importorskip("resource"), name)
    monkeypatch.setattr("resource.getrlimit", lambda asked: (mapped + 400 * MIB if asked == kind else -1, -1))
    assert (free_memory(tmp_path), usable_cores(tmp_path)) == (400 * MIB, 3)
    with pytest.raises(hs.HypersisError, match=r"The grid of times would take 22\.4 GiB"):
        hs.simulate([[1, 2]], hs.SIS(1), t_max=1, n_times=10**9)


def test_only_the_default_number_of_threads_is_limited(monkeypatch):
    monkeypatch.setenv("SLURM_CPUS_PER_TASK", "1")
    assert [thread_count(jobs) for jobs in (None, -1, 5)] == [1, 1, 5]
