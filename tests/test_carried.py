"""What an analysis learns stays with the cross, for as long as it holds."""

import hashlib
import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest
from raw_calls import raw_calls, write_vcf
from support import F6_MARKOV, with_base_pairs

import ril_exact as rx

pytestmark = pytest.mark.slow

MARKOV = rx.Model(markov=True)
FORMATS = ["csv", "csv.gz", "vcf", "vcf.gz", "zip"]


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    path = tmp_path_factory.mktemp("raw") / "raw.vcf"
    write_vcf(path, made := raw_calls(lines=50, sites=200, depth=5, seed=3))
    return path, made


@pytest.fixture(scope="module")
def mapped(source):
    """With a mixed line, and faulty sites that are still in it."""
    result = rx.estimate_map(rx.read_cross(source[0], parents=["P1", "P2"]), MARKOV)
    assert result.learned.lines["reason"]["L1"] == "mixed" and (~result.learned.sites["trusted"]).sum() > 10
    return result.cross


@pytest.fixture(scope="module")
def chances(mapped):
    return rx.genotype_probabilities(mapped, MARKOV)


@pytest.fixture
def no_learning(monkeypatch):
    monkeypatch.setattr("ril_exact._inference.prepare.learn", lambda *_: pytest.fail("It learned again."))


def finding(result, code):
    findings = result.attrs["findings"] if hasattr(result, "attrs") else result.findings
    return next((one for one in findings if one.code == code), None)


def length(cross):
    return cross.markers.groupby("chr")["cm"].agg(np.ptp).sum()


def test_a_subset_goes_by_what_the_whole_taught(mapped, chances, no_learning):
    lines = ["L7", "L1", "L3"]
    part = pickle.loads(pickle.dumps(mapped.subset(lines=lines, chr=2)))
    result = rx.genotype_probabilities(part, MARKOV)
    expected = chances.values[mapped.lines.get_indexer(lines)][:, (mapped.markers["chr"] == "2").to_numpy()]
    np.testing.assert_allclose(result.values, expected, atol=1e-9)
    assert part.learned.lines["reason"].tolist() == ["", "mixed", ""]
    assert finding(result, "doubtful-lines").lines == ("L1",)


@pytest.mark.parametrize(
    "model", [MARKOV, MARKOV.replace(error_rate=0.003)], ids=["its own rate", "a given rate"]
)
def test_every_analysis_passes_over_the_faults(mapped, source, model, no_learning):
    true_length, part = length(source[1].truth), mapped.subset(chr=1)
    assert length(rx.estimate_map(mapped, model).cross) == pytest.approx(true_length, rel=0.15)
    assert length(rx.fit_model(mapped, model).cross) == pytest.approx(true_length, rel=0.25)
    assert rx.compare_orders(part, [], model)["length_cm"][0] == pytest.approx(true_length / 2, rel=0.25)
    assert rx.find_crossovers(mapped, model).counts.sum(axis=1)["L1"] < 12
    stretched = mapped.replace(markers=mapped.markers.assign(cm=2 * mapped.markers["cm"]))
    own, longer, believed, believed_longer = (
        rx.loglik(cross, model).to_numpy().sum()
        for cross in (mapped, stretched, mapped.forget(), stretched.forget())
    )
    assert own > longer and believed < believed_longer


def test_a_misplaced_marker_is_heard_when_an_order_moves_it(mapped):
    sites = mapped.learned.sites
    home = sites["chr"].reindex(sites["links_to"]).to_numpy()
    name = sites.index[(sites["chr"] == home) & (sites["reason"] == "misplaced")][0]
    part = mapped.subset(chr=sites["chr"][name])
    order = part.markers.index.drop(name).tolist()
    order.insert(order.index(sites["links_to"][name]), name)
    assert rx.compare_orders(part, [order], MARKOV)["lod"][1] > 5
    best = rx.try_positions(part, name, MARKOV).nlargest(1, "lod").iloc[0]
    assert best["lod"] > 5 and sites["cm"][best["left"]] == pytest.approx(
        sites["cm"][sites["links_to"][name]], abs=5
    )


def test_imputed_calls_do_not_shorten_the_map(mapped, tmp_path):
    rx.write_cross(rx.impute(mapped, MARKOV).cross, tmp_path / "x.csv")
    again = rx.estimate_map(turned_round(rx.read_cross(tmp_path / "x.csv")), MARKOV)
    assert length(again.cross) == pytest.approx(length(mapped)) and finding(again, "map-kept")
    stretched = mapped.forget().replace(markers=mapped.markers.assign(cm=3 * mapped.markers["cm"]))
    again = rx.estimate_map(rx.impute(stretched, MARKOV).cross, MARKOV)
    assert length(again.cross) == pytest.approx(length(mapped), rel=0.15) and finding(again, "map-of-imputed")


def test_it_can_be_told_not_to(mapped, source):
    plain = rx.estimate_map(mapped.subset(chr=1), MARKOV, regularise=False)
    assert length(plain.cross) > length(source[1].truth) and finding(plain, "trust-not-used")
    assert plain.learned is plain.cross.trust is None
    assert rx.impute(mapped.forget(), F6_MARKOV).learned is None


def test_the_model_fills_what_is_left_open():
    cross = rx.simulate(F6_MARKOV, lines=30, markers=5, seed=1).cross
    model = rx.Model(4, m=0, p=0, error_rate=0.02)
    fitted = rx.estimate_map(cross, model).cross
    assert rx.loglik(fitted).equals(rx.loglik(fitted.forget(), model))
    assert rx.loglik(fitted, MARKOV).attrs["model"] == MARKOV.replace(generation=4, error_rate=0.02)
    assert rx.loglik(fitted, rx.Model(2, markov=True)).attrs["model"].generation == 2
    assert rx.estimate_map(cross, MARKOV).cross.model.generation is None  # it was a mere guess


def turned_round(cross):
    markers = cross.markers.assign(cm=500 - 2 * cross.markers["cm"], chr="LG" + cross.markers["chr"])
    return cross.replace(markers=markers).subset(markers=cross.markers.index[::-1])


def test_new_names_and_distances_are_no_edit(mapped, no_learning):
    again = rx.estimate_map(turned_round(mapped), MARKOV)
    assert length(again.cross) == pytest.approx(length(mapped), rel=0.05) and not finding(
        again, "trust-dropped"
    )


@pytest.mark.parametrize("edit", ["marker", "line", "place"])
def test_an_edit_drops_what_no_longer_holds(mapped, edit):
    hard = rx.impute(mapped, MARKOV).cross.subset(chr=1)
    name, rng = hard.markers.index[hard.learned.sites["trusted"]][20], np.random.default_rng(1)
    column = hard.markers.index.get_loc(name)
    if edit == "marker":
        hard.calls[:, column] = rng.permutation(hard.calls[:, column])
    elif edit == "line":
        hard.calls[9] = rng.permutation(hard.calls[9])
    else:
        markers = hard.markers.assign(cm=hard.markers["cm"].mask(hard.markers.index == name, 90))
        hard = hard.replace(markers=markers).subset(markers=markers.sort_values("cm", kind="stable").index)
    result = rx.genotype_probabilities(hard, MARKOV)
    dropped, lines, markers = finding(result, "trust-dropped"), hard.learned.lines, hard.learned.sites
    assert (dropped.lines, dropped.markers) == ((("L10",), ()) if edit == "line" else ((), (name,)))
    assert len(lines) + len(markers) == sum(hard.calls.shape) - 1
    verdicts = result.learned.lines if edit == "line" else result.learned.sites
    assert not verdicts["trusted"]["L10" if edit == "line" else name]


def test_another_design_drops_it(mapped):
    result = rx.genotype_probabilities(mapped.subset(chr=1), rx.Model(design="dh"))
    assert finding(result, "trust-dropped") and not result.values[..., 1].any()


def test_a_marker_is_placed_and_an_order_is_found_among_the_faults(mapped):
    part = mapped.subset(markers=mapped.markers.index[:200:4])
    name = part.markers.index[part.learned.sites["trusted"]][20]
    placed = rx.place_markers(part, MARKOV, markers=[name]).cross
    assert placed.markers["cm"][name] == pytest.approx(part.markers["cm"][name], abs=4)
    assert name not in placed.learned.sites.index and len(placed.lines) == 50
    ordered = rx.order_markers(part, MARKOV).cross
    assert length(ordered) < 1.2 * length(part) and ordered.learned.lines["reason"]["L1"] == "mixed"
    assert length(rx.order_markers(part.forget(), F6_MARKOV).cross) > 2 * length(part)


@pytest.mark.parametrize("ending", FORMATS)
def test_a_file_brings_it_all_back(mapped, chances, source, ending, tmp_path, no_learning):
    rx.write_cross(mapped, path := tmp_path / f"x.{ending}")
    back = rx.read_cross(path)
    assert back.model == mapped.model and back.markers.astype({"bp": int}).equals(mapped.markers)
    assert back.learned.sites.equals(mapped.learned.sites) and back.learned.lines.equals(mapped.learned.lines)
    np.testing.assert_allclose(rx.genotype_probabilities(back, MARKOV).values, chances.values, atol=1e-9)
    first, fit, last = back.provenance
    assert first.inputs == {"raw.vcf": hashlib.sha256(source[0].read_bytes()).hexdigest()}
    assert (first.options, first.version) == ({"parents": ["P1", "P2"]}, rx.__version__)
    assert (fit.call, fit.options["model"]["markov"], list(last.inputs)) == (
        "estimate_map",
        True,
        [path.name],
    )


def test_kept_alleles_bring_it_back_too(mapped, chances, tmp_path, no_learning):
    rx.write_cross(mapped, tmp_path / "x.vcf", keep_alleles=True)
    result = rx.genotype_probabilities(rx.read_cross(tmp_path / "x.vcf"), MARKOV)
    np.testing.assert_allclose(result.values, chances.values, atol=1e-6)


def test_the_seed_that_was_drawn_repeats_the_result():
    cross = rx.simulate(F6_MARKOV, lines=30, markers=8, missing=0.5, seed=1).cross
    drawn = rx.impute(cross, F6_MARKOV, method="draw").cross
    again = rx.impute(cross, F6_MARKOV, method="draw", seed=drawn.provenance[-1].seed).cross
    assert np.array_equal(drawn.calls, again.calls)


def test_a_call_edited_in_the_file_overrules_its_reads(mapped, tmp_path):
    rx.write_cross(mapped, path := tmp_path / "x.csv")
    rows = [row.split(",") for row in path.read_text().splitlines()]
    for row in rows[3:]:
        row[5] = "H"
    path.write_text("".join(",".join(row) + "\n" for row in rows))
    back = rx.read_cross(path)
    is_edited = mapped.calls[:, 4] != 2
    assert (back.likelihoods[is_edited, 4] == [0, 1, 0]).all()
    assert np.array_equal(back.likelihoods[:, 5:], mapped.subset().likelihoods[:, 5:])
    assert mapped.markers.index.difference(back.learned.sites.index).tolist() == [rows[0][5]]
    hard = rx.read_cross(path, hard_calls=True)
    assert hard.likelihoods is None and not finding(hard, "option-unused")


def test_a_record_never_outlives_its_calls(mapped, tmp_path):
    rx.write_cross(mapped, path := tmp_path / "x.vcf")
    saved = (record := tmp_path / "x.vcf.ril-exact").read_bytes()
    record.unlink()
    assert finding(rx.read_cross(path), "record-missing")
    record.write_bytes(saved)
    rx.write_cross(mapped.forget().replace(calls=mapped.calls[::-1]), path)
    assert not record.exists()
    record.write_bytes(saved)
    assert (back := rx.read_cross(path)).trust is None and finding(back, "record-stale")


@pytest.mark.parametrize("fault", ["cut", "newer", "other shape"])
def test_a_record_that_cannot_be_read_is_refused(mapped, tmp_path, fault):
    rx.write_cross(mapped, path := tmp_path / "x.csv")
    record = Path(f"{path}.ril-exact")
    with zipfile.ZipFile(record) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    if fault == "cut":
        record.write_bytes(record.read_bytes()[:5000])
    else:
        document = json.loads(files["record.json"])
        document |= {"version": 3} if fault == "newer" else {"lines": document["lines"][1:]}
        with zipfile.ZipFile(record, "w") as archive:
            for name, data in (files | {"record.json": json.dumps(document)}).items():
                archive.writestr(name, data)
    with pytest.raises(
        rx.InputError, match=r"x\.csv\.ril-exact .*" + ("Upgrade" if fault == "newer" else "remove it")
    ):
        rx.read_cross(path)


@pytest.mark.parametrize("design", ["dh", "bc"])
@pytest.mark.parametrize("ending", ["csv", "vcf", "zip"])
def test_the_design_is_kept(design, ending, tmp_path, request):
    model = rx.Model(design=design, error_rate=0.01)
    result = rx.impute(
        rx.simulate(model, lines=40, markers=20, seed=1).cross.replace(design=None), rx.Model(design=design)
    )
    rx.write_cross(result.observed, tmp_path / f"x.{ending}")
    request.getfixturevalue("no_learning")
    back = rx.impute(rx.read_cross(tmp_path / f"x.{ending}"))
    assert back.model == result.model and back.probability.equals(result.probability)


def test_lines_found_to_be_an_f2_are_bundled_as_one(tmp_path):
    cross = rx.simulate(rx.Model(2, markov=True), lines=40, markers=10, seed=1).cross.replace(design=None)
    rx.write_cross(rx.impute(cross, MARKOV).cross, tmp_path / "x.zip")
    assert json.loads(zipfile.Path(tmp_path / "x.zip", "cross.json").read_text())["crosstype"] == "f2"


@pytest.mark.parametrize("ending", ["csv", "vcf", "zip"])
def test_base_pairs_keep_their_own_chromosome(ending, tmp_path):
    cross = with_base_pairs(rx.simulate(F6_MARKOV, lines=100, markers=30, chromosomes=2, seed=1).cross)
    cross.calls[:, 3] = cross.calls[:, 55]
    built = rx.build_map(cross, F6_MARKOV, anchor=True).cross
    assert built.markers.loc["m4", ["chr", "bp_chr", "bp"]].tolist() == ["2", "1", cross.markers["bp"]["m4"]]
    rx.write_cross(built, path := tmp_path / f"x.{ending}")
    back = rx.read_cross(path)
    columns = ["chr", "cm", "bp", "bp_chr"]
    assert back.markers[columns].to_dict() == built.markers[columns].to_dict()
    assert rx.bin_map(back, F6_MARKOV).bins.groupby("chr")["start_bp"].is_monotonic_increasing.all()
    if ending == "zip":
        written = dict(
            row.split(",2,") for row in zipfile.Path(path, "pmap.csv").read_text().split() if ",2," in row
        )
        assert float(written["m54"]) <= float(written["m4"]) <= float(written["m58"])
