"""Reverse or move a stretch of markers. Moves are proposed by the links that each breaks and makes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._hmm.markov.chain import MarkovChain
from ..._hmm.markov.passes import Emissions, Passes
from ..._linkage.groups import TOUCHING, LinkageGroup
from ..._linkage.two_point import Doses, correlations, link_logliks

_UNLINKED, _CLOSEST, _NEW_CHROMOSOME = 0.2, 0.995, 0.55  # correlations
_LINKS_AT_ONCE = 300
_SHORTEST = 1e-4  # Morgans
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
    """The places in a group where a stretch may be put, each with the genotypes as seen from either side.

    A stretch starts and ends at `jumps`: the `cuts` widest gaps, if over `step` Morgans. With a `step`,
    there is also a slot that often.
    """

    def __init__(
        self,
        chain: MarkovChain,
        emissions: Emissions,
        n_lines: int,
        group: LinkageGroup,
        cuts: int,
        step: float,
    ) -> None:
        self.chain, self.group, count = chain, group, len(group.columns)
        widest = np.argsort(-group.gaps, kind="stable")[:cuts]
        jumps = np.union1d([0, count], widest[group.gaps[widest] > step] + 1)
        self.slots = (
            np.union1d(jumps, np.unique(group.places // step, return_index=True)[1]) if step else jumps
        )
        self.jumps, inner = np.searchsorted(self.slots, jumps), len(self.slots) - 1
        gaps = group.gaps + TOUCHING
        left, right = Passes(emissions, chain, gaps).sides(np.append(self.slots[1:] - 1, self.slots[:-1]))
        seen = np.empty((len(self.slots), 2, 3, n_lines), np.float32)
        seen[0, _LEFT] = seen[-1, _RIGHT] = chain.scheme.shares[:, None]  # all that is known beyond an end
        seen[1:, _LEFT], seen[:-1, _RIGHT] = left[:inner, :, :n_lines], right[inner:, :, :n_lines]
        self.genotypes = seen.reshape(-1, 3, n_lines)
        self.doses = Doses.of(self.genotypes, chain.scheme)
        self.held = _worth(
            chain, seen[:, _LEFT], seen[:, _RIGHT], np.maximum(np.pad(gaps, 1)[self.slots], _SHORTEST)
        )


def proposals(groups: dict[int, Slots], index: int, least: float, share: float = 0) -> Iterator[Move]:
    """For stretches of one group, those that promise at least `least` nats, best first.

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
    options = [(np.where((sizes > 1) & (sizes < room[0]), turning, -np.inf), starts, True)]

    near = np.flatnonzero(worth.max(axis=(0, 1, 3)) > 0)
    heads, tails = worth[:, _RIGHT, near][firsts], worth[:, _LEFT, near][lasts]
    shortest = morgans[:, :, near].min(axis=3)
    may_leave = (
        (
            np.minimum(shortest[firsts, _RIGHT], shortest[lasts, _LEFT])
            <= own.chain.morgans_at(_NEW_CHROMOSOME)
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
    for rank in np.argsort(-gains, axis=None, kind="stable")[: (gains >= least).sum()].tolist():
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
    morgans, worth = own.chain.morgans_at(np.minimum(correlation, _CLOSEST)), np.zeros(correlation.shape)
    rows, columns = np.nonzero(correlation > _UNLINKED)
    for part in np.array_split(np.arange(len(rows)), 1 + len(rows) // _LINKS_AT_ONCE):
        at = rows[part], columns[part]
        worth[at] = _worth(own.chain, own.genotypes[ends[at[0]]], other.genotypes[at[1]], morgans[at])
    return np.reshape([np.maximum(worth, 0), morgans], (2, len(own.jumps), 2, -1, 2))


def _worth(chain: MarkovChain, first: np.ndarray, second: np.ndarray, morgans: np.ndarray) -> np.ndarray:
    """The nats that each link is worth."""
    return link_logliks(chain, first, second, morgans[:, None]).sum(axis=(1, 2))


def with_move(old: dict[int, LinkageGroup], index: int, move: Move) -> dict[int, LinkageGroup]:
    """The groups that the move changes, less any that it empties."""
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
