"""Blocks of misplaced sites, which vouch for each other: the map goes out to them and comes back."""

import numpy as np

from ...chain.markov import MarkovChain
from ...chain.messages import Messages, normalised
from ..smoothing import WIDEST_GAP, Track

_SHORTEST_JUMP = 0.015  # Morgans
_MOST_JUMPS = 40
_SHORTENINGS = np.array([0.01, 0.05, 0.15, 0.3, 0.5, 1])
_RESIZINGS = 2.0 ** np.arange(-5, 2.1, 0.5)
_BLOCK_COST, _SITE_COST = 7.0, 0.25  # nats
_CLEAR_GAIN = 3.0
_DENSE, _ISLAND = 50, 0.04  # sites on a chromosome, and the share of them


def without_detours(
    chain: MarkovChain, gaps: np.ndarray, track: Track, seen: Messages, in_chain: np.ndarray, islands: bool
) -> tuple[np.ndarray, np.ndarray]:
    """New gaps, and whether each site is in a block whose flanks are far closer than the way through it.

    With `islands`, a few sites of a dense map that link to neither flank count too.
    """
    sites, gaps = np.flatnonzero(in_chain), gaps.copy()
    steps = np.diff(np.cumsum([0, *gaps])[sites])
    count = min(_MOST_JUMPS, int((steps > _SHORTEST_JUMP).sum()))
    jumps = np.sort(np.argsort(-steps, kind="stable")[:count])
    lefts, rights = sites[jumps], sites[jumps + 1]
    before = normalised(seen.ahead[lefts] * track.emissions[lefts])
    after = seen.behind[rights] * track.emissions[rights]

    def links(firsts: slice, last: int, trials: np.ndarray) -> np.ndarray:
        """Log-likelihoods of joining the left of each first jump to the right of the last, at trial lengths."""
        moves = chain.matrices(trials.ravel())[0].reshape(*trials.shape, 9)
        pairs = (before[firsts, :, None] * after[last]).reshape(len(trials), 9, -1)
        return np.log(moves @ pairs) @ track.weights

    # EM is slow on wide gaps, and one that is too wide would pass for a detour.
    breaks = [0, len(sites)]
    for jump, (left, right) in enumerate(zip(lefts, rights, strict=True)):
        trials = np.minimum(steps[jumps[jump]] * np.append(_RESIZINGS, 1), WIDEST_GAP)
        scores = links(slice(jump, jump + 1), jump, trials[None])[0]
        chosen = trials[scores.argmax() if scores.max() > scores[-1] + _CLEAR_GAIN else -1]
        gaps[left:right] *= chosen / steps[jumps[jump]]
        if scores.max() < links(slice(jump, jump + 1), jump, np.array([[np.inf]]))[0, 0] + 2 * _CLEAR_GAIN:
            breaks.append(jumps[jump] + 1)
    places = np.cumsum([0, *gaps])
    # best[j] is the gain from the best blocks that close before jump j.
    best, blocks = np.zeros(count + 1), {}
    for last in range(1, count):
        trials = np.outer(places[rights[last]] - places[lefts[:last]], _SHORTENINGS)
        scores = links(slice(last), last, trials)
        gains = (
            best[:last]
            + scores.max(axis=1)
            - scores[:, -1]
            - _BLOCK_COST
            - _SITE_COST * (jumps[last] - jumps[:last])
        )
        best[last + 1] = max(best[last], gains.max())
        if gains.max() > best[last]:
            blocks[last] = int(gains.argmax()), _SHORTENINGS[scores[gains.argmax()].argmax()]
    found, last = np.zeros(len(in_chain), bool), count - 1
    while last > 0:
        if last in blocks:
            first, shortening = blocks[last]
            found[sites[jumps[first] + 1 : jumps[last] + 1]] = True
            gaps[lefts[first] : rights[last]] *= shortening
            last = first
        last -= 1
    for piece in np.split(sites, sorted(breaks)) if islands and len(sites) >= _DENSE else ():
        found[piece] |= len(piece) < _ISLAND * min(len(sites), 4 * _DENSE)
    return gaps, found
