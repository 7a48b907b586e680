"""Whole commands from file to file, warm, each beside its peer: the median of alternating runs.

python benchmarks/whole_jobs.py [--impute CALLS.vcf.gz P1,P2] [--build CROSS.csv GENERATION]
                                [--compare CROSS.csv] [--skim CHROMOSOMES] [--skim-build] [--first-run]
                                [--order CROSS.csv GENERATION] [--runs 3]
"""

import argparse
import logging
import multiprocessing
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np
import peers
from processes import measured, peak_megabytes, ril_exact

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


def simulated_skim(chromosomes, folder):
    """In a process of its own, since a child's peak memory starts from its parent's."""
    if not (path := folder / f"skim{chromosomes}.vcf").exists():
        simulator = multiprocessing.Process(target=simulate_skim, args=(path, chromosomes))
        simulator.start()
        simulator.join()
    return path


def example(folder):
    """The README's two commands."""
    write_vcf(path := folder / "calls.vcf", raw_calls())
    building = partial(ril_exact, "build", path, "--parents", "P1,P2", "-o", folder / "map")
    return {"impute": imputing(path, "P1,P2", folder), "build": building}


def skim(chromosomes, folder, runs):
    example(folder)["impute"]()
    path = simulated_skim(chromosomes, folder)
    copy = ["bcftools", "view", "-Oz", "-o", folder / "copy.vcf.gz", path]
    label = f"impute {SKIM['lines']} x {chromosomes * SKIM['sites']:,} at {SKIM['depth']}x"
    race(label, imputing(path, "P1,P2", folder), "bcftools' copy", lambda: measured(copy)[0], runs)


def skim_build(folder):
    example(folder)["build"]()
    path = simulated_skim(2, folder)
    seconds, megabytes = ril_exact("build", path, "--parents", "P1,P2", "-o", folder / "map")
    lengths = rx.read_cross(folder / "map" / "cross.csv").markers.groupby("chr")["cm"].max().round().tolist()
    print(
        f"build {2 * SKIM['sites']:,} sites: {seconds:.0f} s and {megabytes:.0f} MB; cM {lengths}", flush=True
    )


def first_run(folder, runs):
    for name, command in example(folder).items():
        caches = []

        def run(is_first, command=command, caches=caches):
            caches += [tempfile.mkdtemp(dir=folder)] if is_first else []
            return command(NUMBA_CACHE_DIR=caches[-1], RIL_EXACT_CACHE=caches[-1])

        race(f"first {name}", partial(run, True), "the next", lambda run=run: run(False)[0], runs)


def build(path, generation, folder, runs):
    example(folder)["build"]()
    ours, cross = partial(ril_exact, "build", path, "-o", folder / "map"), rx.read_cross(path)
    if generation != "inf":
        rx.loglik(rx.simulate(model := rx.Model(int(generation)), lines=2).cross, model)  # builds the chain
    race(f"build {path}", ours, "MSTmap", partial(peers.mstmap_seconds, cross, generation), runs)


def order(path, generation, runs):
    """In memory: each chromosome of the file by itself, and then all in one call."""
    cross, model = rx.read_cross(path), rx.Model(int(generation))
    cross = cross.subset(markers=np.random.default_rng(1).permutation(cross.markers.index))
    parts = [cross.subset(chr=name) for name in cross.chromosomes]

    def ours(crosses):
        seconds = timeit.timeit(lambda: [rx.order_markers(own, model) for own in crosses], number=1)
        return seconds, peak_megabytes()

    def theirs():
        return sum(peers.mstmap_seconds(own, generation, p_value=2.0) for own in parts)

    ours(parts)  # compiles, and builds the chains
    for label, crosses in (("one at a time", parts), ("in one call", [cross])):
        race(f"order {path}, {label}", partial(ours, crosses), "MSTmap", theirs, runs)


def compare(path):
    ril_exact("fit", path)  # builds most of the chains
    seconds, megabytes = ril_exact("compare", path)
    print(f"compare {path}: {seconds:.0f} s and {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(usage=__doc__)
    for flag, count in (("--impute", 2), ("--build", 2), ("--order", 2), ("--compare", 1), ("--skim", 1)):
        parser.add_argument(flag, nargs=count, action="append", default=[])
    for flag in ("--skim-build", "--first-run"):
        parser.add_argument(flag, action="store_true")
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
            compare(path)
        if options.first_run:
            first_run(folder, options.runs)
        if options.skim_build:
            skim_build(folder)
        for path, generation in options.order:
            order(path, generation, options.runs)
