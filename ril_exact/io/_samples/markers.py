"""Which markers of several files are the same, and one map for all of them."""

import re

import numpy as np
import pandas as pd

from ..._support.messages import counted, listed, tell
from ...cross import BP_CHR, UNPLACED, Cross
from .._text.matching import find_names, plain_chromosome

_SPECIES = re.compile(r"^(?!lg)[a-z]{1,4}[-_. ]?0*(?=\d)")  # as in Gm01; a linkage group's number may be any
_ONE_ASSEMBLY, _FEWEST = 0.5, 3  # of the markers that two files name alike and both place


def places_of(cross: Cross) -> pd.DataFrame:
    """`chr`, `cm` and `bp`, without base pairs that are on another chromosome."""
    places = cross.markers.reindex(columns=["chr", "cm", "bp"]).astype({"bp": float})
    return places.assign(bp=places["bp"].where(cross.markers.get(BP_CHR, places["chr"]) == places["chr"]))


def in_known_spelling(new: pd.DataFrame, known: pd.DataFrame, source: str) -> pd.DataFrame:
    """With the names that the earlier files have for its markers, whose signs R may have changed."""
    found = find_names(new.index, known.index, "marker", f"the files before {source}")
    return new.set_axis(new.index.where(found < 0, known.index[found]))


def on_known_chromosomes(new: pd.DataFrame, known: pd.DataFrame, source: str) -> pd.DataFrame:
    """With the names that the earlier files have for its chromosomes."""
    ours, theirs = (pd.Index(own["chr"].unique()).drop(UNPLACED, errors="ignore") for own in (known, new))
    names = {name: name for name in theirs.intersection(ours)}
    shared = pd.DataFrame({"theirs": new["chr"], "ours": known["chr"].reindex(new.index)}).dropna()
    for name, homes in shared[shared["ours"] != UNPLACED].groupby("theirs")["ours"]:
        if len(homes) >= _FEWEST and (homes == (home := homes.mode()[0])).mean() > 0.8 and name != UNPLACED:
            names[name] = home
    for plain in (plain_chromosome, _without_species):
        free = ours.difference(list(names.values()))
        keys = {plain(name): name for name in free}
        if len(keys) == len(free):
            own = {name: plain(name) for name in theirs.difference(list(names))}
            names |= {
                name: keys[key]
                for name, key in own.items()
                if [*own.values()].count(key) == 1 and key in keys
            }
    if changed := [f"{old} is {name}" for old, name in names.items() if old != name]:
        tell("names-matched", f"Among the chromosomes of {source}, {listed(changed, 3)}.")
    elif len(theirs) and len(ours) and not names:
        tell(
            "files-disagree",
            f"{source} has none of the other files' chromosomes: it has {listed(theirs, 3)}, and they have "
            f"{listed(ours, 3)}. If those are the same, give all the markers one map with map (--map FILE).",
        )
    return new.assign(chr=new["chr"].replace(names))


def _without_species(name: str) -> str:
    return _SPECIES.sub("", plain_chromosome(name))


def same_markers(new: pd.DataFrame, known: pd.DataFrame, source: str) -> np.ndarray:
    """Each new marker's row among the known ones, by its name or else its base pair, or -1."""
    found = known.index.get_indexer(new.index)
    ours, theirs = known.iloc[found[found >= 0]], new[found >= 0]
    differs = (ours["bp"].to_numpy() != theirs["bp"].to_numpy())[
        (ours["bp"] + theirs["bp"]).notna().to_numpy()
    ]
    if len(differs) >= _FEWEST and differs.mean() > _ONE_ASSEMBLY:
        tell(
            "files-disagree",
            f"{source} has other base pairs than the earlier files for {differs.sum():,} of the "
            f"{counted(len(differs), 'marker')} that they name alike. They are taken as the same, in "
            "their first places. If the files are on two assemblies, give all the markers one map with map "
            "(--map FILE). If the names are mere numbers, give each file its own.",
        )
        return found
    rows = np.setdiff1d(np.flatnonzero(known["bp"].notna() & (known["chr"] != UNPLACED)), found)
    open_rows = np.flatnonzero((found < 0) & new["bp"].notna().to_numpy())
    if len(rows) and len(open_rows):
        at = _keys(known.iloc[rows]).get_indexer(_keys(new.iloc[open_rows]))
        found[open_rows[at >= 0]] = rows[at[at >= 0]]
    return found


def _keys(places: pd.DataFrame) -> pd.MultiIndex:
    return pd.MultiIndex.from_arrays([places["chr"], places["bp"], places.groupby(["chr", "bp"]).cumcount()])


def with_markers_of(known: pd.DataFrame, new: pd.DataFrame, found: np.ndarray, source: str) -> pd.DataFrame:
    """With the places that the known markers lacked, and the other new markers below them."""
    new, rows = _on_known_scale(new, known, found), found[found >= 0]
    shared, known = new[found >= 0].set_axis(known.index[rows]), known.copy()
    is_unplaced = (known["chr"].iloc[rows] == UNPLACED) & (shared["chr"] != UNPLACED)
    known.loc[shared.index[is_unplaced], ["chr", "cm", "bp"]] = shared[is_unplaced]
    agrees = shared["chr"] == known["chr"].iloc[rows]
    known = known.fillna(shared.loc[agrees, ["cm", "bp"]])
    added, theirs = new[found < 0], new.index[found >= 0]
    # An assay's name says more than one that was made of a chromosome and a base pair.
    is_better = _is_made_up(shared.index, shared) & ~_is_made_up(theirs, shared) & ~theirs.isin(known.index)
    known = known.rename(index=dict(zip(shared.index[is_better], theirs[is_better], strict=True)))
    names = added.index.where(~added.index.isin(known.index), added.index + f" ({source})")
    return pd.concat([known, added.set_axis(names)])


def _is_made_up(names: pd.Index, places: pd.DataFrame) -> np.ndarray:
    return np.array([name.endswith(f"_{bp:.0f}") for name, bp in zip(names, places["bp"], strict=True)], bool)


def _on_known_scale(new: pd.DataFrame, known: pd.DataFrame, found: np.ndarray) -> pd.DataFrame:
    """Two genetic maps are joined at the markers that both have."""
    cm, theirs = new["cm"].to_numpy(copy=True), np.where(found >= 0, known["cm"].to_numpy()[found], np.nan)
    is_anchor = np.isfinite(cm + theirs) & (new["chr"].to_numpy() == known["chr"].to_numpy()[found])
    for rows in new.groupby("chr", sort=False).indices.values():
        anchors = rows[is_anchor[rows]]
        if (cm[anchors] != theirs[anchors]).any():
            sign = -1 if len(anchors) > 1 and np.cov(cm[anchors], theirs[anchors])[0, 1] < 0 else 1
            own, others = np.sort(sign * cm[anchors]), np.sort(theirs[anchors])
            cm[rows] = sign * cm[rows] + np.interp(sign * cm[rows], own, others - own)
    return new.assign(cm=cm)


def in_one_order(places: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray]:
    """With one unit that orders each chromosome, and the rows in that order."""
    cm, bp, order, dropped = places["cm"].to_numpy(copy=True), places["bp"].to_numpy(), [], []
    for name, rows in places.groupby("chr", sort=False).indices.items():
        lacking, has_both = rows[np.isnan(cm[rows]) & ~np.isnan(bp[rows])], rows[np.isfinite(cm + bp)[rows]]
        if 0 < len(lacking) < len(has_both):
            sign = -1 if np.cov(cm[has_both], bp[has_both])[0, 1] < 0 else 1
            cm[lacking] = sign * np.interp(bp[lacking], np.sort(bp[has_both]), np.sort(sign * cm[has_both]))
        elif len(lacking) and np.isfinite(cm[rows]).any() and np.isnan(bp[rows]).sum() < len(lacking):
            cm[rows] = np.nan
            dropped.append(name)
        own = bp[rows] if np.isnan(cm[rows]).all() else cm[rows]
        order.append((name == UNPLACED, rows[np.argsort(own, kind="stable")]))
    if dropped:
        tell(
            "declaration-unused",
            f"Most markers of chromosome {listed(dropped)} have base pairs and no cM, so the others' cM "
            "are not used.",
        )
    places = places.assign(cm=cm, bp=bp.astype(int) if (bp % 1 == 0).all() else bp)
    rows = np.concatenate([own for _, own in sorted(order, key=lambda pair: pair[0])])
    return places.drop(columns=["bp"] * bool(np.isnan(bp).all())), rows
