"""How the lines were made. Whatever depends on that is asked here, and nowhere else."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from ..calls import LETTERS, MISSING, A
from .notation import Steps, steps_of
from .two_locus import decays, shares_after, tables

AA, AB, BB = range(3)
DESIGN_OF_TYPE = {"riself": "ril", "bcsft": "ril", "f2": "f2", "dh": "dh", "haploid": "dh", "bc": "bc"}
_FIRST_NAMES = {"DH": ("dh", "doubled haploid"), "BC1F1": ("bc", "backcross"), "RIL": ("ril", "fully inbred")}


@dataclass(frozen=True)
class Scheme:
    """The `steps` from the F1 and, if they have backcrosses, the `recurrent` parent: "A" or "B"."""

    steps: Steps
    recurrent: str | None = None

    @cached_property
    def is_selfed(self) -> bool:
        """By selfing alone."""
        return self.steps == Steps(selfings=self.steps.selfings)

    @property
    def has_generation(self) -> bool:
        """Whether it ends in selfing, so that heterozygotes tell how long for, and can be miscalled."""
        return self.steps.filial > 1 and not self.steps.doubled

    @property
    def generation(self) -> float:
        return self.steps.filial if self.has_generation else math.inf

    def at_generation(self, generation: float) -> Scheme:
        selfings = generation - self.steps._replace(selfings=0).filial
        return _scheme(self.steps._replace(selfings=selfings, doubled=False), self.recurrent)

    @property
    def design(self) -> str:
        """As a `Model` has it. Selfed lines have their generation beside it."""
        written = self.steps.written
        return "ril" if self.is_selfed else _FIRST_NAMES.get(written, (written,))[0]

    @property
    def name(self) -> str:
        """As it stands before "lines"."""
        return _FIRST_NAMES.get(self.steps.written, (self.steps.written,))[-1]

    @property
    def is_plain(self) -> bool:
        """Whether it is selfing alone, or a single meiosis: one of the designs ril, f2, dh and bc."""
        return self.design in DESIGN_OF_TYPE.values()

    @property
    def rqtl_type(self) -> str:
        """Where R/qtl has none for the scheme, the nearest with its genotypes."""
        if not self.shares[AB]:
            return "dh" if self.steps.doubled else "riself"
        return {"F2": "f2", "BC1F1": "bc"}.get(self.steps.written, "bcsft")

    @property
    def rqtl_generations(self) -> tuple[int, float]:
        """A bcsft cross's BC.gen and F.gen. After a backcross, the second counts the selfings."""
        backcrosses = self.steps.backcrosses
        return backcrosses, self.steps.filial - bool(backcrosses)

    @property
    def qtl2_type(self) -> str:
        """R/qtl2 has no bcsft."""
        if self.rqtl_type != "bcsft":
            return self.rqtl_type
        return "riself" if self.is_selfed else "bc" if self.has_two_genotypes else "f2"

    @cached_property
    def rqtl_calls(self) -> np.ndarray:
        """The call that each code means in R/qtl and R/qtl2, with 0 for NA."""
        return np.array(
            [MISSING, *A + self.genotypes] if self.has_two_genotypes else range(len(LETTERS)), np.uint8
        )

    @cached_property
    def shares(self) -> np.ndarray:
        """Of AA, AB and BB."""
        return shares_after(self.steps)[:: -1 if self.recurrent == "B" else 1].copy()

    @property
    def donor_share(self) -> float:
        """Of the alleles. It is a half for either parent if there was no backcross."""
        return 0.5 ** (self.steps.backcrosses + 1)

    @cached_property
    def genotypes(self) -> np.ndarray:
        """Those that a line can have."""
        return np.flatnonzero(self.shares)

    @property
    def has_two_genotypes(self) -> bool:
        return len(self.genotypes) == 2

    @property
    def favours_a_parent(self) -> bool:
        return self.recurrent is not None

    @cached_property
    def is_uneven(self) -> bool:
        """Whether one of the `extremes` is the rarer, as after any backcross but a single one alone."""
        return bool(np.ptp(self.shares[self.extremes]))

    @cached_property
    def extremes(self) -> np.ndarray:
        """The two genotypes that a recombinant changes between. The recurrent parent's comes first."""
        return self.genotypes[[-1, 0] if self.recurrent == "B" else [0, -1]]

    @property
    def third(self) -> int:
        """The genotype that is neither of the `extremes`."""
        return int(AA + AB + BB - self.extremes.sum())

    @cached_property
    def rarer_share(self) -> float:
        """That of the second of the `extremes`, among the two."""
        return float(self.shares[self.extremes[1]] / self.shares[self.extremes].sum())

    @cached_property
    def sides(self) -> np.ndarray:
        """1 and -1 for the `extremes`, and for a genotype beyond either. One between them is 0."""
        first, second = self.extremes
        return np.sign((2 * np.arange(3) - first - second) * (first - second)).astype(np.int8)

    @cached_property
    def spins(self) -> np.ndarray:
        """The `sides` that show linkage. Where many of a rare donor's carriers are AB, they count with it."""
        spins = self.sides.copy()
        if self.is_uneven and 2 * self.shares[AB] > self.shares[self.extremes[1]]:
            spins[AB] = -1
        return spins

    @cached_property
    def mean_spin(self) -> float:
        return float(self.shares @ self.spins) if self.is_uneven else 0.0

    @cached_property
    def spin_variance(self) -> float:
        return float(self.shares @ abs(self.spins) - self.mean_spin**2)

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
        """Whether sites that show so much of allele B keep that fraction away from both `extremes`.

        The rarer the donor's allele should be, the less is asked.
        """
        first, second = self.extremes / 2
        margin *= 2 * self.donor_share / abs(first - second)
        return abs(share_of_b - (first + second) / 2) < (0.5 - margin) * abs(first - second)

    def strays(self, heterozygous: float) -> np.ndarray:
        """The shares of the genotypes that samples show by mistake, given that of AB if it is a third."""
        return (
            (self.shares > 0) / 2
            if self.has_two_genotypes
            else np.array([0.5, 0, 0.5]) * (1 - heterozygous) + [0, heterozygous, 0]
        )

    @property
    def fixed(self) -> Scheme:
        """The nearest scheme with two genotypes."""
        return self if self.has_two_genotypes else self.at_generation(math.inf)

    def transitions(self, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Gaps x genotypes x genotypes: a locus given the last, without interference, and the slopes."""
        found, modes = decays(self.steps, morgans), self._modes
        lost, slopes = np.array([own.lost for own in found]), np.array([own.slope for own in found])
        moves = np.maximum(lost.T @ modes + np.eye(3).ravel(), 0)
        return moves.reshape(-1, 3, 3), (slopes.T @ modes).reshape(-1, 3, 3)

    @cached_property
    def _modes(self) -> np.ndarray:
        """What each decay does to the transitions."""
        joint = tables(self.steps)[:, ::-1, ::-1] if self.recurrent == "B" else tables(self.steps)
        return (-joint / np.where(self.shares > 0, self.shares, 1)[:, None]).reshape(-1, 9)

    @cached_property
    def crossovers_per_morgan(self) -> float:
        """The changes of genotype that a line is expected to have."""
        return float(-self.shares @ np.diag(self.transitions(np.zeros(1))[1][0]))

    def crossovers_in(self, changes: np.ndarray) -> np.ndarray:
        """For differences between close calls. Unselfed, as in an F2, AA to BB needs one in each gamete."""
        steps = self.steps
        is_unselfed = (
            steps.filial == 2 and not steps.doubled and (steps.intermatings or not steps.backcrosses)
        )
        return abs(changes) if is_unselfed else changes != 0


@cache
def _scheme(steps: Steps, recurrent: str | None) -> Scheme:
    """One object for each, so that its properties are worked out once."""
    return Scheme(steps, recurrent if steps.backcrosses else None)


@cache
def scheme_named(design: str | None, generation: float | None = None, recurrent: str = "A") -> Scheme:
    """From a `Model`'s words. Lines selfed to no stated generation are fully inbred."""
    scheme = _scheme(steps_of(design or "ril"), recurrent)
    return scheme.at_generation(generation) if generation and scheme.steps.selfings == math.inf else scheme


def design_of_bcsft(backcrosses: int, generations: int) -> tuple[str, int | None]:
    """And a generation, as a `Cross` has them, from R/qtl's BC.gen and F.gen."""
    return (f"BC{backcrosses}S{generations}", None) if backcrosses else ("ril", generations)


def coding_of(rqtl_type: str) -> Scheme:
    """The scheme whose codes that type of cross has."""
    return F2 if rqtl_type == "bcsft" else scheme_named(DESIGN_OF_TYPE[rqtl_type])


INBRED, F2 = scheme_named("ril"), scheme_named("f2")
