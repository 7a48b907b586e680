"""The fields that are added to a VCF record when it is written back, and how they are spelled."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from urllib.parse import quote

from .record import DEPTH_KEYS

FIELDS = {
    ("INFO", "CM"): 'Number=1,Type=Float,Description="Position in meiotic cM"',
    ("INFO", "LG"): 'Number=1,Type=String,Description="Chromosome of the map, where that is not CHROM"',
    ("INFO", "PA"): 'Number=1,Type=String,Description="Allele of parent A"',
    ("INFO", "PB"): 'Number=1,Type=String,Description="Allele of parent B"',
    ("INFO", "DOUBT"): 'Number=1,Type=String,Description="Why the site is distrusted; GT is what it shows"',
    ("INFO", "UNUSED"): 'Number=0,Type=Flag,Description="Not a marker of the cross"',
    ("INFO", "JOINED"): 'Number=1,Type=Integer,Description="The same in the records that are one marker"',
    ("FORMAT", "GT"): 'Number=1,Type=String,Description="Genotype"',
    ("FORMAT", "GP"): 'Number=G,Type=Float,Description="Probabilities of the genotypes, from 0 to 1"',
    ("FORMAT", "PO"): 'Number=1,Type=String,Description="Parent of origin at a distrusted site: A, H or B"',
}
# Each line of several families has its own parents, so no record can name their alleles.
FAMILY_FIELDS = {key: rest for key, rest in FIELDS.items() if key[1] not in ("PA", "PB", "PO", "JOINED")} | {
    ("INFO", "PROJECTED"): 'Number=0,Type=Flag,Description="Typed only in the parents"',
}
DOSAGE_FIELD = {("FORMAT", "DS"): 'Number=A,Type=Float,Description="Expected copies of each ALT allele"'}
_RESERVED = {
    ("INFO", "AC"): ("A", "Integer"),
    ("INFO", "AN"): ("1", "Integer"),
    ("INFO", "AF"): ("A", "Float"),
    ("FORMAT", "AD"): ("R", "Integer"),
    ("FORMAT", "PL"): ("G", "Integer"),
    ("FORMAT", "GL"): ("G", "Float"),
}
_DECLARATION = re.compile(r"##(\w+)=<ID=([^,>]*)")
_OWN_INFO = {key for kind, key in FIELDS if kind == "INFO"}
# Statistics of the genotypes from GATK, bcftools, FreeBayes and imputers, also by group of samples.
_OF_CALLS = re.compile(
    r"(AC|AN|AF)_(?!Orig$).+|(NS|MAF|MAC|HWE|ExcHet|F_MISSING)(_.+)?|(AS_)?InbreedingCoeff|ExcessHet|MLEA[CF]"
    r"|HWP?|ICB|HOB|AC1|AF1|G3|NCC|GQ_MEAN|GQ_STDDEV|RAW_GT_COUNT|ABH[eo][tm]|ABP?|GTI|ODDS"
    r"|[ADE]?R2|INFO|INFO_SCORE|EAF|AVG_CS|WT|HET|HOM|NC"
)

# What an old FORMAT field is to the call. VCF wants a LEADING one right after GT.
DROPPED, STALE, FILTER, DEPTH, BY_GENOTYPE, LOCAL, LEADING = (1 << bit for bit in range(7))
_OF_THE_CALL = (
    "GQ RGQ GQX HQ PQ PS PSL PSO PSQ PGT PID HP LGT LPGT RNC GP LGP PP LPP JL JP DS HDS ADS AP AP1 AP2 EC LEC"
)
_ROLES = {
    **dict.fromkeys(_OF_THE_CALL.split(), STALE),
    **dict.fromkeys(DEPTH_KEYS, DEPTH),
    **dict.fromkeys(("PL", "GL"), BY_GENOTYPE | DEPTH),
    **dict.fromkeys(("LPL", "LGL"), BY_GENOTYPE | LOCAL),
    **dict.fromkeys(("GT", "PO"), DROPPED),
    "FT": STALE | FILTER,
    "LAA": LEADING,
}


class Layout(NamedTuple):
    """A record's new FORMAT, the `roles` of its old fields after GT, and those that go `stale`."""

    keys: str
    roles: bytes
    stale: tuple[str, ...]
    has_gt: bool


@lru_cache(maxsize=256)
def layout_of(old: str, has_chances: bool, has_origins: bool) -> Layout:
    """With probabilities all calls are new, and the stale fields go. Otherwise changed cells lose them."""
    keys = old.split(":")
    rest = keys[(has_gt := keys[0] == "GT") :]
    roles = [_ROLES.get(key, 0) for key in rest]
    roles = [role | DROPPED * (has_chances and role & STALE > 0) for role in roles]
    new = ["GP", "DS"] * has_chances + ["PO"] * has_origins
    kept = [key for key, role in zip(rest, roles, strict=True) if not role & DROPPED]
    lead = int(bool(roles and roles[0] & LEADING))
    stale = tuple(key for key, role in zip(rest, roles, strict=True) if role & STALE and key not in new)
    return Layout(":".join(["GT", *kept[:lead], *new, *kept[lead:]]), bytes(roles), stale, has_gt)


def foreign_info(info: str) -> list[str]:
    return [item for item in info.split(";") if item != "." and item.partition("=")[0] not in _OWN_INFO]


def stale_info(info: list[str]) -> list[str]:
    return [item for item in info if _is_of_calls(item.partition("=")[0])]


@lru_cache(maxsize=1024)
def _is_of_calls(key: str) -> bool:
    return bool(_OF_CALLS.fullmatch(key))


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


def place_info(chromosome: str, cm: float, written: str) -> list[str]:
    """For a site on that `chromosome` of the map, whose CHROM is as `written`."""
    info = [f"CM={cm!r}"] if cm == cm else []
    return info if chromosome == written else [*info, f"LG={quote(chromosome, safe='')}"]


def declared(given: list[str], completed: str, fields: dict[tuple[str, str], str]) -> Iterator[str]:
    """The `given` header with our `fields`, and with what htslib `completed`, as BCF needs it."""
    seen: set[tuple[str, ...]] = set(fields)
    for row in [*given, *filter(_DECLARATION.match, completed.splitlines())]:
        declaration = _DECLARATION.match(row)
        if declaration and declaration.groups() not in seen:
            seen.add(declaration.groups())
            yield _as_specified(re.sub(r",IDX=\d+>$", ">", row), *declaration.groups())
        elif not declaration and not row.startswith("##ril-exact"):
            yield row
    yield from (f"##{kind}=<ID={key},{rest}>" for (kind, key), rest in fields.items())


def _as_specified(row: str, kind: str, key: str) -> str:
    """htslib warns of a reserved key that is declared loosely, and takes an undeclared one for text."""
    if (form := _RESERVED.get((kind, key))) is None:
        return row
    if 'Description="Dummy"' in row:
        return f'##{kind}=<ID={key},Number={form[0]},Type={form[1]},Description="">'
    return re.sub(r",Number=[.3]," if form[0] == "G" else r",Number=\.,", f",Number={form[0]},", row, count=1)


def as_unused(cells: list[str]) -> bytes:
    return "\t".join([*cells[:7], ";".join([*foreign_info(cells[7]), "UNUSED"]), *cells[8:]]).encode()
