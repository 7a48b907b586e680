"""A field's values as likelihoods, and whether those agree with the calls of a record."""

import numpy as np

from ....calls import LETTERS, A, B

RULED_OUT = -1.3  # log10, against the best genotype


def log_likelihoods(name: str, values: np.ndarray, is_phred: np.ndarray, error: float) -> np.ndarray:
    """To base 10, with a largest value of 0. GP was Phred-scaled up to VCF 4.2."""
    if name == "AD":
        logs = values @ np.log10([[1 - error, 0.5, error], [error, 0.5, 1 - error]])
    else:
        logs = values * 1 if name == "GL" else np.where(is_phred[:, None], -values / 10, np.log10(values))
        # A haploid has two values, and a heterozygote is as unlikely as the worse of them.
        first, second = logs[is_haploid := np.isnan(logs[:, 2]), :2].T
        logs[is_haploid] = np.column_stack([first, np.minimum(first, second), second])
    return logs - np.maximum(np.maximum(logs[:, 0], logs[:, 1]), logs[:, 2])[:, None]


def contradicts(logs: np.ndarray, rows: np.ndarray, calls: np.ndarray) -> np.ndarray:
    """At each record, whether many homozygous calls are ruled out, and no likelier than the other one."""
    cast = _votes(logs, rows, calls)
    against = np.count_nonzero(cast < 0, axis=1)
    return against >= np.maximum(2, np.count_nonzero(cast > 0, axis=1) / 2)


def was_reset(logs: np.ndarray, rows: np.ndarray, calls: np.ndarray) -> np.ndarray:
    """Whether the field is right and GT is not, as when a filter has set calls to 0/0.

    Then only calls of the first allele are ruled out, and a fair part of those are borne out.
    """
    cast = _votes(logs, rows, calls)
    backed, against = ((calls == A) & (cast > 0)).sum(axis=1), ((calls == A) & (cast < 0)).sum(axis=1)
    return ~((calls == B) & (cast < 0)).any(axis=1) & (4 * backed >= against)


def _votes(logs: np.ndarray, rows: np.ndarray, calls: np.ndarray) -> np.ndarray:
    votes = np.zeros((len(logs), len(LETTERS)), np.int8)
    for call, own, opposite in ((A, logs[:, 0], logs[:, 2]), (B, logs[:, 2], logs[:, 0])):
        votes[:, call] = np.where(own > opposite + 1e-6, 1, -1 * (own < RULED_OUT))
    return votes.take(rows * len(LETTERS) + calls)
