"""Ordering beside MSTmap, on shuffled populations simulated with interference."""

import argparse
import logging
import math
import time

import numpy as np
import pandas as pd
from peers import mstmap
from processes import peak_megabytes
from scipy.stats import kendalltau

import ril_exact as rx

# Lines, markers, share missing, error rate; markers lie at random on 120 cM.
SCENARIOS = [(200, 200, 0.05, 0.005), (150, 300, 0.3, 0.02), (150, 300, 0.6, 0.02), (200, 2000, 0.2, 0.01)]


def wrong_pairs(names, truth):
    """Pairs in the wrong order, in the better of the two directions."""
    count = len(names)
    return (1 - abs(kendalltau(truth.markers.cm[names], range(count)).statistic)) * count * (count - 1) / 4


def trial(lines, markers, missing, error_rate, seed):
    rng = np.random.default_rng(seed)
    names = [f"m{i}" for i in rng.permutation(markers)]
    table = pd.DataFrame({"chr": "1", "cm": np.sort(rng.uniform(0, 120, markers))}, index=names)
    truth = rx.simulate(
        rx.Model(error_rate=error_rate), lines=lines, markers=table, missing=missing, seed=seed
    ).cross
    shuffled = truth.subset(markers=rng.permutation(names))
    shuffled = shuffled.replace(markers=shuffled.markers.assign(cm=np.nan))
    started = time.perf_counter()
    found = rx.order_markers(shuffled, rx.Model(math.inf))
    row = {
        "seconds": time.perf_counter() - started,
        "wrong": wrong_pairs(found.markers.index, truth),
        "length": found.chromosomes.length_cm.sum() / np.ptp(table.cm),
        "gain": found.chromosomes.loglik.sum() - rx.estimate_map(truth, found.model).chromosomes.loglik.sum(),
    }
    for detect in (False, True):
        order, length, seconds = mstmap(shuffled, detect)
        row |= {f"wrong {detect}": wrong_pairs(order, truth), f"seconds {detect}": seconds}
        row[f"length {detect}"] = length / np.ptp(table.cm)
    return row


def summary(runs):
    mean = runs.mean()
    peer = {name: min(mean[f"{name} False"], mean[f"{name} True"]) for name in ("wrong", "seconds", "length")}
    return {
        "wrong pairs": round(mean.wrong),
        "MSTmap's": round(peer["wrong"]),
        "ratio": round(mean.wrong / peer["wrong"], 2),
        "length / truth": f"{mean.length:.2f} ({runs.length.min():.2f} to {runs.length.max():.2f})",
        "MSTmap's length": round(peer["length"], 2),
        "least gain on true order": round(runs.gain.min(), 1),
        "seconds": round(mean.seconds, 2),
        "MB": round(peak_megabytes()),
        "time / MSTmap's": round(mean.seconds / peer["seconds"], 2),
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--scenarios", type=int, nargs="+", default=range(len(SCENARIOS)))
    options = parser.parse_args()
    logging.getLogger("ril_exact").setLevel("ERROR")
    trial(50, 20, 0, 0.01, 0)  # compiles
    for scenario in (SCENARIOS[i] for i in options.scenarios):
        runs = pd.DataFrame([trial(*scenario, seed) for seed in range(1, options.seeds + 1)])
        print(
            scenario, *(f"{name}: {value}" for name, value in summary(runs).items()), sep="\n  ", flush=True
        )
