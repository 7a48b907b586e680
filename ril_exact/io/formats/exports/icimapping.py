"""QTL IciMapping's .bip: settings, chromosomes, the map, genotypes and traits, with remarks after "!"."""

from collections.abc import Iterator

from ...._genetics.scheme import Scheme, scheme_named
from ...._support.messages import tell
from ....cross import Cross
from ....errors import InputError
from .designs import codes_for, declared, tell_nearest
from .genotypes import spelled
from .joinmap import for_windows, placed
from .losses import tell_phenotypes_lost
from .names import Words, decimal, in_remark

_PROGRAM = "QTL IciMapping"
_WORDS = Words(_PROGRAM, "!/*")  # Fortran ends a list of values at "/", and repeats one with "*"
_CODES, _NO_VALUE = ["-1", "2", "1", "0", "12", "10"], -100
# The number of each population type. With parent B as the recurrent one, it is the next.
_TYPES = {"BC1F1": 1, "DH": 3, "RIL": 4, "BC1RIL": 5, "F2": 7, "F3": 8, "BC2F1": 9, "BC2RIL": 11}
_TYPES |= {"BC1F2": 13, "BC2F2": 15, "BC1DH": 17, "BC2DH": 19}


def rows(cross: Cross) -> Iterator[bytes]:
    markers = placed(cross, _PROGRAM)
    cross, scheme, _ = declared(cross)
    number, written = _population(scheme)
    tell_nearest(cross, _PROGRAM, scheme, written.steps.written, is_exact=written == scheme)
    codes = codes_for(cross, written, _CODES, f"{_PROGRAM}'s type {written.steps.written}")
    traits = cross.phenotypes.select_dtypes("number").astype(float).fillna(_NO_VALUE)
    tell_phenotypes_lost(cross.phenotypes.columns.drop(traits.columns), f"{_PROGRAM} takes only numbers")
    sizes, names = markers.groupby("chr", sort=False).size(), _WORDS.of(markers.index, "marker")
    tell(
        "not-written", f"{_PROGRAM} numbers the lines, so their names are only in remarks at the file's end."
    )
    settings = {
        "Indicator: 1 for mapping": 1,
        f"Mapping population type: {written.steps.written}": number,
        "Mapping function: 1 for Kosambi": 1,
        "Marker space type: 2 for positions": 2,
        "Marker space unit: 1 for centiMorgans": 1,
        "Number of chromosomes": len(sizes),
        "Size of the mapping population": len(cross.lines),
        "Number of traits": traits.shape[1],
    }
    yield from _part("General information", (f"{value} !{remark}" for remark, value in settings.items()))
    chromosomes = zip(_WORDS.of(sizes.index, "chromosome"), sizes, strict=True)
    yield from _part("Chromosomes and their numbers of markers", (f"{name} {n}" for name, n in chromosomes))
    places = zip(names, 1 + sizes.index.get_indexer(markers["chr"]), markers["cm"], strict=True)
    yield from _part("Linkage map", (f"{name} {group} {decimal(cm)}" for name, group, cm in places))
    calls = spelled((cross.calls[:, column] for column in markers["column"]), codes, " ")
    yield from _part("Marker types", (name + own.decode() for name, own in zip(names, calls, strict=True)))
    values = zip(_WORDS.of(map(str, traits.columns), "trait"), traits.to_numpy().T.tolist(), strict=True)
    yield from _part("Phenotypic data", (" ".join([name, *map(repr, own)]) for name, own in values))
    yield from _part("Lines", (f"!{at} {in_remark(name)}" for at, name in enumerate(cross.lines, 1)))


def _part(title: str, rows: Iterator[str]) -> Iterator[bytes]:
    yield from for_windows([f"!***** {title} *****"])
    yield from for_windows(rows)
    yield from for_windows([""])


def _population(scheme: Scheme) -> tuple[int, Scheme]:
    """The number of its type, and that type's scheme. Later generations are nearest to fully inbred lines."""
    parent, steps = scheme.recurrent or "A", scheme.steps
    inbred = scheme_named(f"BC{steps.backcrosses}RIL" if steps.backcrosses else "ril", None, parent)
    for written in (scheme, *[inbred] * (not steps.intermatings)):
        if written.steps.written in _TYPES:
            return _TYPES[written.steps.written] + (written.recurrent == "B"), written
    raise InputError(
        f"{_PROGRAM} has no type near {scheme.name} lines: it takes no intermating and at most two "
        "backcrosses. Write .loc for JoinMap and MapQTL, or .csv for R/qtl."
    )
