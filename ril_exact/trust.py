"""How far each site and line is trusted, in the form that a cross carries from one analysis to the next."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from .learned import Learned, is_faulty
from .marks import Marking, Marks
from .model import Model


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Trust:
    """The arrays follow the rows of `learned`'s tables, and so go by name: a cross may hold fewer or more.

    Attributes
    ----------
    weights
        Sites x genotypes x rungs: the shares of allele B that each genotype shows at the site's place.
    shows
        The same for the faulty sites alone, at the place that each belongs to.
    error_rates
        Of every site, were it linked.
    places
        The cM that the sites were judged at.
    fitted
        The cM that were fitted to the observed calls, or NaN where the map was a given one.
    is_unplaced
        Whether a site is on a chromosome that is a mere list.
    faults
        Each line's number in LINE_FAULTS.
    model
        That under the weights, with the errors that they leave out.
    stray_heterozygotes, smoothing
        As in `SharedParameters`.
    is_imputed
        Whether the calls have been filled in since.
    marks
        Of the data that were judged. None inside an analysis.
    """

    learned: Learned
    weights: np.ndarray
    shows: np.ndarray
    error_rates: np.ndarray
    places: np.ndarray
    fitted: np.ndarray
    is_unplaced: np.ndarray
    faults: np.ndarray
    model: Model
    stray_heterozygotes: float
    smoothing: tuple[float, ...]
    is_imputed: bool = False
    marks: Marks | None = None

    def __repr__(self) -> str:
        return f"<Trust: {self.learned.summary}>"

    @property
    def unplaced(self) -> list[str]:
        """The chromosomes that are mere lists of sites."""
        return self.learned.sites["chr"][self.is_unplaced].unique().tolist()

    @property
    def sound_rows(self) -> np.ndarray:
        """The trusted lines, or all if none is."""
        trusted = self.learned.lines["trusted"].to_numpy(bool)
        return np.flatnonzero(trusted | ~trusted.any())

    def of_lines(self, rows: np.ndarray) -> Trust:
        learned = replace(self.learned, lines=self.learned.lines.iloc[rows])
        return replace(self, learned=learned, faults=self.faults[rows], marks=None)

    def of_sites(self, at: np.ndarray) -> Trust:
        if np.array_equal(at, np.arange(len(self.weights))):
            return replace(self, marks=None)
        faulty = is_faulty(self.learned.sites)
        return replace(
            self,
            learned=replace(self.learned, sites=self.learned.sites.iloc[at]),
            shows=self.shows[(np.cumsum(faulty) - 1)[at[faulty[at]]]],
            marks=None,
            **{
                name: getattr(self, name)[at]
                for name in ("weights", "error_rates", "places", "fitted", "is_unplaced")
            },
        )

    def with_columns(self, **columns: object) -> Trust:
        """In the table of sites."""
        return replace(self, learned=replace(self.learned, sites=self.learned.sites.assign(**columns)))

    def within(self, lines: pd.Index, markers: pd.DataFrame) -> Trust:
        """For those of these lines and markers that it knows, in their order and on their map."""
        rows = self.learned.lines.index.get_indexer(lines)
        at = self.learned.sites.index.get_indexer(markers.index)
        part = self.of_lines(rows[rows >= 0]).of_sites(at[at >= 0])
        return part.with_columns(**{name: markers[name].array[at >= 0] for name in ("chr", "cm")})


class Audit(NamedTuple):
    """The `trust` that still holds, and the lines and markers whose calls or places have been changed."""

    trust: Trust
    lines: pd.Index
    markers: pd.Index


def audit(trust: Trust, lines: pd.Index, markers: pd.DataFrame, marking: Marking) -> Audit:
    sites, judged = trust.learned.sites, trust.learned.lines.index
    rows, columns = lines.get_indexer(judged), markers.index.get_indexer(sites.index)
    is_bad_line, is_bad_site = np.zeros(len(lines), bool), np.zeros(len(markers), bool)
    if trust.marks is not None:
        changed_lines, changed_sites = trust.marks.to_blame(marking, rows, columns)
        is_bad_line[rows[changed_lines]] = is_bad_site[columns[changed_sites]] = True
    at = np.flatnonzero(columns >= 0)
    at = at[np.argsort(columns[at], kind="stable")]
    is_bad_site[columns[at]] |= _moved(
        sites["chr"].iloc[at], trust.places[at], markers["chr"].iloc[columns[at]]
    )
    return Audit(
        trust.within(lines[~is_bad_line], markers[~is_bad_site]),
        lines[is_bad_line],
        markers.index[is_bad_site],
    )


def _moved(before: pd.Series, places: np.ndarray, after: pd.Series) -> np.ndarray:
    """Sites with new neighbours. A chromosome may be renamed, cut, turned round or given other distances."""
    moved, old = np.ones(len(places), bool), pd.factorize(before)[0]
    for columns in after.groupby(after.to_numpy(), sort=False).indices.values():
        columns = columns[old[columns] == np.bincount(old[columns]).argmax()]
        moved[columns[max(_rising(places[columns]), _rising(-places[columns]), key=len)]] = False
    return moved


def _rising(values: np.ndarray) -> np.ndarray:
    """The most of the values that never fall."""
    steps = np.diff(values)
    if not (steps < 0).any():
        return np.arange(len(values))
    if not (steps > 0).any():  # the other way round, all do
        return np.arange(1)
    ends: list[float] = []
    last: list[int] = []
    previous = np.full(len(values), -1)
    for index, value in enumerate(values.tolist()):
        length = bisect_right(ends, value)
        previous[index] = last[length - 1] if length else -1
        ends[length : length + 1], last[length : length + 1] = [value], [index]
    kept = [last[-1]]
    while previous[kept[-1]] >= 0:
        kept.append(previous[kept[-1]])
    return np.array(kept[::-1])
