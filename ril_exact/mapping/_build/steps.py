"""The one list of the steps of `build_map`."""

from ..._inference.recurrent import in_phase
from ..._inference.screening import screened_lines, suspect_markers
from ..._support.parallel import keeping_helpers
from .draft import MapDraft, doubts
from .from_calls import FromCalls
from .from_genome import FromGenome


@keeping_helpers()
def run_steps(draft: MapDraft, route: FromCalls | FromGenome, *, is_pooled: bool = False) -> None:
    """The `route` gives a first order, good enough to judge the markers by, and then the final one.

    Each comes with the markers' spacing in any unit, or NaN. In a cross that `is_pooled` from several
    families, sound lines and markers differ too much in their calls for the first screens.
    """
    if not is_pooled:
        draft.cross = in_phase(draft.cross, draft.model)[0]
        draft.screen_lines(screened_lines(draft.cross, draft.scheme))
        draft.screen_out("marker", suspect_markers(draft.cross, draft.scheme))
    draft.settle()
    draft.learn(route.first_order(), is_rough=True)
    draft.learn(route.final_order())
    draft.screen_out("marker", doubts(draft.sites))
    route.finish()
