"""Rearrange stretches of a map, keeping what raises the likelihood."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations, permutations

import numpy as np

from ..._hmm.solver import Solver
from ..._inference.gaps import gap_for
from .arrangement import Arrangement
from .windows import OPEN_GAP, Windows, around

_CUTS = 16
_SEGMENT_TRIALS = 8


def irreducible_permutations(span: int) -> np.ndarray:
    """Those that move both ends, so that each rearrangement belongs to one span."""
    return np.array([order for order in permutations(range(span)) if order[0] != 0 and order[-1] != span - 1])


def shifts_and_reversal(span: int) -> np.ndarray:
    forward = np.arange(span)
    return np.unique([forward[::-1], np.roll(forward, 1), np.roll(forward, -1)], axis=0)


def applied(patterns: np.ndarray, firsts: np.ndarray, starts: np.ndarray, width: int) -> np.ndarray:
    """(firsts x patterns) x width: the sites of each window, with a pattern applied from its first site."""
    sites = np.repeat((starts[:, None] + np.arange(width))[:, None], len(patterns), axis=1)
    slots = (firsts - starts)[:, None, None] + np.arange(patterns.shape[1])
    np.put_along_axis(sites, slots, firsts[:, None, None] + patterns, axis=2)
    return sites.reshape(-1, width)


def improve_locally(
    solver: Solver, arrangement: Arrangement, patterns: np.ndarray, tolerance: float
) -> Arrangement:
    """Try each pattern at each place, and take the gains that do not overlap."""
    count, span = len(arrangement.bins), patterns.shape[1]
    if span > count:
        return arrangement
    firsts = np.arange(count - span + 1)
    starts, width = around(firsts, span, 1, count)
    windows = Windows(solver, arrangement.columns, arrangement.gaps, starts, width)
    which, sites = np.repeat(firsts, len(patterns)), applied(patterns, firsts, starts, width)
    current = windows.current().loglik
    # Most candidates are hopeless after a few passes.
    hopeful = windows.rearranged(which, sites, 0.1, passes=2).loglik - current[which] > -3
    if not hopeful.any():
        return arrangement
    which, sites = which[hopeful], sites[hopeful]
    optimum = windows.rearranged(which, sites, tolerance, passes=30)
    gains = optimum.loglik - current[which]
    order, gaps = np.arange(count), np.pad(arrangement.gaps, 1)
    free = np.ones(count + 1, bool)
    for best in np.argsort(-gains, kind="stable")[: np.count_nonzero(gains > 3 * tolerance)]:
        start = starts[which[best]]
        if free[start : start + width + 1].all():
            free[start : start + width + 1] = False
            order[start : start + width], gaps[start : start + width + 1] = sites[best], optimum.gaps[best]
    if free.all():
        return arrangement
    return better(arrangement, arrangement.reordered(order, gaps[1:-1]).refitted(solver, tolerance))


def improve_segments(solver: Solver, arrangement: Arrangement, tolerance: float) -> Arrangement:
    """Reverse or move long segments, cut at the widest gaps, until none of the likeliest helps."""
    while len(arrangement.bins) > 3:
        for candidate in _segment_candidates(solver, arrangement):
            rough = candidate.refitted(solver, 0.1, passes=4)
            if rough.loglik > arrangement.loglik - 3:
                fitted = rough.refitted(solver, tolerance)
                if fitted.loglik > arrangement.loglik + 3 * tolerance:
                    arrangement = fitted
                    break
        else:
            break
    return arrangement


def better(old: Arrangement, new: Arrangement) -> Arrangement:
    return new if new.loglik > old.loglik else old


def _segment_candidates(solver: Solver, arrangement: Arrangement) -> Iterator[Arrangement]:
    """Best first, by the two-point distances between the ends that they would join."""
    gaps, count = arrangement.gaps, len(arrangement.bins)
    cuts = [0, *np.sort(np.argsort(-gaps, kind="stable")[:_CUTS] + 1).tolist(), count]
    ends = np.array([end for cut in cuts for end in (cut - 1, cut)][1:-1])
    posterior = solver.posterior(arrangement.columns, gaps)[ends]
    spins = posterior[:, 0] - posterior[:, 2]
    norms = np.sqrt((spins**2).sum(axis=1)) + 1e-9
    recombinant = (1 - spins @ spins.T / norms / norms[:, None]) / 2
    distance = np.pad(np.maximum(recombinant, 0), (0, 1))
    # Piece i has ends 2i and 2i+1; -1 is the free end of the chromosome.
    pieces = len(cuts) - 1
    tours = np.pad(_piece_tours(pieces), ((0, 0), (1, 1)), constant_values=-1)
    costs = np.sqrt(distance[tours[:, ::2], tours[:, 1::2]]).sum(axis=1)
    seen = {tuple(range(count)), tuple(range(count))[::-1]}
    for tour in tours[np.argsort(costs, kind="stable"), 1:-1]:
        stretches = [
            np.arange(a, b + 1) if a <= b else np.arange(a, b - 1, -1) for a, b in ends[tour].reshape(-1, 2)
        ]
        order = np.concatenate(stretches)
        if tuple(order) in seen:
            continue
        seen |= {tuple(order), tuple(order[::-1])}
        new_gaps = abs(np.diff(arrangement.bins[order]))
        joins = np.cumsum(list(map(len, stretches)))[:-1] - 1
        is_new = abs(np.diff(order))[joins] != 1
        new_gaps[joins[is_new]] = gap_for(distance[tour[1:-1:2], tour[2::2]])[is_new] + OPEN_GAP
        yield arrangement.reordered(order, new_gaps)
        if len(seen) > 2 * _SEGMENT_TRIALS:
            return


@cache
def _piece_tours(pieces: int) -> np.ndarray:
    """The pieces' ends, in each order that reverses a run of pieces or exchanges two adjacent runs."""
    ends, bounds = list(range(2 * pieces)), range(0, 2 * pieces + 1, 2)
    tours = [ends[:i] + ends[i:j][::-1] + ends[j:] for i, j in combinations(bounds, 2)]
    for i, j, k in combinations(bounds, 3):
        first, second = ends[i:j], ends[j:k]
        middles = (second + first, second[::-1] + first, second + first[::-1], first[::-1] + second[::-1])
        tours += [ends[:i] + middle + ends[k:] for middle in middles]
    return np.array(tours)
