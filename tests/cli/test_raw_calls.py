import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from raw_calls import raw_calls, write_vcf

import ril_exact as rx

pytestmark = pytest.mark.slow

READ = "calls.vcf --parents P1,P2"
REPORTS = "--site-report sites.csv --line-report lines.csv"


@pytest.fixture
def raw(tmp_path):
    made = raw_calls(lines=60, sites=300, depth=2)
    write_vcf(tmp_path / "calls.vcf", made)
    return made


def test_csv_and_vcf_hold_the_same_cross(command, raw):
    done = command(f"impute {READ} -o out.vcf.gz --keep-alleles")
    assert done.status == command(f"impute {READ} -o out.csv").status == 0
    assert "Trusted" in done.err and "1 mixed (L1)" in done.err
    table, vcf = rx.read_cross("out.csv"), rx.read_cross("out.vcf.gz")
    assert np.array_equal(table.calls, vcf.calls) and table.markers["cm"].equals(vcf.markers["cm"])
    assert (table.calls != raw.truth.calls)[2:].mean() < 0.01


def test_gp_is_that_of_the_whole_posterior(command, raw):
    """The command keeps only the cells that are in doubt."""
    done = command(f"impute {READ} -o compact.vcf --keep-alleles --progress")
    assert all(f"{stage}: " in done.err for stage in ("Reading", "Learning", "Writing"))
    result = rx.impute(rx.read_cross("calls.vcf", parents=["P1", "P2"]), posterior=True)
    rx.write_cross(result.cross, "whole.vcf", probabilities=result.posterior, keep_alleles=True)
    compact, whole = (Path(name).read_text() for name in ("compact.vcf", "whole.vcf"))
    triple = re.compile(r":([\d.]+),([\d.]+),([\d.]+):[\d.]+")
    assert triple.sub("", compact) == triple.sub("", whole)
    found, expected = (np.array(triple.findall(text), float) for text in (compact, whole))
    assert (expected.max(axis=1) < 0.9).sum() > 100
    assert abs(found - expected).max() < 0.0011 and (found != expected).mean() < 0.005


@pytest.mark.parametrize("verb", ["impute", "probs", "map"])
def test_reports(command, raw, verb):
    assert command(f"{verb} {READ} -o out.csv {REPORTS}").status == 0
    sites, lines = pd.read_csv("sites.csv"), pd.read_csv("lines.csv")
    assert ",".join(sites) == "marker,chr,cm,trusted,reason,swapped,error_rate,balance,lod,links_to"
    assert ",".join(lines) == (
        "line,trusted,reason,typed,mixture,noise,lod,same_as,depth,heterozygous,share_of_b,crossovers,source,"
        "source_lod,kept,evidence"
    )
    assert not sites["trusted"][raw.faults == "false"].any()
    assert lines["reason"][0] == "mixed"


def test_map_believes_every_site_on_request(command, raw):
    assert command(f"map {READ} -o out.csv --markov").table["length_cm"].sum() < 260
    believed = command(f"map {READ} -o out.csv --markov --no-regularise {REPORTS}")
    assert believed.status == 1 and "Nothing was learned" in believed.err
    assert "longer than a real one" in believed.err


def test_keep_alleles_is_refused_before_the_work(command, raw):
    done = command(f"impute {READ} -o out.csv --keep-alleles")
    assert done.status == 1 and "writes VCF" in done.err and "Trusted" not in done.err
