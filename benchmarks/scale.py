"""Start-up, growth with lines and markers, and the memory of a very large imputation."""

import logging
import math
import tempfile
import timeit
from pathlib import Path

import numpy as np
from processes import ril_exact as command

import ril_exact as rx

INBRED = rx.Model(math.inf, error_rate=1e-4)


def start_up(folder):
    design = ["--lines", 162, "--markers", 39, "--chromosomes", 3, "--missing", 0.05, "--seed", 1]
    command("simulate", *design, "-o", folder / "small.csv")
    caches = {"RIL_EXACT_CACHE": str(folder / "chains"), "NUMBA_CACHE_DIR": str(folder / "kernels")}
    first, *later = (
        command("impute", folder / "small.csv", "-o", folder / "out.csv", **caches)[0] for _ in range(4)
    )
    print(f"--help: {command('--help')[0]:.2f} s; 162 x 117: first {first:.1f} s, then {min(later):.2f} s")
    first, later = (
        command("build", folder / "small.csv", "-o", folder / "map", **caches)[0] for _ in range(2)
    )
    print(f"`build` after that: first {first:.1f} s, then {later:.1f} s")


def sequencing_scale(folder):
    design = ["--lines", 2000, "--markers", 20_000, "--chromosomes", 10, "--missing", 0.3, "--seed", 1]
    command("simulate", *design, "-o", folder / "large.csv")
    for label, options in (("learning", []), ("error rate given", ["--error-rate", 1e-4])):
        seconds, megabytes = command("impute", folder / "large.csv", "-o", folder / "out.csv", *options)
        print(f"Imputing 2000 x 200,000, file to file, {label}: {seconds:.0f} s, {megabytes:.0f} MB")


def growth():
    times = []
    for lines, markers in ((500, 2000), (5000, 2000), (500, 20_000)):
        cross = rx.simulate(lines=lines, markers=markers, length_cm=120, missing=0.1, seed=1).cross
        times.append(
            min(
                timeit.repeat(
                    lambda cross=cross: rx.impute(cross, INBRED, probability=False), number=1, repeat=4
                )
            )
        )
    print(
        "Ten times the lines, and the markers, take {:.1f} and {:.1f} times as long".format(
            *np.divide(times[1:], times[0])
        )
    )


logging.getLogger("ril_exact").setLevel("ERROR")
with tempfile.TemporaryDirectory() as name:
    start_up(Path(name))
    sequencing_scale(Path(name))
growth()
