"""The colours and line styles of every picture."""

from collections.abc import Sequence

from tunnelopt.report.scene import Style

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#8C7B00", "#000000")
WORK_COLOURS = ("#A6611A", "#A64DD6", "#12A08C", "#5C6BE0", "#7C9A1E", "#78909C")
STOP_COLOURS = ("#6FA8DC", "#D98CA6", "#E8B45A", "#A58CCB", "#7FBF9A", "#9AA5AD")
INK, ALERT, PILOT = "#222222", "#B2182B", "#5E3C99"
GREY, DARK_GREY, WHITE = "#8A8A8A", "#555555", "#FFFFFF"
BEST_GROUND, WORST_GROUND = "#EDE8D9", "#5A3822"

BUILDING = Style(INK, 4)
WAITING = Style(DARK_GREY, 1.6, "dot")
PILOT_DRIVE = Style(PILOT, 1.5, "dash")
WHISKER = Style(INK, 0.9, marker="whisker")
BAND = Style(GREY, opacity=0.3)


def mode_colours(modes: Sequence[str], shown: Sequence[str]) -> dict[str, str]:
    """A mode keeps its colour from plan to plan, if there are colours enough for all."""
    among = modes if len(modes) <= len(COLOURS) else [mode for mode in modes if mode in shown]
    return {mode: COLOURS[i % len(COLOURS)] for i, mode in enumerate(among) if mode in shown}


def rgb(colour: str) -> tuple[int, int, int]:
    red, green, blue = bytes.fromhex(colour[1:])
    return red, green, blue


def mixed(first: str, second: str, share: float) -> str:
    """The colour that is `share` of the way from `first` to `second`."""
    parts = (round(a + share * (b - a)) for a, b in zip(rgb(first), rgb(second), strict=True))
    return "#" + bytes(parts).hex().upper()
