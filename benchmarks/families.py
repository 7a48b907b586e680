"""Several families in one run: wrong calls, time and memory, with Beagle in the same run.

python benchmarks/families.py [--masked MASKED.vcf.gz TRUTH.vcf.gz PEDIGREE.csv] [--runs 3]
    [--whole CALLS.vcf.gz PEDIGREE.csv] [--simulated] [--scaling] [--projection]
"""

import argparse
import logging
import multiprocessing
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import peers
from cyvcf2 import VCF
from cyvcf2.cyvcf2 import set_htslib_log_level
from processes import ril_exact
from whole_jobs import race

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "examples"))
from nam_panel import nam_panel, write_panel, write_records

SCHEMES = ("F5", "BC1F4", "F3", "BC2S3", "DH")
UNKNOWN = 3


def copies(path):
    """Sites x samples of ALT's copies or UNKNOWN, and the length of any map."""
    reader, rows, lengths = VCF(str(path), gts012=True, strict_gt=True), {}, {}
    for record in reader:
        rows[f"{record.CHROM}_{record.POS}"] = record.gt_types.copy()
        lengths[record.CHROM] = max(lengths.get(record.CHROM, 0), record.INFO.get("CM", 0))
    return pd.DataFrame(rows.values(), list(rows), reader.samples), sum(lengths.values())


def score(label, path, truth, asked):
    """A call that does not come back is wrong."""
    found, length = copies(path)
    wrong = (found.reindex_like(truth) != truth).to_numpy()[asked].mean()
    print(f"  {label}: {wrong:.2%} wrong" + f", on {length:,.0f} cM" * bool(length), flush=True)


def imputing(path, pedigree, output, *options):
    return partial(
        ril_exact, "impute", path, "--pedigree", pedigree, "--keep-alleles", "-o", output, *options
    )


def masked(path, whole, pedigree, folder, runs):
    ours, theirs = imputing(path, pedigree, folder / "out.vcf.gz"), folder / "beagle.vcf.gz"
    truth, lines = copies(whole)[0], pd.read_csv(pedigree)["line"]
    hidden = ((copies(path)[0] == UNKNOWN) & (truth != UNKNOWN) & truth.columns.isin(lines)).to_numpy()
    ours()
    score("ril-exact", folder / "out.vcf.gz", truth, hidden)
    race(f"impute {path}", ours, "Beagle", partial(peers.beagle, path, theirs), runs)
    score("Beagle", theirs, truth, hidden)
    with_parents = peers.beagle_with_parents(path, truth.columns[~truth.columns.isin(lines)], theirs)
    race(f"impute {path}", ours, "Beagle with the parents as its reference", with_parents, runs)
    score("Beagle with the parents", theirs, truth, hidden)


def simulated(folder):
    panel, output = nam_panel(12, 25, 3000, 2, 0.5, SCHEMES), folder / "out.vcf.gz"
    write_panel(folder, panel)
    truth = pd.DataFrame(panel.alleles.T, panel.markers.index, panel.pedigree.index)
    print("12 x 25 lines of five schemes at 0.5x, on 200 cM")
    imputing(folder / "nam.vcf", folder / "pedigree.csv", output)()
    score("ril-exact", output, truth.iloc[panel.typed], ...)
    peers.beagle(folder / "nam.vcf", output)
    score("Beagle", output, truth.iloc[panel.typed], ...)
    imputing(
        folder / "nam.vcf", folder / "pedigree.csv", output, "--parent-genotypes", folder / "parents.vcf"
    )()
    score("ril-exact with the parents, at all their sites", output, truth, ...)


def apart(function, *arguments):
    """In a process of its own, since a child's peak memory starts from its parent's."""
    process = multiprocessing.Process(target=function, args=arguments)
    process.start()
    process.join()


def write_families(folder, families):
    write_panel(folder, nam_panel(families, 25, 230, 20, 8, ["F5"], dense=1))


def scaling(folder, runs):
    ours = imputing(folder / "nam.vcf", folder / "pedigree.csv", folder / "out.vcf.gz")
    for families in (18, 180):
        apart(write_families, folder, families)
        if families == 18:
            ours()
        theirs = partial(peers.beagle, folder / "nam.vcf", folder / "beagle.vcf.gz")
        race(f"impute {families} x 25 lines x 4,600 sites", ours, "Beagle", theirs, runs)


def write_dense_parents(folder):
    """The parents get further sites, whose alleles are random since only the cost is measured."""
    panel, rng = nam_panel(40, 50, 250, 20, 4, ["F5"], dense=1), np.random.default_rng(1)
    write_panel(folder, panel)
    more = pd.DataFrame({"chr": np.repeat(panel.markers["chr"].unique(), 49_750)})
    more["bp"] = np.tile(801 * np.arange(1, 49_751), 20)
    sites = pd.concat([panel.markers, more], ignore_index=True).drop_duplicates(["chr", "bp"])
    sites = sites.sort_values(["chr", "bp"], key=lambda column: column.astype(int))
    alleles = np.vstack([panel.founders.T, rng.integers(2, size=(len(more), 41), dtype=np.int8)])[sites.index]
    rows = (np.array(["0/0", "1/1"], object)[row] for row in alleles)
    write_records(folder / "parents.vcf", sites, [f"P{number}" for number in range(41)], ["GT"], rows)


def projection(folder):
    apart(write_dense_parents, folder)
    output, parents = folder / "out.vcf.gz", folder / "parents.vcf"
    seconds, megabytes = imputing(
        folder / "nam.vcf", folder / "pedigree.csv", output, "--parent-genotypes", parents
    )()
    print(
        f"a million sites onto 2,000 lines: {seconds:.0f} s, {megabytes:.0f} MB,",
        f"{output.stat().st_size / 1e9:.1f} GB written",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    for flag, count in (("--masked", 3), ("--whole", 2)):
        parser.add_argument(flag, nargs=count, action="append", default=[])
    for flag in ("--simulated", "--scaling", "--projection"):
        parser.add_argument(flag, action="store_true")
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    logging.getLogger("ril_exact").setLevel("ERROR")
    set_htslib_log_level(1)  # Beagle declares no contigs
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path, pedigree in options.whole:
            theirs = partial(peers.beagle, path, folder / "beagle.vcf.gz")
            race(f"impute {path}", imputing(path, pedigree, folder / "out.vcf.gz"), "Beagle", theirs, 1)
        if options.projection:
            projection(folder)
        if options.scaling:
            scaling(folder, 1)
        for files in options.masked:
            masked(*files, folder, options.runs)
        if options.simulated:
            simulated(folder)
