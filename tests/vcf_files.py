"""What the tests of VCF share."""

import numpy as np

from ril_exact.calls import LETTERS

COLUMNS = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT"
HEADER = """\
##fileformat=VCFv4.2
##contig=<ID=1>
##INFO=<ID=CM,Number=1,Type=Float,Description="">
##FORMAT=<ID=GT,Number=1,Type=String,Description="">
##FORMAT=<ID=PL,Number=G,Type=Integer,Description="">
"""


def by_marker(cross):
    return ["".join(LETTERS[call] for call in column) for column in cross.calls.T]


# A family's copies of P2's allele at eight sites, after those of the parents P1 and P2.
_LINES = ["0" * at + "2" * (8 - at) for at in range(1, 9)] + ["00000000"] * 3 + ["00011122"]
COPIES = np.array([list(map(int, line)) for line in ["0" * 8, "2" * 8, *_LINES]])
COPIES = np.vstack([COPIES, 2 - COPIES[2:]])
SAMPLES = ["P1", "P2", *(f"L{number}" for number in range(1, 25))]
# Each site's alleles, and the numbers of P1's and P2's. At the fourth, neither parent has REF.
SITES = [
    ("AG", 0, 1),
    ("CT", 1, 0),
    ("GA", 0, 1),
    ("TCG", 1, 2),
    ("AC", 1, 0),
    ("CG", 1, 0),
    ("GT", 0, 1),
    ("TA", 1, 0),
]
_NUMBERS = {"AD": "R", "ADF": "R", "ADR": "R", "PL": "G", "DP": "1", "GQ": "1", "PS": "1"}


def called(alleles, count, depth=8):
    """What a caller says of so many error-free reads of these two alleles, at a site that has `count`."""
    reads = [depth * alleles.count(allele) // 2 for allele in range(count)]
    costs = [
        sum(seen * (23, 3, 0)[(low, high).count(allele)] for allele, seen in enumerate(reads))
        for high in range(count)
        for low in range(high + 1)
    ]
    phreds = [cost - min(costs) for cost in costs]
    return {
        "GT": "{}/{}".format(*sorted(alleles)),
        "AD": reads,
        "DP": depth,
        "GQ": sorted([*phreds, 99])[1],
        "PL": phreds,
    }


def family_vcf(
    path, change=lambda cell, sample, site: cell, *, copies=COPIES, sites=SITES, samples=SAMPLES, header=""
):
    """`change` is given each cell's fields, and gives those to write."""
    rows = []
    for site, (alleles, a, b) in enumerate(sites):
        cells = [
            change(called([a] * (2 - own) + [b] * own, len(alleles)), sample, site)
            for sample, own in enumerate(copies[:, site].tolist())
        ]
        keys = list(dict.fromkeys(key for cell in cells for key in cell))
        texts = [
            ":".join(",".join(map(str, np.atleast_1d(cell.get(key, ".")))) for key in keys) for cell in cells
        ]
        place = ["1", f"{site + 1}000000", f"m{site + 1}", alleles[0], ",".join(alleles[1:])]
        rows.append("\t".join([*place, ".", ".", ".", ":".join(keys), *texts]))
    declared = [f'##FORMAT=<ID={key},Number={n},Type=Integer,Description="">' for key, n in _NUMBERS.items()]
    declared += [f'##FORMAT=<ID={key},Number=1,Type=String,Description="">' for key in ("GT", "FT")]
    top = ["##fileformat=VCFv4.2", "##contig=<ID=1>", *declared, *header.splitlines()]
    path.write_text("\n".join([*top, "\t".join([*COLUMNS.split(), *samples]), *rows, ""]))
    return path


def told(result, code):
    return " ".join(finding.text for finding in result.findings if finding.code == code)
