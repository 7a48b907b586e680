"""Which scheme an analysis assumes, and how the codes of the calls are read under it."""

from dataclasses import replace

import numpy as np

from .._genetics.scheme import F2, Scheme, scheme_named
from .._support.messages import counted, tell, withheld
from ..calls import ADMITS, GENOTYPES, LETTERS, MISSING, A, H
from ..cross import Cross, is_soft
from ..model import Model, is_stated, scheme_of, with_recurrent
from ..origin import Segregation
from .generation import heterozygosity, likely_scheme, unfixed_share
from .recurrent import check_recurrent, in_phase, parent_in_words, recurrent_parent
from .segregation import backcrosses_in, segregation_of, shows_no_backcross
from .selection import is_selected

_STRAY = 0.02  # of the calls; more of a genotype that the design lacks are no mere errors
_F2_HETEROZYGOSITY, _ENOUGH_CALLS = 0.3, 200
_UNSELFED = 0.7  # of the donor's alleles are in heterozygotes; one selfing leaves a half
_FAR_OFF = 1.7  # the donor's share over that of the design, or the reverse
_OVERRULING = "design (--design) overrides that"


def with_design(cross: Cross, model: Model) -> Model:
    """Where the model is silent: the design that the file declares, or else any backcrosses that show."""
    if is_stated(model):
        return model
    if _declares_design(cross, model):
        is_open = scheme_named(cross.design).is_selfed and cross.generation is None
        return model if is_open else model.replace(design=cross.design, generation=cross.generation)
    found = segregation_of(cross)
    if backcrosses_in(found) or model.recurrent:
        return model.replace(design=_backcross_design(cross, found))
    return model


def _declares_design(cross: Cross, model: Model) -> bool:
    """A recurrent parent in the model overrules a design without one."""
    return cross.design is not None and (scheme_named(cross.design).favours_a_parent or not model.recurrent)


def _backcross_design(cross: Cross, found: Segregation) -> str:
    """Doubling cannot be told from selfing, nor intermating from a long map."""
    # Where a donor is very rare, wrong reads can make up most of its heterozygotes.
    is_unselfed = unfixed_share(cross) > _UNSELFED and not (is_soft(cross) and backcrosses_in(found) > 2)
    return f"BC{max(backcrosses_in(found), 1)}{'F1' if is_unselfed else 'RIL'}"


def under_scheme(cross: Cross, given: Model) -> tuple[Cross, Model]:
    """With the design and any recurrent parent settled, and a note of calls that contradict them."""
    model = with_design(cross, given)
    is_named, is_declared = model.recurrent is not None, _declares_design(cross, model)
    if is_named or scheme_of(model).is_uneven:
        model = with_recurrent(model, recurrent_parent(cross, model))
    else:  # a backcross that is written with A and B is one to A
        model = with_recurrent(model, "A")
    scheme = scheme_of(model)
    # A file that has only A and H passes for a backcross, though R/qtl writes inbred lines so.
    is_overruled = is_stated(given) and scheme_named(cross.design).favours_a_parent
    if scheme.has_two_genotypes and (is_overruled or not scheme.has_generation):
        cross = with_second_code(cross, scheme)
    if scheme.favours_a_parent and not is_named:
        model = with_recurrent(model, recurrent_parent(cross, model.replace(recurrent=None)))
        scheme = scheme_of(model)
    if model.design is not None:
        _tell_design(cross, model, "read" if is_stated(given) else "assumed" if is_declared else "inferred")
    if not scheme.is_selfed or (is_overruled and scheme.has_two_genotypes):
        trust = cross.trust
        if trust is not None and scheme.recurrent:
            trust = replace(trust, model=with_recurrent(trust.model, scheme.recurrent))
        cross = cross.replace(
            design=None if scheme.is_selfed else model.design, model=cross.model, trust=trust
        )
    if model.design and scheme_named(model.design) == F2:
        _check_f2(cross, model)
    if is_named:
        check_recurrent(cross, scheme)
    if scheme.favours_a_parent and (is_stated(given) or is_declared or is_named):
        _check_donor_share(cross, scheme)
    if not scheme.has_generation and not is_soft(cross):
        _check_strays(in_phase(cross, model)[0], scheme)
    return cross, model


def as_analysed(cross: Cross) -> tuple[Cross, Scheme]:
    """For what describes a cross without a model."""
    with withheld():
        cross, model = under_scheme(cross, Model())
    return in_phase(cross, model)[0], scheme_of(model)


def _tell_design(cross: Cross, model: Model, source: str) -> None:
    scheme, is_open = scheme_of(model), model.generation is None
    words = scheme.steps.in_words(parent_in_words(cross, scheme.recurrent), is_open=is_open)
    name = f"{scheme.name.removesuffix('RIL')}-derived" if is_open else scheme.name
    lines = "selfed lines" if is_open and scheme.is_selfed else f"{name} lines"
    if source == "read":
        tell("design-read", f"Design read as {lines}: {words}.")
    elif source == "assumed":
        tell("design-assumed", f"Design taken as {lines}, from the cross: {words}; {_OVERRULING}.")
    else:
        tell(
            "design-inferred",
            f"Design taken as {lines}: {words}. {_evidence(segregation_of(cross))} and that scheme "
            f"{1 - scheme.donor_share:.0%}; {_OVERRULING}.",
        )


def _evidence(found: Segregation) -> str:
    return f"At a typical marker, one parent gives {1 - found.donor_share:.0%}, where selfing gives 50%"


def check_skew(cross: Cross, source: object) -> None:
    """For lines that are said to have had no backcross."""
    if backcrosses_in(found := segregation_of(cross)):
        likely = likely_scheme(cross, scheme_named(_backcross_design(cross, found)))
        tell(
            "skewed-alleles",
            f"In {source}, one parent gives {1 - found.donor_share:.0%} of the alleles at a typical marker, "
            f"where selfing gives half. If the lines were made after a backcross, give design (--design "
            f"{likely.design}), or their distances will be wrong. Otherwise, segregation is strongly "
            "distorted or the calls are dominant.",
        )


def _check_donor_share(cross: Cross, scheme: Scheme) -> None:
    """For a design that was not taken from that share."""
    found = segregation_of(cross)
    ratio = found.donor_share / scheme.donor_share
    if not backcrosses_in(found):
        if scheme.is_uneven and shows_no_backcross(cross):
            tell(
                "design-doubted",
                f"Many markers have as much of one parent as of the other, where {scheme.name} leaves "
                f"{scheme.donor_share:.0%} of the donor. That suggests no backcross; "
                "check design (--design).",
            )
    elif not is_selected(cross) and not 1 / _FAR_OFF < ratio < _FAR_OFF:
        tell(
            "design-doubted",
            f"{_evidence(found)} and {scheme.name} {1 - scheme.donor_share:.0%}. Unless the lines were "
            f"selected, that suggests BC{backcrosses_in(found)}; check design (--design).",
        )


def with_second_code(cross: Cross, scheme: Scheme) -> Cross:
    """A file of two genotypes may call the second H or B, whichever it is."""
    (first, second), third = A + scheme.extremes, A + scheme.third
    if is_soft(cross) or second in cross.calls or third not in cross.calls:
        return cross
    own, other = LETTERS[first], LETTERS[third]
    tell(
        "codes-read", f"The calls are only {own} and {other}, so {other} is read as {GENOTYPES[second - A]}."
    )
    admits = ADMITS[:, [first - A, third - A]]
    return cross.replace(
        calls=np.select([admits.all(axis=1), admits[:, 0]], [MISSING, first], second).astype(np.uint8)[
            cross.calls
        ]
    )


def _check_strays(cross: Cross, scheme: Scheme) -> None:
    if not (strays := np.count_nonzero(cross.calls == A + scheme.third)):
        return
    fact = "heterozygotes" if A + scheme.third == H else "second homozygote"
    message = f"{scheme.name[0].upper()}{scheme.name[1:]} lines have no {fact}, so the likelihood leaves out "
    message += f"{counted(int(strays), 'call')}."
    if (share := strays / np.count_nonzero(cross.calls)) > _STRAY:
        selfed = f"BC{scheme.steps.backcrosses}RIL" if scheme.is_uneven else "ril"
        remedy = f"if the lines were selfed, give design (--design {selfed})"
        tell("many-stray-calls", f"{message} They are {share:.0%} of all; {remedy}.")
    else:
        tell("stray-calls", message)


def _check_f2(cross: Cross, model: Model) -> None:
    if model.het_miscall_rate or model.hets_blanked or np.count_nonzero(cross.calls) < _ENOUGH_CALLS:
        return
    if (share := heterozygosity(cross)) < _F2_HETEROZYGOSITY:
        tell(
            "too-few-heterozygotes",
            f"{share:.0%} of the calls are heterozygous, where an F2 has 50%. If the lines were "
            "selfed further, give their generation (--generation).",
        )
