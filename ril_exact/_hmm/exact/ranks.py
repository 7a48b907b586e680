"""Which chain serves a model."""

from ..._genetics.meiosis import gamete_chain
from ...model import Model, generation_of, is_inbred, is_one_meiosis
from ..markov.chain import markov_chain_of
from .cache import reduced_chain
from .chain import Chain

_STURDY_RANK = 48


def chain_of(model: Model, extra_rank: int = 0) -> Chain:
    if model.markov:
        return markov_chain_of(model)
    if is_one_meiosis(model):
        return gamete_chain(model.m, model.p)
    rank = _rank(model) + extra_rank + (0 if model.sex_ratio == 1 else 4)
    return reduced_chain(generation_of(model), model.m, model.p, model.sex_ratio, rank)


def finer_chain_of(model: Model) -> Chain:
    """The chain against which the model's own is checked."""
    return chain_of(model.replace(accuracy="high"), 16 if model.accuracy == "high" else 0)


def sturdy_chain_of(model: Model) -> Chain:
    """A chain fitted to lines that switch genotype at random."""
    if is_one_meiosis(model):
        return chain_of(model)
    return reduced_chain(generation_of(model), model.m, model.p, model.sex_ratio, _STURDY_RANK, sturdy=True)


def _rank(model: Model) -> int:
    generation, high = generation_of(model), model.accuracy == "high"
    if model.m == 0 or model.p == 1:
        return (32 if high else 8) if is_inbred(model) else (40 if high else 12)
    if high:
        return 32 if is_inbred(model) else 48
    # The fewer the meioses and the stronger the interference, the longer a line's memory.
    rank = 12 if generation >= 8 else 16 if generation >= 5 else 20 if generation == 4 else 28
    return rank + (0 if model.m <= 5 else 4 if model.m <= 8 else 8)
