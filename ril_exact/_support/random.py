"""Random streams that depend on the seed and a name, not on the order in which work is done."""

import numpy as np


def generator_for(seed: int, name: str) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=tuple(name.encode())))
