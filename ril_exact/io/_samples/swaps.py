"""Samples that bear one name and are not one line, and the lines that they are of."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._genetics.scheme import INBRED
from ..._inference.designs import as_analysed
from ..._inference.generation import likely_scheme
from ..._linkage.identity import AlongChromosomes, Identity, SiteBySite, placed_columns
from ..._linkage.two_point import LN10
from ..._observation.pooling import pooled_calls, replicated
from ..._support.cells import evenly
from ...cross import Cross, take, with_parents_swapped
from .._codes.parentage import is_unphased
from .._codes.parents import sites_to_turn

_WRONG_NAMES = 0.002  # the chance that a sample is of any other line, before its calls are seen
_SURE, _LIKELY = 0.95, 0.5
_AMONG_STRAYS = 0.6  # of wrong names, those that were exchanged with another that is found
_SITES, _CELLS_ALONG, _FEWEST_LINES, _MOST_COMPARED = 3000, 6_000_000, 8, 12


class Stray(NamedTuple):
    """A sample's row, the `lod` against its own line, and its likely `partner`, or "" if none is."""

    row: int
    lod: float
    partner: str
    is_sure: bool


def find_strays(
    cross: Cross, samples: pd.DataFrame, panels: Sequence[np.ndarray], parents: Sequence[str] | None
) -> tuple[list[Stray], int]:
    """And the number of lines whose samples could be compared. `panels` are the files' columns.

    `parents` are none, one or two, or None if the lines are of several families.
    """
    lines, is_parent = samples["line"].to_numpy(object), samples["is_parent"].to_numpy()
    counts = np.bincount(np.concatenate(panels))
    shared = [evenly(own[counts[own] >= min(len(panels), 2)], _SITES) for own in panels]
    by_site = cache(lambda: SiteBySite(cross, np.unique(np.concatenate([[0], *shared]))))  # never of none
    # The parents come first, since they give the phase by which the lines are compared.
    groups = [rows for _, rows in replicated(pd.factorize(lines)[0])]
    of_parents, of_lines = ([rows for rows in groups if is_parent[rows[0]] == own] for own in (True, False))
    doubts = _doubts(by_site(), of_parents) if of_parents else {}
    if not of_lines:
        return _with_partners(by_site, doubts, doubts, lines), 0
    rest = samples.drop(samples.index[list(doubts)])
    along = None if parents is None else _along_chromosomes(cross, rest, panels, parents)
    identity = along if along is not None and _fits(along, of_lines) else by_site()
    every = doubts | (doubts_of_lines := _doubts(identity, of_lines))
    strays = _with_partners(by_site, doubts, every, lines)
    strays += _with_partners(lambda: identity, doubts_of_lines, every, lines)
    return sorted(strays), int((abs(_first_gains(identity, of_lines)) > 1).sum())


def _along_chromosomes(
    cross: Cross, samples: pd.DataFrame, panels: Sequence[np.ndarray], parents: Sequence[str]
) -> Identity | None:
    """None unless the markers have an order and a phase."""
    is_placed, rows = placed_columns(cross), samples.index[~samples["is_parent"]].to_numpy()
    if is_placed.mean() < 0.5 or len(rows) < _FEWEST_LINES:
        return None
    most = max(_CELLS_ALONG // len(cross.lines), _SITES)
    columns = np.unique(np.concatenate([evenly(own[is_placed[own]], most) for own in panels]))
    cross = take(cross, columns=columns)
    if parents:
        own = samples[samples["is_parent"]]
        groups, names = pd.factorize(own["line"])
        calls = pooled_calls(cross.calls[own.index], groups)
        votes = np.where(names == parents[0], 1, -1) @ INBRED.spins_of(calls)
        cross = with_parents_swapped(cross, sites_to_turn(take(cross, rows), votes), spent=True)
    cross, scheme = as_analysed(cross)
    if is_unphased(cross.calls[rows]):
        return None
    return AlongChromosomes(cross, likely_scheme(cross, scheme))


def _first_gains(identity: Identity, groups: list[np.ndarray]) -> np.ndarray:
    return identity.gains(*np.array([rows[:2] for rows in groups]).T)


def _fits(identity: Identity, groups: list[np.ndarray]) -> bool:
    """In a wrong order, no two samples seem one line. If all names are wrong, each still has its like."""
    if np.median(_first_gains(identity, groups)) > 0:
        return True
    others = identity.nearest(second := np.array([rows[1] for rows in groups]))
    gains = identity.gains(np.repeat(second, others.shape[1]), others.ravel()).reshape(others.shape)
    return bool(np.median(gains.max(axis=1)) > 0)


def _doubts(identity: Identity, groups: list[np.ndarray]) -> dict[int, float]:
    """By row, the gain against its line of each sample that may be of another.

    A line is what most of its samples show, or else its first.
    """
    pairs = [
        (one, other)
        for rows in groups
        for one, other in combinations(rows, 2)
        if one in rows[:_MOST_COMPARED]
    ]
    gains = dict(zip(pairs, identity.gains(*np.array(pairs).T), strict=True))
    doubts: dict[int, float] = {}
    for rows in groups:
        table = np.array(
            [[gains.get((min(a, b), max(a, b)), 0) for b in rows] for a in rows[:_MOST_COMPARED]]
        )
        # A blank well agrees with all, and is no witness.
        votes = (table > -np.log(_WRONG_NAMES)).sum(axis=1) + 0.5 * (abs(table).max(axis=1) > 1)
        doubts |= {int(row): gain for row, gain in zip(rows, table[votes.argmax()], strict=True) if gain < 0}
    return doubts


def _with_partners(
    identity: Callable[[], Identity], doubts: dict[int, float], every: dict[int, float], lines: np.ndarray
) -> list[Stray]:
    """Those of the `doubts` that the calls bear out. A stray has most likely swapped with another."""
    if not doubts:
        return []
    rows, count = np.array(list(doubts)), len(set(lines))
    is_witness = ~np.isin(np.arange(len(lines)), list(every))
    wronged = set(lines[[row for row, gain in every.items() if gain < np.log(_WRONG_NAMES)]])
    few = np.flatnonzero(is_witness & np.isin(lines, list(wronged)))[: 4 * _MOST_COMPARED]
    strays = []
    for row, near in zip(rows.tolist(), identity().nearest(rows), strict=True):
        others = np.union1d(near, few)
        others = others[is_witness[others] & (lines[others] != lines[row])]
        gains = pd.Series(identity().gains(np.full(len(others), row), others)).groupby(lines[others]).max()
        rest = (1 - _AMONG_STRAYS) / 2
        priors = rest / count + _AMONG_STRAYS * gains.index.isin(wronged) / max(
            len(wronged - {lines[row]}), 1
        )
        scores = np.array([*(gains + np.log(priors)), np.log(rest), doubts[row] - np.log(_WRONG_NAMES)])
        chances = np.exp(scores - np.logaddexp.reduce(scores))
        if chances[-1] < 1 - _SURE:
            best = int(chances.argmax())
            partner = gains.index[best] if best < len(gains) and chances[best] > _LIKELY else ""
            strays.append(Stray(row, -doubts[row] / LN10, partner, bool(partner and chances[best] > _SURE)))
    return strays
