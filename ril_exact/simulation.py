"""Simulated populations."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ._genetics.breeding import bred_lines
from ._support.checks import checked_seed, number, whole_number
from ._support.notebook import Tabular
from ._support.random import generator_for
from .calls import MISSING, A, B, H
from .cross import Cross, chromosome_columns, positions_of
from .errors import InputError
from .model import Model, checked_model, error_rate_of, scheme_of, with_recurrent

_LONGEST_CM = 10_000


@dataclass(frozen=True, eq=False)
class Simulation(Tabular):
    """The `cross` as observed, with errors and gaps, and the `truth` behind it."""

    cross: Cross
    truth: Cross
    model: Model

    def _title(self) -> str:
        return f"Simulation of {self.cross!r}"

    def _shown(self) -> dict[str, Any]:
        return {"cross.markers": self.cross.markers}


def simulate(
    model: Model | None = None,
    *,
    lines: int = 200,
    markers: int | pd.DataFrame = 50,
    chromosomes: int = 1,
    length_cm: float = 100,
    missing: float = 0,
    seed: int | None = None,
) -> Simulation:
    """Make lines from an F1, meiosis by meiosis, and genotype them at the model's error rate.

    A model with no generation or design gives fully inbred lines, and backcrosses are to parent A unless it
    has "B". A Markov model gives that approximation's own lines, which no meiosis would.

    Parameters
    ----------
    markers
        How many to space evenly on each of `chromosomes` of `length_cm`; or a map, laid out as
        `Cross.markers`, in which case those two are not used.
    missing
        Probability that a call is missing. The model's `missing_rate` is not used.
    """
    model = checked_model(model)
    model = _for_simulation(model)
    lines = whole_number("lines", lines, 1)
    missing = number("missing", missing, 0, 1)
    seed = checked_seed(seed)
    if not isinstance(markers, pd.DataFrame):
        markers = _even_map(markers, chromosomes, length_cm)
    names = pd.Index([f"L{i + 1}" for i in range(lines)])
    truth = Cross(calls=np.zeros((lines, len(markers)), np.uint8), markers=markers, lines=names)
    for name, columns in chromosome_columns(truth).items():
        cm = positions_of(truth, name)
        if np.ptp(cm) > _LONGEST_CM:
            raise InputError(f"Chromosome {name} is {np.ptp(cm):g} cM long. Give positions in cM, not bp.")
        truth.calls[:, columns] = _true_calls(model, (cm - cm[0]) / 100, lines, generator_for(seed, name))
    observed = _observe(truth.calls, model, missing, np.random.default_rng(seed))
    truth = truth.replace(design=model.design)
    return Simulation(truth.replace(calls=observed), truth, model)


def _for_simulation(model: Model) -> Model:
    if model.recurrent not in (None, "A", "B") or (model.recurrent and not model.design):
        raise InputError(
            'To simulate backcrosses, give design (--design BC1F5), and "A" or "B" as recurrent.'
        )
    return with_recurrent(model.replace(generation=scheme_of(model).generation), model.recurrent or "A")


def _even_map(markers: int, chromosomes: int, length_cm: float) -> pd.DataFrame:
    count, chromosomes = whole_number("markers", markers, 1), whole_number("chromosomes", chromosomes, 1)
    cm = np.linspace(0, number("length_cm", length_cm, 0, _LONGEST_CM), count)
    table = {"chr": np.repeat(np.arange(1, chromosomes + 1), count), "cm": np.tile(cm, chromosomes)}
    return pd.DataFrame(table, index=[f"m{i + 1}" for i in range(count * chromosomes)])


def _true_calls(model: Model, morgans: np.ndarray, lines: int, rng: np.random.Generator) -> np.ndarray:
    if not model.markov:
        return bred_lines(scheme_of(model), morgans, lines, model.m, model.p, model.sex_ratio, rng)
    from ._hmm.observations import Observations  # spares real meioses the import of Numba
    from ._hmm.solver import Solver

    nothing = Solver(model, Observations(np.zeros((lines, 1), np.uint8), np.ones((1, 3))))
    return nothing.draws(np.full(len(morgans), -1), np.diff(morgans), 1, rng)[0].T


def _observe(truth: np.ndarray, model: Model, missing: float, rng: np.random.Generator) -> np.ndarray:
    calls, scheme = truth.copy(), scheme_of(model)
    for row, true_row in zip(calls, truth, strict=True):
        wrong = np.flatnonzero(rng.random(len(row)) < error_rate_of(model))
        if scheme.has_two_genotypes:
            row[wrong] = A + scheme.other_phase[row[wrong] - A]
        else:
            row[wrong] = A + (row[wrong] - A + rng.integers(1, 3, len(wrong))) % 3
        if model.het_miscall_rate:
            miscalled = np.flatnonzero((true_row == H) & (rng.random(len(row)) < model.het_miscall_rate))
            row[miscalled] = rng.choice([A, B], len(miscalled))
        row[(rng.random(len(row)) < missing) | (model.hets_blanked & (row == H))] = MISSING
    return calls
