"""Which exact chain serves a model."""

import math

from ...model import Model, scheme_of
from .cache import reduced_chain
from .chain import Chain, gamete_chain

_STURDY_RANK, _MOST_IF_UNEVEN = 48, 21


def chain_of(model: Model, extra_rank: int = 0) -> Chain:
    return _chain(model, _rank(model) + extra_rank + (0 if model.sex_ratio == 1 else 4))


def finer_chain_of(model: Model) -> Chain:
    """The chain against which the model's own is checked."""
    return chain_of(model.replace(accuracy="high"), 16 if model.accuracy == "high" else 0)


def sturdy_chain_of(model: Model) -> Chain:
    """A chain fitted to lines that switch genotype at random."""
    return _chain(model, _STURDY_RANK, sturdy=True)


def _chain(model: Model, rank: int, sturdy: bool = False) -> Chain:
    if (steps := scheme_of(model).steps).backcrosses + steps.doubled == sum(steps) == 1:  # one meiosis
        return gamete_chain(model.m, model.p)
    return reduced_chain(steps, model.m, model.p, model.sex_ratio, rank, sturdy)


def _rank(model: Model) -> int:
    scheme, high = scheme_of(model), model.accuracy == "high"
    # Intermating leaves a line as little memory as further selfing would.
    generation = scheme.generation + scheme.steps.intermatings if scheme.has_generation else 8
    if model.m == 0 or model.p == 1:
        rank = (32 if high else 8) if generation == math.inf else (40 if high else 12)
        return rank + 4 * (not scheme.is_selfed)
    if high:
        return 32 if generation == math.inf else 48
    # The fewer the meioses and the stronger the interference, the longer a line's memory.
    rank = 12 if generation >= 8 else 16 if generation >= 5 else 20 if generation == 4 else 28
    if scheme.is_uneven and scheme.has_generation:  # without the symmetry, a state costs twice as much
        rank = min(rank + 2, _MOST_IF_UNEVEN)
    return rank + (0 if model.m <= 5 else 4 if model.m <= 8 else 8)
