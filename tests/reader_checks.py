"""A reader's own result, before parents are taken out and replicates are pooled."""

from exports import by_allele, population

from ril_exact.io._options import ReadOptions
from ril_exact.io._text.headings import NamedColumns
from ril_exact.io.formats.readers import read_any

CROSS = population(lines=24, markers=4)
ARRAY = by_allele(CROSS)
PLACES = list(CROSS.markers[["chr", "cm", "bp"]].itertuples())


def as_read(path, parents=None, **options):
    checked = ReadOptions(**options)
    object.__setattr__(checked, "parents", parents)
    return read_any(path, checked, None, NamedColumns())[0]


def bases_of(cross):
    """Markers x lines of the calls in the file's alleles, as `in_bases` spells them."""
    assert not cross.origin.swapped
    letters = cross.origin.letters.loc[cross.markers.index].astype(object).fillna("?")
    return [
        ["".join(sorted(("--", a + a, a + b, b + b)[call])) for call in calls]
        for (a, b), calls in zip(letters.to_numpy(), cross.calls.T, strict=True)
    ]


def told(cross, code):
    return " ".join(finding.text for finding in cross.findings if finding.code == code)
