"""The evidence of several samples of one line, as that of one. Reads add up, and hard calls vote.

`groups` has a number for each sample, from 0 without gaps, and the samples of one number are one line.
"""

from collections.abc import Iterator

import numpy as np

from .._cross_checks import MOST_READS
from .._support.distinct import distinct_rows
from ..calls import ADMITS, MISSING, NOT_B, A, B, H, from_likelihoods
from ..cross import Cross, soft_calls_of
from ..soft_calls import SoftCalls

_BARE_ERROR = 0.005  # of a call without likelihoods, when it meets other evidence
_CLEAR = 2.0  # the likeliest genotype over the next, for a call
_CALL_OF_BITS = np.array([MISSING, A, H, NOT_B, B, MISSING, NOT_B + 1, MISSING], np.uint8)


def first_samples(groups: np.ndarray) -> np.ndarray:
    return np.unique(groups, return_index=True)[1]


def pooled(cross: Cross, groups: np.ndarray) -> Cross:
    """Each line has the name and the phenotypes of its first sample."""
    firsts, soft = first_samples(groups), soft_calls_of(cross)
    if soft is None:
        calls = pooled_calls(cross.calls, groups)
    else:
        soft = pooled_soft_calls(soft, groups)
        calls = _calls_from(soft, cross.calls, groups)
    return cross.replace(
        calls=calls, likelihoods=soft, lines=cross.lines[firsts], phenotypes=cross.phenotypes.iloc[firsts]
    )


def pooled_calls(calls: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The genotype that most samples admit. A tie is missing."""
    voted = calls[first_samples(groups)]
    for line, rows in replicated(groups):
        votes = ADMITS[calls[rows]].sum(axis=0)
        call = _CALL_OF_BITS[(votes == votes.max(axis=1, keepdims=True)) @ [1, 2, 4]]
        voted[line] = call * ((call < NOT_B) | (calls[rows] == call).any(axis=0))
    return voted


def pooled_soft_calls(soft: SoftCalls, groups: np.ndarray) -> SoftCalls:
    soft = soft.straight()
    codes, likelihoods, reads = soft.codes[first_samples(groups)], soft.likelihoods, soft.reads
    members = dict(replicated(groups))
    for rank in range(1, max(map(len, members.values()), default=0)):
        lines = [line for line, rows in members.items() if len(rows) > rank]
        both = codes[lines], np.ascontiguousarray(soft.codes[[members[line][rank] for line in lines]])
        numbers, examples = distinct_rows(both)
        product, total = _combined(likelihoods, reads, np.array([own.take(examples) for own in both]))
        codes = codes.astype(np.min_scalar_type(len(likelihoods) + len(product)), copy=False)
        codes[lines] = len(likelihoods) + numbers
        likelihoods = np.vstack([likelihoods, product])
        reads = None if reads is None else np.vstack([reads, total])
    return SoftCalls(codes, likelihoods, reads).compact()


def replicated(groups: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each line that has several samples, and their rows."""
    for line in np.flatnonzero(np.bincount(groups) > 1).tolist():
        yield line, np.flatnonzero(groups == line)


def _combined(likelihoods: np.ndarray, reads: np.ndarray | None, pairs: np.ndarray) -> tuple[np.ndarray, ...]:
    """The likelihoods and the reads of 2 x pairs of rows."""
    values = likelihoods[pairs].astype(float)
    counts = np.zeros((*pairs.shape, 2), int) if reads is None else reads[pairs].astype(int)
    has_evidence = values.min(axis=2) < 1
    is_unread, meet = has_evidence & ~counts.any(axis=2), has_evidence.all(axis=0)
    is_bare = is_unread & np.isin(values, (0, 1)).all(axis=2)
    values = np.maximum(values, np.where(is_bare, _BARE_ERROR, 1e-100)[..., None] * meet[:, None])
    product = values.prod(axis=0)
    # Where a cell has reads, learning hears nothing else. So they go if they are not the whole evidence.
    total = np.minimum(counts.sum(axis=0), MOST_READS) * ~is_unread.any(axis=0)[:, None]
    return (product / product.max(axis=1, keepdims=True)).astype(np.float32), total.astype(np.uint16)


def _calls_from(soft: SoftCalls, calls: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """Calls on which the samples agree stand, and so do gaps."""
    is_clear = _CLEAR * np.sort(soft.likelihoods, axis=1)[:, 1] < 1
    likeliest, kept = from_likelihoods(soft.likelihoods) * is_clear, calls[first_samples(groups)]
    for line, rows in replicated(groups):
        highest = calls[rows].max(axis=0)
        agree = ((calls[rows] == highest) | (calls[rows] == MISSING)).all(axis=0)
        kept[line] = np.where(agree, highest, likeliest[soft.codes[line]])
    return kept
