"""Posterior genotype probabilities, and the calls that they cast doubt on."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ._hmm.solver import Solver
from ._inference.analysis import analysis, joint_analysis
from ._inference.chromosome import Chromosome, join_markers
from ._inference.families.prepared import prepare_lines
from ._inference.prepare import Need, Prepared, prepare
from ._inference.pseudomarkers import check_grid, with_pseudomarkers
from ._observation.emissions import emission_table
from ._support.notebook import Tabular
from .calls import ADMITS, GENOTYPES, MISSING
from .cross import Cross, locate
from .errors import InputError
from .findings import Finding
from .learned import Learned
from .model import Model, error_rate_of
from .population import Population


@dataclass(frozen=True, eq=False, repr=False)
class Probabilities(Tabular):
    """Genotype probabilities given all of a line's calls.

    Attributes
    ----------
    values
        Lines x positions x (AA, AB, BB).
    positions
        Indexed by name, with columns `chr`, `cm` and `pseudomarker`.
    learned
        How far each site and line was trusted, or None if all were believed.
    """

    genotypes: ClassVar[tuple[str, ...]] = GENOTYPES
    values: np.ndarray
    lines: pd.Index
    positions: pd.DataFrame
    model: Model
    learned: Learned | None = None
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        return f"<Probabilities: {len(self.lines)} lines, {len(self.positions)} positions>"

    def at(self, position: Any) -> pd.DataFrame:
        """Lines x genotypes at one marker or pseudomarker."""
        index = locate(self.positions.index, [position], "position")[0]
        return pd.DataFrame(self.values[:, index], index=self.lines, columns=list(GENOTYPES))

    def to_frame(self) -> pd.DataFrame:
        """One row per line and position: `line`, `chr`, `position`, `cm`, `AA`, `AB`, `BB`."""
        places = self.positions.reset_index()[["chr", "position", "cm"]]
        table = places.iloc[np.tile(np.arange(len(places)), len(self.lines))].reset_index(drop=True)
        table.insert(0, "line", self.lines.repeat(len(places)))
        table[list(GENOTYPES)] = self.values.reshape(-1, 3)
        return table

    def _shown(self) -> dict[str, Any]:
        return {
            f"at({self.positions.index[0]!r})": self.at(self.positions.index[0]),
            "positions": self.positions,
        }


@joint_analysis
def genotype_probabilities(
    cross: Cross | Population,
    model: Model | None = None,
    *,
    step: float = 0,
    off_end: float = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> Probabilities:
    """Probabilities at the markers, and at pseudomarkers every `step` cM up to `off_end` cM past the ends.

    Unless both an error rate and cM are given, they are learned as in `impute`.
    """
    check_grid(step, off_end)
    return probabilities_of(prepare_lines(cross, model, Need.GENOTYPES, jobs, progress), step, off_end)


def probabilities_of(ready: Prepared, step: float, off_end: float) -> Probabilities:
    cross, positions = with_pseudomarkers(ready.cross, step, off_end)
    ready = replace(ready, cross=cross)
    parts = ready.each_chromosome(partial(posterior, ready.model), "Probabilities")
    values = join_markers(parts, len(positions), axis=0)
    ready.fill_unplaced(values)
    ready.recode(values)
    return Probabilities(values.transpose(2, 0, 1), cross.lines, positions, ready.model, ready.learned)


@analysis
def error_lods(
    cross: Cross, model: Model | None = None, *, jobs: int | None = None, progress: bool = False
) -> pd.DataFrame:
    """Lines x markers of log10(posterior odds / prior odds) that a call is wrong; NaN where there is none.

    Above 4 is usually taken as a likely error. The line's other calls may be wrong too, at the
    model's error rate. Where the map has to be learned, distrusted sites are left out.
    """
    ready = prepare(cross, model, Need.LEARNED_MAP, jobs, progress)
    cross, model = ready.cross, ready.model
    if error_rate_of(model) == 0:
        raise InputError("At error rate 0 no call can be wrong. Give a positive error rate.")
    parts = replace(ready, trust=None).each_chromosome(
        partial(_error_lods, model, ready.learned), "Error LODs"
    )
    table = pd.DataFrame(join_markers(parts, len(cross.markers), axis=0).T, cross.lines, cross.markers.index)
    return ready.labelled(table)


def posterior(model: Model, chromosome: Chromosome) -> np.ndarray:
    """Markers x genotypes x lines."""
    return chromosome.solve(model, lambda solver: solver.posterior(*chromosome.sites))


def _without_distrusted(learned: Learned | None, chromosome: Chromosome) -> Chromosome:
    """Their calls are wrong wholesale, and would cast doubt on their neighbours'."""
    if learned is None:
        return chromosome
    hidden = np.broadcast_to(~learned.sites["trusted"][chromosome.markers].to_numpy(), chromosome.calls.shape)
    return replace(chromosome.without_calls(hidden), erratic=~learned.lines["trusted"].to_numpy())


def _error_lods(model: Model, learned: Learned | None, chromosome: Chromosome) -> np.ndarray:
    error, chromosome = error_rate_of(model), _without_distrusted(learned, chromosome)
    informative = np.ptp(emission_table(model), axis=1) > 0
    informative[MISSING] = False
    tiny = np.finfo(float).tiny

    def compute(solver: Solver) -> np.ndarray:
        lods = np.empty(chromosome.calls.shape[::-1])
        for lines, span, tile in solver.posterior_tiles(*chromosome.sites):
            calls = chromosome.calls[lines, span].T
            admitted = ADMITS[calls].transpose(0, 2, 1)
            # Both sums are taken, since 1 - right would lose a small probability of error.
            right, wrong = (
                np.log10(np.maximum((tile * mask).sum(axis=1), tiny)) for mask in (admitted, ~admitted)
            )
            lods[span, lines] = np.where(
                informative[calls], wrong - right + np.log10((1 - error) / error), np.nan
            )
        return lods

    return chromosome.solve(model, compute)
