"""JoinMap's .loc and .map, and MapChart's .mct, which is laid out as that map."""

import math
from collections.abc import Iterable, Iterator

import pandas as pd

from ...._genetics.notation import MAX_GENERATION, Steps
from ...._genetics.scheme import Scheme, scheme_named
from ...._support.messages import counted, listed, tell
from ....cross import Cross, chromosome_columns
from ....errors import InputError
from .designs import codes_for, declared, tell_nearest
from .genotypes import spelled
from .losses import tell_phenotypes_lost
from .names import Words, decimal, in_remark

_KEYWORDS = ("group", "chrom", "qtls", "segments", "graphs")
_JOINMAP = Words("JoinMap", "=(){}<>", (*_KEYWORDS, "individual", "name", "popt", "nloc", "nind"), 20)
_MAPCHART = Words("MapChart", "=", _KEYWORDS)
_CODES = ["-", "a", "h", "b", "d", "c"]
_ROW_BYTES = 100
_FULLY_INBRED = "RI99"  # the last generation that JoinMap takes


def files(cross: Cross, *, has_room: bool) -> list[Iterator[bytes]]:
    """The .loc, and the .map if there are cM and it `has_room` beside the other."""
    tell_phenotypes_lost(cross.phenotypes.columns, "JoinMap takes only genotypes")
    names = pd.Series(_JOINMAP.of(cross.markers.index, "marker"), cross.markers.index)
    if not has_room or cross.markers["cm"].isna().all():
        cause = "The cross has no cM positions" if has_room else "There is no room for a second file"
        tell("written-without-map", f"{cause}, so JoinMap gets the genotypes and no map.")
        return [_loci(cross, names)]
    return [_loci(cross, names), _groups(placed(cross, "A JoinMap map"), names, _JOINMAP)]


def mapchart_rows(cross: Cross) -> Iterator[bytes]:
    markers = placed(cross, "MapChart")
    return _groups(markers, pd.Series(_MAPCHART.of(markers.index, "marker"), markers.index), _MAPCHART)


def placed(cross: Cross, program: str) -> pd.DataFrame:
    """The markers that have cM, in the map's order, with their `column` in the cross."""
    markers = cross.markers[["chr", "cm"]].assign(column=range(len(cross.markers)))
    if (is_unplaced := markers["cm"].isna()).all():
        raise InputError(
            f"{program} needs a map in cM, and the cross has none. Write the result of `ril-exact map` or "
            "`ril-exact build` (estimate_map, build_map)."
        )
    if (lost := markers.index[is_unplaced]).size:
        tell(
            "not-written",
            f"{program} needs cM, so it lacks {counted(len(lost), 'marker')}: {listed(lost, 3)}. "
            "`ril-exact place` finds their positions.",
            markers=lost,
        )
    return pd.concat(
        markers.iloc[columns].dropna().sort_values("cm", kind="stable")
        for columns in chromosome_columns(cross).values()
    )


def for_windows(rows: Iterable[str]) -> Iterator[bytes]:
    return (f"{row}\r\n".encode() for row in rows)


def _groups(markers: pd.DataFrame, names: pd.Series, words: Words) -> Iterator[bytes]:
    groups = markers.groupby("chr", sort=False)["cm"]
    for group, (_, positions) in zip(words.of(markers["chr"].unique(), "chromosome"), groups, strict=True):
        rows = zip(names[positions.index], positions.index, positions, strict=True)
        yield from for_windows(
            [
                f"group {group}",
                *(f"{word} {decimal(cm)}{_formerly(word, name)}" for word, name, cm in rows),
                "",
            ]
        )


def _loci(cross: Cross, names: pd.Series) -> Iterator[bytes]:
    cross, scheme, _ = declared(cross)
    population, written = _population(scheme)
    tell_nearest(cross, "JoinMap", scheme, population, is_exact=written == scheme)
    # Its RIx and BCpxFy take heterozygotes in any generation.
    codes = _CODES if written.has_generation else codes_for(cross, written, _CODES, f"JoinMap's {population}")
    settings = {"name": "cross", "popt": population, "nloc": len(names), "nind": len(cross.lines)}
    yield from for_windows([*(f"{key} = {value}" for key, value in settings.items()), ""])
    for (name, word), cells in zip(names.items(), spelled(cross.calls.T, codes, " "), strict=True):
        rows = (cells[start : start + _ROW_BYTES] + b"\r\n" for start in range(0, len(cells), _ROW_BYTES))
        yield b"".join([*for_windows([word + _formerly(word, name)]), *rows])
    lines = zip(_JOINMAP.of(cross.lines, "line"), cross.lines, strict=True)
    yield from for_windows(["", "individual names:", *(word + _formerly(word, name) for word, name in lines)])


def _population(scheme: Scheme) -> tuple[str, Scheme]:
    """JoinMap's code, and the scheme that it means. Its F counts selfings, and its IM the F1 and F2 too."""
    steps, parent = scheme.steps, scheme.recurrent or "A"
    if plain := {"DH": "DH1", "F2": "F2", "BC1F1": "BC1", "RIL": _FULLY_INBRED}.get(steps.written):
        return plain, scheme
    selfings = math.inf if steps.doubled else steps.selfings
    if steps.backcrosses:
        selfings = max(selfings, bool(steps.intermatings))
        code = f"BC{parent.lower()}{steps.backcrosses}F{min(selfings, MAX_GENERATION - 1):.0f}"
        nearest = Steps(steps.backcrosses, selfings=selfings)
    elif steps.intermatings:
        code = f"IM{steps.intermatings + 2}F{min(selfings, MAX_GENERATION - 2):.0f}"
        nearest = Steps(0, steps.intermatings, selfings)
    else:
        code = _FULLY_INBRED if selfings == math.inf else f"RI{selfings + 1:.0f}"
        nearest = Steps(selfings=selfings)
    return code, scheme_named(nearest.written, None, parent)


def _formerly(word: str, name: str) -> str:
    return f" ; {in_remark(name)}" * (word != name)
