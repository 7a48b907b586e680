"""The programs that the benchmarks run beside ril-exact."""

import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from processes import measured

_MSTMAP_SETTINGS = """population_type {population}
population_name benchmark
distance_function kosambi
cut_off_p_value {p_value}
no_map_dist 15.0
no_map_size 0
missing_threshold 1.00
estimation_before_clustering no
detect_bad_data {detect}
objective_function COUNT
number_of_loci {markers}
number_of_individual {lines}
"""


def mstmap(cross, detect_bad_data):
    """Marker names in MSTmap's order as one group, its length in meiotic cM, and the seconds that it took."""
    (group,), seconds = _run_mstmap(cross, detect_bad_data, p_value=2.0)
    names, cm = zip(*group, strict=True)
    # Its Kosambi distances treat the share of recombinant lines as one meiosis's.
    recombinant = np.minimum(np.tanh(np.diff(cm) / 50) / 2, 0.49)
    return list(names), float(-25 * np.log1p(-2 * recombinant).sum()), seconds


def mstmap_groups(cross, p_value):
    return [[name for name, _ in group] for group in _run_mstmap(cross, False, p_value)[0]]


def mstmap_seconds(cross, generation, p_value=1e-12):
    """To group and order selfed lines with their heterozygotes, unless the generation is "inf"."""
    return _run_mstmap(cross, False, p_value, "DH" if generation == "inf" else f"RIL{generation}")[1]


def _run_mstmap(cross, detect_bad_data, p_value, population="DH"):
    """Each group's names and cM, and the seconds.

    As doubled haploids, lines lose their heterozygous calls. It runs in a process of its own, since it
    prints from C++.
    """
    lines, markers = cross.calls.shape
    detect = "yes" if detect_bad_data else "no"
    text = _MSTMAP_SETTINGS.format(
        population=population, detect=detect, p_value=p_value, markers=markers, lines=lines
    )
    text += "\n" + "\t".join(["locus_name", *cross.lines]) + "\n"
    for name, calls in zip(
        cross.markers.index,
        np.array(list("UAUB" if population == "DH" else "UAXB"))[cross.calls.T],
        strict=True,
    ):
        text += "\t".join([name, *calls]) + "\n"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in.txt").write_text(text)
        run = subprocess.run(
            [sys.executable, __file__], cwd=folder, capture_output=True, text=True, check=True
        )
        parts = Path(folder, "output.txt").read_text().split(";BEGINOFGROUP")[1:]
    tables = [[line.split("\t") for line in part.splitlines()] for part in parts]
    groups = [
        [(row[0], float(row[1])) for row in rows if len(row) == 2 and row[0] in cross.markers.index]
        for rows in tables
    ]
    return groups, float(run.stderr.split()[-1])


def beagle(vcf, output, *options):
    """Seconds for Debian's `beagle` to write `output`. The default population size suits a cross."""
    if not shutil.which("beagle"):
        sys.exit("This benchmark needs Beagle: run tools/apt_install.sh beagle")
    stem = str(output).removesuffix(".vcf.gz")
    return measured(["beagle", f"gt={vcf}", f"out={stem}", *(options or ["ne=1000"])])[0]


def beagle_with_parents(vcf, parents, output):
    """A function that runs `beagle` with the parents as its reference. Splitting the file is not timed."""
    names, lines, own = (
        ",".join(parents),
        output.with_name("lines.vcf.gz"),
        output.with_name("parents.vcf.gz"),
    )
    measured(["bcftools", "view", "-s", names, "-Oz", "-o", own, vcf])
    measured(["bcftools", "view", "-s", f"^{names}", "-c", "0", "-U", "-Oz", "-o", lines, vcf])
    beagle(own, reference := output.with_name("reference.vcf.gz"))  # it must be phased and whole
    return partial(beagle, lines, output, f"ref={reference}", "ne=20")


if __name__ == "__main__":
    from mstmap import PyMSTmap

    program = PyMSTmap()
    program.set_output_file("output.txt")
    started = time.perf_counter()
    program.run_from_file("in.txt", quiet=True)
    print(time.perf_counter() - started, file=sys.stderr)
