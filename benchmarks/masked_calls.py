"""Impute a real VCF whose deepest calls were hidden, beside Beagle, and score both on those calls.

python benchmarks/masked_calls.py MASKED.vcf.gz TRUTH.vcf.gz P1,P2 [MASKED TRUTH PARENTS ...]
"""

import cyvcf2
import numpy as np
from hidden_calls import EDGES, UNKNOWN, for_each_population
from peers import beagle
from processes import ril_exact


def cells(path, like):
    """Sites x samples of ALT dosages and of the best GP, laid out as in the file `like`, and the cM."""
    layout, reader = cyvcf2.VCF(like), cyvcf2.VCF(path, gts012=True)
    rows = {(site.CHROM, site.POS): row for row, site in enumerate(layout)}
    order = [reader.samples.index(name) for name in layout.samples]
    dosages, stated, lengths = (
        np.full((len(rows), len(order)), UNKNOWN),
        np.zeros((len(rows), len(order))),
        {},
    )
    for site in reader:
        row = rows[site.CHROM, site.POS]
        dosages[row] = site.gt_types[order]
        if "GP" in site.FORMAT:
            with np.errstate(invalid="ignore"):  # the parents have none
                stated[row] = site.format("GP").max(axis=1)[order]
        lengths[site.CHROM] = max(lengths.get(site.CHROM, 0), site.INFO.get("CM", 0))
    return dosages, stated, sum(lengths.values())


def calibration(stated, right):
    """The mean gap between stated and achieved probability, printing each group's."""
    groups, gap = np.digitize(stated, EDGES), 0.0
    for group in np.unique(groups):
        members = groups == group
        print(
            f"    stated {stated[members].mean():.1%}, right {right[members].mean():.1%}: {members.sum()} "
            "calls"
        )
        gap += members.mean() * abs(stated[members].mean() - right[members].mean())
    return gap


def compare(masked, truth, parents, folder):
    given, true = cells(masked, masked)[0], cells(truth, masked)[0]
    hidden, ours, theirs = (
        (given == UNKNOWN) & (true != UNKNOWN),
        folder / "ours.vcf.gz",
        folder / "beagle.vcf.gz",
    )
    ril_exact("impute", masked, "--parents", parents, "--keep-alleles", "-o", ours)
    beagle(masked, theirs)
    print(f"{masked}: {hidden.sum()} hidden calls")
    for name, path in (("ril-exact", ours), ("Beagle", theirs)):
        dosages, stated, length = cells(path, masked)
        right = (dosages == true)[hidden]
        print(f"  {name}: {1 - right.mean():.2%} wrong, {(dosages[hidden] == UNKNOWN).sum()} missing")
        if length:
            gap = calibration(stated[hidden], right)
            print(
                f"    {length:.0f} cM; expects {1 - stated[hidden].mean():.2%} wrong; off by {100 * gap:.2f} "
                "points"
            )


for_each_population(compare, __doc__)
