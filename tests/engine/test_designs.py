"""Doubled haploids, backcrosses and F2."""

import json
from itertools import product

import numpy as np
import pytest
from oracles import master_equation
from oracles.calls import emission_weights
from pandas.testing import assert_frame_equal
from scipy.optimize import brentq
from sd.oracles import counted_stahl_gametes
from support import (
    assert_frequencies,
    cross_of,
    marker_table,
    sequence_counts,
    sequenced_cross,
    with_base_pairs,
)

import ril_exact as rx
from ril_exact import InputError, Model
from ril_exact.comparison.hmm import has_hmmlearn

CM = [0, 7, 19, 45, 52]
DH, BC = (Model(design=design, error_rate=0.01) for design in ("dh", "bc"))
TO_BACKCROSS, TO_PARENT_B = np.array([0, 1, 2, 2]), np.array([0, 3, 2, 1])


def gamete_table(m, p):
    """As a table of genotype sequences that has no heterozygotes."""
    table = np.zeros((3,) * len(CM))
    for sequence, chance in zip(
        product((0, 2), repeat=len(CM)), counted_stahl_gametes(np.array(CM), m, p), strict=True
    ):
        table[sequence] = chance
    return table


def population(model, **options):
    return rx.simulate(
        model, **{"lines": 60, "markers": marker_table(CM), "missing": 0.2, "seed": 1} | options
    )


@pytest.mark.parametrize(("m", "p"), [(0, 0), (1, 0), (4, 0.1), (11, 0.3)])
def test_doubled_haploids_against_counted_gametes(m, p):
    model = DH.replace(m=m, p=p)
    cross, table = population(model).cross, gamete_table(m, p)
    weights = emission_weights(cross.calls, 0.01, inbred=True)
    np.testing.assert_allclose(
        rx.loglik(cross, model).iloc[:, 0], master_equation.logliks(weights, table), atol=1e-9
    )
    joint = master_equation.joint_posterior(weights, table)
    np.testing.assert_allclose(
        rx.genotype_probabilities(cross, model).values, master_equation.marginals(joint), atol=1e-9
    )
    best = rx.impute(cross, model, method="sequence", correct=True).cross.calls
    np.testing.assert_allclose(
        [own[tuple(row - 1)] for own, row in zip(joint, best, strict=True)], joint.reshape(60, -1).max(axis=1)
    )


def test_simulated_gametes_have_their_frequencies():
    calls = population(DH, lines=4000).truth.calls
    counts = np.zeros((3,) * len(CM))
    np.add.at(counts, tuple(calls.T - 1), 1)
    assert_frequencies(counts, gamete_table(4, 0.1))


def backcross_table(cm, recurrent):
    """Each counted gamete joined to one of the recurrent parent, as a table of genotype sequences."""
    table = np.zeros((3,) * len(cm))
    for gamete, chance in zip(
        product((0, 1), repeat=len(cm)), counted_stahl_gametes(np.array(cm), 4, 0.1), strict=True
    ):
        table[tuple(np.add(gamete, recurrent == "B"))] = chance
    return table


def backcross_weights(calls, recurrent):
    """R/qtl's error model for two genotypes. The other homozygote says nothing."""
    possible = [0, 1] if recurrent == "A" else [1, 2]
    weights = np.where(calls[..., None] - 1 == np.arange(3), 0.99, 0.01)
    return np.where(np.isin(calls - 1, possible)[..., None], weights, 1.0)


def backcross(recurrent, **options):
    cross = population(BC, **options).cross
    return cross if recurrent == "A" else cross.replace(calls=TO_PARENT_B[cross.calls])


@pytest.mark.parametrize("recurrent", "AB")
def test_a_backcross_against_counted_gametes_at_markers_and_pseudomarkers(recurrent):
    cross, grid = backcross(recurrent), [0, 7, 19, 30, 45, 52]
    cross.calls[0, 0] = 3 if recurrent == "A" else 1
    weights = backcross_weights(np.insert(cross.calls.astype(int), 3, 0, axis=1), recurrent)
    table = backcross_table(grid, recurrent)
    joint = master_equation.joint_posterior(weights, table)
    marginals = master_equation.marginals(joint)
    np.testing.assert_allclose(
        rx.loglik(cross, BC).iloc[:, 0], master_equation.logliks(weights, table), atol=1e-9
    )
    found = rx.genotype_probabilities(cross, BC, step=30)
    assert found.positions["cm"].tolist() == grid
    np.testing.assert_allclose(found.values, marginals, atol=1e-9)

    imputed = rx.impute(cross, BC, correct=True)
    np.testing.assert_allclose(imputed.probability, np.delete(marginals, 3, axis=1).max(axis=2), atol=1e-9)
    chosen = np.take_along_axis(np.delete(marginals, 3, axis=1), imputed.cross.calls[..., None] - 1, 2)
    np.testing.assert_allclose(chosen[..., 0], imputed.probability, atol=1e-9)
    assert (imputed.model, imputed.cross.design) == (BC, "bc")

    at_markers, best = joint.sum(axis=4), rx.impute(cross, BC, method="sequence", correct=True).cross.calls
    chances = [own[tuple(row - 1)] for own, row in zip(at_markers, best, strict=True)]
    np.testing.assert_allclose(chances, at_markers.reshape(60, -1).max(axis=1))
    drawn = rx.draw_genotypes(cross.subset(lines=["L2", "L3"]), BC, step=30, draws=3000, correct=True, seed=1)
    assert_frequencies(sequence_counts(drawn.values[0].T), joint[1])


@pytest.mark.parametrize("markov", [False, True])
@pytest.mark.parametrize("recurrent", "AB")
def test_a_backcross_that_names_alleles_keeps_its_codes(recurrent, markov):
    """At two markers the recurrent parent has the other allele, as in a VCF whose parents are not named."""
    cross, model, turned = backcross(recurrent), BC.replace(markov=markov), [1, 4]

    def recoded(calls):
        calls = calls.copy()
        calls[:, turned] = TO_PARENT_B[calls[:, turned]]
        return calls

    coded = cross.replace(calls=recoded(cross.calls), design=None)
    np.testing.assert_array_equal(rx.loglik(coded, model), rx.loglik(cross, model))
    np.testing.assert_array_equal(rx.error_lods(coded, model), rx.error_lods(cross, model))
    plain, own = (rx.impute(one, model, posterior=True) for one in (cross, coded))
    np.testing.assert_array_equal(own.cross.calls, recoded(plain.cross.calls))
    np.testing.assert_array_equal(own.observed.calls, coded.calls)
    np.testing.assert_array_equal(own.posterior.values[:, turned], plain.posterior.values[:, turned, ::-1])
    draws = [rx.draw_genotypes(one, model, seed=1).values for one in (cross, coded)]
    np.testing.assert_array_equal(draws[1], recoded(draws[0]))
    grids = [rx.genotype_probabilities(one, model, step=10) for one in (cross, coded)]
    between = grids[0].positions["pseudomarker"].to_numpy()
    np.testing.assert_array_equal(grids[1].values[:, between], grids[0].values[:, between])
    for result in (
        rx.estimate_map(coded, model),
        rx.order_markers(coded, model),
        rx.place_markers(coded, model, markers=["m2"]),
        rx.fit_model(coded, model, fixed=["m", "p"]),
    ):
        assert_frame_equal(result.cross.genotypes, coded.genotypes, check_like=True)
        assert np.ptp(result.cross.markers["cm"]) == pytest.approx(52, rel=0.3)
    export = rx.markov_hmm(coded, model)
    np.testing.assert_allclose(export.loglik(coded.calls), rx.loglik(coded, model.replace(m=0)).iloc[:, 0])
    np.testing.assert_allclose(
        export.probabilities(coded.calls),
        rx.genotype_probabilities(coded, model.replace(m=0)).values,
        atol=1e-9,
    )


def test_a_backcross_in_a_and_b_has_b_read_as_the_heterozygote(notes):
    cross = backcross("A")
    written = cross.replace(calls=np.array([0, 1, 3])[cross.calls])
    np.testing.assert_array_equal(rx.impute(written, BC).cross.calls, rx.impute(cross, BC).cross.calls)
    assert notes("B is read as AB")


@pytest.mark.parametrize("recurrent", "AB")
def test_thin_reads_give_a_backcross_only_its_own_genotypes(recurrent):
    truth = rx.simulate(BC, lines=100, markers=1000, seed=5).truth
    truth = truth if recurrent == "A" else truth.replace(calls=TO_PARENT_B[truth.calls])
    raw = sequenced_cross(truth, 0.1)
    for cross, model in ((raw, BC), (with_base_pairs(raw), Model(design="bc"))):
        imputed = rx.impute(cross, model).cross
        assert set(np.unique(imputed.calls)) == set(np.unique(truth.calls))
        assert (imputed.calls != truth.calls).mean() < 0.03
    mapped = rx.estimate_map(with_base_pairs(raw)).cross
    assert np.array_equal(mapped.reads, raw.reads) and np.array_equal(mapped.calls, raw.calls)


@pytest.mark.slow
@pytest.mark.parametrize("depth", [None, 6])
def test_a_backcross_of_unknown_phase_is_built_and_then_trusted(depth, tmp_path, notes):
    """A third of the markers show AB where their neighbours show AA, and others name alleles."""
    truth = rx.simulate(BC, lines=150, markers=40, seed=6).truth
    rng = np.random.default_rng(0)
    opposed, recoded = rng.random((2, 40)) < 0.3
    calls = np.where(opposed, 3 - truth.calls, truth.calls)
    cross = truth.replace(calls=np.where(recoded, TO_PARENT_B[calls], calls))
    built = rx.build_map(cross if depth is None else sequenced_cross(cross, depth))
    assert built.chromosomes["markers"].tolist() == [40]
    assert built.chromosomes["length_cm"].sum() == pytest.approx(100, rel=0.2)
    assert built.markers["swapped"][truth.markers.index].tolist() == (opposed | recoded).tolist()
    rx.write_cross(built.cross, tmp_path / "built.csv")
    imputed = rx.impute(rx.read_cross(tmp_path / "built.csv")).cross.subset(markers=truth.markers.index)
    assert (imputed.calls != truth.subset(lines=imputed.lines).calls).mean() < 0.01
    assert notes("As learned before") and not notes("dropped")


def test_the_tables_of_a_backcross_name_its_genotypes(tmp_path):
    cross = population(BC).cross
    assert set(rx.find_crossovers(cross, BC).breakpoints["after"]) == {"AA", "AB"}
    assert set(np.unique(rx.bin_map(cross, BC).cross.calls)) <= {0, 1, 2}
    shares = rx.segregation_distortion(cross, BC)
    assert (shares["BB"].max(), shares.attrs["model"]) == (0, BC)
    assert shares["AB"].mean() == pytest.approx((cross.calls == 2).sum() / (cross.calls > 0).sum(), abs=0.03)
    export = rx.markov_hmm(cross, BC.replace(markov=True))
    np.testing.assert_allclose(export.loglik(cross.calls), rx.loglik(cross, BC.replace(m=0)).iloc[:, 0])


@pytest.mark.slow
@pytest.mark.parametrize("model", [DH, BC], ids=["dh", "bc"])
@pytest.mark.long
def test_a_built_map_has_the_true_length_and_crossovers(model, tmp_path, notes):
    made = rx.simulate(model, lines=200, markers=30, chromosomes=2, missing=0.05, seed=2)
    shuffled = made.cross.subset(markers=np.random.default_rng(0).permutation(made.cross.markers.index))
    built = rx.build_map(shuffled.replace(markers=shuffled.markers.assign(chr="un", cm=np.nan)))
    assert built.chromosomes["markers"].tolist() == [30, 30]
    assert built.chromosomes["length_cm"].sum() == pytest.approx(200, rel=0.08)
    assert (len(notes("Design taken as")), built.model.design) == (1, model.design)
    assert rx.find_crossovers(built.cross, built.model).counts.sum(axis=1).mean() == pytest.approx(2, rel=0.1)
    rx.write_map_report(built, tmp_path / "report.html")
    assert {"dh": "doubled haploid", "bc": "backcross"}[model.design] in (
        tmp_path / "report.html"
    ).read_text()
    assert not notes("Warning")


@pytest.mark.slow
@pytest.mark.parametrize("model", [DH, BC], ids=["dh", "bc"])
def test_raw_reads_are_imputed(model):
    truth = rx.simulate(model, lines=100, markers=200, seed=3).truth
    result = rx.impute(with_base_pairs(sequenced_cross(truth, 1.5)))
    assert (result.cross.calls != truth.calls).mean() < 0.02
    assert result.cross.markers["cm"].max() == pytest.approx(100, rel=0.2)


@pytest.mark.slow
@pytest.mark.long
def test_interference_is_recovered_and_beats_the_markov_model():
    cross = rx.simulate(BC, lines=300, markers=16, chromosomes=2, length_cm=120, seed=4).cross
    comparison = rx.compare_models(cross)
    # An interval that spans the whole search would hold the truth too.
    assert (
        2 <= comparison.fit.parameters.loc["m", "low"] <= 4 <= comparison.fit.parameters.loc["m", "high"] < 10
    )
    assert comparison.fit.chromosomes["length_cm"].sum() == pytest.approx(240, rel=0.08)
    assert (
        (comparison.coincidence["observed"] - comparison.coincidence["exact"])
        .abs()
        .le(3 * comparison.coincidence["se"])
        .all()
    )
    assert len(comparison.coincidence) > 1
    # A masked call is wrong half the time that its flanks, 16 cM apart, differ.
    assert comparison.models.loc["exact", "masked_error"] == pytest.approx(0.08 + 0.01, abs=0.02)
    assert comparison.models.loc["exact", "heldout_gain"] > 10
    assert np.isnan(comparison.hmmlearn_difference) != has_hmmlearn()
    assert not comparison.hmmlearn_difference > 1e-8
    assert {model.design for model in comparison.fitted.values()} == {"bc"}


def test_the_model_overrides_the_cross(notes):
    cross, inbred = population(DH).cross, Model(np.inf, error_rate=0.01, markov=True)
    np.testing.assert_array_equal(rx.loglik(cross, Model(error_rate=0.01)), rx.loglik(cross, DH))
    np.testing.assert_array_equal(rx.loglik(cross, inbred), rx.loglik(cross.replace(design=None), inbred))
    as_backcross = cross.replace(calls=TO_BACKCROSS[cross.calls], design="bc")
    np.testing.assert_array_equal(rx.loglik(as_backcross, inbred), rx.loglik(cross, inbred))
    assert notes("H is read as BB")


@pytest.mark.parametrize(
    ("design", "words"), [("dh", "--design ril"), ("bc", "--design ril"), ("f2", "--generation")]
)
def test_heterozygosity_that_contradicts_the_design(notes, design, words):
    rx.loglik(population(Model(4), lines=100).cross, Model(design=design, markov=True, error_rate=0.05))
    assert words in notes("Warning")[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"design": "risib"}, "or ril, f2, dh or bc"),
        ({"design": "dh", "generation": 6}, "no generation 6"),
        ({"design": "bc", "sex_ratio": 2}, "for selfed lines"),
        ({"map_function": "kosambi"}, "set markov"),
    ],
)
def test_models_that_make_no_sense(options, message):
    with pytest.raises(InputError, match=message):
        Model(**options)


@pytest.mark.parametrize(
    ("name", "recombination"),
    [
        ("haldane", (1 - np.exp(-0.6)) / 2),
        ("kosambi", np.tanh(0.6) / 2),
        ("morgan", 0.3),
        ("c-f", brentq(lambda r: np.arctanh(2 * r) + np.arctan(2 * r) - 1.2, 0, 0.49)),
    ],
)
def test_map_functions(name, recombination):
    model = Model(design="dh", error_rate=0, markov=True, map_function=name)
    assert 2 * np.exp(rx.loglik(cross_of(["AB"], [0, 30]), model).iloc[0, 0]) == pytest.approx(
        recombination, abs=1e-6
    )


@pytest.mark.parametrize(
    ("model", "version"), [(Model(6), 1), (DH, 2), (Model(markov=True, map_function="c-f"), 2)]
)
def test_a_saved_model_has_the_lowest_version_that_holds_it(tmp_path, model, version):
    rx.write_model(model, path := tmp_path / "model.json")
    assert (json.loads(path.read_text())["version"], rx.read_model(path)) == (version, model)


@pytest.mark.parametrize("design", ["dh", "bc", "f2"])
def test_a_bundle_keeps_the_design(tmp_path, design):
    cross = population(Model(design=design)).cross
    rx.write_cross(cross, tmp_path / "cross.zip")
    back = rx.read_cross(tmp_path / "cross.zip")
    assert (back.design, back.calls.tolist()) == (design, cross.calls.tolist())


@pytest.mark.parametrize(
    ("text", "design"),
    [
        ("data type f2 backcross\n2 1 0\n*m1 AH\n", "bc"),
        ("name = x\npopt = DH1\nnloc = 1\nnind = 2\nm1 ab\n", "dh"),
        ("population_type DH\nlocus_name\tx\ty\nm1\tA\tB\n", "dh"),
        ("id,a,b,c\n,1,1,1\n" + "".join(f"x{i},A,A,H\ny{i},H,H,A\n" for i in range(3)), "bc"),
    ],
)
def test_files_declare_or_show_it(tmp_path, text, design):
    (tmp_path / "in.txt").write_text(text)
    assert rx.summarise(rx.read_cross(tmp_path / "in.txt"))["design"] == design


@pytest.mark.slow
@pytest.mark.parametrize("anchor", [False, True])
@pytest.mark.real
def test_real_doubled_haploids_build(shared, anchor):
    cross = rx.read_cross(shared / "data/wheat_dh/genoRxK.csv")
    built = rx.build_map(cross, Model(design="dh"), anchor=anchor)
    assert (built.markers.groupby("chr")["file_chr"].nunique() == 1).all()
    assert len(built.markers) > 0.97 * len(cross.markers)
    assert built.cross.chromosomes == cross.chromosomes or not anchor
