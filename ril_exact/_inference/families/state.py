"""One chromosome of all families during the fit, and the evidence as it then stands."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._genetics.map_functions import places_of
from ..._observation.emissions import emission_table
from ..._observation.evidence import Evidence, HardCalls
from ..._observation.signals import PURE
from ...calls import ADMITS
from ...model import Model
from ..smoothing import Smoothing
from .founders import as_genotypes
from .pedigree import Pedigree
from .site_faults import unlinked
from .site_kernel import Judged, Sites, judge

_STATED_ERROR_RATE = 1e-3  # of a call in a file of the parents
_LEAST_PARENT_NOISE = 0.003
STATED = np.where(ADMITS, 1.0, _STATED_ERROR_RATE)
_DECODED = ((np.arange(256) + 0.3) ** 2).astype(np.float32)
_END = 0.25  # of a chromosome's map
_FARTHEST_END = 0.3  # Morgans beyond the last site that any line has


class Parameters(NamedTuple):
    """What all chromosomes share.

    `model` turns calls into likelihoods. At a typical site, a share `noise` of the samples show a genotype
    at random, from `stray`. `faulty` is the share of faulty sites, which is 0 where every site is believed.
    """

    pedigree: Pedigree
    model: Model
    noise: float
    stray: np.ndarray
    faulty: float
    smoothing: Smoothing


@dataclass(frozen=True, eq=False)
class ChromosomeFit:
    """`evidence`, `samples`, `stated` and `layout` have every marker, and the rest only those `heard`.

    Attributes
    ----------
    samples, stated
        Markers x founders x 3 likelihoods from their own samples, and any calls from a file of the parents.
    heard
        The markers at which any line has evidence.
    layout
        Rising positions, which are Morgans if the map `is_given`, and else only space the markers.
    origins
        Sites x 3 x lines, `packed`: the parents of origin as the other sites have them.
    leaning, expected
        Sites x founders: the chance of the second allele by a founder's own sample and offspring, and by
        the other founders.
    in_block
        The sites of any block that belongs elsewhere.
    with_blocks
        If there is one, the fit that jumps out to it and back. That has a wrong map but better alleles.
    """

    name: str
    markers: pd.Index
    evidence: Evidence
    samples: np.ndarray
    stated: np.ndarray | None
    heard: np.ndarray
    layout: np.ndarray
    is_given: bool
    gaps: np.ndarray
    origins: np.ndarray
    noise: np.ndarray
    leaning: np.ndarray
    expected: np.ndarray
    both: np.ndarray
    in_block: np.ndarray
    sound: np.ndarray
    errors: np.ndarray
    with_blocks: ChromosomeFit | None = None

    @property
    def morgans(self) -> np.ndarray:
        """Of every marker. One that no line has lies between its neighbours, or beyond at the end's rate."""
        if self.is_given or len(self.heard) < 2:
            return self.layout if self.is_given else 0 * self.layout
        layout, own, places = self.layout, self.layout[self.heard], places_of(self.gaps)
        inner = np.interp(places[-1] * np.array([_END, 1 - _END]), places, own)
        rates = _END * places[-1] / np.maximum(abs(inner - own[[0, -1]]), 1e-9)
        beyond = (layout - np.clip(layout, own[0], own[-1])) * np.where(layout < own[0], *rates)
        morgans = np.interp(layout, own, places) + np.clip(beyond, -_FARTHEST_END, _FARTHEST_END)
        return morgans - morgans[0]


def packed(origins: np.ndarray) -> np.ndarray:
    """In a byte each, with finer steps for small chances."""
    return (np.sqrt(origins) * np.float32(255)).astype(np.uint8)


def unpacked(origins: np.ndarray) -> np.ndarray:
    chances = _DECODED.take(origins)
    chances *= 1 / (chances[:, :1] + chances[:, 1:2] + chances[:, 2:])
    return chances


class Hearing:
    """The evidence at some `sites` of a chromosome, with the lines in the pedigree's order."""

    def __init__(self, shared: Parameters, fit: ChromosomeFit, sites: np.ndarray | None = None) -> None:
        self.shared, self._fit, self.sites = shared, fit, fit.heard if sites is None else sites
        self.signals = fit.evidence.signals(shared.model)
        self.codes = self.signals.codes[self.sites].take(shared.pedigree.order, axis=1).astype(np.uint32)
        pure = self.signals.table[:, PURE]
        strays = pure
        if shared.model.het_miscall_rate and isinstance(fit.evidence, HardCalls):  # a stray call is as it is
            strays = emission_table(shared.model.replace(het_miscall_rate=0))
        self.table = np.column_stack([pure, strays @ shared.stray])
        self.stated = None if fit.stated is None else STATED[fit.stated[self.sites]]
        noise = max(shared.noise, _LEAST_PARENT_NOISE * bool(shared.faulty))
        samples = fit.samples[self.sites].astype(float)
        self.samples = (1 - noise) * samples + noise * (samples @ shared.stray)[..., None]
        self.unlinked = unlinked(self.codes, self.table, shared.pedigree.members, self.samples, self.stated)

    def judged(
        self,
        origins: np.ndarray,
        noise: np.ndarray,
        expected: np.ndarray,
        both: np.ndarray,
        verdicts: np.ndarray,
        *,
        gives_alleles: bool = False,
    ) -> Judged:
        """`verdicts` are inf where a site is known to be faulty, -inf where sound, and else 0."""
        founders, apart, share = as_genotypes(expected), self.unlinked, self.shared.faulty
        if self.stated is not None:
            founders *= self.stated
            founders /= founders.sum(axis=2, keepdims=True)
        founders *= self.samples
        totals = founders.sum(axis=2, keepdims=True)
        with np.errstate(divide="ignore"):
            faulty = apart.loglik + np.log(share / (1 - share)) - np.log(totals).sum(axis=(1, 2))
        more = len(self.shared.pedigree.families) - both.shape[1]
        sites = Sites(
            self.codes,
            self.table,
            origins,
            noise,
            founders / totals,
            np.pad(both, ((0, 0), (0, more), (0, 0))) if more else both,
            apart.apart if share else np.full_like(apart.apart, -np.inf),
            apart.shows,
            np.where(verdicts, verdicts, faulty),
            expected[:, -1].copy(),
        )
        return judge(sites, self.shared.pedigree.members, gives_alleles=gives_alleles)

    def origins(self) -> np.ndarray:
        """Those that the fit has kept."""
        return unpacked(self._fit.origins.take(self.shared.pedigree.order, axis=2))

    def as_fitted(self, fit: ChromosomeFit, origins: np.ndarray | None = None) -> Judged:
        origins = self.origins() if origins is None else origins
        return self.judged(origins, fit.noise, fit.expected, fit.both, np.where(fit.in_block, np.inf, 0))


def second_allele(founders: np.ndarray) -> np.ndarray:
    """Its share, from chances by its copies along the last axis."""
    return (founders[..., 1] / 2 + founders[..., 2]) / (
        founders[..., 0] + founders[..., 1] + founders[..., 2]
    )


def leaning_of(likelihoods: np.ndarray) -> np.ndarray:
    """The chance of the second allele, if either were as likely beforehand."""
    return second_allele(likelihoods * as_genotypes(np.array(0.5)))
