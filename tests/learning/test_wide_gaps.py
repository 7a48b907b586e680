"""A stretch without markers in a dense map keeps its true length."""

import numpy as np
import pandas as pd
import pytest
from support import sequenced_cross

import ril_exact as rx

F6, F2, DH = rx.Model(6), rx.Model(2), rx.Model(design="dh")


def with_gaps(model, gaps, *, bp=1.0, depth=None, junk=0, chromosomes="1234"):
    """Markers every 0.25 cM of 100, but for the `gaps`, and the true map of those that segregate.

    A cM of a gap has `bp` times the usual base pairs, and each gap has `junk` false SNPs.
    """
    cm = np.arange(0, 100.1, 0.25)
    inside = [np.flatnonzero((cm > first) & (cm < last)) for first, last in gaps]
    is_good, is_junk = np.ones(len(cm), bool), np.zeros(len(cm), bool)
    for sites in inside:
        is_good[sites], is_junk[sites[np.linspace(0, len(sites) - 1, junk + 2, dtype=int)[1:-1]]] = 0, 1
    stretched = cm + sum(((bp or 1) - 1) * np.clip(cm - first, 0, last - first) for first, last in gaps)
    one = pd.DataFrame({"cm": cm, "bp": 1 + np.round(4e5 * stretched), "junk": is_junk})[is_good | is_junk]
    table = pd.concat([one.assign(chr=name) for name in chromosomes], ignore_index=True)
    table.index = "m" + table.index.astype(str)
    is_junk = table.pop("junk").to_numpy()
    made = rx.simulate(model.replace(error_rate=0.005), lines=150, markers=table, missing=0.1, seed=1)
    cross = made.truth if depth else made.cross
    cross = cross.replace(calls=np.where(is_junk, 1, cross.calls))
    cross = sequenced_cross(cross, depth) if depth else cross
    markers = table.assign(cm=np.nan)
    return cross.replace(markers=markers if bp else markers.drop(columns="bp")), table[~is_junk]


def assert_lengths_kept(found, truth):
    true, fitted = (table["cm"].groupby(truth["chr"]).diff() for table in (truth, found.loc[truth.index]))
    assert fitted[true > 1].sum() == pytest.approx(true[true > 1].sum(), rel=0.2)
    assert fitted[true < 1].sum() == pytest.approx(true[true < 1].sum(), rel=0.1)


@pytest.mark.parametrize(
    ("model", "gaps", "options"),
    [
        pytest.param(F6, [(35, 65)], {"depth": 0.5}, id="thin reads"),
        pytest.param(F6, [(45, 55)], {}, id="a short one"),
        pytest.param(F6, [(1, 31)], {}, id="near an end"),
        pytest.param(F6, [(10, 30), (45, 60), (70, 90)], {}, id="several"),
        pytest.param(F6, [(35, 65)], {"bp": 8, "depth": 1}, id="a centromere"),
        pytest.param(F6, [(35, 65)], {"junk": 10}, id="false SNPs in it"),
        pytest.param(F2, [(30, 70)], {"depth": 1}, id="F2"),
        pytest.param(DH, [(40, 60)], {"bp": None}, id="no base pairs"),
        pytest.param(DH, [(40, 60)], {"bp": 0.02}, id="few base pairs"),
    ],
)
def test_a_learned_map_keeps_its_gaps(model, gaps, options):
    cross, truth = with_gaps(model, gaps, **options)
    assert_lengths_kept(rx.estimate_map(cross, model, regularise=True, jobs=1).markers, truth)


def test_so_does_one_that_believes_every_site():
    cross, truth = with_gaps(F6, [(35, 65)], chromosomes="12")
    found = rx.estimate_map(
        cross.replace(markers=truth), F6.replace(error_rate=0.005), regularise=True, jobs=1
    )
    assert found.learned is None
    assert_lengths_kept(found.markers, truth)


def test_so_do_the_maps_of_impute_and_build_map():
    cross, truth = with_gaps(F6, [(35, 60)], depth=2, chromosomes="12")
    assert_lengths_kept(rx.impute(cross, F6, jobs=1).cross.markers, truth)
    assert_lengths_kept(rx.build_map(cross, F6, anchor=True, jobs=1).markers, truth)
