"""Each job beside R/qtl's, warm, at default accuracy: the best of several runs, on all cores and on one."""

import logging
import math
import os
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path

import numpy as np

import ril_exact as rx
from ril_exact._hmm.exact.ranks import chain_of
from ril_exact._hmm.simd import LANES, load, store
from ril_exact._inference.chromosome import Chromosome
from ril_exact._support.compile import Kernel
from ril_exact._support.parallel import run_tasks

HERE = Path(__file__).resolve().parent
INBRED = rx.Model(math.inf, error_rate=1e-4)  # given, as it is to R/qtl, so that nothing is learned


def best(job, repeats=15):
    job()
    return min(timeit.repeat(job, number=1, repeat=repeats))


def population(generation, lines, markers, error_rate):
    model = rx.Model(generation, error_rate=error_rate)
    return rx.simulate(model, lines=lines, markers=markers, length_cm=120, missing=0.1, seed=1).cross


def in_r(folder, *arguments, **variables):
    environment = {**os.environ, "R_LIBS": str(folder), "RETICULATE_PYTHON": sys.executable, **variables}
    command = ["Rscript", HERE / "speed.R", folder, *arguments]
    output = subprocess.run(command, env=environment, stdout=subprocess.PIPE, text=True, check=True).stdout
    return {name: float(figure) for name, figure in map(str.split, output.splitlines())}


@Kernel
def multiply_add(work, count):
    """Independent chains of fused multiply-adds in registers: what one core can do at best."""
    a, b, c, d, x = load(work, 0), load(work, 1), load(work, 2), load(work, 3), load(work, 4)
    for _ in range(count):
        a, b, c, d = a * x + x, b * x + x, c * x + x, d * x + x
    store(work, 0, a + b + c + d)


def report_share_of_peak(cross):
    work, count = np.full((5, LANES), 0.5), 20_000_000
    peak = 2 * 4 * LANES * count / best(lambda: multiply_add(work, count))
    chain, chromosome = chain_of(INBRED), Chromosome.of(cross, "1")
    solver, products = chromosome.solver(INBRED), 2 * (chain.even.size + chain.odd.size) * cross.calls.size
    print(f"\nOne core's measured peak: {peak / 1e9:.0f} GFLOP/s. Counting only the transitions' products:")
    for name, passes, job in (("forward", 1, solver.loglik), ("forward and backward", 2, solver.posterior)):
        tasks = (lambda _, job=job: best(lambda: job(*chromosome.sites)), [0], [1])
        (seconds,) = run_tasks(*tasks, jobs=1, progress=False, label="")
        print(f"  {name}: {passes * products / seconds / peak:.0%} of it")


if __name__ == "__main__":
    logging.getLogger("ril_exact").setLevel("ERROR")
    large, small = population(math.inf, 500, 2000, 1e-4), population(math.inf, 200, 200, 0.005)
    f6 = population(6, 500, 2000, 1e-4)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for stem, cross in (("large", large), ("small", small), ("f6", f6)):
            rx.write_cross(cross, folder / f"{stem}.csv")
        subprocess.run(
            ["R", "CMD", "INSTALL", f"--library={folder}", HERE.parent], capture_output=True, check=True
        )
        peer, one_core = in_r(folder, "peer"), in_r(folder, LOKY_MAX_CPU_COUNT="1")
        multitrait = rx.read_cross(folder / "multitrait.csv")
    jobs = {
        "probabilities": lambda jobs: rx.genotype_probabilities(large, INBRED, jobs=jobs),
        "map": lambda jobs: rx.estimate_map(small, INBRED.replace(error_rate=0.005), jobs=jobs),
        "ripple": lambda jobs: rx.ripple(multitrait, INBRED, window=4, jobs=jobs),
        "draws": lambda jobs: rx.draw_genotypes(large, INBRED, draws=16, correct=True, seed=1, jobs=jobs),
        "f6": lambda jobs: rx.genotype_probabilities(f6, INBRED.replace(generation=6), jobs=jobs),
    }
    rows = [
        (name, peer[name], *(best(lambda job=job, n=n: job(n)) for n in (None, 1)))
        for name, job in jobs.items()
    ]
    rows.insert(4, ("draws, from R", peer["draws"], peer["draws_from_r"], one_core["draws_from_r"]))
    rows.insert(1, ("probabilities, from R", peer["probabilities"], peer["from_r"], one_core["from_r"]))
    print("| Job | R/qtl, s | ril-exact, s | Times faster | On one core |\n|---|---|---|---|---|")
    for name, theirs, ours, alone in rows:
        print(f"| {name} | {theirs:.2f} | {ours:.3f} | {theirs / ours:.1f} | {theirs / alone:.1f} |")
    print(
        f"\nR's peak, with Python inside: {peer['from_r_megabytes']:.0f} MB for the probabilities,",
        f"{peer['draws_from_r_megabytes']:.0f} MB for the draws",
    )
    report_share_of_peak(large)
