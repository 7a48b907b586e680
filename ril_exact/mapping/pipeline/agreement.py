"""How the groups of a map agree with the chromosomes that its file named."""

from typing import NamedTuple

import pandas as pd

from ..._support.messages import counted, listed
from .from_genome import names_chromosome

_SHARE, _FEWEST = 0.15, 5  # of a group's markers, for it to hold part of a second chromosome


class Finding(NamedTuple):
    """A sentence, and 0 if it is good news, 1 if it is worth a look, or 2 if it may make a result wrong."""

    text: str
    weight: int = 0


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


def agreement_in_words(markers: pd.DataFrame, conflicts: pd.DataFrame | None) -> list[Finding]:
    """With `conflicts`, the map was anchored."""
    if conflicts is not None:
        return _anchored(markers, conflicts)
    counts = _counts(markers)
    if counts.empty:
        return []
    main = counts.idxmax(axis=1)
    share = counts.max(axis=1).sum() / counts.to_numpy().sum()
    text = (
        f"The groups match {counted(main.nunique(), 'chromosome')} of the file, and "
        f"{share:.1%} of markers are in a group of their own chromosome."
    )
    sentences = [Finding(text)]
    parts = [f"{name} (groups {listed(own.index)})" for name, own in main.groupby(main) if len(own) > 1]
    if parts:
        text = f"The calls do not join the parts of chromosome {listed(parts)}; anchor (--anchor) would."
        sentences.append(Finding(text, 1))
    held = counts.ge(_SHARE * counts.sum(axis=1), axis=0) & (counts >= _FEWEST)
    if fused := [f"{group} ({listed(held.columns[row])})" for group, row in held.iterrows() if row.sum() > 1]:
        text = (
            f"Several of the file's chromosomes share group {listed(fused)}. They may be parts of one, "
            "or the parents may differ by a translocation. A higher lod (--lod) parts a weak link."
        )
        sentences.append(Finding(text, 2))
    return sentences


def _anchored(markers: pd.DataFrame, conflicts: pd.DataFrame) -> list[Finding]:
    sentences = [Finding("The calls agree with the file's chromosomes and order.")]
    if len(conflicts):
        blocks = conflicts[conflicts["markers"] > 1]
        kinds = [f"{count:,} {kind}" for kind, count in blocks["kind"].value_counts().items()]
        parts = [f"{counted(len(blocks), 'block')} ({', '.join(kinds)})"] * bool(kinds)
        parts += [counted(len(conflicts) - len(blocks), "single marker")] * (len(conflicts) > len(blocks))
        text = f"The calls overrule the file for {' and '.join(parts)}."
        text += " The assembly may be wrong at a block, or differ from the parents." * bool(kinds)
        sentences = [Finding(text, 1 + bool(len(blocks)))]
    placed = markers["file_chr"][(markers["file_chr"] != markers["chr"]) & (markers["conflict"] == "")]
    if len(placed):
        sentences.append(
            Finding(f"Placed {counted(len(placed), 'marker')} of {listed(placed.unique())} by linkage.")
        )
    return sentences


def _counts(markers: pd.DataFrame) -> pd.DataFrame:
    named = markers[markers["file_chr"].map(names_chromosome).astype(bool)]
    return pd.crosstab(named["chr"], named["file_chr"]).reindex(named["chr"].unique())
