"""Pipes, terminals, choices, and names that are not safe, from the command."""

import io
import sys
from pathlib import Path

import pandas as pd
import pytest
from plates import array_table, bred, write_reads

import ril_exact as rx

COPIES, SITES = bred(lines=40, chromosomes=2, sites=40)
QUICK = "--parents P1,P2 --markov"


@pytest.fixture
def piped(command, monkeypatch):
    def run(line, path):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(Path(path).read_bytes())))
        return command(line)

    return run


def test_a_vcf_goes_through_a_pipe_with_its_alleles(command, piped):
    write_reads(Path("in.vcf"), COPIES, SITES, 1, 1)
    assert command(f"impute in.vcf {QUICK} --keep-alleles -o out.vcf").status == 0
    done = piped(f"impute - {QUICK} --keep-alleles -o -", "in.vcf")
    rows = [row for row in Path("out.vcf").read_text().splitlines() if "exactRecord" not in row]
    assert done.out.splitlines() == rows
    assert done.err.startswith("standard input: ")
    assert not Path("-").exists()


def test_an_archive_is_piped_in_and_a_table_gives_way_to_the_cross(command, piped, cross):
    rx.write_cross(cross, "in.zip")
    done = piped("map - --markov --generation 6 -o - --output-format mapchart", "in.zip")
    assert [row for row in done.out.splitlines() if row.startswith("group")] == ["group 1", "group 2"]
    assert "length_cm" in done.err
    assert "length_cm" not in done.out
    assert "Only one output" in command("impute in.csv -o - --dosages -").err
    assert piped("info - --map -", "in.csv").status == 2
    assert "Give -o a folder" in command("build in.csv -o -").err


def test_a_terminal_gets_rounded_columns(command, cross, monkeypatch):
    exact = command("map in.csv --markov -o out.csv").table
    monkeypatch.setattr(type(sys.stdout), "isatty", lambda _: True, raising=False)
    header, *rows = command("map in.csv --markov -o out.csv --no-progress").out.splitlines()
    assert header.split() == exact.columns.tolist()
    assert [row.split()[2] for row in rows] == [f"{cm:.2f}" for cm in exact["length_cm"]]
    assert {len(row) for row in rows} == {len(header)}
    rx.write_cross(cross.replace(markers=cross.markers.assign(chr="a\x1b[2J")), "odd.csv")
    assert "a\\x1b[2J" in command("map-summary odd.csv").out


def test_info_fits_a_screen(command):
    copies, sites = bred(lines=40, chromosomes=2, sites=200)
    array_table(copies.apply(lambda own: own * (int(own.name[1:]) % 2)), sites).to_csv("in.csv", index=False)
    short, whole = (command(f"info in.csv {more}").out.splitlines() for more in ("", "--all"))
    assert len(short) < 20
    assert "suspicious_markers,200 in all; --all lists each" in short
    assert sum(row.startswith("suspicious_marker,") for row in whole) == 200


def test_choices_and_outputs_that_would_replace_a_list(command, cross):
    Path("bad.txt").write_text("L1\nL2\n")
    done = command(
        "convert in.csv --drop-lines bad.txt --drop-lines L3,L4 --keep-markers m1,m2,m6 -o out.csv"
    )
    assert done.status == 0, done.err
    assert rx.read_cross("out.csv").genotypes.equals(cross.genotypes.iloc[4:, [0, 1, 5]])
    assert command("impute in.csv --chr 2 --markov -o out.csv").status == 0
    assert rx.read_cross("out.csv").chromosomes == ["2"]
    assert "already an input" in command("convert in.csv --drop-lines bad.txt -o bad.txt").err


def test_names_stay_text_in_a_builds_tables_and_figures(command):
    copies, sites = bred(lines=40, chromosomes=8, sites=20)
    copies = copies.astype(float)
    copies.loc["L3"] += 0.3 * (2 - copies.loc["L3"])
    write_reads(Path("in.vcf"), pd.concat([copies, copies.loc[["L1"]].set_axis(["copy"])]), sites, 8, 1)
    names = {"P2": "=P2()", "L1": '=1+1,"x"', "copy": "<b>;\t@", "L3": "-L3"}
    pd.DataFrame(names.items(), columns=["old", "new"]).to_csv("sheet.csv", index=False)
    done = command(
        "build in.vcf --rename sheet.csv --markov --anchor --figures svg -o map --parents P1,=P2()"
    )
    assert done.status == 0, done.err
    table = pd.read_csv("map/lines.csv", index_col="line", dtype=str)
    assert {"'" + names["L1"], names["copy"], "'-L3"} <= set(table.index)
    assert table.loc["'-L3", "source"] == "'=P2()"
    assert not table.stack().dropna().str.match("[=@+]").any()
    assert "<b>;" not in Path("map/report.html").read_text()
    assert Path("map/map.svg").read_text().startswith("<?xml")
    assert pd.read_csv("map/summary.csv")["markers"].tolist() == [*[20] * 8, 160]
