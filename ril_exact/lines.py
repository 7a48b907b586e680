"""One table of the lines: what each sample shows, the verdict on it, and the evidence for that."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ._inference.analysis import joint_analysis
from ._inference.chromosome import Chromosome
from ._inference.families.prepared import PreparedFamilies, prepare_lines
from ._inference.families.remarks import line_doubts
from ._inference.learning.verdicts import line_verdicts
from ._inference.mixtures import Witnesses, mixtures
from ._inference.prepare import Need, Prepared
from ._inference.screening import causes, suspect_parents
from ._inference.weighing import completed
from ._observation.line_faults import LINE_FAULTS, fault_logliks, likeliest_faults
from ._observation.weighed import Weighed
from ._support.cells import evenly
from ._support.checks import checked_seed
from ._support.messages import withheld
from .cross import Cross, soft_calls_of, stamped
from .errors import InputError
from .imputation import Imputation
from .mapping.building import Build, all_samples_of
from .mapping.distances import MapEstimate
from .model import Model, scheme_of
from .population import Population
from .probabilities import posterior
from .recombination.crossovers import FEW_DRAWS, count_table, expected_crossovers

_MOST_SITES = 1500  # of one chromosome, for faults and mixtures
_MEASURES = ["heterozygous", "share_of_b", "crossovers"]
_IS_MIXED = np.array([bool(fault.mixture or fault.outcross) for fault in LINE_FAULTS])


def line_table(
    cross: Cross | Population | Imputation | MapEstimate,
    model: Model | None = None,
    *,
    seed: int | None = 0,
    jobs: int | None = None,
    progress: bool = False,
) -> pd.DataFrame:
    """A row for each line of a cross, or of the result of `impute` or `build_map` with any that it set aside.

    Beside the columns of `Learned.lines` it has `depth` (reads at a site), `heterozygous` and `share_of_b`
    (shares of the map), `crossovers`, the `source` of a mixed sample's foreign DNA with its `source_lod`,
    whether the line was `kept`, and the `evidence` in words. `mixture` is fitted more finely here.
    """
    return surveyed(cross, model, seed=seed, jobs=jobs, progress=progress)[0]


def surveyed(
    cross: Cross | Population | Imputation | MapEstimate, model: Model | None, **run: Any
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table of the lines, and lines x chromosomes of their crossovers."""
    if not isinstance(cross, Imputation | MapEstimate):
        table = _line_table(cross, model, **run)
        return table, table.attrs.pop("counts")
    result, model = cross, model or cross.model
    with withheld():  # the result has its findings
        if result.population is not None and len(result.population.families) > 1:
            table = _line_table(result.population, None, **run)
        elif isinstance(result, Build):
            table = _of_build(result, model, run)
        else:
            table = _line_table(getattr(result, "observed", None) or result.cross, model, **run)
    table.attrs["findings"] = result.findings
    return table, table.attrs.pop("counts")


@joint_analysis
def _line_table(
    cross: Cross | Population, model: Model | None, *, seed: int | None, jobs: int | None, progress: bool
) -> pd.DataFrame:
    ready = prepare_lines(cross, model, Need.GENOTYPES, jobs, progress).placed()
    if ready.learned is None:
        raise InputError(
            "Nothing is learned of the lines if every call is believed. Leave out error_rate (--error-rate)."
        )
    return ready.labelled(_table(ready, checked_seed(seed)))


class _Survey(NamedTuple):
    """For each line: cM that are heterozygous, cM of parent B, and crossovers."""

    sums: np.ndarray
    length: float
    witnesses: Witnesses | None


def _table(ready: Prepared, seed: int) -> pd.DataFrame:
    assert ready.learned is not None
    table, sites = ready.learned.lines.copy(), ready.learned.sites
    # Imputed calls no longer show any foreign DNA.
    trust = None if ready.trust is None or ready.trust.is_imputed else ready.trust
    mixed = np.flatnonzero([] if trust is None else _IS_MIXED[trust.faults] & ~ready.is_blank)
    task = partial(_survey, ready.model, seed, sites.index[sites["trusted"]], mixed)
    surveys = [survey for _, survey in ready.each_chromosome(task, "Lines")]
    length = sum(own.length for own in surveys)
    measures = np.sum([own.sums for own in surveys], axis=0) / [[length], [length], [1]]
    table["depth"] = _depths(ready.population.cross if isinstance(ready, PreparedFamilies) else ready.cross)
    table[_MEASURES] = np.where(ready.is_blank, np.nan, measures).T
    table = table.round({"depth": 3, "heterozygous": 4, "share_of_b": 4, "crossovers": 1})
    table = table.assign(same_as=table.get("same_as", ""), source="", source_lod=np.nan, kept=True)
    if trust is not None and (witnesses := [own.witnesses for own in surveys if own.witnesses]):
        parents = (*(ready.cross.origin.parents or ()), None, None)
        names = [name or f"parent {letter}" for name, letter in zip(parents, "AB", strict=False)]
        found = mixtures(witnesses, mixed, table.index.append(pd.Index(names)), trust.model)
        table.update(found[(found["source"] != "") | (table["mixture"].iloc[mixed] > 0)])
    table = table.assign(evidence=_evidence(table, ready))
    table.attrs["counts"] = count_table(ready.cross, [own.sums[2] for own in surveys])
    return table


def _survey(model: Model, seed: int, trusted: pd.Index, mixed: np.ndarray, chromosome: Chromosome) -> _Survey:
    genotypes = posterior(model, chromosome)
    halves = np.diff(chromosome.cm, prepend=chromosome.cm[0], append=chromosome.cm[-1]) / 2 + 1e-9
    shares = np.tensordot(halves[:-1] + halves[1:], genotypes, 1)
    sums = np.array(
        [shares[1], shares[2] + shares[1] / 2, expected_crossovers(model, seed, FEW_DRAWS, chromosome)]
    )
    witnesses = None
    if len(mixed) and len(sites := _heard(chromosome, trusted)):
        witnesses = _witnesses(chromosome.of_lines(mixed), sites, genotypes[sites].astype(np.float32))
    return _Survey(sums, float(shares[:, 0].sum()), witnesses)


def _heard(chromosome: Chromosome, trusted: pd.Index) -> np.ndarray:
    return evenly(np.flatnonzero(chromosome.markers.isin(trusted)), _MOST_SITES)


def _witnesses(chromosome: Chromosome, sites: np.ndarray, genotypes: np.ndarray) -> Witnesses:
    weighed = chromosome.take(sites).evidence
    assert isinstance(weighed, Weighed)
    gaps = np.maximum(np.diff(chromosome.cm[sites]) / 100, 1e-6)
    return Witnesses(weighed.raw.signals(weighed.model), weighed.weights, gaps, genotypes)


def _depths(cross: Cross) -> np.ndarray:
    if (soft := soft_calls_of(cross)) is None or soft.reads is None:
        return np.full(len(cross.lines), np.nan)
    reads = soft.reads.sum(axis=1, dtype=float)
    return np.array([reads.take(line).mean() for line in soft.codes])


def _evidence(table: pd.DataFrame, ready: Prepared) -> pd.Series:
    words = pd.Series([_in_words(line, table) for line in table.itertuples()], table.index, object)
    if isinstance(ready, PreparedFamilies):
        doubts = line_doubts(table)
        return words.where(words != "", doubts[doubts != table["reason"][doubts.index]]).fillna("")
    return words.where(words != "", suspect_parents(ready.cross, scheme_of(ready.model))).fillna("")


def _in_words(line: Any, table: pd.DataFrame) -> str:
    if line.reason == "blank" and line.noise < 1:
        return f"it has calls at {line.typed:.1%} of the sites, where {table['typed'].median():.0%} is usual"
    if line.source:
        return f"{line.mixture:.0%} of its DNA is {line.source}'s (LOD {line.source_lod:.0f})"
    if line.reason == "outcross":
        return f"it is as heterozygous as an F2 (LOD {line.lod:.0f})"
    if line.reason and (line.mixture or line.noise):
        fault = "DNA is foreign" if line.mixture else "calls are random"
        return f"{line.mixture or line.noise:.0%} of its {fault} (LOD {line.lod:.0f})"
    return f"it has the genome of {line.same_as}" if line.same_as else ""


def _of_build(result: Build, model: Model, run: dict[str, Any]) -> pd.DataFrame:
    """The lines that were set aside are judged on the finished map."""
    aside = result.set_aside[result.set_aside["kind"] == "line"].set_index("name")["reason"]
    if aside.empty:
        return _line_table(result.cross, model, **run)
    table = _line_table(_judged(*all_samples_of(result), aside.index), model, **run)
    own = table.loc[aside.index]
    is_new = own["trusted"] & (own["same_as"] == "")
    table.loc[aside.index, "reason"] = causes(aside).where(is_new, own["reason"])
    table.loc[aside.index[is_new], "trusted"] = False
    table.loc[aside.index, "kept"] = False
    table.loc[aside.index, "evidence"] = own["evidence"].where(own["evidence"] != "", aside)
    return table


def _judged(cross: Cross, twins: dict[str, str], new: pd.Index) -> Cross:
    """With a verdict on the `new` lines, under the trust in its sites."""
    assert cross.trust is not None
    trust, rows = completed(cross.trust, cross), cross.lines.get_indexer(new)
    ready, sites = Prepared(cross, trust.model, trust), trust.learned.sites
    logliks = np.zeros((len(LINE_FAULTS), len(rows)))
    for chromosome in map(ready.chromosome, cross.chromosomes):
        if len(heard := _heard(chromosome, sites.index[sites["trusted"]])):
            signals, weights, gaps, _ = _witnesses(chromosome.of_lines(rows), heard, np.empty(0))
            logliks += fault_logliks(signals, weights, np.zeros(len(heard), bool), gaps, trust.model)
    faults, gains = trust.faults.copy(), np.zeros(len(cross.lines))
    faults[rows], gains[rows] = likeliest_faults(logliks), logliks[1:].max(axis=0) - logliks[0]
    lines = line_verdicts(cross, faults, gains, scheme_of(trust.model))
    kept = cross.lines.difference(new)
    lines.loc[kept, ["trusted", "reason", "lod"]] = trust.learned.lines.loc[
        kept, ["trusted", "reason", "lod"]
    ]
    lines["same_as"] = [twins.get(name, "") for name in lines.index]
    return stamped(
        cross.replace(trust=replace(trust, learned=replace(trust.learned, lines=lines), faults=faults))
    )
