"""Build a line's hidden chain one generation at a time, keeping the directions that matter.

Each step is Samal and Martin's substitution rule on operators: with u, v the strands that two
meioses copy and S' the line that further selfing gives, S = u where u = v and u S' elsewhere.
A balanced projection within each genotype then brings the states back to the rank asked for.
"""

from typing import Any

import numpy as np
from scipy.linalg import expm

from ..._genetics.meiosis import map_scales, stahl_generator
from .chain import Chain, Recipe

# Marker spacings, in Morgans, of the simulated chromosomes that the projection is fitted to.
_SPACINGS = (0.002, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32)
_SPACING_ODDS = np.array([1, 2, 3, 4, 4, 4, 2, 0.5])
_STEPS = 48
# Simulated lines come in three kinds, each with a power on its odds of switching and a weight.
# Some switch far more often than a real line and count for less: the leading directions then suit
# ordinary lines, and the later ones errors and wrong orders.
_USUAL_LINES = (0.9, 0.9, 0.35), (1.0, 1.0, 0.15)
_ERRATIC_LINES = (0.6, 0.25, 0.1), (1.0, 0.9, 0.9)
_NEGLIGIBLE = {np.float64: 1e-15, np.float32: 1e-10}

_F1 = Chain(even=np.zeros((1, 1)), odd=np.zeros((0, 0)), signature=np.ones(1), rank=0, heterozygosity=1.0)
_TWO_STATE = Chain(
    even=np.zeros((1, 1)), odd=np.full((1, 1), -4.0), signature=np.ones(2), rank=1, heterozygosity=0.0
)


def build_chain(recipe: Recipe, seed: int = 0) -> Chain:
    """A chain with at most `recipe.rank` states for each homozygote."""
    generation, m, p, sex_ratio, rank, sturdy = recipe
    meioses = [stahl_generator(m, p) * scale for scale in map_scales(sex_ratio)]
    # The innermost chain of an inbred line only has weight 2**-depth, so any will do.
    depth = 10 + rank if m == 0 else min(6 + rank // 3, 10 if rank <= 24 else 20)
    chain, levels = (_TWO_STATE, depth) if np.isinf(generation) else (_F1, int(generation) - 1)
    for level in range(levels, 0, -1):
        # Later generations weigh half as much each, and so need fewer states and less fitting.
        kept = rank if level == 1 else max(4, round((rank + 6) * 0.87 ** (level - 2)))
        steps = _STEPS if level <= 3 or m == 0 else _STEPS // 2
        chain = _Generation(chain, meioses, sturdy).reduced(kept, steps, np.random.default_rng([seed, level]))
    return chain


def is_stable(chain: Chain) -> bool:
    """Whether no state grows, across a gap or along a run of one genotype."""
    genotype = chain.genotype_of_state
    runs = [chain.generator[np.ix_(genotype == g, genotype == g)] for g in np.unique(genotype)]
    decaying = [*runs, chain.odd]
    return bool(
        all(np.linalg.eigvals(block).real.max() < 0 for block in decaying)
        and np.linalg.eigvals(chain.even).real.max() < 1e-9
    )


class _Generation:
    """Two meioses in front of an inner chain. Vectors are columns over (female, male, inner) states."""

    def __init__(self, inner: Chain, meioses: list[np.ndarray], sturdy: bool) -> None:
        self.inner = inner
        # Simulated vectors only choose directions. With many states, those are far coarser than rounding.
        self.precision: Any = np.float32 if len(meioses[0]) ** 2 * inner.size > 2000 else np.float64
        self.kinds = _ERRATIC_LINES if sturdy else _USUAL_LINES
        self.factors = [meioses[0].T, meioses[1].T, inner.generator]
        n = len(meioses[0])
        phases = n // 2
        index = np.arange(n * n * inner.size).reshape(2, phases, 2, phases, inner.size)
        u = np.repeat([1, -1], phases)[:, None, None]
        v = u.transpose(1, 0, 2)
        self.spin = np.where(u == v, u, u * (1 - inner.genotype_of_state)).ravel()
        self.start = np.tile(inner.start, n * n) / n
        self.swapped = index[::-1, :, ::-1].ravel()
        # Read backwards, a meiosis counts its phases down.
        self.reflected = index[:, ::-1, :, ::-1].ravel()
        self.signs = np.tile(inner.signature, n * n)[:, None]

    def reduced(self, rank: int, steps: int, rng: np.random.Generator) -> Chain:
        homozygous, heterozygous = self._filter_states(18 + rank, steps, rng)
        aa, aa_signs = self._basis(homozygous, 1, rank, rng)
        bb = aa[self.swapped]
        even, odd = [(aa + bb) / np.sqrt(2)], [(aa - bb) / np.sqrt(2)]
        even_signs, odd_signs = [aa_signs], [aa_signs]
        if self.inner.heterozygosity:
            states = np.flatnonzero(self.spin == 0)
            mirrored = heterozygous.take(np.searchsorted(states, self.swapped[states]), axis=1)
            basis, signs = self._basis(heterozygous + mirrored, 0, (rank + 1) // 2, rng)
            even.append(basis)
            even_signs.append(signs)
            basis, signs = self._basis(heterozygous - mirrored, 0, (rank + 1) // 3, rng, even=False)
            odd.append(basis)
            odd_signs.append(signs)
        return Chain(
            even=self._projected(np.hstack(even), np.concatenate(even_signs)),
            odd=self._projected(np.hstack(odd), np.concatenate(odd_signs)),
            signature=np.concatenate([aa_signs, *even_signs, *odd_signs[1:]]),
            rank=len(aa_signs),
            heterozygosity=self.inner.heterozygosity / 2,
        )

    def _backward(self, vectors: np.ndarray) -> np.ndarray:
        return self.signs * vectors[self.reflected]

    def _along(self, axis: int, matrix: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        before = len(self.factors[0]) ** axis
        return (matrix @ vectors.reshape(before, len(matrix), -1)).reshape(vectors.shape)

    def _projected(self, basis: np.ndarray, signs: np.ndarray) -> np.ndarray:
        moved = sum(self._along(axis, factor, basis) for axis, factor in enumerate(self.factors))
        form = self._backward(basis).T @ moved
        return signs[:, None] * (form + form.T) / 2

    def _filter_states(
        self, walkers: int, steps: int, rng: np.random.Generator
    ) -> tuple[np.ndarray, np.ndarray]:
        """Forward vectors met on simulated chromosomes, as rows over one genotype's states.

        First the homozygous ones, all as AA, then the heterozygous ones.
        """
        moves = [
            [expm(factor * spacing).astype(self.precision) for factor in self.factors]
            for spacing in _SPACINGS
        ]
        aa = np.flatnonzero(self.spin == 1)
        blocks = [aa, self.swapped[aa], np.flatnonzero(self.spin == 0)][
            : 3 if self.inner.heterozygosity else 2
        ]
        readout = np.column_stack([self.start * (self.spin == spin) for spin in (1, -1, 0)][: len(blocks)])
        readout = readout.astype(self.precision)
        tempering, weights = (np.resize(values, walkers) for values in self.kinds)
        boost = np.ones((len(blocks), walkers))
        if self.inner.heterozygosity:  # late generations would otherwise show too few heterozygotes
            boost[2, weights < 1] = max(1.0, 0.25 / self.inner.heterozygosity)
        n, size = len(self.factors[0]), self.inner.size
        state = np.tile(self.start.astype(self.precision), (walkers, 1))
        spare = np.empty_like(state)
        seen: list[list[np.ndarray]] = [[], [], []]
        for choice in rng.choice(len(moves), steps, p=_SPACING_ODDS / _SPACING_ODDS.sum()):
            female, male, inner = moves[choice]
            np.matmul(female, state.reshape(walkers, n, -1), out=spare.reshape(walkers, n, -1))
            np.matmul(male, spare.reshape(-1, n, size), out=state.reshape(-1, n, size))
            np.matmul(state.reshape(-1, size), inner.T, out=spare.reshape(-1, size))
            odds = (boost * np.maximum((spare @ readout).T, 1e-30)) ** tempering
            drawn = (rng.random(walkers) * odds.sum(axis=0) > odds.cumsum(axis=0)[:-1]).sum(axis=0)
            state[:] = 0
            for walker, genotype in enumerate(drawn):
                kept = spare[walker].take(blocks[genotype])
                kept *= float(weights[walker] / np.linalg.norm(kept))
                state[walker].put(blocks[genotype], kept)
                seen[genotype].append(kept)
        return np.array(seen[0] + seen[1]), np.array(seen[2])

    def _basis(
        self, states: np.ndarray, spin: int, size: int, rng: np.random.Generator, even: bool = True
    ) -> tuple[np.ndarray, np.ndarray]:
        """Directions that carry most of forward x backward, orthonormal in that product, and their signs.

        The first is the stationary state, which conserves probability exactly; the odd part has none.
        """
        live = self.spin == spin
        kept = (self.start * live / np.linalg.norm(self.start[live]))[:, None][:, : int(even)]
        first = kept[live].astype(states.dtype)
        states -= states @ first @ first.T
        sketch = (
            rng.standard_normal((min(2 * size + 10, len(states)), len(states))).astype(states.dtype) @ states
        )
        span = np.linalg.qr(sketch.T).Q
        factor = np.zeros((len(kept), span.shape[1]))
        factor[live] = span @ np.linalg.qr(states @ span).R.T
        values, vectors = np.linalg.eigh(factor.T @ self._backward(factor))
        best = np.argsort(-abs(values))[: size - kept.shape[1]]
        best = best[abs(values[best]) > _NEGLIGIBLE[self.precision] * len(states)]
        basis = factor @ (vectors[:, best] / np.sqrt(abs(values[best])))
        # A second pass removes the rounding that the weakest directions have picked up.
        basis -= kept @ (kept.T @ basis)
        values, vectors = np.linalg.eigh(basis.T @ self._backward(basis))
        basis = basis @ (vectors / np.sqrt(abs(values)))
        return np.hstack([kept, basis]), np.concatenate([np.ones(kept.shape[1]), np.sign(values)])
