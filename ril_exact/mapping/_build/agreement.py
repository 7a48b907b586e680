"""How the groups of a map agree with the chromosomes that its file named."""

import pandas as pd

from ..._support.messages import counted, listed, tell
from .from_genome import names_chromosome

_SHARE, _FEWEST = 0.15, 5  # of a group's markers, for it to hold part of a second chromosome


def agreement(markers: pd.DataFrame) -> pd.DataFrame:
    """By group: the file's chromosome that most of its markers have, and the share of those that name it."""
    counts = _counts(markers)
    if counts.empty:
        return pd.DataFrame()
    table = {
        "file_chr": counts.idxmax(axis=1),
        "agreement": (counts.max(axis=1) / counts.sum(axis=1)).round(3),
    }
    return pd.DataFrame(table)


def tell_agreement(markers: pd.DataFrame, conflicts: pd.DataFrame | None) -> None:
    """With `conflicts`, the map was anchored."""
    if conflicts is not None:
        _tell_conflicts(markers, conflicts)
    elif not (counts := _counts(markers)).empty:
        _tell_groups(counts)


def _tell_groups(counts: pd.DataFrame) -> None:
    main = counts.idxmax(axis=1)
    share = counts.max(axis=1).sum() / counts.to_numpy().sum()
    tell(
        "agrees-with-file",
        f"The groups match {counted(main.nunique(), 'chromosome')} of the file, and "
        f"{share:.1%} of markers are in a group of their own chromosome.",
    )
    if parts := [f"{name} (groups {listed(own.index)})" for name, own in main.groupby(main) if len(own) > 1]:
        tell(
            "chromosome-in-parts",
            f"The calls do not join the parts of chromosome {listed(parts)}; anchor (--anchor) would.",
        )
    held = counts.ge(_SHARE * counts.sum(axis=1), axis=0) & (counts >= _FEWEST)
    if fused := [f"{group} ({listed(held.columns[row])})" for group, row in held.iterrows() if row.sum() > 1]:
        tell(
            "chromosomes-fused",
            f"Several of the file's chromosomes share group {listed(fused)}. They may be parts of one, "
            "or the parents may differ by a translocation. A higher lod (--lod) parts a weak link.",
        )


def _tell_conflicts(markers: pd.DataFrame, conflicts: pd.DataFrame) -> None:
    blocks, moved = conflicts[conflicts["markers"] > 1], markers.index[markers["conflict"] != ""]
    kinds = [f"{count:,} {kind}" for kind, count in blocks["kind"].value_counts().items()]
    parts = [f"{counted(len(blocks), 'block')} ({', '.join(kinds)})"] * bool(kinds)
    parts += [counted(len(conflicts) - len(blocks), "single marker")] * (len(conflicts) > len(blocks))
    text = f"The calls overrule the file for {' and '.join(parts)}."
    if kinds:
        cause = "The assembly may be wrong at a block, or differ from the parents."
        tell("assembly-conflict", f"{text} {cause}", markers=moved)
    elif parts:
        tell("markers-moved", text, markers=moved)
    else:
        tell("agrees-with-file", "The calls agree with the file's chromosomes and order.")
    placed = markers["file_chr"][(markers["file_chr"] != markers["chr"]) & (markers["conflict"] == "")]
    if len(placed):
        text = f"Placed {counted(len(placed), 'marker')} of {listed(placed.unique())} by linkage."
        tell("markers-placed", text, markers=placed.index)


def _counts(markers: pd.DataFrame) -> pd.DataFrame:
    named = markers[markers["file_chr"].map(names_chromosome).astype(bool)]
    return pd.crosstab(named["chr"], named["file_chr"]).reindex(named["chr"].unique())
