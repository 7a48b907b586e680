"""Chromosomes from the calls alone. Tight sets of markers are ordered, cut and joined until none changes."""

from collections import Counter
from collections.abc import Callable, Iterable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ..._inference.chromosome import Chromosome
from ..._support.parallel import counter, run_tasks
from ..._support.random import generator_for
from ...cross import Cross, take, with_parents_swapped
from ...model import Model
from ..association import every_pair
from ..grouping import default_lod, linkage_groups, lod_for
from ..reinsertion import LINKED_LOD
from ..search import Search
from .atlas import Atlas
from .cutting import WEAKEST, cut, without_strays
from .joining import TIGHT, Join, compatible, joins
from .strands import Panel, Strand

_MOST_SEEDS = 6000  # markers whose pairs are all tested in one round
_MOST_LONE = 1000
_LARGEST_SEED = 600
_FRAMEWORK = 150  # markers that a strand is ordered from
_GROWTH = 1.3  # by which recruits must enlarge a framework for it to be ordered again
_SHORT = 0.35  # Morgans; a whole chromosome has a chiasma, and so 50 cM
_FUSION_RISK = 0.01
_BACKGROUND = 0.05  # the spread of true correlations between chromosomes, from selection and kinship
_FIRM, _LOOSE = 0.55, 0.4  # correlations; selection gives real chromosomes up to about 0.35
_OF_USUAL, _SAMPLE = 0.6, 200  # of the usual correlation with the closest marker, among so many
_ROUNDS = 24
_PHASED = 0.1  # the share of exchanged markers up to which A is taken to be one parent


class Draft(NamedTuple):
    """Markers that may make a strand, in place of the strands with the numbers in `replaces`."""

    columns: np.ndarray
    turned: np.ndarray
    replaces: tuple[int, ...] = ()

    @property
    def key(self) -> bytes:
        return np.sort(self.columns).tobytes()


class Growth:
    """`candidates` are the columns that may carry a strand. Without a `lod`, each test sets its own."""

    def __init__(
        self,
        panel: Panel,
        cross: Cross,
        candidates: np.ndarray,
        model: Model,
        lod: float | None,
        seed: int,
    ) -> None:
        self._panel, self._cross, self._model, self._lod, self._seed = panel, cross, model, lod, seed
        self._typed = panel.doses.known.sum(axis=1)
        self._candidates = candidates[np.argsort(-self._typed[candidates], kind="stable")]
        self.pair_lod = default_lod(min(len(candidates), _MOST_SEEDS)) if lod is None else lod
        self.cut_lod = min(LINKED_LOD, self.pair_lod)
        self.bridges = np.empty(0, int)
        self._returns = Counter[bytes]()  # a piece that is cut off again and again is not joined any more
        self._tried: set[bytes] = set()

    def strands(self, jobs: int | None, progress: bool) -> list[Strand]:
        strands: list[Strand] = []
        task = partial(_ordered, self._model, self._seed)
        with counter(progress, "Grouping", "rounds") as tick:
            for _ in range(_ROUNDS):
                if not (drafts := self._drafts(strands)):
                    break
                self._tried |= {draft.key for draft in drafts}
                replaced = {index for draft in drafts for index in draft.replaces}
                strands = [strand for index, strand in enumerate(strands) if index not in replaced]
                tasks = ((take(self._cross, columns=draft.columns), draft) for draft in drafts)
                for strand in run_tasks(
                    task, tasks, [1] * len(drafts), jobs=jobs, progress=False, label="", holds_gil=True
                ):
                    strands += self._checked(strand)
                tick()
        return strands

    @cached_property
    def _weakest(self) -> float:
        """The least correlation that joins. Where most markers are far apart, a wide gap is no surprise."""
        if self._lod is not None:
            return WEAKEST
        columns = self._candidates[:_MOST_SEEDS]
        sample = columns[:: 1 + len(columns) // _SAMPLE]
        links = every_pair(self._panel.doses.at(sample), self._panel.doses.at(columns))
        closest = (abs(links.correlation) * (links.lod >= self.pair_lod) * (sample[:, None] != columns)).max(
            axis=1
        )
        usual = np.median(closest[closest > 0]) if closest.any() else 1
        return float(np.clip(_OF_USUAL * usual, WEAKEST, _LOOSE))

    def _checked(self, strand: Strand) -> list[Strand]:
        strand, strays = without_strays(self._panel, strand)
        pieces, bridges = cut(self._panel, strand, self.cut_lod)
        self.bridges = np.append(self.bridges, bridges)
        self._candidates = self._candidates[~np.isin(self._candidates, np.append(strays, bridges))]
        self._returns.update(piece.key for piece in pieces)
        return [piece for piece in pieces if len(piece.columns) > 1]

    def _end_lods(self, strands: list[Strand], ends: int) -> np.ndarray:
        """Any two of the `ends` may meet by chance. A short strand is known to belong at one of them."""
        if self._lod is not None:
            return np.full(len(strands), self._lod)
        tests = [ends if strand.gaps.sum() < _SHORT else ends * (ends - 1) / 2 for strand in strands]
        inflation = 1 + self._panel.n_lines * _BACKGROUND**2
        return inflation * np.array([lod_for(count, _FUSION_RISK) for count in tests])

    def _drafts(self, strands: list[Strand]) -> list[Draft]:
        """What the strands and the loose markers may become next."""
        used = [column for strand in strands for column in strand.columns]
        grown, loose, lone = self._recruited(strands, self._candidates[~np.isin(self._candidates, used)])
        joined = self._joiner(strands, grown, lone[:0])
        drafts = joined(_FIRM, _FIRM)
        taken = {index for draft in drafts for index in draft.replaces}
        drafts += self._untried(
            draft
            for index, draft in enumerate(grown)
            if index not in taken and len(draft.columns) >= _GROWTH * len(strands[index].columns)
        )
        if drafts := drafts + self._untried(self._seeds(loose[:_MOST_SEEDS])):
            return drafts
        # Weak links wait until the strands are whole, when an association shows that it is not at an end.
        # Lone markers follow strands, or a noisy one might take the end at which two would have met.
        with_lone = self._joiner(strands, grown, lone[:_MOST_LONE])
        weakest = self._weakest
        return (
            with_lone(_FIRM, _FIRM)
            or joined(weakest, weakest)
            or with_lone(weakest, weakest)
            or joined(weakest, WEAKEST)
        )

    def _untried(self, drafts: Iterable[Draft]) -> list[Draft]:
        return [draft for draft in drafts if draft.key not in self._tried]

    def _seeds(self, columns: np.ndarray) -> list[Draft]:
        if len(columns) < 2:
            return []
        labels, turned = linkage_groups(self._panel.doses.at(columns), self.pair_lod, TIGHT)
        sets = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
        return [Draft(columns[at][:_LARGEST_SEED], turned[at][:_LARGEST_SEED]) for at in sets if len(at) > 1]

    def _joiner(
        self, strands: list[Strand], grown: list[Draft], lone: np.ndarray
    ) -> Callable[[float, float], list[Draft]]:
        """Gives what the joins would make that reach one correlation, or another if a strand is short."""
        singles = [Strand(column, np.empty(0), np.zeros(1, bool)) for column in lone[:, None]]
        everything, found = strands + singles, []
        if len(everything) > 1:
            atlas, lods = Atlas(self._panel, everything), self._end_lods(everything, 2 * len(strands))
            found = joins(atlas, everything, lods, max(lods.max(), self.pair_lod), _is_phased(strands))
        refused = {index for index, strand in enumerate(everything) if self._returns[strand.key] > 1}
        parts = grown + [Draft(single.columns, single.turned) for single in singles]

        short = {index for index, strand in enumerate(strands) if strand.gaps.sum() < _SHORT}
        found = [join for join in found if refused.isdisjoint(join.strands)]

        def joined(least: float, least_if_short: float) -> list[Draft]:
            firm = [
                join
                for join in found
                if join.correlation >= (least if short.isdisjoint(join.strands) else least_if_short)
            ]
            return self._untried(_merged(parts, compatible(firm, len(parts))))

        return joined

    def _recruited(
        self, strands: list[Strand], free: np.ndarray
    ) -> tuple[list[Draft], np.ndarray, np.ndarray]:
        """Each strand with the markers tight to it, the other markers, and those of them not inside one."""
        if not strands:
            return [], free, free
        homes = Atlas(self._panel, strands).homes(self._panel.doses.at(free))
        linked = (homes.lod >= self.pair_lod) & (abs(homes.correlation) >= WEAKEST)
        tight, drafts = linked & (abs(homes.correlation) >= TIGHT), []
        for index, strand in enumerate(strands):
            own = tight & (homes.strand == index)
            columns = np.append(strand.columns, free[own])
            chosen = _thinned(np.append(strand.places, homes.morgans[own]), self._typed[columns])
            turned = np.append(strand.turned, homes.correlation[own] < 0)
            drafts.append(Draft(columns[chosen], turned[chosen], (index,)))
        lengths = np.array([strand.gaps.sum() for strand in strands])[homes.strand]
        inside = linked & (np.minimum(homes.morgans, lengths - homes.morgans) > 0.15)
        return drafts, free[~tight], free[~tight & ~inside]


def _thinned(morgans: np.ndarray, merit: np.ndarray) -> np.ndarray:
    """The best marker of each cM, then the second best, and so on up to a framework."""
    cells = np.round(100 * morgans)
    order = np.lexsort((-merit, cells))
    rank = np.arange(len(order)) - np.searchsorted(cells[order], cells[order])
    return order[np.lexsort((-merit[order], rank))][: max(_FRAMEWORK, np.count_nonzero(rank == 0))]


def _is_phased(strands: list[Strand]) -> bool:
    minority = sum(min(strand.turned.sum(), (~strand.turned).sum()) for strand in strands)
    return bool(minority <= _PHASED * sum(len(strand.columns) for strand in strands))


def _merged(drafts: list[Draft], found: list[Join]) -> list[Draft]:
    root, turned = np.arange(len(drafts)), np.zeros(len(drafts), bool)
    for join in found:
        first, second = join.strands
        moving = root == root[second]
        turned[moving] ^= turned[first] ^ turned[second] ^ join.opposed
        root[moving] = root[first]
    sets = [np.flatnonzero(root == own).tolist() for own in np.flatnonzero(np.bincount(root) > 1)]
    return [
        Draft(
            np.concatenate([drafts[i].columns for i in members]),
            np.concatenate([drafts[i].turned ^ turned[i] for i in members]),
            tuple(index for i in members for index in drafts[i].replaces),
        )
        for members in sets
    ]


def _ordered(model: Model, seed: int, task: tuple[Cross, Draft]) -> Strand:
    cross, draft = task
    chromosome = Chromosome.of(with_parents_swapped(cross, draft.turned), "", np.arange(len(draft.columns)))
    search = Search(chromosome, np.arange(len(draft.columns)), model, generator_for(seed, "strand"))
    places = search.rough().places
    order = np.argsort(places, kind="stable")
    return Strand(draft.columns[order], np.diff(places[order]), draft.turned[order])
