"""JoinMap's .loc: settings, each locus's name and calls, and perhaps the individuals' names."""

import re
from collections.abc import Iterator

from ...cross import Cross
from ...errors import InputError
from .._codes.cells import Cells
from .._codes.codes import STANDARD_CODES
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._text.limits import check_size
from .._text.sources import Source
from .words import calls_of, check_declared, checked_design, design_of_population, not_modelled

_POPULATIONS = ("RIx", "F2", "BC1", "BCpxFy", "IMxFy", "DH1", "DH", "HAP1", "HAP")
_SETTING = re.compile(r"\b(name|popt|nloc|nind)\s*=\s*(\S*)", re.IGNORECASE)
_CLASSIFICATION = re.compile(r"\([abcdh,]+\)|\{[-01]+\}", re.IGNORECASE)


def read(source: Source, options: ReadOptions) -> Cross:
    settings = {
        key.lower(): value for _, text in source.head for key, value in _SETTING.findall(text.split(";")[0])
    }
    if not all(re.fullmatch(r"[1-9]\d{0,17}", settings.get(key, ""), re.ASCII) for key in ("nloc", "nind")):
        raise InputError(
            f"{source.name} must give the numbers of loci and individuals, as nloc = 100 and nind = 200."
        )
    design = design_of_population(settings["popt"]) if "popt" in settings else "ril"
    if design is None:
        raise not_modelled(source.name, f"popt = {settings['popt']}", _POPULATIONS)
    n_lines, n_markers = int(settings["nind"]), int(settings["nloc"])
    check_size(source.name, n_lines, n_markers)
    rows, cells, markers = _rows(source), Cells(source.name, by_marker=True), []
    for number, (name, *words) in rows:
        while sum(map(len, words)) < n_lines and (following := next(rows, None)):
            words += following[1]
        cells.add(calls_of(source.name, number, name, words, n_lines), number)
        markers.append(name)
        if len(markers) == n_markers:
            break
    check_declared(source.name, "markers", n_markers, len(markers))
    lines = [word for _, words in rows for word in words]
    if lines and " ".join(lines[:2]).lower().rstrip(":") != "individual names":
        raise InputError(
            f"{source.name} goes on after the {n_markers:,} loci declared, with {lines[0]:.40}. Correct nloc."
        )
    check_declared(source.name, "lines", n_lines, len(lines[2:]) or n_lines)
    return assemble(
        cells,
        lines[2:] or [str(i + 1) for i in range(n_lines)],
        markers,
        options,
        declared=STANDARD_CODES,
        design=checked_design(source.name, design),
    )


def _rows(source: Source) -> Iterator[tuple[int, list[str]]]:
    for number, text in source.lines:
        if words := _CLASSIFICATION.sub(" ", _SETTING.sub(" ", text.split(";")[0])).split():
            yield number, words
