"""Chromosomes as the file names and orders them, corrected by the calls."""

import re

import numpy as np
import pandas as pd

from ..._linkage.identity import placed_columns
from ..._support.messages import listed, tell, withheld
from ...cross import UNPLACED, Cross, base_pairs, chromosome_columns
from ...errors import InputError
from ...learned import is_faulty
from .._group.anchoring import Anchored, anchored
from .._group.conflicts import ELSEWHERE, MOVED, departures
from .._group.rearranging import STRONG_LOD
from ..ordering import order_markers
from .draft import MapDraft, doubts

Stretches = list[tuple[str, pd.Index, float]]

_NO_CHROMOSOME = re.compile(
    r"(chr(om(osome)?)?[_.]?)?(0+|u|un|unk|unknown|unplaced|unmapped|unassigned|na|[-.?]?)", re.I
)


def names_chromosome(name: str) -> bool:
    return not _NO_CHROMOSOME.fullmatch(name)


def has_places(cross: Cross) -> bool:
    """Whether most markers have a chromosome and a position to start from."""
    named = [name for name in cross.chromosomes if names_chromosome(name)]
    return bool((placed_columns(cross) & cross.markers["chr"].isin(named)).mean() > 0.5)


class FromGenome:
    """`stretches` gets each kind of conflict with the file, its markers and its LOD."""

    lod = STRONG_LOD

    def __init__(self, draft: MapDraft) -> None:
        if not any(map(names_chromosome, draft.cross.chromosomes)):
            raise InputError(
                f"The file names no chromosome, only {listed(draft.cross.chromosomes)}, to anchor to. "
                "Give the markers' places with map (--map FILE), or leave out anchor (--anchor)."
            )
        self._draft = draft

    def first_order(self) -> np.ndarray:
        self._positions, self._unordered = _in_file_order(self._draft)
        return self._positions.to_numpy()

    def final_order(self) -> np.ndarray:
        draft = self._draft
        cross, sites = draft.cross, draft.sites
        places = cross.markers["chr"]
        named = (places.map(names_chromosome) & ~places.isin(draft.trust.unplaced)).to_numpy()
        settled = named & ~is_faulty(sites)
        if not settled.any():
            raise InputError("No marker follows its neighbours in the file. Leave out anchor (--anchor).")
        loose = ~settled & ~sites["reason"].isin(["paralogue", "not segregating"]).to_numpy()
        found = anchored(cross, draft.weighed_evidence(), settled, loose, named)
        order, self.stretches = _ordered(cross, found, named, self._unordered)

        lost = found.chr == ""
        reasons = doubts(sites).reindex(
            sites.index[lost], fill_value="unlinked: it follows no place on the map"
        )
        draft.turn(found.turned & ~lost)
        if not draft.screen:  # they stay behind their neighbours in the file
            order = _with_lost(cross, found, order)
        draft.arrange(np.append(order, np.flatnonzero(lost & draft.screen)), chr=found.chr)
        draft.screen_out("marker", reasons)
        return _spaced(draft.cross.markers, self._positions)

    def finish(self) -> None:
        self._draft.arrange(np.arange(len(self._draft.cross.markers)), status="placed")


def _in_file_order(draft: MapDraft) -> tuple[pd.Series, list[str]]:
    """Each marker's base pairs, or else its cM; and the chromosomes that only the calls could order."""
    cross = draft.cross
    positions, unordered = pd.Series(base_pairs(cross), cross.markers.index), []
    for name, columns in chromosome_columns(cross).items():
        if positions.iloc[columns].isna().all():
            positions.iloc[columns] = cross.markers["cm"].iloc[columns]
        if positions.iloc[columns].nunique() < min(2, len(columns)) and names_chromosome(name):
            unordered.append(name)
    if unordered:
        tell(
            "order-from-calls",
            f"The file has no positions on chromosome {listed(unordered)}, so the calls give the order "
            "there.",
        )
        with withheld():
            found = order_markers(cross.subset(chr=unordered), draft.model, seed=draft.seed, jobs=draft.jobs)
        positions[found.markers.index] = found.markers["cm"] + 1e-6 * np.arange(len(found.markers))
    names = cross.markers["chr"].where(
        positions.notna() | ~cross.markers["chr"].map(names_chromosome), UNPLACED
    )
    draft.arrange(order := np.lexsort((positions, pd.factorize(names)[0])), chr=names)
    return positions.iloc[order], unordered


def _ordered(
    cross: Cross, found: Anchored, named: np.ndarray, unordered: list[str]
) -> tuple[np.ndarray, Stretches]:
    """The columns that have a place, with each chromosome running the file's way."""
    source, names = cross.markers["chr"].to_numpy(), cross.markers.index
    ranks = np.cumsum(found.rank >= 0) + pd.factorize(source)[0]
    order, stretches = [], []
    for name in cross.chromosomes:
        columns = np.flatnonzero(found.chr == name)
        group = columns[found.rank[columns] >= 0]
        group = group[np.argsort(found.rank[group])]
        if not group.size:
            continue
        backwards, runs = departures(ranks[group], source[group] == name)
        parts = [(kind, np.sort(group[run])) for kind, run in runs]
        singles = columns[(found.rank[columns] < 0) & (found.lod[columns] > 0) & named[columns]]
        parts += [(MOVED if source[column] == name else ELSEWHERE, np.array([column])) for column in singles]
        stretches += [
            (kind, names[at], found.lod[at[[0, -1]]].max())
            for kind, at in parts
            if kind == ELSEWHERE or name not in unordered
        ]
        sign = -1 if backwards else 1
        order.append(columns[np.lexsort((columns, sign * found.morgans[columns]))])
    return np.concatenate(order), stretches


def _with_lost(cross: Cross, found: Anchored, order: np.ndarray) -> np.ndarray:
    """Also gives them their chromosomes."""
    source, lost = cross.markers["chr"].to_numpy(), found.chr == ""
    found.chr[lost] = source[lost]
    ranks = pd.Series(np.arange(len(order)), order).reindex(range(len(source))).where(found.chr == source)
    beside = ranks.groupby(source).ffill().fillna(ranks.groupby(source).bfill()).fillna(0).to_numpy(copy=True)
    beside[order] = np.arange(len(order))
    return np.lexsort((lost, beside, pd.Index(cross.chromosomes).get_indexer(found.chr)))


def _spaced(markers: pd.DataFrame, positions: pd.Series) -> np.ndarray:
    """Rising positions: the file's spacing where it still applies, and an ordinary one where not."""
    own = positions[markers.index].to_numpy()
    steps = abs(np.diff(own))
    file_ranks = positions.index[positions.index.isin(markers.index)].get_indexer(markers.index)
    applies = (
        (abs(np.diff(file_ranks)) <= 3) & (steps >= 0) & (np.diff(pd.factorize(markers["file_chr"])[0]) == 0)
    )
    return np.cumsum([0, *np.where(applies, steps, np.median(steps[applies]) if applies.any() else 1)])
