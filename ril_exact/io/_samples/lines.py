"""From files of samples to one cross of lines: merge the files, put names right, and pool replicates."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from ..._observation.pooling import pooled, replicated
from ..._support.messages import counted, listed, tell
from ...calls import LETTERS, MISSING
from ...cross import Cross, is_soft, soft_calls_of, take, with_origin
from ...soft_calls import SoftCalls
from .._text.samples import told_apart
from .error_rates import call_likelihoods, error_rates
from .files import File
from .stacking import stacked
from .swaps import Stray, find_strays


def as_lines(
    files: Sequence[File], samples: pd.DataFrame, parents: Sequence[str], is_one_family: bool
) -> Cross:
    """With a row for each line or parent in the table of `samples`, which may lack some of the files'."""
    files = [_with_rows(files[number], rows) for number, rows in samples.groupby("file")["row"]]
    samples = samples.assign(file=pd.factorize(samples["file"])[0]).reset_index(drop=True)
    if len(files) > 1:
        cross, panels = stacked(files, samples, parents)
    else:
        cross, panels = files[0].cross, [np.arange(len(files[0].cross.markers))]
    if samples["line"].duplicated().any():
        strays, compared = find_strays(cross, samples, panels, parents if is_one_family else None)
        samples = _put_right(samples, strays, files)
        groups = pd.factorize(samples["line"])[0]
        if len(files) > 1:
            cross = _with_error_rates(cross, samples, groups, files, panels)
        _tell_pooled(samples, compared, is_soft(cross))
        cross = pooled(cross, groups).replace(phenotypes=_pooled_phenotypes(cross.phenotypes, groups))
    elif len(files) == 1 and (samples["line"] == samples["sample"]).all():
        return cross
    changes: dict[str, Any] = {
        field: dict(samples.loc[samples["sample"] != samples[column], ["sample", column]].to_numpy())
        for field, column in (("pooled_in", "line"), ("renamed", "name"))
    }
    origin = cross.origin if len(files) > 1 else replace(cross.origin, **changes)
    return cross.replace(lines=samples["line"].unique(), origin=origin)


def _with_rows(file: File, rows: pd.Series) -> File:
    if len(rows) == len(file.cross.lines):
        return file
    unwanted = file.cross.lines.delete(rows.to_numpy())
    return file._replace(cross=with_origin(take(file.cross, rows.to_numpy()), unwanted_samples=unwanted))


def _put_right(samples: pd.DataFrame, strays: list[Stray], files: Sequence[File]) -> pd.DataFrame:
    """A stray joins its partner if that is sure, and else becomes a line of its own."""
    samples, words, names = samples.copy(), [], []
    for row, lod, partner, is_sure in strays:
        file, sample, name, line = samples.loc[row, ["file", "sample", "name", "line"]]
        label = f"{name} ({PurePath(files[file].name).name})" if len(files) > 1 else sample
        own = partner if is_sure else told_apart([*samples["line"].unique(), label])[-1]
        is_parent = bool(is_sure and samples["is_parent"][samples["line"] == partner].any())
        samples.loc[row, ["name", "line", "is_parent"]] = own, own, is_parent
        fate = f"is {partner}" if is_sure else f"may be {partner}" if partner else "is no other line"
        well = f" ({sample})" * (not sample.startswith(name))
        words.append(f"{name}{well} of {files[file].name} {fate} (LOD {lod:.0f} against {line})")
        names += [line, own, *[partner] * bool(partner)]
    if strays:
        moved = sum(stray.is_sure for stray in strays)
        fates = [f"{moved:,} pooled with the line that each is of"] * bool(moved)
        fates += [f"{len(strays) - moved:,} kept as lines of their own"] * (moved < len(strays))
        tell(
            "samples-swapped",
            f"Found {counted(len(strays), 'sample')} under a wrong name, {' and '.join(fates)}: "
            f"{listed(words, 40)}. A name stays with what most of its samples show, or else with the "
            "first. Check which plate is right, and correct it with rename (--rename).",
            lines=dict.fromkeys(names),
        )
    return samples


def _with_error_rates(
    cross: Cross, samples: pd.DataFrame, groups: np.ndarray, files: Sequence[File], panels: list[np.ndarray]
) -> Cross:
    """Hard calls become likelihoods where files overlap in the lines, unless all are hard and all agree."""
    has_soft, numbers = np.array([is_soft(file.cross) for file in files]), samples["file"].to_numpy()
    if has_soft.all() or not _need_weighing(cross, groups, numbers, ~samples["is_parent"].to_numpy()):
        return cross
    rates = error_rates(cross.calls, groups, numbers, panels, has_soft)
    each = (
        f"{rate:.2g} in {file.name}"
        for rate, file, soft in zip(rates, files, has_soft, strict=True)
        if not soft
    )
    tell(
        "error-rate-estimated",
        f"Where the files overlap, calls are weighed by their error rates: {listed(each)}.",
    )
    starts = (len(LETTERS) * numbers).astype(np.min_scalar_type(len(LETTERS) * len(files)))
    hard = SoftCalls(
        (cross.calls + starts[:, None]) * (cross.calls != MISSING),
        np.vstack([call_likelihoods(rate) for rate in rates], dtype=np.float32),
    )
    soft = soft_calls_of(cross)
    return cross.replace(
        likelihoods=hard if soft is None else soft.with_cells_of(hard, ~has_soft[numbers, None])
    )


def _need_weighing(cross: Cross, groups: np.ndarray, files: np.ndarray, is_line: np.ndarray) -> bool:
    for _, samples in replicated(groups):
        if len(set(files[rows := samples[is_line[samples]]])) > 1:
            calls = cross.calls[rows]
            is_typed = calls != MISSING
            meet = is_typed.sum(axis=0) > 1 if is_soft(cross) else is_typed & (calls != calls.max(axis=0))
            if meet.any():
                return True
    return False


def _tell_pooled(samples: pd.DataFrame, compared: int, has_soft: bool) -> None:
    sizes = samples["line"].value_counts(sort=False)
    if not len(sizes := sizes[sizes > 1]):
        return
    text = f"Pooled {sizes.sum():,} samples as {len(sizes):,}: {listed(sizes.index, 4)}. "
    text += (
        "Their evidence adds up." if has_soft else "Where calls disagree, most decide and a tie is missing."
    )
    if compared:
        text += f" The samples of {counted(compared, 'line')} were checked against each other."
    elif not sizes.index.isin(samples["line"][samples["is_parent"]]).all():
        text += " They were not checked for swaps, which takes more shared markers, or positions for all."
    tell("replicates-pooled", text, lines=sizes.index)


def _pooled_phenotypes(phenotypes: pd.DataFrame, groups: np.ndarray) -> pd.DataFrame:
    """Numbers that differ are averaged. Of text, the first stands."""
    if not phenotypes.shape[1]:
        return pd.DataFrame(index=range(groups.max() + 1))
    by_line = phenotypes.groupby(groups)
    values, differs = by_line.first(), by_line.nunique() > 1
    for name in differs.columns[differs.any()]:
        if phenotypes[name].dtype.kind in "fiu":
            values[name] = by_line[name].mean().where(differs[name], values[name])
    if differs.any(axis=None):
        tell(
            "phenotypes-pooled",
            f"The samples of {counted(differs.any(axis=1).sum(), 'line')} differ in "
            f"{listed(differs.columns[differs.any()])}. Each has the mean of numbers, and the first of text.",
        )
    return values
