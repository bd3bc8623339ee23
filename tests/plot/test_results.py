import io

import numpy as np
import pytest

import pyhypersis as hs

GRAPH = hs.Hypergraph([["$\\nope{$", "b"], ["b", "$5 or $6", "d"]])


def drawn_text(ax):
    """What the picture says, once matplotlib has parsed it."""
    import matplotlib

    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture := io.StringIO(), format="svg")
    return picture.getvalue()


@pytest.mark.parametrize(
    ("draw", "column"), [(hs.plot.phase_diagram, "mean"), (hs.plot.susceptibility, "susceptibility")]
)
def test_each_branch_is_drawn_in_rising_order_and_named(draw, column, ax):
    options = {"initial": (1, ["$\\nope{$"]), "t_relax": 0, "t_average": 1, "seed": 1}
    table = hs.sweep(GRAPH, hs.SIS, [3, 1, 2], runs=1, **options)  # several could part ways, which is drawn otherwise
    assert draw(table, ax, xlabel="beta", lw=2) is ax
    np.testing.assert_array_equal(
        [line.get_ydata() for line in ax.lines], table[column].to_numpy()[[[1, 2, 0], [4, 5, 3]]]
    )
    assert ">from 100% infected<" in drawn_text(ax)
    assert ">from $\\nope{$<" in drawn_text(ax)


def test_the_distribution_and_the_activity(ax):
    state = hs.quasistationary(GRAPH, hs.SIS(2), t_relax=50, t_average=500, activity=True, seed=1)
    x, y = state.plot(ax).lines[0].get_data()
    assert np.trapezoid(y, x) == pytest.approx(1)
    ax.clear()
    hs.plot.activity(state, ax)
    assert [bar.get_width() for bar in ax.patches] == sorted(state.activity, reverse=True)
    assert ">$5 or $6<" in drawn_text(ax)


def test_what_cannot_be_drawn_is_refused(ax):
    state = hs.quasistationary(GRAPH, hs.SIS(2), t_relax=50, t_average=500, seed=1)
    with pytest.raises(hs.HypersisError, match="activity=True"):
        hs.plot.activity(state, ax)
    with pytest.raises(hs.HypersisError, match="table of a sweep"):
        hs.plot.phase_diagram(state, ax)
