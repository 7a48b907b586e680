"""What is assumed about the lines, their meioses and the genotyping."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import KW_ONLY, asdict, dataclass, replace
from typing import Any, ClassVar

from ._genetics.notation import MAX_GENERATION, steps_of
from ._genetics.scheme import F2, Scheme, scheme_named
from ._support.checks import number, one_of, stahl_parameters, whole_number
from ._support.names import ACCURACIES, DESIGNS, MAP_FUNCTIONS
from .errors import InputError

DEFAULT_ERROR_RATE = 1e-4
# With what their absence from JSON means.
OPTIONAL_FIELDS = {"design": None, "map_function": "haldane", "recurrent": None}
_LEAST_ERROR_RATE = 1e-50  # R/qtl's floor; far smaller ones would underflow


@dataclass(frozen=True)
class Model:
    """A model of lines from two inbred parents.

    Parameters
    ----------
    generation
        t for F_t lines, from 2, or `math.inf` for fully inbred ones. None takes it from the
        data's heterozygosity.
    m, p
        Stahl interference: its strength (0 for none), and the share of crossovers that escape it.
    error_rate
        Probability that a call is wrong, as in R/qtl. None means 0.0001, except in functions that
        say they estimate it.
    sex_ratio
        Female map length over male map length. Positions are on the mean of the two.
    accuracy
        "standard" or "high": how closely the exact model is evaluated.
    markov
        Use the adjacent-pair Markov model, which has no interference and ignores `m`, `p` and `accuracy`.
    het_miscall_rate
        Probability that a heterozygote is called as either homozygote, in place of any other error.
    hets_blanked
        Heterozygous calls were set to missing, so a gap hints at a heterozygote.
    missing_rate
        With `hets_blanked`, the probability that any other call is missing. None takes it from the data.
    design
        The crossing scheme as breeders write it, such as "F5", "BC1F5", "BC2S3", "BC2F1", "BC2DH" or "IM4F8";
        or "ril" for selfed lines, "f2", "dh" or "bc". It sets the generation, to `math.inf` if it does not
        end in selfing, but "ril" and "BC1RIL" leave that open. None means selfing if a generation is given,
        and otherwise takes the scheme that the file declares or the calls show.
    map_function
        With `markov`, what turns each gap into a recombination fraction, as in R/qtl: "haldane", "kosambi",
        "c-f" or "morgan".
    recurrent
        The parent that the lines were backcrossed to: "A", "B" or its name. None takes it from the data.
    """

    generation: float | None = None
    m: int = 4
    p: float = 0.1
    error_rate: float | None = None
    _: KW_ONLY
    sex_ratio: float = 1.0
    accuracy: str = "standard"
    markov: bool = False
    het_miscall_rate: float = 0.0
    hets_blanked: bool = False
    missing_rate: float | None = None
    design: str | None = None
    map_function: str = "haldane"
    recurrent: str | None = None
    # That of design "bc" where it was read from the calls. Such a model, once saved, serves either parent.
    _recurrent: ClassVar[str] = "A"

    def __post_init__(self) -> None:
        m, p = stahl_parameters(self.m, self.p)
        design, generation = _spelled_out(self.design, _checked_generation(self.generation))
        checked = {
            "design": design,
            "generation": generation,
            "recurrent": _checked_recurrent(self.recurrent, design, generation),
            "map_function": one_of("map_function", self.map_function, MAP_FUNCTIONS),
            "m": m,
            "p": p,
            "error_rate": _checked_error_rate(self.error_rate),
            "sex_ratio": number("sex_ratio", self.sex_ratio, 0.05, 20),
            "accuracy": one_of("accuracy", self.accuracy, ACCURACIES),
            "markov": _checked_flag("markov", self.markov),
            "het_miscall_rate": number("het_miscall_rate", self.het_miscall_rate, 0, 1),
            "hets_blanked": _checked_flag("hets_blanked", self.hets_blanked),
            "missing_rate": None
            if self.missing_rate is None
            else number("missing_rate", self.missing_rate, 1e-9, 0.999),
        }
        if self.missing_rate is not None and not self.hets_blanked:
            raise InputError("missing_rate only applies with hets_blanked; leave it out, or set that too.")
        if self.markov and self.sex_ratio != 1:
            raise InputError("The Markov model has one map for both sexes; leave out sex_ratio or markov.")
        if self.map_function != "haldane" and not self.markov:
            raise InputError(
                "m and p imply the exact model's map function; leave out map_function, or set markov."
            )
        scheme = scheme_named(design)
        if not scheme.has_generation and (self.sex_ratio != 1 or self.het_miscall_rate or self.hets_blanked):
            raise InputError(
                "sex_ratio, het_miscall_rate and hets_blanked are for selfed lines; leave them out for "
                f"{scheme.name} lines."
            )
        if not scheme.is_selfed and self.sex_ratio != 1:
            raise InputError(f"sex_ratio is for lines made by selfing alone; leave it out for {scheme.name}.")
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def replace(self, **changes: Any) -> Model:
        """A model with the given parameters in place of this one's.

        A new generation alone changes that in a design such as "BC1F5". Such a design alone brings its own.
        """
        scheme = scheme_of(self)
        if "design" in changes:
            new = scheme_named(_spelled_out(changes["design"], None)[0])
            is_own = _is_written_out(self.design) or _is_written_out(changes["design"])
            changes = {"generation": None if is_own else self.generation, **changes}
            changes.setdefault("recurrent", self.recurrent if new.favours_a_parent else None)
        elif "generation" in changes and scheme.has_generation and not scheme.is_selfed:
            changes["design"] = scheme.fixed.design
        object.__setattr__(model := replace(self, **changes), "_recurrent", self._recurrent)
        return model


def with_recurrent(model: Model, parent: str) -> Model:
    is_shown = model.recurrent or (model.design != "bc" and scheme_of(model).favours_a_parent)
    object.__setattr__(model := copy(model), "recurrent" if is_shown else "_recurrent", parent)
    return model


def with_scheme(model: Model, scheme: Scheme) -> Model:
    """Without any option that the scheme has no use for."""
    changes: dict[str, Any] = {"design": scheme.design, "generation": scheme.generation}
    if not scheme.has_generation:
        changes |= {"het_miscall_rate": 0, "hets_blanked": False, "missing_rate": None}
    sex_ratio = model.sex_ratio if scheme.is_selfed else 1
    return replace(model, **changes, recurrent=scheme.recurrent, sex_ratio=sex_ratio)


def is_stated(model: Model) -> bool:
    """Whether it says how the lines were made."""
    return (model.design or model.generation) is not None


def scheme_of(model: Model) -> Scheme:
    """A recurrent parent that is still known only by name stands as A."""
    parent = model.recurrent or model._recurrent  # noqa: SLF001
    return scheme_named(model.design, model.generation, "B" if parent == "B" else "A")


def needs_scheme_notation(model: Model) -> bool:
    """Whether a file that holds it needs a version that has more than the four plain designs."""
    return _is_written_out(model.design) or model.recurrent is not None


def checked_model(model: Any) -> Model:
    if model is not None and not isinstance(model, Model):
        raise InputError(f"model must be a Model, such as Model(generation=6), not {model!r}.")
    return model or Model()


def model_fields(model: Model) -> dict[str, Any]:
    """JSON has no infinity, so a fully inbred generation is the text "inf"."""
    given = {
        name: value for name, value in asdict(model).items() if (name, value) not in OPTIONAL_FIELDS.items()
    }
    return given | ({"generation": "inf"} if model.generation == math.inf else {})


def as_markov(model: Model) -> Model:
    return model.replace(markov=True, sex_ratio=1)


def without_genotyping(model: Model) -> Model:
    """For calls that were imputed, whose heterozygotes are neither blanked nor miscalled."""
    return model.replace(het_miscall_rate=0, hets_blanked=False, missing_rate=None)


def error_rate_of(model: Model) -> float:
    """R/qtl's default if the model names none."""
    return DEFAULT_ERROR_RATE if model.error_rate is None else model.error_rate


def _is_written_out(design: Any) -> bool:
    return design not in (None, *DESIGNS)


def _spelled_out(design: Any, generation: float | None) -> tuple[str | None, float | None]:
    """The one spelling of a design, and its generation."""
    if design is None:
        return None, generation
    is_open = steps_of(design).selfings == math.inf
    scheme = scheme_named(design, generation)
    if not is_open and generation not in (None, scheme.generation):
        raise InputError(
            f'Design "{design}" has no generation {generation:g}. Leave one out, or give design "ril".'
        )
    is_f2 = not is_open and scheme == F2
    return "f2" if is_f2 else scheme.design, generation if is_open else scheme.generation


def _checked_recurrent(given: Any, design: str | None, generation: float | None) -> str | None:
    if given is None:
        return None
    if not isinstance(given, str) or not given.strip():
        raise InputError(f'recurrent must be "A", "B" or the name of a parent, not {given!r}.')
    if (design or generation) and not (scheme := scheme_named(design, generation)).favours_a_parent:
        raise InputError(
            f"{scheme.name[0].upper()}{scheme.name[1:]} lines have no recurrent parent. Leave out recurrent "
            "(--recurrent), or give a design with backcrosses, such as BC1F5."
        )
    return given.upper() if given in ("a", "b") else given.strip()


def _checked_flag(name: str, given: Any) -> bool:
    if given not in (True, False):
        raise InputError(f"{name} must be True or False, not {given!r}.")
    return bool(given)


def _checked_generation(given: Any) -> float | None:
    if given is None:
        return None
    if isinstance(given, float | str) and given in (math.inf, "inf"):
        return math.inf
    try:
        return whole_number("generation", given, 2, MAX_GENERATION)
    except InputError as error:
        raise InputError(f"{error} Use 2 for F2, and inf for fully inbred lines.") from None


def _checked_error_rate(given: Any) -> float | None:
    if given is None:
        return None
    rate = number("error_rate", given, 0, 0.5)
    if rate == 0.5:
        raise InputError("error_rate must be below 0.5, where calls tell nothing; 0.01 means 1%.")
    return max(rate, _LEAST_ERROR_RATE) if rate else 0.0
