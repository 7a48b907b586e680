"""95% profile-likelihood intervals."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from .._inference.chromosome import Chromosome
from .._inference.joint import RATE_LIMITS, Joint, fit_rates
from .surface import DROP

_STEPS = 6


class Interval(NamedTuple):
    """`open_low` and `open_high` say that the data do not rule out that end of the range searched."""

    low: float
    high: float
    open_low: bool
    open_high: bool


def whole_interval(profile: dict[float, float], grid: tuple[float, ...]) -> Interval:
    """For a whole number, from its log-likelihoods. Untried values at an edge count as inside."""
    inside = [value for value, loglik in profile.items() if loglik >= max(profile.values()) - DROP]
    below, above = [v for v in profile if v < min(inside)], [v for v in profile if v > max(inside)]
    low = min(max(below) + 1, min(inside)) if below else min(inside)
    high = min(above) - 1 if above else max(inside)
    return Interval(low, high, low <= grid[0], high >= grid[-1])


def smooth_interval(profile: dict[float, float], grid: tuple[float, ...]) -> Interval:
    """For a continuous parameter, interpolating the root of the drop, which is about linear."""
    values = np.array(sorted(profile))
    roots = np.sqrt((max(profile.values()) - np.array([profile[value] for value in values])) / DROP)
    inside = np.flatnonzero(roots <= 1)
    low, high = (
        float(
            np.interp(1, roots[[i, i + step]], values[[i, i + step]])
            if 0 <= i + step < len(values)
            else values[i]
        )
        for i, step in ((inside[0], -1), (inside[-1], 1))
    )
    return Interval(low, high, low <= grid[0], high >= grid[-1])


def rate_interval(best: Joint, name: str, rates: list[str], jobs: int | None) -> Interval:
    """For a rate, with the maps and the other `rates` refitted at each value."""
    others = [other for other in rates if other != name]
    centre, limits = np.sqrt(getattr(best.model, name)), np.sqrt(RATE_LIMITS[name])

    def root_of_drop(root: float) -> float:
        model, starts = best.model.replace(**{name: root**2}), [best.chromosomes]
        if name == "error_rate" and root < centre / 2:
            # A few apparent errors may be double crossovers, which a search from tied markers cannot find.
            starts.append([_untied(part) for part in best.chromosomes])
        loglik = max(
            fit_rates(start, model, others, jobs, rival=best.loglik - DROP).loglik for start in starts
        )
        return float(np.sqrt(max(best.loglik - loglik, 0) / DROP))

    def end(limit: float) -> float:
        """Secant steps on the rate's square root, from the reach that plainly visible errors would give."""
        room, direction = abs(limit - centre), np.sign(limit - centre)
        near, far = (0.0, 0.0), None
        reach = 1.5 / np.sqrt(best.counts.sum() + 1)
        for _ in range(_STEPS if room > 1e-12 else 0):
            reach = min(reach, room)
            root = root_of_drop(centre + direction * reach)
            if root <= 1 and reach == room:
                break
            near, far = ((reach, root), far) if root <= 1 else (near, (reach, root))
            if far is None:
                reach *= min(1.05 / max(root, 1e-9), 8)
            else:
                reach = near[0] + (far[0] - near[0]) * (1 - near[1]) / (far[1] - near[1])
                if abs(root - 1) < 0.1:
                    break
        return float(limit if reach >= room else centre + direction * reach)

    low, high = end(limits[0]), end(limits[1])
    return Interval(0.0 if low == limits[0] else low**2, high**2, low == limits[0], high == limits[1])


def _untied(chromosome: Chromosome) -> Chromosome:
    """With room in every interval for about one recombinant line."""
    gaps = np.maximum(np.diff(chromosome.cm), 50 / len(chromosome.lines))
    return replace(chromosome, cm=np.cumsum([0.0, *gaps]))
