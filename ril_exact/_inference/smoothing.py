"""Maps that predict: each gap shares a few of its crossovers with its neighbours.

Maximum likelihood closes every gap that no line happened to cross, so that a new line which does is
impossible. Sharing a limited number, and not a fraction, smooths small gaps and leaves large ones whole.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np

from .._support.compile import Kernel
from .._support.parallel import run_tasks
from ..chain.kernels import Observations
from ..chain.markov import MarkovChain, markov_chain_of
from ..chain.messages import Emissions, Passes, line_logliks, normalised, padded, spans
from ..chain.solver import Solver
from ..cross import Cross, base_pairs, chromosome_columns
from ..model import Model
from ..observation.signals import PURE, SHARES
from .chromosome import Chromosome

Item = TypeVar("Item")

WIDEST_GAP = 1.0  # Morgans; lines cannot tell a wider one from no linkage
SPARSE = 0.05  # Morgans for each site

_NARROWEST_GAP = 1e-9
_STRENGTHS = (30.0, 10.0, 3.0, 1.0, 0.3, 0.1)
_POWERS = (0.0, 0.5, 1.0)
_NEIGHBOURHOOD = 5.0  # crossovers
_FOLDS, _ENOUGH_CELLS = 4, 200_000
_SAMPLED_CHROMOSOMES, _SAMPLED_CELLS = 6, 600_000
_FIRST_STEPS, _STEPS, _SPARSE_STEPS = 8, 3, 4
_RUNS_A_CROSSOVER, _FEWEST_RUNS, _LONGEST_RUN = 4, 500, 32
_LEAST_EMISSION = 1e-12  # of a run; a crossover inside one may speak against every genotype
_LEAST_FACTOR = 0.05


class Smoothing(NamedTuple):
    """A gap gives up about `strength` crossovers at most. Neighbours take by their spacing to a `power`."""

    strength: float = 1.0
    power: float = 0.5


class Track(NamedTuple):
    """One chromosome for the Markov model: sites x 3 x lines, which lines count, and the sites' spacing."""

    emissions: Emissions
    weights: np.ndarray
    spacing: np.ndarray

    def passes(self, chain: MarkovChain, gaps: np.ndarray) -> Passes:
        return Passes(self.emissions, chain.frequencies, *chain.matrices(gaps))

    def gradient(
        self, chain: MarkovChain, gaps: np.ndarray, starts: list[np.ndarray] | None = None
    ) -> np.ndarray:
        return self.passes(chain, gaps).gradient(self.weights, starts)

    def loglik(self, chain: MarkovChain, gaps: np.ndarray) -> np.ndarray:
        return line_logliks(self.emissions[:], chain.frequencies, chain.matrices(gaps)[0])

    def exposure(self, chain: MarkovChain) -> float:
        """The population's switches per Morgan."""
        return float(self.weights.sum() * chain.switch_rate)

    def fitted(self, chain: MarkovChain, gaps: np.ndarray, smoothing: Smoothing, steps: int) -> np.ndarray:
        gradient = partial(self.gradient, chain, starts=[])
        return regularised(gaps, gradient, self.exposure(chain), self.spacing, smoothing, steps)

    def pooled(self, chain: MarkovChain, length: float) -> tuple["Track", np.ndarray]:
        """With runs of sites as one, where so few crossovers fall on `length` Morgans that little is lost.

        Also gives the site that stands for each run.
        """
        sites, _, lines = self.emissions.shape
        size = int(
            min(sites / max(_RUNS_A_CROSSOVER * self.exposure(chain) * length, _FEWEST_RUNS), _LONGEST_RUN)
        )
        if size < 2:
            return self._replace(emissions=self.emissions[:]), np.arange(sites)
        runs = []
        for span in spans(sites, lines, size):
            part = self.emissions[span]
            runs.append(part[::size].copy())
            for member in range(1, size):
                runs[-1][: len(part[member::size])] *= part[member::size]
        firsts = np.arange(0, sites, size)
        middles = (firsts + np.minimum(firsts + size, sites)) // 2
        emissions = np.maximum(normalised(np.concatenate(runs) + 1e-300), _LEAST_EMISSION)
        return Track(emissions, self.weights, spacing_of(_places(self.spacing)[middles])), middles


def _places(gaps: np.ndarray) -> np.ndarray:
    return np.concatenate([[0.0], np.cumsum(gaps)])


def spacing_of(positions: np.ndarray) -> np.ndarray:
    """From positions in any unit; even if they are unknown, out of order or all the same."""
    spacing = np.diff(positions)
    if not ((spacing >= 0).all() and spacing.any()):
        return np.ones(len(spacing))
    return spacing / spacing.mean() + 1e-3


def regularised(
    gaps: np.ndarray,
    gradient: Callable[[np.ndarray], np.ndarray],
    exposure: float,
    spacing: np.ndarray,
    smoothing: Smoothing,
    steps: int,
) -> np.ndarray:
    """Steps of EM, each followed by sharing. `exposure` is the population's switches per Morgan.

    EM is slow on wide gaps, so a sparse map, on which steps are cheap, gets more of them.
    """
    steps *= _SPARSE_STEPS if gaps.sum() > SPARSE * len(gaps) else 1
    for _ in range(steps if len(gaps) and exposure else 0):
        gaps = shared(gaps * step_factors(gradient(gaps), exposure), exposure, spacing, smoothing)
    return gaps


def step_factors(gradient: np.ndarray, exposure: float) -> np.ndarray:
    """By which a step of EM multiplies the gaps."""
    return np.maximum(1 + gradient / exposure, _LEAST_FACTOR)


def shared(gaps: np.ndarray, exposure: float, spacing: np.ndarray, smoothing: Smoothing) -> np.ndarray:
    counts = np.maximum(gaps, _NARROWEST_GAP) * exposure
    given = counts * smoothing.strength / (counts + smoothing.strength)
    # The stronger the sharing, the smoother the map is taken to be, and so the further it reaches.
    crossovers = max(_NEIGHBOURHOOD, smoothing.strength)
    width = np.clip(crossovers * len(gaps) / np.minimum(counts, _NEIGHBOURHOOD).sum(), 1, len(gaps))

    def around(values: np.ndarray) -> np.ndarray:
        _exponential_sums(values, float(np.exp(-1 / width)), sums := np.empty(len(values)))
        return sums

    claims = spacing**smoothing.power
    counts += claims * around(given / around(claims)) - given
    return np.clip(counts / exposure, _NARROWEST_GAP, WIDEST_GAP)


@Kernel
def _exponential_sums(values: np.ndarray, decay: float, out: np.ndarray) -> None:
    """Each place's sum of all the values, weighted by `decay` to the power of their distance."""
    carried = 0.0
    for place in range(len(values)):
        carried = decay * carried + values[place]
        out[place] = carried
    carried = 0.0
    for place in range(len(values) - 1, -1, -1):
        out[place] += carried
        carried = decay * (carried + values[place])


def smoothing_scores(model: Model, track: Track, length: float) -> dict[Smoothing, float]:
    """The log-likelihood of lines held out from maps that start evenly, on `length` Morgans."""
    chain, rank = markov_chain_of(model), np.cumsum(track.weights > 0)
    track = track.pooled(chain, length)[0]
    powers = _POWERS if len(track.spacing) and np.ptp(track.spacing) else _POWERS[:1]
    scores = dict.fromkeys((Smoothing(*pair) for pair in product(_STRENGTHS, _POWERS)), 0.0)
    folds = int(np.clip(_ENOUGH_CELLS // (track.emissions.shape[0] * len(rank)), 1, _FOLDS))
    for fold, power in product(range(folds if len(track.spacing) else 0), powers):
        held = track.weights * (rank % _FOLDS == fold)
        training = track._replace(weights=track.weights - held)
        gaps = track.spacing**power
        gaps = np.clip(length * gaps / gaps.sum(), _NARROWEST_GAP, WIDEST_GAP)
        for strength in _STRENGTHS:
            steps = _FIRST_STEPS if strength == _STRENGTHS[0] else _STEPS
            gaps = training.fitted(chain, gaps, Smoothing(strength, power), steps)
            loglik = track.loglik(chain, gaps) @ held
            for same in [power] if len(powers) > 1 else _POWERS:
                scores[Smoothing(strength, same)] += loglik
    return scores


def best_smoothing(scores: Iterable[dict[Smoothing, float]]) -> Smoothing:
    parts = list(scores)
    return max(parts[0], key=lambda smoothing: sum(part[smoothing] for part in parts))


def predictive_gaps(
    chromosome: Chromosome,
    model: Model,
    gaps: np.ndarray,
    spacing: np.ndarray,
    smoothing: Smoothing,
    steps: int,
) -> np.ndarray:
    """`regularised` under any model, from `gaps`."""
    exposure = len(chromosome.lines) * markov_chain_of(model).switch_rate
    columns, solver = chromosome.columns, chromosome.without_map().solver(model)

    def gradient(at: np.ndarray) -> np.ndarray:
        return solver.run(lambda _: solver.slopes(columns, at).gradient)

    return regularised(gaps, gradient, exposure, spacing, smoothing, steps)


def steered_gaps(
    track: Track, model: Model, gaps: np.ndarray, smoothing: Smoothing, steps: int
) -> np.ndarray:
    """The same from `gaps` that the Markov model has settled, with a single pass of the exact one.

    That pass says by how much the two models' steps differ, which hardly changes as the gaps move.
    """
    chain, lines = markov_chain_of(model), int(track.weights.sum())
    exposure, (coarse, middles) = track.exposure(chain), track.pooled(chain, gaps.sum())
    table = np.ascontiguousarray(coarse.emissions[:][..., :lines].transpose(2, 0, 1)).reshape(-1, 3)
    solver = Solver(model, Observations(np.arange(len(table), dtype=np.uint32).reshape(lines, -1), table))

    def exact(at: np.ndarray) -> np.ndarray:
        return solver.run(lambda _: solver.slopes(np.arange(len(middles)), at).gradient)

    if model.markov or not len(gaps):
        return track.fitted(chain, gaps, smoothing, steps)
    if gaps.sum() > SPARSE * len(gaps) and len(middles) > len(gaps):  # wide gaps move far, and are few
        return regularised(gaps, exact, exposure, track.spacing, smoothing, steps)
    between = np.diff(_places(gaps)[middles])
    ratios = step_factors(exact(between), exposure) / step_factors(coarse.gradient(chain, between), exposure)
    ratios = ratios[np.searchsorted(middles[1:-1], np.arange(len(gaps)), "right")]
    gradient = partial(track.gradient, chain, starts=[])

    def steered(at: np.ndarray) -> np.ndarray:
        return exposure * (ratios * step_factors(gradient(at), exposure) - 1)

    return regularised(gaps, steered, exposure, track.spacing, smoothing, steps)


def chosen_smoothing(
    chromosomes: list[Chromosome], spacings: list[np.ndarray], model: Model, jobs: int | None
) -> Smoothing:
    """For chromosomes on rough maps, whose every call is believed."""
    sample = enough(
        list(zip(chromosomes, spacings, strict=True)),
        lambda pair: pair[0].calls.size,
        lambda pair: len(pair[1]),
    )
    task = partial(_scores_of, model)
    return best_smoothing(run_tasks(task, sample, [1] * len(sample), jobs=jobs, progress=False, label=""))


def _scores_of(model: Model, pair: tuple[Chromosome, np.ndarray]) -> dict[Smoothing, float]:
    chromosome, spacing = pair
    emissions = chromosome.evidence.signals(model).emissions(np.eye(len(SHARES))[None, PURE])
    track = Track(emissions, padded(np.ones(len(chromosome.lines))), spacing)
    return smoothing_scores(model, track, np.minimum(np.diff(chromosome.cm) / 100, WIDEST_GAP).sum())


def enough(
    chromosomes: list[Item], cells: Callable[[Item], int], merit: Callable[[Item], float]
) -> list[Item]:
    """The best few, which settle a parameter or two as well as all would."""
    ranked = sorted(chromosomes, key=merit, reverse=True)[:_SAMPLED_CHROMOSOMES]
    return ranked[: 1 + np.searchsorted(np.cumsum([cells(item) for item in ranked]), _SAMPLED_CELLS)]


def smoothed(
    chromosomes: list[Chromosome],
    spacings: list[np.ndarray],
    model: Model,
    smoothing: Smoothing,
    jobs: int | None,
) -> list[Chromosome]:
    """From their likeliest maps to ones that predict."""
    task, pairs = partial(_smoothed, model, smoothing), zip(chromosomes, spacings, strict=True)
    return list(run_tasks(task, pairs, [1] * len(spacings), jobs=jobs, progress=False, label=""))


def _smoothed(model: Model, smoothing: Smoothing, pair: tuple[Chromosome, np.ndarray]) -> Chromosome:
    chromosome, spacing = pair
    gaps = predictive_gaps(chromosome, model, np.diff(chromosome.cm) / 100, spacing, smoothing, _FIRST_STEPS)
    return replace(chromosome, cm=100 * np.cumsum([0, *gaps]))


def physical_spacings(cross: Cross) -> list[np.ndarray]:
    bp = base_pairs(cross)
    return [spacing_of(bp[columns]) for columns in chromosome_columns(cross).values()]
