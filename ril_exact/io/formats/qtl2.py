"""R/qtl2's bundle: a YAML or JSON control file and its tables, in a folder or a zip archive."""

import json
import posixpath
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from itertools import dropwhile, product
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from ..._genetics.scheme import DESIGN_OF_TYPE, coding_of
from ..._support.messages import listed, tell
from ...calls import MISSING, NOT_A, NOT_B, A, B, H
from ...cross import Cross
from ...errors import InputError
from .._codes.cells import folded, tidied
from .._codes.codes import MISSING_CODES, STANDARD_CODES, Codes, meaning
from .._options import ReadOptions
from .._tables.companions import with_map, with_phenotypes
from .._text.containers import members, open_archive
from .._text.limits import LARGEST_DESCRIPTION, check_size
from .._text.sources import chosen
from .._text.table import Table, table_of
from .._text.text import read_lines
from .._text.values import is_missing
from .detection import CONTROL_SUFFIXES
from .matrix import read_line_rows, read_marker_rows
from .qtl2_maps import joined_map, on_same_chromosomes, turned
from .words import not_modelled

_TYPES = [kind for kind in DESIGN_OF_TYPE if kind != "bcsft"]
_CALLS = {"1": A, "2": H, "3": B, "4": NOT_B, "5": NOT_A}
_UNUSED_KEYS = ("founder_geno", "phenocovar", "sex", "cross_info")
_KEYS = (
    *_UNUSED_KEYS,
    *("crosstype", "geno", "gmap", "pmap", "pheno", "covar", "genotypes", "alleles", "x_chr"),
    *("sep", "na.strings", "comment.char", "description", "comments"),
)


def read(path: Path, options: ReadOptions) -> Cross:
    if path.suffix.lower() in CONTROL_SUFFIXES:
        return _Bundle(path, lambda name: _in_folder(path, name), options).read()
    with open_archive(path) as archive:
        names = members(archive)
        controls = [name for name in names if name.lower().endswith(CONTROL_SUFFIXES)]
        if options.sheet is not None:
            fitting = [name for name in controls if options.sheet in (name, posixpath.basename(name))]
        else:  # given both, R/qtl2 takes the YAML
            fitting = [name for name in controls if not name.lower().endswith(".json")] or controls
        control = chosen(path, "R/qtl2 control file", controls, fitting, "sheet (--sheet)")

        def member(name: str) -> zipfile.Path:
            inner = posixpath.normpath(posixpath.join(posixpath.dirname(control), name))
            if inner not in names or inner.startswith(("/", "../")):
                raise InputError(
                    f"{path} names {name}, which is not in the archive. Add it, or correct the name."
                )
            return zipfile.Path(archive, inner)

        return _Bundle(member(PurePosixPath(control).name), member, options).read()


def _in_folder(control: Path, name: str) -> Path:
    folder = control.parent.resolve()
    try:
        target = (folder / name).resolve()
    except (OSError, RuntimeError, ValueError):  # a loop of links, or characters that no path has
        raise InputError(f"{control} names {name!r}, which cannot be a file. Correct the name.") from None
    if not target.is_relative_to(folder):
        raise InputError(f"{control} names {name}, which is outside its folder. Move the file there.")
    return control.parent / name


class _Bundle:
    def __init__(self, control: Any, locate: Callable[[str], Any], options: ReadOptions) -> None:
        self._path, self._locate, self._options = control, locate, options
        self._control = self._parse()

    def read(self) -> Cross:
        codes, parts, options = self._codes(), [], self._options
        if codes is None:
            marks = [mark for mark in self._names("na.strings") if folded(mark) not in STANDARD_CODES]
            options = replace(options, missing_codes=(*options.missing_codes, *marks))
        for table in self._tables("geno"):
            if self._is_transposed("geno"):
                parts.append(read_marker_rows(table, options, ["marker"], declared=codes))
            else:
                parts.append(read_line_rows(table, options, declared=codes))
            check_size(self._path, len(parts[0].lines), sum(len(part.markers) for part in parts))
        if not parts:
            raise InputError(f"{self._path} names no genotype file. Add one, as geno: geno.csv.")
        cross = _joined(parts)
        if H not in coding_of(self._control["crosstype"]).rqtl_calls and options.genotypes is None:
            cross = _without_false_heterozygotes(cross, self._path)
        if unused := [key for key in _UNUSED_KEYS if self._control.get(key)]:
            tell("part-not-read", f"{self._path}: {listed(unused)} is not used.")
        if unknown := [key for key in self._control if str(key).removesuffix("_transposed") not in _KEYS]:
            tell(
                "declaration-unused",
                f"{self._path} gives {listed(unknown)}, which R/qtl2 does not know, and which is not used. "
                "Check the spelling. A design is stated with design (--design).",
            )
        maps = [self._map(key) for key in ("gmap", "pmap")]
        if (known := [table for table in maps if table is not None]) and self._options.map is None:
            if len(known) == 2:
                known[0]["bp"] = on_same_chromosomes(known[0], known[1], self._path)
            cross = with_map(cross, known[0], f"the map of {self._path}")
        for table in self._tables("pheno", "covar"):
            cross = with_phenotypes(cross, self._blanked(table))
        if H in coding_of(self._control["crosstype"]).rqtl_calls and set(self._names("x_chr")) & set(
            cross.chromosomes
        ):
            raise InputError(
                f"{self._path} has a sex chromosome, which is not modelled. Take it out of the map and the "
                "genotypes or, if it is an autosome, remove x_chr."
            )
        return cross.replace(design=DESIGN_OF_TYPE[self._control["crosstype"]])

    def _parse(self) -> dict[str, Any]:
        import yaml

        rows, size = [], 0
        with closing(read_lines(self._path, self._options.encoding)) as lines:
            for _, line in lines:
                rows.append(line)
                if (size := size + len(line) + 1) > LARGEST_DESCRIPTION:
                    raise InputError(
                        f"{self._path} is too large for an R/qtl2 control file. Name the right file."
                    )
        text, content = "\n".join(rows), "\n".join(row for row in rows if not row.lstrip().startswith("#"))
        try:
            if content.lstrip().startswith("{"):
                control = json.loads(content)
            else:
                # This loader makes only text, lists and dicts, and leaves codes such as N and 01 as written.
                control = yaml.load(text, yaml.BaseLoader)
        except (ValueError, yaml.YAMLError, RecursionError) as error:
            raise InputError(
                f"{self._path} cannot be parsed: {' '.join(str(error).split())}. Correct it."
            ) from None
        if not isinstance(control, dict) or not isinstance(control.get("crosstype"), str):
            raise InputError(f"{self._path} is no R/qtl2 control file. It must give crosstype and geno.")
        if control["crosstype"] not in _TYPES:
            raise not_modelled(self._path, f"crosstype {control['crosstype']}", _TYPES)
        return control

    def _names(self, key: str) -> list[str]:
        value = self._control.get(key) or []
        names = value if isinstance(value, list) else [value]
        if not all(isinstance(name, str | int) for name in names):
            raise InputError(f"In {self._path}, {key} must be a name or a list of names.")
        return list(dict.fromkeys(str(name) for name in names if name not in ("~", "null")))

    def _is_transposed(self, key: str) -> bool:
        # Never str() of any value: through aliases, a few lines of YAML make a list of billions.
        return any(word.lower() in ("true", "yes", "y", "on") for word in self._names(f"{key}_transposed"))

    def _blanked(self, table: Table) -> Table:
        """With the bundle's own marks, such as -999, as empty cells. Genotype codes there are for geno."""
        marks = {
            mark
            for mark in self._names("na.strings")
            if not is_missing(mark) and folded(mark) not in STANDARD_CODES
        }
        if not marks:
            return table
        rows = ((row.number, row.cells()) for row in table)
        blanked = [
            (number, [name, *("" if cell in marks else cell for cell in rest)])
            for number, (name, *rest) in rows
        ]
        return table_of(table.path, [(table.header.number, table.header.cells()), *blanked])

    def _codes(self) -> Codes | None:
        given, calls = self._control.get("genotypes"), _CALLS
        if not isinstance(given, dict):
            return None
        if not all(
            isinstance(value, str | int | float) and folded(str(value)) in calls for value in given.values()
        ):
            raise InputError(
                f"In {self._path}, genotypes must give each code one of the numbers {listed(calls)}."
            )
        numbers = {tidied(code): folded(str(value)) for code, value in given.items()}
        if H not in coding_of(self._control["crosstype"]).rqtl_calls and "3" not in numbers.values():
            calls = {**calls, "2": B}
        if numbers == {"B": "1", "H": "2"} and self._names("alleles") == ["B", "A"]:  # a backcross to B
            calls = {**calls, "1": B}
        codes = {code: calls[number] for code, number in numbers.items()}
        # A riself bundle can only list its heterozygotes as missing.
        kept = _unlisted_codes(codes)
        missing = {tidied(code): MISSING for code in self._names("na.strings")}
        if found := sorted(
            code for code in missing.keys() - codes.keys() if kept.keys() & {code, code.upper()}
        ):
            tell(
                "codes-read",
                f"{self._path} lists {listed(found)} as missing; any such calls are kept for what they are.",
            )
        return {code: call for code, call in missing.items() if code not in found} | kept | codes

    def _tables(self, *keys: str) -> Iterator[Table]:
        for key in keys:
            for name in self._names(key):
                with self._table(self._locate(name)) as table:
                    yield table

    @contextmanager
    def _table(self, path: Any) -> Iterator[Table]:
        comments = tuple(filter(None, self._names("comment.char")))
        with closing(read_lines(path, self._options.encoding)) as lines:
            yield Table(path, dropwhile(lambda line: line[1].startswith(comments), lines))

    def _map(self, key: str) -> pd.DataFrame | None:
        tables = (turned(table) if self._is_transposed(key) else table for table in self._tables(key))
        return joined_map(tables, key, self._path)


def _unlisted_codes(codes: Codes) -> dict[str, int]:
    """What stands for heterozygous and dominant calls, beside these codes for the homozygotes."""
    usual = any(meaning(a, codes) == A and meaning(b, codes) == B for a, b in (("A", "B"), ("AA", "BB")))
    kept = {code: call for code, call in STANDARD_CODES.items() if call == H or (usual and call > B)}
    first, second = ([code[:1] for code in codes if codes[code] == call] for call in (A, B))
    for a, b in product(first[:4], second[:4]):
        if a.isalpha() and b.isalpha() and a != b:
            kept |= {joint.join(pair): H for joint in ("", "/", "|") for pair in ((a, b), (b, a))}
    if between := {"0 2": "1", "1 3": "2"}.get(" ".join(sorted(codes))):
        kept[between] = H
    return {code: call for code, call in kept.items() if code not in MISSING_CODES}


def _without_false_heterozygotes(cross: Cross, source: object) -> Cross:
    """R/qtl2 numbers H as 2 unless told otherwise, and in homozygous lines 2 is BB."""
    if cross.calls.max() != H:
        return cross
    tell(
        "codes-read",
        f"{source} has homozygous lines and no third code, so its heterozygote's code is BB, as in R/qtl2.",
    )
    return cross.replace(calls=np.where(cross.calls == H, np.uint8(B), cross.calls))


def _joined(parts: list[Cross]) -> Cross:
    """A file for each chromosome, perhaps with different lines."""
    if len(parts) == 1:
        return parts[0]
    lines = pd.Index(list(dict.fromkeys(name for part in parts for name in part.lines)))
    blocks = [np.pad(part.calls, ((0, 1), (0, 0)))[part.lines.get_indexer(lines)] for part in parts]
    return Cross(calls=np.hstack(blocks), markers=pd.concat([part.markers for part in parts]), lines=lines)
