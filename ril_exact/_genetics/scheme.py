"""How the lines were made. Whatever depends on that is asked here, and nowhere else."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..calls import LETTERS, MISSING, A
from .two_locus import after_one_meiosis, after_selfing

AA, AB, BB = range(3)
DESIGN_OF_TYPE = {"riself": "ril", "bcsft": "ril", "f2": "f2", "dh": "dh", "haploid": "dh", "bc": "bc"}


@dataclass(frozen=True)
class Scheme:
    """The step from the F1: rounds of selfing, a backcross to the `recurrent` parent, or else doubling."""

    selfings: float = 0
    recurrent: str | None = None

    @property
    def is_selfed(self) -> bool:
        """Only then is there a generation to choose, a meiosis in each sex, or a heterozygote to miscall."""
        return self.selfings > 0

    @property
    def generation(self) -> float:
        return self.selfings + 1 if self.is_selfed else math.inf

    @property
    def name(self) -> str:
        """As it stands before "lines"."""
        if self.is_selfed:
            return "fully inbred" if self.selfings == math.inf else f"F{self.generation:g}"
        return "backcross" if self.recurrent else "doubled haploid"

    @property
    def rqtl_type(self) -> str:
        if self.is_selfed:
            return {1: "f2", math.inf: "riself"}.get(self.selfings, "bcsft")
        return "bc" if self.recurrent else "dh"

    @property
    def qtl2_type(self) -> str:
        """R/qtl2 has none for the generations between an F2 and inbred lines."""
        return "riself" if self.rqtl_type == "bcsft" else self.rqtl_type

    @cached_property
    def rqtl_calls(self) -> np.ndarray:
        """The call that each code means in R/qtl and R/qtl2, with 0 for NA."""
        return np.array(
            [MISSING, *A + self.genotypes] if self.has_two_genotypes else range(len(LETTERS)), np.uint8
        )

    @cached_property
    def shares(self) -> np.ndarray:
        """Of AA, AB and BB."""
        if self.recurrent:
            return np.array([self.recurrent == "A", 1, self.recurrent == "B"]) / 2
        heterozygous = 2.0 ** (1 - self.generation)
        return np.array([1 - heterozygous, 2 * heterozygous, 1 - heterozygous]) / 2

    @cached_property
    def genotypes(self) -> np.ndarray:
        """Those that a line can have."""
        return np.flatnonzero(self.shares)

    @property
    def has_two_genotypes(self) -> bool:
        return len(self.genotypes) == 2

    @property
    def favours_a_parent(self) -> bool:
        return bool(self.shares[AA] != self.shares[BB])

    @cached_property
    def extremes(self) -> np.ndarray:
        """The two genotypes that a recombinant changes between. The recurrent parent's comes first."""
        return self.genotypes[[-1, 0] if self.recurrent == "B" else [0, -1]]

    @property
    def third(self) -> int:
        """The genotype that is neither of the `extremes`."""
        return int(AA + AB + BB - self.extremes.sum())

    @cached_property
    def spins(self) -> np.ndarray:
        """1 and -1 for the `extremes`, and for a genotype beyond either. One between them is 0."""
        first, second = self.extremes
        return np.sign((2 * np.arange(3) - first - second) * (first - second)).astype(np.int8)

    def spins_of(self, calls: np.ndarray) -> np.ndarray:
        """Missing and dominant calls are 0."""
        first, second = (A + np.flatnonzero(self.spins == sign) for sign in (1, -1))
        is_second = calls == int(second[0])
        for call in second[1:].tolist():
            is_second |= calls == call
        return (calls == int(first[0])).view(np.int8) - is_second.view(np.int8)

    @cached_property
    def other_phase(self) -> np.ndarray:
        """What each genotype is taken for at a marker that is out of phase with its neighbours."""
        genotypes = np.arange(3)
        genotypes[self.extremes] = self.extremes[::-1]
        return genotypes

    def segregates(self, share_of_b: np.ndarray, margin: float) -> np.ndarray:
        """Whether sites that show so much of allele B keep that fraction away from both `extremes`."""
        first, second = self.extremes / 2
        return abs(share_of_b - (first + second) / 2) < (0.5 - margin) * abs(first - second)

    def strays(self, heterozygous: float) -> np.ndarray:
        """The shares of the genotypes that samples show by mistake, given that of AB if it is a third."""
        return (
            self.shares
            if self.has_two_genotypes
            else np.array([0.5, 0, 0.5]) * (1 - heterozygous) + [0, heterozygous, 0]
        )

    @property
    def fixed(self) -> Scheme:
        """The nearest scheme with two genotypes."""
        return self if self.has_two_genotypes else INBRED

    def transitions(self, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Gaps x genotypes x genotypes: a locus given the last, without interference, and the slopes."""
        lost, slopes = after_selfing(self.selfings, morgans) if self.is_selfed else after_one_meiosis(morgans)
        modes = self._modes[: len(lost)]
        moves = np.maximum(lost.T @ modes + np.eye(3).ravel(), 0)
        return moves.reshape(-1, 3, 3), (slopes.T @ modes).reshape(-1, 3, 3)

    @cached_property
    def _modes(self) -> np.ndarray:
        """What the loss of each correlation does to the transitions: that in spin, then in heterozygosity."""
        spins = self.spins * (self.shares > 0)
        of_spin = np.outer(spins, spins) / 2
        return -np.reshape([of_spin, np.eye(3) - self.shares - of_spin], (2, 9))

    @cached_property
    def crossovers_per_morgan(self) -> float:
        """The changes of genotype that a line is expected to have."""
        return float(-self.shares @ np.diag(self.transitions(np.zeros(1))[1][0]))

    def crossovers_in(self, changes: np.ndarray) -> np.ndarray:
        """For differences between close calls. From AA to BB, an F2 needs one in each gamete."""
        return abs(changes) if self.selfings == 1 else changes != 0


@cache
def scheme_named(design: str | None, generation: float | None = None, recurrent: str = "A") -> Scheme:
    """From a `Model`'s words. Selfed lines with no generation are fully inbred."""
    if design in ("dh", "bc"):
        return Scheme(recurrent=recurrent if design == "bc" else None)
    return Scheme(1 if design == "f2" else (generation or math.inf) - 1)


def coding_of(rqtl_type: str) -> Scheme:
    """The scheme whose codes that type of cross has."""
    return F2 if rqtl_type == "bcsft" else scheme_named(DESIGN_OF_TYPE[rqtl_type])


INBRED, F2 = scheme_named("ril"), scheme_named("f2")
