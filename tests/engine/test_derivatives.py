"""The solver's slopes, windows and expected counts, on which map fitting rests."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import each_kind_of_model, population, posteriors

from ril_exact._inference.chromosome import Chromosome


def solver_and_sites(cross, model):
    chromosome = Chromosome.of(cross, "1")
    return chromosome.solver(model), *chromosome.sites


def differences(solver, columns, gaps):
    """Intervals x lines of central differences."""
    step = 1e-7
    return np.array(
        [
            (solver.loglik(columns, gaps + shift) - solver.loglik(columns, gaps - shift)) / (2 * step)
            for shift in step * np.eye(len(gaps))
        ]
    )


@each_kind_of_model
@pytest.mark.parametrize("length_cm", [30, 800])
def test_slopes_match_differences(model, length_cm):
    cross = population(model, markers=12, length_cm=length_cm, dominant=0.1)
    solver, columns, gaps = solver_and_sites(cross, model)
    columns[4] = -1
    slopes, by_line = solver.slopes(columns, gaps), differences(solver, columns, gaps)
    assert slopes.loglik == pytest.approx(solver.loglik(columns, gaps).sum(), abs=1e-9)
    assert_allclose(slopes.gradient, by_line.sum(axis=1), rtol=1e-5, atol=1e-5)
    assert_allclose(slopes.information, (by_line**2).sum(axis=1), rtol=1e-5, atol=1e-5)


@each_kind_of_model
def test_slope_at_a_tie_matches_a_one_sided_difference(model):
    solver, columns, gaps = solver_and_sites(population(model, markers=8, length_cm=10), model)
    gaps[3] = 0
    opened = gaps + 1e-9 * (gaps == 0)
    expected = (solver.loglik(columns, opened) - solver.loglik(columns, gaps)).sum() / 1e-9
    assert solver.slopes(columns, gaps).gradient[3] == pytest.approx(expected, rel=1e-4)


@each_kind_of_model
def test_windows_match_the_whole_chromosome(model):
    solver, columns, gaps = solver_and_sites(population(model, markers=12), model)
    starts = np.array([6, 0, 9, 3])
    score = solver.windows(columns, gaps, starts, starts + 3)
    rng = np.random.default_rng(0)
    windows = np.repeat(np.arange(len(starts)), 2)
    inside = np.array([starts[window] + rng.permutation(3) for window in windows])
    new_gaps = rng.uniform(0.02, 0.2, (len(windows), 4))
    found = score(windows, inside, new_gaps, True)
    offsets = []
    for i, start in enumerate(starts[windows]):
        # An untyped site at each end gives every window two flanks.
        whole, whole_gaps = np.pad(columns, 1, constant_values=-1), np.pad(gaps, 1)
        whole[start + 1 : start + 4], whole_gaps[start : start + 4] = inside[i], new_gaps[i]
        expected = differences(solver, whole, whole_gaps + 1e-7 * (whole_gaps == 0))[start : start + 4]
        assert_allclose(found.gradient[i], expected.sum(axis=1), rtol=1e-5, atol=1e-5)
        offsets.append(found.loglik[i] - solver.loglik(whole, whole_gaps).sum())
    assert_allclose(offsets[::2], offsets[1::2], rtol=0, atol=1e-9)


@each_kind_of_model
def test_call_counts_are_sums_of_posteriors(model):
    cross = population(model, dominant=0.2)
    solver, columns, gaps = solver_and_sites(cross, model)
    posterior = posteriors(cross, model)
    expected = [posterior[cross.calls == code].sum(axis=0) for code in range(6)]
    assert_allclose(solver.code_counts(columns, gaps), expected, rtol=0, atol=1e-9)
    slopes, counts = solver.slopes_and_counts(columns, gaps)
    assert_allclose(counts, expected, rtol=0, atol=1e-9)
    assert_allclose(slopes.gradient, solver.slopes(columns, gaps).gradient)
