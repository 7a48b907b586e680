"""Options that several commands share, and the objects that they stand for."""

import csv
import sys
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import fields
from functools import wraps
from os.path import isfile
from typing import Any

import click

import ril_exact

from .._genetics.notation import steps_of
from .._support.messages import while_reading
from .._support.names import (
    ACCURACIES,
    CHOICES,
    COLUMN_ROLES,
    DESIGNS,
    FORMATS,
    MAP_FUNCTIONS,
    MARKER_AXES,
    POSITION_UNITS,
)
from ..errors import InputError
from .cluster import on_cluster
from .draft_pedigree import write_draft_pedigree
from .help import CHOOSING, INPUT, MODEL, RUNNING, topic_option
from .paths import check_outputs, names_or_paths, read_path, read_paths

Command = Callable[..., None]
Decorator = Callable[[Command], Command]


def stacked(command: Command, *decorators: Decorator) -> Command:
    for decorator in reversed(decorators):
        command = decorator(command)
    return command


def _generation(context: click.Context, parameter: click.Parameter, text: str | None) -> float | None:
    if text is None:
        return None
    try:
        value = float(text.upper().removeprefix("F"))
    except ValueError:
        raise click.BadParameter(f"{text!r} is no generation. Use 6 for F6, or inf.") from None
    return int(value) if value.is_integer() else value


class _Design(click.Choice):
    """One of the plain words, or a scheme that is written out."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            steps_of(value)
        except InputError as error:
            self.fail(str(error), param, ctx)
        return value


def names(text: str) -> list[str]:
    """Comma-separated names, quoted as in CSV where they hold a comma."""
    return [name.strip() for name in next(csv.reader([text.replace("\n", ",")]), []) if name.strip()]


def numbers(context: click.Context, parameter: click.Parameter, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(cell) for cell in text.split(",")]
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a list of numbers such as 0,10,20.") from None


def was_given(name: str) -> bool:
    return click.get_current_context().params[name] is not None


def shows_progress() -> bool:
    asked = click.get_current_context().params.get("progress")
    return sys.stderr.isatty() if asked is None else bool(asked)


seed_option = click.option("--seed", type=int, help="Makes random results repeatable.")


def model_options(command: Command) -> Command:
    """Pass `model`."""

    @wraps(command)
    def run(model: str | None, **options: Any) -> None:
        given = {
            field.name: value
            for field in fields(ril_exact.Model)
            if (value := options.pop(field.name)) is not None
        }
        saved = ril_exact.Model() if model is None else ril_exact.read_model(model)
        # A design and a generation go together, so either overrides both.
        reset = (
            dict.fromkeys(("design", "generation", "recurrent"))
            if given.keys() & {"design", "generation"}
            else {}
        )
        command(model=saved.replace(**{**reset, **given}), **options)

    return stacked(
        run,
        topic_option(
            MODEL,
            "--model",
            metavar="FILE",
            callback=read_path,
            help="A model saved by `fit`. The options below override it.",
        ),
        topic_option(
            MODEL,
            "--design",
            metavar="SCHEME",
            type=_Design(DESIGNS),
            help="Such as F5, BC1F5, BC2S3, BC2F1, BC2DH, F3DH or IM4F8; or ril, f2, dh or bc.  "
            "[default: the file's, else from the data]",
        ),
        topic_option(
            MODEL,
            "--recurrent",
            metavar="A|B|NAME",
            help="The parent that was backcrossed to.  [default: from the data]",
        ),
        topic_option(
            MODEL,
            "--generation",
            metavar="T|inf",
            callback=_generation,
            help="6 for F6, inf for fully inbred.  [default: from the heterozygosity]",
        ),
        topic_option(MODEL, "--m", type=int, help="Strength of interference; 0 for none.  [default: 4]"),
        topic_option(MODEL, "--p", type=float, help="Share of crossovers that escape it.  [default: 0.1]"),
        topic_option(
            MODEL, "--error-rate", type=float, help="Probability of a wrong call.  [default: 0.0001]"
        ),
        topic_option(MODEL, "--sex-ratio", type=float, help="Female over male map length.  [default: 1]"),
        topic_option(MODEL, "--accuracy", type=click.Choice(ACCURACIES), help="[default: standard]"),
        topic_option(
            MODEL, "--markov", is_flag=True, default=None, help="Use the adjacent-pair approximation."
        ),
        topic_option(
            MODEL,
            "--map-function",
            type=click.Choice(MAP_FUNCTIONS),
            metavar="NAME",
            help=f"With --markov: {', '.join(MAP_FUNCTIONS)}.  [default: haldane]",
        ),
        topic_option(
            MODEL, "--het-miscall-rate", type=float, help="Of a heterozygote as a homozygote.  [default: 0]"
        ),
        topic_option(
            MODEL, "--hets-blanked", is_flag=True, default=None, help="Heterozygotes were set to missing."
        ),
        topic_option(
            MODEL,
            "--missing-rate",
            type=float,
            help="Of other calls, in that case.  [default: from the data]",
        ),
    )


def estimates_error_rate(command: click.Command) -> click.Command:
    """Correct the help of a command in which an error rate left out is estimated."""
    option = next(parameter for parameter in command.params if parameter.name == "error_rate")
    assert isinstance(option, click.Option)
    option.help = "Probability of a wrong call.  [default: estimated]"
    return command


def _name_list(context: click.Context, parameter: click.Parameter, text: str | None) -> list[str] | None:
    return None if text is None else names(text)


def _chosen(context: click.Context, parameter: click.Parameter, texts: Sequence[str]) -> list[str] | None:
    items = [item for text in texts for item in ([text] if isfile(text) else names(text))]  # noqa: PTH113
    if texts and not items:
        raise click.BadParameter("it is empty. Give names, or a file that lists them.")
    return names_or_paths(context, parameter, items) or None


def _roles(context: click.Context, parameter: click.Parameter, text: str | None) -> dict[str, str] | None:
    if text is None:
        return None
    pairs = [pair.partition("=") for pair in names(text)]
    if not all(heading for _, _, heading in pairs):
        raise click.BadParameter(f"{text!r} is not a list such as chr=LG,cm=posi.")
    return {role.strip(): heading.strip() for role, _, heading in pairs}


_FILE_OPTIONS: dict[str, dict[str, Any]] = {
    "format": {
        "type": click.Choice(FORMATS),
        "metavar": "NAME",
        "help": f"{', '.join(FORMATS)}.  [default: detected]",
    },
    "map": {"metavar": "FILE", "callback": read_path, "help": "Markers' chromosomes and positions."},
    "phenotypes": {"metavar": "FILE", "callback": read_path, "help": "Lines' phenotypes."},
    "genotypes": {"metavar": "AA,AB,BB", "callback": _name_list, "help": "The file's codes."},
    "missing_codes": {
        "metavar": "X,...",
        "callback": _name_list,
        "help": "Further codes for a missing call.",
    },
    "parents": {
        "metavar": "P1[,P2]",
        "callback": _name_list,
        "help": "The samples that are parents A and B, or the recurrent one alone. P1a+P1b pools two.",
    },
    "pedigree": {
        "metavar": "FILE",
        "callback": read_path,
        "help": "For several families: a table of line, parent_a, parent_b and perhaps scheme and family.",
    },
    "parent_genotypes": {
        "metavar": "FILE",
        "callback": read_path,
        "help": "A VCF of the parents, whose further sites --keep-alleles projects onto the lines.",
    },
    "markers_in": {"type": click.Choice(MARKER_AXES), "help": "Which way round a plain matrix is."},
    "positions": {"type": click.Choice(POSITION_UNITS, case_sensitive=False), "help": "The positions' unit."},
    "columns": {
        "metavar": "ROLE=NAME,...",
        "callback": _roles,
        "help": f"The column that holds {', '.join(COLUMN_ROLES)}.",
    },
    "sheet": {"metavar": "NAME", "help": "A workbook's sheet, a zip's file or a saved R object."},
    "encoding": {"metavar": "NAME", "help": "Of the text, such as cp1251."},
    "hard_calls": {"is_flag": True, "help": "Use a VCF's GT alone."},
    "read_error_rate": {"type": float, "help": "Of one read, for a VCF's AD.  [default: 0.005]"},
    "masked_as_missing": {"is_flag": True, "help": "Ignore the reads behind a VCF's missing GT."},
    "rename": {"metavar": "FILE", "callback": read_path, "help": "A sample sheet of old and new names."},
}
_CHOICE_HELP = {
    "keep_lines": "Only these lines. A LIST is names, patterns such as 'RIL_1*', or a file.",
    "drop_lines": "Leave out these lines or samples.",
    "keep_markers": "Only these markers.",
    "drop_markers": "Leave out these markers.",
    "keep_chr": "Only these chromosomes, or regions such as 2:10-25Mb.",
    "drop_chr": "Leave out these chromosomes or regions.",
}
_FILE_OPTIONS |= {
    name: {"metavar": "LIST", "multiple": True, "callback": _chosen, "help": _CHOICE_HELP[name]}
    for name in CHOICES
}


_FAMILY_OPTIONS = ("pedigree", "parent_genotypes")


def cross_options(command: Command, *, takes_pedigree: bool = False) -> Command:
    """Pass `cross`, read from the FILE arguments. With a pedigree it is a `Population`."""

    @wraps(command)
    def run(file: list[str], **options: Any) -> None:
        check_outputs()
        given = {name: value for name in _FILE_OPTIONS if (value := options.pop(name)) is not None}
        context = click.get_current_context()
        is_stated = any(context.params.get(name) is not None for name in ("design", "generation", "model"))
        read: Any = ril_exact.read_population if given.keys() & _FAMILY_OPTIONS else ril_exact.read_cross
        if read is ril_exact.read_population and not takes_pedigree:
            raise click.UsageError(
                f"`{context.info_name}` takes one family, and no --pedigree or --parent-genotypes. Give it a "
                "file of one family, with --map for the map that `map` or `build` made of all."
            )
        with while_reading(is_design_stated=is_stated):
            cross = read(file, **given, jobs=context.params.get("jobs"), progress=shows_progress())
        write_draft_pedigree(cross, file[0], context.params.get("output"))
        command(cross=cross, **options)

    flags = (
        topic_option(
            CHOOSING if name in CHOICES else INPUT,
            f"--{name.replace('_', '-')}",
            hidden=name in _FAMILY_OPTIONS and not takes_pedigree,
            **settings,
        )
        for name, settings in _FILE_OPTIONS.items()
    )
    return stacked(run, click.argument("file", nargs=-1, required=True, callback=read_paths), *flags)


def population_options(command: Command) -> Command:
    return cross_options(command, takes_pedigree=True)


def chromosomes_option(command: Command) -> Command:
    """Narrow `cross` to the chromosomes asked for."""

    @wraps(command)
    def run(cross: "ril_exact.Cross", chr: str | None, **options: Any) -> None:
        command(cross=cross if chr is None else cross.subset(chr=names(chr) or chr), **options)

    return click.option("--chr", metavar="C[,C...]", help="Only these chromosomes.")(run)


def run_options(command: Command) -> Command:
    """Pass `run`, the keywords `jobs` and `progress`."""

    @wraps(command)
    def run(jobs: int | None, progress: bool | None, scheduler: str | None, **options: Any) -> None:
        with nullcontext() if scheduler is None else on_cluster(scheduler):
            command(run={"jobs": jobs, "progress": shows_progress()}, **options)

    return stacked(
        run,
        topic_option(RUNNING, "--jobs", type=click.IntRange(1), help="Cores to use.  [default: all]"),
        topic_option(
            RUNNING, "--scheduler", metavar="ADDRESS", help="Send chromosomes to this Dask scheduler."
        ),
        topic_option(RUNNING, "--progress/--no-progress", default=None, help="[default: in a terminal]"),
    )


def _with_what_it_carries(command: Command) -> Command:
    """Complete `model` from the `cross`, or have the cross forget."""

    @wraps(command)
    def run(cross: "ril_exact.Cross", model: "ril_exact.Model", forget: bool, **options: Any) -> None:
        from .._inference.carried import model_with
        from ..population import as_read

        cross = cross.forget() if forget else cross
        if not was_given("model"):
            given = {
                field.name: getattr(model, field.name)
                for field in fields(ril_exact.Model)
                if was_given(field.name) or (field.name == "generation" and was_given("design"))
            }
            model = model_with(as_read(cross), given)
        command(cross=cross, model=model, **options)

    forgetting = "Do not use the trust and the model that FILE carries."
    return topic_option(MODEL, "--forget", is_flag=True, help=forgetting)(run)


def analysis(command: Command) -> Command:
    """Pass `cross`, `model` and `run`."""
    return stacked(command, model_options, run_options, cross_options, _with_what_it_carries)


def joint_analysis(command: Command) -> Command:
    """The same, for a command that takes a pedigree."""
    return stacked(command, model_options, run_options, population_options, _with_what_it_carries)
