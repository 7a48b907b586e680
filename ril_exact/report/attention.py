"""What a geneticist should check before using a map, most pressing first."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from .._support.messages import counted, listed
from ..mapping.building import Build
from ..mapping.pipeline.agreement import agreement_in_words

_WIDE_GAP_CM, _LONG_CM, _FRAGMENT_CM = 35, 400, 25
_MANY_FAULTY, _EVEN_PHASE = 0.2, 0.3  # shares of markers
_OUTLYING = 4.0  # standard deviations
_HARMLESS = ("uninformative", "not segregating")


class Item(NamedTuple):
    """`section` is the part of the page that shows it."""

    text: str
    section: str
    urgent: bool = False


def of_build(build: Build) -> Iterator[Item]:
    for text, weight in agreement_in_words(build.markers, build.conflicts):
        if weight:
            yield Item(text, "map" if build.conflicts is None else "conflicts", weight > 1)
    lengths = build.chromosomes["length_cm"]
    if len(short := lengths.index[lengths < min(_FRAGMENT_CM, lengths.median() / 2)]):
        yield Item(
            f"Group {listed(short)} is under {_FRAGMENT_CM} cM long, so likely part of a chromosome.", "map"
        )


def of_phase(markers: pd.DataFrame) -> Iterator[Item]:
    shares = markers.groupby("chr", sort=False)["swapped"].mean()
    if len(unsure := shares.index[shares > _EVEN_PHASE]):
        yield Item(
            f"On {listed(unsure)}, A and B were exchanged at so many markers that A may be either parent, "
            "and the sign of any QTL there is unsure. Name the parents (parents, --parents P1,P2).",
            "map",
            urgent=True,
        )
    elif len(names := markers.index[markers["swapped"]]):
        yield Item(f"A and B were exchanged at {counted(len(names), 'marker')}: {listed(names, 3)}.", "map")


def of_map(markers: pd.DataFrame) -> Iterator[Item]:
    by_chromosome = markers.groupby("chr", sort=False)["cm"]
    lengths, gaps = by_chromosome.max() - by_chromosome.min(), by_chromosome.diff()
    if len(long := lengths.index[lengths > _LONG_CM]):
        yield Item(
            f"Chromosome {listed(long)} is over {_LONG_CM} cM long. Check its order.", "map", urgent=True
        )
    wide = [
        f"{gap:.0f} cM on {markers['chr'][name]}"
        for name, gap in gaps[gaps > _WIDE_GAP_CM].nlargest(99).items()
    ]
    if wide:
        yield Item(f"Linkage is weak across the widest gaps: {listed(wide)}.", "map")


def of_doubts(doubts: pd.DataFrame, markers: int) -> Iterator[Item]:
    """`doubts` has `kind`, `name`, `cause` and `fate`. `markers` counts those that are trusted."""
    for (kind, fate), rows in doubts[~doubts["cause"].isin(_HARMLESS)].groupby(["kind", "fate"]):
        causes = ", ".join(f"{count:,} {cause}" for cause, count in rows["cause"].value_counts().items())
        names = f": {listed(rows['name'], 4)}" if kind == "line" else ""
        faulty = (rows["cause"] != "very distorted").sum()  # most of those are monomorphic, but for an error
        urgent = kind == "line" or faulty > _MANY_FAULTY * (markers + faulty)
        yield Item(f"{counted(len(rows), kind)} {fate} ({causes}){names}.", "aside", urgent)


def of_crossovers(totals: pd.Series) -> Iterator[Item]:
    usual = totals.median()
    spread = max(1.48 * (totals - usual).abs().median(), np.sqrt(usual))
    if len(high := totals[totals > usual + _OUTLYING * spread + 1].sort_values(ascending=False)):
        lines = listed(f"{name} ({count:.0f})" for name, count in high.items())
        yield Item(
            f"Far more crossovers than the usual {usual:.0f} suggest a faulty sample: {lines}.", "lines", True
        )


def of_distortion(table: pd.DataFrame) -> Iterator[Item]:
    peaks = table[table["distorted"]].sort_values("lod", ascending=False).drop_duplicates("chr")
    places = [
        f"{row.chr} at {row.cm:.0f} cM ({(1 + row.AA - row.BB) / 2:.0%} A)" for row in peaks.itertuples()
    ]
    if places:
        yield Item(f"Segregation is distorted on chromosome {listed(places)}.", "distortion")
