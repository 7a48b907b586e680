"""What was observed of each line at each marker, and how it may err: one class for each kind."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..calls import A, B, H
from ..chain.kernels import Observations
from ..chain.solver import Solver
from ..cross import Cross
from ..model import Model, is_inbred
from . import signals
from .emissions import emission_table
from .signals import PURE, Signals

Selector = Callable[[np.ndarray], np.ndarray]

_LEAST = 1e-12  # of a cell's best likelihood, so that no genotype is ruled out for good


class Evidence(ABC):
    """Lines x markers of observations."""

    @abstractmethod
    def typed(self) -> np.ndarray:
        """Whether any line has evidence at each marker."""

    @abstractmethod
    def observations(self, model: Model) -> Observations:
        """For the engine: the probability of each cell's evidence under each true genotype."""

    def call_counts(self, solver: Solver, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        """The engine's codes x genotypes: how many calls of each kind are expected from each genotype."""
        return solver.call_counts(columns, gaps)

    @abstractmethod
    def signals(self, model: Model) -> Signals:
        """For learning: the probability of each cell's evidence at any share of allele B."""

    @abstractmethod
    def selected(self, select: Selector) -> Evidence:
        """With `select` applied to each array whose first two axes are lines and markers."""

    @abstractmethod
    def without(self, hidden: np.ndarray) -> Evidence:
        """With nothing observed in the hidden cells."""


@dataclass(frozen=True, eq=False)
class HardCalls(Evidence):
    calls: np.ndarray

    def typed(self) -> np.ndarray:
        return self.calls.max(axis=0) > 0

    def observations(self, model: Model) -> Observations:
        return Observations(self.calls, emission_table(model))

    def signals(self, model: Model) -> Signals:
        table = emission_table(model)
        if model.hets_blanked:  # a gap is evidence too, at a marker that was typed
            codes = np.where(self.typed(), self.calls + np.uint8(1), 0)
            return signals.of_genotypes(codes, np.vstack([np.ones(3), table]))
        return signals.of_genotypes(self.calls * (self.calls != H) if is_inbred(model) else self.calls, table)

    def selected(self, select: Selector) -> Evidence:
        return HardCalls(select(self.calls))

    def without(self, hidden: np.ndarray) -> Evidence:
        return HardCalls(self.calls * ~hidden)


@dataclass(frozen=True, eq=False)
class Likelihoods(Evidence):
    """They are of the genotype that a sample shows; the model adds its errors to that."""

    values: np.ndarray

    def typed(self) -> np.ndarray:
        return self.values.min(axis=0).min(axis=1) < 1

    def observations(self, model: Model) -> Observations:
        cells = np.arange(self.values.size // 3, dtype=np.uint32).reshape(self.values.shape[:2])
        table = np.maximum(self.values.reshape(-1, 3), _LEAST, dtype=float) @ _shown(model)
        return Observations(cells, table)

    def call_counts(self, solver: Solver, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        counts, shown = np.zeros(emission_table(solver.model).shape), _shown(solver.model)
        members = columns.reshape(len(columns), -1)
        for lines, span, tile in solver.posterior_tiles(columns, gaps):
            sites, slots = np.nonzero(members[span] >= 0)
            cells = solver.data.codes[lines][:, members[span][sites, slots]]
            likelihoods = self.values.reshape(-1, 3)[cells]
            seen = likelihoods.min(axis=2) < 1
            weights = np.maximum(solver.data.table[cells[seen]], 1e-300)
            shares = tile[sites].transpose(2, 0, 1)[seen] / weights
            counts[[A, H, B]] += shown * (np.maximum(likelihoods[seen], _LEAST, dtype=float).T @ shares)
        return counts

    def signals(self, model: Model) -> Signals:
        return _with_errors(signals.of_likelihoods(self.values), model)

    def selected(self, select: Selector) -> Evidence:
        return Likelihoods(select(self.values))

    def without(self, hidden: np.ndarray) -> Evidence:
        return Likelihoods(np.where(hidden[..., None], 1, self.values))


@dataclass(frozen=True, eq=False)
class ReadCounts(Likelihoods):
    """Likelihoods, with the reads of each allele behind them."""

    reads: np.ndarray
    error_rate: float

    def signals(self, model: Model) -> Signals:
        found = signals.of_reads(self.reads, self.error_rate)
        unread = (found.codes == 0).T
        if (self.values[unread] < 1).any():
            found = signals.either(found, signals.of_likelihoods(np.where(unread[..., None], self.values, 1)))
        return _with_errors(found, model)

    def selected(self, select: Selector) -> Evidence:
        return ReadCounts(select(self.values), select(self.reads), self.error_rate)

    def without(self, hidden: np.ndarray) -> Evidence:
        hidden = hidden[..., None]
        return ReadCounts(np.where(hidden, 1, self.values), self.reads * ~hidden, self.error_rate)


def evidence_of(cross: Cross) -> Evidence:
    if cross.likelihoods is None:
        return HardCalls(cross.calls)
    if cross.reads is None:
        return Likelihoods(cross.likelihoods)
    return ReadCounts(cross.likelihoods, cross.reads, cross.read_error_rate)


def _with_errors(found: Signals, model: Model) -> Signals:
    """With the chance that a sample shows another genotype than its line has."""
    table, pure = found.table.copy(), found.table[:, PURE]
    erring = pure @ _shown(model)
    table[:, PURE] = np.where([True, not is_inbred(model), True], erring, pure)
    return found._replace(table=table)


def _shown(model: Model) -> np.ndarray:
    """Shown x true genotypes."""
    shown = emission_table(model)[[A, H, B]]
    if is_inbred(model):
        shown[1] = 0
    return shown
