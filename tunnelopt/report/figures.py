"""Drawing with matplotlib: one style, a font that has Chinese, and text that is never markup."""

import io
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager
from noto_cjk_sans_otc import FONT_PATH

from tunnelopt.report.fonts import CARRIED_FONT, CHINESE_FONT, font_face

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#8C7B00", "#000000")
INK, ALERT = "#222222", "#B2182B"
PILOT = "#5E3C99"
WAITING: dict[str, Any] = {"color": "#555555", "lw": 1.6, "ls": (0, (1, 1.2))}
SETTING_UP: dict[str, Any] = {"lw": 6, "alpha": 0.4, "solid_capstyle": "butt"}
# Ours is first: as a fallback, Chromium draws boxes before it has loaded the font.
FAMILIES = f"font-family: '{CARRIED_FONT}', 'DejaVu Sans', '{CHINESE_FONT}', Verdana, sans-serif"
NOT_STYLE = ("backend", "interactive")


@contextmanager
def house_style() -> Iterator[None]:
    """Draw and save inside this. The caller's own matplotlib settings are left alone."""
    _add_font()
    with matplotlib.rc_context(), warnings.catch_warnings():
        # A script that neither font has stays text in the SVG, for the viewer's fonts.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        # Not `rcdefaults`, which reads every style sheet that matplotlib ships.
        defaults = dict.items(matplotlib.rcParamsDefault)
        dict.update(matplotlib.rcParams, {k: v for k, v in defaults if k not in NOT_STYLE})
        matplotlib.rcParams.update(
            {
                "font.family": ["DejaVu Sans", CHINESE_FONT],
                "axes.titley": 1.0,
                "font.size": 9,
                "text.parse_math": False,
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
def _add_font() -> None:
    fontManager.addfont(str(FONT_PATH))


def mode_colours(modes: Sequence[str], shown: Sequence[str]) -> dict[str, str]:
    """A mode keeps its colour from plan to plan, if there are colours enough for all."""
    among = modes if len(modes) <= len(COLOURS) else [mode for mode in modes if mode in shown]
    return {mode: COLOURS[i % len(COLOURS)] for i, mode in enumerate(among) if mode in shown}


def new_figure(width: float, height: float, *, arranged: bool = True) -> Figure:
    figure = Figure((width, height), layout="constrained" if arranged else None)
    FigureCanvasAgg(figure)
    return figure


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
