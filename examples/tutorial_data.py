"""Write the tutorial's files: raw.vcf, as a variant caller would deliver it, and heights.csv.

The reference genome has one stretch the wrong way round, and one gene affects height.
"""

import numpy as np
import pandas as pd
from raw_calls import raw_calls, write_vcf

INVERTED_MB, GENE_MB = (4, 9), 33

raw = raw_calls(lines=120, sites=400, chromosomes=3, seed=4)
markers, lines = raw.truth.markers, raw.truth.lines

gene = ((markers["bp"] - GENE_MB * 1e6).abs() + 1e9 * (markers["chr"] != "2")).argmin()
height = 80 + 4 * raw.truth.calls[:, gene] + np.random.default_rng(1).normal(0, 6, len(lines))
pd.DataFrame({"id": lines, "height": height.round(1)}).to_csv("heights.csv", index=False)

inverted = np.flatnonzero((markers["chr"] == "1") & (markers["bp"] / 1e6).between(*INVERTED_MB))
raw.reads[:, inverted] = raw.reads[:, inverted[::-1]]
write_vcf("raw.vcf", raw)
print(f"Wrote raw.vcf and heights.csv. The gene for height is on chromosome 2 at {GENE_MB} Mb.")
