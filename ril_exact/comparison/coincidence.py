"""Three-point coincidence: double recombinants, over the number that independent intervals would give."""

from itertools import product

import numpy as np
import pandas as pd

from .._genetics.scheme import Scheme
from .._inference.chromosome import Chromosome
from .._observation.evidence import HardCalls
from ..calls import A
from ..likelihood import line_logliks
from ..model import Model, scheme_of

_SPACINGS_CM = (2.5, 5, 10, 15, 20, 30, 40)
_SLACK = 0.3  # of the spacing
_MOST_TRIPLES = 200  # for each chromosome and spacing
_LEAST_EXPECTED = 10  # double recombinants


def coincidence_table(chromosomes: list[Chromosome], models: dict[str, Model]) -> pd.DataFrame:
    """By `cm` between the markers: `observed` with its `se`, and each model's value, errors included.

    Only triples of calls of the two extreme genotypes count.
    """
    rows, scheme = [], scheme_of(next(iter(models.values())))
    for spacing in _SPACINGS_CM:
        parts = [_triples(chromosome, scheme, spacing) for chromosome in chromosomes]
        doubles, expected = (np.sum([part[i] for part in parts], axis=0) for i in (0, 1))
        if expected.sum() < _LEAST_EXPECTED:
            continue
        cm = float(np.mean(np.concatenate([part[2] for part in parts])))
        ratio = doubles.sum() / expected.sum()
        # Triples overlap, so lines are the independent units.
        row = {"cm": cm, "observed": ratio, "se": np.linalg.norm(doubles - ratio * expected) / expected.sum()}
        rows.append(row | {name: _expected(model, cm) for name, model in models.items()})
    return pd.DataFrame(rows, columns=["cm", "observed", "se", *models])


def _triples(
    chromosome: Chromosome, scheme: Scheme, spacing: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each line's double recombinants, its share of those expected, and the triples' mean spacings."""
    cm = chromosome.cm
    middle = np.unique(cm, return_index=True)[1]
    middle = middle[:: 1 + len(middle) // _MOST_TRIPLES]
    left, right = (abs(cm - (cm[middle, None] + offset)).argmin(axis=1) for offset in (-spacing, spacing))
    gaps = np.array([cm[middle] - cm[left], cm[right] - cm[middle]])
    usable = (abs(gaps - spacing) <= _SLACK * spacing).all(axis=0)
    calls = np.array([chromosome.calls[:, columns[usable]] for columns in (left, middle, right)])
    typed = np.isin(calls, A + scheme.extremes).all(axis=0)
    first, second = (calls[:-1] != calls[1:]) & typed
    rates = first.sum(axis=0) * second.sum(axis=0) / np.maximum(typed.sum(axis=0), 1) ** 2
    return (first & second).sum(axis=1), typed @ rates, gaps[:, usable].mean(axis=0)


def _expected(model: Model, spacing: float) -> float:
    triples = np.array(list(product(A + scheme_of(model).extremes, repeat=3)), np.uint8)
    triple = Chromosome(
        "", triples, pd.RangeIndex(8), pd.RangeIndex(3), spacing * np.arange(3), HardCalls(triples)
    )
    probability = np.exp(line_logliks(model, triple))
    first, second = (triples[:, :-1] != triples[:, 1:]).T
    return float(
        probability[first & second].sum()
        * probability.sum()
        / probability[first].sum()
        / probability[second].sum()
    )
