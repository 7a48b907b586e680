"""One meiosis under the Stahl model, as a Markov process along the chromosome."""

from functools import cache

import numpy as np

from .._hmm.exact.chain import Chain


def stahl_generator(m: int, p: float) -> np.ndarray:
    """Rates per Morgan between (strand, phase) states, from row to column.

    The phase counts events since the last chiasma. Every (m+1)th event is a chiasma, half of
    which switch the strand; crossovers that escape interference switch it at rate p.
    """
    phases = m + 1
    event_rate = 2 * phases * (1 - p)
    advance = np.eye(phases, k=1)
    chiasma = np.eye(phases, k=-m)
    rates = (
        event_rate * np.kron(np.eye(2), advance)
        + event_rate * np.kron(np.full((2, 2), 0.5), chiasma)
        + p * np.kron(1 - np.eye(2), np.eye(phases))
    )
    return rates - np.diag(rates.sum(axis=1))


@cache
def gamete_chain(m: int, p: float) -> Chain:
    """A doubled haploid's chain, which needs no reduction: a state for each strand and phase."""
    m, p = (0, 0.0) if m == 0 or p == 1 else (m, p)
    phases = np.arange(m + 1)
    # Cosines are even or odd when the phases are counted backwards, and the first is the stationary state.
    basis = np.cos(np.pi * np.outer(phases + 0.5, phases) / (m + 1))
    basis /= np.linalg.norm(basis, axis=0)
    within, across = np.split(stahl_generator(m, p).T[: m + 1], 2, axis=1)
    return Chain(
        even=basis.T @ (within + across) @ basis,
        odd=basis.T @ (within - across) @ basis,
        signature=np.tile((-1.0) ** phases, 2),
        rank=m + 1,
        heterozygosity=0.0,
    )


def map_scales(sex_ratio: float) -> tuple[float, float]:
    """Female and male map length per unit of the sex-averaged map."""
    return 2 * sex_ratio / (1 + sex_ratio), 2 / (1 + sex_ratio)
