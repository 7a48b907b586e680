"""MSTmap's table of markers, with or without the parameters above it."""

import re
from itertools import dropwhile

from ...calls import H
from ...cross import Cross
from .._codes.codes import STANDARD_CODES
from .._options import ReadOptions
from .._text.sources import Source
from .._text.table import Table
from .matrix import read_marker_rows
from .words import check_declared, checked_design, design_of_population, note_unknown_design

_CODES = {**STANDARD_CODES, "X": H}


def read(source: Source, options: ReadOptions) -> Cross:
    settings = dict(
        re.findall(
            r"^\s*(number_of_loci|number_of_individual)[\s,;]+(\d{1,18})",
            "\n".join(text for _, text in source.head),
            re.MULTILINE,
        )
    )
    lines = dropwhile(lambda line: "locus_name" not in line[1][:40].lower(), source.lines)
    cross = read_table(source.table(lines), options)
    for key, noun, count in zip(
        ("number_of_individual", "number_of_loci"), ("lines", "markers"), cross.calls.shape, strict=True
    ):
        check_declared(source.name, noun, int(settings.get(key, count)), count)
    header = "\n".join(text for _, text in source.head)
    declared = re.search(r"^\s*population_type[\s,;]+(\w+)", header, re.IGNORECASE | re.MULTILINE)
    if declared is None:
        return cross
    if (design := design_of_population(declared[1])) is None:
        note_unknown_design(source.name, declared[1])
        return cross
    return cross.replace(design=checked_design(source.name, design))


def read_table(table: Table, options: ReadOptions) -> Cross:
    return read_marker_rows(table, options, ["marker"], declared=_CODES)
