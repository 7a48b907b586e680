"""The hidden chain that the engine runs, in a form that makes its symmetries exact."""

from dataclasses import dataclass
from functools import cache, cached_property
from math import factorial
from typing import NamedTuple

import numpy as np

from ..._genetics.meiosis import stahl_generator
from ..._genetics.notation import Steps

_SERIES_TERMS = 18  # 1/19! is below rounding, for a step of norm at most 1


class Recipe(NamedTuple):
    """All that a reduced chain depends on. A `sturdy` one is fitted to erratic lines, not ordinary ones."""

    steps: Steps
    m: int
    p: float
    sex_ratio: float
    rank: int
    sturdy: bool = False


@dataclass(frozen=True, eq=False)
class Chain:
    """A reversible hidden chain with `rank` states for each homozygote.

    A state vector is laid out as [AA, BB, even heterozygous, odd heterozygous]. Exchanging the
    parents splits the generator in two: `even` acts on [(AA + BB)/sqrt 2, even heterozygous] and
    `odd` on [(AA - BB)/sqrt 2, odd heterozygous], as columns, per Morgan.

    States are signed combinations of true states. A genotype's probability is the first entry of
    its block times the square root of its prior. A backward vector is `signature` times the
    forward vector of the reversed chromosome, so one set of matrices serves both directions.

    After a backcross the parents cannot be exchanged. The `rank` is then 0, AA and BB have `unpaired` states,
    `even` is the whole generator, and AA is commoner than BB by `skew`.
    """

    even: np.ndarray
    odd: np.ndarray
    signature: np.ndarray
    rank: int
    heterozygosity: float
    unpaired: tuple[int, int] = (0, 0)
    skew: float = 0.0

    @property
    def size(self) -> int:
        return len(self.signature)

    @cached_property
    def firsts(self) -> tuple[int, int, int]:
        """The states at which AA, BB and AB start."""
        return 0, self.rank + self.unpaired[0], 2 * self.rank + sum(self.unpaired)

    @cached_property
    def start(self) -> np.ndarray:
        """The stationary state, which is also the backward vector past the last marker."""
        state, (aa, bb, ab) = np.zeros(self.size), self.firsts
        state[[aa, bb]] = np.sqrt((1 - self.heterozygosity + np.array([self.skew, -self.skew])) / 2)
        if self.heterozygosity:
            state[ab] = np.sqrt(self.heterozygosity)
        return state

    @cached_property
    def genotype_of_state(self) -> np.ndarray:
        """0 for AA, 1 for AB, 2 for BB."""
        return np.repeat([0, 2, 1], np.diff([*self.firsts, self.size]))

    @cached_property
    def generator(self) -> np.ndarray:
        """The generator on whole state vectors."""
        rank, n_even = self.rank, len(self.even)
        identity = np.eye(self.size)
        aa, bb, het_even, het_odd = np.split(identity, [rank, 2 * rank, rank + n_even])
        to_even = np.vstack([(aa + bb) / np.sqrt(2), het_even])
        to_odd = np.vstack([(aa - bb) / np.sqrt(2), het_odd])
        return to_even.T @ self.even @ to_even + to_odd.T @ self.odd @ to_odd

    @cached_property
    def series(self) -> tuple[tuple[np.ndarray, float], ...]:
        """For each parity, the Taylor terms of expm1(generator / norm), and that norm."""
        return _taylor_terms(self.even), _taylor_terms(self.odd)


@cache
def gamete_chain(m: int, p: float) -> Chain:
    """That of one meiosis, which needs no reduction: a state for each strand and phase."""
    m, p = (0, 0.0) if m == 0 or p == 1 else (m, p)
    phases = np.arange(m + 1)
    # Cosines are even or odd when the phases are counted backwards, and the first is the stationary state.
    basis = np.cos(np.pi * np.outer(phases + 0.5, phases) / (m + 1))
    basis /= np.linalg.norm(basis, axis=0)
    within, across = np.split(stahl_generator(m, p).T[: m + 1], 2, axis=1)
    return Chain(
        even=basis.T @ (within + across) @ basis,
        odd=basis.T @ (within - across) @ basis,
        signature=np.tile((-1.0) ** phases, 2),
        rank=m + 1,
        heterozygosity=0.0,
    )


def _taylor_terms(generator: np.ndarray) -> tuple[np.ndarray, float]:
    norm = max(float(np.linalg.norm(generator, 2)), 1.0) if generator.size else 1.0
    terms = [np.linalg.matrix_power(generator / norm, n) / factorial(n) for n in range(1, _SERIES_TERMS + 1)]
    return np.array(terms), norm
