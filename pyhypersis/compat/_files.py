"""The files that hyperSIS writes in its `output_dir`."""

import os
from operator import methodcaller
from pathlib import Path

from pyhypersis._base._atomic import check_writable, write_files
from pyhypersis._base._errors import file_error
from pyhypersis.compat._types import SimulationArgs, TemporalResult

States = dict[int, dict[float, dict[str, list[int]]]]

_FILES = {"results": "_results.dat", "nodes": "_states_nodes.dat", "edges": "_states_edges.dat"}


def output_paths(args: SimulationArgs) -> dict[str, Path]:
    if args.output_dir is None:
        return {}
    try:
        os.makedirs(args.output_dir, exist_ok=True)
    except OSError as error:
        raise file_error(args.output_dir, error) from None
    paths = {kind: Path(args.output_dir, name) for kind, name in _FILES.items()}
    for path in paths.values():
        check_writable(path)
    return paths


def write_output(paths: dict[str, Path], args: SimulationArgs, temporal: TemporalResult, states: States | None) -> None:
    rows = zip(*(column.tolist() for column in vars(temporal).values()), strict=True)
    lines = [f"# Number of samples:  {int(args.n_samples)}", "# time rho rho_variance n_samples"]
    lines += [f"{t} {mean} {var} {alive:.0f}" for t, mean, var, alive in rows]
    try:
        write_files([(paths["results"], methodcaller("write", _text(lines)))])
    finally:  # a failure of either part does not cost the other
        _write_states(paths, states, args.remove_files)


def _write_states(paths: dict[str, Path], states: States | None, afresh: bool) -> None:
    """As in hyperSIS, the state files grow from call to call, unless `remove_files` is set."""
    contents = {}
    for kind in ("nodes", "edges"):
        path = paths[kind]
        if states is not None:
            lines = [" ".join(map(str, [time, *state[kind]])) for run in states.values() for time, state in run.items()]
            contents[path] = (path.read_bytes() if path.exists() and not afresh else b"") + _text(lines)
        elif afresh:
            path.unlink(missing_ok=True)
    write_files([(path, methodcaller("write", content)) for path, content in contents.items()])


def _text(lines: list[str]) -> bytes:
    return "".join(line + "\n" for line in lines).encode()
