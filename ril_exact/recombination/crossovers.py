"""How many crossovers each line carries, and where."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._hmm.solver import Solver
from .._inference.analysis import joint_analysis
from .._inference.chromosome import Chromosome
from .._inference.families.prepared import prepare_lines
from .._inference.prepare import Need, Prepared
from .._support.checks import checked_seed
from .._support.messages import listed, tell
from .._support.notebook import Tabular
from .._support.random import generator_for
from ..calls import GENOTYPES
from ..cross import Cross
from ..findings import Finding
from ..learned import Learned
from ..model import Model, scheme_of
from ..population import Population
from ..probabilities import posterior
from .places import smooth_base_pairs
from .segments import Change, changes_in

_STEP = 0.004  # Morgans; about one crossover in 200 is hidden by another in the same step
_OUTLYING = 4.0  # standard deviations
_MOST_STEPS = 250  # in one gap
FEW_DRAWS, _DRAWS = 8, (16, 100)  # the first for sums over many lines or chromosomes
_DRAWN_CELLS = 2e7
_CELLS_AT_ONCE = 5e7


@dataclass(frozen=True, eq=False, repr=False)
class Crossovers(Tabular):
    """A crossover here is any change of genotype along a line, whichever generation it dates from.

    Attributes
    ----------
    counts
        Lines x chromosomes: the expected number between the end markers, including any that no marker shows.
    breakpoints
        One row for each that the data show: `line`, `chr`, `before` and `after` (genotypes), `cm`,
        `cm_low` and `cm_high` (its median place and 95% interval), the same for `bp`, `left` and `right`
        (the markers around that interval), and the `probability` of both genotypes.
    learned
        How far each site and line was trusted, or None if all were believed.
    """

    counts: pd.DataFrame
    breakpoints: pd.DataFrame
    model: Model
    learned: Learned | None = None
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        mean = self.counts.sum(axis=1).mean()
        return f"<Crossovers: {mean:.1f} a line, {len(self.breakpoints):,} breakpoints>"

    def _shown(self) -> dict[str, Any]:
        return {"counts": self.counts, "breakpoints": self.breakpoints}


@joint_analysis
def find_crossovers(
    cross: Cross | Population,
    model: Model | None = None,
    *,
    seed: int | None = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> Crossovers:
    """Count and locate crossovers from the posterior, so that genotyping errors do not pass for them.

    Unless both an error rate and cM are given, they are learned as in `impute`. The counts are means over
    random draws of whole chromosomes, which `seed` makes repeatable.
    """
    seed, counts, tables = checked_seed(seed), [], []
    ready = prepare_lines(cross, model, Need.GENOTYPES, jobs, progress).placed()
    for columns, (expected, changes) in ready.each_chromosome(
        partial(_survey, ready.model, seed), "Crossovers"
    ):
        counts.append(expected)
        tables.append(_described(ready.cross, columns, changes))
    table = pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)
    _check_totals(by_line := count_table(ready.cross, counts))
    return Crossovers(by_line, table, ready.model, ready.learned)


def counted_roughly(ready: Prepared, counts: pd.DataFrame | None = None) -> Crossovers:
    """Without breakpoints, and from few draws unless the `counts` of these lines and more are at hand."""
    if counts is None:
        parts = ready.each_chromosome(partial(expected_crossovers, ready.model, 0, FEW_DRAWS), "Crossovers")
        counts = count_table(ready.cross, [own for _, own in parts])
    _check_totals(counts := counts.loc[ready.cross.lines])
    return Crossovers(counts, pd.DataFrame(), ready.model, ready.learned)


def count_table(cross: Cross, by_chromosome: list[np.ndarray]) -> pd.DataFrame:
    return pd.DataFrame(np.transpose(by_chromosome), cross.lines, pd.Index(cross.chromosomes, name="chr"))


def _check_totals(counts: pd.DataFrame) -> None:
    usual = (totals := counts.sum(axis=1)).median()
    spread = max(1.48 * (totals - usual).abs().median(), np.sqrt(usual))
    if len(high := totals[totals > usual + _OUTLYING * spread + 1].sort_values(ascending=False)):
        lines = listed(f"{name} ({count:.0f})" for name, count in high.items())
        tell(
            "many-crossovers",
            f"Far more crossovers than the usual {usual:.0f} suggest a faulty sample: {lines}.",
            lines=high.index,
        )


def _survey(model: Model, seed: int, chromosome: Chromosome) -> tuple[np.ndarray, list[list[Change]]]:
    genotypes = posterior(model, chromosome).transpose(2, 0, 1)
    changes = [changes_in(np.ascontiguousarray(line))[1] for line in genotypes]
    return expected_crossovers(model, seed, None, chromosome), changes


def expected_crossovers(model: Model, seed: int, asked: int | None, chromosome: Chromosome) -> np.ndarray:
    """Untyped sites fill the gaps, so that the draws show the crossovers that hide between markers."""
    columns, gaps = chromosome.sites
    steps = np.clip(np.ceil(gaps / _STEP), 1, _MOST_STEPS).astype(int)
    grid = np.full(steps.sum() + 1, -1)
    grid[np.cumsum([0, *steps])] = columns
    gaps, cells = np.repeat(gaps / steps, steps), len(grid) * len(chromosome.lines)
    draws = asked or int(np.clip(_DRAWN_CELLS // cells, *_DRAWS))

    def compute(solver: Solver) -> np.ndarray:
        rng, total = generator_for(seed, chromosome.name), np.zeros(len(chromosome.lines))
        for batch in np.array_split(np.arange(draws), min(draws, 1 + int(draws * cells // _CELLS_AT_ONCE))):
            for drawn in solver.draws(grid, gaps, len(batch), rng):
                changes = np.diff(drawn.view(np.int8), axis=0)
                for own, rows in solver.groups:
                    part = changes if len(rows) == len(total) else changes[:, rows]
                    total[rows] += scheme_of(own).crossovers_in(part).sum(axis=0)
        return total / draws

    return chromosome.solve(model, compute)


def _described(cross: Cross, columns: np.ndarray, changes: list[list[Change]]) -> pd.DataFrame:
    """Indexed by the line's row."""
    rows = np.repeat(np.arange(len(changes)), list(map(len, changes)))
    found = pd.DataFrame([change for line in changes for change in line], rows, Change._fields, float)
    markers, sites = cross.markers.iloc[columns], np.arange(len(columns))
    table = {"line": cross.lines[rows], "chr": markers["chr"].iloc[0]}
    table |= {side: np.array(GENOTYPES)[found[side].astype(int)] for side in ("before", "after")}
    for unit, positions in (("cm", markers["cm"]), ("bp", smooth_base_pairs(cross, columns))):
        middle, low, high = (np.interp(found[place], sites, positions) for place in ("middle", "low", "high"))
        places = {unit: middle, f"{unit}_low": np.minimum(low, high), f"{unit}_high": np.maximum(low, high)}
        table |= {name: values.round(4 if unit == "cm" else 0) for name, values in places.items()}
    table["left"] = markers.index[np.floor(found["low"]).astype(int)]
    table["right"] = markers.index[np.ceil(found["high"]).astype(int)]
    return pd.DataFrame(table | {"probability": found["probability"].to_numpy().round(4)}, rows)
