"""What every page is made with: templates, and pictures that live inside it."""

import base64
from collections.abc import Callable
from typing import Any

import jinja2
from matplotlib.figure import Figure

from .. import __version__
from ..io._text.atomic import atomic_write
from ..io._text.paths import FilePath
from ..plots.figures import as_bytes, drawn


def write_page(template: str, path: FilePath, **values: Any) -> None:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."), autoescape=True, undefined=jinja2.StrictUndefined
    )
    page = environment.get_template(template).render(version=__version__, **values)
    with atomic_write(path) as stream:
        stream.write(page)


def picture(plot: Callable[..., Any], height: float = 3.8, width: float = 6.2) -> str:
    return embedded(drawn(plot, width, height))


def embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(as_bytes(figure, "png")).decode()
