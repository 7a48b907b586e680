"""The pictures on a map's page."""

from dataclasses import replace
from functools import partial

import numpy as np

from .._inference.prepare import Prepared
from ..calls import A
from ..cross import Cross, take
from ..plots.genotypes import plot_genotypes
from ..plots.maps import physical_maps, plot_map, plot_recombination
from ..probabilities import probabilities_of
from .page import embedded, picture

WIDTH = 11  # inches
_SHOWN_LINES, _SHOWN_DOUBTFUL = 36, 6


def map_pictures(cross: Cross) -> dict[str, str | None]:
    physical = physical_maps(cross, WIDTH, least_across=2)
    return {
        "map": picture(partial(plot_map, cross), 4.5, WIDTH),
        "physical": None if physical is None else embedded(physical),
        "linkage": picture(partial(plot_recombination, cross), 8.5, WIDTH),
    }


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
