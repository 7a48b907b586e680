import io

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from support import INBRED, cross_of, with_map

from ril_exact import InputError, plot_map, plot_recombination, simulate


def drawn(plot, cross):
    figure = Figure()
    ax = plot(cross, ax=figure.subplots())
    figure.savefig(io.BytesIO(), format="png")
    return ax


@pytest.mark.parametrize("plot", [plot_map, plot_recombination])
def test_names_stay_text(plot):
    names = ["$a_", "$a_$", r"$\b$"]
    ax = drawn(plot, cross_of(["AAB", "BBA"], [0, 0, 0], names))
    assert [label.get_text() for label in ax.get_xticklabels()] == names


def test_the_map_has_a_tick_at_each_position():
    cross = cross_of(["AAB"], [0, 7, 30])
    ticks = drawn(plot_map, cross).collections[1].get_segments()
    assert [tick[0, 1] for tick in ticks] == [0, 7, 30]
    with pytest.raises(InputError, match="no cM position"):
        drawn(plot_map, with_map(cross, np.nan))


def test_the_image_shows_the_share_of_recombinants():
    cross = simulate(INBRED, lines=400, markers=4, chromosomes=2, seed=0).cross
    shares = (cross.calls[:, :, None] != cross.calls[:, None]).mean(axis=0)
    assert_allclose(drawn(plot_recombination, cross).images[0].get_array(), shares, atol=0.5 / 400)


def test_many_markers_are_thinned():
    cross = simulate(INBRED, lines=5, markers=1500, chromosomes=2, seed=0).cross
    assert plot_recombination(cross, ax=Figure().subplots()).images[0].get_array().shape == (1000, 1000)
