"""Lines and markers that would spoil a map, judged from the calls alone."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from ..calls import MISSING, NOT_A, NOT_B, A, B, H, count_calls
from ..cross import Cross, is_soft
from .resemblance import CROSSOVERS_TOO, ENOUGH, FEWEST_MARKERS, beyond_chance, duplicates, resemblance

_PARENT_SHARE = 0.97  # of homozygous calls from one parent
_PARENT_HETEROZYGOSITY = 0.2  # an F2 line's few homozygous stretches may all come from one parent
_FEW_CALLS, _FEW_READS = 0.4, 0.05  # of the median
_PARENT_STRETCHES = 0.6  # of a pair's, since a parent has no crossovers
_RARE_ALLELE = 0.1


def suspect_lines(cross: Cross) -> pd.Series:
    """The reason for each line that looks like a parent, a duplicate, an outcross or a failed sample."""
    counts = count_calls(cross.calls)
    found = resemblance(cross.calls)
    stretches = -np.log2(max(found.chance, 1e-300)) * _PARENT_STRETCHES / CROSSOVERS_TOO
    reasons = _heterozygous_reasons(counts, stretches) | _parent_reasons(counts, found.chance)
    reasons |= _untyped_reasons(counts, len(cross.markers), is_soft(cross))
    for row, twin in duplicates(cross.calls, found, reasons).items():
        reasons[row] = f"duplicate of {cross.lines[twin]}: {found.alike[row, twin]:.1%} identical"
    return _labelled(reasons, cross.lines)


def suspect_parents(cross: Cross) -> pd.Series:
    """The reason for each line that looks like a parent."""
    return _labelled(_parent_reasons(count_calls(cross.calls), resemblance(cross.calls).chance), cross.lines)


def suspect_markers(cross: Cross) -> pd.Series:
    """The reason for each marker that is uninformative, mostly missing, too heterozygous or distorted."""
    counts = count_calls(cross.calls, by="marker")
    reasons = _heterozygous_reasons(counts) | _untyped_reasons(counts, len(cross.lines), is_soft(cross))
    for column in np.flatnonzero((counts[:, A:] > 0).sum(axis=1) == 1):
        reasons[column] = "uninformative: all calls are the same"
    # A dominant call stands in for the homozygote that it admits.
    a, b = counts[:, A] + counts[:, NOT_B], counts[:, B] + counts[:, NOT_A]
    rare = np.minimum(a, b)
    for column in np.flatnonzero((rare < _RARE_ALLELE * (a + b)) & (bdtr(rare, a + b, 0.5) < 1e-6)):
        reasons.setdefault(column, f"very distorted: {a[column]} A to {b[column]} B")
    return _labelled(reasons, cross.markers.index)


def _parent_reasons(counts: np.ndarray, chance: float) -> dict[Any, str]:
    homozygous = counts[:, A] + counts[:, B]
    inbred = counts[:, H] <= _PARENT_HETEROZYGOSITY * (homozygous + counts[:, H])
    reasons = {}
    for call, parent in ((A, "A"), (B, "B")):
        share = counts[:, call] / np.maximum(homozygous, 1)
        for row in np.flatnonzero((share >= _PARENT_SHARE) & (homozygous >= FEWEST_MARKERS) & inbred):
            reasons[row] = f"looks like parent {parent}: {share[row]:.1%} of homozygous calls"
    others = np.delete((counts[:, A] - counts[:, B]) / np.maximum(homozygous, 1), list(reasons))
    others = others[np.delete(homozygous, list(reasons)) >= FEWEST_MARKERS]
    # The spread of the other lines' shares tells the number of stretches too, and is not narrowed by noise.
    by_spread = 0.5 ** (CROSSOVERS_TOO / max(others.var(), 1e-3)) if len(others) >= ENOUGH else 0
    expected = 2 * len(counts) * max(chance**_PARENT_STRETCHES, by_spread)
    return reasons if beyond_chance(len(reasons), expected) else {}


def _untyped_reasons(counts: np.ndarray, possible: int, has_reads: bool) -> dict[Any, str]:
    """Depth varies widely between sound sites and samples, and a few reads are still worth having."""
    typed = possible - counts[:, MISSING]
    return {
        i: f"too few calls: {typed[i]} of {possible}"
        for i in np.flatnonzero(
            (typed < (_FEW_READS if has_reads else _FEW_CALLS) * np.median(typed)) | (typed == 0)
        )
    }


def _heterozygous_reasons(counts: np.ndarray, stretches: float = np.inf) -> dict[Any, str]:
    """On a map of few independent `stretches`, an ordinary line may be heterozygous over most of it."""
    typed, codominant = counts[:, A:].sum(axis=1), counts[:, NOT_B:].sum(axis=1) == 0
    share = counts[:, H] / np.maximum(typed, 1)
    usual = float(np.median(share[codominant | ~codominant.any()]))
    return {
        i: f"too heterozygous: {share[i]:.0%}, where {usual:.0%} is usual"
        for i in np.flatnonzero((share > min(0.35 + 1.5 * usual, 0.95)) & (typed >= 20))
        if beyond_chance(1, len(counts) * share.mean() ** max(1, share[i] * stretches))
    }


def _labelled(reasons: dict[Any, str], names: pd.Index) -> pd.Series:
    rows = sorted(reasons)
    return pd.Series([reasons[row] for row in rows], names[rows], dtype=object, name="reason")
