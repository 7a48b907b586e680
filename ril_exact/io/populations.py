"""`read_population`: a genotype file and a pedigree, and perhaps a file of the parents."""

from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._support.messages import collected, counted, listed, tell, withheld
from ..cross import Cross, soft_calls_of, take, with_origin, with_parents_swapped
from ..errors import InputError
from ..findings import Finding
from ..population import Population, only_family_of
from ._options import ReadOptions
from ._tables.pedigree import COLUMNS, read_pedigree
from ._text.matching import find_names
from ._text.paths import FilePath, as_path, checksum
from .formats.vcf.parent_genotypes import read_parent_genotypes
from .reading import Samples, as_one_family, located, read_samples, with_chosen_markers, with_their_phenotypes

_SIDES = ["parent_a", "parent_b"]


def read_population(
    path: FilePath | pd.DataFrame | Sequence[FilePath | pd.DataFrame],
    pedigree: FilePath | pd.DataFrame | None = None,
    *,
    parent_genotypes: FilePath | None = None,
    parents: Iterable[str] | None = None,
    **options: Any,
) -> Population:
    """Read the lines of several families from a genotype file, or several. The `options` are `read_cross`'s.

    A line that only one of the files has is left out, and a parent that was not typed is inferred from its
    offspring. The findings name both. A pedigree of one family gives the same results as `parents`.

    Parameters
    ----------
    pedigree
        A table with the columns `line`, `parent_a` and `parent_b`, and perhaps `scheme` and `family`;
        or PLINK's .fam. The first parent is the recurrent one, unless the calls show otherwise.
    parent_genotypes
        A VCF or BCF of the parents, which may have far more sites. `write_cross` with `keep_alleles`
        projects those onto the lines.
    parents
        In place of a pedigree, the two parents of all other samples.
    """
    if unknown := options.keys() - {field.name for field in fields(ReadOptions)}:
        raise TypeError(f"read_population() got an unexpected keyword argument {min(unknown)!r}")
    reading, named = ReadOptions(**options), ReadOptions(parents=parents).parents  # type: ignore[arg-type]
    if (pedigree is None) == (named is None) or len(named or _SIDES) != 2:
        raise InputError("Give either pedigree (--pedigree FILE) or both parents (--parents P1,P2).")
    with collected() as findings:
        table, source = read_pedigree(*located(pedigree), reading.encoding) if named is None else (None, "")
        with withheld("alleles-read"):
            samples = read_samples(path, reading, named or () if table is None else _parents_in(table))
        is_chosen = (reading.keep_lines, reading.drop_lines) != (None, None)
        with withheld("only-in-pedigree") if is_chosen else nullcontext():
            table = _matched(_one_family(samples.cross.lines, named) if named else table, source, samples)
        population = _population(
            samples, table, None if parent_genotypes is None else as_path(parent_genotypes)
        )
        population = _with_chosen_markers(population, samples)
    files = [located(given)[0] for given in (pedigree, parent_genotypes) if given is not None]
    return _with_record(population, [file for file in files if isinstance(file, Path)], tuple(findings))


def _parents_in(table: pd.DataFrame) -> tuple[str, ...]:
    return tuple(table[_SIDES].stack().unique())


def _one_family(samples: pd.Index, parents: tuple[str, ...]) -> pd.DataFrame:
    row = (" x ".join(parents), *parents, "")
    return pd.DataFrame(dict(zip(COLUMNS, row, strict=True)), samples[~samples.isin(parents)])


def _matched(table: pd.DataFrame, source: object, samples: Samples) -> pd.DataFrame:
    """With the samples' own spelling and order, and only the lines that both have."""
    names = samples.cross.lines
    at = find_names(table.index, names, "line", samples.name)
    table = table.set_axis(table.index.where(at < 0, names[at]))
    if not names.isin(table.index).any():
        raise InputError(
            f"No sample of {samples.name} ({listed(names, 3)}) is a line of {source or 'those parents'} "
            f"({listed(table.index, 3)}). Check both files."
        )
    if len(absent := table.index[~table.index.isin(names)]):
        tell(
            "only-in-pedigree",
            f"{counted(len(absent), 'line')} of {source} not in {samples.name}, left out: {listed(absent)}.",
            lines=absent,
        )
    if len(others := names[~names.isin(table.index) & ~names.isin(table[_SIDES].stack())]):
        tell(
            "not-in-pedigree",
            f"{counted(len(others), 'sample')} of {samples.name} without two parents in {source}, left out: "
            f"{listed(others)}.",
            lines=others,
        )
    return table.loc[names[names.isin(table.index)]].rename_axis("line")


def _population(samples: Samples, table: pd.DataFrame, parents_path: Path | None) -> Population:
    whole, names = samples.cross.forget(), pd.Index(_parents_in(table))
    rows, founders = whole.lines.get_indexer(table.index), _founders(whole, names)
    file = None if parents_path is None else read_parent_genotypes(parents_path, whole, names)
    soft = soft_calls_of(founders)
    is_typed: Any = founders.calls.any(axis=1) | (
        soft is not None and soft.where(soft.likelihoods.min(axis=1) < 1, axis=1) > 0
    )
    if len(untyped := names[~is_typed & ~names.isin(() if file is None else file.parents)]):
        tell(
            "parent-untyped",
            f"No genotypes were given for {counted(len(untyped), 'parent')}, inferred from the offspring: "
            f"{listed(untyped)}. If that is a surprise, check the spelling.",
            lines=untyped,
        )
    families = table["family"].nunique()
    if families > 1 or file is not None:
        tell(
            "pedigree-read",
            f"{counted(len(table), 'line')} in {families:,} famil{'y' if families == 1 else 'ies'}, of "
            f"{len(names):,} parents. In the results, A is each line's first parent and B its second.",
        )
        cross = with_their_phenotypes(samples._replace(cross=take(whole, rows)))
        return Population(cross=cross, founders=founders, pedigree=table, _parent_genotypes=file)
    only = _only_family(samples, table.index, names[is_typed], is_second=not is_typed[0])
    cross = take(whole, rows).replace(phenotypes=only.phenotypes.reindex(table.index))
    return Population(cross=cross, founders=founders, pedigree=table, _only_family=only)


def _founders(whole: Cross, names: pd.Index) -> Cross:
    rows, soft = whole.lines.get_indexer(names), soft_calls_of(whole)
    if soft is not None:
        soft = soft.selected(lambda cells: cells[rows])
        soft = soft.without(np.broadcast_to((rows < 0)[:, None], soft.codes.shape))
    return Cross(
        calls=whole.calls[rows] * (rows >= 0)[:, None],
        likelihoods=soft,  # type: ignore[arg-type]
        read_error_rate=whole.read_error_rate,
        markers=whole.markers,
        lines=names,
    )


def _only_family(samples: Samples, lines: pd.Index, typed: pd.Index, *, is_second: bool) -> Cross:
    """As `read_cross` gives it with the parents that were `typed`. If one is, it may be the second."""
    cross = samples.cross
    if not (is_kept := cross.lines.isin([*lines, *typed])).all():
        cross = take(cross, np.flatnonzero(is_kept))
    cross = as_one_family(samples._replace(cross=cross), tuple(typed) or None)
    if len(typed) == 1 and is_second:
        cross = with_origin(with_parents_swapped(cross, np.ones(len(cross.markers), bool)), parents=None)
    return cross


def _with_chosen_markers(population: Population, samples: Samples) -> Population:
    only = only_family_of(population)
    cross, founders = (with_chosen_markers(own, samples) for own in (population.cross, population.founders))
    return replace(
        population, cross=cross, founders=founders, _only_family=only and with_chosen_markers(only, samples)
    )


def _with_record(population: Population, files: list[Path], findings: tuple[Finding, ...]) -> Population:
    *earlier, step = population.cross.provenance
    inputs = {**step.inputs, **{file.name: checksum(file) if file.is_file() else None for file in files}}
    steps = (*earlier, replace(step, call="read_population", inputs=inputs))
    only = only_family_of(population)
    return replace(
        population,
        cross=population.cross.replace(provenance=steps),
        findings=findings,
        _only_family=only and only.replace(provenance=steps, findings=findings),
    )
