"""Whether A is the same parent at every marker, and which samples are the parents."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..._genetics.scheme import INBRED
from ..._inference.plausibility import as_parents
from ..._linkage.two_point import neighbour_links
from ..._support.cells import sample_of
from ..._support.messages import tell
from ...calls import MISSING, A, B, H
from ...cross import Cross
from .._text.samples import first_name
from .pairs import linked_pairs

_LINK, _LINKED_BY_CHANCE = 2.5, 0.0125  # standard errors between neighbours in the file, and its tails
_OUT_OF_PHASE = 0.1  # of the links
_MOST_SAMPLES, _MOST_CELLS = 1000, 200_000
_RARER_ALLELE = 0.1
_OPPOSITE, _WHOLLY = 0.85, 0.95  # of the segregating markers at which both are called
_ALIKE = 0.25
_FEWEST_SHARED, _MANY_SHARED = 4, 50
_BY_CHANCE = 0.002  # of all pairs; on a short map, many ordinary lines are each other's opposites


def check_parentage(cross: Cross, source: object, parents: Sequence[str] | None) -> None:
    """`parents` have already been used, and have left the lines."""
    are_alleles = is_unphased(cross.calls)
    if parents is not None:
        if are_alleles:
            tell(
                "parents-doubtful",
                f"In {source}, linked markers often disagree on which allele is {parents[0]}'s. "
                f"Check that {as_parents(parents)} of these lines.",
            )
        return
    found = likely_parents(cross.calls, cross.lines)
    if are_alleles and cross.origin.segregation and cross.origin.segregation.donor_share < 0.5:
        tell(
            "alleles-read",
            f"In {source}, the codes stand for alleles. Each marker's commoner one is taken for the "
            f"recurrent parent's. {name_them(found)}",
        )
    elif are_alleles:
        tell(
            "alleles-not-parents",
            f"In {source}, A is often not the same parent at linked markers, so the codes stand for "
            f"alleles. {name_them(found)} Without parents only `impute`, `probs`, `map` and `build` find the "
            "phase, and cannot tell which parent is A.",
        )
    elif found:
        tell("parents-found", f"{source}: {name_them(found)} They then leave the lines.")


def check_named_parents(cross: Cross, source: object, rows: list[int], segregating: np.ndarray) -> None:
    """Two ordinary lines are alike at half the markers, where parents are at none."""
    first, second = cross.calls[rows][:, segregating]
    is_shared = np.isin(first, (A, B)) & np.isin(second, (A, B))
    alike = int((first == second)[is_shared].sum())
    if alike > max(_ALIKE * is_shared.sum(), _FEWEST_SHARED):
        found = likely_parents(cross.calls, cross.lines)
        tell(
            "parents-doubtful",
            f"In {source}, {' and '.join(cross.lines[rows])} are alike at "
            f"{alike / is_shared.sum():.0%} of the markers that segregate, so they may not be the parents."
            + (f" {name_them(found)}" if found else ""),
        )


def name_them(found: tuple[str, str] | None) -> str:
    if found is None:
        return "If the parents are among the samples, name them with parents (--parents P1,P2)."
    return f"{' and '.join(found)} look like the parents: give parents (--parents {','.join(found)})."


def is_unphased(calls: np.ndarray) -> bool:
    against, linked = phase_of(calls)
    return against > _OUT_OF_PHASE * linked + 1


def phase_of(calls: np.ndarray) -> tuple[int, int]:
    """How many links between markers are out of phase, and how many there are."""
    sample = sample_of(calls)
    # Neighbours in the file need less proof than the best of many, which suits sparse reads.
    links = neighbour_links(sample.T, INBRED, 1)
    links = links[abs(links) > _LINK]
    if len(links) < 2 * _LINKED_BY_CHANCE * len(sample):
        links = links[:0]
    if 4 * len(links) < len(sample) and 2 * len(found := linked_pairs(sample, (A, B)).links) > len(links):
        return int((found < 0).sum()), len(found)
    return max(int((links < 0).sum() - _LINKED_BY_CHANCE / 2 * len(sample)), 0), len(links)


def likely_parents(calls: np.ndarray, names: Sequence[str]) -> tuple[str, str] | None:
    """Two samples that are opposite homozygotes wherever the others segregate."""
    rows = np.arange(len(calls))
    if len(rows) > _MOST_SAMPLES:  # parents are listed first or last
        rows = np.r_[rows[: _MOST_SAMPLES // 2], rows[-_MOST_SAMPLES // 2 :]]
    cells = calls[:, :: -(-len(rows) * calls.shape[1] // _MOST_CELLS)][rows]
    a, h, b = ((cells == call).sum(axis=0) for call in (A, H, B))
    cells = cells[:, np.minimum(a, b) >= np.maximum(_RARER_ALLELE * (a + h + b), 2)]
    first, second, shared, opposite = _opposites(cells)
    if not len(first):
        return None
    is_odd = _odd_names([names[row] for row in rows.tolist()])
    odd = is_odd[first].astype(int) + is_odd[second]
    # The share that is sure, so that a pair with few calls does not win by luck.
    best = np.lexsort((opposite / (shared + 3), odd))[-1]
    is_rare = len(first) <= max(1, _BY_CHANCE * len(rows) ** 2 / 2) and len(rows) >= _MANY_SHARED / 2
    if odd[best] < 2 and not (
        is_rare and shared[best] >= _MANY_SHARED and opposite[best] >= _WHOLLY * shared[best]
    ):
        return None
    pair = [first[best], second[best]]
    if _are_recombinant(cells, pair):
        return None
    if (cells[pair[0]] == B).sum() > 4 * (cells[pair[0]] == A).sum():
        pair.reverse()
    one, other = (int(rows[index]) for index in pair)
    return first_name(names[one]), first_name(names[other])


def _are_recombinant(cells: np.ndarray, pair: list[int]) -> bool:
    """Whether taking these two for the parents would spoil the phase that linked markers show."""
    votes = INBRED.spins_of(cells[pair[0]]) - INBRED.spins_of(cells[pair[1]])
    others, signs = np.delete(cells, pair, axis=0)[:, abs(votes) == 2], np.sign(votes[abs(votes) == 2])
    links = neighbour_links(others, INBRED, 1).ravel()[: len(signs) - 1]
    turned = links[(abs(links) > _LINK) & (np.diff(signs) != 0)]
    if np.sign(turned).sum() > _LINKED_BY_CHANCE * len(links):
        return True
    # Where the file is coded by parent, they may still differ from one chromosome to the next.
    against, linked = phase_of(others)
    is_mixed = max((signs > 0).mean(), (signs < 0).mean()) < _OPPOSITE
    return bool(is_mixed and linked >= _FEWEST_SHARED and not against)


def _opposites(cells: np.ndarray) -> tuple[np.ndarray, ...]:
    """The pairs of rows that nearly always differ: both rows, the markers shared, and those opposite."""
    a, b, typed = (part.astype(np.float32) for part in (cells == A, cells == B, cells != MISSING))
    found = []
    for start in range(0, len(cells), 64):
        block = slice(start, start + 64)
        shared, opposite = typed[block] @ typed.T, a[block] @ b.T + b[block] @ a.T
        is_pair = (opposite >= _OPPOSITE * shared) & (shared >= _FEWEST_SHARED)
        one, other = np.nonzero(np.triu(is_pair, start + 1))
        found.append((one + start, other, shared[one, other], opposite[one, other]))
    return tuple(map(np.concatenate, zip(*found, strict=True)))


def _odd_names(names: Sequence[str]) -> np.ndarray:
    """Whether each name breaks the pattern that most of the others follow, as Col does among RIL1, RIL2."""
    pattern_of = {name: re.sub(r"\d+", "0", name) for name in map(first_name, names)}
    patterns, counts = [pattern_of[first_name(name)] for name in names], Counter(pattern_of.values())
    usual = [pattern for pattern, count in counts.items() if count > 4]
    has_pattern = 2 * sum(counts[pattern] for pattern in usual) > len(pattern_of)
    # RIL2b is one of the RILs, but 93-11 is none of the lines 1, 2, 3.
    stems = tuple(pattern for pattern in usual if pattern.endswith("0") and pattern != "0")
    return np.array([has_pattern and counts[own] <= 4 and not own.startswith(stems) for own in patterns])
