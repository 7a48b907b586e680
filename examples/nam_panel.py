"""Write a nested association mapping (NAM) panel: small families of one common parent, thinly sequenced.

python examples/nam_panel.py [FOLDER]

It writes nam.vcf, pedigree.csv, parents.vcf with four times the sites, and phenotypes.csv. The trait has one
QTL, at 40 cM on chromosome 2, and the pedigree puts the first line in the wrong family.
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from raw_calls import CHROMOSOME_BP, CHROMOSOME_CM, sequenced

import ril_exact as rx

ANCESTORS, HAPLOTYPE_CM, QTL = 6, 15, ("2", 40)
FORMATS = {"GT": "1,Type=String", "AD": "R,Type=Integer"}


class Panel(NamedTuple):
    """At all of the `markers`: the `founders`' ALT alleles, and each line's copies of ALT and of parent B.

    `reads` are founders and lines x the `typed` markers x (REF, ALT). `pedigree` is the true one.
    """

    markers: pd.DataFrame
    founders: np.ndarray
    alleles: np.ndarray
    origins: np.ndarray
    typed: np.ndarray
    reads: np.ndarray
    pedigree: pd.DataFrame


def nam_panel(
    families=8, lines=30, sites=400, chromosomes=3, depth=1.0, schemes=("F5", "BC1F4"), dense=4, seed=1
):
    """The families take the `schemes` in turn. Their parents are mosaics of a few ancestors."""
    rng, count = np.random.default_rng(seed), sites * dense
    bp = np.concatenate(
        [1 + np.sort(rng.choice(CHROMOSOME_BP, count, replace=False)) for _ in range(chromosomes)]
    )
    along, names = bp / CHROMOSOME_BP, np.repeat(np.arange(1, chromosomes + 1), count).astype(str)
    cm = CHROMOSOME_CM * (along + 0.14 * np.sin(2 * np.pi * along))
    markers = pd.DataFrame({"chr": names, "cm": cm, "bp": bp}, names + "_" + bp.astype(str))
    ancestors = rng.random((ANCESTORS, len(bp))) < rng.uniform(0.2, 0.8, len(bp))
    blocks = np.cumsum(
        rng.random((families + 1, len(bp))) < abs(np.diff(cm, prepend=0)) / HAPLOTYPE_CM, axis=1
    )
    sources = np.take_along_axis(rng.integers(ANCESTORS, size=blocks.shape), blocks, axis=1)
    founders = ancestors[sources, np.arange(len(bp))].astype(np.int8)
    family, schemes = np.repeat(np.arange(families), lines), np.resize(schemes, families)
    origins = np.empty((len(family), len(bp)), np.int8)
    for number, scheme in enumerate(dict.fromkeys(schemes.tolist())):
        rows = np.flatnonzero(schemes[family] == scheme)
        made = rx.simulate(
            rx.Model(design=scheme), lines=len(rows), markers=markers, seed=100 * seed + number
        )
        origins[rows] = made.truth.calls - 1
    alleles = (2 - origins) * founders[0] + origins * founders[family + 1]
    typed = np.arange(0, len(bp), dense)
    reads = sequenced(np.vstack([2 * founders, alleles])[:, typed] / 2, depth, rng)
    pedigree = {"parent_a": "P0", "parent_b": [f"P{own + 1}" for own in family], "scheme": schemes[family]}
    index = pd.Index([f"L{number + 1}" for number in range(len(family))], name="line")
    return Panel(markers, founders, alleles, origins, typed, reads, pd.DataFrame(pedigree, index))


def write_records(path, markers, samples, keys, rows):
    with Path(path).open("w") as out:
        print(
            "##fileformat=VCFv4.2",
            *(f"##contig=<ID={name}>" for name in markers["chr"].unique()),
            sep="\n",
            file=out,
        )
        for key in keys:
            print(f'##FORMAT=<ID={key},Number={FORMATS[key]},Description="">', file=out)
        print("#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT", *samples, sep="\t", file=out)
        for name, bp, cells in zip(markers["chr"], markers["bp"], rows, strict=True):
            site = [name, str(bp), ".", "ACGT"[bp % 4], "CGTA"[bp % 4], ".", ".", ".", ":".join(keys)]
            print("\t".join([*site, *cells]), file=out)


def write_panel(folder, panel):
    """nam.vcf, parents.vcf and pedigree.csv."""
    parents, calls = [f"P{number}" for number in range(len(panel.founders))], ("./.", "0/0", "1/1", "0/1")
    rows = (
        [f"{calls[(ref > 0) + 2 * (alt > 0)]}:{ref},{alt}" for ref, alt in site.tolist()]
        for site in panel.reads.swapaxes(0, 1)
    )
    samples = [*parents, *panel.pedigree.index]
    write_records(folder / "nam.vcf", panel.markers.iloc[panel.typed], samples, ["GT", "AD"], rows)
    write_records(
        folder / "parents.vcf",
        panel.markers,
        parents,
        ["GT"],
        np.array(["0/0", "1/1"], object)[panel.founders.T],
    )
    panel.pedigree.to_csv(folder / "pedigree.csv")


def trait(panel, rng):
    """The common parent's allele is worth 0, and each other parent's has an effect of its own."""
    markers, family = panel.markers, pd.factorize(panel.pedigree["parent_b"])[0]
    at = np.argmin(np.where(markers["chr"] == QTL[0], abs(markers["cm"] - QTL[1]), np.inf))
    effects, means = rng.normal(1, 0.5, family.max() + 1), rng.normal(10, 1, family.max() + 1)
    return (means[family] + effects[family] * panel.origins[:, at] + rng.normal(size=len(family))).round(2)


if __name__ == "__main__":
    folder, panel = Path(sys.argv[1] if len(sys.argv) > 1 else "."), nam_panel()
    height = pd.Series(trait(panel, np.random.default_rng(1)), panel.pedigree.index, name="height")
    panel.pedigree.loc["L1", "parent_b"] = "P3"
    write_panel(folder, panel)
    height.to_csv(folder / "phenotypes.csv")
    print(f"Wrote nam.vcf, parents.vcf, pedigree.csv and phenotypes.csv in {folder}.")
