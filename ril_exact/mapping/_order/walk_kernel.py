"""The compiled steps of a search for an order, under the Markov model and in single precision.

A step takes some units off the map and draws their places anew, given the genotypes that the rest imply.
A step that moves none is one of EM for the gaps. Arrays of genotypes are places x genotypes x lines.
"""

from math import exp, log, sqrt
from typing import Any, NamedTuple

import numpy as np

from ..._hmm.simd import (
    LANES,
    entry,
    exponent,
    genotypes_at,
    greater,
    load,
    mantissa,
    product,
    set_entry,
    set_genotypes,
    splat,
    store,
    times,
    total,
)
from ..._inference.smoothing import LEAST_FACTOR, LONGEST_STRIDE, WIDEST_GAP
from ..._support.compile import Kernel, helper

GRID = 512  # row i of a table of transitions is for (i / GRID)**2 Morgans
MOVES, SLOPES, STRIDE, ROW = 0, 9, 18, 3 * LANES  # where things are in such a row, and its length
LEAST_EMISSION, _GROUP = 1e-9, 4  # so many of them can be multiplied without underflow
BEYOND_ENDS = np.array([0.003, 0.01, 0.03, 0.1, 0.3, 1.0])  # Morgans
COARSE_GAP, WITHIN_COARSE = 0.03, np.array([0.08, 0.27, 0.5, 0.73, 0.92])
_LEAST_CHANCE = 1e-15  # of a genotype; smaller numbers would soon be subnormal, and slow
_CLOSED = 1 / 60  # of the finest gap
_HOPELESS = 10.0  # nats below a unit's best place


class Lines(NamedTuple):
    """Each block of lines has one of the `schemes`, whose transitions are in `table`: gaps x schemes x ROW.

    `exposure` is their crossovers per Morgan. No place is tried inside a gap below `finest`.
    """

    emissions: np.ndarray
    start: np.ndarray
    weights: np.ndarray
    schemes: np.ndarray
    table: np.ndarray
    exposure: float
    finest: float


class Steps(NamedTuple):
    """Step i moves `units[bounds[i] : bounds[i + 1]]`, by uniform `numbers` and likelihoods to a `power`.

    A unit looks no further than `patience` hopeless sites in a row. The steps end when one of EM gains
    less than `tolerance`.
    """

    units: np.ndarray
    bounds: np.ndarray
    numbers: np.ndarray
    power: float
    patience: int
    tolerance: float


class State(NamedTuple):
    """Places of `sites`, and for each unit its site or -1, its summed expected `ranks` and best `fits`."""

    sites: np.ndarray
    site_of: np.ndarray
    ranks: np.ndarray
    fits: np.ndarray


class Room(NamedTuple):
    """Scratch, for each site but for `following`, which chains a site's units from its entry in `firsts`."""

    genotypes: np.ndarray
    moves: np.ndarray
    values: np.ndarray
    ranks: np.ndarray
    firsts: np.ndarray
    following: np.ndarray


@Kernel
def take_steps(lines: Lines, steps: Steps, state: State, room: Room, count: int) -> float:
    """From `count` sites. Gives the log-likelihood that the last step saw."""
    loglik = -np.inf
    for step in range(len(steps.bounds) - 1):
        first, last, before = entry(steps.bounds, step), entry(steps.bounds, step + 1), loglik
        count = _lay_out(state, room, count, lines.finest, last > first)
        _chain_units(state.site_of, room, count, steps.units, first, last)
        loglik = _filter(lines, state.sites, room, count)
        if first == last and (loglik < before + steps.tolerance or steps.tolerance == np.inf):
            break
        _smooth(lines, room, count, first == last)
        if first == last:
            _stretch(lines, state.sites, room, count)
        for mover in range(first, last):
            _move(lines.emissions, steps, mover, state, room, count)
    return loglik


@helper
def _lay_out(state: State, room: Room, count: int, finest: float, has_trials: bool) -> int:
    """Keep the sites that have units, and add those to try between and beyond them. Gives their number."""
    sites, site_of, old, sizes, ranks = state.sites, state.site_of, room.values, room.firsts, room.ranks
    for site in range(count):
        set_entry(old, site, entry(sites, site))
        set_entry(sizes, site, 0)
    for unit in range(len(site_of)):
        if entry(site_of, unit) >= 0:
            set_entry(sizes, entry(site_of, unit), entry(sizes, entry(site_of, unit)) + 1)
    ends = len(BEYOND_ENDS) * has_trials
    new, below, spare, last = ends, 0.0, (len(sites) - len(site_of) - 2 * ends) * has_trials, -np.inf
    for site in range(count):
        size, gap = entry(sizes, site), entry(old, site) - last
        if size and gap >= _CLOSED * finest:
            inner = len(WITHIN_COARSE) if gap > COARSE_GAP else int(gap > finest)
            inner *= new > ends and inner <= spare
            for trial in range(inner):
                set_entry(
                    sites, new + trial, last + gap * (entry(WITHIN_COARSE, trial) if inner > 1 else 0.5)
                )
                set_entry(ranks, new + trial, below)
            new, spare, last = new + inner + 1, spare - inner, entry(old, site)
            set_entry(sites, new - 1, last)
            set_entry(ranks, new - 1, below)
        if size:
            set_entry(ranks, new - 1, entry(ranks, new - 1) + size / 2)
            set_entry(sizes, site, new - 1)
            below += size
    for end in range(ends):
        set_entry(sites, ends - 1 - end, entry(sites, ends) - entry(BEYOND_ENDS, end))
        set_entry(sites, new + end, last + entry(BEYOND_ENDS, end))
        set_entry(ranks, end, 0.0)
        set_entry(ranks, new + end, below)
    for unit in range(len(site_of)):
        if entry(site_of, unit) >= 0:
            set_entry(site_of, unit, entry(sizes, entry(site_of, unit)))
    return new + ends


@helper
def _chain_units(site_of: np.ndarray, room: Room, count: int, units: Any, first: int, last: int) -> None:
    """All but those that move."""
    for site in range(count):
        set_entry(room.firsts, site, -1)
    for mover in range(first, last):
        set_entry(room.following, entry(units, mover), -2)
    for unit in range(len(site_of)):
        site = entry(site_of, unit)
        if site < 0 or entry(room.following, unit) == -2:
            set_entry(room.following, unit, -1)
        else:
            set_entry(room.following, unit, entry(room.firsts, site))
            set_entry(room.firsts, site, unit)


@helper
def _weighed(matrices: np.ndarray, at: int, step: int, values: Any) -> Any:
    return (
        values[0] * entry(matrices, at)
        + values[1] * entry(matrices, at + step)
        + values[2] * entry(matrices, at + 2 * step)
    )


@helper
def _carried(matrices: np.ndarray, at: int, across: int, along: int, values: Any) -> tuple[Any, Any, Any]:
    """Forward with steps of 1 and 3, and backward with 3 and 1."""
    return (
        _weighed(matrices, at, along, values),
        _weighed(matrices, at + across, along, values),
        _weighed(matrices, at + 2 * across, along, values),
    )


@helper
def _possible(values: Any) -> tuple[Any, Any, Any]:
    return (
        greater(values[0], _LEAST_CHANCE),
        greater(values[1], _LEAST_CHANCE),
        greater(values[2], _LEAST_CHANCE),
    )


@helper
def _filter(lines: Lines, sites: np.ndarray, room: Room, count: int) -> float:
    """The genotypes given the units so far, and the transitions into each site. Gives the log-likelihood."""
    genotypes, moves, table, one = room.genotypes, room.moves, lines.table, len(lines.schemes)
    width, value, powers = table.shape[1] * ROW // LANES, splat(np.float32(1)), splat(np.float32(0))
    for row in range(3 * one):
        store(genotypes, row, load(lines.start, row))
    for site in range(count):
        here = 3 * one * site
        if site:
            scaled = min(entry(sites, site) - entry(sites, site - 1), WIDEST_GAP) * GRID**2
            cell = int(sqrt(scaled))
            for row in range(width):
                below, above = load(table, cell * width + row), load(table, (cell + 1) * width + row)
                store(
                    moves,
                    site * width + row,
                    below + (above - below) * ((scaled - cell * cell) / (2 * cell + 1)),
                )
            for block in range(one):
                at = site * width * LANES + entry(lines.schemes, block) * ROW + MOVES
                before = genotypes_at(genotypes, here - 3 * one + block, one)
                set_genotypes(genotypes, here + block, one, _carried(moves, at, 1, 3, before))
        unit = entry(room.firsts, site)
        while unit >= 0:
            for block in range(one):
                own = genotypes_at(lines.emissions, 3 * one * unit + block, one)
                aa, ab, bb = times(genotypes_at(genotypes, here + block, one), own)
                chance = aa + ab + bb
                scale = 1.0 / chance
                set_genotypes(genotypes, here + block, one, _possible((aa * scale, ab * scale, bb * scale)))
                chance *= value
                value, powers = mantissa(chance), powers + exponent(chance)
            unit = entry(room.following, unit)
    return _logarithm(value, powers)


@helper
def _logarithm(mantissas: Any, powers: Any) -> float:
    return log(product(mantissas)) + log(2.0) * total(powers)


@helper
def _smooth(lines: Lines, room: Room, count: int, wants_slopes: bool) -> None:
    """The genotypes given all units. `values` gets the slope in the gap before each site."""
    genotypes, moves, one = room.genotypes, room.moves, len(lines.schemes)
    for site in range(count - 1, 0, -1):
        summed = splat(np.float32(0))
        for block in range(one):
            at, row = (site * moves.shape[1] + entry(lines.schemes, block)) * ROW, 3 * one * site + block
            before, after = genotypes_at(genotypes, row - 3 * one, one), genotypes_at(genotypes, row, one)
            aa, ab, bb = _carried(moves, at + MOVES, 1, 3, before)
            gained = after[0] / aa, after[1] / ab, after[2] / bb
            behind = _carried(moves, at + MOVES, 3, 1, gained)
            set_genotypes(genotypes, row - 3 * one, one, _possible(times(before, behind)))
            if wants_slopes:
                aa, ab, bb = times(before, _carried(moves, at + SLOPES, 3, 1, gained))
                summed += (aa + ab + bb) * load(lines.weights, block)
        set_entry(room.values, site, total(summed))


@helper
def _stretch(lines: Lines, sites: np.ndarray, room: Room, count: int) -> None:
    """As `step_factors` and `hastened` have it."""
    last = entry(sites, 0)
    for site in range(1, count):
        gap, last = entry(sites, site) - last, entry(sites, site)
        plain = max(1 + entry(room.values, site) / lines.exposure, LEAST_FACTOR)
        factor = 1 + (plain - 1) * entry(room.moves, site * room.moves.shape[1] * ROW + STRIDE)
        factor = min(max(factor, min(plain, 1 / LONGEST_STRIDE)), max(plain, LONGEST_STRIDE))
        set_entry(sites, site, entry(sites, site - 1) + min(gap * factor, WIDEST_GAP))


@helper
def _fit(emissions: np.ndarray, unit: int, genotypes: np.ndarray, site: int) -> float:
    one, value, powers = genotypes.shape[2] // LANES, splat(np.float32(1)), splat(np.float32(0))
    for block in range(one):
        own = genotypes_at(emissions, 3 * one * unit + block, one)
        aa, ab, bb = times(own, genotypes_at(genotypes, 3 * one * site + block, one))
        value *= aa + ab + bb
        if block % _GROUP == _GROUP - 1:
            value, powers = mantissa(value), powers + exponent(value)
    return _logarithm(mantissa(value), powers + exponent(value))


@helper
def _move(emissions: np.ndarray, steps: Steps, mover: int, state: State, room: Room, count: int) -> None:
    """Look left and then right of the unit. Each site counts for the length of map that it stands for."""
    unit, sites, values = entry(steps.units, mover), state.sites, room.values
    site = origin = low = high = max(entry(state.site_of, unit), 0)
    best, direction, misses = -np.inf, -1, 0
    while site < count:
        fit = _fit(emissions, unit, room.genotypes, site)
        set_entry(values, site, fit)
        best, low, high = max(best, fit), min(low, site), max(high, site)
        site, misses = site + direction, (misses + 1) * (fit < best - _HOPELESS)
        if site < 0 or misses > steps.patience:
            site, direction, misses = origin + 1 if direction < 0 else count, 1, 0
    summed = rank = 0.0
    for site in range(low, high + 1):
        behind = steps.power * (entry(values, site) - best)
        if behind > -2 * _HOPELESS:
            length = entry(sites, min(site + 1, count - 1)) - entry(sites, max(site - 1, 0))
            odds = exp(behind) * min(length / 2, COARSE_GAP)
            summed, rank = summed + odds, rank + odds * entry(room.ranks, site)
        set_entry(values, site, summed)
    while low < high and entry(values, low) <= summed * entry(steps.numbers, mover):
        low += 1
    set_entry(state.site_of, unit, low)
    set_entry(state.ranks, unit, entry(state.ranks, unit) + rank / summed)
    set_entry(state.fits, unit, best)
