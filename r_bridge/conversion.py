"""R/qtl cross objects to `Cross` and back."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ril_exact import Cross, InputError, Model
from ril_exact._genetics.scheme import F2, INBRED, Scheme, coding_of, design_of_bcsft, scheme_named
from ril_exact._inference.carried import taken_up
from ril_exact._inference.designs import under_scheme
from ril_exact._inference.generation import heterozygosity, likely_generation, likely_scheme
from ril_exact._support.messages import withheld
from ril_exact._support.names import DESIGNS
from ril_exact.calls import H
from ril_exact.cross import chromosome_columns, positions_of, with_origin
from ril_exact.model import scheme_of

from . import embedded
from .codes import to_calls, to_codes
from .columns import from_series, to_series
from .crosses import coding_for, shown_calls, to_parent_a, type_parts
from .evidence import carried_parts, with_carried
from .request import plain, unique_names


@dataclass(frozen=True)
class _Origin:
    """The R object that a cross came from, serialised, and how it looked in Python then."""

    frozen: bytes
    cross: Cross
    scheme: Scheme
    type: str


def from_r(r_cross: Any) -> Cross:
    """A `Cross` from an rpy2 object that holds an R/qtl `riself`, `f2`, `dh`, `bc` or `bcsft` cross.

    Factors become categoricals and NA becomes missing. What a `Cross` has no place for, such as
    attributes and stored probabilities, travels in its `origin` and returns with `to_r`.
    """
    if not isinstance(r_cross, embedded.rinterface.Sexp):
        raise InputError(f"Expected an R/qtl cross from rpy2, not {type(r_cross).__name__}.")
    parts = embedded.receive(embedded.call("describe", r_cross))
    kind, geno = plain(parts["type"]), parts["geno"]
    design, generation = (kind if kind in DESIGNS else None), None
    if kind == "bcsft":
        design, generation = design_of_bcsft(*plain(parts["scheme"]))
    if parts["design"] is not None:
        design, generation = plain(parts["design"]), None
    count = len(next(iter(geno.values()))["data"])
    lines = unique_names(parts["ids"].tolist() or [str(i + 1) for i in range(count)])
    markers = pd.concat(
        pd.DataFrame({"chr": name, "cm": np.array(chromosome["map"])}, index=chromosome["markers"].tolist())
        for name, chromosome in geno.items()
    )
    phenotypes = pd.DataFrame(dict(enumerate(map(to_series, parts["pheno"]))), index=range(count))
    cross = Cross(
        calls=np.hstack(
            [to_calls(part["data"], coding_of(kind), lines, part["markers"]) for part in geno.values()]
        ),
        markers=markers,
        lines=pd.Index(lines),
        phenotypes=phenotypes.set_axis(parts["headings"].tolist(), axis=1),
        design=design,
        generation=generation,
    )
    cross = with_carried(cross, parts["carried"])
    frozen = bytes(embedded.from_words(embedded.call("freeze", r_cross)))
    # Copies, so that a change made in place is still seen as a change.
    then = cross.replace(calls=cross.calls.copy(), markers=markers.copy(), phenotypes=cross.phenotypes.copy())
    return with_origin(
        cross, r_cross=_Origin(frozen, then, scheme_named(cross.design, cross.generation), kind)
    )


def to_r(cross: Cross, *, generation: float | None = None) -> Any:
    """An R/qtl cross: of the cross's design, or else `riself` for fully inbred lines and `bcsft` for others.

    The generation defaults to that of the R cross this one came from, or to the likeliest. Whatever
    is unchanged since `from_r` comes back identical; a changed chromosome loses its stored results.
    """
    if not isinstance(cross, Cross):
        raise InputError(f"to_r takes a Cross, not {type(cross).__name__}.")
    origin: _Origin | None = cross.origin.r_cross
    scheme = _scheme(cross, origin, generation)
    is_f2 = generation is None and cross.design == "f2"
    kind, coding = "bcsft" if scheme == F2 and not is_f2 else scheme.rqtl_type, coding_for(scheme)
    same_scheme = origin is not None and (origin.type, origin.scheme.steps) == (kind, scheme.steps)
    if not same_scheme:
        cross = to_parent_a(cross, scheme)
    geno = {
        name: {
            "unchanged": origin is not None and same_scheme and _same_chromosome(cross, origin.cross, name),
            "data": to_codes(cross.calls[:, columns], coding),
            "map": positions_of(cross, name),
            "markers": cross.markers.index[columns].to_numpy(object),
        }
        for name, columns in chromosome_columns(cross).items()
    }
    parts = {**type_parts(scheme, kind), "same_scheme": same_scheme, "geno": geno}
    if _carries_more(cross, origin):
        parts["carried"] = carried_parts(cross, shown_calls(cross, to_codes(cross.calls, coding), coding))
    frozen = embedded.to_words(bytearray(origin.frozen)) if origin else embedded.rinterface.NULL
    return embedded.call("build", embedded.send(parts | _phenotypes(cross, origin)), frozen)


def _carries_more(cross: Cross, origin: _Origin | None) -> bool:
    """Whether it has a trust, a model or base pairs that any R object it came from lacks."""
    if origin is None:
        return cross.trust is not None or cross.model is not None or "bp" in cross.markers
    return cross.trust is not origin.cross.trust or cross.model != origin.cross.model


def _scheme(cross: Cross, origin: _Origin | None, generation: float | None) -> Scheme:
    """A generation that is given means selfing alone."""
    if generation is None:
        with withheld():
            model = under_scheme(*taken_up(cross, Model()))[1]
        if not (scheme := scheme_of(model)).is_selfed:
            return scheme if model.generation else likely_scheme(cross, scheme)
        if cross.design == "f2":
            return F2
    return scheme_named(None, _generation(cross, origin, generation))


def _generation(cross: Cross, origin: _Origin | None, given: float | None) -> float:
    has_heterozygotes = H in cross.calls
    if given is not None:
        model = Model(given)
        if scheme_of(model) == INBRED and has_heterozygotes:
            raise InputError(
                "A riself cross cannot hold this cross's heterozygotes. Give a finite generation."
            )
        return scheme_of(model).generation
    if (
        cross.model
        and cross.model.generation
        and not (has_heterozygotes and scheme_of(cross.model).has_two_genotypes)
    ):
        return cross.model.generation
    if origin and not (has_heterozygotes and origin.scheme.generation == math.inf):
        return origin.scheme.generation
    return cross.generation or likely_generation(heterozygosity(cross))


def _same_chromosome(now: Cross, then: Cross, name: str) -> bool:
    if name not in chromosome_columns(then) or not now.lines.equals(then.lines):
        return False
    new, old = chromosome_columns(now)[name], chromosome_columns(then)[name]
    same_map = now.markers["cm"].iloc[new].equals(then.markers["cm"].iloc[old])
    return bool(same_map and np.array_equal(now.calls[:, new], then.calls[:, old]))


def _phenotypes(cross: Cross, origin: _Origin | None) -> dict[str, Any]:
    rows = None if origin is None else origin.cross.lines.get_indexer(cross.lines)
    before = origin.cross.phenotypes.iloc[rows] if origin and rows is not None and rows.min() >= 0 else None
    headings, columns = [], []
    for heading, series in cross.phenotypes.items():
        same = (
            [] if before is None else [i for i, (_, old) in enumerate(before.items()) if _same(old, series)]
        )
        headings.append(str(heading))
        columns.append({"kind": "unchanged", "values": same[0] + 1} if same else from_series(series))
    # R/qtl keeps line names only as a phenotype.
    if before is None and "id" not in map(str.lower, headings):
        headings.append("id")
        columns.append(from_series(cross.lines.to_series()))
    return {
        "n_lines": len(cross.lines),
        "rows": None if before is None or rows is None else rows + 1,
        "headings": np.array(headings, object),
        "pheno": columns,
    }


def _same(old: pd.Series, new: pd.Series) -> bool:
    return bool(old.name == new.name and old.equals(new))
