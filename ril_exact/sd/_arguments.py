"""From the user's arguments to checked meioses."""

from collections.abc import Mapping, Set, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._support.checks import number, stahl_parameters
from .._support.messages import counted, listed
from ..errors import InputError
from . import _stahl
from ._any_crossovers import AnyCrossovers
from ._glauber import Meioses
from ._no_interference import NoInterference
from ._subsets import labels

MAX_LOCI = 22
MAX_LOCI_SEX_SPECIFIC = 20
MAX_LOCI_GAMETES = 14
MAX_CM = 1e6
SUM_TOLERANCE = 1e-6
SYMMETRY_TOLERANCE = 1e-9


@dataclass(frozen=True)
class _Map:
    """One sex's intervals: recombination fractions if `is_rf`, else lengths in Morgans."""

    name: str
    intervals: np.ndarray
    is_rf: bool

    @property
    def loci(self) -> int:
        return len(self.intervals) + 1

    def haldane_rf(self) -> np.ndarray:
        return self.intervals if self.is_rf else -np.expm1(-2 * self.intervals) / 2

    def stahl_gametes(self, m: int, p: float) -> np.ndarray:
        _check_loci(self.name, self.loci, MAX_LOCI_GAMETES, " under the Stahl model")
        morgans = _stahl.morgans_from_rf(self.intervals, m, p) if self.is_rf else self.intervals
        return _stahl.gametes_starting_with_a(morgans, m, p)


def parse_meioses(
    cm: Any, rf: Any, male_cm: Any, male_rf: Any, m: Any, p: Any, gametes: Any, male_gametes: Any
) -> Meioses:
    m, p = stahl_parameters(m, p)
    female_name = _only_one(cm=cm, rf=rf, gametes=gametes)
    male_name = _only_one(male_cm=male_cm, male_rf=male_rf, male_gametes=male_gametes)
    if female_name is None:
        role = f" With {male_name}, that is the female meiosis." if male_name else ""
        raise InputError(f"Give one of cm (positions), rf (recombination fractions) or gametes.{role}")
    if male_name and (gametes is None) != (male_gametes is None):
        raise InputError(
            f"{female_name} cannot be combined with {male_name}. Give both sexes as maps or both as "
            "gametes; sd.stahl_gametes turns a map into gametes."
        )
    if gametes is not None:
        if m or p:
            raise InputError("gametes already describes the crossover model. Leave out m and p.")
        return _from_gametes(gametes, male_gametes)
    female = _parse_map(female_name, rf if cm is None else cm)
    male = _parse_map(male_name, male_rf if male_cm is None else male_cm) if male_name else female
    return _from_maps(female, male, m, p)


def parse_stahl_gametes(cm: Any, m: Any, p: Any) -> np.ndarray:
    return _parse_map("cm", cm).stahl_gametes(*stahl_parameters(m, p))


def _from_maps(female: _Map, male: _Map, m: int, p: float) -> Meioses:
    _check_same_loci(female.name, female.loci, male.name, male.loci)
    if m > 0 and p < 1:
        gametes = female.stahl_gametes(m, p)
        return AnyCrossovers(gametes, gametes if male is female else male.stahl_gametes(m, p))
    meioses = NoInterference(female.haldane_rf(), male.haldane_rf())
    if not np.array_equal(meioses.female_rf, meioses.male_rf):
        _check_loci(male.name, male.loci, MAX_LOCI_SEX_SPECIFIC, " with sex-specific rates")
    return meioses


def _from_gametes(gametes: Any, male_gametes: Any) -> Meioses:
    female = _parse_gametes("gametes", gametes)
    male = female if male_gametes is None else _parse_gametes("male_gametes", male_gametes)
    _check_same_loci("gametes", len(female).bit_length(), "male_gametes", len(male).bit_length())
    return AnyCrossovers(female, male)


def _parse_map(name: str, values: Any) -> _Map:
    is_rf = name.endswith("rf")
    loci = _length(name, values) + is_rf
    if loci == 0:
        raise InputError(f"{name} is empty. Give the position of at least one locus.")
    _check_loci(name, loci, MAX_LOCI)
    if is_rf:
        return _Map(name, _numbers(name, values, 0, 0.5), is_rf)
    positions = _numbers(name, values, -MAX_CM, MAX_CM)
    steps = np.diff(positions)
    if (steps < 0).any():
        at = int(np.argmax(steps < 0))
        raise InputError(
            f"{name} goes back from {positions[at]} at locus {at + 1} to {positions[at + 1]} at locus "
            f"{at + 2}. Give positions along one chromosome in increasing order, not interval lengths."
        )
    return _Map(name, steps / 100, is_rf)


def _parse_gametes(name: str, values: Any) -> np.ndarray:
    count = _length(name, values)
    loci = count.bit_length() - 1
    if count < 2 or count != 1 << loci:
        raise InputError(
            f"{name} has {counted(count, 'value')}. Give one for each of the 2^L gametes of L loci, "
            "with 0 for the impossible ones."
        )
    _check_loci(name, loci, MAX_LOCI_GAMETES, " from a gamete distribution")
    words = labels(loci, "AB")
    if isinstance(values, pd.Series) and not pd.api.types.is_integer_dtype(values.index):
        if missing := sorted(set(words) - set(values.index)):
            raise InputError(
                f"The index of {name} lacks {listed(missing)}. Label each gamete once, from {words[0]} "
                f"to {words[-1]}, or give a plain array in that order."
            )
        values = values.loc[words]
    gametes = _numbers(name, values, 0, 1, words)
    if abs(gametes.sum() - 1) > SUM_TOLERANCE:
        raise InputError(f"{name} sums to {gametes.sum():.9g}, not 1. Divide it by its sum.")
    swapped = gametes[::-1]
    uneven = np.abs(gametes - swapped) > SYMMETRY_TOLERANCE * np.maximum(gametes, swapped)
    if uneven.any():
        at = int(np.argmax(uneven))
        raise InputError(
            f"{name} is not symmetric in A and B: {words[at]} has {gametes[at]} but {words[-1 - at]} has "
            f"{swapped[at]}. Segregation distortion is not modelled; if the difference is sampling noise, "
            "give both gametes of each such pair their mean."
        )
    return (gametes + swapped)[: count // 2]


def _only_one(**arguments: Any) -> str | None:
    given = [name for name, value in arguments.items() if value is not None]
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} describe the same meiosis. Give only one of them.")
    return given[0] if given else None


def _length(name: str, values: Any) -> int:
    is_ordered = isinstance(values, Sized) and not isinstance(values, str | bytes | Mapping | Set)
    if not is_ordered or getattr(values, "ndim", 1) != 1:
        raise InputError(
            f"{name} must be a flat list, array or Series of numbers; this {type(values).__name__} is not."
        )
    return len(values)


def _numbers(name: str, values: Any, low: float, high: float, keys: list[str] | None = None) -> np.ndarray:
    items = values.tolist() if hasattr(values, "tolist") else values
    return np.array([number(f"{name}[{keys[i] if keys else i}]", x, low, high) for i, x in enumerate(items)])


def _check_loci(name: str, loci: int, most: int, case: str = "") -> None:
    if loci > most:
        raise InputError(
            f"{name} describes {loci:,} loci, but all 2^L genotypes can be listed for at most {most}{case}. "
            "Use fewer loci, or the whole-chromosome functions ril_exact.loglik, "
            "ril_exact.genotype_probabilities and ril_exact.impute."
        )


def _check_same_loci(female_name: str, female_loci: int, male_name: str, male_loci: int) -> None:
    if female_loci != male_loci:
        raise InputError(
            f"{female_name} and {male_name} describe different numbers of loci, {female_loci} and "
            f"{male_loci}. Give both sexes the same loci."
        )
