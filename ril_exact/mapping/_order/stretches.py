"""Moves that might improve an order, judged quickly by the links that each breaks and makes."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..._linkage.two_point import Doses, correlations
from .._group.groups import LinkageGroup, MarkerEvidence

_JUMP, _MOST_JUMPS = 0.01, 60  # Morgans, and gaps at which a stretch may start or end
_SLOT_STEP = 0.01  # Morgans between the places where one may be put
_UNLINKED, _CLOSEST, _NEW_CHROMOSOME = 0.2, 0.995, 0.55  # correlations
_TRIALS = 6
_GRID = np.geomspace(1e-4, 1.5, 80)  # Morgans
_LEFT, _RIGHT = 0, 1


class Move(NamedTuple):
    """Sites `start` to `stop` go before site `slot` of group `host`. `gaps` are the three new ones."""

    start: int
    stop: int
    host: int
    slot: int
    reverse: bool
    gaps: np.ndarray


class Slots:
    """A group's slots, each with the genotypes as seen from its left and from its right."""

    def __init__(self, evidence: MarkerEvidence, group: LinkageGroup) -> None:
        self.evidence, self.group, count = evidence, group, len(group.columns)
        widest = np.argsort(-group.gaps, kind="stable")[:_MOST_JUMPS]
        jumps = np.union1d([0, count], widest[group.gaps[widest] > _JUMP] + 1)
        self.slots = np.union1d(jumps, np.unique(group.places // _SLOT_STEP, return_index=True)[1])
        self.jumps = np.searchsorted(self.slots, jumps)

    @cached_property
    def genotypes(self) -> np.ndarray:
        """(Slots x 2 sides) x genotypes x lines. Beyond an end there is only the prior."""
        (left, right), evidence = self.evidence.sides(self.group), self.evidence
        seen = np.empty((len(self.slots), 2, 3, evidence.n_lines), np.float32)
        seen[0, 0] = seen[-1, 1] = evidence.chain.frequencies[:, None]
        seen[1:, 0] = left[self.slots[1:] - 1, :, : evidence.n_lines]
        seen[:-1, 1] = right[self.slots[:-1], :, : evidence.n_lines]
        return seen.reshape(-1, 3, evidence.n_lines)

    @cached_property
    def doses(self) -> Doses:
        return self.evidence.doses_of(self.genotypes)

    @cached_property
    def held(self) -> np.ndarray:
        """The nats that each slot's link is worth."""
        gaps = np.pad(self.group.gaps, 1)[self.slots]
        return _worth(self.evidence, self.genotypes[::2], self.genotypes[1::2], np.maximum(gaps, _GRID[0]))


def proposals(groups: dict[int, Slots], index: int, least: float, share: float) -> Iterator[Move]:
    """The best few for stretches of one group, that promise at least `least` nats.

    A stretch lies between two jumps. It can leave its group if it has at most that `share` of the markers.
    """
    own = groups[index]
    hosts = {index: own, **groups}
    # Jumps x their sides x the slots of all hosts x their sides. The group's own slots come first.
    worth, morgans = np.concatenate([_links(own, host) for host in hosts.values()], axis=3)
    held = np.concatenate([host.held for host in hosts.values()])
    slots = np.concatenate([host.slots for host in hosts.values()])
    counts = [len(host.slots) for host in hosts.values()]
    host_of = np.repeat(list(hosts), counts)
    room = np.repeat([len(host.group.columns) for host in hosts.values()], counts)

    firsts, lasts = np.triu_indices(len(own.jumps), 1)
    starts, stops = own.jumps[firsts], own.jumps[lasts]
    lost, sizes = held[starts] + held[stops], slots[stops] - slots[starts]
    turning = worth[lasts, _LEFT, starts, _LEFT] + worth[firsts, _RIGHT, stops, _RIGHT] - lost
    options = [(turning * (sizes > 1), starts, True)]

    near = np.flatnonzero(worth.max(axis=(0, 1, 3)) > 0)
    heads, tails = worth[:, _RIGHT, near][firsts], worth[:, _LEFT, near][lasts]
    shortest = morgans[:, :, near].min(axis=3)
    may_leave = (
        (
            np.minimum(shortest[firsts, _RIGHT], shortest[lasts, _LEFT])
            <= _morgans(own.evidence, _NEW_CHROMOSOME)
        )
        & (sizes[:, None] <= room[near])
        & (sizes <= share * room[0])[:, None]
    )
    allowed = np.where(host_of[near] == index, (near < starts[:, None]) | (near > stops[:, None]), may_leave)
    closing = worth[firsts, _LEFT, stops, _RIGHT] - lost
    for side in (_LEFT, _RIGHT) if near.size else ():
        gains = np.where(allowed, heads[..., side] + tails[..., 1 - side] - held[near], -np.inf)
        options.append((closing + gains.max(axis=1), near[gains.argmax(axis=1)], side == _RIGHT))

    gains = np.array([option[0] for option in options])
    for rank in np.argsort(-gains, axis=None, kind="stable")[: min(_TRIALS, (gains >= least).sum())].tolist():
        kind, at = divmod(rank, len(firsts))
        target, reverse = options[kind][1][at], options[kind][2]
        head = morgans[firsts[at], _RIGHT, target if kind else stops[at]]
        tail = morgans[lasts[at], _LEFT, target]
        flanks = (tail[_LEFT], head[_RIGHT]) if reverse else (head[_LEFT], tail[_RIGHT])
        gaps = np.array([morgans[firsts[at], _LEFT, stops[at], _RIGHT], *flanks])
        yield Move(slots[starts[at]], slots[stops[at]], host_of[target], slots[target], reverse, gaps)


def _links(own: Slots, other: Slots) -> np.ndarray:
    """The nats that each link from a side of a jump to a side of a slot would be worth, and its length."""
    ends = np.add.outer(2 * own.jumps, [_LEFT, _RIGHT]).ravel()
    correlation = correlations(own.doses.at(ends), other.doses)
    morgans, worth = _morgans(own.evidence, correlation), np.zeros(correlation.shape)
    rows, columns = np.nonzero(correlation > _UNLINKED)
    for part in np.array_split(np.arange(len(rows)), 1 + len(rows) // 2000):
        at = rows[part], columns[part]
        worth[at] = _worth(own.evidence, own.genotypes[ends[at[0]]], other.genotypes[at[1]], morgans[at])
    return np.reshape([np.maximum(worth, 0), morgans], (2, len(own.jumps), 2, -1, 2))


def _morgans(evidence: MarkerEvidence, correlation: np.ndarray | float) -> np.ndarray:
    decay = -np.log(np.clip(correlation, 1e-3, _CLOSEST))
    return np.interp(decay, evidence.chain.clocks(_GRID)[1], _GRID)


def _worth(
    evidence: MarkerEvidence, first: np.ndarray, second: np.ndarray, morgans: np.ndarray
) -> np.ndarray:
    """The log-likelihood of each pair at that distance, over that of no linkage."""
    share = np.float32(evidence.chain.heterozygosity)
    even, odd = (np.exp(-clock, dtype=np.float32)[:, None] for clock in evidence.chain.clocks(morgans))
    ratios = 1 + odd / (1 - share) * (first[:, 0] - first[:, 2]) * (second[:, 0] - second[:, 2])
    if share:
        ratios += even / (share * (1 - share)) * (first[:, 1] - share) * (second[:, 1] - share)
    return np.log(np.maximum(ratios, 1e-6)).sum(axis=1)
