import gzip
import json
import lzma
from pathlib import Path

import exact
import numpy as np
import pytest
from cases import KERNELS

import pyhypersis as hs
from pyhypersis import compat

GRAPH = hs.generators.power_law(150, 2.5, 2.5, max_order=30, seed=1)
FILES = ["_results.dat", "_states_nodes.dat", "_states_edges.dat"]


def numbers(path):
    return [list(map(float, line.split())) for line in Path(path).read_text().splitlines() if line[0] != "#"]


def assert_equals_python(path, graph, **options):
    table = np.loadtxt(path, ndmin=2)
    result = hs.simulate(graph, hs.SIS.linear(0.4), table[:, 0], runs=10, **{"seed": 42, **options})
    np.testing.assert_array_equal(table[:, 1], result.prevalence["mean"])
    np.testing.assert_allclose(table[:, 2], result.runs.var(axis=1, ddof=0), atol=1e-15)
    np.testing.assert_array_equal(table[:, 3], (result.runs > 0).sum(axis=1))


@pytest.mark.parametrize("algorithm", KERNELS)
def test_each_engine_gives_the_runs_of_python(hypersis, algorithm):
    hs.write(GRAPH, "g.txt")
    hypersis(f"-e g.txt -b1 0.4 -t 20 -a {algorithm} -rs 7 -if 0.02")
    assert_equals_python("output_results.dat", "g.txt", algorithm=algorithm, seed=7, initial=0.02)


def test_the_plain_loops_give_the_runs_of_python_where_both_fetch_ahead(hypersis):
    hs.write(hs.generators.power_law(260_000, 2.7, 3, max_order=30, seed=1), "g.txt")
    graph = hs.read("g.txt")
    for algorithm in ("uniformized", "roster"):
        hypersis(f"-e g.txt -b1 0.4 -t 2 -ts uniform -ns 1 -a {algorithm} -rs 7 -if 0.002")
        times, shares = np.loadtxt("output_results.dat", ndmin=2).T[:2]
        result = hs.simulate(graph, hs.SIS.linear(0.4), times, algorithm=algorithm, seed=7, initial=0.002)
        np.testing.assert_array_equal(shares, result.prevalence["mean"])
        assert shares[-1] > 0.002


@pytest.mark.parametrize("name", ["my groups.hif.json", "my bipartite.csv", "xgi.json"])
def test_other_formats_and_paths_with_spaces(hypersis, name):
    if name == "xgi.json":
        Path(name).write_text(json.dumps({"edge-dict": {k: [f"n{v}" for v in e] for k, e in enumerate(GRAPH.edges())}}))
    else:
        hs.write(GRAPH, name)
    Path("a folder; $(x)").mkdir()
    hypersis("--beta1 0.4 --tmax=5 --time-scale uniform", "-e", name, "-o", "a folder; $(x)/")
    assert np.loadtxt("a folder; $(x)/_results.dat")[:, 0].tolist() == [1, 2, 3, 4]
    assert_equals_python("a folder; $(x)/_results.dat", name)


def test_nan_in_an_attribute_is_no_error(hypersis):
    hs.write(GRAPH, "g.json")
    text = Path("g.json").read_text()
    Path("nan.json").write_text(text.replace('{"node": 1}', '{"node": 1, "attrs": {"age": NaN, "x": -Infinity}}'))
    assert Path("nan.json").read_text() != text
    hypersis("--beta1 0.4 --tmax=5 --time-scale uniform -e nan.json -o ./")
    assert_equals_python("_results.dat", GRAPH)


@pytest.mark.parametrize("use_qs", [False, True])
def test_the_program_and_the_python_layer_write_the_same_files(hypersis, use_qs):
    Path("g.txt").write_text("9 4 7\n5\n4 2\n2 4\n2 9\n12 9\n")
    for remove in (False, False, True):
        done = hypersis(f"-e g.txt -b1 0.7 -t 3 -ns 6 -in 2 -es True -qs {use_qs} -rm {remove} -a NB_OGA -o ./")
        args = compat.SimulationArgs(
            network=("fortran-edgelist", "g.txt"), tmax=3, n_samples=6, initial_condition=("number", 2),
            export_states=True, use_qs=use_qs, remove_files=remove, algorithm="NB_OGA", time_scale="powerlaw",
            output_dir="python",
        )  # fmt: skip
        with pytest.warns(hs.HypersisWarning):
            compat.run_simulation(0.7, args)
        assert "N is 5, not 6" in done.stderr
        np.testing.assert_allclose(numbers(FILES[0]), numbers(f"python/{FILES[0]}"), atol=1e-15)
        assert [numbers(name) for name in FILES[1:]] == [numbers(f"python/{name}") for name in FILES[1:]]
    assert len(numbers(FILES[1])) == sum(row[3] for row in numbers(FILES[0]))
    hypersis("-e g.txt -b1 0.7 -t 3 -rm true -o ./")
    assert [Path(name).exists() for name in FILES] == [True, False, False]


def test_the_configuration_model_is_that_of_python(hypersis):
    degrees, sizes = GRAPH.degrees().sum(axis=1), [len(edge) for edge in GRAPH.edges()]
    np.savetxt("degrees", degrees, "%d", header="degrees", newline="\r\n")
    Path("sizes").write_text(",".join(map(str, sizes)))
    hypersis("--degrees-file degrees --sizes-file sizes --write-edges g.txt -b1 0.4 -t 5")
    expected = hs.generators.bipartite_configuration(degrees, sizes, seed=42)
    assert numbers("g.txt") == [[node + 1 for node in edge] for edge in expected.edges()]
    assert_equals_python("output_results.dat", expected)


def test_power_laws(hypersis):
    hypersis("--n-nodes 10000 --degree-exponent 3 --order-exponent 2.5 --max-order 20 --write-edges g.txt")
    graph = hs.read("g.txt")
    assert (graph.n_nodes, graph.summary().index.max()) == (10_000, 20)
    exact.assert_share((graph.degrees().sum(axis=1) == 3).mean(), 3**-3 / sum(np.arange(3, 101) ** -3.0), 10_000)
    exact.assert_share(
        graph.summary().loc[1, "n_edges"] / graph.n_edges, 1 / sum(np.arange(1, 21) ** -2.5), graph.n_edges
    )


def test_the_threshold_at_order_101_is_56(hypersis):
    Path("g.txt").write_text(" ".join(map(str, range(1, 103))))
    hypersis("-e g.txt -b1 1e6 -pb 0 -pt 0.55 -in 56 -t 1.1 -ns 3")
    assert numbers("output_results.dat")[0][1] > 0.99


def test_it_has_the_doubts_of_python_and_the_flags_that_settle_them(hypersis):
    Path("g").write_text("1 2\n2 3\n3 4\n4 -1\n1 -2\n")
    assert "--skip-labels -1,-2 to" in hypersis("-b1 1 -t 3 -e g").stderr
    assert "warning" not in hypersis("-b1 1 -t 3 -e g --skip-labels -1,-2").stderr


def test_help_version_and_the_toy(hypersis):
    assert all(flag in hypersis("-h").stdout for flag in ("--beta1, -b1", "--verbose-level, -vl", "--n-nodes"))
    assert hypersis("--version").stdout == f"hypersis {hs.__version__}\n"
    assert hypersis("-b1 5 -t 3 -vv false -s btree -vl debug").stdout == ""
    assert len(numbers("output_results.dat")) == 22


@pytest.mark.parametrize(
    ("words", "content", "status", "message"),
    [
        ("", b"", 2, "--beta1 is required"),
        ("-b1", b"", 2, "needs a value"),
        ("-b1 1 --fast yes", b"", 2, "unknown flag '--fast'"),
        ("-b1 0,5", b"", 2, "a finite number"),
        ("-b1 nan", b"", 2, "a finite number"),
        ("-b1 1e999", b"", 2, "a finite number"),
        ("-b1 -1", b"", 2, "at least 0"),
        ("-b1 1 -ns 2.5", b"", 2, "whole number"),
        ("-b1 1 -t 1", b"", 2, "above the first output time"),
        ("-b1 1 -qs yes", b"", 2, "true, false"),
        ("-b1 1 -a ga", b"", 2, "hb-oga"),
        ("-b1 1 -e absent", b"", 1, "absent: no such file"),
        ("-b1 1 -e .", b"", 1, "folder"),
        ("-b1 1 -e g", b"", 1, "empty"),
        ("-b1 1 -e g", gzip.compress(b"1 2\n"), 1, "gunzip"),
        ("-b1 1 -e g", lzma.compress(b"1 2\n"), 1, "unxz"),
        ("-b1 1 -e g", "1 2\n".encode("utf-16"), 1, "iconv"),
        ("-b1 1 -e g", b"% bip unweighted\n1 1\n", 1, "pyhypersis convert"),
        ("-b1 1 -e g", b"1 2 0.5\n2 3 1\n", 1, "--columns node,node,weight"),
        ("-b1 1 -e g", b"a,b,NA\nb,c,d\n", 1, '--padding "NA"'),
        ("-b1 1 -e g", b"1 2 3 0.5\n2 3 1\n", 1, "--columns node,...,weight"),
        ("-b1 1 -e g", b"from,to,time\n1,2,20\n2,3,20\n", 1, "pyhypersis convert"),
        ("-b1 1 -e g --columns time,node,node", b"20 1 2\n20 2 3\n", 1, "pyhypersis convert"),
        ("-b1 1 -e g", b'{"incidences": [', 1, "g, line 1"),
        ("-b1 1 -e g", b'{"incidences": []}', 1, "no nodes"),
        ("-b1 1 -e g -in 3", b"1 2\n", 1, "number of nodes"),
        ("-b1 1 -e g -pb -9", b"1 2 3\n", 1, "beta at order 2"),
        ("-b1 1 -e g -o absent/x", b"1 2\n", 1, "cannot be written"),
        ("-b1 1 --degrees-file g --sizes-file g", b"2\nx\n", 1, "g, line 2"),
        ("-b1 1 --degrees-file g --sizes-file g", b"2 2\n", 1, "no hypergraph has"),
    ],
    ids=range(30),
)
def test_a_fault_gets_one_line_and_spoils_nothing(hypersis, words, content, status, message):
    Path("g").write_bytes(content)
    Path("output_results.dat").write_text("old")
    [line] = hypersis(words, status=status).stderr.splitlines()
    assert line.startswith("hypersis: error: ")
    assert message in line
    assert sorted(path.name for path in Path().iterdir()) == ["g", "output_results.dat"]
    assert Path("output_results.dat").read_text() == "old"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
@pytest.mark.parametrize(
    ("full", "lost"), [(FILES[0], FILES[:1]), (FILES[1], FILES[1:]), (FILES[2], FILES[1:]), ("g.txt", ["g.txt"])]
)
def test_a_full_disk_costs_only_its_own_output_and_keeps_the_state_files_in_step(hypersis, full, lost):
    words, names = "-b1 5 -t 3 -es true -rm true -vv false -o ./ --write-edges g.txt", [*FILES, "g.txt"]
    hypersis(words)
    expected = {name: Path(name).read_text() for name in names}
    for name in names:
        Path(name).write_text("old")
    Path(f"{full}.part").symlink_to("/dev/full")
    done = hypersis(words, status=1)
    assert {path.name for path in Path().iterdir()} == set(names)
    assert {name: Path(name).read_text() for name in names} == expected | dict.fromkeys(lost, "old")
    assert [name for name in names if f"{name}: " in done.stderr] == lost
    assert done.stdout == (expected[full] if full == FILES[0] else "")


def test_another_fpm_project_uses_the_library(fpm):
    printed = fpm("example/client", "run").splitlines()[-1]
    result = hs.simulate([[1, 2], [2, 3], [1, 3, 4]], hs.SIS.linear(2.0), [1, 2], runs=1000, seed=1)
    assert list(map(float, printed.split())) == pytest.approx(result.prevalence["mean"].tolist(), rel=1e-14)
