"""What the R package's functions from a raw file to a finished map ask for."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import ril_exact as rx
from ril_exact._genetics.scheme import DESIGN_OF_TYPE, F2
from ril_exact._inference.analysis import analysis
from ril_exact._inference.carried import holding_trust, taken_up
from ril_exact._inference.designs import under_scheme, with_second_code
from ril_exact._inference.generation import likely_scheme
from ril_exact._inference.prepare import Need, prepare
from ril_exact._inference.recurrent import in_phase
from ril_exact._inference.weighing import unjudged
from ril_exact._support.messages import as_told, tell, while_reading, withheld
from ril_exact.cross import UNPLACED, take
from ril_exact.model import is_stated, scheme_of

from .columns import as_table
from .crosses import coding_for, new_cross, parts_of
from .evidence import as_known, record_in
from .models import as_list
from .request import Request, for_r

_LISTS = ("parents", "genotypes", "missing_codes")


def reading_options(request: Request) -> dict[str, Any]:
    options, given = request.options, request.fields["options"]
    options |= {name: given[name].tolist() for name in _LISTS if name in options}
    for name in ("columns", "rename"):
        if name in options and given[name].names:
            options[name] = dict(zip(given[name].names, given[name].tolist(), strict=True))
    return options


@for_r
def read_cross(request: Request) -> Any:
    options = reading_options(request)
    kind = options.pop("crosstype", None)
    stated = {name: options.pop(name, None) for name in ("generation", "design", "recurrent")}
    if kind is not None:
        stated |= {} if kind == "bcsft" else {"design": DESIGN_OF_TYPE[kind], "generation": None}
    model = rx.Model(**stated).replace(**{"generation": math.inf} if kind == "riself" else {})
    with while_reading(is_design_stated=is_stated(model)):
        cross = rx.read_cross(options.pop("file"), **options)
    with withheld("model-carried", "trust-dropped"):
        carried = taken_up(cross, model)[1]
    with withheld("design-assumed", "stray-calls", "many-stray-calls", "codes-read", "too-few-heterozygotes"):
        cross, model = under_scheme(cross, carried)
        scheme, is_estimated = scheme_of(model), model.generation is None
        if scheme.has_two_genotypes and not is_estimated:
            cross = with_second_code(cross, scheme)
    if is_estimated and cross.design == "f2":
        scheme, is_estimated = F2, False
    elif is_estimated:
        scheme = likely_scheme(cross, scheme)
        tell(
            "generation-estimated",
            f"Read as {scheme.rqtl_type}, since the lines seem {scheme.name}; design, crosstype or F.gen "
            "overrides that.",
        )
    return new_cross(in_phase(cross, model)[0], scheme, is_estimated=is_estimated)


@for_r
def impute_cross(request: Request) -> Any:
    result = _reported(request, rx.impute, probability=False)
    if not request.options["line_table"] or result.learned is None:
        return _rebuilt(request, result)
    return _rebuilt(request, result, lines=rx.line_table(result, **request.run))


@for_r
def build(request: Request) -> Any:
    result = _reported(request, rx.build_map)
    tables = {name: getattr(result, name) for name in ("chromosomes", "markers", "set_aside", "conflicts")}
    return _rebuilt(request, result, **tables, lines=rx.line_table(result, **request.run))


def _reported(request: Request, analyse: Any, **more: Any) -> Any:
    html = (options := request.options).pop("html", None)
    options.pop("line_table", None)
    result = analyse(_mapped(request), request.model, **more, **options, **request.run)
    if html is not None:
        rx.write_map_report(as_told(result), html, **request.run)
    return result


@dataclass(frozen=True)
class _Judged:
    cross: rx.Cross
    model: rx.Model
    findings: tuple[rx.Finding, ...] = ()


@analysis
def learn(cross: rx.Cross, model: rx.Model, progress: bool) -> _Judged:
    """The first half of `impute`. R needs the map before it can lay a grid on it."""
    ready = prepare(cross, model, Need.TRUST, progress=progress)
    return _Judged(ready.cross, ready.model)


@for_r
def judge(request: Request) -> Any:
    return _rebuilt(request, learn(request.cross, request.model, **request.run))


@for_r
def learned(request: Request) -> Any:
    """A table of the trust that the cross carries, or None if it lacks any of its lines or markers."""
    cross = _mapped(request)
    trust = holding_trust(cross)
    if trust is None or any(
        map(len, unjudged(trust, take(cross, columns=np.flatnonzero(_has_place(cross)))))
    ):
        return None
    if request.options["table"] == "sites":
        return as_table(trust.learned.sites)
    with withheld():
        return as_table(rx.line_table(cross, request.model, **request.run))


@for_r
def summarise_map(request: Request) -> Any:
    return as_table(rx.summarise_map(_mapped(request)))


@for_r
def convert_interval(request: Request) -> Any:
    return as_table(rx.convert_interval(_mapped(request), **request.options))


def _has_place(cross: rx.Cross) -> np.ndarray:
    return (cross.markers["cm"].notna() | cross.markers["cm"].isna().all()).to_numpy()


@for_r
def forget(request: Request) -> Any:
    record = replace(record_in(request.fields["cross"]["known"]), trust=None)
    return as_known(record if request.options["keep_model"] else replace(record, model=None))


@for_r
def bins(request: Request) -> Any:
    result = rx.bin_map(_mapped(request), request.model, **request.run)
    return _rebuilt(request, result, bins=result.bins)


@for_r
def place(request: Request) -> Any:
    names = (request.fields["options"] or {}).get("markers")
    cross = _mapped(request)
    result = rx.place_markers(
        cross, request.model, markers=None if names is None else names.tolist(), **request.run
    )
    return _rebuilt(request, result, placed=result.markers)


@for_r
def crossovers(request: Request) -> Any:
    result = rx.find_crossovers(_mapped(request), request.model, **request.options, **request.run)
    table, unit = result.breakpoints, "bp" if request.is_physical else "cm"
    codes = {"AA": 1, "AB": 2, "BB": len(request.coding.genotypes)}
    breakpoints = {
        "row": request.cross.lines.get_indexer(table["line"]) + 1,
        "location": table[unit].to_numpy(float),
        **{
            f"i{side}": request.cross.markers.index.get_indexer(table[side]) + 1 for side in ("left", "right")
        },
        "gleft": table["before"].map(codes).to_numpy(int),
        "gright": table["after"].map(codes).to_numpy(int),
        **{end: table[f"{unit}_{end}"].to_numpy(float) for end in ("low", "high")},
        "probability": table["probability"].to_numpy(float),
    }
    return {
        "counts": result.counts.to_numpy(),
        "chromosomes": result.counts.columns.to_numpy(object),
        "breakpoints": breakpoints,
    }


@for_r
def donor_segments(request: Request) -> Any:
    result = rx.find_donor_segments(_mapped(request), request.model, **request.run)
    return {name: as_table(getattr(result, name)) for name in ("segments", "lines", "chromosomes")}


def _mapped(request: Request) -> rx.Cross:
    """Without the positions on "un", which R/qtl needs and which mean nothing."""
    markers, trust = request.cross.markers.copy(), request.cross.trust
    if trust is None or UNPLACED not in trust.unplaced:  # or else each has been found a place to follow
        markers.loc[markers["chr"] == UNPLACED, markers.columns.intersection(["cm", "bp"])] = np.nan
    return request.cross.replace(markers=markers)


def _rebuilt(request: Request, result: Any, **tables: pd.DataFrame | None) -> dict[str, Any]:
    """The result's cross, with the `rows` that its lines had, and its tables."""
    scheme = scheme_of(result.model)
    # A cross takes the type that holds a new scheme's heterozygotes.
    is_open = request.model.generation is None or not (scheme.is_plain or scheme.has_two_genotypes)
    kind, coding = (scheme.rqtl_type, coding_for(scheme)) if is_open else (request.type, request.coding)
    if (own := getattr(result, "learned", None)) is not None:
        tables = {"sites": own.sites, "lines": own.lines, **tables}
    return parts_of(result.cross, scheme, kind, coding) | {
        "is_estimated": is_open,
        "rows": request.cross.lines.get_indexer(result.cross.lines) + 1,
        "tables": {name: as_table(table) for name, table in tables.items() if table is not None},
        "model": as_list(result.model),
    }
