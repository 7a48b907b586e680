"""The same models as hmmlearn models, and a model trained by Baum-Welch.

hmmlearn has one transition matrix for a whole sequence and no symbol for a missing call. Here
missing is a symbol that every state emits equally often, and position is either part of the state
or an even grid.
"""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.linalg import expm

from .._hmm.exact.unreduced import count_states, unreduced_chain
from .._hmm.markov.chain import markov_chain_of
from .._inference.carried import taken_up
from .._inference.designs import under_scheme
from .._inference.prepare import Need, prepare
from .._observation.emissions import emission_table
from .._support.checks import number
from ..calls import SWAPPED, A, B, H
from ..cross import Cross, check_cross, columns_of, positions_of
from ..errors import InputError, RilExactError
from ..mapping.orders import one_chromosome
from ..model import Model, checked_model, scheme_of, without_genotyping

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
    # hmmlearn has one error rate for all, so no trust is used.
    ready = prepare(*under_scheme(*taken_up(cross.replace(trust=None), model)), Need.ORDER)
    model, name, scheme = ready.model, one_chromosome(cross, chr), scheme_of(ready.model)
    cm, genotypes = positions_of(cross, name), scheme.genotypes
    width = len(genotypes)
    if width * len(cm) > MOST_STATES:
        raise InputError(
            f"hmmlearn would need {width * len(cm):,} states. Take at most {MOST_STATES // width} markers."
        )
    steps = markov_chain_of(model).matrices(np.diff(cm) / 100)[0][:, genotypes][..., genotypes]
    transitions = np.eye(width * len(cm))  # the last marker's states, which nothing follows, stay put
    for i, step in enumerate(steps):
        here, following = slice(i * width, (i + 1) * width), slice((i + 1) * width, (i + 2) * width)
        transitions[here, here], transitions[here, following] = 0, step
    start = np.pad(scheme.shares[genotypes], (0, len(transitions) - width))
    export = _export(start, transitions, np.tile(genotypes, len(cm)), model)
    turned = cross.markers.index[columns_of(cross, name)].isin(ready.turned).repeat(width)
    export.hmm.emissionprob_[turned, :-1] = export.hmm.emissionprob_[turned][:, SWAPPED]
    export.genotype_of_state[turned] = 2 - export.genotype_of_state[turned]
    return export


def grid_hmm(model: Model, *, step: float = 1) -> HmmExport:
    """The exact chain of F_t lines, unreduced, for positions `step` cM apart.

    Without interference it has 2**t - 1 states. With it only the earliest generations are small enough.
    """
    model, step = checked_model(model), number("step", step, 0)
    if scheme_of(model).has_two_genotypes or not scheme_of(model).is_selfed or model.markov:
        raise InputError(
            "Only the exact model of selfing to a finite generation has an unreduced chain. "
            "Try Model(6, m=0)."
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
    shown = Model(np.inf) if model.hets_blanked else model
    genotypes = scheme_of(shown).genotypes
    width = len(genotypes)
    start = _export(
        np.full(width, 1 / width),
        0.9 * np.eye(width) + 0.1 / width,
        genotypes,
        without_genotyping(shown).replace(error_rate=0.01),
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
