"""Groups, phases and orders from the calls alone."""

import numpy as np
import pandas as pd

from ..._inference.screening import suspect_parents
from ..._linkage.groups import LinkageGroup, framework_of
from ..._support.messages import withheld
from ...cross import chromosome_columns
from .._group.cutting import cut, without_strays
from .._group.evidence import MarkerEvidence
from .._group.growing import Growth
from .._group.members import TWO_LOCI, members_of
from .._order.search import MOST_UNITS
from ..ordering import ordered, units_of
from .draft import MapDraft, doubts
from .from_genome import has_places

_SURE_FIT = 0.85  # a correlation with its place that outweighs a doubt born of a rough order
_CRUMB = 0.01  # of a typical group; among dense markers, so few are reads of one faulty place


class FromCalls:
    """Groups of fewer than `min_markers` are set aside. Without a `lod`, the data set it."""

    stretches = None

    def __init__(self, draft: MapDraft, lod: float | None, min_markers: int) -> None:
        self._draft, self._given_lod, self._min_markers = draft, lod, min_markers
        draft.remedy = (
            "Markers with few calls, as from thin sequencing, show too little linkage to be grouped: start "
            "from their places in the genome with anchor (--anchor)"
            + (". " if has_places(draft.cross) else " and map (--map FILE). ")
        )

    def first_order(self) -> float:
        draft, cross = self._draft, self._draft.cross
        evidence = MarkerEvidence.of(cross, draft.model)
        distinct = np.unique(units_of(cross.calls), return_index=True)[1]
        growth = Growth(evidence, cross, distinct, draft.model, self._given_lod, draft.seed)
        self.lod, self._cut_lod = growth.pair_lod, growth.cut_lod
        members = members_of(evidence, growth.groups(draft.jobs, draft.progress), self.lod)
        members.reason[growth.bridges] = TWO_LOCI
        is_lone, self._fit = members.group < 0, pd.Series(members.correlation, cross.markers.index)
        labels = np.where(is_lone, members.group.max() + np.cumsum(is_lone), members.group)
        draft.arrange(np.lexsort((members.morgans, labels)), chr=labels, swapped=members.turned & ~is_lone)
        draft.screen_out(
            "marker", pd.Series(members.reason, cross.markers.index)[(members.reason != "") & ~is_lone]
        )
        self._keep_groups()
        swapped, groups = (draft.cross.markers[column] for column in ("swapped", "chr"))
        draft.turn(
            (swapped ^ (swapped.groupby(groups).transform("mean") > 0.5)).to_numpy()
        )  # most keep their phase
        draft.screen_out("line", suspect_parents(draft.cross, draft.scheme))  # a wrong phase can disguise one
        return np.nan

    def final_order(self) -> float:
        draft, sites = self._draft, self._draft.sites
        is_rough = (sites["reason"] == "misplaced") & (self._fit[sites.index] >= _SURE_FIT)
        draft.screen_out("marker", doubts(sites[~is_rough]))
        self._keep_groups()
        _order(draft)
        if draft.screen:
            _check(draft, self._cut_lod)
            self._keep_groups()
        return np.nan

    def finish(self) -> None:
        """Markers that ordering tied stay tied."""
        markers = self._draft.cross.markers
        self._draft.arrange(
            np.arange(len(markers)), cm=markers.groupby(["chr", "bin"])["cm"].transform("mean")
        )
        self._keep_groups()

    def _keep_groups(self) -> None:
        """Those that are large enough, numbered from the largest."""
        draft = self._draft
        sizes = draft.cross.markers.groupby("chr")["chr"].transform("size")
        small = sizes[sizes < max(self._min_markers, draft.screen * _CRUMB * sizes.median())]
        draft.set_aside(
            "marker", small.map(lambda size: f"unlinked: in a group of {size} at LOD {self.lod:.3g}")
        )
        labels = pd.factorize(draft.cross.markers["chr"])[0]
        numbers = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels] + 1
        draft.arrange(np.argsort(numbers, kind="stable"), chr=numbers)


def _order(draft: MapDraft) -> None:
    with withheld("markov-stand-in", "fit-unsettled"):  # they are fitted again
        found = ordered(draft.on_trial(), draft.seed, refines=True)
    draft.cross = draft.cross.subset(markers=found.markers.index).replace(markers=found.markers)


def _check(draft: MapDraft, lod: float) -> None:
    """Put the final order to the tests that the rough one passed."""
    cross = draft.cross
    evidence, units = draft.weighed_evidence(), units_of(cross.calls)
    morgans, typed = cross.markers["cm"].to_numpy() / 100, np.count_nonzero(cross.calls, axis=0)
    labels, reason, count = np.full(len(units), -1), np.full(len(units), "", object), 0
    for columns in chromosome_columns(cross).values():
        distinct = columns[np.sort(np.unique(units[columns], return_index=True)[1])]
        heard = distinct[np.sort(framework_of(morgans[distinct], typed[distinct], MOST_UNITS))]
        whole = LinkageGroup(heard, np.diff(morgans[heard]), np.zeros(len(heard), bool))
        group, strays = without_strays(evidence, whole)
        pieces, bridges = cut(evidence, group, lod)
        reason[units[strays]] = "fits nowhere: it would only lengthen the map"
        reason[units[bridges]] = TWO_LOCI
        for piece in pieces:
            labels[units[piece.columns]], count = count, count + 1
        if (
            rest := np.setdiff1d(distinct, heard)
        ).size:  # they share the fate of a neighbour that is no stray
            bounds = (morgans[group.columns][1:] + morgans[group.columns][:-1]) / 2
            nearest = units[group.columns[np.searchsorted(bounds, morgans[rest])]]
            labels[units[rest]], reason[units[rest]] = labels[nearest], reason[nearest]
    reasons = pd.Series(reason[units], cross.markers.index)
    draft.arrange(np.arange(len(units)), chr=labels[units])
    draft.set_aside("marker", reasons[reasons != ""])
