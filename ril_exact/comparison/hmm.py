"""The same models as hmmlearn models, and a model trained by Baum-Welch.

hmmlearn has one transition matrix for a whole sequence and no symbol for a missing call. Here
missing is a symbol that every state emits equally often, and position is either part of the state
or an even grid.
"""

from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.linalg import expm

from .._genetics.map_functions import as_haldane
from .._hmm.exact.unreduced import count_states, unreduced_chain
from .._inference.carried import taken_up
from .._inference.designs import Design
from .._inference.prepare import Need, prepare
from .._observation.emissions import emission_table
from .._support.checks import number
from ..calls import A, B, H
from ..cross import Cross, check_cross, positions_of
from ..errors import InputError, RilExactError
from ..mapping.orders import one_chromosome
from ..model import Model, checked_model, generation_of, is_inbred, is_one_meiosis

if TYPE_CHECKING:
    from hmmlearn.hmm import CategoricalHMM

MOST_STATES = 1500
_TRAINING_CALLS = 300_000


@dataclass(frozen=True, eq=False)
class HmmExport:
    """An hmmlearn `CategoricalHMM` whose symbols are call codes, with what is needed to read its results.

    Attributes
    ----------
    genotype_of_state
        0 for AA, 1 for AB, 2 for BB.
    loglik_offset
        Add this for each symbol to `hmm.score`. Emissions had to be scaled to sum to 1, with the
        rest on a seventh symbol that no data hold.
    """

    hmm: "CategoricalHMM"
    genotype_of_state: np.ndarray
    loglik_offset: float

    def loglik(self, calls: np.ndarray) -> np.ndarray:
        """Each line's log-likelihood, by hmmlearn, for lines x positions of call codes."""
        return np.array(
            [self.hmm.score(line[:, None]) + len(line) * self.loglik_offset for line in np.array(calls, int)]
        )

    def probabilities(self, calls: np.ndarray) -> np.ndarray:
        """Lines x positions x (AA, AB, BB), by hmmlearn."""
        lines, positions = np.shape(calls)
        by_state = self.hmm.predict_proba(np.array(calls, int).reshape(-1, 1), [positions] * lines)
        return (by_state @ np.eye(3)[self.genotype_of_state]).reshape(lines, positions, 3)


def has_hmmlearn() -> bool:
    return find_spec("hmmlearn") is not None


def check_hmmlearn() -> None:
    if not has_hmmlearn():
        raise RilExactError(
            "markov_hmm, grid_hmm and baum_welch (--baum-welch) need hmmlearn, which is not installed. Run "
            "`pip install hmmlearn`; on Python 3.14 and later that needs a C++ compiler."
        )


def markov_hmm(cross: Cross, model: Model | None = None, *, chr: Any = None) -> HmmExport:
    """The adjacent-pair model on one chromosome's map, with a state for each marker and genotype."""
    check_cross(cross)
    cross, model = taken_up(cross.replace(trust=None), model)  # hmmlearn has one error rate for all
    if (design := Design.of(cross, model)) is None:
        return _markov_hmm(cross, model, chr)
    export = _markov_hmm(design.cross, design.model, chr)
    return export if design.to_b is None else _as_backcross(export, design.to_b.to_numpy())


def _markov_hmm(cross: Cross, model: Model, chr: Any) -> HmmExport:
    model = prepare(cross, model, Need.ORDER).model
    cm = positions_of(cross, one_chromosome(cross, chr))
    genotypes = np.array([0, 2] if is_inbred(model) else [0, 1, 2])
    width = len(genotypes)
    if width * len(cm) > MOST_STATES:
        raise InputError(
            f"hmmlearn would need {width * len(cm):,} states. Take at most {MOST_STATES // width} markers."
        )
    prior, steps = _adjacent_pairs(model, np.diff(cm) / 100)
    transitions = np.eye(width * len(cm))  # the last marker's states, which nothing follows, stay put
    for i, step in enumerate(steps):
        here, following = slice(i * width, (i + 1) * width), slice((i + 1) * width, (i + 2) * width)
        transitions[here, here], transitions[here, following] = 0, step
    return _export(
        np.pad(prior, (0, len(transitions) - width)), transitions, np.tile(genotypes, len(cm)), model
    )


def grid_hmm(model: Model, *, step: float = 1) -> HmmExport:
    """The exact chain of F_t lines, unreduced, for positions `step` cM apart.

    Without interference it has 2**t - 1 states. With it only the earliest generations are small enough.
    """
    model, step = checked_model(model), number("step", step, 0)
    if is_inbred(model) or model.markov:
        raise InputError(
            "Only the exact model of a finite generation has an unreduced chain. Try Model(6, m=0)."
        )
    if (states := count_states(model)) > MOST_STATES:
        raise InputError(
            f"This model has {states:,} states, and the limit is {MOST_STATES:,}. Lower m or the generation."
        )
    start, generator, genotypes = unreduced_chain(model)
    transitions = np.maximum(expm(generator * step / 100), 0)
    return _export(start, transitions / transitions.sum(axis=1, keepdims=True), genotypes, model)


def baum_welch_predictions(calls: list[np.ndarray], model: Model, seed: int) -> list[np.ndarray]:
    """For each chromosome, lines x markers x (A, H, B): the call that a trained HMM expects.

    It learns one transition matrix for all intervals, and knows nothing of distance or of meiosis.
    """
    genotypes = np.array([0, 2] if is_inbred(model) or model.hets_blanked else [0, 1, 2])
    width = len(genotypes)
    start = _export(
        np.full(width, 1 / width),
        0.9 * np.eye(width) + 0.1 / width,
        genotypes,
        Model(np.inf if width == 2 else 6, error_rate=0.01),
    )
    hmm = start.hmm.set_params(
        n_iter=30, tol=0.1, params="ste", emissionprob_prior=1.001, transmat_prior=1.001
    )
    lines = np.random.default_rng(seed).permutation(len(calls[0]))
    lines = lines[: max(20, _TRAINING_CALLS // sum(part.shape[1] for part in calls))]
    sequences = np.concatenate([part[lines].ravel() for part in calls]).astype(int)
    hmm.fit(sequences[:, None], np.repeat([part.shape[1] for part in calls], len(lines)))
    emitted = hmm.emissionprob_[:, [A, H, B]]
    return [start.probabilities(part)[:, :, genotypes] @ emitted for part in calls]


def _as_backcross(export: HmmExport, to_b: np.ndarray) -> HmmExport:
    if to_b.any():
        raise InputError(
            "A backcross is exported only with A as the recurrent parent. Name that parent first."
        )
    export.hmm.emissionprob_[:, [H, B]] = export.hmm.emissionprob_[:, [B, H]]
    return replace(export, genotype_of_state=export.genotype_of_state // 2)


def _adjacent_pairs(model: Model, morgans: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The prior and each interval's transitions, from Broman's (2012) two-locus probabilities.

    They are worked out apart from the engine's own, so that hmmlearn checks those too.
    """
    r, generation = -np.expm1(-2 * as_haldane(morgans, model.map_function)[0]) / 2, generation_of(model)
    if is_one_meiosis(model):
        return np.full(2, 0.5), np.array([[1 - r, r], [r, 1 - r]]).transpose(2, 0, 1)
    h = 2.0 ** (1 - generation)
    both_het = (0.5 - r + r**2) ** (generation - 1)
    one_het = (h - both_het) / 2
    both_homozygous = 1 - 2 * h + both_het
    correlation = (1 - 2 * r) / (1 + 2 * r) * (1 - (0.5 - r) ** (generation - 1))
    same, opposite = (both_homozygous + correlation) / 4, np.maximum(both_homozygous - correlation, 0) / 4
    joint = np.array([[same, one_het, opposite], [one_het, both_het, one_het], [opposite, one_het, same]])
    kept = slice(None, None, 1 if h else 2)
    joint = joint[kept, kept].transpose(2, 0, 1)
    return np.array([(1 - h) / 2, h, (1 - h) / 2])[kept], joint / joint.sum(axis=2, keepdims=True)


def _export(start: np.ndarray, transitions: np.ndarray, genotypes: np.ndarray, model: Model) -> HmmExport:
    check_hmmlearn()
    from hmmlearn.hmm import CategoricalHMM

    weights = emission_table(model).T[genotypes]
    scale = weights.sum(axis=1).max()
    hmm = CategoricalHMM(
        len(start), n_features=weights.shape[1] + 1, init_params="", params="", implementation="scaling"
    )
    hmm.startprob_, hmm.transmat_ = start, transitions
    hmm.emissionprob_ = np.column_stack([weights, np.maximum(scale - weights.sum(axis=1), 0)]) / scale
    return HmmExport(hmm, genotypes, float(np.log(scale)))
