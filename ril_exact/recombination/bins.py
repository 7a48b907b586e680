"""One marker for each stretch in which no line recombines."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._inference.analysis import joint_analysis
from .._inference.chromosome import Chromosome
from .._inference.families.prepared import prepare_lines
from .._inference.prepare import Need
from .._support.messages import counted, tell
from .._support.notebook import Tabular
from ..calls import MISSING, A
from ..cross import Cross
from ..findings import Finding
from ..learned import Learned
from ..model import Model, without_genotyping
from ..population import Population
from ..probabilities import posterior
from .places import smooth_base_pairs
from .segments import changes_in

_KNOWN = 0.75  # the probability that a line must reach somewhere on a chromosome to be called there


@dataclass(frozen=True, eq=False)
class BinMap(Tabular):
    """A `cross` with a marker for each bin, and the lines and phenotypes of the original.

    `bins` has each one's `chr`, `cm` (its middle), `markers` (how many), `first` and `last` (their names),
    `start_cm`, `end_cm`, `start_bp` and `end_bp`. `learned` is None if every call was believed.
    """

    cross: Cross
    bins: pd.DataFrame
    model: Model
    learned: Learned | None = None
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)

    def _title(self) -> str:
        return f"BinMap of {self.cross!r}"

    def _shown(self) -> dict[str, Any]:
        return {"bins": self.bins}


@joint_analysis
def bin_map(
    cross: Cross | Population, model: Model | None = None, *, jobs: int | None = None, progress: bool = False
) -> BinMap:
    """Condense a dense map for a QTL scan. A bin ends at each breakpoint that `find_crossovers` gives.

    Unless both an error rate and cM are given, they are learned as in `impute`. A line with next to no
    evidence on a chromosome has missing calls there.
    """
    ready = prepare_lines(cross, model, Need.GENOTYPES, jobs, progress).placed()
    cross, calls, tables = ready.cross, [], []
    for columns, (starts, called) in ready.each_chromosome(partial(_binned, ready.model), "Bins"):
        calls.append(called)
        tables.append(_bounds(cross, columns, starts))
    bins = pd.concat(tables)
    tell("bins-made", f"{counted(len(cross.markers), 'marker')} make {counted(len(bins), 'bin')}.")
    binned = Cross(
        calls=np.hstack(calls) * ~ready.is_blank[:, None],
        markers=bins[["chr", "cm"]],
        lines=cross.lines,
        phenotypes=cross.phenotypes,
        design=cross.design,
        generation=cross.generation,
        model=without_genotyping(ready.model).replace(error_rate=None),
    )
    return BinMap(binned, bins, ready.model, ready.learned)


def _binned(model: Model, chromosome: Chromosome) -> tuple[np.ndarray, np.ndarray]:
    """Each bin's first site, and lines x bins of calls."""
    calls = np.full(chromosome.calls.shape, MISSING, np.uint8)
    for row, line in zip(calls, posterior(model, chromosome).transpose(2, 0, 1), strict=True):
        if line.max() >= _KNOWN:
            first, changes = changes_in(np.ascontiguousarray(line))
            row[:] = A + first
            for change in changes:
                row[int(change.middle) + 1 :] = A + change.after
    starts = np.append(0, np.flatnonzero((calls[:, 1:] != calls[:, :-1]).any(axis=0)) + 1)
    return starts, calls[:, starts]


def _bounds(cross: Cross, columns: np.ndarray, starts: np.ndarray) -> pd.DataFrame:
    markers, bp = cross.markers.iloc[columns], smooth_base_pairs(cross, columns).round()
    name, cm, ends = markers["chr"].iloc[0], markers["cm"].to_numpy(), np.append(starts[1:], len(columns)) - 1
    table = {
        "chr": name,
        "cm": ((cm[starts] + cm[ends]) / 2).round(5),
        "markers": ends - starts + 1,
        "first": markers.index[starts],
        "last": markers.index[ends],
        "start_cm": cm[starts],
        "end_cm": cm[ends],
        "start_bp": np.minimum.reduceat(bp, starts),
        "end_bp": np.maximum.reduceat(bp, starts),
    }
    return pd.DataFrame(table, pd.Index([f"bin{name}_{i + 1}" for i in range(len(starts))], name="bin"))
