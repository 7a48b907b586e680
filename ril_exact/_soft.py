"""Soft calls: for each line and marker, the likelihood of each genotype, as from a few reads."""

import numpy as np

from ._emissions import emission_table
from .calls import A, B, H
from .chain.chain import Chain
from .chain.kernels import Observations
from .chain.solver import Solver
from .model import Model

_LEAST = 1e-12  # of a cell's best likelihood, so that no genotype is ruled out for good


class SoftSolver(Solver):
    """The likelihoods are of the genotype that a sample shows; the model adds its errors to that."""

    def __init__(self, model: Model, likelihoods: np.ndarray, chain: Chain | None = None) -> None:
        self._likelihoods = likelihoods
        self._shown = emission_table(model)[[A, H, B]]
        if model._inbred:
            self._shown[1] = 0
        cells = np.arange(likelihoods.size // 3, dtype=np.uint32).reshape(likelihoods.shape[:2])
        table = np.maximum(likelihoods.reshape(-1, 3), _LEAST, dtype=float) @ self._shown
        super().__init__(model, Observations(cells, table), chain)

    def call_counts(self, columns: np.ndarray, gaps: np.ndarray) -> np.ndarray:
        counts = np.zeros(emission_table(self.model).shape)
        members = columns.reshape(len(columns), -1)
        for lines, span, tile in self.posterior_tiles(columns, gaps):
            sites, slots = np.nonzero(members[span] >= 0)
            cells = self.data.codes[lines][:, members[span][sites, slots]]
            likelihoods = self._likelihoods.reshape(-1, 3)[cells]
            seen = likelihoods.min(axis=2) < 1
            shares = tile[sites].transpose(2, 0, 1)[seen] / np.maximum(self.data.table[cells[seen]], 1e-300)
            counts[[A, H, B]] += self._shown * (np.maximum(likelihoods[seen], _LEAST, dtype=float).T @ shares)
        return counts
