"""Drawing with matplotlib: one style, a font that has Chinese, and text that is never markup."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.transforms import Affine2D

from tunnelopt.report.drawing import DASHES, POINT_MM, Drawing, Lettering, Stroke
from tunnelopt.report.fonts import CARRIED_FONT, chinese_font, font_face
from tunnelopt.report.styles import COLOURS as COLOURS

# Ours is first: as a fallback, Chromium draws boxes before it has loaded the font.
FAMILIES = f"font-family: '{CARRIED_FONT}', 'DejaVu Sans', Verdana, sans-serif"
NOT_STYLE = ("backend", "interactive")


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this. The caller's own matplotlib settings are left alone."""
    with matplotlib.rc_context(), warnings.catch_warnings():
        # A script that neither font has stays text in the SVG, for the viewer's fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # Not `rcdefaults`, which reads every style sheet that matplotlib ships.
        defaults = dict.items(matplotlib.rcParamsDefault)
        dict.update(matplotlib.rcParams, {k: v for k, v in defaults if k not in NOT_STYLE})
        matplotlib.rcParams.update(
            {
                "font.family": list(_families()),
                "axes.titley": 1.0,
                "font.size": 9,
                "text.parse_math": False,
                # So that text is as wide in a PNG as a sheet's layout takes it to be.
                "text.hinting": "no_hinting",
                "svg.fonttype": "none",
                "svg.hashsalt": "tunnelopt",
                "axes.grid": True,
                "axes.axisbelow": True,
                "axes.formatter.useoffset": False,
                "axes.edgecolor": "#888888",
                "grid.color": "#E6E6E6",
                "legend.frameon": False,
            }
        )
        yield


@cache
def _families() -> tuple[str, ...]:
    if (found := chinese_font()) is None:
        return ("DejaVu Sans",)
    fontManager.addfont(found.path)
    return ("DejaVu Sans", found.family)


def new_figure(width: float, height: float, *, arranged: bool = True) -> Figure:
    figure = Figure((width, height), layout="constrained" if arranged else None)
    FigureCanvasAgg(figure)
    return figure


def painted(drawing: Drawing) -> Figure:
    """A figure of `drawing`, at its own size."""
    figure = new_figure(drawing.width / 25.4, drawing.height / 25.4, arranged=False)
    flipped = Affine2D().scale(1 / drawing.width, -1 / drawing.height).translate(0, 1)
    transform = flipped + figure.transFigure
    for order, item in enumerate(drawing.items):
        common: dict[str, Any] = {"transform": transform, "zorder": order}
        if isinstance(item, Lettering):
            common |= {"ha": item.align, "rotation": 90 * item.upright, "rotation_mode": "anchor"}
            figure.text(*item.at, item.text, size=item.size, color=item.colour, **common)
            continue
        style = item.style
        common |= {"color": style.colour, "alpha": style.opacity}
        if isinstance(item, Stroke):
            # matplotlib measures dashes in widths of the line.
            dashes = [length / POINT_MM / style.width for length in DASHES[style.dash]]
            common |= {"lw": style.width, "ls": (0, dashes) if dashes else "-"}
            x, y = zip(*item.points, *item.points[: 2 * item.closed], strict=True)
            figure.add_artist(Line2D(x, y, solid_capstyle="butt", **common))
        else:
            figure.add_artist(Polygon(item.points, lw=0, **common))
    return figure


def as_pdf(figure: Figure, title: str) -> bytes:
    stream = io.BytesIO()
    metadata = {"Title": title, "Creator": "tunnelopt", "CreationDate": None}
    figure.savefig(stream, format="pdf", metadata=metadata)
    return stream.getvalue()


def as_png(figure: Figure) -> bytes:
    stream = io.BytesIO()
    quickly = {"compress_level": 3}
    figure.savefig(stream, format="png", dpi=150, metadata={"Software": None}, pil_kwargs=quickly)
    return stream.getvalue()


def inline_svg(figure: Figure) -> str:
    stream = io.StringIO()
    no_metadata = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    figure.savefig(stream, format="svg", metadata=no_metadata)
    text = stream.getvalue()
    return re.sub(
        r'(<text style="[^"]*)font-family: [^;"]*', rf"\1{FAMILIES}", text[text.index("<svg") :]
    )


def as_svg(figure: Figure) -> str:
    inline = inline_svg(figure)
    return svg_file(inline, font_face(inline))


def svg_file(inline: str, font: str) -> str:
    return '<?xml version="1.0" encoding="utf-8"?>\n' + styled(inline, font)


def styled(markup: str, css: str) -> str:
    return markup.replace("</style>", css + "</style>", 1)
