"""The memory and the cores that this process may use: the least that any limit on it leaves.

A limit that cannot be read counts as none. `root` stands for /, so that tests can lay out /proc and /sys.
"""

import math
import os
import re
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import psutil

_ROOT = Path("/")
_THREAD_BYTES = 72 * 2**20  # the addresses that glibc reserves for a thread: a stack and a heap

# For cgroup v2 and v1: the files of the limit and of the use, and the entries of memory.stat that are caches.
_MEMORY_FILES = (
    ("memory.max", "memory.current", ("active_file", "inactive_file", "slab_reclaimable")),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")),
)


def free_memory(root: Path = _ROOT) -> float:
    """In bytes. Caches that the kernel would drop count as free."""
    per_node = min(_slurm("MEM_PER_NODE"), _slurm("MEM_PER_CPU") * _slurm("CPUS_ON_NODE"))  # in MiB
    in_job = 2**20 * per_node - _in_use("rss")
    return max(0, min(_available(), in_job, _free_addresses(), *_free_in_cgroups(root)))


def usable_cores(root: Path = _ROOT) -> int:
    """How many threads can run at once. They may take up half of the addresses that are left."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    in_job = min(_slurm("CPUS_PER_TASK"), _slurm("CPUS_ON_NODE"))
    return max(1, math.ceil(min(allowed, in_job, _cpu_quota(root), _free_addresses() / (2 * _THREAD_BYTES))))


def _available() -> float:
    try:
        return psutil.virtual_memory().available
    except (OSError, psutil.Error):  # a sandbox may hide /proc
        return math.inf


def _in_use(kind: str) -> int:
    """By this process."""
    try:
        return int(getattr(psutil.Process().memory_info(), kind))
    except (OSError, psutil.Error):
        return 0


def _slurm(name: str) -> float:
    """Not every cluster enforces these with cgroups. 0 stands for the whole node."""
    return _number(os.environ.get(f"SLURM_{name}", "")) or math.inf


def _free_addresses() -> float:
    """What ``ulimit -v`` and ``ulimit -d`` leave. They count what is mapped, whether or not it is touched."""
    if sys.platform != "linux":  # the others do not enforce them
        return math.inf
    import resource

    limits = {"vms": resource.getrlimit(resource.RLIMIT_AS)[0], "data": resource.getrlimit(resource.RLIMIT_DATA)[0]}
    limits = {kind: limit for kind, limit in limits.items() if limit != resource.RLIM_INFINITY}
    return min((n - _in_use(kind) for kind, n in limits.items()), default=math.inf)


def _free_in_cgroups(root: Path) -> Iterator[float]:
    for group in _cgroups(root, "memory"):
        stat = dict(re.findall(r"(\w+) (\d+)", _read(group / "memory.stat")))
        inherited = _number(stat.get("hierarchical_memory_limit", ""))  # v1 tells of ancestors that are out of sight
        for limit, use, caches in _MEMORY_FILES:
            used = _number(_read(group / use), 0) - sum(int(stat.get(name, 0)) for name in caches)
            yield min(_number(_read(group / limit)), inherited) - max(used, 0)


@cache  # every call of `simulate` asks
def _cpu_quota(root: Path) -> float:
    cores = math.inf
    for group in _cgroups(root, "cpu"):
        text = _read(group / "cpu.max") or f"{_read(group / 'cpu.cfs_quota_us')} {_read(group / 'cpu.cfs_period_us')}"
        quota, _, period = text.partition(" ")
        cores = min(cores, _number(quota) / (_number(period, 0) or 100_000))
    return cores


def _cgroups(root: Path, controller: str) -> Iterator[Path]:
    """The folders of this process's control groups and of their ancestors, whose limits bind it too."""
    memberships = re.findall(r"^\d+:([^:]*):(.*)$", _read(root / "proc/self/cgroup"), re.MULTILINE)
    paths = {name: Path(path) for names, path in memberships for name in names.split(",")}  # v2 has the name ""
    mounts = _read(root / "proc/self/mountinfo")
    for *places, v2, options in re.findall(r"^(?:\S+ ){3}(\S+) (\S+) .* - cgroup(2?) \S* (\S+)$", mounts, re.MULTILINE):
        # A container's mount shows only the part of the tree below `top`. A space is written \040.
        top, point = (re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), place) for place in places)
        path = paths.get("") if v2 else paths.get(controller) if controller in options.split(",") else None
        if path and path.is_relative_to(top) and ".." not in path.parts:
            below = path.relative_to(top)
            yield from (root / point.lstrip("/") / folder for folder in (below, *below.parents))


def _read(path: Path) -> str:
    try:
        return os.fsdecode(path.read_bytes()).strip()
    except OSError:
        return ""


def _number(text: str, default: float = math.inf) -> float:
    """No limit is written "max" or -1."""
    return int(text) if text.isdecimal() else default
