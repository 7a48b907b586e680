"""Miscalled and blanked heterozygotes."""

from math import inf

import numpy as np
import pytest
from comparison.oracle import call_table
from support import assert_frequencies, cross_of

from ril_exact import InputError, Model, loglik, simulate
from ril_exact._observation.emissions import emission_table


@pytest.mark.parametrize("generation", [3, inf])
@pytest.mark.parametrize("miscall", [0, 0.3])
@pytest.mark.parametrize("error", [0, 0.08])
@pytest.mark.parametrize("missing", [None, 0.15])
def test_table_is_the_law_of_simulated_calls(generation, miscall, error, missing):
    blanked = missing is not None
    model = Model(
        generation, 0, 0, error, het_miscall_rate=miscall, hets_blanked=blanked, missing_rate=missing
    )
    table = emission_table(model)
    made = simulate(model, lines=200, markers=100, length_cm=1000, missing=missing or 0, seed=1)
    codes = [1, 3] + [0] * blanked + [2] * (generation == 3 and not blanked)
    for genotype in (0, 2) if generation == inf else (0, 1, 2):
        assert table[codes, genotype].sum() == pytest.approx(1, abs=1e-14)
        np.testing.assert_allclose(table[codes, genotype], call_table(model)[codes, genotype], atol=1e-14)
        counts = np.bincount(made.cross.calls[made.truth.calls == genotype + 1], minlength=4)
        assert counts[codes].sum() == counts.sum()
        assert_frequencies(counts[codes], table[codes, genotype])


def test_a_dominant_call_is_either_of_two_calls():
    _, a, h, b, not_b, not_a = emission_table(Model(4, error_rate=0.03, het_miscall_rate=0.2))
    np.testing.assert_allclose([not_b, not_a], [a + h, h + b])


def test_missing_rate_is_the_gaps_that_heterozygotes_do_not_explain():
    model = Model(3, markov=True, hets_blanked=True)
    cross = simulate(model, lines=500, markers=40, length_cm=2000, missing=0.1, seed=2).cross
    cross.calls[:, :5] = 0  # untyped markers say nothing of it
    assert loglik(cross, model).attrs["model"].missing_rate == pytest.approx(0.1, abs=0.015)


@pytest.mark.parametrize(("generation", "message"), [(None, "give the generation"), (6, "Marker m2 has het")])
def test_blanking_is_refused_where_it_cannot_apply(generation, message):
    with pytest.raises(InputError, match=message):
        loglik(cross_of(["AH", "B-"], [0, 5]), Model(generation, hets_blanked=True))
