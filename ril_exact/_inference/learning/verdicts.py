"""The last word on each site and each line, in the cross's order, and the tables that users get."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._genetics.scheme import Scheme
from ..._linkage.two_point import LN10
from ..._observation.evidence import evidence_of
from ..._observation.line_faults import LINE_FAULTS
from ..._observation.site_faults import MISPLACED, NOISY, PARALOGUE, REASONS, SOUND, UNLINKED
from ...calls import MISSING, count_calls
from ...cross import Cross, chromosome_columns, soft_calls_of
from ...learned import NO_CALLS
from ..panels import on_a_panel
from ..resemblance import duplicates, has_twin, resemblance
from .chromosome_state import Verdicts
from .rounds import Outcome

_BLANK = 0.05  # of the median number of calls
_UNJUDGED_ERROR_RATE = 0.002


class LastWord(NamedTuple):
    """`homes` has the column near which a misplaced site belongs, or -1.

    `shows` has each doubted site's weights at its home.
    Weights and balances are those after the swapped sites have been turned.
    """

    verdicts: Verdicts
    homes: np.ndarray
    shows: np.ndarray
    unplaced: list[str]


def last_word(cross: Cross, outcome: Outcome) -> LastWord:
    columns, atlas = chromosome_columns(cross), outcome.atlas
    order = np.argsort(np.concatenate(list(columns.values())))
    kind, swapped, error_rate, balance, weights, gain = _in_order(
        [state.verdicts for state in outcome.states], order
    )
    landmark, shows = map(np.concatenate, zip(*outcome.sources, strict=True))
    landmark = landmark[order]
    doubted = np.flatnonzero((kind != SOUND) | (landmark >= 0))
    shows = shows[np.argsort(np.argsort(order[doubted]))]
    homes = np.array([*(columns[name][site] for name, site in zip(atlas.chr, atlas.site, strict=True)), -1])[
        landmark
    ]
    kind[homes >= 0] = MISPLACED
    weights[kind == PARALOGUE] = shows[
        kind[doubted] == PARALOGUE
    ]  # once the map is settled, they are worth hearing
    swapped &= kind <= NOISY
    known = outcome.shared.known
    weights[swapped] = known.turned(weights[swapped])
    balance[swapped] = known.scheme.extremes.sum() / 2 - balance[swapped]
    shows[swapped[doubted]] = known.turned(shows[swapped[doubted]])
    unplaced, has_backbone = [], (homes >= 0).sum() < (kind <= NOISY).sum()
    for state in outcome.states:
        at = columns[state.name]
        unjudged = at[:0]
        leaving = (homes[at] >= 0) & ~np.isin(homes[at], at)
        if has_backbone and not state.has_map and leaving.sum() > (kind[at] <= NOISY).sum():  # as on "un"
            unplaced.append(state.name)
            unjudged = at[(homes[at] < 0) & np.isin(kind[at], (UNLINKED, MISPLACED))]
        elif not state.in_chain.any():  # nothing better than their own calls is known of these places
            unjudged, kind[at], homes[at], error_rate[at] = at, SOUND, -1, _UNJUDGED_ERROR_RATE
        weights[unjudged] = known.plain_weights(_UNJUDGED_ERROR_RATE, np.zeros(1, bool))
    return LastWord(
        Verdicts(kind, swapped, error_rate, balance, weights, gain),
        homes,
        shows[kind[doubted] != SOUND],
        unplaced,
    )


def _in_order(parts: Sequence[tuple[np.ndarray, ...]], order: np.ndarray) -> list[np.ndarray]:
    at = order if (np.diff(order) < 0).any() else slice(None)
    return [np.concatenate(field)[at] for field in zip(*parts, strict=True)]


def site_table(cross: Cross, found: LastWord) -> pd.DataFrame:
    verdicts = found.verdicts
    is_typed = evidence_of(cross).typed()
    is_linked, is_sound = (verdicts.kind <= NOISY) & is_typed, verdicts.kind == SOUND
    return cross.markers[["chr", "cm"]].assign(
        trusted=is_sound & is_typed,
        reason=np.where(is_sound & ~is_typed, NO_CALLS, np.array(REASONS, object)[verdicts.kind]),
        swapped=verdicts.swapped,
        error_rate=np.where(is_linked, verdicts.error_rate, np.nan),
        balance=np.where(is_linked, verdicts.balance.round(3), np.nan),
        lod=(verdicts.gain / LN10).round(2),
        links_to=np.where(found.homes >= 0, cross.markers.index[found.homes], ""),
    )


def blank_lines(cross: Cross) -> tuple[np.ndarray, np.ndarray]:
    """The share of the sites at which each line has evidence, and whether that is next to none."""
    if (soft := soft_calls_of(cross)) is None:
        typed = 1 - count_calls(cross.calls)[:, MISSING] / len(cross.markers)
    else:  # GT may be masked
        typed = soft.where(soft.likelihoods.min(axis=1) < 1, axis=1) / len(cross.markers)
    usual = np.median(typed)
    is_sparse = (typed < _BLANK * usual) & (_BLANK * usual * len(cross.markers) >= 1)
    return typed, is_sparse & ~on_a_panel(cross.calls, is_sparse)


def line_verdicts(cross: Cross, numbers: np.ndarray, gains: np.ndarray, scheme: Scheme) -> pd.DataFrame:
    """From each line's number in LINE_FAULTS, and its evidence for any fault in nats."""
    faults = [LINE_FAULTS[number] for number in numbers]
    typed, is_blank = blank_lines(cross)
    reasons = np.where(is_blank, "blank", [fault.reason for fault in faults])
    # The screen of `info` and `build` knows such a line as a duplicate, whatever else is wrong with it.
    is_doubted = ~np.isin(reasons, ("", "blank"))
    if has_twin(cross.calls, np.flatnonzero(is_doubted)):
        twins = duplicates(cross.calls, resemblance(cross.calls, scheme), np.flatnonzero(is_blank))
        reasons = np.where(is_doubted & np.isin(np.arange(len(reasons)), list(twins)), "duplicate", reasons)
    table = {
        "trusted": reasons == "",
        "reason": reasons,
        "typed": typed,
        "mixture": [fault.mixture for fault in faults],
        "noise": [float(fault.noise) for fault in faults],
        "lod": (gains / LN10).round(2),
        "same_as": "",
    }
    return pd.DataFrame(table, cross.lines)
