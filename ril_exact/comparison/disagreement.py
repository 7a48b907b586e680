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
    lods = np.array(
        [part.solver(model).run(partial(_swap_lods, part)) for model, part in zip(models, pair, strict=True)]
    )
    (firsts,) = np.nonzero((lods.max(axis=0) > _LEAST_LOD) & (lods.min(axis=0) < -_LEAST_LOD))
    orders = {
        "chr": chromosome.name,
        "left": chromosome.markers[firsts],
        "right": chromosome.markers[firsts + 1],
    }
    return pd.DataFrame(calls), pd.DataFrame(
        orders | {"exact_lod": lods[0, firsts], "markov_lod": lods[1, firsts]}
    )


def _swap_lods(chromosome: Chromosome, solver: Solver) -> np.ndarray:
    """For exchanging each marker with the next."""
    firsts = np.arange(len(chromosome.markers) - 1)
    if not firsts.size:
        return np.empty(0)
    windows = Windows(solver, *chromosome.sites, firsts, 2, FLANK)
    swapped = windows.rearranged(*windows.permuted(firsts, _SWAP), 0.01)
    return (swapped.loglik - windows.current().loglik) / LN10
