"""Regions over which a parent was not uniform, so that the F1 plants of one family differ."""

from typing import NamedTuple

import numpy as np

from .site_kernel import BOTH
from .stretches import Stretches

UNIFORM = 1e-4  # the chance that a parent gave both alleles at a site, outside such a region
_REGIONS = Stretches(share=0.005, morgans=0.25)
_DIFFERING = 0.3  # of the sites in a region
_MOST_AT_ONE_SITE = 300.0  # as a likelihood ratio; a single site may have a fault of its own
_CLEAR, _EDGE = 0.999, 0.5
_TRACING_ROUNDS = 8


class Region(NamedTuple):
    """The parent on that `side` gave the `family` both alleles at these `sites`."""

    family: int
    side: int
    sites: np.ndarray


def _gave_both(pairs: np.ndarray) -> np.ndarray:
    """Sites x families x 2."""
    by_parent = pairs[..., :9].reshape(*pairs.shape[:2], 3, 3)
    return np.stack([by_parent[..., BOTH, :] @ np.ones(3), by_parent[..., BOTH] @ np.ones(3)], axis=-1)


def _ratios(pairs: np.ndarray, both: np.ndarray, sound: np.ndarray) -> np.ndarray:
    """Of the likelihood inside a region to that outside. A heterozygous founder raises it too."""
    given = np.clip(_gave_both(pairs)[:, : both.shape[1]], 1e-12, 1 - 1e-6)
    factor = np.minimum(given / (1 - given) / (both + 0.002), _MOST_AT_ONE_SITE / _DIFFERING)
    return 1 + _DIFFERING * sound[:, None, None] * (factor - 1)


def chances_of_both(pairs: np.ndarray, both: np.ndarray, sound: np.ndarray, gaps: np.ndarray) -> np.ndarray:
    """At each site, as the sites around it have that."""
    inside = _REGIONS.inside(_ratios(pairs, both, sound).reshape(len(both), -1), gaps)
    return (UNIFORM + _DIFFERING * inside.reshape(both.shape)).astype(np.float32)


def regions_of(pairs: np.ndarray, both: np.ndarray, sound: np.ndarray) -> list[Region]:
    before = np.clip((both - UNIFORM) / _DIFFERING, 1e-12, 1 - 1e-7)
    odds, given = before / (1 - before) * _ratios(pairs, both, sound), _gave_both(pairs)
    inside, found = odds / (1 + odds), []
    for family, side in np.argwhere((inside > _CLEAR).any(axis=0)).tolist():
        own = inside[:, family, side]
        for first, stop in np.flatnonzero(np.diff(own > _EDGE, prepend=False, append=False)).reshape(-1, 2):
            sites = first + np.flatnonzero((given[first:stop, family, side] * sound[first:stop]) > 0.5)
            if own[first:stop].max() > _CLEAR and len(sites) > 1:
                found.append(Region(family, side, sites))
    return found


def with_plants_told_apart(chances: np.ndarray, seen: np.ndarray, origins: np.ndarray) -> np.ndarray:
    """A region's sites x 3 x lines of allele chances, once each line has been traced to one of two F1 plants.

    `seen` is sites x lines x 3 of evidence, and `origins` the chance of being homozygous for that parent.
    """
    leaning = (
        0.98
        * origins
        * (seen[..., 2] - seen[..., 0])
        / (seen[..., :3].max(axis=2) + seen[..., ::2].min(axis=2))
    )
    of_line = np.sign(np.linalg.svd(leaning, full_matrices=False)[2][0])
    for _ in range(_TRACING_ROUNDS):
        said = np.arctanh(leaning * of_line)
        of_site = np.tanh(said.sum(axis=1, keepdims=True) - said)
        said = np.arctanh(leaning * of_site)
        of_line = np.tanh(said.sum(axis=0) - said)
    tilt = 0.99 * origins * of_site * of_line
    chances = chances * np.stack([1 - tilt, np.ones_like(tilt), 1 + tilt], axis=1)
    return chances / chances.sum(axis=1, keepdims=True)
