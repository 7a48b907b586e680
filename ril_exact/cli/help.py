"""Help that groups commands by task and options by topic."""

from collections.abc import Callable
from typing import Any

import click

OWN, MODEL, INPUT, CHOOSING, RUNNING = _TOPICS = "Options", "Model", "Input", "Choosing", "Running"
_TASKS = {
    "Usual tasks": ("info", "impute", "build"),
    "Using a map": ("map-summary", "interval", "plot", "bins", "crossovers", "segments", "distortion"),
    "Genotypes on a map": ("probs", "error-lods", "loglik"),
    "Distances and order": (
        "map",
        "order",
        "compare-orders",
        "ripple",
        "support",
        "drop-one",
        "try-positions",
        "place",
    ),
    "Models": ("fit", "compare", "numerical-error"),
    "Files, simulation and R": ("convert", "simulate", "sd", "r"),
}
COMMANDS: list[click.Command] = []


class _Option(click.Option):
    def __init__(self, *arguments: Any, topic: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.topic = topic


class _Command(click.Command):
    def __init__(self, *arguments: Any, example: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.example = example
        flags = {flag: parameter for parameter in self.params for flag in parameter.opts}
        if "--keep-chr" in flags and "--chr" not in flags:  # so that every command has it
            flags["--keep-chr"].opts.append("--chr")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Example"):  # in one line, to be copied
            formatter.write(f"{'':>{formatter.current_indent}}ril-exact {self.name} {self.example}\n")
        options = [parameter for parameter in self.get_params(ctx) if isinstance(parameter, click.Option)]
        for topic in _TOPICS:
            own = [option for option in options if getattr(option, "topic", OWN) == topic]
            if rows := [row for option in own if (row := option.get_help_record(ctx))]:
                with formatter.section(topic):
                    formatter.write_dl(rows)


class TaskGroup(click.Group):
    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.commands))
        for task, names in _TASKS.items():
            with formatter.section(task):
                formatter.write_dl(
                    [(name.ljust(width), self.commands[name].get_short_help_str(90)) for name in names]
                )


def subcommand(
    name: str | None = None, *, example: str, **settings: Any
) -> Callable[[Callable[..., Any]], click.Command]:
    """`example` is what follows the command's name."""

    def register(function: Callable[..., Any]) -> click.Command:
        COMMANDS.append(click.command(name, cls=_Command, example=example, **settings)(function))
        return COMMANDS[-1]

    return register


def topic_option(
    topic: str, *flags: str, **settings: Any
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    return click.option(*flags, cls=_Option, topic=topic, **settings)
