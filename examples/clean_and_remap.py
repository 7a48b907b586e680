"""Find likely genotyping errors, blank them, and see the map shrink towards its true 100 cM."""

import numpy as np

import ril_exact as rx

cross = rx.simulate(rx.Model(error_rate=0.01), lines=200, markers=100, length_cm=100, seed=2).cross
trusting = rx.Model(generation=float("inf"), error_rate=1e-6)
print("Taking the calls on trust:", rx.estimate_map(cross, trusting).chromosomes, sep="\n")

doubtful = rx.error_lods(cross, trusting.replace(error_rate=0.01)).to_numpy() > 2
cleaned = cross.replace(calls=np.where(doubtful, 0, cross.calls))
print(f"\nWithout {doubtful.sum()} doubtful calls:", rx.estimate_map(cleaned, trusting).chromosomes, sep="\n")
