"""Placing a diagram's labels so that none covers another."""

from collections.abc import Sequence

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
