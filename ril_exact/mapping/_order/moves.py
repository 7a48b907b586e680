"""Rearrange stretches of a map, keeping what raises the likelihood."""

from itertools import islice, permutations

import numpy as np

from ..._hmm.markov.chain import markov_chain_of
from ..._hmm.observations import SiteMarkers
from ..._hmm.solver import Solver
from ..._linkage.groups import LinkageGroup
from .arrangement import Arrangement
from .stretches import Slots, proposals, with_move
from .walk import Walk
from .windows import Windows

_SHORT, _SCORED, _TRIALS = 3, 12, 4  # bins, moves of each kind, and moves refitted
_CUTS, _BINS_A_CUT = (16, 64), 8  # among many gaps, chance makes some wider than those of a reversed stretch
_HOPE = 3.0  # nats that a rough fit may be short of its best
_LEAST_PROMISE = -10.0  # nats; refitting the distances may make up for that much


def irreducible_permutations(span: int) -> np.ndarray:
    """Those that move both ends, so that each rearrangement belongs to one span."""
    return np.array([order for order in permutations(range(span)) if order[0] != 0 and order[-1] != span - 1])


def shifts_and_reversal(span: int) -> np.ndarray:
    forward = np.arange(span)
    return np.unique([forward[::-1], np.roll(forward, 1), np.roll(forward, -1)], axis=0)


def improve_locally(
    solver: Solver,
    markov: Solver,
    arrangement: Arrangement,
    patterns: np.ndarray,
    tolerance: float,
    doubt: float,
) -> Arrangement:
    """Try each pattern at each place, and take the gains that do not overlap.

    The `solver` judges only those that lose less than `doubt` nats under its quick form, `markov`.
    """
    count, span = len(arrangement.bins), patterns.shape[1]
    if span > count:
        return arrangement
    firsts = np.arange(count - span + 1)
    windows = Windows(markov, arrangement.columns, arrangement.gaps, firsts, span, flank=1)
    (which, sites), current = windows.permuted(firsts, patterns), windows.current().loglik
    # Most candidates are hopeless after a few passes.
    for passes, margin in ((2, doubt + _HOPE), (8, doubt)):
        hopeful = windows.rearranged(which, sites, 0.02, passes).loglik - current[which] > -margin
        which, sites = which[hopeful], sites[hopeful]
        if not which.size:
            return arrangement
    firsts, which = np.unique(which, return_inverse=True)
    windows = Windows(solver, arrangement.columns, arrangement.gaps, firsts, span, flank=1)
    optimum = windows.rearranged(which, sites, tolerance, passes=30)
    gains = optimum.loglik - windows.current().loglik[which]
    order, gaps = np.arange(count), np.pad(arrangement.gaps, 1)
    free = np.ones(count + 1, bool)
    for best in np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 3 * tolerance)]:
        start, width = windows.starts[which[best]], windows.width
        if free[start : start + width + 1].all():
            free[start : start + width + 1] = False
            order[start : start + width], gaps[start : start + width + 1] = sites[best], optimum.gaps[best]
    if free.all():
        return arrangement
    return better(arrangement, arrangement.reordered(order, gaps[1:-1]).refitted(solver, tolerance))


def improve_segments(walk: Walk, arrangement: Arrangement, tolerance: float) -> Arrangement:
    """Reverse or move long segments, cut at the widest gaps, until none of the likeliest helps."""
    while len(arrangement.bins) > 3:
        for candidate in _segment_candidates(walk, arrangement):
            rough = walk.refitted(candidate, 0.1, passes=6)
            if rough.loglik > arrangement.loglik - _HOPE:
                fitted = walk.refitted(rough, tolerance)
                if fitted.loglik > arrangement.loglik + 3 * tolerance:
                    arrangement = fitted
                    break
        else:
            break
    return arrangement


def better(old: Arrangement, new: Arrangement) -> Arrangement:
    return new if new.loglik > old.loglik else old


def _segment_candidates(walk: Walk, arrangement: Arrangement) -> list[Arrangement]:
    """A short move promises too much, since its new flanks have seen the stretch. Far ones get a turn too."""
    solver = walk.solver
    count, emissions = len(arrangement.bins), solver.pool(SiteMarkers.of(arrangement.columns))[0]
    group = LinkageGroup(np.arange(count), arrangement.gaps, np.zeros(count, bool))
    cuts = int(np.clip(count // _BINS_A_CUT, *_CUTS))
    slots = Slots(markov_chain_of(solver.model), emissions, solver.n_lines, group, cuts, 0)
    rest = proposals({0: slots}, 0, _LEAST_PROMISE)
    far = (move for move in rest if np.ptp([move.start, move.stop, move.slot]) > _SHORT)
    moved = [with_move({0: group}, 0, move)[0] for move in (*islice(rest, _SCORED), *islice(far, _SCORED))]
    found = {new.columns.tobytes(): arrangement.reordered(new.columns, new.gaps) for new in moved}.values()
    return sorted(found, key=lambda new: -walk.refitted(new, 0, passes=0).loglik)[:_TRIALS]
