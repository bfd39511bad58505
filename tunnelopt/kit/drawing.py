"""A figure in the style of the report's, as files."""

from collections.abc import Callable

import matplotlib
from matplotlib.figure import Figure

from tunnelopt.report.figures import COLOURS, as_png, as_svg, house_style, new_figure


def drawn(draw: Callable[[Figure], None]) -> dict[str, str | bytes]:
    """Draw a figure in the report's style.

    Text is never read as markup, Chinese has a font, and "C0" to "C7" suit colour-blind readers.

    Parameters:
        draw: Is given a new figure.

    Returns:
        The files, by the suffixes "png" and "svg".
    """
    with house_style():
        matplotlib.rcParams["axes.prop_cycle"] = f"cycler(color={list(COLOURS)})"
        draw(figure := new_figure(6.5, 4))
        png = as_png(figure)
        figure.set_layout_engine("none")
        return {"png": png, "svg": as_svg(figure)}
