"""The scheme from the calls alone, and the screens under it."""

import numpy as np
import pandas as pd
import pytest
from exports import marker_rows, save
from support import sequenced_cross, with_base_pairs

import ril_exact as rx
from ril_exact.calls import SWAPPED

MARKOV = rx.Model(markov=True)


def bred(design, *, recurrent=None, error_rate=0.003, seed=1, **size):
    """With no word of its design."""
    model = rx.Model(design=design, recurrent=recurrent, error_rate=error_rate)
    made = rx.simulate(model, seed=seed, **{"lines": 120, "markers": 30, "chromosomes": 6} | size)
    return made.cross.replace(design=None), made.truth.replace(design=None)


def by_allele(cross, seed=0):
    turned = np.random.default_rng(seed).random(len(cross.markers)) < 0.5
    return cross.replace(calls=np.where(turned, SWAPPED[cross.calls], cross.calls))


def codes(result):
    return [finding.code for finding in result.findings]


def length(result):
    return result.cross.markers.groupby("chr")["cm"].max().sum()


@pytest.mark.parametrize(
    ("design", "expected"),
    [("BC1F5",) * 2, ("BC2S3", "BC2F4"), ("BC1F2",) * 2, ("BC2F1",) * 2, ("BC3F2",) * 2, ("IM4F5", "ril")],
)
def test_inferred_whatever_the_phase_and_the_order(design, expected):
    cross = bred(design, error_rate=0.001)[0]
    shuffled = by_allele(cross).subset(markers=np.random.default_rng(0).permutation(cross.markers.index))
    assert [rx.summarise(own)["design"] for own in (cross, shuffled)] == [expected] * 2


def test_it_is_named_with_its_evidence_and_can_be_overruled(notes):
    cross = bred("BC1F5", recurrent="B")[0]
    model = MARKOV.replace(error_rate=0.003)
    result = rx.estimate_map(cross, model)
    assert (result.model.design, result.model.recurrent) == ("BC1F5", "B")
    assert notes("backcrossed once to parent B") and notes("one parent gives 7") and notes("as BC1F5")
    assert length(result) == pytest.approx(600, rel=0.15)
    overruled = rx.estimate_map(cross, model.replace(design="F5"))
    assert "--design BC1F5" in overruled.findings[0].text and length(overruled) < 0.8 * length(result)
    assert "design-doubted" in codes(rx.estimate_map(cross, model.replace(design="BC3F5")))
    assert "recurrent-doubted" in codes(rx.estimate_map(cross, model.replace(recurrent="A")))


def test_a_backcross_that_selfed_lines_were_said_to_have_is_doubted(notes):
    rx.loglik(bred("F5")[0], MARKOV.replace(design="BC1F5"))
    assert notes("That suggests no backcross")


def distorted(loci):
    """F6 lines, of which only one in seven with BB at each of these markers survives."""
    cross = bred("F6", lines=1500, markers=12, length_cm=35)[0]
    survival = np.where(cross.calls[:, loci] == 3, 1 / 7, 1).prod(axis=1)
    return cross.subset(lines=cross.lines[np.random.default_rng(0).random(1500) < survival])


def test_distorted_lines_stay_selfed_also_on_the_distorted_chromosome_alone(tmp_path):
    cross = rx.read_cross(save(tmp_path / "in.csv", marker_rows(distorted([6, 18, 30]))))
    alone = cross.subset(chr=1)
    assert rx.summarise(rx.Cross(calls=alone.calls, markers=alone.markers))["design"].startswith("BC1")
    for part in (cross, alone):
        assert rx.loglik(part, MARKOV).attrs["model"].design is None


@pytest.mark.parametrize("strangers", [0, 4])
def test_markers_that_do_not_segregate_are_no_backcross(strangers):
    cross, rng = bred("F6", markers=60)[0], np.random.default_rng(0)
    fixed = np.where(rng.random((120, 3000)) < 0.01, 3, 1)
    fixed[:strangers] = rng.choice([1, 3], (strangers, 3000))
    calls = np.hstack([cross.calls, fixed])[:, rng.permutation(3360)]
    assert (
        rx.summarise(rx.Cross(calls=calls, markers=pd.DataFrame({"chr": ["un"] * 3360})))["design"] == "ril"
    )


def test_few_selfed_lines_are_not_taken_for_a_backcross():
    crosses = (bred("F6", lines=12, markers=20, chromosomes=1, length_cm=30, seed=i)[0] for i in range(40))
    assert {rx.summarise(cross)["design"] for cross in crosses} <= {"ril", "f2"}


def test_alleles_give_the_same_as_parents():
    cross = bred("BC2S3", missing=0.1)[0]
    coded, model = by_allele(cross), MARKOV.replace(design="BC2S3", recurrent="A", error_rate=0.003)
    pd.testing.assert_frame_equal(rx.loglik(coded, model), rx.loglik(cross, model))
    assert np.array_equal(rx.impute(coded, model).cross.calls, by_allele(rx.impute(cross, model).cross).calls)


def test_a_stretch_where_the_donor_is_the_commoner_is_not_turned():
    cross = bred("BC1F5", lines=900, chromosomes=3, error_rate=0)[0]
    cross = cross.subset(lines=cross.lines[(cross.calls[:, 15] == 3) | (np.arange(900) < 80)])
    assert (cross.calls[:, 15] == 3).mean() > 0.7
    assert not rx.impute(cross, MARKOV.replace(design="BC1F5")).learned.sites["swapped"].any()


def test_the_recurrent_parent_by_name():
    cross = bred("BC2S3", recurrent="B")[0]
    cross.calls[0] = 3
    assert rx.loglik(cross, MARKOV.replace(recurrent="L1")).attrs["model"].recurrent == "B"
    with pytest.raises(rx.InputError, match="neither a parent nor a sample"):
        rx.loglik(cross, MARKOV.replace(recurrent="Paragon"))


@pytest.mark.parametrize("design", ["BC1F5", "BC2S3", "BC2F1", "BC4F3"])
@pytest.mark.parametrize("chromosomes", [1, 3, 10])
def test_ordinary_lines_pass_the_screens(design, chromosomes):
    cross, truth = bred(design, lines=200, markers=60, chromosomes=chromosomes)
    summary = rx.summarise(cross)
    # A whole chromosome of the donor is ordinary after two backcrosses, and 1 in 100,000 after four.
    unusual = truth.lines[(truth.genotypes == "B").all(axis=1) & (design == "BC4F3")]
    assert list(summary["suspicious_lines"]) == list(unusual) and not summary["suspicious_markers"]


def test_duplicates_and_the_donor_are_found_among_bc2_lines():
    cross, truth = bred("BC2S3", markers=60, chromosomes=10, missing=0.05)
    cross.calls[1], cross.calls[2] = truth.calls[0], 3
    found = rx.summarise(cross)["suspicious_lines"]
    assert found.keys() == {"L1", "L3"} and "duplicate of L2" in found["L1"] and "parent B" in found["L3"]


@pytest.mark.long
def test_distortion_is_judged_against_the_scheme():
    model = MARKOV.replace(design="BC3S2", error_rate=0.003)
    crosses = [bred("BC3S2", lines=100, markers=10, chromosomes=3, seed=seed)[0] for seed in range(30)]
    assert sum(rx.segregation_distortion(own, model)["distorted"].any() for own in crosses) <= 4
    cross = bred("BC3S2", lines=600, markers=10, chromosomes=3)[0]
    cross = cross.subset(lines=cross.lines[(cross.calls[:, 5] > 1) | (np.arange(600) < 100)])
    assert rx.segregation_distortion(cross, model)["lod"].idxmax() == "m6"


@pytest.mark.parametrize("design", ["BC1F5", "BC2S3"])
@pytest.mark.long
def test_thin_reads_with_a_stretch_where_the_parents_are_alike(design):
    truth = bred(design, lines=200, markers=700, chromosomes=2)[1]
    is_alike = (np.arange(1400) < 150) | (np.random.default_rng(0).random(1400) < 0.4)
    reads = sequenced_cross(truth.replace(calls=np.where(is_alike, 1, truth.calls)), 0.4)
    result = rx.impute(with_base_pairs(reads))
    assert result.model.design.startswith(design[:3])
    assert length(result) == pytest.approx(200 - 21.5, rel=0.15)
    told = sequenced_cross(truth, 0.4).subset(markers=truth.markers.index[~is_alike])
    best = rx.impute(told, rx.Model(design=design, error_rate=1e-4)).cross.calls
    wrong = [
        (calls != truth.calls[:, ~is_alike]).mean() for calls in (result.cross.calls[:, ~is_alike], best)
    ]
    assert wrong[0] < 1.15 * wrong[1]


@pytest.mark.parametrize("design", ["BC1F5", pytest.param("BC2F2", marks=pytest.mark.long)])
def test_a_map_is_built_from_shuffled_alleles(design):
    cross = bred(design, lines=160, markers=25, chromosomes=4, length_cm=80)[0]
    raw = by_allele(cross).subset(markers=np.random.default_rng(0).permutation(cross.markers.index))
    built = rx.build_map(raw.replace(markers=raw.markers.assign(chr="un", cm=np.nan)))
    markers = built.markers.join(cross.markers.add_suffix("_true"))
    assert len(markers) == 100 and built.model.design == design and len(built.cross.lines) == 160
    assert markers.groupby("chr")["chr_true"].nunique().tolist() == [1] * 4
    assert all(abs(own["cm"].corr(own["cm_true"])) > 0.99 for _, own in markers.groupby("chr"))
    assert length(built) == pytest.approx(320, rel=0.15)


@pytest.mark.parametrize(
    ("name", "options", "chromosomes"),
    [
        ("maize_b73_pt/B73xPT_genotype.csv", {}, 10),
        ("rice_kk_bil/KKBIL_geno.txt", {"map": "rice_kk_bil/KKBIL_geno_map.txt"}, 12),
    ],
)
@pytest.mark.real
def test_real_backcross_inbred_lines(shared, name, options, chromosomes):
    cross = rx.read_cross(
        shared / "data" / name, **{key: shared / "data" / own for key, own in options.items()}
    )
    built = rx.build_map(cross)
    assert built.model.design.startswith("BC1") and built.markers["file_chr"].nunique() == chromosomes
    assert (built.markers.groupby("chr")["file_chr"].nunique() == 1).all()


@pytest.mark.real
def test_real_selfed_lines_stay_selfed(shared):
    names = ["setaria_a10_b100/2013setariamapJGI.csv", "soy_raleigh_soja/fullgenodata.csv"]
    paths = [*(shared / "data/clean").glob("*.csv"), *(shared / "data" / name for name in names)]
    assert {rx.summarise(rx.read_cross(path))["design"] for path in paths} == {"ril"}
