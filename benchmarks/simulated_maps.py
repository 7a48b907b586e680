"""On simulated meioses: how often groups fuse, what anchoring reports, and how well crossovers are found."""

import logging
import sys
from math import inf
from pathlib import Path

import numpy as np
import pandas as pd

import ril_exact as rx

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "examples"))
from support import sequenced_cross, with_base_pairs

SEEDS = range(1, 11)
FINE_CM, FINE_SITES = 0.02, 5001


def observed(made, depth, seed):
    return made.cross if depth is None else sequenced_cross(made.truth, depth, seed)


def random_map(markers, chromosomes, seed):
    cm = np.sort(np.random.default_rng(seed).uniform(0, 100, (chromosomes, markers))).ravel()
    return pd.DataFrame({"chr": np.repeat(np.arange(1, chromosomes + 1), markers), "cm": cm})


def grouping(lines, markers):
    groups = fused = 0
    for seed in SEEDS:
        made = rx.simulate(
            rx.Model(error_rate=0.01),
            lines=lines,
            markers=random_map(markers, 10, seed),
            missing=0.1,
            seed=seed,
        )
        built = rx.build_map(made.cross, rx.Model(markov=True))
        groups, fused = groups + len(built.chromosomes), fused + (built.chromosomes["agreement"] < 1).sum()
    print(
        f"{lines} lines, {markers} markers a chromosome:",
        f"{groups / len(SEEDS) / 10:.2f} groups for each, {fused} fused",
    )


def anchoring(markers, depth):
    false = exact = 0
    for seed in SEEDS:
        made = rx.simulate(
            rx.Model(6, error_rate=0.01),
            lines=120,
            markers=random_map(markers, 3, seed),
            missing=0.1,
            seed=seed,
        )
        cross, true = with_base_pairs(observed(made, depth, seed)), made.truth.markers
        false += len(rx.build_map(cross, anchor=True).conflicts)
        table = cross.markers.copy()
        turned, moved = (
            (true["chr"] == "1") & true["cm"].between(20, 35),
            (true["chr"] == "2") & true["cm"].between(60, 68),
        )
        table.loc[turned, "bp"] = table["bp"][turned].to_numpy()[::-1]
        table.loc[moved, "chr"], table.loc[moved, "bp"] = "3", 1e7 + np.arange(moved.sum())
        found = rx.build_map(cross.replace(markers=table), anchor=True).conflicts
        exact += set(zip(found["kind"], found["chr"], strict=True)) == {
            ("inverted", "1"),
            ("other chromosome", "2"),
        }
    print(
        f"{markers} markers a chromosome, depth {depth}: {false} false conflicts;",
        f"just the planted in {exact} of {len(SEEDS)}",
    )


def crossovers(generation, spacing, depth, is_learned):
    model = rx.Model(generation, error_rate=0.01)
    made = rx.simulate(model, lines=2000, markers=FINE_SITES, missing=0.1, seed=1)
    typed = made.cross.markers.index[:: round(spacing / FINE_CM)]
    cross = observed(
        rx.Simulation(made.cross.subset(markers=typed), made.truth.subset(markers=typed), model), depth, 1
    )
    given = model.replace(error_rate=0.01 if depth is None else 0)
    found = rx.find_crossovers(*((with_base_pairs(cross),) if is_learned else (cross, given)))
    changes, table = np.diff(made.truth.calls, axis=1) != 0, found.breakpoints
    low, high = (
        table[[f"bp_{end}"]] / 4e5 if is_learned else table[[f"cm_{end}"]] for end in ("low", "high")
    )
    places = FINE_CM * (np.arange(FINE_SITES - 1) + 0.5)
    inside = (
        (places >= low.to_numpy())
        & (places <= high.to_numpy())
        & changes[cross.lines.get_indexer(table["line"])]
    )
    errors = (found.counts["1"] - changes.sum(axis=1)) / changes.sum(axis=1).mean()
    print(
        f"F{generation}, {spacing} cM, depth {depth}, learned {is_learned}:",
        f"count / truth {1 + errors.mean():.3f} ± {errors.sem():.3f},",
        f"listed {len(table) / changes.sum():.0%}, covered {inside.any(axis=1).mean():.1%}",
    )


logging.getLogger("ril_exact").setLevel("ERROR")
for settings in [
    (6, 10, None, False),
    (inf, 2, None, False),
    (2, 5, None, False),
    (6, 2, None, True),
    (6, 0.2, 0.5, True),
]:
    crossovers(*settings)
for settings in [(100, None), (500, 1)]:
    anchoring(*settings)
for settings in [(80, 30), (200, 30)]:
    grouping(*settings)
