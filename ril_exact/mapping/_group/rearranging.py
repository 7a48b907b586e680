"""Reverse or move stretches of a given order, where the calls leave no doubt."""

from itertools import pairwise

import numpy as np

from ..._inference.gaps import LN10
from ..._support.parallel import checkpoint
from .._order.stretches import Move, Slots, proposals
from .groups import LinkageGroup, MarkerEvidence

STRONG_LOD = 6.0

_SWEEPS = 3
_SHARES = (0.2, 0.5, 1.0)  # of a group, that may move to another


class Rearrangement:
    """`lods` has, for each marker column, the LOD of the last change that gave it a new neighbour."""

    def __init__(self, evidence: MarkerEvidence, groups: list[LinkageGroup]) -> None:
        self._evidence = evidence
        fitted = [evidence.refitted(group) for group in groups]
        self._slots = {index: Slots(evidence, group) for index, (group, _) in enumerate(fitted)}
        self.lods = np.zeros(len(evidence.weights))

    def run(self) -> list[LinkageGroup]:
        """The groups that have any markers left."""
        # Small stretches go first, or a chromosome would follow its stray block.
        for share in _SHARES:
            for _ in range(_SWEEPS):
                changes = 0
                for index in sorted(self._slots, key=lambda index: len(self._slots[index].group.columns)):
                    while index in self._slots and self._improve(index, share):
                        changes += 1
                if not changes:
                    break
        return [self._simplified(slots.group) for slots in self._slots.values()]

    def _improve(self, index: int, share: float) -> bool:
        checkpoint()
        before: dict[int, float] = {}
        for move in proposals(self._slots, index, STRONG_LOD * LN10 / 2, share):
            old = {own: self._slots[own].group for own in (index, move.host)}
            for own in old.keys() - before.keys():
                before[own] = self._evidence.refitted(old[own])[1]
            new = {own: self._evidence.refitted(group) for own, group in _applied(old, index, move).items()}
            lod = (sum(loglik for _, loglik in new.values()) - sum(before[own] for own in old)) / LN10
            if lod >= STRONG_LOD:
                source, host = old[index].columns, old[move.host].columns
                for columns, slot in ((source, move.start), (source, move.stop), (host, move.slot)):
                    self.lods[columns[max(slot - 1, 0) : slot + 1]] = lod
                del self._slots[index]
                self._slots |= {own: Slots(self._evidence, group) for own, (group, _) in new.items()}
                return True
        return False

    def _simplified(self, group: LinkageGroup) -> LinkageGroup:
        """Two moves may do what one would have. Turn any run that can rejoin its neighbours in the file."""
        ranks = np.argsort(np.argsort(group.columns))
        bounds = np.array([0, *np.flatnonzero(abs(np.diff(ranks)) != 1) + 1, len(ranks)])
        for start, stop in pairwise(bounds.tolist()):
            sites = np.r_[:start, stop - 1 : start - 1 : -1, stop : len(ranks)]
            if (abs(np.diff(ranks[sites])) != 1).sum() < len(bounds) - 2:
                gaps = np.r_[group.gaps[:start], group.gaps[start : stop - 1][::-1], group.gaps[stop - 1 :]]
                turned, loglik = self._evidence.refitted(group.at(sites)._replace(gaps=gaps))
                if loglik > self._evidence.refitted(group)[1] - STRONG_LOD * LN10 / 2:
                    self.lods[group.columns[[start, stop - 1]]] = self.lods[group.columns[start:stop]].max()
                    return self._simplified(turned)
        return group


def _applied(old: dict[int, LinkageGroup], index: int, move: Move) -> dict[int, LinkageGroup]:
    source, (closing, *opening) = old[index], move.gaps
    sites = np.arange(len(source.columns))
    stretch = source.at(sites[move.start : move.stop][:: -1 if move.reverse else 1])
    rest = _joined([source.at(sites[: move.start]), source.at(sites[move.stop :])], [closing])
    host, slot = old[move.host], move.slot
    if move.host == index:
        host, slot = rest, slot - (move.stop - move.start) * (slot > move.start)
    new = _joined([host.at(slice(slot)), stretch, host.at(slice(slot, None))], opening)
    return {own: group for own, group in {index: rest, move.host: new}.items() if len(group.columns)}


def _joined(parts: list[LinkageGroup], between: list[float]) -> LinkageGroup:
    """Any part may be empty, but for those in the middle."""
    gaps = [parts[0].gaps]
    for left, right, gap in zip(parts[:-1], parts[1:], between, strict=True):
        gaps += [np.full(int(len(left.columns) > 0 < len(right.columns)), gap), right.gaps]
    columns, turned = (
        np.concatenate([getattr(part, name) for part in parts]) for name in ("columns", "turned")
    )
    return LinkageGroup(columns, np.concatenate(gaps), turned)
