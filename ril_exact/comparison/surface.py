"""The likelihood over generation and interference, with maps and rates refitted at each point."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import pandas as pd

from .._hmm.exact.ranks import chain_of
from .._inference.chromosome import Chromosome
from .._inference.joint import fit_rates
from .._support.parallel import run_each
from ..model import Model, scheme_of

# Each point costs a chain, so the search is on a grid and then refines the best point.
M_GRID = (0, 1, 2, 3, 4, 6, 8, 10)
P_GRID = (0.0, 0.05, 0.1, 0.2, 0.35, 0.55)
GENERATIONS = (*range(2, 13), 14, 16, math.inf)
DROP = 1.920729  # half the 95% point of chi-squared with one degree of freedom


class Point(NamedTuple):
    generation: float
    m: int
    p: float


class Surface:
    """Points are fitted when first asked for, each starting from the nearest so far.

    A line that moves to the Markov model gains likelihood, which would favour just the models that
    fit it worst. So such lines are the same at every point, and a point that adds one is rejected.
    """

    def __init__(
        self,
        chromosomes: list[Chromosome],
        model: Model,
        rates: list[str],
        jobs: int | None,
        tick: Callable[[], object],
    ) -> None:
        self.rates, self.jobs, self._tick = rates, jobs, tick
        self.best = fit_rates(chromosomes, model, rates, jobs)
        if any(lines.any() for lines in self.best.stand_ins):
            pairs = zip(self.best.chromosomes, self.best.stand_ins, strict=True)
            marked = [
                replace(part, erratic=lines if part.erratic is None else lines | part.erratic)
                for part, lines in pairs
            ]
            self.best = self.best._replace(chromosomes=marked)
        self.points = {point_of(model): self.best}
        self._logliks = {point_of(model): self.best.loglik}

    def visit(self, points: Iterable[Point]) -> None:
        new = [point for point in dict.fromkeys(map(_canonical, points)) if point not in self._logliks]
        models = [at_point(self.best.model, point) for point in new]
        if len(new) > 1 and not self.best.model.markov:  # builds the chains side by side
            run_each(chain_of, models, self.jobs)
        for point in new:
            near = self.points[min(self.points, key=partial(_distance, point))]
            start, rival = at_point(near.model, point), self.best.loglik - DROP
            joint = fit_rates(near.chromosomes, start, self.rates, self.jobs, rival=rival)
            self._logliks[point] = -math.inf
            if not any(lines.any() for lines in joint.stand_ins):
                self.points[point], self._logliks[point] = joint, joint.loglik
                self.best = joint if joint.loglik > self.best.loglik else self.best
            self._tick()

    @property
    def profile(self) -> pd.DataFrame:
        return pd.DataFrame(
            [{**point._asdict(), "loglik": joint.loglik} for point, joint in sorted(self.points.items())]
        )

    def loglik(self, point: Point) -> float:
        return self._logliks[_canonical(point)]

    def explore_generations(self, choices: tuple[float, ...]) -> None:
        """Outwards from the best, at its interference, until the likelihood has clearly dropped."""
        centre = point_of(self.best.model)
        for side in (
            [t for t in choices if t > centre.generation],
            [t for t in choices if t < centre.generation][::-1],
        ):
            for generation in side:
                self.visit([point := centre._replace(generation=generation)])
                if self.loglik(point) < self.best.loglik - 2 * DROP:
                    break

    def explore_interference(self, ms: tuple[int, ...], ps: tuple[float, ...]) -> None:
        """At the best generation: the best p for each m beside a likely one, and all around the top."""
        generation = scheme_of(self.best.model).generation
        self.visit(Point(generation, m, min(ps, key=lambda p: abs(p - 0.1))) for m in ms)
        while True:
            count, wanted = len(self._logliks), []
            rows = [
                {
                    j: self.loglik(point)
                    for j, p in enumerate(ps)
                    if _canonical(point := Point(generation, m, p)) in self._logliks
                }
                for m in ms
            ]
            tops = [max(row.values()) for row in rows]
            for i, (m, row) in enumerate(zip(ms, rows, strict=True)):
                # A high m may be far behind until its p has risen too, whatever the lower ones say.
                is_hopeful = max(tops[: i + 2]) > self.best.loglik - 2 * DROP
                for j, loglik in row.items():
                    near_top = loglik > self.best.loglik - 1.25 * DROP
                    if near_top or (is_hopeful and loglik == tops[i] > -math.inf):
                        wanted += [Point(generation, m, p) for p in ps[max(j - 1, 0) : j + 2]]
                    if near_top and m:
                        wanted += [Point(generation, other, ps[j]) for other in ms[max(i - 1, 0) : i + 2]]
            self.visit(wanted)
            if len(self._logliks) == count:
                return

    def refine(self, free_m: bool, free_p: bool) -> None:
        """Try the whole numbers beside the best m, and the peak in p between grid points."""
        best = point_of(self.best.model)
        if free_m and best.m:
            self.visit(best._replace(m=m) for m in (best.m - 1, min(best.m + 1, M_GRID[-1])))
        best = point_of(self.best.model)
        if free_p and best.m:
            at = bisect_left(P_GRID, best.p)
            halfway = [round((best.p + p) / 2, 3) for p in P_GRID[max(at - 1, 0) : at + 2]]
            self.visit(best._replace(p=p) for p in halfway)


def point_of(model: Model) -> Point:
    return _canonical(Point(scheme_of(model).generation, model.m, model.p))


def at_point(model: Model, point: Point) -> Model:
    return model.replace(**point._asdict())


def _distance(one: Point, other: Point) -> float:
    """About the share by which their maps differ."""
    by_generation = abs(2.0**-one.generation - 2.0**-other.generation)
    return 4 * by_generation + abs(one.p - other.p) / 8 + abs(1 / (1 + one.m) - 1 / (1 + other.m)) / 20


def _canonical(point: Point) -> Point:
    """Without interference p means nothing."""
    return point if point.m else point._replace(p=0.0)
