"""Fit a model's error rates together with every chromosome's distances."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from .._hmm.engine import NotPositiveError, Slopes
from .._hmm.solver import Solver
from .._observation.emissions import emission_table
from .._support.parallel import run_each
from ..model import Model, scheme_of
from .chromosome import Chromosome
from .gaps import FAILED_STEPS, MERGED, Fit, binned, refit_in_bins
from .optimiser import MOST_PASSES, maximise

RATE_LIMITS = {"error_rate": (1e-6, 0.3), "het_miscall_rate": (1e-6, 0.95), "missing_rate": (1e-6, 0.99)}
_TOLERANCE_A_GAP, _TOLERANCES = 1e-4, (0.002, 0.2)  # nats
_ROUGH, _ROUGH_PASSES = 10, 12  # the rates settle long before the gaps that erratic lines stretch
_TIED = 2 * MERGED  # where a search starts a tie
# Whether tied markers should part is asked every so many passes, and when a rate has changed by this share.
_REOPENING, _NEW_RATE = 4, 0.05
_SEEN = 0.7  # of a rate's information, at most, remains once the gaps are free too


class Joint(NamedTuple):
    """A model, the chromosomes on their best maps under it, and expected counts of calls x genotypes."""

    model: Model
    chromosomes: list[Chromosome]
    fits: list[Fit]
    counts: np.ndarray
    stand_ins: list[np.ndarray]  # on each chromosome, the lines that moved to the Markov model

    @property
    def loglik(self) -> float:
        return sum(fit.loglik for fit in self.fits)


def refit_maps(chromosomes: list[Chromosome], model: Model, tolerance: float, jobs: int | None) -> Joint:
    """From the maps that the chromosomes have, to a `tolerance` on each."""
    task = partial(_refit_and_count, model, tolerance)
    fits, counts, stand_ins = zip(*run_each(task, chromosomes, jobs), strict=True)
    return _joint(model, chromosomes, list(fits), np.sum(counts, axis=0), list(stand_ins))


def fit_rates(
    chromosomes: list[Chromosome],
    model: Model,
    names: list[str],
    jobs: int | None,
    *,
    rival: float = -np.inf,
    is_rough: bool = False,
) -> Joint:
    """Maximise over the maps and the rates `names`, starting from the chromosomes' and the model's.

    Only the sum of the log-likelihoods is meant. It is less exact if it falls far short of a `rival`, or if
    the fit `is_rough` because only the rates are wanted.
    """
    genome = _Genome(chromosomes, model, names, jobs)
    tolerance = np.clip(_TOLERANCE_A_GAP * np.count_nonzero(genome.start), *_TOLERANCES) * _ROUGH**is_rough
    passes = _ROUGH_PASSES if is_rough else MOST_PASSES
    optimum = maximise(genome.slopes, genome.start[None], tolerance, passes, rival=rival)
    (model, maps), best = genome.split(optimum.gaps[0]), genome.best
    foretold = (optimum.loglik[0] - best.loglik) / len(maps)
    fits = [Fit(gaps, fit.loglik + foretold) for gaps, fit in zip(maps, best.fits, strict=True)]
    return _joint(model, chromosomes, fits, best.counts, best.stand_ins)


def slope_in_log(joint: Joint, name: str) -> float:
    """The log-likelihood's derivative in the log of a rate."""
    step = 1e-6
    tables = (
        emission_table(joint.model),
        emission_table(joint.model.replace(**{name: getattr(joint.model, name) * (1 - step)})),
    )
    change = np.divide(tables[0] - tables[1], tables[0], out=np.zeros_like(tables[0]), where=tables[0] > 0)
    return float((joint.counts * change).sum() / step)


class _Part(NamedTuple):
    """A chromosome during a search, with its lines' `levels` of chain and the ties that should stay."""

    chromosome: Chromosome
    levels: np.ndarray | int = 0
    is_closed: np.ndarray | np.bool_ = np.False_


def _passed(
    model: Model, reopens: bool, is_strict: bool, pair: tuple[_Part, np.ndarray]
) -> tuple[_Part, Slopes, np.ndarray, np.ndarray]:
    """The part anew, and the slopes, counts and stand-ins at some gaps. Only a strict pass changes chains."""
    (chromosome, levels, is_closed), gaps = pair
    solver, is_open = chromosome.solver(model), reopens | ~is_closed | (gaps > 0)
    solver.levels = np.maximum(solver.levels, levels)
    compute = partial(
        Solver.slopes_and_counts, columns=binned(chromosome.columns, is_open), gaps=gaps[is_open]
    )
    own, counts = solver.run(compute) if is_strict else compute(solver)
    slopes = Slopes(own.loglik, np.zeros(len(gaps)), np.zeros(len(gaps)))
    slopes.gradient[is_open], slopes.information[is_open] = own.gradient, own.information
    part = _Part(chromosome, solver.levels, (gaps == 0) & (slopes.gradient <= 0))
    slopes.gradient[part.is_closed] = 0
    return part, slopes, chromosome.evidence.call_counts(solver, counts), chromosome.stand_ins(solver)


class _Genome:
    """All gaps and rates as one row of lengths. A rate's length is 0 at its lower limit."""

    def __init__(
        self, chromosomes: list[Chromosome], model: Model, names: list[str], jobs: int | None
    ) -> None:
        self._model, self._names, self._jobs = model, names, jobs
        self._parts, self._passes, self._failures = [_Part(own.without_map()) for own in chromosomes], 0, 0
        self._low, self._high = np.reshape([RATE_LIMITS[name] for name in names], (-1, 2)).T
        shares = ([getattr(model, name) for name in names] - self._low) / (self._high - self._low)
        gaps = [chromosome.sites[1] for chromosome in chromosomes]
        self._ends = np.cumsum([len(own) for own in gaps])
        self.start = np.concatenate([*gaps, -np.log1p(-np.clip(shares, 0, 0.9)) / 2])
        self._reopened = self.start[self._ends[-1] :]
        self.best = Joint(model, [], [Fit(self.start, -np.inf)], np.empty(0), [])

    def split(self, lengths: np.ndarray) -> tuple[Model, list[np.ndarray]]:
        *maps, rest = np.split(np.where(lengths < _TIED, 0.0, lengths), self._ends)
        rates = self._low - (self._high - self._low) * np.expm1(-2 * rest)
        return self._model.replace(**dict(zip(self._names, rates.tolist(), strict=True))), maps

    def slopes(self, _: np.ndarray, lengths: np.ndarray) -> Slopes:
        model, maps = self.split(lengths[0])
        is_strict = not self._passes or self._failures >= FAILED_STEPS
        rates = lengths[0, self._ends[-1] :]
        reopens = self._passes % _REOPENING == 0 or not np.allclose(rates, self._reopened, _NEW_RATE, 0)
        self._reopened = rates if reopens else self._reopened
        task = partial(_passed, model, reopens, is_strict)
        self._passes += 1
        try:
            passes = run_each(task, list(zip(self._parts, maps, strict=True)), self._jobs)
        except NotPositiveError:
            if is_strict:
                raise
            self._failures += 1
            return Slopes(np.array([-np.inf]), 0 * lengths, 0 * lengths)  # a step too far
        parts, slopes, counts, stand_ins = zip(*passes, strict=True)
        self._parts = list(parts)
        fits = [Fit(gaps, float(own.loglik)) for gaps, own in zip(maps, slopes, strict=True)]
        joint = Joint(model, [], fits, np.sum(counts, axis=0), list(stand_ins))
        self.best = max(self.best, joint, key=lambda found: found.loglik)
        terms = list(zip(*slopes, self._in_rates(joint), strict=True))[1:]
        return Slopes(np.array([joint.loglik]), *(np.concatenate(term)[None] for term in terms))

    def _in_rates(self, joint: Joint) -> Slopes:
        rates = np.array([getattr(joint.model, name) for name in self._names])
        slopes = np.array([slope_in_log(joint, name) for name in self._names])
        slopes[(rates == self._low) & (slopes < 0)] = 0
        chances = [
            joint.counts[:, 1 if name == "het_miscall_rate" else slice(None)].sum() for name in self._names
        ]
        events, scale = rates * chances + np.minimum(slopes, 0), 2 * (self._high - rates) / rates
        # An error says little where two crossovers would explain it as well.
        per_morgan = scheme_of(joint.model).crossovers_per_morgan
        doubles = np.concatenate(
            [[1.0], *(fit.gaps[1:] * fit.gaps[:-1] * per_morgan**2 for fit in joint.fits)]
        )
        seen = _SEEN * (rates / (rates + doubles[:, None])).mean(axis=0)
        return Slopes(np.zeros(1), slopes * scale, seen * np.maximum(events, 0) * scale**2)


def _joint(
    model: Model,
    chromosomes: list[Chromosome],
    fits: list[Fit],
    counts: np.ndarray,
    stand_ins: list[np.ndarray],
) -> Joint:
    moved = [replace(chromosome, cm=fit.cm) for chromosome, fit in zip(chromosomes, fits, strict=True)]
    return Joint(model, moved, fits, counts, stand_ins)


def _refit_and_count(
    model: Model, tolerance: float, chromosome: Chromosome
) -> tuple[Fit, np.ndarray, np.ndarray]:
    def compute(solver: Solver) -> tuple[Fit, np.ndarray, np.ndarray]:
        fit = refit_in_bins(solver, *chromosome.sites, tolerance)
        counts = chromosome.evidence.call_counts(solver, solver.code_counts(chromosome.columns, fit.gaps))
        return fit, counts, chromosome.stand_ins(solver)

    return chromosome.without_map().solver(model).run(compute)
