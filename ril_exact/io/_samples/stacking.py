"""Several files as one cross, with a row for each of their samples and one column for each marker."""

from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from ..._genetics.scheme import INBRED, scheme_named
from ..._observation.pooling import first_samples, pooled_calls
from ..._support.messages import counted, listed, tell
from ...calls import MISSING, SWAPPED
from ...cross import Cross, as_soft_calls, is_soft, reordered, soft_calls_of, swapped_since_reading
from ...errors import InputError
from ...origin import Origin
from ...soft_calls import SoftCalls
from .._text.limits import check_size
from .._text.samples import told_apart
from .alleles import compared_letters, on_other_strand, oriented
from .files import File
from .markers import (
    in_known_spelling,
    in_one_order,
    on_known_chromosomes,
    places_of,
    same_markers,
    with_markers_of,
)

_GUESSED = 0.1  # of the shared markers


def stacked(
    files: Sequence[File], samples: pd.DataFrame, parents: Sequence[str]
) -> tuple[Cross, list[np.ndarray]]:
    """And each file's columns. The table of `samples` has the files' rows in their order."""
    stack = _Stack(files[0].cross, samples, parents)
    for number, file in enumerate(files[1:], 1):
        stack.add(file, number)
    places, order = in_one_order(stack.places)
    design, generation = _declared(files)
    letters = pd.DataFrame(stack.letters, places.index, ["first", "second"])
    soft_files = [file.cross for file in files if is_soft(file.cross)]
    cross = Cross(
        calls=stack.calls,
        markers=places,
        lines=told_apart(samples["line"]),
        phenotypes=pd.concat([file.cross.phenotypes for file in files], ignore_index=True),
        likelihoods=stack.soft_calls(files) if soft_files else None,  # type: ignore[arg-type]
        read_error_rate=(soft_files or [files[0].cross])[0].read_error_rate,
        design=design,
        generation=generation,
        origin=Origin(
            letters=letters.mask(letters == "").astype("category") if _has_letters(stack.letters) else None
        ),
    )
    ranks = np.argsort(order)
    return reordered(cross, order), [np.sort(ranks[own]) for own in stack.columns]


class _Stack:
    """The files so far. For each, `columns` has its markers' and `turned` those whose alleles were turned."""

    def __init__(self, first: Cross, samples: pd.DataFrame, parents: Sequence[str]) -> None:
        self._samples, self._parents = samples, parents
        self.calls, self.places, self.letters = first.calls, places_of(first), _letters_of(first)
        self.columns, self.turned = [np.arange(len(first.markers))], [np.zeros(len(first.markers), bool)]

    def add(self, file: File, number: int) -> None:
        cross, letters = file.cross, _letters_of(file.cross)
        new = in_known_spelling(places_of(cross), self.places, file.name)
        new = on_known_chromosomes(new, self.places, file.name)
        found = same_markers(new, self.places, file.name)
        turned, flipped = self._reconciled(file, number, found, letters)
        letters = np.where(turned[:, None], letters[:, ::-1], letters)
        letters[flipped] = on_other_strand(letters[flipped])
        added = int((found < 0).sum())
        check_size("The files' population", len(self._samples), len(self.places) + added)
        self.places = with_markers_of(self.places, new, found, PurePath(file.name).name)
        found[found < 0] = len(self.letters) + np.arange(added)
        self.letters = np.vstack([self.letters, np.full((added, 2), "", object)])
        self.letters[found] = np.where(self.letters[found] == "", letters, self.letters[found])
        height, self.calls = len(self.calls), np.pad(self.calls, ((0, len(cross.lines)), (0, added)))
        for row, own in zip(self.calls[height:], cross.calls, strict=True):
            row[found] = np.where(turned, SWAPPED.take(own), own)
        self.columns.append(found)
        self.turned.append(turned)

    def _reconciled(
        self, file: File, number: int, found: np.ndarray, letters: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Which markers to turn, and which are on the other strand. Any that stays apart leaves `found`."""
        names, (turned, flipped) = file.cross.markers.index, np.zeros((2, len(found)), bool)
        shared = np.flatnonzero(found >= 0)
        foreign = shared[compared_letters(self.letters[found[shared]], letters[shared]).are_foreign]
        found[foreign], shared = -1, np.setdiff1d(shared, foreign)
        unsure = shared[:0]
        if len(shared):
            ours, theirs = self.letters[found[shared]], letters[shared]
            (lines, calls), (own_lines, own_calls) = (
                _by_line(self.calls[:, found[shared]], self._samples[self._samples["file"] < number]),
                _by_line(file.cross.calls[:, shared], self._samples[self._samples["file"] == number]),
            )
            common = lines.intersection(own_lines)
            votes = self._votes(lines, calls), self._votes(own_lines, own_calls)
            expected = np.broadcast_to(
                _expected(votes, (_has_letters(ours), _has_letters(theirs))), len(shared)
            )
            rows = np.array([lines.get_indexer(common), own_lines.get_indexer(common)])
            result = oriented(compared_letters(ours, theirs), expected, (calls, own_calls), rows)
            unsure, shared = shared[~result.is_sure], shared[result.is_sure]
            turned[shared], flipped[shared] = (own[result.is_sure] for own in result[:2])
            found[unsure] = -1
            _check_guesses(file.name, int((result.is_guessed & result.is_sure).sum()), len(shared))
        _tell_joined(file.name, names, len(shared), turned, flipped)
        _tell_apart(file.name, names[foreign], "other alleles than in the earlier files")
        _tell_apart(file.name, names[unsure], "alleles that nothing shows which way round to match")
        return turned, flipped

    def _votes(self, lines: pd.Index, calls: np.ndarray) -> np.ndarray | None:
        """1 or -1 as A is the first parent's allele or not. None unless a parent of one family is here."""
        rows = lines.get_indexer(self._parents)
        if len(rows) > 2 or (rows < 0).all():
            return None
        return np.sign(np.array([1, -1])[: len(rows)][rows >= 0] @ INBRED.spins_of(calls[rows[rows >= 0]]))

    def soft_calls(self, files: Sequence[File]) -> SoftCalls:
        check_size("The files' population", *self.calls.shape, soft=True)
        parts = [
            (soft_calls_of(file.cross) or as_soft_calls(file.cross.calls)).swapped(turned).straight()
            for file, turned in zip(files, self.turned, strict=True)
        ]
        starts = np.cumsum(
            [1, *(len(part.likelihoods) for part in parts)]
        )  # the first row is for no evidence
        codes = np.full(self.calls.shape, MISSING, np.min_scalar_type(starts[-1]))
        rows = iter(codes)
        for part, columns, start in zip(parts, self.columns, starts, strict=False):
            numbers = (start + np.arange(len(part.likelihoods))) * (part.likelihoods.min(axis=1) < 1)
            for own in part.codes:
                next(rows)[columns] = numbers.take(own)
        reads = [
            np.zeros((len(part.likelihoods), 2), np.uint16) if part.reads is None else part.reads
            for part in parts
        ]
        return SoftCalls(
            codes,
            np.vstack([np.ones((1, 3), np.float32), *(part.likelihoods for part in parts)]),
            np.pad(np.vstack(reads), ((1, 0), (0, 0))) if any(own.any() for own in reads) else None,
        ).compact()


def _letters_of(cross: Cross) -> np.ndarray:
    """Markers x the alleles of A and B, or "" where the file does not say."""
    if cross.origin.letters is None:
        return np.full((len(cross.markers), 2), "", object)
    letters = cross.origin.letters.reindex(cross.markers.index).astype(object).fillna("").to_numpy(object)
    return np.where(swapped_since_reading(cross)[:, None], letters[:, ::-1], letters)


def _has_letters(letters: np.ndarray) -> bool:
    return bool((letters != "").any())


def _by_line(calls: np.ndarray, samples: pd.DataFrame) -> tuple[pd.Index, np.ndarray]:
    groups = pd.factorize(samples["line"])[0]
    return pd.Index(samples["line"].iloc[first_samples(groups)]), pooled_calls(calls, groups)


def _expected(votes: Sequence[np.ndarray | None], have_letters: Sequence[bool]) -> np.ndarray:
    """A file with neither letters nor parents is taken to be coded by parent, or as the other is."""
    for own, other, has_letters in zip(votes, votes[::-1], have_letters[::-1], strict=True):
        if own is not None and other is None and not has_letters:
            return own
    return np.array(int(have_letters[0] == have_letters[1]))


def _declared(files: Sequence[File]) -> tuple[str | None, float | None]:
    declaring = [file for file in files if file.cross.design is not None]
    schemes = [scheme_named(file.cross.design, file.cross.generation) for file in declaring]
    if len({scheme.fixed for scheme in schemes}) > 1:
        each = listed(f"{file.name} {scheme.name}" for file, scheme in zip(declaring, schemes, strict=True))
        raise InputError(f"The files declare different designs: {each}. Give the files of one population.")
    if len({scheme for scheme in schemes if scheme != scheme.fixed}) > 1:
        tell(
            "declaration-unused", "The files declare different generations, so the calls give the generation."
        )
        return (declaring[0].cross.design, None) if schemes[0].is_selfed else (None, None)
    stated = max(declaring, key=lambda file: file.cross.generation is not None, default=files[0]).cross
    return stated.design, stated.generation


def _tell_joined(source: str, names: pd.Index, shared: int, turned: np.ndarray, flipped: np.ndarray) -> None:
    text = f"{source} adds {counted(len(names) - shared, 'marker')} and shares {shared:,}"
    changes = [
        f"{own.sum():,} {words}"
        for own, words in ((flipped, "on the other strand"), (turned, "with the alleles the other way round"))
        if own.any()
    ]
    tell(
        "files-merged",
        f"{text}{': ' * bool(changes)}{' and '.join(changes)}.",
        markers=names[turned | flipped],
    )


def _tell_apart(source: str, names: pd.Index, cause: str) -> None:
    if len(names):
        tell(
            "alleles-unmatched",
            f"{source} has {counted(len(names), 'shared marker')} with {cause}, kept apart: {listed(names)}.",
            markers=names,
        )


def _check_guesses(source: str, guessed: int, shared: int) -> None:
    if guessed > _GUESSED * shared:
        tell(
            "phase-unsure",
            f"{source} codes its alleles otherwise than the earlier files, and no shared sample shows how. "
            "Linked markers were followed, so on any chromosome its A may be the others' B. Give files that "
            "have the parents, or some lines in common.",
        )
