import numpy as np
import pytest

from ril_exact import InputError, read_cross

pytestmark = pytest.mark.slow

BARLEY = "barley_ceibo_carumbe/"


@pytest.mark.parametrize(
    "name",
    [
        "arab_italy_sweden/RIL genotypes.csv",
        "arab_bay_sha/BayXSha.geno",
        "brachy_bd3_bd21/Cui2012_qtl2cross.zip",
        "sorghum_btx623_is3620c/FIleS2_genotype.csv",
        "setaria_a10_b100/GBS_map_A10xB100_v0.96.csv",
        "soy_raleigh_soja/LinkageMap_2022_04.csv",
        BARLEY + "Ill50K_Mapeo.qtl.h_gen.csv",
    ],
)
def test_originals_equal_their_clean_copies(shared, name):
    cross = read_cross(shared / "data" / name)
    clean = read_cross(shared / "data" / "clean" / f"{name.split('/')[0]}.csv")
    assert cross.calls.shape == clean.calls.shape
    cross = cross.subset(lines=clean.lines, markers=clean.markers.index)
    np.testing.assert_array_equal(cross.calls, clean.calls)
    assert cross.markers["chr"].tolist() == clean.markers["chr"].tolist()
    np.testing.assert_allclose(cross.markers["cm"], clean.markers["cm"], atol=1e-6)


@pytest.mark.parametrize(
    ("name", "shape", "percentages"),
    [
        ("setaria_a10_b100/2013setariamapJGI.csv", (182, 684), None),
        ("soy_raleigh_soja/fullgenodata.csv", (151, 5403), None),
        (BARLEY + "Ceibo.Carumbe.G3a.txt", (76, 1658), None),
        (BARLEY + "Ceibo.Carumbe.G4.txt", (76, 1646), None),
        (BARLEY + "pre.one.pia2.raw", (87, 142), None),
        (BARLEY + "CeiboCarumbe_1.csv", (87, 1684), None),
        (BARLEY + "Ill50K.txt", (87, 1684), None),
        ("rice_bins/eQTL_genotype.vcf.gz", (210, 1619), (0, 0)),
        ("maize_nam_z015/population_Z015.csv", (185, 1106), (1.49, 6.61)),
        ("cowpea_sanzi_vita7/SNPs_QC_SanzixVita7.txt", (121, 15822), (0.03, 0.27)),
    ],
)
def test_counts(shared, name, shape, percentages):
    calls = read_cross(shared / "data" / name).calls
    assert calls.shape == shape
    if percentages:
        assert [100 * np.mean(calls == call) for call in (0, 2)] == pytest.approx(percentages, abs=0.01)


def test_rotated_phenotypes(shared):
    folder = shared / "data" / "soy_raleigh_soja"
    cross = read_cross(folder / "fullgenodata.csv", phenotypes=folder / "rqtl_phenotypes.csv")
    assert cross.phenotypes.notna().any(axis=1).sum() > 140


def test_workbook_with_several_sheets_of_calls(shared):
    path = shared / "data" / BARLEY / "4.Ill50K Mapeo.xlsx"
    with pytest.raises(InputError, match=r"--sheet.*Ill50K_Mapeo_geno"):
        read_cross(path)
    by_line, by_marker = (read_cross(path, sheet=f"Ill50K_Mapeo_geno{end}") for end in ("", "_tidy"))
    assert by_line.calls.shape == (87, 1684)
    np.testing.assert_array_equal(by_line.calls, by_marker.calls)


@pytest.mark.parametrize(
    ("name", "shape", "chromosomes"),
    [("genoRxK.csv", (368, 500), 27), ("WheatDH_QTLIciMapping_Format.xlsx", (159, 405), 21)],
)
def test_doubled_haploids(shared, name, shape, chromosomes):
    cross = read_cross(shared / "data" / "wheat_dh" / name)
    assert (cross.calls.shape, len(cross.chromosomes), np.unique(cross.calls).tolist()) == (
        shape,
        chromosomes,
        [0, 1, 3],
    )
    assert cross.markers["cm"].notna().all()
