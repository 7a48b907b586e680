"""Where one parent's allele is commoner than chance allows."""

from functools import partial

import numpy as np
import pandas as pd

from .._genetics.scheme import Scheme
from .._inference.analysis import analysis
from .._inference.chromosome import Chromosome
from .._inference.prepare import Need, Prepared, prepare
from .._inference.selection import is_selected
from .._linkage.two_point import LN10
from .._support.checks import checked_seed
from .._support.messages import listed, tell
from ..calls import GENOTYPES
from ..cross import Cross, base_pairs
from ..model import Model, scheme_of
from ..probabilities import posterior

_EXCHANGES, _RISK = 1000, 0.05
_STEP_CM = 0.1  # closer places are one test


@analysis
def segregation_distortion(
    cross: Cross,
    model: Model | None = None,
    *,
    seed: int | None = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """Each marker's `chr`, `cm`, `bp`, shares `AA`, `AB` and `BB`, `lod`, and whether it is `distorted`.

    The shares are mean posteriors, over the trusted lines. The LOD tests those of the design. A distorted
    marker passes `attrs["threshold"]`, which chance reaches anywhere in 5% of genomes; that comes from
    giving each line's departure a random sign, which `seed` makes repeatable.
    """
    seed = checked_seed(seed)
    return distortion_of(prepare(cross, model, Need.TRUST, jobs, progress).placed(), seed)


def distortion_of(ready: Prepared, seed: int) -> pd.DataFrame:
    cross = ready.cross
    rows = np.arange(len(cross.lines)) if ready.trust is None else ready.trust.sound_rows
    rng, shape = np.random.default_rng(seed), (len(rows), _EXCHANGES)
    # The signs of a donor's few carriers could not add up to what chance gives.
    signs = rng.standard_normal(shape) if scheme_of(ready.model).is_uneven else rng.choice([-1.0, 1.0], shape)
    values, peaks = np.empty((len(cross.markers), 4)), np.zeros(_EXCHANGES)
    for columns, (own, by_chance) in ready.each_chromosome(
        partial(_tested, ready.model, rows, signs), "Distortion"
    ):
        values[columns], peaks = own, np.maximum(peaks, by_chance)
    table = cross.markers[["chr", "cm"]].assign(bp=base_pairs(cross))
    table[[*GENOTYPES, "lod"]] = values
    threshold = float(np.quantile(peaks, 1 - _RISK))
    table["distorted"] = table["lod"] > threshold
    table.attrs.update(model=ready.model, threshold=threshold)
    tops = table[table["distorted"]].sort_values("lod", ascending=False).drop_duplicates("chr")
    if len(tops) and not is_selected(cross):
        places = (
            f"{row.chr} at {row.cm:.0f} cM ({(1 + row.AA - row.BB) / 2:.0%} A)" for row in tops.itertuples()
        )
        tell(
            "distorted",
            f"Segregation is distorted on chromosome {listed(places)}.",
            markers=table.index[table["distorted"]],
        )
    return table


def _tested(
    model: Model, rows: np.ndarray, signs: np.ndarray, chromosome: Chromosome
) -> tuple[np.ndarray, np.ndarray]:
    """Markers x (three shares and a LOD), and the highest LOD under each column of `signs`."""
    genotypes = posterior(model, chromosome.of_lines(rows))
    # A score test: it holds however little is known of each line, since its spins then have either sign.
    scheme = scheme_of(model)
    spins = scheme.sides @ genotypes - scheme.sides @ scheme.shares
    spins /= np.sqrt(2 * LN10 * (spins**2).sum(axis=1, keepdims=True) + 1e-9)
    distinct = np.unique(chromosome.cm // _STEP_CM, return_index=True)[1]
    peaks = ((spins[distinct] @ signs) ** 2).max(axis=0)
    lods = _donor_lods(genotypes, scheme) if scheme.is_uneven else spins.sum(axis=1) ** 2
    return np.column_stack([genotypes.mean(axis=2), lods]), peaks


def _donor_lods(genotypes: np.ndarray, scheme: Scheme) -> np.ndarray:
    """A binomial test on as many lines as the evidence is worth. A rare donor's count is not normal."""
    doses = (1 - scheme.sides) / 2
    expected, found = doses @ scheme.shares, doses @ genotypes
    variance = doses**2 @ scheme.shares - expected**2
    known = np.maximum((1 - (doses**2 @ genotypes - found**2) / variance).sum(axis=1), 1)
    share = np.clip(expected + (found - expected).sum(axis=1) / known, 1e-9, 1 - 1e-9)
    each = share * np.log10(share / expected) + (1 - share) * np.log10((1 - share) / (1 - expected))
    return known * each * expected * (1 - expected) / variance
