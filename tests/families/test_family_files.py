"""Pedigrees, files of the parents, and what is written for several families."""

import subprocess

import numpy as np
import pandas as pd
import pytest
from cyvcf2 import VCF
from nam_panel import nam_panel, write_panel
from pages import Page
from raw_calls import raw_calls, write_vcf

import ril_exact as rx
from ril_exact.cli import main

CALLS = "marker,chr,cM,P0,P1,P2,a,b,c,d\nm1,1,0,0,2,2,0,2,2,0\nm2,1,4,0,2,0,0,2,0,0\nm3,1,8,0,0,2,0,0,2,0\n"
ROWS = [("a", "P0", "P1"), ("b", "P0", "P1"), ("c", "P0", "P2"), ("d", "P0", "P2")]


def run(*arguments):
    with pytest.raises(SystemExit) as stop:
        main(list(map(str, arguments)))
    return stop.value.code


def texts(result):
    return {finding.code: finding.text for finding in result.findings}


def read(tmp_path, text, name="pedigree.csv"):
    (tmp_path / "calls.csv").write_text(CALLS)
    if text is not None:
        (tmp_path / name).write_text(text)
    return rx.read_population(tmp_path / "calls.csv", tmp_path / name)


@pytest.mark.parametrize(
    ("name", "header", "row"),
    [
        ("p.csv", "line,parent_a,parent_b", "{0},{1},{2}"),
        ("p.txt", "Male\tSample ID\tFemale", "{2}\t{0}\t{1}"),
        ("p.csv", "RIL;Recurrent parent;Donor;Generation", "{0};{1};{2};"),
        ("p.csv", "Genotype,Parent 1,Parent 2,notes", "{0},{1},{2},sown late"),
        ("p.csv", "line,pedigree", "{0},{1}/{2}"),
        ("p.csv", "", "{0},{1},{2}"),
        ("p.fam", "0 P0 0 0 0 -9", "0 {0} {1} {2} 0 -9"),
    ],
)
def test_a_pedigree_is_read_as_people_save_it(tmp_path, name, header, row):
    pedigree = read(tmp_path, "\n".join([header, *(row.format(*own) for own in ROWS)]).strip(), name).pedigree
    assert list(pedigree[["parent_a", "parent_b"]].itertuples(name=None)) == ROWS
    assert pedigree["family"].nunique() == 2


def test_a_pedigree_may_be_a_workbook(tmp_path):
    table = pd.DataFrame(ROWS, columns=["Line", "Mother", "Father"]).assign(
        Family=[1, 1, 2, 2], Scheme=["F5", "F5", "BC2S3", ""]
    )
    table.to_excel(tmp_path / "p.xlsx", index=False)
    assert read(tmp_path, None, "p.xlsx").families["scheme"].to_dict() == {"1": "F5", "2": "BC2F4"}


def test_what_only_one_file_has_is_named(tmp_path):
    population = read(tmp_path, "line,parent_a,parent_b\na,P0,P1\nb,P0,P1\nc,P0,P9\ne,P0,P1\n")
    named = {finding.code: finding.lines for finding in population.findings if finding.lines}
    assert named == {"only-in-pedigree": ("e",), "not-in-pedigree": ("P2", "d"), "parent-untyped": ("P9",)}
    assert list(rx.impute(population).cross.lines) == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("line,parent_a,parent_b,scheme\na,P0,P1,F5\nc,P0,P2,MAGIC\n", "row 3.*MAGIC"),
        ("line,parent_a,parent_b\na,P0,P1\na,P0,P2\n", "row 3.*another row"),
        ("line,parent_a,parent_b\na,a,P1\n", "row 2.*its own parent"),
        ("line,height\na,3\n", "needs the columns"),
        ("line,parent_a,parent_b\nx,P0,P1\n", "No sample"),
    ],
)
def test_a_bad_pedigree_is_refused_with_its_place(tmp_path, text, message):
    with pytest.raises(rx.InputError, match=message):
        read(tmp_path, text)


def records(path):
    reader = VCF(str(path), gts012=True, strict_gt=True)
    lines = [name.startswith("L") for name in reader.samples]
    return {
        f"{own.CHROM}_{own.POS}": (
            own.gt_types[lines],
            own.format("GP")[lines],
            own.format("DS")[lines, 0],
            own.REF,
        )
        for own in reader
    }


def test_the_parents_sites_are_projected(panel, folder, tmp_path):
    """Their file has its chromosomes reversed and renamed, and some sites turned, mismatched or uncalled."""
    header, rows = [], []
    for text in (folder / "parents.vcf").read_text().splitlines():
        (header if text.startswith("#") else rows).append(text.split("\t"))
    for row in rows[::2]:
        row[3], row[4], row[9:] = row[4], row[3], [{"0/0": "1/1", "1/1": "0/0"}[call] for call in row[9:]]
    rows[3][3:5], rows[4][10], rows[5][10] = ["AT", "A"], "./.", "0/1"
    rows = [[f"Chr0{row[0]}", *row[1:]] for row in rows[900:] + rows[:900]]
    (tmp_path / "parents.vcf").write_text("".join("\t".join(row) + "\n" for row in header + rows))
    population = rx.read_population(
        folder / "nam.vcf", folder / "pedigree.csv", parent_genotypes=tmp_path / "parents.vcf"
    )
    assert (
        "599 sites of the lines (300 with REF and ALT exchanged), and 1,200 more"
        in texts(population)["parent-genotypes-read"]
    )
    assert "At 1 site" in texts(population)["parent-sites-unmatched"]
    rx.write_cross(rx.impute(population).cross, output := tmp_path / "out.vcf.gz", keep_alleles=True)
    subprocess.run(["bcftools", "index", output], check=True)
    found = records(output)
    assert list(found) == list(panel.markers.index)
    calls, chances, dosages, refs = map(np.array, zip(*found.values(), strict=True))
    is_turned = refs != np.array(list("ACGT"))[panel.markers["bp"] % 4]
    truth = np.where(is_turned[:, None], 2 - panel.alleles.T, panel.alleles.T)
    assert is_turned.sum() == 600
    assert (calls != truth).mean() < 0.008
    assert chances.max(axis=2).mean() == pytest.approx((calls == truth).mean(), abs=0.003)
    np.testing.assert_allclose(dosages, chances @ [0, 1, 2], atol=1e-5)
    from_p1 = np.flatnonzero(panel.origins[:24, 5] == 2)
    assert np.median(chances[5, from_p1].max(axis=1)) == pytest.approx(0.5, abs=0.05)
    assert np.median(chances[4, from_p1].max(axis=1)) < 0.9


def test_one_family_gets_the_projection_too(tmp_path):
    write_panel(tmp_path, panel := nam_panel(1, 40, 200, 1, schemes=["F6"]))
    options = "--parents", "P0,P1", "--parent-genotypes", tmp_path / "parents.vcf", "--keep-alleles"
    assert run("impute", tmp_path / "nam.vcf", *options, "-o", tmp_path / "out.vcf") == 0
    calls = np.array([own[0] for own in records(tmp_path / "out.vcf").values()])
    assert (calls != panel.alleles.T).mean() < 0.02


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda rows: [*rows[:-2], rows[-1], rows[-2]], "record 1,800.*bcftools sort"),
        (lambda rows: [*rows[:-1], rows[-1][:-8]], "record 1,800 lacks"),
        (
            lambda rows: [row.replace("\tP", "\tQ").replace("QOS", "POS") for row in rows],
            "none of the parents",
        ),
        (
            lambda rows: [row if row[0] == "#" else f"LG{row}" for row in rows],
            "none of the lines' chromosomes",
        ),
    ],
)
def test_a_bad_file_of_the_parents_is_refused(folder, tmp_path, change, message):
    (tmp_path / "p.vcf").write_text(
        "\n".join(change((folder / "parents.vcf").read_text().splitlines())) + "\n"
    )
    with pytest.raises(rx.InputError, match=message):
        rx.read_population(folder / "nam.vcf", folder / "pedigree.csv", parent_genotypes=tmp_path / "p.vcf")


def test_the_command_gives_what_python_does_and_its_vcf_is_read_again(folder, imputed, tmp_path, capsys):
    pedigree = pd.read_csv(folder / "pedigree.csv")
    pedigree.assign(family="=<b>" + pedigree["parent_b"]).to_csv(tmp_path / "p.csv", index=False)
    given, out = (folder / "nam.vcf", "--pedigree", tmp_path / "p.csv"), tmp_path / "out.vcf"
    more = "--dosages", tmp_path / "d.csv", "--line-report", tmp_path / "l.csv", "--html", tmp_path / "r.html"
    assert run("impute", *given, "--keep-alleles", "-o", out, *more) == 0
    expected = rx.allele_dosages(imputed)
    np.testing.assert_allclose(pd.read_csv(tmp_path / "d.csv", index_col=0), expected, atol=1e-3)
    np.testing.assert_allclose([own[2] for own in records(out).values()], expected.T, atol=2e-3)
    stray = pd.read_csv(tmp_path / "l.csv", index_col=0).loc["L1"]
    assert (stray["reason"], stray["family"]) == ("other family", "'=<b>P1")
    page = Page((tmp_path / "r.html").read_text())
    assert {"=<b>P1", "other family: P0 x P1"} <= {*page.text}
    assert "b" not in page.tags
    again = rx.read_population(out, folder / "pedigree.csv")
    pd.testing.assert_series_equal(again.markers["cm"], imputed.cross.markers["cm"])
    np.testing.assert_array_equal(again.cross.reads, imputed.population.cross.reads)
    out.write_text(out.read_text().replace("Families=1", "Families=2"))
    with pytest.raises(rx.InputError, match="later ril-exact"):
        rx.read_cross(out)
    assert run("order", *given, "-o", tmp_path / "o.csv") == 2
    assert "takes one family" in capsys.readouterr().err


def test_the_summary_checks_the_pedigree(imputed):
    summary = rx.summarise(imputed.population)
    assert summary["suspicious_lines"] == {"L1": "other family: P0 x P1"}
    assert summary["families"]["P0 x P2"]["scheme"] == "DH"


def test_several_families_without_a_pedigree_are_noticed_first_and_drafted(tmp_path, capsys):
    write_panel(tmp_path, panel := nam_panel(3, 50, 40, 12, depth=6, schemes=["F6"], dense=1))
    draft = tmp_path / "nam.draft_pedigree.csv"
    draft.write_text("edited")
    assert run("convert", tmp_path / "nam.vcf", "--parents", "P0,P1", "-o", tmp_path / "out.csv") == 0
    told = capsys.readouterr().err
    assert "several families" in told.splitlines()[0]
    assert "--pedigree" in told.splitlines()[0]
    assert draft.read_text() == "edited"
    drafted = rx.read_population(tmp_path / "nam.vcf", tmp_path / "nam.draft_pedigree_2.csv").pedigree
    counts = pd.crosstab(drafted["family"], panel.pedigree["parent_b"])
    assert counts.max(axis=0).sum() >= 140
    assert counts.max(axis=1).sum() >= 140


def test_one_family_with_faulty_sites_is_not_taken_for_several(tmp_path):
    write_vcf(tmp_path / "calls.vcf", raw_calls(lines=200, sites=500, depth=2, faults=2))
    assert rx.read_cross(tmp_path / "calls.vcf").draft_pedigree is None
