"""All families as one cross of parents of origin, without linkage, from which a first order can be found."""

import numpy as np

from ...calls import from_likelihoods
from ...cross import Cross, chromosome_columns, is_soft
from ...model import Model
from ...population import Population, on_map
from ...soft_calls import SoftCalls
from .fit import first_parameters, given_chromosomes, stated_schemes
from .rounds import first_fit, with_phase
from .state import Hearing

_STEPS = 6  # each a third of the likelihood before it
_LIKELIHOODS = (3.0 ** -np.indices((_STEPS,) * 3).reshape(3, -1).T).astype(np.float32)
_CLEAR = 0.2


def pooled(population: Population, model: Model, *, is_ordered: bool) -> Cross:
    """Only if the markers' order `is_ordered` roughly can a family without typed parents take part."""
    population = on_map(population, population.markers.assign(cm=np.nan))
    shared = first_parameters(population, stated_schemes(population.families, model), model, False)
    cross, rows = population.cross, np.argsort(shared.pedigree.order)
    codes = np.zeros(cross.calls.shape, np.uint8)
    for columns, given in zip(chromosome_columns(cross).values(), given_chromosomes(population), strict=True):
        if len((fit := first_fit(shared, given)).heard):
            fit = with_phase(shared, fit) if is_ordered else fit
            lines = Hearing(shared, fit).as_fitted(fit).lines
            steps = np.log(lines.max(axis=1, keepdims=True) / lines) / np.log(np.float32(3))
            steps = np.minimum(steps + 0.5, _STEPS - 1).astype(np.uint8)
            codes[:, columns[fit.heard]] = ((steps[:, 0] * _STEPS + steps[:, 1]) * _STEPS + steps[:, 2]).T[
                rows
            ]
    calls = from_likelihoods(_LIKELIHOODS) * (_LIKELIHOODS.min(axis=1) < _CLEAR)
    return Cross(
        calls=calls[codes],
        likelihoods=SoftCalls(codes, _LIKELIHOODS) if is_soft(cross) else None,  # type: ignore[arg-type]
        markers=cross.markers,
        lines=cross.lines,
    )
