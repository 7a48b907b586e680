"""What a site shows in each family if it does not follow its place, and the faults that would cause that."""

from typing import NamedTuple

import numpy as np

from ..._observation.site_faults import FALSE, PARALOGUE, UNLINKED
from ..._support.compile import Kernel
from .pedigree import Members

# Shares of lines with 0, 1 and 2 copies of the second allele.
_SPREADS = np.array(
    [
        [1, 0, 0],
        [0, 0, 1],
        [0, 1, 0],
        [0.5, 0.5, 0],
        [0, 0.5, 0.5],
        [0.47, 0.06, 0.47],
        [0.25, 0.5, 0.25],
        [0.8, 0.05, 0.15],
        [0.15, 0.05, 0.8],
    ]
)
_SPREADS = 0.99 * _SPREADS + 0.01 / 3
# Each fault, its share of the faults, how often a family has each spread, and what a founder shows.
_FAULTS = (
    (UNLINKED, 0.5, (0.27, 0.27, 0.01, 0.02, 0.02, 0.27, 0.04, 0.05, 0.05), (0.49, 0.02, 0.49)),
    (PARALOGUE, 0.125, (0, 0.3, 0.3, 0, 0.4, 0, 0, 0, 0), (0.01, 0.49, 0.5)),
    (PARALOGUE, 0.125, (0.3, 0, 0.3, 0.4, 0, 0, 0, 0, 0), (0.5, 0.49, 0.01)),
    (FALSE, 0.125, (1, 0, 0, 0, 0, 0, 0, 0, 0), (0.98, 0.01, 0.01)),
    (FALSE, 0.125, (0, 1, 0, 0, 0, 0, 0, 0, 0), (0.01, 0.01, 0.98)),
)
_KINDS, _SHARES, _IN_FAMILIES, _IN_FOUNDERS = map(np.array, zip(*_FAULTS, strict=True))


class Unlinked(NamedTuple):
    """Each site's log-likelihood if it is faulty and its likeliest `kind`; the rest are as in `Sites`."""

    loglik: np.ndarray
    kind: np.ndarray
    apart: np.ndarray
    shows: np.ndarray


def unlinked(
    codes: np.ndarray, table: np.ndarray, members: Members, founders: np.ndarray, stated: np.ndarray | None
) -> Unlinked:
    """`founders` has the evidence of their own samples, and `stated` that of any file of the parents.

    A site at which all are alike is sound, unless that file has another allele.
    """
    logs = np.log(table[:, :3] @ _SPREADS.T)
    scores = np.zeros((len(codes), len(members.spans), len(_SPREADS)))
    _summed(codes, logs, members, scores)
    top = scores.max(axis=2)
    scores = np.exp(np.maximum(scores - top[..., None], -200))
    by_fault = scores @ _IN_FAMILIES.T
    logliks = np.log(by_fault).sum(axis=1) + np.log(founders @ _IN_FOUNDERS.T).sum(axis=1) + np.log(_SHARES)
    is_denied = False if stated is None else (stated[..., ::2] < stated[..., ::-2]).any(axis=1)
    logliks[:, _KINDS == FALSE] = np.where(is_denied, logliks[:, _KINDS == FALSE], -np.inf)
    total = np.logaddexp.reduce(logliks, axis=1)
    chances = np.exp(logliks - total[:, None])
    shows = (scores * ((chances[:, None] / by_fault) @ _IN_FAMILIES)) @ _SPREADS
    return Unlinked(
        total + top.sum(axis=1),
        _KINDS[logliks.argmax(axis=1)],
        np.log(by_fault[..., 0]) + top,
        shows.astype(np.float32),
    )


@Kernel
def _summed(codes: np.ndarray, logs: np.ndarray, members: Members, out: np.ndarray) -> None:
    for site in range(len(codes)):
        for family in range(len(members.spans)):
            for line in range(members.spans[family, 0], members.spans[family, 1]):
                code = codes[site, line]
                if code > 0 and members.is_sound[line]:
                    for spread in range(logs.shape[1]):
                        out[site, family, spread] += logs[code, spread]
