"""Which of a file's codes are the homozygotes, and whether another is the heterozygote or a missing call."""

from collections.abc import Iterator, Sequence
from itertools import combinations, permutations

import numpy as np

from ..._genetics.scheme import scheme_named
from ..._support.cells import sample_of
from .pairs import Pairs, linked_pairs

_DESIGNS = ("F2", "F3", "F4", "F5", "F6", "F8", "BC1F2", "BC1F5", "BC2F2", "BC2F4", "BC4F3")
_MORGANS = np.array([0.002, 0.01, 0.03, 0.06, 0.12, 0.2, 0.35])
_SEEN_AS = np.array([[0.99, 0.005, 0.005], [0.02, 0.96, 0.02], [0.005, 0.005, 0.99]])
_INDEPENDENT_PAIRS = 20  # more pairs repeat the same lines' crossovers
_CLEAR = 6.0  # nats
_RUNS_ON, _SCATTERED = 0.25, 0.1  # the share of a code that recurs at a linked marker, beyond chance
_TIGHT = 0.75  # correlation
_ENOUGH = 30  # cells with the code


class Linkage:
    """What linked markers say of three or four codes in lines x markers of `cells`."""

    def __init__(self, cells: np.ndarray, codes: Sequence[int]) -> None:
        self._codes, self._sample = list(codes), sample_of(cells)
        self._pairs = linked_pairs(self._sample, codes)

    def homozygotes(self) -> tuple[int, int] | None:
        """The two under which some design explains the pairs best, if that is clear."""
        if not len(self._pairs.links):
            return None
        counts = _counts(self._pairs, self._codes)
        choices = list(combinations(range(len(self._codes)), 2))
        scores = np.array([_fit(counts, *choice) for choice in choices])
        scores *= min(1, _INDEPENDENT_PAIRS / len(counts))
        joint, changes = scores.T
        best = int(joint.argmax())
        # The frequencies alone mislead in a distorted population, so the changes must not say otherwise.
        if joint[best] - np.delete(joint, best).max() < _CLEAR or changes.max() - changes[best] > _CLEAR:
            return None
        first, second = choices[best]
        return self._codes[first], self._codes[second]

    def runs_on(self, code: int) -> bool | None:
        """Whether the code comes in runs, as heterozygotes do and missing calls do not. None if unclear."""
        first, second = self._pairs.first == code, self._pairs.second == code
        total = (first.sum() + second.sum()) / 2
        if not total:
            return None
        # Poor samples and poor markers have many missing calls, which then coincide.
        by_line = (self._sample == code).mean(axis=0)
        by_line /= by_line.mean()
        chances = [np.minimum(np.outer(side.mean(axis=1), by_line), 1) for side in (first, second)]
        expected = (chances[0] * chances[1]).sum()
        excess = (first & second).sum() - expected
        share = excess / max(total - expected, 1)
        if share > _RUNS_ON and excess > 4 * np.sqrt(expected + 1):
            return True
        # Between distant markers, heterozygotes do not recur either.
        others = [own for own in self._codes if own != code]
        typed = (np.isin(self._pairs.first, others) & np.isin(self._pairs.second, others)).sum(axis=1)
        is_tight = np.median(abs(self._pairs.links) / np.sqrt(typed + 1)) > _TIGHT
        return False if share < _SCATTERED and total >= _ENOUGH and is_tight else None


def _counts(pairs: Pairs, codes: Sequence[int]) -> np.ndarray:
    """Pairs x codes x codes."""
    first, second = (side[..., None] == np.array(codes) for side in (pairs.first, pairs.second))
    return first.transpose(0, 2, 1).astype(float) @ second


def _fit(counts: np.ndarray, first: int, second: int) -> tuple[float, float]:
    """With these homozygotes: the best log-likelihood of the pairs, and of one marker given the other."""
    best = np.full(2, -np.inf)
    others = [code for code in range(counts.shape[1]) if code not in (first, second)]
    shares = (counts.sum(axis=(0, 1)) + counts.sum(axis=(0, 2)) + 1) / (2 * counts.sum() + len(others) + 2)
    for heterozygote, missing, *_ in permutations([*others, None], 2):
        if len(others) == 2 and None in (heterozygote, missing):
            continue
        shown = np.zeros((3, len(shares)))
        shown[0, first] = shown[2, second] = 1
        if heterozygote is None:
            shown[1, [first, second]] = 0.5
        else:
            shown[1, heterozygote] = 1
        if missing is not None:
            shown *= 1 - shares[missing]
            shown[:, missing] = shares[missing]
        for tables in _tables(_SEEN_AS @ shown):
            for which, table in enumerate((tables, tables / tables.sum(axis=2, keepdims=True))):
                logliks = np.tensordot(counts, np.log(table), ([1, 2], [1, 2]))
                best[which] = max(best[which], logliks.max(axis=1).sum())
    return best[0], best[1]


def _tables(shown: np.ndarray) -> Iterator[np.ndarray]:
    """For each design: distances and phases x codes x codes of probabilities."""
    for design in _DESIGNS:
        scheme = scheme_named(design)
        tables = scheme.shares[:, None] * scheme.transitions(_MORGANS)[0]
        tables = np.concatenate([tables, tables[..., ::-1]])
        yield shown.T @ (np.concatenate([tables, tables[:, ::-1]]) if scheme.is_uneven else tables) @ shown
