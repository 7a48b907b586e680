"""The Markov model against R/qtl itself, on a riself cross."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import INBRED, INBRED_MARKOV, logliks, population, positions, with_map

from ril_exact import error_lods, estimate_map, genotype_probabilities, write_cross


@pytest.fixture(scope="module")
def cross():
    simulated = population(INBRED, lines=120, markers=15)
    return with_map(simulated, positions(simulated).round(2))


@pytest.fixture(scope="module")
def rqtl(rscript, cross, tmp_path_factory):
    """R/qtl's results by name, flattened column by column."""
    folder = tmp_path_factory.mktemp("rqtl")
    write_cross(cross, folder / "cross.csv")
    script = Path(__file__).with_name("rqtl_reference.R")
    run = subprocess.run([rscript, script, folder], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return {path.stem: np.fromfile(path) for path in folder.glob("*.bin")}


@pytest.mark.parametrize(("name", "step"), [("markers", 0), ("grid", 2.5)])
def test_probabilities_match_calc_genoprob(cross, rqtl, name, step):
    found = genotype_probabilities(cross, INBRED_MARKOV, step=step).values[..., ::2].ravel("F")
    assert_allclose(found, rqtl[name], rtol=0, atol=1e-8)


def test_loglik_matches_est_map_on_its_map(cross, rqtl):
    error = abs(logliks(with_map(cross, rqtl["map"]), INBRED_MARKOV).sum() - rqtl["loglik"][0])
    assert error <= 1e-8


def test_fitted_map_matches_est_map(cross, rqtl):
    fit = estimate_map(with_map(cross, np.nan), INBRED_MARKOV)
    found, expected = np.diff(positions(fit.cross)), np.diff(rqtl["map"])
    assert fit.chromosomes.loc["1", "loglik"] == pytest.approx(rqtl["loglik"][0], abs=1e-5)
    assert_allclose(found, expected, rtol=0, atol=0.02)


def test_error_lods_match_calc_errorlod(cross, rqtl):
    # R/qtl takes a line's other calls at error rate 1e-12, and the call's own rate cancels.
    found = error_lods(cross, INBRED_MARKOV.replace(error_rate=1e-12)).to_numpy().ravel("F")
    expected = np.where(rqtl["errorlod"] == -99, np.nan, rqtl["errorlod"])
    assert_array_equal(np.isnan(found), np.isnan(expected))
    assert_allclose(found, expected, rtol=0, atol=1e-6)
