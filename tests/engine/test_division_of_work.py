"""Threads, processes, segments, tiles and the layout of chromosomes leave results alone."""

import multiprocessing

import joblib
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from support import F6, F6_MARKOV, INBRED, for_models, population, positions, with_map

from ril_exact import (
    draw_genotypes,
    error_lods,
    estimate_map,
    genotype_probabilities,
    impute,
    loglik,
    simulate,
)
from ril_exact._hmm.exact import engine
from ril_exact._inference.chromosome import Chromosome


def by_marker(cross, model, **options):
    """Results whose first two axes are lines and markers."""
    imputed = impute(cross, model, threshold=0.9, **options)
    return {
        "probabilities": genotype_probabilities(cross, model, **options).values,
        "error lods": error_lods(cross, model, **options).to_numpy(),
        "draws": draw_genotypes(cross, model, draws=3, seed=1, **options).values,
        "marginal": imputed.cross.calls,
        "chances": imputed.probability.to_numpy(),
        "sequence": impute(cross, model, method="sequence", **options).cross.calls,
        "draw": impute(cross, model, method="draw", seed=1, **options).cross.calls,
    }


def everything(cross, model, **options):
    return {
        **by_marker(cross, model, **options),
        "loglik": loglik(cross, model, **options).to_numpy(),
        "map": positions(estimate_map(cross, model, **options).cross),
    }


def assert_identical(found, expected):
    for name in expected:
        assert_array_equal(found[name], expected[name], err_msg=name)


@pytest.fixture
def eager_threads(monkeypatch):
    monkeypatch.setattr("ril_exact._support.parallel._THREAD_COST", 0)
    monkeypatch.setattr("ril_exact._support.parallel._PIECE_COST", 1)


@pytest.mark.usefixtures("eager_threads")
@pytest.mark.parametrize("chromosomes", [1, 3])
@pytest.mark.parametrize("jobs", [2, 5])
def test_results_are_identical_for_any_jobs(chromosomes, jobs):
    cross = simulate(F6, lines=70, markers=15, chromosomes=chromosomes, missing=0.2, seed=0).cross
    assert_identical(everything(cross, F6, jobs=jobs), everything(cross, F6, jobs=1))


def test_process_backend_gives_the_same_likelihoods():
    cross = simulate(INBRED, lines=20, markers=10, chromosomes=2, seed=0).cross
    expected = loglik(cross, INBRED, jobs=1)
    with joblib.parallel_config(backend="loky"):
        assert_array_equal(loglik(cross, INBRED, jobs=2), expected)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs os.fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.usefixtures("eager_threads")
def test_a_forked_child_can_use_threads():
    cross = population(INBRED, lines=70)
    expected = loglik(cross, INBRED, jobs=2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        found = pool.apply_async(loglik, (cross, INBRED), {"jobs": 2}).get(timeout=120)
    assert_array_equal(found, expected)


@for_models(INBRED, F6, F6_MARKOV)
@pytest.mark.parametrize(("segment_bytes", "tile_bytes"), [(1, 1 << 30), (1 << 30, 1), (20_000, 1)])
def test_segments_and_tiles_match_the_whole(model, segment_bytes, tile_bytes, monkeypatch):
    cross = population(model, lines=150, markers=60, dominant=0.1)
    chromosome = Chromosome.of(cross, "1")
    solver, sites, starts = chromosome.solver(model), chromosome.sites, np.array([2, 20, 41])

    def results():
        score = solver.windows(*sites, starts, starts + 2)
        windows = score(np.arange(3), starts[:, None] + [1, 0], np.full((3, 3), 0.03), True)
        return {
            **by_marker(cross, model),
            **solver.slopes(*sites)._asdict(),
            "lines": solver.loglik(*sites),
            "counts": solver.code_counts(*sites),
            "windows": windows.gradient,
        }

    whole = results()
    assert len(list(solver.posterior_tiles(*sites))) == 1
    monkeypatch.setattr(engine, "_SEGMENT_BYTES", segment_bytes)
    monkeypatch.setattr("ril_exact._hmm.engine.TILE_BYTES", tile_bytes)
    monkeypatch.setattr("ril_exact._hmm.markov.engine._SEGMENT_CELLS", segment_bytes // 10)
    monkeypatch.setattr("ril_exact._hmm.markov.engine._CELLS_AT_ONCE", segment_bytes // 100)
    monkeypatch.setattr("ril_exact._hmm.observations.KEPT_CELLS", tile_bytes)
    solver = chromosome.solver(model)
    assert len(list(solver.posterior_tiles(*sites))) > 1
    for name, found in results().items():
        assert_allclose(found, whole[name], rtol=1e-9, atol=1e-9, err_msg=name)


def test_interleaved_chromosomes_match_consecutive_ones():
    cross = simulate(F6, lines=40, markers=8, chromosomes=3, missing=0.2, seed=0).cross
    order = np.arange(24).reshape(3, 8).T.ravel()
    expected = everything(cross, F6)
    for name, values in expected.items():
        expected[name] = values if name == "loglik" else values[order] if name == "map" else values[:, order]
    assert_identical(everything(cross.subset(markers=cross.markers.index[order]), F6), expected)


def test_a_chromosome_does_not_depend_on_the_others():
    cross = simulate(F6, lines=40, markers=8, chromosomes=3, missing=0.2, seed=0).cross
    expected = {name: values[:, 8:16] for name, values in by_marker(cross, F6).items()}
    assert_identical(by_marker(cross.subset(chr=2), F6), expected)


def test_equal_gaps_share_their_matrices(monkeypatch):
    cross = population(F6, markers=700)
    cross = with_map(cross, np.random.default_rng(0).integers(0, 6, 700).cumsum() / 20)
    shared = genotype_probabilities(cross, F6).values
    monkeypatch.setattr(engine, "_MANY_GAPS", 10**9)
    assert_allclose(shared, genotype_probabilities(cross, F6).values, rtol=0, atol=1e-9)
