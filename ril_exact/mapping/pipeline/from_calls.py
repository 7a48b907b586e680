"""Groups, phases and orders from the calls alone."""

import numpy as np
import pandas as pd

from ..._support.messages import withheld
from ..._support.parallel import keeping_helpers
from ...cross import chromosome_columns, with_parents_swapped
from ..groups.cutting import cut, without_strays
from ..groups.growing import Growth
from ..groups.members import TWO_LOCI, members_of
from ..groups.strands import Panel, Strand
from ..ordering import ordered, units_of
from ..screening import suspect_parents
from .bench import Bench, doubts

_SURE_FIT = 0.85  # a correlation with its place that outweighs a doubt born of a rough order
_CRUMB = 0.01  # of a typical group; among dense markers, so few are reads of one faulty place


@keeping_helpers()
def build_from_calls(bench: Bench, lod: float | None, min_markers: int) -> float:
    """Gives the two-point LOD that was used."""
    panel, cross = Panel.of(bench.cross, bench.model), bench.cross
    distinct = np.unique(units_of(cross.calls), return_index=True)[1]
    growth = Growth(panel, cross, distinct, bench.model, lod, bench.seed)
    members = members_of(panel, growth.strands(bench.jobs, bench.progress), growth.pair_lod)
    members.reason[growth.bridges] = TWO_LOCI
    is_lone = members.strand < 0
    groups = np.where(is_lone, members.strand.max() + np.cumsum(is_lone), members.strand)
    fit = pd.Series(members.correlation, cross.markers.index)
    faults = pd.Series(members.reason, cross.markers.index)[(members.reason != "") & ~is_lone]
    bench.cross = with_parents_swapped(cross, members.turned & ~is_lone)
    bench.arrange(np.lexsort((members.morgans, groups)), chr=groups, swapped=members.turned & ~is_lone)
    bench.screen_out("marker", faults)
    _keep_groups(bench, min_markers, growth.pair_lod)
    _phase_by_majority(bench)
    bench.screen_out("line", suspect_parents(bench.cross))  # swapped and unlinked markers can disguise one

    bench.learn()
    sites = bench.sites
    is_rough = (sites["reason"] == "misplaced") & (fit[sites.index] >= _SURE_FIT)
    bench.screen_out("marker", doubts(sites[~is_rough]))
    _keep_groups(bench, min_markers, growth.pair_lod)
    _order(bench)
    if bench.screen:
        _check(bench, growth.cut_lod)
        _keep_groups(bench, min_markers, growth.pair_lod)
    _measure(bench)
    _keep_groups(bench, min_markers, growth.pair_lod)
    return growth.pair_lod


def _keep_groups(bench: Bench, min_markers: int, lod: float) -> None:
    """Those that are large enough, numbered from the largest."""
    sizes = bench.cross.markers.groupby("chr")["chr"].transform("size")
    small = sizes[sizes < max(min_markers, bench.screen * _CRUMB * sizes.median())]
    bench.set_aside("marker", small.map(lambda size: f"unlinked: in a group of {size} at LOD {lod:.3g}"))
    labels = pd.factorize(bench.cross.markers["chr"])[0]
    numbers = np.argsort(np.argsort(-np.bincount(labels), kind="stable"))[labels] + 1
    bench.arrange(np.argsort(numbers, kind="stable"), chr=numbers)


def _phase_by_majority(bench: Bench) -> None:
    """Most of each group keeps the file's A and B."""
    markers = bench.cross.markers
    turned = (markers.groupby("chr")["swapped"].transform("mean") > 0.5).to_numpy()
    bench.cross = with_parents_swapped(bench.cross, turned)


def _order(bench: Bench) -> None:
    with withheld("markov-stand-in", "fit-unsettled"):  # they are fitted again
        found = ordered(bench.on_trial(), bench.seed, bench.jobs, bench.progress, refines=True)
    bench.cross = bench.cross.subset(markers=found.markers.index).replace(markers=found.markers)


def _check(bench: Bench, lod: float) -> None:
    """Put the final order to the tests that the rough one passed."""
    cross = bench.cross
    panel, units = bench.weighed_panel(), units_of(cross.calls)
    morgans = cross.markers["cm"].to_numpy() / 100
    group, reason, count = np.full(len(units), -1), np.full(len(units), "", object), 0
    for columns in chromosome_columns(cross).values():
        columns = columns[np.sort(np.unique(units[columns], return_index=True)[1])]
        whole = Strand(columns, np.diff(morgans[columns]), np.zeros(len(columns), bool))
        strand, strays = without_strays(panel, whole)
        pieces, bridges = cut(panel, strand, lod)
        reason[units[strays]], reason[units[bridges]] = (
            "fits nowhere: it would only lengthen the map",
            TWO_LOCI,
        )
        for piece in pieces:
            group[units[piece.columns]], count = count, count + 1
    reasons = pd.Series(reason[units], cross.markers.index)
    bench.arrange(np.arange(len(units)), chr=group[units])
    bench.set_aside("marker", reasons[reasons != ""])


def _measure(bench: Bench) -> None:
    """Distances that allow for each site's and line's faults. Markers that ordering tied stay tied."""
    bench.learn()
    bench.screen_out("marker", doubts(bench.sites))
    markers = bench.cross.markers
    bench.cross = bench.cross.replace(
        markers=markers.assign(cm=markers.groupby(["chr", "bin"])["cm"].transform("mean"))
    )
