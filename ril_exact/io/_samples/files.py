"""The files that were read, and the table of their samples."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._support.messages import counted, tell
from ...calls import ADMITS, A, B
from ...cross import UNPLACED, Cross, soft_calls_of, with_origin
from ...soft_calls import SoftCalls
from .._codes.parents import parent_samples
from .._tables.companions import loosely
from .._text.samples import first_name


class File(NamedTuple):
    """Any parents are still among the lines of its `cross`."""

    cross: Cross
    name: str
    format: str
    has_recorded_reads: bool


def is_map_of(cross: Cross, table: pd.DataFrame) -> bool:
    """Among several files, one that has its own places keeps them, unless the map lists most of its markers."""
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
        soft = soft.with_cells_of(SoftCalls(calls, ADMITS.astype(np.float32)), is_parent)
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
    table = pd.concat(parts, ignore_index=True)
    return table.assign(name=table["sample"].map(first_name))


def with_lines(samples: pd.DataFrame, parents: Sequence[str]) -> pd.DataFrame:
    """With the `line` that each sample is of, by its name, and whether that `is_parent`."""
    lines = _in_one_spelling(samples)
    known, is_parent = pd.Index(lines.unique()), np.zeros(len(samples), bool)
    for parent in parents:
        members = parent_samples(known, parent)
        is_parent |= (is_member := lines.isin(members).to_numpy())
        lines = lines.mask(is_member, parent) if len(members) > 1 else lines
    return samples.assign(line=lines, is_parent=is_parent)


def _in_one_spelling(samples: pd.DataFrame) -> pd.Series:
    """That of the first file that has the sample."""
    names = samples["name"].copy()
    for number in samples["file"].unique()[1:]:
        is_own = samples["file"] == number
        earlier, own = (pd.Index(names[at].unique()) for at in (samples["file"] < number, is_own))
        earlier, own = earlier.difference(own), own.difference(earlier)
        if loosely(earlier).is_unique and loosely(own).is_unique:
            at = loosely(earlier).get_indexer(loosely(own))
            names[is_own] = names[is_own].replace(dict(zip(own[at >= 0], earlier[at[at >= 0]], strict=True)))
    if respelled := int((names != samples["name"]).sum()):
        tell(
            "names-matched",
            f"{counted(respelled, 'sample')} matched between the files apart from -, _, . and spaces.",
        )
    return names
