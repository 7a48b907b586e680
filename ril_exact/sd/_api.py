"""The public functions: arguments in, labelled Series out."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ._arguments import parse_meioses, parse_stahl_gametes
from ._glauber import all_moments, all_probabilities
from ._subsets import labels


def probabilities(
    cm: ArrayLike | None = None,
    *,
    rf: ArrayLike | None = None,
    male_cm: ArrayLike | None = None,
    male_rf: ArrayLike | None = None,
    m: int = 0,
    p: float = 0.0,
    gametes: ArrayLike | None = None,
    male_gametes: ArrayLike | None = None,
) -> pd.Series:
    """The probability of each of the 2^L genotypes of a fully inbred line made by selfing.

    Parameters
    ----------
    cm, rf, gametes
        One of: L positions in cM, in order; L - 1 recombination fractions per meiosis, from 0 to 0.5;
        the 2^L gamete probabilities of any crossover model, symmetric in A and B.
    male_cm, male_rf, male_gametes
        The male meiosis, if it differs. The argument above is then the female one.
    m, p
        Stahl interference, for `cm` or `rf`. The default is none.

    Returns
    -------
    pandas.Series
        Indexed by genotype (AAAA, AAAB, ...), the first letter being the first locus.

    Raises
    ------
    InputError
        For unusable arguments, and past 22 loci (20 with sex-specific rates, 14 with interference or
        `gametes`).
    """
    meioses = parse_meioses(cm, rf, male_cm, male_rf, m, p, gametes, male_gametes)
    return _labelled(all_probabilities(meioses), "probability", "genotype", "AB")


def moments(
    cm: ArrayLike | None = None,
    *,
    rf: ArrayLike | None = None,
    male_cm: ArrayLike | None = None,
    male_rf: ArrayLike | None = None,
    m: int = 0,
    p: float = 0.0,
    gametes: ArrayLike | None = None,
    male_gametes: ArrayLike | None = None,
) -> pd.Series:
    """The expected product of spins (+1 for A, -1 for B) over each of the 2^L sets of loci.

    Arguments and limits are those of `probabilities`. The index marks the loci in the product, so
    that "1010" is E[S1 S3]. Odd moments are 0.
    """
    meioses = parse_meioses(cm, rf, male_cm, male_rf, m, p, gametes, male_gametes)
    return _labelled(all_moments(meioses), "moment", "loci", "01")


def stahl_gametes(cm: ArrayLike, *, m: int = 0, p: float = 0.0) -> pd.Series:
    """The probability of each of an F1's 2^L gametes under the Stahl model, for up to 14 loci.

    `m` is the strength of interference and `p` the share of crossovers that escape it. The result
    is indexed by gamete (AAAA, AAAB, ...) and can be passed as `gametes` or `male_gametes`.
    """
    starting_with_a = parse_stahl_gametes(cm, m, p) / 2
    return _labelled(np.concatenate([starting_with_a, starting_with_a[::-1]]), "probability", "gamete", "AB")


def _labelled(values: np.ndarray, name: str, index_name: str, letters: str) -> pd.Series:
    loci = len(values).bit_length() - 1
    return pd.Series(values, index=pd.Index(labels(loci, letters), name=index_name), name=name)
