"""Compare given marker orders."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._chromosome import Chromosome
from .._generation import settle
from .._messages import listed
from .._parallel import run_tasks
from ..cross import Cross
from ..errors import InputError
from ..model import Model
from .distances import Fit, fit_chromosome

LN10 = float(np.log(10))


def compare_orders(
    cross: Cross,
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
    model = settle(cross, model)
    orders = list(orders)
    if any(isinstance(order, str) or not np.iterable(order) for order in orders):
        raise InputError('orders must be a list of lists of marker names, such as [["m1", "m3", "m2"]].')
    chromosome = one_chromosome(cross, chr)
    candidates = [chromosome] + [
        chromosome.take(_permutation(chromosome, order, i + 1)) for i, order in enumerate(orders)
    ]
    table = pd.DataFrame({"order": [tuple(candidate.markers) for candidate in candidates]})
    sizes = [1] * len(candidates)
    for prefix, used in (("", model), ("markov_", model.replace(markov=True, sex_ratio=1))):
        task = partial(fit_either_way, used)
        fits = list(run_tasks(task, candidates, sizes, jobs=jobs, progress=progress, label="Comparing"))
        table[f"{prefix}lod"] = [(fit.loglik - fits[0].loglik) / LN10 for fit in fits]
        table[f"{prefix}length_cm"] = [fit.length_cm for fit in fits]
        table[f"{prefix}loglik"] = [fit.loglik for fit in fits]
    table.attrs["model"] = model
    return table


def fit_either_way(model: Model, chromosome: Chromosome) -> Fit:
    """A fit that is the same for an order and its reverse, and owes nothing to old positions."""
    order = np.arange(len(chromosome.markers))
    direction = 1 if chromosome.markers[0] <= chromosome.markers[-1] else -1
    fit = fit_chromosome(model, chromosome.take(order[::direction]).without_map())
    return Fit(fit.gaps[::direction], fit.loglik)


def one_chromosome(cross: Cross, chr: Any) -> Chromosome:
    if chr is None and len(cross.chromosomes) > 1:
        raise InputError(f"Say which chromosome, with chr (--chr): one of {listed(cross.chromosomes, 30)}.")
    return Chromosome.of(cross, cross.chromosomes[0] if chr is None else str(chr))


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
