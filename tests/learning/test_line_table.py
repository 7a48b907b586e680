"""Replicates that are found, mixed and blank samples, and the table that shows them."""

import numpy as np
import pandas as pd
import pytest
from plates import bred, by_parent, finding, write_reads, wrong_share

import ril_exact as rx

PARENTS, MARKOV = ["P1", "P2"], rx.Model(markov=True)


def sequenced(tmp_path, copies, sites, depth):
    write_reads(tmp_path / "in.vcf", copies, sites, depth, 1)
    return rx.read_cross(tmp_path / "in.vcf", parents=PARENTS)


def pairs_in(same_as):
    return {frozenset(pair) for pair in same_as[same_as != ""].items()}


@pytest.mark.parametrize(
    ("design", "chromosomes"), [("F6", 5), pytest.param("BC2S3", 12, marks=pytest.mark.long)]
)
def test_replicates_are_found_at_a_fifth_of_a_read(tmp_path, design, chromosomes):
    copies, sites = bred(design, chromosomes=chromosomes, sites=400)
    copies = pd.concat([copies, copies.iloc[2:12].rename(index="again {}".format)])
    cross = sequenced(tmp_path, copies, sites, 0.2)
    expected = {frozenset((name, f"again {name}")) for name in copies.index[2:12]}
    told = pd.Series(rx.summarise(cross)["suspicious_lines"]).str.extract("duplicate of (.*):")[0]
    assert pairs_in(told.dropna()) == expected

    built = rx.build_map(cross, MARKOV, anchor=True)
    assert len(built.cross.lines) == 60
    assert built.cross.reads.sum() == cross.subset(markers=built.markers.index).reads.sum()

    result = rx.impute(cross, MARKOV)
    assert pairs_in(result.learned.lines["same_as"]) == expected
    assert np.array_equal(result.cross.calls[:10], result.cross.calls[60:])
    alone = rx.impute(cross.subset(lines=cross.lines[:60]), MARKOV).cross
    ten = cross.lines[:10]
    assert wrong_share(result.cross.subset(lines=ten), copies) < 0.75 * wrong_share(
        alone.subset(lines=ten), copies
    )

    rx.write_cross(result.observed, tmp_path / "saved.vcf")
    assert pairs_in(rx.read_cross(tmp_path / "saved.vcf").learned.lines["same_as"]) == expected


def test_sisters_are_not_pooled(tmp_path):
    copies, sites = bred(chromosomes=10, sites=200)
    sister = copies.loc["L1"].copy()
    sister.iloc[50:100], sister.iloc[450:500] = 2 - sister.iloc[50:100], 2 - sister.iloc[450:500]
    cross = sequenced(tmp_path, pd.concat([copies, sister.rename("sister").to_frame().T]), sites, 0.5)
    assert not pairs_in(rx.impute(cross).learned.lines["same_as"])


@pytest.fixture(scope="module")
def faulty(tmp_path_factory):
    """L1 has DNA of L2, L3 of a line that is not in the file and L4 of P2. L5 is blank, and L6 is L7."""
    true, sites = bred(chromosomes=8, sites=150)
    copies = true.astype(float)
    for line, source, share in (("L1", "L2", 0.2), ("L3", "L60", 0.25), ("L4", "P2", 0.15)):
        copies.loc[line] += share * (copies.loc[source] - copies.loc[line])
    copies.loc["L6"] = copies.loc["L7"]
    copies = copies.drop("L60")
    depths = np.where(copies.index == "L5", 0.01, 5)
    return sequenced(tmp_path_factory.mktemp("faulty"), copies, sites, depths), true, sites


def share_of_map(values, markers):
    parts = [(values[own.index].to_numpy(float), own["cm"]) for _, own in markers.groupby("chr")]
    return sum(np.trapezoid(*part) for part in parts) / sum(np.ptp(cm) for _, cm in parts)


@pytest.mark.parametrize("analyse", [rx.impute, lambda cross: rx.build_map(cross, anchor=True)])
def test_the_table_of_lines(faulty, analyse):
    cross, copies, sites = faulty
    table = rx.line_table(result := analyse(cross))
    assert table.index.equals(cross.lines)
    assert table["reason"][table["reason"] != ""].to_dict() == {
        "L1": "mixed",
        "L3": "mixed",
        "L4": "mixed",
        "L5": "blank",
    }
    assert table["source"][table["source"] != ""].to_dict() == {"L1": "L2", "L4": "P2"}
    assert table["mixture"][["L1", "L3", "L4"]].tolist() == pytest.approx([0.2, 0.25, 0.15], abs=0.04)
    assert pairs_in(table["same_as"]) == {frozenset(("L6", "L7"))}
    assert (table["evidence"] != "").sum() == 5
    assert table["kept"].sum() == (59 if analyse is rx.impute else 57)

    sound, true = table.iloc[7:], copies.loc[table.index[7:]]
    changes = (true.T.groupby(sites["chr"]).diff().fillna(0) != 0).sum()
    assert sound["depth"].to_numpy() == pytest.approx(5, abs=0.3)
    assert sound["heterozygous"].to_numpy() == pytest.approx(
        share_of_map(true == 1, result.cross.markers), abs=0.015
    )
    assert sound["share_of_b"].to_numpy() == pytest.approx(
        share_of_map(true / 2, result.cross.markers), abs=0.015
    )
    assert (sound["crossovers"] - changes).abs().mean() < 1
    assert table.loc["L5", ["heterozygous", "crossovers"]].isna().all()


def test_a_blank_well_stays_missing_in_every_output(faulty, tmp_path):
    cross = faulty[0]
    result = rx.impute(cross, posterior=True)
    is_blank = cross.lines == "L5"
    assert finding(result, "blank-lines").lines == ("L5",)
    assert (
        result.cross.calls.any(axis=1).tolist() == result.cross.calls.all(axis=1).tolist() == list(~is_blank)
    )
    assert rx.allele_dosages(result).isna().all(axis=1).tolist() == list(is_blank)
    assert not rx.bin_map(result.observed).cross.calls[is_blank].any()
    for keep_alleles in (False, True):
        options = {"probabilities": result.posterior, "keep_alleles": keep_alleles}
        rx.write_cross(result.cross, tmp_path / "out.vcf", **options)
        cells = pd.read_csv(tmp_path / "out.vcf", sep="\t", comment="#", header=None).iloc[:, -55]
        assert cells.str.match(r"\./\.:\.(:|$)").all()
        rx.write_cross(result.cross, tmp_path / "out.dosage.csv", **options)
        assert pd.read_csv(tmp_path / "out.dosage.csv", index_col=0).loc["L5"].isna().all()
    assert rx.impute(result.observed, fill_blanks=True).cross.calls.all()


def test_thin_data_suggest_the_genome(tmp_path):
    copies, sites = bred(lines=30, chromosomes=2, sites=100)
    with pytest.raises(rx.InputError, match=r"Every marker would be set aside.*anchor \(--anchor\)\."):
        rx.build_map(sequenced(tmp_path, copies, sites, 0.2))


def test_a_table_needs_something_to_learn():
    with pytest.raises(rx.InputError, match="--error-rate"):
        rx.line_table(by_parent(*bred()), rx.Model(error_rate=0.01))


def test_a_faulty_block_that_many_lines_share_makes_no_replicates():
    """Heterozygotes look like BB in four blocks, so lines without a crossover seem to share several."""
    copies, sites = bred("F2", lines=80, chromosomes=2, sites=60)
    copies = copies.copy()
    copies.iloc[2:8] = 1
    blocks = copies.columns[np.arange(120) % 30 < 6]
    copies[blocks] = copies[blocks].replace(1, 2)
    cross = by_parent(copies, sites)
    same_as = rx.impute(cross, rx.Model(design="f2", markov=True)).learned.lines["same_as"]
    assert not pairs_in(same_as[:6])


def test_three_samples_of_one_line_join_the_best_typed():
    copies, sites = bred()
    cross = by_parent(pd.concat([copies, copies.loc[["L1", "L1"]].set_axis(["second", "third"])]), sites)
    is_hidden = (
        np.random.default_rng(0).random(cross.calls.shape)
        < np.where(cross.lines == "third", 0.6, 0.8)[:, None]
    )
    same_as = rx.impute(cross.replace(calls=cross.calls * ~is_hidden)).learned.lines["same_as"]
    assert same_as[same_as != ""].to_dict() == {"L1": "third", "second": "third"}
