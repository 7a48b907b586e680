"""A request from R, unpacked into the library's objects."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ril_exact import Cross, Model
from ril_exact._genetics.scheme import AB, F2, Scheme, coding_of, scheme_named
from ril_exact._inference.carried import model_with
from ril_exact._support.messages import tell
from ril_exact._support.names import DESIGNS
from ril_exact.cross import chromosome_columns, columns_of
from ril_exact.io._tables.positions import LONGEST_CM

from .codes import to_calls
from .evidence import with_carried


def plain(value: Any) -> Any:
    """An R vector as a Python scalar if it has one element, else as a list. Whole numbers become ints."""
    if not isinstance(value, np.ndarray):
        return value
    items = [int(x) if isinstance(x, float) and x.is_integer() else x for x in value.ravel().tolist()]
    return items[0] if len(items) == 1 else items


@dataclass(frozen=True)
class Request:
    """`fields` holds `cross`, `model`, `options` and `progress`, as R/request.R lays them out."""

    fields: dict[str, Any]

    @property
    def type(self) -> str:
        """The cross's, in R/qtl."""
        return str(plain(self.fields["cross"]["type"]))

    @property
    def coding(self) -> Scheme:
        """Of two genotypes, the second is whichever the model has."""
        design = self._plain("model").get("design")
        stated = scheme_named(design if isinstance(design, str) else None).fixed
        return stated if coding_of(self.type).has_two_genotypes else F2

    @property
    def has_plain_design(self) -> bool:
        return self._plain("model").get("design") in DESIGNS

    @cached_property
    def model(self) -> Model:
        return model_with(self.cross, self._model_options)

    @property
    def model_to_fit(self) -> Model:
        """With nothing of the model that the cross carries, which would be held fixed."""
        return Model(**self._model_options)

    @property
    def _model_options(self) -> dict[str, Any]:
        options = self._plain("model")
        if options.get("recurrent") and AB in self.coding.extremes:  # code 1 is the recurrent parent's
            options["recurrent"] = "A"
        return options

    @property
    def options(self) -> dict[str, Any]:
        return self._plain("options")

    @property
    def run(self) -> dict[str, Any]:
        """The keywords that every analysis takes."""
        return {"progress": bool(plain(self.fields.get("progress")))}

    @cached_property
    def positions(self) -> np.ndarray:
        """As R has them, in cM or in base pairs."""
        return np.concatenate(
            [np.asarray(own["map"], float) for own in self.fields["cross"]["geno"].values()]
        )

    @property
    def is_physical(self) -> bool:
        return bool(self.positions.max() > LONGEST_CM)

    def start_of(self, chromosome: str) -> float:
        """Where a new map of it starts, in cM."""
        return 0.0 if self.is_physical else float(self.positions[columns_of(self.cross, chromosome)[0]])

    @cached_property
    def cross(self) -> Cross:
        """With an untyped marker at each pseudomarker."""
        given = self.fields["cross"]
        geno, lines = given["geno"], unique_names(given["lines"].tolist())
        sizes = [len(chromosome["map"]) for chromosome in geno.values()]
        calls = np.zeros((len(lines), sum(sizes)), np.uint8)
        names: list[str] = []
        for chromosome, size in zip(geno.values(), sizes, strict=True):
            own = np.array(chromosome["map"].names or [f"marker {i + 1}" for i in range(size)], object)
            at = slice(None) if chromosome.get("at") is None else chromosome["at"].astype(int) - 1
            calls[:, len(names) : len(names) + size][:, at] = to_calls(
                chromosome["data"], self.coding, lines, own[at]
            )
            names += own.tolist()
        markers = pd.DataFrame(
            {"chr": np.repeat(list(geno), sizes), "cm": self.positions}, unique_names(names)
        )
        if self.is_physical:
            tell("unit-assumed", f"Positions up to {self.positions.max():,.0f} are taken as base pairs.")
            markers = markers.assign(cm=np.nan, bp=self.positions)
        # An R cross has a type, which the model has unless it leaves a generation open.
        return with_carried(Cross(calls=calls, markers=markers, lines=pd.Index(lines), design="ril"), given)

    def by_chromosome(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """An array with markers along its second axis, cut into chromosomes."""
        return {name: values[:, at[0] : at[-1] + 1] for name, at in chromosome_columns(self.cross).items()}

    def _plain(self, field: str) -> dict[str, Any]:
        return {
            name: plain(value) for name, value in (self.fields.get(field) or {}).items() if value is not None
        }


ENTRIES: dict[str, Callable[[Request], Any]] = {}


def for_r(function: Callable[[Request], Any]) -> Callable[[Request], Any]:
    """R asks for it by its name."""
    return ENTRIES.setdefault(function.__name__, function)


def unique_names(names: list[str]) -> list[str]:
    """R/qtl allows repeated ids and reuses pseudomarkers' names; here names only serve messages."""
    repeated = pd.Index(names).duplicated()
    return [f"{name} (#{i + 1})" if repeated[i] else str(name) for i, name in enumerate(names)]
