"""The pictures on a map's page."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from .._inference.prepare import Prepared
from ..calls import A
from ..cross import Cross, chromosome_columns, file_base_pairs, take
from ..plots.genotypes import plot_genotypes
from ..plots.maps import plot_map, plot_physical_map, plot_recombination
from ..probabilities import probabilities_of
from .page import embedded, picture

WIDTH = 11  # inches
_ACROSS, _SHOWN_LINES, _SHOWN_DOUBTFUL = 5, 36, 6


def map_pictures(cross: Cross) -> dict[str, str | None]:
    return {
        "map": picture(partial(plot_map, cross), 4.5, WIDTH),
        "physical": _physical(cross),
        "linkage": picture(partial(plot_recombination, cross), 8.5, WIDTH),
    }


def _physical(cross: Cross) -> str | None:
    bp = file_base_pairs(cross)
    names = [name for name, columns in chromosome_columns(cross).items() if not np.isnan(bp[columns]).all()]
    if not names:
        return None
    across = max(min(len(names), _ACROSS), 2)
    down = -(-len(names) // across)
    figure = Figure(
        figsize=(WIDTH, 0.85 * down * WIDTH / across if across > 3 else 3.5), layout="constrained"
    )
    for index, name in enumerate(names):
        plot_physical_map(cross, chr=name, ax=figure.add_subplot(down, across, index + 1))
    return embedded(figure)


def genotype_pictures(ready: Prepared, imputed: Cross | None) -> dict[str, str]:
    """The chromosome with most markers, in a few doubtful lines and an even sample of the rest."""
    name = ready.cross.markers["chr"].mode().iloc[0]
    before = ready.cross.subset(chr=name)
    if imputed is None:
        values = probabilities_of(replace(ready, cross=before, progress=False), 0, 0).values
        after = before.replace(calls=A + values.argmax(axis=2))
    else:
        after = imputed.subset(markers=before.markers.index)
    doubtful = np.flatnonzero([] if ready.learned is None else ~ready.learned.lines["trusted"])[
        :_SHOWN_DOUBTFUL
    ]
    rows = np.union1d(
        doubtful, np.linspace(0, len(before.lines) - 1, _SHOWN_LINES - len(doubtful)).astype(int)
    )
    return {
        when: picture(partial(plot_genotypes, take(shown, rows=rows)), 5.5)
        for when, shown in (("before", ready.as_coded(before)), ("after", after))
    }
