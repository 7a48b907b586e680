"""From what any reader collected to a `Cross`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from ...cross import UNPLACED, Cross
from ...errors import InputError
from ...origin import Origin
from .._codes.alleles import are_nucleotides, from_alleles
from .._codes.cells import Cells, folded
from .._codes.codes import STANDARD_CODES, Codes
from .._codes.coding import interpret
from .._codes.letters import design_alleles
from .._options import ReadOptions
from .._text.samples import told_apart
from .spelling import Spelling


def assemble(
    cells: Cells,
    lines: Sequence[str],
    markers: pd.DataFrame | Sequence[str],
    options: ReadOptions,
    *,
    declared: Codes | None = None,
    phenotypes: pd.DataFrame | None = None,
    spelling: Spelling | None = None,
    positions: Mapping[str, str] | None = None,
    alleles: bool = False,
    is_array: bool = False,
    design: str | None = None,
) -> Cross:
    """`markers` is a map, or just names; `positions` are its cells as written.

    `declared`, `alleles` and `is_array` are what the format says of its codes.
    """
    if not isinstance(markers, pd.DataFrame):
        markers = pd.DataFrame({"chr": UNPLACED, "cm": np.nan}, index=list(markers))
    if not cells.row_numbers:
        raise InputError(f"{cells.source} has no genotypes. Check that it was saved whole.")
    _check_markers(cells, markers.index)
    if sum(not name for name in lines) > 1:  # they would be pooled
        raise InputError(f"{cells.source} has several lines without a name. Name or remove them.")
    lines, letters = told_apart(lines), None
    is_open, is_expected = options.genotypes is None and declared is None, is_array or options.parents == ()
    if is_open and (alleles or are_nucleotides(cells, is_expected=is_expected)):
        calls, letters = from_alleles(cells, lines, list(markers.index), options, is_declared=alleles)
    else:
        calls = interpret(cells, lines, list(markers.index), options, declared)
        if is_array and is_open and {"AB", "BB"} & set(cells.codes):
            letters = design_alleles(markers.index)
    are_codes = (
        _are_codes(options.parents or (), cells, lines) and options.genotypes is None and declared is None
    )
    origin = Origin(
        spelling=replace(spelling or Spelling(), positions=positions or {}),
        parents=options.parents if are_codes else None,
        letters=letters,
    )
    return Cross(
        calls=calls,
        markers=markers,
        lines=pd.Index(lines),
        phenotypes=phenotypes,
        origin=origin,
        design=design,
    )


def _are_codes(parents: Sequence[str], cells: Cells, lines: Sequence[str]) -> bool:
    """Whether the parents' names are the file's codes, and no samples."""
    own = set(map(folded, cells.codes)) - STANDARD_CODES.keys()
    return bool(parents) and all(folded(name) in own and name not in lines for name in parents)


def _check_markers(cells: Cells, names: pd.Index) -> None:
    if names.has_duplicates:
        index = int(names.duplicated().argmax())
        row = f", row {cells.row_numbers[index]}" if cells.by_marker else ""
        raise InputError(f"{cells.source}{row}: marker {names[index]} occurs twice. Rename or remove one.")
