import numpy as np
import pytest
from scipy.stats import chisquare
from support import INBRED, INBRED_MARKOV, sequenced_cross

from ril_exact import Model, segregation_distortion, simulate


def test_on_sure_calls_it_is_the_chi_square_test():
    model = Model(2, error_rate=0, markov=True)
    cross = simulate(model, lines=100, markers=6, seed=1).cross
    table = segregation_distortion(cross, model)
    counts = np.array([(cross.calls == call).sum(axis=0) for call in (1, 2, 3)])
    np.testing.assert_allclose(table[["AA", "AB", "BB"]], counts.T / 100, atol=1e-9)
    np.testing.assert_allclose(table["lod"], chisquare(counts[::2]).statistic / np.log(100), atol=1e-6)


def test_selection_is_found_from_few_reads():
    truth = simulate(INBRED, lines=300, markers=201, chromosomes=2, seed=2).truth
    survives = (truth.calls[:, 60] == 1) | (np.arange(300) % 4 == 0)
    truth = truth.subset(lines=truth.lines[survives])
    table = segregation_distortion(sequenced_cross(truth, 0.3), INBRED_MARKOV)
    peak = table.loc[table["lod"].idxmax()]
    assert peak["distorted"] and abs(peak["cm"] - 30) < 5
    assert peak["AA"] == pytest.approx((truth.calls[:, 60] == 1).mean(), abs=0.03)
    assert set(table["chr"][table["distorted"]]) == {"1"}


@pytest.mark.slow
def test_the_threshold_is_passed_in_5_percent_of_fair_genomes():
    cross = simulate(INBRED_MARKOV, lines=80, markers=12, chromosomes=400, missing=0.4, seed=3).cross
    threshold = segregation_distortion(cross.subset(chr=1), INBRED_MARKOV).attrs["threshold"]
    peaks = segregation_distortion(cross, INBRED_MARKOV).groupby("chr")["lod"].max()
    assert (peaks > threshold).mean() == pytest.approx(0.05, abs=0.03)
