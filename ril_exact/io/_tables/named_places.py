"""Chromosomes and base pairs from names such as S1_250000, for a file that has no map."""

import re

import numpy as np

from ..._support.messages import counted, tell
from ...cross import UNPLACED, Cross

_NAME = re.compile(
    r"(?P<chr>s?chr[a-z]{0,7}[_.]?\d{0,3}[a-z]?|SUN|(?:[a-z]{1,10}_?)?\d{1,6}[a-z]?)"
    r"[_:. -](?P<bp>[1-9]\d{0,10})"
    r"(?:[_:.][ACGT]+[_:./][ACGT]+)?",
    re.IGNORECASE | re.ASCII,
)
_PLAINLY_A_CHROMOSOME = re.compile(r"S\d|s?chr", re.IGNORECASE)
_NOWHERE = re.compile(r"(chr[a-z]*?[_.]?)?(0+|un[a-z]*)", re.IGNORECASE)
# Arrays number their markers too, as 2_01234 and 11_20512, but not into the millions.
_SOME_BP, _SURELY_BP = 10_000, 1_000_000


def with_places_from_names(cross: Cross, source: object) -> Cross:
    """Chromosomes that the file gives must agree with the names, and so must its order within them."""
    markers = cross.markers
    if markers.drop(columns="chr").notna().any(axis=None):
        return cross
    found = [_NAME.fullmatch(name) for name in markers.index]
    named = [match for match in found if match]
    prefixes = {match["chr"] for match in named}
    if 2 * len(named) <= len(found) or 2 * len(prefixes) > len(named):
        return cross
    bp = np.array([float(match["bp"]) if match else np.nan for match in found])
    if np.nanmax(bp) < (_SOME_BP if all(map(_PLAINLY_A_CHROMOSOME.match, prefixes)) else _SURELY_BP):
        return cross
    chromosomes = [_chromosome(match["chr"]) if match else UNPLACED for match in found]
    places = markers.assign(chr=chromosomes, bp=bp)
    places["bp"] = places["bp"].where(places["chr"] != UNPLACED)
    if places["bp"].isna().all():
        return cross
    if cross.chromosomes != [UNPLACED]:
        known = places.assign(given=markers["chr"]).dropna(subset="bp")
        is_alike = len(known.groupby(["chr", "given"])) == known["chr"].nunique() == known["given"].nunique()
        if not is_alike or (known.groupby("chr")["bp"].diff() < 0).any():
            return cross
        places["chr"] = markers["chr"]
    name, chromosome, first = next(places[["chr", "bp"]].dropna().itertuples())
    tell(
        "positions-from-names",
        f"{source} gives no positions, so those of {counted(places['bp'].count(), 'marker')} are taken from "
        f"their names: {name} is on chromosome {chromosome} at {first:,.0f} bp. map (--map) overrides that.",
    )
    return cross.replace(markers=places)


def _chromosome(prefix: str) -> str:
    """TASSEL puts an S before the chromosome's name."""
    name = re.sub(r"^S(?=\d|chr|un)", "", prefix, flags=re.IGNORECASE)
    return UNPLACED if _NOWHERE.fullmatch(name) else name
