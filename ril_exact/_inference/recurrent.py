"""Which parent the lines were backcrossed to, and at which markers the calls name it the other way."""

from typing import NamedTuple

import numpy as np

from .._genetics.scheme import AB, Scheme
from .._linkage.phase import sites_to_swap
from .._linkage.two_point import neighbour_links
from .._support.messages import listed, tell
from ..calls import A, B, count_calls, rarer_allele
from ..cross import Cross, chromosome_columns, is_soft, with_likeliest_calls, with_parents_swapped
from ..errors import InputError
from ..model import Model, scheme_of

# Log odds that a homozygous call is the recurrent parent's. A read or two may be a heterozygote's.
_ODDS_OF_A_CALL, _ODDS_OF_A_READ = 4.6, 1.1
_RAREST_CODING = 1e-4
_CLEAR, _NEARLY_ALL = 6.0, 0.9  # log odds, and a share of the markers that reach them


class _Odds(NamedTuple):
    """Log odds at `every` marker, and at the `telling` ones. Where the parents are alike, A is either."""

    every: np.ndarray
    telling: np.ndarray


def recurrent_parent(cross: Cross, model: Model) -> str:
    """A or B: as the model names it, or else the one whose homozygote is the commoner at most markers."""
    name, parents = model.recurrent, cross.origin.parents or ()
    if name is None:
        odds = _odds_of_b(cross, scheme_of(model)).telling
        return "B" if (np.sign(odds).sum(), odds.sum()) > (0, 0) else "A"
    if name in ("A", "B") or name in parents:
        return name if name in ("A", "B") else "AB"[parents.index(name)]
    if name not in cross.lines:
        raise InputError(
            f"The recurrent parent {name!r} is neither a parent nor a sample of this cross. Give "
            f"{listed([*parents, 'A', 'B'])} or a sample's name as recurrent (--recurrent)."
        )
    calls = with_likeliest_calls(cross.subset(lines=name)).calls
    return "B" if np.count_nonzero(calls == B) > np.count_nonzero(calls == A) else "A"


def parent_in_words(cross: Cross, parent: str | None) -> str:
    names = dict(zip("AB", cross.origin.parents or (), strict=False))
    return f"{names[parent]} (parent {parent})" if parent in names else f"parent {parent}"


def check_recurrent(cross: Cross, scheme: Scheme) -> None:
    if _is_contradicted(_odds_of_donor(cross, scheme).telling):
        other = "A" if scheme.recurrent == "B" else "B"
        tell(
            "recurrent-doubted",
            f"The recurrent parent is given as {parent_in_words(cross, scheme.recurrent)}, but nearly every "
            f"marker has more of {other}. Leave out recurrent (--recurrent), or give {other}.",
        )


def in_phase(cross: Cross, model: Model) -> tuple[Cross, np.ndarray]:
    """With A and B exchanged where the commoner homozygote is the donor's, and whether that is so.

    Such a file names alleles and not parents. The fewer of its markers are so, the more proof each needs.
    """
    scheme, turned = scheme_of(model), np.zeros(len(cross.markers), bool)
    if not scheme.favours_a_parent:
        return cross, turned
    (odds, telling), prior = _odds_of_donor(cross, scheme), 0.0
    if _is_contradicted(telling) or not (AB in scheme.extremes or (odds > _CLEAR).any()):
        return cross, turned
    for _ in range(20):  # EM
        share = np.clip(np.mean(1 + np.tanh((odds + prior) / 2)) / 2, _RAREST_CODING, 1 - _RAREST_CODING)
        prior = np.log(share / (1 - share))
    turned = odds > -2 * prior
    for columns in chromosome_columns(cross).values():
        # Distortion can make the donor's the commoner over a stretch, which then agrees with its neighbours.
        if AB not in scheme.extremes and turned[columns].any():
            links = neighbour_links(cross.calls[:, columns], scheme.fixed)
            turned[columns] = sites_to_swap(links, -2 * prior - odds[columns])
    return with_parents_swapped(cross, turned), turned


def _is_contradicted(odds: np.ndarray) -> bool:
    return bool((odds > _CLEAR).sum() > _NEARLY_ALL * (abs(odds) > _CLEAR).sum())


def _odds_of_donor(cross: Cross, scheme: Scheme) -> _Odds:
    odds = _odds_of_b(cross, scheme)
    return odds if scheme.recurrent == "A" else _Odds(-odds.every, -odds.telling)


def _odds_of_b(cross: Cross, scheme: Scheme) -> _Odds:
    """That B is the recurrent parent's allele."""
    counts = count_calls(with_likeliest_calls(cross).calls, by="marker")
    excess = counts[:, B] - counts[:, A]
    rarer = rarer_allele(counts)
    segregates = rarer > scheme.donor_share / 3 * counts[:, A:].sum(axis=1)
    if AB in scheme.extremes:
        odds = excess * (_ODDS_OF_A_READ if is_soft(cross) else _ODDS_OF_A_CALL)
    else:  # both homozygotes occur, so no more is claimed than the evidence against their being even
        odds = excess * abs(excess) / (2 * np.maximum(counts[:, A] + counts[:, B], 1))
    return _Odds(odds, odds[segregates | ~segregates.any()])
