"""What was observed of each line at each marker, and how it may err: one class for each kind."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from .._hmm.markov.passes import Emissions
from .._hmm.observations import Observations
from .._hmm.solver import Solver
from ..calls import ADMITS, A, B, H
from ..cross import Cross, soft_calls_of
from ..model import Model, scheme_of
from ..soft_calls import SMALL_TABLE, Selector, SoftCalls
from . import signals
from .emissions import emission_table
from .pooling import pooled_calls, pooled_soft_calls
from .signals import PURE, SHARES, Signals

_LEAST = 1e-12  # of a cell's best likelihood, so that no genotype is ruled out for good


class Evidence(ABC):
    """Lines x markers of observations."""

    @abstractmethod
    def typed(self) -> np.ndarray:
        """Whether any line has evidence at each marker."""

    @abstractmethod
    def observations(self, model: Model) -> Observations:
        """For the engine: the probability of each cell's evidence under each true genotype."""

    def call_counts(self, solver: Solver, code_counts: np.ndarray) -> np.ndarray:
        """Calls x genotypes: how many of each kind are expected from each genotype."""
        return code_counts

    def emissions(self, model: Model, rows: np.ndarray) -> Emissions:
        """Of those lines, for the Markov passes."""
        found = self.signals(model)
        return found._replace(codes=found.codes.take(rows, axis=1)).emissions_in_segments(self._shows())

    def _shows(self) -> np.ndarray:
        return np.eye(len(SHARES))[None, PURE]

    @abstractmethod
    def signals(self, model: Model) -> Signals:
        """For learning: the probability of each cell's evidence at any share of allele B."""

    @abstractmethod
    def selected(self, select: Selector) -> Evidence:
        """With `select` applied to each array whose first two axes are lines and markers."""

    @abstractmethod
    def without(self, hidden: np.ndarray) -> Evidence:
        """With nothing observed in the hidden cells."""

    def pooled(self, groups: np.ndarray) -> Evidence:
        """With one line for the samples of each group. Only raw evidence can be pooled."""
        raise NotImplementedError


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
        scheme = scheme_of(model)
        return signals.of_genotypes(
            self.calls * (self.calls != A + scheme.third) if scheme.has_two_genotypes else self.calls, table
        )

    def selected(self, select: Selector) -> Evidence:
        return HardCalls(select(self.calls))

    def without(self, hidden: np.ndarray) -> Evidence:
        return HardCalls(self.calls * ~hidden)

    def pooled(self, groups: np.ndarray) -> Evidence:
        return HardCalls(pooled_calls(self.calls, groups))


@dataclass(frozen=True, eq=False)
class Likelihoods(Evidence):
    """They are of the genotype that a sample shows; the model adds its errors to that."""

    soft: SoftCalls
    read_error_rate: float

    def typed(self) -> np.ndarray:
        return self.soft.where(self.soft.likelihoods.min(axis=1) < 1, axis=0) > 0

    def observations(self, model: Model) -> Observations:
        soft = self.soft.straight()
        return Observations(np.ascontiguousarray(soft.codes, np.uint32), _scaled(soft, model) @ _shown(model))

    def call_counts(self, solver: Solver, code_counts: np.ndarray) -> np.ndarray:
        counts, table = np.zeros(ADMITS.shape), _scaled(self.soft.straight(), solver.model)
        shares = code_counts / np.maximum(solver.data.table, 1e-300)
        seen = table.min(axis=1) < 1
        counts[[A, H, B]] = _shown(solver.model) * (table[seen].T @ shares[seen])
        return counts

    def signals(self, model: Model) -> Signals:
        soft = self.soft.straight()
        rows = _with_errors(self._signals_of_rows(soft), model)
        numbers = rows.codes[:, 0]
        if (
            len(numbers) <= SMALL_TABLE and not numbers[0] and numbers[1:].all()
        ):  # the codes serve as they are
            return rows.recoded(soft.codes.T, rows.table[numbers])
        return rows.recoded(numbers[soft.codes.T], rows.table)

    def _signals_of_rows(self, soft: SoftCalls) -> Signals:
        """With the table taken as the sites of one line."""
        values = soft.likelihoods[None]
        if soft.reads is None:
            return signals.of_likelihoods(values)
        found = signals.of_reads(soft.reads[None], self.read_error_rate)
        unread = (found.codes == 0).T
        if (values[unread] < 1).any():
            return signals.either(found, signals.of_likelihoods(np.where(unread[..., None], values, 1)))
        return found

    def selected(self, select: Selector) -> Evidence:
        return replace(self, soft=self.soft.selected(select))

    def without(self, hidden: np.ndarray) -> Evidence:
        return replace(self, soft=self.soft.without(hidden))

    def pooled(self, groups: np.ndarray) -> Evidence:
        return replace(self, soft=pooled_soft_calls(self.soft, groups))


def evidence_of(cross: Cross) -> Evidence:
    soft = soft_calls_of(cross)
    return HardCalls(cross.calls) if soft is None else Likelihoods(soft, cross.read_error_rate)


def _with_errors(found: Signals, model: Model) -> Signals:
    """With the chance that a sample shows another genotype than its line has."""
    table, pure = found.table.copy(), found.table[:, PURE]
    erring = pure @ _shown(model)
    table[:, PURE] = np.where(scheme_of(model).shares > 0, erring, pure)
    return found._replace(table=table)


def _shown(model: Model) -> np.ndarray:
    """Shown x true genotypes."""
    return emission_table(model)[[A, H, B]] * (scheme_of(model).shares > 0)[:, None]


def _scaled(soft: SoftCalls, model: Model) -> np.ndarray:
    """The table of likelihoods, each against the best from the scheme's one extreme genotype to its other."""
    table, (low, high) = np.maximum(soft.likelihoods, 1e-30, dtype=float), np.sort(scheme_of(model).extremes)
    if high - low < 2:
        table /= table[:, low : high + 1].max(axis=1, keepdims=True)
    return np.maximum(table, _LEAST, out=table)
