"""Several families of lines over one table of markers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from ._support.notebook import Tabular
from .cross import Cross, as_names, check_cross, locate
from .errors import InputError
from .findings import Finding
from .learned import Learned
from .model import Model, scheme_of
from .origin import ParentGenotypes

if TYPE_CHECKING:
    from ._inference.families.fit import JointFit

UNKNOWN = "unknown"  # in the place of a parent that is none of the pedigree's


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Population(Tabular):
    """Two-parent families that may share parents. `read_population` makes one.

    Attributes
    ----------
    cross
        The lines of all families. A and B are each marker's two alleles, and not the parents.
    founders
        The parents at the same markers. One that was not typed has only missing calls.
    pedigree
        Indexed by line, as given: `family`, `parent_a`, `parent_b` and `scheme`, which may be empty.
    findings
        Those of its reading.
    """

    cross: Cross
    founders: Cross
    pedigree: pd.DataFrame
    findings: tuple[Finding, ...] = ()
    _parent_genotypes: ParentGenotypes | None = field(default=None)
    _fit: JointFit | None = field(default=None)
    _only_family: Cross | None = field(default=None)  # as `parents` reads it

    def __repr__(self) -> str:
        return (
            f"<Population: {len(self.lines)} lines in {self.pedigree['family'].nunique()} families of "
            f"{len(self.founders.lines)} parents, {len(self.markers)} markers>"
        )

    @property
    def lines(self) -> pd.Index:
        """The lines' names."""
        return self.cross.lines

    @property
    def markers(self) -> pd.DataFrame:
        """As in a `Cross`. The population of a result is on the shared map."""
        return self.cross.markers

    @property
    def chromosomes(self) -> list[str]:
        """Chromosome names, in order of first appearance."""
        return self.cross.chromosomes

    @property
    def families(self) -> pd.DataFrame:
        """Indexed by family: `parent_a`, `parent_b`, `scheme` and `lines`.

        After an analysis, the scheme is the one used, and there are also `recurrent`, `trusted` (lines),
        `segregating` (markers) and `coverage` (the share of the map within 10 cM of such a marker).
        """
        if self._fit is not None:
            return self._fit.families
        groups = self.pedigree.groupby("family", sort=False)
        return groups.first().assign(lines=groups.size())

    @property
    def learned(self) -> Learned | None:
        """How far each site and line was trusted, if the population is that of a result."""
        if self._only_family is not None:
            return self._only_family.learned
        return None if self._fit is None else self._fit.learned

    def forget(self) -> Population:
        """Without what was learned, so that an analysis starts from the calls and the map."""
        return replace(self, _fit=None, _only_family=self._only_family and self._only_family.forget())

    def subset(
        self,
        *,
        families: Iterable[Any] | None = None,
        lines: Iterable[Any] | None = None,
        markers: Iterable[Any] | None = None,
        chr: Any = None,
    ) -> Population:
        """The named families, lines and markers, on the chromosomes `chr`. What was learned is dropped."""
        names = self.lines if lines is None else self.lines[locate(self.lines, lines, "line")]
        if families is not None:
            locate(pd.Index(self.pedigree["family"].unique()), families := as_names(families), "family")
            names = names[self.pedigree["family"][names].isin(families)]
        cross, pedigree = self.cross.subset(lines=names, markers=markers, chr=chr), self.pedigree.loc[names]
        parents = self.founders.lines[self.founders.lines.isin(pedigree[["parent_a", "parent_b"]].stack())]
        if (only := self._only_family) is not None:
            kept = cross.markers.index
            only = only.subset(lines=names, markers=kept[kept.isin(only.markers.index)])
        founders = self.founders.subset(lines=parents, markers=cross.markers.index)
        return replace(self, cross=cross, founders=founders, pedigree=pedigree, _fit=None, _only_family=only)

    def split(self, cross: Cross) -> dict[str, Cross]:
        """A result's cross as one for each family, on the shared map and with the family's design.

        Ask the same result's `population`, which leaves out the lines that have other parents.
        """
        check_cross(cross)
        family = self.pedigree["family"].reindex(cross.lines)
        if family.isna().any():
            raise InputError(f"Line {family.index[family.isna()][0]} is not in this population's pedigree.")
        if self._fit is None:
            return {name: cross.subset(lines=own.index) for name, own in family.groupby(family, sort=False)}
        family, parts = self._fit.learned.lines["family"][cross.lines], {}
        for name, row in self.families.iterrows():
            if len(names := family.index[family == name]):
                scheme = scheme_of(model := Model(design=row["scheme"], recurrent=row["recurrent"] or None))
                origin = replace(cross.origin, parents=(row["parent_a"], row["parent_b"]), segregation=None)
                parts[name] = cross.subset(lines=names).replace(
                    design=scheme.design,
                    generation=model.generation if scheme.is_selfed else None,
                    model=model,
                    origin=origin,
                )
        return parts

    def _shown(self) -> dict[str, Any]:
        return {"families": self.families, "markers": self.markers}


def fit_of(population: Population) -> JointFit | None:
    return population._fit  # noqa: SLF001


def parent_genotypes_of(population: Population) -> ParentGenotypes | None:
    return population._parent_genotypes  # noqa: SLF001


def only_family_of(population: Population) -> Cross | None:
    return population._only_family  # noqa: SLF001


def as_read(lines: Cross | Population) -> Cross:
    """The cross that an analysis starts from."""
    return lines if isinstance(lines, Cross) else only_family_of(lines) or lines.cross


def on_map(population: Population, markers: pd.DataFrame, fit: JointFit | None = None) -> Population:
    """With just these markers, in their order and places."""
    cross, founders = (
        (own if own.markers.index.equals(markers.index) else own.subset(markers=markers.index)).replace(
            markers=markers
        )
        for own in (population.cross, population.founders)
    )
    return replace(population, cross=cross, founders=founders, _fit=fit)


def with_only_family(population: Population, cross: Cross) -> Population:
    """After an analysis of it, whose map and trust the `cross` has."""
    places = cross.markers.reindex(population.markers.index)
    markers = population.markers.assign(chr=places["chr"].fillna(population.markers["chr"]), cm=places["cm"])
    return replace(on_map(population, markers), _only_family=cross)
