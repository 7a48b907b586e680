"""From raw calls to a map."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from .._inference.designs import for_any_design
from .._inference.gaps import MERGED
from .._inference.generation import note_generation
from .._inference.plausibility import check_lengths, note_unlinked
from .._inference.prepare import remember
from .._support.checks import checked_seed, number, whole_number
from .._support.messages import counted, listed, note
from ..calls import MISSING
from ..cross import Cross, check_cross, swapped_since_reading, with_calls, with_likeliest_calls
from ..model import Model, checked_model
from .distances import MapEstimate
from .groups.conflicts import conflict_table
from .groups.rearranging import STRONG_LOD
from .pipeline.agreement import agreement, agreement_in_words
from .pipeline.bench import Bench
from .pipeline.from_calls import build_from_calls
from .pipeline.from_genome import build_from_genome, check_anchors
from .screening import suspect_lines, suspect_markers


@dataclass(frozen=True, eq=False)
class Build(MapEstimate):
    """A `MapEstimate` whose markers also have `swapped`, `bin`, `status`, `file_chr` and `conflict`.

    Attributes
    ----------
    set_aside
        What is not in the cross: `kind` ("line" or "marker"), `name` and `reason`.
    lod
        The two-point LOD that linked markers or, with `anchor`, the LOD that overruled the file.
    conflicts
        With `anchor`, each marker or block that is not where the file has it. Otherwise None.
    """

    set_aside: pd.DataFrame
    lod: float
    conflicts: pd.DataFrame | None = field(default=None, kw_only=True)


@for_any_design
def build_map(
    cross: Cross,
    model: Model | None = None,
    *,
    anchor: bool = False,
    lod: float | None = None,
    min_markers: int = 3,
    screen: bool = True,
    seed: int | None = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> Build:
    """Screen, group, phase and order markers, and fit their map.

    Parameters
    ----------
    anchor
        Start from the cross's chromosomes and positions, and change them only on strong evidence.
        Otherwise the calls alone decide.
    lod
        Without `anchor`, the LOD that links markers and joins groups. By default, one that chance is
        unlikely to reach.
    min_markers
        Without `anchor`, smaller groups are set aside as unlinked.
    screen
        Set aside parents, duplicates, unreadable lines, and markers that fit nowhere.
    """
    check_cross(cross)
    min_markers, given = whole_number("min_markers", min_markers, 1), checked_model(model)
    lod = None if lod is None else number("lod", lod, 0.1)
    if anchor:
        check_anchors(cross)
    source = cross.markers.drop(columns=["file_chr", "conflict"], errors="ignore")
    added = source.assign(swapped=False, bin=0, status="", file_chr=source["chr"], conflict="")
    bench = Bench(
        with_likeliest_calls(cross).replace(markers=added), given, screen, checked_seed(seed), jobs, progress
    )
    bench.screen_out("line", suspect_lines(bench.cross))
    bench.screen_out("marker", suspect_markers(bench.cross))
    bench.settle()
    first_guess = bench.model
    if anchor:
        stretches, lod = build_from_genome(bench), STRONG_LOD
    else:
        stretches, lod = [], build_from_calls(bench, lod, min_markers)

    markers = bench.cross.markers.copy()
    before = pd.Series(swapped_since_reading(cross), cross.markers.index)
    markers["swapped"] = swapped_since_reading(bench.cross) ^ before[markers.index].to_numpy()
    markers["cm"] = (markers["cm"] - markers.groupby("chr")["cm"].transform("min")).round(4)
    markers["bin"] = markers.groupby("chr")["cm"].transform(
        lambda cm: 1 + (cm.diff() >= 100 * MERGED).cumsum()
    )
    for kind, names, _ in stretches:
        markers.loc[names.intersection(markers.index), "conflict"] = kind
    built = _with_gaps_of(cross, bench.cross.replace(markers=markers))
    if given.generation is None:
        note_generation(built, bench.model, first_guess)
    ready = bench.prepared(built)
    chromosomes = bench.summary(ready).join(agreement(markers))
    result = Build(
        built,
        chromosomes,
        ready.model,
        bench.aside(),
        lod,
        learned=ready.learned,
        conflicts=conflict_table(markers, stretches) if anchor else None,
    )
    _describe(result)
    return remember(result, ready)


def _with_gaps_of(source: Cross, built: Cross) -> Cross:
    """Calls that the source had masked are masked again."""
    cells = np.ix_(
        source.lines.get_indexer(built.lines), source.markers.index.get_indexer(built.markers.index)
    )
    return with_calls(built, built.calls * (source.calls[cells] != MISSING))


def _describe(result: Build) -> None:
    markers, learned = result.markers, result.learned
    if (swapped := markers.index[markers["swapped"]]).size:
        note(f"Exchanged A and B at {counted(len(swapped), 'marker')}: {listed(swapped)}.")
    if learned is not None and (doubted := learned.lines.index[~learned.lines["trusted"]]).size:
        note(f"Kept {counted(len(doubted), 'doubtful line')} out of the map's estimate: {listed(doubted)}.")
    groups = counted(len(result.chromosomes), "linkage group" if result.conflicts is None else "chromosome")
    note(f"{groups}, {counted(len(markers), 'marker')}, {result.chromosomes['length_cm'].sum():,.0f} cM.")
    for finding in agreement_in_words(markers, result.conflicts):
        note(finding.text)
    note_unlinked(result.cross)
    check_lengths(result.cross, is_screened=True)
