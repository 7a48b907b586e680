"""Impute a real VCF whose deepest calls were hidden, and set the written GP against those calls.

python benchmarks/calibration.py MASKED.vcf.gz TRUTH.vcf.gz P1,P2 [MASKED TRUTH PARENTS ...]

A hidden call was made from reads, and can be wrong where GP is right. How often follows from the way that
reads scatter, which is measured on cells that were not hidden.
"""

import sys

import cyvcf2
import numpy as np
import pandas as pd
from hidden_calls import EDGES, HETEROZYGOUS, UNKNOWN, for_each_population
from processes import ril_exact
from scipy.ndimage import minimum_filter1d
from scipy.optimize import minimize_scalar
from scipy.stats import betabinom, binom

GROUPS = ["under 60%", "60 to 80%", "80 to 90%", "90 to 99%", "99% or more"]
STRETCH, SURE = 21, 0.97  # sites, and the least probability at each


def cells(path, field, width):
    """The sites' and samples' names, and sites x samples of ALT dosages and of that field."""
    reader, names, dosages, values = cyvcf2.VCF(path, gts012=True), [], [], []
    for site in reader:
        names.append((site.CHROM, site.POS))
        dosages.append(site.gt_types.copy())
        with np.errstate(invalid="ignore"):  # the parents have no GP
            own = site.format(field) if field in site.FORMAT else np.zeros((len(reader.samples), width))
            values.append(np.nan_to_num(own[:, :width].astype(float)).clip(0))
    return (names, reader.samples), np.array(dosages), np.array(values)


def shape(correlation):
    return (1 / correlation - 1) / 2


def scatter(reads, chances, usable):
    """The share of wrong reads in homozygotes, and the correlation of a heterozygote's reads."""
    hets = chances[..., HETEROZYGOUS]
    in_het, in_hom = (usable & (minimum_filter1d(own, STRETCH, axis=0) > SURE) for own in (hets, 1 - hets))
    alt, depth = reads[in_het][:, 1], reads[in_het].sum(axis=1)
    fit = minimize_scalar(
        lambda value: -betabinom.logpmf(alt, depth, shape(value), shape(value)).sum(), bounds=(1e-4, 0.9)
    )
    return reads[in_hom].min(axis=1).sum() / reads[in_hom].sum(), fit.x


def as_called(chances, depth, least, error, correlation):
    """The chances of each call, given that it was clean enough to be hidden.

    That takes no read of the other allele, or at `least` so many of both.
    """
    het = betabinom(depth, shape(correlation), shape(correlation))
    laws = binom(depth, error), het, binom(depth, 1 - error)
    calls = [[law.pmf(0), law.cdf(depth - least) - law.cdf(least - 1), law.pmf(depth)] for law in laws]
    joint = np.einsum("ng,gcn->nc", chances, np.array(calls))
    return joint / joint.sum(axis=1, keepdims=True)


def show(table, groups):
    for name, part in table.groupby(groups, observed=True):
        stated, noisy, wrong = part.mean()
        print(f"  | {name} | {len(part):,} | {stated:.2%} | {noisy:.2%} | {wrong:.2%} |")


def calibrate(masked, truth, parents, folder):
    imputed, report = folder / "imputed.vcf.gz", folder / "lines.csv"
    ril_exact(
        "impute", masked, "--parents", parents, "--keep-alleles", "-o", imputed, "--line-report", report
    )
    (layout, given, _), (same, true, reads) = cells(masked, "AD", 2), cells(truth, "AD", 2)
    also, called, chances = cells(imputed, "GP", 3)
    if not layout == same == also:
        sys.exit(f"{masked} and {truth} must have the same sites and samples, in the same order.")
    lines = pd.read_csv(report, index_col=0, dtype={"line": str}).reindex(layout[1])
    reasons = lines["reason"].fillna("trusted").to_numpy(object)
    hidden, depth = (given == UNKNOWN) & (true != UNKNOWN) & chances.any(axis=2), reads.sum(axis=2)
    is_shallow = (depth > 1) & (depth < depth[hidden].min())
    usable = is_shallow & chances.any(axis=2) & (reasons == "trusted") & (lines["mixture"] == 0).to_numpy()
    error, correlation = scatter(reads, chances, usable)

    least = reads[hidden & (true == HETEROZYGOUS)].min()
    noisy = as_called(chances[hidden], depth[hidden], least, error, correlation)
    best = np.arange(hidden.sum()), called[hidden]
    table = pd.DataFrame(
        {"stated": 1 - chances[hidden][best], "noisy": 1 - noisy[best], "wrong": (called != true)[hidden]}
    )
    miscalled = 1 - as_called(
        np.eye(3)[[HETEROZYGOUS] * hidden.sum()], depth[hidden], least, error, correlation
    )
    print(f"{masked}: reads err at {error:.2%}, and those of a heterozygote correlate at {correlation:.2f}")
    print(f"  {miscalled[:, HETEROZYGOUS].mean():.1%} of hidden heterozygotes would be called as homozygotes")
    print("  | Calls | Number | GP expects wrong | With the hidden calls' noise | Found |")
    show(table, pd.cut(chances[hidden][best].round(3), EDGES, right=False, labels=GROUPS))
    show(table, reasons[np.nonzero(hidden)[1]] + " lines")
    show(table, np.full(len(table), "all"))


for_each_population(calibrate, __doc__)
