"""Maps that predict: each gap shares a few of its crossovers with its neighbours.

Maximum likelihood closes every gap that no line happened to cross, so that a new line which does is
impossible. Sharing a limited number, and not a fraction, smooths small gaps. One that stands out among them
is measured well enough by its own crossovers, and neither gives nor takes.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple, TypeVar

import numpy as np

from .._hmm.exact.kernels import Observations
from .._hmm.markov.chain import MarkovChain, markov_chain_of
from .._hmm.markov.passes import Emissions, Passes, line_logliks, normalised, padded, spans
from .._hmm.solver import Solver
from .._observation.signals import PURE, SHARES
from .._support.compile import Kernel
from .._support.parallel import run_tasks
from ..cross import Cross, base_pairs, chromosome_columns
from ..model import Model
from .chromosome import Chromosome

Item = TypeVar("Item")
Gradient = Callable[[np.ndarray], np.ndarray]

WIDEST_GAP = 1.0  # Morgans; lines cannot tell a wider one from no linkage
SPARSE = 0.05  # Morgans for each site

_NARROWEST_GAP = 1e-9
_STRENGTHS = (30.0, 10.0, 3.0, 1.0, 0.3, 0.1)
_POWERS = (0.0, 0.5, 1.0)
_NEIGHBOURHOOD = 5.0  # crossovers
_FOLDS, _ENOUGH_CELLS = 4, 200_000
_SAMPLED_CHROMOSOMES, _SAMPLED_CELLS = 6, 600_000
_FIRST_STEPS, _STEPS, _SPARSE_STEPS = 8, 3, 4
_MOST_EXACT_PASSES = 5
_RUNS_A_CROSSOVER, _FEWEST_RUNS, _LONGEST_RUN = 4, 500, 32
_LEAST_EMISSION = 1e-12  # of a run; a crossover inside one may speak against every genotype
_LEAST_FACTOR = 0.05
_STANDS_OUT = 8.0  # crossovers, and times the mean of the chromosome's gaps
_SLOW = 0.02  # Morgans, beyond which crossovers hide each other and EM lags
_STRIDE = 0.6  # of a step of Fisher scoring, since interference can double the curvature
_LONGEST_STRIDE = 2.0  # as a factor, unless EM itself goes further


class Smoothing(NamedTuple):
    """A gap gives up about `strength` crossovers at most. Neighbours take by their spacing to a `power`."""

    strength: float = 1.0
    power: float = 0.5


class Track(NamedTuple):
    """One chromosome for the Markov model: sites x 3 x lines, which lines count, and the sites' spacing.

    `heard` marks the sites that say anything of their place, if not all do.
    """

    emissions: Emissions
    weights: np.ndarray
    spacing: np.ndarray
    heard: np.ndarray | None = None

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
        return self.climbed(chain, gaps, gradient, smoothing, steps)

    def climbed(
        self, chain: MarkovChain, gaps: np.ndarray, gradient: Gradient, smoothing: Smoothing, steps: int
    ) -> np.ndarray:
        exposure = self.exposure(chain)
        return regularised(gaps, gradient, exposure, self.spacing, smoothing, steps, chain, self.heard)

    def pooled(
        self, chain: MarkovChain, length: float, gaps: np.ndarray | None = None
    ) -> tuple["Track", np.ndarray]:
        """With runs of sites as one, where so few crossovers fall on `length` Morgans that little is lost.

        Also gives the site that stands for each run. With `gaps`, no run reaches across a wide one.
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
        emissions = np.concatenate(runs)
        if gaps is not None:
            places = _places(gaps)
            is_far = abs(places - places[middles].repeat(size)[:sites]) > _SLOW
            for run in np.unique(np.flatnonzero(is_far) // size):
                members = firsts[run] + np.flatnonzero(~is_far[firsts[run] : firsts[run] + size])
                emissions[run] = self.emissions[members].prod(axis=0)
        emissions = np.maximum(normalised(emissions + 1e-300), _LEAST_EMISSION)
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
    gradient: Gradient,
    exposure: float,
    spacing: np.ndarray,
    smoothing: Smoothing,
    steps: int,
    chain: MarkovChain,
    heard: np.ndarray | None,
) -> np.ndarray:
    """Steps of EM, each followed by sharing. `exposure` is the population's switches per Morgan.

    EM is slow on wide gaps. They take longer strides, and a sparse map, on which steps are cheap, gets more
    of them.
    """
    steps *= _SPARSE_STEPS if gaps.sum() > SPARSE * len(gaps) else 1
    for _ in range(steps if len(gaps) and exposure else 0):
        factors = _hastened(step_factors(gradient(gaps), exposure), _stretches(gaps, heard), chain)
        gaps = shared(gaps * factors, exposure, spacing, smoothing, heard)
    return gaps


def _stretches(gaps: np.ndarray, heard: np.ndarray | None) -> np.ndarray:
    """For each gap, the distance between the heard sites around it: junk sites do not make a gap narrow."""
    if heard is None:
        return gaps
    stretch = np.cumsum(heard[:-1])
    return np.bincount(stretch, gaps)[stretch]


def _hastened(factors: np.ndarray, morgans: np.ndarray, chain: MarkovChain) -> np.ndarray:
    """EM steps as if every crossover were seen. Fisher scoring asks what the two flanks can tell."""
    wide = np.flatnonzero(morgans > _SLOW)
    if not wide.size:
        return factors
    lengths, own = np.minimum(morgans[wide], WIDEST_GAP), factors[wide]
    moves, slopes = chain.matrices(lengths)
    information = (slopes**2 / np.maximum(moves, 1e-12)).sum(axis=2) @ chain.frequencies
    strides = np.maximum(_STRIDE * chain.switch_rate / (lengths * information), 1)
    factors = factors.copy()
    factors[wide] = np.clip(
        1 + strides * (own - 1), np.minimum(own, 1 / _LONGEST_STRIDE), np.maximum(own, _LONGEST_STRIDE)
    )
    return factors


def step_factors(gradient: np.ndarray, exposure: float) -> np.ndarray:
    """By which a step of EM multiplies the gaps."""
    return np.maximum(1 + gradient / exposure, _LEAST_FACTOR)


def shared(
    gaps: np.ndarray,
    exposure: float,
    spacing: np.ndarray,
    smoothing: Smoothing,
    heard: np.ndarray | None = None,
) -> np.ndarray:
    counts = np.maximum(gaps, _NARROWEST_GAP) * exposure
    usual = counts.sum() / (len(counts) if heard is None else max(heard.sum() - 1, 1))
    takes_part = 1 / (1 + (_stretches(counts, heard) / (_STANDS_OUT * max(usual, 1))) ** 8)
    given = takes_part * counts * smoothing.strength / (counts + smoothing.strength)
    # The stronger the sharing, the smoother the map is taken to be, and so the further it reaches.
    crossovers = max(_NEIGHBOURHOOD, smoothing.strength)
    width = np.clip(crossovers * len(gaps) / np.minimum(counts, _NEIGHBOURHOOD).sum(), 1, len(gaps))

    def around(values: np.ndarray) -> np.ndarray:
        _exponential_sums(values, float(np.exp(-1 / width)), sums := np.empty(len(values)))
        return sums

    def spread(amounts: np.ndarray, claims: np.ndarray) -> np.ndarray:
        return claims * around(amounts / around(claims))

    claims = takes_part * spacing**smoothing.power
    gains = spread(given, claims) - given
    # However many base pairs a gap has, as at a centromere, it gains no more than its count is in doubt.
    excess = np.maximum(gains - np.sqrt(counts + 1), 0)
    if excess.any():
        gains += spread(excess, claims * np.where(excess > 0, 1e-9, 1)) - excess
    counts += gains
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
    chain = markov_chain_of(model)
    exposure = len(chromosome.lines) * chain.switch_rate
    columns, solver = chromosome.columns, chromosome.without_map().solver(model)

    def gradient(at: np.ndarray) -> np.ndarray:
        return solver.run(lambda _: solver.slopes(columns, at).gradient)

    return regularised(gaps, gradient, exposure, spacing, smoothing, steps, chain, columns >= 0)


def steered_gaps(
    track: Track, model: Model, gaps: np.ndarray, smoothing: Smoothing, steps: int
) -> np.ndarray:
    """The same from `gaps` that the Markov model has settled, mostly with one pass of the exact one.

    That pass says by how much the two models' steps differ, which hardly changes unless a gap moves far.
    """
    chain, lines = markov_chain_of(model), int(track.weights.sum())
    exposure, (coarse, middles) = track.exposure(chain), track.pooled(chain, gaps.sum(), gaps)
    table = np.ascontiguousarray(coarse.emissions[:][..., :lines].transpose(2, 0, 1)).reshape(-1, 3)
    solver = Solver(model, Observations(np.arange(len(table), dtype=np.uint32).reshape(lines, -1), table))

    def exact(at: np.ndarray) -> np.ndarray:
        return solver.run(lambda _: solver.slopes(np.arange(len(middles)), at).gradient)

    if model.markov or not len(gaps):
        return track.fitted(chain, gaps, smoothing, steps)
    if gaps.sum() > SPARSE * len(gaps) and len(middles) > len(gaps):  # wide gaps move far, and are few
        return track.climbed(chain, gaps, exact, smoothing, steps)
    gradient = partial(track.gradient, chain, starts=[])

    def steered(ratios: np.ndarray, at: np.ndarray) -> np.ndarray:
        return exposure * (ratios * step_factors(gradient(at), exposure) - 1)

    for _ in range(_MOST_EXACT_PASSES):
        between = np.diff(_places(gaps)[middles])
        ratios = step_factors(exact(between), exposure)
        ratios /= step_factors(coarse.gradient(chain, between), exposure)
        ratios = ratios[np.searchsorted(middles[1:-1], np.arange(len(gaps)), "right")]
        before, gaps = gaps, track.climbed(chain, gaps, partial(steered, ratios), smoothing, steps)
        if abs(_stretches(gaps - before, track.heard)).max() < _SLOW:
            break
    return gaps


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
