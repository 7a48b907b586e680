"""Complete a model from the data that it is to be used on."""

import math

import numpy as np

from .._genetics.scheme import AB, INBRED, Scheme
from .._support.messages import counted, tell
from ..calls import MISSING, NOT_A, NOT_B, A, B, H, count_calls
from ..cross import Cross, is_soft, soft_calls_of, take
from ..errors import InputError
from ..model import Model, scheme_of
from ..soft_calls import SoftCalls
from .segregation import segregation_of, typical_markers

# Later generations differ from this one by less than any real error rate.
_LATEST_GUESS = 12
_CELLS_AT_ONCE = 1 << 20
_SOFT_SAMPLE, _CLEAR_GAIN = 2_000_000, 2.0  # cells, and nats over no heterozygotes


def has_heterozygotes(cross: Cross) -> bool:
    """Whether any call is heterozygous or dominant, or soft calls clearly show heterozygotes."""
    if is_soft(cross):
        return heterozygosity(cross) > 0
    return bool(cross.calls.max() > B or _heterozygous_calls(cross))


def heterozygosity(cross: Cross) -> float:
    """The share of heterozygotes among the calls that could have shown one."""
    if (soft := soft_calls_of(cross)) is not None:
        return _soft_heterozygosity(soft)
    if not has_heterozygotes(cross):
        return 0.0
    counts = count_calls(cross.calls).sum(axis=0)
    dominant = counts[NOT_B] + counts[NOT_A]
    if not dominant:
        return float(counts[H] / counts[[A, H, B]].sum())
    is_dominant = cross.calls.max(axis=0) > B
    if is_dominant.all():  # the dominant class has probability (1 + heterozygosity) / 2
        return max(0.0, float(2 * dominant / counts[A:].sum() - 1))
    counts = count_calls(cross.calls[:, ~is_dominant]).sum(axis=0)
    return float(counts[H] / max(counts[[A, H, B]].sum(), 1))


def _soft_heterozygosity(soft: SoftCalls) -> float:
    """By maximum likelihood, cell by cell. Hard calls would hide most heterozygotes at low coverage."""
    sample = soft.codes.flat[:: 1 + soft.codes.size // _SOFT_SAMPLE]
    counts = np.bincount(sample)
    rows = np.flatnonzero(counts)
    seen = soft.likelihoods[rows].astype(float) + 1e-12
    ratios, which = np.unique(
        (seen[:, 1] / seen[:, ::2].mean(axis=1)).astype(np.float32), return_inverse=True
    )
    counts = np.bincount(which, counts[rows])
    shares = 2.0 ** np.arange(-1, -_LATEST_GUESS, -0.1)
    logliks = [counts @ np.log1p(share * (ratios.astype(float) - 1)) for share in shares]
    return float(shares[np.argmax(logliks)]) if max(logliks) > _CLEAR_GAIN else 0.0


def likely_generation(heterozygous: float, scheme: Scheme = INBRED) -> float:
    """The generation whose heterozygosity, which each selfing halves, is nearest in ratio."""
    if not heterozygous:
        return math.inf
    selfings = math.log2(scheme.at_generation(2).shares[AB] / heterozygous)
    return int(np.clip(2 + round(selfings), 2, _LATEST_GUESS))


def likely_scheme(cross: Cross, scheme: Scheme, heterozygous: float | None = None) -> Scheme:
    """One that is selfed without end, at the generation that the heterozygosity suggests."""
    if scheme.steps.selfings < math.inf:
        return scheme
    share = heterozygosity(cross) if heterozygous is None else heterozygous
    if share and scheme.favours_a_parent:
        share = 2 * scheme.donor_share * unfixed_share(cross) or share
    return scheme.at_generation(likely_generation(share, scheme))


def unfixed_share(cross: Cross) -> float:
    """The share of the donor's alleles that are in heterozygotes. Each selfing halves it."""
    columns, donor_share = typical_markers(cross, segregation_of(cross).donor_share)
    return heterozygosity(take(cross, columns=columns)) / (2 * donor_share) if columns.size else 0.0


def settle(cross: Cross, model: Model) -> Model:
    """The model, with a generation."""
    if model.hets_blanked:
        return _with_missing_rate(cross, model)
    if model.generation is None:
        share = heterozygosity(cross)
        model = model.replace(generation=likely_scheme(cross, scheme_of(model), share).generation)
        _note_generation(model, _seen(share))
    elif (
        scheme_of(model).steps.selfings == math.inf
        and not is_soft(cross)
        and (dropped := _heterozygous_calls(cross))
    ):
        tell(
            "heterozygotes-left-out",
            f"Fully inbred lines have no heterozygotes, so the likelihood leaves out "
            f"{counted(dropped, 'heterozygous call')}. Give a finite generation to use them.",
        )
    return model


def _heterozygous_calls(cross: Cross) -> int:
    parts = np.array_split(cross.calls, 1 + cross.calls.size // _CELLS_AT_ONCE)
    return sum(int(np.count_nonzero(part == H)) for part in parts)


def note_generation(cross: Cross, model: Model, first_guess: Model) -> None:
    """For a generation that learning has confirmed or changed."""
    is_same = model.generation == first_guess.generation
    _note_generation(
        model, _seen(heterozygosity(cross)) if is_same else "it fits the trusted sites and lines best"
    )


def _note_generation(model: Model, reason: str) -> None:
    tell(
        "generation-estimated",
        f"Generation taken as {scheme_of(model).name}: {reason}. To overrule it, give design (--design).",
    )


def _seen(share: float) -> str:
    return f"{100 * share:.3g}% of calls are heterozygous" if share else "no call is heterozygous"


def _with_missing_rate(cross: Cross, model: Model) -> Model:
    if is_soft(cross):
        raise InputError("Soft calls have no blanked heterozygotes. Leave out hets_blanked (--hets-blanked).")
    if model.generation is None:
        raise InputError(
            "With heterozygotes blanked, give the generation, or estimate it with `ril-exact fit`."
        )
    counts = count_calls(cross.calls, by="marker")
    if counts[:, H].any():
        marker = cross.markers.index[counts[:, H].argmax()]
        raise InputError(
            f"Marker {marker} has heterozygous calls, so they were not blanked. Leave out hets_blanked."
        )
    if model.missing_rate is not None:
        return model
    typed = counts[counts[:, MISSING] < len(cross.lines)]
    blanked = scheme_of(model).shares[AB] * (1 - model.het_miscall_rate)
    missing = typed[:, MISSING].sum() / max(typed.sum(), 1)
    return model.replace(missing_rate=np.clip((missing - blanked) / (1 - blanked), 1e-3, 0.99))
