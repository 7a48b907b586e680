"""Which chain serves a model, and which to try if that one proves too coarse."""

from ..model import Model
from .cache import reduced_chain
from .chain import Chain
from .markov import markov_chain

_FINEST = 64


def ranks(model: Model) -> tuple[int, ...]:
    """States for one homozygote, from the model's accuracy upwards. The Markov model has just 1."""
    if model.markov:
        return (1,)
    generation = model._generation
    if model.m == 0 or model.p == 1:
        standard, high = (8, 32) if model._inbred else (12, 40)
    else:
        # The fewer the meioses and the stronger the interference, the longer a line's memory.
        standard = 12 if generation >= 6 else 16 if generation >= 4 else 28
        standard += 0 if model.m <= 5 else 4 if model.m <= 8 else 8
        high = 32 if model._inbred else 48
    return (standard, high, _FINEST) if model.accuracy == "standard" else (high, _FINEST)


def chain_of(model: Model, rank: int | None = None) -> Chain:
    if model.markov:
        return markov_chain(model._generation)
    return reduced_chain(model._generation, model.m, model.p, model.sex_ratio, rank or ranks(model)[0])
