"""Lines that switch genotype far more often than selfing allows."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import F6, INBRED, INBRED_M0, for_models, logliks, population, positions, posteriors

from ril_exact import NumericalError, error_lods, estimate_map, impute, loglik
from ril_exact._hmm import solver
from ril_exact._hmm.engine import Engine, NotPositiveError
from ril_exact._hmm.exact.chain import Chain

ERRATIC = [3, 17, 18]


def with_erratic_lines(model):
    cross = population(model, lines=21, markers=150, length_cm=30)
    calls = cross.calls.copy()
    calls[ERRATIC] = np.random.default_rng(0).choice(np.unique(calls), (len(ERRATIC), 150))
    return cross.replace(calls=calls)


def fail_on_marked_lines(monkeypatch, fails):
    """Make `loglik` fail, on chains that `fails` accepts, for the erratic lines."""
    real = Engine.loglik

    def failing(self, columns, gaps):
        if (marked := np.intersect1d(self.rows, ERRATIC)).size and fails(self.chain):
            raise NotPositiveError(marked)
        return real(self, columns, gaps)

    monkeypatch.setattr(Engine, "loglik", failing)


@pytest.fixture
def marked():
    cross = population(INBRED_M0)
    calls = cross.calls.copy()
    calls[ERRATIC, 0] = 4
    return cross.replace(calls=calls)


@for_models(INBRED_M0, INBRED, F6)
@pytest.mark.parametrize("error_rate", [1e-4, 0])
def test_results_are_finite_and_other_lines_untouched(model, error_rate):
    model = model.replace(error_rate=error_rate)
    cross = with_erratic_lines(model)
    ordinary = cross.subset(lines=cross.lines.delete(ERRATIC))
    found, values = logliks(cross, model), posteriors(cross, model)
    assert np.isfinite(found).all()
    assert found[ERRATIC].max() < np.delete(found, ERRATIC).min()
    assert values.min() >= 0
    assert_allclose(values.sum(axis=2), 1, rtol=1e-12)
    assert_allclose(np.delete(found, ERRATIC), logliks(ordinary, model), rtol=1e-13)
    assert_array_equal(np.delete(values, ERRATIC, axis=0), posteriors(ordinary, model))


@pytest.mark.parametrize("method", ["marginal", "sequence", "draw"])
def test_erratic_lines_are_imputed(method):
    model = F6.replace(error_rate=0)
    cross = with_erratic_lines(model)
    result = impute(cross, model, method=method, correct=True, seed=0)
    assert_array_equal(result.cross.calls[cross.calls > 0], cross.calls[cross.calls > 0])
    assert result.cross.calls.all()
    assert np.isfinite(result.probability.to_numpy()).all()


def test_erratic_lines_get_error_lods_and_a_map():
    model = F6.replace(error_rate=1e-4)
    cross = with_erratic_lines(model)
    assert_array_equal(np.isfinite(error_lods(cross, model)), cross.calls > 0)
    fit = estimate_map(cross, model)
    assert np.isfinite(positions(fit.cross)).all()
    assert fit.chromosomes.loc["1", "loglik"] > logliks(cross, model).sum()


def test_a_line_gets_the_markov_model_only_with_a_note(notes):
    model = F6.replace(error_rate=0)
    cross = with_erratic_lines(model)
    fell_back = abs(logliks(cross, model) - logliks(cross, model.replace(markov=True))) < 1e-9
    assert fell_back.any()
    assert notes(f"On chromosome 1, the Markov model stood in for {', '.join(cross.lines[fell_back])}:")


def test_the_sturdy_chain_is_used_silently_and_is_accurate(marked, monkeypatch, notes):
    expected = logliks(marked, INBRED_M0.replace(accuracy="high"))
    usual = solver.chain_of(INBRED_M0).rank
    fail_on_marked_lines(monkeypatch, lambda chain: chain.rank == usual)
    assert_allclose(logliks(marked, INBRED_M0)[ERRATIC], expected[ERRATIC], rtol=0, atol=1e-4)
    assert not notes("Markov")


def test_without_a_sturdy_chain_the_markov_model_is_used(marked, monkeypatch, notes):
    def unstable(model):
        raise NumericalError

    expected = logliks(marked, INBRED_M0)
    expected[ERRATIC] = logliks(marked, INBRED_M0.replace(markov=True))[ERRATIC]
    monkeypatch.setattr(solver, "sturdy_chain_of", unstable)
    fail_on_marked_lines(monkeypatch, lambda chain: isinstance(chain, Chain))
    assert_array_equal(logliks(marked, INBRED_M0), expected)
    assert notes("the Markov model stood in for L4, L18, L19:")


def test_a_line_that_no_chain_can_take_is_named(marked, monkeypatch):
    fail_on_marked_lines(monkeypatch, lambda chain: True)
    with pytest.raises(NumericalError, match="line L4, L18, L19 on chromosome 1"):
        loglik(marked, INBRED_M0)
