"""Simulated samples, and the files that they are saved in."""

from functools import cache

import numpy as np
import pandas as pd
from raw_calls import sequenced

import ril_exact as rx

CALLS = np.array(["./.", "0/0", "1/1", "0/1"])
COMPLEMENT = str.maketrans("ACGT", "TGCA")


@cache
def bred(design="F6", lines=60, chromosomes=5, sites=100, seed=1):
    """Samples x sites of the copies of P2's allele, with the parents first, and the table of sites.

    P2 has REF where `is_turned`.
    """
    rng = np.random.default_rng(seed)
    truth = rx.simulate(
        rx.Model(design=design), lines=lines, markers=sites, chromosomes=chromosomes, length_cm=120, seed=seed
    ).truth
    pairs = np.array([rng.choice(list("ACGT"), 2, replace=False) for _ in truth.markers.index])
    table = truth.markers.assign(
        bp=1 + np.round(4e5 * truth.markers["cm"]).astype(int),
        ref=pairs[:, 0],
        alt=pairs[:, 1],
        is_turned=rng.random(len(pairs)) < 0.4,
    )
    copies = np.vstack([np.outer([0, 2], np.ones(len(table), int)), truth.calls.astype(int) - 1])
    return pd.DataFrame(copies, ["P1", "P2", *(f"L{line + 1}" for line in range(lines))], table.index), table


def alt_copies(copies, sites):
    return abs(copies - 2 * sites["is_turned"][copies.columns])


def write_reads(path, copies, sites, depth, seed, names=None):
    """A VCF with AD, in which the parents are read deeply. Gives samples x sites x 2 reads."""
    depths = np.where(copies.index.isin(["P1", "P2"]), 8, depth)[:, None]
    reads = sequenced(alt_copies(copies, sites).to_numpy() / 2, depths, np.random.default_rng(seed))
    rows = ["##fileformat=VCFv4.2", "#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\tFORMAT\t"]
    rows[-1] += "\t".join(copies.index if names is None else names)
    for site, own in zip(sites.loc[copies.columns].itertuples(), reads.swapaxes(0, 1), strict=True):
        cells = [f"{CALLS[(ref > 0) + 2 * (alt > 0)]}:{ref},{alt}" for ref, alt in own.tolist()]
        start = f"{site.chr}\t{site.bp}\t{site.Index}\t{site.ref}\t{site.alt}\t.\t.\t.\tGT:AD"
        rows.append("\t".join([start, *cells]))
    path.write_text("\n".join(rows) + "\n")
    return reads


def array_table(copies, sites, flipped=(), error=0.0, seed=0):
    """Markers in rows with their places, and bases as calls. Those `flipped` are on the other strand."""
    rng, alt = np.random.default_rng(seed), alt_copies(copies, sites)
    alt = alt.mask(rng.random(alt.shape) < error, 2 - alt)
    rows = {}
    for site in sites.loc[copies.columns].itertuples():
        bases = (site.ref + site.alt).translate(COMPLEMENT if site.Index in flipped else {})
        rows[site.Index] = [site.chr, site.bp, *(bases[n > 1] + bases[n > 0] for n in alt[site.Index])]
    return pd.DataFrame(rows, ["chr", "bp", *copies.index]).T.rename_axis("marker").reset_index()


def by_parent(copies, sites):
    """A cross without the parents, on the true map."""
    lines = copies.drop(["P1", "P2"], errors="ignore")
    return rx.Cross(
        calls=lines.to_numpy() + 1, markers=sites.loc[copies.columns, ["chr", "cm"]], lines=lines.index
    )


def wrong_share(cross, copies):
    """Of the calls that there are."""
    truth = copies.loc[cross.lines, cross.markers.index].to_numpy() + 1
    return (cross.calls != truth)[cross.calls > 0].mean()


def finding(result, code):
    """The only one with that code, or None."""
    found = [own for own in result.findings if own.code == code]
    assert len(found) < 2
    return found[0] if found else None
