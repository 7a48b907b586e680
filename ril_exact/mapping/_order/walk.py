"""A random walk among likely maps."""

import numpy as np

from ..._hmm.solver import Solver
from ..._inference.smoothing import WIDEST_GAP, step_factors
from .arrangement import Arrangement
from .reinsertion import scan

_NARROWEST = 1e-5  # Morgans


def walked(
    solver: Solver, start: Arrangement, units: np.ndarray, rng: np.random.Generator
) -> tuple[Arrangement, np.ndarray]:
    """With new places drawn for these units, given the others. Also gives their expected ranks among all."""
    found, ordered = scan(solver, start, units, nearby=True), np.sort(start.places)
    ranks = (np.searchsorted(ordered, found.sites) + np.searchsorted(ordered, found.sites, "right")) / 2
    moved = start.moved(units, found.drawn(rng))
    # One step of EM. Units between which next to nothing is left become a bin.
    exposure = solver.n_lines * solver.scheme.crossovers_per_morgan
    gaps = moved.gaps * step_factors(solver.slopes(moved.columns, moved.gaps).gradient, exposure)
    gaps = np.minimum(gaps, WIDEST_GAP) * (gaps > _NARROWEST)
    return moved.reordered(np.arange(len(moved.bins)), gaps), (found.probabilities * ranks[found.trials]).sum(
        axis=1
    )
