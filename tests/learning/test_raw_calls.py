"""Raw calls with no options, against the simulated truth."""

from math import inf

import numpy as np
import pandas as pd
import pytest
from raw_calls import READ_ERROR, raw_calls, sequenced
from support import F6, F6_MARKOV, INBRED

import ril_exact as rx

pytestmark = pytest.mark.slow


def cross_of(raw, kind="reads"):
    """As a reader would give it, with base pairs and no cM."""
    reads, share = raw.reads, np.array([READ_ERROR, 0.5, 1 - READ_ERROR])
    cross = raw.truth.replace(
        calls=np.array([0, 1, 3, 2])[(reads[..., 0] > 0) + 2 * (reads[..., 1] > 0)],
        markers=raw.truth.markers.assign(cm=np.nan),
    )
    if kind == "calls":
        return cross
    likelihoods = share ** reads[..., 1:] * (1 - share) ** reads[..., :1]
    return cross.replace(likelihoods=likelihoods, reads=reads if kind == "reads" else None)


def switches(cross):
    return np.count_nonzero(np.diff(cross.calls[2:]))


def length(cross):
    return cross.markers.groupby("chr")["cm"].max().sum()


def wrong(result, raw):
    return (result.cross.calls != raw.truth.calls)[2:].mean()


def best_possible(raw):
    """With the true map and model, and without the faulty sites' reads."""
    known = cross_of(raw._replace(reads=raw.reads * (raw.faults == "")[:, None]))
    return rx.impute(known.replace(markers=raw.truth.markers), F6.replace(error_rate=1e-6))


@pytest.fixture(scope="module")
def raw():
    return raw_calls()


@pytest.fixture(scope="module")
def clean():
    return raw_calls(faults=0, seed=2)


@pytest.mark.parametrize("kind", ["reads", "likelihoods", "calls"])
def test_faults_are_found_and_cost_little(raw, kind, notes):
    result = rx.impute(cross_of(raw, kind), correct=True)
    sites, lines = result.learned.sites, result.learned.lines
    assert wrong(result, raw) < 1.2 * wrong(best_possible(raw), raw)
    assert switches(result.cross) == pytest.approx(switches(raw.truth), rel=0.1)
    assert length(result.cross) == pytest.approx(200, rel=0.15)
    assert result.model.generation == 6
    assert (~sites["trusted"][raw.faults == ""]).mean() < 0.005
    for fault, reason in (
        ("false", "not segregating"),
        ("paralogue", "paralogue"),
        ("misplaced", "misplaced"),
    ):
        assert sites["reason"][raw.faults == fault].mode()[0] == reason
        assert sites["trusted"][raw.faults == fault].mean() < (0.2 if fault == "misplaced" else 0.1)
    assert np.array_equal(sites["swapped"] & (raw.faults != "misplaced"), raw.faults == "swapped")
    assert lines["reason"][~lines["trusted"]].to_dict() == {"L1": "mixed"}
    assert notes("1 mixed (L1)") and notes(f"Trusted {sites['trusted'].sum():,} of 2,000 sites")
    assert not notes("Warning")


def test_clean_calls_are_all_trusted(clean):
    result = rx.impute(cross_of(clean))
    assert result.learned.sites["trusted"].all() and result.learned.lines["trusted"].all()
    assert wrong(result, clean) < 1.1 * wrong(best_possible(clean), clean)


def test_probabilities_are_calibrated(raw):
    values = rx.genotype_probabilities(cross_of(raw)).values[2:]
    stated, right = values.max(axis=2), values.argmax(axis=2) + 1 == raw.truth.calls[2:]
    assert (1 - stated).mean() == pytest.approx(1 - right.mean(), rel=0.25)
    assert stated[stated < 0.9].mean() == pytest.approx(right[stated < 0.9].mean(), abs=0.06)


@pytest.mark.parametrize("place", [slice(300, 312), slice(994, 1000)], ids=["inside", "at the end"])
def test_a_block_from_another_chromosome(clean, place):
    reads, count = clean.reads.copy(), place.stop - place.start
    reads[:, place] = 3 * reads[:, 1200 : 1200 + count]
    result = rx.impute(cross_of(clean._replace(reads=reads)))
    sites = result.learned.sites
    assert np.flatnonzero(sites["reason"] == "misplaced").tolist() == list(range(place.start, place.stop))
    homes = clean.truth.markers.loc[sites["links_to"][place]]
    assert (homes["chr"] == "2").all()
    assert abs(homes["cm"] - clean.truth.markers["cm"].iloc[1200]).max() < 5
    assert length(result.cross) == pytest.approx(length(rx.impute(cross_of(clean)).cross), abs=4)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_foreign_sites_on_the_same_reads_in_a_stretch_without_markers(seed):
    """Three tags of three sites each, from a chromosome that the file lacks."""
    raw = raw_calls(lines=150, sites=600, faults=0, seed=seed)
    markers, reads = raw.truth.markers.iloc[:600], raw.reads.copy()
    stretch = np.flatnonzero(markers["cm"].between(10, 70))
    foreign = stretch[len(stretch) // 2 :][:9]
    reads[:, foreign] = np.repeat(reads[:, 900:903], 3, axis=1)
    cross = cross_of(raw._replace(reads=reads))
    result = rx.estimate_map(cross.subset(markers=markers.index.delete(np.setdiff1d(stretch, foreign))))
    assert (result.learned.sites["reason"][markers.index[foreign]] == "misplaced").all()
    without = rx.estimate_map(cross.subset(markers=markers.index.delete(stretch)))
    assert length(result.cross) == pytest.approx(length(without.cross), rel=0.05)


def test_a_block_with_the_parents_exchanged(clean):
    reads = clean.reads.copy()
    reads[:, 200:350] = reads[:, 200:350, ::-1].copy()
    result = rx.impute(cross_of(clean._replace(reads=reads)))
    assert np.flatnonzero(result.learned.sites["swapped"]).tolist() == list(range(200, 350))
    assert wrong(result, clean) < 0.005


def test_a_run_of_sites_that_do_not_segregate(clean):
    reads = clean.reads.copy()
    reads[:, 450:520] = [4, 0]
    result = rx.impute(cross_of(clean._replace(reads=reads)))
    assert (result.learned.sites["reason"][450:520] == "not segregating").all()
    assert wrong(result, clean) < 0.005


def test_with_no_parents_the_neighbours_give_the_phase(clean):
    turned = np.random.default_rng(0).random(2000) < 0.5
    result = rx.impute(
        cross_of(clean._replace(reads=np.where(turned[:, None], clean.reads[..., ::-1], clean.reads)))
    )
    for found, true in zip(
        np.split(result.cross.calls, 2, 1), np.split(clean.truth.calls, 2, 1), strict=True
    ):
        assert min((found != true).mean(), (found != 4 - true).mean()) < 0.005


def test_unplaced_sites_are_imputed_from_where_they_link(clean, notes):
    moved = np.random.default_rng(0).choice(2000, 40, replace=False)
    order = np.append(np.setdiff1d(np.arange(2000), moved), moved)
    truth = clean.truth.subset(markers=clean.truth.markers.index[order])
    truth.markers.iloc[-40:] = pd.DataFrame({"chr": "UN", "cm": 0.0, "bp": np.arange(40)})
    cross = cross_of(clean._replace(reads=clean.reads[:, order], truth=truth))
    result = rx.impute(cross, posterior=True)
    assert (result.cross.markers["cm"][-40:] == 0).all() and notes("The sites of UN")
    for calls in (
        result.cross.calls,
        result.posterior.values.argmax(axis=2) + 1,
        rx.draw_genotypes(cross, draws=1).values[..., 0],
    ):
        assert (calls != truth.calls)[:, -40:].mean() < 0.06


def test_blanks_outcrosses_and_foreign_lines_are_named():
    raw, rng = raw_calls(lines=80, sites=300, chromosomes=8, depth=2, faults=0), np.random.default_rng(1)
    outcross = rx.simulate(rx.Model(2), lines=1, markers=raw.truth.markers, seed=1).truth.calls[0]
    raw.reads[3, 10:] = 0
    raw.reads[4] = sequenced((outcross - 1) / 2, 2, rng)
    raw.reads[5] = sequenced(
        np.where(rng.random(2400) < 0.3, rng.integers(2, size=2400), raw.truth.calls[5] // 3), 2, rng
    )
    lines = rx.impute(cross_of(raw)).learned.lines
    assert lines["reason"][~lines["trusted"]].to_dict() == {"L4": "blank", "L5": "outcross", "L6": "noisy"}


def test_allele_bias_in_an_f2():
    raw, rng = raw_calls(sites=200, chromosomes=1, generation=2, faults=0), np.random.default_rng(1)
    balance = rng.choice([0.2, 0.5, 0.8], 200)
    share = np.where(raw.truth.calls == 2, balance, raw.truth.calls // 3)
    sites = rx.impute(
        cross_of(raw._replace(reads=sequenced(share, 8, rng))), rx.Model(markov=True)
    ).learned.sites
    assert sites["trusted"].all()
    assert abs(sites["balance"] - balance).mean() < 0.02


@pytest.mark.parametrize("model", [F6.replace(error_rate=0.003), F6.replace(error_rate=0.02), INBRED])
def test_the_error_rate_is_learned_and_a_given_map_and_calls_stay(model):
    cross = rx.simulate(model, lines=150, markers=200, missing=0.1, seed=1).cross
    result = rx.impute(cross)
    assert result.model.error_rate == pytest.approx(model.error_rate, rel=0.3)
    assert result.cross.markers.equals(cross.markers)
    assert np.array_equal(result.cross.calls[cross.calls > 0], cross.calls[cross.calls > 0])


@pytest.mark.parametrize("markers", [5, 10])
@pytest.mark.parametrize("physical", [False, True])
def test_crossovers_among_sparse_markers_are_not_faults(markers, physical):
    cross = rx.simulate(
        F6.replace(error_rate=0), lines=200, markers=markers, chromosomes=3, missing=0.2, seed=1
    ).cross
    if physical:
        cross = cross.replace(markers=cross.markers.assign(bp=1e5 * cross.markers["cm"], cm=np.nan))
    result = rx.impute(cross)
    assert result.learned.sites["trusted"].all() and result.learned.lines["trusted"].all()
    assert length(result.cross) == pytest.approx(300, rel=0.12)


def test_a_chromosome_fixed_for_one_parent_keeps_its_calls():
    cross = rx.simulate(INBRED, lines=60, markers=20, chromosomes=2, missing=0.2, seed=1).cross
    cross.calls[:, 20:] = 3 * (cross.calls[:, 20:] > 0)
    assert (rx.impute(cross).cross.calls[:, 20:] == 3).all()


def test_hard_calls_change_only_at_distrusted_sites(raw):
    cross = cross_of(raw, "calls")
    usual, kept = rx.impute(cross), rx.impute(cross, correct=False)
    sites, seen = usual.learned.sites, cross.calls > 0
    plain, doubted = (sites["trusted"] & ~sites["swapped"]).to_numpy(), ~sites["trusted"].to_numpy()
    assert np.array_equal(usual.cross.calls[seen & plain], cross.calls[seen & plain])
    assert (usual.cross.calls != raw.truth.calls)[2:, doubted].mean() < 0.01
    assert np.array_equal(
        kept.cross.calls[seen & ~sites["swapped"].to_numpy()],
        cross.calls[seen & ~sites["swapped"].to_numpy()],
    )


def test_an_error_rate_with_a_map_learns_nothing(raw):
    cross = cross_of(raw).replace(markers=raw.truth.markers)
    result = rx.genotype_probabilities(cross, F6_MARKOV)
    assert result.learned is None
    assert np.array_equal(
        result.values, rx.genotype_probabilities(cross.replace(reads=None), F6_MARKOV).values
    )
    assert rx.impute(cross_of(raw), F6_MARKOV).model.error_rate == F6_MARKOV.error_rate


def test_every_verb_learns_the_same_whatever_the_cores_or_the_markers_order(raw):
    cross = cross_of(raw)
    result = rx.impute(cross, posterior=True, jobs=1)
    # The mixed line gets the Markov model, which depends on the grid.
    gridded = rx.genotype_probabilities(cross, step=5, jobs=2)
    np.testing.assert_allclose(
        gridded.values[1:, ~gridded.positions["pseudomarker"]], result.posterior.values[1:], atol=1e-6
    )
    assert rx.estimate_map(cross).markers.equals(result.cross.markers)
    interleaved = cross.subset(markers=cross.markers.index[np.arange(2000).reshape(2, -1).T.ravel()])
    pd.testing.assert_frame_equal(
        rx.impute(interleaved).learned.sites.loc[cross.markers.index], result.learned.sites
    )


def test_a_large_population_is_learned_from_part_of_its_lines(raw, monkeypatch):
    monkeypatch.setattr("ril_exact._inference.learning.rounds._MOST_CELLS", 0)
    monkeypatch.setattr("ril_exact._inference.learning.rounds._FEWEST_LINES", 60)
    backwards = cross_of(raw).subset(lines=raw.truth.lines[::-1])  # the mixed line is not in that part
    result = rx.impute(backwards)
    assert result.learned.lines.query("not trusted").index.tolist() == ["L1"]
    assert (result.cross.calls[::-1] != raw.truth.calls)[2:].mean() < 1.2 * wrong(best_possible(raw), raw)


@pytest.mark.parametrize("generation", [2, inf])
def test_other_generations(generation):
    raw = raw_calls(sites=500, depth=2, generation=generation)
    result = rx.impute(cross_of(raw), rx.Model(markov=True))
    assert result.model.generation >= 10 if generation == inf else result.model.generation == 2
    assert wrong(result, raw) < 0.01


@pytest.mark.parametrize(
    "model",
    [rx.Model(4, hets_blanked=True), rx.Model(4, het_miscall_rate=0.4), rx.Model(inf)],
    ids=["blanked", "miscalled", "heterozygotes ignored"],
)
def test_what_the_model_says_of_heterozygotes_is_heeded(model):
    model = model.replace(markov=True)
    truth = model.replace(generation=4, error_rate=0.005, markov=False)
    made = rx.simulate(truth, lines=100, markers=100, chromosomes=2, missing=0.1, seed=1)
    learned, told = (
        rx.impute(made.cross, one, correct=True) for one in (model, model.replace(error_rate=0.005))
    )
    assert learned.model.replace(error_rate=0.005) == told.model
    assert (learned.cross.calls != told.cross.calls).mean() < 0.01
    assert learned.learned.sites["trusted"].all()


def test_markers_and_chromosomes_without_calls():
    cross = rx.simulate(F6, lines=50, markers=30, chromosomes=2, seed=1).cross
    cross.calls[:, 25:] = 0
    result = rx.impute(
        cross.replace(markers=cross.markers.assign(bp=1e5 * cross.markers["cm"], cm=np.nan)),
        rx.Model(error_rate=0),
    )
    sites = result.learned.sites
    assert result.cross.calls.all() and sites["trusted"].tolist() == [True] * 25 + [False] * 35
    assert set(sites["reason"][25:]) == {"no calls"}
    likeliest = rx.estimate_map(cross, F6).markers["cm"].iloc[24]
    assert result.cross.markers["cm"].iloc[24] == pytest.approx(likeliest, rel=0.1)
    assert (result.cross.markers["cm"].iloc[30:] == 0).all()


def test_error_lods_on_a_learned_map(notes):
    made = rx.simulate(INBRED.replace(error_rate=0.003), lines=80, markers=150, seed=1)
    calls, is_error = made.cross.calls.copy(), made.cross.calls != made.truth.calls
    calls[:, 5::10], is_error[:, 5::10] = 1, False
    markers = made.cross.markers.assign(bp=1e5 * made.cross.markers["cm"], cm=np.nan)
    lods = rx.error_lods(made.cross.replace(calls=calls, markers=markers)).to_numpy()
    assert np.isnan(lods[:, 5::10]).all() and not notes("stood in")
    assert (lods[is_error] > 2.5).mean() > 0.8 and (lods[~is_error] > 2.5).sum() < 4
