"""How many replicates, swaps and sources of foreign DNA are found in simulated reads, and how many wrongly.

python benchmarks/samples.py
"""

import logging
import re
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import ril_exact as rx

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "examples"))
from raw_calls import RawCalls, sequenced, write_vcf

LINES, SITES, PAIRS, SEEDS, JUNK = 60, 400, 10, range(10), 0.03
SHARES = np.array([0.05, 0.1, 0.2, 0.3])


def bred(design, chromosomes, seed):
    """The truth, and lines x sites of the share of P2's allele, with false, misplaced and double sites."""
    rng, model = np.random.default_rng(seed), rx.Model(design=design)
    truth = rx.simulate(
        model, lines=LINES, markers=SITES, chromosomes=chromosomes, length_cm=120, seed=seed
    ).truth
    truth = truth.replace(markers=truth.markers.assign(bp=1 + (4e5 * truth.markers["cm"]).astype(int)))
    share, kinds = (truth.calls - 1) / 2, rng.random(len(truth.markers)) // JUNK
    share[:, kinds == 0] = share[:, rng.permutation(len(kinds))][:, kinds == 0]
    share[:, kinds == 1] = 0
    share[:, kinds == 2] /= 2
    return truth, share, rng


def saved(path, truth, share, depth, rng):
    named = truth.replace(
        calls=np.ones(share.shape, int), lines=[f"L{row}" for row in range(len(share))], phenotypes=None
    )
    write_vcf(
        path, RawCalls(sequenced(share, depth * rng.lognormal(-0.125, 0.5, share.shape[1]), rng), named, None)
    )
    return path


def score(found, true):
    return len(true), len(true - found), len(found - true)


def replicates(folder, design, chromosomes, seed):
    truth, share, rng = bred(design, chromosomes, seed)
    path = saved(folder / "a.vcf", truth, np.vstack([share, share[:PAIRS]]), 0.2, rng)
    same_as = rx.impute(rx.read_cross(path, parents=["P1", "P2"])).learned.lines["same_as"]
    true = {frozenset((f"L{row}", f"L{LINES + row}")) for row in range(PAIRS)}
    return score(set(map(frozenset, same_as[same_as != ""].items())), true)


def swaps(folder, design, chromosomes, seed):
    truth, share, rng = bred(design, chromosomes, seed)
    rows = np.arange(LINES) ^ (np.arange(LINES) < PAIRS)
    paths = [
        saved(folder / name, truth, own, 0.2, rng) for name, own in (("a.vcf", share), ("b.vcf", share[rows]))
    ]
    findings = rx.read_cross(paths, parents=["P1", "P2"]).findings
    text = "".join(finding.text for finding in findings if finding.code == "samples-swapped")
    found = set(re.findall(r"(L\d+) of \S+ (?:is|may be) (\S+)", text))
    true = {(f"L{row}", f"L{rows[row]}") for row in range(PAIRS)}
    # One that is found without its partner counts as missed.
    return score(found - {(name, "no") for name, _ in true}, true)


def mixtures(folder, seed):
    """The first four lines have DNA of the next four, and the four after those of lines not in the file."""
    truth, share, rng = bred("F6", 10, seed)
    mixed, sources = np.r_[:4, 8:12], np.r_[4:8, LINES - 4 : LINES]
    share[mixed] += np.tile(SHARES, 2)[:, None] * (share[sources] - share[mixed])
    table = rx.line_table(
        rx.read_cross(saved(folder / "a.vcf", truth, share[:-4], 1, rng), parents=["P1", "P2"])
    )
    true = {(f"L{row}", f"L{row + 4}") for row in range(4)}
    return *score(set(table["source"][table["source"] != ""].items()), true), *table["mixture"].iloc[mixed]


if __name__ == "__main__":
    logging.getLogger("ril_exact").setLevel("ERROR")
    with tempfile.TemporaryDirectory() as name:
        print("what", "design", "chromosomes", "true", "missed", "false", sep="\t")
        for design, chromosomes in (("F6", 2), ("F6", 5), ("BC2S3", 5), ("BC2S3", 10), ("BC2S3", 20)):
            for task in (replicates, swaps):
                counts = np.sum([task(Path(name), design, chromosomes, seed) for seed in SEEDS], axis=0)
                print(task.__name__, design, chromosomes, *counts, sep="\t", flush=True)
        runs = pd.DataFrame([mixtures(Path(name), seed) for seed in SEEDS])
        print("sources", "F6", 10, *runs.iloc[:, :3].sum(), sep="\t")
        print("Shares of", SHARES, "twice are fitted as", runs.iloc[:, 3:].mean().round(3).tolist())
        print("with standard deviations", runs.iloc[:, 3:].std().round(3).tolist())
