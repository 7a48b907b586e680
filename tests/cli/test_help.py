import re

import pytest
from raw_calls import raw_calls, write_vcf

import ril_exact as rx
from ril_exact.cli import _group

pytestmark = pytest.mark.slow


def headings(text):
    return re.findall(r"^(\w[\w ,]*):$", text, re.MULTILINE)


def test_every_command_is_listed_once_and_the_usual_ones_first(command):
    text = command("--help").out
    listed = re.findall(r"^  ([a-z-]+) ", text.partition("Usual tasks:")[2], re.MULTILINE)
    assert listed[:3] == ["info", "impute", "build"]
    assert sorted(listed) == sorted(_group.commands)


def test_options_are_grouped(command):
    text = command("impute --help").out
    assert headings(text) == ["Example", "Options", "Model", "Input", "Choosing", "Running"]
    sections = re.split(r"^\w+:$", text, flags=re.MULTILINE)[2:]
    for section, flag in zip(
        sections, ["--keep-alleles", "--generation", "--parents", "--keep-lines", "--jobs"], strict=True
    ):
        assert flag in section


@pytest.mark.parametrize("name", sorted(set(_group.commands) - {"r"}))
def test_each_example_runs(command, name):
    write_vcf("calls.vcf", raw_calls(lines=30, sites=50))
    cross = rx.simulate(rx.Model(6), lines=60, markers=4, chromosomes=2, length_cm=15, seed=1).cross
    rx.write_cross(cross, "cross.csv")
    rx.write_cross(cross.replace(markers=cross.markers.assign(bp=1e6 * cross.markers["cm"])), "mapped.csv")
    example = re.search(r"^Example:\n  ril-exact (.*)$", command(f"{name} --help").out, re.MULTILINE)[1]
    # Each interference tried would cost a chain.
    done = command(example + " --m 4 --p 0.1 --generation 6" * (name in ("fit", "compare")))
    assert example.startswith(name) and done.status == 0, done.err
