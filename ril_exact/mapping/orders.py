"""Compare given marker orders."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._hmm.solver import Solver
from .._inference.analysis import joint_analysis
from .._inference.chromosome import Chromosome
from .._inference.families.prepared import PreparedFamilies, prepare_lines
from .._inference.gaps import Fit, fit_order
from .._inference.plausibility import note_lengths
from .._inference.prepare import Need
from .._linkage.two_point import LN10
from .._support.messages import listed
from .._support.parallel import checkpoint
from ..cross import Cross, columns_of
from ..errors import InputError
from ..model import Model, as_markov
from ..population import Population


@joint_analysis
def compare_orders(
    cross: Cross | Population,
    orders: Iterable[Sequence[str]],
    model: Model | None = None,
    *,
    chr: Any = None,
    jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Score orders of one chromosome's markers against the cross's own, refitting the distances of each.

    Each order names all the markers. The first row is the cross's order. Columns: `order` (a tuple),
    `lod` (positive favours that order), `length_cm`, `loglik`, and the same three under the Markov
    model, prefixed `markov_`.
    """
    if isinstance(cross, Population) and cross.learned is None:  # no other chromosome is needed
        cross = cross.subset(chr=one_chromosome(cross.cross, chr))
    ready = prepare_lines(cross, model, Need.ORDER, jobs, progress)
    model, orders = ready.model, list(orders)
    if any(isinstance(order, str) or not np.iterable(order) for order in orders):
        raise InputError('orders must be a list of lists of marker names, such as [["m1", "m3", "m2"]].')
    name = one_chromosome(ready.cross, chr)
    chromosome = (
        ready.sound_chromosome(name) if isinstance(ready, PreparedFamilies) else ready.chromosome(name)
    )
    candidates = [np.arange(len(chromosome.markers))]
    candidates += [_permutation(chromosome, order, i + 1) for i, order in enumerate(orders)]
    if ready.trust is not None:
        is_trusted = ready.trust.learned.sites["trusted"][chromosome.markers].to_numpy()
        chromosome = ready.on_trial(chromosome.markers[_leave(candidates, is_trusted)]).chromosome(
            chromosome.name
        )
    table = pd.DataFrame({"order": [tuple(chromosome.markers[order]) for order in candidates]})
    models = [model, as_markov(model)]
    task = partial(_fit_orders, chromosome, candidates)
    results = ready.run(task, models, [5, 1], "Comparing")
    for prefix, fits in zip(("", "markov_"), results, strict=True):
        table[f"{prefix}lod"] = [(fit.loglik - fits[0].loglik) / LN10 for fit in fits]
        table[f"{prefix}length_cm"] = [fit.length_cm for fit in fits]
        table[f"{prefix}loglik"] = [fit.loglik for fit in fits]
    note_lengths({chromosome.name: table["length_cm"].min()})
    return ready.labelled(table)


def _leave(orders: list[np.ndarray], is_trusted: np.ndarray) -> np.ndarray:
    """Whether any order takes each marker away from both the trusted ones that flank it in the first."""
    flanks = []
    for order in orders:
        landmarks = pd.Series(order, order).where(is_trusted[order])
        sides = [landmarks.shift(1).ffill(), landmarks.shift(-1).bfill()]
        flanks.append(np.array([side.sort_index() for side in sides]))
    return (
        np.any([~(own[:, None] == flanks[0]).any(axis=(0, 1)) for own in flanks], axis=0) & is_trusted.any()
    )


def _fit_orders(chromosome: Chromosome, orders: list[np.ndarray], model: Model) -> list[Fit]:
    # One solver for all, so that each line has the same chain in every order.
    def compute(solver: Solver) -> list[Fit]:
        fits = []
        for order in orders:
            fits.append(fit_either_way(solver, chromosome, order))
            checkpoint(len(fits) / len(orders))
        return fits

    return chromosome.without_map().solve(model, compute)


def fit_either_way(solver: Solver, chromosome: Chromosome, order: np.ndarray) -> Fit:
    """A fit that is the same for an order and its reverse, and owes nothing to old positions."""
    direction = 1 if order[0] <= order[-1] else -1
    fit = fit_order(solver, chromosome.calls, chromosome.columns[order[::direction]])
    return Fit(fit.gaps[::direction], fit.loglik)


def one_chromosome(cross: Cross, chr: Any) -> str:
    if chr is None and len(cross.chromosomes) > 1:
        raise InputError(f"Say which chromosome, with chr (--chr): one of {listed(cross.chromosomes, 30)}.")
    name = cross.chromosomes[0] if chr is None else str(chr)
    columns_of(cross, name)
    return name


def _permutation(chromosome: Chromosome, order: Sequence[str], number: int) -> np.ndarray:
    names = pd.Index([str(name) for name in order])
    found = chromosome.markers.get_indexer(names)
    for fault, culprits in (
        ("has markers that are not on that chromosome", names[found < 0]),
        ("repeats", names[names.duplicated()]),
        ("leaves out", chromosome.markers.difference(names, sort=False)),
    ):
        if len(culprits):
            raise InputError(
                f"Order {number} for chromosome {chromosome.name} {fault}: {listed(culprits)}. "
                f"Name each of its {len(chromosome.markers)} markers once."
            )
    return found
