"""One meiosis under the Stahl model, as a Markov process along the chromosome."""

import numpy as np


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


def map_scales(sex_ratio: float) -> tuple[float, float]:
    """Female and male map length per unit of the sex-averaged map."""
    return 2 * sex_ratio / (1 + sex_ratio), 2 / (1 + sex_ratio)
