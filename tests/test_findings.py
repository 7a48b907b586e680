"""Findings are values, and what they say is true."""

import html
import json
import re
import threading
from pathlib import Path

import numpy as np
import pytest
from raw_calls import raw_calls, write_vcf
from support import F6_MARKOV, INBRED_MARKOV, sequenced_cross

import ril_exact as rx
from ril_exact._support.messages import tell, withheld
from ril_exact.cli import main
from ril_exact.findings import SEVERITY_OF

ROOT = Path(__file__).parents[1]
MARKOV = rx.Model(markov=True)


def codes(findings):
    return [finding.code for finding in findings]


@pytest.fixture
def said(capfd, tmp_path, monkeypatch):
    """Runs the command, and gives the rows of its standard error."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        rows = capfd.readouterr().err.splitlines()
        assert stop.value.code == 0, rows
        return rows

    return run


@pytest.fixture(scope="module")
def skewed():
    """Three quarters of each line's chromosomes are wholly A."""
    cross = rx.simulate(INBRED_MARKOV, lines=120, markers=12, chromosomes=3, length_cm=40, seed=1).cross
    is_fixed = (np.random.default_rng(1).random((120, 3)) < 0.55).repeat(12, axis=1)
    return cross.replace(calls=np.where(is_fixed, 1, cross.calls))


def test_the_source_the_catalogue_and_the_manual_have_the_same_codes():
    source = "".join(
        path.read_text() for name in ("ril_exact", "r_bridge") for path in (ROOT / name).rglob("*.py")
    )
    assert set(re.findall(r'\btell\(\s*"([^"]+)"', source)) == set(SEVERITY_OF)
    sections = (ROOT / "docs/findings.md").read_text().split("\n## ")[1:]
    listed = {
        code: severity
        for severity, section in zip(("warning", "notice", "info"), sections, strict=True)
        for code in re.findall(r"^\| `([a-z-]+)` \|", section, re.M)
    }
    assert listed == SEVERITY_OF


def test_a_result_holds_what_is_logged_even_if_nobody_listens(skewed, caplog):
    skewed = skewed.replace(design="ril")
    result = rx.genotype_probabilities(skewed, MARKOV)
    logged = [record.finding for record in caplog.records if record.finding]
    assert list(result.findings) == logged and "skewed-alleles" in codes(logged)
    assert caplog.messages[0].startswith("Warning: In this cross, one parent gives")
    caplog.set_level("ERROR", logger="ril_exact")
    assert rx.genotype_probabilities(skewed, MARKOV).findings == result.findings
    assert "skewed-alleles" in codes(rx.loglik(skewed, INBRED_MARKOV).attrs["findings"])


def test_the_terminal_the_report_and_the_json_show_the_same(skewed, said):
    rx.write_cross(skewed, "skewed.csv")
    rows = said("build skewed.csv --design ril --markov -o map")
    findings = json.loads(Path("map/run.json").read_text())["findings"]
    texts = ["Warning: " * (finding["severity"] == "warning") + finding["text"] for finding in findings]
    assert [row for row in rows if not row.startswith(("Wrote", "Compiling"))] == texts
    page = html.unescape(Path("map/report.html").read_text())
    assert all(text in page for text in texts)
    assert re.search("<li[^>]*>(.*)", page)[1].startswith("Warning: In this cross, one parent gives")


def test_findings_name_all_that_they_concern_whatever_the_number_of_cores():
    cross = rx.simulate(F6_MARKOV, lines=30, markers=6, chromosomes=3, seed=1).cross
    cross.calls[:9, :6] = 0
    alone, shared = (rx.impute(cross, F6_MARKOV, jobs=jobs).findings for jobs in (1, 3))
    assert alone == shared and codes(alone) == ["guessed-chromosome"]
    assert alone[0].lines == tuple(cross.lines[:9])


def test_inner_work_silences_no_other_thread(notes):
    with withheld():
        other = threading.Thread(target=tell, args=("learned", "from another thread"))
        other.start()
        other.join()
        tell("learned", "from this thread")
    assert notes("thread") == ["from another thread"]


def test_a_design_that_was_given_is_not_advised(said, tmp_path):
    truth = rx.simulate(rx.Model(design="bc"), lines=100, markers=300, length_cm=100, seed=1).truth
    thin = sequenced_cross(truth, 1.5).replace(design=None)
    rx.write_cross(thin, "thin.vcf")
    assert any("taken as backcross" in row and "(--design)" in row for row in said("info thin.vcf"))
    rows = said("loglik thin.vcf --design bc --error-rate 0.001")
    assert not [row for row in rows if "Warning" in row or "--design" in row]
    read = rx.read_cross("thin.vcf")
    assert codes(rx.loglik(read, rx.Model(design="bc")).attrs["findings"]) == ["alleles-read", "design-read"]
    shuffled = thin.replace(likelihoods=thin.likelihoods[:, np.random.default_rng(1).permutation(300)])
    shuffled = shuffled.replace(
        calls=1 + shuffled.likelihoods.argmax(axis=2), likelihoods=shuffled.likelihoods
    )
    assert "too-many-switches" in codes(rx.loglik(shuffled, rx.Model(design="bc")).attrs["findings"])


def test_parents_that_were_given_are_not_asked_for(said):
    write_vcf("raw.vcf", raw_calls(lines=60, sites=100, chromosomes=1, depth=8, faults=3))
    (warning,) = [row for row in said("loglik raw.vcf --parents P1,P2 --markov") if "out of phase" in row]
    assert "Check that P1 and P2 are the parents" in warning and "--parents" not in warning


def test_changed_calls_are_not_said_to_be_kept(said):
    write_vcf("raw.vcf", raw_calls(lines=40, sites=300, chromosomes=1, depth=1.5, generation=3))
    text = "\n".join(said("impute raw.vcf --parents P1,P2 --hard-calls --markov -o out.csv"))
    changed, wholesale = re.search(r"changed ([\d,]+) calls \(([\d,]+) at sites", text).groups()
    assert changed == wholesale and "Calls at trusted sites stand as observed" in text


def test_a_line_has_one_name_for_its_fault():
    cross = rx.simulate(F6_MARKOV, lines=60, markers=80, chromosomes=4, seed=1).cross
    rng = np.random.default_rng(1)
    cross.calls[:2] = np.where(rng.random(320) < 0.15, 4 - cross.calls[0], cross.calls[0])
    cross.calls[1, ::9] = 0
    assert rx.summarise(cross)["suspicious_lines"]["L2"].startswith("duplicate of L1")
    assert rx.impute(cross, MARKOV).learned.lines["reason"][:3].tolist() == ["noisy", "duplicate", ""]
