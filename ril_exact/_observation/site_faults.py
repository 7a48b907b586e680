"""The explanations of a site's evidence, and how well each fits the genotypes that other sites imply."""

from functools import cache
from itertools import product
from math import log
from typing import Any, NamedTuple

import numpy as np

from .._genetics.scheme import AB, Scheme
from .._hmm.markov.passes import spans
from .._hmm.simd import (
    LANES,
    aligned,
    entry,
    exponent,
    load,
    mantissa,
    padded,
    product as lane_product,
    splat,
    store,
    total,
)
from .._support.compile import Kernel
from .signals import PURE, SHARES, Signals, rung

SOUND, NOISY, PARALOGUE, FALSE, UNLINKED, MISPLACED = range(6)
REASONS = ("", "noisy", "paralogue", "not segregating", "unlinked", "misplaced")

# Starting probabilities, which the data then replace.
_KINDS = {SOUND: 0.9, NOISY: 0.01, PARALOGUE: 0.02, FALSE: 0.04, UNLINKED: 0.03}
_SWAPPED = 0.01
STRAY_HETEROZYGOTES = 1 / 3
_ERROR_RATES = {1e-4: 0.3, 0.002: 0.3, 0.007: 0.22, 0.02: 0.12, 0.06: 0.06}
_BALANCES = {0.5: 0.6, 0.35: 0.14, 0.65: 0.14, 0.2: 0.04, 0.8: 0.04, 0.03: 0.02, 0.97: 0.02}
_NOISY_RATES, _FAULTY_RATES = (0.15, 0.28), (0.003, 0.05)
# What AA, AB and BB show beside a second copy that is fixed for allele B.
_PARALOGUES = ((0.2, 0.65, 1), (0.35, 0.65, 1), (0.5, 0.8, 1), (0.65, 0.8, 1), (0.8, 0.9, 1))
_OWN_FREQUENCIES_COST = 2.0  # nats, for fitting them
_RUNGS = len(SHARES)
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
    scheme: Scheme

    @property
    def weights(self) -> np.ndarray:
        """Explanations x genotypes x rungs: what each genotype shows."""
        noise = self.noise[:, None, None]
        return (1 - noise) * np.eye(len(SHARES))[self.rungs] + noise * self.stray

    def plain_weights(self, error_rate: float, swapped: np.ndarray) -> np.ndarray:
        """Sites x genotypes x rungs, for sound sites without bias."""
        noise = noise_for(error_rate, self.stray)
        weights = (1 - noise) * np.eye(len(SHARES))[PURE] + noise * self.stray
        return np.where(swapped[:, None, None], weights[self.scheme.other_phase], weights)

    def turned(self, weights: np.ndarray) -> np.ndarray:
        """What sites show once their evidence has been put in the other phase."""
        mirrored = [rung(share) for share in self.scheme.extremes.sum() / 2 - SHARES]
        return weights @ np.eye(len(SHARES), dtype=weights.dtype)[mirrored]

    def kinds_alike(self, prior: np.ndarray) -> np.ndarray:
        return prior / np.maximum(np.bincount(self.kind, prior), 1e-300)[self.kind]

    def either_way(self, prior: np.ndarray) -> np.ndarray:
        """With no preference for either phase."""
        evened = prior.copy()
        straight = (self.kind < FALSE) & ~self.swapped
        evened[straight] = evened[self.swapped] = (prior[straight] + prior[self.swapped]) / 2
        return evened

    @property
    def balance(self) -> np.ndarray:
        return SHARES[self.rungs[:, 1]]


@cache
def explanations(scheme: Scheme, stray_heterozygotes: float = STRAY_HETEROZYGOTES) -> Explanations:
    """For that share of heterozygotes among stray samples, if the scheme leaves it open."""
    with_heterozygotes = bool(scheme.shares[AB])
    rows: list[tuple[int, tuple[float, ...], float, float]] = []
    balances = _BALANCES if with_heterozygotes else {0.5: 1.0}
    if scheme.has_two_genotypes:  # where AB looks just like a homozygote, nothing would be left to segregate
        balances = {balance: chance for balance, chance in balances.items() if 0.1 < balance < 0.9}
    for (balance, one), (rate, other) in product(balances.items(), _ERROR_RATES.items()):
        rows.append((SOUND, (0, balance, 1), rate, one * other))
    rows += [(NOISY, (0, 0.5, 1), rate, 1.0) for rate in _NOISY_RATES]
    for shares, rate in product(_PARALOGUES if with_heterozygotes else (), _FAULTY_RATES):
        rows += [(PARALOGUE, shown, rate, 1.0) for shown in (shares, tuple(1 - np.array(shares[::-1])))]
    linked = len(rows)
    rows += [
        (kind, tuple(np.take(shares, scheme.other_phase)), rate, chance * _SWAPPED)
        for kind, shares, rate, chance in rows
    ]
    for share, rate in product(SHARES if with_heterozygotes else (0, 1), _FAULTY_RATES):
        rows.append((FALSE, (share,) * 3, rate, 10.0 if share in (0, 1) else 1.0))
    rows.append((UNLINKED, (0, 0, 0), 0.0, 1.0))
    kind, rates, chances = (np.array([row[field] for row in rows]) for field in (0, 2, 3))
    stray = scheme.strays(stray_heterozygotes) @ np.eye(len(SHARES))[PURE]
    prior = chances * np.array([_KINDS[own] for own in kind]) / np.bincount(kind, chances)[kind]
    return Explanations(
        kind,
        (np.arange(len(rows)) >= linked) & (kind < FALSE),
        np.array([[rung(share) for share in row[1]] for row in rows]),
        rates,
        noise_for(rates, stray),
        stray,
        prior / prior.sum(),
        scheme,
    )


def noise_for(error_rate: Any, stray: np.ndarray) -> Any:
    """The share of samples that must show `stray`, since some of them show the right genotype by chance."""
    return error_rate / (1 - max(stray[0], stray[-1]))


def is_mute(weights: np.ndarray) -> np.ndarray:
    """The sites that show the same whatever the genotype at their place."""
    return (weights[:, 1:] == weights[:, :1]).all(axis=(1, 2))


def own_frequencies(signals: Signals, stray: np.ndarray, rounds: int = 12) -> tuple[np.ndarray, np.ndarray]:
    """Sites x rungs: what each site shows whatever the line. Also the log-likelihood of that."""
    start = padded(0.9 * stray + 0.1 / len(SHARES), 2 * LANES)
    table, out = padded(signals.table, 2 * LANES), np.empty((len(signals.codes), len(SHARES) + 1))
    for span in spans(*signals.codes.shape):
        codes, counts, _ = signals.at(span).tallied()
        fitted = np.empty((len(codes), 2 * LANES))
        _fit_frequencies(codes, counts, table, start, rounds, fitted)
        out[span] = fitted[:, : out.shape[1]]
    return out[:, :-1].astype(np.float32), out[:, -1] - _OWN_FREQUENCIES_COST


@Kernel
def _fit_frequencies(
    codes: np.ndarray, counts: np.ndarray, table: np.ndarray, start: np.ndarray, rounds: int, out: np.ndarray
) -> None:
    """By EM, with a lane of two vectors for each rung. The lane after the last gets the log-likelihood."""
    for site in range(len(codes)):
        low, high, loglik, used = load(start, 0), load(start, 1), 0.0, 0
        while used < codes.shape[1] and counts[site, used]:
            used += 1
        for done in range(rounds + 1):
            of_low, of_high = load(start, 0) * 0.5, load(start, 1) * 0.5
            for slot in range(site * codes.shape[1], site * codes.shape[1] + used):
                code = entry(codes, slot)
                if code:
                    in_low, in_high = low * load(table, 2 * code), high * load(table, 2 * code + 1)
                    chance = total(in_low + in_high)
                    weight = entry(counts, slot) / chance
                    of_low, of_high = of_low + in_low * weight, of_high + in_high * weight
                    if done == rounds:
                        loglik += entry(counts, slot) * log(chance)
            if done < rounds:
                scale = 1 / total(of_low + of_high)
                low, high = of_low * scale, of_high * scale
        store(out, 2 * site, low)
        store(out, 2 * site + 1, high)
        out[site, _RUNGS] = loglik


def site_logliks(
    signals: Signals, genotypes: np.ndarray, alone: np.ndarray, known: Explanations
) -> np.ndarray:
    """Sites x explanations, from sites x 3 x lines of `genotypes` that have not seen each site."""
    out, powers = np.empty((2, len(genotypes), len(known.kind)))
    _score(
        np.ascontiguousarray(signals.codes, np.uint32),
        signals.table,
        known.stray,
        np.ascontiguousarray(genotypes),
        known.rungs,
        known.noise,
        out,
        powers,
        np.empty(genotypes.shape[2] + 1, np.uint32),
        aligned((genotypes.shape[2] // LANES, 3 * _RUNGS + 1, LANES)),
    )
    np.log(out, out=out)
    out += np.multiply(powers, log(2.0), out=powers)
    out[:, -1] = alone
    return out


@Kernel
def _score(
    codes: np.ndarray,
    table: np.ndarray,
    stray: np.ndarray,
    genotypes: np.ndarray,
    rungs: np.ndarray,
    noise: np.ndarray,
    out: np.ndarray,
    out_powers: np.ndarray,
    typed: np.ndarray,
    work: np.ndarray,
) -> None:
    """Each likelihood is `out` times 2 to the `out_powers`. Only typed lines get a lane in `work`."""
    height = 3 * _RUNGS + 1
    for site in range(len(out)):
        count = np.uintp(0)
        for line in range(codes.shape[1]):
            typed[count] = line
            count += np.uintp(codes[site, line] > 0)
        blocks = (np.intp(count) + LANES - 1) // LANES
        for block in range(blocks):
            for lane in range(LANES):
                is_typed = block * LANES + lane < np.intp(count)
                own = typed[block * LANES + lane] if is_typed else typed[0]
                code = codes[site, own]
                for step in range(_RUNGS):
                    work[block, step, lane] = table[code, step] if is_typed else 1.0
                for genotype in range(3):
                    work[block, _RUNGS + genotype, lane] = (
                        genotypes[site, genotype, own] if is_typed else 1 / 3
                    )
            at, strays = block * height, splat(0.0)
            on_aa = load(work, at + _RUNGS)
            on_ab = load(work, at + _RUNGS + 1)
            on_bb = load(work, at + _RUNGS + 2)
            for step in range(_RUNGS):
                shown = load(work, at + step)
                strays += shown * entry(stray, step)
                store(work, at + step, shown * on_aa)
                store(work, at + _RUNGS + step, shown * on_ab)
                store(work, at + 2 * _RUNGS + step, shown * on_bb)
            store(work, at + 3 * _RUNGS, strays)
        for which in range(len(rungs)):
            aa, ab, bb = rungs[which, 0], _RUNGS + rungs[which, 1], 2 * _RUNGS + rungs[which, 2]
            share, value, powers = entry(noise, which), splat(1.0), splat(0.0)
            for block in range(blocks):
                at = block * height
                linked = load(work, at + aa) + load(work, at + ab) + load(work, at + bb)
                value *= linked * (1 - share) + load(work, at + 3 * _RUNGS) * share
                if block % _GROUP == _GROUP - 1 or block == blocks - 1:
                    value, powers = mantissa(value), powers + exponent(value)
            out[site, which], out_powers[site, which] = lane_product(value), total(powers)
