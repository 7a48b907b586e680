"""What a column holds, by its heading or by the user's word."""

import re
from collections.abc import Mapping

from ..._support.messages import listed
from ...errors import InputError
from .table import Table

_PLACE = r"(map.?|genetic.?|physical.?)?(pos(i|it|ition|n)?|location|dist(ance)?|coord(inate)?)"
_UNIT = r"([\W_]*(bp|mbp?|kbp?|cm)\W*)?"
_OF_BIN = r"((bin|chr(om)?|block|window|physical).?)?{}(.?pos(ition)?)?" + _UNIT
_LABELS = {
    "marker": r"(markers?|locus|snps?|bin|probe.?(set)?|assay)[ _.]?(name|id)?|loci|rs.?|name",
    "line": r"id|(lines?|rils?|dh|samples?|subject|ind(iv|ividuals?)?|plants?|entry|progeny|taxa|taxon|"
    r"geno(types?)?|accessions?|strains?)([ _.]?(id|name|no\.?|nr|num(ber)?|code))?|dna.*assay|gid",
    "chr": r"#?chr(om(osome)?)?([ _.]?(id|name|no\.?))?|lg|(linkage.?)?group",
    "cm": rf"({_PLACE}[\W_]*)?\(?cm\)?|genetic.?(pos(ition)?|dist(ance)?|map)",
    "bp": rf"({_PLACE}[\W_]*)?\(?bp\)?",
    "mb": rf"({_PLACE}[\W_]*)?\(?mbp?\)?",
    "kb": rf"({_PLACE}[\W_]*)?\(?kbp?\)?",
    "physical": r"physical.?(pos(ition)?|loc(ation)?|map)|mapinfo",
    "position": _PLACE,
    "start": _OF_BIN.format("(start|begin|from|left)"),
    "middle": _OF_BIN.format("(mid(dle|point)?|cent(er|re))"),
    "stop": _OF_BIN.format("(stop|end|to|right)"),
    "remark": r"remarks?|notes?|comments?|index|order|alleles?([ _.]?[ab12])?|ref|alt|strand|length|size|"
    r"address|qual(ity)?|maf|call.?(rate|freq)|.*\bscore|frac [acgt]|"
    r"assembly.?|(prot|assay|panel)lsid|qccode",
}
_COMPILED = {label: re.compile(pattern, re.IGNORECASE) for label, pattern in _LABELS.items()}
_ARRAY_CALLS = re.compile(r"\.(GType|Top[ .]Alleles)$", re.IGNORECASE)  # GenomeStudio's
# The heading that a named column takes, by its role.
_HEADINGS = {
    "marker": "marker",
    "line": "id",
    "chr": "chr",
    "cm": "cM",
    "bp": "bp",
    "mb": "Mb",
    "call": "call",
}


def label_of(heading: str) -> str:
    """What a column with this heading holds, or "" if that is not known."""
    return next((label for label, pattern in _COMPILED.items() if pattern.fullmatch(heading)), "")


def unit_of(heading: str) -> str:
    """The unit with which a heading ends, or ""."""
    found = re.search(r"(bp|mb|kb|cm)p?\W*$", heading, re.IGNORECASE)
    return found[1].lower() if found else ""


def array_suffix(heading: str) -> str:
    """What GenomeStudio adds to a sample's name above its calls, or ""."""
    return found[1].lower() if (found := _ARRAY_CALLS.search(heading)) else ""


def sample_name(heading: str) -> str:
    return _ARRAY_CALLS.sub("", heading)


class NamedColumns:
    """The columns that a user named, by role. They may be in the genotypes' table or in the map's."""

    def __init__(self, named: Mapping[str, str] | None = None) -> None:
        self._named, self._found, self._seen = dict(named or {}), set[str](), list[str]()

    def apply(self, table: Table) -> Table:
        """Give each the heading by which its role is known, and take that role from any other column."""
        if not self._named:
            return table
        headings = table.header.cells()
        self._seen += headings[:12]
        roles = {name: role for role, name in self._named.items() if name in headings}
        self._found |= roles.keys()
        taken = set(roles.values()) | ({"position"} if {"cm", "bp", "mb"} & set(roles.values()) else set())

        def renamed(heading: str) -> str:
            if heading in roles:
                return _HEADINGS[roles[heading]]
            label = label_of(heading)
            is_rival = heading.lower() == "id" if label == "line" else label in taken
            return f"{heading} (unused)" if is_rival and label in taken else heading

        table.set_headings(map(renamed, headings))
        return table

    def check_found(self) -> None:
        if absent := [name for name in self._named.values() if name not in self._found]:
            raise InputError(
                f"columns (--columns) names {listed(absent)}, but no table has such a heading."
                + (f" The headings are {listed(dict.fromkeys(self._seen), 12)}." if self._seen else "")
            )
