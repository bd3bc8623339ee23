"""Random tables as the field has them, each with the hyperedges that it means; and what `read` makes of them."""

import ast
import datetime
import itertools
import re
import warnings
from collections import defaultdict

import networkx as nx
import numpy as np
import pandas as pd

import pyhypersis as hs

OPTION = r"""\w+=(?:\[[^\]]*\]|"[^"]*"|-?\w+)"""
LETTERS = str.maketrans("0123456789", "abcdefghij")


def lines(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


def as_sets(edges):
    """Without the order, the type of the labels, and what cleaning drops."""
    return sorted(edge for edge in (sorted(set(map(str, edge))) for edge in edges) if len(edge) > 1)


def hyperedges(rng, n_nodes, n_edges, sizes, hubs=False):
    chances = 1 / np.arange(1, n_nodes + 1) ** (0.8 * hubs)
    drawn = rng.choice(n_nodes, (n_edges, 4 * max(sizes)), p=chances / chances.sum()).tolist()
    return [list(dict.fromkeys(row))[:size] for row, size in zip(drawn, rng.choice(sizes, n_edges), strict=True)]


def ordinary(rng):
    """Edge lists of every size, order and style of label, by what sets them apart."""
    shapes = itertools.product(
        [(2,), (3,), (5,), (2, 2, 2, 3), (3, 4, 5, 9)], [20, 300, 5000], [8, 50, 600], [False, True]
    )
    for sizes, n_nodes, n_edges, hubs in shapes:
        edges = hyperedges(rng, n_nodes, n_edges, sizes, hubs)
        orders = {
            "drawn": edges,
            "rows sorted": sorted(edges),
            "all sorted": sorted(map(sorted, edges)),
            "falling": sorted((sorted(edge, reverse=True) for edge in edges), key=max),
        }
        label = ["{}", "{}", "n{}", "Ana-{}x"][rng.integers(4)]
        first = int(rng.choice([0, 1, 1000]))
        for order, rows in orders.items():
            yield (
                (sizes, n_nodes, n_edges, hubs, order, label),
                [[label.format(v + first) for v in row] for row in rows],
            )
    seed = int(rng.integers(1000))
    for graph in (
        nx.barabasi_albert_graph(300, 2, seed),
        nx.watts_strogatz_graph(200, 4, 0.1, seed),
        nx.gnm_random_graph(100, 400, seed, directed=True),
        nx.random_labeled_tree(100, seed=seed),
        nx.balanced_tree(2, 6),
        nx.star_graph(50),
        nx.karate_club_graph(),
        nx.les_miserables_graph(),
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10)),
    ):
        yield str(graph), list(graph.edges())
        yield f"cliques of {graph}", list(nx.find_cliques(graph.to_undirected()))


def _cliques(contacts):
    moments = defaultdict(nx.Graph)
    for time, one, other in contacts:
        moments[time].add_edge(one, other)
    return [clique for graph in moments.values() for clique in nx.find_cliques(graph)]


def lookalikes(rng, n_nodes, n_rows):
    """By kind: a text that is no plain edge list, and what it means."""

    def named(edges, form):
        return [[form.format(v + 1) for v in edge] for edge in edges]

    def beside(rows, *columns):
        return [[*row, *cells] for row, *cells in zip(rows, *columns, strict=True)]

    links = [[v + 1 for v in edge] for edge in hyperedges(rng, n_nodes, n_rows, [2])]
    triples = named(hyperedges(rng, n_nodes, n_rows, [3]), "{}")
    groups = named(hyperedges(rng, n_nodes, n_rows, [2, 3, 4, 6]), "{}")
    people, ones = named(links, "p{}"), rng.integers(0, 2, n_rows)
    days = [datetime.date(2021, 3, 1) + datetime.timedelta(int(day)) for day in np.sort(rng.integers(0, 30, n_rows))]
    columns = {
        "constant weights": [1] * n_rows,
        "ratings": rng.integers(1, 6, n_rows),
        "counts": rng.geometric(0.4, n_rows),
        "fractions": rng.random(n_rows).round(3) + 0.001,
        "floats": rng.integers(1, 4, n_rows).astype(float),
        "signs": rng.choice([-1, 1], n_rows),
        "keywords": rng.choice(["friend", "foe"], n_rows),
        "distances": rng.integers(1, 50 * n_nodes, n_rows),
        "years": rng.integers(2001, 2006, n_rows),
        "timestamps": rng.integers(16 * 10**8, 17 * 10**8, n_rows),
        "dates": days,
        "local dates": [f"{day:%d/%m/%Y}" for day in days],
    }
    for name, column in columns.items():
        yield name, lines(beside(links, column)), links
        yield f"{name} beside names", lines(beside(people, column), ","), people
        yield f"{name} from pandas", pd.DataFrame(beside(links, column)).to_csv(), links
        yield f"{name} under a header", lines([["V1", "V2", "V3"], *beside(links, column)], "\t"), links
    yield "links from pandas", pd.DataFrame(sorted(links, reverse=True)).to_csv(index=False), links
    yield "weights of 0", lines(beside(links, ones)), list(itertools.compress(links, ones))
    yield "weighted triples", lines(beside(triples, columns["counts"])), triples
    yield "weighted groups", lines(beside(groups, columns["fractions"])), groups
    yield "counted groups", lines(beside(groups, columns["counts"])), groups
    yield "weights and times", lines(beside(links, columns["ratings"], columns["timestamps"])), links
    yield "named groups", lines([f"team{k}", *group] for k, group in enumerate(groups)), groups
    yield "numbered groups", lines([k, *group] for k, group in enumerate(groups, 1)), groups
    yield "counts on top", lines([[n_nodes, n_rows], *links]), links
    yield "markers", lines([*links, [1, -1], [2, -1], [3, -2]]), links
    for pad in (0, -1, "NA"):
        yield f"padded with {pad}", lines([*group, *[pad] * (6 - len(group))] for group in groups), groups

    times = 20 * np.cumsum(rng.random(n_rows) < 0.7) + 28800
    met = _cliques((time, *link) for time, link in zip(times, links, strict=True))
    moments = [datetime.datetime(2021, 3, 1) + datetime.timedelta(seconds=int(time)) for time in times]
    yield "time first", lines([time, *link] for time, link in zip(times, links, strict=True)), met
    yield "time last", lines(beside(links, times)), met
    yield "time between", lines([one, time, other] for time, (one, other) in zip(times, links, strict=True)), met
    yield "dated contacts", lines([["from", "to", "date"], *beside(links, moments)], ","), met
    yield "date and time", lines(beside(links, moments)), met

    clubs = [[f"p{node}" for node in group] for group in groups]
    memberships = [(node, k) for k, group in enumerate(groups, 1) for node in group]
    yield "two-mode", lines((f"p{node}", f"g{k}") for node, k in memberships), clubs
    yield "two kinds", lines((node, f"C{k:04}") for node, k in memberships), groups
    words = [(f"p{node}", f"g{k}") for node, k in memberships]
    yield (
        "header of words",
        lines([("hero", "comic"), *words]).translate(LETTERS),
        [" ".join(club).translate(LETTERS).split() for club in clubs],
    )
    yield (
        "header with a time",
        lines([("date", "caller", "callee"), *((t, *link) for t, link in zip(times, links, strict=True))]),
        met,
    )
    yield "from R", lines([('"V1"', '"V2"'), *((f'"{k}"', *link) for k, link in enumerate(links, 1))]), links
    yield "unknown header", lines([("movie", "star"), *((f"m{k}", node) for node, k in memberships)], ","), groups

    frame = pd.DataFrame([dict(enumerate(map(int, group))) for group in groups])
    yield "pandas", frame.to_csv(index=False), groups
    yield "pandas with index", frame.to_csv(), groups
    yield "pandas, bare", frame.to_csv(index=False, header=False), groups
    yield "pandas with names", pd.DataFrame([dict(enumerate(club)) for club in clubs]).to_csv(index=False), clubs
    for name, join in {"semicolons": "; ".join, "bars": "|".join, "commas": ",".join, "printed lists": str}.items():
        table = pd.DataFrame({"title": [f"On {k}" for k in range(n_rows)], "cast": list(map(join, groups))})
        yield f"lists with {name}", table.to_csv(index=False), groups
        yield f"lists with {name}, in a wide table", table.assign(year=columns["years"]).to_csv(), groups

    few = groups[:12]
    ticks = pd.DataFrame({f"club {k}": {f"p{v}": 1 for v in group} for k, group in enumerate(few)})
    meant = [[f"p{v}" for v in group] for group in few]
    yield "ones and gaps", ticks.to_csv(), meant
    yield "zeros and ones", ticks.fillna(0).astype(int).to_csv(index_label="name"), meant
    yield "crosses", ticks.map(lambda tick: "x" * (tick == 1)).to_csv(sep=";"), meant
    yield "true and false", ticks.notna().to_csv(sep="\t"), meant
    yield "groups in rows", ticks.fillna(0).T.to_csv(), meant
    bare = [np.flatnonzero(column) for column in ticks.notna().to_numpy().T]
    yield "bare matrix", lines([f"{tick:.18e}" for tick in row] for row in ticks.fillna(0).to_numpy()), bare


def attempt(read, text, **options):
    """The hyperedges, or None if it is refused; and all that was said but for the cleaning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            edges, said = as_sets(read(text, **options).edges()), []
        except hs.HypersisError as error:
            edges, said = None, [str(error)]
    said += [str(each.message) for each in caught]
    return edges, [each for each in said if not re.search(r"\d+ (duplicate|singleton|empty|hyperedges? with)", each)]


def suggestions(messages):
    for found in re.findall(rf"{OPTION}(?:, {OPTION})*", " ".join(messages)):
        yield {each.arg: ast.literal_eval(each.value) for each in ast.parse(f"f({found})", mode="eval").body.keywords}


def outcome(read, text, meant):
    edges, said = attempt(read, text)
    if edges == as_sets(meant):
        return "right"
    if not said:
        return "silently wrong"
    settled = any(attempt(read, text, **options)[0] == as_sets(meant) for options in suggestions(said))
    return "settled" if settled else f"no way out: {said}"
