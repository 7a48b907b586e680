"""Crosses of R/qtl and R/qtl2 in .rds and .RData files."""

from pathlib import Path

import numpy as np
import pandas as pd

from ..._genetics.scheme import DESIGN_OF_TYPE, coding_of, design_of_bcsft
from ..._support.messages import listed, tell
from ...calls import MISSING, A, B
from ...cross import Cross
from ...errors import InputError
from .._options import ReadOptions
from .._record.archive import from_text
from .._record.contents import with_record
from .._record.reads import reads_from_r, with_reads
from .._tables.phenotypes import could_be_replicates
from .._tables.positions import as_base_pairs
from .._text.r_objects import RValue, saved_objects
from .._text.r_tables import columns_of, is_table
from .._text.samples import told_apart
from .._text.sources import cell_text, chosen
from .words import checked_design, not_modelled

_LINE_HEADINGS = ("id", "ID", "Id", "iD", "Genotype")  # the last is ASMap's
_PARTS = (
    "geno",
    "pheno",
    "rf",
    "crosstype",
    "gmap",
    "pmap",
    "covar",
    "alleles",
    "is_x_chr",
    "is_female",
    "cross_info",
    *("bp", "evidence", "exact", "known", "design"),  # our own
)


def read(path: Path, options: ReadOptions) -> Cross | None:
    """None if there is no cross, or if a table is asked for."""
    objects = saved_objects(path, options.encoding)
    crosses = [name for name, value in objects.items() if {"cross", "cross2"} & set(value.attribute("class"))]
    if not crosses or is_table(objects.get(options.sheet or "", RValue())):
        return None
    fitting = [name for name in crosses if options.sheet in (None, name) or not name]
    saved = objects[name := chosen(path, "cross", crosses, fitting, "sheet (--sheet)")]
    source = f"{path}#{name}" if name else path
    try:
        cross = (_from_qtl2 if "cross2" in saved.attribute("class") else _from_qtl)(saved, source)
        cross = _with_our_parts(cross, saved, source, options.hard_calls)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError):
        raise InputError(
            f"{source} is not a whole cross. In R, summary() will say what is wrong with it."
        ) from None
    if others := [part for part in saved.items() if part not in _PARTS]:
        tell(
            "part-not-read",
            f"{source}: left out its {listed(others)}. ASMap's pushCross() puts pulled markers back.",
        )
    return cross


def _with_our_parts(cross: Cross, saved: RValue, source: object, hard_calls: bool) -> Cross:
    """Those that the R package keeps in a cross."""
    if (design := saved["design"].values) is not None:
        cross = cross.replace(design=checked_design(source, design[0]), generation=None)
    if saved["bp"].values is not None:
        bp = pd.Series(saved["bp"].numbers(), saved["bp"].attribute("names"))
        cross = cross.replace(markers=cross.markers.assign(bp=bp[~bp.index.duplicated()]))
    if not hard_calls and (parts := saved["evidence"].items()):
        evidence = {name: part.bits() for name, part in parts.items() if part.values is not None}
        cross = with_reads(cross, reads_from_r(evidence))
    if (text := saved["known"]["record"].values) is not None:
        cross = with_record(cross, from_text(text[0], f"$known in {source}"))
    return cross


def _from_qtl(saved: RValue, source: object) -> Cross:
    kind, geno = saved.attribute("class")[0], saved["geno"].items()
    design, table = _type(kind, source)
    generation = None
    if kind == "bcsft" and len(generations := saved.attribute("scheme")) == 2:
        design, generation = design_of_bcsft(*map(int, generations))
        checked_design(source, f"F{generation}" if generation else design)
    phenotypes = _frame(saved["pheno"])
    blocks, maps = [], []
    for name, chromosome in geno.items():
        codes = chromosome["data"].numbers()
        if "X" in chromosome.attribute("class") and table != [MISSING, A, B] and not (codes > 2).any():
            raise _sex_chromosome(source, name)
        blocks.append(_translated(codes, table, source, name))
        maps.append(
            pd.DataFrame({"chr": name, "cm": chromosome["map"].numbers()}, chromosome["data"].names_along(1))
        )
    lines = _line_names(phenotypes)
    return Cross(
        calls=np.hstack(blocks),
        markers=pd.concat(maps),
        lines=lines,
        phenotypes=phenotypes,
        design=design,
        generation=generation,
    )


def _line_names(phenotypes: pd.DataFrame) -> pd.Index | None:
    """Takes their column from the phenotypes."""
    for heading in _LINE_HEADINGS:
        names = [cell_text(value) for value in phenotypes.get(heading, [])]
        if names and names.count("") < 2 and could_be_replicates(names):
            del phenotypes[heading]
            return pd.Index(told_apart(names))
    return None


def _from_qtl2(saved: RValue, source: object) -> Cross:
    (design, table), geno = _type(saved["crosstype"].values[0], source), saved["geno"].items()
    if (
        table != [MISSING, A, B]
        and saved["is_x_chr"].values is not None
        and saved["is_x_chr"].numbers().any()
    ):
        raise _sex_chromosome(source, list(geno)[saved["is_x_chr"].numbers().argmax()])
    markers = pd.concat(pd.DataFrame({"chr": name}, codes.names_along(1)) for name, codes in geno.items())
    for key, column in (("gmap", "cm"), ("pmap", "bp")):
        if parts := [pd.Series(own.numbers(), own.attribute("names")) for own in saved[key].items().values()]:
            markers[column] = pd.concat(parts) if column == "cm" else as_base_pairs(pd.concat(parts))
    lines, traits, covariates = next(iter(geno.values())).names_along(0), saved["pheno"], saved["covar"]
    lines = told_apart(lines)
    phenotypes = pd.DataFrame(index=lines)
    if traits.values is not None:
        names = told_apart(traits.names_along(0))
        phenotypes = phenotypes.join(pd.DataFrame(traits.numbers(), names, traits.names_along(1)))
    if covariates.values is not None:
        taken = {name: f"{name}_covar" for name in phenotypes}
        names = [str(name) for name in covariates.attribute("row.names")]
        phenotypes = phenotypes.join(_frame(covariates).set_axis(names).rename(columns=taken))
    calls = np.hstack([_translated(codes.numbers(), table, source, name) for name, codes in geno.items()])
    return Cross(calls=calls, markers=markers, lines=pd.Index(lines), phenotypes=phenotypes, design=design)


def _type(kind: str, source: object) -> tuple[str, list[int]]:
    """Its design, and the call of each of its numbers."""
    if kind not in DESIGN_OF_TYPE:
        raise not_modelled(source, f"the type {kind}", DESIGN_OF_TYPE)
    return DESIGN_OF_TYPE[kind], coding_of(kind).rqtl_calls.tolist()


def _sex_chromosome(source: object, name: str) -> InputError:
    return InputError(
        f"Chromosome {name} of {source} is coded as a sex chromosome, which is not modelled. In R, leave it "
        "out with subset() or, if it is an autosome, rename it in the file that it came from."
    )


def _translated(codes: np.ndarray, table: list[int], source: object, chromosome: str) -> np.ndarray:
    codes = np.nan_to_num(codes)
    if (unknown := codes[~np.isin(codes, range(len(table)))]).size:
        raise InputError(
            f"{source} has the genotype {unknown[0]:g} on chromosome {chromosome}, where its type of cross "
            f"has 1 to {len(table) - 1}. Correct it, or the type, in R."
        )
    return np.array(table, np.uint8)[codes.astype(np.uint8)]


def _frame(saved: RValue) -> pd.DataFrame:
    columns = columns_of(saved)
    return pd.DataFrame({name: cells.tolist() for name, cells in columns})
