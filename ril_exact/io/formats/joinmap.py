"""JoinMap's .loc: settings, each locus's name and calls, and perhaps the individuals' names."""

import re
from collections.abc import Iterator

import numpy as np

from ..._support.messages import counted, tell
from ...cross import Cross
from ...errors import InputError
from .._codes.cells import Cells
from .._codes.codes import STANDARD_CODES
from .._codes.letters import exchange_calls
from .._options import ReadOptions
from .._tables.assembly import assemble
from .._text.limits import check_size
from .._text.sources import Source
from .words import (
    calls_of,
    check_declared,
    check_recurrent,
    checked_design,
    design_of_population,
    not_modelled,
)

_POPULATIONS = ("RIx", "F2", "BC1", "BCpxFy", "IMxFy", "DH1", "DH", "HAP1", "HAP")
_SETTING = re.compile(r"\b(name|popt|nloc|nind)\s*=\s*(\S*)", re.IGNORECASE)
_CLASSIFICATION = re.compile(r"\([abcdh, ]+\)", re.IGNORECASE)
_PHASE = re.compile(r"\{[-01]+\}")
_WITH_PHASES = ("DH", "HAP")  # in the other types, a is the same parent's at every locus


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
    rows, cells, markers, phases = _rows(source), Cells(source.name, by_marker=True), [], []
    for number, (name, *words), phase in rows:
        while sum(map(len, words)) < n_lines and (following := next(rows, None)):
            words, phase = words + following[1], phase or following[2]
        cells.add(calls_of(source.name, number, name, words, n_lines), number)
        phases.append(phase)
        markers.append(name)
        if len(markers) == n_markers:
            break
    check_declared(source.name, "markers", n_markers, len(markers))
    lines = [word for _, words, _ in rows for word in words]
    if lines and " ".join(lines[:2]).lower().rstrip(":") != "individual names":
        raise InputError(
            f"{source.name} goes on after the {n_markers:,} loci declared, with {lines[0]:.40}. Correct nloc."
        )
    check_declared(source.name, "lines", n_lines, len(lines[2:]) or n_lines)
    cross = assemble(
        cells,
        lines[2:] or [str(i + 1) for i in range(n_lines)],
        markers,
        options,
        declared=STANDARD_CODES,
        design=checked_design(source.name, design),
    )
    kind = settings.get("popt", "").upper()
    if kind.startswith(("BCA", "BCB")):
        check_recurrent(cross, source.name, kind[2])
    if (swapped := np.array(phases) == "{1}").any():
        if kind in _WITH_PHASES:
            exchange_calls(cross.calls, swapped)
            tell(
                "codes-read",
                f"{source.name}: exchanged a and b at {counted(swapped.sum(), 'marker')} of phase {{1}}.",
            )
        else:
            tell(
                "declaration-unused",
                f"{source.name} gives {counted(swapped.sum(), 'marker')} the phase {{1}}, which only popt = "
                "DH and HAP have, so their calls are read as they stand. Correct popt, or the calls.",
                markers=cross.markers.index[swapped],
            )
    return cross


def _rows(source: Source) -> Iterator[tuple[int, list[str], str]]:
    """Each with its words, and any phase that it or a row of no words before it gives."""
    phase = ""
    for number, text in source.lines:
        text = _CLASSIFICATION.sub(" ", _SETTING.sub(" ", text.split(";")[0]))
        phase = found[0] if (found := _PHASE.search(text)) else phase
        if words := _PHASE.sub(" ", text).split():
            yield number, words, phase
            phase = ""
