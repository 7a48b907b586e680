"""The fields that are added to a VCF record when it is written back, and how they are spelled."""

import re
from collections.abc import Iterator
from functools import lru_cache
from urllib.parse import quote

FIELDS = {
    ("INFO", "CM"): 'Number=1,Type=Float,Description="Position in meiotic cM"',
    ("INFO", "LG"): 'Number=1,Type=String,Description="Chromosome of the map, where that is not CHROM"',
    ("INFO", "PA"): 'Number=1,Type=String,Description="Allele of parent A"',
    ("INFO", "PB"): 'Number=1,Type=String,Description="Allele of parent B"',
    ("INFO", "DOUBT"): 'Number=1,Type=String,Description="Why the site is distrusted; GT is what it shows"',
    ("INFO", "UNUSED"): 'Number=0,Type=Flag,Description="Not a marker of the cross"',
    ("FORMAT", "GT"): 'Number=1,Type=String,Description="Genotype"',
    ("FORMAT", "GP"): 'Number=G,Type=Float,Description="Probabilities of the genotypes, from 0 to 1"',
    ("FORMAT", "PO"): 'Number=1,Type=String,Description="Parent of origin at a distrusted site: A, H or B"',
}
# Each line of several families has its own parents, so no record can name their alleles.
FAMILY_FIELDS = {key: rest for key, rest in FIELDS.items() if key[1] not in ("PA", "PB", "PO")} | {
    ("INFO", "PROJECTED"): 'Number=0,Type=Flag,Description="Typed only in the parents"',
}
DOSAGE_FIELD = {("FORMAT", "DS"): 'Number=A,Type=Float,Description="Expected copies of each ALT allele"'}
_DECLARATION = re.compile(r"##(\w+)=<ID=([^,>]*)")
_OWN_INFO = {key for kind, key in FIELDS if kind == "INFO"}


def spellings(a: int, b: int) -> list[str]:
    """GT for each call code, given the numbers of the parents' alleles."""
    return ["./.", f"{a}/{a}", f"{min(a, b)}/{max(a, b)}", f"{b}/{b}", f"{a}/.", f"./{b}"]


def with_fields(cells: str, keys: list[str], rest: list[str]) -> str:
    """The samples' cells with GT and the fields `rest`, where they have the fields `keys`."""
    if keys == ["GT", *rest]:
        return cells
    samples = (dict(zip(keys, cell.split(":"), strict=False)) for cell in cells.split("\t"))
    return "\t".join(
        ":".join([own.get("GT", "./."), *(own.get(key, ".") for key in rest)]) for own in samples
    )


def foreign_info(info: str) -> list[str]:
    return [item for item in info.split(";") if item != "." and item.partition("=")[0] not in _OWN_INFO]


def recounted(info: list[str], counts: list[int], alleles: int) -> list[str]:
    """bcftools trusts AC, AN and AF over the genotypes, so they must follow the new `counts` of alleles."""
    keys = [item.partition("=")[0] for item in info]
    if {"AC", "AN", "AF"}.isdisjoint(keys):
        return info
    counts = [*counts[: alleles - 1], sum(counts[alleles - 1 :])]
    new = {
        "AN": str(sum(counts)),
        "AC": ",".join(map(str, counts[1:])),
        "AF": ",".join(f"{count / max(sum(counts), 1):.4g}" for count in counts[1:]),
    }
    return [f"{key}={new[key]}" if key in new else item for key, item in zip(keys, info, strict=True)]


def place_info(chromosome: str, cm: float, written: str) -> list[str]:
    """For a site on that `chromosome` of the map, whose CHROM is as `written`."""
    info = [f"CM={cm!r}"] if cm == cm else []
    return info if chromosome == written else [*info, f"LG={quote(chromosome, safe='')}"]


@lru_cache(maxsize=256)
def formats(old: str, new: tuple[str, ...]) -> tuple[list[str], list[str], str]:
    """A record's old keys, those that it keeps behind the `new` ones, and its new FORMAT."""
    keys = old.split(":")
    rest = [key for key in keys if key not in ("PO", *new)]
    return keys, rest, ":".join([*new, *rest])


def declared(given: list[str], completed: str, fields: dict[tuple[str, str], str]) -> Iterator[str]:
    """The `given` header with our `fields`, and with what htslib `completed`, as BCF needs it."""
    seen: set[tuple[str, ...]] = set(fields)
    for row in [*given, *filter(_DECLARATION.match, completed.splitlines())]:
        declaration = _DECLARATION.match(row)
        if declaration and declaration.groups() not in seen:
            seen.add(declaration.groups())
            yield re.sub(r",IDX=\d+>$", ">", row)
        elif not declaration and not row.startswith("##ril-exact"):
            yield row
    yield from (f"##{kind}=<ID={key},{rest}>" for (kind, key), rest in fields.items())


def as_unused(cells: list[str]) -> bytes:
    return "\t".join([*cells[:7], ";".join([*foreign_info(cells[7]), "UNUSED"]), *cells[8:]]).encode()
