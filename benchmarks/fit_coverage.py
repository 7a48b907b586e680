"""Does `fit_model` recover the truth, and do its 95% intervals cover it that often?"""

import argparse
import logging
import math
import subprocess
import tempfile

import pandas as pd

import ril_exact as rx

LINES, CHROMOSOMES, MARKERS, LENGTH_CM, MISSING = 500, 5, 21, 100, 0.05
STUDIES = [
    ("ril-exact", rx.Model(math.inf, 0, 0, 0.005)),
    ("ril-exact", rx.Model(math.inf, 4, 0.1, 0.005)),
    ("ril-exact", rx.Model(6, 4, 0.1, 0.01)),
    ("R/qtl", rx.Model(math.inf, 0, 0, 0.005)),
    ("R/qtl", rx.Model(math.inf, 4, 0.1, 0.005)),
]


def own_cross(model, seed):
    design = {"lines": LINES, "markers": MARKERS, "chromosomes": CHROMOSOMES, "length_cm": LENGTH_CM}
    return rx.simulate(model, **design, missing=MISSING, seed=seed).cross


def rqtl_cross(model, seed):
    """R/qtl makes the meioses. Errors and gaps are added here, at exactly the stated rates."""
    script = f"""
        library(qtl); set.seed({seed})
        map <- sim.map(rep({LENGTH_CM}, {CHROMOSOMES}), {MARKERS}, include.x = FALSE, eq.spacing = TRUE)
        cross <- sim.cross(map, type = "riself", n.ind = {LINES}, m = {model.m}, p = {model.p})
        calls <- pull.geno(cross)
        wrong <- runif(length(calls)) < {model.error_rate}
        calls[wrong] <- 3 - calls[wrong]
        calls[runif(length(calls)) < {MISSING}] <- 0
        write.csv(calls, row.names = FALSE)
    """
    with tempfile.TemporaryFile("w+") as stream:
        subprocess.run(["Rscript", "-e", script], stdout=stream, check=True)
        stream.seek(0)
        table = pd.read_csv(stream)
    markers = pd.DataFrame({"chr": [i // MARKERS + 1 for i in range(table.shape[1])]}, index=table.columns)
    return rx.Cross(calls=table.replace(2, 3).to_numpy(), markers=markers)


def replicate(simulator, truth, seed):
    fit = rx.fit_model((own_cross if simulator == "ril-exact" else rqtl_cross)(truth, seed))
    table = fit.parameters
    row = {"rejects m=0": table.low["m"] > 0, "rejects m=4": not table.low["m"] <= 4 <= table.high["m"]}
    for name in ["generation", "error_rate", "m"] + ["p"] * bool(truth.m):
        row[f"{name} covered"] = table.low[name] <= getattr(truth, name) <= table.high[name]
    return row | {"generation right": fit.model.generation == truth.generation, "rate": fit.model.error_rate}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, default=20)
    seeds = range(1, parser.parse_args().replicates + 1)
    logging.getLogger("ril_exact").setLevel("ERROR")
    for simulator, truth in STUDIES:
        runs = pd.DataFrame([replicate(simulator, truth, seed) for seed in seeds])
        print(simulator, f"generation {truth.generation}, m={truth.m}, error rate {truth.error_rate}:")
        print(
            f"  mean error rate {runs.pop('rate').mean():.4f}; of {len(runs)}:",
            runs.sum().to_dict(),
            flush=True,
        )
