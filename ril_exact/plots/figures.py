"""Figures that need no window, and their files."""

import io
import warnings
from collections.abc import Callable
from typing import Any

from matplotlib.figure import Figure


def drawn(plot: Callable[..., Any], width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    plot(ax=figure.subplots())
    return figure


def as_bytes(figure: Figure, format: str) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        figure.savefig(stream, format=format, dpi=150)
    return stream.getvalue()
