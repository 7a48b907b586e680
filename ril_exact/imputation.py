"""Fill in missing genotypes."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ._hmm.solver import Solver
from ._inference.analysis import analysis, joint_analysis
from ._inference.calling import called, chance_of, keeping
from ._inference.chromosome import Chromosome, as_slice, join_markers
from ._inference.doubts import SURE, CompactValues, DoubtCollector, Doubts
from ._inference.families.filling import Wanted, filled
from ._inference.families.prepared import PreparedFamilies, prepare_lines
from ._inference.plausibility import check_switches
from ._inference.prepare import Need, Prepared, prepare
from ._inference.pseudomarkers import check_grid, with_pseudomarkers
from ._inference.weighing import after_imputation, appearance_of
from ._support.checks import checked_seed, number, one_of, whole_number
from ._support.memory import release_freed_memory
from ._support.messages import counted, listed, tell
from ._support.notebook import Tabular
from ._support.random import generator_for
from .calls import MISSING, A, B, H
from .cross import Cross, chromosome_columns, is_soft, with_origin
from .errors import InputError
from .findings import Finding
from .learned import Learned, is_faulty
from .model import Model, without_genotyping
from .population import Population
from .probabilities import Probabilities
from .trust import Trust

METHODS = ("marginal", "sequence", "draw")
_LARGE_CHROMOSOME = 1_000_000  # calls
COMPACT: Any = object()  # the command's `posterior`, which serves only to write GP to three decimals


class _Kept(NamedTuple):
    """What is wanted beside the calls."""

    chances: bool
    posterior: bool
    doubts: bool


class _Filled(NamedTuple):
    calls: np.ndarray
    chances: np.ndarray
    posterior: np.ndarray
    doubts: Doubts | None


@dataclass(frozen=True, eq=False)
class Imputation(Tabular):
    """A cross with its gaps filled, and lines x markers of the posterior probability of each call.

    Where a call stays missing or partial, `probability` is that of the best genotype it admits.
    `learned` says how far each site and line was trusted, and is None if all were believed. `observed` is
    the cross before it was filled, on the same map and with A and B put right.

    From a `Population`, the calls are parents of origin, with A for each line's own first parent.
    `population` is then the one given, on the shared map and with what was learned.
    """

    cross: Cross
    probability: pd.DataFrame | None
    model: Model
    learned: Learned | None = None
    posterior: Probabilities | None = None
    observed: Cross | None = field(default=None, kw_only=True)
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)
    population: Population | None = field(default=None, kw_only=True)

    def _title(self) -> str:
        return f"Imputation of {self.cross!r}"

    def _shown(self) -> dict[str, Any]:
        return {
            "learned.lines": self.learned and self.learned.lines.sort_values("trusted", kind="stable"),
            "cross.markers": self.cross.markers,
        }


@dataclass(frozen=True, eq=False, repr=False)
class Draws(Tabular):
    """`values` is lines x positions x draws of call codes; the labels are as in `Probabilities`."""

    values: np.ndarray
    lines: pd.Index
    positions: pd.DataFrame
    model: Model
    learned: Learned | None = None
    findings: tuple[Finding, ...] = field(default=(), kw_only=True)

    def __repr__(self) -> str:
        return "<Draws: {} lines, {} positions, {} draws>".format(*self.values.shape)

    def _shown(self) -> dict[str, Any]:
        return {"positions": self.positions}


@joint_analysis
def impute(
    cross: Cross | Population,
    model: Model | None = None,
    *,
    method: str = "marginal",
    threshold: float = 0,
    correct: bool | None = None,
    probability: bool = True,
    posterior: bool = False,
    fill_blanks: bool = False,
    seed: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Imputation:
    """Fill missing calls and resolve dominant ones.

    Unless the model has an error rate and the cross has cM, both are learned, with how far to trust each
    site and each line. A distrusted site then gets the parent of origin at its place. A marker without a
    position keeps its calls.

    Parameters
    ----------
    method
        "marginal": the most probable genotype at each marker, which makes fewest wrong calls.
        "sequence": the most probable whole chromosome. "draw": one draw from the joint posterior.
    threshold
        Change a call only if the new one has at least this probability.
    correct
        Let observed calls change too. By default only if the cross has `likelihoods`, since a call from
        a read or two is no more than a guess. False keeps the calls at distrusted sites too.
    probability
        False spares the memory of the result's `probability`, 8 bytes a call.
    posterior
        Also give the probabilities of all three genotypes, as `write_cross` takes them.
    fill_blanks
        Fill blank wells too, which is a guess. Otherwise they come out missing.
    """
    method, threshold = one_of("method", method, METHODS), number("threshold", threshold, 0, 1)
    seed, ready = checked_seed(seed), prepare_lines(cross, model, Need.GENOTYPES, jobs, progress)
    is_blank = ready.is_blank & (not fill_blanks)
    if isinstance(ready, PreparedFamilies):
        keeps_posterior = bool(posterior) and posterior is not COMPACT
        wanted = Wanted(
            method,
            threshold,
            _corrects(ready.population.cross, correct),
            seed,
            keeps_posterior or probability,
        )
        return _of_families(ready, wanted, probability, keeps_posterior, is_blank)
    assert isinstance(cross, Cross)
    whole, cross, model, doubted = cross, ready.cross, ready.model, _doubted(ready, correct)
    keeps_all, correct = correct is not None and not correct, _corrects(cross, correct)
    kept = _Kept(probability, bool(posterior) and posterior is not COMPACT, posterior is COMPACT)
    task = partial(_impute, model, method, threshold, correct, kept, seed, doubted)
    calls, doubts = np.empty_like(cross.calls), []
    chances = np.empty(cross.calls.shape if probability else 0)
    values: Any = np.empty((len(cross.markers), 3, len(cross.lines)) if kept.posterior else 0)
    untyped = np.zeros(len(cross.lines), bool)
    for columns, part in ready.each_chromosome(task, "Imputing"):
        place = as_slice(columns)
        calls[:, place] = part.calls
        untyped |= cross.calls[:, place].max(axis=1) == MISSING
        if probability:
            chances[:, place] = part.chances
        if kept.posterior:
            values[place] = part.posterior
        if part.doubts is not None:
            doubts.append((columns, part.doubts))
        if part.calls.size > _LARGE_CHROMOSOME:
            release_freed_memory()
    if kept.posterior:
        ready.fill_unplaced(values)
        ready.recode(values)
        values = values.transpose(2, 0, 1)
    elif kept.doubts:
        ready.fill_unplaced(sources := np.arange(len(cross.markers)))
        values = CompactValues(calls, doubts, sources, cross.markers.index.isin(ready.turned))
    if len(doubted):
        ready.fill_unplaced(calls.T, *[chances.T] * probability)
    calls[is_blank] = cross.calls[is_blank] * keeps_all
    if probability:
        chances[is_blank] = np.nan
    _tell_guesses(cross.lines, untyped, is_blank, threshold)
    known = model.replace(hets_blanked=False, missing_rate=None)
    imputed = ready.as_coded(
        cross.replace(calls=calls, trust=_trust_after(ready, keeps_all, threshold), model=known)
    )
    imputed = with_origin(imputed, blank_lines=cross.lines[is_blank & (not keeps_all)])
    if ready.trust is not None:
        imputed = with_origin(imputed, appearance=appearance_of(ready.trust, cross, threshold))
        if not correct:
            which = "Calls" if keeps_all else "Calls at trusted sites"
            remedy = f"{which} stand as observed; correct (--correct) replaces those that are likely wrong."
            check_switches(imputed, without_genotyping(model).replace(error_rate=0), remedy)
    table = pd.DataFrame(chances, cross.lines, cross.markers.index, copy=False) if probability else None
    if len(cross.markers) < len(whole.markers):
        imputed = _with_unmapped(imputed, whole)
        table = None if table is None else table.reindex(columns=whole.markers.index)
    return Imputation(
        imputed,
        table,
        model,
        ready.learned,
        Probabilities(values, cross.lines, with_pseudomarkers(cross, 0, 0)[1], model, ready.learned)
        if posterior
        else None,
        observed=ready.as_coded(cross),
    )


def _tell_guesses(names: pd.Index, is_untyped: np.ndarray, is_blank: np.ndarray, threshold: float) -> None:
    if is_blank.any():
        tell(
            "blank-lines",
            f"Did not fill {counted(is_blank.sum(), 'blank line')}: {listed(names[is_blank])}. To fill them "
            "by a guess, give fill_blanks (--fill-blanks).",
            lines=names[is_blank],
        )
    if len(lines := names[is_untyped & ~is_blank]) and threshold <= 0.5:
        tell(
            "guessed-chromosome",
            f"Lines with no call on a whole chromosome are filled by a guess there: {listed(lines)}.",
            lines=lines,
        )


def _of_families(
    ready: PreparedFamilies, wanted: Wanted, probability: bool, posterior: bool, is_blank: np.ndarray
) -> Imputation:
    cross, (calls, values, alleles) = ready.cross, filled(ready, wanted)
    table = (
        pd.DataFrame(chance_of(values, calls.T).T, cross.lines, cross.markers.index) if probability else None
    )
    positions, observed = with_pseudomarkers(cross, 0, 0)[1], ready.population.cross.calls
    typed = [observed[:, columns].any(axis=1) for columns in chromosome_columns(cross).values()]
    _tell_guesses(cross.lines, ~np.all(typed, axis=0), is_blank, wanted.threshold)
    calls[is_blank] = alleles.calls[is_blank] = MISSING
    if table is not None:
        table.loc[is_blank] = np.nan
    return Imputation(
        with_origin(cross.replace(calls=calls), alleles=alleles, blank_lines=cross.lines[is_blank]),
        table,
        ready.model,
        ready.learned,
        Probabilities(values.transpose(2, 0, 1), cross.lines, positions, ready.model, ready.learned)
        if posterior
        else None,
        observed=cross,
        population=ready.population,
    )


def _trust_after(ready: Prepared, keeps_all: bool, threshold: float) -> Trust | None:
    """None if calls remain that only their reads had put in doubt."""
    if ready.trust is None or (is_soft(ready.cross) and (keeps_all or threshold)):
        return None
    trust = ready.trust if keeps_all else after_imputation(ready.trust, from_reads=is_soft(ready.cross))
    return replace(trust, is_imputed=True, model=trust.model.replace(hets_blanked=False, missing_rate=None))


@analysis
def draw_genotypes(
    cross: Cross,
    model: Model | None = None,
    *,
    draws: int = 16,
    step: float = 0,
    off_end: float = 0,
    correct: bool | None = None,
    seed: int | None = None,
    jobs: int | None = None,
    progress: bool = False,
) -> Draws:
    """Whole chromosomes drawn from their joint posterior, at markers and pseudomarkers.

    Observed calls are put back afterwards unless `correct` is true, as in `impute`.
    """
    draws, seed, _ = whole_number("draws", draws, 1), checked_seed(seed), check_grid(step, off_end)
    ready = prepare(cross, model, Need.GENOTYPES, jobs, progress)
    cross, positions = with_pseudomarkers(ready.cross, step, off_end)
    if draws * cross.calls.size > 2e10:
        raise InputError(f"{draws:,} draws are too many to hold. Draw fewer at a time, with different seeds.")
    ready = replace(ready, cross=cross)
    doubted = _doubted(ready, correct)
    task = partial(_kept_draws, ready.model, draws, _corrects(cross, correct), seed, doubted)
    values = join_markers(ready.each_chromosome(task, "Drawing"), len(positions), axis=1)
    if len(doubted):
        ready.fill_unplaced(values.swapaxes(0, 1))
    ready.recode(values.swapaxes(0, 1))
    return Draws(values.T, cross.lines, positions, ready.model, ready.learned)


def _with_unmapped(imputed: Cross, whole: Cross) -> Cross:
    """The markers that had no position, back in their columns and unchanged."""
    calls, markers = whole.calls.copy(), whole.markers.copy()
    calls[:, markers.index.get_indexer(imputed.markers.index)] = imputed.calls
    markers["cm"] = imputed.markers["cm"]
    return imputed.replace(calls=calls, markers=markers)


def _doubted(ready: Prepared, correct: bool | None) -> pd.Index:
    """The markers whose calls say nothing of their place, unless the caller wants every call kept."""
    if ready.learned is None or not (correct or correct is None):
        return pd.Index([])
    sites = ready.learned.sites
    return sites.index[is_faulty(sites)]


def _believed(chromosome: Chromosome, doubted: pd.Index) -> np.ndarray:
    return chromosome.calls * ~chromosome.markers.isin(doubted) if len(doubted) else chromosome.calls


def _corrects(cross: Cross, correct: bool | None) -> bool:
    return is_soft(cross) if correct is None else bool(correct)


def _draws(model: Model, count: int, seed: int, chromosome: Chromosome) -> np.ndarray:
    """Draws x markers x lines."""
    return chromosome.solve(
        model, lambda solver: solver.draws(*chromosome.sites, count, generator_for(seed, chromosome.name))
    )


def _kept_draws(
    model: Model, count: int, correct: bool, seed: int, doubted: pd.Index, chromosome: Chromosome
) -> np.ndarray:
    drawn = _draws(model, count, seed, chromosome)
    if not correct:
        observed = _believed(chromosome, doubted).T
        for draw in drawn:
            draw[:] = keeping(observed, draw)
    return drawn


def _impute(
    model: Model,
    method: str,
    threshold: float,
    correct: bool,
    kept: _Kept,
    seed: int,
    doubted: pd.Index,
    chromosome: Chromosome,
) -> _Filled:
    calls = _believed(chromosome, doubted)
    whole = None
    if method == "sequence":
        whole = chromosome.solve(model, lambda solver: solver.best_sequences(*chromosome.sites))
    elif method == "draw":
        whole = _draws(model, 1, seed, chromosome)[0].T

    def compute(solver: Solver) -> _Filled:
        filled, chances = np.empty_like(calls), np.empty(calls.shape if kept.chances else 0)
        posterior = np.empty((calls.shape[1], 3, len(calls)) if kept.posterior else 0)
        doubts = DoubtCollector(*calls.shape)
        for lines, span, tile in solver.posterior_tiles(*chromosome.sites):
            observed = np.ascontiguousarray(calls[lines, span].T)
            path = None if whole is None else whole[lines, span].T
            proposed = called(tile, observed, correct=correct, threshold=threshold, proposed=path)
            filled[lines, span] = proposed.T
            if kept.chances:
                chances[lines, span] = chance_of(tile, proposed).T
            if kept.posterior:
                posterior[span, :, lines] = tile
            if kept.doubts:  # the calls of an unlinked list will be replaced
                is_sure = _is_sure(tile, proposed) & (not chromosome.unlinked)
                doubts.add(tile, is_sure, lines, span)
        return _Filled(filled, chances, posterior, doubts.joined() if kept.doubts else None)

    return chromosome.solve(model, compute)


def _is_sure(tile: np.ndarray, calls: np.ndarray) -> np.ndarray:
    return np.logical_or.reduce([(tile[:, call - A] >= SURE) & (calls == call) for call in (A, H, B)])
