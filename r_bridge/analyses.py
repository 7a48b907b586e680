"""What each of the R package's functions asks for, in R/qtl's codes and array layouts."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import ril_exact as rx
from ril_exact._support.checks import number
from ril_exact.calls import MISSING, A, B, H
from ril_exact.cross import positions_of
from ril_exact.model import scheme_of

from .codes import to_codes
from .request import Request, for_r
from .wire import Raw, named

# R/qtl's conventions for error LODs: the rate at the other markers, and its marks for none and tiny.
_NO_ERRORS, _NO_CALL, _LOWEST_LOD = 1e-12, -99.0, -12.0
# `makeqtl` and others can stop at tied markers; this is `jittermap`'s step.
_LEAST_GAP_CM = 1e-6


@for_r
def genoprob(request: Request) -> Any:
    values = rx.genotype_probabilities(request.cross, request.model, **request.run).values
    if _lacks_heterozygotes(request):
        if not request.options.get("keeps_heterozygotes"):  # selfed on, one would become either homozygote
            values = values[:, :, ::2] + values[:, :, 1:2] / 2
    elif request.coding.has_two_genotypes:
        first, second = request.coding.genotypes
        values = values[:, :, first : second + 1 : second - first]
    parts = request.by_chromosome(values)
    if request.options.get("layout") == "qtl2":
        return {name: part.transpose(0, 2, 1) for name, part in parts.items()}
    return parts


@for_r
def draws(request: Request) -> Any:
    drawn = rx.draw_genotypes(
        request.cross, request.model, correct=True, **request.options, **request.run
    ).values
    codes = _without_heterozygotes(request, drawn)
    if H not in request.coding.rqtl_calls:  # no draw is missing or heterozygous, so only BB's code differs
        codes = codes - (codes == B).view(np.uint8)
    return {name: part.view(Raw) for name, part in request.by_chromosome(codes).items()}


@for_r
def impute(request: Request) -> Any:
    options = request.options
    least = number("min.prob", options.pop("min_prob", 0), 0, 1)
    result = rx.impute(
        request.cross, request.model, probability=least > 0, fill_blanks=True, **options, **request.run
    )
    calls = result.cross.calls
    if result.probability is None:
        return _coded(request, _without_heterozygotes(request, calls))
    fallback = MISSING if options.get("correct") else request.cross.calls
    return _coded(request, np.where(result.probability.to_numpy() < least, fallback, calls))


@for_r
def errorlod(request: Request) -> Any:
    lods = rx.error_lods(
        request.cross, request.model.replace(error_rate=_NO_ERRORS), **request.run
    ).to_numpy()
    return request.by_chromosome(np.where(np.isnan(lods), _NO_CALL, np.maximum(lods, _LOWEST_LOD)))


@for_r
def estimate_map(request: Request) -> Any:
    return as_map(rx.estimate_map(request.cross, request.model, **request.run))


def as_map(estimate: rx.MapEstimate, start_of: Callable[[str], float] = lambda _: 0.0) -> dict[str, Any]:
    return {
        name: {"cm": start_of(name) + untied(positions_of(estimate.cross, name)), "loglik": loglik}
        for name, loglik in estimate.chromosomes["loglik"].items()
    }


@for_r
def compare(request: Request) -> Any:
    order = request.cross.markers.index[np.atleast_1d(request.options["order"]) - 1]
    table = rx.compare_orders(request.cross, [order], request.model, **request.run)
    return {name: table[name].to_numpy() for name in ("lod", "length_cm")}


@for_r
def loglik(request: Request) -> Any:
    return rx.loglik(request.cross, request.model, **request.run).to_numpy()


@for_r
def sd(request: Request) -> Any:
    given = request.fields["options"] or {}
    vectors = {
        name: _labelled(value)
        for name, value in given.items()
        if name not in ("m", "p") and value is not None
    }
    probabilities = rx.sd.probabilities(**{**request.options, **vectors})
    return named(probabilities, probabilities.index)


def untied(cm: np.ndarray) -> np.ndarray:
    return np.concatenate([[0.0], np.cumsum(np.maximum(np.diff(cm), _LEAST_GAP_CM))])


def _labelled(vector: Any) -> Any:
    return pd.Series(np.asarray(vector), vector.names) if vector.names else np.asarray(vector)


def _coded(request: Request, calls: np.ndarray) -> Any:
    return {name: to_codes(part, request.coding) for name, part in request.by_chromosome(calls).items()}


def _lacks_heterozygotes(request: Request) -> bool:
    """Whether the cross has no code for those that the model has."""
    return request.coding.has_two_genotypes and not scheme_of(request.model).has_two_genotypes


def _without_heterozygotes(request: Request, calls: np.ndarray) -> np.ndarray:
    """For two codes under a finite generation: fix each line's heterozygous stretches by a coin."""
    if not _lacks_heterozygotes(request):
        return calls
    rng = np.random.default_rng(request.options.get("seed", 0))
    fixed = calls.copy()
    for part in request.by_chromosome(fixed).values():
        coins = rng.choice(np.array([A, B], np.uint8), (len(part), 1, *part.shape[2:]))
        np.copyto(part, coins, where=part == H)
    return fixed
