"""The fields that are added to a VCF record when it is written back, and how they are spelled."""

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


def recounted(info: list[str], counts: list[int]) -> list[str]:
    """bcftools trusts AC, AN and AF over the genotypes, so they must follow the new `counts` of alleles."""
    keys = [item.partition("=")[0] for item in info]
    if {"AC", "AN", "AF"}.isdisjoint(keys):
        return info
    new = {
        "AN": str(sum(counts)),
        "AC": ",".join(map(str, counts[1:])),
        "AF": ",".join(f"{count / max(sum(counts), 1):.4g}" for count in counts[1:]),
    }
    return [f"{key}={new[key]}" if key in new else item for key, item in zip(keys, info, strict=True)]
