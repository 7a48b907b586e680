"""R/qtl2's bundle: a YAML or JSON control file and its tables, in a folder or a zip archive."""

import json
import posixpath
import zipfile
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from ..._messages import listed, note
from ...calls import MISSING, NOT_A, NOT_B, A, B, H
from ...cross import Cross
from ...errors import InputError
from ..cells import folded
from ..codes import STANDARD_CODES, Codes
from ..companions import read_map, with_map, with_phenotypes
from ..limits import LARGEST_DESCRIPTION
from ..options import ReadOptions
from ..sources import open_archive
from ..table import Table
from ..text import read_lines
from .matrix import read_line_rows, read_marker_rows

_CALLS = {"riself": {"1": A, "2": B}, "f2": {"1": A, "2": H, "3": B, "4": NOT_B, "5": NOT_A}}
_CONTROL_SUFFIXES = (".yaml", ".yml", ".json")


def read(path: Path, options: ReadOptions) -> Cross:
    if path.suffix.lower() in _CONTROL_SUFFIXES:
        return _Bundle(path, lambda name: _in_folder(path, name), options).read()
    with open_archive(path) as archive:
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
        controls = [name for name in names if name.lower().endswith(_CONTROL_SUFFIXES)]
        if len(controls) != 1:
            raise InputError(
                f"{path} must hold one R/qtl2 control file (.yaml or .json), and has {listed(names) or 'nothing'}. Unzip it and name the file."
            )

        def member(name: str) -> zipfile.Path:
            inner = posixpath.normpath(posixpath.join(posixpath.dirname(controls[0]), name))
            if inner not in names or inner.startswith(("/", "../")):
                raise InputError(
                    f"{path} names {name}, which is not in the archive. Add it, or correct the name."
                )
            return zipfile.Path(archive, inner)

        return _Bundle(member(PurePosixPath(controls[0]).name), member, options).read()


def _in_folder(control: Path, name: str) -> Path:
    folder = control.parent.resolve()
    if "\0" in name or not (folder / name).resolve().is_relative_to(folder):
        raise InputError(f"{control} names {name}, which is outside its folder. Move the file there.")
    return control.parent / name


class _Bundle:
    def __init__(self, control: Any, locate: Callable[[str], Any], options: ReadOptions) -> None:
        self._path, self._locate, self._options = control, locate, options
        self._control = self._parse()

    def read(self) -> Cross:
        codes, parts = self._codes(), []
        for table in self._tables("geno"):
            if str(self._control.get("geno_transposed")).lower() in ("true", "yes"):
                parts.append(read_marker_rows(table, self._options, ["marker"], declared=codes))
            else:
                parts.append(read_line_rows(table, self._options, declared=codes))
        if not parts:
            raise InputError(f"{self._path} names no genotype file. Add one, as geno: geno.csv.")
        cross = _joined(parts)
        maps = [self._map(key) for key in ("gmap", "pmap")]
        if (known := [table for table in maps if table is not None]) and self._options.map is None:
            if len(known) == 2:
                known[0]["bp"] = known[1]["bp"]
            cross = with_map(cross, known[0], f"the map of {self._path}")
        for table in self._tables("pheno", "covar"):
            cross = with_phenotypes(cross, table)
        return cross

    def _parse(self) -> dict[str, Any]:
        import yaml

        text = ""
        with closing(read_lines(self._path, self._options.encoding)) as lines:
            for _, line in lines:
                if len(text := text + line + "\n") > LARGEST_DESCRIPTION:
                    raise InputError(
                        f"{self._path} is too large for an R/qtl2 control file. Name the right file."
                    )
        try:
            if text.lstrip().startswith("{"):
                control = json.loads(
                    "\n".join(line for line in text.splitlines() if not line.lstrip().startswith("#"))
                )
            else:
                # This loader makes only text, lists and dicts, and leaves codes such as N and 01 as written.
                control = yaml.load(text, yaml.BaseLoader)
        except (ValueError, yaml.YAMLError, RecursionError) as error:
            raise InputError(
                f"{self._path} cannot be parsed: {' '.join(str(error).split())}. Correct it."
            ) from None
        if not isinstance(control, dict) or not isinstance(control.get("crosstype"), str):
            raise InputError(f"{self._path} is no R/qtl2 control file. It must give crosstype and geno.")
        if control["crosstype"] not in _CALLS:
            raise InputError(
                f"{self._path} has crosstype {control['crosstype']}, which is not made by selfing. Only riself and f2 apply."
            )
        return control

    def _names(self, key: str) -> list[str]:
        value = self._control.get(key) or []
        names = value if isinstance(value, list) else [value]
        if not all(isinstance(name, str | int) for name in names):
            raise InputError(f"In {self._path}, {key} must be a name or a list of names.")
        return list(map(str, names))

    def _codes(self) -> Codes | None:
        given, calls = self._control.get("genotypes"), _CALLS[self._control["crosstype"]]
        if not isinstance(given, dict):
            return None
        if not all(isinstance(value, str | int) and str(value) in calls for value in given.values()):
            raise InputError(
                f"In {self._path}, genotypes must give each code one of the numbers {listed(calls)}."
            )
        codes = {folded(code): calls[str(value)] for code, value in given.items()}
        # A riself bundle can only list its heterozygotes as missing.
        kept = {code: call for code, call in STANDARD_CODES.items() if call in (H, NOT_A, NOT_B)}
        if not {"A", "AA"} & set(codes):
            kept = {"H": H}
        missing = {folded(code): MISSING for code in self._names("na.strings")}
        if found := sorted(missing.keys() & kept.keys() - codes.keys()):
            note(f"{self._path} lists {listed(found)} as missing; any such calls are kept for what they are.")
        return missing | kept | codes

    def _tables(self, *keys: str) -> Iterator[Table]:
        for key in keys:
            for name in self._names(key):
                with self._table(self._locate(name)) as table:
                    yield table

    @contextmanager
    def _table(self, path: Any) -> Iterator[Table]:
        comments = tuple(filter(None, self._names("comment.char")))
        with closing(read_lines(path, self._options.encoding)) as lines:
            yield Table(path, (line for line in lines if not line[1].startswith(comments)))

    def _map(self, key: str) -> pd.DataFrame | None:
        parts = [read_map(table) for table in self._tables(key)]
        if not parts:
            return None
        table = parts[0] if len(parts) == 1 else pd.concat(parts)
        if table.index.has_duplicates:
            raise InputError(
                f"The {key} of {self._path} repeats {listed(table.index[table.index.duplicated()])}. Remove one of each."
            )
        if key == "pmap" and "bp" not in table:  # R/qtl2 expects Mb, and people also give bp
            return table.assign(
                bp=(table["cm"] * (1 if table["cm"].max() > 10_000 else 1e6)).round(), cm=np.nan
            )
        return table


def _joined(parts: list[Cross]) -> Cross:
    """A file for each chromosome, perhaps with different lines."""
    if len(parts) == 1:
        return parts[0]
    lines = pd.Index(list(dict.fromkeys(name for part in parts for name in part.lines)))
    blocks = [np.pad(part.calls, ((0, 1), (0, 0)))[part.lines.get_indexer(lines)] for part in parts]
    return Cross(calls=np.hstack(blocks), markers=pd.concat([part.markers for part in parts]), lines=lines)
