"""Figures that need no window, and their files."""

import io
import warnings
import zlib
from collections.abc import Callable
from typing import Any

from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from ..io._text.atomic import atomic_write
from ..io._text.outputs import check_name
from ..io._text.paths import FilePath

# Text stays text, which an editor can change, and the same figure gives the same bytes.
_SETTINGS: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "ril-exact"}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
_DPI = 150


def drawn(plot: Callable[..., Any], width: float, height: float) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    plot(ax=figure.subplots())
    return figure


def as_bytes(figure: Figure, format: str) -> bytes:
    stream = io.BytesIO()
    with warnings.catch_warnings(), rc_context(_SETTINGS):
        warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
        options: dict[str, Any] = {"dpi": _DPI, "metadata": _UNDATED.get(format)}
        if format == "png":
            _fix_layout(figure)
            if any(ax.images for ax in figure.axes):  # on noise, a search for repeats is slow and finds none
                options["pil_kwargs"] = {"compress_type": zlib.Z_RLE}
        figure.savefig(stream, format=format, **options)
    return stream.getvalue()


def _fix_layout(figure: Figure) -> None:
    """Or saving would draw everything twice."""
    if engine := figure.get_layout_engine():
        figure.set_dpi(_DPI)
        FigureCanvasAgg(figure)
        engine.execute(figure)
        figure.set_layout_engine(None)


def save_figure(figure: Figure, path: FilePath) -> None:
    """As PNG, SVG or PDF, by the name."""
    data = as_bytes(figure, check_name(path, "figure").ending.removeprefix("."))
    with atomic_write(path, "wb") as stream:
        stream.write(data)
