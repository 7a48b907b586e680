"""How many cM the calls imply for each unit of a file's positions."""

import numpy as np

from ..._genetics.scheme import INBRED, scheme_named
from ..._hmm.markov.chain import MarkovChain
from ..._inference.generation import likely_generation
from ..._linkage.two_point import Doses, correlations
from ..._support.cells import evenly, sample_of
from ...calls import A, B, H
from ...cross import Cross, chromosome_columns

_FEWEST_LINES, _FEWEST_PAIRS = 20, 3
_MOST_MARKERS, _MOST_CHROMOSOMES = 120, 30
# Correlations: higher ones differ mostly by errors, and lower ones by chance.
_NEAR, _FAR = 0.85, 0.2
_LINKED = 0.3


def cm_per_unit(cross: Cross, positions: np.ndarray) -> float | None:
    """None if the calls cannot tell, or do not follow the positions."""
    pairs, adjacent = [np.empty((2, 0))], [np.empty(0)]
    for columns in sorted(chromosome_columns(cross).values(), key=len)[-_MOST_CHROMOSOMES:]:
        columns = columns[~np.isnan(positions[columns])]
        if len(columns) < 2:
            continue
        columns = evenly(columns[np.argsort(positions[columns], kind="stable")], _MOST_MARKERS)
        alike = _correlations(sample_of(cross.calls[:, columns]))
        first, second = np.triu_indices(len(columns), 1)
        adjacent.append(np.diagonal(alike, 1))
        pairs.append(np.stack([positions[columns[second]] - positions[columns[first]], alike[first, second]]))
    near, (spans, alike) = np.concatenate(adjacent), np.hstack(pairs)
    near, is_known = near[~np.isnan(near)], ~np.isnan(alike) & (spans > 0)
    if not near.size or np.median(near) < _LINKED or is_known.sum() < _FEWEST_PAIRS:
        return None
    sample = sample_of(cross.calls)
    generation = likely_generation((sample == H).sum() / max(np.count_nonzero(sample), 1))
    return _slope(spans[is_known], alike[is_known], generation)


def _correlations(sample: np.ndarray) -> np.ndarray:
    """Markers x markers, whatever their phase. NaN where too few lines tell, or a marker barely varies."""
    spins, typed = Doses.of_calls(sample.T, INBRED).spins, ((sample >= A) & (sample <= B)).astype(np.float32)
    typed[abs(spins.sum(axis=1)) > 0.7 * abs(spins).sum(axis=1)] = 0
    alike = abs(correlations(Doses(spins, typed), Doses(spins, typed)))
    return np.where(typed @ typed.T >= _FEWEST_LINES, alike, np.nan)


def _slope(spans: np.ndarray, alike: np.ndarray, generation: float) -> float | None:
    """From classes of pairs at a like distance, each against the nearest: errors lower all alike."""
    classes = np.array_split(np.argsort(spans, kind="stable"), min(100, len(spans) // _FEWEST_PAIRS))
    span, level = (np.array([np.median(values[part]) for part in classes]) for values in (spans, alike))
    usable = (level <= _NEAR * level[0]) & (np.minimum.accumulate(level) >= _FAR) & (span > 2 * span[0])
    if not usable.any():
        return None
    cm = 100 * MarkovChain(scheme_named(None, generation)).morgans_at(level[usable] / level[0])
    return float(np.median(cm / (span[usable] - span[0])))
