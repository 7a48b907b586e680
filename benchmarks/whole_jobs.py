"""Whole commands from file to file, warm, each beside its peer: the median of alternating runs.

python benchmarks/whole_jobs.py [--impute CALLS.vcf.gz P1,P2] [--build CROSS.csv GENERATION]
                                [--compare CROSS.csv] [--skim CHROMOSOMES] [--runs 3]
"""

import argparse
import logging
import multiprocessing
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import peers
from processes import measured, ril_exact

import ril_exact as rx

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "examples"))
from raw_calls import raw_calls, write_vcf

SKIM = {"lines": 200, "sites": 50_000, "depth": 0.3}


def race(label, ours, peer, theirs, runs):
    seconds, megabytes, others = np.transpose([(*ours(), theirs()) for _ in range(runs)])
    ratios = seconds / others
    print(
        f"{label}: {np.median(seconds):.1f} s and {megabytes.max():.0f} MB;",
        f"{peer} {np.median(others):.1f} s;",
        f"time over its time {np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f})",
        flush=True,
    )


def imputing(path, parents, folder):
    return partial(
        ril_exact, "impute", path, "--parents", parents, "--keep-alleles", "-o", folder / "out.vcf.gz"
    )


def impute(path, parents, folder, runs):
    ours = imputing(path, parents, folder)
    ours()  # compiles, and builds the chain
    race(f"impute {path}", ours, "Beagle", partial(peers.beagle, path, folder / "beagle.vcf.gz"), runs)


def simulate_skim(path, chromosomes):
    """Two chromosomes at a time, which bounds the simulator's memory."""
    part = path.with_suffix(".part")
    with path.open("w") as out:
        for first in range(0, chromosomes, 2):
            write_vcf(part, raw_calls(chromosomes=min(2, chromosomes - first), seed=1 + first, **SKIM))
            with part.open() as rows:
                for row in rows:
                    name, tab, rest = row.partition("\t")
                    if not name.startswith("#"):
                        out.write(f"{first + int(name)}{tab}{rest}")
                    elif not first:
                        out.write(row)


def skim(chromosomes, folder, runs):
    path = folder / "skim.vcf"
    write_vcf(path, raw_calls())
    ours = imputing(path, "P1,P2", folder)
    ours()
    # In a process of its own, since a child's peak memory starts from its parent's.
    simulator = multiprocessing.Process(target=simulate_skim, args=(path, chromosomes))
    simulator.start()
    simulator.join()
    copy = ["bcftools", "view", "-Oz", "-o", folder / "copy.vcf.gz", path]
    label = f"impute {SKIM['lines']} x {chromosomes * SKIM['sites']:,} at {SKIM['depth']}x"
    race(label, ours, "bcftools' copy", lambda: measured(copy)[0], runs)


def build(path, generation, folder, runs):
    ours = partial(ril_exact, "build", path, "-o", folder / "map")
    ours()
    cross = rx.read_cross(path)
    race(f"build {path}", ours, "MSTmap", partial(peers.mstmap_seconds, cross, generation), runs)


def compare(path, folder):
    ours = partial(ril_exact, "compare", path, RIL_EXACT_CACHE=folder / "chains")
    print(f"compare {path}: {ours()[0]:.0f} s with chains to build, then {ours()[0]:.0f} s", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    for flag, count in (("--impute", 2), ("--build", 2), ("--compare", 1), ("--skim", 1)):
        parser.add_argument(flag, nargs=count, action="append", default=[])
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    logging.getLogger("ril_exact").setLevel("ERROR")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for path, parents in options.impute:
            impute(path, parents, folder, options.runs)
        for (chromosomes,) in options.skim:
            skim(int(chromosomes), folder, options.runs)
        for path, generation in options.build:
            build(path, generation, folder, options.runs)
        for (path,) in options.compare:
            compare(path, folder)
