"""Reverse or move stretches of a given order, where the calls leave no doubt."""

from itertools import islice, pairwise

import numpy as np

from ..._linkage.groups import LinkageGroup
from ..._linkage.two_point import LN10
from ..._support.parallel import checkpoint
from .._order.stretches import Move, Slots, proposals, with_move
from .evidence import MarkerEvidence

STRONG_LOD = 6.0

_SWEEPS, _TRIALS = 3, 6
_CUTS, _STEP = 60, 0.01  # gaps, and Morgans
_SHARES = (0.2, 0.5, 1.0)  # of a group, that may move to another


class Rearrangement:
    """`lods` has, for each marker column, the LOD of the last change that gave it a new neighbour."""

    def __init__(self, evidence: MarkerEvidence, groups: list[LinkageGroup]) -> None:
        self._evidence = evidence
        fitted = [evidence.refitted(group) for group in groups]
        self._slots = {index: self._slots_of(group) for index, (group, _) in enumerate(fitted)}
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

    def unfolded(self) -> LinkageGroup:
        """The only group. An order may have been folded to bring strays to its ends, which are now gone."""
        while self._improve(0, 0):
            pass
        return self._slots[0].group

    def _slots_of(self, group: LinkageGroup) -> Slots:
        evidence = self._evidence
        return Slots(evidence.chain, evidence.track(group).emissions, evidence.n_lines, group, _CUTS, _STEP)

    def _improve(self, index: int, share: float) -> bool:
        checkpoint()
        before: dict[int, float] = {}
        for move in islice(proposals(self._slots, index, STRONG_LOD * LN10 / 2, share), _TRIALS):
            old = {own: self._slots[own].group for own in (index, move.host)}
            for own in old.keys() - before.keys():
                before[own] = self._evidence.refitted(old[own])[1]
            new = {own: self._evidence.refitted(group) for own, group in with_move(old, index, move).items()}
            lod = (sum(loglik for _, loglik in new.values()) - sum(before[own] for own in old)) / LN10
            if lod >= STRONG_LOD:
                source, host = old[index].columns, old[move.host].columns
                for columns, slot in ((source, move.start), (source, move.stop), (host, move.slot)):
                    self.lods[columns[max(slot - 1, 0) : slot + 1]] = lod
                del self._slots[index]
                self._slots |= {own: self._slots_of(group) for own, (group, _) in new.items()}
                return True
        return False

    def _simplified(self, group: LinkageGroup) -> LinkageGroup:
        """Two moves may do what one would have. Turn any run that can rejoin its neighbours in the file."""
        ranks = np.argsort(np.argsort(group.columns))
        bounds = np.array([0, *np.flatnonzero(abs(np.diff(ranks)) != 1) + 1, len(ranks)])
        for start, stop in pairwise(bounds.tolist()):
            sites = np.r_[:start, stop - 1 : start - 1 : -1, stop : len(ranks)]
            if (abs(np.diff(ranks[sites])) != 1).sum() < len(bounds) - 2:
                flanks = np.pad(group.gaps, 1)[[start, start, stop]]
                turned, loglik = self._evidence.refitted(
                    with_move({0: group}, 0, Move(start, stop, 0, start, True, flanks))[0]
                )
                if loglik > self._evidence.refitted(group)[1] - STRONG_LOD * LN10 / 2:
                    self.lods[group.columns[[start, stop - 1]]] = self.lods[group.columns[start:stop]].max()
                    return self._simplified(turned)
        return group
