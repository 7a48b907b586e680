"""What each site says of the parents' alleles, and then of each line's parent of origin.

A founder is homozygous for either allele, or heterozygous. To a family it gives the first allele, the second,
or both because its F1 plants differ. Families and founders pass messages, which is exact unless the crosses
form a ring. A line is left out of the evidence on its own parents, or it would vouch for itself.
"""

from math import exp, log
from typing import Any, NamedTuple

import numpy as np

from ..._support.compile import Kernel, helper
from ..._support.parallel import share
from .pedigree import Members

# What a family got from a parent. A pair is numbered 3 x the first parent's + the second's.
FIRST, SECOND, BOTH = range(3)
_PAIRS, _APART = 9, 9  # and the state of a family in which the site does not follow its place
_OTHER_PLANT = 5e-4  # the chance that the plant which was crossed differed from the one which was typed
_APART_IN_FAMILY = 1e-3
_BOTH_IF_HETEROZYGOUS = 0.2
_SWEEPS, _GROUP = 3, 12  # and lines multiplied before rescaling
_CELL_COST = 200  # multiplications


class Sites(NamedTuple):
    """What is known of the sites beforehand. Lines are in the pedigree's order.

    Attributes
    ----------
    codes, table
        Sites x lines of rows in the table, which has the evidence's probability given 0, 1 and 2 copies of
        the second allele, and given a stray sample. Code 0 is no evidence.
    origins
        Sites x 3 x lines: the parents of origin, as the other sites have them.
    noise
        The share of samples that show a stray genotype at each site.
    founders
        Sites x founders x 3, by copies of the second allele.
    both
        Sites x families x 2: the chance that each parent gave both alleles, whatever its own genotype.
    apart, shows
        Sites x families of the log-likelihood if the site is not linked there, and x 3 of what it then shows.
    faulty
        The log odds that each site is faulty, times its likelihood if so.
    frequencies
        Of the second allele among the founders.
    """

    codes: np.ndarray
    table: np.ndarray
    origins: np.ndarray
    noise: np.ndarray
    founders: np.ndarray
    both: np.ndarray
    apart: np.ndarray
    shows: np.ndarray
    faulty: np.ndarray
    frequencies: np.ndarray


class Judged(NamedTuple):
    """What the kernel finds.

    Attributes
    ----------
    lines
        Sites x 3 x lines: each line's evidence given its parents of origin, or else its copies of the
        second allele.
    founders
        As in `Sites`, but given the lines too and if the site is sound.
    pairs
        Sites x families x 10, if the site is sound. The last is for a family in which it is not linked.
    odds
        The log odds that each site is sound.
    errors
        Sites x 2: the expected number of stray samples among the sound lines, and of all that are typed.
    """

    lines: np.ndarray
    founders: np.ndarray
    pairs: np.ndarray
    odds: np.ndarray
    errors: np.ndarray


def judge(sites: Sites, members: Members, *, gives_alleles: bool = False) -> Judged:
    (count, lines), families = sites.codes.shape, len(members.spans)
    found = Judged(
        np.empty((count, 3, lines), np.float32),
        np.empty(sites.founders.shape),
        np.empty((count, families, _PAIRS + 1), np.float32),
        np.empty(count),
        np.zeros((count, 2)),
    )

    def work(first: int, last: int) -> None:
        room = np.empty((families, _PAIRS + 1)), np.empty((families, 2, 3)), np.empty((4, 3)), np.empty(10)
        _judge(sites, members, found, room, first, last, gives_alleles)

    share(work, count, _CELL_COST * sites.codes.size)
    return found


@helper
def _seen(sites: Any, site: int, code: int) -> tuple[float, float, float]:
    noise, stray = sites.noise[site], sites.noise[site] * sites.table[code, 3]
    kept = 1 - noise
    return (
        kept * sites.table[code, 0] + stray,
        kept * sites.table[code, 1] + stray,
        kept * sites.table[code, 2] + stray,
    )


@helper
def _origins(sites: Any, site: int, line: int) -> tuple[float, float, float]:
    aa, ab, bb = sites.origins[site, 0, line], sites.origins[site, 1, line], sites.origins[site, 2, line]
    return float(aa), float(ab), float(bb)


@helper
def _given_pairs(seen: Any, origins: Any) -> Any:
    """The probability of a line's evidence under each pair."""
    (none, one, two), (aa, ab, bb) = seen, origins
    rising, falling = aa * none + ab * one + bb * two, aa * two + ab * one + bb * none
    first, second = (none + rising) / 2, (falling + two) / 2
    return (
        none,
        rising,
        first,
        falling,
        two,
        second,
        (none + falling) / 2,
        (rising + two) / 2,
        (first + second) / 2,
    )


@helper
def _score(sites: Any, members: Any, site: int, family: int, scores: np.ndarray) -> float:
    """Fill a row of `scores` with the family's likelihood in each state. Gives the log of their scale."""
    scores[family, :] = 1.0
    scale, count = 0.0, 0
    for line in range(members.spans[family, 0], members.spans[family, 1]):
        code = sites.codes[site, line]
        if code == 0 or not members.is_sound[line]:
            continue
        each = _given_pairs(_seen(sites, site, code), _origins(sites, site, line))
        for pair in range(_PAIRS):
            scores[family, pair] *= each[pair]
        count += 1
        if count % _GROUP == 0:
            top = 0.0
            for pair in range(_PAIRS):
                top = max(top, scores[family, pair])
            for pair in range(_PAIRS):
                scores[family, pair] = max(scores[family, pair] / top, 1e-100)
            scale += log(top)
    scores[family, _APART] = _APART_IN_FAMILY * exp(min(sites.apart[site, family] - scale, 300.0))
    return scale


@helper
def _send(sites: Any, members: Any, found: Any, room: Any, site: int, family: int) -> float:
    """Hear a family's parents and answer them. Gives its likelihood, as the other families have them."""
    scores, messages, given, _ = room
    for side in range(2):
        parent, both = members.parents[family, side], sites.both[site, family, side]
        none = found.founders[site, parent, 0] / messages[family, side, 0]
        one = found.founders[site, parent, 1] / messages[family, side, 1]
        two = found.founders[site, parent, 2] / messages[family, side, 2]
        scale = 1 / (none + one + two)
        none, one, two = none * scale, one * scale, two * scale
        found.founders[site, parent, 0], found.founders[site, parent, 2] = none, two
        found.founders[site, parent, 1] = one
        moved, either = _OTHER_PLANT * (two - none), one * (1 - _BOTH_IF_HETEROZYGOUS) / 2
        given[side, FIRST] = (1 - both) * (none + moved + either)
        given[side, SECOND] = (1 - both) * (two - moved + either)
        given[side, BOTH] = both + (1 - both) * one * _BOTH_IF_HETEROZYGOUS
    apart = total = scores[family, _APART]
    given[2:] = 0.0
    for first in range(3):
        for second in range(3):
            score = scores[family, 3 * first + second]
            given[2, first] += score * given[1, second]
            given[3, second] += score * given[0, first]
            total += score * given[0, first] * given[1, second]
    for pair in range(_PAIRS):
        chance = scores[family, pair] * given[0, pair // 3] * given[1, pair % 3]
        found.pairs[site, family, pair] = max(chance / total, 1e-30)
    found.pairs[site, family, _APART] = max(apart / total, 1e-30)
    for side in range(2):
        parent, both = members.parents[family, side], sites.both[site, family, side]
        none, two, mixed = given[2 + side, FIRST], given[2 + side, SECOND], given[2 + side, BOTH]
        moved, anyway = _OTHER_PLANT * (two - none), both * mixed + apart
        one = (1 - _BOTH_IF_HETEROZYGOUS) * (none + two) / 2 + _BOTH_IF_HETEROZYGOUS * mixed
        for copies, fit in enumerate((none + moved, one, two - moved)):
            messages[family, side, copies] = ((1 - both) * fit + anyway) / total
            belief = found.founders[site, parent, copies] * messages[family, side, copies]
            found.founders[site, parent, copies] = max(belief, 1e-200)
    return total


@helper
def _answer(sites: Any, members: Any, found: Any, room: Any, site: int, family: int, alleles: bool) -> None:
    weights, sound = room[3], 1 / (1 + exp(min(-found.odds[site], 50.0)))
    apart = 1 - sound + sound * found.pairs[site, family, _APART]
    shows, common = sites.shows[site, family], sites.frequencies[site]
    for line in range(members.spans[family, 0], members.spans[family, 1]):
        code = sites.codes[site, line]
        if code == 0 and not alleles:
            found.lines[site, 0, line] = found.lines[site, 1, line] = found.lines[site, 2, line] = 1.0
            continue
        none, one, two = _seen(sites, site, code)
        aa, ab, bb = _origins(sites, site, line)
        unlinked = shows[0] * none + shows[1] * one + shows[2] * two
        is_heard = code > 0 and members.is_sound[line]
        each, total = _given_pairs((none, one, two), (aa, ab, bb)), 0.0
        for pair in range(_PAIRS):
            weights[pair] = found.pairs[site, family, pair] / (each[pair] if is_heard else 1.0)
            total += weights[pair]
        away = apart / unlinked if is_heard else apart
        scale = 1 / (sound * total + away)
        away, scale = away * scale, sound * scale
        # By the alleles of the two parents, where either that gave both counts as half of each.
        w00 = scale * (weights[0] + (weights[2] + weights[6]) / 2 + weights[8] / 4)
        w01 = scale * (weights[1] + (weights[2] + weights[7]) / 2 + weights[8] / 4)
        w10 = scale * (weights[3] + (weights[5] + weights[6]) / 2 + weights[8] / 4)
        w11 = scale * (weights[4] + (weights[5] + weights[7]) / 2 + weights[8] / 4)
        of_none = w00 + w01 * aa + w10 * bb + away * shows[0]
        of_one = (w01 + w10) * ab + away * shows[1]
        of_two = w11 + w01 * bb + w10 * aa + away * shows[2]
        noise = members.noise[line]
        foreign = noise * 0.9 * (1 - common), noise * 0.1, noise * 0.9 * common
        if alleles:
            of_none = ((1 - noise) * of_none + foreign[0]) * none
            of_one = ((1 - noise) * of_one + foreign[1]) * one
            of_two = ((1 - noise) * of_two + foreign[2]) * two
            scale = 1 / (of_none + of_one + of_two)
            found.lines[site, 0, line], found.lines[site, 2, line] = of_none * scale, of_two * scale
            found.lines[site, 1, line] = of_one * scale
            continue
        anyway = (1 - noise) * (w00 * none + w11 * two + away * unlinked)
        anyway += foreign[0] * none + foreign[1] * one + foreign[2] * two
        found.lines[site, 0, line] = anyway + (1 - noise) * (w01 * none + w10 * two)
        found.lines[site, 1, line] = anyway + (1 - noise) * (w01 + w10) * one
        found.lines[site, 2, line] = anyway + (1 - noise) * (w01 * two + w10 * none)
        if is_heard:
            stray = sites.noise[site] * sites.table[code, 3]
            found.errors[site, 0] += stray / (of_none * none + of_one * one + of_two * two)
            found.errors[site, 1] += 1


@Kernel
def _judge(
    sites: Sites, members: Members, found: Judged, room: Any, first: int, last: int, alleles: bool
) -> None:
    families = len(members.spans)
    for site in range(first, last):
        for founder in range(sites.founders.shape[1]):
            for copies in range(3):
                found.founders[site, founder, copies] = sites.founders[site, founder, copies]
        room[1][:] = 1.0
        loglik = 0.0
        for family in range(families):
            loglik += _score(sites, members, site, family, room[0])
        for sweep in range(_SWEEPS):
            for family in range(families):
                total = _send(sites, members, found, room, site, family)
                if sweep == 0:  # each family given those before it
                    loglik += log(total)
        found.odds[site] = loglik - sites.faulty[site]
        for family in range(families):
            _answer(sites, members, found, room, site, family, alleles)
