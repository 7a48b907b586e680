"""The same sample or marker in two files, where tools have respelled its name."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from ..._support.messages import counted, tell
from .headings import sample_name


def find_names(wanted: Iterable[str], among: Iterable[str], noun: str, source: object) -> np.ndarray:
    """Where each name is `among` those of `source`, or -1, with a note of any that are spelled otherwise.

    An exact name comes first, and a respelled one counts only if it has no rival on either side.
    Unless the `noun` is "marker", L1 also finds PLINK's L1_L1, and the reverse.
    """
    which, own = pd.factorize(np.array(list(wanted), object))
    other = list(among)
    places = {name: place for place, name in reversed(list(enumerate(other)))}
    found = np.array([places.get(name, -1) for name in own], int)
    if (found >= 0).all():
        return found[which]
    ours, theirs = loosely(own.tolist()).tolist(), loosely(other).tolist()
    tries = [(ours, theirs, "-, _, . and spaces")]
    if noun != "marker":
        reason = "the family that PLINK puts before a name"
        tries += [(without_families(ours), theirs, reason), (ours, without_families(theirs), reason)]
    for keys, other_keys, reason in tries:
        if (new := _pair_off(found, keys, other_keys)).size:
            tell(
                "names-matched",
                f"{counted(len(new), noun)} matched to {source} apart from {reason}, as {own[new[0]]} to "
                f"{other[found[new[0]]]}.",
            )
    return found[which]


def loosely(names: Iterable[str]) -> pd.Index:
    """Names without regard to the punctuation that R and other tools rewrite, or to the form of accents."""
    composed = (unicodedata.normalize("NFKC", sample_name(name)) for name in names)
    return pd.Index([re.sub(r"[-_. ]", "_", name) for name in composed])


def plain_chromosome(name: str) -> str:
    """Chr01, chr1 and 1 are one chromosome."""
    return re.sub(r"^(chr(om(osome)?)?)?[-_. ]?0*(?=.)", "", name.lower())


def without_families(names: Sequence[str]) -> list[str]:
    """PLINK joins family and individual with _. The family is the name again, or one word for all."""
    halves = [name[: len(name) // 2] for name in names]
    single = [half if name == f"{half}_{half}" else name for name, half in zip(names, halves, strict=True)]
    families, _, rests = zip(*(name.partition("_") for name in names), strict=True) if names else [()] * 3
    # RIL_1 is a whole name, and must not find a line that was merely numbered.
    is_family = len(set(families)) == 1 and (families[0] == "0" or not all(map(str.isdigit, rests)))
    return list(rests) if is_family and len(set(names)) > 2 and all(rests) else single


def _pair_off(found: np.ndarray, keys: list[str], other_keys: list[str]) -> np.ndarray:
    """Fill gaps in `found` with the keys that each side has once, and say which."""
    times, other_times, taken = Counter(keys), Counter(other_keys), set(found.tolist())
    free = {key: at for at, key in enumerate(other_keys) if other_times[key] == 1 and at not in taken}
    new = [i for i in np.flatnonzero(found < 0).tolist() if times[keys[i]] == 1 and keys[i] in free]
    found[new] = [free[keys[i]] for i in new]
    return np.array(new, int)
