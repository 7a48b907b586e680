"""The one list of the steps of `build_map`."""

from typing import Protocol

import numpy as np

from ..._inference.designs import in_phase
from ..._inference.screening import suspect_lines, suspect_markers
from ..._support.parallel import keeping_helpers
from .draft import MapDraft, doubts
from .from_genome import Stretches


class Route(Protocol):
    """Where groups and orders come from. Each order gives the markers' spacing in any unit, or NaN."""

    lod: float

    @property
    def stretches(self) -> Stretches | None:
        """Each kind of conflict with the file, its markers and its LOD, if the file's order was used."""

    def first_order(self) -> np.ndarray | float:
        """Put the markers in groups, phase and order, well enough to judge them."""

    def final_order(self) -> np.ndarray | float:
        """Put them where they belong, given what was learned."""

    def finish(self) -> None: ...


@keeping_helpers()
def run_steps(draft: MapDraft, route: Route) -> None:
    draft.cross = in_phase(draft.cross, draft.model)[0]
    draft.screen_out("line", suspect_lines(draft.cross, draft.scheme))
    draft.screen_out("marker", suspect_markers(draft.cross, draft.scheme))
    draft.settle()
    draft.learn(route.first_order())
    draft.learn(route.final_order())
    draft.screen_out("marker", doubts(draft.sites))
    route.finish()
