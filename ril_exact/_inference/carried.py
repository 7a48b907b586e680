"""What an analysis takes up from a cross: the model and the trust that earlier ones left on it."""

from collections.abc import Mapping
from typing import Any

from .._genetics.scheme import scheme_named
from .._support.messages import counted, listed, tell
from ..cross import Cross, audit_of, check_cross
from ..model import Model, checked_model, scheme_of
from ..trust import Trust
from .designs import with_design
from .weighing import at_error_rate

_MEIOSIS, _GENOTYPING = ("m", "p", "sex_ratio"), ("het_miscall_rate", "hets_blanked")


def model_with(cross: Cross, options: Mapping[str, Any]) -> Model:
    """The model of these options, with the cross's own meiosis and genotyping where they are silent."""
    given, carried = Model(**options), cross.model
    if carried is None:
        return given
    names = [*_MEIOSIS, *_GENOTYPING]
    if given.generation and scheme_of(given).has_two_genotypes:
        names = list(_MEIOSIS)
    if given.recurrent or not scheme_of(given).is_selfed:
        names.remove("sex_ratio")
    if options.get("markov"):
        names = [name for name in names if name not in _MEIOSIS]
    usual = Model()
    taken = {name: getattr(carried, name) for name in names if name not in options}
    if taken := {name: value for name, value in taken.items() if value != getattr(usual, name)}:
        tell_carried(listed(f"{name}={value:.3g}" for name, value in taken.items()))
    return Model(**taken, **options)


def taken_up(cross: Any, given: Any, *, fits_model: bool = False) -> tuple[Cross, Model]:
    """The cross with the trust that still holds, and the model with what the cross knows of its lines."""
    check_cross(cross)
    model, carried = model_with(cross, {}) if given is None else checked_model(given), cross.model
    if carried is not None and model.generation is None:
        model = _with_carried_scheme(model, carried, fits_model)
    trust = holding_trust(cross)
    if trust is not None:
        trust = _under(model, trust, cross)
    return cross.replace(trust=trust), model


def _with_carried_scheme(model: Model, carried: Model, fits_model: bool) -> Model:
    """A fit leaves open any generation that the design does not settle by itself."""
    scheme = scheme_of(carried)
    is_other = model.design is not None and scheme.fixed.steps != scheme_of(model).steps
    if is_other or (model.recurrent and not scheme.favours_a_parent):
        return model
    if carried.generation is None or (fits_model and scheme.has_generation and carried.design != "f2"):
        return model if scheme.is_selfed else model.replace(design=scheme.fixed.design)
    model = model.replace(design=model.design or carried.design, generation=carried.generation)
    tell_carried(f"{scheme_of(model).name} lines")
    return model


def holding_trust(cross: Cross) -> Trust | None:
    """Tells of any part that the user's edits have undone."""
    if (found := audit_of(cross)) is None:
        return None
    parts = [
        f"{counted(len(names), noun)} ({listed(names, 3)})"
        for noun, names in (("marker", found.markers), ("line", found.lines))
        if len(names)
    ]
    if parts:
        tell(
            "trust-dropped",
            f"The calls or places of {' and '.join(parts)} have changed, so what was learned of them is "
            "dropped.",
            lines=found.lines,
            markers=found.markers,
        )
    return found.trust


def _under(model: Model, trust: Trust, cross: Cross) -> Trust | None:
    """As far as the model leaves room for it."""
    now, then = (scheme_named(own.design, own.generation) for own in (with_design(cross, model), trust.model))
    if (
        now.fixed != then.fixed
        or (model.generation is not None and now.has_two_genotypes != then.has_two_genotypes)
        or model.hets_blanked != trust.model.hets_blanked
        or model.het_miscall_rate not in (0, trust.model.het_miscall_rate)
    ):
        tell(
            "trust-dropped",
            "The sites and lines were judged under another design or other kinds of error than this model's, "
            "so what was learned of them is dropped.",
        )
        return trust.within(cross.lines[:0], cross.markers[:0])
    learned, rate = trust.learned, model.error_rate
    if rate in (
        None,
        learned.error_rate,
        trust.model.error_rate or None,
        cross.model and cross.model.error_rate,
    ):
        return trust
    assert rate is not None
    if not learned.has_doubts:
        return None
    if not rate:
        tell("trust-not-used", "At error rate 0 every call is believed, also at doubtful sites and lines.")
        return None
    return at_error_rate(trust, rate)


def tell_carried(what: str) -> None:
    tell(
        "model-carried",
        f"Taken from the model that the cross carries: {what}. To start afresh, use forget (--forget).",
    )
