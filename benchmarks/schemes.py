"""Backcross-derived lines with no design given: the map's length, and the time against that of F5 lines."""

import logging
import time

import numpy as np

import ril_exact as rx

DESIGNS, DEPTH, READ_ERROR, LENGTH_CM, ROUNDS = ("F5", "BC1F5", "BC2S3", "BC3S2"), 0.5, 0.005, 120, 5


def sequenced(truth, rng):
    """Thin reads, with base pairs in place of the map."""
    share_of_b = np.array([READ_ERROR, 0.5, 1 - READ_ERROR])
    depth = rng.poisson(DEPTH, truth.calls.shape)
    of_b = rng.binomial(depth, share_of_b[truth.calls - 1])
    likelihoods = share_of_b ** of_b[..., None] * (1 - share_of_b) ** (depth - of_b)[..., None]
    return rx.Cross(
        calls=(likelihoods.argmax(axis=2) + 1) * (depth > 0),
        likelihoods=likelihoods,
        reads=np.stack([depth - of_b, of_b], axis=2),
        markers=truth.markers.assign(bp=1 + np.round(4e5 * truth.markers["cm"]), cm=np.nan),
    )


def jobs_for(design):
    model = rx.Model(design=design, error_rate=0.005)
    size = {"lines": 200, "chromosomes": 4, "length_cm": LENGTH_CM, "seed": 1}
    truth = rx.simulate(model, markers=1500, **size).truth
    reads = sequenced(truth, np.random.default_rng(1))
    calls = rx.simulate(model, markers=100, missing=0.1, **size).cross.replace(design=None)
    imputed, as_selfed = (rx.impute(reads, own) for own in (None, rx.Model(design="ril")))
    lengths = (
        own.cross.markers.groupby("chr")["cm"].max().mean() / LENGTH_CM for own in (imputed, as_selfed)
    )
    wrong = ((own.cross.calls != truth.calls).mean() for own in (imputed, as_selfed))
    print(f"{design}: taken as {imputed.model.design or f'F{imputed.model.generation}'}.", end=" ")
    print("Map / truth {:.2f}, or {:.2f} as selfed. Wrong calls {:.2%}, or {:.2%}.".format(*lengths, *wrong))
    return {
        "probabilities": lambda: rx.genotype_probabilities(truth, model),
        "impute": lambda: rx.impute(reads),
        "order": lambda: rx.order_markers(calls),
        "build": lambda: rx.build_map(calls),
    }


def seconds(job):
    start = time.perf_counter()
    job()
    return time.perf_counter() - start


if __name__ == "__main__":
    logging.getLogger("ril_exact").setLevel("ERROR")
    jobs = [jobs_for(design) for design in DESIGNS]
    for name in jobs[0]:
        times = np.array([[seconds(own[name]) for own in jobs] for _ in range(1 + ROUNDS)])[1:]
        ratios = np.median(times[:, 1:] / times[:, :1], axis=0)
        others = ", ".join(f"{design} {ratio:.2f}" for design, ratio in zip(DESIGNS[1:], ratios, strict=True))
        print(f"{name}: {np.median(times[:, 0]):.2f} s for F5. Time / that: {others}")
