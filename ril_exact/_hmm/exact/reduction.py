"""Put one step of a scheme in front of a hidden chain, keeping the directions that matter.

A step's states are those of one or two strands and of the inner chain. A balanced projection within each
genotype brings them back to the rank asked for.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from math import prod
from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import expm

from .chain import Chain

# Marker spacings, in Morgans, of the simulated chromosomes that the projection is fitted to.
_SPACINGS = (0.002, 0.005, 0.01, 0.02, 0.04, 0.08, 0.16, 0.32)
_SPACING_ODDS = np.array([1, 2, 3, 4, 4, 4, 2, 0.5])
# Simulated lines come in three kinds, each with a power on its odds of switching and a weight.
# Some switch far more often than a real line and count for less: the leading directions then suit
# ordinary lines, and the later ones errors and wrong orders.
_USUAL_LINES = (0.9, 0.9, 0.35), (1.0, 1.0, 0.15)
_ERRATIC_LINES = (0.6, 0.25, 0.1), (1.0, 0.9, 0.9)
_NEGLIGIBLE = {np.float64: 1e-15, np.float32: 1e-10}
_RARE = 0.125  # a genotype's share, below which simulated lines are helped to show it
_SPINS = (1, -1, 0)  # of AA, BB and AB


class Factor(NamedTuple):
    """A hidden process, with a generator on columns and a stationary `start` of any whole squared length.

    Read backwards, a state vector is `reflected` and then takes `signs`.
    """

    generator: np.ndarray
    start: np.ndarray
    spin: np.ndarray
    reflected: np.ndarray
    signs: np.ndarray

    @classmethod
    def of_meiosis(cls, rates: np.ndarray) -> "Factor":
        count = len(rates)
        # Read backwards, a meiosis counts its phases down.
        reflected = np.arange(count).reshape(2, -1)[:, ::-1].ravel()
        spin = np.repeat([1, -1], count // 2)
        return cls(rates.T, np.ones(count), spin, reflected, np.ones(count))

    @classmethod
    def of_chain(cls, chain: Chain) -> "Factor":
        spin = 1 - chain.genotype_of_state
        return cls(chain.generator, chain.start, spin, np.arange(chain.size), chain.signature)


def is_stable(chain: Chain) -> bool:
    """Whether no state grows, across a gap or along a run of one genotype."""
    genotype = chain.genotype_of_state
    runs = [chain.generator[np.ix_(genotype == g, genotype == g)] for g in np.unique(genotype)]
    decaying = [block for block in (*runs, chain.odd) if block.size]
    return bool(
        all(np.linalg.eigvals(block).real.max() < 0 for block in decaying)
        and np.linalg.eigvals(chain.even).real.max() < 1e-9
    )


class Step:
    """Some `strands` in front of an inner chain. The `rule` gives the line's spin from all of theirs.

    Vectors are columns over the joint states.
    """

    def __init__(
        self, strands: Sequence[Factor], inner: Chain, rule: Callable[..., np.ndarray], sturdy: bool
    ) -> None:
        factors = [*strands, Factor.of_chain(inner)]
        self.factors, self.sizes = [own.generator for own in factors], [len(own.spin) for own in factors]
        # Simulated vectors only choose directions. With many states, those are far coarser than rounding.
        self.precision: Any = np.float32 if prod(self.sizes) > 2000 else np.float64
        self.kinds = _ERRATIC_LINES if sturdy else _USUAL_LINES
        self.spin = np.broadcast_to(rule(*np.ix_(*(own.spin for own in factors))), self.sizes).ravel()
        self.start = reduce(np.kron, (own.start for own in factors))
        self.start /= np.sqrt(round(self.start @ self.start))
        self.signs = reduce(np.kron, (own.signs for own in factors))[:, None]
        self.reflected = self._permuted([own.reflected for own in factors])
        self.shares = np.array([(self.start[self.spin == spin] ** 2).sum() for spin in _SPINS])
        self.shares = np.round(self.shares * 2.0**45) / 2.0**45  # they are sums of powers of 2

    def paired(self, rank: int, steps: int, rng: np.random.Generator) -> Chain:
        """For strands whose two halves are the parents, and may be exchanged."""
        halves = [np.roll(np.arange(size), size // 2) for size in self.sizes[:-1]]
        swapped = self._permuted([*halves, np.arange(self.sizes[-1])])
        own, states = np.flatnonzero(self.spin == 1), np.flatnonzero(self.spin == 0)
        seen = self._filter_states([own, swapped[own], states], 18 + rank, steps, rng)
        aa, aa_signs = self._basis(np.array(seen[0] + seen[1]), 1, rank, rng)
        bb = aa[swapped]
        even, odd = [(aa + bb) / np.sqrt(2)], [(aa - bb) / np.sqrt(2)]
        even_signs, odd_signs = [aa_signs], [aa_signs]
        if states.size:
            heterozygous = np.array(seen[2])
            mirrored = heterozygous.take(np.searchsorted(states, swapped[states]), axis=1)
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
            heterozygosity=self.shares[2],
        )

    def unpaired(self, ranks: Sequence[int], steps: int, rng: np.random.Generator) -> Chain:
        """With at most `ranks` states for AA, BB and AB."""
        blocks = [np.flatnonzero(self.spin == spin) for spin in _SPINS]
        seen = self._filter_states(blocks, 18 + sum(ranks), steps, rng)
        bases, signs = zip(
            *(
                self._basis(np.array(states), spin, rank, rng)
                for states, spin, rank in zip(seen, _SPINS, ranks, strict=False)
            ),
            strict=True,
        )
        signature = np.concatenate(signs)
        return Chain(
            even=self._projected(np.hstack(bases), signature),
            odd=np.zeros((0, 0)),
            signature=signature,
            rank=0,
            heterozygosity=self.shares[2],
            unpaired=(len(signs[0]), len(signs[1])),
            skew=self.shares[0] - self.shares[1],
        )

    def _permuted(self, orders: list[np.ndarray]) -> np.ndarray:
        return np.ravel_multi_index(np.ix_(*orders), self.sizes).ravel()

    def _backward(self, vectors: np.ndarray) -> np.ndarray:
        return self.signs * vectors[self.reflected]

    def _along(self, axis: int, matrix: np.ndarray, vectors: np.ndarray) -> np.ndarray:
        return (matrix @ vectors.reshape(prod(self.sizes[:axis]), len(matrix), -1)).reshape(vectors.shape)

    def _projected(self, basis: np.ndarray, signs: np.ndarray) -> np.ndarray:
        moved = sum(self._along(axis, factor, basis) for axis, factor in enumerate(self.factors))
        form = self._backward(basis).T @ moved
        return signs[:, None] * (form + form.T) / 2

    def _filter_states(
        self, blocks: list[np.ndarray], walkers: int, steps: int, rng: np.random.Generator
    ) -> list[list[np.ndarray]]:
        """For each genotype that has a block of states, the forward vectors met on simulated chromosomes."""
        moves = [
            [expm(factor * spacing).astype(self.precision) for factor in self.factors]
            for spacing in _SPACINGS
        ]
        blocks = [block for block in blocks if block.size]
        shares = self.shares[: len(blocks), None]
        readout = np.column_stack([self.start * (self.spin == spin) for spin in _SPINS[: len(blocks)]])
        readout = readout.astype(self.precision)
        tempering, weights = (np.resize(values, walkers) for values in self.kinds)
        boost = np.where(weights < 1, np.maximum(_RARE / shares, 1), 1)
        state = np.tile(self.start.astype(self.precision), (walkers, 1))
        spare = np.empty_like(state)
        seen: list[list[np.ndarray]] = [[] for _ in blocks]
        is_skewed = not np.isclose(shares[0], shares[1])
        for step, choice in enumerate(rng.choice(len(moves), steps, p=_SPACING_ODDS / _SPACING_ODDS.sum())):
            *strands, inner = moves[choice]
            for axis, strand in enumerate(strands):
                shape = -1, len(strand), prod(self.sizes[axis + 1 :])
                np.matmul(strand, state.reshape(shape), out=spare.reshape(shape))
                state, spare = spare, state
            np.matmul(state.reshape(-1, len(inner)), inner.T, out=spare.reshape(-1, len(inner)))
            odds = (boost * np.maximum((spare @ readout).T, 1e-30)) ** tempering
            if is_skewed and not step:  # or few lines would ever carry the donor's allele
                odds[:] = 1
            drawn = (rng.random(walkers) * odds.sum(axis=0) > odds.cumsum(axis=0)[:-1]).sum(axis=0)
            state[:] = 0
            for walker, genotype in enumerate(drawn):
                kept = spare[walker].take(blocks[genotype])
                kept *= float(weights[walker] / np.linalg.norm(kept))
                state[walker].put(blocks[genotype], kept)
                seen[genotype].append(kept)
        return seen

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
