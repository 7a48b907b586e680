"""Simulate F6 lines with a QTL in Python, and scan for it with R/qtl on exact probabilities."""

import numpy as np
import pandas as pd
from rpy2 import robjects

import r_bridge
import ril_exact as rx

simulation = rx.simulate(rx.Model(generation=6), lines=200, markers=21, chromosomes=3, missing=0.2, seed=1)
qtl = simulation.truth.subset(markers=["m30"])
height = 0.6 * qtl.calls[:, 0] + np.random.default_rng(1).normal(size=200)
cross = simulation.cross.replace(phenotypes=pd.DataFrame({"height": height}))
print("The QTL is at", qtl.markers.iloc[0].to_dict())

r = r_bridge.start_session()
robjects.globalenv["cross"] = r_bridge.to_r(cross, generation=6)
r("""
cross <- exact_calc_genoprob(cross, step = 1)
print(max(scanone(cross, pheno.col = "height", method = "hk")))
""")
