"""Where a map departs from the file's chromosomes and positions."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

INVERTED, MOVED, ELSEWHERE = "inverted", "moved", "other chromosome"
COLUMNS = (
    "kind",
    "markers",
    "first",
    "last",
    "file_chr",
    "start_bp",
    "end_bp",
    "chr",
    "start_cm",
    "end_cm",
    "lod",
)


def departures(ranks: np.ndarray, is_own: np.ndarray) -> tuple[bool, list[tuple[str, np.ndarray]]]:
    """Whether a chromosome runs backwards, and each stretch that is not as the file has it.

    `ranks` are its markers' ranks in the file, and skip a number between chromosomes. As many markers
    as possible are taken to be in place.
    """
    found = [(ELSEWHERE, run) for run in _runs(ranks, np.arange(len(ranks))) if not is_own[run[0]]]
    sites = np.flatnonzero(is_own)
    while sites.size:
        # Without the markers that have left, the stretches on either side of them are one.
        ranks = ranks.copy()
        ranks[sites] = np.argsort(np.argsort(ranks[sites]))
        runs = _runs(ranks, sites)
        forward, backward = (_in_place(runs[::sign], ranks, sign) for sign in (1, -1))
        sign, (_, staying) = (1, forward) if forward[0] >= backward[0] else (-1, backward)
        if len(staying) == len(runs):
            return sign < 0, found + [
                (INVERTED, run) for run in runs if sign * (ranks[run[-1]] - ranks[run[0]]) < 0
            ]
        smallest = min(
            (run for run in runs if run[0] not in staying or _parts_a_run(ranks, sites, run)), key=len
        )
        found.append((MOVED, smallest))
        sites = np.setdiff1d(sites, smallest)
    return False, found


def _runs(ranks: np.ndarray, sites: np.ndarray) -> list[np.ndarray]:
    return np.split(sites, np.flatnonzero(abs(np.diff(ranks[sites])) != 1) + 1)


def _parts_a_run(ranks: np.ndarray, sites: np.ndarray, run: np.ndarray) -> bool:
    """Whether it is one marker, whose two neighbours in the file lie side by side without it."""
    neighbours = np.flatnonzero(abs(ranks[sites] - ranks[run[0]]) == 1)
    return len(run) == 1 and len(neighbours) == 2 and neighbours[1] - neighbours[0] == 1


def _in_place(runs: list[np.ndarray], ranks: np.ndarray, sign: int) -> tuple[float, set[int]]:
    """The heaviest chain of runs with rising ranks: its weight and each run's first site."""
    chains: list[tuple[float, set[int]]] = []
    for run in runs:
        before = [
            chain for other, chain in zip(runs, chains, strict=False) if ranks[other[0]] < ranks[run[0]]
        ]
        weight, members = max(before, key=lambda chain: chain[0], default=(0.0, set()))
        upright = sign * (ranks[run[-1]] - ranks[run[0]]) >= 0
        chains.append((weight + len(run) * (1 if upright else 0.9), members | {run[0]}))
    return max(chains, key=lambda chain: chain[0], default=(0.0, set()))


def conflict_table(markers: pd.DataFrame, stretches: list[tuple[str, pd.Index, float]]) -> pd.DataFrame:
    """A row for each kind, names and LOD, less any markers that have since left the map. Largest first."""

    def rows() -> Iterator[tuple[object, ...]]:
        described = markers.reindex(columns=["chr", "cm", "bp", "file_chr"])
        for kind, names, lod in stretches:
            if len(kept := described.loc[names.intersection(markers.index, sort=False)]):
                source = kept["file_chr"].iloc[0], kept["bp"].min(), kept["bp"].max()
                place = kept["chr"].iloc[0], kept["cm"].min(), kept["cm"].max()
                yield kind, len(kept), kept.index[0], kept.index[-1], *source, *place, round(lod, 1)

    table = pd.DataFrame(rows(), columns=COLUMNS)
    return table.sort_values("markers", ascending=False, kind="stable", ignore_index=True)
