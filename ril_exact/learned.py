"""What an analysis learned of the sites and the lines."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ._support.messages import counted, listed
from ._support.notebook import Tabular

NO_CALLS = "no calls"  # the reason of a site that is not trusted, and yet has no fault


@dataclass(frozen=True, eq=False, repr=False)
class Learned(Tabular):
    """How far each site and each line was trusted. An empty `reason` means no doubt.

    Attributes
    ----------
    sites
        Indexed by marker: `chr`, `cm`, `trusted`, `reason`, `swapped` (A and B were exchanged),
        `error_rate`, `balance` (the share of B that a heterozygote shows), `lod` (for linkage to its
        place) and `links_to` (for a misplaced site, a marker near where it belongs).
    lines
        Indexed by line: `trusted`, `reason`, `typed` (the share of sites with a call), `mixture` (the
        share of another line's DNA), `noise` (the share of random calls), `lod` (for any fault) and
        `same_as` (a better typed line with the same genome).
    error_rate
        The mean over the trusted sites.

    For a `Population`, the sites have `families` (in how many each segregates) and no `swapped` or `balance`.
    The lines also have the `family`, `parent_a` and `parent_b` that fit them, and their `stated_family`.
    """

    sites: pd.DataFrame
    lines: pd.DataFrame
    error_rate: float

    def __repr__(self) -> str:
        return f"<Learned: {self.summary}>"

    @property
    def has_doubts(self) -> bool:
        """Whether any site is faulty or any line is distrusted."""
        return bool(is_faulty(self.sites).any() or not self.lines["trusted"].all())

    @property
    def summary(self) -> str:
        """One line on the sites, and one on the lines if any is doubted."""
        sites = self.sites
        faults = [f"{count:,} {reason}" for reason, count in sites["reason"].value_counts().items() if reason]
        text = f"Trusted {sites['trusted'].sum():,} of {counted(len(sites), 'site')}"
        text += f" (the rest: {', '.join(faults)})" if faults else ""
        swapped = np.sum(sites.get("swapped", 0))
        text += f", exchanged A and B at {swapped:,}" if swapped else ""
        length = sites.groupby("chr")["cm"].agg(lambda cm: cm.max() - cm.min()).sum()
        text += f"; error rate {self.error_rate:.2g}; map {length:,.0f} cM."
        doubted = self.lines[~self.lines["trusted"]].groupby("reason")
        if kinds := [f"{len(group):,} {reason} ({listed(group.index, 4)})" for reason, group in doubted]:
            text += f"\nDoubtful lines, of {len(self.lines):,}: {'; '.join(kinds)}."
        return text

    def _shown(self) -> dict[str, Any]:
        return {"lines": self.lines.sort_values("trusted", kind="stable"), "sites": self.sites}


def is_faulty(sites: pd.DataFrame) -> np.ndarray:
    return ~sites["reason"].isin(["", NO_CALLS]).to_numpy()
