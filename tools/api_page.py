"""Write docs/api.md from the docstrings of the public names."""

import inspect
import re
import textwrap
from pathlib import Path

import ril_exact as rx

PAGE = Path(__file__).resolve().parents[1] / "docs" / "api.md"
# By the start of a name's module. Whatever matches none goes in the first.
TOPICS = {
    "Data and models": (),
    "Files": ("io", "summary"),
    "Genotypes and likelihoods": (
        "imputation",
        "probabilities",
        "likelihood",
        "learned",
        "dosages",
        "founders",
    ),
    "Maps": ("mapping", "map_tables"),
    "Crossovers, bins and distortion": ("recombination",),
    "Fitting and comparing models": ("comparison",),
    "Plots and reports": ("plots", "report"),
    "A few loci": ("sd",),
}
INTRODUCTION = """# API

This page holds the docstring of every public name, after `import ril_exact as rx`. [Python](python.md)
introduces them. Every analysis takes `jobs`, the number of cores to use, and `progress`, which shows a bar.
`make docs` writes the page.
"""


def page():
    entries = {topic: {} for topic in TOPICS}
    for prefix, module in (("", rx), ("sd.", rx.sd)):
        for name in module.__all__:
            if callable(value := getattr(module, name)):
                room = value.__module__.split(".")[1]
                topic = next((topic for topic, rooms in TOPICS.items() if room in rooms), next(iter(TOPICS)))
                entries[topic][prefix + name] = _entry(prefix + name, value)
    parts = [INTRODUCTION]
    for topic, own in entries.items():
        parts.append(
            f"- **{topic}:** " + ", ".join(f"[`{name}`](#{name.lower().replace('.', '')})" for name in own)
        )
    for topic, own in entries.items():
        parts += [f"\n## {topic}", *own.values()]
    return "\n".join(parts) + "\n"


def _entry(name, value):
    text = f"\n### `{name}`\n\n"
    if not inspect.isclass(value) or value in (rx.Cross, rx.Model):
        call = textwrap.fill(f"rx.{name}{_arguments(value)}", 100, subsequent_indent="    ")
        text += f"```python\n{call}\n```\n\n"
    text += _markdown(inspect.getdoc(value))
    members = vars(value).items() if inspect.isclass(value) else ()
    described = [
        f"- `.{own}{_arguments(member) if callable(member) else ''}`: {' '.join(member.__doc__.split())}"
        for own, member in members
        if not own.startswith("_")
        and (inspect.isfunction(member) or isinstance(member, property))
        and member.__doc__
    ]
    return text + ("\n\nMethods and properties:\n\n" + "\n".join(described) if described else "")


def _arguments(function):
    parameters = inspect.signature(function).parameters.values()
    plain = [one.replace(annotation=one.empty) for one in parameters if one.name != "self"]
    return str(inspect.Signature(plain))


def _markdown(docstring):
    """NumPy's sections become lists."""
    opening, *sections = re.split(r"\n\n(\w+)\n-+\n", docstring)
    for heading, body in zip(sections[::2], sections[1::2], strict=True):
        items = re.sub(
            r"^(\S.*)\n((?: .*\n?)+)",
            lambda at: f"- `{at[1]}`: {' '.join(at[2].split())}\n",
            body,
            flags=re.M,
        )
        opening += f"\n\n{heading}:\n\n{items.rstrip()}"
    return opening


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
