#!/bin/sh
# Installs a wheel into a clean environment outside the clone, runs the main job there, and fails unless every
# Fortran runtime that the process loaded came with the wheel. Linux only.
set -eu

wheel=$(realpath "$1")
example=$(realpath "$(dirname "$0")/../data/example.txt")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
unset PYTHONPATH LD_LIBRARY_PATH

"${PYTHON:-python3}" -m venv clean
clean/bin/python -m pip install -q --disable-pip-version-check "$wheel"
clean/bin/pyhypersis simulate "$example" --beta 0.2 --t-max 10 --runs 20 --seed 1 -o rho.csv --plot rho.png
clean/bin/python - "$example" <<'END'
import sys
from pathlib import Path

import pandas as pd
import pyhypersis as hs

result = hs.simulate(sys.argv[1], hs.SIS(0.2), t_max=10, runs=20, seed=1)
pd.testing.assert_frame_equal(result.prevalence, pd.read_csv("rho.csv", index_col="time"))
assert 0 < result.prevalence["mean"].iloc[-1] < 1
assert Path(hs.__file__).with_name("py.typed").exists()

mapped = {Path(line.split()[-1]) for line in Path("/proc/self/maps").read_text().splitlines()}
runtimes = {path for path in mapped if path.name.startswith(("libgfortran", "libquadmath"))}
assert all(path.is_relative_to(Path(sys.prefix).resolve()) for path in runtimes), runtimes
[ours] = [path.name for path in runtimes if path.parent.name == "pyhypersis.libs" and "gfortran" in path.name]
print(f"The wheel runs the main job with its own {ours}, and loads none from the system.")
END
