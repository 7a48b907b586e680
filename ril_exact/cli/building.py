"""Commands that order markers."""

from __future__ import annotations

from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import click

import ril_exact as rx

from .._support.messages import as_told, note, told_so_far, withheld
from ..errors import InputError
from .help import subcommand
from .options import analysis, estimates_error_rate, joint_analysis
from .output import print_table, with_whole_base_pairs
from .paths import check_outputs, cross_output, input_name, output_option
from .results import command_words

_seed = click.option("--seed", default=0, show_default=True, help="Of the search.")
_CROSS, _SOFT_CALLS, _PAGE = "cross.csv", "cross_likelihoods.vcf.gz", "report.html"
_TABLES = ("summary", "markers", "lines", "set_aside", "conflicts", "families", "disagreements")
_FIGURES, _FIGURE_FORMATS = {"map": (9, 6), "recombination": (9, 8)}, ("png", "svg", "pdf")
_ALL_FILES = (
    _CROSS,
    _SOFT_CALLS,
    _PAGE,
    *(f"{name}.csv" for name in _TABLES),
    *(f"{name}.{ending}" for name in _FIGURES for ending in _FIGURE_FORMATS),
)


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
@click.option(
    "--screen/--no-screen", default=True, help="Pool duplicates; set aside parents and bad markers."
)
@click.option(
    "--figures", type=click.Choice(_FIGURE_FORMATS), default="png", show_default=True, help="Their format."
)
@_seed
@joint_analysis
def build(
    cross: rx.Cross | rx.Population,
    model: rx.Model,
    run: dict[str, Any],
    output: str,
    figures: str,
    **options: Any,
) -> None:
    """From raw calls to a map: screen, group, order and report."""
    from .._support.parallel import meanwhile
    from ..io._text.atomic import after_commit, atomic_write, make_folder
    from ..io._text.paths import as_path
    from ..io._text.run_record import clear_earlier_run, record_run
    from ..lines import surveyed
    from ..report.maps import write_with_counts
    from .first_run import foreseeing

    if output == "-":
        raise InputError("`build` writes a folder of files, and not to standard output. Give -o a folder.")
    folder = as_path(output or ".")
    _check_folder(folder)
    with foreseeing(model, run["jobs"], draws=True):
        result = rx.build_map(cross, model, **options, **run)
        # Drawing holds the GIL, and counting crossovers hardly does.
        with withheld(), meanwhile(partial(_pictures, result.cross, figures), run["jobs"]) as pictures:
            lines, counts = surveyed(result, None, seed=0, **run)
    make_folder(folder)
    _write_crosses(result.cross, str(folder / _CROSS), folder / _SOFT_CALLS)
    for name, table in zip(_TABLES, _tables_of(result, lines), strict=True):
        if table is not None:
            print_table(table, str(folder / f"{name}.csv"))
    for name, picture in zip(_FIGURES, pictures(), strict=True):
        with atomic_write(folder / f"{name}.{figures}", "wb") as stream:
            stream.write(picture)
    clear_earlier_run(folder, _ALL_FILES, [_PAGE])
    write_with_counts(as_told(result), counts, folder / _PAGE, input_name(), **run)
    names = record_run(
        folder,
        command=command_words(),
        provenance=[asdict(step) for step in result.cross.provenance],
        findings=[finding.to_dict() for finding in told_so_far()],
    )
    written = ", ".join(names)
    after_commit(lambda: note(f"Wrote {written} in {folder}. Read report.html first."))
    print_table(result.chromosomes.reset_index())


def _pictures(cross: rx.Cross, format: str) -> list[bytes]:
    """In the order of _FIGURES."""
    from ..plots.figures import as_bytes, drawn

    plots = zip((rx.plot_map, rx.plot_recombination), _FIGURES.values(), strict=True)
    return [as_bytes(drawn(partial(plot, cross), *size), format) for plot, size in plots]


def _tables_of(result: rx.Build, lines: Any) -> list[Any]:
    """In the order of _TABLES. None is one that this build lacks."""
    has_families = result.population is not None and result.disagreements is not None
    with withheld():
        summary = rx.summarise_map(result.cross)
    return [
        summary.reset_index(),
        result.markers.reset_index(),
        lines.reset_index(),
        result.set_aside,
        None if result.conflicts is None else with_whole_base_pairs(result.conflicts),
        result.population.families.reset_index() if result.population and has_families else None,
        result.disagreements,
    ]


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
