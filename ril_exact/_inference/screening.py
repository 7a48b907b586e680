"""Lines and markers that would spoil a map, judged from the calls alone."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr, betainc

from .._genetics.scheme import AB, Scheme
from ..calls import ADMITS, LETTERS, MISSING, NOT_B, A, B, count_calls
from ..cross import Cross, is_soft
from .panels import on_a_panel
from .resemblance import CROSSOVERS_TOO, ENOUGH, FEWEST_MARKERS, beyond_chance, duplicates, resemblance

_PARENT_SHARE = 0.97  # of homozygous calls from one parent
_PARENT_HETEROZYGOSITY = 0.2  # an F2 line's few homozygous stretches may all come from one parent
_FEW_CALLS, _FEW_READS = 0.4, 0.05  # of the median
_PARENT_STRETCHES = 0.6  # of a pair's, since a parent has no crossovers
_RARE_ALLELE = 0.2  # of its expected share
_MARGIN = 3  # on a chance that comes from the tail of a beta distribution
_WHOLLY = ("parent A", "the F1", "parent B")


def suspect_lines(cross: Cross, scheme: Scheme) -> pd.Series:
    """The reason for each line that looks like a parent, a duplicate, an outcross or a failed sample."""
    return screened_lines(cross, scheme)["reason"]


def screened_lines(cross: Cross, scheme: Scheme) -> pd.DataFrame:
    """Those lines' `reason`, and the line that each duplicate is the `same_as`."""
    counts = count_calls(cross.calls)
    found = resemblance(cross.calls, scheme)
    stretches = -np.log2(max(found.chance, 1e-300)) * _PARENT_STRETCHES / CROSSOVERS_TOO
    reasons = _heterozygous_reasons(counts, scheme, stretches) | _parent_reasons(counts, scheme, found.chance)
    reasons |= _untyped_reasons(counts, cross.calls, is_soft(cross))
    twins = duplicates(cross.calls, found, reasons)
    for row, twin in twins.items():
        reasons[row] = f"duplicate of {cross.lines[twin]}: {found.alike[row, twin]:.1%} identical"
    same_as = {row: cross.lines[twins[row]] if row in twins else "" for row in reasons}
    return pd.DataFrame(
        {"reason": _labelled(reasons, cross.lines), "same_as": _labelled(same_as, cross.lines)}
    )


def suspect_parents(cross: Cross, scheme: Scheme) -> pd.Series:
    """The reason for each line that looks like a parent."""
    return _labelled(
        _parent_reasons(count_calls(cross.calls), scheme, resemblance(cross.calls, scheme).chance),
        cross.lines,
    )


def suspect_markers(cross: Cross, scheme: Scheme) -> pd.Series:
    """The reason for each marker that is uninformative, mostly missing, too heterozygous or distorted."""
    counts = count_calls(cross.calls, by="marker")
    reasons = _heterozygous_reasons(counts, scheme) | _untyped_reasons(counts, cross.calls.T, is_soft(cross))
    for column in np.flatnonzero((counts[:, A:] > 0).sum(axis=1) == 1):
        reasons[column] = "uninformative: all calls are the same"
    # A dominant call stands in for the one extreme genotype that it admits.
    first, _, second = _sides(counts, scheme)
    leaning = ADMITS[NOT_B:, scheme.extremes] & ~ADMITS[NOT_B:, scheme.extremes[::-1]]
    a, b = np.array([first, second]) + (counts[:, NOT_B:] @ leaning).T
    letters = np.take(LETTERS, A + scheme.extremes)
    rare, expected = np.minimum(a, b), scheme.rarer_share
    is_rare = (rare < _RARE_ALLELE * expected * (a + b)) & (bdtr(rare, a + b, expected) < 1e-6)
    for column in np.flatnonzero(is_rare):
        reasons.setdefault(column, f"very distorted: {a[column]} {letters[0]} to {b[column]} {letters[1]}")
    return _labelled(reasons, cross.markers.index)


def causes(reasons: pd.Series) -> pd.Series:
    """Each reason without its particulars."""
    return reasons.astype(str).str.replace(r"(:| of ).*", "", regex=True)


def _sides(counts: np.ndarray, scheme: Scheme) -> np.ndarray:
    """The calls of the one extreme genotype, those between, and those of the other."""
    return (scheme.sides == [[1], [0], [-1]]) @ counts[:, A : B + 1].T


def _parent_reasons(counts: np.ndarray, scheme: Scheme, chance: float) -> dict[Any, str]:
    first, between, second = _sides(counts, scheme)
    homozygous, reasons = first + second, {}
    inbred = between <= _PARENT_HETEROZYGOSITY * (homozygous + between)
    for own, genotype in zip((first, second), scheme.extremes, strict=True):
        share, kind = own / np.maximum(homozygous, 1), "its" if AB in scheme.extremes else "homozygous"
        for row in np.flatnonzero((share >= _PARENT_SHARE) & (homozygous >= FEWEST_MARKERS) & inbred):
            reasons[row] = f"looks like {_WHOLLY[genotype]}: {share[row]:.1%} of {kind} calls"
    others = np.delete((first - second) / np.maximum(homozygous, 1), list(reasons))
    others = others[np.delete(homozygous, list(reasons)) >= FEWEST_MARKERS]
    if scheme.is_uneven:
        return _beyond_the_others(reasons, first > second, (1 - others) / 2)
    # The spread of the other lines' shares tells the number of stretches too, and is not narrowed by noise.
    by_spread = 0.5 ** (CROSSOVERS_TOO / max(others.var(), 1e-3)) if len(others) >= ENOUGH else 0
    expected = 2 * len(counts) * max(chance**_PARENT_STRETCHES, by_spread)
    return reasons if beyond_chance(len(reasons), expected) else {}


def _beyond_the_others(
    reasons: dict[Any, str], is_recurrent: np.ndarray, shares: np.ndarray
) -> dict[Any, str]:
    """From the other lines' `shares` of the donor. After a few backcrosses, many have next to none."""
    if len(shares) < ENOUGH:
        return {}
    everyone = np.append(shares, [0.0 for row in reasons if is_recurrent[row]])
    mean = everyone.mean()
    size = max(mean * (1 - mean) / max(everyone.var(), 1e-6) - 1, 0.1)
    below = betainc(mean * size, (1 - mean) * size, [1 - _PARENT_SHARE, _PARENT_SHARE])
    kept: dict[Any, str] = {}
    for side, chance in (
        (True, below[0]),
        (False, max(1 - below[1], mean ** (_PARENT_STRETCHES * (size + 1)))),
    ):
        own = {row: reason for row, reason in reasons.items() if is_recurrent[row] == side}
        kept |= own if beyond_chance(len(own), _MARGIN * len(everyone) * chance) else {}
    return kept


def _untyped_reasons(counts: np.ndarray, calls: np.ndarray, has_reads: bool) -> dict[Any, str]:
    """For the rows of `calls`. Depth varies widely between sound sites and samples, and a few reads count."""
    possible = calls.shape[1]
    typed = possible - counts[:, MISSING]
    is_sparse = (typed < (_FEW_READS if has_reads else _FEW_CALLS) * np.median(typed)) | (typed == 0)
    is_sparse &= ~on_a_panel(calls, is_sparse)
    return {i: f"too few calls: {typed[i]} of {possible}" for i in np.flatnonzero(is_sparse)}


def _heterozygous_reasons(counts: np.ndarray, scheme: Scheme, stretches: float = np.inf) -> dict[Any, str]:
    """On a map of few independent `stretches`, an ordinary line may be heterozygous over most of it."""
    typed, codominant = counts[:, A:].sum(axis=1), counts[:, NOT_B:].sum(axis=1) == 0
    share = _sides(counts, scheme)[1] / np.maximum(typed, 1)
    usual = float(np.median(share[codominant | ~codominant.any()]))
    return {
        i: f"too heterozygous: {share[i]:.0%}, where {usual:.0%} is usual"
        for i in np.flatnonzero((share > min(0.35 + 1.5 * usual, 0.95)) & (typed >= 20))
        if beyond_chance(1, len(counts) * share.mean() ** max(1, share[i] * stretches))
    }


def _labelled(reasons: dict[Any, str], names: pd.Index) -> pd.Series:
    rows = sorted(reasons)
    return pd.Series([reasons[row] for row in rows], names[rows], dtype=object, name="reason")
