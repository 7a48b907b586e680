"""From a population to its joint fit, and the tables that users get of it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial, reduce

import numpy as np
import pandas as pd

from ..._genetics.scheme import AB, F2, INBRED, Scheme, scheme_named
from ..._linkage.two_point import LN10
from ..._observation.evidence import evidence_of
from ..._observation.site_faults import STRAY_HETEROZYGOTES, noise_for
from ..._support.messages import listed
from ..._support.parallel import run_tasks
from ...cross import base_pairs, chromosome_columns
from ...errors import InputError
from ...learned import Learned
from ...model import Model, error_rate_of, is_stated, with_scheme
from ...population import UNKNOWN, Population, parent_genotypes_of
from ..chromosome import Chromosome
from ..learning.verdicts import blank_lines
from ..smoothing import Smoothing
from .finishing import Finished, finished
from .parentage import BLANK, NOISY, SELF
from .pedigree import Family, Pedigree
from .rounds import Given
from .schemes import Stated
from .stages import Outcome, run_stages
from .state import ChromosomeFit, Parameters
from .uniformity import Region
from .wrong_parents import WrongParent, wrong_parents

_FIRST_NOISE, _FIRST_FAULTY = 0.02, 0.05
_COVERED_CM = 10


@dataclass(frozen=True, eq=False, repr=False)
class JointFit:
    """`calls` are the lines' parents of origin where their own evidence is clear.

    Attributes
    ----------
    given, model
        As the caller had it, and with the main scheme and the error rate.
    segregating
        Markers x the stated families.
    regions
        By chromosome, where a parent was not uniform.
    doubted
        By family, any scheme that fits far better than the stated one.
    """

    shared: Parameters
    chromosomes: dict[str, ChromosomeFit]
    given: Model
    model: Model
    calls: np.ndarray
    learned: Learned
    families: pd.DataFrame
    segregating: np.ndarray
    regions: dict[str, list[Region]]
    doubted: dict[str, Scheme]
    wrong_parents: list[WrongParent]

    @property
    def believes(self) -> bool:
        """Whether no site or line was open to doubt."""
        return not self.shared.faulty


def fit_population(
    population: Population, model: Model, believes: bool, jobs: int | None, progress: bool
) -> JointFit:
    """Each chromosome keeps any cM that it has throughout."""
    table = population.forget().families
    stated = stated_schemes(table, model)
    shared = first_parameters(population, stated, model, believes)
    outcome = run_stages(shared, stated, given_chromosomes(population), jobs, progress)
    shared, columns = outcome.shared, list(chromosome_columns(population.cross).values())
    rate = shared.noise / noise_for(1, shared.stray) + (shared.model.error_rate or 0)
    used = with_scheme(model, shared.pedigree.main_scheme)
    used = used.replace(
        het_miscall_rate=shared.model.het_miscall_rate * shared.pedigree.main_scheme.has_generation,
        error_rate=rate if model.error_rate is None else model.error_rate,
    )
    task, sizes = partial(finished, shared, used, population.lines), list(map(len, columns))
    parts: list[Finished] = list(
        run_tasks(task, outcome.fits, sizes, jobs=jobs, progress=progress, label="Fitting")
    )
    order = np.argsort(np.concatenate(columns))
    sites = pd.concat([part.sites for part in parts]).iloc[order]
    sites["cm"] = population.markers["cm"].where(
        sites["chr"].map({own.name: own.is_given for own in outcome.fits}), sites["cm"]
    )
    segregating = np.concatenate([part.segregating[:, : len(table)] for part in parts])[order]
    sites["families"] = segregating.sum(axis=1)
    lines = _line_table(population, outcome, table.index)
    return JointFit(
        shared,
        {part.fit.name: part.fit for part in parts},
        model,
        used,
        np.concatenate([part.calls for part in parts], axis=1).take(order, axis=1),
        Learned(sites, lines, rate),
        _family_table(table, shared.pedigree, sites, segregating),
        segregating,
        {part.fit.name: part.regions for part in parts},
        {table.index[family]: scheme for family, scheme in outcome.doubted.items()},
        wrong_parents(shared.pedigree, reduce(np.add, (part.comparisons[:, : len(table)] for part in parts))),
    )


def stated_schemes(families: pd.DataFrame, model: Model) -> list[Stated]:
    """A design in the model overrules the pedigree, as it does a file."""
    if model.hets_blanked:
        raise InputError("hets_blanked (--hets-blanked) serves one family. Leave it out with a pedigree.")
    parents = families[["parent_a", "parent_b"]].to_numpy().tolist()
    if model.recurrent not in (None, "A", "B", *np.ravel(parents)):
        known = listed(dict.fromkeys(np.ravel(parents)))
        raise InputError(f"The recurrent parent {model.recurrent} is none of the pedigree's: {known}.")
    found = []
    for written, pair in zip(families["scheme"], parents, strict=True):
        own = model if is_stated(model) or not written else Model(design=written)
        named = dict(zip(pair, "AB", strict=True)) | {"A": "A", "B": "B"}
        side = named.get(model.recurrent)
        scheme = scheme_named(own.design, own.generation, side or "A") if is_stated(own) else None
        found.append(Stated(scheme, own.generation is None, side is not None))
    return found


def first_parameters(
    population: Population, stated: list[Stated], model: Model, believes: bool
) -> Parameters:
    table, names, count = population.forget().families, population.founders.lines, len(population.lines)
    parents = np.column_stack([names.get_indexer(table[side]) for side in ("parent_a", "parent_b")]).tolist()
    families = tuple(Family(tuple(pair), own.first_guess) for pair, own in zip(parents, stated, strict=True))
    family_of = table.index.get_indexer(population.pedigree["family"])
    pedigree = Pedigree(len(names), families, family_of, np.ones(count, bool), np.zeros(count))
    # Calls are read as those of lines with all three genotypes, unless no family has heterozygotes.
    scheme = F2 if any(family.scheme.shares[AB] for family in families) else INBRED
    rate = error_rate_of(model) if believes else model.error_rate or 0
    reading = with_scheme(model, scheme).replace(error_rate=rate)
    noise, faulty = (0, 0) if believes else (_FIRST_NOISE, _FIRST_FAULTY)
    return Parameters(pedigree, reading, noise, scheme.strays(STRAY_HETEROZYGOTES), faulty, Smoothing())


def given_chromosomes(population: Population) -> list[Given]:
    cross, founders, bp = population.cross, population.founders, base_pairs(population.cross)
    count, stated = len(founders.lines), None
    if (file := parent_genotypes_of(population)) is not None:
        rows, at = file.parents.get_indexer(founders.lines), file.markers.get_indexer(cross.markers.index)
        stated = np.pad(np.pad(file.calls, (0, 1))[np.ix_(at, rows)], ((0, 0), (0, 1)))
    is_unknown = np.arange(count + 1) == count
    evidence = evidence_of(founders).selected(lambda cells: cells[np.arange(count + 1) % count])
    evidence = evidence.without(np.broadcast_to(is_unknown[:, None], (count + 1, len(bp))))
    found = []
    for name, columns in chromosome_columns(cross).items():
        own, samples = (
            Chromosome.of(cross, name),
            evidence.selected(partial(np.take, indices=columns, axis=1)),
        )
        found.append(
            Given(
                name,
                own.markers,
                own.evidence,
                samples,
                None if stated is None else stated[columns],
                own.cm,
                bp[columns],
            )
        )
    return found


def _line_table(population: Population, outcome: Outcome, families: pd.Index) -> pd.DataFrame:
    pedigree, (typed, is_blank) = outcome.shared.pedigree, blank_lines(population.cross)
    names = np.array([*population.founders.lines, UNKNOWN], object)
    parents, reasons = pedigree.line_parents.copy(), np.full(len(typed), "", object)
    mixture, noise, lod = np.zeros((3, len(typed)))
    for line, (verdict, gain) in outcome.verdicts.items():
        reasons[line], mixture[line], noise[line], lod[line] = (
            verdict.reason,
            verdict.mixture,
            verdict.noise,
            gain / LN10,
        )
        if verdict.reason == SELF:
            parents[line] = verdict.family.parents[0]
    reasons[is_blank & np.isin(reasons, ("", NOISY))] = BLANK
    table = {
        "trusted": reasons == "",
        "reason": reasons,
        "typed": typed,
        "mixture": mixture,
        "noise": noise,
        "lod": lod.round(2),
        "family": np.array([*families, *[""] * (len(pedigree.families) - len(families))], object)[
            pedigree.family_of
        ],
        "parent_a": names[parents[:, 0]],
        "parent_b": names[parents[:, 1]],
        "stated_family": population.pedigree["family"].to_numpy(object),
    }
    return pd.DataFrame(table, population.lines)


def _family_table(
    table: pd.DataFrame, pedigree: Pedigree, sites: pd.DataFrame, segregating: np.ndarray
) -> pd.DataFrame:
    schemes = [family.scheme for family in pedigree.families[: len(table)]]
    return table.assign(
        scheme=[scheme.steps.written for scheme in schemes],
        recurrent=[scheme.recurrent or "" for scheme in schemes],
        trusted=np.bincount(pedigree.family_of, pedigree.is_sound, len(table))[: len(table)].astype(int),
        segregating=segregating.sum(axis=0),
        coverage=np.round(_coverage(sites, segregating), 3),
    )


def _coverage(sites: pd.DataFrame, segregating: np.ndarray) -> np.ndarray:
    covered, whole, places = np.zeros(segregating.shape[1]), 0.0, sites["cm"].to_numpy()
    for at in sites.groupby("chr", sort=False).indices.values():
        cm = places[at]
        for family, marked in enumerate(segregating[at].T):
            if len(own := cm[marked]):
                ends = np.minimum([own[0] - cm[0], cm[-1] - own[-1]], _COVERED_CM)
                covered[family] += np.minimum(np.diff(own), 2 * _COVERED_CM).sum() + ends.sum()
        whole += cm[-1] - cm[0]
    return covered / whole if whole else segregating.any(axis=0).astype(float)
