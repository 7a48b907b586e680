"""Each line's share of each founder along the genome, as a joint QTL scan takes it."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ._hmm.solver import Solver
from ._inference.analysis import joint_analysis
from ._inference.chromosome import Chromosome
from ._inference.families.prepared import PreparedFamilies, prepare_lines
from ._inference.prepare import Need, Prepared
from ._inference.pseudomarkers import check_grid, with_pseudomarkers
from ._support.notebook import Tabular
from .cross import Cross, locate
from .errors import InputError
from .findings import Finding
from .learned import Learned
from .model import Model
from .population import UNKNOWN, Population

_MOST_VALUES = 2e9


@dataclass(frozen=True, eq=False, repr=False)
class FounderProbabilities(Tabular):
    """The probability that an allele of a line, drawn at random, came from each founder.

    Attributes
    ----------
    values
        Lines x positions x founders.
    founders
        The pedigree's parents, and "unknown" if a line is an outcross to none of them.
    positions
        Indexed by name, with columns `chr`, `cm` and `pseudomarker`.
    """

    values: np.ndarray
    lines: pd.Index
    positions: pd.DataFrame
    founders: pd.Index
    model: Model
    learned: Learned | None = None
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        return "<FounderProbabilities: {} lines, {} positions, {} founders>".format(*self.values.shape)

    def at(self, position: Any) -> pd.DataFrame:
        """Lines x founders at one marker or pseudomarker."""
        index = locate(self.positions.index, [position], "position")[0]
        return pd.DataFrame(self.values[:, index], self.lines, self.founders)

    def _shown(self) -> dict[str, Any]:
        return {
            f"at({self.positions.index[0]!r})": self.at(self.positions.index[0]),
            "positions": self.positions,
        }


@joint_analysis
def founder_probabilities(
    cross: Cross | Population,
    model: Model | None = None,
    *,
    step: float = 1,
    jobs: int | None = None,
    progress: bool = False,
) -> FounderProbabilities:
    """At every `step` cM from each chromosome's first marker, or with `step` 0 at the markers.

    A line counts with the parents that fit it, even where the pedigree gives it others.
    """
    step = check_grid(step, 0)[0]
    ready = prepare_lines(cross, model, Need.GENOTYPES, jobs, progress).placed()
    (founders, parents), (whole, positions) = _parents(ready), with_pseudomarkers(ready.cross, step, 0)
    steps = (positions["cm"] - positions.groupby("chr")["cm"].transform("min")) / (step or 1)
    is_wanted = ((abs(steps - steps.round()) < 1e-6) & ~positions.duplicated(["chr", "cm"])).to_numpy() | (
        not step
    )
    if (count := int(is_wanted.sum())) * len(parents) * len(founders) > _MOST_VALUES:
        raise InputError(
            f"{count:,} positions are too many to hold for every line and founder. Use a larger step."
        )
    shares = np.empty((len(parents), count), np.float32)
    task = partial(_second_parent, ready.model, positions.index[is_wanted])
    for columns, part in replace(ready, cross=whole).each_chromosome(task, "Probabilities"):
        shares[:, np.cumsum(is_wanted)[columns[is_wanted[columns]]] - 1] = part.T
    values, rows = np.zeros((*shares.shape, len(founders)), np.float32), np.arange(len(parents))
    values[rows, :, parents[:, 0]] = 1 - shares
    values[rows, :, parents[:, 1]] += shares
    return FounderProbabilities(
        values, whole.lines, positions[is_wanted], founders, ready.model, ready.learned
    )


def _parents(ready: Prepared) -> tuple[pd.Index, np.ndarray]:
    """The founders, and lines x 2 of their numbers."""
    if not isinstance(ready, PreparedFamilies):
        named = ready.cross.origin.parents or ()
        return pd.Index([*named, *"AB"[len(named) :]]), np.tile([0, 1], (len(ready.cross.lines), 1))
    parents, names = ready.fit.shared.pedigree.line_parents, ready.population.founders.lines
    return pd.Index([*names, *[UNKNOWN] * int(parents.max() == len(names))], name="founder"), parents


def _second_parent(model: Model, wanted: pd.Index, chromosome: Chromosome) -> np.ndarray:
    """The wanted positions x lines of its share."""
    is_wanted = chromosome.markers.isin(wanted)
    ranks = np.cumsum(is_wanted) - 1

    def compute(solver: Solver) -> np.ndarray:
        shares = np.empty((ranks[-1] + 1, len(chromosome.lines)), np.float32)
        for rows, span, tile in solver.posterior_tiles(*chromosome.sites):
            own = tile[is_wanted[span]]
            shares[ranks[span][is_wanted[span]][:, None], np.arange(shares.shape[1])[rows]] = (
                own[:, 1] / 2 + own[:, 2]
            )
        return shares

    return chromosome.solve(model, compute)
