"""Shuffle real crosses, order them again, and compare the likelihood with their published orders'."""

import logging
import sys
import time
from pathlib import Path

import numpy as np

import ril_exact as rx

TIE = 1e-3  # nats; the fits are not more precise

logging.getLogger("ril_exact").setLevel("ERROR")
for path in sys.argv[1:] or sys.exit("Usage: python benchmarks/published_orders.py CROSS.csv ..."):
    cross = rx.read_cross(path)
    shuffled = cross.subset(markers=np.random.default_rng(1).permutation(cross.markers.index))
    started = time.perf_counter()
    found = rx.order_markers(shuffled)
    seconds = time.perf_counter() - started
    gains = found.chromosomes.loglik - rx.estimate_map(cross, found.model).chromosomes.loglik
    print(
        f"{Path(path).stem}: {(gains > -TIE).sum()} of {len(gains)} at least as likely,",
        f"total gain {gains.sum():.0f}, error rate {found.model.error_rate:.2g}, {seconds:.0f} s;",
        f"less likely: {gains[gains <= -TIE].round(3).to_dict()}",
        flush=True,
    )
