"""Every order that differs from the given one within a window."""

from functools import partial
from math import factorial
from typing import Any

import numpy as np
import pandas as pd

from .._hmm.solver import Solver
from .._inference.analysis import analysis
from .._inference.chromosome import Chromosome
from .._inference.gaps import fit_order, refit_in_bins
from .._inference.plausibility import note_lengths
from .._inference.prepare import Need, prepare
from .._linkage.two_point import LN10
from .._support.checks import whole_number
from .._support.parallel import checkpoint
from ..cross import Cross
from ..errors import InputError
from ..model import Model
from ._order.moves import irreducible_permutations
from ._order.windows import FLANK, TOLERANCE, Windows
from .orders import one_chromosome

_WIDEST = 8
_MOST_ORDERS, _MOST_NAMES = 2e6, 5e7
_BATCH = 4000  # orders
_CONTENDERS, _CONTENDING_LOD = 10, 2.0


@analysis
def ripple(
    cross: Cross,
    model: Model | None = None,
    *,
    chr: Any = None,
    window: int = 4,
    top: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Rank all orders of one chromosome that permute at most `window` neighbouring markers.

    The first row is the cross's order; the `top` others (all by default) follow, best first. Columns:
    `order` and `moved` (tuples of names), `lod` and `length_cm`. Distances are refitted around the
    moved markers, and for the leading orders along the whole chromosome.
    """
    ready = prepare(cross, model, Need.ORDER, jobs, progress).on_trial()
    model, chromosome = ready.model, ready.chromosome(one_chromosome(cross, chr)).without_map()
    count = len(chromosome.markers)
    window = min(whole_number("window", window, 2, _WIDEST), count)
    orders = factorial(window) * (count - window + 1)
    if orders > _MOST_ORDERS:
        raise InputError(
            f"A window of {window} on {count} markers gives about {orders:,} orders. Use a smaller one."
        )
    top = orders if top is None else whole_number("top", top, 1)
    if min(top, orders) * count > _MOST_NAMES:
        raise InputError(
            f"About {orders:,} orders of {count} markers are too many to list. Give top, such as 100."
        )
    task = partial(_ripple, model, window, top)
    (table,) = ready.run(task, [chromosome], [1], "Rippling")
    note_lengths({chromosome.name: table["length_cm"].iloc[0]})
    return ready.labelled(table)


def _ripple(model: Model, window: int, top: int, chromosome: Chromosome) -> pd.DataFrame:
    rows = chromosome.solve(model, lambda solver: _ranked(solver, chromosome, window))[: top + 1]
    names = chromosome.markers.to_numpy(object)
    table = []
    for gain, length, first, pattern in rows:
        moved = tuple(names[first + pattern])
        table.append(
            ((*names[:first], *moved, *names[first + len(moved) :]), gain / LN10, 100 * length, moved)
        )
    return pd.DataFrame(table, columns=["order", "lod", "length_cm", "moved"])


def _ranked(
    solver: Solver, chromosome: Chromosome, window: int
) -> list[tuple[float, float, int, np.ndarray]]:
    """Rows of gain, length, first marker moved and pattern."""
    columns, count = chromosome.columns, len(chromosome.markers)
    initial = fit_order(solver, chromosome.calls, columns)
    rows, local_gaps = [], {}
    for span in range(2, window + 1):
        patterns, firsts = irreducible_permutations(span), np.arange(count - span + 1)
        windows = Windows(solver, columns, initial.gaps, firsts, span, FLANK)
        current = windows.current()
        for part in np.array_split(firsts, min(len(firsts), 1 + len(firsts) * len(patterns) // _BATCH)):
            which, sites = windows.permuted(part, patterns)
            optimum = windows.rearranged(which, sites, TOLERANCE)
            gains = optimum.loglik - current.loglik[which]
            lengths = initial.gaps.sum() + optimum.gaps.sum(axis=1) - current.gaps[which].sum(axis=1)
            for i, first in enumerate(which.tolist()):
                pattern = patterns[i % len(patterns)]
                if not _repeats_a_reversal(first, pattern, count, window):
                    rows.append((gains[i], lengths[i], first, pattern))
                    local_gaps[first, pattern.tobytes()] = windows.starts[first], optimum.gaps[i]
            checkpoint(
                factorial(span - 1) / factorial(window) + 0.7 * (span == window) * part[-1] / len(firsts)
            )
    rows.sort(key=lambda row: -row[0])
    for i, (gain, _, first, pattern) in enumerate(rows[:_CONTENDERS]):
        start, inside = local_gaps[first, pattern.tobytes()]
        if gain > min(0, rows[0][0]) - _CONTENDING_LOD * LN10 and len(inside) <= count:
            gaps = np.pad(initial.gaps, 1)
            gaps[start : start + len(inside)] = inside
            fit = refit_in_bins(solver, columns[_whole(first, pattern, count)], gaps[1:-1], TOLERANCE)
            rows[i] = (fit.loglik - initial.loglik, fit.gaps.sum(), first, pattern)
    return [(0.0, initial.gaps.sum(), 0, np.empty(0, int)), *sorted(rows, key=lambda row: -row[0])]


def _whole(first: int, pattern: np.ndarray, count: int) -> np.ndarray:
    return np.concatenate([np.arange(first), first + pattern, np.arange(first + len(pattern), count)])


def _repeats_a_reversal(first: int, pattern: np.ndarray, count: int, window: int) -> bool:
    """Whether this order read backwards is listed too, as happens on a short chromosome."""
    if count > 2 * window:
        return False
    backwards = _whole(first, pattern, count)[::-1]
    moved = np.flatnonzero(backwards != np.arange(count))
    return bool(backwards[0] < backwards[-1] and (not moved.size or np.ptp(moved) < window))
