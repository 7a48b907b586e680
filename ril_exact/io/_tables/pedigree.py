"""A table of each line's parents, as people save it."""

import re
from pathlib import Path
from typing import Any

import pandas as pd

from ..._genetics.notation import steps_of
from ..._support.messages import listed, tell
from ...errors import InputError
from .._text.headings import label_of
from .._text.sources import Source, open_source
from .._text.table import Table
from .._text.values import is_missing

COLUMNS = ["family", "parent_a", "parent_b", "scheme"]
_PARENT = r"(({0})(parent|line)?|parent({0}))(id|name)?"
_HEADINGS = {
    "parent_a": _PARENT.format("a|1|p1|par1|female|mother|dam|mat|maternal|seed|recurrent|common|first"),
    "parent_b": _PARENT.format("b|2|p2|par2|male|father|sire|pat|paternal|pollen|donor|other|second|founder"),
    "scheme": r"(crossing|mating)?(scheme|design)|(filial)?gen(eration)?|(cross|pop(ulation)?)?type",
    "family": r"(fam(ily)?|pop(ulation)?|cross)(id|name|no|number|code)?|fid",
    "parents": r"pedigree|parent(s|age)",
    "line": r"iid|name|offspring|child|germplasm(name)?|designation",
}
_CROSSED = re.compile(r"\s+[xX\u00d7*]\s+|\s*[/\u00d7]\s*")
_FAM = ["family", "line", "parent_a", "parent_b", "", ""]  # PLINK's columns


def read_pedigree(given: Any, part: str | None, encoding: str | None) -> tuple[pd.DataFrame, object]:
    """Indexed by line, with the COLUMNS, and the source's name. Rows that name no cross are left out."""
    with open_source(given, encoding, part, _is_pedigree, "pedigree (--pedigree FILE#NAME)") as source:
        table = source.table()
        roles, is_fam = _roles(table), isinstance(given, Path) and ".fam" in given.suffixes
        if is_fam or not _is_complete(roles):
            roles, is_fam = _without_header(table, is_fam)
        rows = [
            {"row": row.number, **dict(zip(roles[::-1], row.cells()[::-1], strict=True))} for row in table
        ]
    found = pd.DataFrame(rows, dtype=object).reindex(
        columns=["row", "line", "parents", *COLUMNS], fill_value=""
    )
    if "parent_a" not in roles:
        _split_parents(found, table, "parents" if "parents" in roles else "family")
    for column in COLUMNS:
        is_absent = found[column].map(lambda cell: is_missing(cell) or cell in ("0", "?")).astype(bool)
        found[column] = found[column].mask(
            is_absent & ((column != "family") | (found[column] != "0") | is_fam), ""
        )
    found = found[found["parent_a"] != found["parent_b"]].copy()
    if found.empty:
        raise InputError(f"{table.path} gives no line two different parents. Fill in parent_a and parent_b.")
    found["scheme"] = [
        _scheme(table, row, text) for row, text in zip(found["row"], found["scheme"], strict=True)
    ]
    found = _without_repeats(found, table)
    if is_fam and found["family"].nunique() != len(found.groupby(["parent_a", "parent_b"])):
        found["family"] = ""  # PLINK's is often the sample's own name, or one word for all
    return _in_families(found.set_index("line")[COLUMNS], table.path), table.path


def _roles(table: Table) -> list[str]:
    roles = []
    for heading in table.header.cells():
        plain = re.sub(r"[\W_]", "", heading).lower()
        role = next((role for role, pattern in _HEADINGS.items() if re.fullmatch(pattern, plain)), "")
        roles.append(role or "line" * (label_of(heading) == "line"))
    if "line" not in roles and not table.header.cells()[0]:  # R's row names
        roles[0] = "line"
    return roles


def _is_complete(roles: list[str]) -> bool:
    has_parents = {"parent_a", "parent_b"} <= {*roles}
    return "line" in roles and (
        has_parents or ({"parent_a", "parent_b"}.isdisjoint(roles) and bool({"parents", "family"} & {*roles}))
    )


def _is_pedigree(source: Source) -> bool:
    return _is_complete(_roles(source.table()))


def _without_header(table: Table, is_fam: bool) -> tuple[list[str], bool]:
    """Only a first row that is like the others can be taken for a line's."""
    first, below = table.header.cells(), table.columns(200)
    is_fam |= len(first) == len(_FAM) and {first[4], *below[4]} <= {"0", "1", "2", "-9"}
    if is_fam and len(first) >= 4:
        roles = (_FAM + [""] * len(first))[: len(first)]
    elif len(first) in (3, 4) and (first[1] in below[1] or first[2] in below[2]):
        roles = ["line", "parent_a", "parent_b", "scheme"][: len(first)]
    else:
        raise table.error(
            table.header.number,
            f"a pedigree needs the columns line, parent_a and parent_b, and this has {listed(first)}. "
            "Rename them. The columns scheme and family may follow.",
        )
    table.set_headings(roles, header_is_data=not _is_complete(_roles(table)))
    return roles, is_fam


def _split_parents(found: pd.DataFrame, table: Table, column: str) -> None:
    pairs = [_CROSSED.split(cell) if not is_missing(cell) else ["", ""] for cell in found[column]]
    for row, cell, pair in zip(found["row"], found[column], pairs, strict=True):
        if len(pair) != 2:
            raise table.error(
                row, f"{cell!r:.42} names no two parents. Add the columns parent_a and parent_b."
            )
    found[["parent_a", "parent_b"]] = pairs


def _scheme(table: Table, row: int, text: str) -> str:
    try:
        return text and steps_of(f"F{text}" if text.isdigit() else text).written
    except InputError as error:
        raise table.error(row, f"{error} Or leave it empty, to have it inferred.") from None


def _without_repeats(found: pd.DataFrame, table: Table) -> pd.DataFrame:
    found = found.drop_duplicates(["line", *COLUMNS])
    for rows, fault in (
        (found[found["line"] == ""], "this row names no line. Give its name"),
        (found[found["line"].duplicated()], "line {} has another row, which differs. Keep one"),
        (
            found[(found["line"] == found["parent_a"]) | (found["line"] == found["parent_b"])],
            "{} is its own parent. Correct it",
        ),
    ):
        if len(rows):
            raise table.error(rows["row"].iloc[0], fault.format(rows["line"].iloc[0]) + ".")
    return found


def _in_families(found: pd.DataFrame, source: object) -> pd.DataFrame:
    """Each has one pair of parents and one scheme. A missing parent is a family's own."""
    parents, is_named = ["parent_a", "parent_b"], found["family"] != ""
    found["family"] = (
        found["family"].where(is_named, found["parent_a"] + " x " + found["parent_b"]).str.strip()
    )
    for side in parents:
        found[side] = found[side].replace("", None).fillna("other parent of " + found["family"])
    schemes = found["scheme"].replace("", None).groupby([found[column] for column in ("family", *parents)])
    found["scheme"] = schemes.transform("first").where(schemes.transform("nunique") == 1, found["scheme"])
    kinds = found.drop_duplicates()
    numbers = found.merge(kinds.assign(number=kinds.groupby("family").cumcount()), how="left")[
        "number"
    ].to_numpy()
    if len(split := found["family"][(numbers > 0) & is_named].unique()):
        tell(
            "family-split",
            f"In {source}, the lines of family {listed(split)} differ in their parents or scheme, so each "
            "kind is a family of its own, with a number. Check those rows.",
        )
    found["family"] += [f" ({number + 1})" if number else "" for number in numbers]
    return found.astype(str)
