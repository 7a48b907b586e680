"""What a geneticist should know of a learned map and of what was distrusted on the way to it."""

import numpy as np
import pandas as pd

from .._support.messages import counted, listed, tell
from ..cross import Cross
from ..learned import is_faulty
from ..model import Model, scheme_of
from ..trust import Trust
from .plausibility import LONGEST_CM, UNLINKED_CM, about_parents
from .replicates import tell_replicates

_WIDE_GAP_CM, _LONG_CM = 35, 400
_MANY_FAULTY, _EVEN_PHASE = 0.2, 0.3  # shares of markers
_HARMLESS = ("uninformative", "not segregating")


def tell_trust(cross: Cross, trust: Trust, *, is_new: bool) -> None:
    """The findings of a trust, the same whether it `is_new` or came with the cross."""
    learned = trust.learned
    sites, faulty = learned.sites, learned.sites["reason"][is_faulty(learned.sites)]
    opening = "" if is_new else "As learned before: "
    tell("learned", opening + learned.summary.partition("\n")[0], markers=faulty.index)
    if trust.unplaced:
        tell(
            "unplaced-sites",
            f"The sites of {listed(trust.unplaced)} belong to other places. Each is imputed from where it "
            "links, and their cM are 0.",
            markers=sites.index[trust.is_unplaced],
        )
    tell_order(sites["reason"][~trust.is_unplaced])
    tell_doubtful_lines(trust)
    tell_replicates(learned.lines["same_as"])
    tell_faulty_markers(faulty, int(sites["trusted"].sum()), "kept but not used for the map")
    tell_phase(cross, sites, trust.model, is_new=is_new)
    tell_spacing(sites[sites["trusted"] & ~trust.is_unplaced])


def tell_order(reasons: pd.Series) -> None:
    if reasons.isin(["noisy", "unlinked", "misplaced"]).sum() > (reasons == "").sum() / 2:
        tell(
            "order-doubtful",
            "A third or more of the segregating sites do not follow their neighbours, so the order "
            "is likely wrong. Check the positions, or find the order with `ril-exact build`.",
        )


def tell_doubtful_lines(trust: Trust) -> None:
    lines = trust.learned.lines
    if doubts := trust.learned.summary.partition("\n")[2]:
        fate = " They are kept, but do not shape the map." * bool(lines["trusted"].any())
        tell("doubtful-lines", f"{doubts}{fate} Check those samples.", lines=lines.index[~lines["trusted"]])


def tell_faulty_markers(causes: pd.Series, trusted: int, fate: str) -> None:
    """`causes` is indexed by marker."""
    if not len(causes := causes[~causes.isin(_HARMLESS)]):
        return
    counts = ", ".join(f"{count:,} {cause}" for cause, count in causes.value_counts().items())
    text = f"{counted(len(causes), 'marker')} {fate} ({counts})."
    faulty = (causes != "very distorted").sum()  # most of those are monomorphic, but for an error
    if faulty > _MANY_FAULTY * (trusted + faulty):
        remedy = "That is many: check the parents, the calls and the reference genome."
        tell("many-faulty-markers", f"{text} {remedy}", markers=causes.index)
    else:
        tell("doubtful-markers", text, markers=causes.index)


def tell_phase(cross: Cross, markers: pd.DataFrame, model: Model, *, is_new: bool = True) -> None:
    """From the markers' `chr` and whether each was `swapped`."""
    names, shares = markers.index[markers["swapped"]], markers.groupby("chr", sort=False)["swapped"].mean()
    if is_new:
        tell_exchanged(names)
    # After a backcross, the commoner allele tells the parent.
    if len(unsure := shares.index[shares > _EVEN_PHASE]) and not scheme_of(model).favours_a_parent:
        tell(
            "phase-unsure",
            f"On {listed(unsure)}, A and B were exchanged at so many markers that A may be either parent, "
            f"and the sign of any QTL there is unsure. {about_parents(cross)}.",
        )


def tell_exchanged(names: pd.Index) -> None:
    if len(names):
        tell(
            "alleles-exchanged",
            f"Exchanged A and B at {counted(len(names), 'marker')}: {listed(names)}.",
            markers=names,
        )


def tell_spacing(markers: pd.DataFrame) -> None:
    """Short of what cannot be right, which `plausibility` tells."""
    by_chromosome = markers.groupby("chr", sort=False)["cm"]
    lengths, gaps = by_chromosome.max() - by_chromosome.min(), by_chromosome.diff()
    if len(long := lengths.index[(lengths > _LONG_CM) & (lengths <= LONGEST_CM)]):
        tell("long-chromosome", f"Chromosome {listed(long)} is over {_LONG_CM} cM long. Check its order.")
    wide = gaps[(gaps > _WIDE_GAP_CM) & (gaps <= UNLINKED_CM)]
    if len(wide := wide.iloc[np.argsort(-wide.to_numpy(), kind="stable")]):
        places = listed(f"{gap:.0f} cM on {markers['chr'][name]}" for name, gap in wide.items())
        tell("wide-gaps", f"Linkage is weak across the widest gaps: {places}.", markers=wide.index)


def tell_miscalls(model: Model, given: Model) -> None:
    if model.het_miscall_rate != given.het_miscall_rate:
        tell(
            "heterozygotes-miscalled",
            f"About {model.het_miscall_rate:.0%} of heterozygotes are called as homozygotes.",
        )
