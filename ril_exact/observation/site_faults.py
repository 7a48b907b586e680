"""The explanations of a site's evidence, and how well each fits the genotypes that other sites imply."""

from functools import cache
from itertools import product
from math import log
from typing import NamedTuple

import numpy as np

from .._support.compile import Kernel
from ..chain.lanes import LANES, entry, exponent, load, mantissa, splat, total
from ..chain.lanes import product as lane_product
from .signals import PURE, SHARES, Signals, rung

SOUND, NOISY, PARALOGUE, FALSE, UNLINKED, MISPLACED = range(6)
REASONS = ("", "noisy", "paralogue", "not segregating", "unlinked", "misplaced")

# Starting probabilities, which the data then replace.
_KINDS = {SOUND: 0.9, NOISY: 0.01, PARALOGUE: 0.02, FALSE: 0.04, UNLINKED: 0.03}
_SWAPPED = 0.01
_ERROR_RATES = {1e-4: 0.3, 0.002: 0.3, 0.007: 0.22, 0.02: 0.12, 0.06: 0.06}
_BALANCES = {0.5: 0.6, 0.35: 0.14, 0.65: 0.14, 0.2: 0.04, 0.8: 0.04, 0.03: 0.02, 0.97: 0.02}
_NOISY_RATES, _FAULTY_RATES = (0.15, 0.28), (0.003, 0.05)
# What AA, AB and BB show beside a second copy that is fixed for allele B.
_PARALOGUES = ((0.2, 0.65, 1), (0.35, 0.65, 1), (0.5, 0.8, 1), (0.65, 0.8, 1), (0.8, 0.9, 1))
_OWN_FREQUENCIES_COST = 2.0  # nats, for fitting them
_GROUP = 16  # blocks multiplied before rescaling


class Explanations(NamedTuple):
    """Under each, AA, AB and BB show `rungs`, but for a share `noise` of samples that show `stray`.

    The last one, UNLINKED, has every sample follow the site's own frequencies instead.
    """

    kind: np.ndarray
    swapped: np.ndarray
    rungs: np.ndarray
    error_rate: np.ndarray
    noise: np.ndarray
    stray: np.ndarray
    prior: np.ndarray

    @property
    def weights(self) -> np.ndarray:
        """Explanations x genotypes x rungs: what each genotype shows."""
        noise = self.noise[:, None, None]
        return (1 - noise) * np.eye(len(SHARES))[self.rungs] + noise * self.stray

    def plain_weights(self, error_rate: float, swapped: np.ndarray) -> np.ndarray:
        """Sites x genotypes x rungs, for sound sites without bias."""
        noise = error_rate / (1 - self.stray[0])
        weights = (1 - noise) * np.eye(len(SHARES))[PURE] + noise * self.stray
        return np.where(swapped[:, None, None], weights[::-1], weights)

    def kinds_alike(self, prior: np.ndarray) -> np.ndarray:
        return prior / np.maximum(np.bincount(self.kind, prior), 1e-300)[self.kind]

    def either_way(self, prior: np.ndarray) -> np.ndarray:
        """With no preference as to which allele is parent A's."""
        evened = prior.copy()
        straight = (self.kind < FALSE) & ~self.swapped
        evened[straight] = evened[self.swapped] = (prior[straight] + prior[self.swapped]) / 2
        return evened

    @property
    def balance(self) -> np.ndarray:
        return SHARES[self.rungs[:, 1]]


@cache
def explanations(stray_heterozygotes: float) -> Explanations:
    """For that share of heterozygotes among stray samples, which is 0 if the lines have none."""
    with_heterozygotes = stray_heterozygotes > 0
    rows: list[tuple[int, tuple[float, ...], float, float]] = []
    balances = _BALANCES if with_heterozygotes else {0.5: 1.0}
    for (balance, one), (rate, other) in product(balances.items(), _ERROR_RATES.items()):
        rows.append((SOUND, (0, balance, 1), rate, one * other))
    rows += [(NOISY, (0, 0.5, 1), rate, 1.0) for rate in _NOISY_RATES]
    for shares, rate in product(_PARALOGUES if with_heterozygotes else (), _FAULTY_RATES):
        rows += [(PARALOGUE, shown, rate, 1.0) for shown in (shares, tuple(1 - np.array(shares[::-1])))]
    linked = len(rows)
    rows += [(kind, shares[::-1], rate, chance * _SWAPPED) for kind, shares, rate, chance in rows]
    for share, rate in product(SHARES if with_heterozygotes else (0, 1), _FAULTY_RATES):
        rows.append((FALSE, (share,) * 3, rate, 10.0 if share in (0, 1) else 1.0))
    rows.append((UNLINKED, (0, 0, 0), 0.0, 1.0))
    kind, rates, chances = (np.array([row[field] for row in rows]) for field in (0, 2, 3))
    stray = np.zeros(len(SHARES))
    stray[PURE] = (1 - stray_heterozygotes) / 2, stray_heterozygotes, (1 - stray_heterozygotes) / 2
    prior = chances * np.array([_KINDS[own] for own in kind]) / np.bincount(kind, chances)[kind]
    return Explanations(
        kind,
        (np.arange(len(rows)) >= linked) & (kind < FALSE),
        np.array([[rung(share) for share in row[1]] for row in rows]),
        rates,
        rates / (1 - stray[0]),
        stray,
        prior / prior.sum(),
    )


def own_frequencies(signals: Signals, stray: np.ndarray, rounds: int = 12) -> tuple[np.ndarray, np.ndarray]:
    """Sites x rungs: what each site shows whatever the line. Also the log-likelihood of that."""
    from scipy.sparse import csr_array

    sites, lines = np.nonzero(signals.codes)
    cells = csr_array(
        (np.ones(len(sites)), (sites, signals.codes[sites, lines])), (len(signals.codes), len(signals.table))
    )
    owners = np.repeat(np.arange(len(signals.codes)), np.diff(cells.indptr))
    counts, shown = cells.data.copy(), signals.table[cells.indices]
    start = 0.9 * stray + 0.1 / len(SHARES)
    frequencies = np.tile(start, (len(signals.codes), 1))
    for _ in range(rounds):
        cells.data = counts / np.einsum("ij,ij->i", frequencies[owners], shown)
        frequencies = frequencies * (cells @ signals.table) + 0.5 * start
        frequencies /= frequencies.sum(axis=1, keepdims=True)
    chances = np.einsum("ij,ij->i", frequencies[owners], shown)
    return frequencies, np.bincount(
        owners, counts * np.log(chances), len(frequencies)
    ) - _OWN_FREQUENCIES_COST


def site_logliks(
    signals: Signals, genotypes: np.ndarray, alone: np.ndarray, known: Explanations
) -> np.ndarray:
    """Sites x explanations, from sites x 3 x lines of `genotypes` that have not seen each site."""
    out = np.empty((len(genotypes), len(known.kind)))
    work = np.empty((3 * len(SHARES) + 1, genotypes.shape[2]))
    codes = np.ascontiguousarray(signals.codes, np.uint32)
    _score(
        codes,
        signals.table,
        signals.table @ known.stray,
        np.ascontiguousarray(genotypes),
        known.rungs,
        known.noise,
        out,
        work,
    )
    out[:, -1] = alone
    return out


@Kernel
def _score(
    codes: np.ndarray,
    table: np.ndarray,
    strays: np.ndarray,
    genotypes: np.ndarray,
    rungs: np.ndarray,
    noise: np.ndarray,
    out: np.ndarray,
    work: np.ndarray,
) -> None:
    steps, width = table.shape[1], work.shape[1] // LANES
    for site in range(len(out)):
        count = 0
        for line in range(codes.shape[1]):
            code = np.intp(codes[site, line])
            if code > 0:
                for genotype in range(3):
                    for step in range(steps):
                        work[genotype * steps + step, count] = (
                            genotypes[site, genotype, line] * table[code, step]
                        )
                work[3 * steps, count] = strays[code]
                count += 1
        blocks = -(-count // LANES)
        for spare in range(count, blocks * LANES):
            for row in range(3 * steps):
                work[row, spare] = 1 / 3
            work[3 * steps, spare] = 1.0
        for which in range(len(rungs)):
            aa, ab, bb = rungs[which, 0], steps + rungs[which, 1], 2 * steps + rungs[which, 2]
            share, value, powers = entry(noise, which), splat(1.0), splat(0.0)
            for group in range(0, blocks, _GROUP):
                for block in range(group, min(group + _GROUP, blocks)):
                    linked = (
                        load(work, aa * width + block)
                        + load(work, ab * width + block)
                        + load(work, bb * width + block)
                    )
                    value *= linked * (1 - share) + load(work, 3 * steps * width + block) * share
                value, powers = mantissa(value), powers + exponent(value)
            out[site, which] = log(lane_product(value)) + log(2.0) * total(powers)
