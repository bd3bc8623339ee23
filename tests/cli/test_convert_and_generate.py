import pytest

import pyhypersis as hs


@pytest.mark.parametrize("output", ["out.hif.json.gz", "out.csv --to bipartite", "out.tsv"])
def test_convert_keeps_the_hypergraph(cli, output):
    assert cli(f"convert g.txt {output}").status == 0
    assert list(hs.read(output.split()[0]).edges()) == list(hs.read("g.txt").edges())


def test_convert_prepares(cli):
    assert cli("convert g.txt out.txt --min-order 2 --max-order 2 --closure --largest-component").status == 0
    assert sorted(hs.read("out.txt").edges()) == [(1, 3), (1, 3, 4), (1, 4), (3, 4)]


def test_convert_refuses_before_it_reads(cli):
    assert "overwrite the input" in cli("convert g.txt g.txt").error()
    assert "does not tell a format" in cli("convert absent.txt out.pdf").error()


@pytest.mark.parametrize(
    ("words", "arguments"),
    [
        ("regular --n-nodes 20 --degree 3 --size 4", (20, 3, 4)),
        ("power-law --n-nodes 200 --degree-exponent 2.7 --order-exponent 3", (200, 2.7, 3)),
        ("from-distributions --n-nodes 30 --degrees 2=1,3=1 --sizes 2=1,3=2", (30, {2: 1, 3: 1}, {2: 1, 3: 2})),
        ("degrees-by-order --n-nodes 12 --degrees 1=2,2=1", (12, {1: 2, 2: 1})),
        ("hyperblob --n-nodes 10 --degree 3", (10, 3)),
        ("random-simplicial-complex --n-nodes 50 --mean-degrees 1=9,2=2", (50, {1: 9, 2: 2})),
        ("bipartite-configuration --degrees @degrees.txt --sizes 2,2,3", ([2, 2, 2, 1], [2, 2, 3])),
        ("links-and-triangles --degrees 1,1,1,1,1,1", ([1] * 6,)),
    ],
)
def test_generate_gives_what_python_gives(cli, folder, words, arguments):
    (folder / "degrees.txt").write_text("# degrees\r\n2\r\n2\r\n2\r\n1\r\n", encoding="utf-16")
    assert cli(f"generate {words} --seed 5 -o out.json").status == 0
    expected = getattr(hs.generators, words.split()[0].replace("-", "_"))(*arguments, seed=5)
    assert list(hs.read("out.json").edges()) == list(expected.edges())


def test_generate_reports_a_fresh_seed_and_impossible_requests(cli):
    assert "--seed" in cli("generate hyperblob --n-nodes 10 --degree 3 -o out.json").err
    assert "multiple of 2" in cli("generate hyperblob --n-nodes 9 --degree 3 -o out.json").error()
    assert "--n-nodes must be at least 3" in cli("generate hyperstar --n-nodes 1").error()


def test_commands_write_and_take_the_binary_form(cli, folder):
    assert cli("generate regular --n-nodes 30 --degree 2 --size 3 --seed 1 -o saved.zip").status == 0
    assert cli("convert saved.zip out.json").status == 0
    expected = list(hs.generators.regular(30, 2, 3, seed=1).edges())
    assert list(hs.load("saved.zip").edges()) == list(hs.read("out.json").edges()) == expected
    assert "--duplicates and --temporal apply" in cli("info saved.zip --delimiter ,").error()
