"""Whether each line has the parents that the pedigree gives it, and if not, what it is.

A screen finds the lines that misfit. Once they have stopped shaping the parents, each is tried as a line
of other parents, as a self, as an outcross, as a mixture and as a noisy sample.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._genetics.map_functions import places_of
from ..._genetics.scheme import F2, Scheme
from ..._hmm.markov.passes import line_logliks
from ..._observation.signals import PURE, SHARES
from .pedigree import Family, Pedigree
from .state import ChromosomeFit, Hearing, Parameters, second_allele
from .tracks import in_blocks

OTHER_FAMILY, OUTCROSS, SELF, MIXED, NOISY, BLANK = (
    "other family",
    "outcross",
    "self",
    "mixed",
    "noisy",
    "blank",
)
_MOST_CELLS, _FEWEST_SITES = 1_500_000, 500  # of one chromosome
_SCREENED_NOISE = (0.01, 0.1)
_SUSPECT, _SUSPECT_NOISE = 1.5, 0.1  # nats, and the noise of such a line meanwhile
_FEWEST_SUSPECTS, _MOST_SUSPECTS = 30, 0.3  # at most: lines, or a share of them
_FAULT = np.log(1e-3)  # the prior odds of each kind
_CONTRADICTION = 2.0  # nats
_CANDIDATES = 3  # of the pedigree's families, and of any other pairs
_UNSURE_PARENT = 0.002


class Explanation(NamedTuple):
    """Of one line: its `family`, what is wrong if anything, and the prior log odds."""

    family: Family
    reason: str = ""
    odds: float = 0.0
    noise: float = 0.0
    mixture: float = 0.0  # the share of DNA that comes from anywhere in the population
    is_constant: bool = False  # it is the first parent throughout


class Thinned:
    """Enough of a chromosome's sound sites to judge lines and schemes by."""

    def __init__(self, shared: Parameters, fit: ChromosomeFit) -> None:
        self.pedigree, hearing = shared.pedigree, Hearing(shared, fit)
        found, sites = hearing.as_fitted(fit), np.flatnonzero(fit.sound > 0.5)
        sites = sites[:: 1 + len(sites) // max(_MOST_CELLS // len(self.pedigree.order), _FEWEST_SITES)]
        self.gaps, self.emissions = np.diff(places_of(fit.gaps)[sites]), found.lines[sites]
        self.codes, self.table, self.noise = hearing.codes[sites], hearing.signals.table, fit.noise[sites]
        self.stray = hearing.table[:, 3]
        self.alleles = np.clip(second_allele(found.founders[sites]), _UNSURE_PARENT, 1 - _UNSURE_PARENT)

    def foreign(self, lines: slice | np.ndarray) -> np.ndarray:
        """Sites x lines: the probability of the evidence, if it came from anywhere in the population."""
        none, one, two = (self.table[:, rung].take(self.codes[:, lines]) for rung in PURE)
        return 0.9 * (none.T + self.alleles[:, -1] * (two - none).T).T + 0.1 * one


def misfits(thinned: Thinned) -> np.ndarray:
    """Lines' gains in log-likelihood: with each noise, as an outcross to a sister, and as either parent.

    A row for each family follows, with a rough gain from the alleles that its parents lack.
    """
    pedigree, gains = thinned.pedigree, np.zeros((len(_SCREENED_NOISE) + 3, len(thinned.pedigree.order)))
    for scheme, lines in pedigree.groups if len(thinned.codes) else ():
        own, foreign = thinned.emissions[..., lines], thinned.foreign(lines)[:, None].astype(np.float32)
        trials = [(own + noise * (foreign - own), scheme) for noise in (0, *_SCREENED_NOISE)] + [(own, F2)]
        plain, *others = (_logliks(emissions, chain, thinned.gaps) for emissions, chain in trials)
        gains[:, lines] = np.vstack([*others, *np.log(own[:, ::2]).sum(axis=0, dtype=float)]) - plain
    one, other = (thinned.alleles[:, side].astype(np.float32) for side in pedigree.members.parents.T)
    lacks_first, lacks_second = _lacking(thinned).T[:, thinned.codes]
    counts = ((1 - one) * (1 - other)).T @ lacks_first + (one * other).T @ lacks_second
    spared = counts[pedigree.family_of[pedigree.order], np.arange(counts.shape[1])] - counts
    return np.vstack([gains, _CONTRADICTION * spared])[:, np.argsort(pedigree.order)]


def _lacking(thinned: Thinned) -> np.ndarray:
    """Codes x 2: how far each speaks against either homozygote."""
    seen = thinned.table[:, PURE]
    return (1 - seen[:, ::2] / seen.max(axis=1, keepdims=True)).astype(np.float32)


def _logliks(emissions: np.ndarray, scheme: Scheme, gaps: np.ndarray) -> np.ndarray:
    moves = scheme.transitions(gaps)[0]
    return line_logliks(in_blocks(emissions)[:], scheme.shares, moves)[: emissions.shape[2]]


def with_suspects(pedigree: Pedigree, gains: np.ndarray) -> Pedigree:
    """Without the worst misfits among its sound lines."""
    worst = np.max([*gains[: len(_SCREENED_NOISE)], *(gains[len(_SCREENED_NOISE) :] + _FAULT)], axis=0)
    worst[~pedigree.is_sound] = np.inf
    most = max(int(_MOST_SUSPECTS * len(worst)), min(_FEWEST_SUSPECTS, len(worst) // 2))
    is_suspect = ~pedigree.is_sound | (worst > max(_SUSPECT, np.sort(worst)[-1 - most]))
    return replace(pedigree, is_sound=~is_suspect, noise=_SUSPECT_NOISE * is_suspect)


def contradictions(thinned: Thinned, lines: np.ndarray) -> np.ndarray:
    """Lines x founders x founders: at how many sites the line has an allele that both lack."""
    second, found = thinned.alleles[:, :-1], []
    for place in np.argsort(thinned.pedigree.order)[lines]:
        typed = np.flatnonzero(thinned.codes[:, place])
        lacks, own = _lacking(thinned)[thinned.codes[typed, place]], second[typed]
        found.append(((1 - own).T * lacks[:, 0]) @ (1 - own) + (own.T * lacks[:, 1]) @ own)
    return np.array(found, np.float32)


def explanations_of(pedigree: Pedigree, line: int, counts: np.ndarray) -> list[Explanation]:
    """From its `contradictions`. The first is that nothing is wrong."""
    own, unknown = pedigree.families[pedigree.family_of[line]], pedigree.founders
    found = [Explanation(own), Explanation(own, "", np.log(0.01), noise=0.03)]
    found += [Explanation(own, NOISY, _FAULT, noise) for noise in (0.1, 0.2, 0.4, 1)]
    found += [Explanation(own, MIXED, _FAULT, mixture=share) for share in (0.1, 0.2, 0.35)]
    found += [
        Explanation(own, OUTCROSS, _FAULT, mixture=0.5),
        Explanation(own._replace(scheme=F2), OUTCROSS, 2 * _FAULT),
    ]
    first, second = own.parents
    found += [
        Explanation(own._replace(parents=pair), OUTCROSS, _FAULT)
        for pair in ((first, unknown), (unknown, second))
    ]
    rare = -np.log(20 * len(pedigree.order))  # a line may be like one parent throughout by chance
    for parent in dict.fromkeys([first, second, int(np.diag(counts).argmin())]):
        other = first if parent == second else second
        found.append(Explanation(own._replace(parents=(parent, other)), SELF, rare, is_constant=True))
    others = [family for family in pedigree.families if {*family.parents} != {first, second}]
    for family in sorted(dict.fromkeys(others), key=lambda family: counts[family.parents])[:_CANDIDATES]:
        found.append(Explanation(family, OTHER_FAMILY, _FAULT - np.log(len(others))))
    crossed, pairs = [{*family.parents} for family in pedigree.families], np.argwhere(np.triu(counts + 1, 1))
    for one, other in pairs[np.argsort(counts[*pairs.T], kind="stable")[:_CANDIDATES]].tolist():
        if {one, other} not in crossed:
            pair = (other, one) if other == first or one == second else (one, other)
            odds = 1.5 * _FAULT - np.log(len(pairs))
            found.append(Explanation(own._replace(parents=pair), OTHER_FAMILY, odds))
            found.append(Explanation(Family(pair, F2), OUTCROSS, odds + _FAULT))
    return found


def explanation_logliks(thinned: Thinned, trials: Sequence[tuple[int, Explanation]]) -> np.ndarray:
    """For pairs of a line and an explanation."""
    logliks, places = np.zeros(len(trials)), np.argsort(thinned.pedigree.order)
    for scheme in {own.family.scheme for _, own in trials} if len(thinned.codes) else ():
        numbers = np.flatnonzero([own.family.scheme == scheme for _, own in trials])
        for part in np.array_split(numbers, 1 + len(numbers) * len(thinned.codes) // _MOST_CELLS):
            lines, explanations = zip(*(trials[number] for number in part), strict=True)
            logliks[part] = _logliks(
                _emissions(thinned, places[list(lines)], explanations), scheme, thinned.gaps
            )
    return logliks


def _emissions(thinned: Thinned, places: np.ndarray, explanations: Sequence[Explanation]) -> np.ndarray:
    codes, common = thinned.codes[:, places], thinned.alleles[:, -1:]
    noise, mixture = (np.array([getattr(own, name) for own in explanations]) for name in ("noise", "mixture"))
    seen = thinned.table[:, PURE].T[:, codes]
    for share in np.unique(mixture[mixture > 0]):
        at = np.flatnonzero(mixture == share)
        shown = (1 - share) * SHARES[PURE] + share * np.array([[0], [1]])
        first, second = (
            (np.array([np.interp(own, SHARES, rung) for rung in np.eye(len(SHARES))]).T @ thinned.table.T)[
                :, codes[:, at]
            ]
            for own in shown
        )
        seen[..., at] = first + common * (second - first)
    seen += thinned.noise[:, None] * (thinned.stray[codes] - seen)
    one, other = (
        thinned.alleles[:, side] for side in np.array([own.family.parents for own in explanations]).T
    )
    aa, bb = (seen[0] + own * (seen[2] - seen[0]) for own in (one, other))
    ab = seen[1] + (1 - one) * (1 - other) * (seen[0] - seen[1]) + one * other * (seen[2] - seen[1])
    emissions = np.where(
        [own.is_constant for own in explanations], aa[:, None], np.stack([aa, ab, bb], axis=1)
    )
    return emissions + noise * (thinned.foreign(places)[:, None] - emissions)


def with_verdicts(pedigree: Pedigree, verdicts: dict[int, Explanation]) -> Pedigree:
    """Each suspect is in the family that explains it, and is sound again if nothing is wrong with it."""
    families, family_of = list(pedigree.families), pedigree.family_of.copy()
    is_sound, noise = np.ones(len(family_of), bool), np.zeros(len(family_of))
    for line, verdict in verdicts.items():
        own = families[family_of[line]]
        family = own if verdict.is_constant and verdict.family.parents[0] in own.parents else verdict.family
        if family != own:
            families += [family] * (family not in families)
            family_of[line] = families.index(family)
        is_sound[line], noise[line] = not verdict.reason, min(verdict.noise + verdict.mixture, 0.99)
    return Pedigree(pedigree.founders, tuple(families), family_of, is_sound, noise)
