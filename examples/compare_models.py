"""Does the exact model matter? Ask on a simulated population, and write the report."""

import ril_exact as rx

cross = rx.simulate(
    rx.Model(error_rate=0.005), lines=300, markers=15, chromosomes=3, missing=0.1, seed=1
).cross

# Without `fixed`, m and p are estimated too, which takes longer the first time.
comparison = rx.compare_models(cross, fixed=["m", "p"])
print(comparison.verdict)
print(comparison.models[["loglik", "heldout_gain", "length_cm", "masked_error"]])
rx.write_report(comparison, "report.html")
