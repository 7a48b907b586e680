"""Groups, phases and orders from the calls alone."""

import numpy as np
import pandas as pd

from ..._support.messages import withheld
from ..._support.parallel import keeping_helpers
from ...cross import chromosome_columns, with_parents_swapped
from .._group.cutting import cut, without_strays
from .._group.growing import Growth
from .._group.members import TWO_LOCI, members_of
from .._group.groups import MarkerEvidence, LinkageGroup
from ..ordering import ordered, units_of
from ..._inference.screening import suspect_parents
from .draft import MapDraft, doubts

_SURE_FIT = 0.85  # a correlation with its place that outweighs a doubt born of a rough order
_CRUMB = 0.01  # of a typical group; among dense markers, so few are reads of one faulty place


@keeping_helpers()
def build_from_calls(draft: MapDraft, lod: float | None, min_markers: int) -> float:
    """Gives the two-point LOD that was used."""
    evidence, cross = MarkerEvidence.of(draft.cross, draft.model), draft.cross
    distinct = np.unique(units_of(cross.calls), return_index=True)[1]
    growth = Growth(evidence, cross, distinct, draft.model, lod, draft.seed)
    members = members_of(evidence, growth.groups(draft.jobs, draft.progress), growth.pair_lod)
    members.reason[growth.bridges] = TWO_LOCI
    is_lone = members.group < 0
    labels = np.where(is_lone, members.group.max() + np.cumsum(is_lone), members.group)
    fit = pd.Series(members.correlation, cross.markers.index)
    faults = pd.Series(members.reason, cross.markers.index)[(members.reason != "") & ~is_lone]
    draft.cross = with_parents_swapped(cross, members.turned & ~is_lone)
    draft.arrange(np.lexsort((members.morgans, labels)), chr=labels, swapped=members.turned & ~is_lone)
    draft.screen_out("marker", faults)
    _keep_groups(draft, min_markers, growth.pair_lod)
    _phase_by_majority(draft)
    draft.screen_out("line", suspect_parents(draft.cross))  # swapped and unlinked markers can disguise one

    draft.learn()
    sites = draft.sites
    is_rough = (sites["reason"] == "misplaced") & (fit[sites.index] >= _SURE_FIT)
    draft.screen_out("marker", doubts(sites[~is_rough]))
    _keep_groups(draft, min_markers, growth.pair_lod)
    _order(draft)
    if draft.screen:
        _check(draft, growth.cut_lod)
        _keep_groups(draft, min_markers, growth.pair_lod)
    _measure(draft)
    _keep_groups(draft, min_markers, growth.pair_lod)
    return growth.pair_lod


def _keep_groups(draft: MapDraft, min_markers: int, lod: float) -> None:
    """Those that are large enough, numbered from the largest."""
    sizes = draft.cross.markers.groupby("chr")["chr"].transform("size")
    small = sizes[sizes < max(min_markers, draft.screen * _CRUMB * sizes.median())]
    draft.set_aside("marker", small.map(lambda size: f"unlinked: in a group of {size} at LOD {lod:.3g}"))
    labels = pd.factorize(draft.cross.markers["chr"])[0]
    numbers = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels] + 1
    draft.arrange(np.argsort(numbers, kind="stable"), chr=numbers)


def _phase_by_majority(draft: MapDraft) -> None:
    """Most of each group keeps the file's A and B."""
    markers = draft.cross.markers
    turned = (markers.groupby("chr")["swapped"].transform("mean") > 0.5).to_numpy()
    draft.cross = with_parents_swapped(draft.cross, turned)


def _order(draft: MapDraft) -> None:
    with withheld("markov-stand-in", "fit-unsettled"):  # they are fitted again
        found = ordered(draft.on_trial(), draft.seed, draft.jobs, draft.progress, refines=True)
    draft.cross = draft.cross.subset(markers=found.markers.index).replace(markers=found.markers)


def _check(draft: MapDraft, lod: float) -> None:
    """Put the final order to the tests that the rough one passed."""
    cross = draft.cross
    evidence, units = draft.weighed_evidence(), units_of(cross.calls)
    morgans = cross.markers["cm"].to_numpy() / 100
    labels, reason, count = np.full(len(units), -1), np.full(len(units), "", object), 0
    for columns in chromosome_columns(cross).values():
        columns = columns[np.sort(np.unique(units[columns], return_index=True)[1])]
        whole = LinkageGroup(columns, np.diff(morgans[columns]), np.zeros(len(columns), bool))
        group, strays = without_strays(evidence, whole)
        pieces, bridges = cut(evidence, group, lod)
        reason[units[strays]], reason[units[bridges]] = (
            "fits nowhere: it would only lengthen the map",
            TWO_LOCI,
        )
        for piece in pieces:
            labels[units[piece.columns]], count = count, count + 1
    reasons = pd.Series(reason[units], cross.markers.index)
    draft.arrange(np.arange(len(units)), chr=labels[units])
    draft.set_aside("marker", reasons[reasons != ""])


def _measure(draft: MapDraft) -> None:
    """Distances that allow for each site's and line's faults. Markers that ordering tied stay tied."""
    draft.learn()
    draft.screen_out("marker", doubts(draft.sites))
    markers = draft.cross.markers
    draft.cross = draft.cross.replace(
        markers=markers.assign(cm=markers.groupby(["chr", "bin"])["cm"].transform("mean"))
    )
