"""A new VCF in real alleles, for a cross that has no one VCF to write back."""

from collections.abc import Iterator

import numpy as np

from ...._support.messages import tell
from ....calls import MISSING, A, B
from ....cross import swapped_since_reading
from ..vcf.fields import FIELDS, place_info
from ..vcf.writer import SITE_COLUMNS
from .genotypes import NO_ALLELE, Genotypes, spelled
from .names import Words

_WORDS, _CONTIGS = Words("VCF"), Words("VCF", forbidden="\\`()[]{}<>*=")
_UNCHECKED = (
    "##ril-exactReference=REF is the first allele of the input. Neither it nor the strand was checked "
    "against a genome"
)
_DECLARED = ("CM", "LG", "GT", "GP")
_CALLS = ["./.", "0/0", "0/1", "1/1", "0/.", "./1"]
_CHANCES = np.array([f"{thousandths / 1000:g}" for thousandths in range(1001)], object)


def rows(genotypes: Genotypes) -> Iterator[bytes]:
    """Any parents follow the lines, so that `parents` orients the file when it is read."""
    cross, sites = genotypes.cross, genotypes.sites
    if cross.phenotypes.shape[1]:
        tell("phenotypes-not-written", "VCF has no place for phenotypes, so they are not written.")
    are_bases = sites["first"].str.fullmatch("[ACGTN]+", case=False) & sites["second"].str.fullmatch(
        r"[ACGTN]*|\*", case=False
    )
    genotypes.keep(are_bases.to_numpy(bool), "whose alleles are not bases, as VCF needs")
    genotypes.sort_by_base_pairs()
    sites, columns = genotypes.sites, genotypes.sites["column"].to_numpy()
    contigs, parents = _CONTIGS.of(sites["chr"], "chromosome"), _parents(genotypes)
    header = [
        "##fileformat=VCFv4.3",
        _UNCHECKED,
        *(f"##contig=<ID={name}>" for name in dict.fromkeys(contigs)),
        *(f"##{kind}=<ID={key},{rest}>" for (kind, key), rest in FIELDS.items() if key in _DECLARED),
        "\t".join([*SITE_COLUMNS, *_WORDS.of([*genotypes.lines, *parents], "line")]),
    ]
    yield "".join(f"{row}\n" for row in header).encode()
    places = cross.markers[["chr", "cm"]].to_numpy(object)[columns]
    starts = (
        f"{contig}\t{bp}\t{name}\t{first.upper()}\t{second.upper() or '.'}\t.\t.\t"
        f"{';'.join(place_info(place[0], place[1], own)) or '.'}\tGT{':GP' * genotypes.has_chances}"
        for contig, bp, name, first, second, place, own in zip(
            contigs,
            genotypes.positions("VCF", may_count=True),
            _WORDS.of(sites.index, "marker"),
            sites["first"],
            sites["second"],
            places,
            sites["chr"],
            strict=True,
        )
    )
    of_parents = np.array([*parents.values()], np.uint8).reshape(len(parents), len(cross.markers)).T[columns]
    has_one_allele = (sites["second"] == NO_ALLELE).to_numpy()
    of_parents[has_one_allele[:, None] & (of_parents == B)] = MISSING
    for part, calls, chances in genotypes.pieces():
        cells = spelled(calls, _CALLS, "\t") if chances is None else map(_with_chances, calls, chances)
        for own, ending, start in zip(cells, spelled(of_parents[part], _CALLS, "\t"), starts, strict=False):
            yield start.encode() + own + ending + b"\n"


def _parents(genotypes: Genotypes) -> dict[str, np.ndarray]:
    """Their calls as the orientation implies them. A distrusted site implies none."""
    cross = genotypes.cross
    first = np.where(swapped_since_reading(cross), B, A)
    calls = np.array([first, A + B - first])
    if (appearance := cross.origin.appearance) is not None:
        calls[:, (appearance.sites["reason"].reindex(cross.markers.index).fillna("") != "").to_numpy()] = (
            MISSING
        )
    return {
        name: own
        for name, own in zip(cross.origin.parents or (), calls, strict=False)
        if name not in cross.lines
    }


def _with_chances(calls: np.ndarray, chances: np.ndarray) -> bytes:
    if np.isnan(chances).any():
        return "".join(f"\t{_CALLS[call]}:." for call in calls.tolist()).encode()
    triples = _CHANCES[(1000 * chances).round().astype(int)].tolist()
    return "".join(
        f"\t{_CALLS[call]}:{aa},{ab},{bb}" for call, (aa, ab, bb) in zip(calls.tolist(), triples, strict=True)
    ).encode()
