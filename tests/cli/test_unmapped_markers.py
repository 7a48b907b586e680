"""A marker that the map lacks does not stop the others."""

import numpy as np
import pytest
from exports import population

import ril_exact as rx
from ril_exact.cli import main

CROSS = population(6, lines=30, markers=6, missing=0.2)
LACKING = ["m3", "m24"]


def run(*words):
    with pytest.raises(SystemExit) as stop:
        main([str(word) for word in words])
    assert stop.value.code == 0


@pytest.mark.parametrize("flags", [["out.csv"], ["out.vcf"], ["out.vcf", "--keep-alleles"]])
def test_impute_carries_it_through(tmp_path, notes, flags, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rx.write_cross(CROSS, "own.vcf")
    rows = (tmp_path / "own.vcf").read_text().splitlines(keepends=True)
    (tmp_path / "in.vcf").write_text("".join(row for row in rows if not row.startswith("##ril-exact")))
    CROSS.markers.drop(index=LACKING, columns="bp").rename(columns={"cm": "posi"}).to_csv("map.csv")
    run(
        "impute",
        "in.vcf",
        "--map",
        "map.csv",
        "--columns",
        "cm=posi",
        "--markov",
        "--html",
        "r.html",
        "-o",
        *flags,
    )
    assert "m3, m24" in notes("passes over")[0]
    imputed = rx.read_cross(flags[0])
    assert imputed.subset(markers=CROSS.markers.index.drop(LACKING)).calls.all()
    if "--keep-alleles" in flags:
        written = (tmp_path / "out.vcf").read_text().splitlines(keepends=True)
        samples = [[row.split("\t")[8:] for row in own if "\tm3\t" in row] for own in (rows, written)]
        assert samples[0] == samples[1] != []
    else:
        np.testing.assert_array_equal(
            imputed.subset(markers=LACKING).calls, CROSS.subset(markers=LACKING).calls
        )


def test_the_other_markers_get_what_they_would_without_it():
    model = rx.Model(6, error_rate=0.01, markov=True)
    holed = CROSS.replace(markers=CROSS.markers.assign(cm=CROSS.markers["cm"].drop(LACKING)))
    rest = CROSS.subset(markers=CROSS.markers.index.drop(LACKING))
    result = rx.impute(holed, model)
    np.testing.assert_array_equal(
        result.cross.subset(markers=rest.markers.index).calls, rx.impute(rest, model).cross.calls
    )
    assert result.probability[LACKING].isna().all(axis=None)
    np.testing.assert_array_equal(rx.loglik(holed, model), rx.loglik(rest, model))


def test_markers_without_any_place_are_sent_to_build():
    unplaced = CROSS.replace(markers=CROSS.markers.assign(chr="un", cm=np.nan))
    with pytest.raises(rx.InputError, match="ril-exact build"):
        rx.impute(unplaced)


def test_error_lods_name_the_right_marker_beside_unmapped_ones(command):
    cross = rx.simulate(rx.Model(6), lines=30, markers=12, length_cm=10, seed=1).cross
    cross.calls[0] = [1] * 8 + [3] + [1] * 3
    unmapped = cross.replace(markers=cross.markers.assign(cm=cross.markers["cm"].drop("m2")))
    rx.write_cross(unmapped, "calls.csv")
    assert command("error-lods calls.csv --cutoff 2").table["marker"].tolist() == ["m9"]
