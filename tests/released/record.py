"""Record what the installed ril-exact offers and writes: python tests/released/record.py FOLDER"""

import csv
import inspect
import io
import json
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir, redirect_stdout, suppress
from dataclasses import fields, is_dataclass
from pathlib import Path

import click
import numpy as np
import pandas as pd

import r_bridge
import ril_exact as rx
from ril_exact import cli

MODEL = "--generation 6 --error-rate 0.01"
BACKCROSSED = rx.Model(design="BC2S3", recurrent="B", markov=True)
DESIGNED = rx.Model(design="dh", markov=True, map_function="kosambi")
# Each prints a table, and any file that it names ending in .table.csv is one too.
COMMANDS = [
    f"loglik cross.csv {MODEL}",
    f"loglik cross.csv {MODEL} --per-line",
    f"probs cross.csv {MODEL} --chr 1 --step 10",
    f"impute cross.csv {MODEL} -o out.csv --probability chances.table.csv",
    "impute cross.csv -o out.csv --site-report sites.table.csv --line-report lines.table.csv",
    f"error-lods cross.csv {MODEL} --cutoff 0",
    f"numerical-error cross.csv {MODEL}",
    f"map cross.csv {MODEL} -o out.csv",
    f"compare-orders cross.csv {MODEL} --chr 1 --order m1,m3,m2,m4",
    f"ripple cross.csv {MODEL} --chr 1 --window 2",
    f"support cross.csv {MODEL}",
    f"drop-one cross.csv {MODEL}",
    f"try-positions cross.csv {MODEL} --marker m2",
    f"place cross.csv {MODEL} --markers m2 -o out.csv",
    f"order cross.csv {MODEL} -o out.csv --report order.table.csv",
    f"build cross.csv {MODEL} --lod 2 -o built",
    f"build cross.csv {MODEL} --anchor -o built",
    "loglik cross.csv --design f2 --markov --map-function kosambi --error-rate 0.01",
    f"bins cross.csv {MODEL} -o out.csv",
    f"crossovers cross.csv {MODEL} --breakpoints breakpoints.table.csv",
    f"distortion cross.csv {MODEL}",
    "fit cross.csv --generation 6 --m 4 --p 0.1",
    f"compare cross.csv {MODEL} --m 4 --p 0.1",
    "segments cross.csv --design BC1F5 --markov --shares shares.table.csv --coverage coverage.table.csv",
    "info cross.csv",
    "map-summary cross.csv",
    "sd --cm 0,10",
]
DOCUMENTS = {
    "info.json": "info cross.csv --json",
    "comparison.json": f"compare cross.csv {MODEL} --m 4 --p 0.1 --json",
}
_R_ARGUMENTS = r"""
for (file in list.files("R", full.names = TRUE)) for (code in parse(file)) {
  if (length(code) != 3 || !is.call(code[[3]]) || !identical(code[[3]][[1]], quote(`function`))) next
  arguments <- vapply(code[[3]][[2]], function(value) paste(trimws(deparse(value)), collapse = " "), "")
  cat(as.character(code[[2]]), paste0(names(arguments), "=", arguments)[seq_along(arguments)], sep = "\t")
  cat("\n")
}
"""


def population():
    made = rx.simulate(
        rx.Model(6, error_rate=0.01), lines=20, markers=4, chromosomes=2, length_cm=15, missing=0.1, seed=1
    )
    return made.cross.replace(phenotypes=pd.DataFrame({"height": np.arange(20) / 4}))


def run(line):
    with redirect_stdout(out := io.StringIO()), suppress(SystemExit):
        cli.main(line.split())
    return out.getvalue()


def columns(line):
    """The header of each table that the command gives."""
    tables = [run(line), *(Path(word).read_text() for word in line.split() if word.endswith(".table.csv"))]
    built = ["markers.csv", "set_aside.csv"] * ("built" in line) + ["conflicts.csv"] * ("--anchor" in line)
    tables += [Path("built", name).read_text() for name in built]
    return [next(csv.reader(io.StringIO(table))) for table in tables if table]


def parameters(function):
    """As "kind name=default", in order."""
    return [
        f"{one.kind.name.lower()} {one.name}" + ("" if one.default is one.empty else f"={one.default!r}")
        for one in inspect.signature(function).parameters.values()
    ]


def python_names(*modules):
    """Each public name's parameters, or None for an attribute."""
    found = {}
    for module in modules:
        for name in module.__all__:
            value, label = getattr(module, name), f"{module.__name__}.{name}"
            is_error = inspect.isclass(value) and issubclass(value, Exception)
            found[label] = parameters(value) if callable(value) and not is_error else None
            if inspect.isclass(value) and not is_error:
                found |= {
                    f"{label}.{field.name}": None for field in (fields(value) if is_dataclass(value) else ())
                }
                for member, own in inspect.getmembers(value):
                    if not member.startswith("_"):
                        found[f"{label}.{member}"] = parameters(own) if inspect.isfunction(own) else None
    return found


def homes(*modules):
    """The module that defines each public name. Any other is free to move."""
    found = {
        f"{module.__name__}.{name}": getattr(getattr(module, name), "__module__", "")
        for module in modules
        for name in module.__all__
    }
    return {name: home for name, home in found.items() if home.startswith(name.partition(".")[0])}


def options():
    """Each command's arguments and flags, with what they take."""

    def takes(parameter):
        kind = "nothing" if getattr(parameter, "is_flag", False) else parameter.type.name
        return [kind, *(parameter.type.choices if isinstance(parameter.type, click.Choice) else ())]

    return {
        name: {flag: takes(one) for one in command.params for flag in (*one.opts, *one.secondary_opts)}
        for name, command in cli._group.commands.items()
    }


def r_functions(root):
    """Each exported function's and method's arguments, as "name=default"."""
    rows = subprocess.run(
        ["Rscript", "-"], input=_R_ARGUMENTS, cwd=root, capture_output=True, text=True, check=True
    )
    namespace = (root / "NAMESPACE").read_text().replace(", ", ",").replace(",", ".")
    found = {name: arguments for name, *arguments in (row.split("\t") for row in rows.stdout.splitlines())}
    return {name: own for name, own in found.items() if f"({name})" in namespace}


def letters(cross):
    return ["".join(row) for row in cross.genotypes.to_numpy()]


def numbers(path):
    """Results that an error rate and a map in cM fix."""
    cross, model = rx.read_cross(path), rx.Model(6, error_rate=0.01)
    return {
        "calls": letters(cross),
        "imputed": letters(rx.impute(cross, model).cross),
        "loglik": rx.loglik(cross, model).sum().tolist(),
        "probabilities": rx.genotype_probabilities(cross, model).values[0, :, 0].tolist(),
        "length_cm": rx.estimate_map(cross, model).chromosomes["length_cm"].tolist(),
    }


def contents(cross):
    return {
        "lines": cross.lines.tolist(),
        "markers": cross.markers[["chr", "bp", "cm"]].reset_index().to_numpy().tolist(),
        "calls": letters(cross),
    }


def write_kept_alleles(path, root):
    """Gives the cross that was written, which has distrusted and exchanged sites."""
    example = runpy.run_path(root / "examples" / "raw_calls.py")
    with tempfile.TemporaryDirectory() as scratch:
        raw = example["raw_calls"](lines=24, sites=30, chromosomes=1, depth=6, faults=3, seed=2)
        example["write_vcf"](source := Path(scratch, "raw.vcf"), raw)
        result = rx.impute(rx.read_cross(source, parents=["P1", "P2"]), posterior=True)
        rx.write_cross(result.cross, path, probabilities=result.posterior, keep_alleles=True)
    assert result.learned.sites["swapped"].any() and not result.learned.sites["trusted"].all()
    return result.cross


def write_with_pooled_parent(path, root):
    """As version 2 of the VCF with kept alleles."""
    example = runpy.run_path(root / "examples" / "raw_calls.py")
    with tempfile.TemporaryDirectory() as scratch:
        raw = example["raw_calls"](lines=24, sites=30, chromosomes=1, depth=6, faults=0, seed=2)
        example["write_vcf"](source := Path(scratch, "raw.vcf"), raw)
        rows = [row.split("\t") for row in source.read_text().splitlines()]
        source.write_text("".join("\t".join(row + row[9:10]) + "\n" for row in rows))
        result = rx.impute(rx.read_cross(source, parents=["P1", "P2"]), posterior=True)
        rx.write_cross(result.cross, path, probabilities=result.posterior, keep_alleles=True)
    assert "##ril-exactKeptAlleles=2" in Path(path).read_text()
    return result.cross


def write_families(path, root):
    """Gives what this release reads of it, with the parents' sites."""
    sys.path.append(str(root / "examples"))
    example = runpy.run_path(root / "examples" / "nam_panel.py")
    with tempfile.TemporaryDirectory() as scratch:
        folder, panel = Path(scratch), example["nam_panel"](2, 10, 12, 1, depth=6, dense=2)
        example["write_panel"](folder, panel)
        read = rx.read_population(folder / "nam.vcf", panel.pedigree, parent_genotypes=folder / "parents.vcf")
        result = rx.impute(read)
        rx.write_cross(result.cross, path, keep_alleles=True)
    return contents(rx.read_cross(path))


def write_with_record(name, root):
    """Gives what the file's trust and model make of it."""
    example = runpy.run_path(root / "examples" / "raw_calls.py")
    with tempfile.TemporaryDirectory() as scratch:
        raw = example["raw_calls"](lines=24, sites=40, chromosomes=1, depth=8, faults=3, seed=2)
        example["write_vcf"](source := Path(scratch, "raw.vcf"), raw)
        cross = rx.estimate_map(rx.read_cross(source, parents=["P1", "P2"]), rx.Model(m=0, p=0)).cross
    assert cross.learned.has_doubts
    rx.write_cross(cross, name)
    return carried(cross)


def write_with_scheme(name):
    with tempfile.TemporaryDirectory() as scratch:
        simulated = rx.simulate(BACKCROSSED, lines=24, markers=12, missing=0.1, seed=1)
        rx.write_cross(simulated.cross, source := Path(scratch, "raw.csv"))
        made = rx.read_cross(source)
    made = made.replace(markers=made.markers.assign(bp=np.arange(1, 13) * 10**6))
    rx.write_cross(cross := rx.estimate_map(made, BACKCROSSED, regularise=True).cross, name)
    return carried(cross)


def carried(cross):
    return contents(cross) | {
        "reasons": [table["reason"].tolist() for table in (cross.learned.sites, cross.learned.lines)],
        "model": [cross.model.generation, cross.model.m, cross.model.error_rate],
        "steps": [[step.call, step.version, dict(step.inputs)] for step in cross.provenance[:2]],
        "probabilities": rx.genotype_probabilities(cross).values[0, :, 0].tolist(),
    }


def record(folder):
    root, cross = Path(rx.__file__).parents[1], population()
    folder.mkdir()
    os.chdir(folder)
    rx.write_cross(cross, "cross.csv")
    rx.write_cross(cross, "cross.zip")
    rx.write_cross(
        cross, "cross.vcf", probabilities=rx.genotype_probabilities(cross, rx.Model(6, error_rate=0.01))
    )
    soft = np.array([[1, 1, 1], [1, 0.5, 0.01], [0.1, 1, 0.1], [0.01, 0.5, 1]])[cross.calls]
    rx.write_cross(cross.replace(likelihoods=soft), "soft.vcf")
    rx.write_model(rx.Model(6, 2, 0.25, 0.01, het_miscall_rate=0.1), "model.json")
    rx.write_model(DESIGNED, "designed_model.json")
    rx.write_model(BACKCROSSED, "backcrossed_model.json")
    for name, line in DOCUMENTS.items():
        Path(name).write_text(json.dumps(json.loads(run(line))) + "\n")
    shutil.copy("cross.csv", scratch := Path(tempfile.mkdtemp()))
    with chdir(scratch):
        tables = {line: columns(line) for line in COMMANDS}
    shutil.rmtree(scratch)
    surface = {
        "python": python_names(rx, rx.sd, r_bridge),
        "modules": {"homes": homes(rx, rx.sd, r_bridge)},
        "options": options(),
        "columns": tables,
        "r": r_functions(root),
        "numbers": {name: numbers(name) for name in ("cross.csv", "cross.zip", "cross.vcf", "soft.vcf")},
        "written": {
            "kept.vcf": contents(write_kept_alleles("kept.vcf", root)),
            "kept_pooled.vcf": contents(write_with_pooled_parent("kept_pooled.vcf", root)),
            "families.vcf": write_families("families.vcf", root),
        },
        "carried": {name: write_with_record(name, root) for name in ("mapped.csv", "mapped.zip")}
        | {"scheme.csv": write_with_scheme("scheme.csv")},
    }
    parts = [
        f'"{part}": {{\n'
        + ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        + "\n}"
        for part, entries in surface.items()
    ]
    Path("surface.json").write_text("{\n" + ",\n".join(parts) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
