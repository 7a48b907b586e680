"""Stretches of the shared map over which one family recombines far more, or far less, than the map says."""

from functools import partial

import numpy as np
import pandas as pd

from ..._genetics.map_functions import places_of
from ..._linkage.two_point import LN10, link_logliks
from ..._support.messages import counted, listed, tell
from .prepared import PreparedFamilies
from .state import ChromosomeFit, Parameters
from .tracks import tracks_of

COLUMNS = ["family", "chr", "start_cm", "end_cm", "family_cm", "lod"]
_STEP, _WIDTHS = 0.05, (1, 3, 8)  # Morgans between a window's possible ends, and steps across it
_FACTORS = np.array([1, 0.02, 0.1, 0.2, 0.33, 0.5, 0.7, 1.4, 2, 3, 5, 10, 30])
_FAR, _LONGEST = 3.0, 2.0  # as a factor, and in Morgans
_RISK = 0.02  # of any false one in a population


def family_disagreements(ready: PreparedFamilies) -> pd.DataFrame:
    """By falling `lod`. `family_cm` is the length that the family alone would give the stretch."""
    length = ready.cross.markers.groupby("chr")["cm"].agg(np.ptp).sum()
    tests = max(len(ready.fit.families) * len(_WIDTHS) * length / 100 / _STEP, 1)
    task = partial(_on_chromosome, np.log(tests / _RISK), ready.fit.families.index)
    rows = [row for _, found in ready.each_fit(task, "Comparing families") for row in found]
    table = (
        pd.DataFrame(rows, columns=COLUMNS).round(1).sort_values("lod", ascending=False, ignore_index=True)
    )
    if len(table):
        named = (
            f"{row.family} has {row.family_cm:.0f} cM where the map has {row.end_cm - row.start_cm:.0f} "
            f"({row.chr}, from {row.start_cm:.0f} cM)"
            for row in table.itertuples()
        )
        tell(
            "family-disagrees",
            f"A family disagrees with the shared map over {counted(len(table), 'region')}: "
            f"{listed(named, 2)}. "
            "Its parents may differ there by an inversion or a translocation.",
        )
    return table


def _on_chromosome(
    least: float, families: pd.Index, shared: Parameters, fit: ChromosomeFit, _: pd.Index, cm: pd.Series
) -> list[tuple[object, ...]]:
    """Each window's two flanks are joined at trial lengths. `least` is in nats."""
    sound = np.flatnonzero(fit.sound > 0.5)
    places, shown = places_of(fit.gaps), cm.reindex(fit.markers[fit.heard]).to_numpy()
    cells = places[sound] // _STEP
    ends = sound[np.union1d(np.unique(cells, return_index=True)[1], len(sound) - 1)] if len(sound) else sound
    firsts, lasts = (
        np.array([(at, at + width) for width in _WIDTHS for at in range(len(ends) - width)], int)
        .reshape(-1, 2)
        .T
    )
    if not len(firsts):
        return []
    trials = np.minimum(np.outer(places[ends[lasts]] - places[ends[firsts]], _FACTORS), _LONGEST)
    logliks = np.empty((*trials.shape, len(shared.pedigree.order)), np.float32)
    for track, lines in tracks_of(shared, fit).groups:
        before, after = (side[..., : lines.stop - lines.start] for side in track.passes(fit.gaps).sides(ends))
        logliks[..., lines] = link_logliks(track.chain, before[firsts], after[lasts], trials)
    gains = shared.pedigree.by_family(logliks - logliks[:, :1])[..., : len(families)]
    best, gains = gains.argmax(axis=1), gains.max(axis=1)
    gains[abs(np.log(_FACTORS[best])) < np.log(_FAR) - 0.05] = 0
    found, taken = [], np.zeros((len(families), len(ends)), bool)
    for window, family in sorted(np.argwhere(gains > least).tolist(), key=lambda at: -gains[tuple(at)]):
        if not (own := taken[family, firsts[window] : lasts[window]]).any():
            own[:] = True
            bounds, length = (
                shown[ends[[firsts[window], lasts[window]]]],
                trials[window, best[window, family]],
            )
            found.append((families[family], fit.name, *bounds, 100 * length, gains[window, family] / LN10))
    return found
