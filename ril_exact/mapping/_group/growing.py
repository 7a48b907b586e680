"""Chromosomes from the calls alone. Tight sets of markers are ordered, cut and joined until none changes."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ..._inference.chromosome import Chromosome
from ..._linkage.groups import LinkageGroup, default_lod, framework_of, linkage_groups, lod_for
from ..._linkage.phase import with_phase_turned
from ..._linkage.two_point import LINKED_LOD, every_pair
from ..._support.parallel import counter, run_tasks
from ..._support.random import generator_for
from ...cross import Cross, take
from ...model import Model, scheme_of
from .._order.search import Search
from .atlas import Atlas
from .cutting import WEAKEST, cut, without_strays
from .evidence import MarkerEvidence
from .joining import TIGHT, Join, compatible, joins
from .rearranging import Rearrangement

_MOST_SEEDS = 6000  # markers whose pairs are all tested in one round
_MOST_CANDIDATES = 30_000
_MOST_LONE = 1000
_LARGEST_SEED = 600
_FRAMEWORK = 150  # markers that a group is ordered from
_GROWTH = 1.3  # by which recruits must enlarge a framework for it to be ordered again
_SHORT = 0.35  # Morgans; a whole chromosome has a chiasma, and so 50 cM
_FUSION_RISK = 0.01
_BACKGROUND = 0.05  # the spread of true correlations between chromosomes, from selection and kinship
_FIRM, _LOOSE = 0.55, 0.4  # correlations; selection gives real chromosomes up to about 0.35
_OF_USUAL, _SAMPLE = 0.6, 200  # of the usual correlation with the closest marker, among so many
_ROUNDS, _MOST_EXTENSIONS = 24, 4
_PHASED = 0.1  # the share of exchanged markers up to which A is taken to be one parent


class Proposal(NamedTuple):
    """Markers that may make a group, in place of the groups with the numbers in `replaces`."""

    columns: np.ndarray
    turned: np.ndarray
    replaces: tuple[int, ...] = ()


class Growth:
    """`candidates` are the columns that may carry a group. Without a `lod`, each test sets its own."""

    def __init__(
        self,
        evidence: MarkerEvidence,
        cross: Cross,
        candidates: np.ndarray,
        model: Model,
        lod: float | None,
        seed: int,
    ) -> None:
        self._evidence, self._cross, self._model, self._lod, self._seed = evidence, cross, model, lod, seed
        self._typed = evidence.doses.known.sum(axis=1)
        self._candidates = candidates[np.argsort(-self._typed[candidates], kind="stable")][:_MOST_CANDIDATES]
        self.pair_lod = default_lod(min(len(candidates), _MOST_SEEDS)) if lod is None else lod
        self.cut_lod = min(LINKED_LOD, self.pair_lod)
        self.bridges = np.empty(0, int)
        self._returns = Counter[bytes]()  # a piece that is cut off again and again is not joined any more
        self._extensions = 0
        self._tried: set[bytes] = set()

    def groups(self, jobs: int | None, progress: bool) -> list[LinkageGroup]:
        groups: list[LinkageGroup] = []
        task = partial(_ordered, self._model, self._seed)
        with counter(progress, "Grouping", "rounds") as tick:
            for _ in range(_ROUNDS):
                if not (proposals := self._proposals(groups)):
                    break
                self._tried |= set(map(_key, proposals))
                replaced = {index for proposal in proposals for index in proposal.replaces}
                groups = [group for index, group in enumerate(groups) if index not in replaced]
                tasks = ((take(self._cross, columns=proposal.columns), proposal) for proposal in proposals)
                for group in run_tasks(
                    task, tasks, [1] * len(proposals), jobs=jobs, progress=False, label="", holds_gil=True
                ):
                    groups += self._checked(group)
                tick()
        return groups

    @cached_property
    def _weakest(self) -> float:
        """The least correlation that joins. Where most markers are far apart, a wide gap is no surprise."""
        if self._lod is not None:
            return WEAKEST
        columns = self._candidates[:_MOST_SEEDS]
        sample = columns[:: 1 + len(columns) // _SAMPLE]
        links = every_pair(self._evidence.doses.at(sample), self._evidence.doses.at(columns))
        closest = (abs(links.correlation) * (links.lod >= self.pair_lod) * (sample[:, None] != columns)).max(
            axis=1
        )
        usual = np.median(closest[closest > 0]) if closest.any() else 1
        return float(np.clip(_OF_USUAL * usual, WEAKEST, _LOOSE))

    def _checked(self, group: LinkageGroup) -> list[LinkageGroup]:
        group, strays = without_strays(self._evidence, group)
        if len(strays):
            group = Rearrangement(self._evidence, [group]).unfolded()
        pieces, bridges = cut(self._evidence, group, self.cut_lod)
        self.bridges = np.append(self.bridges, bridges)
        self._candidates = self._candidates[~np.isin(self._candidates, np.append(strays, bridges))]
        self._returns.update(map(_key, pieces))
        return [piece for piece in pieces if len(piece.columns) > 1]

    def _end_lods(self, groups: list[LinkageGroup], ends: int) -> np.ndarray:
        """Any two of the `ends` may meet by chance. A short group is known to belong at one of them."""
        if self._lod is not None:
            return np.full(len(groups), self._lod)
        tests = [ends if group.gaps.sum() < _SHORT else ends * (ends - 1) / 2 for group in groups]
        inflation = 1 + self._evidence.n_lines * _BACKGROUND**2
        return inflation * np.array([lod_for(count, _FUSION_RISK) for count in tests])

    def _proposals(self, groups: list[LinkageGroup]) -> list[Proposal]:
        """What the groups and the loose markers may become next."""
        used = [column for group in groups for column in group.columns]
        grown, loose, lone = self._recruited(groups, self._candidates[~np.isin(self._candidates, used)])
        joined = self._joiner(groups, grown, lone[:0])
        proposals = joined(_FIRM, _FIRM)
        taken = {index for proposal in proposals for index in proposal.replaces}
        proposals += self._untried(
            proposal
            for index, proposal in enumerate(grown)
            if index not in taken and len(proposal.columns) >= _GROWTH * len(groups[index].columns)
        )
        if proposals := proposals + self._untried(self._seeds(loose[:_MOST_SEEDS])):
            return proposals
        # Weak links wait until the groups are whole, when an association shows that it is not at an end.
        # Lone markers follow groups, or a noisy one might take the end at which two would have met.
        with_lone = self._joiner(groups, grown, lone[:_MOST_LONE])
        weakest = self._weakest
        return (
            self._worth_trying(with_lone(_FIRM, _FIRM))
            or joined(weakest, weakest)
            or self._worth_trying(with_lone(weakest, weakest))
            or joined(weakest, WEAKEST)
        )

    def _worth_trying(self, proposals: list[Proposal]) -> list[Proposal]:
        """Among thousands of noisy markers, some always seem to lie beyond the end of a whole group."""
        useful = [own for own in proposals if len(own.replaces) != 1 or len(own.columns) < _FRAMEWORK]
        self._extensions += len(useful) < len(proposals)
        return proposals if self._extensions <= _MOST_EXTENSIONS else useful

    def _untried(self, proposals: Iterable[Proposal]) -> list[Proposal]:
        return [proposal for proposal in proposals if _key(proposal) not in self._tried]

    def _seeds(self, columns: np.ndarray) -> list[Proposal]:
        if len(columns) < 2:
            return []
        labels, turned = linkage_groups(self._evidence.doses.at(columns), self.pair_lod, TIGHT)
        sets = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
        return [
            Proposal(columns[at][:_LARGEST_SEED], turned[at][:_LARGEST_SEED]) for at in sets if len(at) > 1
        ]

    def _joiner(
        self, groups: list[LinkageGroup], grown: list[Proposal], lone: np.ndarray
    ) -> Callable[[float, float], list[Proposal]]:
        """Gives what the joins would make that reach one correlation, or another if a group is short."""
        singles = [LinkageGroup(column, np.empty(0), np.zeros(1, bool)) for column in lone[:, None]]
        everything, found = groups + singles, []
        if len(everything) > 1:
            atlas, lods = Atlas(self._evidence, everything), self._end_lods(everything, 2 * len(groups))
            found = joins(atlas, everything, lods, max(lods.max(), self.pair_lod), _is_phased(groups))
        refused = {index for index, group in enumerate(everything) if self._returns[_key(group)] > 1}
        parts = grown + [Proposal(single.columns, single.turned) for single in singles]

        short = {index for index, group in enumerate(groups) if group.gaps.sum() < _SHORT}
        found = [join for join in found if refused.isdisjoint(join.groups)]

        def joined(least: float, least_if_short: float) -> list[Proposal]:
            firm = [
                join
                for join in found
                if join.correlation >= (least if short.isdisjoint(join.groups) else least_if_short)
            ]
            return self._untried(_merged(parts, compatible(firm, len(parts))))

        return joined

    def _recruited(
        self, groups: list[LinkageGroup], free: np.ndarray
    ) -> tuple[list[Proposal], np.ndarray, np.ndarray]:
        """Each group with the markers tight to it, the other markers, and those of them not inside one."""
        if not groups:
            return [], free, free
        homes = Atlas(self._evidence, groups).homes(self._evidence.doses.at(free))
        linked = (homes.lod >= self.pair_lod) & (abs(homes.correlation) >= WEAKEST)
        tight, proposals = linked & (abs(homes.correlation) >= TIGHT), []
        for index, group in enumerate(groups):
            own = tight & (homes.group == index)
            columns = np.append(group.columns, free[own])
            chosen = framework_of(
                np.append(group.places, homes.morgans[own]), self._typed[columns], _FRAMEWORK
            )
            turned = np.append(group.turned, homes.correlation[own] < 0)
            proposals.append(Proposal(columns[chosen], turned[chosen], (index,)))
        lengths = np.array([group.gaps.sum() for group in groups])[homes.group]
        inside = linked & (np.minimum(homes.morgans, lengths - homes.morgans) > 0.15)
        return proposals, free[~tight], free[~tight & ~inside]


def _key(markers: Proposal | LinkageGroup) -> bytes:
    return np.sort(markers.columns).tobytes()


def _is_phased(groups: list[LinkageGroup]) -> bool:
    minority = sum(min(group.turned.sum(), (~group.turned).sum()) for group in groups)
    return bool(minority <= _PHASED * sum(len(group.columns) for group in groups))


def _merged(proposals: list[Proposal], found: list[Join]) -> list[Proposal]:
    root, turned = np.arange(len(proposals)), np.zeros(len(proposals), bool)
    for join in found:
        first, second = join.groups
        moving = root == root[second]
        turned[moving] ^= turned[first] ^ turned[second] ^ join.opposed
        root[moving] = root[first]
    sets = [np.flatnonzero(root == own).tolist() for own in np.flatnonzero(np.bincount(root) > 1)]
    return [
        Proposal(
            np.concatenate([proposals[i].columns for i in members]),
            np.concatenate([proposals[i].turned ^ turned[i] for i in members]),
            tuple(index for i in members for index in proposals[i].replaces),
        )
        for members in sets
    ]


def _ordered(model: Model, seed: int, task: tuple[Cross, Proposal]) -> LinkageGroup:
    cross, proposal = task
    chromosome = Chromosome.of(
        with_phase_turned(cross, proposal.turned, scheme_of(model)), "", np.arange(len(proposal.columns))
    )
    search = Search(chromosome, np.arange(len(proposal.columns)), model, generator_for(seed, "group"))
    places = search.rough().places
    order = np.argsort(places, kind="stable")
    return LinkageGroup(proposal.columns[order], np.diff(places[order]), proposal.turned[order])
