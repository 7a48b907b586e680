"""Write a VCF as a variant caller would deliver it: few reads, junk sites and a mixed sample.

python examples/raw_calls.py [calls.vcf]
"""

import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import ril_exact as rx

FAULTS = {"false": 0.04, "paralogue": 0.03, "misplaced": 0.02, "swapped": 0.01}
READ_ERROR, PARENT_DEPTH, CHROMOSOME_BP, CHROMOSOME_CM = 0.005, 10, 40_000_000, 100


class RawCalls(NamedTuple):
    """`reads` are lines x sites x (P1's allele, P2's). `faults` names each site's fault."""

    reads: np.ndarray
    truth: rx.Cross
    faults: np.ndarray


def raw_calls(lines=100, sites=1000, chromosomes=2, depth=1.0, generation=6, faults=1.0, seed=1):
    """`faults` scales the shares of faulty sites. With any, a quarter of line L1's DNA is line L2's."""
    rng = np.random.default_rng(seed)
    bp = np.concatenate(
        [1 + np.sort(rng.choice(CHROMOSOME_BP, sites, replace=False)) for _ in range(chromosomes)]
    )
    along = bp / CHROMOSOME_BP
    cm = CHROMOSOME_CM * (along + 0.14 * np.sin(2 * np.pi * along))  # flat around the centromere
    markers = pd.DataFrame({"chr": np.repeat(np.arange(1, chromosomes + 1), sites), "cm": cm, "bp": bp})
    markers.index = markers["chr"].astype(str) + "_" + markers["bp"].astype(str)
    truth = rx.simulate(rx.Model(generation), lines=lines, markers=markers, seed=seed).truth

    chances = faults * np.array(list(FAULTS.values()))
    kinds = rng.choice(["", *FAULTS], len(bp), p=[1 - chances.sum(), *chances])
    share = (truth.calls - 1) / 2  # of P2's allele
    share[:, kinds == "misplaced"] = share[:, rng.permutation(len(bp))][:, kinds == "misplaced"]
    share[:, kinds == "false"] = 0
    share[:, kinds == "paralogue"] /= 2
    share[:, kinds == "swapped"] = 1 - share[:, kinds == "swapped"]
    if faults:
        share[0] += (share[1] - share[0]) / 4
    return RawCalls(sequenced(share, depth * rng.lognormal(-0.125, 0.5, len(bp)), rng), truth, kinds)


def sequenced(share, depth, rng):
    total = rng.poisson(depth, share.shape)
    second = rng.binomial(total, READ_ERROR + (1 - 2 * READ_ERROR) * share)
    return np.stack([total - second, second], axis=-1)


def write_vcf(path, raw):
    """With the parents P1 and P2 first. P1 has the reference allele at two sites of three."""
    markers, calls = raw.truth.markers, ("./.", "0/0", "1/1", "0/1")
    with Path(path).open("w") as out:
        out.write("##fileformat=VCFv4.2\n")
        out.write('##FORMAT=<ID=GT,Number=1,Type=String,Description="Genotype">\n')
        out.write('##FORMAT=<ID=AD,Number=R,Type=Integer,Description="Reads of each allele">\n')
        out.write(
            "\t".join(["#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\tP1\tP2", *raw.truth.lines])
            + "\n"
        )
        for site, (chromosome, bp) in enumerate(zip(markers["chr"], markers["bp"], strict=True)):
            reads = np.vstack([PARENT_DEPTH * np.eye(2, dtype=int), raw.reads[:, site]])[
                :, :: 1 if site % 3 else -1
            ]
            cells = [f"{calls[(ref > 0) + 2 * (alt > 0)]}:{ref},{alt}" for ref, alt in reads.tolist()]
            alleles = "ACGT"[site % 4], "GTAC"[site % 4]
            out.write("\t".join([chromosome, str(bp), ".", *alleles, ".", ".", ".", "GT:AD", *cells]) + "\n")


if __name__ == "__main__":
    name = sys.argv[1] if len(sys.argv) > 1 else "calls.vcf"
    write_vcf(name, raw_calls())
    print(f"Wrote {name}: parents P1 and P2, and 100 F6 lines on two chromosomes of {CHROMOSOME_CM} cM.")
