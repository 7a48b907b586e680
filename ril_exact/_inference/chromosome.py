"""One chromosome's data as the engine needs them, and the loop over a cross's chromosomes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._hmm.engine import NotPositiveError
from .._hmm.exact.chain import Chain
from .._hmm.solver import MARKOV, Solver
from .._observation.emissions import emission_table
from .._observation.evidence import Evidence, HardCalls, evidence_of
from .._support.cells import cells_at
from .._support.messages import listed, tell
from ..calls import LETTERS
from ..cross import Cross, columns_of
from ..errors import InputError, NumericalError
from ..model import Model, error_rate_of, scheme_of
from ..soft_calls import Selector
from .optimiser import LONGEST_GAP

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Chromosome:
    """Small enough to send to another process. `cm` may hold NaN or be unsorted unless checked."""

    name: str
    calls: np.ndarray
    lines: pd.Index
    markers: pd.Index
    cm: np.ndarray
    evidence: Evidence
    erratic: np.ndarray | None = None  # lines that get the Markov model whatever the model
    unlinked: bool = False  # a mere list of markers, whatever `cm` says
    schemes: np.ndarray | None = None  # each line's, in the place of the model's
    is_hasty: bool = False  # as its solvers are

    @classmethod
    def of(cls, cross: Cross, name: str, columns: np.ndarray | None = None) -> Chromosome:
        """With the markers that the cross has there, or with those in `columns`."""
        whole = columns is None and len(columns_of(cross, name)) == len(cross.markers)
        everything = cls(
            name,
            cross.calls,
            cross.lines,
            cross.markers.index,
            cross.markers["cm"].to_numpy(),
            evidence_of(cross),
        )
        return (
            everything if whole else everything.take(columns_of(cross, name) if columns is None else columns)
        )

    def take(self, order: np.ndarray) -> Chromosome:
        return self._with_cells(partial(_columns_at, order), markers=self.markers[order], cm=self.cm[order])

    def of_lines(self, rows: np.ndarray) -> Chromosome:
        erratic, schemes = (None if own is None else own[rows] for own in (self.erratic, self.schemes))
        return self._with_cells(
            lambda cells: cells[rows], lines=self.lines[rows], erratic=erratic, schemes=schemes
        )

    def without_calls(self, hidden: np.ndarray) -> Chromosome:
        return replace(self, calls=self.calls * ~hidden, evidence=self.evidence.without(hidden))

    def _with_cells(self, select: Selector, **changes: Any) -> Chromosome:
        select = _once(select)  # hard calls are their own evidence
        return replace(self, calls=select(self.calls), evidence=self.evidence.selected(select), **changes)

    def without_map(self) -> Chromosome:
        return replace(self, cm=np.full(len(self.cm), np.nan))

    @cached_property
    def columns(self) -> np.ndarray:
        """Each marker's column, or -1 where no line is typed."""
        return np.where(self.evidence.typed(), np.arange(len(self.markers)), -1)

    @property
    def sites(self) -> tuple[np.ndarray, np.ndarray]:
        """Columns, and the gaps between them in Morgans."""
        return self.columns, np.diff(self.cm) / 100 + LONGEST_GAP * self.unlinked

    def solver(self, model: Model, chain: Chain | None = None) -> Solver:
        if error_rate_of(model) == 0 and isinstance(self.evidence, HardCalls):
            self._check_ties(model)
        solver = Solver(model, self.evidence.observations(model), chain, self.schemes)
        solver.is_hasty = self.is_hasty
        if self.erratic is not None:
            solver.levels[self.erratic] = MARKOV
        return solver

    def stand_ins(self, solver: Solver) -> np.ndarray:
        """The lines that have had to move to the Markov model."""
        moved = (solver.levels == MARKOV) & (not solver.model.markov)
        return moved if self.erratic is None else moved & ~self.erratic

    def solve(self, model: Model, compute: Callable[[Solver], Result], chain: Chain | None = None) -> Result:
        """`compute` on these data, telling the user of any line that the model could not take."""
        solver = self.solver(model, chain)
        try:
            result = solver.run(compute)
        except NotPositiveError as failure:
            raise NumericalError(
                f"The calls of line {listed(self.lines[failure.rows])} on chromosome {self.name} are too "
                "unlikely to be evaluated. Raise the error rate, check the map, or leave that line out."
            ) from None
        if (erratic := self.stand_ins(solver)).any():
            tell(
                "markov-stand-in",
                f"On chromosome {self.name}, the Markov model stood in for {listed(self.lines[erratic])}: "
                "too many switches of genotype. Raise the error rate or check for a mixed sample.",
                lines=self.lines[erratic],
            )
        return result

    def _check_ties(self, model: Model) -> None:
        """Without errors, calls at one position must admit a common genotype."""
        bits = np.array([1, 2, 4], np.uint8) * (scheme_of(model).shares > 0)
        admitted = ((emission_table(model) > 0) @ bits)[self.calls]
        starts = np.flatnonzero(np.diff(self.cm, prepend=np.nan) != 0)
        conflicts = np.argwhere(np.bitwise_and.reduceat(admitted, starts, axis=1) == 0)
        if conflicts.size:
            row, position = conflicts[0, 0], self.cm[starts[conflicts[0, 1]]]
            tied = np.flatnonzero((self.cm == position) & (admitted[row] != bits.sum()))
            # One marker for each kind of call is enough to show the conflict.
            shown = tied[np.sort(np.unique(self.calls[row, tied], return_index=True)[1])]
            calls = listed(f"{self.markers[i]} = {LETTERS[self.calls[row, i]]}" for i in shown)
            raise InputError(
                f"Line {self.lines[row]} has calls that conflict at {position:g} cM on chromosome "
                f"{self.name} ({calls}), which error rate 0 rules out. "
                "Raise the error rate or separate the markers."
            )


def _columns_at(order: np.ndarray, cells: np.ndarray) -> np.ndarray:
    """A view, where markers are consecutive both in the order and in memory."""
    if cells.flags.f_contiguous and len(order) and (np.diff(order) == 1).all():
        return cells[:, order[0] : order[-1] + 1]
    return cells_at(cells, np.arange(len(cells)), order)


def _once(select: Selector) -> Selector:
    """Gives the same result again for the same array, without a second copy."""
    results: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def remembered(cells: np.ndarray) -> np.ndarray:
        if id(cells) not in results:
            results[id(cells)] = cells, select(cells)  # kept, or another array could get its id
        return results[id(cells)][1]

    return remembered


def join_markers(parts: Iterator[tuple[np.ndarray, np.ndarray]], count: int, axis: int) -> np.ndarray:
    """Put chromosomes' arrays together, with `count` markers along `axis`."""
    whole = None
    for columns, part in parts:
        if len(columns) == count:
            whole = part
            continue
        if whole is None:
            whole = np.empty((*part.shape[:axis], count, *part.shape[axis + 1 :]), part.dtype)
        whole[(slice(None),) * axis + (as_slice(columns),)] = part
    assert whole is not None
    return whole


def as_slice(columns: np.ndarray) -> slice | np.ndarray:
    """Rising columns as a slice where they are consecutive, which copies several times faster."""
    return slice(columns[0], columns[-1] + 1) if columns[-1] - columns[0] + 1 == len(columns) else columns
