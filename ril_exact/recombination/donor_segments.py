"""The stretches of each line that came from the donor, and how much of the genome a set of lines covers."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._inference.analysis import analysis
from .._inference.chromosome import Chromosome
from .._inference.prepare import Need, prepare
from .._support.messages import counted, tell
from .._support.notebook import Tabular
from ..calls import GENOTYPES
from ..cross import Cross
from ..findings import Finding
from ..learned import Learned
from ..model import Model, scheme_of
from ..probabilities import posterior
from .places import smooth_base_pairs
from .segments import Stretch, clear_stretches


@dataclass(frozen=True, eq=False, repr=False)
class DonorSegments(Tabular):
    """The donor is the parent that is not the recurrent one, or B if there was no backcross.

    Attributes
    ----------
    segments
        One row for each stretch of one genotype: `line`, `chr`, `genotype`, `start_cm` and `end_cm` (the
        median places of its crossovers), the same for `bp`, its `first` and `last` marker, the number of
        `markers`, and the highest `probability` of that genotype in it.
    lines
        Each line's number of `segments`, their `homozygous_cm` and `heterozygous_cm`, and its `donor_share`
        of the map, in which a heterozygous stretch counts for half.
    chromosomes
        Each one's `start_cm` and `end_cm`, the `covered_cm` at which any line has the donor's allele, the
        `homozygous_cm` at which any has two, and the share `covered`. Doubtful lines count too.
    learned
        How far each site and line was trusted, or None if all were believed.
    """

    segments: pd.DataFrame
    lines: pd.DataFrame
    chromosomes: pd.DataFrame
    model: Model
    learned: Learned | None = None
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        return f"<DonorSegments: {len(self.segments):,} segments, covering {self.covered:.0%}>"

    @property
    def covered(self) -> float:
        """The share of the whole map at which any line has the donor's allele."""
        return float(_share(self.chromosomes["covered_cm"].sum(), _lengths(self.chromosomes).sum()))

    def _shown(self) -> dict[str, Any]:
        return {"segments": self.segments, "lines": self.lines, "chromosomes": self.chromosomes}


@analysis
def find_donor_segments(
    cross: Cross, model: Model | None = None, *, jobs: int | None = None, progress: bool = False
) -> DonorSegments:
    """Each line's donor segments, from the posterior, so that wrong calls neither make nor break one.

    Unless both an error rate and cM are given, they are learned as in `impute`.
    """
    ready = prepare(cross, model, Need.GENOTYPES, jobs, progress).placed()
    cross, parts = ready.cross, ready.each_chromosome(partial(_carried, ready.model), "Segments")
    table = pd.concat(_described(cross, columns, found) for columns, found in parts)
    table = table.sort_index(kind="stable").reset_index(drop=True)
    chromosomes = _coverage(cross, table)
    lines = _by_line(cross.lines, table, _lengths(chromosomes).sum())
    result = DonorSegments(table, lines, chromosomes, ready.model, ready.learned)
    tell(
        "donor-segments",
        f"{counted(len(table), 'donor segment')}. The donor's share of a line is "
        f"{lines['donor_share'].mean():.1%} on average, and the lines cover {result.covered:.0%} of the map.",
    )
    return result


def _carried(model: Model, chromosome: Chromosome) -> list[list[Stretch]]:
    recurrent = scheme_of(model).extremes[0]
    return [
        [own for own in clear_stretches(np.ascontiguousarray(line)) if own.genotype != recurrent]
        for line in posterior(model, chromosome).transpose(2, 0, 1)
    ]


def _described(cross: Cross, columns: np.ndarray, stretches: list[list[Stretch]]) -> pd.DataFrame:
    """Indexed by the line's row."""
    rows = np.repeat(np.arange(len(stretches)), list(map(len, stretches)))
    found = pd.DataFrame([own for line in stretches for own in line], rows, Stretch._fields, float)
    markers, sites = cross.markers.iloc[columns], np.arange(len(columns))
    table = {"line": cross.lines[rows], "chr": markers["chr"].iloc[0]}
    table["genotype"] = np.array(GENOTYPES)[found["genotype"].astype(int)]
    for unit, positions in (("cm", markers["cm"]), ("bp", smooth_base_pairs(cross, columns))):
        ends = np.sort([np.interp(found[end], sites, positions) for end in ("start", "end")], axis=0)
        table[f"start_{unit}"], table[f"end_{unit}"] = ends.round(4 if unit == "cm" else 0)
    first, last = np.ceil(found["start"]).astype(int), np.floor(found["end"]).astype(int)
    table |= {"first": markers.index[first], "last": markers.index[last], "markers": (last - first + 1).array}
    return pd.DataFrame(table | {"probability": found["probability"].to_numpy().round(4)}, rows)


def _by_line(lines: pd.Index, segments: pd.DataFrame, length: float) -> pd.DataFrame:
    lengths, is_heterozygous = _lengths(segments), segments["genotype"] == "AB"
    parts = {
        "segments": 1,
        "homozygous_cm": lengths * ~is_heterozygous,
        "heterozygous_cm": lengths * is_heterozygous,
    }
    table = pd.DataFrame(parts).groupby(segments["line"]).sum().reindex(lines, fill_value=0)
    share = _share(table["homozygous_cm"] + table["heterozygous_cm"] / 2, length)
    return table.assign(donor_share=share).round(4)


def _coverage(cross: Cross, segments: pd.DataFrame) -> pd.DataFrame:
    table = cross.markers.groupby("chr", sort=False)["cm"].agg(start_cm="min", end_cm="max")
    for column, rows in (("covered_cm", segments), ("homozygous_cm", segments[segments["genotype"] != "AB"])):
        rows = rows.sort_values("start_cm")
        reached = rows.groupby("chr")["end_cm"].cummax().groupby(rows["chr"]).shift()
        added = (rows["end_cm"] - np.fmax(rows["start_cm"], reached)).clip(lower=0)
        table[column] = added.groupby(rows["chr"]).sum().reindex(table.index, fill_value=0.0)
    return table.assign(covered=_share(table["covered_cm"], _lengths(table))).round(4)


def _lengths(table: pd.DataFrame) -> pd.Series:
    return table["end_cm"] - table["start_cm"]


def _share(part: pd.Series | float, whole: pd.Series | float) -> pd.Series:
    """0 on a map without length."""
    return part / np.maximum(whole, 1e-9)
