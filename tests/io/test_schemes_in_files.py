"""Schemes that files declare, and files of backcross-derived lines."""

import json
import zipfile

import numpy as np
import pytest
from exports import in_bases, marker_rows, save

import ril_exact as rx

MARKOV = rx.Model(markov=True)


def bred(design, **options):
    model = rx.Model(design=design, **options)
    return rx.simulate(model, lines=100, markers=25, chromosomes=4, missing=0.05, seed=1).cross


def joinmap(cross, kind):
    rows = [f"{name} {''.join(calls).lower()}" for name, calls in cross.genotypes.items()]
    return "\n".join([f"name = x\npopt = {kind}\nnloc = 100\nnind = 100", *rows])


def mstmap(cross, kind):
    calls = cross.genotypes.replace({"H": "X", "-": "U"}).T.rename_axis("locus_name")
    return f"population_type {kind}\n" + calls.to_csv(sep="\t")


@pytest.mark.parametrize(
    ("write", "kind", "design"),
    [
        (joinmap, "BCa2F3", "BC2F4"),
        (joinmap, "BCb1F0", "bc"),
        (joinmap, "IM6F6", "IM4F8"),
        (joinmap, "IM2F0", "f2"),
        (joinmap, "RI4", "F4"),
        (mstmap, "RIL4", "F4"),
        (mstmap, "BCa1F4", "BC1F5"),
    ],
)
def test_a_declared_scheme_is_used_and_survives_conversion(tmp_path, write, kind, design):
    cross = bred(design)
    if design == "F4":  # with the heterozygotes scored as missing, only the file can tell
        cross = cross.replace(calls=cross.calls * (cross.calls != 2))
    (tmp_path / "in.txt").write_text(write(cross, kind))
    read = rx.read_cross(tmp_path / "in.txt").replace(markers=cross.markers)
    expected = rx.loglik(cross, MARKOV.replace(design=design)).to_numpy()
    assert np.array_equal(rx.loglik(read, MARKOV).to_numpy(), expected)
    for name in ("out.csv", "out.vcf", "out.zip"):
        rx.write_cross(read, tmp_path / name)
        assert np.allclose(rx.loglik(rx.read_cross(tmp_path / name), MARKOV).to_numpy(), expected)


def test_a_declaration_comes_before_the_calls_but_not_against_them(tmp_path, notes):
    (path := tmp_path / "in.loc").write_text(joinmap(bred("BC1F5"), "RI5"))
    assert rx.summarise(rx.read_cross(path))["design"] == "ril" and notes("--design BC1F5")
    path.write_text(joinmap(bred("F3"), "RI8"))
    assert rx.summarise(rx.read_cross(path))["generation"] == 3 and notes("declares an F8, but")
    path.write_text(joinmap(bred("F3"), "BCa20F2"))
    with pytest.raises(rx.InputError, match=r"in\.loc declares .* too long"):
        rx.read_cross(path)


@pytest.mark.parametrize(
    ("design", "recurrent", "kind"),
    [("BC1F5", "A", "f2"), ("BC2DH", "B", "dh"), ("BC2F1", "B", "bc"), ("bc", "B", "bc")],
)
def test_a_bundle_gives_rqtl2_a_code_for_every_call(tmp_path, design, recurrent, kind):
    cross = bred(design, recurrent=recurrent, error_rate=0)
    rx.write_cross(cross, path := tmp_path / "out.zip")
    with zipfile.ZipFile(path) as bundle:
        control = json.loads(bundle.read("cross.json"))
    assert control["crosstype"] == kind
    assert set(control["genotypes"]) >= set(cross.genotypes.to_numpy().ravel()) - {"-"}
    back = rx.read_cross(path)
    assert np.array_equal(back.calls, cross.calls)
    assert back.design == design and np.allclose(rx.loglik(back, MARKOV), rx.loglik(cross, MARKOV))


@pytest.mark.parametrize("design", ["BC1F2", "BC1F5", "BC2F2", "BC2S3", "BC4F4"])
@pytest.mark.parametrize("codes", ["NA 0 1 2", "NA 2 1 0", "-9 -1 0 1", "- AA AB BB"])
def test_codes_of_uneven_genotypes(tmp_path, notes, design, codes):
    cross = bred(design)
    read = rx.read_cross(save(tmp_path / "in.csv", marker_rows(cross, codes)))
    expected = np.where(cross.calls > 0, 4 - cross.calls, 0) if codes == "NA 2 1 0" else cross.calls
    assert np.array_equal(read.calls, expected) and not notes("Warning")


def test_bases_by_the_recurrent_parent_alone(tmp_path):
    cross = bred("BC2S3")
    cross.calls[0] = 1
    rows = [
        ["marker", *cross.lines],
        *([name, *row] for name, row in zip(cross.markers.index, in_bases(cross), strict=True)),
    ]
    read = rx.read_cross(save(tmp_path / "in.csv", rows), parents="L1")
    assert np.array_equal(read.calls, cross.calls[1:])
    with pytest.raises(rx.InputError, match="no sample P1"):
        rx.read_cross(tmp_path / "in.csv", parents="P1")


@pytest.mark.parametrize("turn", [np.asarray, np.transpose])
def test_a_matrix_without_names_is_read_the_way_that_its_runs_lie(tmp_path, turn):
    cross = bred("BC1F5")
    path = save(tmp_path / "in.txt", turn(np.array([-9, -1, 0, 1])[cross.calls]).tolist(), "\t")
    assert np.array_equal(rx.read_cross(path).calls, cross.calls)


def test_a_map_of_two_rows(tmp_path):
    cross = bred("BC1F5")
    path = save(tmp_path / "in.txt", np.array([-9, -1, 0, 1])[cross.calls].tolist(), "\t")
    places = save(tmp_path / "map.txt", cross.markers.to_numpy().T.tolist(), "\t")
    assert rx.read_cross(path, map=places).markers.to_dict() == cross.markers.to_dict()
