"""Run by test_rpy2.py in a process of their own, since an embedded R cannot be stopped or forked."""

import math

import numpy as np
import pandas as pd
import pytest
from rpy2 import robjects

import r_bridge
import ril_exact as rx

r = robjects.r
r("""
library(qtl)
data(multitrait)
rich <- calc.genoprob(est.rf(multitrait), step = 5)
n <- nind(rich)
rich$pheno$id <- sprintf("%03d", 1:n)
rich$pheno$site <- factor(rep(c("b", NA, "\\u00e9"), length.out = n), c("\\u00e9", "unused", "b"))
rich$pheno$grade <- ordered(rep(1:2, length.out = n))
rich$pheno$count <- c(NA, 2:n)
rich$pheno$alive <- c(NA, rep(TRUE, n - 1))
rich$pheno$remark <- c(NA, "NA", rep("x", n - 2))
rich$pheno$sown <- as.Date("2020-01-01") + 1:n
rich$pheno$ratio <- structure(c(NaN, NA, 3:n), unit = "g")
attr(rich, "alleles") <- c("L", "C")
attr(rich, "lab") <- list(room = 4)
attr(rich$pheno, "year") <- 2020
storage.mode(rich$geno[[2]]$data) <- "double"
""")


def holds(expression, **objects):
    for name, value in objects.items():
        robjects.globalenv[name] = value
    return list(r(expression)) == [True]


@pytest.mark.parametrize("name", ["multitrait", "rich"])
def test_round_trip_is_identical(name):
    assert holds(f"identical(back, {name})", back=r_bridge.to_r(r_bridge.from_r(r[name])))


def test_values_arrive_right():
    cross = r_bridge.from_r(r["rich"])
    codes = np.array(r("g <- pull.geno(rich); g[is.na(g)] <- 0; as.vector(g)")).reshape(-1, 162).T
    assert np.array_equal(cross.calls, np.choose(codes.astype(int), [0, 1, 3]))
    assert cross.markers.loc["AXR-1"].tolist() == ["1", pytest.approx(6.398)]
    assert list(cross.lines[:2]) == ["001", "002"]
    first = cross.phenotypes.head(3)
    assert list(first["site"].cat.categories) == ["é", "unused", "b"]
    assert first["site"].cat.codes.tolist() == [2, -1, 0]
    assert first["grade"].cat.ordered
    assert first["count"].tolist() == [pd.NA, 2, 3]
    assert first["alive"].tolist() == [pd.NA, True, True]
    assert first["remark"].isna().tolist() == [True, False, False]


def test_changes_go_back_and_stale_results_do_not():
    cross = r_bridge.from_r(r["rich"])
    cross.calls[0, 0] = 0
    back = r_bridge.to_r(cross.replace(phenotypes=cross.phenotypes.assign(count=0.5)))
    assert holds(
        "is.na(back$geno[[1]]$data[1, 1]) && is.null(back$geno[[1]]$prob) && is.null(back$rf)", back=back
    )
    assert holds("identical(back$geno[[2]], rich$geno[[2]]) && identical(back$pheno$sown, rich$pheno$sown)")
    assert holds("all(back$pheno$count == 0.5) && attr(back, 'lab')$room == 4")


def test_a_subset_matches_rqtls_own():
    back = r_bridge.to_r(r_bridge.from_r(r["rich"]).subset(lines=["002", "005"], chr=[1, 3]))
    r("expected <- subset(rich, ind = c(2, 5), chr = c(1, 3))")
    assert holds("identical(back$pheno, expected$pheno[, names(back$pheno)])", back=back)
    assert holds("all.equal(pull.geno(back), pull.geno(expected))")


@pytest.mark.parametrize(("generation", "kind"), [(math.inf, "riself"), (4, "bcsft")])
def test_a_python_cross_goes_to_r_and_back(generation, kind):
    phenotypes = pd.DataFrame(
        {
            "height": [1.5, np.nan] * 50,
            "site": pd.Categorical(["é", None] * 50),
            "count": pd.array([1, None] * 50, "Int32"),
            "alive": pd.array([True, None] * 50, "boolean"),
        }
    )
    cross = rx.simulate(rx.Model(generation), lines=100, chromosomes=3, missing=0.1, seed=1).cross
    cross = cross.replace(phenotypes=phenotypes)
    made = r_bridge.to_r(cross)
    assert holds(f"summary(made)$type == '{kind}' && identical(made$pheno$height[2], NA_real_)", made=made)
    assert holds("identical(attr(made, 'scheme'), c(0, 4))") == (kind == "bcsft")
    back = r_bridge.from_r(made)
    assert np.array_equal(back.calls, cross.calls)
    pd.testing.assert_frame_equal(back.markers, cross.markers)
    pd.testing.assert_frame_equal(
        back.phenotypes.drop(columns="id"), cross.phenotypes, check_categorical=False
    )


def test_heterozygotes_are_never_dropped():
    with pytest.raises(rx.InputError, match="heterozygotes"):
        r_bridge.to_r(rx.simulate(rx.Model(3), seed=1).cross, generation=math.inf)


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("data(hyper); hyper", "Sex chromosomes"),
        ("1:3", "class integer"),
        ("x <- multitrait; x$geno[[1]]$data[4, 2] <- 3; x", "Line 4 has genotype code 3 at marker AXR-1"),
    ],
)
def test_other_objects_are_refused(code, words):
    with pytest.raises(rx.InputError, match=words):
        r_bridge.from_r(r(code))


def test_files_saved_from_r(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    r("saveRDS(rich, 'a.rds'); save(n, rich, file = 'one.RData'); save(multitrait, rich, file = 'two.RData')")
    for cross in (
        *map(r_bridge.read_r_cross, ["a.rds", "one.RData"]),
        r_bridge.read_r_cross("two.RData", name="rich"),
    ):
        assert holds("identical(back, rich)", back=r_bridge.to_r(cross))
    with pytest.raises(rx.InputError, match=r"multitrait, rich\. Choose"):
        r_bridge.read_r_cross("two.RData")
    (tmp_path / "cut.rds").write_bytes((tmp_path / "a.rds").read_bytes()[:99])
    with pytest.raises(rx.InputError, match="not a whole"):
        r_bridge.read_r_cross("cut.rds")


def test_the_session_gives_the_librarys_numbers():
    r_bridge.start_session()
    found = np.array(r("as.vector(exact_calc_genoprob(multitrait)$geno[[3]]$prob[, , 2])"))
    model = rx.Model(math.inf, error_rate=1e-4)  # R's default error.prob
    expected = rx.genotype_probabilities(r_bridge.from_r(r["multitrait"]).subset(chr=3), model)
    assert np.array_equal(found, expected.values[:, :, 2].ravel("F"))


def test_what_was_learned_goes_to_r_and_back():
    model = rx.Model(markov=True)
    cross = rx.simulate(model.replace(generation=6), lines=50, markers=60, seed=1).cross
    cross.calls[:, 9] = np.random.default_rng(1).permutation(cross.calls[:, 9])
    judged = rx.estimate_map(cross, model, regularise=True).cross
    robjects.globalenv["judged"] = r_bridge.to_r(judged)
    back = r_bridge.from_r(r("subset(judged, ind = 1:3)"))
    assert back.model == judged.model and not back.learned.sites["trusted"]["m10"]
    expected = rx.genotype_probabilities(judged, model).values[:3]
    np.testing.assert_allclose(rx.genotype_probabilities(back, model).values, expected, atol=1e-9)


@pytest.mark.parametrize(
    ("design", "kind", "scheme"),
    [("BC1F5", "bcsft", [1, 4]), ("BC2F1", "bcsft", [2, 0]), ("BC2DH", "dh", []), ("IM4F8", "bcsft", [0, 8])],
)
def test_any_scheme_goes_to_r_and_back(design, kind, scheme):
    cross = rx.simulate(rx.Model(design=design, error_rate=0), lines=40, missing=0.1, seed=1).cross
    robjects.globalenv["bred"] = r_bridge.to_r(cross)
    assert (r("class(bred)")[0], list(r("as.double(attr(bred, 'scheme'))"))) == (kind, scheme)
    back = r_bridge.from_r(r["bred"])
    assert back.design == design and np.array_equal(back.calls, cross.calls)
    assert r["identical"](r_bridge.to_r(back), r["bred"])[0]
