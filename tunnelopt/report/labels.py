"""Placing a diagram's labels so that none covers another."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.text import Text
from matplotlib.transforms import Bbox

WIDEST_LINE = 22


def shortened(text: str, most: int = WIDEST_LINE) -> str:
    """Cut to a width in which a Chinese character counts twice. The tables give names in full."""
    width = 0
    for index, letter in enumerate(text):
        width += 1 if letter < "\u2e80" else 2
        if width > most:
            return text[: max(1, index - 1)] + "…"
    return text


def spread(
    wanted: Sequence[float], widths: Sequence[float], low: float, high: float
) -> list[float]:
    """Centres near the sorted `wanted` ones, with no overlap, between `low` and `high`."""
    blocks: list[tuple[float, float, int]] = []
    """Touching labels: (left edge, width, count)."""
    for centre, width in zip(wanted, widths, strict=True):
        left, count = centre - width / 2, 1
        while True:
            left = max(low, min(left, high - width))
            if not blocks or sum(blocks[-1][:2]) <= left:
                break
            before, room, many = blocks.pop()
            left = (before * many + (left - room) * count) / (many + count)
            width, count = width + room, count + many
        blocks.append((left, width, count))
    centres: list[float] = []
    for left, _, count in blocks:
        for width in widths[len(centres) : len(centres) + count]:
            centres.append(left + width / 2)
            left += width
    return centres


def label_band(band: Axes, items: Sequence[tuple[float, Sequence[str]]], *, above: bool) -> None:
    """Labels in a band along the chainage, each with a leader to its place."""
    band.set_axis_off()
    band.set_ylim((0, 1) if above else (1, 0))
    box, to_pixels = band.get_window_extent(), band.transData.transform
    texts = [
        band.text(at, 0.3, "\n".join(lines), ha="center", va="bottom" if above else "top")
        for at, lines in items
    ]
    low, high = box.x0 - 40, box.x1 + 40
    for size in (8, 7, 6, 5, 4, 3, 2):
        for text in texts:
            text.set_fontsize(size)
        widths = [text.get_window_extent().width + size for text in texts]
        if sum(widths) <= high - low:
            break
    wanted = [to_pixels((at, 0))[0] for at, _ in items]
    for text, (at, _), x in zip(texts, items, spread(wanted, widths, low, high), strict=True):
        moved = band.transData.inverted().transform((x, 0))[0]
        text.set_x(moved)
        band.plot([at, moved], [0, 0.26], color="#777777", lw=0.7, clip_on=False, scalex=False)


def drop_collisions(texts: Sequence[Text]) -> None:
    """Remove each label that would cover an earlier one."""
    kept: list[Bbox] = []
    for text in texts:
        box = text.get_window_extent().padded(4)
        if any(map(box.overlaps, kept)):
            text.remove()
        else:
            kept.append(box)
