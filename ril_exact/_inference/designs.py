"""Which design an analysis assumes, and backcrosses in the engine's terms.

A backcross shows one gamete, as a doubled haploid does, with AB in the place of BB. So its calls are
recoded on the way in and its results on the way out, and nothing in between knows of it.
"""

from __future__ import annotations

from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from .._support.messages import counted, tell
from ..calls import GENOTYPES, MISSING, NOT_A, SWAPPED, A, B, H, count_calls
from ..cross import Cross, check_cross, is_soft, soft_calls_of, swapped_since_reading, take, with_origin
from ..learned import is_faulty
from ..model import DESIGN_NAMES, Model, checked_model, is_inbred, is_one_meiosis
from .generation import heterozygosity

# AB and BB change places. "Not BB" says nothing in a backcross.
_EXCHANGED = np.array([MISSING, A, B, H, MISSING, NOT_A], np.uint8)
_AS_HOMOZYGOTE = np.array([MISSING, A, B, B, MISSING, B], np.uint8)
_STRAY = 0.02  # of the calls; more of a genotype that the design lacks are no mere errors
_F2_HETEROZYGOSITY, _ENOUGH_CALLS = 0.3, 200


@dataclass(frozen=True, eq=False)
class Design:
    """The `cross` and `model` for the engine. `to_b` marks where a backcross's recurrent allele is B."""

    name: str | None
    source: Cross
    cross: Cross
    model: Model
    to_b: pd.Series | None = None

    @classmethod
    def of(cls, cross: Any, given: Any) -> Design | None:
        """None if they can be used as they are."""
        check_cross(cross)
        model = checked_model(given)
        if cross.design in ("dh", "bc") and model.design is None and model.generation is None:
            model = model.replace(design=cross.design)
            tell(
                "design-assumed",
                f"Design taken as {DESIGN_NAMES[cross.design]}, from the cross; design (--design) overrides "
                "that.",
            )
        if model.design == "f2":
            _check_f2(cross, model)
        is_fixed = is_inbred(model) and (model.design or model.generation) is not None
        if not is_one_meiosis(model) and not (is_fixed and cross.design == "bc"):
            return None
        a, h, b = count_calls(cross.calls, by="marker")[:, [A, H, B]].T
        inner = model.replace(design="dh") if model.design == "bc" else model
        settled = cross.replace(design=None, model=cross.model)
        if model.design == "bc" and (h.any() or is_soft(cross)):
            _check_strays(cross, np.minimum(a, b).sum(), "A backcross has only one homozygote")
            to_b = pd.Series(np.where(a == b, b.sum() > a.sum(), b > a), cross.markers.index)
            return cls(model.design, cross, _as_gametes(settled, to_b.to_numpy()), inner, to_b)
        if h.any() and not b.any() and not is_soft(cross):
            tell("codes-read", "The calls are only A and H, so H is read as BB.")
            settled = settled.replace(calls=_AS_HOMOZYGOTE[cross.calls])
        elif is_one_meiosis(model):
            _check_strays(cross, h.sum(), "Doubled haploids have no heterozygotes")
        return cls(model.design, cross, settled, inner)

    def restored(self, result: Any) -> Any:
        """Any analysis's result, in the genotypes of the design."""
        if isinstance(result, Model):
            return result.replace(design=self.name) if is_one_meiosis(result) else result
        if isinstance(result, Cross):
            return self._cross(result)
        if isinstance(result, dict):
            return {key: self.restored(value) for key, value in result.items()}
        if isinstance(result, pd.DataFrame):
            return self._table(result)
        if not is_dataclass(result) or isinstance(result, type):
            return result
        parts = {field.name: self.restored(getattr(result, field.name)) for field in fields(result)}
        if self.to_b is not None and "positions" in parts:  # probabilities or draws
            parts["values"] = self._cells(np.asarray(parts["values"]), parts["positions"].index)
        if self.to_b is not None and parts.get("learned") is not None and "probability" in parts:
            sites, imputed = parts["learned"].sites, parts["cross"]
            unreported = sites.index[is_faulty(sites) | sites["swapped"]]
            parts["cross"] = with_origin(imputed, unreported=unreported)
        return replace(result, **parts)

    def _is_to_b(self, names: Any) -> np.ndarray:
        """A place that is no marker goes with most of them."""
        assert self.to_b is not None
        return self.to_b.reindex(names, fill_value=self.to_b.mean() > 0.5).to_numpy(bool)

    def _cells(self, values: np.ndarray, names: pd.Index) -> np.ndarray:
        """Lines x places, of calls or of three probabilities."""
        to_b, is_calls = self._is_to_b(names), values.dtype == np.uint8
        values = _EXCHANGED[values] if is_calls else values[..., [0, 2, 1]]
        values[:, to_b] = SWAPPED[values[:, to_b]] if is_calls else values[:, to_b, ::-1]
        return values

    def _cross(self, cross: Cross) -> Cross:
        design = self.name if is_one_meiosis(self.model) else None
        if self.to_b is None:
            return cross.replace(design=design, model=cross.model)
        restored = cross.replace(
            calls=self._cells(cross.calls, cross.markers.index),
            design=design,
            model=cross.model,
            origin=replace(cross.origin, appearance=None),
        )
        if cross.likelihoods is None:
            return restored
        rows, columns = (
            self.source.lines.get_indexer(cross.lines),
            self.to_b.index.get_indexer(cross.markers.index),
        )
        read = take(self.source, rows, columns)
        if (swapped_since_reading(read) == swapped_since_reading(cross)).all():
            return restored.replace(likelihoods=soft_calls_of(read))
        return restored.replace(likelihoods=self._cells(cross.likelihoods, cross.markers.index))

    def _table(self, table: pd.DataFrame) -> pd.DataFrame:
        table = table.copy(deep=False)
        table.attrs = self.restored(table.attrs)
        if self.to_b is None or table.index.name == "line":
            return table
        if {*GENOTYPES, "distorted"} <= set(table):
            table[list(GENOTYPES)] = self._cells(table[list(GENOTYPES)].to_numpy()[None], table.index)[0]
        for columns, marker, names in (
            (["before", "after"], "left", ("AA", "BB", "AB")),
            (["observed", "exact", "markov"], "marker", ("A", "B", "H")),
        ):
            if {*columns, marker} <= set(table):
                first, second, third = names
                to_a, to_b = {second: third, third: second}, {first: second, second: third, third: first}
                for column in columns:
                    old = table[column]
                    table[column] = np.where(
                        self._is_to_b(table[marker]), old.replace(to_b), old.replace(to_a)
                    )
        return table


def _as_gametes(cross: Cross, to_b: np.ndarray) -> Cross:
    calls = np.where(to_b, SWAPPED[cross.calls], cross.calls)
    if cross.likelihoods is None:
        return cross.replace(calls=_EXCHANGED[calls])
    recurrent, donor = (
        np.where(to_b, cross.likelihoods[..., 2], cross.likelihoods[..., 0]),
        cross.likelihoods[..., 1],
    )
    likelihoods = np.stack([recurrent, np.minimum(recurrent, donor), donor], axis=2)
    # One read of the donor's allele is called as its homozygote.
    return cross.replace(calls=_AS_HOMOZYGOTE[calls], likelihoods=np.maximum(likelihoods, np.float32(1e-30)))


def _check_strays(cross: Cross, strays: int, fact: str) -> None:
    if not strays or is_soft(cross):
        return
    message = f"{fact}, so the likelihood leaves out {counted(int(strays), 'call')}."
    if (share := strays / np.count_nonzero(cross.calls)) > _STRAY:
        remedy = "if the lines were selfed, give design (--design ril)"
        tell("many-stray-calls", f"{message} They are {share:.0%} of all; {remedy}.")
    else:
        tell("stray-calls", message)


def _check_f2(cross: Cross, model: Model) -> None:
    if model.het_miscall_rate or model.hets_blanked or np.count_nonzero(cross.calls) < _ENOUGH_CALLS:
        return
    if (share := heterozygosity(cross)) < _F2_HETEROZYGOSITY:
        tell(
            "too-few-heterozygotes",
            f"{share:.0%} of the calls are heterozygous, where an F2 has 50%. If the lines were "
            "selfed further, give their generation (--generation).",
        )
