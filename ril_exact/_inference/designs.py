"""Which scheme an analysis assumes, and how the codes of the calls are read under it."""

from dataclasses import replace

import numpy as np

from .._genetics.scheme import F2, Scheme, scheme_named
from .._support.messages import counted, tell, withheld
from ..calls import ADMITS, GENOTYPES, LETTERS, MISSING, A, B, H, count_calls
from ..cross import Cross, is_soft, with_likeliest_calls, with_parents_swapped
from ..model import Model, is_stated, scheme_of, with_recurrent
from .generation import heterozygosity

_STRAY = 0.02  # of the calls; more of a genotype that the design lacks are no mere errors
_F2_HETEROZYGOSITY, _ENOUGH_CALLS = 0.3, 200
# Log odds that a homozygous call is the recurrent parent's. A read or two may be a heterozygote's.
_ODDS_OF_A_CALL, _ODDS_OF_A_READ = 4.6, 1.1
_RAREST_CODING = 1e-4


def with_declared_design(cross: Cross, model: Model) -> Model:
    """Heterozygosity shows how far lines were selfed. Only a file can say that they were not."""
    if is_stated(model) or scheme_named(cross.design).is_selfed:
        return model
    return model.replace(design=cross.design)


def under_scheme(cross: Cross, given: Model) -> tuple[Cross, Model]:
    """With the design and any recurrent parent settled, and a note of calls that contradict them."""
    model = with_recurrent(with_declared_design(cross, given), "A")
    scheme = scheme_of(model)
    if model.design != given.design:
        tell(
            "design-assumed",
            f"Design taken as {scheme.name} lines, from the cross; design (--design) overrides that.",
        )
    if model.design and scheme_named(model.design) == F2:
        _check_f2(cross, model)
    # A file that has only A and H passes for a backcross, though R/qtl writes inbred lines so.
    is_overruled = (
        is_stated(model) and scheme.has_two_genotypes and scheme_named(cross.design).favours_a_parent
    )
    if scheme.is_selfed and not is_overruled:
        return cross, model
    cross = with_second_code(cross, scheme).replace(
        design=None if scheme.is_selfed else model.design, model=cross.model
    )
    if scheme.recurrent:
        odds = _odds_of_b(cross)
        model = with_recurrent(model, "B" if (np.sign(odds).sum(), odds.sum()) > (0, 0) else "A")
        trust = cross.trust and replace(
            cross.trust, model=with_recurrent(cross.trust.model, scheme_of(model).recurrent or "A")
        )
        cross = cross.replace(trust=trust)
    if not scheme.is_selfed and not is_soft(cross):
        _check_strays(in_phase(cross, model)[0], scheme_of(model))
    return cross, model


def in_phase(cross: Cross, model: Model) -> tuple[Cross, np.ndarray]:
    """With A and B exchanged where the homozygote of a backcross is the donor's, and whether that is so.

    Such a file names alleles and not parents. The fewer of its markers are so, the more proof each needs.
    """
    if not (recurrent := scheme_of(model).recurrent):
        return cross, np.zeros(len(cross.markers), bool)
    odds, prior = _odds_of_b(cross) * (1 if recurrent == "A" else -1), 0.0
    for _ in range(20):  # EM
        share = np.clip(np.mean(1 + np.tanh((odds + prior) / 2)) / 2, _RAREST_CODING, 1 - _RAREST_CODING)
        prior = np.log(share / (1 - share))
    turned = odds > -2 * prior
    return with_parents_swapped(cross, turned), turned


def as_analysed(cross: Cross) -> tuple[Cross, Scheme]:
    """For what describes a cross without a model."""
    with withheld():
        cross, model = under_scheme(cross, Model())
    return in_phase(cross, model)[0], scheme_of(model)


def _odds_of_b(cross: Cross) -> np.ndarray:
    counts = count_calls(with_likeliest_calls(cross).calls, by="marker")
    return (counts[:, B] - counts[:, A]) * (_ODDS_OF_A_READ if is_soft(cross) else _ODDS_OF_A_CALL)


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
    message = f"{scheme.name.capitalize()} lines have no {fact}, so the likelihood leaves out "
    message += f"{counted(int(strays), 'call')}."
    if (share := strays / np.count_nonzero(cross.calls)) > _STRAY:
        remedy = "if the lines were selfed, give design (--design ril)"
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
