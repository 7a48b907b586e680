"""`compare_models` on real crosses, as a Markdown table."""

import logging
import sys
import time
from pathlib import Path

import ril_exact as rx
from ril_exact.model import scheme_of

logging.getLogger("ril_exact").setLevel("ERROR")
for path in sys.argv[1:] or sys.exit("Usage: python benchmarks/real_populations.py CROSS.csv ..."):
    cross = rx.read_cross(path)
    started = time.perf_counter()
    result = rx.compare_models(cross)
    markov, haldane, exact = (result.models.loc[name] for name in ("markov", "haldane", "exact"))
    model = result.fit.model
    wrong = [exact.masked_error, markov.masked_error, *result.baselines.get("masked_error", [])]
    cells = [
        Path(path).stem,
        f"{scheme_of(model).name}, {model.m}, {model.p:g}",
        f"{haldane.loglik - markov.loglik:+.1f}",
        f"{exact.loglik - markov.loglik:+.1f}",
        f"{exact.heldout_gain:+.1f} ± {exact.heldout_gain_se:.1f}",
        " / ".join(f"{100 * share:.2f}" for share in wrong),
        f"{exact.length_cm:.0f} / {markov.length_cm:.0f}",
        f"{time.perf_counter() - started:.0f}",
    ]
    print("|", " | ".join(cells), "|", flush=True)
