"""What a notebook shows of a hypergraph, a model and a result, and what `repr` does."""

import dataclasses
import math
import re
import tracemalloc
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pyhypersis as hs
from pyhypersis import SIR, SIRS, SIS, Contagion, DiscreteSIS, Model, Schedule, Transition
from pyhypersis._runs._series._log import Log

FILES = Path(__file__).parent / "files"
EDGES = [[1, 2], [2, 3], [1, 2, 4]]
MARKUP = "<b>&amp;"


class Page(HTMLParser):
    """As a browser reads it: the `text`, and the cells of the `rows`."""

    def __init__(self, thing):
        super().__init__()
        self.source, self.text, self.rows, self._open = thing._repr_html_(), "", [], []
        self.feed(self.source)
        assert not self._open

    def handle_starttag(self, tag, attrs):
        assert tag in ("div", "strong", "table", "tr", "td", "th")
        self._open.append(tag)
        if tag == "tr":
            self.rows.append([])

    def handle_endtag(self, tag):
        assert self._open.pop() == tag

    def handle_data(self, data):
        self.text += data + "\n"
        if "tr" in self._open:
            self.rows[-1].append(data)

    def __getitem__(self, name):
        [rest] = [row[1:] for row in self.rows if row[0] == name]
        return " | ".join(rest)


@pytest.mark.parametrize("graph", [hs.Hypergraph(EDGES), hs.generators.degrees_by_order(12, {1: 3, 3: 1}, seed=1)])
def test_a_hypergraph_shows_its_summary(graph):
    page = Page(graph)
    assert (page["hyperedges"], page["order"]) == (str(len(list(graph.edges()))), "size | n_edges | mean_degree")
    sizes = [len(edge) for edge in graph.edges()]
    for size in set(sizes):
        assert page[str(size - 1)] == f"{size} | {sizes.count(size)} | {size * sizes.count(size) / graph.n_nodes:g}"


def test_hyperedges_are_counted_across_blocks():
    page = Page(hs.Hypergraph([range(k, k + 2 + k % 2) for k in range(70_001)]))
    assert (page["1"].split(" | ")[1], page["2"].split(" | ")[1]) == ("35,001", "35,000")


def test_empty_and_temporal_hypergraphs():
    assert Page(hs.Hypergraph([])).rows == [["nodes", "0"], ["hyperedges", "0"]]
    assert Page(hs.TemporalHypergraph([]))["contacts"] == "0"
    page = Page(hs.TemporalHypergraph([(0, 1, list("ab")), (1, 3, list("abc"))], weights=[1, 2]).looped(24))
    assert (page["members of each"], page["time"]) == ("2 to 3", "repeated every 24")
    assert page["contacts"].startswith("2, with weights")


@pytest.mark.parametrize("grouped", [True, False])
def test_a_large_hypergraph_is_not_copied(grouped):
    if grouped:
        graph = hs.generators.regular(10**6, 2, 2, seed=1)
    else:
        graph = hs.Hypergraph._from_arrays(pd.RangeIndex(2 * 10**6), np.arange(10**6 + 1) * 2, np.arange(2 * 10**6))
    tracemalloc.start()
    page = Page(graph)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert page["hyperedges"] == "1,000,000"
    assert peak < (10**5 if grouped else 2 * 10**6)


@pytest.mark.parametrize(
    "make",
    [
        lambda: hs.Hypergraph([[f"{k}" * 1000 for k in range(size)] for size in range(2, 200)]),
        lambda: SIS(dict.fromkeys(range(1, 1000), 0.1)),
        lambda: Model(*(Contagion(f"{k}" * 500, "I", beta=1) for k in range(60))),
        lambda: Schedule({time: SIS(time) for time in range(1000)}),
        lambda: hs.simulate([range(size) for size in range(2, 99)], SIS.linear(0.01), t_max=1, n_times=5000, runs=9),
    ],
)
def test_it_is_short_whatever_the_size(make):
    page = Page(make())
    assert len(page.rows) < 16
    assert len(page.text) < 3000


def test_the_rows_that_are_left_out_are_counted():
    rows = Page(Schedule({time: SIS(time) for time in range(100)}, period=100)).rows
    assert [row[0] for row in rows[-8:]] == [*"012345", "... 93 more", "99"]


def test_the_text_of_users_stays_text(tmp_path):
    path = tmp_path / "<i>$x$.txt"
    hs.write([[MARKUP, "b"]], path)
    graph, model = hs.read(path), Model(Contagion("S", MARKUP, beta=1), Transition(MARKUP, "S", 1))
    result = hs.simulate(graph, model, [0])
    for thing in (graph, hs.TemporalHypergraph([(0, 1, [MARKUP, "b"])]), model, Schedule({0: model}), result):
        assert MARKUP in Page(thing).text
    assert "<i>$x$.txt" in Page(graph)["source"]
    assert Page(result)["source"] == Page(graph)["source"]
    assert rb"a\udcff\n" in Page(Model(Contagion("a\udcff\n", "I", beta=1))).source.encode()


def test_it_sets_no_colour_that_a_theme_could_hide():
    styles = ";".join(re.findall('style="(.*?)"', Page(hs.Hypergraph(EDGES)).source))
    assert set(re.findall(r"(?:color|background):([^;]*)", styles)) == {"inherit", "none"}


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (SIS(1), 'any other member in I (theta="any")'),
        (SIR(1, "all"), 'all its other members in I (theta="all")'),
        (SIRS(1, 3, waning=1), "at least 3 other members in I"),
        (SIS.linear(1), "theta is ceil(1 + 0.5 * (order - 1))"),
        (SIS(1, {1: 1, 2: "all"}), "theta is {1: 1, 2: 'all'}"),
        (DiscreteSIS(p_infect=0.1, p_recover=0.1), 'theta="all"'),
        (Model(Contagion("S", "I", by=["I", "R"], beta=1), Transition("I", "R", duration=2)), "member in I or R"),
        (SIS.power_law(0.5, 2), "0.5 * infected ** 2 if infected >= 1 else 0 | in each hyperedge, by its size"),
        (SIS.from_node_rates(max), "<function max> | by the node's neighbours"),
    ],
)
def test_a_model_says_when_a_hyperedge_infects(model, words):
    assert words in Page(model)["S → I"]


@pytest.mark.parametrize(
    "code",
    [
        "SIS(beta=0.1, theta='any', alpha=1.0)",
        "SEIR(beta={1: 0.1, 2: 0.3}, theta=2, alpha=0.5, weighted=True, incubation=2.0)",
        "SIRS(beta=0.1, theta='all', alpha=1.0, waning=0.0)",
        "DiscreteSIR(p_infect=0.1, p_recover=0.2, theta='all')",
        "Contagion('S', 'I', by='I', beta=0.1, theta='any')",
    ],
)
def test_a_repr_is_the_call_with_its_threshold(code):
    assert repr(eval("hs." + code)) == code


def test_the_default_threshold_prints_by_name_and_equals_that():
    assert (repr(SIS(0.1)), SIS(0.1)) == ("SIS(beta=0.1, theta='any', alpha=1.0)", SIS(0.1, "any"))
    assert SIS(0.1) != SIS(0.1, "all")


def test_a_model_with_a_function_prints_no_threshold():
    assert repr(SIR.from_rate(lambda size, infected: 1)) == "SIR.from_rate(rate=<function lambda>, alpha=1.0)"
    assert repr(SIS.from_node_rates(max, 2)) == "SIS.from_node_rates(infection=<function max>, recovery=2.0)"


@pytest.mark.parametrize(
    ("theta", "words"), [(1, "any: "), ("all", "all: "), ({1: 1, 2: 2, 3: 2}, "needed: {1: 1, 2: 2, 3: 2} by order")]
)
def test_a_simulation_shows_its_threshold_and_its_first_and_last_times(theta, words):
    result = hs.simulate([*EDGES, [1, 2, 3, 4]], SIS(2, theta), t_max=7, initial=0.5, runs=50, seed=123456)
    page = Page(result)
    assert words in page["threshold"]
    assert (page["runs"], page["0"]) == ("50, from the seed 123456", "0.5 | 0 | 1")
    assert list(map(float, page["7"].split("|"))) == pytest.approx(
        result.prevalence.loc[7, ["mean", "sem", "survival"]].tolist(), rel=1e-3
    )


def test_a_log_of_infections_stays_packed():
    result = hs.simulate(EDGES, Schedule({0: SIR(1), 1: SIR(2)}), t_max=1, record_infections=True)
    assert Page(result)["recorded"] == "infections"
    assert isinstance(vars(result)["infections"], Log)


@pytest.mark.parametrize(
    ("name", "fact", "start"),
    [
        ("simulation-1", "hypergraph", "3 nodes, 2 hyperedges"),
        ("simulation-2", "compartments", "S, E, I, R"),
        ("adaptive-1", "time", "prevalence | sem | survival | mean_degree"),
        ("quasistationary-1", "method", "history, with t_relax = 50 and t_average = 500"),
        ("critical-seed-2", "critical seed", "0.5 ± 0 of the nodes"),
        ("lifetime-2", "goal", "a prevalence of 0"),
        ("hypergraph-grouped-1", "source", "degrees_by_order, seed 1"),
        ("hypergraph-temporal-1", "contacts", "2"),
    ],
)
def test_files_of_earlier_releases_are_shown(name, fact, start):
    thing = hs.load(FILES / f"{name}.zip")
    assert Page(thing).text.startswith(type(thing).__name__)
    assert Page(thing)[fact].startswith(start)


def test_doubts_are_shown():
    names = ("quasistationary-1", "critical-seed-2", "lifetime-2")
    state, seeds, life = (hs.load(FILES / f"{name}.zip") for name in names)

    def text(result, **changes):
        return Page(dataclasses.replace(result, **changes)).text

    assert ("drifts" in text(state, drifting=True), "drifts" in text(state, drifting=False)) == (True, False)
    assert ("too low" in text(seeds, success=0.5), "too low" in text(seeds)) == (True, False)
    assert "none was found" in text(seeds, success=0.0, mean=math.nan)
    assert "10^400.00" in text(life, mean=math.inf, log10=400.0)
    assert {"unknown", "Note: no budget."} <= set(text(life, mean=math.nan, reason="no budget").splitlines())


def test_each_mean_degree_says_what_it_counts():
    graph, moves = hs.generators.regular(20, degree=2, size=5, seed=1), hs.Rewiring(0)
    result = hs.simulate(graph, SIS(1), [0], rewiring=moves)
    table = hs.sweep(graph, SIS, [1], t_relax=0, t_average=1, rewiring=moves, seed=1)
    assert (graph.summary()["mean_degree"][4], result.mean_degree["mean"][0], table["mean_degree"][0]) == (2, 8, 8)
    contacts, old = hs.TemporalHypergraph([(0, 1, [1, 2])]), hs.load(FILES / "adaptive-1.zip")
    for text in (Page(graph).text, *(each.summary()["mean_degree"].attrs["description"] for each in (graph, contacts))):
        assert "mean_degree counts the hyperedges" in text
    for text in (
        Page(result).text,
        *(each.attrs["description"] for each in (result.mean_degree, old.mean_degree, table)),
    ):
        assert "mean_degree counts the neighbours" in text
