"""What every plot shares: its keywords, the names of its axes, and its legend."""

import functools

import numpy as np
import pytest
from matplotlib import colors, pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import pyhypersis as hs
from pyhypersis.theory import GAME, MMCA, HyperdegreeMeanField, MeanField

GRAPH = hs.generators.regular(60, 4, 3, seed=1)
WINDOW = {"t_relax": 5, "t_average": 5, "seed": 1}


def sweep(model=hs.SIS, **options):
    return hs.sweep(GRAPH, model, [0.3, 0.4, 0.6], **(WINDOW | options))


@functools.cache
def plots():
    """Each as a function of the axes and the keywords."""
    outbreak = hs.simulate(GRAPH, hs.SIR(0.5), t_max=5, initial=0.1, runs=5, seed=1)
    state = hs.quasistationary(GRAPH, hs.SIS(0.5), t_relax=20, t_average=200, activity=True, seed=1)
    life = hs.lifetime([range(30)], hs.SIS.from_rate(lambda n, i: 3 * i / n), rtol=0.5, seed=1)
    seeding = {"t_max": 5, "reach": 0.3, "runs": 5, "seed": 1}
    seeds = hs.critical_seed(GRAPH, hs.SIS(1), **seeding)
    degrees = HyperdegreeMeanField({5: 1}, {1: 0.1, 2: 0.1})
    subjects = {
        "activity": state,
        "compartments": outbreak,
        "distribution": state,
        "landscape": life,
        "phase_diagram": sweep(),
        "phases": degrees.phase_diagram([0.1, 0.3], [0, 1]),
        "seed_success": seeds,
        "susceptibility": sweep(),
        "theory": degrees.branch(),
        "time_series": outbreak,
        "unstable_branch": hs.unstable_branch(GRAPH, hs.SIS, [1, 2], **seeding),
    }
    found = {name: functools.partial(getattr(hs.plot, name), subject) for name, subject in subjects.items()}
    found |= {type(result).__name__: result.plot for result in (outbreak, state, life, seeds)}
    for solver in (MeanField, HyperdegreeMeanField, GAME, MMCA):
        model = (lambda p: hs.DiscreteSIS(p_infect=p, p_recover=0.1, theta=1)) if solver is MMCA else hs.SIS
        found[solver.__name__] = functools.partial(solver.plot_curve, GRAPH, model, [0.3, 0.35], initial=1)
    return found


RESULTS = [name for name in hs.__all__ if name.endswith("Result")]
PLOTS = [*hs.plot.__all__, *RESULTS, "MeanField", "HyperdegreeMeanField", "GAME", "MMCA"]


def pixels(ax):
    (canvas := FigureCanvasAgg(ax.figure)).draw()
    return np.array(canvas.buffer_rgba())[..., :3].astype(int)


def pixels_under_the_legend(ax):
    """How many are not white, once the legend is hidden. This asks nothing of the code that placed it."""
    pixels(ax)
    ax.figure.set_layout_engine("none")
    left, bottom, right, top = ax.get_legend().get_window_extent().extents.round().astype(int)
    assert 0 <= left < right <= ax.figure.bbox.width
    ax.get_legend().set_visible(False)
    return (pixels(ax)[::-1][bottom + 2 : top - 2, left + 2 : right - 2] < 250).any(axis=2).sum()


def names(ax):
    return [text.get_text() for text in ax.get_legend().texts]


@pytest.mark.parametrize("name", PLOTS)
def test_every_plot_takes_the_same_keywords(name, ax):
    frame = {"xlabel": "across", "ylabel": "up", "title": "above"}
    assert plots()[name](ax, label="mine", color="magenta", xlim=(0, 77), alpha=1, **frame) is ax
    assert {key: getattr(ax, f"get_{key}")() for key in frame} == frame
    assert ax.get_xlim() == (0, 77)
    assert any(text.startswith("mine") for text in names(ax))
    red, green, blue = pixels(ax).transpose(2, 0, 1)
    assert (red - green > 100).any()
    assert np.abs(red - blue).max() <= 1  # nothing has another colour
    ax.clear()
    assert plots()[name](ax, label="mine", legend=False).get_legend() is None


@pytest.mark.parametrize("name", PLOTS)
def test_with_a_label_alone_the_axes_have_names_and_the_legend_covers_nothing(name, ax):
    plots()[name](ax, label="a name of some length")
    assert {ax.get_xlabel(), ax.get_ylabel()}.isdisjoint({"", "value"})
    assert pixels_under_the_legend(ax) == 0


@pytest.mark.parametrize("name", PLOTS)
def test_an_unknown_keyword_is_named_before_anything_is_drawn(name):
    before = pyplot.get_fignums()
    with pytest.raises(hs.HypersisError, match=r"no keyword 'colour'\. Did you mean 'color'"):
        plots()[name](colour="red")
    assert pyplot.get_fignums() == before


@pytest.mark.parametrize(("layout", "fixed"), [("constrained", {}), ("constrained", {"ylim": (0, 1)}), (None, {})])
@pytest.mark.parametrize("n_names", [2, 12])
def test_a_legend_finds_room_on_crowded_axes(layout, fixed, n_names):
    ax = Figure(layout=layout).subplots()
    ax.plot(np.linspace(0.3, 0.6, 400), np.random.default_rng(1).random(400))
    for number in range(n_names):
        hs.plot.phase_diagram(sweep(), ax, label=f"sweep {number}", **fixed)
    assert len(names(ax)) == n_names
    assert pixels_under_the_legend(ax) == 0


def test_a_legend_goes_where_it_is_told_even_over_the_data(ax):
    ax.plot(np.linspace(0.3, 0.6, 400), np.random.default_rng(1).random(400))
    assert pixels_under_the_legend(hs.plot.phase_diagram(sweep(), ax, label="mine", legend="center")) > 0
    with pytest.raises(hs.HypersisError, match="legend must be"):
        hs.plot.phase_diagram(sweep(), ax, legend="top")


def test_a_theory_over_five_sweeps_is_named_once(ax):
    for alpha in (0.6, 0.7, 0.8, 0.9, 1):
        model = functools.partial(hs.SIS, alpha=alpha)
        hs.plot.phase_diagram(sweep(model), ax, label=f"alpha {alpha}")
        MeanField.plot_curve(GRAPH, model, [0.3, 0.6], ax, initial=1)
    assert names(ax).count("MeanField") == 1
    joined = [line for line in ax.lines if line.get_linestyle() != "None"]
    assert [colors.to_hex(line.get_color()) for line in joined] == ["#000000"] * 5


def test_scales_of_game_are_told_apart(ax):
    for scale in (1, 2):
        GAME.plot_curve(GRAPH, hs.SIS, [0.3, 0.4], ax, initial=1, scale=scale)
    assert names(ax) == ["GAME, scale 1", "GAME, scale 2"]
    assert ax.lines[0].get_color() != ax.lines[1].get_color()


@pytest.mark.parametrize(
    ("options", "label"),
    [
        ({}, r"$\beta$"),
        ({"model": hs.SIS.linear}, r"$\beta_{1}$"),
        ({"model": lambda rate_of_links: hs.SIS(rate_of_links)}, "rate of links"),
        ({"model": lambda *values: hs.SIS(*values)}, "parameter"),
        ({"model": lambda _: hs.SIS(0.5), "rewiring": hs.Rewiring}, "rate"),
    ],
)
def test_the_axis_is_named_after_the_argument_also_once_saved(options, label, ax, tmp_path):
    hs.save(sweep(**options), tmp_path / "sweep.zip")
    table = hs.load(tmp_path / "sweep.zip")
    assert hs.plot.phase_diagram(table, ax).get_xlabel() == label
    assert hs.plot.phase_diagram(table, ax, xlabel="value").get_xlabel() == "value"


def test_dashed_lines_on_one_spot_stay_dashed(ax):
    for low in np.linspace(0, 0.02, 9):
        hs.plot.theory(MeanField({1: 1}).branch(low=2 + low, high=3), ax, color="black")
    image, (x0, y), (x1, _) = pixels(ax)[::-1], *ax.transData.transform([(2.1, 0), (2.9, 0)]).astype(int)
    assert 0.2 < (image[y - 1 : y + 2, x0:x1, 0].min(axis=0) > 128).mean() < 0.5


def test_a_legend_of_the_users_own_stays_and_our_labels_follow_the_plot(ax):
    hs.plot.susceptibility(sweep(), ax, label="first")
    own = ax.legend(title="mine", loc="lower right")
    assert hs.plot.phase_diagram(sweep(), ax).get_legend() is own
    assert ax.get_ylabel() == "prevalence"
    hs.plot.phase_diagram(sweep(), ax, label="second")
    assert (ax.get_legend().get_title().get_text(), names(ax)) == ("mine", ["first", "second"])


@pytest.mark.parametrize("layout", ["constrained", "tight"])
@pytest.mark.parametrize(("size", "n_panels"), [((3.4, 2.6), 1), ((7, 2.3), 3)])
def test_at_a_journals_size_the_axes_keep_their_width(size, n_panels, layout):
    axes = (figure := Figure(size, layout=layout)).subplots(1, n_panels, squeeze=False)[0]
    for ax in axes:
        hs.plot.phase_diagram(sweep(initial=(0.1, 1.0)), ax)
        for solver in (MeanField, HyperdegreeMeanField):
            solver.plot_curve(GRAPH, hs.SIS, [0.3, 0.6], ax, initial=1)
    assert pixels_under_the_legend(axes[-1]) == 0
    assert sum(ax.bbox.width for ax in axes) > 0.65 * figure.bbox.width


def test_room_for_a_legend_is_given_back(ax):
    ax.plot(np.linspace(0.3, 0.6, 400), np.random.default_rng(1).random(400))
    assert hs.plot.phase_diagram(sweep(initial=(0.1, 0.5, 1.0)), ax).get_ylim()[1] > 1.1
    assert hs.plot.phase_diagram(sweep(), ax, legend=False).get_ylim()[1] < 1.06


def test_the_legend_of_phases_follows_a_colour_map(ax):
    keys = plots()["phases"](ax, cmap="viridis").get_legend().legend_handles
    [mesh] = ax.collections
    pixels(ax)
    assert {colors.to_hex(key.get_facecolor()) for key in keys} == set(map(colors.to_hex, mesh.get_facecolor()))


def test_the_legends_of_twin_axes_keep_apart(ax):
    first = hs.plot.phase_diagram(sweep(), ax, label="prevalence").get_legend()
    second = hs.plot.phase_diagram(sweep(), ax.twinx(), label="the same").get_legend()
    pixels(ax)
    assert not first.get_window_extent().overlaps(second.get_window_extent())


def test_a_short_logarithmic_axis_has_plain_labels(ax):
    hs.plot.phase_diagram(hs.sweep(GRAPH, hs.SIS, np.geomspace(0.1, 2, 4), **WINDOW), ax)
    pixels(ax)
    assert ax.get_xscale() == "log"
    assert {"0.1", "0.2", "0.5", "1", "2"} <= {label.get_text() for label in ax.get_xticklabels()}
    assert not any(label.get_text() for label in ax.get_xticklabels(minor=True))
