"""The calls and the local orders on which two fitted models differ."""

from functools import partial

import numpy as np
import pandas as pd

from .._hmm.solver import Solver
from .._inference.chromosome import Chromosome
from .._inference.joint import Joint
from .._linkage.two_point import LN10
from .._support.parallel import run_each
from ..calls import LETTERS
from ..mapping._order.windows import FLANK, Windows
from ..model import Model
from ..probabilities import posterior

_LEAST_LOD = 0.05  # nearer 0 than this, a model has no preference
_CLEAR_LOD = 3.0
_SWAP = np.array([[1, 0]])


def disagreements(exact: Joint, markov: Joint, jobs: int | None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Cells whose likeliest genotype differs, and neighbours that one model would swap and the other not."""
    pairs = list(zip(exact.chromosomes, markov.chromosomes, strict=True))
    task = partial(_on_chromosome, (exact.model, markov.model))
    calls, orders = zip(*run_each(task, pairs, jobs), strict=True)
    return pd.concat(calls, ignore_index=True), pd.concat(orders, ignore_index=True)


def _on_chromosome(
    models: tuple[Model, Model], pair: tuple[Chromosome, Chromosome]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    chromosome, letters = pair[0], np.array(LETTERS)
    exact, markov = (
        posterior(model, part).transpose(2, 0, 1) for model, part in zip(models, pair, strict=True)
    )
    # Where two genotypes are equally likely, rounding decides and nothing is at stake.
    margin = exact.max(axis=2) - np.take_along_axis(exact, markov.argmax(axis=2)[..., None], 2)[..., 0]
    rows, columns = np.nonzero(margin > 1e-9)
    calls = {"line": chromosome.lines[rows], "chr": chromosome.name, "marker": chromosome.markers[columns]}
    calls["observed"] = letters[chromosome.calls[rows, columns]]
    for name, values in (("exact", exact[rows, columns]), ("markov", markov[rows, columns])):
        calls |= {name: letters[1 + values.argmax(axis=1)], f"{name}_probability": values.max(axis=1)}
    firsts, lods = _disputed_swaps(models, pair)
    orders = {
        "chr": chromosome.name,
        "left": chromosome.markers[firsts],
        "right": chromosome.markers[firsts + 1],
    }
    return pd.DataFrame(calls), pd.DataFrame(orders | {"exact_lod": lods[0], "markov_lod": lods[1]})


def _disputed_swaps(
    models: tuple[Model, Model], pair: tuple[Chromosome, Chromosome]
) -> tuple[np.ndarray, np.ndarray]:
    """The first marker of each, and both models' LODs. The exact one hears only what is not clear."""
    firsts = np.arange(len(pair[0].markers) - 1)
    markov = pair[1].solver(models[1]).run(partial(_swap_lods, pair[1], firsts))
    morgans = np.pad(pair[1].cm, 1, "edge") / 100
    doubles = len(pair[1].lines) * (morgans[3:] - morgans[:-3]) ** 2  # on which the models differ
    firsts = firsts[(abs(markov) > _LEAST_LOD) & (abs(markov) < _CLEAR_LOD + doubles)]
    lods = np.array([pair[0].solver(models[0]).run(partial(_swap_lods, pair[0], firsts)), markov[firsts]])
    is_disputed = (lods.max(axis=0) > _LEAST_LOD) & (lods.min(axis=0) < -_LEAST_LOD)
    return firsts[is_disputed], lods[:, is_disputed]


def _swap_lods(chromosome: Chromosome, firsts: np.ndarray, solver: Solver) -> np.ndarray:
    """For exchanging each of those markers with the next."""
    if not firsts.size:
        return np.empty(0)
    windows = Windows(solver, *chromosome.sites, firsts, 2, FLANK)
    swapped = windows.rearranged(*windows.permuted(np.arange(len(firsts)), _SWAP), 0.01)
    return (swapped.loglik - windows.current().loglik) / LN10
