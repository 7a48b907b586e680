import numpy as np
import pandas as pd
import pytest
from support import F6, INBRED, cross_of, letters, sequenced_cross, with_base_pairs

from ril_exact import Model, bin_map, genotype_probabilities, simulate


def test_bins_end_where_a_line_recombines():
    cross = cross_of(["AAAABBBBBBBB", "AA-AAAAAABBB", "BBBBBBABBBBB", "------------"], np.arange(12) / 10)
    cross = cross.replace(
        markers=cross.markers.assign(bp=100 * np.arange(12)), phenotypes=pd.DataFrame({"y": range(4)})
    )
    found = bin_map(cross, INBRED.replace(error_rate=0.001))
    assert letters(found.cross) == ["ABB", "AAB", "BBB", "---"]
    assert found.bins[["markers", "first", "last", "start_bp", "end_bp"]].to_numpy().tolist() == [
        [4, "m1", "m4", 0, 300],
        [5, "m5", "m9", 400, 800],
        [3, "m10", "m12", 900, 1100],
    ]
    assert found.cross.markers["cm"].tolist() == [0.15, 0.6, 1.0]
    assert found.cross.phenotypes.equals(cross.phenotypes)


def lods(doses, trait):
    """Of a regression on each column."""
    return -len(trait) / 2 * np.log10(1 - np.corrcoef(trait, doses.T)[0, 1:] ** 2)


@pytest.mark.slow
def test_a_scan_on_the_bins_finds_the_peak_of_a_scan_on_all_sites():
    truth = simulate(F6, lines=120, markers=1500, length_cm=80, seed=1).truth
    trait = truth.calls[:, 600] + np.random.default_rng(1).normal(0, 1, 120)
    cross, model = with_base_pairs(sequenced_cross(truth, 0.6)), Model(markov=True)
    found, values = bin_map(cross, model), genotype_probabilities(cross, model).values
    on_bins, on_sites = lods(found.cross.calls, trait), lods(values[..., 2] - values[..., 0], trait)
    assert len(found.bins) < 250 and found.bins["markers"].sum() == 1500
    assert (found.cross.calls[:, 1:] != found.cross.calls[:, :-1]).any(axis=0).all()
    assert (found.cross.calls.repeat(found.bins["markers"], axis=1) != truth.calls).mean() < 0.01
    assert on_bins.max() == pytest.approx(on_sites.max(), rel=0.03)
    assert on_bins.repeat(found.bins["markers"])[on_sites.argmax()] > on_bins.max() - 0.3
