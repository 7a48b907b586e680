"""A request from R, unpacked into the library's objects."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ril_exact import Cross, Model
from ril_exact.cross import chromosome_columns

from .codes import to_calls


def plain(value: Any) -> Any:
    """An R vector as a Python scalar if it has one element, else as a list. Whole numbers become ints."""
    if not isinstance(value, np.ndarray):
        return value
    items = [int(x) if isinstance(x, float) and x.is_integer() else x for x in value.ravel().tolist()]
    return items[0] if len(items) == 1 else items


@dataclass(frozen=True)
class Request:
    """`fields` holds `cross`, `model` and `options`, as R/request.R lays them out."""

    fields: dict[str, Any]

    @property
    def kind(self) -> str:
        """Which codes the cross uses: riself or bcsft."""
        return str(plain(self.fields["cross"]["type"]))

    @property
    def model(self) -> Model:
        return Model(**self._plain("model"))

    @property
    def options(self) -> dict[str, Any]:
        return self._plain("options")

    @cached_property
    def cross(self) -> Cross:
        """With an untyped marker at each pseudomarker."""
        geno, lines = self.fields["cross"]["geno"], unique_names(self.fields["cross"]["lines"].tolist())
        sizes = [len(chromosome["map"]) for chromosome in geno.values()]
        calls = np.zeros((len(lines), sum(sizes)), np.uint8)
        names: list[str] = []
        for chromosome, size in zip(geno.values(), sizes, strict=True):
            own = np.array(chromosome["map"].names or [f"marker {i + 1}" for i in range(size)], object)
            at = slice(None) if chromosome.get("at") is None else chromosome["at"].astype(int) - 1
            calls[:, len(names) : len(names) + size][:, at] = to_calls(
                chromosome["data"], self.kind, lines, own[at]
            )
            names += own.tolist()
        cm = np.concatenate([np.asarray(chromosome["map"], float) for chromosome in geno.values()])
        markers = pd.DataFrame({"chr": np.repeat(list(geno), sizes), "cm": cm}, index=unique_names(names))
        return Cross(calls=calls, markers=markers, lines=pd.Index(lines))

    def by_chromosome(self, values: np.ndarray) -> dict[str, np.ndarray]:
        """An array with markers along its second axis, cut into chromosomes."""
        return {name: values[:, at[0] : at[-1] + 1] for name, at in chromosome_columns(self.cross).items()}

    def _plain(self, field: str) -> dict[str, Any]:
        return {
            name: plain(value) for name, value in (self.fields.get(field) or {}).items() if value is not None
        }


def unique_names(names: list[str]) -> list[str]:
    """R/qtl allows repeated ids and reuses pseudomarkers' names; here names only serve messages."""
    repeated = pd.Index(names).duplicated()
    return [f"{name} (#{i + 1})" if repeated[i] else str(name) for i, name in enumerate(names)]
