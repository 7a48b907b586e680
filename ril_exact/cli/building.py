"""Commands that order markers."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

import ril_exact as rx

from .._support.messages import as_told, note, told_so_far, withheld
from ..errors import InputError
from .help import subcommand
from .options import (
    analysis,
    check_outputs,
    cross_output,
    estimates_error_rate,
    input_file,
    joint_analysis,
    output_option,
)
from .output import print_table, with_whole_base_pairs
from .results import command_words

_seed = click.option("--seed", default=0, show_default=True, help="Of the search.")
_BUILD_FILES = ("cross.csv", "markers.csv", "set_aside.csv", "map.png", "recombination.png", "report.html")
_CONFLICTS, _SOFT_CALLS = "conflicts.csv", "cross_likelihoods.vcf.gz"
_FAMILY_FILES = ("families.csv", "lines.csv", "disagreements.csv")
_ALL_FILES = (*_BUILD_FILES, _CONFLICTS, _SOFT_CALLS, *_FAMILY_FILES)


@estimates_error_rate
@subcommand(example="cross.csv -o ordered.csv")
@cross_output
@output_option("--report", help="Also write each marker's position, bin and status.")
@_seed
@analysis
def order(
    cross: rx.Cross, model: rx.Model, run: dict[str, Any], output: str, report: str | None, seed: int
) -> None:
    """Order each chromosome from scratch and fit its map."""
    estimate = rx.order_markers(cross, model, seed=seed, **run)
    rx.write_cross(estimate.cross, output)
    if report is not None:
        print_table(estimate.markers.reset_index(), report)
    print_table(estimate.chromosomes.reset_index())


@estimates_error_rate
@subcommand(example="cross.csv -o map")
@click.option("-o", "--output", metavar="DIR", required=True, help="Folder for the cross, tables and report.")
@click.option(
    "--anchor", is_flag=True, help="Keep the file's chromosomes and order unless the calls refute them."
)
@click.option("--lod", type=float, help="LOD that links markers and joins groups.  [default: beyond chance]")
@click.option("--min-markers", default=3, show_default=True, help="Smaller groups are set aside.")
@click.option("--screen/--no-screen", default=True, help="Set aside parents, duplicates and bad markers.")
@_seed
@joint_analysis
def build(
    cross: rx.Cross | rx.Population, model: rx.Model, run: dict[str, Any], output: str, **options: Any
) -> None:
    """From raw calls to a map: screen, group, order and report."""
    from matplotlib.figure import Figure

    from ..io._text.atomic import after_commit, atomic_write, make_folder
    from ..io._text.paths import as_path
    from ..io._text.run_record import clear_earlier_run, record_run

    folder = as_path(output or ".")
    _check_folder(folder)
    result = rx.build_map(cross, model, **options, **run)
    make_folder(folder)
    cross_path, markers_path, aside_path, map_path, pairs_path, page = (
        str(folder / name) for name in _BUILD_FILES
    )
    _write_crosses(result.cross, cross_path, folder / _SOFT_CALLS)
    if result.conflicts is not None:
        print_table(with_whole_base_pairs(result.conflicts), str(folder / _CONFLICTS))
    if result.population is not None and result.learned is not None and result.disagreements is not None:
        tables = (
            result.population.families.reset_index(),
            result.learned.lines.reset_index(),
            result.disagreements,
        )
        for name, table in zip(_FAMILY_FILES, tables, strict=True):
            print_table(table, str(folder / name))
    print_table(result.markers.reset_index(), markers_path)
    print_table(result.set_aside, aside_path)
    for plot, path, size in ((rx.plot_map, map_path, (9, 6)), (rx.plot_recombination, pairs_path, (9, 8))):
        figure = Figure(figsize=size, layout="constrained")
        plot(result.cross, ax=figure.subplots())
        with atomic_write(path, "wb") as stream:
            figure.savefig(stream, format="png", dpi=150)
    clear_earlier_run(folder, _ALL_FILES, [Path(page).name])
    rx.write_map_report(as_told(result), page, title=Path(input_file()).name, **run)
    names = record_run(
        folder,
        command=command_words(),
        provenance=[asdict(step) for step in result.cross.provenance],
        findings=[finding.to_dict() for finding in told_so_far()],
    )
    written = ", ".join(names)
    after_commit(lambda: note(f"Wrote {written} in {folder}. Read report.html first."))
    print_table(result.chromosomes.reset_index())


def _write_crosses(cross: rx.Cross, path: str, soft_path: Path) -> None:
    """R/qtl's csv, and a VCF too if there are soft calls to keep."""
    from ..cross import is_soft

    with withheld("likelihoods-not-written", "phenotypes-not-written", "alleles-not-written"):
        rx.write_cross(cross, path)
        if is_soft(cross):
            rx.write_cross(cross, soft_path)


def _check_folder(folder: Path) -> None:
    """Before the long work, and without making the folder, in case that work fails."""
    from ..io._text.run_record import RECORD, may_record

    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"Cannot write in {folder}: {nearest} is a file. Give a folder.")
    names = [*_ALL_FILES, *[RECORD] * may_record(folder)] if nearest == folder else [".new"]
    check_outputs([str(nearest / name) for name in names])
