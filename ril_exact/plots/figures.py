"""Figures that need no window, and their files."""

import io
import warnings
from collections.abc import Callable
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from ..io._text.atomic import atomic_write
from ..io._text.outputs import check_name
from ..io._text.paths import FilePath

# Text stays text, which an editor can change, and the same figure gives the same bytes.
_SETTINGS: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "ril-exact"}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def drawn(plot: Callable[..., Any], width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    plot(ax=figure.subplots())
    return figure


def as_bytes(figure: Figure, format: str) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings(), rc_context(_SETTINGS):
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(stream, format=format, dpi=150, metadata=_UNDATED.get(format))
    return stream.getvalue()


def save_figure(figure: Figure, path: FilePath) -> None:
    """As PNG, SVG or PDF, by the name."""
    data = as_bytes(figure, check_name(path, "figure").ending.removeprefix("."))
    with atomic_write(path, "wb") as stream:
        stream.write(data)
