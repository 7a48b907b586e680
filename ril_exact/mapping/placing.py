"""Put new markers on a map that stays as it is."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._hmm.solver import Solver
from .._inference.analysis import analysis
from .._inference.chromosome import Chromosome
from .._inference.plausibility import check_given
from .._inference.prepare import Need, prepare, with_carried_error_rate
from .._inference.remarks import tell_exchanged
from .._linkage.phase import with_phase_turned
from .._linkage.places import by_likelihood, find_places, linkage_lods
from .._linkage.two_point import LINKED_LOD
from .._support.messages import counted, listed, tell
from .._support.notebook import Tabular
from ..cross import UNPLACED, Cross, chromosome_columns, locate, positions_of, take
from ..errors import InputError
from ..findings import Finding
from ..model import Model, scheme_of

_STEP_CM, _BEYOND_CM = 0.25, 50.0


@dataclass(frozen=True, eq=False)
class Placement(Tabular):
    """The `cross` with the new markers in place, and a table of those `markers`.

    Its columns are `chr`, `cm`, `lod` against being unlinked, `lod_elsewhere` for the best other
    chromosome, `status` and `swapped`. Markers with a LOD under 3 are "unlinked", and go on chromosome "un".
    One that is `swapped` linked in the other phase, and has A and B exchanged in the cross.
    """

    cross: Cross
    markers: pd.DataFrame
    model: Model
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)

    def _title(self) -> str:
        return f"Placement in {self.cross!r}"

    def _shown(self) -> dict[str, Any]:
        return {"markers": self.markers}


@analysis
def place_markers(
    cross: Cross,
    model: Model | None = None,
    *,
    markers: Iterable[str] | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Placement:
    """Put each of `markers` at its likeliest position, to 0.25 cM, on the map of all the others.

    By default they are the markers with no position or on chromosome "un".
    """
    ready = prepare(cross, model, Need.CALLS, jobs, progress)
    cross, model = ready.cross, with_carried_error_rate(cross, ready.model)
    is_new = (cross.markers["cm"].isna() | (cross.markers["chr"] == UNPLACED)).to_numpy(copy=True)
    if markers is not None:
        is_new = np.isin(np.arange(len(is_new)), locate(cross.markers.index, markers, "marker"))
    new, old = np.flatnonzero(is_new), np.flatnonzero(~is_new & (cross.markers["chr"] != UNPLACED))
    if not new.size or not old.size:
        raise InputError(
            'Give some markers a map, and either name the new ones or put them on chromosome "un".'
        )
    framework = take(cross, columns=old)
    for name in framework.chromosomes:
        positions_of(framework, name)
    if ready.trust is None:
        check_given(framework, model)
    ready = ready.on_trial(cross.markers.index[new])
    tasks = (
        ready.chromosome(name, np.append(old[columns], new))
        for name, columns in chromosome_columns(framework).items()
    )
    sizes = list(map(len, chromosome_columns(framework).values()))
    task = partial(_best_places, model, len(new))
    found = np.array(list(ready.run(task, tasks, sizes, "Placing")))
    lods, best = np.sort(found[:, 1], axis=0), found[:, 1].argmax(axis=0)
    linked = lods[-1] >= LINKED_LOD
    table = pd.DataFrame(
        {
            "chr": np.where(linked, np.array(framework.chromosomes)[best], UNPLACED),
            "cm": np.where(linked, found[best, 0, np.arange(len(new))], 0.0),
            "lod": lods[-1],
            "lod_elsewhere": lods[-2] if len(lods) > 1 else np.nan,
            "status": np.where(linked, "placed", "unlinked"),
            "swapped": linked & (found[best, 2, np.arange(len(new))] > 0),
        },
        index=cross.markers.index[new],
    )
    if not linked.all():
        tell(
            "unlinked-markers",
            f'{counted((~linked).sum(), "unlinked marker")} put on "un": {listed(table.index[~linked])}.',
            markers=table.index[~linked],
        )
    tell_exchanged(turned := table.index[table["swapped"]])
    cross = ready.as_coded(with_phase_turned(cross, cross.markers.index.isin(turned), scheme_of(model)))
    placed = cross.markers.copy()
    placed.loc[table.index, ["chr", "cm"]] = table[["chr", "cm"]]
    rank = pd.Index([*framework.chromosomes, UNPLACED]).get_indexer(placed["chr"])
    trust = cross.trust and cross.trust.within(cross.lines, cross.markers.drop(table.index))
    cross = take(cross.replace(markers=placed, trust=trust), columns=np.lexsort((placed["cm"], rank)))
    return Placement(cross, table, model)


def _best_places(model: Model, count: int, chromosome: Chromosome) -> np.ndarray:
    """Positions, LODs and phases of the chromosome's last `count` markers, on the map of those before."""
    cm, columns = chromosome.cm[:-count], chromosome.columns
    beyond = np.arange(_STEP_CM, _BEYOND_CM + _STEP_CM, _STEP_CM)
    grid = np.concatenate([cm, np.arange(cm[0], cm[-1], _STEP_CM), cm[0] - beyond, cm[-1] + beyond])
    order = np.argsort(grid, kind="stable")
    sites = np.append(columns[:-count], np.full(len(grid) - len(cm), -1))[order]

    def compute(solver: Solver) -> np.ndarray:
        posterior, new = solver.posterior(sites, np.diff(grid[order]) / 100, in_blocks=True), columns[-count:]
        found = find_places(by_likelihood(solver, new, posterior, turns=True))
        return np.array([grid[order][found.landmark], linkage_lods(solver, new, found.fit), found.turned])

    return replace(chromosome, cm=np.append(cm, np.full(count, np.nan))).solve(model, compute)
