"""Samples under different names that are one line, found by likelihood along the chromosomes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._linkage.identity import UNJUDGED, AlongChromosomes, Errors, placed_columns
from .._linkage.two_point import LN10
from .._support.cells import evenly
from .._support.messages import counted, listed, tell
from ..cross import Cross, take
from ..model import Model, scheme_of
from .chromosome import Chromosome
from .resemblance import ENOUGH
from .selection import is_selected

_FALSE_PAIRS = 0.02  # at most, of those found; the bound is far from tight
_SISTERS = 4.0  # nats by which a pair must fit sister lines better to be left apart
_LEAST_ERROR, _MOST_RIVALS = 0.005, 200
_MOST_CELLS, _FEWEST_SITES = 8_000_000, 5000


def find_replicates(cross: Cross, model: Model, is_sound: np.ndarray, sites: np.ndarray) -> pd.DataFrame:
    """Indexed by each line that repeats a better typed one: the line that it is the `same_as`, and a `lod`.

    Only lines that are sound and only those `sites` are heard. The markers must be in order and in phase.
    The `model` has an error rate only if that has been learned.
    """
    rows, found = np.flatnonzero(is_sound), pd.DataFrame({"same_as": [], "lod": []}, cross.lines[:0])
    sites = sites[placed_columns(cross)[sites]]
    # One chromosome says nothing of the others, and selected lines share their ancestors.
    if len(rows) < ENOUGH or cross.markers["chr"].iloc[sites].nunique() < 2 or is_selected(cross):
        return found
    part = take(cross, rows, evenly(sites, max(_MOST_CELLS // len(rows), _FEWEST_SITES)))
    errors = UNJUDGED
    if model.error_rate is not None:
        errors = Errors(max(2 * model.error_rate, _LEAST_ERROR), model.het_miscall_rate / 2)
    identity = AlongChromosomes(part, scheme_of(model), errors)
    others = identity.nearest(np.arange(len(rows)))
    pairs = np.column_stack([np.repeat(np.arange(len(rows)), others.shape[1]), others.ravel()])
    pairs = np.unique(np.sort(pairs), axis=0)
    pairs = pairs[_are_clear(identity.gains(*pairs.T), len(rows))]
    gains = np.array([_beyond_the_others(identity, one, other, len(rows)) for one, other in pairs])
    if not (is_clear := _are_clear(gains, len(rows))).any():
        return found
    (first, second), gains = pairs[is_clear].T, gains[is_clear]
    is_one = identity.gains_over_sisters(first, second) > -_SISTERS
    twins = _best_typed(np.count_nonzero(part.calls, axis=1), first[is_one], second[is_one], gains[is_one])
    return pd.DataFrame(
        {
            "same_as": part.lines[[twin for twin, _ in twins.values()]],
            "lod": [gain / LN10 for _, gain in twins.values()],
        },
        part.lines[list(twins)],
    )


def _are_clear(gains: np.ndarray, lines: int) -> np.ndarray:
    """The more pairs are clear, the less is asked of the next. That bounds the share of false ones."""
    needed = np.log(lines * (lines - 1) / 2 / (_FALSE_PAIRS * np.arange(1, len(gains) + 1)))
    return gains >= needed[np.sort(gains)[::-1] >= needed].min(initial=np.inf)


def _beyond_the_others(identity: AlongChromosomes, first: int, second: int, lines: int) -> float:
    """A pair's gain, with little credit for a chromosome that other lines have too.

    Faulty blocks of sites and strong selection give many lines the same seeming crossovers.
    """
    rivals = evenly(np.delete(np.arange(lines), [first, second]), _MOST_RIVALS)
    gains = identity.gains_by_chromosome(np.full(1 + len(rivals), first), np.append(second, rivals))
    usual = np.logaddexp.reduce(gains[:, 1:], axis=1) - np.log(len(rivals))  # 0 if the model holds
    return float((gains[:, 0] - np.logaddexp(0, usual) + np.log(2)).sum())


def _best_typed(
    typed: np.ndarray, first: np.ndarray, second: np.ndarray, gains: np.ndarray
) -> dict[int, tuple[int, float]]:
    """Each repeat's twin and gain. A line joins one twin, so that a thin sample cannot link two lines."""
    ranks, twins = np.argsort(np.argsort(-typed, kind="stable")), dict[int, tuple[int, float]]()
    better, worse = np.where(ranks[first] < ranks[second], [first, second], [second, first])
    for pair in np.lexsort((-gains, ranks[worse])).tolist():
        twin = int(better[pair])
        twins.setdefault(int(worse[pair]), (twins.get(twin, (twin,))[0], float(gains[pair])))
    return dict(sorted(twins.items()))


def as_reasons(replicates: pd.DataFrame) -> pd.Series:
    """In the words of the screens."""
    words = [f"duplicate of {twin}: one line at LOD {lod:.0f}" for twin, lod in replicates.to_numpy()]
    return pd.Series(words, replicates.index, dtype=object, name="reason")


def groups_of(lines: pd.Index, same_as: pd.Series) -> np.ndarray:
    """For pooling. `same_as` is indexed by line, and is empty for a line that repeats none."""
    twins = same_as.reindex(lines, fill_value="")
    return pd.factorize(twins.where(twins != "", lines.to_series(index=lines)))[0]


def with_shared_evidence(chromosome: Chromosome, same_as: pd.Series) -> Chromosome:
    """Each sample of a line has the evidence of all. Its calls stay its own."""
    groups = groups_of(chromosome.lines, same_as)
    if groups.max() + 1 == len(groups):
        return chromosome
    return replace(chromosome, evidence=chromosome.evidence.pooled(groups).selected(lambda own: own[groups]))


def tell_replicates(same_as: pd.Series) -> None:
    if len(repeats := same_as[same_as.isin(same_as.index)]):
        pairs = listed(f"{name} = {twin}" for name, twin in repeats.items())
        tell(
            "replicates-found",
            f"Found {counted(len(repeats), 'line')} with the genome of another: {pairs}. Each is imputed "
            "from the evidence of both. Keep one of each in a QTL scan, or give them one name with rename "
            "(--rename).",
            lines=repeats.index,
        )
