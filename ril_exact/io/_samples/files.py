"""The files that were read, and the table of their samples."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...calls import A, B
from ...cross import UNPLACED, Cross, as_soft_calls, soft_calls_of, with_origin
from ...errors import InputError
from .._codes.parents import parent_rows, parent_samples
from .._text.matching import find_names, loosely
from .._text.samples import first_name


class File(NamedTuple):
    """Any parents are still among the lines of its `cross`."""

    cross: Cross
    name: str
    format: str
    has_recorded_reads: bool


def is_map_of(cross: Cross, table: pd.DataFrame) -> bool:
    """Among several files, one with its own places keeps them, unless the map lists most of its markers."""
    listed = loosely(cross.markers.index).isin(loosely(table.index))
    return bool(listed.mean() >= 0.5 or (listed.any() and cross.chromosomes == [UNPLACED]))


def with_recorded_parents(
    files: Sequence[File], parents: tuple[str, ...]
) -> tuple[list[File], tuple[str, ...]]:
    """A file that we wrote is coded by its parents, which are no longer among its lines.

    They are put back as samples, so that the file can be merged like any other. Also gives the parents,
    which are the recorded ones if none are named.
    """
    recorded = [file.cross.origin.parents for file in files]
    parents = parents or next(filter(None, recorded), ())
    return [
        file._replace(cross=_with_parent_rows(file.cross, own)) if own and {*own} & {*parents} else file
        for file, own in zip(files, recorded, strict=True)
    ], parents


def _with_parent_rows(cross: Cross, parents: tuple[str, ...]) -> Cross:
    calls = np.repeat(np.array([A, B], np.uint8)[: len(parents), None], len(cross.markers), axis=1)
    calls, lines = np.vstack([cross.calls, calls]), cross.lines.append(pd.Index(parents))
    if (soft := soft_calls_of(cross)) is not None:
        rows = np.minimum(np.arange(len(lines)), len(cross.lines) - 1)
        is_parent = lines.isin(parents)[:, None]
        soft = soft.selected(lambda cells: cells[rows]).straight()
        soft = soft.with_cells_of(as_soft_calls(calls), is_parent)
    cross = cross.replace(
        calls=calls, likelihoods=soft, lines=lines, phenotypes=cross.phenotypes.reindex(lines)
    )
    return with_origin(cross, parents=None)


def sample_table(files: Sequence[File]) -> pd.DataFrame:
    """A row for each sample: the number of its `file`, its `row` there, its name as `sample`, and `name`.

    The last is the same for the repeats of a sample, and a sample sheet may change it.
    """
    parts = [
        pd.DataFrame({"file": number, "row": np.arange(len(file.cross.lines)), "sample": file.cross.lines})
        for number, file in enumerate(files)
    ]
    return pd.concat(
        [part.assign(name=_without_repeats(part["sample"])) for part in parts], ignore_index=True
    )


def _without_repeats(samples: pd.Series) -> pd.Series:
    """`bcftools merge --force-samples` calls the second L1 2:L1."""
    names = samples.map(first_name)
    bare = names.str.replace(r"^\d+:(?=\D)", "", regex=True)
    return bare.where(bare.isin(names), names)


def with_lines(samples: pd.DataFrame, parents: Sequence[str], files: Sequence[str]) -> pd.DataFrame:
    """With the `line` that each sample is of, by its name, and whether that `is_parent`."""
    lines = _in_one_spelling(samples, files)
    known, pools = pd.Index(lines.unique()), dict[str, str]()
    for parent, own in zip(parents, parent_samples(" + ".join(files), known, parents), strict=True):
        if min(own.values()) < 0 <= max(own.values()):
            parent_rows(" + ".join(files), known, [parent])  # raises, since a part of a pool is absent
        for name in known[[row for row in own.values() if row >= 0]]:
            if pools.setdefault(name, parent) != parent:
                raise InputError(f"Sample {name} is both {pools[name]} and {parent}. Give it to one parent.")
    return samples.assign(line=[pools.get(name, name) for name in lines], is_parent=lines.isin(list(pools)))


def _in_one_spelling(samples: pd.DataFrame, files: Sequence[str]) -> pd.Series:
    """That of the first file that has the sample."""
    names = samples["name"].copy()
    for number in samples["file"].unique()[1:]:
        is_own, earlier = samples["file"] == number, names[samples["file"] < number].unique()
        at = find_names(names[is_own], earlier, "sample", " + ".join(files[:number]))
        names[is_own] = names[is_own].mask(at >= 0, np.asarray(earlier, object)[at])
    return names
