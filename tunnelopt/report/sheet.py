"""Laying a scene out on a sheet: the one layout behind the SVG, the PNG, the PDF and the DXF."""

from collections.abc import Sequence
from itertools import groupby
from math import ceil, dist, floor, log10

from tunnelopt.report.drawing import POINT_MM, Drawing, Point, corners, fitted, text_width
from tunnelopt.report.labels import shortened, spread
from tunnelopt.report.scene import LAYERS, Callout, Key, Panel, Scene, Shape, Style
from tunnelopt.report.styles import ALERT, DARK_GREY, GREY, INK, WHITE

# Lengths are in millimetres, and sizes of text in points.
A3 = (420.0, 297.0)
TITLE, ACCESSES, STRIP, AXIS, BREAKTHROUGHS = 10.0, 11.0, 4.5, 6.0, 13.0
AROUND_PLOT = ACCESSES + STRIP + AXIS + BREAKTHROUGHS
ROW, KEY_WIDTH, BLOCK_WIDTH, BLOCK_HEADINGS = 4.6, 55.0, 105.0, 29.0
SMALL, USUAL, LARGE = 7.0, 8.0, 12.0
FRAME, RULE = Style(GREY, 0.7), Style(INK, 0.5)
GRID, YEAR_GRID = Style("#E6E6E6", 0.5), Style("#C4C4C4", 0.6)


def report_sheet(scene: Scene) -> Drawing:
    """`scene` at the size for a report, which is wider if it has many faces."""
    crowd = max(len(panel.accesses) + len(panel.breakthroughs) for panel in scene.panels)
    width, margin = min(1000.0, max(280.0, 12.0 * crowd)), 2.0
    plots = (115.0 if len(scene.panels) == 1 else 82.0) + AROUND_PLOT
    footer = _footer_height(scene, width - 2 * margin, 0)
    height = 2 * margin + TITLE + plots * len(scene.panels) + footer
    return _Sheet(scene, Drawing(scene.title, width, height), margin, ()).drawn()


def a3_sheet(scene: Scene, signatures: Sequence[str]) -> Drawing:
    """`scene` in a frame on A3, with an empty box in its title block for each of `signatures`."""
    drawing = Drawing(scene.title, *A3)
    drawing.outline("frame", corners(10, 10, A3[0] - 10, A3[1] - 10), Style(INK, 1.4))
    return _Sheet(scene, drawing, 10.0, signatures).drawn()


def _squeezed(text: str, size: float, room: float) -> tuple[str, float]:
    """`text` and a size at which it fits: smaller first, and only then cut short."""
    size = max(5.5, min(size, room / (text_width(text, 1) or 1) - 0.01))
    return fitted(text, size, room), size


def _legend_columns(width: float) -> int:
    return int((width - BLOCK_WIDTH - 4) // KEY_WIDTH)


def _footer_height(scene: Scene, width: float, signatures: int) -> float:
    legend = ceil(len(scene.legend) / _legend_columns(width)) + 0.5
    return 2 + ROW * max(legend, len(scene.title_block) + (2 if signatures else 0))


class _Sheet:
    def __init__(
        self, scene: Scene, drawing: Drawing, margin: float, signatures: Sequence[str]
    ) -> None:
        self.scene, self.drawing, self.margin, self.signatures = scene, drawing, margin, signatures
        self.left, self.right = margin + 20, drawing.width - margin - 18
        footer = _footer_height(scene, drawing.width - 2 * margin, len(signatures))
        self.footer_top = drawing.height - margin - footer
        room = (self.footer_top - margin - TITLE) / len(scene.panels)
        self.plot_height = max(5.0, room - AROUND_PLOT)
        self.top = 0.0
        """Of the plot that is being drawn."""

    def x(self, at_m: float) -> float:
        share = (at_m - self.scene.from_m) / (self.scene.to_m - self.scene.from_m)
        return self.left + 2 + share * (self.right - self.left - 4)

    def y(self, day: float) -> float:
        return self.top + self.plot_height * min(1.0, max(0.0, day / self.scene.last_day))

    def drawn(self) -> Drawing:
        drawing = self.drawing
        title = fitted(self.scene.title, LARGE, self.right - self.left)
        drawing.text("title_block", (drawing.width / 2, self.margin + TITLE / 2), title, LARGE)
        for index, panel in enumerate(self.scene.panels):
            above = self.margin + TITLE + index * (self.plot_height + AROUND_PLOT)
            self.top = above + ACCESSES + STRIP
            self._panel(panel)
        self._legend()
        self._title_block()
        return drawing

    def _panel(self, panel: Panel) -> None:
        drawing, bottom = self.drawing, self.top + self.plot_height
        tints = LAYERS[: LAYERS.index("stops")]
        self._shapes([shape for shape in panel.shapes if shape.layer in tints])
        self._day_axis()
        self._date_axis()
        self._chainage_axis()
        for mark in panel.shapes:
            if mark.layer == "breakthroughs":
                x = self.x(mark.at_m[0])
                leader = [(x, self.y(mark.days[0])), (x, bottom)]
                drawing.line("grid", leader, Style("#AAAAAA", 0.6, "dot"))
        drawing.outline("axes", corners(self.left, self.top, self.right, bottom), FRAME)
        self._shapes([shape for shape in panel.shapes if shape.layer not in (*tints, "labels")])
        self._labels([shape for shape in panel.shapes if shape.layer == "labels"])
        strip = self.top - STRIP
        for row in panel.ground:
            box = corners(self.x(row.from_m), strip, self.x(row.to_m), self.top - 0.6)
            drawing.fill("ground", box, Style(row.colour))
        for hazard in panel.hazards:
            at = self.x(hazard.at_m), strip + 1.5
            drawing.mark("ground", at, Style(ALERT, marker="triangle"))
        if panel.tube:
            name, size = _squeezed(panel.tube, 10, self.left - self.margin - 1)
            drawing.text("labels", (self.left, strip + 1.6), name, size, "right")
        self._callouts("accesses", panel.accesses, strip, -1)
        self._callouts("breakthroughs", panel.breakthroughs, bottom + AXIS - 0.6, 1)

    def _points(self, shape: Shape) -> list[Point]:
        return [(self.x(m), self.y(day)) for m, day in zip(shape.at_m, shape.days, strict=True)]

    def _shapes(self, shapes: Sequence[Shape]) -> None:
        for shape in shapes:
            draw = self.drawing.fill if shape.kind == "area" else self.drawing.line
            draw(shape.layer, self._points(shape), shape.style)

    def _labels(self, labels: Sequence[Shape]) -> None:
        """A face's number is left out where it would cover another."""
        rings: list[Point] = []
        for label in labels:
            at, colour = self._points(label)[0], label.style.colour
            if label.style.marker != "ring":
                text = shortened(label.text)
                half = text_width(text, SMALL) / 2 + 0.5
                x = min(max(at[0], self.left + half + 1), self.right - half - 1)
                box = corners(x - half, at[1] - 1.5, x + half, at[1] + 1.5)
                self.drawing.fill("labels", box, Style(WHITE, opacity=0.85))
                self.drawing.text("labels", (x, at[1]), text, SMALL, colour=colour)
            elif all(dist(at, other) > 4.3 for other in rings):
                rings.append(at)
                self.drawing.mark("labels", at, label.style)
                self.drawing.text("labels", at, label.text, SMALL - (len(label.text) > 1))

    def _day_axis(self) -> None:
        """On the right if the dates take the left."""
        scene, drawing = self.scene, self.drawing
        least = scene.last_day * 8 / self.plot_height
        power = 10.0 ** floor(log10(least))
        step = next(n * power for n in (1, 2, 5, 10) if n * power >= least)
        edge, out = (self.right, 1) if scene.months else (self.left, -1)
        for day in (step * count for count in range(int(scene.last_day / step) + 1)):
            y = self.y(day)
            drawing.line("axes", [(edge, y), (edge + out, y)], FRAME)
            at = (edge + 1.8 * out, max(y, self.top + 1.2))
            drawing.text("axes", at, f"{day:,.7g}", SMALL, "left" if scene.months else "right")
            if not scene.months:
                drawing.line("grid", [(self.left, y), (self.right, y)], GRID)
        middle = (edge + 14 * out, self.top + self.plot_height / 2)
        drawing.text("axes", middle, scene.day_label, USUAL, upright=True)

    def _date_axis(self) -> None:
        """A column of years, and one of months, named as often as there is room for."""
        drawing, left, month_height = self.drawing, self.left, self.y(30.4) - self.top
        every = next((n for n in (1, 2, 3, 6) if n * month_height >= 2.3), 0)
        named_to = -1.0
        for year, group in groupby(self.scene.months, lambda month: month.year):
            months = list(group)
            top, bottom = self.y(months[0].first_day), self.y(months[-1].end_day)
            for month in months:
                y, named = self.y(month.first_day), every and (month.month - 1) % every == 0
                if month_height > 0.6:
                    drawing.line(
                        "axes",
                        [(left - (2.5 if named and every > 1 else 1), y), (left, y)],
                        YEAR_GRID,
                    )
                if named:
                    drawing.line("grid", [(left, y), (self.right, y)], GRID)
                    below = self.y(month.first_day + 30.4 * every)
                    if below - y >= 2.1:
                        at = (left - 1.4, y + min(1.4, (below - y) / 2))
                        drawing.text("axes", at, month.text, 6, "right", DARK_GREY)
            drawing.line("grid", [(left, top), (self.right, top)], YEAR_GRID)
            drawing.line("axes", [(left - 18, top), (left, top)], RULE)
            has_room = bottom - top > 2.6 or len(months) == 12
            if has_room and (middle := (top + bottom) / 2) > named_to + 3:
                drawing.text("axes", (left - 13, middle), str(year), USUAL)
                named_to = middle

    def _chainage_axis(self) -> None:
        scene, bottom = self.scene, self.top + self.plot_height
        ticks = scene.ticks[0]
        for finer in scene.ticks[1:]:
            widest = max((text_width(text, USUAL) for text in finer.text), default=0)
            if len(finer.at_m) * (widest + 9) > self.right - self.left:
                break
            ticks = finer
        first = min(map(self.x, ticks.at_m), default=self.right)
        name_ends = min(
            self.left, first - text_width(max(ticks.text, key=len, default=""), USUAL) / 2 - 1.5
        )
        room = name_ends - self.margin - 1
        size = min(SMALL, room / text_width(scene.chainage_label, 1))
        self.drawing.text(
            "axes", (name_ends, bottom + 3.2), scene.chainage_label, size, "right", DARK_GREY
        )
        for at_m, text in zip(ticks.at_m, ticks.text, strict=True):
            x = self.x(at_m)
            self.drawing.line("grid", [(x, self.top), (x, bottom)], GRID)
            self.drawing.line("axes", [(x, bottom), (x, bottom + 1)], FRAME)
            self.drawing.text("axes", (x, bottom + 3.2), text, USUAL)

    def _callouts(self, layer: str, callouts: Sequence[Callout], edge: float, out: int) -> None:
        """Side by side above or below `edge`, as `out` is -1 or 1, each with a leader."""
        texts = [[shortened(line) for line in callout.lines] for callout in callouts]
        low, high = self.left - 10, self.right + 10
        ems = [max(text_width(line, 1) for line in lines) + 0.3 for lines in texts]
        size = min(SMALL + 0.5, (high - low) / (sum(ems) or 1))
        wanted, pitch = [self.x(callout.at_m) for callout in callouts], 1.2 * size * POINT_MM
        centres = spread(wanted, [size * em for em in ems], low, high)
        for lines, x, centre in zip(texts, wanted, centres, strict=True):
            self.drawing.line(layer, [(x, edge), (centre, edge + 2.6 * out)], Style(GREY, 0.7))
            first = edge + 3 if out > 0 else edge - 3 - pitch * len(lines)
            for row, line in enumerate(lines):
                self.drawing.text(layer, (centre, first + pitch * (row + 0.5)), line, size)

    def _legend(self) -> None:
        keys = self.scene.legend
        rows = ceil(len(keys) / _legend_columns(self.drawing.width - 2 * self.margin))
        for index, key in enumerate(keys):
            column, row = divmod(index, rows)
            x, y = self.margin + 4 + column * KEY_WIDTH, self.footer_top + 2 + ROW * (row + 0.5)
            self._sample(key, x, y)
            name, size = _squeezed(key.name, SMALL + 0.5, KEY_WIDTH - 10)
            self.drawing.text("legend", (x + 8.5, y), name, size, "left")

    def _sample(self, key: Key, x: float, y: float) -> None:
        line = [(x, y), (x + 3.5, y), (x + 7, y)]
        if key.kind == "area":
            self.drawing.fill("legend", corners(x, y - 1.3, x + 7, y + 1.3), key.style)
        else:
            self.drawing.line("legend", line[1:2] if key.kind == "mark" else line, key.style)
        if key.layer == "critical":
            self.drawing.line("legend", line, Style(WHITE, 2))

    def _title_block(self) -> None:
        drawing, layer = self.drawing, "title_block"
        right, bottom = drawing.width - self.margin, drawing.height - self.margin
        left, split = right - BLOCK_WIDTH, right - BLOCK_WIDTH + BLOCK_HEADINGS
        y = top = bottom - ROW * (len(self.scene.title_block) + (2 if self.signatures else 0))
        for heading, value in self.scene.title_block:
            drawing.text(layer, (left + 1.5, y + ROW / 2), heading, SMALL, "left", DARK_GREY)
            drawing.text(
                layer,
                (split + 1.5, y + ROW / 2),
                *_squeezed(value, USUAL, right - split - 3),
                "left",
            )
            y += ROW
            drawing.line(layer, [(left, y), (right, y)], RULE)
        drawing.line(layer, [(split, top), (split, y)], RULE)
        for index, heading in enumerate(self.signatures):
            x = left + index * BLOCK_WIDTH / len(self.signatures)
            drawing.line(layer, [(x, y), (x, bottom)], RULE)
            drawing.text(layer, (x + 1.5, y + 2), heading, 6, "left", DARK_GREY)
        drawing.outline(layer, corners(left, top, right, bottom), Style(INK, 0.9))
