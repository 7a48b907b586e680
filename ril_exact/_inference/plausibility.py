"""Notes on results that cannot be right, with the likely cause and the remedy."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from .._genetics.scheme import AB
from .._linkage.phase import phase_counts
from .._linkage.two_point import neighbour_links
from .._support.cells import cells_at
from .._support.messages import counted, listed, tell
from ..cross import Cross, chromosome_columns, positions_of, soft_calls_of
from ..model import Model, error_rate_of, scheme_of

UNLINKED_CM = 100
LONGEST_CM = 600  # about twice any plant's chromosome
_OUT_OF_PHASE = 0.002  # of the clear links between near markers
_EXCESS, _SPARE_SWITCHES = 3, 10
_BEYOND_CHANCE = 5.0  # standard errors
_SAMPLED_CELLS, _FEWEST_LINES = 200_000, 64
_LEARN = (
    "`impute`, `probs` and `map --regularise` pass over faulty sites and lines "
    "if no error_rate (--error-rate) is given"
)


def check_given(cross: Cross, model: Model) -> None:
    """For a map that is used as it stands, with every call believed."""
    check_phase(cross, model)
    check_lengths(cross)
    check_switches(cross, model)


def check_fitted(cross: Cross, model: Model) -> None:
    """For a map that believed every call, but for what the cross's trust doubts."""
    note_unlinked(cross)
    check_lengths(cross, is_screened=cross.trust is not None)
    if cross.trust is None:
        check_switches(cross, model)


def check_lengths(cross: Cross, *, is_screened: bool = False) -> None:
    """`is_screened` says that faulty sites have already been passed over."""
    cm = cross.markers["cm"].to_numpy()
    lengths = {name: np.ptp(cm[columns]) for name, columns in chromosome_columns(cross).items()}
    note_lengths(lengths, is_screened=is_screened)


def note_lengths(lengths: Mapping[str, float], *, is_screened: bool = False) -> None:
    if long := [f"{name} ({length:,.0f} cM)" for name, length in lengths.items() if length > LONGEST_CM]:
        faults = "" if is_screened else f"faulty sites or too low an error rate ({_LEARN}), "
        tell(
            "map-too-long",
            f"The map is longer than a real one can be on chromosome {listed(long, 3)}. "
            f"Likely causes: {faults}"
            "markers out of order (`ril-exact order`), or positions that are not cM (positions, "
            "--positions).",
        )


def check_phase(cross: Cross, model: Model) -> None:
    calls = cross.calls[
        :: max(1, len(cross.lines) // max(_FEWEST_LINES, _SAMPLED_CELLS // len(cross.markers)))
    ]
    links = np.concatenate(
        [
            neighbour_links(calls.take(columns, axis=1), scheme_of(model), 1)
            for columns in chromosome_columns(cross).values()
        ]
    )
    against, clear = phase_counts(links)
    if against > _OUT_OF_PHASE * clear or links.min() < -_BEYOND_CHANCE:
        tell(
            "out-of-phase",
            f"{against:,} of {clear:,} linked neighbours are out of phase, so A is not the "
            f"same parent at every marker and the result is wrong there. {about_parents(cross)}, or "
            "put the phase right with `ril-exact map --regularise` or `ril-exact build`.",
        )


def about_parents(cross: Cross) -> str:
    """The first remedy for a wrong phase."""
    if cross.origin.parents is None:
        return "Name the parents (parents, --parents P1,P2)"
    return f"Check that {as_parents(cross.origin.parents)}"


def as_parents(names: Sequence[str]) -> str:
    return f"{names[0]} is a parent" if len(names) == 1 else f"{' and '.join(names)} are the parents"


def check_switches(cross: Cross, model: Model, remedy: str | None = None) -> None:
    """Compare the changes between A and B in each line with those that the map and the errors explain."""
    cm, lines, soft = cross.markers["cm"].to_numpy(), cross.lines, soft_calls_of(cross)
    (seen, allowed), scheme = np.zeros((2, len(lines))), scheme_of(model)
    for whole, columns in zip(chromosome_columns(cross).values(), _sampled(cross), strict=True):
        morgans = max(np.ptp(cm[columns]), np.ptp(cm[whole]) * len(columns) / len(whole)) / 100
        spins = scheme.spins_of(cross.calls.take(columns, axis=1))
        is_sure = spins != 0
        if soft is not None:  # one read may be a heterozygote's
            own = soft.selected(partial(cells_at, rows=np.arange(len(lines)), columns=columns)).arrays()[0]
            first, second = (own[..., genotype] for genotype in scheme.extremes)
            other = np.where(spins > 0, second, first)
            is_sure &= (own[..., AB] if scheme.third == AB else other) < 0.1
            allowed += 2 * (is_sure * other / (first + second + 1e-30)).sum(axis=1)
        rows, at = np.nonzero(is_sure)
        changes = (np.diff(spins[rows, at]) != 0) & (np.diff(rows) == 0)
        seen += np.bincount(rows[1:][changes], minlength=len(lines))
        miscalled = model.het_miscall_rate * scheme.shares[AB] / 2
        allowed += scheme.fixed.crossovers_per_morgan * morgans + 2 * (
            (error_rate_of(model) + miscalled) * is_sure.sum(axis=1)
        )
    erratic = seen > _EXCESS * allowed + _SPARE_SWITCHES
    if not erratic.any():
        return
    cause = (
        "Mixed samples are likely"
        if erratic.mean() < 0.2
        else "Faulty sites, a wrong order or too low an error rate are likely"
    )
    tell(
        "too-many-switches",
        f"In {counted(erratic.sum(), 'line')} of {len(lines):,} ({listed(cross.lines[erratic], 3)}) "
        f"the calls switch between A and B {seen[erratic].sum() / max(allowed[erratic].sum(), 1):.0f} times "
        "as often as the map and the error rate allow. " + (remedy or f"{cause}; {_LEARN}."),
        lines=cross.lines[erratic],
    )


def _sampled(cross: Cross) -> list[np.ndarray]:
    """Each chromosome's columns, or in a large cross a run from its middle, so that checks stay quick."""
    share = _SAMPLED_CELLS / cross.calls.size
    runs = []
    for columns in chromosome_columns(cross).values():
        count = min(len(columns), max(int(share * len(columns)), 20))
        runs.append(columns[(len(columns) - count) // 2 :][:count])
    return runs


def note_unlinked(cross: Cross, chromosomes: list[str] | None = None) -> None:
    names = cross.markers.index
    breaks = [
        f"{names[columns[i]]} and {names[columns[i + 1]]} (chromosome {name})"
        for name, columns in chromosome_columns(cross).items()
        if chromosomes is None or name in chromosomes
        for i in np.flatnonzero(np.diff(positions_of(cross, name)) > UNLINKED_CM)
    ]
    if breaks:
        tell(
            "weak-linkage",
            f"Little or no linkage between {listed(breaks, 3)}: such a distance is arbitrary. "
            "Check those markers' chromosome and whether A and B are swapped.",
        )
