"""From raw calls to a map."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from .._inference.analysis import joint_analysis
from .._inference.families.departures import family_disagreements
from .._inference.families.prepared import as_fitted
from .._inference.families.remarks import tell_fit
from .._inference.gaps import MERGED
from .._inference.generation import note_generation
from .._inference.panels import has_separate_panels
from .._inference.plausibility import check_lengths, note_unlinked
from .._inference.prepare import Need, Prepared, prepare
from .._inference.remarks import tell_doubtful_lines, tell_faulty_markers, tell_phase, tell_spacing
from .._inference.replicates import tell_replicates
from .._inference.screening import causes
from .._inference.selection import FITTED, keeps_its_map, tell_selected
from .._linkage.phase import with_phase_turned
from .._support.checks import checked_seed, number, whole_number
from .._support.messages import counted, listed, tell, withheld
from ..calls import MISSING
from ..cross import Cross, swapped_since_reading, with_calls, with_likeliest_calls, with_parents_swapped
from ..errors import InputError
from ..model import Model, checked_model, scheme_of
from ..population import Population, on_map
from ._build.agreement import agreement, tell_agreement
from ._build.consensus import joint_map, pooled_draft
from ._build.draft import MapDraft, doubts
from ._build.from_calls import FromCalls
from ._build.from_genome import FromGenome, has_places
from ._build.steps import run_steps
from ._group.conflicts import conflict_table
from .distances import MapEstimate, chromosome_table

_FRAGMENT_CM = 25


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
    disagreements
        For several families, where one recombines far more or less than the map says: `family`, `chr`,
        `start_cm`, `end_cm`, the length that it would have as `family_cm`, and `lod`.
    """

    set_aside: pd.DataFrame
    lod: float
    conflicts: pd.DataFrame | None = field(default=None, kw_only=True)
    disagreements: pd.DataFrame | None = field(default=None, kw_only=True)
    _samples: tuple[Cross, dict[str, str]] | None = field(default=None, kw_only=True, repr=False)

    def _shown(self) -> dict[str, Any]:
        return {**super()._shown(), "set_aside": self.set_aside, "conflicts": self.conflicts}


@joint_analysis
def build_map(
    cross: Cross | Population,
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

    Substitution and introgression lines keep the map that they have. A `Population` gets one consensus map,
    and keeps all its lines.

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
        Set aside parents, unreadable lines, and markers that fit nowhere, and pool duplicates.
    """
    cross = cross.forget()  # every site is judged anew, in the place that it gets
    min_markers, given = whole_number("min_markers", min_markers, 1), checked_model(model)
    lod = None if lod is None else number("lod", lod, 0.1)
    if isinstance(cross, Population):
        population = on_map(cross, _with_new_columns(cross.markers))
        draft = pooled_draft(population, given, anchor, screen, checked_seed(seed), jobs, progress)
        return _consensus(
            population, given, draft, FromGenome(draft) if anchor else FromCalls(draft, lod, min_markers)
        )
    if keeps_its_map(cross):
        return _as_given(prepare(cross, given, Need.TRUST, jobs, progress))
    tell_selected(cross, FITTED)
    added = with_likeliest_calls(cross).replace(markers=_with_new_columns(cross.markers))
    draft = MapDraft(added, given, screen, checked_seed(seed), jobs, progress)
    route = FromGenome(draft) if anchor or _needs_anchor(draft.cross) else FromCalls(draft, lod, min_markers)
    run_steps(draft, route)
    markers = draft.cross.markers.copy()
    markers["swapped"] = _turned(draft.cross) ^ _turned(cross)[markers.index]
    markers = _in_bins(markers, route)
    built = _with_gaps_of(cross, draft.cross.replace(markers=markers), draft.twins)
    if given.generation is None:
        note_generation(built, draft.model, draft.first_guess)
    ready = draft.prepared(built)
    result = replace(_built(ready, route, draft.aside()), _samples=(cross, draft.twins))
    _describe(result)
    return result


def all_samples_of(result: Build) -> tuple[Cross, dict[str, str]]:
    """Every line that was given, on the built map and under its trust, and each duplicate's twin."""
    (given, twins), built = result._samples or (result.cross, {}), result.cross  # noqa: SLF001
    cross = given.subset(markers=built.markers.index)
    cross = with_parents_swapped(cross, swapped_since_reading(cross) ^ swapped_since_reading(built))
    recoded = cross.markers.index.isin({*cross.origin.unreported} ^ {*built.origin.unreported})
    cross = with_phase_turned(cross, recoded, scheme_of(result.model))
    return cross.replace(markers=built.markers, trust=built.trust, model=built.model), twins


def _with_new_columns(markers: pd.DataFrame) -> pd.DataFrame:
    source = markers.drop(columns=["file_chr", "conflict"], errors="ignore")
    return source.assign(swapped=False, bin=0, status="", file_chr=source["chr"], conflict="")


def _in_bins(markers: pd.DataFrame, route: FromCalls | FromGenome) -> pd.DataFrame:
    markers = markers.assign(cm=(markers["cm"] - markers.groupby("chr")["cm"].transform("min")).round(4))
    markers["bin"] = _bins(markers)
    for kind, names, _ in route.stretches or ():
        markers.loc[names.intersection(markers.index), "conflict"] = kind
    return markers


def _consensus(population: Population, model: Model, draft: MapDraft, route: FromCalls | FromGenome) -> Build:
    with withheld():  # the joint fit judges the lines and the schemes
        run_steps(draft, route, is_pooled=True)
    ready = joint_map(population, model, draft, reorders=isinstance(route, FromCalls))
    markers = _in_bins(ready.cross.markers, route).assign(swapped=False)
    ready = as_fitted(on_map(population, markers), ready.fit, draft.jobs, draft.progress)
    aside = draft.aside("marker")
    tell_fit(ready.population, ready.fit, is_new=True)
    result = replace(
        _built(ready, route, aside), population=ready.population, disagreements=family_disagreements(ready)
    )
    _describe_groups(result)
    note_unlinked(result.cross)
    return result


def _built(ready: Prepared, route: FromCalls | FromGenome, aside: pd.DataFrame) -> Build:
    markers = ready.cross.markers
    with withheld("markov-stand-in"):
        chromosomes = chromosome_table(ready).join(agreement(markers))
    conflicts = None if route.stretches is None else conflict_table(markers, route.stretches)
    return Build(
        ready.cross, chromosomes, ready.model, aside, route.lod, learned=ready.learned, conflicts=conflicts
    )


def _as_given(ready: Prepared) -> Build:
    """For selected lines. Nothing is moved or set aside, and no LOD applies."""
    assert ready.learned is not None
    markers = ready.cross.markers
    markers = markers.assign(
        swapped=ready.learned.sites["swapped"],
        bin=_bins(markers),
        status="",
        file_chr=markers["chr"],
        conflict="",
    )
    return Build(
        ready.cross.replace(markers=markers),
        chromosome_table(ready).join(agreement(markers)),
        ready.model,
        pd.DataFrame(columns=["kind", "name", "reason"], dtype=object),
        np.nan,
        learned=ready.learned,
    )


def _bins(markers: pd.DataFrame) -> pd.Series:
    return markers.groupby("chr")["cm"].transform(lambda cm: 1 + (cm.diff() >= 100 * MERGED).cumsum())


def _turned(cross: Cross) -> pd.Series:
    return pd.Series(
        swapped_since_reading(cross) | cross.markers.index.isin(cross.origin.unreported), cross.markers.index
    )


def _with_gaps_of(source: Cross, built: Cross, twins: dict[str, str]) -> Cross:
    """Calls that the source had masked, in a line and in its duplicates, are masked again."""
    columns = source.markers.index.get_indexer(built.markers.index)
    is_called = source.calls[np.ix_(source.lines.get_indexer(built.lines), columns)] != MISSING
    for name, twin in twins.items():
        is_called[built.lines == twin] |= source.calls[source.lines.get_loc(name), columns] != MISSING
    return with_calls(built, built.calls * is_called)


def _needs_anchor(cross: Cross) -> bool:
    """Markers that no line has together show no linkage, and each set would give every chromosome once."""
    if not has_separate_panels(cross.calls):
        return False
    cause = "The lines were typed on separate sets of markers, which too few lines link"
    if not has_places(cross):
        raise InputError(
            f"{cause}, so each chromosome would come out once for each set. Give the markers' places with "
            "map (--map FILE), give the samples of a line one name with rename (--rename), or map each set."
        )
    tell(
        "separate-panels",
        f"{cause}. So the map starts from their places in the file, as with anchor (--anchor).",
    )
    return True


def _describe(result: Build) -> None:
    markers, trust = result.markers, result.cross.trust
    assert trust is not None
    tell_doubtful_lines(trust)
    tell_replicates(trust.learned.lines["same_as"])
    aside = result.set_aside[result.set_aside["kind"] == "marker"].set_index("name")["reason"]
    kept = doubts(trust.learned.sites)
    for reasons, fate in ((aside, "set aside"), (kept, "kept but not used for the map")):
        tell_faulty_markers(causes(reasons), len(markers) - len(kept), fate)
    tell_phase(result.cross, markers, result.model)
    _describe_groups(result)
    tell_spacing(markers)
    note_unlinked(result.cross)
    check_lengths(result.cross, is_screened=True)


def _describe_groups(result: Build) -> None:
    markers, lengths = result.markers, result.chromosomes["length_cm"]
    groups = counted(len(lengths), "linkage group" if result.conflicts is None else "chromosome")
    tell("map-built", f"{groups}, {counted(len(markers), 'marker')}, {lengths.sum():,.0f} cM.")
    tell_agreement(markers, result.conflicts)
    if len(short := lengths.index[lengths < min(_FRAGMENT_CM, lengths.median() / 2)]):
        tell(
            "short-group",
            f"Group {listed(short)} is under {_FRAGMENT_CM} cM long, so likely part of a chromosome.",
        )
