"""Build a map from shuffled markers, some with A and B swapped, in a population that includes a parent."""

import numpy as np

import ril_exact as rx

truth = rx.simulate(
    rx.Model(error_rate=0.01), lines=150, markers=30, chromosomes=3, missing=0.15, seed=1
).cross
calls = truth.calls.copy()
calls[:, [4, 50]] = np.choose(calls[:, [4, 50]], [0, 3, 2, 1])
calls[0] = 1
raw = truth.replace(calls=calls, markers=truth.markers.assign(chr="un", cm=np.nan))
raw = raw.subset(markers=np.random.default_rng(1).permutation(raw.markers.index))

built = rx.build_map(raw)
print(built.chromosomes, built.set_aside, sep="\n")
print("Group 1:", *built.cross.subset(chr=1).markers.index)
